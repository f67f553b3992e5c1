//! A synthesized tick in a form that runs without the engine.

use std::sync::Arc;

use super::Plan;
use crate::engine::{Diagram, Var};

/// The cells of one point of a layer, each as its distance from the low end of its range.
pub(crate) type Point = Vec<u64>;

/// How a variable of a [`Probe`] names a bit of a point.
const BITS_PER_CELL: Var = 64;

/// Some sets of points, in a form that can be asked about one point.
pub(crate) struct Probe(Diagram);

impl Probe {
    /// `meaning` gives the cell and the bit that each variable of the diagram stands for.
    pub fn new(mut sets: Diagram, meaning: impl Fn(Var) -> (usize, u8)) -> Self {
        for node in &mut sets.nodes {
            let (cell, bit) = meaning(node.var);
            node.var = cell as Var * BITS_PER_CELL + Var::from(bit);
        }
        Self(sets)
    }

    /// Whether each set has the point.
    #[inline]
    pub fn read(&self, point: &[u64], answers: &mut Vec<bool>) {
        answers.clear();
        answers.extend(self.0.roots.iter().map(|&root| {
            self.0.evaluate(root, |var| {
                point[(var / BITS_PER_CELL) as usize] >> (var % BITS_PER_CELL) & 1 == 1
            })
        }));
    }
}

/// A plan, with where each of its knowledge tests holds.
pub(crate) struct Routine {
    pub plan: Arc<Plan>,
    pub tests: Probe,
}
