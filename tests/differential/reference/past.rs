//! The operators of the past. Each has one value that sums up all that came before.
//!
//! For a spec, the nodes are copied once for each such value that a run can bring to them. Programs
//! and `fair` conditions shape the runs themselves, so there the value is kept with the state.

use std::collections::BTreeMap;

use kbp_model::tree::{ExprKind, Past};

use super::expression::{Context, Eval, caught};
use super::findings::Findings;
use super::graph::Node;
use super::labelling::Labelling;
use super::points::Obstacle;
use super::scope::Closure;
use super::value::Value;

/// An operator's value now, and what it hands on to the next time.
pub struct Moment {
    pub value: Value,
    pub memory: Value,
}

/// The values of an operator's arguments at one time.
pub fn arguments<'a>(context: Context<'_, 'a>, operator: &Closure<'a>) -> Eval<'a, Vec<Value>> {
    let arguments = match &operator.expr.kind {
        ExprKind::Past(_, only) => vec![only],
        ExprKind::Since(lasting, start) => vec![lasting, start],
        _ => unreachable!("nothing else has a memory"),
    };
    let value =
        |expr| Ok(caught(context.value(expr, &operator.scope))?.unwrap_or_else(Value::Faulty));
    arguments.into_iter().map(|argument| value(&**argument)).collect()
}

/// At time 0, `memory` is [`Value::Unset`]. A fault at any time that is looked at counts.
pub fn moment(operator: &Closure, memory: &Value, now: &[Value]) -> Moment {
    let before = (*memory != Value::Unset).then_some(memory);
    let earlier = || before.unwrap_or(&now[0]).clone();
    let summed_up = |holds: fn(Option<bool>, &[bool]) -> bool| {
        let faults = Findings::union(now.iter().chain(before).map(Value::findings));
        let is_true = |value: &Value| *value == Value::Bool(true);
        let truths = Vec::from_iter(now.iter().map(is_true));
        Value::from(faults.faults_or(holds(before.map(is_true), &truths)))
    };
    let value = match operator.expr.kind {
        ExprKind::Past(Past::Previous, _) => {
            return Moment { value: earlier(), memory: now[0].clone() };
        }
        ExprKind::Past(Past::Initially, _) => earlier(),
        ExprKind::Past(Past::Once, _) => summed_up(|held, now| now[0] || held == Some(true)),
        ExprKind::Past(Past::Historically, _) => {
            summed_up(|held, now| now[0] && held != Some(false))
        }
        _ => summed_up(|held, now| now[1] || now[0] && held == Some(true)),
    };
    Moment { memory: value.clone(), value }
}

impl<'a> Labelling<'_, 'a> {
    pub fn past(&mut self, operator: &Closure<'a>) -> Result<Vec<Value>, Obstacle> {
        let now = self.at_every_node(|context| arguments(context, operator))?;
        if self.is_of_one_time {
            let hidden = &self.points.hidden;
            let Some(at) = hidden.remembered.iter().position(|known| known == operator) else {
                self.lacking = Some(operator.clone());
                return Err(Obstacle::Forgetful);
            };
            let value = |(node, now): (&Node, Vec<Value>)| {
                let state = &self.points.states[self.points.all[node.point].state];
                moment(operator, &hidden.memories(state)[at], &now).value
            };
            return Ok(self.nodes.iter().zip(now).map(value).collect());
        }
        let later =
            |node: usize, memory: &Value, _| vec![moment(operator, memory, &now[node]).memory];
        let origins = self.unfold(Value::Unset, later)?;
        Ok(origins
            .iter()
            .map(|(node, memory)| moment(operator, memory, &now[*node]).value)
            .collect())
    }

    /// Lets each node know the actions of the tick that led to it.
    pub fn recall_actions(&mut self) -> Result<(), Obstacle> {
        if self.is_of_one_time {
            return Err(Obstacle::Forgetful);
        }
        let (all, points) =
            (&self.points.all, Vec::from_iter(self.nodes.iter().map(|it| it.point)));
        let origins = self.unfold(None, |node, _, next| {
            let moves = all[points[node]].moves.iter().filter(|it| it.1 == points[next]);
            moves.map(|&(action, _)| Some(action)).collect()
        })?;
        self.nodes.iter_mut().zip(origins).for_each(|(node, origin)| node.arrival = origin.1);
        self.has_arrivals = true;
        Ok(())
    }

    /// Follows all runs from time 0, and copies each node once for each memory that they bring to
    /// it. The times go on until those pairs repeat. Gives each copy's original and memory.
    fn unfold<T: Clone + Ord>(
        &mut self,
        start: T,
        later: impl Fn(usize, &T, usize) -> Vec<T>,
    ) -> Result<Vec<(usize, T)>, Obstacle> {
        let starts = (0..self.nodes.len()).filter(|&node| self.nodes[node].time == 0);
        let mut layer = Vec::from_iter(starts.map(|node| (node, start.clone())));
        let (mut copies, mut origins) = (Vec::new(), Vec::new());
        let (mut firsts, mut histories) = (BTreeMap::new(), BTreeMap::new());
        for time in 0.. {
            let (first, is_last) = (copies.len(), Some(time) == self.last_time);
            firsts.insert(layer.clone(), first);
            let following = |(node, memory): &(usize, T)| {
                let successors = self.nodes[*node].successors.iter().filter(|_| !is_last);
                let each = |&next| later(*node, memory, next).into_iter().map(move |it| (next, it));
                Vec::from_iter(successors.flat_map(each))
            };
            let successors = Vec::from_iter(layer.iter().map(following));
            let mut next_layer = successors.concat();
            next_layer.sort_unstable();
            next_layer.dedup();
            let again = firsts.get(&next_layer).copied();
            let next_first = again.unwrap_or(first + layer.len());
            for ((node, memory), successors) in layer.into_iter().zip(successors) {
                let number = |next| next_first + next_layer.binary_search(next).expect("a copy");
                let successors = if is_last {
                    vec![copies.len()]
                } else {
                    successors.iter().map(number).collect()
                };
                let (original, fresh) = (&self.nodes[node], histories.len());
                let history =
                    *histories.entry((time, original.history, memory.clone())).or_insert(fresh);
                copies.push(Node { time, history, successors, ..original.clone() });
                origins.push((node, memory));
            }
            if copies.len() > self.most_nodes() {
                return Err(Obstacle::TooLarge);
            }
            if is_last || again.is_some() {
                break;
            }
            layer = next_layer;
        }
        self.nodes = copies;
        self.splits += 1;
        Ok(origins)
    }
}
