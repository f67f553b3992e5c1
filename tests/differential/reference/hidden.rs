//! What a state holds after its declared slots, which nobody observes or counts: each agent's
//! position, the last joint action, and a memory for each operator of the past that runs depend on.

use super::model::Model;
use super::program::Position;
use super::scope::Closure;
use super::value::Value;

#[derive(Clone, Default)]
pub struct Hidden<'a> {
    first_position: usize,
    arrival_slot: usize,
    /// The positions that have turned up, which states hold by number.
    positions: Vec<Position<'a>>,
    pub keeps_actions: bool,
    /// The operators that have turned out to need a memory.
    pub remembered: Vec<Closure<'a>>,
}

impl<'a> Hidden<'a> {
    pub fn of(model: &Model<'a>) -> Self {
        let first_position = model.slots.len();
        Self {
            first_position,
            arrival_slot: first_position + model.agents.len(),
            ..Self::default()
        }
    }

    pub fn start(&mut self, model: &Model<'a>) -> Vec<Value> {
        let past = vec![Value::Unset; 1 + self.remembered.len()];
        let agents = model.agents.iter();
        agents
            .map(|agent| self.numbered(model.start_of(agent, model.horizon)))
            .chain(past)
            .collect()
    }

    pub fn position(&self, state: &[Value], agent: usize) -> Position<'a> {
        self.positions[state[self.first_position + agent].int() as usize].clone()
    }

    /// The slot and the value that put an agent at a position.
    pub fn moved(&mut self, agent: usize, position: Position<'a>) -> (usize, Value) {
        (self.first_position + agent, self.numbered(position))
    }

    /// The number of the joint action that led to a state, if that is kept.
    pub fn arrival(&self, state: &[Value]) -> Option<usize> {
        let slot = &state[self.arrival_slot];
        (*slot != Value::Unset).then(|| slot.int() as usize)
    }

    pub fn memories<'s>(&self, state: &'s [Value]) -> &'s [Value] {
        &state[self.arrival_slot + 1..]
    }

    /// Gives a new state its past.
    pub fn arrive(&self, state: &mut Vec<Value>, action: usize, memories: &[Value]) {
        state.truncate(self.arrival_slot);
        state.push(if self.keeps_actions { Value::Int(action as i64) } else { Value::Unset });
        state.extend_from_slice(memories);
    }

    fn numbered(&mut self, position: Position<'a>) -> Value {
        let known = self.positions.iter().rposition(|known| *known == position);
        let number = known.unwrap_or(self.positions.len());
        self.positions.extend(known.is_none().then_some(position));
        Value::Int(number as i64)
    }
}
