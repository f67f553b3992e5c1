//! Proves that a program without knowledge tests is the implementation.
//!
//! It is, if at every point of the structure each agent can do just what the knowledge-based
//! program lets it: by induction on time, the two then have the same runs. What comes before
//! this need only guess well.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, SlotId};
use kbp_model::tree::System;
use rustc_hash::FxHashMap;

use super::behaviour::{Behaviour, Evaluator, Workspace};
use crate::engine::{Bdd, Bdds, Word};
use crate::error::{Failure, Result};
use crate::limits::Limit;
use crate::structure::Structure;

/// How many BDD nodes may be made to compare two steps that choose.
const NODES_FOR_CHOICES: u64 = 2_000_000;

pub(super) struct Prover<'s> {
    structure: &'s mut Structure,
    workspace: Workspace,
    /// What each agent does at each layer.
    expected: FxHashMap<(AgentId, usize), Rc<Behaviour>>,
    /// Whether some comparison was too costly to finish.
    pub has_given_up: bool,
}

/// Some points of a time, and the values there of the slots that only the printed program has.
struct Track {
    time: usize,
    points: Bdd,
    values: Vec<Word>,
}

impl<'s> Prover<'s> {
    pub fn new(structure: &'s mut Structure) -> Self {
        Self {
            structure,
            workspace: Workspace::default(),
            expected: FxHashMap::default(),
            has_given_up: false,
        }
    }

    /// How much has been done, in nodes of the graph.
    pub fn work(&self) -> u64 {
        self.workspace.work
    }

    pub fn instance(&self) -> &Instance {
        &self.structure.instance
    }

    /// The programs of a system under the structure's settings, or its first mistake.
    pub fn instantiate(&mut self, system: &System) -> Result<Instance, String> {
        let mut system = System { specs: Vec::new(), ..system.clone() };
        let environment = &mut system.environment;
        (environment.transition, environment.inits, environment.fair) = Default::default();
        let instance = kbp_syntax::instance(&Arc::new(system), &self.instance().settings());
        let instance = instance.map_err(|mut mistakes| mistakes.swap_remove(0).message)?;
        self.workspace.work +=
            2 * (instance.graph.size() + instance.layout.slots.len()) as u64 + 100;
        Ok(instance)
    }

    /// Whether the agents of these protocols are proved to behave as they should.
    pub fn proves(&mut self, printed: &Instance, protocols: Range<usize>) -> Result<bool> {
        for agent in printed.layout.families[protocols].iter().flat_map(Range::clone) {
            let outcome = self.follows(printed, agent);
            let was_rationed = self.structure.bdds.watch.allowance.take().is_some();
            match outcome {
                Ok(true) => {}
                Err(Failure::Limit(Limit::Memory)) if was_rationed => {
                    self.has_given_up = true;
                    return Ok(false);
                }
                other => return other,
            }
        }
        Ok(printed.end == self.instance().end)
    }

