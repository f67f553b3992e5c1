//! Adds layers, one tick at a time.
//!
//! A tick is recorded only once it is whole, so the work can stop anywhere and go on later.

use std::sync::{Arc, OnceLock};

use kbp_model::graph::Op;
use kbp_model::instance::Fault;
use kbp_model::limits;
use kbp_model::tree::View;

use super::{Layer, Structure, Transition};
use crate::concrete::Cycle;
use crate::encoding::operation::Operands;
use crate::encoding::{Circuit, Values};
use crate::engine::{Bdd, Care, Word};
use crate::error::{Failure, Result};
use crate::ledger::Task;
use crate::limits::Limit;

/// This much work is always worth trying, to make the steps of a fixed point cheap.
const CHEAP_WORK: u64 = 20_000;

impl Structure {
    /// Whether there is a layer for every time up to the end, or the layers have come round.
    pub fn is_complete(&self) -> bool {
        self.cycle.is_some() || self.instance.end.is_some_and(|end| self.layers.len() > end)
    }

    /// Makes sure that a layer exists. Past the end the agents idle, so no test matters.
    pub fn reach(&mut self, layer: usize) -> Result<()> {
        while self.layers.len() <= layer {
            if !self.repeat_tick()? {
                let plan = self.plans.at(self.layers.len() - 1);
                let unasked = plan.knowledge.iter().map(|&test| (test, Bdd::FALSE.into()));
                self.advance(unasked.collect())?;
            }
        }
        Ok(())
    }

    /// The transition that leaves a layer.
    pub fn transition(&mut self, layer: usize) -> Result<Arc<Transition>> {
        if self.layers.get(layer).is_none_or(|layer| layer.transition.is_none()) {
            self.reach(layer + 1)?;
        }
        Ok(self.layers[layer].transition.clone().expect("a layer with a successor has one"))
    }

    /// Adds the layer of the initial states.
    pub fn start(&mut self) -> Result<()> {
        self.bdds.turn_to(Task::Start);
        let instance = Arc::clone(&self.instance);
        let (encoding, mut space) = self.parts();
        encoding.start(&mut space)?;
        let mut typed = Vec::new();
        for (slot, declared) in instance.layout.slots.iter().enumerate() {
            let allowed = match declared.start {
                Some(start) => (space.variables.word(space.bdds, slot, |var| var)?)
                    .equals(space.bdds, &Word::constant(start.into()))?,
                None => space.variables.in_range(space.bdds, slot)?,
            };
            typed.push((slot, allowed));
        }
        let typed = space.variables.in_order(space.bdds, typed);
        let mut set = space.bdds.all(typed)?;
        let mut circuit =
            Circuit::new(&mut space, 0, Arc::clone(encoding.slots(0)), Values::default());
        circuit.find_fault(&set, &instance.init.faults)?;

        // One by one, each conjunct is built only over what the others have left.
        let mut pending = vec![instance.init.node];
        while let Some(id) = pending.pop() {
            let node = &instance.graph[id];
            if node.op == Op::And && node.args.len() <= 4 {
                pending.extend(node.args.iter().rev());
            } else {
                let holds = circuit.truth(id)?;
                set = circuit.space.bdds.and(&set, &holds)?;
                circuit = circuit.among(&set);
            }
        }
        if set.is_false() {
            return Err(Failure::NoInitialState);
        }
        self.push_layer(set);
        Ok(())
    }

    /// Takes a tick from the last layer, given the values of its knowledge tests there.
    pub fn advance(&mut self, tests: Values) -> Result<()> {
        let layer = self.last_layer()?;
        self.bdds.turn_to(Task::Tick);
        let (plan, set) = (self.plans.at(layer), self.set(layer));
        let (encoding, mut space) = self.parts();
        encoding.prepare(&mut space, layer, &plan)?;
        let (passage, next) = encoding.tick(&mut space, layer, &set, &tests)?;
        let transition = Transition { plan, tests, passage, routine: OnceLock::new() };
        self.record(layer, Arc::new(transition), next);
        Ok(())
    }

