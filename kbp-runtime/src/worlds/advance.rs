//! Builds the layers, one tick at a time, and finds the faults on the way.
//!
//! A tick is recorded only once it is whole, so the work can stop anywhere and go on later.

use std::sync::{Arc, OnceLock};

use kbp_model::graph::{NodeId, Op};
use kbp_model::instance::Fault;
use kbp_model::layout::SlotId;
use kbp_model::limits;
use rustc_hash::FxHashMap;

use super::cells::units;
use super::image::{Recipe, Relation};
use super::{Answer, Cycle, Layer, Memo, Passage, Reached, Scene, Stop, Tick, Word, Worlds, twin};
use crate::engine::{Bdd, Var};
use crate::limits::Limit;
use crate::order::Basis;
use crate::simulate::Plan;

impl Worlds {
    /// Whether synthesis is done.
    pub fn is_complete(&self) -> bool {
        self.cycle.is_some() || self.instance.end.is_some_and(|end| self.layers.len() > end)
    }

    /// Makes sure that a layer exists, which may lie past the end.
    pub fn reach(&mut self, layer: usize) -> Answer<()> {
        while self.layers.len() <= layer {
            self.advance()?;
        }
        Ok(())
    }

    /// The tick that leaves a layer.
    pub fn tick(&mut self, layer: usize) -> Answer<Arc<Tick>> {
        loop {
            if let Some(tick) = self.layers.get(layer).and_then(|layer| layer.tick.as_ref()) {
                return Ok(Arc::clone(tick));
            }
            self.advance()?;
        }
    }

    /// The points that follow those of `set`, which lie in `layer`.
    pub fn post(&mut self, layer: usize, set: &Bdd) -> Answer<Bdd> {
        let tick = self.tick(layer)?;
        Ok(match &tick.passage {
            _ if *set == self.layers[layer].set => self.set(self.after(layer)),
            Passage::States(relation) => relation.image(&mut self.bdds, set)?,
            Passage::Extension(allowed) => self.bdds.and(set, allowed)?,
        })
    }

    /// The points of `among`, which lie in `layer`, that can lead into `set`.
    pub fn pre(&mut self, layer: usize, set: &Bdd, among: &Bdd) -> Answer<Bdd> {
        let tick = self.tick(layer)?;
        Ok(match &tick.passage {
            _ if set.is_false() => Bdd::FALSE,
            _ if *set == self.layers[self.after(layer)].set => among.clone(),
            Passage::States(relation) => relation.preimage(&mut self.bdds, set, among)?,
            Passage::Extension(allowed) => {
                let before = self.bdds.and_exists(
                    set,
                    allowed,
                    &self.cells.vars_of(self.cells.of_tick(layer)),
                )?;
                self.bdds.and(&before, among)?
            }
        })
    }

    fn push_layer(&mut self, set: Bdd, slots: Arc<[Word]>) {
        let (values, known) = Default::default();
        self.layers.push(Layer { care: set.clone(), set, slots, values, known, tick: None });
    }

    /// Adds the next layer, or finds that it is an earlier one.
    pub(super) fn advance(&mut self) -> Answer<()> {
        self.bdds.watch.check()?;
        let Some(layer) = self.layers.len().checked_sub(1) else {
            return self.begin().inspect_err(|_| self.layers.clear());
        };
        if layer > 2 * limits::STEPS {
            return Err(Limit::Memory.into());
        }
        let plan = self.plans.at(layer);
        let key = (self.set(layer), self.instance.steps_at(layer));
        let may_repeat = self.instance.end.is_some() && !self.recalls() && !plan.uses_time;
        let (tick, set, slots) = match self.firsts.get(&key).filter(|_| may_repeat) {
            Some(&first) => {
                self.layers[layer].known = self.layers[first].known.clone();
                self.layers[layer].known.retain(|node, _| plan.tests.contains(node));
                (self.tick(first)?, self.set(first + 1), Arc::clone(&self.layers[layer].slots))
            }
            None => self.new_tick(layer, plan)?,
        };
        self.layers[layer].tick = Some(tick);
        self.layers[layer].values = Memo::default();
        self.projections.clear();
        if may_repeat {
            self.firsts.entry(key).or_insert(layer);
        } else if self.instance.end.is_none() {
            let positions = |time| {
                self.instance.programs.iter().map(|program| Some(program.position(time))).collect()
            };
            self.firsts.insert((key.0, positions(layer)), layer);
            if let Some(&start) = self.firsts.get(&(set.clone(), positions(layer + 1))) {
                self.cycle = Some(Cycle { start, period: layer + 1 - start });
                return Ok(());
            }
        }
        self.push_layer(set, slots);
        Ok(())
    }

