//! Knowledge-based programs, written inline in Rust.

#[doc(hidden)]
pub use kbp_runtime::codec as __private;
pub use kbp_runtime::{
    Agent, Cancel, Count, Cycle, Diagnostic, Doubt, Engine, Error, Explanation, Fault,
    Implementation, Limit, Model, Position, Program, Progress, Protocol, Run, Simulation,
    Simulator, Stage, System, Tick, Verdict, View, untyped,
};
