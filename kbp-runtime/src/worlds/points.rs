//! Single points, and the runs that they make up.

use std::sync::Arc;

use kbp_model::layout::SlotId;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Answer, Point, Tick, Word, Worlds, twin};
use crate::engine::{Bdd, Diagram, Var};
use crate::limits::Limit;
use crate::simulate::{Dice, Machine, Plan, Trace};

/// How a variable of a [`Probe`] names a bit of a point.
const BITS_PER_CELL: Var = 64;

/// Some sets, in a form that can be asked about a point without the engine.
pub(crate) struct Probe(Diagram);

impl Probe {
    /// Whether each set has the point.
    #[inline]
    pub fn read(&self, point: &[u64], answers: &mut Vec<bool>) {
        answers.clear();
        answers.extend(self.0.roots.iter().map(|&root| {
            self.0.evaluate(root, |var| {
                point[(var / BITS_PER_CELL) as usize] >> (var % BITS_PER_CELL) & 1 == 1
            })
        }));
    }
}

impl Tick {
    /// The value of each of the plan's knowledge tests at a point.
    #[inline]
    pub fn answers(&self, point: &[u64], answers: &mut Vec<bool>) {
        self.probe.get().expect("a tick is made ready before it is run").read(point, answers);
    }
}

impl Worlds {
    pub fn probe(&self, sets: &[Bdd]) -> Result<Probe, Limit> {
        let mut diagram = self.bdds.export(&sets.iter().collect::<Vec<_>>())?;
        for node in &mut diagram.nodes {
            let (cell, bit) = self.cells.meaning(node.var);
            node.var = cell as Var * BITS_PER_CELL + Var::from(bit);
        }
        Ok(Probe(diagram))
    }

    /// The tick that leaves a layer, ready to be run without the engine.
    pub fn ready_tick(&mut self, layer: usize) -> Answer<Arc<Tick>> {
        let tick = self.tick(layer)?;
        if tick.probe.get().is_none() {
            let probe = self.probe(&tick.tests)?;
            tick.probe.get_or_init(|| probe);
        }
        Ok(tick)
    }

    /// Where each test of a part of a layer's tick holds, as synthesis found it.
    pub fn test_values(&mut self, layer: usize, part: &Plan) -> Answer<Vec<Bdd>> {
        if part.tests.is_empty() {
            return Ok(Vec::new());
        }
        let tick = self.tick(layer)?;
        let all: FxHashMap<_, _> = tick.plan.tests.iter().zip(&tick.tests).collect();
        Ok(part.tests.iter().map(|test| all[test].clone()).collect())
    }

    /// The state that the first cells of a point spell.
    pub fn state_of(&self, point: &[u64]) -> Vec<i64> {
        self.instance
            .layout
            .slots
            .iter()
            .zip(point)
            .map(|(slot, &at)| slot.range.low.wrapping_add_unsigned(at))
            .collect()
    }

    /// Where some unknowns of a layer's tick have these values.
    pub fn choosing(
        &mut self,
        layer: usize,
        unknowns: &[usize],
        values: &[u64],
    ) -> Result<Bdd, Limit> {
        let bits = unknowns.iter().zip(values).flat_map(|(&unknown, &value)| {
            self.cells
                .vars(self.unknown_cell(layer, unknown))
                .enumerate()
                .map(move |(bit, var)| (var, value >> bit & 1 == 1))
        });
        self.bdds.literals(&bits.collect::<Vec<_>>())
    }

    /// How many cells a point of this layer has.
    pub(super) fn point_size(&self, layer: usize) -> usize {
        if self.recalls() {
            self.cells.before_tick(layer)
        } else {
            self.instance.layout.slots.len()
        }
    }

    /// The value of a variable at a point; false if the point does not reach so far.
    pub fn bit(&self, point: &[u64], var: Var) -> bool {
        let (cell, bit) = self.cells.meaning(var);
        point.get(cell).is_some_and(|value| value >> bit & 1 == 1)
    }

