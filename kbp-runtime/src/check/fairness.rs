//! Which points lie on fair runs.

use std::sync::Arc;

use kbp_model::graph::NodeId;

use super::automaton::Automaton;
use super::winning::forever;
use crate::engine::Bdd;
use crate::simulate::Trace;
use crate::worlds::{Answer, Stop, Worlds};

/// Confines the worlds to fair runs, as specs need.
pub(crate) fn prepare(worlds: &mut Worlds) -> Answer<()> {
    let instance = Arc::clone(&worlds.instance);
    if instance.end.is_some() || instance.fair.is_empty() {
        return Ok(());
    }
    if worlds.fair.is_none() {
        let layers = 0..worlds.depth();
        for layer in layers.clone() {
            instance.fair.iter().try_for_each(|fair| worlds.find_fault(layer, &fair.faults))?;
        }
        let mut automaton = Automaton::default();
        automaton.never_stops = true;
        let all = layers.clone().map(|layer| ((layer, NodeId::TRUE), worlds.set(layer))).collect();
        let mut fair = forever(worlds, &mut automaton, all)?;
        worlds.fair = Some(
            layers.map(|layer| fair.remove(&(layer, NodeId::TRUE)).unwrap_or(Bdd::FALSE)).collect(),
        );
    }
    worlds.confine(true);
    if worlds.care(0).is_false() { Err(Stop::NoFairRun) } else { Ok(()) }
}

/// A shortest run to a point that lies on no fair run.
pub(crate) fn unfair_run(worlds: &mut Worlds) -> Answer<Option<Trace>> {
    prepare(worlds)?;
    let Some(layer) = (0..worlds.depth()).find(|&layer| worlds.care(layer) != worlds.set(layer))
    else {
        return Ok(None);
    };
    let unfair = worlds.bdds.and(&worlds.set(layer), &!worlds.care(layer))?;
    let point = worlds.pick(layer, &unfair, &[])?.unwrap_or_default();
    let points = worlds.history(layer, point, None)?;
    worlds.trace(&points).map(Some)
}
