//! What agents keep of their past, where they recall everything and the system never ends.

use super::{AgentId, SlotId};

/// A finite machine that reads what some agents observe between them, and that they can consult.
#[derive(Clone, Debug)]
pub struct Memory {
    /// The agents, in order.
    pub agents: Vec<AgentId>,
    /// The internal slot that holds its state. It starts at 0.
    pub slot: SlotId,
    /// For each state, the next.
    pub moves: Vec<Table>,
}

/// A state of a [`Memory`], by what is observed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Table {
    /// This one, whatever is observed.
    State(usize),
    /// The first arm whose bound the slot's value does not exceed, or else the other table.
    Split(SlotId, Vec<(i64, Table)>, Box<Table>),
}
