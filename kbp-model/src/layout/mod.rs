//! The variables and agents of an instance, and how a state is laid out as a row of scalars.

mod input;
mod memory;
mod ty;
mod values;

use std::ops::Range;

pub use self::input::Input;
pub use self::memory::{Memory, Table};
pub use self::ty::{Inward, Part, Scalar, Sort, Ty};
pub(crate) use self::values::filled;
use crate::tree::{Expr, ExprKind, Name};

/// A position in the row of scalars that is a state.
pub type SlotId = usize;
/// A position in [`Layout::agents`].
pub type AgentId = usize;

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    /// The least value.
    pub low: i64,
    /// The greatest value.
    pub high: i64,
}

impl Interval {
    /// False and true.
    pub const BOOL: Self = Self { low: 0, high: 1 };

    /// Whether `value` is one of the integers.
    pub fn contains(self, value: i64) -> bool {
        self.low <= value && value <= self.high
    }

    /// How many integers there are.
    pub fn count(self) -> u128 {
        (i128::from(self.high) - i128::from(self.low) + 1).max(0).unsigned_abs()
    }

    /// How many bits tell the integers apart.
    pub fn bits(self) -> usize {
        (u64::BITS - self.high.abs_diff(self.low).leading_zeros()) as usize
    }

    /// The least interval that holds both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl std::fmt::Display for Interval {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}..={}", self.low, self.high)
    }
}

/// A declared variable; a protocol's has one of these for each agent.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name as declared.
    pub name: String,
    /// The agent that it belongs to, if not to the environment.
    pub owner: Option<AgentId>,
    /// Its type.
    pub ty: Ty,
    /// The lengths of the arrays at the top of its type, outermost first.
    pub dims: Vec<usize>,
    /// The type of its first cell: that of all of them, if it is a scalar or an array of scalars.
    pub scalar: Scalar,
    /// The cells of its value.
    pub slots: Range<SlotId>,
}

impl Variable {
    /// A variable whose cells start at the slot `first`.
    pub fn new(name: &str, owner: Option<AgentId>, ty: Ty, first: SlotId) -> Self {
        let (dims, element) = ty.dims();
        let scalar = if element.width() == 0 { Scalar::BOOL } else { element.scalar_at(0) };
        Self { name: name.into(), owner, dims, scalar, slots: first..first + ty.width(), ty }
    }

    /// The indexes that lead to one of its elements.
    pub fn indexes(&self, slot: SlotId) -> Vec<usize> {
        indexes(&self.dims, slot - self.slots.start)
    }
}

fn indexes(dims: &[usize], mut rest: usize) -> Vec<usize> {
    let mut indexes = vec![0; dims.len()];
    for (index, length) in indexes.iter_mut().zip(dims).rev() {
        (*index, rest) = (rest % length, rest / length);
    }
    indexes
}

/// Such as `seen[1][0]`: the scalar at this position in an array with these lengths.
pub fn element_name(array: String, dims: &[usize], position: usize) -> String {
    indexes(dims, position).into_iter().fold(array, |name, index| format!("{name}[{index}]"))
}

/// One scalar of the state.
#[derive(Clone, Debug)]
pub struct Slot {
    /// The position of its variable in [`Layout::variables`], counting on through
    /// [`Layout::internal`].
    pub variable: usize,
    /// How its values are read.
    pub sort: Sort,
    /// Its values.
    pub range: Interval,
    /// Its declared start value.
    pub start: Option<i64>,
}

impl Slot {
    /// Its type.
    pub fn scalar(&self) -> Scalar {
        Scalar { sort: self.sort.clone(), range: self.range }
    }
}

/// A single agent, or one member of a family.
#[derive(Clone, Debug, Default)]
pub struct Agent {
    /// Such as `Robot` or `Child[2]`.
    pub name: String,
    /// The position of its protocol in the system.
    pub protocol: usize,
    /// Its number in its family, and otherwise 0.
    pub index: usize,
    /// Its own variables, as positions in [`Layout::variables`].
    pub variables: Range<usize>,
    /// The slots that its knowledge rests on, in order.
    pub observed: Vec<SlotId>,
    /// The slots that its code may use, in order: also what it reads, and its hidden variables.
    pub usable: Vec<SlotId>,
    /// The fields of its observation.
    pub inputs: Vec<Input>,
    /// The name of each of its actions, and the cells of its payload, one value after the other.
    pub actions: Vec<(String, Vec<Scalar>)>,
    /// The types of the values in the payload of each of its actions.
    pub payloads: Vec<Vec<Ty>>,
    /// The internal slot that says where it stands in its program, unless the time alone does.
    /// It starts at 0, and has its greatest value once the agent is through.
    pub position: Option<SlotId>,
}

