//! Each knowledge operator comes down to whether some agents think some sets of states possible.

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::instance::Instance;
use kbp_model::layout::AgentId;
use rustc_hash::FxHashMap;

use crate::encoding::Candidates;
use crate::engine::Bdd;
use crate::error::Result;
use crate::logic;
use crate::structure::Structure;

/// Names a question, alike in every layer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Key {
    operator: NodeId,
    /// For common knowledge, how many doubts lead from the set to where the fact fails.
    pub stage: usize,
    part: usize,
}

pub(super) struct Question {
    pub key: Key,
    pub agents: Vec<AgentId>,
    pub set: Bdd,
    /// Where the agents think the set possible under the kept view.
    pub guess: Bdd,
}

/// The operators in some nodes that depend on the view, the inner ones first.
pub(super) fn operators(graph: &Graph, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
    let mut found = graph.cone(roots, |node| node.epistemic);
    found.retain(|&id| !groups(&graph[id].op).is_empty());
    found
}

/// All the operators that a tick may evaluate.
pub(super) fn tested(instance: &Instance) -> Vec<NodeId> {
    let updates = instance.steps.iter().map(|step| &step.update).chain([&instance.transition]);
    let updated = updates.flat_map(|update| {
        let faults = update.faults.iter().flat_map(|fault| fault.nodes());
        update.assignments.iter().map(|assignment| assignment.1).chain(faults)
    });
    let emitted = (instance.steps.iter())
        .flat_map(|step| step.payloads.iter().flatten().copied().chain([step.action]));
    operators(&instance.graph, updated.chain(emitted))
}

/// Some operators in groups, so that those inside one stand in an earlier group.
pub(super) fn levels(graph: &Graph, operators: &[NodeId]) -> Vec<Vec<NodeId>> {
    let (mut depths, mut levels) = (FxHashMap::<NodeId, usize>::default(), Vec::new());
    for id in graph.cone(operators.iter().copied(), |node| node.epistemic) {
        let inner = graph[id].args.iter().filter_map(|arg| depths.get(arg)).max();
        let (inner, is_operator) = (*inner.unwrap_or(&0), operators.contains(&id));
        depths.insert(id, inner + usize::from(is_operator));
        if is_operator {
            levels.resize(levels.len().max(inner + 1), Vec::new());
            levels[inner].push(id);
        }
    }
    levels
}

/// Whose views an operator rests on.
pub(super) fn groups(op: &Op) -> Vec<Vec<AgentId>> {
    match op {
        Op::Possible(agents) => vec![agents.to_vec()],
        Op::KnowsValue(agent) => vec![vec![*agent]],
        Op::Common(members) => members.iter().map(|&member| vec![member]).collect(),
        _ => Vec::new(),
    }
}

/// What some operators ask in a layer, but for what has one answer under every view.
pub(super) fn of(
    structure: &mut Structure,
    layer: usize,
    operators: &[NodeId],
) -> Result<Vec<Question>> {
    let (care, mut all) = (structure.care(layer), Vec::new());
    for &operator in operators {
        let groups = groups(&structure.graph[operator].op);
        for (stage, sets) in sets(structure, layer, operator)?.into_iter().enumerate() {
            for (part, (set, agents)) in sets.iter().zip(groups.iter().cycle()).enumerate() {
                let set = structure.bdds.and(set, &care)?;
                if set.is_false() || set == care {
                    continue;
                }
                let (encoding, mut space) = structure.parts();
                let among = Candidates { layer, care: &care, scope: None };
                let guess = encoding.possible(&mut space, agents, &among, &set)?;
                let key = Key { operator, stage, part };
                all.push(Question { key, agents: agents.clone(), set, guess });
            }
        }
    }
    Ok(all)
}

/// For each stage the sets that an operator asks about; of common knowledge, one for each member.
fn sets(structure: &mut Structure, layer: usize, operator: NodeId) -> Result<Vec<Vec<Bdd>>> {
    let node = structure.graph[operator].clone();
    match &node.op {
        Op::KnowsValue(_) => {
            let word = logic::word(structure, layer, node.args[0])?;
            Ok(vec![word.bits().iter().flat_map(|bit| [bit.clone(), !bit]).collect()])
        }
        Op::Common(agents) => {
            let members = Vec::from_iter(agents.iter().copied().zip(node.args[1..].to_vec()));
            let rings = logic::doubts(structure, layer, &members, node.args[0], None)?;
            let mut stages = Vec::new();
            for ring in &rings[..rings.len() - 1] {
                let (reached, mut sets) = (structure.bdds.or(&rings[0][0].1, &ring[0].1)?, vec![]);
                for &(_, member) in &members {
                    let is_member = logic::truth(structure, layer, member)?;
                    sets.push(structure.bdds.and(&reached, &is_member)?);
                }
                stages.push(sets);
            }
            Ok(stages)
        }
        _ => Ok(vec![vec![logic::exists_path(structure, layer, node.args[0])?]]),
    }
}
