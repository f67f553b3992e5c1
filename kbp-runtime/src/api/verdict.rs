//! The answer for one spec.

use std::fmt;
use std::sync::Arc;

use kbp_model::instance::Instance;

use super::{Explanation, System};
use crate::check::Decision;

/// Whether a spec holds. It prints with its counterexample, if it has one.
pub struct Verdict<S> {
    pub(super) name: String,
    pub(super) counterexample: Option<Explanation<S>>,
    pub(super) is_vacuous: bool,
    pub(super) ignores_runs: bool,
}

impl<S: System> Verdict<S> {
    pub(super) fn new(instance: &Arc<Instance>, name: &str, decision: Decision) -> Self {
        let Decision { counterexample, is_vacuous, ignores_runs } = decision;
        let counterexample = counterexample.map(|account| Explanation::new(instance, account));
        Self { name: name.into(), counterexample, is_vacuous, ignores_runs }
    }

    /// The spec's name, or the text of the formula.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is true at time 0 of every fair run.
    #[must_use]
    pub fn holds(&self) -> bool {
        self.counterexample.is_none()
    }

    /// Whether it holds only because the premise of its `==>` never does.
    #[must_use]
    pub fn is_vacuous(&self) -> bool {
        self.is_vacuous
    }

    /// If it fails: a shortest run that shows it, with the time and the part that fails, and why.
    #[must_use]
    pub fn counterexample(&self) -> Option<&Explanation<S>> {
        self.counterexample.as_ref()
    }
}

impl<S> Clone for Verdict<S> {
    fn clone(&self) -> Self {
        Self { name: self.name.clone(), counterexample: self.counterexample.clone(), ..*self }
    }
}

impl<S> fmt::Display for Verdict<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(counterexample) = &self.counterexample {
            write!(f, "{}: fails", self.name)?;
            let text = format!("\n{counterexample}");
            return text.lines().try_for_each(|line| {
                write!(f, "\n{}{line}", if line.is_empty() { "" } else { "  " })
            });
        }
        let how = if self.is_vacuous { " vacuously: its premise is never true" } else { "" };
        let caveat = if self.ignores_runs {
            " (on fair runs; some reachable states have no fair future)"
        } else {
            ""
        };
        write!(f, "{}: holds{how}{caveat}", self.name)
    }
}

impl<S> fmt::Debug for Verdict<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
