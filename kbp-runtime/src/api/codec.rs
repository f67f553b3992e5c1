//! What generated code needs. It changes together with the macro, and is no stable interface.

use std::ops::Range;
use std::sync::Arc;

use kbp_model::layout::{AgentId, Layout};
use kbp_model::limits::STATE_BITS;
use kbp_model::source::Source;

pub use super::pins::{Pins, Raw};
use super::{Agent, Error, Implementation, Model, Protocol, System};

/// The model of the system called `name` in `text`, whose first line has this number in `file`.
pub fn model<S: System>(
    file: &str,
    first_line: usize,
    text: &str,
    name: &str,
    params: &[(&str, i64)],
) -> Model<S> {
    let source = Source { name: file.into(), text: text.into(), first_line };
    Model::embedded(
        source,
        name,
        params.iter().map(|&(name, value)| (name.into(), value)).collect(),
    )
}

/// One agent of the protocol at this position in the system.
pub fn agent<P: Protocol>(
    implementation: &Implementation<P::System>,
    protocol: usize,
    index: usize,
) -> Result<Agent<P>, Error> {
    let layout = &implementation.session.instance.layout;
    let agent = super::pins::member(layout, protocol, index)?;
    Ok(Agent::new(&implementation.session, agent))
}

/// An array from the caller. One element past the longest array shows that it is too long.
pub fn array<T>(elements: impl IntoIterator<Item = T>, raw: impl Fn(T) -> Raw) -> Raw {
    Raw::Array(elements.into_iter().take(STATE_BITS + 1).map(raw).collect())
}

/// A value for each of these agents.
#[inline]
pub fn each<T>(agents: Range<AgentId>, read: impl Fn(AgentId) -> T) -> Vec<T> {
    agents.map(read).collect()
}

/// The Rust type of a variable, of a field of an observation, or of a payload.
pub trait Data: Sized {
    /// The value with these lengths whose scalars start at `first`; `cell` gives each, if seen.
    fn read(dims: &[usize], first: usize, cell: &impl Fn(usize) -> Option<i64>) -> Self;
    /// The same value without its type.
    fn raw(&self) -> Raw;
}

impl Data for bool {
    #[inline]
    fn read(_: &[usize], first: usize, cell: &impl Fn(usize) -> Option<i64>) -> Self {
        cell(first).is_some_and(|value| value != 0)
    }

    fn raw(&self) -> Raw {
        Raw::Scalar((*self).into())
    }
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Data for $ty {
            #[inline]
            fn read(_: &[usize], first: usize, cell: &impl Fn(usize) -> Option<i64>) -> Self {
                cell(first).unwrap_or(0) as Self
            }

            fn raw(&self) -> Raw {
                Raw::Scalar(*self as i128)
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 usize i8 i16 i32 i64);

impl<T: Data> Data for Option<T> {
    fn read(dims: &[usize], first: usize, cell: &impl Fn(usize) -> Option<i64>) -> Self {
        cell(first).map(|_| T::read(dims, first, cell))
    }

    fn raw(&self) -> Raw {
        self.as_ref().map_or(Raw::Unseen, T::raw)
    }
}

impl<T: Data> Data for Vec<T> {
    #[inline]
    fn read(dims: &[usize], first: usize, cell: &impl Fn(usize) -> Option<i64>) -> Self {
        let stride: usize = dims[1..].iter().product();
        (0..dims[0]).map(|at| T::read(&dims[1..], first + at * stride, cell)).collect()
    }

    fn raw(&self) -> Raw {
        Raw::Array(self.iter().map(T::raw).collect())
    }
}

/// One state.
pub struct StateReader<'a> {
    pub(crate) layout: &'a Arc<Layout>,
    pub(crate) cells: &'a [i64],
}

impl StateReader<'_> {
    /// The environment's variable at this position.
    #[inline]
    pub fn variable<T: Data>(&self, position: usize) -> T {
        let variable = &self.layout.variables[position];
        T::read(&variable.dims, variable.slots.start, &|slot| Some(self.cells[slot]))
    }

    /// An agent's variable at this position in its protocol.
    #[inline]
    pub fn own<T: Data>(&self, agent: AgentId, position: usize) -> T {
        self.variable(self.layout.agents[agent].variables.start + position)
    }

    /// The agents of the protocol at this position.
    #[inline]
    pub fn agents(&self, protocol: usize) -> Range<AgentId> {
        self.layout.families[protocol].clone()
    }
}

/// The actions of one tick.
pub struct ActionReader<'a> {
    pub(crate) layout: &'a Arc<Layout>,
    /// A row of `width` integers for each agent.
    pub(crate) cells: &'a [i64],
    pub(crate) width: usize,
}

impl<'a> ActionReader<'a> {
    pub(crate) fn new(layout: &'a Arc<Layout>, cells: &'a [i64]) -> Self {
        Self { layout, cells, width: cells.len() / layout.agents.len().max(1) }
    }

    /// The position of an agent's action in its protocol, if it takes one.
    #[inline]
    pub fn action(&self, agent: AgentId) -> Option<usize> {
        usize::try_from(self.cells.get(agent * self.width)? - 1).ok()
    }

    /// One scalar of that action's payload.
    #[inline]
    pub fn payload<T: Data>(&self, agent: AgentId, position: usize) -> T {
        T::read(&[], agent * self.width + 1 + position, &|at| Some(self.cells[at]))
    }

    /// The agents of the protocol at this position.
    #[inline]
    pub fn agents(&self, protocol: usize) -> Range<AgentId> {
        self.layout.families[protocol].clone()
    }
}

/// What one agent sees of a state.
pub struct InputReader<'a> {
    pub(crate) state: StateReader<'a>,
    pub(crate) agent: AgentId,
}

impl InputReader<'_> {
    /// The field at this position in `inputs_of`.
    pub fn input<T: Data>(&self, position: usize) -> T {
        let agent = &self.state.layout.agents[self.agent];
        let input = &agent.inputs[position];
        T::read(&input.dims, input.slots.start, &|slot| {
            agent.may_use(slot).then(|| self.state.cells[slot])
        })
    }
}
