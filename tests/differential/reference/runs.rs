//! The system of runs, in printed terms.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::tree::View;

use super::model::{Agent, Model};
use super::points::{Obstacle, Points};
use super::{Cycle, FaultKind};

/// From places, such as `Node[2].seen[0]`, to printed values.
pub type State = BTreeMap<String, String>;

/// From agents to printed actions, such as `Send(3, true)`. Those who do nothing are left out.
pub type JointAction = BTreeMap<String, String>;

/// Stands for all beginnings of runs that have the same futures and the same knowledge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PointId(usize);

/// The beginning of a run, or all of one that ends in a cycle.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Run {
    pub states: Vec<State>,
    /// What is done in each state: in the last one only if the run loops.
    pub actions: Vec<JointAction>,
    /// The index of the state that follows the last.
    pub loops_to: Option<usize>,
}

impl Run {
    pub fn state_at(&self, time: usize) -> &State {
        &self.states[position_at(time, self.states.len(), self.loops_to)]
    }
}

/// Where a sequence that may loop is at some time.
pub fn position_at(time: usize, length: usize, loops_to: Option<usize>) -> usize {
    match loops_to {
        Some(start) if time >= start => start + (time - start) % (length - start),
        _ => time,
    }
}

/// A [`Run`] as a sequence of points, unrolled until those repeat too.
pub(super) struct Path {
    pub points: Vec<usize>,
    /// The joint action that leaves each point, where the run has one.
    pub actions: Vec<usize>,
    pub loops_to: Option<usize>,
}

/// Methods take `&mut self` when they may have to add points past the end.
pub struct Runs<'t> {
    pub(super) model: Model<'t>,
    pub(super) points: Points<'t>,
}

