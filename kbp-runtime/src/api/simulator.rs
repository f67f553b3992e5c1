//! Runs of the whole system.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use super::pins::listed;
use super::run::read_state;
use super::session::Session;
use super::untyped::Action;
use super::worlds::agent_named;
use super::{Error, Move, Moves, Run, System, Tick};
use crate::concrete::Trace;
use crate::limits::Stage;
use crate::simulate::{self, Offer, Runner, Wanted};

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
    /// [`Error::Argument`] if the run is of another model. [`Error::Impossible`] if it was
    /// deserialized, and the system does not have it.
    pub fn replay(&self, run: &Run<S>) -> Result<Simulation<S>, Error> {
        let trace = run.within(&self.session)?;
        self.simulation(trace.states[0].clone(), Some(trace))
    }

    /// Stands at a time of a recorded run, and goes on from there by chance.
    ///
    /// # Errors
    ///
    /// As for [`replay`](Self::replay), and [`Error::Argument`] if the run does not reach that time.
    pub fn resume(&self, run: &Run<S>, time: usize) -> Result<Simulation<S>, Error> {
        let (trace, last) = (run.within(&self.session)?, run.last_time());
        if trace.fold(time).is_none() {
            return Err(Error::argument(format!(
                "the run stops at time {last}, before time {time}"
            )));
        }
        let mut simulation =
            self.simulation(trace.states[0].clone(), Some(trace.until(time).into()))?;
        (0..time).try_for_each(|_| simulation.runner.step(&*self.session))?;
        Ok(simulation)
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
        let layout = Arc::clone(&self.session.instance.layout);
        let values: Vec<_> = S::__pins(partial).resolve(&layout)?.into_iter().collect();
        let tick = self.guided(|runner, session| runner.steer(session, &values))?;
        tick.ok_or_else(|| {
            let (time, wanted) = (self.time(), listed(&layout, values));
            impossible(format!("no tick leads from the state at time {time} to one with {wanted}"))
        })
    }

    /// Takes the next tick so that the agent of this name takes this action, or none, and gives
    /// that tick. An action that is given without its payload may have any.
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] if the agent cannot do that now or the run has ended, and
    /// [`Error::Argument`] if there is no such agent or action. The run is then as it was.
    pub fn steer_action(&mut self, agent: &str, action: Option<Action>) -> Result<Tick<S>, Error> {
        let layout = &self.session.instance.layout;
        let id = agent_named(layout, agent)?;
        let cells = match &action {
            None => Ok(vec![0]),
            Some(any) if any.payload.is_empty() => {
                any.tag(&layout.agents[id]).map(|it| vec![it as i64])
            }
            Some(action) => action.cells(&layout.agents[id]),
        };
        let wanted = [(id, cells.map_err(Error::argument)?)];
        self.guided(|runner, session| runner.steer_by(session, &wanted))?.ok_or_else(|| {
            let action = action.map_or("nothing".into(), |action| action.to_string());
            impossible(format!("at time {}, `{agent}` cannot do {action}", self.time()))
        })
    }

    /// The moves that the next tick can make. Once the run has ended there are none.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`].
    pub fn moves(&self) -> Result<Moves<S>, Error> {
        let machine = &self.runner.machine;
        let offer = self.session.work(Stage::Simulation, |structure| match self.has_ended() {
            true => Offer::none(structure),
            false => Offer::new(structure, machine, Wanted::default()),
        })?;
        Ok(Moves::new(machine.clone(), offer))
    }

    /// Makes one of those moves, and gives its tick.
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] if it is a move from another point. The run is then as it was.
    pub fn play(&mut self, chosen: &Move<S>) -> Result<Tick<S>, Error> {
        let tick = self.guided(|runner, session| {
            let fits = chosen.starts_at(&runner.machine, &runner.answers(session));
            if fits {
                runner.force(session, chosen.to.choices.clone()).map(|()| true)
            } else {
                Ok(false)
            }
        })?;
        tick.ok_or_else(|| {
            impossible(format!(
                "that is no move from this point, at time {}; list them again",
                self.time()
            ))
        })
    }

    /// The tick that `step` takes, if it takes one.
    fn guided(
        &mut self,
        step: impl FnOnce(&mut Runner, &Session) -> Result<bool, Error>,
    ) -> Result<Option<Tick<S>>, Error> {
        let (time, state) = (self.time(), self.state());
        if self.has_ended() {
            return Err(impossible(format!("the run has ended, at time {time}")));
        }
        let has_stepped = step(&mut self.runner, &self.session)?;
        Ok(has_stepped
            .then(|| Tick::read(&self.session.instance, time, state, &self.runner.machine.actions)))
    }

    /// Goes back one tick. See [`back_to`](Self::back_to).
    ///
    /// # Errors
    ///
    /// [`Error::Impossible`] at time 0.
    pub fn back(&mut self) -> Result<(), Error> {
        let earlier = self.time().checked_sub(1);
        self.back_to(earlier.ok_or_else(|| impossible("there is no time before 0".into()))?)
    }

    /// Makes the run as it was at an earlier time, and forgets how it was steered since. That takes
    /// as long as running up to that time.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] for a time that is still to come.
    pub fn back_to(&mut self, time: usize) -> Result<(), Error> {
        if time > self.time() {
            return Err(Error::argument(format!(
                "the run is at time {}, before time {time}",
                self.time()
            )));
        }
        self.runner = self.runner.rewound(&*self.session, time, |_| ())?;
        (self.is_over, self.error) = (false, None);
        Ok(())
    }

    /// Whether it is at the end of the system, where no tick follows.
    #[must_use]
    pub fn has_ended(&self) -> bool {
        self.runner.has_ended()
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

fn impossible(message: String) -> Error {
    Error::Impossible { message }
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