    /// The point of a set that is nearest to `like`, or the plainest if that is empty.
    pub fn pick(&self, layer: usize, set: &Bdd, like: &[u64]) -> Answer<Option<Point>> {
        let flips = self.bdds.export(&[set])?.repair(|var| self.bit(like, var));
        Ok(flips.map(|flips| self.cells.flipped(like.to_vec(), self.point_size(layer), &flips)))
    }

    /// A point of a diagram's set, which is not empty, near to one that is drawn at random.
    pub fn some_point(&self, layer: usize, set: &Diagram, dice: &mut Dice) -> Point {
        let ranges = (0..self.point_size(layer)).map(|cell| self.cells.range(cell));
        let like: Point = ranges.map(|range| dice.up_to(range.high.abs_diff(range.low))).collect();
        let flips = set.repair(|var| self.bit(&like, var)).unwrap_or_default();
        self.cells.flipped(like, self.point_size(layer), &flips)
    }

    /// The set that holds just this point.
    pub fn singleton(&mut self, point: &[u64]) -> Result<Bdd, Limit> {
        let vars = self.cells.vars_of(0..point.len());
        self.bdds
            .literals(&vars.into_iter().map(|var| (var, self.bit(point, var))).collect::<Vec<_>>())
    }

    pub fn contains(&self, set: &Bdd, point: &[u64]) -> Result<bool, Limit> {
        let diagram = self.bdds.export(&[set])?;
        Ok(diagram.evaluate(diagram.roots[0], |var| self.bit(point, var)))
    }

    /// The values of some words at a point.
    pub fn values_at(&self, words: &[Word], point: &[u64]) -> Result<Vec<i64>, Limit> {
        let diagram = self.bdds.export(&words.iter().flat_map(Word::bits).collect::<Vec<_>>())?;
        let mut bits =
            diagram.roots.iter().map(|&root| diagram.evaluate(root, |var| self.bit(point, var)));
        let value = |word: &Word| {
            let bits: Vec<bool> = bits.by_ref().take(word.bits().len()).collect();
            (0..64).fold(0, |value, at| value | i64::from(bits[at.min(bits.len() - 1)]) << at)
        };
        Ok(words.iter().map(value).collect())
    }

    /// The points of a layer at which these slots have these values.
    pub fn having(
        &mut self,
        layer: usize,
        values: impl IntoIterator<Item = (SlotId, i64)>,
    ) -> Result<Bdd, Limit> {
        let mut each = Vec::new();
        for (slot, value) in values {
            each.push(
                self.slot(layer, slot).equals(&mut self.bdds, &Word::constant(value.into()))?,
            );
        }
        self.bdds.all(each)
    }

    /// The values of `cells` in an assignment drawn uniformly from a set that is not empty, and
    /// depends on no others. The draw depends on neither the engine nor the variable order.
    pub fn draw(&mut self, set: &Bdd, cells: &[usize], dice: &mut Dice) -> Result<Vec<u64>, Limit> {
        let rank = dice.below(&self.size(set, cells)?);
        self.ranked(set, cells, rank)
    }

    /// How many assignments to `cells` a set has, which depends on no others.
    pub fn size(&self, set: &Bdd, cells: &[usize]) -> Result<BigUint, Limit> {
        Ok(self.bdds.export(&[set])?.count(self.cells.vars_of(cells.iter().copied()).len()))
    }

