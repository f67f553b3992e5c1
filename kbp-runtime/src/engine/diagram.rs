//! BDDs as plain data, for everything that only reads them.

use num_bigint::BigUint;

use super::Var;

/// A node of a [`Diagram`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    pub const TRUE: Self = Self(0);

    /// The position of its node, unless it is constant.
    pub fn node(self) -> Option<usize> {
        (self.0 as usize / 2).checked_sub(1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Decision {
    pub var: Var,
    pub high: Edge,
    pub low: Edge,
}

/// Some functions, whose nodes come after those that they lead to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    pub nodes: Vec<Decision>,
    pub roots: Vec<Edge>,
}

impl Diagram {
    pub fn push(&mut self, decision: Decision) -> Edge {
        self.nodes.push(decision);
        Edge(2 * self.nodes.len() as u32)
    }

    /// The variable that an edge tests, and where it leads if that is false and if it is true.
    #[inline]
    pub fn split(&self, edge: Edge) -> Option<(Var, [Edge; 2])> {
        let node = self.nodes[edge.node()?];
        Some((node.var, [node.low, node.high].map(|child| child.negated_if(edge.is_negated()))))
    }

    #[inline]
    pub fn evaluate(&self, mut edge: Edge, value: impl Fn(Var) -> bool) -> bool {
        while let Some((var, children)) = self.split(edge) {
            edge = children[usize::from(value(var))];
        }
        edge == Edge::TRUE
    }

    /// The variables that the functions depend on, by number.
    pub fn support(&self) -> Vec<Var> {
        let mut used = Vec::new();
        for node in &self.nodes {
            used.resize(used.len().max(node.var as usize + 1), false);
            used[node.var as usize] = true;
        }
        (0..).zip(used).filter_map(|(var, is_used)| is_used.then_some(var)).collect()
    }

    /// How many assignments satisfy the first root, to `vars` variables that include its own.
    pub fn count(&self, vars: usize) -> BigUint {
        let all = BigUint::from(1_u8) << vars;
        let share = |counts: &[BigUint], edge: Edge| {
            let plain = edge.node().map_or(&all, |node| &counts[node]);
            if edge.is_negated() { &all - plain } else { plain.clone() }
        };
        let mut counts = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            counts.push((share(&counts, node.high) + share(&counts, node.low)) >> 1);
        }
        share(&counts, self.roots[0])
    }

    /// The fewest variables to flip in an assignment so that it satisfies the first root.
    pub fn repair(&self, value: impl Fn(Var) -> bool) -> Option<Vec<Var>> {
        const NEVER: u32 = u32::MAX;
        // For each node, the flips that make it true and those that make it false.
        let mut costs: Vec<[u32; 2]> = Vec::with_capacity(self.nodes.len());
        let cost = |costs: &[[u32; 2]], edge: Edge| {
            edge.node().map_or([0, NEVER], |node| costs[node])[usize::from(edge.is_negated())]
        };
        for node in &self.nodes {
            let (kept, flipped) =
                if value(node.var) { (node.high, node.low) } else { (node.low, node.high) };
            costs.push([false, true].map(|negate| {
                let flipping = cost(&costs, flipped.negated_if(negate)).saturating_add(1);
                cost(&costs, kept.negated_if(negate)).min(flipping)
            }));
        }
        let mut edge = self.roots[0];
        let mut flips = Vec::new();
        while let Some((var, children)) = self.split(edge) {
            let mut side = value(var);
            if cost(&costs, children[usize::from(side)]) != cost(&costs, edge) {
                flips.push(var);
                side = !side;
            }
            edge = children[usize::from(side)];
        }
        (edge == Edge::TRUE).then_some(flips)
    }
}
