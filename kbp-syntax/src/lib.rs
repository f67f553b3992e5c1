//! The front end of the kbp language: text to tokens, tokens to a tree, and the checks on that
//! tree which do not depend on params.
//!
//! Parsing and checking recurse as deep as [`kbp_model::limits`] allows, so call them inside
//! [`kbp_model::limits::with_deep_stack`].
//!
//! This crate is internal to [kbp](https://docs.rs/kbp) and has no stable interface.

mod check;
mod lex;
mod parse;
mod tokens;
mod wording;

pub use check::{check, check_formula, instance};
pub use lex::{SpanMap, from_macro, lex, lex_rust_file, normalized};
pub use parse::{Parsed, parse, parse_formula, parse_formula_of};
pub use tokens::Tokens;
