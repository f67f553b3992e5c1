//! The knowledge operators. Each asks which points an agent cannot tell from some of a set.

use kbp_model::graph::{NodeId, Op};
use kbp_model::layout::{AgentId, SlotId};

use super::{exists_path, truth, word};
use crate::encoding::{Candidates, observed};
use crate::engine::Bdd;
use crate::error::Result;
use crate::structure::Structure;

/// One set of points for each layer that a knowledge operator ranges over, its own first.
pub(crate) type Sets = Vec<(usize, Bdd)>;

/// In each peer of a layer, the points on some run through which a formula holds.
pub(crate) fn on_some_run(
    structure: &mut Structure,
    layer: usize,
    formula: NodeId,
) -> Result<Sets> {
    let peers = structure.peers(layer).into_iter();
    peers.map(|peer| Ok((peer, exists_path(structure, peer, formula)?))).collect()
}

/// Where these agents, pooling their views, cannot rule out all points of `facts`.
pub(super) fn possible(
    structure: &mut Structure,
    operator: NodeId,
    agents: &[AgentId],
    facts: &Sets,
) -> Result<Bdd> {
    let scope = scope(structure, operator);
    let possible = alike(structure, agents, facts, Some(&scope))?;
    simplified(structure, facts[0].0, &possible, &scope)
}

/// Where an agent thinks both values possible for some bit of the operator's argument.
pub(super) fn unsure(
    structure: &mut Structure,
    operator: NodeId,
    agent: AgentId,
    layer: usize,
) -> Result<Bdd> {
    let (scope, subject) = (scope(structure, operator), structure.graph[operator].args[0]);
    let peers = structure.peers(layer).into_iter();
    let words = peers.map(|peer| Ok((peer, word(structure, peer, subject)?)));
    let words: Vec<_> = words.collect::<Result<_>>()?;
    let mut each = Vec::new();
    for at in 0..words.iter().map(|word| word.1.bits().len()).max().unwrap_or(0) {
        let sets = |value| -> Sets {
            words.iter().map(|(peer, word)| (*peer, word.bit(at).signed(value))).collect()
        };
        if let [(layer, word)] = &words[..] {
            let among =
                Candidates { layer: *layer, care: &structure.care(*layer), scope: Some(&scope) };
            let (encoding, mut space) = structure.parts();
            each.push(encoding.unsure(&mut space, agent, &among, word.bit(at))?);
            continue;
        }
        let set = alike(structure, &[agent], &sets(true), Some(&scope))?;
        if !set.is_false() {
            let clear = alike(structure, &[agent], &sets(false), Some(&scope))?;
            each.push(structure.bdds.and(&set, &clear)?);
        }
    }
    let unsure = structure.bdds.any(each)?;
    simplified(structure, layer, &unsure, &scope)
}

/// Where the operator's first argument is not common belief among the members.
pub(super) fn doubted(
    structure: &mut Structure,
    operator: NodeId,
    members: &[(AgentId, NodeId)],
    layer: usize,
) -> Result<Bdd> {
    let (scope, fact) = (scope(structure, operator), structure.graph[operator].args[0]);
    let fails = structure.graph.not(fact);
    let mut reached = on_some_run(structure, layer, fails)?;
    // Each member starts from what the one before has found. It is done when all have found nothing.
    let (mut doubting, mut idle) = (vec![Bdd::FALSE; members.len()], 0);
    for (at, &(agent, member)) in members.iter().enumerate().cycle() {
        let doubts = doubt(structure, agent, member, &reached, Some(&scope))?;
        doubting[at] = doubts[0].clone();
        let mut has_grown = false;
        for ((peer, set), doubts) in reached.iter_mut().zip(doubts) {
            let care = structure.care(*peer);
            let more = structure.bdds.or(set, &doubts)?;
            let new = structure.bdds.and(&more, &!&*set)?;
            if structure.bdds.intersect(&new, &care)? {
                has_grown = true;
                *set = more;
            }
        }
        // A member's own finds lead it to nothing more.
        idle = if has_grown { 1 } else { idle + 1 };
        if idle == members.len() {
            break;
        }
    }
    let doubted = structure.bdds.any(doubting)?;
    Ok(structure.bdds.restrict(&doubted, &structure.care(layer))?)
}

