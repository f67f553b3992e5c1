//! Finds points that look alike to an agent.

use kbp_model::graph::NodeId;
use kbp_model::layout::AgentId;

use super::Reader;
use crate::engine::Bdd;
use crate::simulate::Trace;
use crate::worlds::{Answer, Point, Sets, Worlds};

/// A point, and a time at which a run has it.
pub(super) struct Spot {
    pub time: usize,
    pub point: Point,
}

/// Among `targets`, the point nearest to a run's that these agents cannot tell from it.
pub(super) fn look_alike(
    worlds: &mut Worlds,
    agents: &[AgentId],
    trace: &Trace,
    time: usize,
    targets: &[(usize, Bdd)],
) -> Answer<Option<Spot>> {
    let (observed, own_layer) = (worlds.observed(agents), worlds.layer_at(time));
    let seen = |time: usize| {
        let state = &trace.states[trace.fold(time).unwrap_or(0)];
        observed.iter().map(move |&slot| (slot, state[slot]))
    };
    let like = trace.point(&worlds.plans, time).unwrap_or_default();
    for (layer, target) in targets {
        let mut alike = worlds.having(*layer, seen(time))?;
        for earlier in (0..time).filter(|_| worlds.recalls()).collect::<Vec<_>>() {
            let then = worlds.having(earlier, seen(earlier))?;
            alike = worlds.bdds.and(&alike, &then)?;
        }
        let found = worlds.bdds.all(vec![alike, worlds.care(*layer), target.clone()])?;
        if let Some(point) = worlds.pick(*layer, &found, &like)? {
            return Ok(Some(Spot { time: if *layer == own_layer { time } else { *layer }, point }));
        }
    }
    Ok(None)
}

/// The first of some rings with a point that a member of a group, who is one there too, cannot
/// tell from a run's; with that member and that point.
pub(super) fn nearest(
    worlds: &mut Worlds,
    members: &[(AgentId, NodeId)],
    trace: &Trace,
    time: usize,
    rings: &[Sets],
) -> Answer<Option<(usize, AgentId, Spot)>> {
    let mut reader = Reader::new(trace);
    for (at, ring) in rings.iter().enumerate() {
        for &(agent, member) in members {
            if reader.truth(worlds, member, time)? != Some(true) {
                continue;
            }
            let mut targets = Sets::new();
            for (layer, set) in ring {
                let is_member = worlds.truth(*layer, member)?;
                targets.push((*layer, worlds.bdds.and(set, &is_member)?));
            }
            if let Some(spot) = look_alike(worlds, &[agent], trace, time, &targets)? {
                return Ok(Some((at, agent, spot)));
            }
        }
    }
    Ok(None)
}
