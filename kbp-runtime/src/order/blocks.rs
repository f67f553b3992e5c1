//! The order that a person would pick: agent by agent, each with the scalars that belong to it.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::instance::Instance;
use kbp_model::layout::AgentId;

use super::Unit;
use super::affinity::Affinities;
use super::arrange::rank;

/// A scalar that pulls toward more agents than this, about equally, belongs to none.
const MOST_OWNERS: usize = 2;
/// How long a chain of links may be that leads from a scalar to its agent.
const MOST_LINKS: usize = 4;

/// For each unit, the agent that alone uses it, or else the one that its links lead to.
fn owners(affinities: &Affinities) -> Vec<Option<AgentId>> {
    let mut owners = affinities.private_to.clone();
    for _ in 0..MOST_LINKS {
        let mut pulls: BTreeMap<usize, BTreeMap<AgentId, f64>> = BTreeMap::new();
        for (&(a, b), &weight) in &affinities.weights {
            for (unit, other) in [(a, b), (b, a)] {
                if let (None, Some(agent)) = (owners[unit], owners[other]) {
                    *pulls.entry(unit).or_default().entry(agent).or_default() += weight;
                }
            }
        }
        for (unit, pulls) in pulls {
            let most = pulls.values().copied().fold(0.0, f64::max);
            let strong: Vec<_> = pulls.iter().filter(|pull| *pull.1 > 0.7 * most).collect();
            owners[unit] = (strong.len() <= MOST_OWNERS).then(|| *strong[0].0);
        }
    }
    owners
}

/// The place of each agent in a row that follows the flow of values: next comes the agent that the
/// last one feeds most, or is most linked to. Only ties go by the order of declaration.
fn places(affinities: &Affinities, owners: &[Option<AgentId>], agents: usize) -> Vec<usize> {
    let mut pulls = vec![BTreeMap::<AgentId, (usize, f64)>::new(); agents];
    for &(input, slot) in &affinities.feeds {
        if let (Some(from), Some(to)) = (owners[input], owners[slot]) {
            pulls[from].entry(to).or_default().0 += 1;
        }
    }
    for (&(a, b), &weight) in &affinities.weights {
        if let (Some(a), Some(b)) = (owners[a], owners[b]) {
            pulls[a].entry(b).or_default().1 += weight;
            pulls[b].entry(a).or_default().1 += weight;
        }
    }
    let (mut left, mut places): (BTreeSet<_>, _) = ((0..agents).collect(), vec![0; agents]);
    let mut next = None;
    while let Some(agent) = next.or(left.first().copied()) {
        places[agent] = agents - left.len();
        left.remove(&agent);
        let open = pulls[agent].iter().rev().filter(|pull| left.contains(pull.0));
        next = open.max_by_key(|(_, (feeds, weight))| (feeds, rank(*weight))).map(|pull| *pull.0);
    }
    places
}

/// The same groups in a block for each agent, below those that belong to none; unless too few
/// belong to any.
pub(super) fn by_agent(
    instance: &Instance,
    affinities: &Affinities,
    mut groups: Vec<Vec<Unit>>,
) -> Option<Vec<Vec<Unit>>> {
    let (owners, layout) = (owners(affinities), &instance.layout);
    let owner = |group: &[Unit]| {
        let first = owners[affinities.number(group[0])];
        first.filter(|_| group.iter().all(|&unit| owners[affinities.number(unit)] == first))
    };
    if 2 * groups.iter().filter(|group| owner(group).is_some()).count() < groups.len() {
        return None;
    }
    let mut assigned = vec![None; layout.slots.len()];
    for &(slot, node) in &instance.transition.assignments {
        assigned[slot] = Some(node);
    }
    // Within a block, what is known earlier in a tick stands higher.
    let depth = |unit: Unit, agent: AgentId| match unit {
        Unit::Slot(slot) if layout.own_slots(agent).contains(&slot) => (3, slot),
        Unit::Slot(slot) => assigned[slot].map_or((0, slot), |node| (2, node.index())),
        Unit::Unknown(unknown) => (1, unknown),
    };
    let places = places(affinities, &owners, layout.agents.len());
    groups.sort_by_key(|group| owner(group).map(|agent| (places[agent], depth(group[0], agent))));
    Some(groups)
}
