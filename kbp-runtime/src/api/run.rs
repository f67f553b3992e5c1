//! Recorded runs and their ticks.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::print::system_text;

use super::codec::{ActionReader, StateReader};
use super::{Error, System};
use crate::concrete::{Trace, table};

/// One time of a run.
#[non_exhaustive]
pub struct Tick<S: System> {
    /// The time, from 0.
    pub time: usize,
    /// The state at this time.
    pub state: S::State,
    /// What the agents do in this state. At the last time of a run, nothing.
    pub actions: S::Actions,
}

impl<S: System> Tick<S> {
    #[inline]
    pub(super) fn read(instance: &Instance, time: usize, state: S::State, actions: &[i64]) -> Self {
        Self { time, state, actions: S::__actions(&ActionReader::new(&instance.layout, actions)) }
    }
}

#[inline]
pub(super) fn read_state<S: System>(instance: &Instance, cells: &[i64]) -> S::State {
    S::__state(&StateReader { layout: &instance.layout, cells })
}

impl<S: System> Clone for Tick<S> {
    fn clone(&self) -> Self {
        Self { time: self.time, state: self.state.clone(), actions: self.actions.clone() }
    }
}

impl<S: System> PartialEq for Tick<S> {
    fn eq(&self, other: &Self) -> bool {
        (self.time, &self.state, &self.actions) == (other.time, &other.state, &other.actions)
    }
}

impl<S: System> Eq for Tick<S> {}

impl<S: System> fmt::Debug for Tick<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tick")
            .field("time", &self.time)
            .field("state", &self.state)
            .field("actions", &self.actions)
            .finish()
    }
}

/// A run from time 0. It prints as a table of times, changed variables and actions.
pub struct Run<S> {
    pub(super) instance: Arc<Instance>,
    pub(super) trace: Arc<Trace>,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Run<S> {
    pub(super) fn new(instance: &Arc<Instance>, trace: impl Into<Arc<Trace>>) -> Self {
        Self { instance: Arc::clone(instance), trace: trace.into(), system: PhantomData }
    }

    /// Its record, if that is a run of this instance.
    pub(super) fn within(&self, instance: &Arc<Instance>) -> Result<&Arc<Trace>, Error> {
        let identity =
            |of: &Instance| (of.params.clone(), of.view, of.horizon, system_text(&of.system));
        if Arc::ptr_eq(instance, &self.instance) || identity(instance) == identity(&self.instance) {
            return Ok(&self.trace);
        }
        Err(Error::argument(
            "this run is of another system, or of other params or another view; simulate one of this model",
        ))
    }

    /// The time of its last state.
    #[must_use]
    pub fn last_time(&self) -> usize {
        self.trace.last_time()
    }

    /// If the run goes on for ever: the earlier time that its last state is again, and from which
    /// it repeats.
    #[must_use]
    pub fn cycle_start(&self) -> Option<usize> {
        self.trace.cycle_start
    }

    /// Its ticks, from time 0 to [`last_time`](Self::last_time).
    pub fn ticks(&self) -> impl DoubleEndedIterator<Item = Tick<S>> + ExactSizeIterator {
        self.trace.states.iter().enumerate().map(|(time, state)| {
            let actions = self.trace.fold(time).and_then(|time| self.trace.actions.get(time));
            Tick::read(
                &self.instance,
                time,
                read_state::<S>(&self.instance, state),
                actions.map_or(&[], Vec::as_slice),
            )
        })
    }

    /// Its state at a time, if it reaches that time.
    #[must_use]
    pub fn state(&self, time: usize) -> Option<S::State> {
        Some(read_state::<S>(&self.instance, &self.trace.states[self.trace.fold(time)?]))
    }
}

impl<S> Clone for Run<S> {
    fn clone(&self) -> Self {
        Self {
            instance: Arc::clone(&self.instance),
            trace: Arc::clone(&self.trace),
            system: PhantomData,
        }
    }
}

impl<S> PartialEq for Run<S> {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.trace, &other.trace);
        (&a.states, &a.actions, a.cycle_start) == (&b.states, &b.actions, b.cycle_start)
    }
}

impl<S> Eq for Run<S> {}

impl<S> fmt::Display for Run<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&table(&self.instance.layout, &self.trace, None))
    }
}

impl<S> fmt::Debug for Run<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
