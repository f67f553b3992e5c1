//! Guesses a small machine from the beliefs so far, by merging states as Oncina and García's RPNI
//! does. Each node joins the first state that it contradicts nowhere, now or later.

use std::collections::BTreeMap;

use super::Effort;
use crate::error::Result;
use crate::limits::Watch;

/// How many edges are compared for the effort of one belief.
const EDGES_PER_BELIEF: u64 = 200;

#[derive(Clone)]
pub(super) struct Edge {
    /// To each question, if it is asked here.
    pub answers: Vec<Option<bool>>,
    /// Unless that lies beyond the times looked at.
    pub next: Option<usize>,
}

/// An edge for each observation that can come.
pub(super) type Node = BTreeMap<usize, Edge>;

/// Each observation on which a state's next one matters, with that one.
type Moves = Vec<(usize, usize)>;

struct Merger {
    nodes: Vec<Node>,
    /// The earlier node that each has been merged into, or itself.
    leaders: Vec<usize>,
    /// How many edges have been compared and not yet paid for.
    work: u64,
}

/// The states of a machine that gives all the answers, if the effort suffices. The nodes are in the
/// order in which they are reached, and the first state is the first node's.
pub(super) fn merged(
    nodes: Vec<Node>,
    effort: &mut Effort,
    watch: &Watch,
) -> Result<Option<Vec<Moves>>> {
    let mut sources = vec![0; nodes.len()];
    for (at, node) in nodes.iter().enumerate().rev() {
        node.values().filter_map(|edge| edge.next).for_each(|next| sources[next] = at);
    }
    let mut merger = Merger { leaders: (0..nodes.len()).collect(), nodes, work: 0 };
    let mut states = vec![0];
    for (node, &source) in sources.iter().enumerate().skip(1) {
        if merger.leader(node) != node {
            continue;
        }
        watch.check()?;
        // Most observations are no news, so to stay in the same state is the best guess.
        let same = merger.leader(source);
        let mut tried = [same].into_iter().chain(states.iter().copied().filter(|&it| it != same));
        if !tried.any(|state| merger.merges(state, node)) {
            states.push(node);
        }
        if !effort.spend(merger.work / EDGES_PER_BELIEF) {
            return Ok(None);
        }
        merger.work %= EDGES_PER_BELIEF;
    }
    let number = |node| states.partition_point(|&state| state < merger.leader(node));
    let moves = |&state: &usize| {
        let edges = merger.nodes[state].iter();
        edges.filter_map(|(&seen, edge)| Some((seen, number(edge.next?)))).collect()
    };
    Ok(Some(states.iter().map(moves).collect()))
}

impl Merger {
    fn leader(&self, mut node: usize) -> usize {
        while self.leaders[node] != node {
            node = self.leaders[node];
        }
        node
    }

    /// Merges a node into a state, and then what follows both, unless that contradicts itself or
    /// joins two states. Every leader before `node` is a state.
    fn merges(&mut self, state: usize, node: usize) -> bool {
        let (mut joined, mut changed) = (Vec::new(), Vec::new());
        let mut pending = vec![(state, node)];
        let mut fits = true;
        while let Some((a, b)) = pending.pop().filter(|_| fits) {
            let (a, b) = (self.leader(a), self.leader(b));
            let (kept, lost) = (a.min(b), a.max(b));
            if kept == lost {
                continue;
            }
            self.leaders[lost] = kept;
            joined.push(lost);
            let (before, after) = self.nodes.split_at_mut(lost);
            fits = lost >= node
                && after[0].iter().all(|(&seen, edge)| {
                    self.work += 1;
                    let old = before[kept].get(&seen);
                    let Some(new) = old.map_or(Some(edge.clone()), |old| old.with(edge)) else {
                        return false;
                    };
                    pending.extend(old.and_then(|old| old.next).zip(edge.next));
                    changed.push((kept, seen, before[kept].insert(seen, new)));
                    true
                });
        }
        if !fits {
            joined.into_iter().for_each(|lost| self.leaders[lost] = lost);
            for (kept, seen, old) in changed.into_iter().rev() {
                match old {
                    Some(old) => self.nodes[kept].insert(seen, old),
                    None => self.nodes[kept].remove(&seen),
                };
            }
        }
        fits
    }
}

impl Edge {
    /// An edge with the answers of both, unless they differ.
    fn with(&self, other: &Self) -> Option<Self> {
        let mut pairs = self.answers.iter().zip(&other.answers);
        if pairs.any(|pair| matches!(pair, (Some(a), Some(b)) if a != b)) {
            return None;
        }
        let answer = |edge: &Self, at: usize| edge.answers.get(at).copied().flatten();
        let answers = (0..self.answers.len().max(other.answers.len()))
            .map(|at| answer(self, at).or(answer(other, at)));
        Some(Self { answers: answers.collect(), next: self.next.or(other.next) })
    }
}
