//! Assignments, where the value may not be of the place's own type.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Assigned, Block, Expr, ExprKind, Operator, Statement, StatementKind};

use super::arithmetic::{bounds, clamped};
use super::{Scope, Sort, value_of};
use crate::Result;
use crate::guards::first_of;
use crate::nodes::{binary, fault, int};
use crate::term::Term;

/// How a part of our language assigns: [`StatementKind::Assign`] or [`StatementKind::Next`].
pub type Store = fn(Expr, Assigned) -> StatementKind;

/// The statements that give `source` to a place of this sort. `store` makes one of a fitting value.
pub fn assignment<S: Scope>(
    scope: &mut S,
    sort: &Sort,
    source: &Term,
    span: Span,
    store: impl Fn(Expr) -> StatementKind,
) -> Result<Block> {
    let value = value_of(scope, source, sort)?;
    let common = scope.common();
    let store = |value: Expr| vec![Statement { kind: store(Expr { span, ..value }), span }];
    match (sort, &value.sort) {
        (&Sort::Enum(to), &Sort::Enum(from)) if to != from => {
            let mut arms = Vec::new();
            for (old, new) in common.enums.shared_words(from, to, span) {
                arms.push((binary(common.copy(&value.expr)?, Operator::Eq, old, span), store(new)));
            }
            let mut otherwise = vec![fault("value_of_the_type", span)];
            if arms.len() == common.enums.words(from).entries().len() {
                otherwise = arms.pop().map_or(otherwise, |arm| arm.1);
            } else {
                let message =
                    format!("what is assigned here is not {}", common.enums.describe(sort));
                common.remedies.push(
                    Diagnostic::new(span, message)
                        .help("add the value to the variable's type, or add a condition"),
                );
            }
            Ok(if arms.is_empty() { otherwise } else { vec![first_of(arms, otherwise, span)] })
        }
        (Sort::Int(Some(range)), _) if S::IS_MCK => {
            let (reach, ends) = (bounds(&value), (range.low, range.high));
            if matches!(value.expr.kind, ExprKind::Int(number) if !(ends.0..=ends.1).contains(&number))
            {
                let message = format!("{} is outside the type {{{}..{}}}", reach.0, ends.0, ends.1);
                return Err(Diagnostic::new(source.span, message).help("widen the type"));
            }
            Ok(store(clamped(value.expr, reach, ends)))
        }
        _ => {
            let Some(below) = value.denominator else { return Ok(store(value.expr)) };
            let at = source.span;
            let remainder =
                binary(common.copy(&value.expr)?, Operator::Rem, common.copy(&below)?, at);
            let whole = (
                binary(remainder, Operator::Eq, int(0, at), at),
                store(binary(value.expr, Operator::Div, below, at)),
            );
            // The fault has a span of its own, so that its remedy is not taken for another's.
            let start = Span { end: at.start, ..span };
            let mistake =
                Diagnostic::new(start, "the quotient that is assigned here is no whole number");
            common.remedies.push(
                mistake.help("ISPL's `/` does not round; add a condition under which it is exact"),
            );
            Ok(vec![first_of(vec![whole], vec![fault("whole_number", start)], span)])
        }
    }
}
