//! Which parts of a tick are conjoined before they are applied.
//!
//! Applying a part rebuilds the set of states, so few parts are better than many. But where a next
//! value stands above the values that decide it, every guess at it has to be followed down through
//! the set, and the guesses of merged parts multiply. So parts are merged as long as that leaves
//! few more guesses to follow than they have apart.

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::layout::SlotId;
use rustc_hash::FxHashSet;

use super::relation::Recipe;
use super::schedule::scheduled;
use crate::engine::{Bdd, Bdds, VISITS_PER_NODE, Var};
use crate::limits::Limit;

/// To be rid of a choice, parts are always merged up to so many nodes.
const ELIMINATION_NODES: usize = 5000;

/// How far parts are merged.
#[derive(Clone, Copy)]
pub(super) struct Granularity {
    /// No merged part has more nodes than this.
    pub most_nodes: usize,
    /// How many more guesses are worth following, to save one rebuilding.
    pub slack: f64,
}

#[derive(Clone, Default)]
pub(super) struct Part {
    pub function: Bdd,
    pub support: Vec<Var>,
    /// The next values and the choices that it constrains, and does not just read.
    pub defined: Vec<Var>,
    pub slots: Arc<[SlotId]>,
    nodes: usize,
    /// How many of its nodes one state keeps in play, on average over the states and the levels.
    guesses: f64,
}

/// Parts by their place in the order, and for each choice variable the parts that depend on it.
struct Pool<'b> {
    bdds: &'b mut Bdds,
    parts: BTreeMap<usize, Part>,
    users: BTreeMap<Var, Vec<usize>>,
    /// For each variable, whether the state gives its value, and how many such stand above it.
    is_given: Vec<bool>,
    depths: Vec<usize>,
    height: usize,
}

/// The conjunction of `parts` in fewer parts, without the choices that only one depends on.
pub(super) fn clusters(
    bdds: &mut Bdds,
    recipe: &Recipe,
    grain: Granularity,
) -> Result<Vec<Part>, Limit> {
    let Recipe { parts, changed, choices } = recipe;
    let mut pool = Pool::new(bdds, choices);
    for (place, part) in parts.iter().enumerate().filter(|part| !part.1.function.is_true()) {
        let (defined, slots) = (part.defined.clone(), Arc::clone(&part.slots));
        let part = Part { defined, slots, ..pool.measured(part.function.clone())? };
        pool.insert(place, part);
    }
    let elimination =
        Granularity { most_nodes: grain.most_nodes.max(ELIMINATION_NODES), slack: f64::INFINITY };
    let mut refused = FxHashSet::default();
    for var in choices {
        let mut places = pool.users[var].clone();
        places.sort_unstable();
        if !places.is_empty() && !refused.contains(&places) && !pool.merge(&places, elimination)? {
            refused.insert(places);
        }
    }
    let parts = std::mem::take(&mut pool.parts).into_values().collect();
    pool.users.values_mut().for_each(Vec::clear);
    let dying: FxHashSet<_> = changed.iter().chain(choices).collect();
    for (place, part) in scheduled(parts, |var| dying.contains(&var)).into_iter().enumerate() {
        pool.insert(place, part);
    }
    // In rounds of pairs, so that no part is built up term by term.
    let mut borders = FxHashSet::default();
    loop {
        let places: Vec<_> = pool.parts.keys().copied().collect();
        for pair in places.windows(2) {
            let is_open = pool.parts.contains_key(&pair[0]) && !borders.contains(&pair[1]);
            if is_open && !pool.merge(pair, grain)? {
                borders.insert(pair[1]);
            }
        }
        if pool.parts.len() == places.len() {
            return Ok(pool.parts.into_values().collect());
        }
    }
}

impl<'b> Pool<'b> {
    fn new(bdds: &'b mut Bdds, choices: &[Var]) -> Self {
        let users: BTreeMap<_, _> = choices.iter().map(|&var| (var, Vec::new())).collect();
        let order = bdds.order();
        let (mut depths, mut height) = (vec![0; order.len()], 0);
        let is_given: Vec<_> =
            (0..order.len() as Var).map(|var| var % 2 == 0 && !users.contains_key(&var)).collect();
        for var in order {
            depths[var as usize] = height;
            height += usize::from(is_given[var as usize]);
        }
        Self { bdds, parts: BTreeMap::new(), users, is_given, depths, height }
    }

    fn measured(&self, function: Bdd) -> Result<Part, Limit> {
        let diagram = self.bdds.export(&[&function])?;
        let depth = |at: usize| self.depths[diagram.nodes[at].var as usize];
        let mut tops: Vec<_> = (0..diagram.nodes.len()).map(depth).collect();
        let (mut chances, mut area) = (vec![0.0_f64; tops.len()], 0.0);
        chances.last_mut().into_iter().for_each(|root| *root = 1.0);
        for (at, node) in diagram.nodes.iter().enumerate().rev() {
            // A node is in play from the level of its highest parent down to its own.
            let chance = chances[at].min(1.0);
            area += chance * (depth(at) - tops[at]) as f64;
            let share = if self.is_given[node.var as usize] { 0.5 } else { 1.0 };
            for child in [node.high, node.low].into_iter().filter_map(|edge| edge.node()) {
                tops[child] = tops[child].min(depth(at));
                chances[child] += share * chance;
            }
        }
        let guesses = area / self.height.max(1) as f64;
        Ok(Part {
            function,
            support: diagram.support(),
            nodes: diagram.nodes.len(),
            guesses,
            ..Part::default()
        })
    }

    /// Merges parts into the place of the first, without the choices that only they depend on,
    /// unless the result is too large or has too many more guesses than they.
    fn merge(&mut self, places: &[usize], grain: Granularity) -> Result<bool, Limit> {
        let (mut merged, mut most_guesses) = (Part::default(), grain.slack);
        for (count, place) in places.iter().enumerate() {
            let part = &self.parts[place];
            let is_local = |var: &Var| {
                self.users
                    .get(var)
                    .is_some_and(|users| users.iter().all(|user| places[..=count].contains(user)))
            };
            let local: Vec<Var> = part.support.iter().copied().filter(is_local).collect();
            if count > 0 && merged.nodes + part.nodes > grain.most_nodes {
                return Ok(false);
            }
            most_guesses += part.guesses;
            let function = match count {
                0 => Some(self.bdds.exists(&part.function, &local)?),
                _ => self.bdds.attempt(
                    &merged.function,
                    &part.function,
                    &local,
                    VISITS_PER_NODE * grain.most_nodes,
                )?,
            };
            let Some(function) = function else { return Ok(false) };
            merged =
                if function == part.function { part.clone() } else { self.measured(function)? };
        }
        if places.len() > 1 && (merged.nodes > grain.most_nodes || merged.guesses > most_guesses) {
            return Ok(false);
        }
        let defined = places.iter().flat_map(|place| &self.parts[place].defined);
        merged.defined =
            defined.copied().filter(|var| merged.support.binary_search(var).is_ok()).collect();
        merged.slots = places.iter().flat_map(|place| &*self.parts[place].slots).copied().collect();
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
