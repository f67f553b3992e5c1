//! Rust expressions, which know their type and where they need brackets.

use super::code::chained;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binds {
    /// `if`, and `as`, after which `<` would be misread.
    Barely,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Fully,
}

/// A `bool` or an `i64`.
#[derive(Clone)]
pub(super) struct Term {
    pub text: String,
    binds: Binds,
    pub is_bool: bool,
    /// Its negation, where that reads better than `!` in front.
    opposite: Option<(String, Binds)>,
}

impl Term {
    pub fn int(text: String, binds: Binds) -> Self {
        Self { text, binds, is_bool: false, opposite: None }
    }

    pub fn bool(text: String, binds: Binds) -> Self {
        Self { is_bool: true, ..Self::int(text, binds) }
    }

    pub fn constant(value: i64) -> Self {
        Self::int(value.to_string(), if value < 0 { Binds::Prefix } else { Binds::Fully })
    }

    /// A function of `i64`, called by its path so that literals have that type.
    pub fn call(function: &str, arguments: &[&str]) -> Self {
        Self::int(format!("i64::{function}({})", arguments.join(", ")), Binds::Fully)
    }

    pub fn comparison(left: &str, [holds, fails]: [&str; 2], right: &str) -> Self {
        let opposite = Some((format!("{left} {fails} {right}"), Binds::Comparison));
        Self { opposite, ..Self::bool(format!("{left} {holds} {right}"), Binds::Comparison) }
    }

    /// All of `terms` under [`Binds::And`], or any under [`Binds::Or`].
    pub fn junction(binds: Binds, terms: &[Self]) -> Self {
        let operands: Vec<_> = terms.iter().map(|term| term.operand(binds)).collect();
        Self::bool(chained(&operands, if binds == Binds::And { "&&" } else { "||" }), binds)
    }

    /// Its text, in brackets unless it binds at least so tightly.
    pub fn operand(&self, least: Binds) -> String {
        if self.binds >= least { self.text.clone() } else { format!("({})", self.text) }
    }

    pub fn negated(self) -> Self {
        let plain = || (format!("!{}", self.operand(Binds::Prefix)), Binds::Prefix);
        let (text, binds) = self.opposite.clone().unwrap_or_else(plain);
        Self { opposite: Some((self.text, self.binds)), ..Self::bool(text, binds) }
    }
}
