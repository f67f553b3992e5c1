//! The operators of the future and of the past, and where each may stand.

use super::effects::Effect;
use super::knowledge::NO_UNIQUE_IMPLEMENTATION;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::{Graph, NodeId, Op};
use crate::limits;
use crate::source::{Diagnostic, Span};
use crate::tree::{Expr, Modality, Past};

impl<'s> Unroller<'s> {
    fn allow_temporal(&mut self, keyword: &str, span: Span) -> Option<()> {
        self.effects.push(Effect::Varies(span));
        let (message, help) = match self.context {
            Context::Spec | Context::Declaration => return Some(()),
            Context::Step(_) => (
                format!(
                    "a step cannot use `{keyword}`, which speaks of time to come: {NO_UNIQUE_IMPLEMENTATION}"
                ),
                "test the present state; temporal operators stand only in specs",
            ),
            _ => (
                format!("`{keyword}` speaks of time to come, and stands only in specs"),
                "state it in a `spec`, which is checked on the implementation",
            ),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    pub(super) fn ticks(&mut self, ticks: Option<&'s Expr>) -> Option<usize> {
        ticks.map_or(Some(1), |ticks| self.static_count(ticks, "a number of ticks"))
    }

    pub(super) fn next(
        &mut self,
        ticks: Option<&'s Expr>,
        fact: &'s Expr,
        span: Span,
    ) -> Option<NodeId> {
        self.allow_temporal("next", span)?;
        let ticks = self.ticks(ticks)?;
        let mark = self.effects.len();
        let fact = self.scalar(fact)?;
        if ticks.saturating_add(self.graph[fact].lookahead) > limits::STEPS {
            let message = format!("this looks more than {} ticks ahead", limits::STEPS);
            return self
                .refuse(Diagnostic::new(span, message).help("use `always` or `eventually`"));
        }
        self.map_faults(mark, |this, fault| fault.when = this.graph.next(ticks, fault.when));
        Some(self.graph.next(ticks, fact))
    }

    /// `eventually(fact)`, or `always(fact)`.
    pub(super) fn sometime(&mut self, once: bool, fact: &'s Expr, span: Span) -> Option<NodeId> {
        self.allow_temporal(if once { "eventually" } else { "always" }, span)?;
        let mark = self.effects.len();
        let fact = self.scalar(fact)?;
        self.map_faults(mark, |this, fault| fault.when = this.graph.eventually(fault.when));
        Some(if once { self.graph.eventually(fact) } else { self.graph.always(fact) })
    }

    pub(super) fn until(&mut self, before: &'s Expr, goal: &'s Expr, span: Span) -> Option<NodeId> {
        self.allow_temporal("until", span)?;
        let mark = self.effects.len();
        let (before, goal) = (self.scalar(before), self.scalar(goal));
        self.map_faults(mark, |this, fault| fault.when = this.graph.eventually(fault.when));
        Some(self.graph.until(before?, goal?))
    }

    pub(super) fn modal(
        &mut self,
        modality: Modality,
        fact: &'s Expr,
        span: Span,
    ) -> Option<NodeId> {
        self.allow_temporal(modality.keyword(), span)?;
        let mark = self.effects.len();
        let fact = self.scalar(fact)?;
        self.map_faults(mark, |this, fault| {
            // The fault lies on another run, unless it is one of the present.
            if this.graph[fault.when].temporal {
                fault.world.get_or_insert(fault.when);
            }
            fault.when = this.graph.can(fault.when);
        });
        Some(match modality {
            Modality::Can => self.graph.can(fact),
            Modality::Must => self.graph.must(fact),
        })
    }

    /// Refuses the past where it may not stand.
    pub(super) fn allow_past(&mut self, keyword: &str, span: Span) -> Option<()> {
        self.effects.push(Effect::Varies(span));
        let (message, help) = match self.context {
            Context::Spec | Context::Fair | Context::Declaration => return Some(()),
            Context::Step(_) => {
                let message = format!(
                    "outside knowledge a step cannot use `{keyword}`, which speaks of the past"
                );
                let help = "keep what the agent needs in a `var` of its own, set with `next`; \
                            or ask what it knows, inside `knows(…)`";
                self.refuse_outside_knowledge(Diagnostic::new(span, message).help(help));
                return Some(());
            }
            Context::Transition => (
                format!("`transition` cannot use `{keyword}`, which speaks of the past"),
                "keep what it needs in a `var` of the environment",
            ),
            Context::Init | Context::OwnInit(_) => (
                format!("`init` cannot use `{keyword}`: at time 0 there is no past"),
                "state what holds at time 0",
            ),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    /// Evaluates what stands inside an operator of the past. `reach` says at which times.
    fn earlier(
        &mut self,
        keyword: &str,
        expr: &'s Expr,
        reach: fn(&mut Graph, NodeId) -> NodeId,
    ) -> Option<Value> {
        let mark = self.effects.len();
        let value = self.whole(expr);
        let mut roots = value.as_ref().map(Value::cells).unwrap_or_default();
        self.map_faults(mark, |_, fault| roots.push(fault.when));
        let cone = self.graph.cone(roots, |node| node.temporal || node.epistemic);
        self.charge(cone.len() / 16, expr.span)?;
        if cone.iter().any(|&id| self.graph[id].op.is_temporal() || self.graph[id].op == Op::Can) {
            let message =
                format!("`{keyword}` speaks of the past, and can hold no future operator");
            let help = "put the future outside, as in `always(p ==> once(q))`; \
                        for an action, write `did` in place of `does`";
            return self.refuse(Diagnostic::new(expr.span, message).help(help));
        }
        self.map_faults(mark, |this, fault| fault.when = reach(&mut this.graph, fault.when));
        value.filter(|value| !value.has_agents())
    }

    pub(super) fn past(&mut self, past: Past, value: &'s Expr, span: Span) -> Option<Value> {
        type Operator = fn(&mut Graph, NodeId) -> NodeId;
        let (operator, reach): (Operator, Operator) = match past {
            Past::Initially => (Graph::initially, Graph::initially),
            Past::Previous => (Graph::previous, Graph::previous),
            Past::Once => (Graph::once, Graph::once),
            Past::Historically => (Graph::historically, Graph::once),
        };
        self.allow_past(past.keyword(), span)?;
        let value = self.earlier(past.keyword(), value, reach)?;
        Some(value.map(&mut |cell| operator(&mut self.graph, cell)))
    }

    pub(super) fn since(&mut self, after: &'s Expr, start: &'s Expr, span: Span) -> Option<NodeId> {
        self.allow_past("since", span)?;
        let [after, start] = [after, start].map(|it| self.earlier("since", it, Graph::once));
        Some(self.graph.since(after?.node()?, start?.node()?))
    }
}
