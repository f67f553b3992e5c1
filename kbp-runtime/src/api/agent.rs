//! One agent, run alone.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kbp_model::layout::AgentId;

use super::codec::{ActionReader, InputReader, StateReader};
use super::pins::listed;
use super::session::Session;
use super::spread::{Values, seen_slots, spread};
use super::{Error, Protocol, System};
use crate::simulate::Lone;

/// One agent on its own: observations in, actions out. It sees nothing else, and can be sent to
/// another thread.
pub struct Agent<P> {
    session: Arc<Session>,
    id: AgentId,
    lone: Lone,
    protocol: PhantomData<fn() -> P>,
}

impl<P: Protocol> Agent<P> {
    pub(super) fn new(session: &Arc<Session>, id: AgentId) -> Self {
        Self {
            session: Arc::clone(session),
            id,
            lone: Lone::new(&session.instance, id),
            protocol: PhantomData,
        }
    }

    /// Uses this seed, in place of 0, for the agent's free choices. It then chooses as it does in a
    /// simulation with the same seed and no steering.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.lone.seed(seed);
        self
    }

    /// Makes it refuse an observation that no run shows it after those that it takes from now on,
    /// as it does anyway under recall. It knows no more than before, and acts the same. Each step
    /// then needs the BDD engine, and so is slower.
    #[must_use]
    pub fn remembering(mut self) -> Self {
        self.lone.remembers = true;
        self
    }

    /// Starts with these values of its own variables. Without this, those that have no start value
    /// are drawn at the first observation.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] for a value outside its type, or if the agent has already acted.
    pub fn starting_with(mut self, variables: &P) -> Result<Self, Error> {
        let layout = &self.session.instance.layout;
        let declared = &layout.variables[layout.agents[self.id].variables.clone()];
        let (given, mut values) = (variables.__write(), Values::new());
        if self.time() > 0 || given.len() != declared.len() {
            return Err(Error::argument(format!(
                "`{}` takes its own variables, before it first acts",
                self.name()
            )));
        }
        for (variable, value) in declared.iter().zip(given) {
            let name = layout.variable_name(variable);
            spread(&name, &variable.ty, variable.slots.start, &value, &mut values)?;
        }
        self.lone.assume(values);
        Ok(self)
    }

    /// Such as `Robot` or `Child[2]`.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.session.instance.layout.agents[self.id].name
    }

    /// How many observations it has acted on.
    #[must_use]
    pub fn time(&self) -> usize {
        self.lone.machine.time
    }

    /// Its own variables now.
    #[must_use]
    pub fn variables(&self) -> P {
        P::__read(
            &StateReader { layout: &self.session.instance.layout, cells: &self.lone.machine.state },
            self.id,
        )
    }

    /// What this agent observes and reads of a state.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if the state does not suit the params.
    pub fn observe(&self, state: &<P::System as System>::State) -> Result<P::Observation, Error> {
        let layout = &self.session.instance.layout;
        let mut cells = vec![0; layout.slots.len()];
        P::System::__environment(state)
            .resolve(layout)?
            .into_iter()
            .for_each(|(slot, value)| cells[slot] = value);
        Ok(P::__observation(&InputReader {
            state: StateReader { layout, cells: &cells },
            agent: self.id,
        }))
    }

    /// Takes one step. Past the end of the system, it does nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] if no run gives it this observation now, or after the earlier ones
    /// under recall and when it is [`remembering`](Self::remembering).
    /// [`Error::Argument`] if the observation has a wrong shape, or a value outside
    /// its type. The agent is then as it was.
    pub fn act(&mut self, observation: &P::Observation) -> Result<Option<P::Action>, Error> {
        let layout = &self.session.instance.layout;
        let values = seen_slots(layout, &layout.agents[self.id], &P::__inputs(observation))?;
        if !self.lone.act(&*self.session, &values)? {
            let (name, time) = (self.name(), self.time());
            let after = if self.lone.remembers && time > 0 {
                ", after what it has seen before"
            } else {
                ""
            };
            let seen = listed(layout, values.into_iter().chain(self.lone.own_values()));
            return Err(Error::Impossible {
                message: format!("on no run does `{name}` see {seen} at time {time}{after}"),
            });
        }
        Ok(P::__action(&ActionReader::new(layout, &self.lone.machine.actions), self.id))
    }
}

impl<P> Clone for Agent<P> {
    fn clone(&self) -> Self {
        Self {
            session: Arc::clone(&self.session),
            id: self.id,
            lone: self.lone.clone(),
            protocol: PhantomData,
        }
    }
}

impl<P: Protocol> fmt::Debug for Agent<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agent")
            .field("name", &self.name())
            .field("time", &self.time())
            .finish_non_exhaustive()
    }
}
