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
        for layer in 0..structure.depth() {
            instance.fair.iter().try_for_each(|fair| structure.find_fault(layer, &fair.faults))?;
        }
        let mut automaton = Automaton::default();
        automaton.never_stops = true;
        let all =
            structure.homes().map(|home| ((home, NodeId::TRUE), structure.set(home))).collect();
        let fair = emerson_lei(structure, &mut automaton, all)?;
        let each = (0..structure.homes().end).map(|layer| {
            let fair =
                fair.get(&(structure.home(layer), NodeId::TRUE)).cloned().unwrap_or(Bdd::FALSE);
            structure.bdds.and(&fair, &structure.set(layer))
        });
        structure.fair = Some(each.collect::<Result<_, _>>()?);
    }
    structure.confine(Runs::Fair);
    if structure.care(0).is_false() { Err(Failure::NoFairRun) } else { Ok(()) }
}
