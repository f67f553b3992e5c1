//! The points from which some fair run satisfies a formula, found backwards.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::graph::NodeId;

use super::automaton::{Automaton, Move, Place, Region, widen};
use crate::engine::Bdd;
use crate::error::Result;
use crate::structure::Structure;

/// What an endless run must do again and again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Acceptance {
    /// Pass a point where this `fair` condition holds.
    Fair(NodeId),
    /// Take a move that does not put off this `eventually` or `until`.
    Keep(NodeId),
}

impl Acceptance {
    /// The points at which a move meets this condition.
    pub fn met(self, structure: &mut Structure, layer: usize, taken: &Move) -> Result<Bdd> {
        match self {
            Self::Fair(fair) => super::truth(structure, layer, fair),
            Self::Keep(promise) => Ok(Bdd::constant(!taken.postponed.contains(&promise))),
        }
    }

    /// The points of `among` at which a move meets this condition and leads into `target`.
    pub fn done(
        self,
        structure: &mut Structure,
        layer: usize,
        taken: &Move,
        among: &Bdd,
        target: &Region,
    ) -> Result<Bdd> {
        let doing = self.met(structure, layer, taken)?;
        let among = structure.bdds.and(among, &doing)?;
        leading(structure, layer, taken, &among, target)
    }
}

/// The points of `among` at which a move leads into `target`, or leaves nothing to do.
pub(crate) fn leading(
    structure: &mut Structure,
    layer: usize,
    taken: &Move,
    among: &Bdd,
    target: &Region,
) -> Result<Bdd> {
    let goal = taken.target.map(|place| target.get(&place));
    let sources = if goal == Some(None) {
        Bdd::FALSE
    } else {
        structure.bdds.and(among, &taken.condition)?
    };
    match goal.flatten() {
        Some(goal) if !sources.is_false() => structure.pre(layer, goal, &sources),
        _ => Ok(sources),
    }
}

/// The points at which a formula holds on some fair run: in `layer`, and in others that were met.
pub(super) fn satisfying(
    structure: &mut Structure,
    layer: usize,
    formula: NodeId,
) -> Result<Vec<(Place, Bdd)>> {
    let automaton = &mut Automaton::default();
    let ends = structure.instance.end.is_some();
    let roots = if ends { layer..layer + 1 } else { structure.homes() };
    let (mut places, mut winning) = (Region::new(), Region::new());
    let mut pending: Vec<Place> = roots.map(|layer| (layer, formula)).collect();
    while let Some(place) = pending.pop() {
        structure.reach(place.0)?;
        if let Some(known) = structure.known(place.0).get(&place.1).cloned().filter(|_| ends) {
            winning.insert(place, known);
        } else if places.insert(place, structure.care(place.0)).is_none() {
            pending
                .extend(automaton.moves(structure, place)?.iter().filter_map(|taken| taken.target));
        }
    }
    if ends {
        for (&place, care) in places.iter().rev() {
            let moves = automaton.moves(structure, place)?;
            let each = moves
                .iter()
                .map(|taken| leading(structure, place.0, taken, care, &winning))
                .collect::<Result<_>>()?;
            winning.insert(place, structure.bdds.any(each)?);
        }
    } else {
        winning = emerson_lei(structure, automaton, places.clone())?;
    }
    places.retain(|place, _| structure.graph[place.1].temporal);
    Ok(places
        .into_keys()
        .map(|place| (place, winning.remove(&place).unwrap_or(Bdd::FALSE)))
        .collect())
}

/// The acceptance conditions of the runs through a region; at least one, so that they go on at all.
pub(crate) fn conditions(
    structure: &mut Structure,
    automaton: &mut Automaton,
    region: &Region,
) -> Result<BTreeSet<Acceptance>> {
    let mut conditions: BTreeSet<_> =
        structure.instance.fair.iter().map(|fair| Acceptance::Fair(fair.node)).collect();
    for &place in region.keys() {
        conditions.extend(
            automaton
                .moves(structure, place)?
                .iter()
                .flat_map(|taken| &taken.postponed)
                .map(|&node| Acceptance::Keep(node)),
        );
    }
    if conditions.is_empty() {
        conditions.insert(Acceptance::Fair(NodeId::TRUE));
    }
    Ok(conditions)
}

