//! Between single points and sets of them: picking, drawing, testing and counting.

use kbp_model::layout::{AgentId, SlotId};
use num_bigint::BigUint;

use super::Structure;
use crate::concrete::{Point, Probe, Rng};
use crate::encoding::Seen;
use crate::encoding::primed;
use crate::engine::{Bdd, Diagram, Word};
use crate::error::Result;

/// Some sets, in a form that can be asked about a point without the engine.
pub(crate) fn probe(structure: &Structure, sets: &[Bdd]) -> Result<Probe> {
    let diagram = structure.bdds.export(&sets.iter().collect::<Vec<_>>())?;
    Ok(Probe::new(diagram, |var| structure.variables.meaning(var)))
}

/// The state that the first cells of a point spell.
pub(crate) fn state_of(structure: &Structure, point: &[u64]) -> Vec<i64> {
    structure.variables.state_of(point)
}

/// Where some unknowns of a layer's tick have these values.
pub(crate) fn choosing(
    structure: &mut Structure,
    layer: usize,
    choices: impl IntoIterator<Item = (usize, u64)>,
) -> Result<Bdd> {
    let (plan, variables) = (structure.plans.at(layer), &structure.variables);
    let bits = choices.into_iter().flat_map(|(unknown, value)| {
        let vars = variables.vars(variables.choice_cell(layer, &plan, unknown));
        vars.enumerate().map(move |(bit, var)| (var, value >> bit & 1 == 1))
    });
    Ok(structure.bdds.literals(&bits.collect::<Vec<_>>())?)
}

/// The point of a set that is nearest to `like`, or the plainest if that is empty.
pub(crate) fn pick(
    structure: &Structure,
    layer: usize,
    set: &Bdd,
    like: &[u64],
) -> Result<Option<Point>> {
    let variables = &structure.variables;
    let flips = structure.bdds.export(&[set])?.repair(|var| variables.bit(like, var));
    Ok(flips.map(|flips| variables.flipped(like.to_vec(), variables.point_size(layer), &flips)))
}

/// A point of a diagram's set, which is not empty, near to one that is drawn at random.
pub(crate) fn some_point(
    structure: &Structure,
    layer: usize,
    set: &Diagram,
    rng: &mut Rng,
) -> Point {
    let (variables, size) = (&structure.variables, structure.variables.point_size(layer));
    let ranges = (0..size).map(|cell| variables.range(cell));
    let like: Point = ranges.map(|range| rng.up_to(range.high.abs_diff(range.low))).collect();
    let flips = set.repair(|var| variables.bit(&like, var)).unwrap_or_default();
    variables.flipped(like, size, &flips)
}

/// The set that holds just this point.
pub(crate) fn singleton(structure: &mut Structure, point: &[u64]) -> Result<Bdd> {
    let variables = &structure.variables;
    let vars = variables.vars_of(0..point.len()).into_iter();
    let literals: Vec<_> = vars.map(|var| (var, variables.bit(point, var))).collect();
    Ok(structure.bdds.literals(&literals)?)
}

pub(crate) fn contains(structure: &Structure, set: &Bdd, point: &[u64]) -> Result<bool> {
    let diagram = structure.bdds.export(&[set])?;
    Ok(diagram.evaluate(diagram.roots[0], |var| structure.variables.bit(point, var)))
}

/// The value of a word at a point.
pub(crate) fn value_at(structure: &Structure, word: &Word, point: &[u64]) -> Result<i64> {
    let bits = word.bits().iter().map(|bit| contains(structure, bit, point));
    let bits = bits.collect::<Result<Vec<_>>>()?;
    Ok((0..64).fold(0, |value, at| value | i64::from(bits[at.min(bits.len() - 1)]) << at))
}

/// The points of a layer at which these slots have these values.
pub(crate) fn having(
    structure: &mut Structure,
    layer: usize,
    values: impl IntoIterator<Item = (SlotId, i64)>,
) -> Result<Bdd> {
    let mut each = Vec::new();
    for (slot, value) in values {
        let word = structure.slot(layer, slot);
        each.push(word.equals(&mut structure.bdds, &Word::constant(value.into()))?);
    }
    Ok(structure.bdds.all(each)?)
}

/// The values of `cells` in an assignment drawn uniformly from a set that is not empty, and
/// depends on no others. The draw depends on neither the engine nor the variable order.
pub(crate) fn draw(
    structure: &mut Structure,
    set: &Bdd,
    cells: &[usize],
    rng: &mut Rng,
) -> Result<Vec<u64>> {
    let rank = rng.below(&size(structure, set, cells)?);
    ranked(structure, set, cells, rank)
}

/// How many assignments to `cells` a set has, which depends on no others.
pub(crate) fn size(structure: &Structure, set: &Bdd, cells: &[usize]) -> Result<BigUint> {
    let vars = structure.variables.vars_of(cells.iter().copied());
    Ok(structure.bdds.export(&[set])?.count(vars.len()))
}

/// The one of those assignments that has `rank` before it, in the order of a dictionary.
pub(crate) fn ranked(
    structure: &mut Structure,
    set: &Bdd,
    cells: &[usize],
    mut rank: BigUint,
) -> Result<Vec<u64>> {
    let Structure { variables, bdds, .. } = structure;
    let (mut set, mut left) = (set.clone(), variables.vars_of(cells.iter().copied()).len());
    let mut values = vec![0; cells.len()];
    for (value, &cell) in values.iter_mut().zip(cells) {
        for var in variables.vars(cell).rev() {
            let literal = bdds.var(var)?;
            left -= 1;
            let clear = bdds.and_exists(&set, &!&literal, &[var])?;
            let below = bdds.export(&[&clear])?.count(left);
            let is_set = rank >= below;
            set = if is_set { bdds.and_exists(&set, &literal, &[var])? } else { clear };
            rank -= if is_set { below } else { BigUint::ZERO };
            *value = *value << 1 | u64::from(is_set);
        }
    }
    Ok(values)
}

/// How many distinct states the points of a layer have, leaving out internal slots.
pub(crate) fn count_states(structure: &mut Structure, layer: usize) -> Result<BigUint> {
    let set = structure.set(layer);
    let (encoding, mut space) = structure.parts();
    let states = encoding.states(&mut space, layer, &set)?;
    let declared: Vec<_> = space.instance.layout.declared_slots().collect();
    let internal = space.variables.vars_outside(&declared).into_iter();
    let internal: Vec<_> = internal.flat_map(|var| [var, primed(var)]).collect();
    let states = space.bdds.exists(&states, &internal)?;
    Ok(space.bdds.export(&[&states])?.count(space.variables.vars_of(declared).len()))
}

/// What an agent has observed by a layer, the oldest first, and the observations that it has at
/// the layer's points in each of two sets.
pub(crate) fn as_observed(
    structure: &mut Structure,
    agent: AgentId,
    layer: usize,
    mut sets: [Bdd; 2],
) -> Result<(Vec<Seen>, [Bdd; 2])> {
    for set in &mut sets {
        *set = structure.bdds.and(set, &structure.set(layer))?;
    }
    let (encoding, mut space) = structure.parts();
    encoding.observations(&mut space, agent, layer, sets)
}
