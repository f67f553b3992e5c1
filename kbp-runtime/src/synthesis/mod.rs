//! Synthesis, as in section 4 of the paper.
//!
//! No test speaks of the future, so the points of time k decide the tests of time k. With those
//! values in place of its tests, a step is an ordinary program, and running it from every point
//! gives the points of time k + 1.

mod cost;
mod portfolio;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use kbp_model::instance::Instance;

pub(crate) use self::portfolio::synthesize;
use crate::concrete::Plans;
use crate::engine::Engine;
use crate::error::Result;
use crate::limits::{Limits, Watch};
use crate::structure::Structure;
use crate::{logic, order, traces};

/// A structure with no layer yet, in the most promising order, for those who [`step`] it themselves.
pub(crate) fn unstarted(
    instance: &Arc<Instance>,
    engine: Engine,
    limits: &Limits,
    watch: &Watch,
) -> Result<Structure> {
    let (plans, orders) = (Arc::new(Plans::new(instance)), order::candidates(instance));
    let order = &orders[watch.forced.order.unwrap_or(0) % orders.len()];
    Structure::new(&plans, order, engine, limits.memory(), watch.clone())
}

/// Adds one layer: the induction step of the paper's construction, or its base.
fn extend(structure: &mut Structure) -> Result<()> {
    let Some(now) = structure.depth().checked_sub(1) else {
        return structure.start();
    };
    if structure.repeat_tick()? {
        return Ok(());
    }
    let tests = logic::tests(structure, now, &structure.plans.at(now).knowledge)?;
    structure.advance(tests)
}

/// The same, where a fault comes with a run that reaches it.
pub(crate) fn step(structure: &mut Structure) -> Result<()> {
    extend(structure).map_err(|failure| traces::with_run(structure, failure))
}
