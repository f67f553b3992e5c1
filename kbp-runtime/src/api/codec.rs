//! What generated code needs. It changes together with the macro, and is no stable interface.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use kbp_model::layout::{AgentId, Layout};
use kbp_model::source::Source;

pub use super::data::{Cells, Data, Fields, array, record, variant};
pub use super::pins::Pins;
use super::untyped::{Value, Variables};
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

/// A value for each of these agents.
#[inline]
pub fn each<T>(agents: Range<AgentId>, read: impl Fn(AgentId) -> T) -> Vec<T> {
    agents.map(read).collect()
}

/// Variables by name, gathered to be shown.
#[derive(Default)]
pub struct Listing(Vec<(String, Value)>);

impl Listing {
    /// Adds a variable of the environment.
    #[must_use]
    pub fn variable(mut self, name: &str, value: Value) -> Self {
        self.0.push((name.into(), value));
        self
    }

    /// Adds those of an agent, which have these names.
    #[must_use]
    pub fn agent(mut self, name: &str, variables: &[&str], agent: &impl Protocol) -> Self {
        let names = variables.iter().map(|variable| format!("{name}.{variable}"));
        self.0.extend(names.zip(agent.__write()));
        self
    }

    /// Adds those of each member of a family.
    #[must_use]
    pub fn family(self, name: &str, variables: &[&str], agents: &[impl Protocol]) -> Self {
        let add =
            |all: Self, (index, agent)| all.agent(&format!("{name}[{index}]"), variables, agent);
        agents.iter().enumerate().fold(self, add)
    }

    /// Writes them as [`Variables`] does.
    pub fn show(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&Variables(self.0), f)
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
        T::read(Cells::new(&variable.ty, &self.cells[variable.slots.start..]))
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

    /// The payload of an agent's action, which is at this position.
    #[inline]
    pub fn payload(&self, agent: AgentId, action: usize) -> Fields<'a> {
        let types = &self.layout.agents[agent].payloads[action];
        Fields::new(types, &self.cells[agent * self.width + 1..])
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
        let values: Vec<_> = input.slots().into_iter().map(|slot| self.state.cells[slot]).collect();
        T::read(Cells { ty: &input.ty, values: &values, gaps: &input.gaps(agent) })
    }
}
