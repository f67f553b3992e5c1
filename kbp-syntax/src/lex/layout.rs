//! Rebuilds a text from a macro's input, with each token where the user wrote it.

use std::iter::repeat_n;

use kbp_model::source::{Origin, Source, Span};
use proc_macro2::{LineColumn, TokenStream};

use super::flatten::{Piece, flatten};
use super::positions::positions;
use crate::tokens::{Kind, Tokens};

/// Leads from places in a rebuilt text back to the compiler's spans.
#[derive(Clone, Debug)]
pub struct SpanMap {
    /// In the order of the text.
    tokens: Vec<(Span, proc_macro2::Span)>,
    /// What stands for a place that no token does.
    elsewhere: proc_macro2::Span,
}

impl SpanMap {
    /// For a text that the compiler has not seen: every place leads to `span`.
    pub fn all_to(span: proc_macro2::Span) -> Self {
        Self { tokens: Vec::new(), elsewhere: span }
    }

    /// The compiler's spans of the first and the last token in `span`.
    /// An empty span gives the token before it, or the macro call if there is none.
    pub fn get(&self, span: Span) -> (proc_macro2::Span, proc_macro2::Span) {
        let started = self.tokens.partition_point(|(token, _)| token.start < span.end);
        let Some(last) = started.checked_sub(1) else {
            return (self.elsewhere, self.elsewhere);
        };
        let first = self.tokens.partition_point(|(token, _)| token.end <= span.start);
        (self.tokens[first.min(last)].1, self.tokens[last].1)
    }
}

/// Reads a macro's input. The returned text lexes to the same tokens, less their doc comments.
pub fn from_macro(input: TokenStream) -> (Source, Tokens, SpanMap) {
    let pieces = flatten(input);
    let first = pieces.first().map_or_else(proc_macro2::Span::call_site, |piece| piece.span);
    let (name, first_line) = (first.file(), first.start().line.max(1));

    let mut page = Page { text: String::new(), cursor: LineColumn { line: first_line, column: 0 } };
    let mut spans = Vec::with_capacity(pieces.len());
    let mut previous = None;
    let positions = positions(pieces.len(), |at| {
        let Piece { written, span, .. } = &pieces[at];
        (*written && span.file() == name).then(|| span.start())
    });
    for (piece, position) in pieces.iter().zip(positions) {
        page.move_to(position, previous.map_or(Gap::Any, |previous| gap(previous, piece)));
        spans.push(page.write(&piece.lexeme.text));
        previous = Some(piece);
    }

    let map = spans.iter().zip(&pieces).map(|(span, piece)| (*span, piece.span)).collect();
    let lexemes = pieces.into_iter().map(|piece| piece.lexeme).zip(spans).collect();
    let tokens = Tokens::new(&page.text, Origin::System, lexemes);
    let map = SpanMap { tokens: map, elsewhere: proc_macro2::Span::call_site() };
    (Source { name, text: page.text, first_line }, tokens, map)
}

/// What must separate two tokens for them to lex as they did.
#[derive(PartialEq)]
enum Gap {
    Nothing,
    Space,
    /// A space, unless the tokens were written side by side.
    AsWritten,
    Any,
}

fn gap(left: &Piece, right: &Piece) -> Gap {
    match (left.lexeme.kind, right.lexeme.kind) {
        _ if left.lexeme.text == "/" && ["/", "*"].contains(&right.lexeme.text.as_str()) => {
            Gap::Space
        }
        (Kind::Punct, Kind::Punct) if left.joint => Gap::Nothing,
        (Kind::Word | Kind::Literal, Kind::Word | Kind::Literal) => Gap::Space,
        (Kind::Open | Kind::Close, _) | (_, Kind::Open | Kind::Close) => Gap::Any,
        _ => Gap::AsWritten,
    }
}

struct Page {
    text: String,
    cursor: LineColumn,
}

impl Page {
    fn move_to(&mut self, position: Option<LineColumn>, gap: Gap) {
        match position {
            _ if gap == Gap::Nothing => {}
            Some(position) if position > self.cursor => {
                if position.line > self.cursor.line {
                    self.text.extend(repeat_n('\n', position.line - self.cursor.line));
                    self.cursor.column = 0;
                }
                self.text.extend(repeat_n(' ', position.column - self.cursor.column));
                self.cursor = position;
            }
            Some(position) if position == self.cursor && gap == Gap::AsWritten => {}
            _ if gap == Gap::Any => {}
            _ => {
                self.write(" ");
            }
        }
    }

    fn write(&mut self, token: &str) -> Span {
        let start = self.text.len() as u32;
        self.text.push_str(token);
        for character in token.chars() {
            self.cursor = match character {
                '\n' => LineColumn { line: self.cursor.line + 1, column: 0 },
                _ => LineColumn { column: self.cursor.column + 1, ..self.cursor },
            };
        }
        Span { origin: Origin::System, start, end: self.text.len() as u32 }
    }
}
