//! Sets of points, written back as expressions of an instance.

use kbp_model::graph::{Graph, NodeId};
use kbp_model::instance::Instance;
use kbp_model::layout::Interval;
use rustc_hash::FxHashMap;

use crate::engine::{Bdd, Diagram, Edge, Var};
use crate::error::{Failure, Result};
use crate::structure::Structure;

/// An internal slot that counts the layers of a structure. It is made when it is first needed.
pub(super) struct Clock {
    last: i64,
    after_last: i64,
    node: Option<NodeId>,
}

impl Clock {
    pub fn of(structure: &Structure) -> Self {
        let last = structure.depth() - 1;
        let after_last = structure.after(last).min(last);
        Self { last: last as i64, after_last: after_last as i64, node: None }
    }

    /// Whether the present point lies in this layer.
    pub fn is_at(&mut self, instance: &mut Instance, layer: usize) -> NodeId {
        let Self { last, after_last, .. } = *self;
        let range = Interval { low: 0, high: last };
        let node = *self.node.get_or_insert_with(|| {
            instance.add_monitor(range, 0, |graph, now| {
                let later = graph.sum([now, NodeId::TRUE]).expect("layers are few");
                let (later, is_last) = (graph.within(later, range), graph.is(now, last));
                let again = graph.constant(after_last);
                graph.ite(is_last, again, later)
            })
        });
        instance.graph.is(node, layer as i64)
    }

    /// In each of some layers its own value, and in the others any.
    pub fn select(
        &mut self,
        instance: &mut Instance,
        by_layer: impl IntoIterator<Item = (usize, NodeId)>,
    ) -> NodeId {
        let by_layer: Vec<_> = by_layer.into_iter().collect();
        if by_layer.iter().all(|row| row.1 == by_layer[0].1) {
            return by_layer.first().map_or(NodeId::FALSE, |row| row.1);
        }
        let mut cases = Vec::new();
        for (layer, holds) in by_layer {
            let is_now = self.is_at(instance, layer);
            cases.push(instance.graph.and([is_now, holds]));
        }
        instance.graph.or(cases)
    }
}

/// A condition on the slots for each of some sets of states.
pub(super) fn of_states(
    structure: &Structure,
    instance: &mut Instance,
    sets: &[Bdd],
) -> Result<Vec<NodeId>> {
    let diagram = structure.bdds.export(&sets.iter().collect::<Vec<_>>())?;
    let mut bits = FxHashMap::default();
    for var in diagram.support() {
        let (slot, position) = structure.variables.meaning(var);
        let value = instance.slot(slot);
        bits.insert(var, bit(&mut instance.graph, value, position.into())?);
    }
    Ok(conditions(&mut instance.graph, &diagram, &bits))
}

/// A condition for each root of a diagram, given one for each of its variables.
pub(super) fn conditions(
    graph: &mut Graph,
    diagram: &Diagram,
    bits: &FxHashMap<Var, NodeId>,
) -> Vec<NodeId> {
    let follow = |graph: &mut Graph, nodes: &[NodeId], edge: Edge| {
        let plain = edge.node().map_or(NodeId::TRUE, |node| nodes[node]);
        if edge.is_negated() { graph.not(plain) } else { plain }
    };
    let mut nodes = Vec::new();
    for decision in &diagram.nodes {
        let [high, low] = [decision.high, decision.low].map(|edge| follow(graph, &nodes, edge));
        nodes.push(graph.ite(bits[&decision.var], high, low));
    }
    diagram.roots.iter().map(|&root| follow(graph, &nodes, root)).collect()
}

/// One binary digit of a value's distance from the low end of its range.
pub(super) fn bit(graph: &mut Graph, value: NodeId, position: usize) -> Result<NodeId> {
    let range = graph[value].range;
    if range.bits() == 1 {
        return Ok(graph.is(value, range.high));
    }
    let mut digit = || {
        let offset = graph.constant(range.low.checked_neg()?);
        let distance = graph.sum([value, offset])?;
        let [weight, two] = [2_i64.checked_pow(position as u32)?, 2].map(|it| graph.constant(it));
        let shifted = graph.divide(distance, weight)?;
        graph.remainder(shifted, two)
    };
    digit().ok_or_else(|| {
        let message = "this formula needs a table of knowledge that rests on a variable with \
                       over 2^63 values; give the variable a smaller type";
        Failure::Refused(message.into())
    })
}
