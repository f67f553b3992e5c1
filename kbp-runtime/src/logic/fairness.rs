//! Which points lie on fair runs.

use std::sync::Arc;

use kbp_model::graph::NodeId;

use super::automaton::Automaton;
use super::paths::emerson_lei;
use crate::engine::Bdd;
use crate::error::{Failure, Result};
use crate::structure::{Runs, Structure};

/// Confines the structure to fair runs, as specs need.
pub(crate) fn confine_to_fair_runs(structure: &mut Structure) -> Result<()> {
    let instance = Arc::clone(&structure.instance);
    if instance.end.is_some() || instance.fair.is_empty() {
        return Ok(());
    }
    if structure.fair.is_none() {
        let layers = 0..structure.depth();
        for layer in layers.clone() {
            instance.fair.iter().try_for_each(|fair| structure.find_fault(layer, &fair.faults))?;
        }
        let mut automaton = Automaton::default();
        automaton.never_stops = true;
        let all =
            layers.clone().map(|layer| ((layer, NodeId::TRUE), structure.set(layer))).collect();
        let mut fair = emerson_lei(structure, &mut automaton, all)?;
        structure.fair = Some(
            layers.map(|layer| fair.remove(&(layer, NodeId::TRUE)).unwrap_or(Bdd::FALSE)).collect(),
        );
    }
    structure.confine(Runs::Fair);
    if structure.care(0).is_false() { Err(Failure::NoFairRun) } else { Ok(()) }
}
