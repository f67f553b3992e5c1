//! The moves that can be made at a point of a run.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kbp_model::instance::Instance;
use num_bigint::BigUint;

use super::codec::ActionReader;
use super::run::read_state;
use super::saved::cells_of;
use super::{Count, Error, System};
use crate::concrete::{Machine, actions_text};
use crate::simulate::{Menu, Offer};
use crate::value::Value;

/// The moves from one point of a run: an iterator that finds each only when it is asked for.
///
/// There is one for each way to make the choices that the tick reaches and that can matter. Two may
/// well lead to the same actions and state. They come in order of their choices.
#[must_use = "moves are only found as they are iterated"]
pub struct Moves<S> {
    from: Arc<Machine>,
    offer: Arc<Offer>,
    pub(super) menu: Menu,
    /// The last move that was given, and how many were.
    last: Option<Vec<i64>>,
    given: BigUint,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Moves<S> {
    pub(super) fn new(from: Machine, offer: Offer) -> Self {
        let menu = Menu::of_moves(&from.instance, &offer.routine.plan, offer.rows.clone());
        let (from, offer) = (Arc::new(from), Arc::new(offer));
        Self { from, offer, menu, last: None, given: BigUint::ZERO, system: PhantomData }
    }

    /// How many there are in all.
    #[must_use]
    pub fn total(&self) -> Count {
        Count(self.menu.rows.count())
    }

    /// Only those in which the choice of this [name](Choice::name) has this value. A choice that a
    /// move does not reach counts as having its least value.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if the tick has no such choice, or the value is not of its type.
    pub fn with(&self, name: &str, value: impl Into<Value>) -> Result<Self, Error> {
        const MOST_NAMED: usize = 12;
        let (entries, value) = (&self.menu.entries, value.into());
        let entry = entries.iter().find(|entry| entry.name() == name).ok_or_else(|| {
            let names = entries.iter().take(MOST_NAMED).map(|entry| format!("`{}`", entry.name()));
            let names = names.reduce(|all, name| format!("{all}, {name}")).unwrap_or("none".into());
            let more = if entries.len() > MOST_NAMED { " and more" } else { "" };
            Error::argument(format!("this tick has no choice `{name}`; it has {names}{more}"))
        })?;
        let cells = match &entry.arms[..] {
            [] => cells_of(&entry.place.ty, &value),
            arms => (0..)
                .zip(arms)
                .find(|arm| value == Value::Int(*arm.1 as i64))
                .map(|arm| vec![arm.0]),
        };
        let cells = cells.ok_or_else(|| Error::argument(format!("`{name}` is never {value}")))?;
        let rows = self.menu.rows.having(entry.place.cells.start, &cells);
        let menu = Menu { rows, entries: entries.clone() };
        Ok(Self { menu, last: None, given: BigUint::ZERO, ..self.clone() })
    }

    /// The move that is a row of the menu.
    pub(super) fn at(&self, row: &[i64]) -> Move<S> {
        let to = self.offer.after(&self.from, row);
        let mut made: Vec<_> = self.menu.entries.iter().zip(self.offer.reached(row)).collect();
        made.sort_by_key(|(entry, _)| (entry.agent.is_none(), entry.place.cells.start));
        let choices = made.into_iter().filter(|made| made.1).map(|(entry, _)| Choice {
            name: entry.name(),
            agent: entry.agent.clone(),
            value: entry.value(row),
        });
        Move {
            choices: choices.collect(),
            actions: S::__actions(&ActionReader::new(&to.instance.layout, &to.actions)),
            next: read_state::<S>(&to.instance, &to.state),
            from: Arc::clone(&self.from),
            to: Arc::new(to),
        }
    }
}

impl<S: System> Iterator for Moves<S> {
    type Item = Move<S>;

    fn next(&mut self) -> Option<Move<S>> {
        let row = self.menu.rows.after(self.last.as_deref())?;
        let found = self.at(&row);
        self.last = Some(row);
        self.given += 1_u8;
        Some(found)
    }

    /// Goes straight there, however many it skips.
    fn nth(&mut self, skipped: usize) -> Option<Move<S>> {
        let reached = (&self.given + skipped).min(self.menu.rows.count());
        if reached > self.given {
            (self.last, self.given) = (self.menu.rows.nth(&reached - 1_u8), reached);
        }
        self.next()
    }
}

impl<S: System> std::iter::FusedIterator for Moves<S> {}

/// One way for a tick to go. It prints like `Sender: choose arm = 0, lost = true → Sender: Send(3)`.
#[non_exhaustive]
pub struct Move<S: System> {
    /// The choices that it makes: the agents', and then the environment's.
    pub choices: Vec<Choice>,
    /// What the agents do.
    pub actions: S::Actions,
    /// The state that it leads to.
    pub next: S::State,
    from: Arc<Machine>,
    pub(super) to: Arc<Machine>,
}

impl<S: System> Move<S> {
    /// Whether it is one from a point with this time, this state and these answers to its tests.
    pub(super) fn starts_at(&self, machine: &Machine, answers: &[bool]) -> bool {
        let same = |a: &Arc<Instance>, b| Arc::ptr_eq(a, b);
        same(&self.from.instance, &machine.instance)
            && (self.from.time, &self.from.state) == (machine.time, &machine.state)
            && self.to.answers == answers
    }
}

/// One `any` or `choose`, with what a move makes of it. It prints like `crashed[2] = true`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Choice {
    /// The place or the `let` that gets the value, such as `crashed[2]`, or `choose arm`. An agent's
    /// name goes in front, as in `Diner[0]: coin`. Where several have one name, the variables of the
    /// `for`s around them follow, as in `arrives (to = 1)`, or else a number, as in `lost #2`.
    pub name: String,
    /// The agent that makes it, unless the environment does.
    pub agent: Option<String>,
    /// The value. For a `choose`, the position of the arm, from 0.
    pub value: Value,
}

impl fmt::Display for Choice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name, self.value)
    }
}

impl<S: System> fmt::Display for Move<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let choices: Vec<_> = self.choices.iter().map(ToString::to_string).collect();
        let choices = if choices.is_empty() { "no choice".into() } else { choices.join(", ") };
        match &actions_text(&self.to.instance.layout, &self.to.actions)[..] {
            [] => f.write_str(&choices),
            actions => write!(f, "{choices} → {}", actions.join(", ")),
        }
    }
}

impl<S: System> fmt::Debug for Move<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Move")
            .field("choices", &self.choices)
            .field("actions", &self.actions)
            .field("next", &self.next)
            .finish()
    }
}

impl<S: System> Clone for Move<S> {
    fn clone(&self) -> Self {
        Self {
            choices: self.choices.clone(),
            actions: self.actions.clone(),
            next: self.next.clone(),
            from: Arc::clone(&self.from),
            to: Arc::clone(&self.to),
        }
    }
}

impl<S> Clone for Moves<S> {
    fn clone(&self) -> Self {
        Self {
            from: Arc::clone(&self.from),
            offer: Arc::clone(&self.offer),
            menu: self.menu.clone(),
            last: self.last.clone(),
            given: self.given.clone(),
            system: PhantomData,
        }
    }
}

impl<S: System> fmt::Debug for Moves<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Moves")
            .field("time", &self.from.time)
            .field("total", &self.total())
            .finish_non_exhaustive()
    }
}
