//! Tokens as the input of a `peg` grammar, and its failures as messages.

use std::cell::Cell;

use kbp_model::limits::{EXPANDED_NESTING, NESTING};
use kbp_model::source::{Diagnostic, Origin, Span};
use kbp_model::tree::{Name, Operator};
use peg::error::ParseError;
use peg::{Parse, ParseElem, ParseLiteral, RuleResult};

use crate::lex::{Kind, Token};
use crate::term::{Form, Term};

/// Past this many, a list of what could have come next helps nobody.
const MOST_EXPECTED: usize = 8;

pub struct Tokens<'t> {
    list: Vec<Token<'t>>,
    /// The offset at which the text starts.
    base: u32,
    depth: Cell<usize>,
    /// Where the nesting first passed the limit.
    too_deep: Cell<Option<Span>>,
}

/// What a grammar's action gives where it can fail. The text says what was expected.
pub type Parsed<T> = Result<T, &'static str>;

impl<'t> Tokens<'t> {
    pub fn new(list: Vec<Token<'t>>, base: u32) -> Self {
        Self { list, base, depth: Cell::new(0), too_deep: Cell::new(None) }
    }

    pub fn list(&self) -> &[Token<'t>] {
        &self.list
    }

    /// The span of the token at a position, or else that of the last.
    fn at(&self, position: usize) -> Span {
        let nothing = Span { origin: Origin::System, start: self.base, end: self.base };
        self.list.get(position).or(self.list.last()).map_or(nothing, |token| token.span)
    }

    /// The span of the tokens from one position up to the present one.
    pub fn since(&self, from: usize, at: usize) -> RuleResult<Span> {
        RuleResult::Matched(at, self.at(from).to(self.at(at.saturating_sub(1))))
    }

    /// Goes one level deeper, if the limit allows.
    pub fn enter(&self, at: usize) -> RuleResult<()> {
        if self.depth.get() >= NESTING || self.too_deep.get().is_some() {
            self.too_deep.set(self.too_deep.get().or(Some(self.at(at.saturating_sub(1)))));
            return RuleResult::Failed;
        }
        self.depth.set(self.depth.get() + 1);
        RuleResult::Matched(at, ())
    }

    /// Comes back up, with what was found there.
    pub fn leave<T>(&self, at: usize, found: Option<T>) -> RuleResult<T> {
        self.depth.set(self.depth.get() - 1);
        found.map_or(RuleResult::Failed, |found| RuleResult::Matched(at, found))
    }

    /// Fails, because this nests too deeply.
    pub fn overflow<T>(&self, span: Span) -> Parsed<T> {
        self.too_deep.set(self.too_deep.get().or(Some(span)));
        Err("")
    }

    /// Wraps `first` once for each item, as in `a U b U c` or `a[0][1]`.
    pub fn fold<T>(
        &self,
        first: Term,
        rest: Vec<T>,
        wrap: impl Fn(Box<Term>, T) -> (Form, Span),
    ) -> Parsed<Term> {
        if rest.len() > NESTING || first.height + rest.len() > EXPANDED_NESTING {
            return self.overflow(first.span);
        }
        Ok(rest.into_iter().fold(first, |inner, item| {
            let start = inner.span;
            let (form, end) = wrap(Box::new(inner), item);
            Term::new(form, start.to(end))
        }))
    }

    /// Operators of one precedence, grouped to the left. Each change of operator nests.
    pub fn mixed(&self, first: Term, rest: Vec<(Operator, Term)>) -> Parsed<Term> {
        let mut runs: Vec<Vec<(Operator, Term)>> = Vec::new();
        for link in rest {
            match runs.last_mut() {
                Some(run) if run[0].0 == link.0 => run.push(link),
                _ => runs.push(vec![link]),
            }
        }
        self.fold(first, runs, |first, run| {
            let end = run.last().map_or(first.span, |link| link.1.span);
            (Form::Chain(first, run), end)
        })
    }

    /// The result of a parse. `advice` may give help, from the tokens before and at a mistake.
    pub fn finish<T>(
        &self,
        parsed: Result<T, ParseError<usize>>,
        advice: fn(&str, &str) -> &'static str,
    ) -> crate::Result<T> {
        if let Some(span) = self.too_deep.get() {
            return Err(too_deep(span));
        }
        parsed.map_err(|ParseError { location, expected }| {
            let text = |at: usize| self.list.get(at).map_or("", |token| token.text);
            let found = match text(location) {
                "" => "the end of the file".into(),
                text => format!("`{text}`"),
            };
            let wanted =
                expected.tokens().filter(|token| !token.is_empty()).map(|token| {
                    match token.strip_prefix('"').and_then(|token| token.strip_suffix('"')) {
                        Some(literal) => format!("`{}`", literal.replace(r"\\", r"\")),
                        None if token == "EOF" => "the end of the file".into(),
                        None if token.contains(' ') => token.into(),
                        None => format!("`{token}`"),
                    }
                });
            let message = match &wanted.collect::<Vec<_>>()[..] {
                [one] => format!("expected {one}, found {found}"),
                [others @ .., last] if others.len() < MOST_EXPECTED => {
                    format!("expected {} or {last}, found {found}", others.join(", "))
                }
                _ => format!("did not expect {found} here"),
            };
            let help = advice(text(location.wrapping_sub(1)), text(location));
            Diagnostic::new(self.at(location), message).help(help)
        })
    }

    /// The token at a position, if `read` makes something of it.
    pub fn take<T>(&self, at: usize, read: impl FnOnce(Token<'t>) -> Option<T>) -> RuleResult<T> {
        match self.list.get(at).copied().and_then(read) {
            Some(value) => RuleResult::Matched(at + 1, value),
            None => RuleResult::Failed,
        }
    }

    /// A word that is none of the `reserved` ones.
    pub fn name(&self, at: usize, reserved: &[&str]) -> RuleResult<Name> {
        self.take(at, |Token { kind, text, span }| {
            (kind == Kind::Word && !reserved.contains(&text))
                .then(|| Name { text: text.into(), span })
        })
    }

    pub fn literal(&self, at: usize, text: &str) -> RuleResult<()> {
        self.take(at, |token| (token.text == text).then_some(()))
    }

    pub fn number(&self, at: usize) -> RuleResult<i64> {
        self.take(at, |token| token.text.parse().ok())
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(span, format!("this nests more than {NESTING} levels deep"))
        .help("give some of its parts names of their own")
}

impl Parse for Tokens<'_> {
    type PositionRepr = usize;

    fn start(&self) -> usize {
        0
    }

    fn is_eof(&self, position: usize) -> bool {
        position >= self.list.len()
    }

    fn position_repr(&self, position: usize) -> usize {
        position
    }
}

impl<'input, 't: 'input> ParseElem<'input> for Tokens<'t> {
    type Element = Token<'t>;

    fn parse_elem(&'input self, position: usize) -> RuleResult<Token<'t>> {
        self.take(position, Some)
    }
}

impl ParseLiteral for Tokens<'_> {
    fn parse_string_literal(&self, position: usize, literal: &str) -> RuleResult<()> {
        self.literal(position, literal)
    }
}
