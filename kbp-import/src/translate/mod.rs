//! Terms to expressions: the operators that both languages have, and their types.

mod arithmetic;
mod sorts;
mod specs;
mod stores;

use kbp_model::limits::UNROLLED_SIZE;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Expr, ExprKind, Operator};
use kbp_model::walk;

pub use self::sorts::{Enums, Indexes, Interval, Sort};
pub use self::specs::spec;
pub use self::stores::{Store, assignment};
use crate::Result;
use crate::nodes::{all, any, binary, connect, int, not, truth};
use crate::term::{Form, Term};

#[derive(Clone, Debug)]
pub struct Value {
    pub expr: Expr,
    pub sort: Sort,
    /// Present if the value is a quotient, which ISPL does not round. `expr` is then the numerator.
    pub denominator: Option<Expr>,
}

impl Value {
    pub fn new(expr: Expr, sort: Sort) -> Self {
        Self { expr, sort, denominator: None }
    }

    /// The same value, as it is used at `span`.
    pub fn at(&self, span: Span) -> Self {
        let mut value = self.clone();
        respan(&mut value.expr, span);
        value
    }
}

fn respan(expr: &mut Expr, span: Span) {
    expr.span = span;
    if let ExprKind::Name(name) | ExprKind::Field(_, name) = &mut expr.kind {
        name.span = span;
    }
    walk::children_mut(expr, &mut |child| respan(child, span));
}

/// What a translation gathers as it goes.
#[derive(Default)]
pub struct Common {
    pub enums: Enums,
    /// What to say of the faults at some places, in the terms of the file's language.
    pub remedies: Vec<Diagnostic>,
    operations: usize,
}

impl Common {
    /// Counts operations towards the limit on a system's size.
    pub fn charge(&mut self, operations: usize, span: Span) -> Result<()> {
        self.operations = self.operations.saturating_add(operations);
        if self.operations <= UNROLLED_SIZE {
            return Ok(());
        }
        Err(Diagnostic::new(
            span,
            format!("the model comes to more than {UNROLLED_SIZE} operations"),
        )
        .help("make it smaller"))
    }

    /// A copy that counts towards that limit, so that copies of copies cannot fill the memory.
    pub fn copy(&mut self, expr: &Expr) -> Result<Expr> {
        self.charge(size(expr), expr.span)?;
        Ok(expr.clone())
    }
}

pub fn size(expr: &Expr) -> usize {
    let mut total = 1;
    walk::children(expr, &mut |child| total += size(child));
    total
}

/// What differs between the languages, and between the parts of a file.
pub trait Scope {
    /// Whether sums stop at the ends of their type, and the values of an enum have an order.
    const IS_MCK: bool;

    fn common(&mut self) -> &mut Common;

    /// Translates a term that involves names: a word, a member, an index, knowledge or a quantifier.
    fn resolve(&mut self, term: &Term, expected: Option<&Sort>) -> Result<Value>;

    /// Whether a term can only be a word of some enum, so that its type comes from its context.
    fn is_constant(&self, term: &Term) -> bool;

    /// `left == right`, if that tests an action.
    fn action_test(&mut self, _left: &Term, _right: &Term) -> Result<Option<Expr>> {
        Ok(None)
    }
}

pub fn condition<S: Scope>(scope: &mut S, term: &Term) -> Result<Expr> {
    Ok(value_of(scope, term, &Sort::Bool)?.expr)
}

/// A value that must be of the same kind as `sort`.
pub fn value_of<S: Scope>(scope: &mut S, term: &Term, sort: &Sort) -> Result<Value> {
    let found = value(scope, term, Some(sort))?;
    scope.common().enums.require(&found.sort, sort, term.span)?;
    Ok(found)
}

