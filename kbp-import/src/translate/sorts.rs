//! The types of both languages.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Docs, Enum, Expr, ExprKind, Name, Type, TypeKind, Variant};
use rustc_hash::FxHashMap;

use crate::Result;
use crate::names::{Table, words};
use crate::nodes::{at, int, range};

#[derive(Clone, Debug)]
pub enum Sort {
    Bool,
    /// A plain number has no range.
    Int(Option<Interval>),
    /// A position in [`Enums`].
    Enum(usize),
    Array(Box<Sort>, Indexes),
}

/// A range of integers, with both its ends.
#[derive(Clone, Debug)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
    /// The name of the type, if it has one.
    pub name: Option<Name>,
}

impl Interval {
    pub fn new(low: i64, high: i64, span: Span) -> Result<Self> {
        if low > high {
            return Err(Diagnostic::new(span, format!("the range {low}..{high} is empty"))
                .help("write the lower bound first"));
        }
        Ok(Self { low, high, name: None })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexes {
    Numbers { first: i64, count: i64 },
    Enum(usize),
}

/// The enums of a system. In the files, a word can be in several.
#[derive(Default)]
pub struct Enums {
    /// Each one's name, and the identifier for each of its words.
    list: Vec<(Name, Table<Name>)>,
    by_name: FxHashMap<String, usize>,
    /// The first enum that has each word.
    by_word: FxHashMap<String, usize>,
}

impl Enums {
    pub fn add(&mut self, name: Name, values: &[Name]) -> usize {
        let position = self.list.len();
        for word in values {
            self.by_word.entry(word.text.clone()).or_insert(position);
        }
        self.by_name.insert(name.text.clone(), position);
        self.list.push((name, words(values)));
        position
    }

    pub fn words(&self, of: usize) -> &Table<Name> {
        &self.list[of].1
    }

    pub fn position(&self, name: &Name) -> Option<usize> {
        self.by_name.get(&name.text).copied()
    }

    /// The value at a position that the enum has.
    pub fn nth(&self, of: usize, position: usize, span: Span) -> Expr {
        let (name, words) = &self.list[of];
        Expr {
            kind: ExprKind::Variant(at(name, span), at(&words.entries()[position].1, span)),
            span,
        }
    }

    /// How many elements an array has.
    pub fn count(&self, indexes: Indexes) -> usize {
        match indexes {
            Indexes::Numbers { count, .. } => usize::try_from(count).unwrap_or(usize::MAX),
            Indexes::Enum(of) => self.words(of).entries().len(),
        }
    }

    /// What our language indexes the element at a position with.
    pub fn index(&self, indexes: Indexes, position: usize, span: Span) -> Expr {
        match indexes {
            Indexes::Numbers { .. } => int(position as i64, span),
            Indexes::Enum(of) => self.nth(of, position, span),
        }
    }

    pub fn first_with(&self, word: &str) -> Option<usize> {
        self.by_word.get(word).copied()
    }

    pub fn variant(&self, of: usize, word: &str, span: Span) -> Option<Expr> {
        let (name, words) = &self.list[of];
        Some(Expr { kind: ExprKind::Variant(at(name, span), at(words.get(word)?, span)), span })
    }

    /// Each word that two enums have, as a value of the first and of the second.
    pub fn shared_words(&self, a: usize, b: usize, span: Span) -> Vec<(Expr, Expr)> {
        let in_both = |word| self.variant(a, word, span).zip(self.variant(b, word, span));
        self.words(a).names().filter_map(in_both).collect()
    }

    /// The position of a variant in the enum that is called `of`, and how many there are.
    pub fn ordinal(&self, of: &Name, variant: &Name) -> Option<(i64, i64)> {
        let words = self.words(*self.by_name.get(&of.text)?);
        let is_it = |name: &Name| name.text == variant.text;
        let unchanged = words.position(&variant.text).filter(|&at| is_it(&words.entries()[at].1));
        let position = unchanged.or_else(|| words.values().position(is_it))?;
        Some((position as i64, words.entries().len() as i64))
    }

    pub fn items(&self) -> Vec<Enum> {
        let item = |(name, words): &(Name, Table<Name>)| Enum {
            docs: Docs::new(),
            derives: Vec::new(),
            name: name.clone(),
            variants: words.values().cloned().map(Variant::named).collect(),
        };
        self.list.iter().map(item).collect()
    }

    pub fn type_of(&self, sort: &Sort, span: Span) -> Type {
        let kind = match sort {
            Sort::Bool => TypeKind::Bool,
            Sort::Int(Some(Interval { name: Some(name), .. })) => TypeKind::Named(at(name, span)),
            Sort::Int(Some(Interval { low, high, .. })) => return range(*low, *high, span),
            Sort::Int(None) => return range(i64::MIN, i64::MAX, span),
            Sort::Enum(of) => TypeKind::Named(at(&self.list[*of].0, span)),
            Sort::Array(element, indexes) => {
                let length = match *indexes {
                    Indexes::Numbers { count, .. } => int(count, span),
                    Indexes::Enum(of) => crate::nodes::named(&self.list[of].0, span),
                };
                TypeKind::Array(Box::new(self.type_of(element, span)), Box::new(length))
            }
        };
        Type { kind, span }
    }

    pub fn describe(&self, sort: &Sort) -> String {
        const MOST_SHOWN: usize = 6;
        match sort {
            Sort::Bool => "a truth value".into(),
            Sort::Int(_) => "a number".into(),
            Sort::Enum(of) => {
                let shown: Vec<_> = self.words(*of).names().take(MOST_SHOWN).collect();
                let more = if self.words(*of).entries().len() > MOST_SHOWN { ", …" } else { "" };
                format!("a value of {{{}{more}}}", shown.join(", "))
            }
            Sort::Array(_, Indexes::Numbers { count, .. }) => format!("an array of length {count}"),
            Sort::Array(_, Indexes::Enum(of)) => {
                format!("an array indexed by `{}`", self.list[*of].0.text)
            }
        }
    }

    /// Requires that a value of one sort can be compared with, or stored in, one of another.
    pub fn require(&self, found: &Sort, wanted: &Sort, span: Span) -> Result<()> {
        let agree = match (found, wanted) {
            (&Sort::Enum(a), &Sort::Enum(b)) => {
                a == b || self.words(a).names().any(|word| self.words(b).get(word).is_some())
            }
            _ => found.is_like(wanted),
        };
        if agree {
            return Ok(());
        }
        let message = format!("expected {}, found {}", self.describe(wanted), self.describe(found));
        let help = if matches!(wanted, Sort::Bool) {
            "compare it with a value"
        } else {
            "use a value of the same type"
        };
        Err(Diagnostic::new(span, message).help(help))
    }
}

impl Sort {
    /// Whether they are the same but for the ranges of numbers.
    pub fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool, Self::Bool) | (Self::Int(_), Self::Int(_)) => true,
            (Self::Enum(a), Self::Enum(b)) => a == b,
            (Self::Array(a, of_a), Self::Array(b, of_b)) => of_a == of_b && a.is_like(b),
            _ => false,
        }
    }
}
