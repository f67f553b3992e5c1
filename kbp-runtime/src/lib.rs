//! Synthesis, checking and simulation. Use them through the [kbp](https://docs.rs/kbp) crate,
//! which re-exports everything here that is stable.

mod api;
mod check;
mod engine;
mod explain;
mod export;
mod limits;
mod order;
mod program;
mod simulate;
mod worlds;

pub use kbp_model::tree::View;

#[doc(hidden)]
pub use self::api::codec;
pub use self::api::{
    Agent, Count, Diagnostic, Doubt, Error, Explanation, Fault, Implementation, Model, Position,
    Program, Protocol, Run, Simulation, Simulator, System, Tick, Verdict, untyped,
};
pub use self::engine::Engine;
#[doc(hidden)]
pub use self::limits::default_memory;
pub use self::limits::{Cancel, Limit, Progress, Stage};
pub use self::worlds::Cycle;
