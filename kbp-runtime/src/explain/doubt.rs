//! Finds points that look alike to an agent.

use kbp_model::graph::NodeId;
use kbp_model::layout::AgentId;

use super::Reader;
use crate::concrete::Point;
use crate::concrete::Trace;
use crate::encoding::observed;
use crate::engine::Bdd;
use crate::error::Result;
use crate::logic;
use crate::logic::Sets;
use crate::structure::Structure;
use crate::structure::points;
use crate::traces;

/// A point, and a time at which a run has it.
pub(super) struct Spot {
    pub time: usize,
    pub point: Point,
    /// Where agents recall for ever: for each time, the states that the run has to go through.
    pub beliefs: Vec<Bdd>,
}

/// Among `targets`, the point nearest to a run's that these agents cannot tell from it.
pub(super) fn look_alike(
    structure: &mut Structure,
    agents: &[AgentId],
    trace: &Trace,
    time: usize,
    targets: &[(usize, Bdd)],
) -> Result<Option<Spot>> {
    let (observed, own_layer) =
        (observed(&structure.instance.layout, agents), structure.layer_at(time));
    let seen = |time: usize| {
        let state = &trace.states[trace.fold(time).unwrap_or(0)];
        observed.iter().map(move |&slot| (slot, state[slot]))
    };
    let like = trace.point(&structure.plans, time).unwrap_or_default();
    let beliefs = match structure.instance.recalls_for_ever() {
        true => traces::alike::beliefs(structure, agents, trace, time)?,
        false => Vec::new(),
    };
    for (layer, target) in targets {
        let mut alike = match beliefs.last() {
            Some(belief) => belief.clone(),
            None => points::having(structure, *layer, seen(time))?,
        };
        for earlier in *structure.encoding().times_held(time).start()..time {
            let then = points::having(structure, earlier, seen(earlier))?;
            alike = structure.bdds.and(&alike, &then)?;
        }
        let found = structure.bdds.all(vec![alike, structure.care(*layer), target.clone()])?;
        if let Some(point) = points::pick(structure, *layer, &found, &like)? {
            let time = if *layer == own_layer { time } else { *layer };
            return Ok(Some(Spot { time, point, beliefs }));
        }
    }
    Ok(None)
}

/// The first of some rings with a point that a member of a group, who is one there too, cannot
/// tell from a run's; with that member and that point.
pub(super) fn nearest(
    structure: &mut Structure,
    members: &[(AgentId, NodeId)],
    trace: &Trace,
    time: usize,
    rings: &[Sets],
) -> Result<Option<(usize, AgentId, Spot)>> {
    let mut reader = Reader::new(trace);
    for (at, ring) in rings.iter().enumerate() {
        for &(agent, member) in members {
            if reader.truth(structure, member, time)? != Some(true) {
                continue;
            }
            let mut targets = Sets::new();
            for (layer, set) in ring {
                let is_member = logic::truth(structure, *layer, member)?;
                targets.push((*layer, structure.bdds.and(set, &is_member)?));
            }
            if let Some(spot) = look_alike(structure, &[agent], trace, time, &targets)? {
                return Ok(Some((at, agent, spot)));
            }
        }
    }
    Ok(None)
}
