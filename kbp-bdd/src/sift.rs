//! Rudell's sifting: each pair of variables is moved through the order, and left where the diagrams
//! are smallest.
//!
//! It works on a copy of the nodes that counts references and lists the nodes of each variable,
//! which nothing else needs. Variables are named here by the levels that they had before.

use std::cmp::Reverse;

use crate::nodes::{BOTTOM, Edge, Node};
use crate::{Stopped, hash};

/// A pair goes no further once the diagrams have grown by one part in so many.
const SWELLING: usize = 6;

#[derive(Clone, Copy)]
struct Counted {
    var: u32,
    high: Edge,
    low: Edge,
    references: u32,
}

pub(crate) struct Sifter {
    nodes: Vec<Counted>,
    vacant: Vec<u32>,
    /// The nodes of each variable, and the variables from the top down.
    members: Vec<Vec<u32>>,
    order: Vec<u32>,
    /// During a swap: the nodes of the variable that sinks, by their children; and those that rise.
    table: Vec<u32>,
    rising: Vec<u32>,
    pub visits: u64,
}

impl Sifter {
    pub fn new(row: &[Node], vars: usize, roots: &[&mut Edge]) -> Result<Self, Stopped> {
        let (mut nodes, mut members) = (Vec::<Counted>::new(), vec![Vec::new(); vars]);
        nodes.try_reserve_exact(2 * row.len()).map_err(|_| Stopped::Full)?;
        for (position, &Node { level, high, low }) in (0..).zip(row) {
            nodes.push(Counted { var: level, high, low, references: 0 });
            if level != BOTTOM {
                members[level as usize].push(position);
                nodes[high.node()].references += 1;
                nodes[low.node()].references += 1;
            }
        }
        roots.iter().for_each(|root| nodes[root.node()].references += 1);
        let (vacant, table, rising) = Default::default();
        let order = (0..vars as u32).collect();
        Ok(Self { nodes, vacant, members, order, table, rising, visits: 0 })
    }

    pub fn size(&self) -> usize {
        self.nodes.len() - self.vacant.len()
    }

    pub fn order(&self) -> &[u32] {
        &self.order
    }

    /// Sifts the pairs, those with the most nodes first, for as long as `goes_on` says.
    pub fn sift(&mut self, goes_on: &dyn Fn(u64, usize) -> bool) {
        let width = |pair: usize| self.members[2 * pair].len() + self.members[2 * pair + 1].len();
        let mut pairs: Vec<_> = (0..self.order.len() / 2).filter(|&pair| width(pair) > 2).collect();
        pairs.sort_by_key(|&pair| Reverse(width(pair)));
        for pair in pairs {
            if !goes_on(self.visits, self.size()) {
                return;
            }
            let place = self.order.iter().position(|&var| var as usize == 2 * pair).unwrap_or(0);
            self.sift_pair(place / 2);
        }
    }

    fn sift_pair(&mut self, start: usize) {
        let last = self.order.len() / 2 - 1;
        let (mut place, mut best) = (start, (self.size(), start));
        for end in if 2 * start < last { [0, last] } else { [last, 0] } {
            self.shift(place, start);
            place = start;
            while place != end && self.size() <= best.0 + best.0 / SWELLING
                || place == start && start != end
            {
                let next = if end > place { place + 1 } else { place - 1 };
                self.shift(place, next);
                place = next;
                if self.size() < best.0 {
                    best = (self.size(), place);
                }
            }
        }
        self.shift(place, best.1);
    }

    /// Moves the pair at one place to another.
    fn shift(&mut self, from: usize, to: usize) {
        for upper in (from..to).chain((to..from).rev()) {
            for level in [1, 0, 2, 1] {
                self.swap(2 * upper + level);
            }
        }
    }

