//! Emitting an action, and asking which one an agent takes or took.

use super::effects::Effect;
use super::knowledge::NO_UNIQUE_IMPLEMENTATION;
use super::statements::{Once, Outcome, repeated};
use super::value::{Form, Value};
use super::{Context, Unroller};
use crate::graph::{NodeId, Op};
use crate::instance::FaultKind;
use crate::layout::{AgentId, Interval};
use crate::source::{Diagnostic, Span};
use crate::tree::{Expr, ExprKind, Name};

impl<'s> Unroller<'s> {
    pub(super) fn action_named(&self, agent: AgentId, action: &Name) -> Option<usize> {
        self.layout.agents[agent].actions.iter().position(|declared| declared.0 == action.text)
    }

    pub(super) fn emit(
        &mut self,
        action: &Name,
        payload: &'s [Expr],
        path: NodeId,
        span: Span,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let agent = self.own_agent()?;
        let position = self.action_named(agent, action)?;
        let types = self.layout.agents[agent].payloads[position].clone();
        if let Some(earlier) = outcome.once(Once::Emit, span) {
            let message = "an agent emits at most one action in a step, and a path reaches this `emit` after another";
            let help =
                "make them arms of one `if … else` or `choose`, or compute the payload first";
            let diagnostic = Diagnostic::new(span, message).help(help);
            self.report(repeated(diagnostic, earlier, "the first `emit`"));
        }
        (types.len() == payload.len()).then_some(())?;
        let values =
            types.iter().zip(payload).enumerate().map(|(at, (ty, expr))| match expr.kind {
                ExprKind::Any if types.len() == 1 => self.any(ty, &action.text, path, expr.span),
                ExprKind::Any => self.any(ty, &format!("{}.{at}", action.text), path, expr.span),
                _ => self.fitted(expr, ty, FaultKind::Payload),
            });
        let values = values.collect::<Vec<_>>().into_iter().collect::<Option<Vec<_>>>()?;
        outcome.emits.push((path, position, values.iter().flat_map(Value::cells).collect()));
        Some(())
    }

    /// Refuses a test of this tick's actions where none may stand.
    pub(super) fn allow_action(&mut self, span: Span) -> Option<()> {
        self.effects.push(Effect::Varies(span));
        let (message, help) = match self.context {
            Context::Transition | Context::Declaration => return Some(()),
            Context::Step(_) => (
                format!("a step cannot test this tick's actions: {NO_UNIQUE_IMPLEMENTATION}"),
                "record the action in a variable in `transition`, and test that variable",
            ),
            Context::Spec => (
                "`.action` can be matched only in `transition`".to_owned(),
                "write `Agent.does(Action)`, or `exists(v in Type, Agent.does(Action(v)) && …)`",
            ),
            Context::Fair => (
                "a `fair` condition cannot test this tick's actions".to_owned(),
                "test those of the last tick: `Agent.did(Action)`",
            ),
            Context::Init | Context::OwnInit(_) => (
                "an action can be tested only in `transition`".to_owned(),
                "record the action in a variable in `transition`, and test that variable",
            ),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    /// The values of a payload, from its cells.
    fn payload(&self, agent: AgentId, action: usize, cells: Vec<NodeId>) -> Vec<Value> {
        let (types, mut cells) = (&self.layout.agents[agent].payloads[action], cells.into_iter());
        types.iter().map(|ty| Value::read(ty, &mut cells)).collect()
    }

    fn action_tag(&mut self, agent: AgentId) -> NodeId {
        let high = self.layout.agents[agent].actions.len() as i64;
        self.graph.node(Op::Action(agent), &[], Interval { low: 0, high })
    }

    /// The payload of an action in this tick, should the agent take it.
    fn present_payload(&mut self, agent: AgentId, action: usize) -> Vec<Value> {
        let cells = self.layout.agents[agent].actions[action].1.iter().enumerate();
        let cells =
            cells.map(|(at, ty)| self.graph.node(Op::Payload(agent, action, at), &[], ty.range));
        let cells = cells.collect();
        self.payload(agent, action, cells)
    }

    /// `agent.action`.
    pub(super) fn action_of(&mut self, agent: &'s Expr, span: Span) -> Option<Value> {
        self.allow_action(span)?;
        let agent = self.agent(agent)?;
        let mut parts = vec![Value::integer(self.action_tag(agent)), Value::Absent];
        for action in 0..self.layout.agents[agent].actions.len() {
            parts.push(Value::fields(self.present_payload(agent, action)));
        }
        Some(Value::compound(Form::Action(agent), parts))
    }

    /// Whether an action is `taken`, with the `wanted` payload if one is given.
    fn is_taken_with(
        &mut self,
        taken: NodeId,
        payload: &[Value],
        wanted: Option<&'s [Expr]>,
    ) -> Option<NodeId> {
        let mut all = vec![taken];
        for (value, expr) in payload.iter().zip(wanted.unwrap_or_default()) {
            let wanted = self.whole(expr)?;
            self.same_shape(value, &wanted, "the payload and the value", expr.span)?;
            all.push(self.equal(value, &wanted));
        }
        Some(self.graph.and(all))
    }

    pub(super) fn does(
        &mut self,
        agent: &'s Expr,
        action: &Name,
        wanted: Option<&'s [Expr]>,
        span: Span,
    ) -> Option<NodeId> {
        if self.context == Context::Spec {
            let mark = self.effects.len();
            let did = self.did(agent, action, wanted, span)?;
            self.map_faults(mark, |this, fault| fault.when = this.graph.next(1, fault.when));
            return Some(self.graph.next(1, did));
        }
        self.allow_action(span)?;
        let agent = self.agent(agent)?;
        let action = self.action_named(agent, action)?;
        let (tag, payload) = (self.action_tag(agent), self.present_payload(agent, action));
        let taken = self.graph.is(tag, action as i64 + 1);
        self.is_taken_with(taken, &payload, wanted)
    }

    pub(super) fn did(
        &mut self,
        agent: &'s Expr,
        action: &Name,
        wanted: Option<&'s [Expr]>,
        span: Span,
    ) -> Option<NodeId> {
        self.allow_past("did", span)?;
        let agent = self.agent(agent)?;
        let action = self.action_named(agent, action)?;
        let actions = &self.layout.agents[agent].actions;
        let (taken, cells) = self.graph.did(agent, actions.len(), action, &actions[action].1);
        let payload = self.payload(agent, action, cells);
        self.is_taken_with(taken, &payload, wanted)
    }
}
