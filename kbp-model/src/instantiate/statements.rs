//! Runs the statements of a transition or a step symbolically.
//!
//! There is one store for all branches: an assignment takes effect where its path is the one taken.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::effects::{Deferred, Effect};
use super::matching::Tried;
use super::names::{Local, LocalKind};
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::instance::{Fault, FaultKind, Update};
use crate::layout::{Interval, SlotId};
use crate::source::{Diagnostic, Span};
use crate::tree::{
    Alternative, Arm, Assigned, Binder, Block, Condition, Expr, ExprKind, Name, Statement,
    StatementKind, Type,
};
use crate::walk::bound_names;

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
    /// Starts on statements that share no path with those so far.
    pub fn start_afresh(&mut self) {
        self.done.clear();
        self.done_in_order.clear();
    }

    /// Notes that something is done at `span`, and says where else on this path it is.
    pub fn once(&mut self, what: Once, span: Span) -> Option<Span> {
        let earlier = self.done.get(&what).copied();
        if earlier.is_none() {
            self.done.insert(what, span);
            self.done_in_order.push(what);
        }
        earlier
    }

    fn count_done(&mut self, done: DoneInArms) {
        for (what, span) in done {
            self.once(what, span);
        }
    }
}

/// What the arms of a branching statement have done, which counts only after the last of them.
type DoneInArms = Vec<(Once, Span)>;

/// An arm of a `choose`: its guard, its body, and the variables of the `for`s around it.
type OpenArm<'s> = (NodeId, &'s Block, Vec<Local<'s>>);