    fn begin(&mut self) -> Answer<()> {
        let instance = Arc::clone(&self.instance);
        let (mut slots, mut typed) = (Vec::new(), Vec::new());
        for (slot, declared) in instance.layout.slots.iter().enumerate() {
            let (word, start) = (
                self.cell_word(slot, |var| var)?,
                declared.start.map(|start| Word::constant(start.into())),
            );
            typed.push((
                slot,
                match &start {
                    Some(start) => word.equals(&mut self.bdds, start)?,
                    None => self.in_range(slot)?,
                },
            ));
            slots.push(start.filter(|_| self.recalls()).unwrap_or(word));
        }
        let typed = self.in_order(typed);
        let typed = self.bdds.all(typed)?;
        self.push_layer(typed.clone(), slots.into());
        self.find_fault(0, &instance.init.faults)?;

        // One by one, each conjunct is built only over what the others have left.
        let mut set = typed;
        let mut pending = vec![instance.init.node];
        while let Some(node) = pending.pop() {
            if self.graph[node].op == Op::And && self.graph[node].args.len() <= 4 {
                pending.extend(self.graph[node].args.iter().rev());
            } else {
                let holds = self.truth(0, node)?;
                set = self.bdds.and(&set, &holds)?;
            }
        }
        if set.is_false() {
            return Err(Stop::NoInitialState);
        }
        self.timeless[0].clear();
        (self.layers[0].care, self.layers[0].set) = (set.clone(), set);
        Ok(())
    }

    /// Things that belong to cells, sorted by the cells' places in the variable order.
    pub(super) fn in_order<T>(&self, mut items: Vec<(usize, T)>) -> Vec<T> {
        let levels: FxHashMap<Var, usize> = self.bdds.order().into_iter().zip(0..).collect();
        items.sort_by_cached_key(|item| self.cells.vars(item.0).map(|var| levels[&var]).min());
        items.into_iter().map(|item| item.1).collect()
    }

    fn new_tick(&mut self, layer: usize, plan: Arc<Plan>) -> Answer<(Arc<Tick>, Bdd, Arc<[Word]>)> {
        let instance = Arc::clone(&self.instance);
        if self.recalls() {
            let ranges = units(&plan).map(|unit| unit.range(&instance));
            self.cells.provide_tick(layer, ranges.collect(), &mut self.bdds)?;
        }
        let tests =
            plan.tests.iter().map(|&test| self.truth(layer, test)).collect::<Answer<_>>()?;
        let steps =
            instance.steps_at(layer).into_iter().flatten().map(|step| &instance.steps[step].update);
        let mut assignments = Vec::new();
        for update in steps.chain([&instance.transition]) {
            self.find_fault(layer, &update.faults)?;
            assignments.extend(&update.assignments);
        }
        let (passage, set, slots) = if self.recalls() {
            let (allowed, set, slots) = self.extension(layer, &plan, assignments)?;
            (Passage::Extension(allowed), set, slots)
        } else {
            let (relation, set) = self.image(layer, &plan, &assignments)?;
            (Passage::States(relation), set, Arc::clone(&self.layers[layer].slots))
        };
        Ok((Arc::new(Tick { plan, tests, probe: OnceLock::new(), passage }), set, slots))
    }

    /// Under recall: what the cells of a tick must satisfy, and the next layer's points and slots.
    fn extension(
        &mut self,
        layer: usize,
        plan: &Plan,
        mut assignments: Vec<(SlotId, NodeId)>,
    ) -> Answer<(Bdd, Bdd, Arc<[Word]>)> {
        let mut slots = Arc::clone(&self.layers[layer].slots);
        let (allowed, set) = match self.basis {
            Basis::Choices => {
                let each = plan.choices.iter().map(|&choice| self.truth(layer, choice));
                let each = each.collect::<Answer<_>>()?;
                let allowed = self.bdds.all(each)?;
                let set = self.bdds.and(&self.set(layer), &allowed)?;
                (allowed, set)
            }
            Basis::Outcomes => {
                let is_outcome =
                    |pair: &mut (SlotId, _)| plan.outcomes.binary_search(&pair.0).is_ok();
                let outcomes: Vec<_> = assignments.extract_if(.., is_outcome).collect();
                for &(slot, _) in &outcomes {
                    Arc::make_mut(&mut slots)[slot] =
                        self.cell_word(self.next_cell(layer, slot), |var| var)?;
                }
                let (_, set) = self.image(layer, plan, &outcomes)?;
                (set.clone(), set)
            }
        };
        for (slot, value) in assignments {
            let mut word = self.word(Scene::At(layer), value)?;
            // Choices that no run makes would otherwise complicate every later value.
            if !allowed.is_true() && word != slots[slot] {
                word = word.restricted(&mut self.bdds, &set)?;
            }
            Arc::make_mut(&mut slots)[slot] = word;
        }
        Ok((allowed, set, slots))
    }