impl Runs<'_> {
    /// The length of the longest program; `None` if the system never ends.
    pub fn end(&self) -> Option<usize> {
        self.model.end
    }

    /// Present just if the system never ends.
    pub fn cycle(&self) -> Option<Cycle> {
        self.points.cycle
    }

    /// The end, or else the time at which the cycle has come round once.
    pub fn steps(&self) -> usize {
        self.end().or(self.cycle().map(|cycle| cycle.start + cycle.period)).expect("one of the two")
    }

    pub fn agents(&self) -> Vec<String> {
        self.model.agents.iter().map(|agent| agent.name.clone()).collect()
    }

    /// The places that an agent observes, its own variables among them.
    pub fn observed(&self, agent: &str) -> BTreeSet<String> {
        self.print_places(&self.agent(agent).observed)
    }

    /// The environment's places that an agent observes or reads.
    pub fn inputs(&self, agent: &str) -> BTreeSet<String> {
        self.print_places(&self.agent(agent).inputs)
    }

    /// How many states there are at each time from 0 to `steps()`.
    pub fn state_counts(&self) -> Vec<usize> {
        (0..=self.steps()).map(|time| self.state_count(time)).collect()
    }

    /// For any time up to the end.
    pub fn state_count(&self, time: usize) -> usize {
        let declared = |state| &self.points.states[state][..self.model.slots.len()];
        BTreeSet::from_iter(self.state_numbers(time).into_iter().map(declared)).len()
    }

    /// For any time up to the end.
    pub fn states(&self, time: usize) -> BTreeSet<State> {
        self.state_numbers(time).into_iter().map(|state| self.print_state(state)).collect()
    }

    /// The ticks that leave any time before the end.
    pub fn transitions(&self, time: usize) -> BTreeSet<(State, JointAction, State)> {
        let all = &self.points.all;
        let mut ticks = BTreeSet::new();
        for point in &all[self.points.layer(time)] {
            ticks.extend(
                point.moves.iter().map(|&(action, to)| (point.state, action, all[to].state)),
            );
        }
        let print = |(from, action, to)| {
            (self.print_state(from), self.print_action(action), self.print_state(to))
        };
        ticks.into_iter().map(print).collect()
    }

    /// All runs from time 0 to `steps()`, unless there are more than `max_runs`.
    pub fn whole_runs(&self, max_runs: usize) -> Option<BTreeSet<Run>> {
        let all = &self.points.all;
        let mut paths: Vec<_> = self.points.layer(0).map(|point| (vec![point], vec![])).collect();
        for _ in 0..self.steps() {
            let mut longer = Vec::new();
            for (points, actions) in &paths {
                for &(action, next) in &all[points[points.len() - 1]].moves {
                    longer
                        .push(([points, &[next][..]].concat(), [actions, &[action][..]].concat()));
                }
                if longer.len() > max_runs {
                    return None;
                }
            }
            paths = longer;
        }
        let print = |(points, actions): (Vec<usize>, Vec<usize>)| Run {
            states: points.into_iter().map(|point| self.print_state(all[point].state)).collect(),
            actions: actions.into_iter().map(|action| self.print_action(action)).collect(),
            loops_to: None,
        };
        (paths.len() <= max_runs).then(|| paths.into_iter().map(print).collect())
    }

    pub fn starts(&self) -> Vec<(State, PointId)> {
        let start = |point: usize| (self.print_state(self.points.all[point].state), PointId(point));
        self.points.layer(0).map(start).collect()
    }

    /// All that can follow a point before the end.
    pub fn moves(&self, PointId(point): PointId) -> Vec<(JointAction, State, PointId)> {
        let all = &self.points.all;
        let print = |&(action, next): &(usize, usize)| {
            (self.print_action(action), self.print_state(all[next].state), PointId(next))
        };
        all[point].moves.iter().map(print).collect()
    }

    /// Whether an agent stands at the same place in its program at both points.
    pub fn same_position(&self, agent: &str, points: [PointId; 2]) -> bool {
        let agent = self.agents().iter().position(|known| known == agent).expect("an agent");
        let [one, other] = points.map(|PointId(point)| {
            self.points.hidden.position(&self.points.states[self.points.all[point].state], agent)
        });
        one == other
    }

    /// What can go wrong in the tick after this run, if it is one.
    pub fn faults_after(&mut self, run: &Run) -> Result<Option<BTreeSet<FaultKind>>, Obstacle> {
        if let Err(Obstacle::TooLarge) = self.points.reach(&self.model, run.states.len()) {
            return Err(Obstacle::TooLarge);
        }
        let Some(path) = self.path(run)? else { return Ok(None) };
        Ok(path.points.last().map(|&point| self.points.all[point].faults.kinds()))
    }

    /// Whether the system can do this, fairly or not. The run may go on past the end.
    pub fn is_run(&mut self, run: &Run) -> Result<bool, Obstacle> {
        Ok(self.path(run)?.is_some())
    }

    /// Whether the agents, with their views pooled, cannot tell two runs apart at the given times.
    pub fn look_alike(
        &self,
        agents: &[impl AsRef<str>],
        (one, time): (&Run, usize),
        (other, other_time): (&Run, usize),
    ) -> bool {
        let places: Vec<_> =
            agents.iter().flat_map(|agent| self.observed(agent.as_ref())).collect();
        let alike = |time, other_time| {
            places
                .iter()
                .all(|place| one.state_at(time)[place] == other.state_at(other_time)[place])
        };
        match self.model.spec_view {
            View::Recall => time == other_time && (0..=time).all(|time| alike(time, time)),
            View::Clock => time == other_time && alike(time, time),
            _ => alike(time, other_time),
        }
    }

    pub(super) fn path(&mut self, run: &Run) -> Result<Option<Path>, Obstacle> {
        let length = run.states.len();
        assert_eq!(run.actions.len() + usize::from(run.loops_to.is_none()), length);
        assert!(run.loops_to.is_none() || self.end().is_none(), "only endless runs loop");
        self.points.reach(&self.model, length - 1)?;

        let shows = |point: usize, position: usize| {
            self.print_state(self.points.all[point].state) == run.states[position]
        };
        let (mut visited, mut actions) = (Vec::new(), Vec::new());
        let mut here = self.points.layer(0).find(|&point| shows(point, 0)).map(|point| (point, 0));
        let loops_to = loop {
            let Some((point, position)) = here else { return Ok(None) };
            if let Some(earlier) = visited.iter().position(|&seen| seen == (point, position)) {
                break Some(earlier);
            }
            visited.push((point, position));
            let following = position_at(position + 1, length, run.loops_to);
            if following == length {
                break None;
            }
            let fits = |&&(action, next): &&(usize, usize)| {
                self.print_action(action) == run.actions[position] && shows(next, following)
            };
            let taken = self.points.all[point].moves.iter().find(fits);
            actions.extend(taken.map(|&(action, _)| action));
            here = taken.map(|&(_, next)| (next, following));
        };
        Ok(Some(Path {
            points: visited.into_iter().map(|(point, _)| point).collect(),
            actions,
            loops_to,
        }))
    }

    fn state_numbers(&self, time: usize) -> BTreeSet<usize> {
        self.points.layer(time).map(|point| self.points.all[point].state).collect()
    }

    fn agent(&self, name: &str) -> &Agent<'_> {
        let found = self.model.agents.iter().find(|known| known.name == name);
        found.unwrap_or_else(|| panic!("there is no agent {name}"))
    }

    fn print_places(&self, slots: &[usize]) -> BTreeSet<String> {
        slots.iter().map(|&slot| self.model.slots[slot].name.clone()).collect()
    }

    fn print_state(&self, state: usize) -> State {
        let slots = self.model.slots.iter().zip(&self.points.states[state]);
        slots.map(|(slot, value)| (slot.name.clone(), self.model.print(value))).collect()
    }

    fn print_action(&self, joint_action: usize) -> JointAction {
        let mut printed = JointAction::new();
        for (agent, action) in
            self.model.agents.iter().zip(&self.points.joint_actions[joint_action])
        {
            let Some(action) = action else { continue };
            let payload: Vec<_> = action.payload.iter().map(|v| self.model.print(v)).collect();
            let text = match payload[..] {
                [] => action.name.clone(),
                _ => format!("{}({})", action.name, payload.join(", ")),
            };
            printed.insert(agent.name.clone(), text);
        }
        printed
    }
}
