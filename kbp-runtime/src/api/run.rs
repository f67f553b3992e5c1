//! Recorded runs and their ticks.

use std::any::Any;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::print::system_text;

use super::codec::{ActionReader, StateReader};
use super::saved::SavedRun;
use super::session::Session;
use super::{Error, System};
use crate::concrete::{Cycle, Trace, table};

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

pub(super) fn tick_of<S: System>(instance: &Instance, trace: &Trace, time: usize) -> Tick<S> {
    let actions = trace.fold(time).and_then(|time| trace.actions.get(time));
    let state = read_state::<S>(instance, &trace.states[time]);
    Tick::read(instance, time, state, actions.map_or(&[], Vec::as_slice))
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
    pub(super) record: Record,
    system: PhantomData<fn() -> S>,
}

#[derive(Clone)]
pub(super) enum Record {
    Cells {
        instance: Arc<Instance>,
        trace: Arc<Trace>,
        /// Whether the instance is known to have the run. If not, the trace has only what users see.
        is_tried: bool,
    },
    /// A run of an untyped system that was read without that system.
    Named(Arc<SavedRun>),
}

impl<S> Run<S> {
    pub(super) fn of(record: Record) -> Self {
        Self { record, system: PhantomData }
    }

    pub(super) fn saved(&self) -> Arc<SavedRun> {
        match &self.record {
            Record::Cells { instance, trace, .. } => Arc::new(SavedRun::new(instance, trace)),
            Record::Named(saved) => Arc::clone(saved),
        }
    }
}

impl<S: System> Run<S> {
    pub(super) fn new(instance: &Arc<Instance>, trace: impl Into<Arc<Trace>>) -> Self {
        Self::of(Record::Cells {
            instance: Arc::clone(instance),
            trace: trace.into(),
            is_tried: true,
        })
    }

    /// Its record, if that is a run of this implementation.
    pub(super) fn within(&self, session: &Session) -> Result<Arc<Trace>, Error> {
        let Record::Cells { instance, trace, is_tried: true } = &self.record else {
            return self.saved().replay(session).map(Arc::new);
        };
        let identity =
            |of: &Instance| (of.params.clone(), of.view, of.horizon, system_text(&of.system));
        if Arc::ptr_eq(instance, &session.instance)
            || identity(instance) == identity(&session.instance)
        {
            return Ok(Arc::clone(trace));
        }
        Err(Error::argument(
            "this run is of another system, or of other params or another view; simulate one of this model",
        ))
    }

    /// The time of its last state.
    #[must_use]
    pub fn last_time(&self) -> usize {
        match &self.record {
            Record::Cells { trace, .. } => trace.last_time(),
            Record::Named(saved) => saved.last_time(),
        }
    }

    /// If the run goes on for ever: the earlier time that its last state is again, and from which
    /// it repeats.
    #[must_use]
    pub fn cycle_start(&self) -> Option<usize> {
        match &self.record {
            Record::Cells { trace, .. } => trace.cycle_start,
            Record::Named(saved) => saved.cycle_start,
        }
    }

    fn tick(&self, time: usize) -> Tick<S> {
        match &self.record {
            Record::Cells { instance, trace, .. } => tick_of(instance, trace, time),
            Record::Named(saved) => {
                let tick = (&saved.ticks[time] as &dyn Any).downcast_ref::<Tick<S>>();
                tick.expect("only an untyped system has no model to lay a run out by").clone()
            }
        }
    }

    /// Its ticks, from time 0 to [`last_time`](Self::last_time).
    pub fn ticks(&self) -> impl DoubleEndedIterator<Item = Tick<S>> + ExactSizeIterator {
        (0..self.last_time() + 1).map(|time| self.tick(time))
    }

    /// Its state at a time, if it reaches that time.
    #[must_use]
    pub fn state(&self, time: usize) -> Option<S::State> {
        let last = self.last_time();
        let cycle = self.cycle_start().map(|start| Cycle { start, period: last - start });
        let time = cycle.map_or(time, |cycle| cycle.fold(time));
        (time <= last).then(|| self.tick(time).state)
    }
}

impl<S> Clone for Run<S> {
    fn clone(&self) -> Self {
        Self::of(self.record.clone())
    }
}

impl<S> PartialEq for Run<S> {
    fn eq(&self, other: &Self) -> bool {
        match (&self.record, &other.record) {
            (
                Record::Cells { trace: a, is_tried: true, .. },
                Record::Cells { trace: b, is_tried: true, .. },
            ) if a.states[0].len() == b.states[0].len() => {
                (&a.states, &a.actions, a.cycle_start) == (&b.states, &b.actions, b.cycle_start)
            }
            _ => self.saved().is_like(&other.saved()),
        }
    }
}

impl<S> Eq for Run<S> {}

impl<S> fmt::Display for Run<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match &self.record {
            Record::Cells { instance, trace, .. } => table(&instance.layout, trace, None),
            Record::Named(saved) => saved.table(),
        })
    }
}

impl<S> fmt::Debug for Run<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
