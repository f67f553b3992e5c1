//! One agent, which is given only what it observes and reads.
//!
//! Its knowledge tests have one value on all points that look alike to it, so any point that fits
//! what it has seen will answer them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, SlotId};
use kbp_model::tree::View;

use super::Engineer;
use crate::concrete::Probe;
use crate::concrete::{Machine, Plan, Rng};
use crate::engine::Bdd;
use crate::error::Result;
use crate::structure::Structure;
use crate::structure::points;
use crate::traces;

type Values = BTreeMap<SlotId, i64>;

/// Without recall, all that an agent needs at one layer.
pub(super) struct Outlook {
    plan: Arc<Plan>,
    /// Whether what it sees is possible, and then the answers to the plan's tests.
    probe: Probe,
}

#[derive(Clone)]
pub(crate) struct Lone {
    /// Only the agent's own slots and those of its last observation mean anything here.
    pub machine: Machine,
    agent: AgentId,
    seed: u64,
    rng: [Rng; 1],
    /// Whether its own variables have their values yet.
    is_settled: bool,
    /// Whether it checks an observation against the earlier ones. Under recall it must.
    pub remembers: bool,
    /// If it does: the points of the last time that fit, and the choices that it made there.
    belief: Option<(Bdd, Arc<Plan>, Vec<u64>)>,
}

impl Lone {
    pub fn new(instance: &Arc<Instance>, agent: AgentId) -> Self {
        let slots = &instance.layout.slots;
        let state = slots.iter().map(|slot| slot.start.unwrap_or(slot.range.low)).collect();
        let is_settled =
            slots[instance.layout.own_slots(agent)].iter().all(|slot| slot.start.is_some());
        Self {
            machine: Machine::new(instance, state),
            agent,
            seed: 0,
            rng: [Rng::for_owner(0, Some(agent))],
            is_settled,
            remembers: instance.view == View::Recall,
            belief: None,
        }
    }

    pub fn seed(&mut self, seed: u64) {
        (self.seed, self.rng) = (seed, [Rng::for_owner(seed, Some(self.agent))]);
    }

    pub fn assume(&mut self, own: Values) {
        own.into_iter().for_each(|(slot, value)| self.machine.state[slot] = value);
        self.is_settled = true;
    }

    fn own_slots(&self) -> Range<SlotId> {
        self.machine.instance.layout.own_slots(self.agent)
    }

    pub fn own_values(&self) -> impl Iterator<Item = (SlotId, i64)> {
        self.own_slots().filter(|_| self.is_settled).map(|slot| (slot, self.machine.state[slot]))
    }

    /// Takes a step on an observation, unless no run has that.
    pub fn act<E: Engineer>(&mut self, engineer: &E, seen: &Values) -> Result<bool, E::Error> {
        let time = self.machine.time;
        if self.machine.instance.end.is_some_and(|end| time > end) {
            self.machine.time += 1;
            return Ok(true);
        }
        let (layer, mut next) = (engineer.layer_at(time), self.clone());
        if !next.is_settled && !engineer.ask(|structure| next.settle(structure, seen))? {
            return Ok(false);
        }
        seen.iter().for_each(|(&slot, &value)| next.machine.state[slot] = value);
        next.machine.locate();
        let (plan, belief, mut answers) = if self.remembers {
            let plan = engineer.plans().alone(self.agent, time);
            let (belief, answers) = engineer.ask(|structure| next.believe(structure, &plan))?;
            (plan, Some(belief), answers)
        } else {
            let (outlook, mut answers) = (self.outlook(engineer, layer)?, Vec::new());
            outlook.probe.read(&next.machine.point, &mut answers);
            (Arc::clone(&outlook.plan), None, answers)
        };
        if !answers.remove(0) {
            return Ok(false);
        }
        next.machine.answers = answers;
        next.machine.roll(&plan, &mut next.rng, &mut |choose, given, rng| {
            engineer.insist(|structure| traces::solve_choice(structure, layer, choose, given, rng))
        })?;
        next.belief = belief.map(|belief| (belief, plan, next.machine.choices.clone()));
        *self = next;
        Ok(true)
    }

    /// Draws its own variables, as in an initial state where it sees this.
    fn settle(&mut self, structure: &mut Structure, seen: &Values) -> Result<bool> {
        let having = points::having(structure, 0, seen.clone())?;
        let starts = structure.bdds.and(&having, &structure.set(0))?;
        if starts.is_false() {
            return Ok(false);
        }
        let slots: Vec<_> = (0..self.machine.state.len()).collect();
        let point = points::draw(structure, &starts, &slots, &mut Rng::for_start(self.seed))?;
        let state = points::state_of(structure, &point);
        self.assume(self.own_slots().map(|slot| (slot, state[slot])).collect());
        Ok(true)
    }

    fn outlook<E: Engineer>(&self, engineer: &E, layer: usize) -> Result<Arc<Outlook>, E::Error> {
        if let Some(outlook) = engineer.caches().outlooks.get(&(self.agent, layer)) {
            return Ok(Arc::clone(outlook));
        }
        let plan = engineer.plans().alone(self.agent, layer);
        let usable = &self.machine.instance.layout.agents[self.agent].usable;
        let probe = engineer.ask(|structure| {
            let unseen = structure.variables.vars_outside(usable);
            let set = structure.set(layer);
            let mut roots = vec![structure.bdds.exists(&set, &unseen)?];
            for test in test_values(structure, layer, &plan)? {
                // A test means nothing off the layer, where the agent's idea of the rest may lie.
                let support = structure.bdds.export(&[&test])?.support();
                roots.push(match support.iter().any(|var| unseen.binary_search(var).is_ok()) {
                    true => structure.bdds.and_exists(&set, &test, &unseen)?,
                    false => test,
                });
            }
            points::probe(structure, &roots)
        })?;
        let outlook = Arc::new(Outlook { plan, probe });
        engineer.caches().outlooks.insert((self.agent, layer), Arc::clone(&outlook));
        Ok(outlook)
    }

    /// The points that fit all that it has seen, and under recall done; whether there are any, and
    /// then the answers to the plan's tests.
    fn believe(&self, structure: &mut Structure, plan: &Plan) -> Result<(Bdd, Vec<bool>)> {
        let (time, layer) = (self.machine.time, structure.layer_at(self.machine.time));
        let before = match &self.belief {
            Some((belief, plan, choices)) => {
                let mut belief = belief.clone();
                if structure.encoding().keeps_history() {
                    let made = plan.unknowns.iter().copied().zip(choices.iter().copied());
                    let chosen = points::choosing(structure, time - 1, made)?;
                    belief = structure.bdds.and(&belief, &chosen)?;
                }
                structure.post(structure.layer_at(time - 1), &belief)?
            }
            None => structure.set(layer),
        };
        let usable = &self.machine.instance.layout.agents[self.agent].usable;
        let having = points::having(
            structure,
            layer,
            usable.iter().map(|&slot| (slot, self.machine.state[slot])),
        )?;
        let belief = structure.bdds.and(&before, &having)?;
        let mut answers = vec![!belief.is_false()];
        for test in test_values(structure, layer, plan)? {
            answers.push(structure.bdds.intersect(&belief, &test)?);
        }
        Ok((belief, answers))
    }
}

/// Where each test of an agent's step holds. At the end it has none, and no tick leaves the layer.
fn test_values(structure: &mut Structure, layer: usize, step: &Plan) -> Result<Vec<Bdd>> {
    if step.tests.is_empty() {
        Ok(Vec::new())
    } else {
        Ok(structure.transition(layer)?.values_of(step))
    }
}
