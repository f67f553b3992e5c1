//! The subset construction: lists every belief, time by time, and holds the kept view against it.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use kbp_model::graph::NodeId;
use kbp_model::layout::{AgentId, SlotId};
use rustc_hash::FxHashMap;

use super::merging::{self, Edge, Node};
use super::questions::{self, Key, Question};
use super::{Effort, Machines, NODES_PER_BELIEF, table};
use crate::engine::Bdd;
use crate::error::Result;
use crate::ledger::Task;
use crate::limits::Watch;
use crate::structure::Structure;

/// What the work on a layer counts as, in beliefs.
const LAYER_EFFORT: u64 = 30;
/// A belief counts once more for each so many questions that it is asked.
const QUESTIONS_PER_BELIEF: usize = 16;

/// The beliefs of all who are asked, up to a time.
pub(super) struct Survey {
    pub time: usize,
    minds: BTreeMap<Vec<AgentId>, Mind>,
    questions: FxHashMap<usize, Vec<Question>>,
}

/// The beliefs of one agent, or of a group that pools its views. A node is what they expect before
/// they observe, and each of its edges is a belief.
#[derive(Default)]
struct Mind {
    observed: Vec<SlotId>,
    nodes: Vec<Node>,
    /// The node for each layer and set of states.
    numbers: FxHashMap<(usize, Bdd), usize>,
    /// The nodes that are new at this time.
    newest: Vec<(usize, Bdd)>,
    /// Their edges, each with its observation's number.
    open: Vec<(usize, usize, Bdd)>,
    observations: FxHashMap<Vec<i64>, usize>,
    keys: FxHashMap<Key, usize>,
    /// The questions that the kept view answers wrongly somewhere.
    errors: BTreeSet<Key>,
}

impl Survey {
    /// For those whose views these operators rest on.
    pub fn new(structure: &Structure, operators: &[NodeId]) -> Self {
        let groups = operators.iter().flat_map(|&it| questions::groups(&structure.graph[it].op));
        let minds = groups.map(|agents| {
            let observed = structure.instance.layout.observed_by(&agents);
            let mut mind = Mind { observed, ..Mind::default() };
            mind.node(0, structure.care(0));
            (agents, mind)
        });
        Self { time: 0, minds: minds.collect(), questions: FxHashMap::default() }
    }

    /// Whether every belief of any later time has been looked at, in the same layer.
    pub fn is_complete(&self) -> bool {
        self.minds.values().all(|mind| mind.newest.is_empty())
    }

    pub fn errors(&self) -> impl Iterator<Item = Key> {
        self.minds.values().flat_map(|mind| mind.errors.iter().copied())
    }

    pub fn has_found_errors(&self) -> bool {
        self.errors().next().is_some()
    }

    /// Checks this time's new beliefs, if the effort suffices. A layer always has the same operators.
    pub fn look(
        &mut self,
        structure: &mut Structure,
        operators: &[NodeId],
        effort: &mut Effort,
    ) -> Result<bool> {
        structure.bdds.turn_to(Task::Other("looking for finite memory"));
        let (layer, work) = (structure.layer_at(self.time), structure.bdds.work());
        let questions = match self.questions.entry(layer) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(questions::of(structure, layer, operators)?),
        };
        assert!(questions.iter().all(|it| self.minds.contains_key(&it.agents)), "all are followed");
        for (agents, mind) in &mut self.minds {
            let own = Vec::from_iter(questions.iter().filter(|it| it.agents == *agents));
            if !mind.look(structure, &own, effort)? {
                return Ok(false);
            }
        }
        Ok(effort.spend(LAYER_EFFORT + (structure.bdds.work() - work) / NODES_PER_BELIEF))
    }

    /// Takes the beliefs that were last looked at through a tick.
    pub fn advance(&mut self, structure: &mut Structure) -> Result<()> {
        let (layer, later) = (structure.layer_at(self.time), structure.layer_at(self.time + 1));
        for mind in self.minds.values_mut() {
            for (node, observation, belief) in std::mem::take(&mut mind.open) {
                structure.bdds.watch.check()?;
                let expected = structure.post(layer, &belief)?;
                // A point on a fair run comes only after such points, so the others can go.
                let expected = structure.bdds.and(&expected, &structure.care(later))?;
                let next = (!expected.is_false()).then(|| mind.node(later, expected));
                mind.nodes[node].entry(observation).and_modify(|edge| edge.next = next);
            }
        }
        self.time += 1;
        Ok(())
    }

    /// For each who has some of these questions answered wrongly, a machine that tells apart the
    /// beliefs so far that differ on them; if the effort suffices.
    pub fn machines(
        &self,
        counts: impl Fn(&Key) -> bool,
        effort: &mut Effort,
        watch: &Watch,
    ) -> Result<Option<Machines>> {
        let mut machines = Machines::new();
        for (agents, mind) in self.minds.iter().filter(|it| it.1.errors.iter().any(&counts)) {
            let mut nodes = mind.nodes.clone();
            let ignored = Vec::from_iter(mind.keys.iter().filter(|it| !counts(it.0)));
            for edge in nodes.iter_mut().flat_map(Node::values_mut) {
                for &(_, &at) in &ignored {
                    edge.answers.get_mut(at).map(Option::take);
                }
            }
            let Some(states) = merging::merged(nodes, effort, watch)? else { return Ok(None) };
            let mut observations = vec![&[][..]; mind.observations.len()];
            mind.observations.iter().for_each(|(values, &at)| observations[at] = values);
            let moves = states.iter().enumerate().map(|(state, moves)| {
                let rows = moves.iter().map(|&(at, next)| (observations[at], next));
                table::of(&mind.observed, rows.collect(), state)
            });
            machines.insert(agents.clone(), moves.collect());
        }
        Ok(Some(machines))
    }
}

