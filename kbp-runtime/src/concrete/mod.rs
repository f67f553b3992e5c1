//! One state at a time: a tick as straight-line code, a machine that runs it, and recorded runs.
//! Nothing here builds a BDD.

mod machine;
mod plan;
mod rng;
mod routine;
mod table;
mod trace;

pub(crate) use self::machine::Machine;
pub(crate) use self::plan::{Plan, Plans};
pub(crate) use self::rng::Rng;
pub(crate) use self::routine::{Point, Probe, Routine};
pub(crate) use self::table::{Side, comparison, table};
pub use self::trace::Cycle;
pub(crate) use self::trace::Trace;
