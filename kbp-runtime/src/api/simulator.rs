//! Runs of the whole system.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::pins::listed;
use super::run::read_state;
use super::session::Session;
use super::{Error, Run, System, Tick};
use crate::concrete::Trace;
use crate::limits::Stage;
use crate::simulate::{self, Runner};

/// Sets up a run. A seed fixes the run, on every platform and with every engine.
#[must_use = "a simulator does nothing until it is started"]
pub struct Simulator<S> {
    session: Arc<Session>,
    seed: u64,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Simulator<S> {
    pub(super) fn new(session: &Arc<Session>) -> Self {
        Self { session: Arc::clone(session), seed: 0, system: PhantomData }
    }

    /// Uses this seed in place of 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Starts in an initial state that fits `partial`, each such state being equally likely.
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] if none fits, and [`Error::Argument`] for a value outside its type.
    pub fn start(&self, partial: S::Partial) -> Result<Simulation<S>, Error> {
        let layout = &self.session.instance.layout;
        let values = S::__pins(partial).resolve(layout)?;
        match simulate::start_with(&*self.session, self.seed, &values)? {
            Some(state) => self.simulation(state, None),
            None => Err(Error::Impossible {
                message: format!("no initial state has {}", listed(layout, values)),
            }),
        }
    }

    /// Starts in an initial state where a formula holds, each such state being equally likely.
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] if there is none, and [`Error::Invalid`] for a mistake in the formula
    /// or a temporal operator outside knowledge.
    pub fn start_where(&self, formula: &str) -> Result<Simulation<S>, Error> {
        let seed = self.seed;
        match self.session.work_on(Stage::Simulation, formula, |structure, expr| {
            simulate::start_where(structure, seed, expr)
        })? {
            Some(state) => self.simulation(state, None),
            None => Err(Error::Impossible {
                message: format!("no initial state satisfies `{}`", formula.trim()),
            }),
        }
    }

    /// Follows a recorded run, such as a counterexample. Where the record stops, chance takes over.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if the run is of another model.
    pub fn replay(&self, run: &Run<S>) -> Result<Simulation<S>, Error> {
        let trace = run.within(&self.session.instance)?;
        self.simulation(trace.states[0].clone(), Some(Arc::clone(trace)))
    }

    fn simulation(
        &self,
        state: Vec<i64>,
        script: Option<Arc<Trace>>,
    ) -> Result<Simulation<S>, Error> {
        let runner = Runner::new(&*self.session, self.seed, state, script)?;
        Ok(Simulation {
            session: Arc::clone(&self.session),
            runner,
            is_over: false,
            error: None,
            system: PhantomData,
        })
    }
}

/// A run in progress: an iterator over its ticks, from time 0 to the end, or for ever.
///
/// Each free choice is made on its own, with all that it allows equally likely.
#[must_use = "a simulation does nothing until it is iterated"]
pub struct Simulation<S> {
    session: Arc<Session>,
    runner: Runner,
    is_over: bool,
    error: Option<Error>,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Simulation<S> {
    /// The time of the next tick.
    #[must_use]
    pub fn time(&self) -> usize {
        self.runner.machine.time
    }

    /// The state at that time.
    #[must_use]
    pub fn state(&self) -> S::State {
        read_state::<S>(&self.session.instance, &self.runner.machine.state)
    }

    /// Takes the next tick so that the state after it fits `partial`, and gives that tick.
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] if no tick leads there or the run has ended, and [`Error::Argument`]
    /// for a value outside its type. The run is then as it was.
    pub fn steer(&mut self, partial: S::Partial) -> Result<Tick<S>, Error> {
        let instance = &self.session.instance;
        let values: Vec<_> = S::__pins(partial).resolve(&instance.layout)?.into_iter().collect();
        let (time, state) = (self.time(), self.state());
        let message = if self.runner.has_ended() {
            format!("the run has ended, at time {time}")
        } else if self.runner.steer(&*self.session, &values)? {
            return Ok(Tick::read(instance, time, state, &self.runner.machine.actions));
        } else {
            format!(
                "no tick leads from the state at time {time} to one with {}",
                listed(&instance.layout, values)
            )
        };
        Err(Error::Impossible { message })
    }

    /// The run so far, up to the state at [`time`](Self::time).
    ///
    /// # Errors
    ///
    /// See [`error`](Self::error).
    pub fn run(&self) -> Result<Run<S>, Error> {
        Ok(Run::new(&self.session.instance, self.runner.trace(&*self.session)?))
    }

    /// Goes on to the end, and gives the whole run.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if the system never ends.
    pub fn finish(self) -> Result<Run<S>, Error> {
        match self.session.instance.end {
            Some(end) => self.run_until(end),
            None => {
                Err(Error::argument("the system never ends; say how far to go with `run_until`"))
            }
        }
    }

    /// Goes on to a time, or to the end if that comes first, and gives the whole run.
    ///
    /// # Errors
    ///
    /// See [`error`](Self::error).
    pub fn run_until(mut self, time: usize) -> Result<Run<S>, Error> {
        while self.time() < time && !self.runner.has_ended() {
            self.runner.step(&*self.session)?;
        }
        self.run()
    }

    /// Why the iterator stopped early, if it did. That takes an `any where` that so few of very
    /// many values satisfy that the BDD engine has to find one, and an engine out of memory.
    #[must_use]
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }
}

impl<S: System> Iterator for Simulation<S> {
    type Item = Tick<S>;

    fn next(&mut self) -> Option<Tick<S>> {
        if self.is_over {
            return None;
        }
        let (time, state) = (self.time(), self.state());
        if self.runner.has_ended() {
            self.is_over = true;
            return Some(Tick::read(&self.session.instance, time, state, &[]));
        }
        if let Err(error) = self.runner.step(&*self.session) {
            (self.is_over, self.error) = (true, Some(error));
            return None;
        }
        Some(Tick::read(&self.session.instance, time, state, &self.runner.machine.actions))
    }
}

impl<S: System> std::iter::FusedIterator for Simulation<S> {}

impl<S> Clone for Simulator<S> {
    fn clone(&self) -> Self {
        Self { session: Arc::clone(&self.session), seed: self.seed, system: PhantomData }
    }
}

impl<S> Clone for Simulation<S> {
    fn clone(&self) -> Self {
        Self {
            session: Arc::clone(&self.session),
            runner: self.runner.clone(),
            is_over: self.is_over,
            error: self.error.clone(),
            system: PhantomData,
        }
    }
}

impl<S> fmt::Debug for Simulator<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulator").field("seed", &self.seed).finish_non_exhaustive()
    }
}

impl<S: System> fmt::Debug for Simulation<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Simulation")
            .field("time", &self.time())
            .field("state", &self.state())
            .finish_non_exhaustive()
    }
}
