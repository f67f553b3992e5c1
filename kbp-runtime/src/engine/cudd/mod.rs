//! The CUDD backend. Its variables are numbered by their first levels, so ours are translated.

mod manager;
mod sifting;

use std::hint::black_box;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::manager::{Bounds, Call, Function, Index, Manager, Node};
use self::sifting::Sifter;
use super::backend::{Backend, Operation};
use super::diagram::Decision;
use super::{Diagram, Edge, Var};
use crate::limits::Watch;

const MOST_FIRST_BUCKETS: usize = 256;
const NODES_PER_CACHE_ENTRY: usize = 2;

pub(super) struct Cudd {
    truth: Function,
    /// The variable of each index, and the index of each variable.
    vars: Vec<Var>,
    indices: Vec<Index>,
    /// Between operations each index maps to itself, so a renaming pays only for its own pairs.
    targets: Vec<Index>,
    /// The conjunctions of the variables that have been quantified since the last collection.
    cubes: FxHashMap<Box<[Var]>, Function>,
    vars_in_cubes: usize,
    room: usize,
    sifter: Sifter,
}

/// Whether the system has memory for so many more nodes. Finding out from a failed allocation
/// would be too late, since CUDD then prints a message.
fn is_available(nodes: usize) -> bool {
    black_box(&mut Vec::<[u8; Cudd::BYTES_PER_NODE]>::new()).try_reserve_exact(nodes).is_ok()
}

impl Cudd {
    fn manager(&self) -> &Rc<Manager> {
        self.truth.manager()
    }

    fn var(&self, var: Var) -> Option<Function> {
        self.manager().var(self.indices[var as usize])
    }

    fn conjunction(&self, mut literals: Vec<(Var, bool)>, bounds: Bounds<'_>) -> Option<Function> {
        literals.sort_unstable_by_key(|&(var, _)| self.manager().level(self.indices[var as usize]));
        literals.iter().rev().try_fold(self.truth(), |rest, &(var, value)| {
            self.manager().call(Call::And(&self.var(var)?.signed(!value), &rest), bounds)
        })
    }

    fn cube(&mut self, vars: &[Var], bounds: Bounds<'_>) -> Option<Function> {
        if let Some(cube) = self.cubes.get(vars) {
            return Some(cube.signed(false));
        }
        let cube = self.conjunction(vars.iter().map(|&var| (var, true)).collect(), bounds)?;
        // Cubes share their nodes, so the room alone does not bound their keys.
        if self.vars_in_cubes > self.room / 4 {
            self.forget_cubes();
        }
        self.vars_in_cubes += vars.len();
        self.cubes.insert(vars.into(), cube.signed(false));
        Some(cube)
    }

    fn forget_cubes(&mut self) {
        self.cubes.clear();
        self.vars_in_cubes = 0;
    }

    fn rename(
        &mut self,
        f: &Function,
        pairs: &[(Var, Var)],
        bounds: Bounds<'_>,
    ) -> Option<Function> {
        let index = |var: Var| self.indices[var as usize];
        pairs.iter().for_each(|&(from, to)| self.targets[index(from) as usize] = index(to));
        let renamed = self.truth.manager().call(Call::Permute(f, &self.targets), bounds);
        pairs.iter().for_each(|&(from, _)| self.targets[index(from) as usize] = index(from));
        renamed
    }

    /// The upper variables of the pairs that have nodes, those with the most first.
    fn widest_pairs(&self, roots: &[&Function]) -> Vec<Index> {
        let diagram = self.export(&roots.iter().map(|root| root.signed(false)).collect::<Vec<_>>());
        let mut widths = vec![0_usize; self.vars.len()];
        diagram.nodes.iter().for_each(|node| widths[node.var as usize & !1] += 1);
        let mut uppers: Vec<_> = (0..widths.len()).filter(|&var| widths[var] > 0).collect();
        uppers.sort_by_key(|&var| std::cmp::Reverse(widths[var]));
        uppers.into_iter().map(|var| self.indices[var]).collect()
    }

    fn export_node(
        &self,
        node: Node<'_>,
        diagram: &mut Diagram,
        known: &mut FxHashMap<usize, Edge>,
    ) -> Edge {
        let (address, negated) = node.identity();
        let Some((index, children)) = node.split() else { return Edge::TRUE.negated_if(negated) };
        if let Some(plain) = known.get(&address) {
            return plain.negated_if(negated);
        }
        let [high, low] = children.map(|child| self.export_node(child, diagram, known));
        let plain = diagram.push(Decision { var: self.vars[index as usize], high, low });
        known.insert(address, plain);
        plain.negated_if(negated)
    }
}

impl Backend for Cudd {
    type Function = Function;

    const BYTES_PER_NODE: usize = 80;

