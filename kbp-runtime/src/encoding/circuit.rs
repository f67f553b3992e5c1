//! One tick as functions of the point and of the tick's choices.

use std::sync::Arc;

use kbp_model::graph::{Graph, Node, NodeId, Op};
use kbp_model::instance::{Fault, FaultKind, Step};
use kbp_model::layout::SlotId;
use rustc_hash::FxHashMap;

use super::operation::{self, Operands};
use super::relation::{Definition, Recipe};
use super::{Space, Values, primed};
use crate::concrete::Plan;
use crate::engine::{Bdd, Care, Caring, Gates, Word};
use crate::error::{Failure, FaultSite, Result};
use crate::ledger::Task;

pub(crate) struct Circuit<'a, 's> {
    pub space: &'a mut Space<'s>,
    layer: usize,
    pub plan: Arc<Plan>,
    slots: Arc<[Word]>,
    /// What is known so far. It starts with the knowledge tests.
    values: Values,
    /// Values that hold at every time, and are kept from one tick to the next.
    timeless: Option<&'a mut Values>,
    care: Care,
    /// Values that become the next value of a slot, and are named by that slot's primed variables.
    /// So what they are made from stays in that slot's part of the relation, and dies with it.
    cuts: FxHashMap<NodeId, SlotId>,
}

impl<'a, 's> Circuit<'a, 's> {
    /// The tick that leaves a layer whose slots have these values. `given` has at least the
    /// outermost knowledge operators of all that will be asked for.
    pub fn new(space: &'a mut Space<'s>, layer: usize, slots: Arc<[Word]>, given: Values) -> Self {
        let (plan, cuts) = (space.plans.at(layer), FxHashMap::default());
        Self {
            space,
            layer,
            plan,
            slots,
            values: given,
            timeless: None,
            care: Care::new(Bdd::TRUE),
            cuts,
        }
    }

    /// From here on, values need be right only at these points, which lie among any given before.
    pub fn among(mut self, set: &Bdd) -> Self {
        self.care.narrow(set.clone());
        self
    }

    pub(super) fn keeping(self, timeless: &'a mut Values) -> Self {
        Self { timeless: Some(timeless), ..self }
    }

    /// Names the values of these assignments by the slots' primed variables.
    pub(super) fn with_cuts(self, assignments: &[(SlotId, NodeId)]) -> Self {
        let graph = self.space.graph;
        let is_cut = |node: &Node| {
            node.chosen
                || matches!(node.op, Op::Action(_) | Op::Payload(..))
                || !node.args.is_empty() && node.op != Op::Not && !node.op.is_knowledge()
        };
        let cuts = assignments.iter().filter(|pair| is_cut(&graph[pair.1]));
        Self { cuts: cuts.map(|&(slot, node)| (node, slot)).collect(), ..self }
    }

    /// What has been worked out, unless some of it is right only among the points that were given.
    pub(super) fn exact_values(self) -> Option<Values> {
        (!self.care.is_used()).then_some(self.values)
    }

    fn noted(&self, node: NodeId) -> Option<&Word> {
        self.values.get(&node).or_else(|| self.timeless.as_ref()?.get(&node))
    }

