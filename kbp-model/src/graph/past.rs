//! Constructors for the operators that speak of the past.
//!
//! Each is the present, combined with a [`Register`]. No argument may depend on the rest of the
//! run, or on a choice.

use super::{Graph, NodeId, Op, Register};
use crate::layout::{AgentId, Interval, Scalar};

impl Graph {
    /// `initially(a)`.
    pub fn initially(&mut self, a: NodeId) -> NodeId {
        let first = self.register(Register::First, &[a], self[a].range);
        self.after_start(first, a)
    }

    /// `previous(a)`.
    pub fn previous(&mut self, a: NodeId) -> NodeId {
        let delayed = self.delayed(a, self[a].range.low);
        self.after_start(delayed, a)
    }

    /// `since(a, b)`.
    pub fn since(&mut self, a: NodeId, b: NodeId) -> NodeId {
        if a == NodeId::FALSE || a == b || self.value(b).is_some() {
            return b;
        }
        let held = self.register(Register::Since, &[a, b], Interval::BOOL);
        let still_holds = self.and([held, a]);
        self.or([b, still_holds])
    }

    /// `once(a)`.
    pub fn once(&mut self, a: NodeId) -> NodeId {
        self.since(NodeId::TRUE, a)
    }

    /// `historically(a)`.
    pub fn historically(&mut self, a: NodeId) -> NodeId {
        let fails = self.not(a);
        let has_failed = self.once(fails);
        self.not(has_failed)
    }

    /// Whether an agent with so many `actions` took the one at position `action` in the tick that
    /// led here, and the payload if it did.
    pub fn did(
        &mut self,
        agent: AgentId,
        actions: usize,
        action: usize,
        payload: &[Scalar],
    ) -> (NodeId, Vec<NodeId>) {
        let tag = self.node(Op::Action(agent), &[], Interval { low: 0, high: actions as i64 });
        let does = self.is(tag, action as i64 + 1);
        let cells = payload.iter().enumerate().map(|(at, Scalar { range, .. })| {
            let cell = self.node(Op::Payload(agent, action, at), &[], *range);
            let blank = self.constant(range.low);
            let sent = self.ite(does, cell, blank);
            self.delayed(sent, range.low)
        });
        let cells = cells.collect();
        (self.delayed(does, 0), cells)
    }

    fn delayed(&mut self, a: NodeId, start: i64) -> NodeId {
        let range = self[a].range.hull(Interval { low: start, high: start });
        self.register(Register::Delayed(start), &[a], range)
    }

    /// Knowledge ranges over other runs in a program than in a spec, so the two must not share a
    /// register that holds some. A program's has one more argument, which means nothing.
    fn register(&mut self, register: Register, args: &[NodeId], range: Interval) -> NodeId {
        let is_apart = self.is_in_program && args.iter().any(|&arg| self[arg].epistemic);
        let args: Vec<_> = args.iter().copied().chain(is_apart.then_some(NodeId::TRUE)).collect();
        self.node(Op::Past(register), &args, range)
    }

    /// `at_start` at time 0, and otherwise `later`.
    pub(super) fn after_start(&mut self, later: NodeId, at_start: NodeId) -> NodeId {
        if later == at_start {
            return later;
        }
        let has_started = self.delayed(NodeId::TRUE, 0);
        self.ite(has_started, later, at_start)
    }
}