    fn follows(&mut self, printed: &Instance, agent: AgentId) -> Result<bool> {
        let written = Arc::clone(&self.structure.instance);
        // The printed program declares the same variables first, and then its memory.
        let (own, all) = (written.layout.own_slots(agent), printed.layout.own_slots(agent));
        let shared: Vec<_> = all.clone().take(own.len()).collect();
        let internal = printed.layout.internal.iter().filter(|it| it.owner == Some(agent));
        let added: Vec<_> =
            all.clone().skip(own.len()).chain(internal.flat_map(|it| it.slots.clone())).collect();
        let start = |&slot: &SlotId| Some(Word::constant(printed.layout.slots[slot].start?.into()));
        let Some(values) = added.iter().map(start).collect() else { return Ok(false) };
        let payloads =
            Vec::from_iter(written.layout.agents[agent].actions.iter().map(|it| it.1.len()));

        let mut pending =
            VecDeque::from([Track { time: 0, points: self.structure.set(0), values }]);
        let mut done: FxHashMap<_, Bdd> = FxHashMap::default();
        while let Some(Track { time, points, values }) = pending.pop_front() {
            self.structure.bdds.watch.check()?;
            let [step, original] =
                [printed, &written].map(|it| Some(&it.steps[it.step_at(agent, time)?]));
            if written.end == Some(time) || step.is_none() && original.is_none() {
                continue;
            }
            let layer = self.structure.layer_at(time);
            let bits = Vec::from_iter(values.iter().map(|word| word.bits().to_vec()));
            let done = done
                .entry((layer, printed.programs[agent].position(time), bits))
                .or_insert(Bdd::FALSE);
            let points = self.structure.bdds.and(&points, &!&*done)?;
            if points.is_false() {
                continue;
            }
            *done = self.structure.bdds.or(done, &points)?;

            let chooses = printed.graph.choices.iter().any(|choice| choice.owner == Some(agent));
            self.structure.bdds.watch.allowance = None;
            if !self.expected.contains_key(&(agent, layer)) {
                let mut evaluator =
                    Evaluator::new(self.structure, &mut self.workspace, layer, None);
                let expected =
                    evaluator.behaviour(original, &payloads, &Vec::from_iter(own.clone()))?;
                self.expected.insert((agent, layer), Rc::new(expected));
            }
            let expected = Rc::clone(&self.expected[&(agent, layer)]);
            let allowance = self.structure.bdds.work() + NODES_FOR_CHOICES;
            self.structure.bdds.watch.allowance = chooses.then_some(allowance);

            let value = |structure: &Structure, slot| match added.iter().position(|&it| it == slot)
            {
                Some(at) => values[at].clone(),
                None if all.contains(&slot) => structure.slot(layer, slot - all.start + own.start),
                None => structure.slot(layer, slot),
            };
            let graph = Some((&printed.graph, &value as _));
            let mut evaluator = Evaluator::new(self.structure, &mut self.workspace, layer, graph);
            let found = evaluator.behaviour(step, &payloads, &shared)?;
            let next = added.iter().map(|&slot| evaluator.next_value(step, slot));
            let next = next.collect::<Result<Vec<_>>>()?;
            if evaluator.faults(step, &points)?
                || !found.equals(&expected, &points, &mut self.structure.bdds)?
            {
                return Ok(false);
            }
            self.structure.bdds.watch.allowance = None;
            let assignments = step.iter().flat_map(|step| &step.update.assignments);
            if assignments.filter(|it| added.contains(&it.0)).any(|it| printed.graph[it.1].chosen) {
                return Ok(false);
            }
            if written.end != Some(time + 1) {
                self.advance(Track { time, points, values: next }, &mut pending)?;
            }
        }
        Ok(true)
    }

    /// Takes a tick. A function of histories serves in the next layer too; one of states does not,
    /// so the points are split by its values.
    fn advance(&mut self, track: Track, pending: &mut VecDeque<Track>) -> Result<()> {
        let (structure, time) = (&mut *self.structure, track.time + 1);
        let mut parts = vec![(track.points, Vec::new())];
        if structure.encoding().keeps_history() {
            parts[0].1 = track.values;
        } else {
            for word in &track.values {
                let mut finer = Vec::new();
                for (points, values) in parts {
                    for (points, value) in by_value(word, points, &mut structure.bdds)? {
                        finer.push((points, [&values[..], &[Word::constant(value)]].concat()));
                    }
                }
                parts = finer;
            }
        }
        for (points, values) in parts {
            let points = structure.post(structure.layer_at(track.time), &points)?;
            match pending.iter_mut().find(|it| it.time == time && it.values == values) {
                Some(same) => same.points = structure.bdds.or(&same.points, &points)?,
                None => pending.push_back(Track { time, points, values }),
            }
        }
        Ok(())
    }
}

/// Each value that a word has at some points, with the points where it has it.
fn by_value(word: &Word, points: Bdd, bdds: &mut Bdds) -> Result<Vec<(Bdd, i128)>> {
    let mut parts = vec![(points, 0)];
    for (place, bit) in word.bits().iter().enumerate() {
        let weight = if place + 1 == word.bits().len() { -1 << place } else { 1 << place };
        for (points, value) in std::mem::take(&mut parts) {
            parts.push((bdds.and(&points, &!bit)?, value));
            parts.push((bdds.and(&points, bit)?, value + weight));
        }
        parts.retain(|part| !part.0.is_false());
    }
    Ok(parts)
}