    /// Takes a tick from the last layer without any work, if the same states have taken the same
    /// steps before.
    pub fn repeat_tick(&mut self) -> Result<bool> {
        let layer = self.last_layer()?;
        let key = (self.set(layer), self.instance.steps_at(layer));
        let Some(&first) = self.firsts.get(&key).filter(|_| self.may_repeat(layer)) else {
            return Ok(false);
        };
        let transition = self.transition(first)?;
        if self.goes_on(layer) {
            let known = transition.tests.iter().map(|(&test, word)| (test, word.bit(0).clone()));
            self.layers[layer].known = known.collect();
        }
        self.record(layer, transition, self.set(first + 1));
        Ok(true)
    }

    /// Where nobody knows the time and every tick is the same, a state has the same future and the
    /// same look whenever it comes. So one more layer, with all states, serves formulas for all.
    pub fn pool_layers(&mut self) -> Result<()> {
        let (depth, steps) = (self.layers.len(), self.instance.steps_at(0));
        let is_stationary = self.instance.view == View::Observation
            && self.cycle.is_some()
            && (1..depth).all(|layer| self.instance.steps_at(layer) == steps);
        if !is_stationary || self.pool.is_some() || depth == 1 {
            return Ok(());
        }
        let all = self.bdds.any(self.layers.iter().map(|layer| layer.set.clone()).collect())?;
        let (plan, tests) = (self.plans.at(0), Values::default());
        let (encoding, mut space) = self.parts();
        let (passage, _) = encoding.tick(&mut space, 0, &all, &tests)?;
        let work = self.bdds.work().max(CHEAP_WORK);
        let passage = passage.confined(&mut self.bdds, &all, work)?.unwrap_or(passage);
        self.push_layer(all);
        let transition = Transition { plan, tests, passage, routine: OnceLock::new() };
        (self.layers[depth].transition, self.pool) = (Some(Arc::new(transition)), Some(depth));
        Ok(())
    }

    /// Stops with the first of these faults that a point of a layer reaches. They hold no knowledge.
    pub fn find_fault(&mut self, layer: usize, faults: &[Fault]) -> Result<()> {
        let set = self.set(layer);
        let (encoding, mut space) = self.parts();
        Circuit::new(&mut space, layer, Arc::clone(encoding.slots(layer)), Values::default())
            .among(&set)
            .find_fault(&set, faults)
    }

    fn last_layer(&self) -> Result<usize, Limit> {
        self.bdds.watch.check()?;
        let layer = self.layers.len() - 1;
        if layer > 2 * limits::STEPS { Err(Limit::Memory) } else { Ok(layer) }
    }

    fn may_repeat(&self, layer: usize) -> bool {
        self.instance.end.is_some()
            && !self.encoding.keeps_history()
            && !self.plans.at(layer).uses_time
    }

    fn push_layer(&mut self, set: Bdd) {
        let (values, known) = Default::default();
        let (care, simplifier) = (set.clone(), Care::new(set.clone()));
        self.layers.push(Layer { care, simplifier, set, values, known, transition: None });
    }

    /// Adds the next layer, or finds that it is an earlier one.
    fn record(&mut self, layer: usize, transition: Arc<Transition>, next: Bdd) {
        self.layers[layer].transition = Some(transition);
        self.forget(layer);
        if self.may_repeat(layer) {
            self.firsts.entry((self.set(layer), self.instance.steps_at(layer))).or_insert(layer);
        } else if self.instance.end.is_none() {
            let positions = |time| {
                self.instance.programs.iter().map(|program| Some(program.position(time))).collect()
            };
            self.firsts.insert((self.layers[layer].set.clone(), positions(layer)), layer);
            if let Some(&start) = self.firsts.get(&(next.clone(), positions(layer + 1))) {
                self.cycle = Some(Cycle { start, period: layer + 1 - start });
                return;
            }
        }
        self.push_layer(next);
    }
}
