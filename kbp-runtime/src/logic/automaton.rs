//! What a formula asks of the present point, and what it leaves for the rest of the run.

use std::collections::BTreeMap;
use std::rc::Rc;

use kbp_model::graph::{Node, NodeId, Op};
use rustc_hash::FxHashMap;

use crate::engine::Bdd;
use crate::error::Result;
use crate::limits::Limit;
use crate::structure::Structure;

/// What a way or a move costs, with the sets that a search keeps for it.
const BYTES_PER_WAY: usize = 1024;

/// A layer, and the formula that must hold from there on.
pub(crate) type Place = (usize, NodeId);
/// Some points at each of some places.
pub(crate) type Region = BTreeMap<Place, Bdd>;

/// One way to satisfy a formula.
pub(crate) struct Move {
    /// The points where it can be taken. Outside the layer's, the function is arbitrary.
    pub condition: Bdd,
    /// What is left for the next time, if anything.
    pub target: Option<Place>,
    /// The `eventually`s and `until`s that it puts off.
    pub postponed: Vec<NodeId>,
}

/// For each pair of what must hold next and what is put off, where that is a way.
type Ways = BTreeMap<(Vec<NodeId>, Vec<NodeId>), Bdd>;

#[derive(Default)]
pub(crate) struct Automaton {
    moves: FxHashMap<Place, Rc<[Move]>>,
    size: usize,
    /// Whether a run with nothing left to satisfy still goes on, as it must to be found fair.
    pub never_stops: bool,
}

impl Automaton {
    pub fn moves(&mut self, structure: &mut Structure, place: Place) -> Result<Rc<[Move]>> {
        if let Some(moves) = self.moves.get(&place) {
            return Ok(Rc::clone(moves));
        }
        let (layer, formula) = place;
        structure.reach(layer)?;
        let mut expansion =
            Expansion { structure, layer, known: FxHashMap::default(), size: &mut self.size };
        let ways = expansion.ways(formula)?;
        let mut moves = Vec::new();
        for ((next, postponed), condition) in ways.iter() {
            let next = structure.graph.and(next.iter().copied());
            if next != NodeId::FALSE {
                let target = (next != NodeId::TRUE || self.never_stops)
                    .then(|| (structure.after(layer), next));
                moves.push(Move {
                    condition: condition.clone(),
                    target,
                    postponed: postponed.clone(),
                });
            }
        }
        Ok(Rc::clone(self.moves.entry(place).or_insert(moves.into())))
    }
}

struct Expansion<'a> {
    structure: &'a mut Structure,
    layer: usize,
    known: FxHashMap<NodeId, Rc<Ways>>,
    size: &'a mut usize,
}

fn union(a: &[NodeId], b: &[NodeId]) -> Vec<NodeId> {
    let mut all = [a, b].concat();
    all.sort_unstable();
    all.dedup();
    all
}

fn later(next: NodeId, is_postponed: bool) -> Ways {
    Ways::from([((vec![next], Vec::from_iter(is_postponed.then_some(next))), Bdd::TRUE)])
}

