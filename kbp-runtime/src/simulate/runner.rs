//! One run of the whole system.
//!
//! It keeps no record but its seed and its steered ticks, and so can go on for ever. A record is
//! made by running it again.

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::layout::{AgentId, SlotId};

use super::{Engineer, Offer, Wanted};
use crate::concrete::Routine;
use crate::concrete::{Machine, Rng, Trace};
use crate::traces;

#[derive(Clone)]
pub(crate) struct Runner {
    pub machine: Machine,
    ticks: Arc<[Arc<Routine>]>,
    /// The environment's, then each agent's.
    rng: Vec<Rng>,
    seed: u64,
    start: Vec<i64>,
    /// A run to follow, until it stops or a tick is steered.
    script: Option<Arc<Trace>>,
    steered: BTreeMap<usize, Vec<u64>>,
}

impl Runner {
    pub fn new<E: Engineer>(
        engineer: &E,
        seed: u64,
        start: Vec<i64>,
        script: Option<Arc<Trace>>,
    ) -> Result<Self, E::Error> {
        let instance = &engineer.plans().instance;
        let ticks = match &mut engineer.caches().ticks {
            Some(ticks) => Arc::clone(ticks),
            missing => Arc::clone(missing.insert(engineer.ask(|structure| {
                (0..instance.end.unwrap_or(structure.depth()))
                    .map(|layer| structure.routine(layer))
                    .collect()
            })?)),
        };
        let owners = [None].into_iter().chain((0..instance.layout.agents.len()).map(Some));
        let rng = owners.map(|owner| Rng::for_owner(seed, owner)).collect();
        Ok(Self {
            machine: Machine::new(instance, start.clone()),
            ticks,
            rng,
            seed,
            start,
            script,
            steered: BTreeMap::new(),
        })
    }

    /// The time after which nothing happens. A script may go on past the system's end.
    fn end(&self) -> Option<usize> {
        let script = self.script.as_ref().filter(|_| self.steered.is_empty());
        self.machine.instance.end.map(|end| end.max(script.map_or(0, |script| script.last_time())))
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        self.end().is_some_and(|end| self.machine.time >= end)
    }

    #[inline]
    pub fn step<E: Engineer>(&mut self, engineer: &E) -> Result<(), E::Error> {
        let (time, past_the_end);
        time = self.machine.time;
        let layer = engineer.layer_at(time);
        let tick = match self.ticks.get(layer) {
            Some(tick) => tick,
            None => {
                past_the_end = engineer.insist(|structure| structure.routine(layer))?;
                &past_the_end
            }
        };
        let script = self.script.as_ref().filter(|_| self.steered.range(..time).next().is_none());
        let scripted = || script.and_then(|script| script.choices.get(script.fold(time)?));
        if let Some(choices) = self.steered.get(&time).or_else(scripted) {
            self.machine.force(tick, choices);
            return Ok(());
        }
        tick.tests.read(&self.machine.point, &mut self.machine.answers);
        self.machine.roll(&tick.plan, &mut self.rng, &mut |choose, given, rng| {
            engineer.insist(|structure| traces::solve_choice(structure, layer, choose, given, rng))
        })
    }

    /// Takes a tick that gives these slots these values, if there is one.
    pub fn steer<E: Engineer>(
        &mut self,
        engineer: &E,
        wanted: &[(SlotId, i64)],
    ) -> Result<bool, E::Error> {
        let time = self.machine.time;
        let (layer, mut rng) = (engineer.layer_at(time), Rng::for_steering(self.seed, time));
        let Some(choices) = engineer.ask(|structure| {
            traces::solve(structure, layer, &self.machine, wanted, Some(&mut rng))
        })?
        else {
            return Ok(false);
        };
        self.force(engineer, choices).map(|()| true)
    }

    /// Takes a tick in which agents take these actions, if there is one.
    pub fn steer_by<E: Engineer>(
        &mut self,
        engineer: &E,
        actions: &[(AgentId, Vec<i64>)],
    ) -> Result<bool, E::Error> {
        let wanted = Wanted { actions, state: &[] };
        let offer = engineer.ask(|structure| Offer::new(structure, &self.machine, wanted))?;
        match offer.rows.draw(&mut Rng::for_steering(self.seed, self.machine.time)) {
            Some(row) => self.force(engineer, offer.choices(&row)).map(|()| true),
            None => Ok(false),
        }
    }

    /// Takes a tick with these choices, which it must allow.
    pub fn force<E: Engineer>(&mut self, engineer: &E, choices: Vec<u64>) -> Result<(), E::Error> {
        self.steered.insert(self.machine.time, choices);
        self.step(engineer)
    }

    /// The answers to the knowledge tests of the next tick, unless that is past the end.
    pub fn answers<E: Engineer>(&self, engineer: &E) -> Vec<bool> {
        let mut answers = Vec::new();
        if let Some(tick) = self.ticks.get(engineer.layer_at(self.machine.time)) {
            tick.tests.read(&self.machine.point, &mut answers);
        }
        answers
    }

    /// This run as it was at an earlier time. `each` sees it after every tick on the way.
    pub fn rewound<E: Engineer>(
        &self,
        engineer: &E,
        time: usize,
        mut each: impl FnMut(&Machine),
    ) -> Result<Self, E::Error> {
        let mut again = Self::new(engineer, self.seed, self.start.clone(), self.script.clone())?;
        again.steered = self.steered.range(..time).map(|(&at, it)| (at, it.clone())).collect();
        while again.machine.time < time {
            again.step(engineer)?;
            each(&again.machine);
        }
        Ok(again)
    }

    /// The run so far.
    pub fn trace<E: Engineer>(&self, engineer: &E) -> Result<Trace, E::Error> {
        let mut trace = Trace::starting(&self.start);
        self.rewound(engineer, self.machine.time, |machine| trace.push(machine))?;
        Ok(trace)
    }
}
