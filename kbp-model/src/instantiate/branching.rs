//! Turns the chart of a program that branches into one step for each time.
//!
//! The agent's position is an internal slot. The step for a time is all the steps that the agent
//! could then be at, each under the condition that its position and its tests lead there.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Unroller;
use super::chart::{Chart, Label, Stop};
use super::programs::endless_phase;
use super::statements::Outcome;
use crate::graph::{NodeId, Op};
use crate::instance::{Fault, Program, Step};
use crate::layout::{AgentId, Interval, SlotId};
use crate::source::Span;
use crate::tree::Phase;

/// Where the steps for all times together would be this many times the chart, one serves them all.
const MOST_COPIES: usize = 4;

/// The labels at which an agent can stand between two ticks.
type Standing = BTreeSet<Label>;

/// A chart, with the labels that come to the same made one.
struct Course<'s> {
    chart: Chart<'s>,
    /// For each label, the one that stands for it as a position.
    resting: Vec<Label>,
    /// The position of an agent that is through.
    through: Label,
}

impl<'s> Course<'s> {
    fn new(mut chart: Chart<'s>) -> Self {
        let through = chart.stops.len();
        chart.stops.push(Stop::End);
        let mut resting = vec![through; chart.stops.len()];
        for label in chart.within_a_tick(0..through).into_iter().rev() {
            resting[label] = match &chart.stops[label] {
                Stop::End => through,
                Stop::Fork { ways, faults, .. } if faults.is_empty() && ways.len() == 1 => {
                    resting[ways[0].1]
                }
                Stop::Fork { ways, .. } if ways.iter().all(|way| resting[way.1] == through) => {
                    through
                }
                Stop::Step { .. } | Stop::Fork { .. } => label,
            };
        }
        Self { chart, resting, through }
    }

    /// Where an agent stands after the tick in which it comes to a stop, if the tick ends there.
    fn after(&self, label: Label) -> Option<Label> {
        match self.chart.stops[label] {
            Stop::Step { next, .. } => Some(self.resting[next]),
            Stop::End => Some(self.through),
            Stop::Fork { .. } => None,
        }
    }

    /// The most steps on a path, in a chart without loops.
    fn longest_path(&self) -> usize {
        let mut longest = vec![None; self.chart.stops.len()];
        let mut pending = vec![0];
        while let Some(&label) = pending.last() {
            let (own, next) = match self.chart.stops[label] {
                Stop::Step { next, .. } => (1, vec![next]),
                _ => (0, self.chart.ways(label).iter().map(|way| way.1).collect()),
            };
            let before = pending.len();
            pending.extend(next.iter().filter(|&&next| longest[next].is_none()));
            if pending.len() == before {
                longest[label] =
                    Some(own + next.iter().filter_map(|&it| longest[it]).max().unwrap_or(0));
                pending.pop();
            }
        }
        longest[0].unwrap_or(0)
    }

    /// Where the agent can stand at each time, and the time that comes again after the last.
    fn schedule(&self, horizon: Option<usize>) -> (Vec<Standing>, Option<usize>) {
        let (mut times, mut seen) = (Vec::new(), FxHashMap::default());
        let (mut standing, mut work) = (Standing::from([self.resting[0]]), 0);
        while standing.iter().any(|&label| label != self.through) && Some(times.len()) != horizon {
            if let Some(again) = seen.insert(standing.clone(), times.len()) {
                return (times, Some(again));
            }
            let stops = self.chart.within_a_tick(standing.iter().copied());
            work += stops.len();
            if work > MOST_COPIES * self.chart.stops.len() {
                let everywhere = (0..=self.through).filter_map(|label| self.after(label));
                return (vec![everywhere.chain([self.resting[0]]).collect()], Some(0));
            }
            let next = stops.into_iter().filter_map(|label| self.after(label)).collect();
            times.push(std::mem::replace(&mut standing, next));
        }
        (times, None)
    }
}

/// The slot that holds an agent's position, and the value that it has for each label.
struct Position {
    slot: SlotId,
    node: NodeId,
    numbers: BTreeMap<Label, i64>,
}

