//! The points of a system, one layer for each time, built as in section 4 of the paper.
//!
//! Prefixes of runs that end in the same state, and leave every agent in the same local state,
//! have the same futures and the same knowledge. One point stands for all of them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, Range};

use kbp_model::tree::View;

use super::expression::{Context, Eval, all, caught, certain};
use super::findings::Findings;
use super::hidden::Hidden;
use super::initial::initial_states;
use super::labelling::Labelling;
use super::model::{Agent, Model};
use super::past;
use super::program::Position;
use super::scope::Scope;
use super::statement::{Effect, run};
use super::value::{Action, Value, product};
use super::{Cycle, Fault};

/// Why there are no further points.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Fault(Fault),
    TooLarge,
    /// States have to remember more of the past than they do. This never leaves the reference.
    Forgetful,
}

impl Obstacle {
    pub fn fault(time: usize, faults: Findings) -> Self {
        Self::Fault(Fault { time, kinds: faults.kinds() })
    }
}

/// Numbers things in the order in which they turn up.
#[derive(Default)]
pub struct Numbering<T> {
    numbers: BTreeMap<T, usize>,
    items: Vec<T>,
}

impl<T: Clone + Ord> Numbering<T> {
    fn number(&mut self, item: T) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

impl<T> Index<usize> for Numbering<T> {
    type Output = T;

    fn index(&self, number: usize) -> &T {
        &self.items[number]
    }
}

pub struct Point {
    /// In a system that never ends, the first of the times that this point stands for.
    pub time: usize,
    pub state: usize,
    /// The number of each agent's local state; then again under the specs' view, if that differs.
    pub local_states: Vec<usize>,
    /// Each joint action, with a point that it can lead to.
    pub moves: Vec<(usize, usize)>,
    /// Which of the `fair` conditions hold.
    pub fair: Vec<bool>,
    /// What can go wrong in the tick that leaves it.
    pub faults: Findings,
}

impl Point {
    fn new(time: usize, state: usize, local_states: Vec<usize>) -> Self {
        Self { time, state, local_states, moves: vec![], fair: vec![], faults: Findings::NONE }
    }
}

/// States with more memories than this are not worth the wait.
const MAX_MEMORIES: usize = 24;

/// Joint actions, each with a state that it can lead to.
type Successors = BTreeSet<(usize, usize)>;

#[derive(Default)]
pub struct Points<'a> {
    pub hidden: Hidden<'a>,
    pub all: Vec<Point>,
    pub layers: Vec<Range<usize>>,
    pub cycle: Option<Cycle>,
    pub states: Numbering<Vec<Value>>,
    pub joint_actions: Numbering<Vec<Option<Action>>>,
    pub max_points: usize,
    /// What an agent retains of the past, and what it observes.
    local_states: Numbering<(Option<usize>, Vec<Value>)>,
    /// The results of the transition for a time, a state and a joint action.
    transitions: BTreeMap<(usize, usize, usize), Vec<Vec<Value>>>,
}

impl<'a> Points<'a> {
    /// The points of time 0.
    pub fn initial(
        model: &Model<'a>,
        mut hidden: Hidden<'a>,
        max_points: usize,
    ) -> Result<Self, Obstacle> {
        let start = hidden.start(model);
        let mut points = Self { hidden, max_points, ..Self::default() };
        for state in initial_states(model, max_points)? {
            let state = points.states.number([state, start.clone()].concat());
            let local_states = points.local_states_at(model, state, None);
            points.all.push(Point::new(0, state, local_states));
        }
        points.layers.push(0..points.all.len());
        Ok(points)
    }

    pub fn layer(&self, time: usize) -> Range<usize> {
        let time = match self.cycle {
            Some(Cycle { start, period }) if time >= start => start + (time - start) % period,
            _ => time,
        };
        self.layers[time].clone()
    }