impl Expansion<'_> {
    fn ways(&mut self, formula: NodeId) -> Result<Rc<Ways>> {
        if let Some(ways) = self.known.get(&formula) {
            return Ok(Rc::clone(ways));
        }
        let ways = Rc::new(self.expand(formula)?);
        self.known.insert(formula, Rc::clone(&ways));
        Ok(ways)
    }

    fn expand(&mut self, formula: NodeId) -> Result<Ways> {
        if !self.structure.graph[formula].temporal {
            let (holds, mut ways) =
                (super::truth(self.structure, self.layer, formula)?, Ways::new());
            if self.structure.bdds.intersect(&holds, &self.structure.care(self.layer))? {
                ways.insert(Default::default(), holds);
            }
            return Ok(ways);
        }
        let goes_on = self.structure.goes_on(self.layer);
        let graph = &mut self.structure.graph;
        let is_positive = graph[formula].op != Op::Not;
        let Node { op, args, .. } =
            graph[if is_positive { formula } else { graph[formula].args[0] }].clone();
        let mut signed = || {
            args.iter()
                .map(|&arg| if is_positive { arg } else { graph.not(arg) })
                .collect::<Vec<_>>()
        };
        match op {
            Op::And | Op::Or => match (signed(), (op == Op::And) == is_positive) {
                (terms, true) => self.all(terms),
                (terms, false) => self.any(&terms, Ways::new()),
            },
            Op::Next(ticks) => {
                let fact = signed()[0];
                Ok(later(graph.next(ticks - 1, fact), false))
            }
            Op::Eventually => match (signed(), is_positive) {
                (fact, _) if !goes_on => self.all(fact),
                (fact, true) => self.any(&fact, later(formula, true)),
                (fact, false) => {
                    let now = self.ways(fact[0])?;
                    self.product(&now, &later(formula, false))
                }
            },
            Op::Until => match (signed(), is_positive) {
                (facts, _) if !goes_on => self.all(vec![facts[1]]),
                (facts, true) => {
                    let waiting = self.ways(facts[0])?;
                    let waiting = self.product(&waiting, &later(formula, true))?;
                    self.any(&facts[1..], waiting)
                }
                // The second argument fails, and goes on failing until the first has failed too.
                (facts, false) => {
                    let released = self.any(&facts[..1], later(formula, false))?;
                    let now = self.ways(facts[1])?;
                    self.product(&now, &released)
                }
            },
            _ => {
                let part = graph.temporal_parts(formula)[0];
                let cases = [(part, true), (graph.not(part), false)].map(|(case, truth)| {
                    let rest = graph.assume(formula, part, truth);
                    graph.and([case, rest])
                });
                self.any(&cases, Ways::new())
            }
        }
    }

    fn all(&mut self, mut terms: Vec<NodeId>) -> Result<Ways> {
        terms.sort_by_key(|&term| {
            (self.structure.graph[term].temporal, self.structure.graph[term].epistemic)
        });
        let mut all = Ways::from([(Default::default(), Bdd::TRUE)]);
        for term in terms {
            if !all.is_empty() {
                let ways = self.ways(term)?;
                all = self.product(&all, &ways)?;
            }
        }
        Ok(all)
    }

    fn any(&mut self, terms: &[NodeId], mut any: Ways) -> Result<Ways> {
        for &term in terms {
            for (key, condition) in self.ways(term)?.iter() {
                self.add(&mut any, key.clone(), condition)?;
            }
        }
        // Where nothing need be left for later, no other way is worth following.
        if let Some(at_once) = any.get(&Default::default()).cloned() {
            for (_, condition) in any.iter_mut().skip(1) {
                *condition = self.structure.bdds.and(condition, &!&at_once)?;
            }
            any.retain(|_, condition| !condition.is_false());
        }
        Ok(any)
    }

    fn product(&mut self, left: &Ways, right: &Ways) -> Result<Ways> {
        let mut product = Ways::new();
        for ((next, postponed), first) in left {
            for ((more, also), second) in right {
                let both = self.structure.bdds.and(first, second)?;
                if !both.is_false() {
                    self.add(&mut product, (union(next, more), union(postponed, also)), &both)?;
                }
            }
        }
        Ok(product)
    }

    fn add(
        &mut self,
        ways: &mut Ways,
        key: (Vec<NodeId>, Vec<NodeId>),
        condition: &Bdd,
    ) -> Result<(), Limit> {
        self.structure.bdds.watch.check()?;
        // A formula with a few ways at each of very many times is no danger.
        *self.size += if ways.len() > 8 { BYTES_PER_WAY + 8 * key.0.len() } else { 0 };
        if *self.size > self.structure.bdds.memory {
            return Err(Limit::Memory);
        }
        let old = ways.entry(key).or_insert(Bdd::FALSE);
        *old = self.structure.bdds.or(old, condition)?;
        Ok(())
    }
}

/// Adds points to a region, and gives those that are new.
pub(crate) fn widen(
    structure: &mut Structure,
    region: &mut Region,
    place: Place,
    points: &Bdd,
) -> Result<Bdd> {
    let old = region.get(&place).cloned().unwrap_or(Bdd::FALSE);
    let new = structure.bdds.and(points, &!&old)?;
    if !new.is_false() {
        region.insert(place, structure.bdds.or(&old, &new)?);
    }
    Ok(new)
}
