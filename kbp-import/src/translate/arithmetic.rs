//! Arithmetic. Ours is exact and rounds quotients; MCK's saturates, and ISPL's does not round.

use kbp_model::limits::NESTING;
use kbp_model::source::Span;
use kbp_model::tree::{Expr, ExprKind, Extreme, Operator};

use super::{Common, Interval, Scope, Sort, Value, value_of};
use crate::Result;
use crate::nodes::{binary, int};
use crate::term::Term;
use crate::tokens::too_deep;

const NUMBER: Sort = Sort::Int(None);

pub fn negation<S: Scope>(scope: &mut S, inner: &Term, span: Span) -> Result<Value> {
    let inner = value_of(scope, inner, &NUMBER)?;
    let kind = match inner.expr.kind {
        ExprKind::Int(number) => ExprKind::Int(number.saturating_neg()),
        _ => ExprKind::Negate(Box::new(inner.expr)),
    };
    Ok(Value { expr: Expr { kind, span }, sort: NUMBER, ..inner })
}

pub fn chain<S: Scope>(
    scope: &mut S,
    first: &Term,
    rest: &[(Operator, Term)],
    expected: Option<&Sort>,
) -> Result<Value> {
    let expected = expected.filter(|sort| matches!(sort, Sort::Int(_))).unwrap_or(&NUMBER);
    let first = value_of(scope, first, expected)?;
    let rest =
        rest.iter().map(|(operator, term)| Ok((*operator, value_of(scope, term, expected)?)));
    let rest = rest.collect::<Result<Vec<_>>>()?;
    if S::IS_MCK { saturating(first, rest, expected) } else { exact(scope.common(), first, rest) }
}

/// Each sum stops at the ends of the range that holds the types of the terms and of their target.
fn saturating(first: Value, rest: Vec<(Operator, Value)>, target: &Sort) -> Result<Value> {
    let sorts = [&first.sort, target].into_iter().chain(rest.iter().map(|link| &link.1.sort));
    let ranges = sorts.filter_map(|sort| match sort {
        Sort::Int(Some(range)) => Some((range.low, range.high)),
        _ => None,
    });
    let hull = ranges.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    let ends = hull.unwrap_or((i64::MIN, i64::MAX));
    let (mut reach, mut sum) = (bounds(&first), first.expr);
    let (mut last_direction, mut depth) = (None, 0);
    for (operator, term) in rest {
        let (low, high) = bounds(&term);
        let (low, high) = if operator == Operator::Sub {
            (high.saturating_neg(), low.saturating_neg())
        } else {
            (low, high)
        };
        // While the terms all push one way, it is enough to stop at the end once.
        let direction = (low >= 0, high <= 0);
        let span = sum.span.to(term.expr.span);
        let is_turn =
            last_direction.is_some_and(|last| last != direction || direction == (false, false));
        if is_turn
            || (last_direction.is_some()
                && (reach.0 < ends.0 && low >= 0 || reach.1 > ends.1 && high <= 0))
        {
            sum = clamped(sum, reach, ends);
            reach = (reach.0.clamp(ends.0, ends.1), reach.1.clamp(ends.0, ends.1));
            depth += 1;
        }
        if depth > NESTING {
            return Err(too_deep(span));
        }
        sum = binary(sum, operator, term.expr, span);
        reach = (reach.0.saturating_add(low), reach.1.saturating_add(high));
        last_direction = Some(direction);
    }
    let sort = Sort::Int(hull.map(|(low, high)| Interval { low, high, name: None }));
    Ok(Value::new(clamped(sum, reach, ends), sort))
}

/// The least and the greatest that a number can be.
pub fn bounds(value: &Value) -> (i64, i64) {
    match (&value.expr.kind, &value.sort) {
        (ExprKind::Int(number), _) => (*number, *number),
        (_, Sort::Int(Some(range))) => (range.low, range.high),
        _ => (i64::MIN, i64::MAX),
    }
}

/// A number that lies within `reach`, stopped at the `ends`.
pub fn clamped(mut number: Expr, reach: (i64, i64), ends: (i64, i64)) -> Expr {
    let span = number.span;
    for (passes, extreme, end) in
        [(reach.0 < ends.0, Extreme::Max, ends.0), (reach.1 > ends.1, Extreme::Min, ends.1)]
    {
        if passes {
            number = Expr { kind: ExprKind::Extreme(extreme, vec![number, int(end, span)]), span };
        }
    }
    number
}

fn exact(common: &mut Common, first: Value, rest: Vec<(Operator, Value)>) -> Result<Value> {
    let (mut above, mut below, mut depth) = (first.expr, first.denominator, 0);
    for (operator, Value { expr, denominator, .. }) in rest {
        let span = above.span.to(expr.span);
        depth += usize::from(denominator.is_some());
        if depth > NESTING {
            return Err(too_deep(span));
        }
        (above, below) = match operator {
            Operator::Mul => (times(above, Some(expr)), product(below, denominator)),
            Operator::Div => (times(above, denominator), product(below, Some(expr))),
            _ => {
                let left = times(above, copy(common, denominator.as_ref())?);
                let right = times(expr, copy(common, below.as_ref())?);
                (binary(left, operator, right, span), product(below, denominator))
            }
        };
    }
    Ok(Value { expr: above, sort: NUMBER, denominator: below })
}

fn copy(common: &mut Common, expr: Option<&Expr>) -> Result<Option<Expr>> {
    expr.map(|expr| common.copy(expr)).transpose()
}

fn times(number: Expr, factor: Option<Expr>) -> Expr {
    let span = number.span;
    factor.into_iter().fold(number, |number, factor| {
        let span = span.to(factor.span);
        binary(number, Operator::Mul, factor, span)
    })
}

fn product(a: Option<Expr>, b: Option<Expr>) -> Option<Expr> {
    match a {
        Some(a) => Some(times(a, b)),
        None => b,
    }
}

/// Compares two numbers, which may be quotients.
pub fn comparison(
    common: &mut Common,
    left: Value,
    operator: Operator,
    right: Value,
    span: Span,
) -> Result<Expr> {
    let mut sides = [left.expr, right.expr];
    for (own, denominator) in [left.denominator, right.denominator].into_iter().enumerate() {
        let Some(denominator) = denominator else { continue };
        let (mut magnitude, at) = (denominator, span);
        if !matches!(magnitude.kind, ExprKind::Int(1..)) {
            // Both sides are multiplied by its magnitude. Its sign is a quotient, so that zero faults.
            let negated =
                Expr { kind: ExprKind::Negate(Box::new(common.copy(&magnitude)?)), span: at };
            let signed = common.copy(&magnitude)?;
            magnitude = Expr {
                span: magnitude.span,
                kind: ExprKind::Extreme(Extreme::Max, vec![magnitude, negated]),
            };
            let sign = binary(signed, Operator::Div, common.copy(&magnitude)?, at);
            sides[own] = times(sides[own].clone(), Some(sign));
        }
        sides[1 - own] = times(sides[1 - own].clone(), Some(magnitude));
    }
    let [left, right] = sides;
    Ok(binary(left, operator, right, span))
}
