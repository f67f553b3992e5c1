//! Keeps each `macro_rules!` fragment, such as `$e:expr`, in one piece.
//!
//! The compiler puts invisible brackets around a fragment, but a system reaches the runtime as text,
//! which has none. Nor does the compiler say what kind a fragment is, and a statement or a type takes
//! no parentheses. So a fragment gets them just where a neighbour would otherwise tear it apart.

use super::flatten::Piece;
use crate::tokens::Kind;

const ARITHMETIC: &[&str] = &["+", "-", "*", "/", "%", "..", "..="];
const ASSIGNMENTS: &[&str] = &["=", "+=", "-=", "*=", "/=", "%=", "^="];
const SUFFIXES: &[&str] = &[".", "[", "("];
const BLOCK_KEYWORDS: &[&str] = &["if", "for", "match", "while", "loop"];
/// Punctuation that stands between operands without binding them.
const SEPARATORS: &[&str] = &[",", ";", ":", "::", "=>", "|", "#"];
/// What must be read whole among adjacent punctuation, longest first.
const SYMBOLS: &[&str] = &[
    "<==>", "==>", "..=", "==", "!=", "<=", ">=", "&&", "||", "..", "::", "=>", "+=", "-=", "*=",
    "/=", "%=", "^=",
];

fn is_invisible(piece: &Piece) -> bool {
    piece.text().is_empty()
}

/// Replaces the invisible brackets with what the text needs in their place.
pub(super) fn delimit(mut pieces: Vec<Piece>) -> Vec<Piece> {
    if !pieces.iter().any(is_invisible) {
        return pieces;
    }
    // No operator reaches into a fragment, or out of it.
    for at in 1..pieces.len() {
        pieces[at - 1].joint &= !is_invisible(&pieces[at]);
    }
    let (mut done, mut starts) = (Vec::new(), Vec::new());
    let mut rest = pieces.into_iter();
    while let Some(piece) = rest.next() {
        if !is_invisible(&piece) {
            done.push(piece);
        } else if piece.lexeme.kind == Kind::Open {
            starts.push(done.len());
        } else if let Some(start) = starts.pop() {
            let made = |kind, text| Piece { written: false, ..Piece::new(kind, text, piece.span) };
            let fragment = Fragment::new(&done[..start], &done[start..], rest.as_slice());
            if fragment.needs_parentheses() {
                done.insert(start, made(Kind::Open, "("));
                done.push(made(Kind::Close, ")"));
            } else if fragment.lacks_semicolon() {
                done.push(made(Kind::Punct, ";"));
            } else if fragment.has_spare_semicolon() {
                done.pop();
            }
        }
    }
    done
}

/// A token, with its operator in one piece.
#[derive(Clone, Copy)]
struct Symbol<'p> {
    kind: Kind,
    text: &'p str,
}

impl Symbol<'_> {
    const NOTHING: Self = Self { kind: Kind::End, text: "" };

    fn is_any(self, texts: &[&str]) -> bool {
        texts.contains(&self.text)
    }

    fn is_operator(self) -> bool {
        self.kind == Kind::Punct && !self.is_any(SEPARATORS)
    }
}

fn symbols(mut pieces: &[Piece]) -> impl Iterator<Item = Symbol<'_>> {
    std::iter::from_fn(move || {
        let first = pieces.first()?;
        let is_next = |symbol: &&&str| {
            pieces.get(..symbol.len()).is_some_and(|run| {
                run.iter().enumerate().all(|(at, piece)| {
                    piece.text() == &symbol[at..=at] && (piece.joint || at + 1 == run.len())
                })
            })
        };
        let symbol = if first.joint { SYMBOLS.iter().find(is_next) } else { None };
        pieces = &pieces[symbol.map_or(1, |symbol| symbol.len())..];
        Some(Symbol { kind: first.lexeme.kind, text: symbol.copied().unwrap_or(first.text()) })
    })
}

struct Fragment<'p> {
    before: Symbol<'p>,
    /// Its tokens, with each inner group as just its opening bracket.
    own: Vec<Symbol<'p>>,
    after: Symbol<'p>,
}

impl<'p> Fragment<'p> {
    fn new(before: &'p [Piece], inside: &'p [Piece], after: &'p [Piece]) -> Self {
        let joined = before.iter().rev().skip(1).take_while(|piece| piece.joint).count();
        let before = symbols(&before[before.len().saturating_sub(joined + 1)..]).last();
        let mut depth = 0;
        let own = symbols(inside).filter(|symbol| {
            let is_own = depth == 0;
            depth += i32::from(symbol.kind == Kind::Open) - i32::from(symbol.kind == Kind::Close);
            is_own
        });
        let after = symbols(after).find(|symbol| !symbol.text.is_empty());
        let [before, after] = [before, after].map(|symbol| symbol.unwrap_or(Symbol::NOTHING));
        Self { before, own: own.collect(), after }
    }

    fn has(&self, texts: &[&str]) -> bool {
        self.own.iter().any(|symbol| symbol.is_any(texts))
    }

    fn needs_parentheses(&self) -> bool {
        let (Self { before, after, .. }, [first, .., last]) = (self, &self.own[..]) else {
            return false;
        };
        if before.text == "@" {
            return self.has(&["|"]);
        }
        // A type such as `Option<bool>`, or a statement or an item.
        if last.is_any(&[">", ";"]) || first.is_any(&["let", "#"]) {
            return false;
        }
        let has_suffix = after.is_any(SUFFIXES);
        // A range is a type or a pattern, also between `<` and `>`.
        if self.has(&["..", "..="]) && !first.is_any(BLOCK_KEYWORDS) {
            return has_suffix || before.is_any(ARITHMETIC) || after.is_any(ARITHMETIC);
        }
        let inner = self.own.iter().skip_while(|symbol| symbol.is_any(&["-", "!"]));
        let is_operation = inner.into_iter().any(|it| it.is_operator() && it.text != ".");
        if !is_operation && !self.has(&["{"]) {
            return has_suffix && first.is_operator();
        }
        // In a condition, the braces of a struct would be taken for the block.
        let ends_condition = after.text == "{" && self.has(&["{"]);
        let is_bound_after = after.is_operator() && !after.is_any(&["=", "!"]);
        has_suffix || ends_condition || before.is_operator() || is_bound_after
    }

    /// `$s:stmt` leaves out the `;`, and Rust needs none after it.
    fn lacks_semicolon(&self) -> bool {
        let [first, .., last] = &self.own[..] else { return false };
        self.before.is_any(&["{", "}", ";"])
            && self.has(ASSIGNMENTS)
            && !first.is_any(BLOCK_KEYWORDS)
            && last.text != ";"
            && (self.after.text == "}" || self.after.kind == Kind::Word)
            && self.after.text != "where"
    }

    fn has_spare_semicolon(&self) -> bool {
        self.own.last().is_some_and(|last| last.text == ";") && self.after.text == ";"
    }
}
