//! What a point is, and how sets of points are held in BDD variables.
//!
//! Under the clock and observation views a point is a state ([`state`]). Under recall it is a
//! history ([`recall`]), if the system ends.
//!
//! Everything above this module treats the two alike, through [`Encoding`].

mod circuit;
mod clusters;
mod indistinguishability;
pub(crate) mod operation;
mod recall;
mod relation;
mod schedule;
mod state;
mod variables;

use std::ops::RangeInclusive;
use std::sync::Arc;

use kbp_model::graph::{Graph, NodeId};
use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, Layout, SlotId};
use rustc_hash::FxHashMap;

pub(crate) use self::circuit::Circuit;
pub(crate) use self::variables::{VariableMap, primed};
use crate::concrete::{Plan, Plans};
use crate::engine::{Bdd, Bdds, Var, Word};
use crate::error::Result;
use crate::order::Order;

/// The values of some nodes of the graph.
pub(crate) type Values = FxHashMap<NodeId, Word>;

/// A slot at a time, and the variables that stand for it, least significant first.
pub(crate) type Seen = (SlotId, usize, Vec<Var>);

/// What an encoding works on.
pub(crate) struct Space<'a> {
    pub instance: &'a Instance,
    pub graph: &'a Graph,
    pub plans: &'a Plans,
    pub variables: &'a mut VariableMap,
    pub bdds: &'a mut Bdds,
}

/// How the points of one layer lead to those of the next.
pub(crate) trait Passage: Send + Sync {
    /// The points that follow those of `set`.
    fn image(&self, bdds: &mut Bdds, set: &Bdd) -> Result<Bdd>;
    /// The points of `among` that can lead into `set`.
    fn preimage(&self, bdds: &mut Bdds, set: &Bdd, among: &Bdd) -> Result<Bdd>;

    /// The same passage for the points of `set` alone, if that makes many small steps quicker and
    /// takes no more than so much work to find.
    fn confined(&self, _: &mut Bdds, _set: &Bdd, _work: u64) -> Result<Option<Arc<dyn Passage>>> {
        Ok(None)
    }
}

/// What a point tells of the tick that led to it.
#[derive(Default)]
pub(crate) struct Arrival {
    /// The values that some slots took.
    pub values: Vec<(SlotId, i64)>,
    /// Some unknowns of the tick's plan, in order, with what was chosen for each.
    pub choices: Vec<(usize, u64)>,
}

/// A set of points that agents may take for the present one.
pub(crate) struct Candidates<'a> {
    pub layer: usize,
    /// The points that knowledge ranges over.
    pub care: &'a Bdd,
    /// If given, all slots that the agents observe and that the question depends on, in order.
    pub scope: Option<&'a [SlotId]>,
}

/// One way to write points as assignments to BDD variables.
pub(crate) trait Encoding: Send {
    /// Whether a point holds the whole run so far, and not just the present state.
    fn keeps_history(&self) -> bool;

    /// The value of each slot at the points of a layer.
    fn slots(&self, layer: usize) -> &Arc<[Word]>;

    /// Gives the slots their values at time 0.
    fn start(&mut self, space: &mut Space<'_>) -> Result<()>;

    /// Makes sure that the tick which leaves a layer has variables for its choices.
    fn prepare(&mut self, space: &mut Space<'_>, layer: usize, plan: &Plan) -> Result<()>;

    /// The tick that leaves `set`, given the values of its knowledge tests; and the next layer.
    /// Stops at a fault that the tick can reach.
    fn tick(
        &mut self,
        space: &mut Space<'_>,
        layer: usize,
        set: &Bdd,
        tests: &Values,
    ) -> Result<(Arc<dyn Passage>, Bdd)>;

    /// Where these agents, pooling their views, cannot rule out all points of `set`.
    fn possible(
        &mut self,
        space: &mut Space<'_>,
        agents: &[AgentId],
        among: &Candidates<'_>,
        set: &Bdd,
    ) -> Result<Bdd>;

    /// Where an agent can rule out neither `set` nor its complement.
    fn unsure(
        &mut self,
        space: &mut Space<'_>,
        agent: AgentId,
        among: &Candidates<'_>,
        set: &Bdd,
    ) -> Result<Bdd> {
        both_possible(self, space, agent, among, set)
    }

    /// A function that agrees with `known` on the candidates, and is usually smaller.
    fn simplified(
        &mut self,
        space: &mut Space<'_>,
        among: &Candidates<'_>,
        known: &Bdd,
    ) -> Result<Bdd>;

    /// The states that the points of a set have, in one variable for each bit of a state.
    fn states(&mut self, space: &mut Space<'_>, layer: usize, set: &Bdd) -> Result<Bdd>;

    /// What an agent has observed by a layer, the oldest first, and the observations that it has
    /// at the points of each of two sets.
    fn observations(
        &mut self,
        space: &mut Space<'_>,
        agent: AgentId,
        layer: usize,
        sets: [Bdd; 2],
    ) -> Result<(Vec<Seen>, [Bdd; 2])>;

    /// What `point`, which follows one of `layer`, tells of the tick between.
    fn arrival(&self, space: &Space<'_>, layer: usize, point: &[u64]) -> Arrival;

    /// Lets go of what is cheap to find again.
    fn clear_caches(&mut self);

    /// The times whose states a point at this time holds.
    fn times_held(&self, time: usize) -> RangeInclusive<usize> {
        if self.keeps_history() { 0..=time } else { time..=time }
    }
}

fn both_possible(
    encoding: &mut (impl Encoding + ?Sized),
    space: &mut Space<'_>,
    agent: AgentId,
    among: &Candidates<'_>,
    set: &Bdd,
) -> Result<Bdd> {
    if set.value().is_some() {
        return Ok(Bdd::FALSE);
    }
    let inside = encoding.possible(space, &[agent], among, set)?;
    let outside = encoding.possible(space, &[agent], among, &!set)?;
    Ok(space.bdds.and(&inside, &outside)?)
}

/// The encoding for an instance's view, its variables, and their order from the top down.
pub(crate) fn for_view(
    plans: &Plans,
    order: &Order,
    memory: usize,
) -> Result<(Box<dyn Encoding>, VariableMap, Vec<Var>)> {
    let (encoding, (variables, vars)): (Box<dyn Encoding>, _) = match plans.instance.keeps_history()
    {
        true => (
            Box::new(recall::Histories::new(order.basis)),
            recall::variables(plans, order, memory)?,
        ),
        false => (Box::<state::States>::default(), state::variables(&plans.instance, order)),
    };
    Ok((encoding, variables, vars))
}

/// The slots that these agents observe between them, and those of their memories, in order.
pub(crate) fn observed(layout: &Layout, agents: &[AgentId]) -> Vec<SlotId> {
    let mut slots = layout.observed_by(agents);
    slots.extend(layout.memories_of(agents).map(|memory| memory.slot));
    slots
}
