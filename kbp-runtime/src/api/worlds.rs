//! What an agent thinks possible, and pictures of possible worlds.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kbp_model::layout::{AgentId, Layout};

use super::run::read_state;
use super::session::Session;
use super::{Count, Error, Implementation, Run, System};
use crate::concrete::{Rng, Rows, Trace};
use crate::limits::Stage;
use crate::value::Value;
use crate::worlds;

pub(super) fn agent_named(layout: &Layout, name: &str) -> Result<AgentId, Error> {
    layout.agents.iter().position(|agent| agent.name == name).ok_or_else(|| {
        let example = layout.agents.first().map(|agent| format!("write one like `{}`", agent.name));
        let example = example.unwrap_or("it has none".into());
        Error::argument(format!("the system has no agent `{name}`; {example}"))
    })
}

/// The agent of this name, or else all.
pub(super) fn agents_named(layout: &Layout, name: Option<&str>) -> Result<Vec<AgentId>, Error> {
    name.map_or(Ok((0..layout.agents.len()).collect()), |name| Ok(vec![agent_named(layout, name)?]))
}

impl<S: System> Implementation<S> {
    /// What the agent of this name, such as `Child[0]`, thinks possible at a time of a run.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if there is no such agent, or the run is of another model, does not
    /// reach that time, or has no fair future there.
    pub fn possibilities(
        &self,
        run: &Run<S>,
        time: usize,
        agent: &str,
    ) -> Result<Possibilities<S>, Error> {
        let session = Arc::clone(&self.session);
        let (trace, agent) = (run.within(&session)?, agent_named(&session.instance.layout, agent)?);
        let states = session.work(Stage::Counting, |structure| {
            worlds::possible_states(structure, &trace, time, agent)
        })?;
        Ok(Possibilities { session, trace, time, agent, states, system: PhantomData })
    }

    /// Sets up a picture of the possible worlds at a time. [`graph`](Self::graph) is the plainest.
    pub fn picture(&self, time: usize) -> Picture<S> {
        Picture { session: Arc::clone(&self.session), time, agent: None, centre: None }
    }
}

/// The states that one agent cannot rule out at a point of a run. As in specs, only fair runs count.
pub struct Possibilities<S> {
    session: Arc<Session>,
    trace: Arc<Trace>,
    time: usize,
    agent: AgentId,
    pub(super) states: Rows,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Possibilities<S> {
    /// How many states there are. The actual one is among them.
    #[must_use]
    pub fn count(&self) -> Count {
        Count(self.states.count())
    }

    /// The states in order, each found only when it is asked for.
    pub fn states(&self) -> impl Iterator<Item = S::State> + use<S> {
        let instance = Arc::clone(&self.session.instance);
        let rows = self.states.values(instance.layout.declared_slots());
        rows.map(move |row| read_state::<S>(&instance, &row))
    }

    /// An endless supply of the states, drawn with all equally likely. The seed fixes them.
    pub fn samples(&self, seed: u64) -> impl Iterator<Item = S::State> + use<S> {
        let (instance, rows) = (Arc::clone(&self.session.instance), self.states.clone());
        let mut rng = Rng::for_start(seed);
        std::iter::from_fn(move || Some(read_state::<S>(&instance, &rows.draw(&mut rng)?)))
    }

    /// The least `most` values that the agent thinks possible for an expression, which is written
    /// as in a spec. There is just one where it knows the value.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a mistake in the expression, [`Error::Fault`] if it has one in a
    /// possible world, and [`Error::Argument`] if it speaks of time to come.
    pub fn values(&self, expression: &str, most: usize) -> Result<Vec<Value>, Error> {
        let Self { session, trace, time, agent, .. } = self;
        let name = &session.instance.layout.agents[*agent].name;
        let question = format!("{name}.knows_value({})", expression.trim());
        session.work_on(Stage::Checking, &question, |structure, question| {
            worlds::possible_values(structure, trace, *time, *agent, question, most)
        })
    }
}

/// A picture of the possible worlds at one time, and of who cannot tell which apart.
#[must_use = "a picture is only drawn by `dot`"]
pub struct Picture<S> {
    session: Arc<Session>,
    time: usize,
    agent: Option<String>,
    centre: Option<(Run<S>, usize)>,
}

impl<S: System> Picture<S> {
    /// Shows only what the agent of this name confuses.
    pub fn agent(self, name: &str) -> Self {
        Self { agent: Some(name.into()), ..self }
    }

    /// Shows only the worlds that so many doubts lead to from a run's, which gets a double border.
    pub fn near(self, run: &Run<S>, doubts: usize) -> Self {
        Self { centre: Some((run.clone(), doubts)), ..self }
    }

    /// The picture as Graphviz DOT. Two worlds that an agent confuses share an edge, and a larger
    /// class shares a hub.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyWorlds`]. [`Error::Argument`] for an unknown agent, a time past the end of
    /// the system or of the run, or a run of another model.
    pub fn dot(&self) -> Result<String, Error> {
        let (session, time, most) = (&self.session, self.time, worlds::MOST_WORLDS);
        let agents = agents_named(&session.instance.layout, self.agent.as_deref())?;
        let centre =
            self.centre.as_ref().map(|(run, depth)| Ok::<_, Error>((run.within(session)?, *depth)));
        let centre = centre.transpose()?;
        let shown = session.work(Stage::Counting, |structure| match centre {
            Some((trace, depth)) => {
                worlds::neighbourhood(structure, &trace, time, agents, depth, most).map(Some)
            }
            None => worlds::whole(structure, time, agents, most),
        })?;
        let shown = shown.filter(|shown| shown.cut_at.is_none());
        Ok(worlds::dot(&session.instance, time, &shown.ok_or(Error::TooManyWorlds { most })?))
    }
}

impl<S> Clone for Possibilities<S> {
    fn clone(&self) -> Self {
        let (session, trace) = (Arc::clone(&self.session), Arc::clone(&self.trace));
        Self { session, trace, states: self.states.clone(), ..*self }
    }
}

impl<S> Clone for Picture<S> {
    fn clone(&self) -> Self {
        let (agent, centre) = (self.agent.clone(), self.centre.clone());
        Self { session: Arc::clone(&self.session), time: self.time, agent, centre }
    }
}

impl<S: System> fmt::Debug for Possibilities<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Possibilities")
            .field("agent", &self.session.instance.layout.agents[self.agent].name)
            .field("time", &self.time)
            .field("count", &self.count())
            .finish_non_exhaustive()
    }
}

impl<S> fmt::Debug for Picture<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picture")
            .field("time", &self.time)
            .field("agent", &self.agent)
            .finish_non_exhaustive()
    }
}