/// The points of a region from which a run stays in it and meets every condition again and again,
/// or comes to have nothing left to do.
///
/// The first kind takes Emerson and Lei's fixed point, and the second a least fixed point. So
/// `until` of two states costs just the second, and `always` with no `fair` a plain greatest one.
pub(crate) fn emerson_lei(
    structure: &mut Structure,
    automaton: &mut Automaton,
    region: Region,
) -> Result<Region> {
    let (mut sources, mut finishing) = (Sources::new(), Region::new());
    for (&place, points) in &region {
        for taken in automaton.moves(structure, place)?.iter() {
            if let Some(target) = taken.target {
                sources.entry(target).or_default().insert(place);
            } else {
                let done = leading(structure, place.0, taken, points, &region)?;
                widen(structure, &mut finishing, place, &done)?;
            }
        }
    }
    let mut winning = reaching(structure, automaton, &sources, &region, finishing)?;

    let mut endless = Region::new();
    for (&place, points) in &region {
        if automaton.moves(structure, place)?.iter().any(|taken| taken.target.is_some()) {
            let open = structure.bdds.and(points, &!winning.get(&place).unwrap_or(&Bdd::FALSE))?;
            widen(structure, &mut endless, place, &open)?;
        }
    }
    let conditions = conditions(structure, automaton, &endless)?;
    let mut unchanged = 0;
    // Those of the formula come first, as one that no move meets settles it at no cost.
    for &condition in conditions.iter().rev().cycle() {
        let mut meeting = Region::new();
        for (&place, points) in &endless {
            let moves = automaton.moves(structure, place)?;
            for taken in moves.iter().filter(|taken| taken.target.is_some()) {
                let done = condition.done(structure, place.0, taken, points, &endless)?;
                widen(structure, &mut meeting, place, &done)?;
            }
        }
        if condition != Acceptance::Fair(NodeId::TRUE) {
            meeting = reaching(structure, automaton, &sources, &endless, meeting)?;
        }
        unchanged = if meeting == endless { unchanged + 1 } else { 0 };
        endless = meeting;
        if unchanged == conditions.len() {
            break;
        }
    }
    for (place, points) in endless {
        widen(structure, &mut winning, place, &points)?;
    }
    Ok(winning)
}

/// For each place, those that have a move to it.
type Sources = BTreeMap<Place, BTreeSet<Place>>;

/// The points of `within` from which a run comes to `goal` without leaving it.
fn reaching(
    structure: &mut Structure,
    automaton: &mut Automaton,
    sources: &Sources,
    within: &Region,
    goal: Region,
) -> Result<Region> {
    // Only new points can lead to more, but all points together may have the smaller BDD.
    let (mut frontier, mut reaching) = (goal.clone(), goal);
    while let Some((target, new)) = frontier.pop_last() {
        let is_smaller = structure.bdds.size(&new)? < structure.bdds.size(&reaching[&target])?;
        let new =
            Region::from([(target, if is_smaller { new } else { reaching[&target].clone() })]);
        for &place in sources.get(&target).into_iter().flatten() {
            let Some(points) = within.get(&place) else { continue };
            let open = structure.bdds.and(points, &!reaching.get(&place).unwrap_or(&Bdd::FALSE))?;
            let moves = automaton.moves(structure, place)?;
            for taken in moves.iter().filter(|taken| taken.target == Some(target)) {
                let more = leading(structure, place.0, taken, &open, &new)?;
                let more = widen(structure, &mut reaching, place, &more)?;
                widen(structure, &mut frontier, place, &more)?;
            }
        }
    }
    Ok(reaching)
}
