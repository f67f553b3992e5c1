//! A race between variable orders.
//!
//! One order leads. Each time that its work has tripled, its rivals get a small share of as much,
//! and one that promises to finish sooner takes over. Effort is counted in steps of the engine, not
//! in time, so a busy machine does not upset it.

use std::sync::Arc;

use kbp_model::instance::Instance;

use super::cost::CostModel;
use crate::concrete::Plans;
use crate::engine::Engine;
use crate::error::{Failure, Result};
use crate::limits::{Limit, Limits, Progress, Stage, Watch};
use crate::order::{self, Order};
use crate::structure::Structure;

/// What the first order may spend before any other is tried.
const FIRST_ALLOWANCE: u64 = 45_000;
const GROWTH: u64 = 3;
/// A leader is stuck once a tick has cost so many times the work before it.
const PATIENCE: u64 = 8;
/// All rivals together get one part in so many of the leader's allowance.
const RIVALS_PART: u64 = 10;
const PART_IF_STUCK: u64 = 2;
/// Rivals share the memory limit with the leader, so they give up well before it.
const BYTES_PER_ALLOWED_NODE: u64 = 1000;

struct Entrant {
    order: Order,
    structure: Option<Structure>,
    cost: CostModel,
}

struct Race<'a> {
    instance: &'a Arc<Instance>,
    plans: Arc<Plans>,
    engine: Engine,
    limits: &'a Limits,
    watch: &'a Watch,
    ticks: &'a mut usize,
}

impl Race<'_> {
    /// Goes on to the end, or until the entrant has spent its allowance. Breaking off a tick wastes
    /// work, so one may go on to `patience` times the work before it.
    fn run(
        &mut self,
        entrant: &mut Entrant,
        allowance: Option<u64>,
        patience: u64,
    ) -> Result<Option<Structure>> {
        let Entrant { order, structure: slot, cost } = entrant;
        let (memory, watch) = (self.limits.memory(), self.watch.clone());
        let structure = match slot {
            Some(structure) => structure,
            None => slot.insert(Structure::new(&self.plans, order, self.engine, memory, watch)?),
        };
        while !structure.is_complete() {
            if allowance.is_some_and(|allowance| cost.spent > allowance) {
                return Ok(None);
            }
            let grace = cost.marks.last().map_or(0, |mark| mark.saturating_mul(patience));
            structure.bdds.watch.allowance = allowance.map(|allowance| allowance.max(grace));
            let outcome = super::step(structure);
            cost.spent = structure.bdds.work();
            match outcome {
                Err(Failure::Limit(Limit::Memory)) if allowance.is_some() => return Ok(None),
                outcome => outcome?,
            }
            cost.marks.push(cost.spent);
            if cost.marks.len() > *self.ticks + 1 {
                *self.ticks = cost.marks.len() - 1;
                let (stage, end) = (Stage::Synthesis, self.instance.end);
                self.limits.report(Progress { stage, ticks: *self.ticks, end });
            }
        }
        structure.bdds.watch.allowance = None;
        Ok(slot.take())
    }
}

/// Builds all layers up to the end or the cycle. `ticks` always tells how far that has got.
pub(crate) fn synthesize(
    instance: &Arc<Instance>,
    engine: Engine,
    limits: &Limits,
    watch: &Watch,
    ticks: &mut usize,
) -> Result<Structure> {
    let plans = Arc::new(Plans::new(instance));
    let mut race = Race { instance, plans, engine, limits, watch, ticks };
    let layers = instance.end.map_or(usize::MAX, |end| end + 1);
    let entrant = |order| Entrant { order, structure: None, cost: CostModel::default() };
    let mut rivals: Vec<_> = order::candidates(instance).into_iter().map(entrant).collect();
    let mut leader = rivals.remove(0);
    let mut allowance = FIRST_ALLOWANCE;
    loop {
        if let Some(structure) =
            race.run(&mut leader, (!rivals.is_empty()).then_some(allowance), PATIENCE)?
        {
            return Ok(structure);
        }
        allowance = allowance.max(leader.cost.spent);
        let is_cramped = allowance.saturating_mul(BYTES_PER_ALLOWED_NODE) > limits.memory() as u64;
        if is_cramped || leader.cost.is_half_done(layers) {
            rivals.clear();
        }
        // Which layout of the ticks is better shows only after many of them.
        let unlike =
            (0..rivals.len()).rev().filter(|&at| rivals[at].order.ticks != leader.order.ticks);
        let challenger = unlike.max_by_key(|&at| rivals[at].cost.spent).filter(|&at| {
            rivals[at].structure.is_none() || rivals[at].cost.grows_slower_than(&leader.cost)
        });
        // An order that gets nowhere may be very bad, and nothing tells by how much.
        let is_stuck = leader.cost.is_stuck(leader.cost.spent / PATIENCE);
        let part = rivals.len() as u64 * if is_stuck { PART_IF_STUCK } else { RIVALS_PART };
        for (at, rival) in rivals.iter_mut().enumerate() {
            let own = if Some(at) == challenger { allowance } else { allowance / part };
            if let Some(structure) = race.run(rival, Some(own), 1)? {
                return Ok(structure);
            }
        }
        let promise = |rival: &Entrant| rival.cost.promise(&leader.cost, layers);
        rivals.sort_by(|a, b| promise(b).total_cmp(&promise(a)));
        if let Some(best) = rivals.first_mut().filter(|best| promise(best) > 1.0) {
            // The first layers are always cheaper by choices than by outcomes, so a rival with the
            // other basis must overtake the leader, on an equal allowance, before it leads.
            let is_on_trial = best.order.basis != leader.order.basis;
            if is_on_trial && let Some(structure) = race.run(best, Some(allowance), 1)? {
                return Ok(structure);
            }
            if !is_on_trial || best.cost.is_ahead_of(&leader.cost) {
                std::mem::swap(best, &mut leader);
            }
        }
        allowance = allowance.saturating_mul(GROWTH);
    }
}
