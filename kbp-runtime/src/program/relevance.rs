//! Where each test of a step makes a difference.
//!
//! These are the compatible observability don't-cares of logic synthesis: all tests at once may be
//! given any values outside their sets. The graph folds some tests away, so the sets are only a
//! guide, and what is built on them is proved afterwards.

use kbp_model::graph::{Node, NodeId, Op};
use kbp_model::instance::Step;
use kbp_model::tree::Extreme;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::{Bdd, Word};
use crate::error::Result;
use crate::logic;
use crate::structure::Structure;

struct Flow<'s> {
    structure: &'s mut Structure,
    time: usize,
    /// For each node with a test in it, the position of its last.
    ranks: FxHashMap<NodeId, usize>,
    /// The nodes that depend on a choice, and so have no value at a point.
    chosen: FxHashSet<NodeId>,
    needed: FxHashMap<NodeId, Bdd>,
}

pub(super) fn of_tests(structure: &mut Structure, time: usize, step: &Step) -> Result<Vec<Bdd>> {
    if step.tests.is_empty() {
        return Ok(Vec::new());
    }
    let graph = &structure.graph;
    let bare = |id: NodeId| if graph[id].op == Op::Not { graph[id].args[0] } else { id };
    let tests: Vec<_> = step.tests.iter().map(|test| bare(test.node)).collect();
    // A fault inside a test goes with the test.
    let faults = step.update.faults.iter().filter(|fault| fault.world.is_none());
    let results = step.update.assignments.iter().map(|assignment| assignment.1);
    let results: Vec<_> = results.chain(faults.map(|it| it.when)).chain([step.action]).collect();
    let roots = results.iter().chain(step.payloads.iter().flatten()).copied();
    let cone = graph.cone(roots, |node| !node.op.is_knowledge());

    let mut ranks: FxHashMap<_, _> = tests.iter().copied().zip(0..tests.len()).rev().collect();
    ranks.retain(|&test, _| graph.value(test).is_none());
    let mut chosen = FxHashSet::default();
    for &id in cone.iter().filter(|&&id| !graph[id].op.is_knowledge()) {
        let Node { op, args, .. } = &graph[id];
        let last = args.iter().filter_map(|arg| ranks.get(arg)).max().copied();
        ranks.extend(last.map(|last| (id, last)));
        let is_choice = matches!(op, Op::Candidate(_) | Op::Choose(_) | Op::Satisfiable(_));
        if is_choice || args.iter().any(|arg| chosen.contains(arg)) {
            chosen.insert(id);
        }
    }

    let mut flow = Flow { structure, time, ranks, chosen, needed: FxHashMap::default() };
    results.into_iter().try_for_each(|id| flow.need(id, &Bdd::TRUE))?;
    for (tag, payload) in (1..).zip(&step.payloads) {
        let is_sent = match flow.word(step.action)? {
            Some(action) => action.equals(&mut flow.structure.bdds, &Word::constant(tag))?,
            None => Bdd::TRUE,
        };
        payload.iter().try_for_each(|&id| flow.need(id, &is_sent))?;
    }
    for &id in cone.iter().rev() {
        if let Some(needed) = flow.needed.get(&id).cloned() {
            flow.pass_on(id, needed)?;
        }
    }
    let is_static = |test: &NodeId| flow.structure.graph.value(*test).is_some();
    let needed = |test| flow.needed.get(test).cloned().unwrap_or(Bdd::constant(is_static(test)));
    Ok(tests.iter().map(needed).collect())
}

impl Flow<'_> {
    fn word(&mut self, id: NodeId) -> Result<Option<Word>> {
        let has_value = !self.chosen.contains(&id);
        has_value.then(|| logic::word(self.structure, self.time, id)).transpose()
    }

    fn need(&mut self, id: NodeId, there: &Bdd) -> Result<()> {
        if self.ranks.contains_key(&id) && !there.is_false() {
            let needed = self.needed.entry(id).or_insert(Bdd::FALSE);
            *needed = self.structure.bdds.or(needed, there)?;
        }
        Ok(())
    }

    /// The part of `needed` where a boolean may have this value.
    fn given(&mut self, needed: &Bdd, id: NodeId, value: bool) -> Result<Bdd> {
        let Some(word) = self.word(id)? else { return Ok(needed.clone()) };
        Ok(self.structure.bdds.and(needed, &word.bit(0).signed(value))?)
    }

    fn pass_on(&mut self, id: NodeId, mut needed: Bdd) -> Result<()> {
        let Node { op, args, .. } = self.structure.graph[id].clone();
        match op {
            _ if op.is_knowledge() => {}
            Op::And | Op::Or => {
                let mut terms = args.to_vec();
                terms.sort_by_key(|term| self.ranks.get(term).copied());
                for (at, &term) in terms.iter().enumerate() {
                    self.need(term, &needed)?;
                    if at + 1 < terms.len() && !needed.is_false() {
                        needed = self.given(&needed, term, op == Op::And)?;
                    }
                }
            }
            Op::Ite => {
                for (branch, value) in [(args[1], true), (args[2], false)] {
                    if self.ranks.contains_key(&branch) {
                        let taken = self.given(&needed, args[0], value)?;
                        self.need(branch, &taken)?;
                    }
                }
                if args[1..].iter().all(|branch| !self.ranks.contains_key(branch))
                    && let (Some(then), Some(otherwise)) =
                        (self.word(args[1])?, self.word(args[2])?)
                {
                    let alike = then.equals(&mut self.structure.bdds, &otherwise)?;
                    needed = self.structure.bdds.and(&needed, &!alike)?;
                }
                self.need(args[0], &needed)?;
            }
            Op::Extreme(which) => {
                let best = |id: NodeId| match (which, self.structure.graph[id].range) {
                    (Extreme::Max, range) => i128::from(range.high),
                    (Extreme::Min, range) => -i128::from(range.low),
                };
                let [first, second] =
                    [0, 1].map(|at| args[at ^ usize::from(best(args[0]) < best(args[1]))]);
                let rival = best(second);
                self.need(first, &needed)?;
                if let Some(word) = self.word(first)? {
                    let bdds = &mut self.structure.bdds;
                    let may_lose = match which {
                        Extreme::Max => word.less(bdds, &Word::constant(rival))?,
                        Extreme::Min => Word::constant(-rival).less(bdds, &word)?,
                    };
                    needed = bdds.and(&needed, &may_lose)?;
                }
                self.need(second, &needed)?;
            }
            _ => args.iter().try_for_each(|&arg| self.need(arg, &needed))?,
        }
        Ok(())
    }
}
