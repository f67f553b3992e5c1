//! Operators, folds and lists.

use super::Unroller;
use super::effects::Effect;
use super::value::{Value, describe_dims};
use crate::graph::{NodeId, Op};
use crate::instance::FaultKind;
use crate::layout::{AgentId, Interval};
use crate::limits;
use crate::source::{Diagnostic, Span};
use crate::symbols::Symbol;
use crate::tree::{Binder, Expr, ExprKind, Extreme, Fold, Operator, View};

/// The terms of a conjunction so far, which later terms are evaluated under.
#[derive(Default)]
struct Conjunction {
    terms: Vec<NodeId>,
    guards: Vec<NodeId>,
    is_faulty: bool,
}

impl<'s> Unroller<'s> {
    /// Evaluates an expression. An array's elements count as used only once they are taken out.
    pub(super) fn evaluate(&mut self, expr: &'s Expr) -> Option<Value> {
        let value = self.nested(expr.span, |this| this.dispatch(expr))?;
        if let Value::Scalar(node) = value
            && self.is_place(expr)
        {
            self.use_cells(&[node], expr);
        }
        Some(value)
    }

    pub(super) fn scalar(&mut self, expr: &'s Expr) -> Option<NodeId> {
        match self.evaluate(expr)? {
            Value::Scalar(node) => Some(node),
            _ => None,
        }
    }

    /// Evaluates an expression all of whose elements are used.
    pub(super) fn whole(&mut self, expr: &'s Expr) -> Option<Value> {
        let value = self.evaluate(expr)?;
        if let (Value::Array(_), Some(cells)) = (&value, value.cells()) {
            self.charge(cells.len(), expr.span)?;
            self.use_cells(cells, expr);
        }
        Some(value)
    }

