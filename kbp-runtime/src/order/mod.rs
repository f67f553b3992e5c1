//! Variable orders, worked out from how the parts of a system interact.
//!
//! No single rule wins, so there are a few candidates, and synthesis races them.

mod affinity;
mod arrange;
mod blocks;

use kbp_model::instance::Instance;
use kbp_model::layout::{Interval, SlotId};

use self::affinity::Affinities;

/// Scalars with at least this many bits are interleaved with those that they are computed with.
const WIDE_BITS: usize = 6;
/// An initial state with fewer free bits is cheap wherever it stands.
const FREE_BITS: usize = 5;
/// Choices in place cost more with each tick, and choices apart with each choice. So the latter are
/// tried first where there are more than so many ticks for each bit that a tick chooses.
const TICKS_PER_CHOICE_BIT: usize = 4;
/// Outcomes with more bits than this lost to choices on every system measured.
const OUTCOME_BITS_PER_CHOICE_BIT: usize = 2;

/// A scalar that has BDD variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    Slot(SlotId),
    Unknown(usize),
}

impl Unit {
    pub fn range(self, instance: &Instance) -> Interval {
        match self {
            Self::Slot(slot) => instance.layout.slots[slot].range,
            Self::Unknown(unknown) => instance.graph.unknowns[unknown].range,
        }
    }
}

/// Under recall, what sets of points say about the environment's part in each tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Basis {
    /// Its choices. This is best where a few of them move much of the state.
    Choices,
    /// The values that come of them. This is best where many choices come to the same.
    Outcomes,
}

/// Under recall, where the choices of different ticks go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ticks {
    /// Each choice has all its ticks together, at its own place.
    InPlace,
    /// Each tick has all its choices together, below the initial state.
    Apart,
    /// The same, but above the initial state. This is best where choices pick among its parts.
    Above,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    /// From the top down. The units of one group have their bits interleaved.
    pub groups: Vec<Vec<Unit>>,
    pub ticks: Ticks,
    pub basis: Basis,
}

impl Order {
    /// Whether the two differ at most in how the scalars are arranged.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.ticks, self.basis) == (other.ticks, other.basis)
    }
}

/// Under recall, the slots that the environment's choices bear on, in order; or none, if they have
/// so many more bits than the choices that [`Basis::Outcomes`] is not worth trying.
pub(crate) fn outcomes(instance: &Instance) -> Vec<SlotId> {
    let graph = &instance.graph;
    let chosen = instance.transition.assignments.iter().filter(|pair| graph[pair.1].chosen);
    let mut slots: Vec<_> = chosen.map(|pair| pair.0).collect();
    slots.sort_unstable();
    let choices = (0..graph.unknowns.len()).filter(|&unknown| graph.chooser(unknown).is_none());
    let choice_bits: usize = choices.map(|unknown| graph.unknowns[unknown].range.bits()).sum();
    let bits: usize = slots.iter().map(|&slot| instance.layout.slots[slot].range.bits()).sum();
    let is_worthwhile =
        instance.keeps_history() && bits <= OUTCOME_BITS_PER_CHOICE_BIT * choice_bits;
    if is_worthwhile { slots } else { Vec::new() }
}

/// The orders worth trying, the most promising first.
pub(crate) fn candidates(instance: &Instance) -> Vec<Order> {
    let affinities = Affinities::of(instance);
    let has_ticks = instance.keeps_history() && !instance.graph.unknowns.is_empty();
    let unset = instance.layout.slots.iter().filter(|slot| slot.start.is_none());
    let mut ticks = match unset.map(|slot| slot.range.bits()).sum() {
        _ if !has_ticks => vec![Ticks::InPlace],
        0..FREE_BITS => vec![Ticks::InPlace, Ticks::Apart],
        _ => vec![Ticks::InPlace, Ticks::Apart, Ticks::Above],
    };
    let choice_bits: usize = instance.graph.unknowns.iter().map(|it| it.range.bits()).sum();
    if has_ticks && instance.end > Some(TICKS_PER_CHOICE_BIT * choice_bits) {
        ticks.swap(0, 1);
    }
    let bases: &[Basis] = if outcomes(instance).is_empty() {
        &[Basis::Choices]
    } else {
        &[Basis::Outcomes, Basis::Choices]
    };
    let forward = affinities.arranged(WIDE_BITS);
    let backward = forward.iter().rev().cloned().collect();
    let mut rows = Vec::from_iter(blocks::by_agent(instance, &affinities, forward.clone()));
    rows.extend([forward, backward]);
    // Each rival thins out the others' shares of the race.
    let mut known: Vec<_> = rows.iter().map(Vec::len).collect();
    rows.truncate(if has_ticks { 1 } else { 3 });
    for row in [2, usize::MAX].map(|wide_bits| affinities.arranged(wide_bits)) {
        if !known.contains(&row.len()) {
            known.push(row.len());
            rows.push(row);
        }
    }
    let mut orders = Vec::new();
    for (at, groups) in rows.into_iter().enumerate() {
        let ticks = ticks.iter().filter(|&&ticks| at == 0 || ticks != Ticks::Above);
        for &basis in bases {
            for &ticks in ticks.clone() {
                let order = Order { groups: groups.clone(), ticks, basis };
                if !orders.contains(&order) {
                    orders.push(order);
                }
            }
        }
    }
    orders
}
