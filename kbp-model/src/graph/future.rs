//! Constructors for the operators that speak of time to come.

use super::{Graph, NodeId, Op};
use crate::layout::Interval;

impl Graph {
    /// `next(ticks, a)`.
    pub fn next(&mut self, ticks: usize, a: NodeId) -> NodeId {
        match self[a].op {
            _ if ticks == 0 => a,
            Op::Next(more) => self.next(ticks + more, self[a].args[0]),
            _ => self.node(Op::Next(ticks), &[a], self[a].range),
        }
    }

    /// `eventually(a)`.
    pub fn eventually(&mut self, a: NodeId) -> NodeId {
        match self[a].op {
            Op::Eventually => a,
            _ => self.node(Op::Eventually, &[a], self[a].range),
        }
    }

    /// `always(a)`.
    pub fn always(&mut self, a: NodeId) -> NodeId {
        let fails = self.not(a);
        let ever = self.eventually(fails);
        self.not(ever)
    }

    /// `until(a, b)`.
    pub fn until(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match a {
            NodeId::TRUE => self.eventually(b),
            _ if a == NodeId::FALSE || a == b || self.value(b).is_some() => b,
            _ => self.node(Op::Until, &[a, b], Interval::BOOL),
        }
    }

    /// `can(a)`.
    pub fn can(&mut self, a: NodeId) -> NodeId {
        if self[a].temporal { self.node(Op::Can, &[a], Interval::BOOL) } else { a }
    }

    /// `must(a)`.
    pub fn must(&mut self, a: NodeId) -> NodeId {
        let fails = self.not(a);
        let can_fail = self.can(fails);
        self.not(can_fail)
    }
}
