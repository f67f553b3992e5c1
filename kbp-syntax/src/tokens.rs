//! The flat token list that the parser reads.

use kbp_model::source::{Origin, Span};
use kbp_model::tree::{Docs, Name};

/// The tokens of some systems, or of a formula.
#[derive(Clone, Debug)]
pub struct Tokens {
    /// Brackets are balanced, and the last token alone is [`Kind::End`].
    pub(crate) list: Vec<Token>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Word,
    Literal,
    Punct,
    Open,
    Close,
    End,
}

/// What a literal stands for.
#[derive(Clone, Debug)]
pub(crate) enum Literal {
    /// Its size, unless that needs more than 64 bits, and its suffix.
    Integer(Option<u64>, String),
    Fraction,
    /// A string or a character.
    Text,
    Malformed,
}

impl From<proc_macro2::Literal> for Literal {
    fn from(token: proc_macro2::Literal) -> Self {
        match syn::Lit::new(token) {
            syn::Lit::Int(number) => {
                let size = number.base10_digits().trim_start_matches('-').parse().ok();
                Self::Integer(size, number.suffix().into())
            }
            syn::Lit::Float(_) => Self::Fraction,
            syn::Lit::Verbatim(_) => Self::Malformed,
            _ => Self::Text,
        }
    }
}

/// A token before it has a place in a list. Punctuation is still one character each.
pub(crate) struct Lexeme {
    pub kind: Kind,
    pub text: String,
    pub docs: Docs,
    pub literal: Option<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    /// A raw identifier keeps its `r#`, so it never equals a keyword.
    pub text: String,
    pub span: Span,
    /// The doc comments before the token; for an opening bracket, also the `//!` inside it.
    pub docs: Docs,
    pub literal: Option<Literal>,
    pub starts_line: bool,
    /// The index after this token, or after the whole group that it opens.
    pub after: usize,
}

impl Token {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text.as_str())
    }

    pub fn to_name(&self) -> Name {
        Name { text: self.text.strip_prefix("r#").unwrap_or(&self.text).into(), span: self.span }
    }

    pub fn ends_group(&self) -> bool {
        matches!(self.kind, Kind::Close | Kind::End)
    }
}

/// Our operators and those that the parser explains, longest first.
/// `<-` and `--` are left out because `a<-1` and `a--1` are sound.
const OPERATORS: &[&str] = &[
    "<==>", "<-->", "==>", "<==", "<=>", "<->", "-->", "===", "!==", "..=", "...", "==", "!=",
    "<=", ">=", "&&", "||", "..", "::", "=>", "->", ":=", "+=", "-=", "*=", "/=", "%=", "^=", "|=",
    "&=", "<>", "=<", "<<", ">>", "**", "++",
];

impl Tokens {
    /// Joins adjacent punctuation into operators, and pairs the brackets.
    pub(crate) fn new(text: &str, origin: Origin, lexemes: Vec<(Lexeme, Span)>) -> Self {
        let mut list: Vec<Token> = Vec::with_capacity(lexemes.len() + 1);
        let mut open = Vec::new();
        let mut end = 0;
        for (Lexeme { kind, text: mut spelling, docs, literal }, mut span) in lexemes {
            if span.start < end {
                continue; // The rest of an operator.
            }
            let rest = text.get(span.start as usize..).unwrap_or_default();
            if kind == Kind::Punct
                && let Some(operator) = OPERATORS.iter().find(|known| rest.starts_with(**known))
            {
                spelling = (*operator).to_owned();
                span.end = span.start + operator.len() as u32;
            }
            let gap = text.get(end as usize..span.start as usize).unwrap_or_default();
            let after = list.len() + 1;
            if kind == Kind::Open {
                open.push(list.len());
            } else if kind == Kind::Close
                && let Some(partner) = open.pop()
            {
                list[partner].after = after;
            }
            let starts_line = gap.contains('\n');
            list.push(Token { kind, text: spelling, span, docs, literal, starts_line, after });
            end = span.end;
        }
        list.push(Token {
            kind: Kind::End,
            text: String::new(),
            span: Span { origin, start: end, end },
            docs: Docs::new(),
            literal: None,
            starts_line: true,
            after: list.len(),
        });
        Self { list }
    }
}
