//! Makes nodes again from other arguments.

use rustc_hash::FxHashMap;

use super::{Graph, NodeId, Op};

impl Graph {
    /// The operation of a node on other arguments, whose bounds are no wider than those it has.
    pub(crate) fn with_args(&mut self, id: NodeId, args: &[NodeId]) -> NodeId {
        if *self[id].args == *args {
            return id;
        }
        match self[id].op.clone() {
            Op::Possible(agents) => self.possible(&agents, args[0]),
            Op::KnowsValue(agent) => self.knows_value(agent, args[0]),
            Op::Next(ticks) => self.next(ticks, args[0]),
            Op::Eventually => self.eventually(args[0]),
            Op::Until => self.until(args[0], args[1]),
            Op::Can => self.can(args[0]),
            op if op.compute(0, |_| 0).is_some() => self.rebuild(op, args),
            op => self.node(op, args, self[id].range),
        }
    }

    /// Each of `roots` with `new` in place of `old`, whose bounds hold those of `new`.
    pub(crate) fn substitute(&mut self, roots: &[NodeId], old: NodeId, new: NodeId) -> Vec<NodeId> {
        let mut replaced = FxHashMap::from_iter([(old, new)]);
        // Only a node that comes after `old` can have it inside.
        for id in self.cone(roots.to_vec(), |node| node.args.iter().any(|&arg| arg >= old)) {
            if id > old {
                let args = self[id].args.iter().map(|arg| *replaced.get(arg).unwrap_or(arg));
                let rebuilt = self.with_args(id, &args.collect::<Vec<_>>());
                replaced.insert(id, rebuilt);
            }
        }
        roots.iter().map(|root| *replaced.get(root).unwrap_or(root)).collect()
    }
}
