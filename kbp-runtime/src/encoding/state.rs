//! Points as states, for the clock and observation views.
//!
//! A slot has the same variables at every time, and a tick is a relation between those and their
//! primed copies. An agent cannot tell two states apart if they agree on the slots that it observes.

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, SlotId};
use kbp_model::tree::View;
use rustc_hash::FxHashMap;

use super::relation::Stepper;
use super::{
    Arrival, Candidates, Circuit, Encoding, Passage, Seen, Space, Values, VariableMap,
    both_possible, observed,
};
use crate::concrete::Plan;
use crate::engine::{Bdd, Var, Word};
use crate::error::Result;
use crate::order::{Order, Unit};

const LONGEST_PAUSE: usize = 31;

/// A cell for each slot and each unknown, and their variables from the top down.
pub(super) fn variables(instance: &Instance, order: &Order) -> (VariableMap, Vec<Var>) {
    let mut variables = VariableMap::of_slots(instance);
    for unknown in 0..instance.graph.unknowns.len() {
        variables.push(instance, Unit::Unknown(unknown), 1);
    }
    let vars = variables.arranged(order);
    (variables, vars)
}

#[derive(Default)]
pub(super) struct States {
    slots: Arc<[Word]>,
    stepper: Stepper,
    /// The latest assignments, and the values that hold at every time when those are the cuts.
    timeless: (Vec<(SlotId, NodeId)>, Values),
    /// The latest tick: its plan, its tests, and all the values that came of them.
    latest: Option<(Arc<Plan>, Values, Values)>,
    /// Sets of states with all but some variables quantified away.
    projections: FxHashMap<(Bdd, Vec<Var>), Bdd>,
    /// After simplifying was in vain: how many more results are left as they are, and of how many.
    pause: (usize, usize),
}

impl States {
    /// The candidates, with only the slots of their scope left.
    fn projected(&mut self, space: &mut Space<'_>, among: &Candidates<'_>) -> Result<Bdd> {
        let Some(scope) = among.scope else { return Ok(among.care.clone()) };
        let key = (among.care.clone(), space.variables.vars_outside(scope));
        if let Some(projection) = self.projections.get(&key) {
            return Ok(projection.clone());
        }
        let projection = space.bdds.exists(&key.0, &key.1)?;
        self.projections.insert(key, projection.clone());
        Ok(projection)
    }
}

impl Encoding for States {
    fn keeps_history(&self) -> bool {
        false
    }

    fn slots(&self, _: usize) -> &Arc<[Word]> {
        &self.slots
    }

    fn start(&mut self, space: &mut Space<'_>) -> Result<()> {
        let slots = 0..space.instance.layout.slots.len();
        let words = slots.map(|slot| space.variables.word(space.bdds, slot, |var| var));
        self.slots = words.collect::<Result<_, _>>()?;
        Ok(())
    }

    fn prepare(&mut self, _: &mut Space<'_>, _: usize, _: &Plan) -> Result<()> {
        Ok(())
    }

    fn tick(
        &mut self,
        space: &mut Space<'_>,
        layer: usize,
        set: &Bdd,
        tests: &Values,
    ) -> Result<(Arc<dyn Passage>, Bdd)> {
        let plan = space.plans.at(layer);
        if self.timeless.0 != plan.updates {
            self.timeless = (plan.updates.clone(), Values::default());
        }
        let is_alike = |(last, given, _): &(Arc<Plan>, Values, Values)| {
            Arc::ptr_eq(last, &plan) && given == tests && !plan.uses_time
        };
        let known =
            self.latest.take().filter(is_alike).map_or_else(|| tests.clone(), |last| last.2);
        let mut circuit = Circuit::new(space, layer, Arc::clone(&self.slots), known)
            .among(set)
            .keeping(&mut self.timeless.1)
            .with_cuts(&plan.updates);
        let recipe = circuit.recipe(&plan.updates, &plan.choices, &plan.unknowns)?;
        let (relation, next) = self.stepper.step(circuit.space.bdds, &recipe, set)?;
        let is_faulty = circuit.is_faulty(set, &next, &recipe)?;
        self.latest =
            circuit.exact_values().map(|values| (Arc::clone(&plan), tests.clone(), values));
        if is_faulty {
            Circuit::new(space, layer, Arc::clone(&self.slots), tests.clone())
                .among(set)
                .find_fault(set, &plan.faults)?;
        }
        Ok((relation, next))
    }

    fn possible(
        &mut self,
        space: &mut Space<'_>,
        agents: &[AgentId],
        among: &Candidates<'_>,
        set: &Bdd,
    ) -> Result<Bdd> {
        let care = self.projected(space, among)?;
        let hidden = space.variables.vars_outside(&observed(&space.instance.layout, agents));
        Ok(space.bdds.and_exists(&care, set, &hidden)?)
    }

    fn unsure(
        &mut self,
        space: &mut Space<'_>,
        agent: AgentId,
        among: &Candidates<'_>,
        set: &Bdd,
    ) -> Result<Bdd> {
        let Some(var) = space.bdds.literal(set) else {
            return both_possible(self, space, agent, among, set);
        };
        // Both values of a variable are asked about in one pass.
        let mut hidden = space.variables.vars_outside(&observed(&space.instance.layout, &[agent]));
        let Ok(at) = hidden.binary_search(&var) else { return Ok(Bdd::FALSE) };
        hidden.remove(at);
        let care = self.projected(space, among)?;
        let possible = space.bdds.exists(&care, &hidden)?;
        Ok(!space.bdds.exists(&!possible, &[var])?)
    }

    fn simplified(
        &mut self,
        space: &mut Space<'_>,
        among: &Candidates<'_>,
        known: &Bdd,
    ) -> Result<Bdd> {
        // Under the observation view the function serves the other layers too.
        if known.value().is_some() || space.instance.view == View::Observation {
            return Ok(known.clone());
        }
        let care = self.projected(space, among)?;
        if self.pause.0 > 0 && !space.bdds.watch.forced.care_sets {
            self.pause.0 -= 1;
            return Ok(known.clone());
        }
        let simpler = space.bdds.restrict(known, &care)?;
        let was_worthwhile = 2 * space.bdds.size(&simpler)? < space.bdds.size(known)?;
        let pause = if was_worthwhile { 0 } else { (2 * self.pause.1 + 1).min(LONGEST_PAUSE) };
        self.pause = (pause, pause);
        Ok(simpler)
    }

    fn states(&mut self, _: &mut Space<'_>, _: usize, set: &Bdd) -> Result<Bdd> {
        Ok(set.clone())
    }

    fn observations(
        &mut self,
        space: &mut Space<'_>,
        agent: AgentId,
        layer: usize,
        mut sets: [Bdd; 2],
    ) -> Result<(Vec<Seen>, [Bdd; 2])> {
        let observed = observed(&space.instance.layout, &[agent]);
        let hidden = space.variables.vars_outside(&observed);
        for set in &mut sets {
            *set = space.bdds.exists(set, &hidden)?;
        }
        let seen = |slot| (slot, layer, space.variables.vars(slot).collect());
        Ok((observed.into_iter().map(seen).collect(), sets))
    }

    fn arrival(&self, space: &Space<'_>, _: usize, point: &[u64]) -> Arrival {
        let values = space.variables.state_of(point).into_iter().enumerate().collect();
        Arrival { values, choices: Vec::new() }
    }

    fn clear_caches(&mut self) {
        self.projections.clear();
    }
}
