//! Finds the registers of the past in formulas, and puts slots in their place.

use rustc_hash::FxHashMap;

use super::{Graph, Node, NodeId, Op, Register};
use crate::layout::{Interval, SlotId};

impl Graph {
    /// A scalar of the present state, whose values these are.
    pub(crate) fn slot(&mut self, slot: SlotId, range: Interval) -> NodeId {
        self.node(Op::Slot(slot), &[], range)
    }

    /// Whether any node speaks of the past.
    pub(crate) fn has_past(&self) -> bool {
        self.nodes.iter().any(|node| node.historic)
    }

    /// The registers in some nodes, each after those inside it.
    pub fn registers(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut found = self.cone(roots, |node| node.historic);
        found.retain(|&id| matches!(self[id].op, Op::Past(_)));
        found
    }

    /// The outermost knowledge operators in some nodes.
    pub fn tests(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let mut found = self.cone(roots, |node| node.epistemic && !node.op.is_knowledge());
        found.retain(|&id| self[id].op.is_knowledge());
        found
    }

    /// A register's value at time 0, and its value one tick from now.
    pub(crate) fn rule(&mut self, id: NodeId) -> (i64, NodeId) {
        let Node { op, args, range, .. } = self[id].clone();
        match op {
            Op::Past(Register::Delayed(start)) => (start, args[0]),
            Op::Past(Register::First) => (range.low, self.after_start(id, args[0])),
            Op::Past(Register::Since) => {
                let still_holds = self.and([id, args[0]]);
                (0, self.or([args[1], still_holds]))
            }
            _ => unreachable!("only a register has a rule"),
        }
    }

    /// Makes each of these registers read a slot. Asking for the register again gives that node.
    pub(crate) fn hold(&mut self, held: &[(NodeId, SlotId)]) {
        for &(id, slot) in held {
            let node = &mut self.nodes[id.index()];
            (node.op, node.args) = (Op::Slot(slot), Box::default());
            self.known.insert((Op::Slot(slot), Box::default()), id);
        }
        for at in held.first().map_or(self.size(), |first| first.0.index())..self.size() {
            let Node { op, args, .. } = &self.nodes[at];
            self.nodes[at].historic =
                matches!(op, Op::Past(_)) || args.iter().any(|&arg| self[arg].historic);
        }
    }

    /// `root` with the `answers` in place of its outermost knowledge operators, and false for any
    /// that has none. Nothing is folded away, so it still depends on the same choices.
    pub fn answered(&mut self, root: NodeId, answers: &mut FxHashMap<NodeId, NodeId>) -> NodeId {
        for id in self.cone([root], |node| node.epistemic && !node.op.is_knowledge()) {
            if self[id].epistemic && !answers.contains_key(&id) {
                let Node { op, args, range, .. } = self[id].clone();
                let args: Vec<_> =
                    args.iter().map(|arg| *answers.get(arg).unwrap_or(arg)).collect();
                let answer =
                    if op.is_knowledge() { NodeId::FALSE } else { self.node(op, &args, range) };
                answers.insert(id, answer);
            }
        }
        *answers.get(&root).unwrap_or(&root)
    }
}
