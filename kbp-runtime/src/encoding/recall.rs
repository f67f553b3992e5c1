//! Points as histories, for the perfect recall view.
//!
//! The paper copies each observed variable at each time. Here a point is an initial state and
//! every choice made since, or what came of it, and each slot at each time is a function of those.
//! A tick adds variables and forgets none.

use std::sync::Arc;

use kbp_model::layout::{AgentId, SlotId};
use rustc_hash::FxHashMap;

use super::indistinguishability::Indistinguishability;
use super::operation::Operands;
use super::relation::Stepper;
use super::{
    Arrival, Candidates, Circuit, Encoding, Passage, Seen, Space, Values, VariableMap, observed,
    primed,
};
use crate::concrete::{Plan, Plans};
use crate::engine::{Bdd, Bdds, Var, Word};
use crate::error::Result;
use crate::ledger::Task;
use crate::limits::Limit;
use crate::order::{Basis, Order};

/// What a pair of variables costs in an engine's tables, at the least.
const BYTES_PER_PAIR: usize = 512;
/// Choices up to so many ticks past the end get their proper place; later ones go at the bottom.
const PLANNED_LOOKAHEAD: usize = 256;

/// Cells for the initial state and for each tick, and their variables from the top down.
pub(super) fn variables(
    plans: &Plans,
    order: &Order,
    memory: usize,
) -> Result<(VariableMap, Vec<Var>), Limit> {
    let instance = &*plans.instance;
    let mut variables = VariableMap::of_slots(instance).with_ticks();
    let lookahead = instance.specs.iter().map(|spec| instance.graph[spec.node].lookahead).max();
    for time in 0..instance.end.unwrap_or(0) + lookahead.unwrap_or(0).min(PLANNED_LOOKAHEAD) {
        variables.push_tick(instance, &plans.at(time));
        if variables.pairs() > memory / BYTES_PER_PAIR {
            return Err(Limit::Memory);
        }
    }
    let vars = variables.arranged(order);
    Ok((variables, vars))
}

/// A tick that makes each history longer by some variables.
struct Extension {
    vars: Vec<Var>,
    /// What they must satisfy.
    allowed: Bdd,
}

impl Passage for Extension {
    fn image(&self, bdds: &mut Bdds, set: &Bdd) -> Result<Bdd> {
        Ok(bdds.and(set, &self.allowed)?)
    }

    fn preimage(&self, bdds: &mut Bdds, set: &Bdd, among: &Bdd) -> Result<Bdd> {
        let before = bdds.and_exists(set, &self.allowed, &self.vars)?;
        Ok(bdds.and(&before, among)?)
    }
}

pub(super) struct Histories {
    basis: Basis,
    /// For each layer, the value of each slot.
    slots: Vec<Arc<[Word]>>,
    stepper: Stepper,
    views: Indistinguishability,
    /// Once they are needed: variables for each observed slot at each time.
    records: FxHashMap<(SlotId, usize), Vec<Var>>,
}

impl Histories {
    pub fn new(basis: Basis) -> Self {
        let (slots, stepper, views, records) = Default::default();
        Self { basis, slots, stepper, views, records }
    }

    /// Makes variables for every value that an agent observes, each right below the last of those
    /// that it depends on.
    fn provide_records(&mut self, space: &mut Space<'_>) -> Result<(), Limit> {
        if !self.records.is_empty() {
            return Ok(());
        }
        let (levels, layout) = (space.bdds.levels(), &space.instance.layout);
        let observed = observed(layout, &(0..layout.agents.len()).collect::<Vec<_>>());
        let (mut keys, mut anchors) = (Vec::new(), Vec::new());
        for time in 0..space.instance.end.unwrap_or(0) {
            for &slot in &observed {
                let word = &self.slots[time][slot];
                if time > 0 && *word == self.slots[time - 1][slot] {
                    keys.push((slot, time, None));
                    continue;
                }
                let support = space.bdds.export(&word.bits().iter().collect::<Vec<_>>())?.support();
                if let Some(last) = support.into_iter().max_by_key(|&var| levels[var as usize]) {
                    let bits = space.variables.range(slot).bits();
                    keys.push((slot, time, Some(anchors.len()..anchors.len() + bits)));
                    anchors.extend(vec![Some(last); bits]);
                }
            }
        }
        let fresh = space.variables.insert(&anchors, space.bdds)?;
        for (slot, time, positions) in keys {
            let vars = positions.map(|positions| fresh[positions].iter().rev().copied().collect());
            if let Some(vars) = vars.or_else(|| self.records.get(&(slot, time - 1)).cloned()) {
                self.records.insert((slot, time), vars);
            }
        }
        Ok(())
    }
}

