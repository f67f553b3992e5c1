//! The default engine: kbp's own manager, with when to collect and when to reorder.

use kbp_bdd::{Apply, Edge, Manager, Stopped};

use super::backend::Operation;
use super::diagram::{self, Decision};
use super::handles::Handles;
use super::reordering::Reordering;
use super::table::Store;
use super::{Bdd, Diagram, VISITS_PER_NODE, Var};
use crate::limits::{Limit, Watch};

/// The first collection comes early, while the tables still fit the processor's cache.
const FIRST_COLLECTION: usize = 1 << 15;
/// Dead nodes often come alive again, so from then on this many are kept in any case.
const ALWAYS_SPARED: usize = 1 << 17;
const FORCED_SLACK: usize = 100;
/// The next collection comes when there are so many times the nodes that the last one left.
const GROWTH: usize = 3;

pub(super) struct Native {
    manager: Manager,
    handles: Handles<Edge>,
    collect_at: usize,
    /// How many nodes the last collection left.
    left: usize,
    reordering: Reordering,
}

impl Native {
    pub fn new(order: &[Var], memory: usize) -> Self {
        let manager = Manager::new(order, memory);
        Self {
            manager,
            handles: Handles::new(),
            collect_at: FIRST_COLLECTION,
            left: 0,
            reordering: Reordering::new(),
        }
    }

    fn edge(&self, f: &Bdd) -> Edge {
        self.handles.function(f).copied().unwrap_or(Edge::TRUE).negated_if(f.negated)
    }

    fn handle(&mut self, edge: Edge) -> Bdd {
        let negated = edge.is_negated();
        match edge.node() {
            0 => Bdd::constant(!negated),
            node => self.handles.handle(node, negated, || edge.negated_if(negated)),
        }
    }

    fn collect(&mut self, watch: &Watch) {
        self.handles.sweep();
        let mut roots = self.handles.functions();
        self.manager.collect(&mut roots);
        self.reordering.consider(&mut self.manager, &mut roots, watch);
        self.handles.renumber(|edge| edge.node());
        self.left = self.manager.node_count();
        let spared = (4 * self.collect_at).min(ALWAYS_SPARED);
        self.collect_at = spared.max(GROWTH * self.left);
    }

    fn is_due(&self, watch: &Watch) -> bool {
        let nodes = self.manager.node_count();
        nodes > self.collect_at || watch.forced.reordering && nodes > 2 * self.left + FORCED_SLACK
    }

    /// Runs an operation until the work so far reaches `most_work`. If it runs out of room among
    /// dead nodes, it is run again without them.
    fn run<T>(
        &mut self,
        operation: &Operation<'_, &Bdd>,
        watch: &Watch,
        most_work: u64,
        work: impl Fn(&mut Apply<'_>, Operation<'_, Edge>) -> Result<T, Stopped>,
    ) -> Result<Option<T>, Limit> {
        watch.check()?;
        let mut is_collected = self.is_due(watch);
        if is_collected {
            self.collect(watch);
        }
        loop {
            let operation = operation.map(|f| self.edge(f));
            let goes_on =
                |work| work <= most_work && watch.check_work(work).and(watch.check()).is_ok();
            match work(&mut self.manager.apply(&goes_on), operation) {
                Ok(result) => return Ok(Some(result)),
                Err(Stopped::Interrupted) => {
                    return watch.check().and(watch.check_work(self.work())).map(|()| None);
                }
                Err(Stopped::Full) => self.collect(watch),
            }
            // With next to no room, nearly all the time would go to collections.
            if std::mem::replace(&mut is_collected, true) || self.manager.is_nearly_full() {
                return Err(Limit::Memory);
            }
        }
    }
}

fn build(apply: &mut Apply<'_>, operation: Operation<'_, Edge>) -> Result<Edge, Stopped> {
    match operation {
        Operation::Literals(literals) => apply.literals(literals),
        Operation::And(f, g) => apply.and(f, g),
        Operation::Xor(f, g) => apply.xor(f, g),
        Operation::Ite(f, g, h) => apply.ite(f, g, h),
        Operation::AndExists(f, g, vars) => apply.and_exists(f, g, vars),
        Operation::Rename(f, pairs) => apply.rename(f, pairs),
        Operation::Restrict(f, care) => apply.restrict(f, care),
    }
}

impl Store for Native {
    fn apply(&mut self, operation: &Operation<'_, &Bdd>, watch: &Watch) -> Result<Bdd, Limit> {
        // Only a `Cancel` that was reset at once stops an operation and leaves no trace.
        let edge = self.run(operation, watch, u64::MAX, build)?.ok_or(Limit::Cancelled)?;
        Ok(self.handle(edge))
    }

    fn attempt(
        &mut self,
        [f, g]: [&Bdd; 2],
        vars: &[Var],
        visits: usize,
        watch: &Watch,
    ) -> Option<Bdd> {
        let most_work = self.manager.work() + (visits / VISITS_PER_NODE) as u64;
        let edge = self.run(&Operation::AndExists(f, g, vars), watch, most_work, build).ok()??;
        Some(self.handle(edge))
    }

    fn meet(&mut self, [f, g]: [&Bdd; 2], watch: &Watch) -> Result<bool, Limit> {
        watch.check()?;
        let (f, g) = (self.edge(f), self.edge(g));
        let goes_on = |work| watch.check_work(work).and(watch.check()).is_ok();
        let meets = self.manager.apply(&goes_on).meet(f, g);
        meets.or_else(|_| {
            watch.check().and(watch.check_work(self.work())).and(Err(Limit::Cancelled))
        })
    }

    fn export(&self, roots: &[&Bdd]) -> Result<Diagram, Limit> {
        let copy = |edge: Edge| diagram::Edge::numbered(edge.node()).negated_if(edge.is_negated());
        let (roots, mut nodes): (Vec<_>, _) =
            (roots.iter().map(|f| self.edge(f)).collect(), vec![]);
        let roots = self.manager.walk(&roots, &mut |var, high, low| {
            nodes.push(Decision { var, high: copy(high), low: copy(low) });
        });
        Ok(Diagram { nodes, roots: roots.into_iter().map(copy).collect() })
    }

    fn order(&self) -> Vec<Var> {
        self.manager.order().to_vec()
    }

    fn extend(&mut self, order: &[Var]) -> Result<(), Limit> {
        self.manager.extend(order);
        Ok(())
    }

    fn work(&self) -> u64 {
        self.manager.work()
    }

    fn nodes(&self) -> usize {
        self.manager.node_count()
    }
}
