//! A tick as a relation between states, kept in parts that are never all conjoined.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::twin;
use crate::engine::{Bdd, Bdds, Var};
use crate::limits::Limit;

/// Neighbouring parts are merged while the result has no more nodes than this.
const CLUSTER_NODES: usize = 1000;
/// Parts are merged to be rid of a choice while the result has no more nodes than this.
const ELIMINATION_NODES: usize = 5000;

#[derive(Clone)]
struct Part {
    function: Bdd,
    support: Vec<Var>,
    nodes: usize,
}

impl Part {
    fn new(bdds: &Bdds, function: Bdd) -> Result<Self, Limit> {
        let diagram = bdds.export(&[&function])?;
        Ok(Self { function, support: diagram.support(), nodes: diagram.nodes.len() })
    }
}

/// Parts by their place in the order, and for each choice variable the parts that depend on it.
struct Pool {
    parts: BTreeMap<usize, Part>,
    users: BTreeMap<Var, Vec<usize>>,
}

impl Pool {
    /// Merges parts into the place of the first, without the choices that only they depend on.
    fn merge(
        &mut self,
        bdds: &mut Bdds,
        places: &[usize],
        most_nodes: usize,
    ) -> Result<bool, Limit> {
        let mut merged = Part { function: Bdd::TRUE, support: Vec::new(), nodes: 0 };
        for (count, place) in places.iter().enumerate() {
            let part = &self.parts[place];
            let is_local = |var: &Var| {
                self.users
                    .get(var)
                    .is_some_and(|users| users.iter().all(|user| places[..=count].contains(user)))
            };
            let local: Vec<Var> = part.support.iter().copied().filter(is_local).collect();
            if count > 0 && merged.nodes.max(part.nodes) > most_nodes {
                return Ok(false);
            }
            let function = bdds.and_exists(&merged.function, &part.function, &local)?;
            merged =
                if function == part.function { part.clone() } else { Part::new(bdds, function)? };
        }
        if places.len() > 1 && merged.nodes > most_nodes {
            return Ok(false);
        }
        places.iter().for_each(|&place| self.remove(place));
        self.insert(places[0], merged);
        Ok(true)
    }

    fn remove(&mut self, place: usize) {
        for var in self.parts.remove(&place).into_iter().flat_map(|part| part.support) {
            self.users.entry(var).and_modify(|users| users.retain(|&user| user != place));
        }
    }

    fn insert(&mut self, place: usize, part: Part) {
        for &var in &part.support {
            self.users.entry(var).and_modify(|users| users.push(place));
        }
        self.parts.insert(place, part);
    }
}

pub(super) struct Relation {
    clusters: Vec<Part>,
    /// The variables of the slots that may change. The others need no twins.
    changed: Vec<Var>,
    choices: Vec<Var>,
}

impl Relation {
    /// The conjunction of `parts`, which come in the order that they are best applied in.
    pub fn new(
        bdds: &mut Bdds,
        parts: Vec<Bdd>,
        changed: Vec<Var>,
        choices: Vec<Var>,
    ) -> Result<Self, Limit> {
        let mut pool = Pool {
            parts: BTreeMap::new(),
            users: choices.iter().map(|&var| (var, Vec::new())).collect(),
        };
        for (place, function) in parts.into_iter().enumerate().filter(|part| !part.1.is_true()) {
            pool.insert(place, Part::new(bdds, function)?);
        }
        let mut refused = Vec::new();
        for var in &choices {
            let mut places = pool.users[var].clone();
            places.sort_unstable();
            if !places.is_empty()
                && !refused.contains(&places)
                && !pool.merge(bdds, &places, ELIMINATION_NODES)?
            {
                refused.push(places);
            }
        }
        let mut open = None;
        for place in pool.parts.keys().copied().collect::<Vec<_>>() {
            match open {
                Some(first) if pool.merge(bdds, &[first, place], CLUSTER_NODES)? => {}
                _ => open = Some(place),
            }
        }
        Ok(Self { clusters: pool.parts.into_values().collect(), changed, choices })
    }

    /// Conjoins the clusters in turn, and quantifies each of `dying` after its last use.
    fn product(
        &self,
        bdds: &mut Bdds,
        start: &Bdd,
        dying: impl Iterator<Item = Var>,
    ) -> Result<Bdd, Limit> {
        let uses = self
            .clusters
            .iter()
            .enumerate()
            .flat_map(|(at, cluster)| cluster.support.iter().map(move |&var| (var, at)));
        let last_uses: FxHashMap<Var, usize> = uses.collect();
        let mut after = vec![Vec::new(); self.clusters.len().max(1)];
        dying
            .chain(self.choices.iter().copied())
            .for_each(|var| after[*last_uses.get(&var).unwrap_or(&0)].push(var));
        let truth = Bdd::TRUE;
        let functions = self.clusters.iter().map(|cluster| &cluster.function).chain([&truth]);
        functions
            .zip(&after)
            .try_fold(start.clone(), |set, (function, vars)| bdds.and_exists(&set, function, vars))
    }

    /// The states that follow those of `set`.
    pub fn image(&self, bdds: &mut Bdds, set: &Bdd) -> Result<Bdd, Limit> {
        let next = self.product(bdds, set, self.changed.iter().copied())?;
        bdds.rename(&next, &self.changed.iter().map(|&var| (twin(var), var)).collect::<Vec<_>>())
    }

    /// The states of `among` that can lead into `set`.
    pub fn preimage(&self, bdds: &mut Bdds, set: &Bdd, among: &Bdd) -> Result<Bdd, Limit> {
        let next = bdds
            .rename(set, &self.changed.iter().map(|&var| (var, twin(var))).collect::<Vec<_>>())?;
        let pairs = bdds.and(&next, among)?;
        self.product(bdds, &pairs, self.changed.iter().copied().map(twin))
    }
}
