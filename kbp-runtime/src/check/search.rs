//! Finds runs that satisfy a formula, forwards and shortest first.

use std::collections::BTreeSet;

use kbp_model::graph::NodeId;

use super::automaton::{Automaton, Move, Place, Region, widen};
use super::winning::{duties, forever, leading};
use crate::engine::Bdd;
use crate::simulate::Trace;
use crate::worlds::{Answer, Point, Worlds};

type Stop = (Place, Point);
/// The points of a set at which a move from a place is what a search is after.
type Goal<'a> = dyn FnMut(&mut Worlds, Place, &Move, &Bdd) -> Answer<Bdd> + 'a;

/// The points of a run, one for each time.
pub(crate) struct Path {
    points: Vec<Point>,
    /// If set, the last point is the one at this position again.
    loops_to: Option<usize>,
}

impl Path {
    /// The run that leads through `earlier` and then along this path.
    pub fn trace(self, worlds: &mut Worlds, mut earlier: Vec<Point>) -> Answer<Trace> {
        let cycle_start = self.loops_to.map(|at| earlier.len() + at);
        earlier.extend(self.points);
        Ok(Trace { cycle_start, ..worlds.trace(&earlier)? })
    }
}

/// What a breadth-first search has seen.
struct Flood {
    /// The points first reached after 0, 1, 2, … ticks.
    rings: Vec<Region>,
    seen: Region,
    /// In the last ring: a place, the points there that meet the goal, and the move's target.
    found: Option<(Place, Bdd, Option<Place>)>,
}

fn flood(
    worlds: &mut Worlds,
    automaton: &mut Automaton,
    start: Region,
    within: Option<&Region>,
    goal: &mut Goal<'_>,
) -> Answer<Flood> {
    let (mut rings, mut seen, mut ring) = (Vec::new(), start.clone(), start);
    while !ring.is_empty() {
        rings.push(ring.clone());
        for (&place, points) in &ring {
            for taken in automaton.moves(worlds, place)?.iter() {
                let met = goal(worlds, place, taken, points)?;
                if !met.is_false() {
                    return Ok(Flood { rings, seen, found: Some((place, met, taken.target)) });
                }
            }
        }
        for (place, points) in std::mem::take(&mut ring) {
            worlds.forget(place.0);
            for taken in automaton.moves(worlds, place)?.iter() {
                let (Some(target), sources) =
                    (taken.target, worlds.bdds.and(&points, &taken.condition)?)
                else {
                    continue;
                };
                if !sources.is_false() {
                    let mut reached = worlds.post(place.0, &sources)?;
                    if within.is_some() || worlds.fair.is_some() {
                        let allowed = within.map_or(worlds.care(target.0), |within| {
                            within.get(&target).cloned().unwrap_or(Bdd::FALSE)
                        });
                        reached = worlds.bdds.and(&reached, &allowed)?;
                    }
                    let new = widen(worlds, &mut seen, target, &reached)?;
                    widen(worlds, &mut ring, target, &new)?;
                }
            }
        }
    }
    Ok(Flood { rings, seen, found: None })
}

fn pick(worlds: &Worlds, place: Place, points: &Bdd, like: &[u64]) -> Answer<Stop> {
    Ok((place, worlds.pick(place.0, points, like)?.expect("the set is not empty")))
}

fn alone(worlds: &mut Worlds, stop: &Stop) -> Answer<Region> {
    Ok(Region::from([(stop.0, worlds.singleton(&stop.1)?)]))
}

