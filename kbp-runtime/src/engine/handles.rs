//! The functions that are in use. A [`Bdd`] is a position here, so it survives when its nodes move.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Bdd;

/// So many functions may be made between two sweeps, however few are in use.
const SWEEP_SLACK: usize = 64;

struct Root<F> {
    /// The function of the node itself, with no complement.
    function: F,
    /// Shared with every handle, so that its count tells whether the function is in use.
    position: Arc<u32>,
}

pub(super) struct Handles<F> {
    roots: Vec<Option<Root<F>>>,
    vacant: Vec<u32>,
    /// The position of each root, by the number of its node.
    positions: FxHashMap<usize, u32>,
    sweep_at: usize,
}

impl<F> Handles<F> {
    pub fn new() -> Self {
        Self { roots: Vec::new(), vacant: Vec::new(), positions: FxHashMap::default(), sweep_at: 0 }
    }

    /// The function of a handle's node, unless it is constant.
    pub fn function(&self, f: &Bdd) -> Option<&F> {
        Some(&self.roots[**f.position.as_ref()? as usize].as_ref()?.function)
    }

    /// A handle on the node of this number, whose own function `plain` gives.
    pub fn handle(&mut self, node: usize, negated: bool, plain: impl FnOnce() -> F) -> Bdd {
        if self.positions.len() > self.sweep_at {
            self.sweep();
        }
        let position = *self.positions.entry(node).or_insert_with(|| {
            let position = self.vacant.pop().unwrap_or(self.roots.len() as u32);
            self.roots.resize_with(self.roots.len().max(position as usize + 1), || None);
            let root = Root { function: plain(), position: Arc::new(position) };
            self.roots[position as usize] = Some(root);
            position
        });
        let root = self.roots[position as usize].as_ref();
        Bdd { position: root.map(|root| Arc::clone(&root.position)), negated }
    }

    /// Lets go of the functions that no handle refers to.
    pub fn sweep(&mut self) {
        self.positions.retain(|_, position| {
            let unused = self.roots[*position as usize]
                .take_if(|root| Arc::strong_count(&root.position) == 1);
            self.vacant.extend(unused.as_ref().map(|_| *position));
            unused.is_none()
        });
        self.sweep_at = 2 * self.positions.len() + SWEEP_SLACK;
    }

    pub fn functions(&mut self) -> Vec<&mut F> {
        self.roots.iter_mut().flatten().map(|root| &mut root.function).collect()
    }

    /// Takes note of the functions' nodes, after those have moved.
    pub fn renumber(&mut self, node: impl Fn(&F) -> usize) {
        let roots = self.roots.iter().flatten();
        self.positions = roots.map(|root| (node(&root.function), *root.position)).collect();
    }

    /// Replaces all functions, which `convert` gives in the order that it gets them.
    pub fn replace(&mut self, convert: impl FnOnce(Vec<F>) -> Option<Vec<F>>) -> Option<()> {
        let roots = self.roots.iter_mut().filter_map(Option::take);
        let (functions, positions): (Vec<_>, Vec<_>) =
            roots.map(|root| (root.function, root.position)).unzip();
        self.positions.clear();
        for (function, position) in convert(functions)?.into_iter().zip(positions) {
            let at = *position as usize;
            self.roots[at] = Some(Root { function, position });
        }
        Some(())
    }
}