    /// The relation that makes these assignments, and what it makes of the layer's points.
    fn image(
        &mut self,
        layer: usize,
        plan: &Plan,
        assignments: &[(SlotId, NodeId)],
    ) -> Answer<(Arc<Relation>, Bdd)> {
        let scene = Scene::Cut(layer);
        self.scratch.clear();
        let (mut parts, mut changed) = (Vec::new(), Vec::new());
        for &(slot, value) in assignments {
            let is_cut = self.cuts.get(&value) == Some(&slot);
            let value = if is_cut { self.compute(scene, value)? } else { self.word(scene, value)? };
            // Other parts name the twins of a cut, so it counts as changed even if it is not.
            if is_cut || self.recalls() || value != self.layers[layer].slots[slot] {
                let cell = self.next_cell(layer, slot);
                let bits = value.encoded(&mut self.bdds, self.cells.range(slot))?;
                let mut each = Vec::new();
                for (var, bit) in self.cells.vars(cell).zip(bits) {
                    let next = self.bdds.var(twin(var))?;
                    each.push(self.bdds.iff(&next, &bit)?);
                }
                parts.push((cell, self.bdds.all(each)?));
                changed.push(cell);
            }
        }
        let mut parts = self.in_order(parts);
        for &choice in &plan.choices {
            parts.push(self.holds(scene, choice)?);
        }
        // Under recall the agents' own choices stay a part of the point.
        let is_forgotten =
            |unknown: &usize| !self.recalls() || self.graph.chooser(*unknown).is_none();
        let forgotten = plan.unknowns.iter().copied().filter(is_forgotten);
        let choices =
            self.cells.vars_of(forgotten.map(|unknown| self.unknown_cell(layer, unknown)));
        let recipe = Recipe { parts, changed: self.cells.vars_of(changed), choices };
        Ok(self.stepper.step(&mut self.bdds, recipe, &self.layers[layer].set)?)
    }

    /// Stops with the first of these faults that a point of the layer reaches.
    pub fn find_fault(&mut self, layer: usize, faults: &[Fault]) -> Answer<()> {
        for fault in faults {
            let when = self.truth(layer, fault.when)?;
            let reached = self.on_real_choices(layer, fault.when, when)?;
            if !reached.is_false() {
                return Err(self.witness_fault(layer, *fault, reached)?);
            }
        }
        Ok(())
    }

    /// `when`, at the points of the layer and with the choices that lead up to `node` as allowed.
    fn on_real_choices(&mut self, layer: usize, node: NodeId, when: Bdd) -> Answer<Bdd> {
        let mut reached = self.bdds.and(&when, &self.set(layer))?;
        if reached.is_false() {
            return Ok(reached);
        }
        for id in self.plans.cone(&self.instance.steps_at(layer), [node]) {
            let allowed = match self.graph[id].op {
                Op::Choose(_) => self.truth(layer, id)?,
                Op::Candidate(unknown) => self.in_range(self.unknown_cell(layer, unknown))?,
                _ => continue,
            };
            reached = self.bdds.and(&reached, &allowed)?;
        }
        Ok(reached)
    }

    /// The error for a fault that happens at the points and choices of `reached`.
    pub fn witness_fault(&mut self, layer: usize, fault: Fault, mut reached: Bdd) -> Answer<Stop> {
        if let Some(world) = fault.world.filter(|&world| !self.graph[world].temporal) {
            let there = self.truth(layer, world)?;
            let there = self.bdds.and(&there, &self.set(layer))?;
            reached = if there.is_false() { reached } else { there };
        }
        let raised = self.bdds.export(&[&reached])?.repair(|_| false).unwrap_or_default();
        let with_choices = self.cells.flipped(Vec::new(), self.cells.count(), &raised);
        let mut value = None;
        if let Some(subject) = fault.kind.subject().filter(|&subject| !self.graph[subject].temporal)
        {
            let word = self.word(Scene::At(layer), subject)?;
            value = self.values_at(&[word], &with_choices)?.pop();
        }
        let point = with_choices[..self.point_size(layer)].to_vec();
        let points = self.history(layer, point, None)?;
        Ok(Stop::Fault(Box::new(Reached { fault, value, trace: self.trace(&points)? })))
    }
}
