//! Which BDD variables stand for which scalars.
//!
//! A cell is a scalar with variables of its own: each slot, then each unknown. Where points are
//! histories, each tick has cells for its unknowns and its outcomes. Every variable has a primed
//! copy right below it, for its next value or for its value on a second run.

use std::cmp::Reverse;
use std::ops::Range;

use kbp_model::instance::Instance;
use kbp_model::layout::{Interval, SlotId};
use rustc_hash::FxHashMap;

use crate::concrete::{Plan, Point};
use crate::engine::{Bdd, Bdds, Var, Word};
use crate::limits::Limit;
use crate::order::{Order, Ticks, Unit};

pub(crate) fn primed(var: Var) -> Var {
    var + 1
}

struct Cell {
    unit: Unit,
    /// The earliest time at which it has a value.
    time: usize,
    range: Interval,
    /// Its first variable; its others follow, each after the primed copy of the one before.
    first: Var,
}

#[derive(Default)]
pub(crate) struct VariableMap {
    cells: Vec<Cell>,
    slots: usize,
    /// The cell and the bit of each pair of variables.
    meanings: Vec<(u32, u8)>,
    /// If ticks have cells of their own: the first of each, and the one after the last.
    ticks: Vec<usize>,
}

impl VariableMap {
    /// A cell for each slot.
    pub(super) fn of_slots(instance: &Instance) -> Self {
        let mut map = Self { slots: instance.layout.slots.len(), ..Self::default() };
        (0..map.slots).for_each(|slot| map.push(instance, Unit::Slot(slot), 0));
        map
    }

    pub(super) fn with_ticks(self) -> Self {
        Self { ticks: vec![self.slots], ..self }
    }

    pub(super) fn push(&mut self, instance: &Instance, unit: Unit, time: usize) {
        let (cell, range) = (self.cells.len() as u32, unit.range(instance));
        self.cells.push(Cell { unit, time, range, first: 2 * self.meanings.len() as Var });
        self.meanings.extend((0..range.bits() as u8).map(|bit| (cell, bit)));
    }

    /// Adds cells for the unknowns and the outcomes of one more tick.
    pub(super) fn push_tick(&mut self, instance: &Instance, plan: &Plan) {
        let unknowns = plan.unknowns.iter().copied().map(Unit::Unknown);
        for unit in unknowns.chain(plan.outcomes.iter().copied().map(Unit::Slot)) {
            self.push(instance, unit, self.ticks.len());
        }
        self.ticks.push(self.cells.len());
    }

    /// All variables from the top down.
    pub(super) fn arranged(&self, order: &Order) -> Vec<Var> {
        let mut places = FxHashMap::default();
        for (place, group) in order.groups.iter().enumerate() {
            let members = group.iter().enumerate();
            places.extend(members.map(|(at, &unit)| (unit, (place, at, group.len() == 1))));
        }
        let mut placed = Vec::new();
        for (cell, &Cell { unit, time, .. }) in self.cells.iter().enumerate() {
            let (place, position, is_alone) = places[&unit];
            let band = match order.ticks {
                Ticks::InPlace => 0,
                Ticks::Apart => time,
                Ticks::Above => time.wrapping_sub(1),
            };
            // Alone in its group, an integer keeps its bits together at each time.
            let run = if is_alone { time } else { 0 };
            let bits = self.vars(cell).enumerate();
            placed.extend(
                bits.map(|(bit, var)| ((band, place, run, Reverse(bit), time, position), var)),
            );
        }
        placed.sort_unstable();
        placed.into_iter().flat_map(|(_, var)| [var, primed(var)]).collect()
    }

    /// How many cells there are.
    pub fn count(&self) -> usize {
        self.cells.len()
    }

    /// How many variables there are, not counting primed copies.
    pub(super) fn pairs(&self) -> usize {
        self.meanings.len()
    }

    pub fn range(&self, cell: usize) -> Interval {
        self.cells[cell].range
    }

    /// A cell's variables, least significant first.
    pub fn vars(
        &self,
        cell: usize,
    ) -> impl DoubleEndedIterator<Item = Var> + ExactSizeIterator + use<> {
        let Cell { first, range, .. } = self.cells[cell];
        (0..range.bits() as Var).map(move |bit| first + 2 * bit)
    }

    pub fn vars_of(&self, cells: impl IntoIterator<Item = usize>) -> Vec<Var> {
        cells.into_iter().flat_map(|cell| self.vars(cell)).collect()
    }

    /// The variables of all slots but these, which are in order.
    pub fn vars_outside(&self, slots: &[SlotId]) -> Vec<Var> {
        self.vars_of((0..self.slots).filter(|slot| slots.binary_search(slot).is_err()))
    }