impl<'s> Unroller<'s> {
    pub(super) fn transition(&mut self) -> Update {
        self.enter(Context::Transition);
        let before = self.store.clone();
        let mut outcome = Outcome::default();
        self.block(&self.system.environment.transition, NodeId::TRUE, &mut outcome);
        let after = std::mem::replace(&mut self.store, before);
        let mut assignments = Vec::new();
        for ((variable, old), new) in self.layout.variables.iter().zip(&self.store).zip(&after) {
            let [old, new] = [old, new].map(|v| v.as_ref().map(Value::cells).unwrap_or_default());
            let cells = variable.slots.clone().zip(old.iter().zip(&new));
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
                let done =
                    this.nested(statement.span, |this| this.statement(statement, path, outcome));
                this.needed(done, statement.span);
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
            StatementKind::Destructure(pattern, value) => {
                let tried = self.try_irrefutable(pattern, value);
                self.bind_tried(tried.as_ref().unwrap_or(&Tried::plain(NodeId::TRUE)));
                tried.map(drop)
            }
            StatementKind::Match(subject, arms) => self.match_arms(subject, arms, path, outcome),
            StatementKind::If(arms, otherwise) => {
                self.branch(arms, otherwise, path, outcome);
                Some(())
            }
            StatementKind::Choose(arms, otherwise) => self.choose(arms, otherwise, path, outcome),
            StatementKind::For(binder, body) => self.for_each(binder, |this| {
                let passes =
                    binder.filter.as_ref().map_or(Some(NodeId::TRUE), |filter| this.scalar(filter));
                let passes = this.needed(passes, span);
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
        let ty = ty.map(|ty| self.value_type(ty));
        let expr = match value {
            Assigned::Value(expr) => expr,
            Assigned::Any(condition) => {
                let subject = Expr { kind: ExprKind::Name(name.clone()), span: name.span };
                let value = ty.flatten().and_then(|ty| match condition {
                    None => self.any(&ty, &name.text, path, span),
                    Some(condition) => self.any_where(&ty, &subject, path, span, |this, tried| {
                        this.scoped(|this| {
                            this.bind_varying(name, Some(tried));
                            this.evaluate(condition)
                        })
                    }),
                });
                let held = value.and_then(|value| self.hold(&value, || subject.clone()));
                return self.bind_varying(name, held);
            }
        };
        let evaluate = |this: &mut Self| match ty {
            Some(ty) => this.fitted(expr, &ty?, FaultKind::Value),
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
        outcome.count_done(done);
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
            let tried = self.tested(condition);
            self.flush(path, outcome);
            let fails = self.graph.not(tried.holds);
            taken.push((self.graph.and([path, tried.holds]), tried, body));
            path = self.graph.and([path, fails]);
        }
        let mut done = DoneInArms::new();
        for (path, tried, body) in taken {
            self.matched_arm(&tried, body, path, outcome, &mut done);
        }
        self.last_arm(otherwise, path, outcome, done);
    }

    /// Tries a condition. A faulty one could go either way, so that both sides are still checked.
    pub(super) fn tested(&mut self, condition: &'s Condition) -> Tried<'s> {
        let (span, names) = match condition {
            Condition::Test(test) => (test.span, Vec::new()),
            Condition::Let(matching) => (matching.subject.span, bound_names(&matching.pattern)),
        };
        let tried = self.try_condition(condition);
        self.needed(tried, span).unwrap_or_else(|| Tried {
            holds: self.undecided(),
            bound: names.into_iter().map(|name| (name, Value::Absent)).collect(),
            varies: true,
        })
    }

    fn matched_arm(
        &mut self,
        tried: &Tried<'s>,
        body: &'s Block,
        path: NodeId,
        outcome: &mut Outcome,
        done: &mut DoneInArms,
    ) {
        self.scoped(|this| {
            this.bind_tried(tried);
            this.arm(body, path, outcome, done);
        });
    }

    fn match_arms(
        &mut self,
        subject: &'s Expr,
        arms: &'s [Arm<Block>],
        mut path: NodeId,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let tried = self.try_arms(subject, arms)?;
        self.flush(path, outcome);
        let mut done = DoneInArms::new();
        for (tried, arm) in tried.iter().zip(arms) {
            let (taken, fails) = (self.graph.and([path, tried.holds]), self.graph.not(tried.holds));
            self.matched_arm(tried, &arm.body, taken, outcome, &mut done);
            path = self.graph.and([path, fails]);
        }
        outcome.count_done(done);
        Some(())
    }

    fn undecided(&mut self) -> NodeId {
        self.candidates([Interval::BOOL], NodeId::TRUE).1[0]
    }

    /// Adds an arm of a `choose` to `open` for each value of its binders where `passes` can hold.
    fn open_arms(
        &mut self,
        arm: &'s Alternative,
        binders: &'s [Binder],
        (passes, mark): (NodeId, usize),
        open: &mut Vec<OpenArm<'s>>,
    ) -> Option<()> {
        let Some((binder, inner)) = binders.split_first() else {
            let guard = self.scalar(&arm.guard);
            let guard = self.needed(guard, arm.guard.span).unwrap_or_else(|| self.undecided());
            open.push((self.graph.and([passes, guard]), &arm.body, self.scope.since(mark)));
            return Some(());
        };
        let mut is_sound = true;
        self.for_each(binder, |this| {
            let opened = this.filtered(binder, |this, filter| {
                let passes = this.graph.and([passes, filter]);
                this.open_arms(arm, inner, (passes, mark), open)
            });
            is_sound = opened.is_some();
            is_sound
        })?;
        is_sound.then_some(())
    }

    fn choose(
        &mut self,
        arms: &'s [Alternative],
        otherwise: &'s Block,
        path: NodeId,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let mut open = Vec::new();
        for arm in arms {
            self.open_arms(arm, &arm.binders, (NodeId::TRUE, self.scope.mark()), &mut open)?;
        }
        self.flush(path, outcome);
        let positions = (0..open.len()).filter(|&at| open[at].0 != NodeId::FALSE).collect();
        open.retain(|arm| arm.0 != NodeId::FALSE);
        let some = self.graph.or(open.iter().map(|arm| arm.0));
        if open.len() > 1 {
            let reached = self.graph.and([path, some]);
            let (choice, tried) =
                self.candidates([Interval { low: 0, high: open.len() as i64 - 1 }], reached);
            let label = &mut self.graph.choices[choice].label;
            (label.name, label.arms) = ("choose arm".into(), positions);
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
        for (picked, body, locals) in open {
            let path = self.graph.and([path, picked]);
            self.with_locals(&locals, |this| this.arm(body, path, outcome, &mut done));
        }
        let none = self.graph.not(some);
        let path = self.graph.and([path, none]);
        self.last_arm(otherwise, path, outcome, done);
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