impl<'s> Unroller<'s> {
    pub(super) fn branching(
        &mut self,
        phases: &'s [Phase],
        agent: AgentId,
        steps: &mut Vec<Step>,
    ) -> Option<Program> {
        let (course, span) = (Course::new(self.chart(phases)?), phases.first()?.span);
        let (times, again) = course.schedule(self.settings.horizon);
        let position = self.position(&course, &times, agent);
        let first = steps.len();
        for standing in &times {
            steps.push(self.merged_step(&course, standing, position.as_ref(), agent, span)?);
        }
        let mut program = Program { steps: (first..steps.len()).collect(), loop_start: again };
        let length = match endless_phase(phases) {
            Some(_) => self.settings.horizon,
            None => Some(course.longest_path()),
        };
        if let Some(length) = length {
            let length = self.fitting_length(length, span)?;
            // A program with a loop lasts as long as the horizon, even if it is through before.
            if again.is_none() && times.len() < length {
                program.steps.push(steps.len());
                steps.push(self.step(Outcome::default(), Vec::new(), agent, span));
            }
            let again = program.loop_start.take().unwrap_or(times.len());
            self.cycle(&mut program, again, length, span)?;
        }
        Some(program)
    }

    /// Makes a slot for the position, unless the time decides it.
    fn position(
        &mut self,
        course: &Course<'s>,
        times: &[Standing],
        agent: AgentId,
    ) -> Option<Position> {
        times.iter().any(|standing| standing.len() > 1).then_some(())?;
        let mut numbers = BTreeMap::from([(course.resting[0], 0)]);
        let under_way = times.iter().flatten().filter(|&&label| label != course.through);
        for &label in under_way.chain([&course.through]) {
            let next = numbers.len() as i64;
            numbers.entry(label).or_insert(next);
        }
        let range = Interval { low: 0, high: numbers.len() as i64 - 1 };
        let layout = Arc::make_mut(&mut self.layout);
        let slot = layout.add_internal("position", Some(agent), range, Some(0));
        layout.agents[agent].position = Some(slot);
        layout.agents[agent].usable.push(slot);
        Some(Position { slot, node: self.graph.node(Op::Slot(slot), &[], range), numbers })
    }

    fn merged_step(
        &mut self,
        course: &Course<'s>,
        standing: &Standing,
        position: Option<&Position>,
        agent: AgentId,
        mut span: Span,
    ) -> Option<Step> {
        let mut arrivals: FxHashMap<Label, Vec<NodeId>> = FxHashMap::default();
        for label in standing {
            let is_there = position
                .filter(|_| standing.len() > 1)
                .map(|it| self.graph.is(it.node, it.numbers[label]));
            arrivals.insert(*label, vec![is_there.unwrap_or(NodeId::TRUE)]);
        }
        let (mut outcome, mut all_tests, mut moves) = (Outcome::default(), Vec::new(), Vec::new());
        for label in course.chart.within_a_tick(standing.iter().copied()) {
            self.charge(1, span)?;
            let reached = self.graph.or(arrivals.remove(&label).unwrap_or_default());
            if reached == NodeId::FALSE {
                continue;
            }
            moves.extend(course.after(label).map(|next| (reached, next)));
            match &course.chart.stops[label] {
                Stop::End => {}
                Stop::Fork { ways, faults, tests } => {
                    for &(taken, next) in ways {
                        arrivals.entry(next).or_default().push(self.graph.and([reached, taken]));
                    }
                    let faults = faults
                        .iter()
                        .map(|it| Fault { when: self.graph.and([reached, it.when]), ..*it });
                    outcome.faults.extend(faults.filter(|fault| fault.when != NodeId::FALSE));
                    all_tests.extend(self.tests_at(tests, reached));
                }
                Stop::Step { block, span: keyword, locals, .. } => {
                    span = *keyword;
                    outcome = self
                        .with_locals(locals, |this| this.run_block(block, reached, span, outcome));
                    all_tests.extend(self.tests_at(&std::mem::take(&mut outcome.tests), reached));
                }
            }
        }
        if let Some(Position { slot, numbers, .. }) = position {
            // A position that has no number lies past the horizon.
            let number = |label| *numbers.get(&label).unwrap_or(&numbers[&course.through]);
            let mut next = None;
            for (reached, label) in moves {
                let number = self.graph.constant(number(label));
                next = Some(next.map_or(number, |next| self.graph.ite(reached, number, next)));
            }
            outcome.nexts.extend(next.map(|next| (*slot, next)));
        }
        Some(self.step(outcome, all_tests, agent, span))
    }
}