    /// The cell and the bit that a variable or its primed copy stands for.
    pub fn meaning(&self, var: Var) -> (usize, u8) {
        let (cell, bit) = self.meanings[var as usize / 2];
        (cell as usize, bit)
    }

    /// How many cells a point of a layer has.
    pub fn point_size(&self, layer: usize) -> usize {
        if self.ticks.is_empty() { self.slots } else { self.ticks[layer] }
    }

    /// The cells that a tick adds to a history.
    pub(super) fn of_tick(&self, layer: usize) -> Range<usize> {
        self.ticks[layer]..self.ticks[layer + 1]
    }

    /// The cell of an unknown in the tick that leaves a layer, whose plan is given.
    pub fn choice_cell(&self, layer: usize, plan: &Plan, unknown: usize) -> usize {
        self.ticks
            .get(layer)
            .map_or(self.slots + unknown, |first| first + plan.position_of(unknown))
    }

    /// The cell whose primed variables stand for the value of a slot after that tick.
    pub(super) fn next_cell(&self, layer: usize, plan: &Plan, slot: SlotId) -> usize {
        self.ticks.get(layer).map_or(slot, |first| {
            first + plan.unknowns.len() + plan.outcomes.partition_point(|&other| other < slot)
        })
    }

    /// The integer that a cell's variables spell, after `pick` has primed them or not.
    pub fn word(&self, bdds: &mut Bdds, cell: usize, pick: fn(Var) -> Var) -> Result<Word, Limit> {
        let bits = self.vars(cell).map(|var| bdds.var(pick(var))).collect::<Result<_, _>>()?;
        Word::decoded(bdds, bits, self.range(cell))
    }

    /// Where a cell's variables spell a value of its type.
    pub fn in_range(&self, bdds: &mut Bdds, cell: usize) -> Result<Bdd, Limit> {
        self.word(bdds, cell, |var| var)?.within(bdds, self.range(cell))
    }

    /// Things that belong to cells, sorted by the cells' places in the variable order.
    pub fn in_order<T>(&self, bdds: &Bdds, mut items: Vec<(usize, T)>) -> Vec<T> {
        let levels = bdds.levels();
        items.sort_by_cached_key(|item| self.vars(item.0).map(|var| levels[var as usize]).min());
        items.into_iter().map(|item| item.1).collect()
    }

    /// The state that the first cells of a point spell.
    pub fn state_of(&self, point: &[u64]) -> Vec<i64> {
        let cells = self.cells[..self.slots].iter().zip(point);
        cells.map(|(cell, &at)| cell.range.low.wrapping_add_unsigned(at)).collect()
    }

    /// The value of a variable at a point; false if the point does not reach so far.
    pub fn bit(&self, point: &[u64], var: Var) -> bool {
        let (cell, bit) = self.meaning(var);
        point.get(cell).is_some_and(|value| value >> bit & 1 == 1)
    }

    /// The first `size` cells of an assignment, with some variables flipped.
    pub fn flipped(&self, mut values: Point, size: usize, vars: &[Var]) -> Point {
        values.resize(size, 0);
        let meanings = vars.iter().map(|&var| self.meaning(var));
        for (cell, bit) in meanings.filter(|meaning| meaning.0 < size) {
            values[cell] ^= 1 << bit;
        }
        values
    }

    /// Makes sure that the tick which leaves a layer has cells of its own.
    pub(super) fn provide_tick(
        &mut self,
        instance: &Instance,
        layer: usize,
        plan: &Plan,
        bdds: &mut Bdds,
    ) -> Result<(), Limit> {
        if layer + 1 >= self.ticks.len() {
            let unknowns = plan.unknowns.iter().map(|&at| instance.graph.unknowns[at].range);
            let ranges = unknowns.chain(plan.outcomes.iter().map(|&slot| self.range(slot)));
            let bits = ranges.map(Interval::bits).sum();
            self.insert(&vec![None; bits], bdds)?;
            self.meanings.truncate(self.meanings.len() - bits);
            self.push_tick(instance, plan);
        }
        Ok(())
    }

    /// New variables that belong to no cell, each right below a given pair or at the bottom.
    pub fn insert(&mut self, anchors: &[Option<Var>], bdds: &mut Bdds) -> Result<Vec<Var>, Limit> {
        let fresh: Vec<Var> =
            (self.meanings.len()..).take(anchors.len()).map(|pair| 2 * pair as Var).collect();
        let mut below: FxHashMap<Option<Var>, Vec<Var>> = FxHashMap::default();
        for (anchor, &var) in anchors.iter().zip(&fresh) {
            below.entry(anchor.map(primed)).or_default().extend([var, primed(var)]);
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
