//! Operators, folds and lists.

use super::Unroller;
use super::effects::Effect;
use super::value::{Form, Value};
use crate::graph::{NodeId, Op};
use crate::instance::FaultKind;
use crate::layout::Interval;
use crate::limits;
use crate::source::{Diagnostic, Span};
use crate::tree::{Binder, Expr, ExprKind, Extreme, Fold, Operator, View};

/// The terms of a conjunction so far, which later terms are evaluated under.
#[derive(Default)]
struct Conjunction {
    terms: Vec<NodeId>,
    guards: Vec<NodeId>,
    is_faulty: bool,
}

impl<'s> Unroller<'s> {
    /// Evaluates an expression. The parts of a value count as used only once they are taken out.
    pub(super) fn evaluate(&mut self, expr: &'s Expr) -> Option<Value> {
        let value = self.nested(expr.span, |this| this.dispatch(expr))?;
        if let Value::Scalar(node, _) = value
            && self.is_place(expr)
        {
            self.use_cells(&[node], expr);
        }
        Some(value)
    }

    pub(super) fn scalar(&mut self, expr: &'s Expr) -> Option<NodeId> {
        self.evaluate(expr)?.node()
    }

    /// Evaluates an expression all of whose elements are used.
    pub(super) fn whole(&mut self, expr: &'s Expr) -> Option<Value> {
        let value = self.evaluate(expr)?;
        if let Value::Compound(_) = value {
            let cells = value.cells();
            self.charge(cells.len(), expr.span)?;
            self.use_cells(&cells, expr);
        }
        Some(value)
    }

