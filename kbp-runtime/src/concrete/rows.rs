//! Sets of rows of integers that may be far too many to list, such as moves or states.
//!
//! Rows are ordered as in a dictionary, so no answer depends on the engine or the variable order.

use std::ops::Range;
use std::sync::Arc;

use kbp_model::layout::Interval;
use num_bigint::BigUint;

use super::Rng;
use crate::engine::{Diagram, Edge, Var};

/// A set of rows. Clones are cheap.
#[derive(Clone)]
pub struct Rows {
    shape: Arc<Shape>,
    root: Edge,
    /// The bits that the set is narrowed to.
    pins: Vec<Option<bool>>,
}

struct Shape {
    /// Its variables are positions among the bits of a row: cell by cell, the highest bit first.
    diagram: Diagram,
    ranges: Vec<Interval>,
    /// The first bit of each cell, and the one after the last.
    firsts: Vec<usize>,
}

impl Rows {
    /// The rows of a diagram's first set. `meaning` gives the cell and the bit of each variable,
    /// where a cell holds its distance from the low end of its range.
    pub(crate) fn new(
        mut diagram: Diagram,
        ranges: Vec<Interval>,
        meaning: impl Fn(Var) -> (usize, u8),
    ) -> Self {
        let mut firsts = vec![0];
        ranges.iter().for_each(|range| firsts.push(firsts[firsts.len() - 1] + range.bits()));
        for node in &mut diagram.nodes {
            let (cell, bit) = meaning(node.var);
            node.var = (firsts[cell + 1] - 1 - usize::from(bit)) as Var;
        }
        let (root, pins) = (diagram.roots[0], vec![None; firsts[ranges.len()]]);
        Self { shape: Arc::new(Shape { diagram, ranges, firsts }), root, pins }
    }

    fn bits(&self, cells: Range<usize>) -> Range<usize> {
        self.shape.firsts[cells.start]..self.shape.firsts[cells.end]
    }

    fn cells(&self) -> Range<usize> {
        0..self.shape.ranges.len()
    }

    /// Whether there is no row.
    pub fn is_empty(&self) -> bool {
        let diagram = &self.shape.diagram;
        let (mut seen, mut pending) = (vec![[false; 2]; diagram.nodes.len()], vec![self.root]);
        while let Some(edge) = pending.pop() {
            let Some((node, (bit, children))) = edge.node().zip(diagram.split(edge)) else {
                if edge == Edge::TRUE {
                    return false;
                }
                continue;
            };
            if !std::mem::replace(&mut seen[node][usize::from(edge.is_negated())], true) {
                match self.pins[bit as usize] {
                    Some(value) => pending.push(children[usize::from(value)]),
                    None => pending.extend(children),
                }
            }
        }
        true
    }

    /// How many rows there are.
    pub fn count(&self) -> BigUint {
        let all = BigUint::from(1_u8) << self.pins.iter().filter(|pin| pin.is_none()).count();
        let share = |counts: &[BigUint], edge: Edge| {
            let plain = edge.node().map_or(&all, |node| &counts[node]);
            if edge.is_negated() { &all - plain } else { plain.clone() }
        };
        let mut counts = Vec::with_capacity(self.shape.diagram.nodes.len());
        for node in &self.shape.diagram.nodes {
            counts.push(match self.pins[node.var as usize] {
                Some(value) => share(&counts, if value { node.high } else { node.low }),
                None => (share(&counts, node.high) + share(&counts, node.low)) >> 1,
            });
        }
        share(&counts, self.root)
    }

    /// The rows that have these values, from this cell on.
    #[must_use]
    pub fn having(&self, first: usize, values: &[i64]) -> Self {
        let mut rows = self.clone();
        for (cell, &value) in (first..).zip(values) {
            let range = self.shape.ranges[cell];
            let mut fits = range.contains(value);
            for (weight, bit) in self.bits(cell..cell + 1).rev().enumerate() {
                let wanted = value.abs_diff(range.low) >> weight & 1 == 1;
                fits &= *rows.pins[bit].get_or_insert(wanted) == wanted;
            }
            if !fits {
                rows.root = Edge::TRUE.negated_if(true);
            }
        }
        rows
    }

    /// Pins each free one of these bits, to 0 wherever a row is left then. There must be a row.
    fn pin_least(&mut self, bits: Range<usize>) {
        for bit in bits {
            if self.pins[bit].is_none() {
                self.pins[bit] = Some(false);
                self.pins[bit] = Some(self.is_empty());
            }
        }
    }

    /// The values of some cells that are pinned.
    fn read(&self, cells: Range<usize>) -> Vec<i64> {
        let value = |cell: usize| {
            let bits = self.pins[self.bits(cell..cell + 1)].iter();
            let distance = bits.fold(0, |sum, &bit| sum << 1 | u64::from(bit == Some(true)));
            self.shape.ranges[cell].low.wrapping_add_unsigned(distance)
        };
        cells.map(value).collect()
    }

