//! One endless run can be written with its cycle starting later, or gone round several times.
//!
//! Users see the tightest form. Reading knowledge off a run takes one that repeats with the layers.

use kbp_model::instance::Instance;

use crate::concrete::{Cycle, Trace};
use crate::structure::Structure;

/// The earliest and shortest cycle of the sequence that has these rows, and then repeats those
/// from `start` on.
pub(super) fn tightest<T: PartialEq>(rows: &[T], mut start: usize) -> Cycle {
    let cycle = &rows[start..];
    let repeats = |&period: &usize| cycle.chunks(period).all(|round| *round == cycle[..period]);
    let period = (1..cycle.len()).find(repeats).unwrap_or(cycle.len());
    while start > 0 && rows[start - 1] == rows[start - 1 + period] {
        start -= 1;
    }
    Cycle { start, period }
}

/// The same run with its cycle placed so, which must be true of it.
fn rewound(trace: &Trace, Cycle { start, period }: Cycle) -> Trace {
    Trace { cycle_start: Some(start), ..trace.until(start + period) }
}

fn own_cycle(trace: &Trace, instance: &Instance) -> Option<Cycle> {
    let row = |at: usize| {
        (&trace.states[at], &trace.actions[at], &trace.choices[at], instance.steps_at(at))
    };
    let start = trace.cycle_start?;
    Some(tightest(&(0..trace.last_time()).map(row).collect::<Vec<_>>(), start))
}

/// The same run with only the slots that this instance has.
pub(crate) fn projected(trace: &Trace, instance: &Instance) -> Trace {
    let mut trace = trace.clone();
    trace.states.iter_mut().for_each(|state| state.truncate(instance.layout.slots.len()));
    trace
}

/// The same run in as few rows as can be, of which one is for time `shown`.
pub(crate) fn tightened(trace: &Trace, instance: &Instance, shown: usize) -> Trace {
    let Some(Cycle { start, period }) = own_cycle(trace, instance) else { return trace.clone() };
    rewound(trace, Cycle { start: start.max((shown + 1).saturating_sub(period)), period })
}

/// The same run in as few rows as can be, where times that are folded together have one layer.
pub(crate) fn aligned(structure: &Structure, trace: &Trace) -> Trace {
    let (Some(own), Some(layers)) = (own_cycle(trace, &structure.instance), structure.cycle) else {
        return trace.clone();
    };
    let mut period = own.period;
    while !period.is_multiple_of(layers.period) {
        period += own.period;
    }
    rewound(trace, Cycle { start: own.start.max(layers.start), period })
}

#[cfg(test)]
mod tests {
    use super::{Cycle, tightest};

    #[test]
    fn a_cycle_is_rolled_back_and_gone_round_once() {
        assert_eq!(tightest(&[7, 2, 1, 2, 1, 2, 1], 3), Cycle { start: 1, period: 2 });
        assert_eq!(tightest(&[0, 0, 0], 2), Cycle { start: 0, period: 1 });
        assert_eq!(tightest(&[1, 2, 1], 0), Cycle { start: 0, period: 3 });
    }
}
