//! Variable orders, worked out from how the parts of a system interact.
//!
//! No single rule wins, so there are a few candidates, and synthesis races them.

mod affinity;
mod arrange;

use kbp_model::instance::Instance;
use kbp_model::layout::SlotId;
use kbp_model::tree::View;

use self::affinity::Affinities;

/// Scalars with at least this many bits are interleaved with those that they are computed with.
const WIDE_BITS: usize = 6;

/// A scalar that has BDD variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    Slot(SlotId),
    Unknown(usize),
}

/// Under recall, where the choices of different ticks go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ticks {
    /// Each choice has all its ticks together, at its own place.
    InPlace,
    /// Each tick has all its choices together, below the initial state.
    Apart,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Order {
    /// From the top down. The units of one group have their bits interleaved.
    pub groups: Vec<Vec<Unit>>,
    pub ticks: Ticks,
}

/// The orders worth trying, the most promising first.
pub(crate) fn candidates(instance: &Instance) -> Vec<Order> {
    let affinities = Affinities::of(instance);
    let has_ticks = instance.view == View::Recall && !instance.graph.unknowns.is_empty();
    let ticks: &[Ticks] =
        if has_ticks { &[Ticks::InPlace, Ticks::Apart] } else { &[Ticks::InPlace] };
    let mut orders = Vec::new();
    for wide_bits in [WIDE_BITS, 2, usize::MAX] {
        let forward = affinities.arranged(wide_bits);
        let backward = forward.iter().rev().cloned().collect();
        for groups in
            [forward, backward].into_iter().take(if wide_bits == WIDE_BITS { 2 } else { 1 })
        {
            for &ticks in ticks {
                let order = Order { groups: groups.clone(), ticks };
                if !orders.contains(&order) {
                    orders.push(order);
                }
            }
        }
    }
    orders
}
