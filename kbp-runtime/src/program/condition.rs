//! Conditions that take the place of knowledge tests.

use kbp_model::layout::Sort;
use kbp_model::tree::{Expr, ExprKind, Fold, Operator};

use super::cases::Case;
use super::quantity::Quantity;
use super::spell::Spelled;
use super::syntax;
use crate::engine::Bdd;
use crate::engine::Word;
use crate::error::Result;
use crate::structure::Structure;

pub(super) enum Condition {
    Short(Formula),
    Spelled(Spelled),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Const(i64),
    /// A static of the case, plus an offset.
    Static(String, i64),
    Observed(Quantity),
}

/// `left == right`, or else `left <= right`.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub left: Term,
    pub is_equality: bool,
    pub right: Term,
    pub sort: Sort,
}

#[derive(Clone, Debug)]
pub(super) enum Formula {
    /// A comparison, and whether it is asserted or denied.
    Literal(Comparison, bool),
    /// A conjunction if the flag is set, and otherwise a disjunction; with no parts, a constant.
    Junction(bool, Vec<Formula>),
}

/// Turns the parts of a condition into syntax.
pub(super) trait Writer {
    fn observed(&mut self, quantity: &Quantity) -> Expr;
    fn named(&mut self, name: &str) -> Expr;
    /// Abbreviates an expression that is used more than once.
    fn share(&mut self, body: Expr) -> Expr;
}

impl Term {
    /// `None` if it is nothing that the case can speak of.
    fn word(&self, structure: &mut Structure, case: &Case) -> Result<Option<Word>> {
        Ok(match self {
            Self::Const(value) => Some(Word::constant((*value).into())),
            Self::Static(name, offset) => case
                .value_of(name)
                .map(|value| Word::constant(i128::from(value) + i128::from(*offset))),
            Self::Observed(quantity) => {
                let Some(slots) = quantity.slots(&structure.instance.layout, case) else {
                    return Ok(None);
                };
                let words = slots
                    .into_iter()
                    .map(|slot| structure.slot(quantity.at.unwrap_or(case.time), slot))
                    .collect();
                Some(Word::sum(&mut structure.bdds, words, None)?)
            }
        })
    }

    fn expr(&self, sort: &Sort, writer: &mut dyn Writer) -> Expr {
        match self {
            Self::Const(value) => syntax::value(sort, *value),
            Self::Static(name, offset) => syntax::plus(writer.named(name), *offset),
            Self::Observed(quantity) => writer.observed(quantity),
        }
    }
}

impl Comparison {
    fn expr(&self, is_asserted: bool, writer: &mut dyn Writer) -> Expr {
        let signed = |expr| if is_asserted { expr } else { syntax::not(expr) };
        let left = self.left.expr(&self.sort, writer);
        let (operator, right) = match (&self.right, self.is_equality, &self.sort, left.kind.clone())
        {
            (Term::Const(value), _, Sort::Bool, _) => {
                return signed(if *value == 0 { syntax::not(left) } else { left });
            }
            (Term::Const(0), _, _, ExprKind::Fold(_, binder, body)) => {
                return signed(syntax::not(ExprKind::Fold(Fold::Exists, binder, body).into()));
            }
            (right, true, ..) => (Operator::Eq, right.clone()),
            (Term::Const(value), ..) if !is_asserted => (Operator::Lt, Term::Const(value + 1)),
            (Term::Static(name, -1), ..) => (Operator::Lt, Term::Static(name.clone(), 0)),
            (right, ..) => (Operator::Le, right.clone()),
        };
        signed(syntax::binary(left, operator, right.expr(&self.sort, writer)))
    }
}

impl Formula {
    pub fn constant(value: bool) -> Self {
        Self::Junction(value, Vec::new())
    }

    /// How many comparisons it has.
    pub fn size(&self) -> usize {
        match self {
            Self::Literal(..) => 1,
            Self::Junction(_, parts) => parts.iter().map(Self::size).sum(),
        }
    }

    /// Where it holds in a case; `None` if it speaks of what the case cannot.
    pub fn truth(&self, structure: &mut Structure, case: &Case) -> Result<Option<Bdd>> {
        match self {
            Self::Literal(comparison, is_asserted) => {
                let sides = (
                    comparison.left.word(structure, case)?,
                    comparison.right.word(structure, case)?,
                );
                let (Some(left), Some(right)) = sides else { return Ok(None) };
                let holds = if comparison.is_equality {
                    left.equals(&mut structure.bdds, &right)?
                } else {
                    !right.less(&mut structure.bdds, &left)?
                };
                Ok(Some(holds.signed(*is_asserted)))
            }
            Self::Junction(is_conjunction, parts) => {
                let parts = parts
                    .iter()
                    .map(|part| part.truth(structure, case))
                    .collect::<Result<Option<Vec<_>>>>()?;
                Ok(parts
                    .map(|parts| {
                        if *is_conjunction {
                            structure.bdds.all(parts)
                        } else {
                            structure.bdds.any(parts)
                        }
                    })
                    .transpose()?)
            }
        }
    }

    fn expr(&self, writer: &mut dyn Writer) -> Expr {
        match self {
            Self::Literal(comparison, is_asserted) => comparison.expr(*is_asserted, writer),
            Self::Junction(is_conjunction, parts) => {
                syntax::junction(*is_conjunction, parts.iter().map(|part| part.expr(writer)))
            }
        }
    }
}

impl Condition {
    pub fn expr(&self, writer: &mut dyn Writer) -> Expr {
        match self {
            Self::Short(formula) => formula.expr(writer),
            Self::Spelled(spelled) => spelled.expr(writer),
        }
    }
}
