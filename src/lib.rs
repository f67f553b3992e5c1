//! Knowledge-based programs, written inline in Rust.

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

#[cfg(doctest)]
#[doc = include_str!("../docs/command.md")]
mod command_manual {}
