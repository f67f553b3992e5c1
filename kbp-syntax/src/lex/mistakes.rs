//! Finds out why a text does not lex, which proc-macro2 does not say.

use kbp_model::source::{Diagnostic, Origin, Span};
use proc_macro2::TokenStream;

use super::typography;

/// At least one message about a text whose lexing stopped at byte `stop`.
pub(super) fn explain(text: &str, origin: Origin, stop: usize) -> Vec<Diagnostic> {
    let mut found = find(text, origin);
    if found.is_empty() {
        let start = text.floor_char_boundary(stop);
        let rest = &text[start..];
        let length = rest.find(|next| !is_word_part(next)).unwrap_or(rest.len());
        let end = text.ceil_char_boundary(start + length.max(1));
        let span = Span { origin, start: start as u32, end: end as u32 };
        let message = format!("cannot read `{}` as a name or a number", &text[start..end]);
        found.push(if rest.starts_with('/') {
            Diagnostic::new(span, "this doc comment holds a carriage return with no line feed")
                .help("save the file with LF or CRLF line endings")
        } else {
            Diagnostic::new(span, message).help("a system is written in Rust's tokens")
        });
    }
    found
}

/// Every stray character outside comments and strings, and the first unbalanced bracket.
pub(super) fn find(text: &str, origin: Origin) -> Vec<Diagnostic> {
    let mut scanner = Scanner { text, origin, ..Scanner::default() };
    while let Some(character) = text[scanner.at..].chars().next() {
        scanner.at += scanner.token(character);
    }
    if let Some(open) = scanner.open.pop() {
        let message = format!("this `{}` is never closed", open.character);
        let help = format!("add the missing `{}`", closer(open.character));
        scanner.unbalanced(Diagnostic::new(open.span, message).help(help));
    }
    scanner.found.sort_by_key(|error| error.span);
    scanner.found
}

#[derive(Default)]
struct Scanner<'a> {
    text: &'a str,
    origin: Origin,
    at: usize,
    /// The offset of the current line, and the length of its indentation.
    line: (usize, usize),
    open: Vec<Bracket>,
    /// The first `{` whose `}` is indented otherwise: the likely place of a lost brace.
    suspect: Option<Span>,
    /// Set once more messages about brackets would only be echoes.
    lost_track: bool,
    found: Vec<Diagnostic>,
}

struct Bracket {
    character: char,
    span: Span,
    indentation: usize,
}

impl Scanner<'_> {
    /// Looks at the token that starts with `first`, and returns its length.
    fn token(&mut self, first: char) -> usize {
        let rest = &self.text[self.at..];
        match first {
            '\n' => {
                let line = &rest[1..];
                self.line = (self.at + 1, line.len() - line.trim_start_matches([' ', '\t']).len());
                1
            }
            '/' if rest.starts_with("//") => rest.find('\n').unwrap_or(rest.len()),
            '/' if rest.starts_with("/*") => block_comment_length(rest)
                .unwrap_or_else(|| self.unterminated(2, "comment", "end it with `*/`")),
            '/' if rest.starts_with("/\\") => self.mck_operator("/\\", "&&"),
            '\\' if rest.starts_with("\\/") => self.mck_operator("\\/", "||"),
            '"' => string_length(rest)
                .unwrap_or_else(|| self.unterminated(1, "string", "remove the `\"`")),
            '\'' => quote_length(rest).unwrap_or_else(|| self.stray(first)),
            '(' | '[' | '{' => {
                let (span, indentation) = (self.span(1), self.line.1);
                self.open.push(Bracket { character: first, span, indentation });
                1
            }
            ')' | ']' | '}' => {
                self.close(first);
                1
            }
            _ if is_word_part(first) => raw_string_length(rest)
                .unwrap_or_else(|| rest.find(|next| !is_word_part(next)).unwrap_or(rest.len())),
            _ if is_stray(first) => self.stray(first),
            _ => first.len_utf8(),
        }
    }

    fn span(&self, length: usize) -> Span {
        Span { origin: self.origin, start: self.at as u32, end: (self.at + length) as u32 }
    }

    fn stray(&mut self, character: char) -> usize {
        let rest = &self.text[self.at..];
        let length = rest.len() - rest.trim_start_matches(character).len();
        let (message, help) = typography::explain(character);
        self.found.push(Diagnostic::new(self.span(length), message).help(help));
        length
    }

    fn mck_operator(&mut self, theirs: &str, ours: &str) -> usize {
        let error = Diagnostic::new(self.span(2), format!("`{theirs}` is not an operator"));
        self.found.push(error.help(format!("write `{ours}`")));
        2
    }

    fn unterminated(&mut self, opener_length: usize, what: &str, help: &str) -> usize {
        let error = Diagnostic::new(self.span(opener_length), format!("this {what} never ends"));
        self.found.push(error.help(help));
        self.lost_track = true;
        self.text.len() - self.at
    }

    fn close(&mut self, character: char) {
        let span = self.span(1);
        match self.open.pop() {
            None => self.unbalanced(
                Diagnostic::new(span, format!("this `{character}` closes nothing"))
                    .help("remove it, or add the bracket that it should close"),
            ),
            Some(open) if closer(open.character) != character => {
                let expected = closer(open.character);
                let message =
                    format!("mismatched bracket: expected `{expected}`, found `{character}`");
                self.suspect = None;
                self.unbalanced(
                    Diagnostic::new(span, message)
                        .related(open.span, format!("this `{}` is still open", open.character)),
                );
            }
            Some(open) => {
                let (line_start, indentation) = self.line;
                let starts_line = self.at == line_start + indentation;
                if character == '}' && starts_line && indentation != open.indentation {
                    self.suspect.get_or_insert(open.span);
                }
            }
        }
    }

    fn unbalanced(&mut self, mut error: Diagnostic) {
        if !std::mem::replace(&mut self.lost_track, true) {
            let label = "this `{` is closed by a `}` with other indentation";
            error.related.extend(self.suspect.map(|span| (span, label.to_owned())));
            self.found.push(error);
        }
    }
}

fn closer(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

fn is_stray(character: char) -> bool {
    if character.is_whitespace() {
        typography::is_odd_space(character)
    } else if character.is_ascii() {
        character.is_control() || matches!(character, '\\' | '`')
    } else {
        // Only the lexer knows which letters may stand in a name.
        format!("a{character}").parse::<TokenStream>().is_err()
    }
}

fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => (depth, at) = (depth + 1, at + 2),
            b"*/" => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    Some(at)
}

fn string_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// An unterminated raw string takes the rest of the text.
fn raw_string_length(text: &str) -> Option<usize> {
    let fenced = text.strip_prefix(['b', 'c']).unwrap_or(text).strip_prefix('r')?;
    let body = fenced.trim_start_matches('#').strip_prefix('"')?;
    let end = format!("\"{}", &fenced[..fenced.len() - body.len() - 1]);
    Some(text.len() - body.split_once(&end).map_or(0, |(_, after)| after.len()))
}

/// The length of a character literal, or of the quote that starts a lifetime.
fn quote_length(text: &str) -> Option<usize> {
    const LONGEST: usize = r"'\u{10ffff}'".len();
    let mut characters = text.char_indices().skip(1);
    match (characters.next()?.1, characters.next()) {
        ('\\', _) => characters.take(LONGEST).find(|(_, next)| *next == '\'').map(|(at, _)| at + 1),
        (_, Some((at, '\''))) => Some(at + 1),
        (first, _) => (first.is_alphabetic() || first == '_').then_some(1),
    }
}
