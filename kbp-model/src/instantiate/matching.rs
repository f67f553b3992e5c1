//! Trying the arms of a `match` or of an `if` in turn, wherever it stands.

use std::sync::Arc;

use super::Unroller;
use super::coverage::Demand;
use super::effects::{Deferred, Effect};
use super::names::{Local, LocalKind};
use super::patterns::Bound;
use super::value::Value;
use crate::graph::NodeId;
use crate::layout::{Sort, Ty};
use crate::source::Span;
use crate::tree::{Arm, Condition, Expr, ExprKind, Matching, Name, Pattern};

/// The value that patterns are tried on.
pub(super) struct Subject {
    value: Value,
    varies: bool,
}

/// What comes of a test, or of trying a pattern and its guard.
#[derive(Clone)]
pub(super) struct Tried<'s> {
    pub holds: NodeId,
    pub bound: Bound<'s>,
    /// Whether the bound values are known only at run time.
    pub varies: bool,
}

impl Tried<'_> {
    pub fn plain(holds: NodeId) -> Self {
        Self { holds, bound: Bound::new(), varies: false }
    }
}

impl<'s> Unroller<'s> {
    /// Whether anything evaluated since `mark` is known only at run time.
    pub(super) fn varies_since(&self, mark: usize) -> bool {
        self.effects[mark..].iter().any(|effect| matches!(effect, Effect::Varies(_)))
    }

    fn subject(&mut self, expr: &'s Expr) -> Option<Subject> {
        let mark = self.effects.len();
        let value = self.whole(expr)?;
        Some(Subject { value, varies: self.varies_since(mark) })
    }

