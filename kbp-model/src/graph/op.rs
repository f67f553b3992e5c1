//! The operations of the graph, and what the plain ones compute.

use crate::layout::{AgentId, Interval, SlotId};
use crate::tree::Extreme;

/// What a node computes from its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A constant.
    Const(i64),
    /// A scalar of the current state.
    Slot(SlotId),
    /// The current time.
    Time,
    /// An agent's action in this tick: 0 for none, else one more than its position.
    Action(AgentId),
    /// One scalar of an action's payload, by agent, action and position.
    Payload(AgentId, usize, usize),
    /// A value that is being tried for an unknown.
    Candidate(usize),
    /// Makes a choice: fixes its candidates so that the argument holds.
    Choose(usize),
    /// The value that the argument, an [`Op::Choose`], gave to an unknown.
    Chosen(usize),
    /// Whether any candidates of this choice make the argument hold.
    Satisfiable(usize),
    /// A value that is held fixed while a system is unrolled. No formula of an instance has one.
    Held(usize),
    /// Boolean negation.
    Not,
    /// Whether all arguments hold.
    And,
    /// Whether some argument holds.
    Or,
    /// The second argument if the first holds, else the third.
    Ite,
    /// Whether the two arguments are equal.
    Eq,
    /// Whether the first argument is less than the second.
    Less,
    /// The sum of all arguments.
    Sum,
    /// Arithmetic negation.
    Negate,
    /// The product of two arguments.
    Mul,
    /// The quotient, rounded toward zero; 0 for a divisor of 0, which is a fault if reached.
    Div,
    /// The remainder that goes with [`Op::Div`]; 0 for a divisor of 0.
    Rem,
    /// The lesser or the greater of two arguments.
    Extreme(Extreme),
    /// The argument, which lies in this interval on every run that has not faulted.
    Within(Interval),
    /// Whether these agents, pooling their views, consider the argument possible.
    Possible(Box<[AgentId]>),
    /// Whether the agent knows the argument's value.
    KnowsValue(AgentId),
    /// Common belief in the first argument; the others say which of these agents are members.
    Common(Box<[AgentId]>),
    /// The argument, so many ticks later.
    Next(usize),
    /// Whether the argument holds at some time from now to the end.
    Eventually,
    /// Whether the second argument holds at some time from now to the end, and the first at every
    /// time before that.
    Until,
    /// Whether the argument holds on some run that is the same as this one up to now.
    Can,
    /// Something that the run so far has left behind.
    Past(Register),
}

/// What the past operators are made of: a value that each tick hands on to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Register {
    /// The argument's value one tick ago, and this value at time 0. The argument may speak of
    /// that tick's actions.
    Delayed(i64),
    /// The argument's value at time 0. At time 0 itself it is the low end of the range.
    First,
    /// Whether `since` held of the two arguments one tick ago; false at time 0.
    Since,
}

impl Op {
    /// Whether the operation looks at other runs. [`Self::Can`] is what an agent who has seen
    /// everything considers possible.
    pub fn is_knowledge(&self) -> bool {
        matches!(self, Self::Possible(_) | Self::KnowsValue(_) | Self::Common(_) | Self::Can)
    }

    /// Whether the operation looks at later times.
    pub fn is_temporal(&self) -> bool {
        matches!(self, Self::Next(_) | Self::Eventually | Self::Until)
    }

    /// The operation's value, given that of each argument, if it depends on nothing else.
    #[inline(always)]
    pub fn compute(&self, arity: usize, arg: impl Fn(usize) -> i64) -> Option<i64> {
        Some(match *self {
            Self::Const(value) => value,
            Self::Not => 1 - arg(0),
            Self::And => (0..arity).fold(1, |all, at| all & arg(at)),
            Self::Or => (0..arity).fold(0, |any, at| any | arg(at)),
            Self::Ite => arg(if arg(0) == 0 { 2 } else { 1 }),
            Self::Eq => (arg(0) == arg(1)).into(),
            Self::Less => (arg(0) < arg(1)).into(),
            // The total fits, though a partial sum may not.
            Self::Sum => (0..arity).fold(0, |sum: i64, at| sum.wrapping_add(arg(at))),
            Self::Negate => arg(0).wrapping_neg(),
            Self::Mul => arg(0).wrapping_mul(arg(1)),
            Self::Div => arg(0).checked_div(arg(1)).unwrap_or(0),
            Self::Rem => arg(0).checked_rem(arg(1)).unwrap_or(0),
            Self::Extreme(Extreme::Min) => arg(0).min(arg(1)),
            Self::Extreme(Extreme::Max) => arg(0).max(arg(1)),
            Self::Within(range) => arg(0).clamp(range.low, range.high),
            _ => return None,
        })
    }
}
