//! One tick as functions of the point and of the tick's choices.

use std::sync::Arc;

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::instance::{Fault, Step};
use kbp_model::layout::SlotId;
use rustc_hash::FxHashMap;

use super::operation::{self, Operands};
use super::relation::Recipe;
use super::{Space, Values, primed};
use crate::concrete::Plan;
use crate::engine::{Bdd, Bdds, Word};
use crate::error::{Failure, FaultSite, Result};

pub(crate) struct Circuit<'a, 's> {
    pub space: &'a mut Space<'s>,
    layer: usize,
    pub plan: Arc<Plan>,
    slots: Arc<[Word]>,
    /// What is known so far. It starts with the knowledge tests.
    values: Values,
    /// Values that hold at every time, and are kept from one tick to the next.
    timeless: Option<&'a mut Values>,
    /// Chosen values that become the next value of a slot, and are named by that slot's primed
    /// variables. So the choice stays in that slot's part of the relation, and dies with it.
    cuts: FxHashMap<NodeId, SlotId>,
}

impl<'a, 's> Circuit<'a, 's> {
    /// The tick that leaves a layer whose slots have these values. `given` has at least the
    /// outermost knowledge operators of all that will be asked for.
    pub fn new(space: &'a mut Space<'s>, layer: usize, slots: Arc<[Word]>, given: Values) -> Self {
        let (plan, cuts) = (space.plans.at(layer), FxHashMap::default());
        Self { space, layer, plan, slots, values: given, timeless: None, cuts }
    }

    pub(super) fn keeping(self, timeless: &'a mut Values) -> Self {
        Self { timeless: Some(timeless), ..self }
    }

    pub(super) fn with_cuts(self) -> Self {
        let instance = self.space.instance;
        let chosen =
            instance.transition.assignments.iter().filter(|pair| instance.graph[pair.1].chosen);
        Self { cuts: chosen.map(|&(slot, node)| (node, slot)).collect(), ..self }
    }

    fn memo(&mut self, node: NodeId) -> &mut Values {
        match &mut self.timeless {
            Some(timeless) if self.space.graph[node].timeless => timeless,
            _ => &mut self.values,
        }
    }

