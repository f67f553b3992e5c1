//! Finds an endless run that satisfies a formula, as a stem and a cycle that are short together.
//!
//! One such run is cheap to find. The shortest is not, so the search for it has a budget: it tries
//! each point as the start of the cycle, the nearest first.

use std::collections::BTreeMap;

use super::repeats::tightest;
use super::search::{Visit, alone, breadth_first, pick, retrace};
use crate::engine::Bdd;
use crate::error::Result;
use crate::logic::automaton::{Automaton, Move, Place, Region, widen};
use crate::logic::paths::{Acceptance, conditions, leading};
use crate::structure::{Structure, points};

/// What the search for a shorter run may spend: steps of the engine, and images.
const MOST_WORK: u64 = 300_000;
const MOST_IMAGES: usize = 5_000;

pub(super) struct Lasso {
    pub stem: Vec<Visit>,
    pub cycle: Vec<Visit>,
}

impl Lasso {
    /// How many rows it takes to write the run down.
    fn rows(&self, structure: &Structure) -> usize {
        let row = |(place, point): &Visit| (point.clone(), structure.instance.steps_at(place.0));
        let rows: Vec<_> = self.stem.iter().chain(&self.cycle).map(row).collect();
        let cycle = tightest(&rows, self.stem.len());
        cycle.start + cycle.period
    }
}

/// A run from `start` that stays in `winning`, from all of whose points there is one.
pub(super) fn shortest(
    structure: &mut Structure,
    automaton: &mut Automaton,
    start: &Region,
    winning: &Region,
) -> Result<Lasso> {
    let mut best = some_lasso(structure, automaton, start, winning)?;
    let conditions = conditions(structure, automaton, winning)?.into_iter().collect();
    let last_work = structure.bdds.work() + MOST_WORK;
    let (first_repeated, period) = structure.cycle.map_or((0, 1), |it| (it.start, it.period));
    let mut search = Shortening { structure, automaton, winning, conditions, last_work, images: 0 };
    let mut ring = start.clone();
    let (mut seen, mut earlier) = (ring.clone(), Vec::new());
    // The layers and the formula may need a longer stem than the run has, so no depth is too great.
    while !ring.is_empty() {
        earlier.push(ring.clone());
        for (&place, points) in ring.iter().filter(|(place, _)| place.0 >= first_repeated) {
            let mut untried = points.clone();
            while !untried.is_false() {
                let rows = best.rows(search.structure);
                if rows == 1 || search.is_spent() {
                    return Ok(best);
                }
                let entry = pick(search.structure, place, &untried, &[])?;
                let point = points::singleton(search.structure, &entry.1)?;
                untried = search.structure.bdds.and(&untried, &!&point)?;
                let Some(cycle) = search.cycle_through(&entry, (rows - 1) * period)? else {
                    continue;
                };
                let mut stem = retrace(search.structure, search.automaton, &earlier, entry)?;
                stem.pop();
                let found = Lasso { stem, cycle };
                if found.rows(search.structure) < rows {
                    best = found;
                }
            }
        }
        if search.is_spent() {
            break;
        }
        for (place, points) in std::mem::take(&mut ring) {
            for taken in search.automaton.moves(search.structure, place)?.iter() {
                if let Some((target, reached)) = search.image(place, taken, &points)? {
                    let new = widen(search.structure, &mut seen, target, &reached)?;
                    widen(search.structure, &mut ring, target, &new)?;
                }
            }
        }
    }
    Ok(best)
}

/// Which of the acceptance conditions a cycle has met so far.
type Met = Vec<bool>;

/// Some points that one move takes from one stage of a cycle to another.
struct Leg {
    from: (Met, Place),
    sources: Bdd,
    to: (Met, Place),
}

struct Shortening<'a> {
    structure: &'a mut Structure,
    automaton: &'a mut Automaton,
    winning: &'a Region,
    conditions: Vec<Acceptance>,
    last_work: u64,
    images: usize,
}

