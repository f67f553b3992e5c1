//! Why there is no answer, in the runtime's own terms. `api` puts it into the user's.

use kbp_model::instance::Fault;
use kbp_model::source::Diagnostic;

use crate::concrete::Trace;
use crate::engine::Bdd;
use crate::limits::Limit;

pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

#[derive(Debug)]
pub(crate) enum Failure {
    Limit(Limit),
    /// A fault that has no run yet. `traces::with_run` finds one.
    Faulty(Box<FaultSite>),
    Fault(Box<Reached>),
    NoInitialState,
    NoFairRun,
    Invalid(Vec<Diagnostic>),
    /// An argument does not suit the system, for this reason.
    Refused(String),
    /// A spec cannot be judged under its view, for this reason.
    Undecidable(String),
    /// The search for a program that serves all sizes, or all time, has failed.
    NoRule(String),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A fault, and the points of a layer from which some choices reach it.
#[derive(Debug)]
pub(crate) struct FaultSite {
    pub fault: Fault,
    pub layer: usize,
    pub points: Bdd,
}

/// A fault, and a run that ends in the state where it happens.
#[derive(Debug)]
pub(crate) struct Reached {
    pub fault: Fault,
    pub value: Option<i64>,
    pub trace: Trace,
}
