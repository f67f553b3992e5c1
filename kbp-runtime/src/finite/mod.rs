//! Perfect recall in a system that never ends, with finite memory.
//!
//! Agents get small machines that read their observations. The system is then synthesized as under
//! the clock view, where each agent also sees the state of its own machine. Call that the *kept*
//! view. The machines are only guessed ([`merging`]); all that counts is this proof ([`beliefs`]).
//!
//! A *belief* is the set of states that one sequence of observations can lead to. The belief at the
//! next time is its image, cut down by the next observation. The layers repeat and the states are
//! finite, so a search lists every belief that occurs at any time, with its layer. Under recall an
//! agent thinks a set of states possible just if its belief meets the set. For each belief, and each
//! set that a knowledge operator asks about ([`questions`]), the search checks that the kept view
//! gives that very answer.
//!
//! The argument of an innermost operator is a set of states under any view. So by induction on the
//! nesting, and on the stages of common knowledge's fixed point, each operator has at every point
//! of these runs the value that it has under recall. The runs thus follow the programs with their
//! tests read under recall, and only the implementation does that.
//!
//! A further machine splits the kept view's classes into ones that are still unions of beliefs, so
//! what was proved stays true.

mod beliefs;
mod merging;
mod questions;
mod table;

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, Table};

use self::beliefs::Survey;
use crate::engine::Engine;
use crate::error::{Failure, Result};
use crate::limits::{Limits, Progress, Stage, Watch};
use crate::structure::Structure;
use crate::{logic, synthesis, traces};

/// How many beliefs one search may look at. Its other work is counted in the same unit.
const MOST_BELIEFS: u64 = 2_000_000;
const NODES_PER_BELIEF: u64 = 100;

/// The moves of the machine of each agent, or group that pools its views.
type Machines = BTreeMap<Vec<AgentId>, Vec<Table>>;

/// What is left of a search's allowance. No clock is read, so results repeat.
struct Effort(u64);

impl Effort {
    /// Whether there was so much left.
    fn spend(&mut self, amount: u64) -> bool {
        self.0 = self.0.saturating_sub(amount);
        self.0 > 0
    }
}

/// The implementation of any instance. `ticks` always tells how far that has got.
pub(crate) fn synthesize(
    instance: &Arc<Instance>,
    engine: Engine,
    limits: &Limits,
    watch: &Watch,
    ticks: &mut usize,
) -> Result<Structure> {
    let tested = if instance.recalls_for_ever() { questions::tested(instance) } else { Vec::new() };
    if tested.is_empty() {
        return synthesis::synthesize(instance, engine, limits, watch, ticks);
    }
    let (mut machines, mut effort) = (Machines::new(), Effort(MOST_BELIEFS));
    loop {
        let guess = with_machines(Instance::clone(instance), &machines);
        let mut structure = synthesis::unstarted(&guess, engine, limits, watch)?;
        synthesis::step(&mut structure)?;
        let mut survey = Survey::new(&structure, &tested);
        // A tick is taken only once its tests are right. So a fault is a real one, and the next
        // guess is made from true answers, and is right for longer than this one.
        while !survey.is_complete() {
            let layer = structure.layer_at(survey.time);
            let asked = structure.plans.at(layer).knowledge.clone();
            let asked = questions::operators(&structure.graph, asked);
            if !survey.look(&mut structure, &asked, &mut effort)? {
                return Err(none_found(instance, &machines, *ticks));
            }
            if survey.has_found_errors() {
                break;
            }
            if !structure.is_complete() {
                synthesis::step(&mut structure).map_err(|it| traces::projected(it, instance))?;
            }
            survey.advance(&mut structure)?;
            if survey.time > *ticks {
                *ticks = survey.time;
                limits.report(Progress { stage: Stage::Synthesis, ticks: *ticks, end: None });
            }
        }
        if !survey.has_found_errors() {
            return Ok(structure);
        }
        effort.spend(structure.bdds.work() / NODES_PER_BELIEF);
        let Some(better) = survey.machines(|_| true, &mut effort, watch)? else {
            return Err(none_found(instance, &machines, *ticks));
        };
        machines.extend(better);
    }
}

fn none_found(instance: &Instance, machines: &Machines, ticks: usize) -> Failure {
    let largest = machines.iter().max_by_key(|machine| machine.1.len());
    let memory = largest.map_or(String::new(), |(agents, moves)| {
        let name = &instance.layout.agents[agents[0]].name;
        format!(", and {} states of memory for `{name}`", moves.len())
    });
    Failure::NoRule(format!(
        "found no finite implementation of `{}` under recall: the search reached its limit at \
         time {ticks}{memory}; make the system smaller, use the clock view, or set a horizon",
        instance.system.name.text
    ))
}

fn with_machines(mut instance: Instance, machines: &Machines) -> Arc<Instance> {
    for (agents, moves) in machines.iter().filter(|machine| machine.1.len() > 1) {
        instance.add_memory(agents.clone(), moves.clone());
    }
    Arc::new(instance)
}

/// The knowledge operators in some nodes whose values are not yet proved to be those of recall.
pub(crate) fn unproved(
    structure: &Structure,
    roots: impl IntoIterator<Item = NodeId>,
) -> Vec<NodeId> {
    if !structure.instance.recalls_for_ever() {
        return Vec::new();
    }
    let mut operators = questions::operators(&structure.graph, roots);
    operators.retain(|operator| !structure.recalled.contains(operator));
    operators
}

/// The same runs with machines that make these operators right on the fair ones, unless they are
/// right already. Those inside them are among them, or right.
pub(crate) fn refined(
    structure: &mut Structure,
    operators: &[NodeId],
) -> Result<Option<Structure>> {
    let limits = Limits { memory: Some(structure.bdds.memory), ..Limits::default() };
    let (engine, watch) = (structure.engine, structure.bdds.watch.clone());
    let (mut refined, mut effort) = (None, Effort(MOST_BELIEFS));
    let undecidable = || {
        let reason = "found no finite memory that decides this knowledge under recall in a \
                      system that never ends; make the system smaller, or set a horizon";
        Failure::Undecidable(reason.into())
    };
    for level in questions::levels(&structure.graph, operators) {
        loop {
            let current = refined.as_mut().unwrap_or(&mut *structure);
            logic::confine_to_fair_runs(current)?;
            let mut survey = Survey::new(current, &level);
            while !survey.is_complete() {
                if !survey.look(current, &level, &mut effort)? {
                    return Err(undecidable());
                }
                survey.advance(current)?;
            }
            // A later stage of common knowledge rests on the earlier ones.
            let Some(stage) = survey.errors().map(|key| key.stage).min() else { break };
            let wrong = Vec::from_iter(survey.errors().filter(|key| key.stage == stage));
            let machines = survey.machines(|key| wrong.contains(key), &mut effort, &watch)?;
            let instance = Instance { graph: current.graph.clone(), ..(*current.instance).clone() };
            let instance = with_machines(instance, &machines.ok_or_else(undecidable)?);
            let next = synthesis::synthesize(&instance, engine, &limits, &watch, &mut 0)?;
            effort.spend(next.bdds.work() / NODES_PER_BELIEF);
            refined = Some(next);
        }
    }
    Ok(refined)
}