    fn dispatch(&mut self, expr: &'s Expr) -> Option<Value> {
        let span = expr.span;
        let node = match &expr.kind {
            ExprKind::Name(name) => return self.name(name, expr),
            ExprKind::Call(name, args) => return self.call(name, args, span),
            ExprKind::Index(base, index) => return self.index(base, index),
            ExprKind::Field(agent, name) => return self.field(agent, name, expr),
            ExprKind::If(arms, otherwise) => return self.conditional(arms, otherwise, span),
            ExprKind::List(items) => {
                let items: Vec<_> =
                    items.iter().map(|item| Some((self.whole(item)?, NodeId::TRUE))).collect();
                return self.list(items.into_iter().collect::<Option<_>>()?, span);
            }
            ExprKind::Fill(item, length) => {
                let (item, length) = (self.whole(item), self.static_count(length, "a length")?);
                self.charge(length, span)?;
                return self.list(vec![(item?, NodeId::TRUE); length], span);
            }
            ExprKind::Comprehension(each) => {
                let mut items = Vec::new();
                self.comprehend(&each.expr, &each.binders, NodeId::TRUE, &mut items)?;
                return self.list(items, span);
            }
            ExprKind::Bool(value) => self.graph.constant((*value).into()),
            ExprKind::Int(value) => self.graph.constant(*value),
            ExprKind::Time => self.time(span)?,
            ExprKind::Variant(of, variant) => {
                let Symbol::Enum(at) = *self.symbols.get(of.text.as_str())? else { return None };
                let mut variants = self.system.enums[at].variants.iter();
                self.graph
                    .constant(variants.position(|(_, name)| name.text == variant.text)? as i64)
            }
            ExprKind::Not(operand) => {
                let operand = self.scalar(operand)?;
                self.graph.not(operand)
            }
            ExprKind::Negate(operand) => {
                let operand = self.scalar(operand)?;
                let negated = self.graph.negate(operand);
                self.fitting(negated, span)?
            }
            ExprKind::Chain(first, rest) => self.chain(first, rest)?,
            ExprKind::Extreme(which, args) => {
                let args: Vec<_> = args.iter().map(|arg| self.scalar(arg)).collect();
                args.into_iter().reduce(|a, b| Some(self.graph.extreme(*which, a?, b?)))??
            }
            ExprKind::Fold(fold, binder, body) => self.fold(*fold, binder, body, span)?,
            ExprKind::Does(agent, action, payload) => {
                self.does(agent, action, payload.as_deref(), span)?
            }
            ExprKind::Knows(attitude, agent, fact) => {
                self.attitude(*attitude, agent.as_deref(), fact, span)?
            }
            ExprKind::Group(sharing, group, fact) => self.sharing(*sharing, group, fact, span)?,
            ExprKind::Next(ticks, fact) => self.next(ticks.as_deref(), fact, span)?,
            ExprKind::Always(fact) => self.sometime(false, fact, span)?,
            ExprKind::Eventually(fact) => self.sometime(true, fact, span)?,
        };
        Some(Value::Scalar(node))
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

    fn fitting(&mut self, node: Option<NodeId>, span: Span) -> Option<NodeId> {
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
                let equal = self.equal(&left?, &right?, span)?;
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

    fn equal(&mut self, left: &Value, right: &Value, span: Span) -> Option<NodeId> {
        self.same_dims(left.dims(), right.dims(), "the two sides", span)?;
        let pairs = left.cells()?.iter().zip(right.cells()?);
        let each: Vec<_> = pairs.map(|(&a, &b)| self.graph.equal(a, b)).collect();
        Some(self.graph.and(each))
    }

    pub(super) fn same_dims(
        &mut self,
        a: &[usize],
        b: &[usize],
        what: &str,
        span: Span,
    ) -> Option<()> {
        if a != b && a.len() == b.len() {
            let (a, b) = (describe_dims(a), describe_dims(b));
            let message = format!("{what} differ in length: {a}, and {b}");
            let help = "give them the same length, or take the elements one by one";
            self.refuse::<()>(Diagnostic::new(span, message).help(help));
        }
        (a == b).then_some(())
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
        let mut result = taken.pop()?.1?;
        for (test, value) in taken.into_iter().rev() {
            result = match (value?, result) {
                (then, otherwise) if then == otherwise => then,
                (Value::Scalar(then), Value::Scalar(otherwise)) => {
                    Value::Scalar(self.graph.ite(test, then, otherwise))
                }
                (then @ Value::Array(_), otherwise) => {
                    self.same_dims(then.dims(), otherwise.dims(), "the branches", span)?;
                    self.charge(then.cells()?.len(), span)?;
                    let pairs = then.cells()?.iter().zip(otherwise.cells()?);
                    Value::from_cells(
                        then.dims(),
                        pairs.map(|(&a, &b)| self.select(test, a, b)).collect(),
                    )
                }
                (Value::Scalar(_), _) | (_, Value::Scalar(_) | Value::Array(_)) => return None,
                _ => {
                    let message = "an agent must be static, and this `if` picks one at run time";
                    let help = "move the `if` outside: `if c { A.knows(p) } else { B.knows(p) }`";
                    return self.refuse(Diagnostic::new(span, message).help(help));
                }
            };
        }
        Some(result)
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
        let Some(element @ (Value::Scalar(_) | Value::Array(_))) =
            items.first().map(|item| &item.0)
        else {
            let mut members: Vec<(AgentId, NodeId)> = Vec::new();
            for (item, included) in items {
                let Value::Agent(agent) = item else { return None };
                members.push((agent, included));
            }
            return Some(if members.is_empty() {
                Value::from_cells(&[0], Vec::new())
            } else {
                Value::Group(members.into())
            });
        };
        self.charge(items.len().saturating_mul(element.cells()?.len()), span)?;
        let mut cells = Vec::new();
        for (item, included) in &items {
            if *included != NodeId::TRUE {
                let message = "an array's length must be static, and this filter varies";
                let help = "only a group of agents can have a filter that depends on the state";
                return self.refuse(Diagnostic::new(span, message).help(help));
            }
            self.same_dims(element.dims(), item.dims(), "the rows", span)?;
            cells.extend(item.cells()?);
        }
        Some(Value::from_cells(&[&[items.len()], element.dims()].concat(), cells))
    }
}