    /// Adds layers until there is one for `time`, or they repeat.
    pub fn reach(&mut self, model: &Model<'a>, time: usize) -> Result<(), Obstacle> {
        while self.cycle.is_none() && self.layers.len() <= time {
            match self.advance(model) {
                Err(Obstacle::Forgetful) if self.hidden.remembered.len() > MAX_MEMORIES => {
                    return Err(Obstacle::TooLarge);
                }
                Err(Obstacle::Forgetful) => {
                    *self = Self::initial(model, self.hidden.clone(), self.max_points)?
                }
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn advance(&mut self, model: &Model<'a>) -> Result<(), Obstacle> {
        let time = self.layers.len() - 1;
        let successors = self.tick(model, time)?;
        if model.end.is_none()
            && let Some(start) = self.earlier_time_like(&successors, time + 1)
        {
            self.cycle = Some(Cycle { start, period: time + 1 - start });
            let earlier: BTreeMap<_, _> =
                self.layer(start).map(|p| (self.all[p].state, p)).collect();
            for (point, successors) in self.layer(time).zip(successors) {
                let moves = successors.into_iter().map(|(action, state)| (action, earlier[&state]));
                self.all[point].moves = moves.collect();
            }
            return Ok(());
        }

        let first = self.all.len();
        let mut layer = Numbering::default();
        let mut moves = vec![Vec::new(); successors.len()];
        for ((point, successors), moves) in self.layer(time).zip(successors).zip(&mut moves) {
            for (action, state) in successors {
                let local_states = self.local_states_at(model, state, Some(point));
                moves.push((action, first + layer.number((state, local_states))));
            }
            if first + layer.items.len() > self.max_points {
                return Err(Obstacle::TooLarge);
            }
        }
        self.layer(time).zip(moves).for_each(|(point, moves)| self.all[point].moves = moves);
        for (state, local_states) in layer.items {
            self.all.push(Point::new(time + 1, state, local_states));
        }
        self.layers.push(first..self.all.len());
        Ok(())
    }

    /// A time before `time` that has just these states.
    fn earlier_time_like(&self, reached: &[Successors], time: usize) -> Option<usize> {
        let states: BTreeSet<_> = reached.iter().flatten().map(|&(_, state)| state).collect();
        let states_at = |time| self.layer(time).map(|point| self.all[point].state).collect();
        (0..time).find(|&earlier| states == states_at(earlier))
    }

    fn local_states_at(
        &mut self,
        model: &Model<'a>,
        state: usize,
        before: Option<usize>,
    ) -> Vec<usize> {
        let before = before.map(|point| &self.all[point]);
        let local_state = |(number, (view, agent)): (usize, (&View, &Agent))| {
            let past = match view {
                View::Recall => before.map(|point| point.local_states[number]),
                View::Clock => before.map(|point| point.time),
                _ => None,
            };
            let observed = agent.observed.iter().map(|&slot| self.states[state][slot].clone());
            self.local_states.number((past, observed.collect()))
        };
        let mut views = vec![model.view, model.spec_view];
        views.dedup();
        let each =
            views.iter().flat_map(|view| model.agents.iter().map(move |agent| (view, agent)));
        each.enumerate().map(local_state).collect()
    }

    /// What can follow each point of the last layer.
    fn tick(&mut self, model: &Model<'a>, time: usize) -> Result<Vec<Successors>, Obstacle> {
        let (hidden, mut labelling) = (&self.hidden, Labelling::of_one_time(model, self, time));
        let found = labelling.at_every_node(|context| {
            let agents = 0..model.agents.len();
            let steps =
                agents.map(|agent| step(context, agent, hidden.position(context.state, agent)));
            let mut memories = Vec::new();
            for (operator, memory) in hidden.remembered.iter().zip(hidden.memories(context.state)) {
                let now = past::arguments(context, operator)?;
                memories.push(past::moment(operator, memory, &now).memory);
            }
            Ok((caught(all(steps))?, fairness(context)?, memories))
        });
        let lacking = labelling.lacking;
        let found = found.inspect_err(|_| match lacking {
            Some(operator) => self.hidden.remembered.push(operator),
            None => self.hidden.keeps_actions = true,
        })?;
        let mut reached = Vec::new();
        for (point, (steps, fair, memories)) in self.layer(time).zip(found) {
            self.all[point].fair = fair.iter().map(|&found| found == Findings::TRUE).collect();
            let mut faults = Findings::union(fair).faults();
            let mut successors = Successors::new();
            match steps {
                Err(more) => faults |= more,
                Ok(steps) => {
                    let mut choices = Vec::new();
                    for (agent, (mut effects, after)) in steps.into_iter().enumerate() {
                        let moved = self.hidden.moved(agent, after);
                        effects
                            .iter_mut()
                            .for_each(|effect| effect.postponed.extend([moved.clone()]));
                        choices.push(effects);
                    }
                    for choice in product(&choices) {
                        faults |= self.follow(model, point, &choice, &memories, &mut successors);
                    }
                }
            }
            self.all[point].faults = faults;
            reached.push(successors);
        }
        let faults = Findings::union(self.layer(time).map(|point| self.all[point].faults));
        if faults.is_faulty() { Err(Obstacle::fault(time, faults)) } else { Ok(reached) }
    }

    /// Runs the transition after one choice by each agent, and then their `next`s.
    fn follow(
        &mut self,
        model: &Model<'a>,
        point: usize,
        choice: &[Effect],
        memories: &[Value],
        successors: &mut Successors,
    ) -> Findings {
        let Point { time, state, .. } = self.all[point];
        let action = self.joint_actions.number(choice.iter().map(|c| c.action.clone()).collect());
        // Without an end there is no `time`, so all times share their transitions.
        let key = (model.end.map_or(0, |_| time), state, action);
        if !self.transitions.contains_key(&key) {
            let actions = &self.joint_actions[action];
            let context = Context { actions, ..Context::new(model, &self.states[state], time) };
            let transition = &model.system.environment.transition;
            match certain(caught(run(context, transition, &Scope::default()))) {
                Ok(effects) => {
                    self.transitions.insert(key, effects.into_iter().map(|e| e.state).collect());
                }
                Err(faults) => return faults,
            }
        }
        for mut next in self.transitions[&key].iter().cloned() {
            for (&slot, value) in choice.iter().flat_map(|effect| &effect.postponed) {
                next[slot] = value.clone();
            }
            self.hidden.arrive(&mut next, action, memories);
            successors.insert((action, self.states.number(next)));
        }
        Findings::NONE
    }
}

/// What each `fair` condition comes to at a point, if they have an effect.
fn fairness<'a>(context: Context<'_, 'a>) -> Eval<'a, Vec<Findings>> {
    let (model, mut findings) = (context.model, Vec::new());
    for each in model.system.environment.fair.iter().filter(|_| model.end.is_none()) {
        for scope in certain(model.statics().instances(&each.binders, &Scope::default())) {
            findings.push(context.findings(&each.expr, &scope)?);
        }
    }
    Ok(findings)
}

/// What an agent may do at a point, and where it stands after that.
fn step<'a>(
    context: Context<'_, 'a>,
    agent: usize,
    position: Position<'a>,
) -> Eval<'a, (Vec<Effect>, Position<'a>)> {
    let (step, after) = position.take_step(context)?;
    let effects = match step {
        Some((block, scope)) => run(context, block, &scope)?,
        None => run(context, &[], &context.model.agents[agent].scope)?,
    };
    Ok((effects.into_iter().collect(), after))
}
