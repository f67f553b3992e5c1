//! Every operation against truth tables, also across collections, reordering and limits.

use std::cell::Cell;
use std::collections::HashMap;

use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::{Apply, Edge, Manager, Stopped, Var};

const PLENTY: usize = 1 << 28;

/// A function's value under each assignment, in which bit `v` is variable `v`.
type Table = Vec<bool>;

fn table_of(manager: &Manager, root: Edge, vars: usize) -> Table {
    let mut nodes = Vec::new();
    let root = manager.walk(&[root], &mut |var, high, low| nodes.push((var, high, low)))[0];
    let value = |assignment: usize| {
        let mut edge = root;
        while edge.node() != 0 {
            let (var, high, low) = nodes[edge.node() - 1];
            let child = if assignment >> var & 1 == 1 { high } else { low };
            edge = child.negated_if(edge.is_negated());
        }
        edge == Edge::TRUE
    };
    (0..1 << vars).map(value).collect()
}

fn depends_on(table: &Table, var: usize) -> bool {
    (0..table.len()).any(|at| table[at] != table[at ^ 1 << var])
}

/// Random functions, each with the table that it should have.
struct Pool {
    manager: Manager,
    vars: usize,
    functions: Vec<(Edge, Table)>,
    rng: Pcg64Mcg,
}

impl Pool {
    const MOST_FUNCTIONS: usize = 24;

    fn new(seed: u64, vars: usize, memory: usize) -> Self {
        let functions = vec![(Edge::TRUE, vec![true; 1 << vars])];
        let (manager, rng) = (Manager::new(&[], memory), Pcg64Mcg::seed_from_u64(seed));
        let mut pool = Self { manager, vars, functions, rng };
        pool.manager = Manager::new(&pool.shuffled_vars(), memory);
        pool
    }

    fn below(&mut self, bound: usize) -> usize {
        (self.rng.next_u64() % bound as u64) as usize
    }

    fn shuffled_vars(&mut self) -> Vec<Var> {
        let mut vars: Vec<_> = (0..self.vars as Var).collect();
        vars.sort_by_cached_key(|_| self.rng.next_u64());
        vars
    }

    fn some_vars(&mut self, most: usize) -> Vec<Var> {
        let count = self.below(most + 1);
        self.shuffled_vars().into_iter().take(count).collect()
    }

    fn operand(&mut self) -> (Edge, Table) {
        let (at, negate) = (self.below(self.functions.len()), self.below(2) == 1);
        let (edge, table) = &self.functions[at];
        (edge.negated_if(negate), table.iter().map(|&value| value != negate).collect())
    }

    /// Applies a random operation, checks its result, and keeps that.
    fn operate(&mut self, goes_on: &dyn Fn(u64) -> bool) -> Result<(), Stopped> {
        let [(f, fs), (g, gs), (h, hs)] = [(); 3].map(|()| self.operand());
        let (kind, vars, bits) = (self.below(12), self.some_vars(4), self.rng.next_u64());
        let pairs: Vec<_> = vars.iter().copied().zip(self.shuffled_vars()).collect();
        let tabulate = |value: &dyn Fn(usize) -> bool| (0..fs.len()).map(value).collect::<Table>();
        let is_set = |assignment: usize, var: Var| assignment >> var & 1 == 1;
        let mut apply = self.manager.apply(goes_on);
        assert_eq!(apply.meet(f, g)?, (0..fs.len()).any(|at| fs[at] && gs[at]));
        let (edge, table) = match kind {
            0 | 1 => {
                let literals: Vec<_> =
                    vars.iter().map(|&var| (var, bits >> var & 1 == 1)).collect();
                let holds = |at| literals.iter().all(|&(var, value)| is_set(at, var) == value);
                (apply.literals(&literals)?, tabulate(&holds))
            }
            2 => (apply.and(f, g)?, tabulate(&|at| fs[at] && gs[at])),
            3..=5 => (apply.xor(f, g)?, tabulate(&|at| fs[at] != gs[at])),
            6..=8 => (apply.ite(f, g, h)?, tabulate(&|at| if fs[at] { gs[at] } else { hs[at] })),
            9 => {
                let either =
                    |table: Table, &var: &Var| tabulate(&|at| table[at] || table[at ^ 1 << var]);
                let both = tabulate(&|at| fs[at] && gs[at]);
                (apply.and_exists(f, g, &vars)?, vars.iter().fold(both, either))
            }
            10 => {
                let source = |at: usize| {
                    pairs.iter().fold(at, |source, &(from, to)| {
                        source & !(1 << from) | usize::from(is_set(at, to)) << from
                    })
                };
                (apply.rename(f, &pairs)?, tabulate(&|at| fs[source(at)]))
            }
            _ => {
                let edge = apply.restrict(f, g)?;
                let table = table_of(&self.manager, edge, self.vars);
                assert!((0..fs.len()).all(|at| !gs[at] || table[at] == fs[at]));
                assert!((0..self.vars).all(|var| depends_on(&fs, var) || !depends_on(&table, var)));
                (edge, table)
            }
        };
        assert_eq!(table_of(&self.manager, edge, self.vars), table, "operation {kind}");
        for (other, others) in &self.functions {
            assert_eq!(edge == *other, table == *others, "equal functions are one edge");
        }
        self.functions.push((edge, table));
        if self.functions.len() > Self::MOST_FUNCTIONS {
            let at = self.below(Self::MOST_FUNCTIONS);
            self.functions.swap_remove(at);
        }
        Ok(())
    }