/// In each layer of `sets`, where an agent is a member and thinks it possible to be one in them.
fn doubt(
    structure: &mut Structure,
    agent: AgentId,
    member: NodeId,
    sets: &Sets,
    scope: Option<&[SlotId]>,
) -> Result<Vec<Bdd>> {
    let (mut memberships, mut targets) = (Vec::new(), Sets::new());
    for (peer, set) in sets {
        let is_member = truth(structure, *peer, member)?;
        targets.push((*peer, structure.bdds.and(set, &is_member)?));
        memberships.push(is_member);
    }
    let considers = alike(structure, &[agent], &targets, scope)?;
    memberships.iter().map(|is_member| Ok(structure.bdds.and(is_member, &considers)?)).collect()
}

/// The points from which a chain of at most 0, 1, 2, … doubts of members leads to a run where
/// `fact` fails; the first has the points of such runs, and the last is the fixed point of
/// chains of at least one doubt.
pub(crate) fn doubts(
    structure: &mut Structure,
    layer: usize,
    members: &[(AgentId, NodeId)],
    fact: NodeId,
    scope: Option<&[SlotId]>,
) -> Result<Vec<Sets>> {
    let fails = structure.graph.not(fact);
    let mut reached = on_some_run(structure, layer, fails)?;
    let mut rings = vec![reached.clone()];
    loop {
        let mut doubting = vec![Vec::new(); reached.len()];
        for &(agent, member) in members {
            let doubts = doubt(structure, agent, member, &reached, scope)?;
            doubting.iter_mut().zip(doubts).for_each(|(each, doubts)| each.push(doubts));
        }
        let (mut ring, mut has_grown) = (Sets::new(), false);
        for ((peer, set), each) in reached.iter_mut().zip(doubting) {
            let doubted = structure.bdds.any(each)?;
            let more = structure.bdds.or(set, &doubted)?;
            let new = structure.bdds.and(&more, &!&*set)?;
            has_grown = has_grown || structure.bdds.intersect(&new, &structure.care(*peer))?;
            *set = more;
            ring.push((*peer, doubted));
        }
        rings.push(ring);
        if !has_grown {
            return Ok(rings);
        }
    }
}

/// The points that these agents cannot tell from some point of `sets`.
fn alike(
    structure: &mut Structure,
    agents: &[AgentId],
    sets: &[(usize, Bdd)],
    scope: Option<&[SlotId]>,
) -> Result<Bdd> {
    let mut each = Vec::new();
    for &(layer, ref set) in sets.iter().filter(|set| !set.1.is_false()) {
        let among = Candidates { layer, care: &structure.care(layer), scope };
        let (encoding, mut space) = structure.parts();
        each.push(encoding.possible(&mut space, agents, &among, set)?);
    }
    Ok(structure.bdds.any(each)?)
}

fn simplified(
    structure: &mut Structure,
    layer: usize,
    known: &Bdd,
    scope: &[SlotId],
) -> Result<Bdd> {
    let among = Candidates { layer, care: &structure.care(layer), scope: Some(scope) };
    let (encoding, mut space) = structure.parts();
    encoding.simplified(&mut space, &among, known)
}

/// The slots that a knowledge operator and its arguments depend on, in order.
fn scope(structure: &Structure, operator: NodeId) -> Vec<SlotId> {
    let (graph, layout) = (&structure.graph, &structure.instance.layout);
    let (mut slots, mut agents) = (Vec::new(), Vec::new());
    for part in graph.cone([operator], |_| true) {
        match &graph[part].op {
            Op::Possible(group) | Op::Common(group) => agents.extend(group),
            Op::KnowsValue(agent) => agents.push(*agent),
            Op::Slot(slot) => slots.push(*slot),
            op if op.is_temporal() => return (0..layout.slots.len()).collect(),
            _ => {}
        }
    }
    slots.extend(observed(layout, &agents));
    slots.sort_unstable();
    slots.dedup();
    slots
}
