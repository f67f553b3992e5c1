//! Why a formula has its value on a run.

use std::fmt;
use std::sync::Arc;

use kbp_model::instance::Instance;

use super::{Run, System};
use crate::explain::{Account, Reason};

/// Why a formula is true or false on a run: the part of it that decides, and where an agent lacks
/// knowledge, the runs that it cannot rule out. It prints all that, with runs side by side.
pub struct Explanation<S> {
    pub(super) decisive: Decisive,
    pub(super) wording: Wording,
    pub(super) run: Run<S>,
    pub(super) doubts: Vec<Doubt<S>>,
}

/// The truth of the whole formula, and the part that decides it.
#[derive(Clone)]
pub(super) struct Decisive {
    pub holds: bool,
    pub subformula: String,
    pub time: usize,
    pub bindings: Vec<(String, String)>,
}

#[derive(Clone)]
pub(super) enum Wording {
    /// It is put into words only when it is printed.
    Pending(Arc<Account>, Arc<Instance>),
    Written(Arc<str>),
}

impl<S: System> Explanation<S> {
    pub(super) fn new(instance: &Arc<Instance>, account: Account) -> Self {
        let doubts = account.legs[1..].iter().map(|leg| Doubt {
            agents: leg
                .doubters
                .iter()
                .map(|&agent| instance.layout.agents[agent].name.clone())
                .collect(),
            run: Run::new(instance, Arc::clone(&leg.trace)),
            time: leg.time,
        });
        let (run, doubts) =
            (Run::new(instance, Arc::clone(&account.legs[0].trace)), doubts.collect());
        let Reason { text, time, bindings, .. } = account.decisive();
        let decisive = Decisive {
            holds: account.legs[0].reasons[0].truth,
            subformula: text.clone(),
            time: *time,
            bindings: bindings.clone(),
        };
        let wording = Wording::Pending(Arc::new(account), Arc::clone(instance));
        Self { decisive, wording, run, doubts }
    }

    /// Whether the whole formula holds.
    #[must_use]
    pub fn holds(&self) -> bool {
        self.decisive.holds
    }

    /// The run that it speaks of.
    #[must_use]
    pub fn run(&self) -> &Run<S> {
        &self.run
    }

    /// The smallest part of the formula that decides it on this run, as text.
    #[must_use]
    pub fn subformula(&self) -> &str {
        &self.decisive.subformula
    }

    /// The time at which that part decides.
    #[must_use]
    pub fn time(&self) -> usize {
        self.decisive.time
    }

    /// The indexes of the `forall`s and `exists`s around that part, such as `("j", "2")`.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.decisive.bindings.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// A chain of runs, each of which some agent cannot tell from the one before. One agent's lack
    /// of knowledge takes one doubt; nested and common knowledge may take more.
    #[must_use]
    pub fn doubts(&self) -> &[Doubt<S>] {
        &self.doubts
    }
}

/// A run that some agent cannot tell from the one before it in an [`Explanation`].
pub struct Doubt<S> {
    pub(super) agents: Vec<String>,
    pub(super) run: Run<S>,
    pub(super) time: usize,
}

impl<S> Doubt<S> {
    /// Who cannot: one agent, or under `distributed` several that pool their views. Nobody, if
    /// the run is the same as the one before up to its time, and shows what `can` happen from there.
    pub fn agents(&self) -> impl Iterator<Item = &str> {
        self.agents.iter().map(String::as_str)
    }

    /// The other run.
    #[must_use]
    pub fn run(&self) -> &Run<S> {
        &self.run
    }

    /// The time on the other run that looks alike.
    #[must_use]
    pub fn time(&self) -> usize {
        self.time
    }
}

impl<S> Clone for Doubt<S> {
    fn clone(&self) -> Self {
        Self { agents: self.agents.clone(), run: self.run.clone(), time: self.time }
    }
}

impl<S> Clone for Explanation<S> {
    fn clone(&self) -> Self {
        Self {
            decisive: self.decisive.clone(),
            wording: self.wording.clone(),
            run: self.run.clone(),
            doubts: self.doubts.clone(),
        }
    }
}

impl<S> fmt::Display for Explanation<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.wording {
            Wording::Pending(account, instance) => f.write_str(&account.text(instance)),
            Wording::Written(text) => f.write_str(text),
        }
    }
}

impl<S> fmt::Debug for Explanation<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<S> fmt::Debug for Doubt<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Doubt")
            .field("agents", &self.agents)
            .field("time", &self.time)
            .field("run", &self.run)
            .finish()
    }
}
