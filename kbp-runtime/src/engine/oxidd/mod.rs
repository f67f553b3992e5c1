//! The OxiDD backend. Its variables are numbered by level, so ours are translated.

mod memo;
mod walks;

use std::hint::black_box;

use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::{BooleanFunction, Function, HasLevel, InnerNode, LevelNo, Manager, ManagerRef, Node};
use oxidd_core::util::Ref;
use oxidd_rules_bdd::complement_edge::EdgeTag;
use rustc_hash::FxHashMap;

use self::memo::Memo;
use self::walks::{Bcdd, BcddEdge, Made, Walk};
use super::backend::{Backend, Operation};
use super::diagram::Decision;
use super::{Diagram, Edge, Var};
use crate::limits::Watch;

/// The address space that OxiDD takes for the stacks and heaps of its two threads.
const RESERVED_BYTES: usize = (1 << 30) + (1 << 28);

pub(super) struct Oxidd {
    truth: BCDDFunction,
    manager: BCDDManagerRef,
    order: Vec<Var>,
    levels: Vec<LevelNo>,
    room: usize,
    memo: Memo,
    /// Those of our own walks; OxiDD does not count its own.
    visits: u64,
}

impl Oxidd {
    fn walk(
        &mut self,
        watch: &Watch,
        work: impl for<'m, 'id> FnOnce(&mut Walk<'m, 'id>) -> Option<Made>,
    ) -> Option<BCDDFunction> {
        self.manager.with_manager_shared(|manager| {
            let mut walk = Walk::new(manager, &mut self.memo, self.room, watch);
            let made = work(&mut walk);
            self.visits += walk.visits as u64;
            Some(walk.function(made?))
        })
    }

    /// For each level down to the lowest of `vars`, whether it is among them.
    fn marked(&self, vars: &[Var]) -> Vec<bool> {
        let levels = || vars.iter().map(|&var| self.levels[var as usize] as usize);
        let mut marks = vec![false; levels().max().map_or(0, |lowest| lowest + 1)];
        levels().for_each(|level| marks[level] = true);
        marks
    }

    fn export_edge<'id>(
        &self,
        manager: &Bcdd<'id>,
        edge: Ref<'_, BcddEdge<'id>>,
        diagram: &mut Diagram,
        known: &mut FxHashMap<u32, Edge>,
    ) -> Edge {
        let id = edge.node_id() as u32;
        let plain = match (manager.get_node(edge), known.get(&id)) {
            (Node::Terminal(_), _) => Edge::TRUE,
            (_, Some(&plain)) => plain,
            (Node::Inner(node), None) => {
                let [high, low] =
                    [0, 1].map(|side| self.export_edge(manager, node.child(side), diagram, known));
                let plain =
                    diagram.push(Decision { var: self.order[node.level() as usize], high, low });
                known.insert(id, plain);
                plain
            }
        };
        plain.negated_if(edge.tag() == EdgeTag::Complemented)
    }
}

impl Backend for Oxidd {
    type Function = BCDDFunction;

    const BYTES_PER_NODE: usize = 80;

    fn new(order: &[Var], room: usize) -> Option<Self> {
        // OxiDD panics or aborts where it gets no thread or no memory, so both are tried first.
        let needed = RESERVED_BYTES.checked_add(room.checked_mul(Self::BYTES_PER_NODE)?)?;
        black_box(&mut Vec::<u8>::new()).try_reserve_exact(needed).ok()?;
        let threads = [(); 2].map(|()| std::thread::Builder::new().spawn(|| ()).ok());
        threads.into_iter().try_for_each(|thread| thread?.join().ok())?;
        // The cache rounds its size up to a power of two.
        let manager = oxidd::bcdd::new_manager(room, 1 << (room / 4).max(1).ilog2(), 1);
        manager.with_manager_exclusive(|manager| manager.add_vars(order.len() as u32));
        let mut levels = vec![0; order.len()];
        (0..).zip(order).for_each(|(level, &var)| levels[var as usize] = level);
        let truth = manager.with_manager_shared(BCDDFunction::t);
        Some(Self {
            truth,
            manager,
            order: order.to_vec(),
            levels,
            room,
            memo: Memo::new(room),
            visits: 0,
        })
    }

    fn enlarge(&mut self, _: usize) -> bool {
        false
    }

    fn append(&mut self, count: usize) -> Option<()> {
        let added = self.manager.with_manager_exclusive(|manager| manager.add_vars(count as u32));
        self.order.extend(added.clone());
        self.levels.extend(added);
        Some(())
    }

