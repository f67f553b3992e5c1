//! Runs the implementation on concrete states. The BDDs are needed only to start and to steer.

mod lone;
mod menu;
mod moves;
mod replay;
mod runner;
mod start;

use std::sync::{Arc, MutexGuard};

use kbp_model::layout::AgentId;
use rustc_hash::FxHashMap;

pub(crate) use self::lone::Lone;
pub use self::menu::{Entry, Menu};
pub(crate) use self::moves::{Offer, Wanted};
pub(crate) use self::replay::{Departure, Script, replay};
pub(crate) use self::runner::Runner;
pub(crate) use self::start::{start_where, start_with, starts};
use crate::concrete::Plans;
use crate::concrete::{Cycle, Routine};
use crate::error::Result;
use crate::structure::Structure;

/// What simulations have asked the BDDs for, so that later ones need not.
#[derive(Default)]
pub(crate) struct Caches {
    ticks: Option<Arc<[Arc<Routine>]>>,
    starts: Option<start::Starts>,
    /// For each agent and layer, what it may see there and what it then knows.
    outlooks: FxHashMap<(AgentId, usize), Arc<lone::Outlook>>,
}

/// Whoever keeps the BDDs of an implementation.
pub(crate) trait Engineer {
    type Error;

    fn plans(&self) -> &Plans;
    fn cycle(&self) -> Option<Cycle>;
    fn caches(&self) -> MutexGuard<'_, Caches>;
    /// Runs `work` within the limits.
    fn ask<T: Send>(
        &self,
        work: impl FnOnce(&mut Structure) -> Result<T> + Send,
    ) -> Result<T, Self::Error>;
    /// Runs `work` in the middle of a tick, where neither a time limit nor a cancellation counts.
    fn insist<T: Send>(
        &self,
        work: impl FnOnce(&mut Structure) -> Result<T> + Send,
    ) -> Result<T, Self::Error>;

    fn layer_at(&self, time: usize) -> usize {
        self.cycle().map_or(time, |cycle| cycle.fold(time))
    }
}
