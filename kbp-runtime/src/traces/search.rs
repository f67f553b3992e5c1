//! Finds runs that satisfy a formula, forwards and shortest first.

use std::collections::BTreeSet;

use kbp_model::graph::{NodeId, Op};

use super::lasso::{self, Lasso};
use crate::concrete::{Point, Trace};
use crate::engine::Bdd;
use crate::error::Result;
use crate::logic;
use crate::logic::automaton::{Automaton, Move, Place, Region, widen};
use crate::logic::paths::{emerson_lei, leading};
use crate::structure::Structure;
use crate::structure::points;

pub(super) type Visit = (Place, Point);
/// The points of a set at which a move from a place is what a search is after.
type Goal<'a> = dyn FnMut(&mut Structure, Place, &Move, &Bdd) -> Result<Bdd> + 'a;

/// The points of a run, one for each time.
pub(crate) struct Path {
    points: Vec<Point>,
    /// If set, the last point is the one at this position again.
    loops_to: Option<usize>,
}

impl Path {
    /// The run that leads through `earlier` and then along this path.
    pub fn trace(self, structure: &mut Structure, mut earlier: Vec<Point>) -> Result<Trace> {
        let cycle_start = self.loops_to.map(|at| earlier.len() + at);
        earlier.extend(self.points);
        Ok(Trace { cycle_start, ..super::trace(structure, &earlier)? })
    }
}

/// What a breadth-first search has seen.
pub(super) struct Search {
    /// The points first reached after 0, 1, 2, … ticks.
    pub rings: Vec<Region>,
    seen: Region,
    /// In the last ring: a place, the points there that meet the goal, and the move's target.
    pub found: Option<(Place, Bdd, Option<Place>)>,
}

pub(super) fn breadth_first(
    structure: &mut Structure,
    automaton: &mut Automaton,
    start: Region,
    within: Option<&Region>,
    goal: &mut Goal<'_>,
) -> Result<Search> {
    let (mut rings, mut seen, mut ring) = (Vec::new(), start.clone(), start);
    while !ring.is_empty() {
        rings.push(ring.clone());
        for (&place, points) in &ring {
            for taken in automaton.moves(structure, place)?.iter() {
                let met = goal(structure, place, taken, points)?;
                if !met.is_false() {
                    return Ok(Search { rings, seen, found: Some((place, met, taken.target)) });
                }
            }
        }
        for (place, points) in std::mem::take(&mut ring) {
            structure.forget(place.0);
            for taken in automaton.moves(structure, place)?.iter() {
                let (Some(target), sources) =
                    (taken.target, structure.bdds.and(&points, &taken.condition)?)
                else {
                    continue;
                };
                if !sources.is_false() {
                    let mut reached = structure.post(place.0, &sources)?;
                    if within.is_some() || structure.fair.is_some() {
                        let allowed = within.map_or(structure.care(target.0), |within| {
                            within.get(&target).cloned().unwrap_or(Bdd::FALSE)
                        });
                        reached = structure.bdds.and(&reached, &allowed)?;
                    }
                    let new = widen(structure, &mut seen, target, &reached)?;
                    widen(structure, &mut ring, target, &new)?;
                }
            }
        }
    }
    Ok(Search { rings, seen, found: None })
}

pub(super) fn pick(
    structure: &Structure,
    place: Place,
    points: &Bdd,
    like: &[u64],
) -> Result<Visit> {
    Ok((place, points::pick(structure, place.0, points, like)?.expect("the set is not empty")))
}

pub(super) fn alone(structure: &mut Structure, stop: &Visit) -> Result<Region> {
    Ok(Region::from([(stop.0, points::singleton(structure, &stop.1)?)]))
}

/// A way through the rings to a point of the last.
pub(super) fn retrace(
    structure: &mut Structure,
    automaton: &mut Automaton,
    rings: &[Region],
    last: Visit,
) -> Result<Vec<Visit>> {
    let mut stops = vec![last];
    for ring in rings.iter().rev().skip(1) {
        let later = stops[stops.len() - 1].clone();
        let target = alone(structure, &later)?;
        'ring: for (&place, points) in ring {
            for taken in automaton
                .moves(structure, place)?
                .iter()
                .filter(|taken| taken.target == Some(later.0))
            {
                let sources = leading(structure, place.0, taken, points, &target)?;
                if !sources.is_false() {
                    stops.push(pick(structure, place, &sources, &later.1)?);
                    break 'ring;
                }
            }
        }
    }
    stops.reverse();
    Ok(stops)
}

fn finished(structure: &mut Structure, _: Place, taken: &Move, points: &Bdd) -> Result<Bdd> {
    Ok(if taken.target.is_none() {
        structure.bdds.and(points, &taken.condition)?
    } else {
        Bdd::FALSE
    })
}

/// In a system that ends, whether the moves lead from a place to having nothing left to do, if no
/// heed is paid to which points follow which. That takes no image, and often shows that no run does.
fn may_finish(structure: &mut Structure, automaton: &mut Automaton, first: Place) -> Result<bool> {
    const MOST_PLACES_IN_A_LAYER: usize = 8;
    let mut places = BTreeSet::from([first]);
    while structure.cycle.is_none() && (1..=MOST_PLACES_IN_A_LAYER).contains(&places.len()) {
        for place in std::mem::take(&mut places) {
            for taken in automaton.moves(structure, place)?.iter() {
                let Some(target) = taken.target else { return Ok(true) };
                places.insert(target);
            }
            structure.forget(place.0);
        }
    }
    Ok(!places.is_empty())
}

