//! The diagrams over one order of variables.

use rustc_hash::FxHashMap;

use crate::cache::Cache;
use crate::nodes::{Edge, Nodes};
use crate::sift::Sifter;
use crate::{Apply, Var};

/// What a node costs at the worst moment, when the unique table has just doubled.
const BYTES_PER_NODE: usize = 32;
/// The cache may take one part in so many of the memory.
const CACHE_PART: usize = 4;
/// A larger cache was no quicker on any system measured.
const MOST_CACHE_SLOTS: usize = 1 << 24;

/// Boolean functions over the variables `0..n`.
pub struct Manager {
    pub(crate) nodes: Nodes,
    pub(crate) cache: Cache,
    /// The variables from the top down, and the level of each.
    pub(crate) order: Vec<Var>,
    pub(crate) levels: Vec<u32>,
    /// A number for each renaming that the cache may have results of.
    pub(crate) renamings: FxHashMap<Box<[(Var, Var)]>, u32>,
    /// How many subproblems have been worked out, and how many nodes have been dropped.
    pub(crate) visits: u64,
    dropped: u64,
}

impl Manager {
    /// A manager for variables in this order, from the top down, within about `memory` bytes.
    #[must_use]
    pub fn new(order: &[Var], memory: usize) -> Self {
        let for_cache = (memory / CACHE_PART).min(MOST_CACHE_SLOTS * Cache::BYTES_PER_SLOT);
        let mut manager = Self {
            nodes: Nodes::new((memory - for_cache) / BYTES_PER_NODE),
            cache: Cache::new(for_cache / Cache::BYTES_PER_SLOT),
            order: Vec::new(),
            levels: Vec::new(),
            renamings: FxHashMap::default(),
            visits: 0,
            dropped: 0,
        };
        manager.set_order(order.to_vec());
        manager
    }

    /// The operations. Every few thousand steps they ask `goes_on`, with the [`work`](Self::work).
    pub fn apply<'a>(&'a mut self, goes_on: &'a dyn Fn(u64) -> bool) -> Apply<'a> {
        Apply::new(self, goes_on)
    }

    /// The variables from the top down.
    #[must_use]
    pub fn order(&self) -> &[Var] {
        &self.order
    }

    /// How many nodes take up memory.
    #[must_use]
    pub fn node_count(&self) -> usize {
        self.nodes.row.len()
    }

    /// Whether less than an eighth of the room for nodes is left.
    #[must_use]
    pub fn is_nearly_full(&self) -> bool {
        self.node_count() > self.nodes.most / 8 * 7
    }

    /// The effort so far: the nodes made, and a quarter of the subproblems worked out.
    #[must_use]
    pub fn work(&self) -> u64 {
        self.dropped + self.node_count() as u64 + self.visits / 4
    }

    fn set_order(&mut self, order: Vec<Var>) {
        self.levels = vec![0; order.len()];
        (0..).zip(&order).for_each(|(level, &var)| self.levels[var as usize] = level);
        self.order = order;
    }

    /// Takes on an order that has new variables, and the old ones in their present order.
    pub fn extend(&mut self, order: &[Var]) {
        let old = std::mem::take(&mut self.order);
        self.set_order(order.to_vec());
        if !order.starts_with(&old) {
            for node in &mut self.nodes.row[1..] {
                node.level = self.levels[old[node.level as usize] as usize];
            }
            self.nodes.reindex();
        }
    }

    /// Drops all functions but `roots`, which are changed to the functions' new edges.
    pub fn collect(&mut self, roots: &mut [&mut Edge]) {
        let before = self.node_count();
        self.nodes.compact(roots);
        self.dropped += (before - self.node_count()) as u64;
        self.forget();
    }

    fn forget(&mut self) {
        self.nodes.reindex();
        self.cache.clear();
        self.renamings.clear();
    }

    /// Looks for an order with fewer nodes than now and than `goal`, right after a
    /// [`collect`](Self::collect) with the same roots. Each variable at an even level stays right
    /// above the next.
    ///
    /// Before each move it asks `goes_on`, with the nodes visited so far and the nodes that are
    /// left. It gives the former, which the [`work`](Self::work) does not count.
    pub fn sift(
        &mut self,
        roots: &mut [&mut Edge],
        goal: usize,
        goes_on: &dyn Fn(u64, usize) -> bool,
    ) -> u64 {
        let before = self.node_count();
        let Ok(mut sifter) = Sifter::new(&self.nodes.row, self.order.len(), roots) else {
            return 0;
        };
        sifter.sift(goes_on);
        if sifter.size() < before.min(goal) && self.nodes.holds(sifter.size()) {
            let order = sifter.order().iter().map(|&level| self.order[level as usize]).collect();
            self.set_order(order);
            sifter.write(&mut self.nodes.row, roots);
            self.dropped += before.saturating_sub(self.node_count()) as u64;
            self.forget();
        }
        sifter.visits
    }
}