impl Shortening<'_> {
    fn is_spent(&self) -> bool {
        self.images > MOST_IMAGES || self.structure.bdds.work() > self.last_work
    }

    /// Where a move leads from some points, among those that win.
    fn image(&mut self, from: Place, taken: &Move, points: &Bdd) -> Result<Option<(Place, Bdd)>> {
        self.images += 1;
        let Some((&target, allowed)) = taken.target.and_then(|to| self.winning.get_key_value(&to))
        else {
            return Ok(None);
        };
        let sources = self.structure.bdds.and(points, &taken.condition)?;
        let reached = self.structure.post(from.0, &sources)?;
        Ok(Some((target, self.structure.bdds.and(&reached, allowed)?)))
    }

    /// Some points, by the conditions that are met once they have taken a move.
    fn split(
        &mut self,
        met: &Met,
        layer: usize,
        taken: &Move,
        all: Bdd,
    ) -> Result<Vec<(Met, Bdd)>> {
        let mut parts = vec![(met.clone(), all)];
        for (at, condition) in self.conditions.iter().enumerate().filter(|(at, _)| !met[*at]) {
            let meeting = condition.met(self.structure, layer, taken)?;
            for (mut met, points) in std::mem::take(&mut parts).into_iter().take(MOST_IMAGES) {
                parts.push((met.clone(), self.structure.bdds.and(&points, &!&meeting)?));
                met[at] = true;
                parts.push((met, self.structure.bdds.and(&points, &meeting)?));
            }
            parts.retain(|part| !part.1.is_false());
        }
        Ok(parts)
    }

    /// A shortest cycle from `entry` that meets every condition, if it has at most so many ticks.
    fn cycle_through(&mut self, entry: &Visit, most: usize) -> Result<Option<Vec<Visit>>> {
        let [none, all] = [false, true].map(|is_met| vec![is_met; self.conditions.len()]);
        let mut ring = BTreeMap::from([(none, alone(self.structure, entry)?)]);
        let (mut seen, mut ticks) = (ring.clone(), Vec::new());
        while !ring.is_empty() && ticks.len() < most {
            let mut legs = Vec::new();
            for (before, region) in std::mem::take(&mut ring) {
                for (place, points) in region {
                    for taken in self.automaton.moves(self.structure, place)?.iter() {
                        let sources = self.structure.bdds.and(&points, &taken.condition)?;
                        for (met, sources) in self.split(&before, place.0, taken, sources)? {
                            if self.is_spent() {
                                return Ok(None);
                            }
                            let Some((target, reached)) = self.image(place, taken, &sources)?
                            else {
                                continue;
                            };
                            let [seen, ring] =
                                [&mut seen, &mut ring].map(|it| it.entry(met.clone()).or_default());
                            let new = widen(self.structure, seen, target, &reached)?;
                            widen(self.structure, ring, target, &new)?;
                            let from = (before.clone(), place);
                            legs.push(Leg { from, sources, to: (met, target) });
                        }
                    }
                }
            }
            ticks.push(legs);
            ring.retain(|_, region| !region.is_empty());
            if let Some(back) = ring.get(&all).and_then(|region| region.get(&entry.0))
                && points::contains(self.structure, back, &entry.1)?
            {
                return self.retrace(&ticks, all, entry).map(Some);
            }
        }
        Ok(None)
    }

    /// The cycle that takes one leg of each tick, and comes back to `entry` with `met`.
    fn retrace(&mut self, ticks: &[Vec<Leg>], met: Met, entry: &Visit) -> Result<Vec<Visit>> {
        let (mut stage, mut later, mut cycle) = ((met, entry.0), entry.clone(), Vec::new());
        for legs in ticks.iter().rev() {
            let target = points::singleton(self.structure, &later.1)?;
            for Leg { from, sources, to } in legs {
                if *to != stage {
                    continue;
                }
                let before = self.structure.pre(from.1.0, &target, sources)?;
                if !before.is_false() {
                    later = pick(self.structure, from.1, &before, &later.1)?;
                    stage = from.clone();
                    break;
                }
            }
            cycle.push(later.clone());
        }
        cycle.reverse();
        Ok(cycle)
    }
}

/// Some cycle, and a shortest way to it.
fn some_lasso(
    structure: &mut Structure,
    automaton: &mut Automaton,
    start: &Region,
    winning: &Region,
) -> Result<Lasso> {
    let (&place, points) = start.first_key_value().expect("a run has a start");
    let first = pick(structure, place, points, &[])?;
    let mut cycle = fair_cycle(structure, automaton, winning, first)?;

    let mut on_cycle = Region::new();
    for visit in &cycle {
        let point = points::singleton(structure, &visit.1)?;
        widen(structure, &mut on_cycle, visit.0, &point)?;
    }
    let mut is_on_cycle = |structure: &mut Structure, place: Place, _: &Move, points: &Bdd| {
        Ok(structure.bdds.and(points, on_cycle.get(&place).unwrap_or(&Bdd::FALSE))?)
    };
    let approach =
        breadth_first(structure, automaton, start.clone(), Some(winning), &mut is_on_cycle)?;
    let (place, met, _) = approach.found.expect("the cycle was reached from the start");
    let entry = pick(structure, place, &met, &[])?;
    let at = cycle.iter().position(|visit| *visit == entry).unwrap_or(0);
    cycle.rotate_left(at);
    let mut stem = retrace(structure, automaton, &approach.rings, entry)?;
    stem.pop();
    Ok(Lasso { stem, cycle })
}

/// A cycle that meets every acceptance condition, and that can be reached from `first`.
fn fair_cycle(
    structure: &mut Structure,
    automaton: &mut Automaton,
    winning: &Region,
    mut first: Visit,
) -> Result<Vec<Visit>> {
    let conditions = conditions(structure, automaton, winning)?;
    loop {
        let (mut cycle, mut current) = (Vec::new(), first.clone());
        for condition in &conditions {
            let start = alone(structure, &current)?;
            let leg = breadth_first(
                structure,
                automaton,
                start,
                Some(winning),
                &mut |structure, place, taken, points| {
                    condition.done(structure, place.0, taken, points, winning)
                },
            )?;
            let (place, met, target) =
                leg.found.expect("from a winning point every condition can be met");
            let (last, target) = (
                pick(structure, place, &met, &current.1)?,
                target.expect("no finite run shows the formula"),
            );
            let point = points::singleton(structure, &last.1)?;
            let next = structure.post(place.0, &point)?;
            let next = structure.bdds.and(&next, &winning[&target])?;
            current = pick(structure, target, &next, &first.1)?;
            cycle.extend(retrace(structure, automaton, &leg.rings, last)?);
        }
        if current == first {
            return Ok(cycle);
        }
        let (start, home) = (alone(structure, &current)?, alone(structure, &first)?);
        let back = breadth_first(
            structure,
            automaton,
            start,
            Some(winning),
            &mut |structure, place, taken, points| {
                leading(structure, place.0, taken, points, &home)
            },
        )?;
        if let Some((place, met, _)) = back.found {
            let last = pick(structure, place, &met, &first.1)?;
            cycle.extend(retrace(structure, automaton, &back.rings, last)?);
            return Ok(cycle);
        }
        // There is no way back, so every new start lies further down, and there is a bottom.
        let (&place, points) =
            back.rings.iter().flatten().next_back().expect("a search has a start");
        first = pick(structure, place, points, &current.1)?;
    }
}