impl Encoding for Histories {
    fn keeps_history(&self) -> bool {
        true
    }

    fn slots(&self, layer: usize) -> &Arc<[Word]> {
        &self.slots[layer]
    }

    fn start(&mut self, space: &mut Space<'_>) -> Result<()> {
        let slots = space.instance.layout.slots.iter().enumerate();
        let words = slots.map(|(slot, declared)| match declared.start {
            Some(start) => Ok(Word::constant(start.into())),
            None => space.variables.word(space.bdds, slot, |var| var),
        });
        self.slots = vec![words.collect::<Result<_, _>>()?];
        Ok(())
    }

    fn prepare(&mut self, space: &mut Space<'_>, layer: usize, plan: &Plan) -> Result<()> {
        Ok(space.variables.provide_tick(space.instance, layer, plan, space.bdds)?)
    }

    fn tick(
        &mut self,
        space: &mut Space<'_>,
        layer: usize,
        set: &Bdd,
        tests: &Values,
    ) -> Result<(Arc<dyn Passage>, Bdd)> {
        let (plan, before) = (space.plans.at(layer), Arc::clone(&self.slots[layer]));
        let (mut slots, mut updates) = (before.to_vec(), plan.updates.clone());
        let mut circuit = Circuit::new(space, layer, Arc::clone(&before), tests.clone()).among(set);
        circuit.find_fault(set, &plan.faults)?;
        let (allowed, next) = match self.basis {
            Basis::Choices => {
                circuit.space.bdds.turn_to(Task::Assignment(Arc::default()));
                let each = plan.choices.iter().map(|&choice| circuit.truth(choice));
                let each = each.collect::<Result<_>>()?;
                let allowed = circuit.space.bdds.all(each)?;
                let next = circuit.space.bdds.and(set, &allowed)?;
                (allowed, next)
            }
            Basis::Outcomes => {
                let space = &mut *circuit.space;
                let is_outcome =
                    |pair: &mut (SlotId, _)| plan.outcomes.binary_search(&pair.0).is_ok();
                let outcomes: Vec<_> = updates.extract_if(.., is_outcome).collect();
                for &(slot, _) in &outcomes {
                    let cell = space.variables.next_cell(layer, &plan, slot);
                    slots[slot] = space.variables.word(space.bdds, cell, |var| var)?;
                }
                // The agents' own choices stay a part of the point.
                let mut forgotten = plan.unknowns.clone();
                forgotten.retain(|&unknown| space.graph.chooser(unknown).is_none());
                let recipe = Circuit::new(space, layer, before, tests.clone())
                    .among(set)
                    .with_cuts(&outcomes)
                    .recipe(&outcomes, &plan.choices, &forgotten)?;
                let (_, next) = self.stepper.step(space.bdds, &recipe, set)?;
                (next.clone(), next)
            }
        };
        for (slot, value) in updates {
            circuit.space.bdds.turn_to(Task::Assignment([slot].into()));
            let mut word = circuit.word(value)?;
            // Choices that no run makes would otherwise complicate every later value.
            if !allowed.is_true() && word != slots[slot] {
                word = word.restricted(circuit.space.bdds, &next)?;
            }
            slots[slot] = word;
        }
        self.slots.truncate(layer + 1);
        self.slots.push(slots.into());
        let vars = space.variables.vars_of(space.variables.of_tick(layer));
        Ok((Arc::new(Extension { vars, allowed }), next))
    }