    fn order(&self) -> Vec<Var> {
        self.order.clone()
    }

    fn truth(&self) -> BCDDFunction {
        self.truth.clone()
    }

    fn signed(&self, f: &BCDDFunction, negated: bool) -> BCDDFunction {
        if negated { f.not().expect("a complement edge needs no node") } else { f.clone() }
    }

    fn identity(&self, f: &BCDDFunction) -> (usize, bool) {
        f.with_manager_shared(|_, edge| (edge.node_id(), edge.tag() == EdgeTag::Complemented))
    }

    fn apply(
        &mut self,
        operation: Operation<'_, BCDDFunction>,
        watch: &Watch,
    ) -> Option<BCDDFunction> {
        let level = |var: Var| self.levels[var as usize];
        match operation {
            Operation::And(f, g) => f.and(&g).ok(),
            Operation::Xor(f, g) => f.xor(&g).ok(),
            Operation::Ite(f, g, h) => f.ite(&g, &h).ok(),
            Operation::Literals(literals) => {
                let mut literals: Vec<_> =
                    literals.iter().map(|&(var, value)| (level(var), value)).collect();
                literals.sort_unstable();
                self.walk(watch, |walk| {
                    literals.iter().rev().try_fold(
                        Made::TRUE,
                        |rest, &(level, value)| match value {
                            true => walk.node(level, rest, Made::FALSE),
                            false => walk.node(level, Made::FALSE, rest),
                        },
                    )
                })
            }
            Operation::AndExists(f, g, vars) => {
                let quantified = self.marked(vars);
                self.walk(watch, |walk| {
                    walk.and_exists(f.as_edge(walk.manager), g.as_edge(walk.manager), &quantified)
                })
            }
            Operation::Rename(f, pairs) => {
                let mut levels: Vec<_> =
                    (0..=pairs.iter().map(|pair| level(pair.0)).max()?).collect();
                pairs.iter().for_each(|&(from, to)| levels[level(from) as usize] = level(to));
                self.walk(watch, |walk| walk.rename(f.as_edge(walk.manager), &levels))
            }
            Operation::Restrict(f, care) => self.walk(watch, |walk| {
                walk.restrict(f.as_edge(walk.manager), care.as_edge(walk.manager))
            }),
        }
    }

    fn attempt(
        &mut self,
        [f, g]: [BCDDFunction; 2],
        vars: &[Var],
        visits: usize,
        watch: &Watch,
    ) -> Option<BCDDFunction> {
        let quantified = self.marked(vars);
        self.walk(watch, |walk| {
            walk.most_visits = Some(visits);
            walk.and_exists(f.as_edge(walk.manager), g.as_edge(walk.manager), &quantified)
        })
    }

    fn export(&self, roots: &[BCDDFunction]) -> Diagram {
        self.manager.with_manager_shared(|manager| {
            let (mut diagram, mut known) = (Diagram::default(), FxHashMap::default());
            for root in roots {
                let edge =
                    self.export_edge(manager, root.as_edge(manager), &mut diagram, &mut known);
                diagram.roots.push(edge);
            }
            diagram
        })
    }

    fn import(&mut self, diagram: &Diagram) -> Option<Vec<BCDDFunction>> {
        self.manager.with_manager_shared(|manager| {
            let watch = Watch::default();
            let mut walk = Walk::new(manager, &mut self.memo, self.room, &watch);
            let mut nodes: Vec<Made> = Vec::with_capacity(diagram.nodes.len());
            let made = |nodes: &[Made], edge: Edge| {
                edge.node().map_or(Made::TRUE, |at| nodes[at]).negated_if(edge.is_negated())
            };
            for node in &diagram.nodes {
                nodes.push(walk.node(
                    self.levels[node.var as usize],
                    made(&nodes, node.high),
                    made(&nodes, node.low),
                )?);
            }
            Some(diagram.roots.iter().map(|&root| walk.function(made(&nodes, root))).collect())
        })
    }

    fn nodes(&self) -> usize {
        self.manager.with_manager_shared(|manager| manager.approx_num_inner_nodes())
    }

    fn visits(&self) -> u64 {
        self.visits
    }

    fn collect(&mut self) {
        // The lock waits for a collection in the background, beside which ours would do nothing.
        self.manager.with_manager_exclusive(|manager| manager.gc());
    }
}
