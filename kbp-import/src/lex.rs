//! Text to tokens. The two languages differ only in their symbols and in block comments.

use kbp_model::source::{Diagnostic, Origin, Span};

use crate::{Format, Result};

/// Longer symbols come first.
const ISPL_SYMBOLS: &str = "-> <= >= <> != .. ( ) { } [ ] < > = ! : , . ; - + * / & | ~ ^ ?";
const MCK_SYMBOLS: &str =
    r"<=> -> => := == /= <= >= << >> /\ \/ .. ( ) { } [ ] < > = : , . ; - + | ^ '";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    /// In double quotes, which the token's text includes.
    Quoted,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub kind: Kind,
    pub text: &'t str,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Comment {
    /// Without its markers. It may have several lines.
    pub text: String,
    pub place: Place,
}

/// What a comment is about, to judge by where it stands.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// It comes before any code.
    Top,
    /// It follows this code on its line.
    After(Span),
    /// It has its lines to itself, and starts at this offset.
    Alone(u32),
}

/// The tokens of a text whose first byte has the offset `base`. Its comments join `comments`.
pub fn lex<'t>(
    format: Format,
    text: &'t str,
    base: u32,
    comments: &mut Vec<Comment>,
) -> Result<Vec<Token<'t>>> {
    let symbols = if format == Format::Mck { MCK_SYMBOLS } else { ISPL_SYMBOLS };
    let symbols: Vec<_> = symbols.split(' ').collect();
    let (mut tokens, mut at, mut line) = (Vec::new(), 0, None::<Span>);
    while let Some(first) = text[at..].chars().next() {
        let (rest, start) = (&text[at..], base + at as u32);
        let span = |length| Span { origin: Origin::System, start, end: start + length as u32 };
        let run = |goes_on: fn(char) -> bool| rest.find(|c| !goes_on(c)).unwrap_or(rest.len());
        let place = match line {
            Some(code) => Place::After(code),
            None if tokens.is_empty() && base == 0 => Place::Top,
            None => Place::Alone(start),
        };
        // The last two are a byte-order mark and the mark that ends a DOS file.
        if first.is_whitespace() || first == '\u{feff}' || first == '\x1a' {
            line = line.filter(|_| !ends_line(first));
            at += first.len_utf8();
            continue;
        }
        if rest.starts_with("--") {
            let length = run(|c| !ends_line(c));
            comments.push(Comment { text: rest[..length].trim_start_matches('-').into(), place });
            at += length;
            continue;
        }
        if format == Format::Mck && opens_block_comment(rest) {
            let length = block_comment_length(rest).ok_or_else(|| {
                Diagnostic::new(span(2), "this comment never ends").help("close it with `-}`")
            })?;
            comments.push(Comment { text: rest[2..length - 2].into(), place });
            at += length;
            continue;
        }
        let (kind, length) = match first {
            'a'..='z' | 'A'..='Z' => (Kind::Word, run(|c| c.is_ascii_alphanumeric() || c == '_')),
            '_' if format == Format::Mck => {
                (Kind::Word, run(|c| c.is_ascii_alphanumeric() || c == '_'))
            }
            '0'..='9' => (Kind::Number, run(|c| c.is_ascii_digit())),
            '"' if format == Format::Mck => match rest[1..].find(|c| c == '"' || ends_line(c)) {
                Some(inner) if rest[1 + inner..].starts_with('"') => (Kind::Quoted, inner + 2),
                _ => {
                    let mistake = Diagnostic::new(span(1), "this string never ends");
                    return Err(mistake.help("close it with `\"` on the same line"));
                }
            },
            _ => match symbols.iter().find(|symbol| rest.starts_with(**symbol)) {
                Some(symbol) => (Kind::Symbol, symbol.len()),
                None => return Err(stray(first, span(first.len_utf8()), format)),
            },
        };
        let token = Token { kind, text: &rest[..length], span: span(length) };
        if kind == Kind::Number && token.text.parse::<i64>().is_err() {
            let mistake = Diagnostic::new(token.span, "this number is too large");
            return Err(mistake.help("integers have 64 bits, with a sign"));
        }
        line = Some(line.unwrap_or(token.span).to(token.span));
        tokens.push(token);
        at += length;
    }
    Ok(tokens)
}

fn ends_line(character: char) -> bool {
    character == '\n' || character == '\r'
}

/// `{-1..1}` is a range.
fn opens_block_comment(text: &str) -> bool {
    text.strip_prefix("{-").is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()))
}

/// Block comments nest.
fn block_comment_length(text: &str) -> Option<usize> {
    let (mut at, mut open) = (2, 1);
    while open > 0 {
        at += text[at..].find(['{', '-'])?;
        let (change, length) = match &text[at..] {
            rest if opens_block_comment(rest) => (1, 2),
            rest if rest.starts_with("-}") => (-1, 2),
            _ => (0, 1),
        };
        (at, open) = (at + length, open + change);
    }
    Some(at)
}

fn stray(character: char, span: Span, format: Format) -> Diagnostic {
    let help = match (character, format) {
        ('&' | '!' | '~', Format::Mck) => {
            r"the connectives are `neg`, `/\`, `\/`, `xor`, `=>` and `<=>`"
        }
        ('*' | '/' | '%', Format::Mck) => {
            "arithmetic has only `+` and `-`, and a comment starts with `--`"
        }
        ('“' | '”', Format::Mck) => "write a plain `\"`",
        ('–' | '—' | '−', _) => "write a plain `-`, or `--` to start a comment",
        _ => {
            "a name is a letter and then letters, digits and `_`, all in ASCII; a comment starts with `--`"
        }
    };
    let shown = if character.is_control() {
        character.escape_unicode().to_string()
    } else {
        character.into()
    };
    Diagnostic::new(span, format!("`{shown}` cannot stand here")).help(help)
}
