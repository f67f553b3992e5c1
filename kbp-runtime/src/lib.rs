//! Synthesis, checking and simulation. Use them through the [kbp](https://docs.rs/kbp) crate,
//! which re-exports everything here that is stable.

// Each module uses only those before it. `tests/layers.rs` keeps it so.
mod ledger;

mod memory;

mod limits;

mod value;

mod engine;

mod order;

mod concrete;

mod error;

mod encoding;

mod structure;

mod logic;

mod traces;

mod synthesis;

mod finite;

mod derived;

mod explain;

mod worlds;

mod check;

mod simulate;

mod program;

mod export;

mod api;

pub use kbp_model::tree::View;

#[doc(hidden)]
pub use self::api::codec;
#[doc(hidden)]
pub use self::api::inspect;
pub use self::api::{
    Agent, Choice, Count, Diagnostic, Doubt, Error, Explanation, Fault, Implementation, Model,
    Move, Moves, Picture, Position, Possibilities, Profile, Program, Protocol, Run, Simulation,
    Simulator, System, Tick, Verdict, untyped,
};
pub use self::concrete::Cycle;
pub use self::engine::Engine;
#[doc(hidden)]
pub use self::limits::Forced;
pub use self::limits::{Cancel, Limit, Progress, Stage};
#[doc(hidden)]
pub use self::memory::default_memory;