    /// The one of those assignments that has `rank` before it, in the order of a dictionary.
    pub fn ranked(
        &mut self,
        set: &Bdd,
        cells: &[usize],
        mut rank: BigUint,
    ) -> Result<Vec<u64>, Limit> {
        let (mut set, mut left) = (set.clone(), self.cells.vars_of(cells.iter().copied()).len());
        let mut values = vec![0; cells.len()];
        for (value, &cell) in values.iter_mut().zip(cells) {
            for var in self.cells.vars(cell).rev() {
                let literal = self.bdds.var(var)?;
                left -= 1;
                let clear = self.bdds.and_exists(&set, &!&literal, &[var])?;
                let below = self.bdds.export(&[&clear])?.count(left);
                let is_set = rank >= below;
                set = if is_set { self.bdds.and_exists(&set, &literal, &[var])? } else { clear };
                rank -= if is_set { below } else { BigUint::ZERO };
                *value = *value << 1 | u64::from(is_set);
            }
        }
        Ok(values)
    }

    /// The points from time 0 up to `point` at `time`, as near as may be to those of `like`.
    pub fn history(
        &mut self,
        time: usize,
        point: Point,
        like: Option<&Trace>,
    ) -> Answer<Vec<Point>> {
        let mut points = vec![point];
        for time in (0..time).rev() {
            let (layer, later) = (self.layer_at(time), &points[points.len() - 1]);
            let earlier = if self.recalls() {
                Some(later[..self.point_size(layer)].to_vec())
            } else {
                let target = self.singleton(later)?;
                let before = self.pre(layer, &target, &self.set(layer))?;
                self.pick(
                    layer,
                    &before,
                    &like
                        .and_then(|like| like.point(&self.plans, time))
                        .unwrap_or_else(|| later.clone()),
                )?
            };
            points.push(earlier.expect("every point of a layer follows one of the layer before"));
        }
        points.reverse();
        Ok(points)
    }

    /// The run through these points, one for each time from 0.
    pub fn trace(&mut self, points: &[Point]) -> Answer<Trace> {
        let instance = Arc::clone(&self.instance);
        let mut machine = Machine::new(&instance, self.state_of(&points[0]));
        let mut trace = Trace::starting(&machine.state);
        for (time, next) in points[1..].iter().enumerate() {
            let layer = self.layer_at(time);
            let tick = self.ready_tick(layer)?;
            let choices = self.choices_into(layer, &machine, next)?;
            machine.force(&tick, &choices);
            trace.push(&machine);
        }
        Ok(trace)
    }

    /// How many distinct states the points of a layer have.
    pub fn count_states(&mut self, layer: usize) -> Answer<BigUint> {
        let slots = 0..self.instance.layout.slots.len();
        let vars = self.cells.vars_of(slots.clone());
        let mut states = self.set(layer);
        if self.recalls() {
            let mut bits = Vec::new();
            for slot in slots {
                let encoded =
                    self.slot(layer, slot).encoded(&mut self.bdds, self.cells.range(slot))?;
                bits.extend(
                    self.cells.vars(slot).zip(encoded).map(|(var, bit)| (slot, (twin(var), bit))),
                );
            }
            states = self.image_under(layer, &states, self.in_order(bits))?;
        }
        Ok(self.bdds.export(&[&states])?.count(vars.len()))
    }

    /// The values that some functions take together on a set, each in a variable that no point has.
    pub fn image_under(
        &mut self,
        layer: usize,
        set: &Bdd,
        outputs: Vec<(Var, Bdd)>,
    ) -> Result<Bdd, Limit> {
        let mut dying = vec![Vec::new(); outputs.len() + 1];
        let mut last_uses = FxHashMap::default();
        for (at, (_, function)) in outputs.iter().enumerate() {
            last_uses.extend(
                self.bdds.export(&[function])?.support().into_iter().map(|var| (var, at + 1)),
            );
        }
        for var in self.cells.vars_of(0..self.point_size(layer)) {
            dying[*last_uses.get(&var).unwrap_or(&0)].push(var);
        }
        let mut image = self.bdds.exists(set, &dying[0])?;
        for ((var, function), dying) in outputs.iter().zip(&dying[1..]) {
            let output = self.bdds.var(*var)?;
            let defined = self.bdds.iff(&output, function)?;
            image = self.bdds.and_exists(&image, &defined, dying)?;
        }
        Ok(image)
    }
}