    /// Exchanges the variable at a level with the one below. Every node keeps its function.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        let (mut sinking, mut rising) =
            (std::mem::take(&mut self.members[upper as usize]), std::mem::take(&mut self.rising));
        self.visits += 1 + sinking.len() as u64;
        let nodes = &self.nodes;
        rising.extend(sinking.extract_if(.., |&mut position| {
            let Counted { high, low, .. } = nodes[position as usize];
            nodes[high.node()].var == lower || nodes[low.node()].var == lower
        }));
        if !rising.is_empty() {
            self.visits += 2 * rising.len() as u64;
            self.table.clear();
            self.table.resize((2 * (sinking.len() + 2 * rising.len())).next_power_of_two(), 0);
            for &position in &sinking {
                let Counted { high, low, .. } = self.nodes[position as usize];
                let slot = self.slot(high, low);
                self.table[slot] = position;
            }
            for &position in &rising {
                let Counted { high, low, references, .. } = self.nodes[position as usize];
                let (highs, lows) = (self.release(high, lower), self.release(low, lower));
                let high = self.refer(upper, highs[0], lows[0], &mut sinking);
                let low = self.refer(upper, highs[1], lows[1], &mut sinking);
                self.nodes[position as usize] = Counted { var: lower, high, low, references };
            }
            self.bury(lower);
            self.members[lower as usize].append(&mut rising);
        }
        (self.members[upper as usize], self.rising) = (sinking, rising);
    }

    /// Gives up a reference, and tells where it led if `var` is true and if it is false.
    #[inline(always)]
    fn release(&mut self, edge: Edge, var: u32) -> [Edge; 2] {
        let node = &mut self.nodes[edge.node()];
        node.references = node.references.wrapping_sub(1);
        let children = [node.high, node.low].map(|child| child.negated_if(edge.is_negated()));
        if node.var == var { children } else { [edge; 2] }
    }

    #[inline(always)]
    fn slot(&self, high: Edge, low: Edge) -> usize {
        let mask = self.table.len() - 1;
        let mut slot = (hash(high.0, low.0, 0) >> 33) as usize & mask;
        while self.table[slot] != 0 {
            let node = &self.nodes[self.table[slot] as usize];
            if (node.high, node.low) == (high, low) {
                break;
            }
            slot = (slot + 1) & mask;
        }
        slot
    }

    /// A new reference to the decision on `var`, whose nodes are `members`.
    #[inline(always)]
    fn refer(&mut self, var: u32, high: Edge, low: Edge, members: &mut Vec<u32>) -> Edge {
        let mut edge = high;
        if high != low {
            let (negated, low) = (high.is_negated(), low.negated_if(high.is_negated()));
            let slot = self.slot(high.plain(), low);
            if self.table[slot] == 0 {
                let node = Counted { var, high: high.plain(), low, references: 0 };
                self.count(high, 1);
                self.count(low, 1);
                self.table[slot] = self.vacant.pop().unwrap_or(self.nodes.len() as u32);
                match self.nodes.get_mut(self.table[slot] as usize) {
                    Some(place) => *place = node,
                    None => self.nodes.push(node),
                }
                members.push(self.table[slot]);
            }
            edge = Edge::to(self.table[slot] as usize).negated_if(negated);
        }
        self.count(edge, 1);
        edge
    }

    #[inline(always)]
    fn count(&mut self, edge: Edge, change: i32) {
        let references = &mut self.nodes[edge.node()].references;
        *references = references.wrapping_add_signed(change);
    }

    /// Frees a variable's nodes that nothing refers to. Their children have other parents by now.
    fn bury(&mut self, var: u32) {
        let mut members = std::mem::take(&mut self.members[var as usize]);
        members.retain(|&position| {
            let Counted { high, low, references, .. } = self.nodes[position as usize];
            if references == 0 {
                self.count(high, -1);
                self.count(low, -1);
                self.vacant.push(position);
            }
            references > 0
        });
        self.members[var as usize] = members;
    }

    /// Writes the nodes back from the bottom up, and mends the roots.
    pub fn write(&mut self, row: &mut Vec<Node>, roots: &mut [&mut Edge]) {
        // The counts are done with, and make way for the new positions.
        let moved =
            |nodes: &[Counted], edge: Edge| Edge(2 * nodes[edge.node()].references + (edge.0 & 1));
        row.truncate(1);
        self.nodes[0].references = 0;
        for (level, &var) in self.order.iter().enumerate().rev() {
            for &position in &self.members[var as usize] {
                let Counted { high, low, .. } = self.nodes[position as usize];
                self.nodes[position as usize].references = row.len() as u32;
                let (high, low) = (moved(&self.nodes, high), moved(&self.nodes, low));
                row.push(Node { level: level as u32, high, low });
            }
        }
        roots.iter_mut().for_each(|root| **root = moved(&self.nodes, **root));
    }
}
