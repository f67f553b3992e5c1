//! The expressions of an instance: one shared graph of scalar operations, with no names left.
//!
//! Every value is an integer; a boolean is 0 or 1, and an enum value is its position. Equal
//! nodes are one node, and a node's arguments always come before it.

mod build;
mod future;
mod op;
mod past;
mod registers;
mod substitute;

use std::ops::{Index, Range};

use rustc_hash::{FxHashMap, FxHashSet};

pub use op::{Op, Register};

use crate::instance::Binding;
use crate::layout::{AgentId, Interval, Ty};

/// A node of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    /// The constant 0.
    pub const FALSE: Self = Self(0);
    /// The constant 1.
    pub const TRUE: Self = Self(1);

    /// The node's position in its graph.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// An operation on earlier nodes.
#[derive(Clone, Debug)]
pub struct Node {
    /// The operation.
    pub op: Op,
    /// Its arguments.
    pub args: Box<[NodeId]>,
    /// Bounds on its value.
    pub range: Interval,
    /// Whether its value depends on the rest of the run. Knowledge never does.
    pub temporal: bool,
    /// Whether knowledge or `can` stands anywhere in it.
    pub epistemic: bool,
    /// Whether the past stands anywhere in it, and no slot has taken its place.
    pub historic: bool,
    /// Whether it is the same function of the state and the choices at every time.
    pub timeless: bool,
    /// Whether it depends on a choice of the environment or of the step that it stands in.
    pub chosen: bool,
    /// How many ticks its `next`s look ahead.
    pub lookahead: usize,
}

/// One scalar that a [`Choice`] fixes.
#[derive(Clone, Debug)]
pub struct Unknown {
    /// The values of its type.
    pub range: Interval,
    /// The choice that it is part of.
    pub choice: usize,
}

/// An `any` or a `choose`.
#[derive(Clone, Debug)]
pub struct Choice {
    /// What an agent's `any` gives a value, as written, such as `coin[i]`; otherwise empty.
    pub subject: String,
    /// How a list of moves shows it.
    pub label: Label,
    /// The unknowns that are chosen together.
    pub unknowns: Range<usize>,
    /// The agent that chooses, if it is not the environment.
    pub owner: Option<AgentId>,
    /// Whether the choice is on the path that is taken.
    pub reached: NodeId,
}

/// What a [`Choice`] is a choice of.
#[derive(Clone, Debug, Default)]
pub struct Label {
    /// What gets the value, with static indexes worked out, such as `crashed[2]`.
    pub name: String,
    /// The type whose cells are its unknowns, unless it is a `choose`.
    pub ty: Option<Ty>,
    /// The static variables in scope, which tell the rounds of a `for` apart.
    pub bindings: Vec<Binding>,
    /// For a `choose`, the position of each arm that may be open, among all its arms.
    pub arms: Vec<usize>,
}

/// Scalar expressions that share their equal parts.
#[derive(Clone, Debug)]
pub struct Graph {
    nodes: Vec<Node>,
    known: FxHashMap<(Op, Box<[NodeId]>), NodeId>,
    /// Every choice, by the number that [`Op::Choose`] holds.
    pub choices: Vec<Choice>,
    /// Every unknown, by the number that [`Op::Candidate`] holds.
    pub unknowns: Vec<Unknown>,
    /// Whether the nodes that are being made stand in a program.
    pub(crate) is_in_program: bool,
}

impl Default for Graph {
    fn default() -> Self {
        let (nodes, known) = (Vec::new(), FxHashMap::default());
        let (choices, unknowns) = (Vec::new(), Vec::new());
        let mut graph = Self { nodes, known, choices, unknowns, is_in_program: false };
        graph.constant(0);
        graph.constant(1);
        graph
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Graph {
    /// How many nodes there are.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The agent that chooses an unknown, if it is not the environment.
    pub fn chooser(&self, unknown: usize) -> Option<AgentId> {
        self.choices[self.unknowns[unknown].choice].owner
    }

    /// The node's value, if it has only one.
    pub fn value(&self, id: NodeId) -> Option<i64> {
        match self[id].op {
            Op::Const(value) => Some(value),
            _ => None,
        }
    }

    /// The nodes that `roots` reach, arguments first. Only where `enter` holds are a node's
    /// arguments followed.
    pub fn cone(
        &self,
        roots: impl IntoIterator<Item = NodeId>,
        enter: impl Fn(&Node) -> bool,
    ) -> Vec<NodeId> {
        let mut pending: Vec<NodeId> = roots.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(id) = pending.pop() {
            if seen.insert(id) && enter(&self[id]) {
                pending.extend(&self[id].args);
            }
        }
        let mut cone: Vec<NodeId> = seen.into_iter().collect();
        cone.sort_unstable();
        cone
    }

    /// The outermost temporal operators in a node.
    pub fn temporal_parts(&self, id: NodeId) -> Vec<NodeId> {
        let mut cone = self.cone([id], |node| node.temporal && !node.op.is_temporal());
        cone.retain(|&part| self[part].op.is_temporal());
        cone
    }

    /// `root` with one of its [`Self::temporal_parts`] taken to be `truth`.
    pub fn assume(&mut self, root: NodeId, part: NodeId, truth: bool) -> NodeId {
        let is_open = |node: &Node| node.temporal && !node.op.is_temporal();
        let mut replaced = FxHashMap::default();
        replaced.insert(part, self.constant(truth.into()));
        for id in self.cone([root], is_open) {
            if is_open(&self[id]) {
                let Node { op, args, .. } = self[id].clone();
                let args: Vec<_> =
                    args.iter().map(|arg| *replaced.get(arg).unwrap_or(arg)).collect();
                replaced.insert(id, self.rebuild(op, &args));
            }
        }
        *replaced.get(&root).unwrap_or(&root)
    }

    /// The node for an operation whose value lies in `range`.
    pub(crate) fn node(&mut self, op: Op, args: &[NodeId], range: Interval) -> NodeId {
        // A choice is made for its effect on the unknowns, whatever its own value.
        if range.low == range.high && !matches!(op, Op::Const(_) | Op::Choose(_) | Op::Slot(_)) {
            return self.constant(range.low);
        }
        let key = (op, Box::<[NodeId]>::from(args));
        if let Some(&id) = self.known.get(&key) {
            return id;
        }
        let parts = || args.iter().map(|&arg| &self[arg]);
        let op = key.0.clone();
        let own_lookahead = if let Op::Next(ticks) = op { ticks } else { 0 };
        let varies_with_time = op.is_temporal()
            || op.is_knowledge()
            || matches!(op, Op::Time | Op::Action(_) | Op::Payload(..) | Op::Past(_));
        let node = Node {
            temporal: op.is_temporal() || !op.is_knowledge() && parts().any(|arg| arg.temporal),
            epistemic: op.is_knowledge() || parts().any(|arg| arg.epistemic),
            historic: matches!(op, Op::Past(_)) || parts().any(|arg| arg.historic),
            timeless: !varies_with_time && parts().all(|arg| arg.timeless),
            chosen: matches!(op, Op::Chosen(_)) || parts().any(|arg| arg.chosen),
            lookahead: parts().map(|arg| arg.lookahead).max().unwrap_or(0) + own_lookahead,
            args: key.1.clone(),
            range,
            op,
        };
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(node);
        self.known.insert(key, id);
        id
    }
}
