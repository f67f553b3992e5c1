//! Runs, ticks, verdicts and explanations as JSON, or in any other format that describes itself.
//!
//! This is what the command prints, and users store it. Every key is in the manual and stays.

mod findings;
mod fitting;
#[cfg(feature = "json")]
mod reading;
mod runs;
mod values;

pub(super) use self::fitting::cells_of;
pub(super) use self::runs::SavedRun;
