//! Limits on time and memory, cancellation, and reports of progress.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::ledger::Ledger;
use crate::memory::default_memory;

/// What stopped the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// The time limit.
    Time,
    /// The memory limit.
    Memory,
    /// A [`Cancel`].
    Cancelled,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Time => "reached the time limit",
            Self::Memory => "reached the memory limit",
            Self::Cancelled => "was cancelled",
        })
    }
}

/// Stops the work of a model from another thread. Clones share one switch.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the work in progress, and all later work, stop with [`Limit::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets work go on again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// The kind of work that is being done.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the implementation.
    Synthesis,
    /// Deciding or explaining formulas.
    Checking,
    /// Counting or drawing states.
    Counting,
    /// Finding readable conditions.
    Printing,
    /// Starting or steering a run.
    Simulation,
}

impl Stage {
    pub(crate) fn doing(self) -> &'static str {
        match self {
            Self::Synthesis => "synthesizing",
            Self::Checking => "checking",
            Self::Counting => "counting states",
            Self::Printing => "looking for readable conditions",
            Self::Simulation => "simulating",
        }
    }
}

/// How far the work has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The kind of work.
    pub stage: Stage,
    /// How many ticks are synthesized.
    pub ticks: usize,
    /// How many ticks there are, unless the system never ends.
    pub end: Option<usize>,
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (doing, ticks) = (self.stage.doing(), self.ticks);
        match (self.stage, self.end) {
            (Stage::Synthesis, Some(end)) => write!(f, "{doing}, with {ticks} of {end} ticks done"),
            (Stage::Synthesis, None) => {
                write!(f, "{doing}, with {ticks} ticks done and no cycle yet")
            }
            _ => write!(f, "{doing}, after synthesis of all {ticks} ticks"),
        }
    }
}

pub(crate) type OnProgress = Arc<dyn Fn(Progress) + Send + Sync>;

/// For kbp's own tests: reductions that are made wherever they can be, and not just where they pay,
/// since a small system would never call for them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forced {
    /// Simplify every function by the points that are reached.
    pub care_sets: bool,
    /// Collect and sift again and again.
    pub reordering: bool,
    /// Under recall, tell histories apart by records of what was observed.
    pub records: bool,
    /// Use this one of the candidate orders, counting round, and race no others.
    pub order: Option<usize>,
}

/// The limits that the caller has set.
#[derive(Clone, Default)]
pub(crate) struct Limits {
    pub timeout: Option<Duration>,
    pub memory: Option<usize>,
    pub cancel: Option<Cancel>,
    pub on_progress: Option<OnProgress>,
    pub ledger: Ledger,
    pub forced: Forced,
}

impl Limits {
    /// Starts the clock for one call.
    pub fn watch(&self) -> Watch {
        let deadline = self.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let (cancel, ledger) = (self.cancel.clone(), self.ledger.clone());
        Watch { deadline, cancel, allowance: None, ledger, forced: self.forced }
    }

    pub fn memory(&self) -> usize {
        self.memory.unwrap_or_else(default_memory)
    }

    pub fn report(&self, progress: Progress) {
        self.on_progress.iter().for_each(|callback| callback(progress));
    }
}

/// What the engine checks as it goes.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watch {
    deadline: Option<Instant>,
    cancel: Option<Cancel>,
    /// How many nodes may be made in all, while variable orders are being tried.
    pub allowance: Option<u64>,
    pub ledger: Ledger,
    pub forced: Forced,
}

impl Watch {
    pub fn check(&self) -> Result<(), Limit> {
        if self.cancel.as_ref().is_some_and(|cancel| cancel.0.load(Ordering::Relaxed)) {
            Err(Limit::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }

    /// An allowance that is used up looks like a lack of memory; its setter can tell them apart.
    pub fn check_work(&self, work: u64) -> Result<(), Limit> {
        if self.allowance.is_some_and(|allowance| work > allowance) {
            Err(Limit::Memory)
        } else {
            Ok(())
        }
    }
}