pub fn value<S: Scope>(scope: &mut S, term: &Term, expected: Option<&Sort>) -> Result<Value> {
    let span = term.span;
    scope.common().charge(1, span)?;
    let mut operand = |term: &Term| condition(scope, term).map(Box::new);
    let kind = match &term.form {
        Form::Bool(truth) => ExprKind::Bool(*truth),
        Form::Int(number) => return Ok(Value::new(int(*number, span), Sort::Int(None))),
        Form::Negate(inner) => return arithmetic::negation(scope, inner, span),
        Form::Not(inner) => not(*operand(inner)?, span).kind,
        Form::Next(1, inner) => ExprKind::Next(None, operand(inner)?),
        Form::Next(ticks, inner) => {
            ExprKind::Next(Some(Box::new(int(*ticks, span))), operand(inner)?)
        }
        Form::Always(inner) => ExprKind::Always(operand(inner)?),
        Form::Eventually(inner) => ExprKind::Eventually(operand(inner)?),
        Form::Until(first, then) => ExprKind::Until(operand(first)?, operand(then)?),
        Form::Modal(modality, inner) => ExprKind::Modal(*modality, operand(inner)?),
        Form::InRange(subject, low, high) => {
            let above = comparison(scope, subject, Operator::Ge, low, span)?;
            all([above, comparison(scope, subject, Operator::Le, high, span)?], span).kind
        }
        Form::InSet(subject, members) => {
            let cases =
                members.iter().map(|member| comparison(scope, subject, Operator::Eq, member, span));
            any(cases.collect::<Result<Vec<_>>>()?, span).kind
        }
        Form::Chain(first, rest) => match rest[0].0 {
            Operator::Add | Operator::Sub | Operator::Mul | Operator::Div | Operator::Rem => {
                return arithmetic::chain(scope, first, rest, expected);
            }
            operator @ (Operator::And | Operator::Or) => {
                let terms = term.children().into_iter().map(|term| condition(scope, term));
                connect(operator, terms.collect::<Result<Vec<_>>>()?, span).kind
            }
            Operator::Iff | Operator::Implies | Operator::Xor => {
                let first = operand(first)?;
                let rest = rest.iter().map(|(operator, term)| Ok((*operator, *operand(term)?)));
                ExprKind::Chain(first, rest.collect::<Result<_>>()?)
            }
            operator => comparison(scope, first, operator, &rest[0].1, span)?.kind,
        },
        Form::Undecidable(reason) => return Err(Diagnostic::new(span, *reason).help("remove it")),
        Form::Word(_)
        | Form::Member(..)
        | Form::Index(..)
        | Form::Primed(_)
        | Form::Knows(..)
        | Form::Group(..)
        | Form::Quantified(..) => return scope.resolve(term, expected),
    };
    Ok(Value::new(Expr { kind, span }, Sort::Bool))
}

fn comparison<S: Scope>(
    scope: &mut S,
    left: &Term,
    operator: Operator,
    right: &Term,
    span: Span,
) -> Result<Expr> {
    let is_equality = matches!(operator, Operator::Eq | Operator::Ne);
    let signed = |equal| if operator == Operator::Ne { not(equal, span) } else { equal };
    if is_equality && let Some(test) = scope.action_test(left, right)? {
        return Ok(signed(test));
    }
    // The other side tells which enum a constant is of. Its range is no bound on this side's sums.
    let is_turned = scope.is_constant(left) && !scope.is_constant(right);
    let (first, second) = if is_turned { (right, left) } else { (left, right) };
    let first = value(scope, first, None)?;
    let kind = if matches!(first.sort, Sort::Int(_)) { &Sort::Int(None) } else { &first.sort };
    let second = value_of(scope, second, kind)?;
    let (left, right) = if is_turned && !is_equality { (second, first) } else { (first, second) };
    let common = scope.common();
    match (&left.sort, &right.sort) {
        (Sort::Int(_), _) => arithmetic::comparison(common, left, operator, right, span),
        (&Sort::Enum(a), &Sort::Enum(b)) if is_equality && a != b => {
            let mut cases = Vec::new();
            for (in_a, in_b) in common.enums.shared_words(a, b, span) {
                let a = binary(common.copy(&left.expr)?, Operator::Eq, in_a, span);
                cases.push(all(
                    [a, binary(common.copy(&right.expr)?, Operator::Eq, in_b, span)],
                    span,
                ));
            }
            Ok(signed(any(cases, span)))
        }
        _ if is_equality => Ok(signed(match right.expr.kind {
            ExprKind::Bool(true) => left.expr,
            ExprKind::Bool(false) => not(left.expr, span),
            _ => binary(left.expr, Operator::Eq, right.expr, span),
        })),
        (&Sort::Enum(a), &Sort::Enum(b)) if S::IS_MCK && a == b => Ok(binary(
            ordinal(common, a, &left.expr)?,
            operator,
            ordinal(common, a, &right.expr)?,
            span,
        )),
        (sort, _) => {
            let message =
                format!("`{}` cannot compare {}", operator.symbol(), common.enums.describe(sort));
            Err(Diagnostic::new(span, message).help("test for equality, or use a range of numbers"))
        }
    }
}

/// The position of a value in its enum.
fn ordinal(common: &mut Common, of: usize, value: &Expr) -> Result<Expr> {
    let span = value.span;
    if let ExprKind::Variant(of, variant) = &value.kind {
        return Ok(common
            .enums
            .ordinal(of, variant)
            .map_or(truth(false, span), |(at, _)| int(at, span)));
    }
    let mut arms = Vec::new();
    for (at, (variant, _)) in
        common.enums.shared_words(of, of, span).into_iter().enumerate().skip(1)
    {
        arms.push((binary(common.copy(value)?, Operator::Eq, variant, span), int(at as i64, span)));
    }
    let first = int(0, span);
    Ok(if arms.is_empty() {
        first
    } else {
        Expr { kind: ExprKind::If(arms, Box::new(first)), span }
    })
}