impl Agent {
    /// Whether the agent's code may use this slot.
    pub fn may_use(&self, slot: SlotId) -> bool {
        self.usable.binary_search(&slot).is_ok()
    }

    /// How many integers hold one of its actions: a tag, then room for the longest payload.
    pub fn action_width(&self) -> usize {
        1 + self.actions.iter().map(|(_, payload)| payload.len()).max().unwrap_or(0)
    }

    /// The action that these integers hold, such as `Send(3)`.
    pub fn show_action(&self, cells: &[i64]) -> Option<String> {
        let action = usize::try_from(cells[0] - 1).ok()?;
        let (name, payload) = (&self.actions[action].0, Part::in_a_row(&self.payloads[action], 1));
        let values: Vec<_> = payload.iter().map(|part| part.ty.show(part.of(cells))).collect();
        Some(if values.is_empty() {
            name.clone()
        } else {
            format!("{name}({})", values.join(", "))
        })
    }
}

/// The variables and agents of an instance.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The environment's variables as declared, then each agent's.
    pub variables: Vec<Variable>,
    /// Scalars that the system does not declare, such as an agent's position in its program. No
    /// agent observes them, and users neither see nor count them.
    pub internal: Vec<Variable>,
    /// The enums as declared, then the structs.
    pub types: Vec<Ty>,
    /// The scalars of all variables: the declared ones, and then the internal ones.
    pub slots: Vec<Slot>,
    /// The agents, protocol by protocol.
    pub agents: Vec<Agent>,
    /// The agents of each protocol.
    pub families: Vec<Range<AgentId>>,
    /// What stands for perfect recall in a system that never ends.
    pub memories: Vec<Memory>,
}

impl Layout {
    /// The declared slots that these agents observe between them, in order.
    pub fn observed_by(&self, agents: &[AgentId]) -> Vec<SlotId> {
        let observed = agents.iter().flat_map(|&agent| &self.agents[agent].observed);
        let mut slots: Vec<_> = observed.copied().collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// The memories that these agents can consult between them, in the order of their slots.
    pub fn memories_of(&self, agents: &[AgentId]) -> impl Iterator<Item = &Memory> {
        self.memories.iter().filter(|it| it.agents.iter().all(|agent| agents.contains(agent)))
    }

    /// The variable that a slot is part of.
    pub fn variable_of(&self, slot: SlotId) -> &Variable {
        let at = self.slots[slot].variable;
        self.variables.get(at).unwrap_or_else(|| &self.internal[at - self.variables.len()])
    }

    /// The slots of the declared variables, which are all that users see of a state.
    pub fn declared_slots(&self) -> Range<SlotId> {
        0..self.slots.len() - self.internal.len()
    }

    /// Adds an internal scalar, once all variables are declared.
    pub fn add_internal(
        &mut self,
        name: &str,
        owner: Option<AgentId>,
        range: Interval,
        start: Option<i64>,
    ) -> SlotId {
        let (slot, variable) = (self.slots.len(), self.variables.len() + self.internal.len());
        self.slots.push(Slot { variable, sort: Sort::Int, range, start });
        let ty = Ty::Scalar(Scalar { sort: Sort::Int, range });
        self.internal.push(Variable::new(name, owner, ty, slot));
        slot
    }

    /// Such as `muddy` or `Node[1].presumed`.
    pub fn variable_name(&self, variable: &Variable) -> String {
        match variable.owner {
            Some(agent) => format!("{}.{}", self.agents[agent].name, variable.name),
            None => variable.name.clone(),
        }
    }

    /// Such as `seen[1][0]`, `message.from` or `inbox.is_some()`.
    pub fn slot_name(&self, slot: SlotId) -> String {
        let variable = self.variable_of(slot);
        variable.ty.cell_name(self.variable_name(variable), slot - variable.slots.start)
    }

    /// The least place that holds a slot, such as `seen[1][0]`, `message.from` or `inbox`.
    pub fn place_name(&self, slot: SlotId) -> String {
        let variable = self.variable_of(slot);
        variable.ty.atom(self.variable_name(variable), slot - variable.slots.start).0
    }

    /// An expression for a slot, in the code of an agent that may use it. It never faults.
    pub fn slot_reader(&self, slot: SlotId) -> Expr {
        let variable = self.variable_of(slot);
        let whole = ExprKind::Name(Name::made(&variable.name)).into();
        variable.ty.reader(whole, slot - variable.slots.start)
    }

    /// The slots of an agent's own variables.
    pub fn own_slots(&self, agent: AgentId) -> Range<SlotId> {
        match &self.variables[self.agents[agent].variables.clone()] {
            [] => 0..0,
            own => own[0].slots.start..own[own.len() - 1].slots.end,
        }
    }
}
