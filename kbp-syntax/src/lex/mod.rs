//! From text, or from a macro's input, to [`Tokens`].

mod docs;
mod flatten;
mod fragments;
mod layout;
mod mistakes;
mod positions;
mod typography;

use kbp_model::source::{Diagnostic, Origin, Source, Span};
use proc_macro2::TokenStream;
use unicode_normalization::UnicodeNormalization;

use crate::tokens::{Kind, Lexeme, Tokens};
pub use layout::{SpanMap, from_macro};

/// A name in Unicode's composed form, in which rustc compares names too: `é` is one name whether it
/// is typed as one character or as a letter and an accent.
pub fn normalized(name: &str) -> String {
    if name.is_ascii() { name.to_owned() } else { name.nfc().collect() }
}

/// Splits a `.kbp` file or a formula into tokens.
pub fn lex(source: &Source, origin: Origin) -> Result<Tokens, Vec<Diagnostic>> {
    Ok(Tokens::new(&source.text, origin, lexemes(&source.text, origin)?))
}

/// The tokens inside all the `kbp!` blocks of a Rust file.
pub fn lex_rust_file(source: &Source) -> Result<Tokens, Vec<Diagnostic>> {
    let mut inside = Vec::new();
    let mut found = false;
    let mut rest = lexemes(&source.text, Origin::System)?.into_iter().peekable();
    while let Some((lexeme, _)) = rest.next() {
        if lexeme.text == "kbp"
            && rest.next_if(|(next, _)| next.text == "!").is_some()
            && rest.next_if(|(next, _)| next.kind == Kind::Open).is_some()
        {
            found = true;
            let mut depth = 1;
            inside.extend(rest.by_ref().take_while(|(next, _)| {
                depth += i64::from(next.kind == Kind::Open) - i64::from(next.kind == Kind::Close);
                depth > 0
            }));
        }
    }
    if !found {
        let error = Diagnostic::new(Span::default(), "this Rust file has no `kbp!` block");
        let help = match source.text.contains("kbp::include!") {
            true => "give the file that `kbp::include!` names",
            false => "write a system as `kbp! { system name { … } }`",
        };
        return Err(vec![error.help(help)]);
    }
    Ok(Tokens::new(&source.text, Origin::System, inside))
}

fn lexemes(text: &str, origin: Origin) -> Result<Vec<(Lexeme, Span)>, Vec<Diagnostic>> {
    if i32::try_from(text.len()).is_err() {
        let start = Span { origin, start: 0, end: 0 };
        return Err(vec![Diagnostic::new(start, "the text is larger than 2 GiB")]);
    }
    let stream = text
        .parse::<TokenStream>()
        .map_err(|error| mistakes::explain(text, origin, error.span().byte_range().start))?;
    // proc-macro2 lets these pass and rustc does not; a text must mean the same in both.
    if text.contains(typography::is_odd_space) {
        let found = mistakes::find(text, origin);
        if !found.is_empty() {
            return Err(found);
        }
    }
    let located = flatten::flatten(stream).into_iter().map(|piece| {
        let bytes = piece.span.byte_range();
        (piece.lexeme, Span { origin, start: bytes.start as u32, end: bytes.end as u32 })
    });
    Ok(located.collect())
}