    fn possible(
        &mut self,
        space: &mut Space<'_>,
        agents: &[AgentId],
        among: &Candidates<'_>,
        set: &Bdd,
    ) -> Result<Bdd> {
        self.views.possible(space, agents, &self.slots[..=among.layer], [among.care, set])
    }

    fn simplified(
        &mut self,
        space: &mut Space<'_>,
        among: &Candidates<'_>,
        known: &Bdd,
    ) -> Result<Bdd> {
        Ok(space.bdds.restrict(known, among.care)?)
    }

    fn states(&mut self, space: &mut Space<'_>, layer: usize, set: &Bdd) -> Result<Bdd> {
        let mut outputs = Vec::new();
        for (slot, word) in self.slots[layer].iter().enumerate() {
            let bits = word.encoded(space.bdds, space.variables.range(slot))?;
            outputs.extend(space.variables.vars(slot).map(primed).zip(bits));
        }
        Ok(image_under(space, layer, set, outputs)?)
    }

    fn observations(
        &mut self,
        space: &mut Space<'_>,
        agent: AgentId,
        layer: usize,
        mut sets: [Bdd; 2],
    ) -> Result<(Vec<Seen>, [Bdd; 2])> {
        self.provide_records(space)?;
        let (mut seen, mut outputs) = (Vec::new(), Vec::new());
        for time in 0..=layer {
            for &slot in &space.instance.layout.agents[agent].observed {
                let Some(vars) = self.records.get(&(slot, time)).cloned() else { continue };
                let word = &self.slots[time][slot];
                // A value that stays need not be stored.
                if time == layer || *word != self.slots[time + 1][slot] {
                    let bits = word.encoded(space.bdds, space.variables.range(slot))?;
                    outputs.extend(vars.iter().copied().zip(bits));
                    seen.push((slot, time, vars));
                }
            }
        }
        for set in &mut sets {
            *set = image_under(space, layer, set, outputs.clone())?;
        }
        Ok((seen, sets))
    }

    fn arrival(&self, space: &Space<'_>, layer: usize, point: &[u64]) -> Arrival {
        let plan = space.plans.at(layer);
        let (made, outcomes) = point[space.variables.of_tick(layer)].split_at(plan.unknowns.len());
        let choices = plan.unknowns.iter().copied().zip(made.iter().copied());
        let mut arrival = Arrival { values: Vec::new(), choices: choices.collect() };
        if self.basis == Basis::Outcomes {
            arrival.choices.retain(|choice| space.graph.chooser(choice.0).is_some());
            arrival.values.extend(plan.outcomes.iter().zip(outcomes).map(|(&slot, &value)| {
                (slot, space.variables.range(slot).low.wrapping_add_unsigned(value))
            }));
        }
        arrival
    }

    fn clear_caches(&mut self) {}
}

/// The values that some functions take together on a set, each in a variable that no point has.
fn image_under(
    space: &mut Space<'_>,
    layer: usize,
    set: &Bdd,
    mut outputs: Vec<(Var, Bdd)>,
) -> Result<Bdd, Limit> {
    let Space { variables, bdds, .. } = space;
    let levels = bdds.levels();
    outputs.sort_by_key(|output| levels[output.0 as usize]);
    let mut dying = vec![Vec::new(); outputs.len() + 1];
    let mut last_uses = FxHashMap::default();
    for (at, (_, function)) in outputs.iter().enumerate() {
        last_uses.extend(bdds.export(&[function])?.support().into_iter().map(|var| (var, at + 1)));
    }
    for var in variables.vars_of(0..variables.point_size(layer)) {
        dying[*last_uses.get(&var).unwrap_or(&0)].push(var);
    }
    let mut image = bdds.exists(set, &dying[0])?;
    for ((var, function), dying) in outputs.iter().zip(&dying[1..]) {
        let output = bdds.var(*var)?;
        let defined = bdds.iff(&output, function)?;
        image = bdds.and_exists(&image, &defined, dying)?;
    }
    Ok(image)
}
