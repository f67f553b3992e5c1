//! The initial states, found by choosing each slot's value when an `init` first reads it.

use super::expression::{Context, Stop};
use super::findings::{FaultKind, Findings};
use super::model::Model;
use super::points::Obstacle;
use super::scope::{Closure, Scope};
use super::value::Value;

/// The `init`s have no order: a fault in one counts unless another rules the state out.
pub fn initial_states(model: &Model, max_points: usize) -> Result<Vec<Vec<Value>>, Obstacle> {
    if model.has_bad_start {
        return Err(Obstacle::fault(0, FaultKind::ValueOutsideType.into()));
    }
    let mut inits: Vec<_> =
        model.system.environment.inits.iter().map(|init| Scope::default().close(init)).collect();
    for agent in &model.agents {
        inits.extend(agent.protocol.inits.iter().map(|init| agent.scope.close(init)));
    }
    let mut search = Search {
        model,
        max_points,
        state: model.slots.iter().map(|slot| slot.start.clone()).collect(),
        found: Vec::new(),
        faults: Findings::NONE,
    };
    search.satisfy(&inits, Findings::NONE)?;
    if search.faults.is_faulty() {
        Err(Obstacle::fault(0, search.faults))
    } else {
        Ok(search.found)
    }
}

struct Search<'m, 'a> {
    model: &'m Model<'a>,
    max_points: usize,
    state: Vec<Value>,
    found: Vec<Vec<Value>>,
    faults: Findings,
}

impl<'a> Search<'_, 'a> {
    /// `faults` are those of the earlier `init`s, in the states that are left.
    fn satisfy(&mut self, inits: &[Closure<'a>], faults: Findings) -> Result<(), Obstacle> {
        let Some((init, rest)) = inits.split_first() else {
            if faults.is_faulty() {
                self.faults |= faults;
                return Ok(());
            }
            if let Some(slot) = self.state.iter().position(|value| *value == Value::Unset) {
                return self.branch(slot, inits, faults);
            }
            self.found.push(self.state.clone());
            return if self.found.len() > self.max_points {
                Err(Obstacle::TooLarge)
            } else {
                Ok(())
            };
        };
        match Context::new(self.model, &self.state, 0).test(init.expr, &init.scope) {
            Ok(true) => self.satisfy(rest, faults)?,
            Ok(false) => {}
            Err(Stop::Unset(slot)) => self.branch(slot, inits, faults)?,
            Err(Stop::Fault(more)) => self.satisfy(rest, faults | more)?,
            Err(Stop::Unlabelled(_) | Stop::Forgotten) => {
                panic!("an `init` speaks of other points")
            }
        }
        Ok(())
    }

    fn branch(
        &mut self,
        slot: usize,
        inits: &[Closure<'a>],
        faults: Findings,
    ) -> Result<(), Obstacle> {
        for value in self.model.slots[slot].ty.values() {
            self.state[slot] = value;
            self.satisfy(inits, faults)?;
        }
        self.state[slot] = Value::Unset;
        Ok(())
    }
}