impl Mind {
    fn node(&mut self, layer: usize, expected: Bdd) -> usize {
        *self.numbers.entry((layer, expected.clone())).or_insert_with(|| {
            self.newest.push((self.nodes.len(), expected));
            self.nodes.push(Node::new());
            self.nodes.len() - 1
        })
    }

    fn look(
        &mut self,
        structure: &mut Structure,
        questions: &[&Question],
        effort: &mut Effort,
    ) -> Result<bool> {
        let places = Vec::from_iter(questions.iter().map(|question| {
            let count = self.keys.len();
            *self.keys.entry(question.key).or_insert(count)
        }));
        for (node, expected) in std::mem::take(&mut self.newest) {
            let Some(beliefs) = by_observation(structure, &self.observed, &expected, effort)?
            else {
                return Ok(false);
            };
            if !effort.spend((beliefs.len() * questions.len() / QUESTIONS_PER_BELIEF) as u64) {
                return Ok(false);
            }
            for (values, belief) in beliefs {
                structure.bdds.watch.check()?;
                let mut answers = vec![None; self.keys.len()];
                for (question, &place) in questions.iter().zip(&places) {
                    let is_possible = structure.bdds.intersect(&belief, &question.set)?;
                    if structure.bdds.intersect(&belief, &question.guess.signed(!is_possible))? {
                        self.errors.insert(question.key);
                    }
                    answers[place] = Some(is_possible);
                }
                let count = self.observations.len();
                let observation = *self.observations.entry(values).or_insert(count);
                self.nodes[node].insert(observation, Edge { answers, next: None });
                self.open.push((node, observation, belief));
            }
        }
        Ok(true)
    }
}

/// The values of some slots, and the states of a set that have them.
type Part = (Vec<i64>, Bdd);

/// Splits a set by the values of some slots, if the effort suffices. The order is that of the values.
fn by_observation(
    structure: &mut Structure,
    observed: &[SlotId],
    set: &Bdd,
    effort: &mut Effort,
) -> Result<Option<Vec<Part>>> {
    let Structure { variables, bdds, .. } = structure;
    let seen = bdds.exists(set, &variables.vars_outside(observed))?;
    let count = bdds.export(&[&seen])?.count(variables.vars_of(observed.to_vec()).len());
    if !effort.spend(count.try_into().unwrap_or(u64::MAX)) {
        return Ok(None);
    }
    let mut parts = vec![(Vec::new(), seen)];
    for (at, &slot) in observed.iter().enumerate() {
        parts.iter_mut().for_each(|part| part.0.push(variables.range(slot).low));
        for (place, var) in variables.vars(slot).enumerate().rev() {
            let literal = bdds.var(var)?;
            for (mut values, seen) in std::mem::take(&mut parts) {
                let (clear, raised) = (bdds.and(&seen, &!&literal)?, bdds.and(&seen, &literal)?);
                parts.extend((!clear.is_false()).then(|| (values.clone(), clear)));
                values[at] = values[at].wrapping_add_unsigned(1 << place);
                parts.extend((!raised.is_false()).then_some((values, raised)));
            }
        }
    }
    let parts = parts.into_iter().map(|(values, seen)| Ok((values, bdds.and(set, &seen)?)));
    parts.collect::<Result<_>>().map(Some)
}