    fn step(&self, agent: usize) -> Option<&'s Step> {
        let instance = self.space.instance;
        instance.step_at(agent, self.layer).map(|step| &instance.steps[step])
    }

    fn choice_cell(&self, unknown: usize) -> usize {
        self.space.variables.choice_cell(self.layer, &self.plan, unknown)
    }

    fn in_range(&mut self, unknown: usize) -> Result<Bdd> {
        Ok(self.space.variables.in_range(self.space.bdds, self.choice_cell(unknown))?)
    }

    /// A node's own operation, even if it is a cut. For [`Op::Choose`], what the choice satisfies.
    fn compute(&mut self, id: NodeId) -> Result<Word> {
        let node = &self.space.graph[id];
        Ok(match node.op {
            Op::Time => Word::constant(self.layer as i128),
            Op::Slot(slot) => self.slots[slot].clone(),
            Op::Action(agent) => {
                self.word(self.step(agent).map_or(NodeId::FALSE, |step| step.action))?
            }
            Op::Payload(agent, action, at) => match self.step(agent) {
                Some(step) => self.word(step.payloads[action][at])?,
                None => Word::constant(node.range.low.into()),
            },
            Op::Candidate(unknown) | Op::Chosen(unknown) => {
                self.space.variables.word(self.space.bdds, self.choice_cell(unknown), |var| var)?
            }
            Op::Choose(choice) | Op::Satisfiable(choice) => {
                let unknowns = self.space.graph.choices[choice].unknowns.clone();
                let allowed = self.truth(node.args[0])?;
                let in_range = unknowns.clone().map(|unknown| self.in_range(unknown));
                let in_range = in_range.collect::<Result<_>>()?;
                let in_range = self.space.bdds.all(in_range)?;
                let bound = unknowns.filter(|_| node.op == Op::Satisfiable(choice));
                let bound = self.space.variables.vars_of(bound.map(|at| self.choice_cell(at)));
                self.space.bdds.and_exists(&allowed, &in_range, &bound)?.into()
            }
            _ => operation::compute(self, id)?,
        })
    }

    /// The points of `set`, with the choices that lead from them to a fault.
    pub fn reaching(&mut self, set: &Bdd, fault: &Fault) -> Result<Bdd> {
        let when = self.truth(fault.when)?;
        let mut reached = self.space.bdds.and(&when, set)?;
        if reached.is_false() {
            return Ok(reached);
        }
        let steps = self.space.instance.steps_at(self.layer);
        for id in self.space.plans.cone(&steps, [fault.when]) {
            let allowed = match self.space.graph[id].op {
                Op::Choose(_) => self.truth(id)?,
                Op::Candidate(unknown) => self.in_range(unknown)?,
                _ => continue,
            };
            reached = self.space.bdds.and(&reached, &allowed)?;
        }
        Ok(reached)
    }

    /// Stops with the first of these faults that a point of `set` reaches.
    pub fn find_fault<'f>(
        &mut self,
        set: &Bdd,
        faults: impl IntoIterator<Item = &'f Fault>,
    ) -> Result<()> {
        for &fault in faults {
            let points = self.reaching(set, &fault)?;
            if !points.is_false() {
                let site = FaultSite { fault, layer: self.layer, points };
                return Err(Failure::Faulty(Box::new(site)));
            }
        }
        Ok(())
    }

    /// The parts of a relation that makes these assignments, and forgets these unknowns.
    pub(super) fn recipe(
        &mut self,
        assignments: &[(SlotId, NodeId)],
        forgotten: &[usize],
    ) -> Result<Recipe> {
        let (mut parts, mut changed) = (Vec::new(), Vec::new());
        for &(slot, value) in assignments {
            let is_cut = self.cuts.get(&value) == Some(&slot);
            let value = if is_cut { self.compute(value)? } else { self.word(value)? };
            let Space { variables, bdds, .. } = self.space;
            let cell = variables.next_cell(self.layer, &self.plan, slot);
            // Other parts name the primed variables of a cut, so it counts as changed.
            if is_cut || cell != slot || value != self.slots[slot] {
                let bits = value.encoded(bdds, variables.range(slot))?;
                let mut each = Vec::new();
                for (var, bit) in variables.vars(cell).zip(bits) {
                    let next = bdds.var(primed(var))?;
                    each.push(bdds.iff(&next, &bit)?);
                }
                parts.push((cell, bdds.all(each)?));
                changed.push(cell);
            }
        }
        let mut parts = self.space.variables.in_order(self.space.bdds, parts);
        for &choice in &Arc::clone(&self.plan).choices {
            parts.push(self.truth(choice)?);
        }
        let variables = &self.space.variables;
        let choices = variables.vars_of(forgotten.iter().map(|&at| self.choice_cell(at)));
        Ok(Recipe { parts, changed: variables.vars_of(changed), choices })
    }
}

impl Operands for Circuit<'_, '_> {
    fn graph(&self) -> &Graph {
        self.space.graph
    }

    fn bdds(&mut self) -> &mut Bdds {
        self.space.bdds
    }

    fn word(&mut self, node: NodeId) -> Result<Word> {
        if let Some(word) = self.memo(node).get(&node) {
            return Ok(word.clone());
        }
        let word = match self.cuts.get(&node) {
            Some(&slot) => {
                let cell = self.space.variables.next_cell(self.layer, &self.plan, slot);
                self.space.variables.word(self.space.bdds, cell, primed)?
            }
            None => self.compute(node)?,
        };
        self.memo(node).insert(node, word.clone());
        Ok(word)
    }

    fn is_at_hand(&mut self, node: NodeId) -> bool {
        self.cuts.contains_key(&node) || self.memo(node).contains_key(&node)
    }
}
