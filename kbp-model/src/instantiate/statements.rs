//! Runs the statements of a transition or a step symbolically.
//!
//! There is one store for all branches: an assignment takes effect where its path is the one taken.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::effects::{Deferred, Effect};
use super::names::LocalKind;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::instance::{Fault, FaultKind, Update};
use crate::layout::{Interval, SlotId};
use crate::source::{Diagnostic, Span};
use crate::tree::{Assigned, Block, Condition, Expr, Name, Statement, StatementKind, Type};

/// What a step may do only once on a path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Once {
    Emit,
    Next(SlotId),
}

/// What the statements so far have done, besides changing the store.
#[derive(Default)]
pub(super) struct Outcome {
    pub faults: Vec<Fault>,
    pub tests: Vec<usize>,
    /// Each `emit`: where it is reached, which action, and its payload.
    pub emits: Vec<(NodeId, usize, Vec<NodeId>)>,
    pub nexts: BTreeMap<SlotId, NodeId>,
    done: FxHashMap<Once, Span>,
    done_in_order: Vec<Once>,
}

impl Outcome {
    /// Notes that something is done at `span`, and says where else on this path it is.
    pub fn once(&mut self, what: Once, span: Span) -> Option<Span> {
        let earlier = self.done.get(&what).copied();
        if earlier.is_none() {
            self.done.insert(what, span);
            self.done_in_order.push(what);
        }
        earlier
    }
}

/// What the arms of a branching statement have done, which counts only after the last of them.
type DoneInArms = Vec<(Once, Span)>;

impl<'s> Unroller<'s> {
    pub(super) fn transition(&mut self) -> Update {
        self.enter(Context::Transition);
        let before = self.store.clone();
        let mut outcome = Outcome::default();
        self.block(&self.system.environment.transition, NodeId::TRUE, &mut outcome);
        let after = std::mem::replace(&mut self.store, before);
        let mut assignments = Vec::new();
        for ((variable, old), new) in self.layout.variables.iter().zip(&self.store).zip(&after) {
            let [old, new] =
                [old, new].map(|v| v.as_ref().and_then(Value::cells).unwrap_or_default());
            let cells = variable.slots.clone().zip(old.iter().zip(new));
            assignments.extend(
                cells.filter(|(_, (old, new))| old != new).map(|(slot, (_, &new))| (slot, new)),
            );
        }
        Update { assignments, faults: outcome.faults }
    }

    pub(super) fn block(&mut self, block: &'s [Statement], path: NodeId, outcome: &mut Outcome) {
        if path == NodeId::FALSE {
            return;
        }
        self.scoped(|this| {
            for statement in block {
                this.nested(statement.span, |this| this.statement(statement, path, outcome));
                this.flush(path, outcome);
            }
        });
    }

    pub(super) fn flush(&mut self, path: NodeId, outcome: &mut Outcome) {
        let faults = self.settle_with_tests(path, &mut outcome.tests);
        outcome.faults.extend(faults);
    }

    fn statement(
        &mut self,
        statement: &'s Statement,
        path: NodeId,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let span = statement.span;
        match &statement.kind {
            StatementKind::Assign(place, value) => self.assign(place, value, path, span),
            StatementKind::Next(place, value) => {
                self.assign_next(place, value, path, span, outcome)
            }
            StatementKind::Emit(action, payload) => self.emit(action, payload, path, span, outcome),
            StatementKind::Let(name, ty, value) => {
                self.declare_local(name, ty.as_ref(), value, path, span);
                Some(())
            }
            StatementKind::If(arms, otherwise) => {
                self.branch(arms, otherwise, path, outcome);
                Some(())
            }
            StatementKind::Choose(arms, otherwise) => self.choose(arms, otherwise, path, outcome),
            StatementKind::For(binder, body) => self.for_each(binder, |this| {
                let passes =
                    binder.filter.as_ref().map_or(Some(NodeId::TRUE), |filter| this.scalar(filter));
                this.flush(path, outcome);
                let path = this.graph.and([path, passes.unwrap_or(NodeId::FALSE)]);
                this.block(body, path, outcome);
                true
            }),
        }
    }

    fn declare_local(
        &mut self,
        name: &'s Name,
        ty: Option<&'s Type>,
        value: &'s Assigned,
        path: NodeId,
        span: Span,
    ) {
        let shaped = ty.map(|ty| self.value_type(ty));
        let expr = match value {
            Assigned::Value(expr) => expr,
            Assigned::Any(condition) => {
                let value = shaped.flatten().and_then(|shaped| {
                    let first_choice = self.graph.choices.len();
                    let value = self.any(
                        &shaped,
                        condition.as_ref(),
                        path,
                        span,
                        |this, tried, condition| {
                            this.scoped(|this| {
                                this.bind_varying(name, Some(tried.clone()));
                                this.scalar(condition)
                            })
                        },
                    );
                    self.name_choices(first_choice, &shaped.dims, || name.text.clone());
                    value
                });
                return self.bind_varying(name, value);
            }
        };
        let evaluate = |this: &mut Self| match shaped {
            Some(shaped) => this.fitted(expr, &shaped?, FaultKind::Value),
            None => this.evaluate(expr),
        };
        if self.context != Context::Transition {
            return self.abbreviate(name, expr.span, evaluate);
        }
        // In a transition the value is taken here, so its faults are reached here.
        let Deferred { value, effects } = self.defer(evaluate);
        self.effects.extend(effects.iter().cloned());
        let effects =
            effects.iter().filter(|effect| matches!(effect, Effect::Varies(_))).cloned().collect();
        self.bind(name, Deferred { value, effects }, LocalKind::Other);
    }

