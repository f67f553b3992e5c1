//! Knowledge-based programs, written inline in Rust.
//!
//! A knowledge-based program says what an agent does in terms of what it *knows*. Write one in
//! [`kbp!`], and kbp finds the one ordinary program that it stands for. The [`tutorial`] starts from
//! nothing, and [`language`] describes every construct.
//!
#![doc = include_str!("../docs/library.md")]

/// What generated code needs. It is no stable interface.
#[doc(hidden)]
pub mod __private {
    pub use kbp_runtime::codec::*;
    #[cfg(feature = "serde")]
    pub use serde;
}

#[doc = include_str!("macro.md")]
pub use kbp_macros::kbp;
pub use kbp_runtime::{
    Agent, Cancel, Count, Cycle, Diagnostic, Doubt, Engine, Error, Explanation, Fault,
    Implementation, Limit, Model, Position, Program, Progress, Protocol, Run, Simulation,
    Simulator, Stage, System, Tick, Verdict, View, untyped,
};

#[doc = include_str!("../docs/language.md")]
#[cfg(any(doc, doctest))]
pub mod language {}

#[doc = include_str!("../docs/tutorial.md")]
#[cfg(any(doc, doctest))]
pub mod tutorial {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../docs/command.md")]
mod command_manual {}
