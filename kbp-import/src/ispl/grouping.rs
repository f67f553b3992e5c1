//! How the operators of a `CTL*` formula group where it has no brackets.
//!
//! MCMAS reads `G p -> F q` as `(G p) -> (F q)` under `LTL`, but as `G (p -> F q)` under `CTL*`.
//! We follow it, so that a file keeps its verdicts, and warn of the difference.

use std::iter::Peekable;
use std::vec;

use kbp_model::limits::{EXPANDED_NESTING, NESTING};
use kbp_model::source::Span;
use kbp_model::tree::{Modality, Operator};

use crate::term::{Form, Temporal, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    /// By precedence alone, as under `LTL`.
    Usual,
    Mcmas,
}

#[derive(Clone, Copy)]
pub enum Prefix {
    Not,
    Modal(Modality),
    Temporal(Temporal),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Infix {
    Connective(Operator),
    Until,
}

/// A proposition, knowledge or a bracket, with the operators that stand before it.
pub type Operand = (Vec<(Prefix, Span)>, Term);

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Start,
    Implies,
    Or,
    And,
    Not,
    /// Also that of `A` and `E`.
    Until,
    Temporal,
}

impl Infix {
    fn level(self) -> Level {
        match self {
            Self::Connective(Operator::And) => Level::And,
            Self::Connective(Operator::Or) => Level::Or,
            Self::Connective(_) => Level::Implies,
            Self::Until => Level::Until,
        }
    }
}

/// The formula, unless it nests too deeply.
pub fn group(grouping: Grouping, first: Operand, rest: Vec<(Infix, Operand)>) -> Option<Term> {
    let mut reader = Reader { grouping, rest: rest.into_iter().peekable() };
    reader.formula(Before { level: Level::Start, follows_path: false, depth: 0 }, first)
}

/// The operator whose last operand is being read.
#[derive(Clone, Copy)]
struct Before {
    level: Level,
    /// Whether it has a first operand, and that is no plain formula about a state.
    follows_path: bool,
    depth: usize,
}

struct Reader {
    grouping: Grouping,
    rest: Peekable<vec::IntoIter<(Infix, Operand)>>,
}

impl Reader {
    fn formula(&mut self, before: Before, (mut prefixes, atom): Operand) -> Option<Term> {
        let depth = before.depth + 1;
        if before.depth + prefixes.len() > NESTING {
            return None;
        }
        let mut left = match (!prefixes.is_empty()).then(|| prefixes.remove(0)) {
            Some((prefix, span)) => self.prefixed(prefix, span, depth, (prefixes, atom))?,
            None => atom,
        };
        let grouping = self.grouping;
        while let Some((infix, next)) =
            self.rest.next_if(|(infix, _)| goes_on(grouping, before, &left, *infix))
        {
            let follows_path = !is_plain_state(&left);
            let right = self.formula(Before { level: infix.level(), follows_path, depth }, next)?;
            left = Some(joined(left, infix, right)).filter(|it| it.height <= EXPANDED_NESTING)?;
        }
        Some(left).filter(|it| it.height <= EXPANDED_NESTING)
    }

    fn prefixed(
        &mut self,
        prefix: Prefix,
        span: Span,
        depth: usize,
        operand: Operand,
    ) -> Option<Term> {
        let level = match prefix {
            Prefix::Not => Level::Not,
            Prefix::Modal(_) => Level::Until,
            Prefix::Temporal(_) => Level::Temporal,
        };
        let inner = Box::new(self.formula(Before { level, follows_path: false, depth }, operand)?);
        let span = span.to(inner.span);
        let form = match prefix {
            Prefix::Not => Form::Not(inner),
            Prefix::Modal(modality) => Form::Modal(modality, inner),
            Prefix::Temporal(operator) => operator(inner),
        };
        Some(Term::new(form, span))
    }
}

/// Whether `operand` belongs to the operator after it, rather than to the one before.
fn goes_on(grouping: Grouping, before: Before, operand: &Term, after: Infix) -> bool {
    let is_special = grouping == Grouping::Mcmas && is_plain_state(operand);
    match (before.level, after) {
        (Level::Until | Level::Temporal, Infix::Connective(_)) => is_special,
        (_, Infix::Until) if is_special && before.follows_path => false,
        (Level::Implies, _) => true,
        (level, _) => after.level() > level,
    }
}

/// MCMAS takes whatever has a connective at its top for a formula about a path.
fn is_plain_state(term: &Term) -> bool {
    term.form.is_knowledge()
        || matches!(term.form, Form::Word(_) | Form::Member(..) | Form::Modal(..))
}

fn joined(mut left: Term, infix: Infix, right: Term) -> Term {
    let span = left.span.to(right.span);
    match (infix, &mut left.form) {
        (Infix::Connective(operator @ (Operator::And | Operator::Or)), Form::Chain(_, rest))
            if rest[0].0 == operator =>
        {
            let height = left.height.max(right.height + 1);
            rest.push((operator, right));
            Term { span, height, ..left }
        }
        (Infix::Connective(operator), _) => Term::chain(left, vec![(operator, right)]),
        (Infix::Until, _) => Term::new(Form::Until(Box::new(left), Box::new(right)), span),
    }
}
