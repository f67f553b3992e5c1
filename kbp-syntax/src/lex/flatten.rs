//! Turns a tree of tokens into a list, without recursion.

use std::mem::take;

use kbp_model::tree::Docs;
use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};

use super::docs;
use crate::tokens::{Kind, Lexeme};

/// A lexeme with what proc-macro2 knows of it.
pub(super) struct Piece {
    pub lexeme: Lexeme,
    pub span: Span,
    /// Punctuation that the next character follows directly.
    pub joint: bool,
    /// False for the parentheses put around a `macro_rules!` fragment.
    pub written: bool,
}

pub(super) fn flatten(stream: TokenStream) -> Vec<Piece> {
    let mut list = List::default();
    let mut stack = vec![(stream.into_iter(), None)];
    while let Some((trees, _)) = stack.last_mut() {
        match trees.next() {
            Some(TokenTree::Group(group)) => {
                let written = group.delimiter() != Delimiter::None;
                let brackets = match group.delimiter() {
                    Delimiter::Parenthesis => Some(("(", ")")),
                    Delimiter::Bracket => Some(("[", "]")),
                    Delimiter::Brace => Some(("{", "}")),
                    Delimiter::None => is_operation(group.stream()).then_some(("(", ")")),
                };
                if let Some((open, _)) = brackets {
                    list.push(Kind::Open, open, group.span_open()).written = written;
                }
                let close = brackets.map(|(_, close)| (close, group.span_close(), written));
                stack.push((group.stream().into_iter(), close));
            }
            Some(TokenTree::Ident(word)) => {
                list.push(Kind::Word, word.to_string(), word.span());
            }
            Some(TokenTree::Punct(punct)) => {
                list.push(Kind::Punct, punct.as_char(), punct.span()).joint =
                    punct.spacing() == Spacing::Joint;
            }
            Some(TokenTree::Literal(literal)) => {
                // Other macros can make negative literals, which no text lexes to.
                let text = literal.to_string();
                if text.starts_with('-') {
                    list.push(Kind::Punct, "-", literal.span());
                }
                list.push(Kind::Literal, text.trim_start_matches('-'), literal.span());
            }
            None => {
                if let Some((_, Some((close, span, written)))) = stack.pop() {
                    list.push(Kind::Close, close, span).written = written;
                    list.absorb_doc_comment();
                }
            }
        }
    }
    list.pieces
}

/// Whether a `macro_rules!` fragment needs parentheses to stay one operand.
/// Ranges, statements, items and attributes must go without.
fn is_operation(fragment: TokenStream) -> bool {
    let mut has_operator = false;
    let mut symbol = String::new();
    for (at, tree) in fragment.into_iter().enumerate() {
        match tree {
            TokenTree::Ident(word) if at == 0 && (word == "if" || word == "for") => return false,
            TokenTree::Punct(punct) => {
                symbol.push(punct.as_char());
                if punct.spacing() == Spacing::Alone {
                    let symbol = take(&mut symbol);
                    if symbol.starts_with("..") || ["=", ";", "#"].contains(&symbol.as_str()) {
                        return false;
                    }
                    has_operator |= symbol != "." && symbol != "::";
                }
            }
            _ => {}
        }
    }
    has_operator
}

#[derive(Default)]
struct List {
    pieces: Vec<Piece>,
    /// Doc comments that wait for their token.
    docs: Docs,
}

impl List {
    fn push(&mut self, kind: Kind, text: impl Into<String>, span: Span) -> &mut Piece {
        let lexeme = Lexeme { kind, text: text.into(), docs: take(&mut self.docs) };
        self.pieces.push_mut(Piece { lexeme, span, joint: false, written: true })
    }

    /// If the list ends in `#[doc = "…"]` or `#![doc = "…"]`, keeps only the comment.
    fn absorb_doc_comment(&mut self) {
        let from_end = |back: usize| {
            self.pieces.iter().nth_back(back).map_or("", |piece| piece.lexeme.text.as_str())
        };
        let inner = from_end(5) == "!";
        let length = 6 + usize::from(inner);
        if [length - 1, 4, 3, 2].map(from_end) != ["#", "[", "doc", "="] {
            return;
        }
        let Some(lines) = docs::lines(from_end(1)) else { return };
        let start = self.pieces.len() - length;
        self.docs = take(&mut self.pieces[start].lexeme.docs);
        self.pieces.truncate(start);
        if !inner {
            self.docs.extend(lines);
        } else if let Some(open) = self.pieces.last_mut()
            && open.lexeme.kind == Kind::Open
        {
            open.lexeme.docs.extend(lines);
        }
    }
}
