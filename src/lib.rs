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
    pub use kbp_macros::{expand_file, expand_inline};
    pub use kbp_runtime::codec::*;
    #[cfg(feature = "serde")]
    pub use serde;
}

#[doc = include_str!("macro.md")]
#[macro_export]
macro_rules! kbp {
    ($($systems:tt)*) => {
        $crate::__private::expand_inline! { ($crate) $($systems)* }
    };
}

/// [`kbp!`] with the text of a `.kbp` file, so that the command and a program share one source.
///
/// The path is found from the calling file, as for [`include_str!`], and may be put together with
/// `concat!` and `env!`. The file is in UTF-8. Errors show its own lines and columns, and cargo
/// rebuilds when it changes.
///
/// ```
/// kbp::include!(concat!(env!("CARGO_MANIFEST_DIR"), "/models/robot.kbp"));
///
/// fn main() -> Result<(), kbp::Error> {
///     assert!(robot::model().synthesize()?.check()?[0].holds());
///     Ok(())
/// }
/// ```
#[macro_export]
macro_rules! include {
    ($($path:tt)*) => {
        $crate::__private::expand_file! { ($crate) $($path)* }
    };
}

#[cfg(feature = "explore")]
pub use kbp_explore::{Explore, Explorer};
#[doc(hidden)]
pub use kbp_runtime::Forced;
pub use kbp_runtime::{
    Agent, Cancel, Choice, Count, Cycle, Diagnostic, Doubt, Engine, Error, Explanation, Fault,
    Implementation, Limit, Model, Move, Moves, Picture, Position, Possibilities, Profile, Program,
    Progress, Protocol, Run, Simulation, Simulator, Stage, System, Tick, Verdict, View, untyped,
};

#[doc = include_str!("../docs/language.md")]
#[cfg(any(doc, doctest))]
pub mod language {}

#[doc = include_str!("../docs/explore.md")]
#[cfg(any(doc, doctest))]
pub mod explore {}

#[doc = include_str!("../docs/tutorial.md")]
#[cfg(any(doc, doctest))]
pub mod tutorial {}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}

#[cfg(doctest)]
#[doc = include_str!("../docs/command.md")]
mod command_manual {}

#[cfg(doctest)]
#[doc = include_str!("../docs/synth.md")]
mod synth_manual {}

#[cfg(doctest)]
#[doc = include_str!("../docs/export.md")]
mod export_manual {}
