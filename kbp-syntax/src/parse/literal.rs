//! Integer literals, the only kind that the language has.

use std::num::IntErrorKind;

use kbp_model::source::Diagnostic;

use crate::tokens::Token;

pub(super) fn integer(token: &Token) -> Result<i64, Diagnostic> {
    i64::try_from(magnitude(token)?).map_err(|_| too_large(token))
}

fn too_large(token: &Token) -> Diagnostic {
    let help = format!("the largest is {}", i64::MAX);
    Diagnostic::new(token.span, "this integer is too large").help(help)
}

pub(super) fn magnitude(token: &Token) -> Result<u64, Diagnostic> {
    let text = token.text.as_str();
    let error = |message: &str| Diagnostic::new(token.span, message);
    if !text.starts_with(|first: char| first.is_ascii_digit()) {
        return Err(error("there are no strings or characters in a system")
            .help("names are written bare; for a set of named values declare an `enum`"));
    }
    let (radix, body) = match text.split_at_checked(2) {
        Some(("0x", body)) => (16, body),
        Some(("0o", body)) => (8, body),
        Some(("0b", body)) => (2, body),
        _ => (10, text),
    };
    let is_digit = |next: char| next == '_' || next.is_digit(radix.max(10));
    let suffix = body.trim_start_matches(is_digit);
    let exponent = suffix.strip_prefix(['e', 'E']);
    if suffix.starts_with('.')
        || exponent.is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    {
        return Err(error(&format!("`{text}` is not an integer"))
            .help("there are no fractions or exponents; a range is written `0..N`"));
    }
    if !suffix.is_empty() {
        let number = text[..text.len() - suffix.len()].trim_end_matches('_');
        let is_rust_type = suffix.starts_with(['i', 'u', 'f']) && suffix.len() > 1;
        let help = match is_rust_type {
            true => format!("write `{number}`; integers of any ranges mix freely"),
            false => format!("to multiply, write `{number} * {suffix}`"),
        };
        return Err(error(&format!("an integer takes no suffix, found `{suffix}`")).help(help));
    }
    u64::from_str_radix(&body.replace('_', ""), radix).map_err(|cause| match cause.kind() {
        IntErrorKind::PosOverflow => too_large(token),
        _ => error(&format!("`{text}` is not a number in base {radix}")),
    })
}
