//! Reading diagrams without changing them.

use rustc_hash::FxHashMap;

use crate::nodes::{Edge, Node};
use crate::{Manager, Var};

/// A walk that has seen one in so many of all nodes does better with a row than with a map.
const SPARSE: usize = 64;

/// The number that a walk gave each node, or 0.
enum Numbers {
    Few(FxHashMap<u32, u32>),
    Many(Vec<u32>),
}

impl Numbers {
    #[inline]
    fn get(&self, node: usize) -> u32 {
        match self {
            Self::Few(map) => map.get(&(node as u32)).copied().unwrap_or(0),
            Self::Many(row) => row[node],
        }
    }

    #[inline]
    fn set(&mut self, node: usize, number: u32, nodes: usize) {
        match self {
            Self::Many(row) => row[node] = number,
            Self::Few(map) => {
                map.insert(node as u32, number);
                if map.len() * SPARSE > nodes {
                    let mut row = vec![0; nodes];
                    map.iter().for_each(|(&node, &number)| row[node as usize] = number);
                    *self = Self::Many(row);
                }
            }
        }
    }
}

struct Walk<'a> {
    manager: &'a Manager,
    numbers: Numbers,
    count: u32,
    visit: &'a mut dyn FnMut(Var, Edge, Edge),
}

impl Walk<'_> {
    fn copy(&mut self, edge: Edge) -> Edge {
        let mut number = if edge.node() == 0 { return edge } else { self.numbers.get(edge.node()) };
        if number == 0 {
            let Node { level, high, low } = self.manager.nodes.row[edge.node()];
            let (high, low) = (self.copy(high), self.copy(low));
            (self.visit)(self.manager.order[level as usize], high, low);
            self.count += 1;
            number = self.count;
            self.numbers.set(edge.node(), number, self.manager.node_count());
        }
        Edge::to(number as usize).negated_if(edge.is_negated())
    }
}

impl Manager {
    /// Calls `visit` with the variable, the high edge and the low edge of each node that `roots`
    /// lead to, children first. In those edges, and in the roots that it gives, nodes are numbered
    /// from 1 in the order of the calls.
    pub fn walk(&self, roots: &[Edge], visit: &mut dyn FnMut(Var, Edge, Edge)) -> Vec<Edge> {
        let numbers = Numbers::Few(FxHashMap::default());
        let mut walk = Walk { manager: self, numbers, count: 0, visit };
        roots.iter().map(|&root| walk.copy(root)).collect()
    }
}
