//! One state at a time: a tick as straight-line code, a machine that runs it, and recorded runs.
//! Nothing here builds a BDD.

mod machine;
mod place;
mod plan;
mod rng;
mod routine;
mod rows;
mod table;
mod trace;

pub(crate) use self::machine::Machine;
pub use self::place::Place;
pub(crate) use self::place::shortest;
pub(crate) use self::plan::{Plan, Plans};
pub(crate) use self::rng::Rng;
pub(crate) use self::routine::{Point, Probe, Routine};
pub use self::rows::Rows;
pub(crate) use self::table::{Side, actions_text, comparison, table, tabulate};
pub use self::trace::Cycle;
pub(crate) use self::trace::Trace;
