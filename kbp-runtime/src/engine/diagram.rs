//! BDDs as plain data, for everything that only reads them.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::Var;

/// A node of a [`Diagram`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge(u32);

impl Edge {
    pub const TRUE: Self = Self(0);

    /// The edge to the node of this number, where the constant is 0 and the first decision is 1.
    pub fn numbered(number: usize) -> Self {
        Self(2 * number as u32)
    }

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
        Edge::numbered(self.nodes.len())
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

    /// The fewest variables to flip in an assignment so that it satisfies the first root. Of
    /// several such sets it is the one that spares the highest variable in which they differ, so
    /// the order of the diagram does not matter.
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
        if cost(&costs, self.roots[0]) == NEVER {
            return None;
        }
        let mut repair = Repair {
            diagram: self,
            value,
            cost: |edge| cost(&costs, edge),
            is_flipped: FxHashMap::default(),
        };
        repair.settle(self.roots[0]);
        Some(repair.flips(self.roots[0]).collect())
    }
}

/// The choice among the cheapest paths to truth.
struct Repair<'d, V, C> {
    diagram: &'d Diagram,
    value: V,
    cost: C,
    /// For each settled edge, whether its best path flips its variable.
    is_flipped: FxHashMap<Edge, bool>,
}

impl<V: Fn(Var) -> bool, C: Fn(Edge) -> u32> Repair<'_, V, C> {
    /// An edge's variable, and where it leads if that is kept and if it is flipped.
    fn ways(&self, edge: Edge) -> Option<(Var, [Edge; 2])> {
        let (var, [low, high]) = self.diagram.split(edge)?;
        Some((var, if (self.value)(var) { [high, low] } else { [low, high] }))
    }

    fn settle(&mut self, edge: Edge) {
        let ways = self.ways(edge).filter(|_| !self.is_flipped.contains_key(&edge));
        let Some((var, [kept, flipped])) = ways else { return };
        let may_keep = (self.cost)(kept) == (self.cost)(edge);
        let may_flip = (self.cost)(flipped) < (self.cost)(edge);
        for (child, is_cheapest) in [(kept, may_keep), (flipped, may_flip)] {
            if is_cheapest {
                self.settle(child);
            }
        }
        let rank = |child, own: Option<Var>| {
            let mut flips: Vec<_> = self.flips(child).chain(own).collect();
            flips.sort_unstable_by(|a, b| b.cmp(a));
            flips
        };
        let is_flipped = !may_keep || may_flip && rank(flipped, Some(var)) < rank(kept, None);
        self.is_flipped.insert(edge, is_flipped);
    }

    /// The variables that the best path from a settled edge flips.
    fn flips(&self, mut edge: Edge) -> impl Iterator<Item = Var> {
        std::iter::from_fn(move || {
            loop {
                let (var, ways) = self.ways(edge).filter(|_| (self.cost)(edge) > 0)?;
                let is_flipped = self.is_flipped[&edge];
                edge = ways[usize::from(is_flipped)];
                if is_flipped {
                    return Some(var);
                }
            }
        })
    }
}