    fn arm(&mut self, body: &'s Block, path: NodeId, outcome: &mut Outcome, done: &mut DoneInArms) {
        let mark = outcome.done_in_order.len();
        self.block(body, path, outcome);
        for what in outcome.done_in_order.split_off(mark) {
            done.extend(outcome.done.remove_entry(&what));
        }
    }

    fn last_arm(
        &mut self,
        body: &'s Block,
        path: NodeId,
        outcome: &mut Outcome,
        mut done: DoneInArms,
    ) {
        self.arm(body, path, outcome, &mut done);
        for (what, span) in done {
            outcome.once(what, span);
        }
    }

    fn branch(
        &mut self,
        arms: &'s [(Condition, Block)],
        otherwise: &'s Block,
        mut path: NodeId,
        outcome: &mut Outcome,
    ) {
        // The tests come first: later ones are then read off a store that no arm has touched.
        let mut taken = Vec::new();
        for (condition, body) in arms {
            if path == NodeId::FALSE {
                break;
            }
            let tested = match condition {
                Condition::Test(test) => self.scalar(test).map(|test| (test, Vec::new())),
                Condition::Action { action, agent, .. } => {
                    self.emitted(agent, action, action.span.to(agent.span))
                }
            };
            self.flush(path, outcome);
            // A faulty test could go either way, so that both sides are still checked.
            let (test, payload) = tested.unwrap_or_else(|| (self.undecided(), Vec::new()));
            taken.push((self.graph.and([path, test]), condition, payload, body));
            let fails = self.graph.not(test);
            path = self.graph.and([path, fails]);
        }
        let mut done = DoneInArms::new();
        for (path, condition, payload, body) in taken {
            self.scoped(|this| {
                if let Condition::Action { bindings, .. } = condition {
                    for (at, name) in bindings.iter().enumerate() {
                        let value = payload.get(at).copied().map(Value::Scalar);
                        name.iter().for_each(|name| this.bind_varying(name, value.clone()));
                    }
                }
                this.arm(body, path, outcome, &mut done);
            });
        }
        self.last_arm(otherwise, path, outcome, done);
    }

    fn undecided(&mut self) -> NodeId {
        self.candidates(1, Interval::BOOL, NodeId::TRUE).1[0]
    }

    fn choose(
        &mut self,
        arms: &'s [(Expr, Block)],
        otherwise: &'s Block,
        path: NodeId,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let mut open: Vec<_> = arms
            .iter()
            .map(|(guard, body)| (self.scalar(guard).unwrap_or_else(|| self.undecided()), body))
            .collect();
        self.flush(path, outcome);
        open.retain(|arm| arm.0 != NodeId::FALSE);
        let some = self.graph.or(open.iter().map(|arm| arm.0));
        if open.len() > 1 {
            let reached = self.graph.and([path, some]);
            let (choice, tried) =
                self.candidates(1, Interval { low: 0, high: open.len() as i64 - 1 }, reached);
            let picks = |this: &mut Self, number: NodeId| -> Vec<NodeId> {
                let each = open.iter().enumerate().map(|(at, arm)| {
                    let is_picked = this.graph.is(number, at as i64);
                    this.graph.and([is_picked, arm.0])
                });
                each.collect()
            };
            let allowed = picks(self, tried[0]);
            let allowed = if open.iter().all(|arm| arm.0 == NodeId::TRUE) {
                NodeId::TRUE
            } else {
                self.graph.or(allowed)
            };
            let number = self.commit(choice, allowed)[0];
            let picked = picks(self, number);
            open.iter_mut().zip(picked).for_each(|(arm, picked)| arm.0 = picked);
        }
        let mut done = DoneInArms::new();
        for (picked, body) in open {
            let path = self.graph.and([path, picked]);
            self.arm(body, path, outcome, &mut done);
        }
        let none = self.graph.not(some);
        let path = self.graph.and([path, none]);
        self.last_arm(otherwise, path, outcome, done);
        Some(())
    }

    fn emit(
        &mut self,
        action: &Name,
        payload: &'s [Expr],
        path: NodeId,
        span: Span,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let actions = &self.layout.agents[self.own_agent()?].actions;
        let position = actions.iter().position(|declared| declared.0 == action.text)?;
        let types = actions[position].1.clone();
        if let Some(earlier) = outcome.once(Once::Emit, span) {
            let message = "an agent emits at most one action in a step, and a path reaches this `emit` after another";
            let help =
                "make them arms of one `if … else` or `choose`, or compute the payload first";
            self.report(repeated(
                Diagnostic::new(span, message).help(help),
                earlier,
                "the first `emit`",
            ));
        }
        (types.len() == payload.len()).then_some(())?;
        let cells = types.iter().zip(payload).map(|(ty, expr)| {
            let value = self.scalar(expr)?;
            Some(self.narrowed(value, ty.range, FaultKind::Payload, expr.span))
        });
        let cells: Vec<_> = cells.collect();
        outcome.emits.push((path, position, cells.into_iter().collect::<Option<_>>()?));
        Some(())
    }
}

/// Points at the first of two statements, unless a `for` has made them of one.
pub(super) fn repeated(diagnostic: Diagnostic, earlier: Span, label: &str) -> Diagnostic {
    if earlier == diagnostic.span {
        Diagnostic {
            message: diagnostic.message + ", in an earlier round of the `for`",
            ..diagnostic
        }
    } else {
        diagnostic.related(earlier, label)
    }
}
