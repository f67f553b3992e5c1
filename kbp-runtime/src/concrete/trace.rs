//! A recorded run.

use super::machine::cells;
use super::{Machine, Plans, Point};

/// Where the layers of a system that never ends start to repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cycle {
    /// The first time whose set of states, with the positions of all programs, comes back.
    pub start: usize,
    /// After how many ticks it comes back.
    pub period: usize,
}

impl Cycle {
    /// The earliest time that is like `time`.
    pub(crate) fn fold(self, time: usize) -> usize {
        time.checked_sub(self.start).map_or(time, |beyond| self.start + beyond % self.period)
    }
}

/// The states of a run from time 0, and the actions and choices between them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trace {
    pub states: Vec<Vec<i64>>,
    /// For each tick, a row of equal width for each agent.
    pub actions: Vec<Vec<i64>>,
    pub choices: Vec<Vec<u64>>,
    /// If set, the last state is that of this time again, and the run repeats from there.
    pub cycle_start: Option<usize>,
}

impl Trace {
    pub fn starting(state: &[i64]) -> Self {
        Self {
            states: vec![state.to_vec()],
            actions: Vec::new(),
            choices: Vec::new(),
            cycle_start: None,
        }
    }

    /// Adds the tick that the machine has just run.
    pub fn push(&mut self, machine: &Machine) {
        self.states.push(machine.state.clone());
        self.actions.push(machine.actions.clone());
        self.choices.push(machine.choices.clone());
    }

    /// The time of the last state.
    pub fn last_time(&self) -> usize {
        self.actions.len()
    }

    /// The recorded time that stands for `time`, unless the record stops before it.
    pub fn fold(&self, time: usize) -> Option<usize> {
        match self.cycle_start {
            Some(start) => Some(Cycle { start, period: self.last_time() - start }.fold(time)),
            None => (time <= self.last_time()).then_some(time),
        }
    }

    /// The point of this run at a time.
    pub fn point(&self, plans: &Plans, time: usize) -> Option<Point> {
        let (instance, time) = (&*plans.instance, self.fold(time)?);
        let first = if instance.keeps_history() { 0 } else { time };
        let start = &self.states[first];
        let mut point: Point = cells(instance, start, 0..start.len()).collect();
        for time in first..time {
            point.extend(&self.choices[time]);
            point.extend(cells(instance, &self.states[time + 1], plans.outcomes.iter().copied()));
        }
        Some(point)
    }

    /// The run up to a time.
    pub fn until(&self, time: usize) -> Self {
        let times = || (0..=time).map_while(|time| self.fold(time));
        let ticks = || times().take(time).take_while(|&time| time < self.last_time());
        Self {
            states: times().map(|time| self.states[time].clone()).collect(),
            actions: ticks().map(|time| self.actions[time].clone()).collect(),
            choices: ticks().map(|time| self.choices[time].clone()).collect(),
            cycle_start: None,
        }
    }
}
