//! Systems of the kbp language as plain data, and their instantiation for given params.
//!
//! This crate is internal to [kbp](https://docs.rs/kbp) and has no stable interface.

pub mod foreign;
pub mod graph;
pub mod instance;
pub mod instantiate;
pub mod layout;
pub mod limits;
mod monitors;
pub mod print;
pub mod source;
pub mod symbols;
pub mod tree;
pub mod walk;
