//! Synthesis: a race between variable orders, of which the cheapest goes on to the end.
//!
//! Effort is counted in nodes made, not in time, so the same order wins on every machine.

use std::sync::Arc;

use kbp_model::instance::Instance;

use super::{Answer, Stop, Worlds};
use crate::engine::Engine;
use crate::limits::{Limit, Limits, Progress, Stage, Watch};
use crate::order::{self, Order};
use crate::simulate::Plans;

/// What the first order may spend before any other is tried.
const FIRST_ALLOWANCE: u64 = 150_000;
const ALLOWANCE_GROWTH: u64 = 3;
/// An order drops out once it is this much dearer than the best.
const TOLERANCE: f64 = 1.5;

struct Runner {
    order: Order,
    worlds: Option<Worlds>,
    /// The work that it had done when each layer was finished.
    marks: Vec<u64>,
}

impl Runner {
    /// How much dearer than `best` it has been, or would be at the least to get as far.
    fn handicap(&self, best: &Self) -> f64 {
        let spent = self.worlds.as_ref().map_or(0, |worlds| worlds.bdds.work());
        let so_far = self.marks.last().zip(best.marks.get(self.marks.len().wrapping_sub(1)));
        let ratios = so_far.map(|(&own, &best)| (own, best)).into_iter();
        let ratios = ratios.chain(best.marks.get(self.marks.len()).map(|&best| (spent, best)));
        ratios.map(|(own, best)| own as f64 / best.max(1) as f64).fold(0.0, f64::max)
    }
}

/// Builds all layers up to the end or the cycle. `ticks` always tells how far that has got.
pub(crate) fn synthesize(
    instance: &Arc<Instance>,
    engine: Engine,
    limits: &Limits,
    watch: &Watch,
    ticks: &mut usize,
) -> Answer<Worlds> {
    let memory = limits.memory();
    let plans = Arc::new(Plans::new(instance));
    let runner = |order| Runner { order, worlds: None, marks: Vec::new() };
    let mut runners: Vec<_> = order::candidates(instance).into_iter().map(runner).collect();
    if let Ok(k) = std::env::var("KBP_ORDER") {
        runners = vec![runners.swap_remove(k.parse().unwrap())];
    }
    let mut allowance = FIRST_ALLOWANCE;
    loop {
        let is_decided = runners.len() == 1;
        for at in 0..runners.len() {
            let Runner { order, worlds: slot, marks } = &mut runners[at];
            let worlds = match slot {
                Some(worlds) => worlds,
                None => slot.insert(Worlds::new(
                    instance,
                    &plans,
                    order,
                    engine,
                    memory,
                    watch.clone(),
                )?),
            };
            worlds.bdds.watch.allowance = (!is_decided).then_some(allowance);
            let outcome = (|| {
                while !worlds.is_complete() {
                    worlds.advance()?;
                    marks.push(worlds.bdds.work());
                    if marks.len() > *ticks + 1 {
                        *ticks = marks.len() - 1;
                        limits.report(Progress {
                            stage: Stage::Synthesis,
                            ticks: *ticks,
                            end: instance.end,
                        });
                    }
                }
                Ok(())
            })();
            if std::env::var("KBP_DEBUG").is_ok() {
                eprintln!(
                    "{at} {allowance} {:?} {marks:?} {}",
                    order.ticks,
                    order
                        .groups
                        .iter()
                        .take(40)
                        .map(|g| g
                            .iter()
                            .map(|u| match u {
                                order::Unit::Slot(s) => instance.layout.slot_name(*s),
                                order::Unit::Unknown(u) => format!("?{u}"),
                            })
                            .collect::<Vec<_>>()
                            .join("+"))
                        .collect::<Vec<_>>()
                        .join(" ")
                );
            }
            worlds.bdds.watch.allowance = None;
            match outcome {
                Ok(()) => return Ok(slot.take().expect("it has just run")),
                Err(Stop::Limit(Limit::Memory)) if !is_decided => {}
                Err(stop) => return Err(stop),
            }
        }
        runners.sort_by_key(|runner| {
            (std::cmp::Reverse(runner.marks.len()), runner.marks.last().copied())
        });
        allowance *= ALLOWANCE_GROWTH;
        let handicaps: Vec<_> = runners.iter().map(|runner| runner.handicap(&runners[0])).collect();
        let mut staying =
            handicaps.iter().take_while(|&&handicap| handicap < TOLERANCE).count().max(1);
        // Close orders are not worth telling apart, unless none has got anywhere yet.
        if runners[0].marks.len() > 1 {
            staying = staying.min(runners.len() / 2).max(1);
        }
        let fitting = memory as u64 / (allowance * BYTES_PER_ALLOWED_NODE);
        runners.truncate(staying.min(fitting.max(1) as usize));
    }
}

/// Rivals share the memory limit, so each must stay well below it.
const BYTES_PER_ALLOWED_NODE: u64 = 320;
