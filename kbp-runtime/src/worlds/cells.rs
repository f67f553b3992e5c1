//! Which BDD variables stand for which scalars.
//!
//! A cell is a scalar with variables of its own: each slot, then each unknown. Under recall each
//! tick has cells for its unknowns and its outcomes. Every variable has a twin right below it, for
//! its next value or for its value on a second run.

use std::ops::Range;

use kbp_model::instance::Instance;
use kbp_model::layout::Interval;
use kbp_model::tree::View;
use rustc_hash::FxHashMap;

use crate::engine::{Bdds, Var};
use crate::limits::Limit;
use crate::order::{Order, Ticks, Unit};
use crate::simulate::{Plan, Plans};

/// The cells of one point of a layer, each as its distance from the low end of its range.
pub(crate) type Point = Vec<u64>;

/// What a pair of variables costs in an engine's tables, at the least.
const BYTES_PER_PAIR: usize = 512;
/// Choices up to so many ticks past the end get their proper place; later ones go at the bottom.
const PLANNED_LOOKAHEAD: usize = 256;

pub(crate) fn twin(var: Var) -> Var {
    var + 1
}

/// Under recall, what has a cell in a tick.
pub(super) fn units(plan: &Plan) -> impl Iterator<Item = Unit> {
    let unknowns = plan.unknowns.iter().copied().map(Unit::Unknown);
    unknowns.chain(plan.outcomes.iter().copied().map(Unit::Slot))
}

#[derive(Default)]
pub(super) struct Cells {
    ranges: Vec<Interval>,
    /// Each cell's first variable; its others follow, each after the twin of the one before.
    firsts: Vec<Var>,
    /// The cell and the bit of each pair of variables.
    meanings: Vec<(u32, u8)>,
    /// Under recall, the first cell of each tick, and the one after the last.
    ticks: Vec<usize>,
}

impl Cells {
    /// The cells, and their variables from the top down.
    pub fn new(
        instance: &Instance,
        plans: &Plans,
        order: &Order,
        memory: usize,
    ) -> Result<(Self, Vec<Var>), Limit> {
        let mut cells = Self::default();
        let slots = instance.layout.slots.len();
        instance.layout.slots.iter().for_each(|slot| cells.push(slot.range));
        // For each unit, its cell at each time that it has one.
        let mut instances: FxHashMap<Unit, Vec<(usize, usize)>> =
            (0..slots).map(|slot| (Unit::Slot(slot), vec![(0, slot)])).collect();
        if instance.view == View::Recall {
            let lookahead =
                instance.specs.iter().map(|spec| instance.graph[spec.node].lookahead).max();
            cells.ticks.push(slots);
            for time in 0..instance.end.unwrap_or(0) + lookahead.unwrap_or(0).min(PLANNED_LOOKAHEAD)
            {
                for unit in units(&plans.at(time)) {
                    instances.entry(unit).or_default().push((time + 1, cells.ranges.len()));
                    cells.push(unit.range(instance));
                }
                cells.ticks.push(cells.ranges.len());
                if cells.meanings.len() > memory / BYTES_PER_PAIR {
                    return Err(Limit::Memory);
                }
            }
        } else {
            for (unknown, declared) in instance.graph.unknowns.iter().enumerate() {
                instances.insert(Unit::Unknown(unknown), vec![(1, slots + unknown)]);
                cells.push(declared.range);
            }
        }

        let mut placed = Vec::new();
        for (place, group) in order.groups.iter().enumerate() {
            for (position, &unit) in group.iter().enumerate() {
                for (time, cell) in instances.remove(&unit).unwrap_or_default() {
                    let band = if order.ticks == Ticks::Apart { time } else { 0 };
                    let bits = cells.vars(cell).enumerate();
                    // Alone in its group, an integer keeps its bits together at each time.
                    let run = if group.len() == 1 { time } else { 0 };
                    placed.extend(bits.map(|(bit, var)| {
                        ((band, place, run, std::cmp::Reverse(bit), time, position), var)
                    }));
                }
            }
        }
        placed.sort_unstable();
        Ok((cells, placed.into_iter().flat_map(|(_, var)| [var, twin(var)]).collect()))
    }

    fn push(&mut self, range: Interval) {
        let cell = self.ranges.len() as u32;
        self.ranges.push(range);
        self.firsts.push(2 * self.meanings.len() as Var);
        self.meanings.extend((0..range.bits() as u8).map(|bit| (cell, bit)));
    }

    pub fn count(&self) -> usize {
        self.ranges.len()
    }

    /// The first `size` cells of an assignment, with some variables flipped.
    pub fn flipped(&self, mut values: Point, size: usize, vars: &[Var]) -> Point {
        values.resize(size, 0);
        for (cell, bit) in
            vars.iter().map(|&var| self.meaning(var)).filter(|meaning| meaning.0 < size)
        {
            values[cell] ^= 1 << bit;
        }
        values
    }

    pub fn range(&self, cell: usize) -> Interval {
        self.ranges[cell]
    }

    /// A cell's variables, least significant first.
    pub fn vars(
        &self,
        cell: usize,
    ) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + use<> {
        let first = self.firsts[cell];
        (0..self.ranges[cell].bits() as Var).map(move |bit| first + 2 * bit)
    }

    pub fn vars_of(&self, cells: impl IntoIterator<Item = usize>) -> Vec<Var> {
        cells.into_iter().flat_map(|cell| self.vars(cell)).collect()
    }

    /// The cell and the bit that a variable or its twin stands for.
    pub fn meaning(&self, var: Var) -> (usize, u8) {
        let (cell, bit) = self.meanings[var as usize / 2];
        (cell as usize, bit)
    }

    /// Under recall, how many cells a point of a layer has.
    pub fn before_tick(&self, time: usize) -> usize {
        self.ticks[time]
    }

    /// Under recall, the cells of a tick's [`units`].
    pub fn of_tick(&self, time: usize) -> Range<usize> {
        self.ticks[time]..self.ticks[time + 1]
    }

    /// Under recall, makes sure that the next tick has cells, of these ranges.
    pub fn provide_tick(
        &mut self,
        time: usize,
        ranges: Vec<Interval>,
        bdds: &mut Bdds,
    ) -> Result<(), Limit> {
        if time + 1 >= self.ticks.len() {
            let bits = ranges.iter().map(|range| range.bits()).sum();
            self.insert(&vec![None; bits], bdds)?;
            self.meanings.truncate(self.meanings.len() - bits);
            ranges.into_iter().for_each(|range| self.push(range));
            self.ticks.push(self.ranges.len());
        }
        Ok(())
    }

    /// New variables that belong to no cell, each right below a given pair or at the bottom.
    pub fn insert(&mut self, anchors: &[Option<Var>], bdds: &mut Bdds) -> Result<Vec<Var>, Limit> {
        let fresh: Vec<Var> =
            (self.meanings.len()..).take(anchors.len()).map(|pair| 2 * pair as Var).collect();
        let mut below: FxHashMap<Option<Var>, Vec<Var>> = FxHashMap::default();
        for (anchor, &var) in anchors.iter().zip(&fresh) {
            below.entry(anchor.map(twin)).or_default().extend([var, twin(var)]);
        }
        let mut order = Vec::new();
        for var in bdds.order().into_iter().map(Some).chain([None]) {
            order.extend(var);
            order.extend(below.remove(&var).unwrap_or_default());
        }
        bdds.extend(&order)?;
        self.meanings.resize(self.meanings.len() + fresh.len(), (u32::MAX, 0));
        Ok(fresh)
    }
}