    /// The least values that some cells take together, beyond those of `last`.
    fn values_after(&self, cells: Range<usize>, last: Option<&[i64]>) -> Option<Vec<i64>> {
        let bits = self.bits(cells.clone());
        let mut rows = self.having(cells.start, last.unwrap_or_default());
        if last.is_some() {
            // As in counting: the last bit that can go from 0 to 1 does, and those after it are free.
            bits.clone().rev().filter(|&bit| self.pins[bit].is_none()).find(|&bit| {
                let rises = rows.pins[bit].replace(true) == Some(false) && !rows.is_empty();
                rows.pins[bit] = rises.then_some(true);
                rises
            })?;
        } else if rows.is_empty() {
            return None;
        }
        rows.pin_least(bits);
        Some(rows.read(cells))
    }

    /// The values that some cells take together, in order.
    pub fn values(&self, cells: Range<usize>) -> impl Iterator<Item = Vec<i64>> + use<> {
        let (rows, mut last) = (self.clone(), None::<Vec<i64>>);
        std::iter::from_fn(move || {
            last = Some(rows.values_after(cells.clone(), last.as_deref())?);
            last.clone()
        })
    }

    /// The row that comes after one of the set, or the first.
    pub fn after(&self, last: Option<&[i64]>) -> Option<Vec<i64>> {
        self.values_after(self.cells(), last)
    }

    /// The row that has `rank` rows before it.
    pub fn nth(&self, mut rank: BigUint) -> Option<Vec<i64>> {
        let mut rows = (rank < self.count()).then(|| self.clone())?;
        for bit in (0..self.pins.len()).filter(|&bit| self.pins[bit].is_none()) {
            // Counting is costly, and most bits of a large row have only one value.
            let [may_be_set, may_be_clear] = [true, false].map(|value| {
                rows.pins[bit] = Some(value);
                !rows.is_empty()
            });
            let below = (may_be_set && may_be_clear).then(|| rows.count());
            let passed = below.filter(|below| rank >= *below);
            rows.pins[bit] = Some(passed.is_some() || !may_be_clear);
            rank -= passed.unwrap_or_default();
        }
        Some(rows.read(self.cells()))
    }

    /// A row, with all equally likely.
    pub(crate) fn draw(&self, rng: &mut Rng) -> Option<Vec<i64>> {
        (!self.is_empty()).then(|| self.nth(rng.below(&self.count())))?
    }

    /// The row that keeps each value of `like` that it can, from the first on, and is least elsewhere.
    pub fn nearest(&self, like: &[i64]) -> Option<Vec<i64>> {
        let mut rows = (!self.is_empty()).then(|| self.clone())?;
        for (cell, &value) in self.cells().zip(like) {
            rows =
                Some(rows.having(cell, &[value])).filter(|kept| !kept.is_empty()).unwrap_or(rows);
        }
        rows.after(None)
    }
}

#[cfg(test)]
mod tests {
    use super::{Diagram, Edge, Interval, Rows};
    use crate::engine::Decision;

    /// Variables 0 and 1 are the bits of the second cell, and 2 is the first cell.
    fn rows_of(set: u8) -> (Rows, Vec<Vec<i64>>) {
        let mut diagram = Diagram::default();
        let mut edges: Vec<_> =
            (0..8).map(|at| Edge::TRUE.negated_if(set >> at & 1 == 0)).collect();
        for var in [2, 1, 0] {
            let (lows, highs) = edges.split_at(edges.len() / 2);
            let pairs = lows.iter().zip(highs);
            edges = pairs.map(|(&low, &high)| diagram.push(Decision { var, high, low })).collect();
        }
        diagram.roots = edges;
        let ranges = vec![Interval::BOOL, Interval { low: -1, high: 2 }];
        let rows = Rows::new(diagram, ranges, |var| if var == 2 { (0, 0) } else { (1, var as u8) });
        let listed = (0..8).filter(|at| set >> at & 1 == 1).map(|at| vec![at / 4, at % 4 - 1]);
        (rows, listed.collect())
    }

    #[test]
    fn every_small_set_is_listed_counted_and_narrowed() {
        for set in 0..=u8::MAX {
            let (rows, mut listed) = rows_of(set);
            assert_eq!(rows.values(0..2).collect::<Vec<_>>(), listed);
            assert_eq!(rows.count(), listed.len().into());
            for rank in 0..=listed.len() {
                assert_eq!(rows.nth(rank.into()).as_ref(), listed.get(rank));
            }
            listed.iter().for_each(|row| assert_eq!(rows.nearest(row).as_ref(), Some(row)));
            listed.retain(|row| row[1] == 1);
            let narrowed = rows.having(1, &[1]);
            assert_eq!(narrowed.values(0..2).collect::<Vec<_>>(), listed);
            assert_eq!(narrowed.count(), listed.len().into());
            assert!(narrowed.having(1, &[0]).is_empty() && rows.having(1, &[3]).is_empty());
        }
    }
}