    fn work(&mut self, operations: usize) {
        (0..operations).for_each(|_| self.operate(&|_| true).unwrap());
    }

    fn collect(&mut self) {
        self.manager.collect(&mut Vec::from_iter(self.functions.iter_mut().map(|it| &mut it.0)));
    }

    fn sift(&mut self, goes_on: &dyn Fn(u64, usize) -> bool) {
        self.collect();
        let mut roots = Vec::from_iter(self.functions.iter_mut().map(|it| &mut it.0));
        self.manager.sift(&mut roots, usize::MAX, goes_on);
    }

    /// Each function is still right, and is the very edge that building it afresh gives.
    fn assert_intact(&mut self) {
        for (edge, table) in &self.functions {
            assert_eq!(table_of(&self.manager, *edge, self.vars), *table);
            assert_eq!(build(&mut self.manager.apply(&|_| true), table), Ok(*edge));
        }
    }

    fn nodes_in_use(&self) -> usize {
        let (roots, mut count) = (Vec::from_iter(self.functions.iter().map(|it| it.0)), 1);
        self.manager.walk(&roots, &mut |_, _, _| count += 1);
        count
    }
}

fn build(apply: &mut Apply<'_>, table: &[bool]) -> Result<Edge, Stopped> {
    if let [value] = table {
        return Ok(Edge::FALSE.negated_if(*value));
    }
    let (low, high) = table.split_at(table.len() / 2);
    let (low, high) = (build(apply, low)?, build(apply, high)?);
    let var = apply.literals(&[(table.len().ilog2() - 1, true)])?;
    apply.ite(var, high, low)
}

/// That two words are equal, where a bit is an even variable. It takes exponentially many nodes
/// if one word lies wholly above the other.
fn equality(apply: &mut Apply<'_>, bits: Var) -> Result<Edge, Stopped> {
    (0..bits).try_fold(Edge::TRUE, |rest, bit| {
        let left = apply.literals(&[(2 * bit, true)])?;
        let right = apply.literals(&[(2 * (bits + bit), true)])?;
        let differ = apply.xor(left, right)?;
        apply.and(rest, !differ)
    })
}

fn in_plain_order(vars: Var, memory: usize) -> Manager {
    Manager::new(&Vec::from_iter(0..vars), memory)
}

#[test]
fn operations_agree_with_truth_tables() {
    for seed in 0..200 {
        Pool::new(seed, seed as usize % 11, PLENTY).work(200);
    }
}

#[test]
fn tables_grow_in_the_middle_of_operations() {
    let mut pool = Pool::new(1, 13, PLENTY);
    pool.work(3000);
    assert!(pool.manager.node_count() > 20_000);
    pool.assert_intact();
}

#[test]
fn more_renamings_than_are_remembered_are_told_apart() {
    let mut manager = in_plain_order(64, PLENTY);
    let mut apply = manager.apply(&|_| true);
    let f = apply.literals(&[(0, true), (1, false)]).unwrap();
    let targets = (0..64).flat_map(|a| (0..a).map(move |b| (a, b)));
    for (a, b) in targets.clone().chain(targets) {
        assert_eq!(apply.rename(f, &[(0, a), (1, b)]), apply.literals(&[(a, true), (b, false)]));
    }
}

#[test]
fn long_sets_of_variables_are_quantified() {
    let mut manager = in_plain_order(100, PLENTY);
    let mut apply = manager.apply(&|_| true);
    let cube = |step| Vec::from_iter((0..100).step_by(step).map(|var| (var, var % 7 == 0)));
    let evens = Vec::from_iter((0..100).step_by(2));
    for step in 1..50 {
        let (f, mut rest) = (apply.literals(&cube(step)).unwrap(), cube(step));
        rest.retain(|literal| literal.0 % 2 == 1);
        assert_eq!(apply.and_exists(f, Edge::TRUE, &evens), apply.literals(&rest));
    }
}