/// A way through the rings to a point of the last.
fn retrace(
    worlds: &mut Worlds,
    automaton: &mut Automaton,
    rings: &[Region],
    last: Stop,
) -> Answer<Vec<Stop>> {
    let mut stops = vec![last];
    for ring in rings.iter().rev().skip(1) {
        let later = stops[stops.len() - 1].clone();
        let target = alone(worlds, &later)?;
        'ring: for (&place, points) in ring {
            for taken in
                automaton.moves(worlds, place)?.iter().filter(|taken| taken.target == Some(later.0))
            {
                let sources = leading(worlds, place.0, taken, points, &target)?;
                if !sources.is_false() {
                    stops.push(pick(worlds, place, &sources, &later.1)?);
                    break 'ring;
                }
            }
        }
    }
    stops.reverse();
    Ok(stops)
}

fn finished(worlds: &mut Worlds, _: Place, taken: &Move, points: &Bdd) -> Answer<Bdd> {
    Ok(if taken.target.is_none() { worlds.bdds.and(points, &taken.condition)? } else { Bdd::FALSE })
}

/// Whether some fair run satisfies a formula at time 0.
pub(super) fn is_satisfiable(worlds: &mut Worlds, formula: NodeId) -> Answer<bool> {
    let (automaton, start) =
        (&mut Automaton::default(), Region::from([((0, formula), worlds.care(0))]));
    let flood = flood(worlds, automaton, start, None, &mut finished)?;
    Ok(flood.found.is_some()
        || worlds.cycle.is_some() && !forever(worlds, automaton, flood.seen)?.is_empty())
}

/// A fair run from one of some points of a layer, on which a formula holds there. If a finite piece
/// of a run can show that, this is a shortest one; otherwise it ends in a cycle.
pub(super) fn witness(
    worlds: &mut Worlds,
    layer: usize,
    points: &Bdd,
    formula: NodeId,
) -> Answer<Option<Path>> {
    let (automaton, start) =
        (&mut Automaton::default(), Region::from([((layer, formula), points.clone())]));
    let Flood { rings, seen, found } =
        flood(worlds, automaton, start.clone(), None, &mut finished)?;
    if let Some((place, met, _)) = found {
        let last = pick(worlds, place, &met, &[])?;
        let points =
            retrace(worlds, automaton, &rings, last)?.into_iter().map(|stop| stop.1).collect();
        return Ok(Some(Path { points, loops_to: None }));
    }
    let winning =
        if worlds.cycle.is_some() { forever(worlds, automaton, seen)? } else { Region::new() };
    let Some(first) = winning.get(&(layer, formula)) else { return Ok(None) };
    let first = worlds.bdds.and(first, points)?;
    let first = pick(worlds, (layer, formula), &first, &[])?;
    let mut cycle = fair_cycle(worlds, automaton, &winning, first)?;

    let mut on_cycle = Region::new();
    for stop in &cycle {
        let point = worlds.singleton(&stop.1)?;
        widen(worlds, &mut on_cycle, stop.0, &point)?;
    }
    let mut is_on_cycle = |worlds: &mut Worlds, place: Place, _: &Move, points: &Bdd| {
        Ok(worlds.bdds.and(points, on_cycle.get(&place).unwrap_or(&Bdd::FALSE))?)
    };
    let approach = flood(worlds, automaton, start, Some(&winning), &mut is_on_cycle)?;
    let (place, met, _) = approach.found.expect("the cycle was reached from the start");
    let entry = pick(worlds, place, &met, &[])?;
    let at = cycle.iter().position(|stop| *stop == entry).unwrap_or(0);
    cycle.rotate_left(at);
    let mut stem = retrace(worlds, automaton, &approach.rings, entry)?;
    stem.pop();
    Ok(Some(lasso(stem, cycle)))
}

/// The same endless run, in as few points as the layers allow.
fn lasso(stem: Vec<Stop>, cycle: Vec<Stop>) -> Path {
    let [mut stem, mut cycle] = [stem, cycle]
        .map(|stops| stops.into_iter().map(|(place, point)| (place.0, point)).collect::<Vec<_>>());
    let period = (1..cycle.len())
        .find(|&period| cycle.chunks(period).all(|round| *round == cycle[..period]));
    cycle.truncate(period.unwrap_or(cycle.len()));
    while stem.pop_if(|last| Some(&*last) == cycle.last()).is_some() {
        cycle.rotate_right(1);
    }
    let points = stem.iter().chain(&cycle).chain(&cycle[..1]).map(|stop| stop.1.clone()).collect();
    Path { points, loops_to: Some(stem.len()) }
}

