//! Turns a tree of tokens into a list, without recursion.

use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

use super::{docs, fragments, normalized};
use crate::tokens::{Kind, Lexeme};

/// A lexeme with what proc-macro2 knows of it.
pub(super) struct Piece {
    pub lexeme: Lexeme,
    pub span: Span,
    /// Punctuation that the next character follows directly.
    pub joint: bool,
    /// False for what is put around a `macro_rules!` fragment.
    pub written: bool,
}

impl Piece {
    pub fn new(kind: Kind, text: impl Into<String>, span: Span) -> Self {
        let lexeme = Lexeme { kind, text: text.into(), docs: Vec::new(), literal: None };
        Self { lexeme, span, joint: false, written: true }
    }

    pub fn text(&self) -> &str {
        &self.lexeme.text
    }
}

pub(super) fn flatten(stream: TokenStream) -> Vec<Piece> {
    docs::attach(fragments::delimit(pieces(stream)))
}

/// A `macro_rules!` fragment stands between brackets that have no text.
fn pieces(stream: TokenStream) -> Vec<Piece> {
    let mut list = Vec::new();
    let mut stack = vec![(stream.into_iter(), None)];
    while let Some((trees, _)) = stack.last_mut() {
        match trees.next() {
            Some(TokenTree::Group(group)) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::None => ("", ""),
                };
                list.push(Piece::new(Kind::Open, open, group.span_open()));
                let close = Piece::new(Kind::Close, close, group.span_close());
                stack.push((group.stream().into_iter(), Some(close)));
            }
            Some(TokenTree::Ident(word)) => {
                list.push(Piece::new(Kind::Word, normalized(&word.to_string()), word.span()));
            }
            Some(TokenTree::Punct(punct)) => {
                list.push_mut(Piece::new(Kind::Punct, punct.as_char(), punct.span())).joint =
                    punct.spacing() == Spacing::Joint;
            }
            Some(TokenTree::Literal(literal)) => {
                // Other macros can make negative literals, which no text lexes to.
                let text = literal.to_string();
                if text.starts_with('-') {
                    list.push(Piece::new(Kind::Punct, "-", literal.span()));
                }
                let piece = Piece::new(Kind::Literal, text.trim_start_matches('-'), literal.span());
                list.push_mut(piece).lexeme.literal = Some(literal.into());
            }
            None => list.extend(stack.pop().and_then(|(_, close)| close)),
        }
    }
    list
}
