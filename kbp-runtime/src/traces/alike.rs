//! The runs that look like a given one under recall, where a point is only a state.

use kbp_model::layout::AgentId;

use crate::concrete::{Point, Trace};
use crate::engine::Bdd;
use crate::error::Result;
use crate::structure::{Structure, points};

/// For each time up to one that the run reaches, the states of the runs on which these agents have
/// observed the same so far.
pub(crate) fn beliefs(
    structure: &mut Structure,
    agents: &[AgentId],
    trace: &Trace,
    last: usize,
) -> Result<Vec<Bdd>> {
    let (observed, mut all) = (structure.instance.layout.observed_by(agents), Vec::new());
    for time in 0..=last {
        structure.bdds.watch.check()?;
        let expected = match all.last() {
            Some(before) => structure.post(structure.layer_at(time - 1), before)?,
            None => structure.set(0),
        };
        let state = &trace.states[trace.fold(time).unwrap_or(0)];
        let seen = observed.iter().map(|&slot| (slot, state[slot]));
        let seen = points::having(structure, structure.layer_at(time), seen)?;
        all.push(structure.bdds.and(&expected, &seen)?);
    }
    Ok(all)
}

/// A point of each of some beliefs, which lead to `point` in the last and are near those of `like`.
pub(crate) fn through(
    structure: &mut Structure,
    beliefs: &[Bdd],
    point: Point,
    like: &Trace,
) -> Result<Vec<Point>> {
    let among = |_: &Structure, time: usize| beliefs[time].clone();
    super::history_among(structure, beliefs.len() - 1, point, Some(like), &among)
}