    fn note(&mut self, node: NodeId, value: Word) {
        let is_timeless = self.space.graph[node].timeless && !self.care.is_used();
        match &mut self.timeless {
            Some(timeless) if is_timeless => timeless.insert(node, value),
            _ => self.values.insert(node, value),
        };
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
            self.space.bdds.turn_to(Task::Faults);
            let points = self.reaching(set, &fault)?;
            if !points.is_false() {
                let site = FaultSite { fault, layer: self.layer, points };
                return Err(Failure::Faulty(Box::new(site)));
            }
        }
        Ok(())
    }

    /// The part of a relation that gives a slot its next value, and the cell that it defines;
    /// unless the slot stays as it is.
    fn assignment(&mut self, slot: SlotId, node: NodeId) -> Result<Option<(usize, Definition)>> {
        let slots = Arc::from([slot]);
        self.space.bdds.turn_to(Task::Assignment(Arc::clone(&slots)));
        let is_cut = self.cuts.get(&node) == Some(&slot);
        let value = if is_cut { self.compute(node)? } else { self.word(node)? };
        let Space { variables, bdds, .. } = self.space;
        let cell = variables.next_cell(self.layer, &self.plan, slot);
        if cell == slot && value == self.slots[slot] && !is_cut {
            return Ok(None);
        }
        let defined: Vec<_> = variables.vars(cell).map(primed).collect();
        let next = defined.iter().map(|&var| bdds.var(var)).collect::<Result<Vec<_>, _>>()?;
        let gates = &mut self.care.gates(bdds);
        let bits = value.encoded(gates, variables.range(slot))?;
        let each = next.iter().zip(&bits).map(|(next, bit)| gates.iff(next, bit));
        let each = each.collect::<Result<_, _>>()?;
        Ok(Some((cell, Definition { function: gates.all(each)?, defined, slots })))
    }

    /// The part of a relation that makes a choice.
    fn choice(&mut self, node: NodeId, choice: usize) -> Result<Definition> {
        let cells =
            self.space.graph.choices[choice].unknowns.clone().map(|at| self.choice_cell(at));
        let (defined, slots) = (self.space.variables.vars_of(cells), Arc::default());
        self.space.bdds.turn_to(Task::Assignment(Arc::clone(&slots)));
        Ok(Definition { function: self.truth(node)?, defined, slots })
    }

    /// The parts of a relation that makes these assignments and choices, and forgets these unknowns.
    pub(super) fn recipe(
        &mut self,
        assignments: &[(SlotId, NodeId)],
        choices: &[NodeId],
        forgotten: &[usize],
    ) -> Result<Recipe> {
        let mut parts = Vec::new();
        for &(slot, node) in assignments {
            parts.extend(self.assignment(slot, node)?);
        }
        let changed = self.space.variables.vars_of(parts.iter().map(|part| part.0));
        let mut parts = self.space.variables.in_order(self.space.bdds, parts);
        for &node in choices {
            if let Op::Choose(choice) = self.space.graph[node].op {
                parts.push(self.choice(node, choice)?);
            }
        }
        let choices =
            self.space.variables.vars_of(forgotten.iter().map(|&at| self.choice_cell(at)));
        Ok(Recipe { parts, changed, choices })
    }

    /// Whether the tick leads from `set` to any of its faults, given its image `next`. Cuts keep
    /// the conditions small, and most are ruled out without what the cuts stand for.
    pub(super) fn is_faulty(&mut self, set: &Bdd, next: &Bdd, recipe: &Recipe) -> Result<bool> {
        let plan = Arc::clone(&self.plan);
        for fault in &plan.faults {
            self.space.bdds.turn_to(Task::Faults);
            let when = self.truth(fault.when)?;
            if !self.space.bdds.intersect(&when, set)? {
                continue;
            }
            // Only where a choice has no value does a path end before it shows in the image.
            if fault.kind != FaultKind::NoValue
                && !recipe.may_lead(self.space.bdds, set, &when, next)?
            {
                continue;
            }
            let steps = self.space.instance.steps_at(self.layer);
            let cone = self.space.plans.cone(&steps, [fault.when]);
            let cuts = cone.iter().filter_map(|node| Some((*self.cuts.get(node)?, *node)));
            let mut path = self.recipe(&cuts.collect::<Vec<_>>(), &cone, &plan.unknowns)?;
            for &node in &cone {
                if let Op::Candidate(unknown) = self.space.graph[node].op {
                    path.require(self.in_range(unknown)?);
                }
            }
            path.require(when);
            if path.is_enabled(self.space.bdds, set)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Operands for Circuit<'_, '_> {
    fn graph(&self) -> &Graph {
        self.space.graph
    }

    fn gates(&mut self) -> Caring<'_> {
        self.care.gates(self.space.bdds)
    }

    fn word(&mut self, node: NodeId) -> Result<Word> {
        if let Some(word) = self.noted(node) {
            return Ok(word.clone());
        }
        let word = match self.cuts.get(&node) {
            Some(&slot) => {
                let cell = self.space.variables.next_cell(self.layer, &self.plan, slot);
                self.space.variables.word(self.space.bdds, cell, primed)?
            }
            None => self.compute(node)?,
        };
        self.note(node, word.clone());
        Ok(word)
    }

    fn is_at_hand(&mut self, node: NodeId) -> bool {
        self.cuts.contains_key(&node) || self.noted(node).is_some()
    }
}