/// Whether a formula asks for something to come that no point has. With no end, every point of
/// every layer comes on some run, so that takes no search.
pub(crate) fn never_comes(structure: &mut Structure, formula: NodeId) -> Result<bool> {
    if structure.cycle.is_none() || structure.graph[formula].op != Op::Eventually {
        return Ok(false);
    }
    for layer in structure.homes() {
        let there = logic::exists_path(structure, layer, structure.graph[formula].args[0])?;
        if structure.bdds.intersect(&there, &structure.care(layer))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether some fair run satisfies a formula at time 0.
pub(crate) fn is_satisfiable(structure: &mut Structure, formula: NodeId) -> Result<bool> {
    if structure.cycle.is_some() && structure.graph[formula].op == Op::Eventually {
        return Ok(!never_comes(structure, formula)?);
    }
    let (automaton, first) = (&mut Automaton::default(), (structure.home(0), formula));
    if !may_finish(structure, automaton, first)? {
        return Ok(false);
    }
    let start = Region::from([(first, structure.care(0))]);
    let breadth_first = breadth_first(structure, automaton, start, None, &mut finished)?;
    Ok(breadth_first.found.is_some()
        || structure.cycle.is_some()
            && !emerson_lei(structure, automaton, breadth_first.seen)?.is_empty())
}

/// A fair run from one of some points of a layer, on which a formula holds there. If a finite piece
/// of a run can show that, this is a shortest one; otherwise it ends in a cycle.
pub(crate) fn witness(
    structure: &mut Structure,
    layer: usize,
    points: &Bdd,
    formula: NodeId,
) -> Result<Option<Path>> {
    let (automaton, layer) = (&mut Automaton::default(), structure.home(layer));
    if !may_finish(structure, automaton, (layer, formula))? {
        return Ok(None);
    }
    let start = Region::from([((layer, formula), points.clone())]);
    let Search { rings, seen, found } =
        breadth_first(structure, automaton, start, None, &mut finished)?;
    if let Some((place, met, _)) = found {
        let last = pick(structure, place, &met, &[])?;
        let points =
            retrace(structure, automaton, &rings, last)?.into_iter().map(|stop| stop.1).collect();
        return Ok(Some(Path { points, loops_to: None }));
    }
    let winning = if structure.cycle.is_some() {
        emerson_lei(structure, automaton, seen)?
    } else {
        Region::new()
    };
    let Some(first) = winning.get(&(layer, formula)) else { return Ok(None) };
    let start = Region::from([((layer, formula), structure.bdds.and(first, points)?)]);
    let Lasso { stem, cycle } = lasso::shortest(structure, automaton, &start, &winning)?;
    let visits = stem.iter().chain(&cycle).chain(&cycle[..1]);
    let points = visits.map(|visit| visit.1.clone()).collect();
    Ok(Some(Path { points, loops_to: Some(stem.len()) }))
}

/// A run that starts with these points, and on which a formula holds at the last of them.
pub(crate) fn continuation(
    structure: &mut Structure,
    mut earlier: Vec<Point>,
    formula: NodeId,
) -> Result<Trace> {
    let start = points::singleton(structure, &earlier.pop().unwrap_or_default())?;
    let path = witness(structure, structure.layer_at(earlier.len()), &start, formula)?
        .expect("the formula holds on some run through the point");
    path.trace(structure, earlier)
}

/// A fair run that is the same as `trace` up to `time`, and on which a formula holds there.
pub(crate) fn branch(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    formula: NodeId,
) -> Result<Option<Trace>> {
    let point = |time| trace.point(&structure.plans, time);
    let Some(mut earlier) = (0..=time).map(point).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let start = points::singleton(structure, &earlier.pop().unwrap_or_default())?;
    let Some(path) = witness(structure, structure.layer_at(time), &start, formula)? else {
        return Ok(None);
    };
    // Several actions may lead to one state.
    let (mut branch, shared) = (path.trace(structure, earlier)?, trace.until(time));
    branch.actions[..time].clone_from_slice(&shared.actions);
    branch.choices[..time].clone_from_slice(&shared.choices);
    Ok(Some(branch))
}

/// Whether some fair run that begins as `trace` does satisfies a formula at a time.
pub(crate) fn is_open(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    formula: NodeId,
) -> Result<bool> {
    let (automaton, mut formulas) = (&mut Automaton::default(), BTreeSet::from([formula]));
    for time in time..=trace.last_time() {
        let (layer, point) =
            (structure.layer_at(time), trace.point(&structure.plans, time).unwrap_or_default());
        for formula in std::mem::take(&mut formulas) {
            if time == trace.last_time() {
                let possible = logic::exists_path(structure, layer, formula)?;
                if points::contains(structure, &possible, &point)? {
                    return Ok(true);
                }
                continue;
            }
            for taken in automaton.moves(structure, (layer, formula))?.iter() {
                if points::contains(structure, &taken.condition, &point)? {
                    formulas.insert(taken.target.map_or(NodeId::TRUE, |target| target.1));
                }
            }
        }
    }
    Ok(false)
}