#[test]
fn a_collection_keeps_the_roots_and_nothing_else() {
    for seed in 0..40 {
        let mut pool = Pool::new(seed, 8, PLENTY);
        for _ in 0..5 {
            pool.work(60);
            let work = pool.manager.work();
            pool.collect();
            assert_eq!(pool.manager.node_count(), pool.nodes_in_use());
            assert_eq!(pool.manager.work(), work);
            pool.assert_intact();
        }
    }
}

#[test]
fn sifting_keeps_functions_and_pairs_and_adds_no_node() {
    let mut improved = 0;
    for seed in 0..90 {
        let mut pool = Pool::new(seed, 2 + seed as usize % 9, PLENTY);
        let pairs = |order: &[Var]| {
            HashMap::<_, _>::from_iter(order.chunks(2).map(|it| (it[0], it.get(1).copied())))
        };
        let first_pairs = pairs(pool.manager.order());
        for most_visits in [u64::MAX, 200, u64::MAX] {
            pool.work(50);
            let before = pool.nodes_in_use();
            pool.sift(&|visits, _| visits < most_visits);
            assert_eq!(pool.manager.node_count(), pool.nodes_in_use());
            assert!(pool.nodes_in_use() <= before);
            improved += usize::from(pool.nodes_in_use() < before);
            assert_eq!(pairs(pool.manager.order()), first_pairs);
            pool.assert_intact();
        }
    }
    assert!(improved > 50, "{improved}");
}

#[test]
fn sifting_interleaves_two_words() {
    let mut manager = in_plain_order(40, PLENTY);
    let mut equal = equality(&mut manager.apply(&|_| true), 10).unwrap();
    manager.collect(&mut [&mut equal]);
    assert!(manager.node_count() > 1 << 11);
    assert_eq!(manager.sift(&mut [&mut equal], 31, &|_, _| false), 0);
    manager.sift(&mut [&mut equal], 30, &|_, _| true);
    assert!(manager.order().is_sorted());
    manager.sift(&mut [&mut equal], 31, &|_, _| true);
    // Three nodes a bit, but two for the last, and the constant.
    assert_eq!(manager.node_count(), 3 * 10);
    assert_eq!(equality(&mut manager.apply(&|_| true), 10), Ok(equal));
}

#[test]
fn new_variables_go_anywhere_in_the_order() {
    for seed in 0..40 {
        let mut pool = Pool::new(seed, 4, PLENTY);
        for var in 4..9 {
            pool.work(30);
            let mut order = pool.manager.order().to_vec();
            order.insert(pool.below(order.len() + 1), var);
            pool.manager.extend(&order);
            pool.vars += 1;
            pool.functions.iter_mut().for_each(|(_, table)| table.extend_from_within(..));
            pool.assert_intact();
        }
    }
}

#[test]
fn a_full_manager_stays_right_and_has_room_after_a_collection() {
    let (mut pool, mut times_full) = (Pool::new(3, 10, 200_000), 0);
    for _ in 0..3000 {
        if let Err(stopped) = pool.operate(&|_| true) {
            assert_eq!(stopped, Stopped::Full);
            times_full += 1;
            pool.collect();
            pool.functions.truncate(8);
            pool.sift(&|_, _| true);
            pool.assert_intact();
        }
        assert!(pool.manager.node_count() * 32 <= 200_000);
    }
    assert!(times_full > 3, "{times_full}");
    for memory in [0, 1, 100] {
        assert_eq!(
            equality(&mut in_plain_order(8, memory).apply(&|_| true), 2),
            Err(Stopped::Full)
        );
    }
}

#[test]
fn an_interruption_comes_soon_and_spoils_nothing() {
    let mut manager = in_plain_order(120, PLENTY);
    assert_eq!(equality(&mut manager.apply(&|work| work < 50_000), 30), Err(Stopped::Interrupted));
    assert!((50_000..55_000).contains(&manager.work()));

    let (mut pool, looks) = (Pool::new(4, 12, PLENTY), Cell::new(0));
    let now_and_then = |_| looks.replace(looks.get() + 1) % 3 != 0;
    let stops = (0..1500).filter(|_| pool.operate(&now_and_then).is_err()).count();
    assert!(stops > 10, "{stops}");
    pool.assert_intact();
}
