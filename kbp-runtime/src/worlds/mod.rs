//! Possible worlds, one by one: what an agent thinks possible, and pictures of who confuses which.

mod near;
mod picture;
mod possible;

use kbp_model::layout::{AgentId, Layout, SlotId};

pub use self::near::{Class, Neighbourhood};
pub(crate) use self::near::{neighbourhood, whole};
pub(crate) use self::picture::{MOST_WORLDS, dot};
pub(crate) use self::possible::{possible_states, possible_values};
use crate::concrete::{Point, Trace};
use crate::engine::Bdd;
use crate::error::{Failure, Result};
use crate::structure::{Structure, points};
use crate::traces;

/// One way that things may be. Points that differ only in what users do not see are one world.
#[derive(Clone, Debug)]
pub struct World {
    /// Under recall all states so far, and otherwise the present one.
    pub states: Vec<Vec<i64>>,
    /// A time at which a run has it.
    pub time: usize,
    /// How many doubts lead to it from the actual world, if there is one.
    pub distance: usize,
    point: Point,
}

impl World {
    /// The world of a run at a time.
    fn actual(structure: &mut Structure, trace: &Trace, time: usize) -> Result<Self> {
        let (Some(now), Some(point)) = (trace.fold(time), trace.point(&structure.plans, time))
        else {
            let last = trace.last_time();
            return Err(Failure::Refused(format!(
                "the run stops at time {last}, before time {time}"
            )));
        };
        structure.reach(structure.layer_at(time))?;
        let states = trace.states[structure.encoding().times_held(now)].to_vec();
        Ok(Self { states, time, distance: 0, point })
    }

    fn at(structure: &mut Structure, layer: usize, point: Point) -> Result<Self> {
        let states = traces::states_held(structure, layer, point.clone())?;
        Ok(Self { states, time: layer, distance: 0, point })
    }

    /// Its present state.
    pub fn present(&self) -> &[i64] {
        &self.states[self.states.len() - 1]
    }

    /// The values of some slots in each of its states.
    fn restricted(&self, slots: &[SlotId]) -> Vec<i64> {
        self.states.iter().flat_map(|state| slots.iter().map(|&slot| state[slot])).collect()
    }

    /// All that an agent goes by to tell it from others.
    fn seen_by(&self, layout: &Layout, agent: AgentId) -> Vec<i64> {
        self.restricted(&layout.agents[agent].observed)
    }

    /// The points of `among`, which lie in `layer`, that agree with it on these slots.
    fn agreeing(
        &self,
        structure: &mut Structure,
        layer: usize,
        slots: &[SlotId],
        among: &Bdd,
    ) -> Result<Bdd> {
        let mut set = among.clone();
        for (then, state) in structure.encoding().times_held(layer).zip(&self.states) {
            let same = points::having(structure, then, slots.iter().map(|&at| (at, state[at])))?;
            set = structure.bdds.and(&set, &same)?;
        }
        Ok(set)
    }

    /// A run to it, as near as may be to another.
    pub(crate) fn run(&self, structure: &mut Structure, like: &Trace) -> Result<Trace> {
        let points = traces::history(structure, self.time, self.point.clone(), Some(like))?;
        traces::trace(structure, &points)
    }
}
