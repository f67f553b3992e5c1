//! Synthesis: a race between variable orders, of which the cheapest goes on to the end.
//!
//! Effort is counted in steps of the engine, not in time, so a busy machine does not upset it.

use std::sync::Arc;

use kbp_model::instance::Instance;

use super::{Answer, Stop, Worlds};
use crate::engine::Engine;
use crate::limits::{Limit, Limits, Progress, Stage, Watch};
use crate::order::{self, Order};
use crate::simulate::Plans;

/// What the first order may spend before any other is tried.
const FIRST_ALLOWANCE: u64 = 45_000;
/// The leader's allowance grows by this factor each round. Its rivals are one round behind.
const GROWTH: u64 = 3;
/// An order drops out once it looks this much dearer than the best.
const TOLERANCE: f64 = 2.0;
/// A rival must look this much cheaper to take the lead, since it has to catch up.
const MARGIN: f64 = 1.15;
/// The share of the expected work that the rivals of one round may cost.
const RIVALS_SHARE: f64 = 0.1;
/// Work is foreseen for so many times the ticks that are done.
const FORESIGHT: usize = 3;
/// Rivals share the memory limit, so each must stay well below it.
const BYTES_PER_ALLOWED_NODE: u64 = 320;

struct Runner {
    order: Order,
    worlds: Option<Worlds>,
    /// The work that it had done when each layer was finished.
    marks: Vec<u64>,
}

impl Runner {
    fn spent(&self) -> f64 {
        self.worlds.as_ref().map_or(0, |worlds| worlds.bdds.work()) as f64
    }

    /// The power of the number of layers that its work grows with, when it has `depth` of them.
    fn power(&self, depth: usize) -> f64 {
        // The first ticks are unlike the rest.
        if depth < 5 {
            return 1.0;
        }
        let ratio = self.marks[depth - 1] as f64 / self.marks[depth - 3].max(1) as f64;
        ratio.max(1.0).log(depth as f64 / (depth - 2) as f64)
    }

    /// Its work some way beyond `depth`, and at most up to the last of all `layers`.
    fn foreseen(&self, depth: usize, layers: usize) -> f64 {
        let Some(last) = depth.checked_sub(1) else { return 1.0 };
        let stretch = layers.min(FORESIGHT * depth) as f64 / depth as f64;
        self.marks[last].max(1) as f64 * stretch.powf(self.power(depth))
    }

    fn grows_slower_than(&self, other: &Self) -> bool {
        let depth = self.marks.len().min(other.marks.len());
        self.power(depth) < other.power(depth)
    }

    /// How much dearer than `other` it looks.
    fn handicap(&self, other: &Self, layers: usize) -> f64 {
        let depth = self.marks.len().min(other.marks.len());
        let so_far = self.foreseen(depth, layers) / other.foreseen(depth, layers);
        // A layer that is not finished has already cost what it has.
        match (self.marks.get(depth), other.marks.get(depth)) {
            (None, Some(&mark)) if self.spent() > mark as f64 => {
                so_far.max(self.spent() / mark as f64)
            }
            (Some(&mark), None) if other.spent() > mark as f64 => {
                so_far.min(mark as f64 / other.spent())
            }
            _ => so_far,
        }
    }
}

/// Puts the best first, and keeps those rivals that are worth `allowance` more nodes each.
fn thin_out(runners: &mut Vec<Runner>, layers: usize, allowance: u64, memory: usize) {
    let mut handicaps: Vec<_> =
        runners.iter().map(|one| one.handicap(&runners[0], layers)).collect();
    handicaps[0] /= MARGIN;
    let mut ranked: Vec<_> = handicaps.into_iter().zip(runners.drain(..)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least = ranked[0].0;
    for (handicap, runner) in ranked {
        let is_outpaced = runners.first().is_some_and(|best| best.grows_slower_than(&runner));
        if handicap <= least * if is_outpaced { MARGIN } else { TOLERANCE } {
            runners.push(runner);
        }
    }

    let depth = runners[0].marks.len();
    // Before that, too little is known to give up on an order.
    if depth >= (layers / 2).clamp(1, 3) {
        let expected = runners[0].foreseen(depth, layers);
        let mut staying = 1 + (RIVALS_SHARE * expected / allowance as f64) as usize;
        let may_overtake = |one: &Runner| {
            one.order.ticks != runners[0].order.ticks && one.grows_slower_than(&runners[0])
        };
        if let Some(at) = runners.iter().position(may_overtake) {
            runners[1..=at].rotate_right(1);
            staying = staying.max(2);
        }
        runners.truncate(staying);
    }
    let fitting = memory as u64 / (allowance * BYTES_PER_ALLOWED_NODE);
    runners.truncate(1 + fitting.saturating_sub(2 * GROWTH) as usize);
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
    let mut allowance = FIRST_ALLOWANCE;
    loop {
        let is_decided = runners.len() == 1;
        let leading_ticks = runners[0].order.ticks;
        let challenger = runners.iter().position(|runner| runner.order.ticks != leading_ticks);
        for (at, Runner { order, worlds: slot, marks }) in runners.iter_mut().enumerate() {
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
            // Which layout of the ticks is better shows only after many of them.
            let own =
                if at == 0 || Some(at) == challenger { allowance } else { allowance / GROWTH };
            worlds.bdds.watch.allowance = (!is_decided).then_some(own);
            let outcome = (|| {
                while !worlds.is_complete() {
                    worlds.advance()?;
                    marks.push(worlds.bdds.work());
                    if marks.len() > *ticks + 1 {
                        *ticks = marks.len() - 1;
                        let (stage, end) = (Stage::Synthesis, instance.end);
                        limits.report(Progress { stage, ticks: *ticks, end });
                    }
                }
                Ok(())
            })();
            worlds.bdds.watch.allowance = None;
            match outcome {
                Ok(()) => return Ok(slot.take().expect("it has just run")),
                Err(Stop::Limit(Limit::Memory)) if !is_decided => {}
                Err(stop) => return Err(stop),
            }
        }
        thin_out(&mut runners, instance.end.map_or(usize::MAX, |end| end + 1), allowance, memory);
        allowance *= GROWTH;
    }
}
