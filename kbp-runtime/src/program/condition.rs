//! Conditions that take the place of knowledge tests.

use kbp_model::instance::Binding;

use super::cases::Case;
use super::spell::Spelled;
use super::term::{Term, Words};
use crate::engine::{Bdd, Word};
use crate::error::Result;
use crate::structure::Structure;

/// What stands for one test in all its cases.
pub(super) enum Condition {
    Short(Formula),
    Spelled(Spelled),
    /// One for each stretch of time, with its first and its last.
    ByTime(Vec<([usize; 2], Condition)>),
    /// One for each row of values of some static variables.
    ByValue(Vec<(Vec<Binding>, Condition)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    Equal,
    /// The left side is even, and there is no other.
    Even,
}

/// The sum of some terms against the sum of others and an offset.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    pub left: Vec<Term>,
    pub relation: Relation,
    pub right: Vec<Term>,
    pub offset: i64,
}

#[derive(Clone, Debug)]
pub(super) enum Formula {
    /// A comparison, and whether it is asserted or denied.
    Literal(Comparison, bool),
    /// A conjunction if the flag is set, and otherwise a disjunction; with no parts, a constant.
    Junction(bool, Vec<Formula>),
}

impl Formula {
    pub fn constant(value: bool) -> Self {
        Self::Junction(value, Vec::new())
    }

    pub fn comparisons(&self) -> Vec<&Comparison> {
        match self {
            Self::Literal(comparison, _) => vec![comparison],
            Self::Junction(_, parts) => parts.iter().flat_map(Self::comparisons).collect(),
        }
    }

    /// Where it holds in a case that can speak of all its terms.
    pub fn truth(&self, structure: &mut Structure, words: &mut Words, case: &Case) -> Result<Bdd> {
        match self {
            Self::Literal(Comparison { left, relation, right, offset }, is_asserted) => {
                let mut sides = [Word::constant(0), Word::constant((*offset).into())];
                for (side, terms) in sides.iter_mut().zip([left, right]) {
                    for term in terms {
                        *side = words.of(structure, term, case)?.plus(&mut structure.bdds, side)?;
                    }
                }
                let ([left, right], bdds) = (sides, &mut structure.bdds);
                let holds = match relation {
                    Relation::AtMost => !right.less(bdds, &left)?,
                    Relation::Equal => left.equals(bdds, &right)?,
                    Relation::Even => !left.bit(0),
                };
                Ok(holds.signed(*is_asserted))
            }
            Self::Junction(is_conjunction, parts) => {
                let mut each = Vec::new();
                for part in parts {
                    match part.truth(structure, words, case)?.signed(*is_conjunction) {
                        never if never.is_false() => return Ok(Bdd::constant(!is_conjunction)),
                        part => each.push(part),
                    }
                }
                Ok(structure.bdds.all(each)?.signed(*is_conjunction))
            }
        }
    }
}

impl Condition {
    pub fn comparisons(&self) -> Vec<&Comparison> {
        match self {
            Self::Short(formula) => formula.comparisons(),
            Self::Spelled(_) => Vec::new(),
            Self::ByTime(parts) => parts.iter().flat_map(|part| part.1.comparisons()).collect(),
            Self::ByValue(parts) => parts.iter().flat_map(|part| part.1.comparisons()).collect(),
        }
    }
}
