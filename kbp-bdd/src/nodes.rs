//! The nodes, and the unique table that makes equal functions one node.

use std::ops::Not;

use crate::{Stopped, filled, hash};

/// The level of the constant, which lies below all variables.
pub(crate) const BOTTOM: u32 = u32::MAX;
const FIRST_SLOTS: usize = 1 << 10;
/// An edge must leave its top bit free, for the cache's keys.
const MOST_NODES: usize = (1 << 30) - 16;

/// A node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub(crate) u32);

impl Edge {
    /// The constant true.
    pub const TRUE: Self = Self(0);
    /// The constant false.
    pub const FALSE: Self = Self(1);

    #[inline(always)]
    pub(crate) fn to(node: usize) -> Self {
        Self(2 * node as u32)
    }

    /// The position of its node, which is 0 for a constant.
    #[inline(always)]
    #[must_use]
    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    /// Whether it negates its node.
    #[inline(always)]
    #[must_use]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its negation, or itself.
    #[inline(always)]
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    #[inline(always)]
    pub(crate) fn plain(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A decision. Its `high` edge is never negated, which makes the form canonical.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Node {
    pub level: u32,
    pub high: Edge,
    pub low: Edge,
}

impl Node {
    pub const CONSTANT: Self = Self { level: BOTTOM, high: Edge::TRUE, low: Edge::TRUE };

    #[inline(always)]
    fn hash(self) -> u64 {
        hash(self.high.0, self.low.0, self.level)
    }
}

pub(crate) struct Nodes {
    /// The constant first, and each other node after its children.
    pub row: Vec<Node>,
    /// Open addressing, with 0 for a vacant slot. The low bits of a slot are a node's position, and
    /// the rest are bits of its hash, which spare most look-ups a visit to the row.
    slots: Vec<u32>,
    /// How many nodes there may be before the table must grow.
    room: usize,
    pub most: usize,
}

impl Nodes {
    pub fn new(most: usize) -> Self {
        let most = most.min(MOST_NODES);
        let room = (FIRST_SLOTS / 8 * 5).min(most);
        Self { row: vec![Node::CONSTANT], slots: vec![0; FIRST_SLOTS], room, most }
    }

    /// The level of an edge, and where it leads if that is true and if it is false.
    #[inline(always)]
    pub fn split(&self, edge: Edge) -> Node {
        let Node { level, high, low } = self.row[edge.node()];
        let negate = edge.is_negated();
        Node { level, high: high.negated_if(negate), low: low.negated_if(negate) }
    }

    #[inline(always)]
    pub fn level(&self, edge: Edge) -> u32 {
        self.row[edge.node()].level
    }

    /// The decision at `level`, which lies above both children.
    #[inline(always)]
    pub fn make(&mut self, level: u32, high: Edge, low: Edge) -> Result<Edge, Stopped> {
        if high == low {
            return Ok(high);
        }
        if self.row.len() >= self.room {
            self.grow()?;
        }
        let negated = high.is_negated();
        let node = Node { level, high: high.plain(), low: low.negated_if(negated) };
        let (mask, hash) = (self.slots.len() - 1, node.hash());
        let (mut at, mark) = ((hash >> 33) as usize & mask, hash as u32 & !(mask as u32));
        loop {
            let slot = self.slots[at];
            if slot == 0 {
                self.slots[at] = mark | self.row.len() as u32;
                self.row.push(node);
                return Ok(Edge::to(self.row.len() - 1).negated_if(negated));
            }
            let position = (slot ^ mark) as usize;
            if position <= mask && self.row[position] == node {
                return Ok(Edge::to(position).negated_if(negated));
            }
            at = (at + 1) & mask;
        }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self) -> Result<(), Stopped> {
        if self.room >= self.most {
            return Err(Stopped::Full);
        }
        let slots = 2 * self.slots.len();
        let room = (slots / 8 * 5).min(self.most);
        self.row.try_reserve_exact(room - self.row.len()).map_err(|_| Stopped::Full)?;
        (self.slots, self.room) = (filled(slots, 0)?, room);
        self.enter_all();
        Ok(())
    }

    /// Fills the table anew, after the row has changed. It keeps its size.
    pub fn reindex(&mut self) {
        self.slots.fill(0);
        self.enter_all();
    }

    fn enter_all(&mut self) {
        let mask = self.slots.len() - 1;
        for (position, node) in self.row.iter().enumerate().skip(1) {
            let hash = node.hash();
            let mut at = (hash >> 33) as usize & mask;
            while self.slots[at] != 0 {
                at = (at + 1) & mask;
            }
            self.slots[at] = hash as u32 & !(mask as u32) | position as u32;
        }
    }

    /// Whether the table has room for a row of this length without growing.
    pub fn holds(&self, length: usize) -> bool {
        length <= self.room
    }

    /// Drops the nodes that no root leads to, and mends the roots. The table is then out of date.
    pub fn compact(&mut self, roots: &mut [&mut Edge]) {
        // The table has a slot to spare for each node: first its mark, and then its new position.
        let places = &mut self.slots[..self.row.len()];
        places.fill(0);
        roots.iter().for_each(|root| places[root.node()] = 1);
        for (position, node) in self.row.iter().enumerate().rev() {
            if places[position] != 0 {
                (places[node.high.node()], places[node.low.node()]) = (1, 1);
            }
        }
        places[0] = 0;
        let moved = |places: &[u32], edge: Edge| Edge(2 * places[edge.node()] + (edge.0 & 1));
        let mut length = 1;
        for position in 1..self.row.len() {
            if places[position] != 0 {
                let Node { level, high, low } = self.row[position];
                self.row[length] =
                    Node { level, high: moved(places, high), low: moved(places, low) };
                places[position] = length as u32;
                length += 1;
            }
        }
        self.row.truncate(length);
        roots.iter_mut().for_each(|root| **root = moved(places, **root));
    }
}