    /// Tries a pattern, and adds to `covered` the values that it is sure to take.
    fn try_pattern(
        &mut self,
        subject: &Subject,
        pattern: &'s Pattern,
        guard: Option<&'s Expr>,
        covered: &mut Vec<Demand>,
    ) -> Option<Tried<'s>> {
        let (mut matched, mut failed) = (Vec::new(), Vec::new());
        for way in self.ways(pattern, (&subject.value, 0))? {
            let fits = way.demand.node(&mut self.graph);
            let mut tried = Tried { holds: fits, bound: way.bound, varies: subject.varies };
            match guard {
                None => covered.push(way.demand),
                Some(guard) if fits != NodeId::FALSE => {
                    let passes = self.guarded(&mut failed, |this| {
                        this.guarded(&mut vec![fits], |this| this.with_bound(&tried, guard))
                    });
                    tried.holds = self.graph.and([fits, passes?.node()?]);
                }
                Some(_) => {}
            }
            failed.push(self.graph.not(tried.holds));
            matched.extend((tried.holds != NodeId::FALSE).then_some(tried));
        }
        let mut result = matched.pop().unwrap_or(Tried::plain(NodeId::FALSE));
        for earlier in matched.into_iter().rev() {
            for (name, value) in &mut result.bound {
                let (_, first) = earlier.bound.iter().find(|bound| bound.0.text == name.text)?;
                let cases =
                    vec![(earlier.holds, Some(first.clone())), (result.holds, Some(value.clone()))];
                *value = self.first_of(cases, pattern.span)?;
            }
            result.holds = self.graph.or([earlier.holds, result.holds]);
        }
        Some(result)
    }

    pub(super) fn try_matching(&mut self, matching: &'s Matching) -> Option<Tried<'s>> {
        let Matching { subject: expr, pattern, guard } = matching;
        if let ExprKind::Action(_) = expr.kind {
            // Such a test is one thing to the user, so a mistake about it marks all of it.
            let (first, last) = (pattern.span.min(expr.span), pattern.span.max(expr.span));
            self.allow_action(first.to(last))?;
        }
        let subject = self.subject(expr)?;
        self.try_pattern(&subject, pattern, guard.as_ref(), &mut Vec::new())
    }

    pub(super) fn try_condition(&mut self, condition: &'s Condition) -> Option<Tried<'s>> {
        match condition {
            Condition::Test(test) => self.scalar(test).map(Tried::plain),
            Condition::Let(matching) => self.try_matching(matching),
        }
    }

    /// Tries a pattern that has to take every value, as that of a `let` does.
    pub(super) fn try_irrefutable(
        &mut self,
        pattern: &'s Pattern,
        value: &'s Expr,
    ) -> Option<Tried<'s>> {
        let (subject, mut covered) = (self.subject(value)?, Vec::new());
        let tried = self.try_pattern(&subject, pattern, None, &mut covered)?;
        self.require_covered(&subject.value, &Demand::Any(covered), "let", pattern.span)?;
        Some(tried)
    }

    /// What comes of each arm of a `match`, should the arms before it fail.
    pub(super) fn try_arms<T>(
        &mut self,
        subject: &'s Expr,
        arms: &'s [Arm<T>],
    ) -> Option<Vec<Tried<'s>>> {
        let (span, subject) = (subject.span, self.subject(subject)?);
        let (mut all, mut covered, mut failed) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_decided = false;
        for Arm { pattern, guard, .. } in arms {
            // After an arm that is sure to be taken, the others count only for what they cover.
            if is_decided && guard.is_some() {
                continue;
            }
            let tried = self.guarded(&mut failed, |this| {
                this.try_pattern(&subject, pattern, guard.as_ref(), &mut covered)
            })?;
            if !is_decided {
                failed.push(self.graph.not(tried.holds));
                is_decided = tried.holds == NodeId::TRUE;
                all.push(tried);
            }
        }
        self.require_covered(&subject.value, &Demand::Any(covered), "match", span)?;
        Some(all)
    }

    /// Brings the names of a pattern into scope.
    pub(super) fn bind_tried(&mut self, tried: &Tried<'s>) {
        for (name, value) in &tried.bound {
            if *value == Value::Absent {
                self.bind_varying(name, None);
            } else if tried.varies {
                let whole = || Expr { kind: ExprKind::Name((*name).clone()), span: name.span };
                let held = self.hold(value, whole);
                self.bind_varying(name, held);
            } else {
                self.bind(name, Deferred::pure(Some(value.clone())), LocalKind::Other);
            }
        }
    }

    /// Evaluates an expression with the names of a pattern in scope.
    fn with_bound(&mut self, tried: &Tried<'s>, expr: &'s Expr) -> Option<Value> {
        self.holding(expr.span, |this| {
            this.scoped(|this| {
                this.bind_tried(tried);
                this.whole(expr)
            })
        })
    }

    pub(super) fn match_value(
        &mut self,
        subject: &'s Expr,
        arms: &'s [Arm<Expr>],
        span: Span,
    ) -> Option<Value> {
        let (mut cases, mut failed) = (Vec::new(), Vec::new());
        for (tried, arm) in self.try_arms(subject, arms)?.iter().zip(arms) {
            if tried.holds != NodeId::FALSE {
                let value = self.guarded(&mut failed, |this| {
                    this.guarded(&mut vec![tried.holds], |this| this.with_bound(tried, &arm.body))
                });
                cases.push((tried.holds, value));
                failed.push(self.graph.not(tried.holds));
            }
        }
        self.first_of(cases, span)
    }

    /// Each combination of values for those names of a pattern that `is_used` picks: the condition
    /// that they have it, and the names as static variables.
    pub(super) fn each_value_of(
        &mut self,
        tried: &Tried<'s>,
        is_used: impl Fn(&str) -> bool,
    ) -> Option<Vec<(NodeId, Vec<Local<'s>>)>> {
        let mut cases = vec![(NodeId::TRUE, Vec::new())];
        let is_needed =
            |(name, value): &&(&Name, Value)| *value != Value::Absent && is_used(&name.text);
        for (name, value) in tried.bound.iter().filter(is_needed) {
            let effects = Vec::from_iter(tried.varies.then_some(Effect::Varies(name.span)));
            let local = |value, kind| {
                let meaning = Deferred { value: Some(value), effects: effects.clone().into() };
                Local { name: &name.text, meaning, kind }
            };
            let mut options = Vec::new();
            if !tried.varies || value.has_agents() {
                options.push((NodeId::TRUE, local(value.clone(), LocalKind::Other)));
            } else {
                let (ty, _) = self.laid_out(value, name.span)?;
                let work = ty.count().saturating_mul((cases.len() * value.size()) as u128);
                self.charge(work.try_into().unwrap_or(usize::MAX), name.span)?;
                for position in 0..ty.count() {
                    let (constant, kind) = self.nth_value(&ty, position);
                    options.push((self.equal(value, &constant), local(constant, kind)));
                }
            }
            let mut longer = Vec::new();
            for (holds, locals) in &cases {
                for (is_it, local) in &options {
                    let locals = [&locals[..], std::slice::from_ref(local)].concat();
                    longer.push((self.graph.and([*holds, *is_it]), locals));
                }
            }
            cases = longer;
        }
        Some(cases)
    }

    /// The value at a position in its type, and how a static variable shows it.
    pub(super) fn nth_value(&mut self, ty: &Ty, position: u128) -> (Value, LocalKind) {
        let cells = ty.nth(position);
        let kind = match ty {
            Ty::Scalar(scalar) => LocalKind::Static(scalar.sort.clone(), cells[0]),
            _ => LocalKind::Static(Sort::Ordinal(Arc::new(ty.clone())), position as i64),
        };
        (self.constant_value(ty, cells), kind)
    }
}
