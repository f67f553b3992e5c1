//! Systems that are read at run time, such as from a `.kbp` file. This module mirrors one that
//! `kbp!` generates, with names in place of fields.

use std::fmt;
use std::sync::Arc;

use kbp_model::layout::{Layout, Variable};
use kbp_model::source::Source;

use super::codec::{ActionReader, InputReader, Pins, StateReader};
use super::{Agent, Error, Implementation, Model};
pub use crate::value::Value;
use crate::value::commas;

/// The model of a system given as text: a `.kbp` file, or a Rust file with `kbp!` blocks. Messages
/// call the text `file_name`. Mistakes in it come back from [`Model::synthesize`].
pub fn model(file_name: &str, text: &str) -> Model<System> {
    Model::new(Source::new(file_name, text.strip_prefix('\u{feff}').unwrap_or(text)), None)
}

impl Model<System> {
    /// Chooses among several systems in the text.
    pub fn system(self, name: &str) -> Self {
        self.named(name)
    }

    /// Gives a param another value.
    pub fn param(mut self, name: &str, value: i64) -> Self {
        self.settings.params.push((name.into(), value));
        self
    }
}

/// A synthesized system that was read at run time.
#[derive(Clone, Debug)]
pub struct System(Implementation<Self>);

impl System {
    /// The names of the agents, such as `Child[0]`.
    pub fn agents(&self) -> impl Iterator<Item = &str> {
        self.0.session.instance.layout.agents.iter().map(|agent| agent.name.as_str())
    }

    /// The agent of this name, to run alone.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if there is none.
    pub fn agent(&self, name: &str) -> Result<Agent<Variables>, Error> {
        let id = super::worlds::agent_named(&self.0.session.instance.layout, name)?;
        Ok(Agent::new(&self.0.session, id))
    }
}

impl std::ops::Deref for System {
    type Target = Implementation<Self>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// Some variables by name, as declared: a state, an observation, or one agent's own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variables(pub(super) Vec<(String, Value)>);

impl Variables {
    /// Each variable with its value. In a state, an agent's are named like `Node[1].presumed`.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The value of the variable of this name.
    #[must_use]
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    /// The same, to change it.
    pub fn get_mut(&mut self, name: &str) -> Option<&mut Value> {
        self.0.iter_mut().find(|entry| entry.0 == name).map(|entry| &mut entry.1)
    }

    fn values(&self) -> Vec<Value> {
        self.iter().map(|entry| entry.1.clone()).collect()
    }

    fn pins(&self) -> Pins {
        self.iter().fold(Pins::default(), |pins, (name, value)| pins.named(name, value.clone()))
    }
}

/// Such as `open = true, Node[0].vote = Vote::Yes`.
impl fmt::Display for Variables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&commas(self.iter().map(|(name, value)| format!("{name} = {value}"))))
    }
}

/// An action with its payload. It prints like `Send(3)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Action {
    /// The action's name.
    pub name: String,
    /// Its payload.
    pub payload: Vec<Value>,
}

impl Action {
    /// The action of this name, with no payload yet.
    #[must_use]
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), payload: Vec::new() }
    }

    /// The same with one more value in its payload.
    #[must_use]
    pub fn with(mut self, value: impl Into<Value>) -> Self {
        self.payload.push(value.into());
        self
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)?;
        if self.payload.is_empty() { Ok(()) } else { write!(f, "({})", commas(&self.payload)) }
    }
}

/// What every agent does in one tick.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Actions(pub(super) Vec<(String, Action)>);

impl Actions {
    /// Each agent that acts, with its action.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Action)> {
        self.0.iter().map(|(agent, action)| (agent.as_str(), action))
    }

    /// The action of the agent of this name, if it takes one.
    #[must_use]
    pub fn get(&self, agent: &str) -> Option<&Action> {
        self.iter().find(|entry| entry.0 == agent).map(|entry| entry.1)
    }
}

/// Values for some variables, with the rest left to chance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Partial(Pins);

impl Partial {
    /// One that pins nothing.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Pins a place, such as `muddy`, `seen[1][0]`, `message.from` or `Node[2].presumed`.
    #[must_use]
    pub fn set(self, place: &str, value: impl Into<Value>) -> Self {
        Self(self.0.named(place, value.into()))
    }
}

/// Pins every variable of a state.
impl From<&Variables> for Partial {
    fn from(state: &Variables) -> Self {
        Self(state.pins())
    }
}

/// Pins every variable of a state.
impl From<Variables> for Partial {
    fn from(state: Variables) -> Self {
        Self(state.pins())
    }
}

fn whole(
    layout: &Arc<Layout>,
    variables: &[Variable],
    cells: &[i64],
    name: impl Fn(&Layout, &Variable) -> String,
) -> Variables {
    Variables(
        variables
            .iter()
            .map(|variable| (name(layout, variable), Value::of(variable, cells)))
            .collect(),
    )
}

impl super::System for System {
    type State = Variables;
    type Actions = Actions;
    type Partial = Partial;

    fn __wrap(implementation: Implementation<Self>) -> Self {
        Self(implementation)
    }

    fn __state(reader: &StateReader<'_>) -> Variables {
        whole(reader.layout, &reader.layout.variables, reader.cells, Layout::variable_name)
    }

    fn __actions(reader: &ActionReader<'_>) -> Actions {
        let agents = reader.layout.agents.iter().enumerate();
        Actions(
            agents
                .filter_map(|(id, agent)| {
                    Some((
                        agent.name.clone(),
                        <Variables as super::Protocol>::__action(reader, id)?,
                    ))
                })
                .collect(),
        )
    }

    fn __pins(partial: Partial) -> Pins {
        partial.0
    }

    fn __environment(state: &Variables) -> Pins {
        state.pins()
    }
}

impl super::Protocol for Variables {
    type System = System;
    type Observation = Self;
    type Action = Action;

    fn __read(reader: &StateReader<'_>, agent: usize) -> Self {
        let own = &reader.layout.variables[reader.layout.agents[agent].variables.clone()];
        whole(reader.layout, own, reader.cells, |_, variable| variable.name.clone())
    }

    fn __write(&self) -> Vec<Value> {
        self.values()
    }

    fn __action(reader: &ActionReader<'_>, agent: usize) -> Option<Action> {
        let (declared, action) = (&reader.layout.agents[agent], reader.action(agent)?);
        let mut fields = reader.payload(agent, action);
        let payload = declared.payloads[action].iter().map(|_| fields.read()).collect();
        Some(Action { name: declared.actions[action].0.clone(), payload })
    }

    fn __observation(reader: &InputReader<'_>) -> Self {
        let inputs = reader.state.layout.agents[reader.agent].inputs.iter().enumerate();
        Self(inputs.map(|(at, input)| (input.name.clone(), reader.input(at))).collect())
    }

    fn __inputs(observation: &Self) -> Vec<Value> {
        observation.values()
    }
}