    fn new(order: &[Var], room: usize) -> Option<Self> {
        if !is_available(room) {
            return None;
        }
        let manager =
            Manager::new(order.len(), (room / order.len().max(1) / 2).min(MOST_FIRST_BUCKETS))?;
        manager.limit_cache(room / NODES_PER_CACHE_ENTRY);
        let mut indices = vec![0; order.len()];
        (0..).zip(order).for_each(|(index, &var)| indices[var as usize] = index);
        Some(Self {
            truth: manager.truth()?,
            vars: order.to_vec(),
            indices,
            targets: (0..order.len() as Index).collect(),
            cubes: FxHashMap::default(),
            vars_in_cubes: 0,
            room,
            sifter: Sifter::default(),
        })
    }

    fn enlarge(&mut self, room: usize) -> bool {
        // A new manager would get no more from the system than this one can.
        let (used, mut more) = (self.nodes(), room.saturating_sub(self.room));
        while more > 0 && !is_available((self.room + more).saturating_sub(used)) {
            more /= 2;
        }
        self.room += more;
        self.manager().limit_cache(self.room / NODES_PER_CACHE_ENTRY);
        true
    }

    fn append(&mut self, count: usize) -> Option<()> {
        let added = self.vars.len() as Index..(self.vars.len() + count) as Index;
        if let Some(last) = added.clone().next_back() {
            self.manager().var(last)?;
        }
        for list in [&mut self.vars, &mut self.indices, &mut self.targets] {
            list.extend(added.clone());
        }
        Some(())
    }

    fn order(&self) -> Vec<Var> {
        self.manager().order().map(|index| self.vars[index as usize]).collect()
    }

    fn truth(&self) -> Function {
        self.truth.signed(false)
    }

    fn signed(&self, f: &Function, negated: bool) -> Function {
        f.signed(negated)
    }

    fn identity(&self, f: &Function) -> (usize, bool) {
        f.node().identity()
    }

    fn apply(&mut self, operation: Operation<'_, Function>, watch: &Watch) -> Option<Function> {
        let bounds = Bounds { room: self.room, watch };
        match operation {
            Operation::Literals(literals) => self.conjunction(literals.to_vec(), bounds),
            Operation::And(f, g) => self.manager().call(Call::And(&f, &g), bounds),
            Operation::Xor(f, g) => self.manager().call(Call::Xor(&f, &g), bounds),
            Operation::Ite(f, g, h) => self.manager().call(Call::Ite(&f, &g, &h), bounds),
            Operation::AndExists(f, g, vars) => {
                let cube = self.cube(vars, bounds)?;
                self.manager().call(Call::AndExists(&f, &g, &cube), bounds)
            }
            Operation::Rename(f, pairs) => self.rename(&f, pairs, bounds),
            Operation::Restrict(f, care) => self.manager().call(Call::Restrict(&f, &care), bounds),
        }
    }

    fn attempt(
        &mut self,
        [f, g]: [Function; 2],
        vars: &[Var],
        visits: usize,
        watch: &Watch,
    ) -> Option<Function> {
        let bounds = Bounds { room: self.room.min(self.nodes() + visits), watch };
        let cube = self.cube(vars, bounds)?;
        // CUDD can be stopped only when it makes nodes, so visits are counted afterwards.
        let before = self.manager().visits();
        let result = self.manager().call(Call::AndExists(&f, &g, &cube), bounds);
        result.filter(|_| self.manager().visits() - before <= visits as u64)
    }

    fn export(&self, roots: &[Function]) -> Diagram {
        let (mut diagram, mut known) = (Diagram::default(), FxHashMap::default());
        for root in roots {
            let edge = self.export_node(root.node(), &mut diagram, &mut known);
            diagram.roots.push(edge);
        }
        diagram
    }

    fn import(&mut self, diagram: &Diagram) -> Option<Vec<Function>> {
        let bounds = Bounds { room: self.room, watch: &Watch::default() };
        let function = |nodes: &[Function], edge: Edge| {
            edge.node().map_or(&self.truth, |at| &nodes[at]).signed(edge.is_negated())
        };
        let mut nodes = Vec::with_capacity(diagram.nodes.len());
        for node in &diagram.nodes {
            let [high, low] = [node.high, node.low].map(|child| function(&nodes, child));
            nodes.push(self.manager().call(Call::Ite(&self.var(node.var)?, &high, &low), bounds)?);
        }
        Some(diagram.roots.iter().map(|&root| function(&nodes, root)).collect())
    }

    fn nodes(&self) -> usize {
        self.manager().nodes()
    }

    fn visits(&self) -> u64 {
        self.manager().visits()
    }

    fn collect(&mut self) {
        self.forget_cubes();
        self.manager().collect();
    }

    fn reorder(&mut self, roots: &[&Function], work: u64, watch: &Watch) -> Option<()> {
        let bounds = Bounds { room: self.room, watch };
        let mut sifter = std::mem::take(&mut self.sifter);
        let outcome =
            sifter.sift(self.manager(), &self.vars, || self.widest_pairs(roots), work, bounds);
        self.sifter = sifter;
        outcome
    }
}

#[cfg(test)]
mod tests;
