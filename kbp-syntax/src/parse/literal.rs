//! Integer literals, the only kind that the language has.

use kbp_model::source::Diagnostic;

use crate::tokens::{Literal, Token};

pub(super) fn integer(token: &Token) -> Result<i64, Diagnostic> {
    let text = token.text.as_str();
    let error = |message: &str| Diagnostic::new(token.span, message);
    match &token.literal {
        Some(Literal::Integer(size, suffix)) if suffix.is_empty() => {
            size.and_then(|size| size.try_into().ok()).ok_or_else(|| {
                error("this integer is too large").help(format!("the largest is {}", i64::MAX))
            })
        }
        Some(Literal::Integer(_, suffix)) => {
            let number = text[..text.len() - suffix.len()].trim_end_matches('_');
            let is_rust_type = suffix.starts_with(['i', 'u', 'f']) && suffix.len() > 1;
            let help = match is_rust_type {
                true => format!("write `{number}`; integers of any ranges mix freely"),
                false => format!("to multiply, write `{number} * {suffix}`"),
            };
            Err(error(&format!("an integer takes no suffix, found `{suffix}`")).help(help))
        }
        Some(Literal::Fraction) => Err(error(&format!("`{text}` is not an integer"))
            .help("there are no fractions or exponents; a range is written `0..N`")),
        Some(Literal::Text) => Err(error("there are no strings or characters in a system")
            .help("names are written bare; for a set of named values declare an `enum`")),
        Some(Literal::Malformed) | None => {
            let bases = [("0x", 16), ("0o", 8), ("0b", 2)];
            let radix = bases.iter().find(|base| text.starts_with(base.0)).map_or(10, |it| it.1);
            Err(error(&format!("`{text}` is not a number in base {radix}")))
        }
    }
}

/// Whether this is the size of the least integer, which fits only after a `-`.
pub(super) fn is_size_of_least(token: &Token) -> bool {
    matches!(&token.literal, Some(Literal::Integer(Some(size), suffix))
        if *size == i64::MIN.unsigned_abs() && suffix.is_empty())
}