    fn dispatch(&mut self, expr: &'s Expr) -> Option<Value> {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Bool(value) => Some(Value::boolean(self.graph.constant((*value).into()))),
            ExprKind::Int(value) => Some(Value::integer(self.graph.constant(*value))),
            ExprKind::Time => self.time(span).map(Value::integer),
            ExprKind::Name(name) => self.name(name, expr),
            ExprKind::Variant(of, variant) => self.variant(of, variant, Vec::new()),
            ExprKind::Call(name, args) => self.call(name, args, span),
            ExprKind::Index(base, index) => self.index(base, index),
            ExprKind::Field(base, name) => self.field(base, name, expr),
            ExprKind::Construct(constructor, parts) => self.construct(constructor, parts, span),
            ExprKind::Method(method, receiver, argument) => {
                self.method(*method, receiver, argument.as_deref(), span)
            }
            ExprKind::If(arms, otherwise) => self.conditional(arms, otherwise, span),
            ExprKind::Match(subject, arms) => self.match_value(subject, arms, span),
            ExprKind::Matches(matching) => Some(Value::boolean(self.try_matching(matching)?.holds)),
            ExprKind::Action(agent) => self.action_of(agent, span),
            // An `emit` makes this choice itself.
            ExprKind::Any => None,
            ExprKind::List(items) => {
                let items: Vec<_> =
                    items.iter().map(|item| Some((self.whole(item)?, NodeId::TRUE))).collect();
                self.list(items.into_iter().collect::<Option<_>>()?, span)
            }
            ExprKind::Fill(item, length) => {
                let (item, (length, _)) = (self.whole(item), self.length(length)?);
                self.charge(length, span)?;
                self.list(vec![(item?, NodeId::TRUE); length], span)
            }
            ExprKind::Comprehension(each) => {
                let mut items = Vec::new();
                self.comprehend(&each.expr, &each.binders, NodeId::TRUE, &mut items)?;
                self.list(items, span)
            }
            ExprKind::Not(operand) => self.signed(operand, true).map(Value::boolean),
            ExprKind::Negate(operand) => {
                let operand = self.scalar(operand)?;
                let negated = self.graph.negate(operand);
                self.fitting(negated, span).map(Value::integer)
            }
            ExprKind::Chain(first, rest) => match rest.first() {
                None => self.evaluate(first),
                Some(link) if link.0.precedence() > Operator::Xor.precedence() => {
                    self.chain(first, rest).map(Value::integer)
                }
                Some(_) => self.chain(first, rest).map(Value::boolean),
            },
            ExprKind::Extreme(which, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.scalar(arg)).collect();
                let best = args.into_iter().reduce(|a, b| Some(self.graph.extreme(*which, a?, b?)));
                best?.map(Value::integer)
            }
            ExprKind::Fold(fold @ (Fold::Forall | Fold::Exists), binder, body) => {
                self.fold(*fold, binder, body, span).map(Value::boolean)
            }
            ExprKind::Fold(fold, binder, body) => {
                self.fold(*fold, binder, body, span).map(Value::integer)
            }
            ExprKind::Does(agent, action, payload) => {
                self.does(agent, action, payload.as_deref(), span).map(Value::boolean)
            }
            ExprKind::Did(agent, action, payload) => {
                self.did(agent, action, payload.as_deref(), span).map(Value::boolean)
            }
            ExprKind::Knows(attitude, agent, fact) => {
                self.attitude(*attitude, agent.as_deref(), fact, span)
            }
            ExprKind::Group(sharing, group, fact) => {
                self.sharing(*sharing, group, fact, span).map(Value::boolean)
            }
            ExprKind::Next(ticks, fact) => {
                self.next(ticks.as_deref(), fact, span).map(Value::boolean)
            }
            ExprKind::Always(fact) => self.sometime(false, fact, span).map(Value::boolean),
            ExprKind::Eventually(fact) => self.sometime(true, fact, span).map(Value::boolean),
            ExprKind::Until(before, goal) => self.until(before, goal, span).map(Value::boolean),
            ExprKind::Modal(modality, fact) => {
                self.modal(*modality, fact, span).map(Value::boolean)
            }
            ExprKind::Past(past, value) => self.past(*past, value, span),
            ExprKind::Since(after, start) => self.since(after, start, span).map(Value::boolean),
        }
    }

    fn time(&mut self, span: Span) -> Option<NodeId> {
        self.effects.push(Effect::Varies(span));
        if !self.has_end {
            let message = match self.view() {
                View::Observation => "there is no `time` under the observation view",
                _ => "there is no `time` in a system that never ends",
            };
            let help = "count ticks in a variable of the environment, up to a bound";
            return self.refuse(Diagnostic::new(span, message).help(help));
        }
        Some(self.graph.node(Op::Time, &[], Interval { low: 0, high: 2 * limits::STEPS as i64 }))
    }

    pub(super) fn fitting(&mut self, node: Option<NodeId>, span: Span) -> Option<NodeId> {
        node.or_else(|| {
            let message = "this value may need more than 64 bits";
            let help = "integers lie between -2^63 and 2^63 - 1; use smaller ranges";
            self.refuse(Diagnostic::new(span, message).help(help))
        })
    }

    /// Adds a term to a conjunction, and says whether later terms can still matter.
    fn conjoin(
        &mut self,
        all: &mut Conjunction,
        term: impl FnOnce(&mut Self) -> Option<NodeId>,
    ) -> bool {
        let term = self.guarded(&mut all.guards, term);
        all.is_faulty |= term.is_none();
        all.terms.extend(term);
        all.guards.extend(term);
        term != Some(NodeId::FALSE)
    }

    /// The conjunction, or its negation.
    fn conclude(&mut self, all: Conjunction, negated: bool) -> Option<NodeId> {
        if all.is_faulty {
            None
        } else if negated {
            let terms: Vec<_> = all.terms.into_iter().map(|term| self.graph.not(term)).collect();
            Some(self.graph.or(terms))
        } else {
            Some(self.graph.and(all.terms))
        }
    }

    fn signed(&mut self, expr: &'s Expr, negated: bool) -> Option<NodeId> {
        let node = self.scalar(expr)?;
        Some(if negated { self.graph.not(node) } else { node })
    }

    fn chain(&mut self, first: &'s Expr, rest: &'s [(Operator, Expr)]) -> Option<NodeId> {
        let Some((operator, last)) = rest.last() else { return self.scalar(first) };
        let span = first.span.to(last.span);
        match operator {
            Operator::And | Operator::Or | Operator::Implies => {
                let mut all = Conjunction::default();
                for (at, term) in
                    [first].into_iter().chain(rest.iter().map(|link| &link.1)).enumerate()
                {
                    let negated = *operator == Operator::Or
                        || *operator == Operator::Implies && at == rest.len();
                    if !self.conjoin(&mut all, |this| this.signed(term, negated)) {
                        break;
                    }
                }
                self.conclude(all, *operator != Operator::And)
            }
            Operator::Eq | Operator::Ne => {
                let (left, right) = (self.whole(first), self.whole(last));
                let (left, right) = (left?, right?);
                self.same_shape(&left, &right, "the two sides", span)?;
                let equal = self.equal(&left, &right);
                Some(if *operator == Operator::Eq { equal } else { self.graph.not(equal) })
            }
            Operator::Add | Operator::Sub => {
                let mut terms = vec![self.scalar(first)];
                for (operator, term) in rest {
                    terms.push(self.scalar(term).and_then(|node| {
                        let node = if *operator == Operator::Sub {
                            self.graph.negate(node)
                        } else {
                            Some(node)
                        };
                        self.fitting(node, term.span)
                    }));
                }
                let sum = self.graph.sum(terms.into_iter().collect::<Option<Vec<_>>>()?);
                self.fitting(sum, span)
            }
            _ => {
                let mut left = self.scalar(first);
                for (operator, term) in rest {
                    let operands = left.zip(self.scalar(term));
                    left = operands
                        .and_then(|(a, b)| self.binary(*operator, a, b, first.span.to(term.span)));
                }
                left
            }
        }
    }

    fn binary(&mut self, operator: Operator, a: NodeId, b: NodeId, span: Span) -> Option<NodeId> {
        if matches!(operator, Operator::Div | Operator::Rem) {
            let by_zero = self.graph.is(b, 0);
            self.fault(FaultKind::Division, span, by_zero);
        }
        let graph = &mut self.graph;
        let node = match operator {
            Operator::Iff | Operator::Xor => Some(graph.equal(a, b)),
            Operator::Lt | Operator::Ge => Some(graph.less(a, b)),
            Operator::Gt | Operator::Le => Some(graph.less(b, a)),
            Operator::Mul => graph.multiply(a, b),
            Operator::Div => graph.divide(a, b),
            Operator::Rem => graph.remainder(a, b),
            _ => return None,
        };
        let node = self.fitting(node, span)?;
        let negated = matches!(operator, Operator::Xor | Operator::Ge | Operator::Le);
        Some(if negated { self.graph.not(node) } else { node })
    }

    fn conditional(
        &mut self,
        arms: &'s [(Expr, Expr)],
        otherwise: &'s Expr,
        span: Span,
    ) -> Option<Value> {
        let mut passed = Vec::new();
        let mut taken = Vec::new();
        for (test, body) in
            arms.iter().map(|(test, body)| (Some(test), body)).chain([(None, otherwise)])
        {
            let test = self.guarded(&mut passed, |this| {
                test.map_or(Some(NodeId::TRUE), |test| this.scalar(test))
            })?;
            if test != NodeId::FALSE {
                let value = self.guarded(&mut passed, |this| {
                    this.guarded(&mut vec![test], |this| this.evaluate(body))
                });
                taken.push((test, value));
            }
            if test == NodeId::TRUE {
                break;
            }
            passed.push(self.graph.not(test));
        }
        self.first_of(taken, span)
    }

    /// A binder's filter, and where it can hold, what `body` gives.
    pub(super) fn filtered<T>(
        &mut self,
        binder: &'s Binder,
        body: impl FnOnce(&mut Self, NodeId) -> Option<T>,
    ) -> Option<Option<(NodeId, T)>> {
        match binder.filter.as_ref().map_or(Some(NodeId::TRUE), |filter| self.scalar(filter))? {
            NodeId::FALSE => Some(None),
            passes => {
                Some(Some((passes, self.guarded(&mut vec![passes], |this| body(this, passes))?)))
            }
        }
    }

    fn fold(
        &mut self,
        fold: Fold,
        binder: &'s Binder,
        body: &'s Expr,
        span: Span,
    ) -> Option<NodeId> {
        if let Fold::Forall | Fold::Exists = fold {
            let negated = fold == Fold::Exists;
            let mut all = Conjunction::default();
            self.for_each(binder, |this| {
                this.conjoin(&mut all, |this| {
                    match this.filtered(binder, |this, _| this.signed(body, negated))? {
                        Some((passes, term)) => Some(this.graph.implies(passes, term)),
                        None => Some(NodeId::TRUE),
                    }
                }) && !all.is_faulty
            })?;
            return self.conclude(all, negated);
        }
        let mut terms = Some(Vec::new());
        self.for_each(binder, |this| {
            match (this.filtered(binder, |this, _| this.scalar(body)), &mut terms) {
                (Some(term), Some(terms)) => terms.extend(term),
                _ => terms = None,
            }
            terms.is_some()
        })?;
        let terms = terms?;
        let Fold::Extreme(which) = fold else {
            let terms: Vec<_> = terms
                .iter()
                .map(|&(passes, term)| self.graph.ite(passes, term, NodeId::FALSE))
                .collect();
            let sum = self.graph.sum(terms);
            return self.fitting(sum, span);
        };
        let some = self.graph.or(terms.iter().map(|term| term.0));
        let none = self.graph.not(some);
        self.fault(FaultKind::EmptyFold, span, none);
        let ranges = terms.iter().map(|term| self.graph[term.1].range);
        let range = ranges.reduce(Interval::hull).unwrap_or(Interval::BOOL);
        let neutral =
            self.graph.constant(if which == Extreme::Min { range.high } else { range.low });
        Some(terms.into_iter().fold(neutral, |best, (passes, term)| {
            let term = self.graph.ite(passes, term, neutral);
            self.graph.extreme(which, best, term)
        }))
    }

    fn comprehend(
        &mut self,
        item: &'s Expr,
        binders: &'s [Binder],
        included: NodeId,
        items: &mut Vec<(Value, NodeId)>,
    ) -> Option<()> {
        let Some((binder, rest)) = binders.split_first() else {
            items.push((self.whole(item)?, included));
            return Some(());
        };
        let mut is_sound = true;
        self.for_each(binder, |this| {
            let inner = this.filtered(binder, |this, passes| {
                let included = this.graph.and([included, passes]);
                this.nested(item.span, |this| this.comprehend(item, rest, included, items))
            });
            is_sound = inner.is_some();
            is_sound
        })?;
        is_sound.then_some(())
    }

    /// An array or a group, from items and the conditions under which they are in it.
    fn list(&mut self, items: Vec<(Value, NodeId)>, span: Span) -> Option<Value> {
        let agent = |(item, included): &(Value, NodeId)| match item {
            Value::Agent(agent) => Some((*agent, *included)),
            _ => None,
        };
        if items.first().is_some_and(|item| item.0.has_agents()) {
            return Some(Value::Group(items.iter().map(agent).collect::<Option<_>>()?));
        }
        let size = items.iter().fold(0, |all: usize, item| all.saturating_add(item.0.size()));
        self.charge(size, span)?;
        for (item, included) in &items {
            if *included != NodeId::TRUE {
                let message = "an array's length must be static, and this filter varies";
                let help = "only a group of agents can have a filter that depends on the state";
                return self.refuse(Diagnostic::new(span, message).help(help));
            }
            self.same_shape(&items[0].0, item, "the rows", span)?;
        }
        Some(Value::compound(Form::Array(None), items.into_iter().map(|item| item.0).collect()))
    }
}
