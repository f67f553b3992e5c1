//! Systems of the kbp language as plain data, and their instantiation for given params.
//!
//! This crate is internal to [kbp](https://docs.rs/kbp) and has no stable interface.

pub mod limits;
pub mod source;
pub mod symbols;
pub mod tree;
