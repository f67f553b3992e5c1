//! Expressions and formulas of both languages, before their names are resolved.

use kbp_model::source::Span;
use kbp_model::tree::{Fold, Modality, Name, Operator, Sharing};

#[derive(Clone, Debug)]
pub struct Term {
    pub form: Form,
    pub span: Span,
    /// How many terms lie on the longest path down from this one.
    pub height: usize,
}

#[derive(Clone, Debug)]
pub enum Form {
    Bool(bool),
    Int(i64),
    Word(Name),
    /// `Agent.name`.
    Member(Name, Name),
    Index(Box<Term>, Box<Term>),
    /// `x'`, the new value of `x`.
    Primed(Box<Term>),
    Not(Box<Term>),
    Negate(Box<Term>),
    /// Operators of one precedence, as in kbp's own tree.
    Chain(Box<Term>, Vec<(Operator, Term)>),
    /// `e in {a..b}`.
    InRange(Box<Term>, Box<Term>, Box<Term>),
    /// `e in {a, b}`.
    InSet(Box<Term>, Vec<Term>),
    Next(i64, Box<Term>),
    Always(Box<Term>),
    Eventually(Box<Term>),
    Until(Box<Term>, Box<Term>),
    Modal(Modality, Box<Term>),
    Knows(Name, Box<Term>),
    Group(Sharing, Members, Box<Term>),
    Quantified(Fold, Box<Range>, Box<Term>),
    /// Something that kbp has no counterpart for, and why it is skipped.
    Undecidable(&'static str),
}

/// The agents of a group.
#[derive(Clone, Debug)]
pub enum Members {
    All,
    Listed(Vec<Name>),
    Named(Name),
}

/// `x:Type`, or `x:Agent("protocol")` for the agents that run one protocol.
#[derive(Clone, Debug)]
pub struct Range {
    pub variable: Name,
    pub ty: Name,
    pub protocol: Option<Name>,
}

/// A temporal operator that stands before its one operand.
pub type Temporal = fn(Box<Term>) -> Form;

pub const STRATEGIES: &str = "kbp does not decide formulas about strategies";

impl Term {
    pub fn new(form: Form, span: Span) -> Self {
        let mut term = Self { form, span, height: 1 };
        term.height += term.children().iter().map(|child| child.height).max().unwrap_or(0);
        term
    }

    /// `first`, with whatever operators follow it.
    pub fn chain(first: Self, rest: Vec<(Operator, Self)>) -> Self {
        match rest.last().map(|link| first.span.to(link.1.span)) {
            Some(span) => Self::new(Form::Chain(Box::new(first), rest), span),
            None => first,
        }
    }

    /// `first`, and the `rest` after one and the same operator.
    pub fn joined(operator: Operator, first: Self, rest: Vec<Self>) -> Self {
        Self::chain(first, rest.into_iter().map(|term| (operator, term)).collect())
    }

    /// An operator of CTL, such as `AG`.
    pub fn branching(modality: Modality, path: Form, span: Span) -> Form {
        Form::Modal(modality, Box::new(Self::new(path, span)))
    }

    pub fn children(&self) -> Vec<&Self> {
        match &self.form {
            Form::Bool(_)
            | Form::Int(_)
            | Form::Word(_)
            | Form::Member(..)
            | Form::Undecidable(_) => Vec::new(),
            Form::Primed(a)
            | Form::Not(a)
            | Form::Negate(a)
            | Form::Next(_, a)
            | Form::Always(a)
            | Form::Eventually(a)
            | Form::Modal(_, a)
            | Form::Knows(_, a)
            | Form::Group(_, _, a)
            | Form::Quantified(_, _, a) => vec![a],
            Form::Index(a, b) | Form::Until(a, b) => vec![a, b],
            Form::InRange(a, b, c) => vec![a, b, c],
            Form::InSet(first, rest) => [&**first].into_iter().chain(rest).collect(),
            Form::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|link| &link.1)).collect()
            }
        }
    }

    /// How many terms it is made of.
    pub fn size(&self) -> usize {
        1 + self.children().into_iter().map(Self::size).sum::<usize>()
    }

    /// The first part, from the outside in, of which `test` holds.
    pub fn find(&self, test: &impl Fn(&Form) -> bool) -> Option<&Self> {
        if test(&self.form) {
            return Some(self);
        }
        self.children().into_iter().find_map(|child| child.find(test))
    }

    /// Why kbp cannot decide this formula, if it has no counterpart for some part.
    pub fn undecidable(&self) -> Option<&'static str> {
        match self.form {
            Form::Undecidable(reason) => Some(reason),
            _ => self.children().into_iter().find_map(Self::undecidable),
        }
    }

    /// How many ticks it looks ahead, if there is a bound.
    pub fn lookahead(&self) -> Option<i64> {
        let own = match self.form {
            Form::Always(_) | Form::Eventually(_) | Form::Until(..) => return None,
            Form::Next(ticks, _) => ticks,
            _ => 0,
        };
        let mut children = self.children().into_iter();
        let inner = children.try_fold(0, |most: i64, child| Some(most.max(child.lookahead()?)))?;
        Some(own.saturating_add(inner))
    }

    /// The terms that `and` joins, through any brackets.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match &self.form {
            Form::Chain(_, rest) if rest[0].0 == Operator::And => {
                self.children().into_iter().flat_map(Self::conjuncts).collect()
            }
            _ => vec![self],
        }
    }
}

impl Form {
    pub fn is_temporal(&self) -> bool {
        matches!(
            self,
            Self::Next(..)
                | Self::Always(_)
                | Self::Eventually(_)
                | Self::Until(..)
                | Self::Modal(..)
        )
    }

    pub fn is_knowledge(&self) -> bool {
        matches!(self, Self::Knows(..) | Self::Group(..))
    }
}