/// A cycle that does every duty, and that can be reached from `first`.
fn fair_cycle(
    worlds: &mut Worlds,
    automaton: &mut Automaton,
    winning: &Region,
    mut first: Stop,
) -> Answer<Vec<Stop>> {
    let duties = duties(worlds, automaton, winning)?;
    loop {
        let (mut cycle, mut current) = (Vec::new(), first.clone());
        for duty in &duties {
            let start = alone(worlds, &current)?;
            let leg = flood(
                worlds,
                automaton,
                start,
                Some(winning),
                &mut |worlds, place, taken, points| {
                    duty.done(worlds, place.0, taken, points, winning)
                },
            )?;
            let (place, met, target) =
                leg.found.expect("from a winning point every duty can be done");
            let (last, target) = (
                pick(worlds, place, &met, &current.1)?,
                target.expect("no finite run shows the formula"),
            );
            let point = worlds.singleton(&last.1)?;
            let next = worlds.post(place.0, &point)?;
            let next = worlds.bdds.and(&next, &winning[&target])?;
            current = pick(worlds, target, &next, &first.1)?;
            cycle.extend(retrace(worlds, automaton, &leg.rings, last)?);
        }
        if current == first {
            return Ok(cycle);
        }
        let (start, home) = (alone(worlds, &current)?, alone(worlds, &first)?);
        let back =
            flood(worlds, automaton, start, Some(winning), &mut |worlds, place, taken, points| {
                leading(worlds, place.0, taken, points, &home)
            })?;
        if let Some((place, met, _)) = back.found {
            let last = pick(worlds, place, &met, &first.1)?;
            cycle.extend(retrace(worlds, automaton, &back.rings, last)?);
            return Ok(cycle);
        }
        // There is no way back, so every new start lies further down, and there is a bottom.
        let (&place, points) =
            back.rings.iter().flatten().next_back().expect("a search has a start");
        first = pick(worlds, place, points, &current.1)?;
    }
}

/// A fair run on which a formula holds at `time`, where it is at `point`. Before that it stays as
/// near as it can to `like`.
pub(crate) fn continuation(
    worlds: &mut Worlds,
    time: usize,
    point: Point,
    formula: NodeId,
    like: Option<&Trace>,
) -> Answer<Trace> {
    let start = worlds.singleton(&point)?;
    let path = witness(worlds, worlds.layer_at(time), &start, formula)?
        .expect("the formula is attainable at the point");
    let mut earlier = worlds.history(time, point, like)?;
    earlier.pop();
    path.trace(worlds, earlier)
}

/// Whether some fair run that begins as `trace` does satisfies a formula at a time.
pub(crate) fn is_open(
    worlds: &mut Worlds,
    trace: &Trace,
    time: usize,
    formula: NodeId,
) -> Answer<bool> {
    let (automaton, mut formulas) = (&mut Automaton::default(), BTreeSet::from([formula]));
    for time in time..=trace.last_time() {
        let (layer, point) =
            (worlds.layer_at(time), trace.point(&worlds.plans, time).unwrap_or_default());
        for formula in std::mem::take(&mut formulas) {
            if time == trace.last_time() {
                let attainable = worlds.attainable(layer, formula)?;
                if worlds.contains(&attainable, &point)? {
                    return Ok(true);
                }
                continue;
            }
            for taken in automaton.moves(worlds, (layer, formula))?.iter() {
                if worlds.contains(&taken.condition, &point)? {
                    formulas.insert(taken.target.map_or(NodeId::TRUE, |target| target.1));
                }
            }
        }
    }
    Ok(false)
}
