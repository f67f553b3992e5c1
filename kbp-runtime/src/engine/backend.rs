//! The narrow interface that a BDD library stands behind.

use super::{Diagram, Var};
use crate::limits::Watch;

/// Everything that builds a function.
pub(crate) enum Operation<'a, F> {
    /// The conjunction of these literals, each variable once.
    Literals(&'a [(Var, bool)]),
    And(F, F),
    Xor(F, F),
    Ite(F, F, F),
    /// The conjunction, with these variables quantified existentially.
    AndExists(F, F, &'a [Var]),
    /// Each first variable replaced by the second, which the function does not depend on.
    Rename(F, &'a [(Var, Var)]),
    /// A function that equals the first wherever the second holds, is usually smaller, and
    /// depends on no other variables.
    Restrict(F, F),
}

impl<'a, F> Operation<'a, F> {
    pub fn map<G>(&self, convert: impl Fn(&F) -> G) -> Operation<'a, G> {
        match self {
            Self::Literals(literals) => Operation::Literals(literals),
            Self::And(f, g) => Operation::And(convert(f), convert(g)),
            Self::Xor(f, g) => Operation::Xor(convert(f), convert(g)),
            Self::Ite(f, g, h) => Operation::Ite(convert(f), convert(g), convert(h)),
            Self::AndExists(f, g, vars) => Operation::AndExists(convert(f), convert(g), vars),
            Self::Rename(f, pairs) => Operation::Rename(convert(f), pairs),
            Self::Restrict(f, care) => Operation::Restrict(convert(f), convert(care)),
        }
    }
}

/// A BDD manager with complement edges. An operation gives `None` when the manager has no room
/// left, or when it has noticed that the watch has run out; the manager stays usable.
pub(crate) trait Backend: Send + Sized + 'static {
    /// A counted reference to a function. All are dropped before their manager is.
    type Function: Send;

    /// What a node costs at the worst moment, with its share of tables and caches.
    const BYTES_PER_NODE: usize;

    /// A manager for about `room` nodes, over the variables `0..order.len()` from the top down.
    fn new(order: &[Var], room: usize) -> Option<Self>;

    /// Raises the room in place, or gives `false` if that takes a new manager.
    fn enlarge(&mut self, room: usize) -> bool;

    /// Adds the next `count` variables at the bottom.
    fn append(&mut self, count: usize) -> Option<()>;

    /// The variables from the top down.
    fn order(&self) -> Vec<Var>;

    fn truth(&self) -> Self::Function;

    /// Another reference to the function, or one to its negation.
    fn signed(&self, f: &Self::Function, negated: bool) -> Self::Function;

    /// A number for the function's node, and whether the edge to it is complemented.
    fn identity(&self, f: &Self::Function) -> (usize, bool);

    fn apply(
        &mut self,
        operation: Operation<'_, Self::Function>,
        watch: &Watch,
    ) -> Option<Self::Function>;

    /// [`Operation::AndExists`], given up if it takes more than about so many visits to pairs of nodes.
    fn attempt(
        &mut self,
        operands: [Self::Function; 2],
        vars: &[Var],
        visits: usize,
        watch: &Watch,
    ) -> Option<Self::Function>;

    /// The functions as plain data.
    fn export(&self, roots: &[Self::Function]) -> Diagram;

    /// The roots of a diagram whose variables are in this manager's order. Never interrupted.
    fn import(&mut self, diagram: &Diagram) -> Option<Vec<Self::Function>>;

    /// How many nodes take up room, cheaply.
    fn nodes(&self) -> usize;

    /// About how many pairs of nodes its operations have visited.
    fn visits(&self) -> u64;

    /// Frees the nodes that no function refers to.
    fn collect(&mut self);

    /// A chance to improve the order, after a collection and `work` nodes in all. Functions keep
    /// their identities. After `None`, the manager is good only for dropping.
    fn reorder(&mut self, _roots: &[&Self::Function], _work: u64, _watch: &Watch) -> Option<()> {
        Some(())
    }
}
