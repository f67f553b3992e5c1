//! The answer for one spec.

use std::fmt;
use std::sync::Arc;

use kbp_model::instance::Instance;

use super::{Explanation, System};
use crate::check::Decision;

/// Whether a spec or an example holds. It prints with its counterexample or its witness.
pub struct Verdict<S> {
    pub(super) name: String,
    pub(super) counterexample: Option<Explanation<S>>,
    pub(super) is_example: bool,
    pub(super) witness: Option<Explanation<S>>,
    pub(super) is_vacuous: bool,
    pub(super) ignores_runs: bool,
}

impl<S: System> Verdict<S> {
    pub(super) fn new(instance: &Arc<Instance>, name: &str, decision: Decision) -> Self {
        let Decision { is_example, evidence, is_vacuous, ignores_runs } = decision;
        let evidence = evidence.map(|account| Explanation::new(instance, account));
        let (counterexample, witness) =
            if is_example { (None, evidence) } else { (evidence, None) };
        Self { name: name.into(), counterexample, is_example, witness, is_vacuous, ignores_runs }
    }
}

impl<S> Verdict<S> {
    /// The spec's name, or the text of the formula.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it is true at time 0 of every fair run, or for an example, of some.
    #[must_use]
    pub fn holds(&self) -> bool {
        if self.is_example { self.witness.is_some() } else { self.counterexample.is_none() }
    }

    /// Whether it was declared with `example`.
    #[must_use]
    pub fn is_example(&self) -> bool {
        self.is_example
    }

    /// If it is an example that holds: a shortest run that shows it, and why.
    #[must_use]
    pub fn witness(&self) -> Option<&Explanation<S>> {
        self.witness.as_ref()
    }

    /// Whether it holds only because the premise of its `==>` never does.
    #[must_use]
    pub fn is_vacuous(&self) -> bool {
        self.is_vacuous
    }

    /// If it is a spec that fails: a shortest run that shows it, with the part that fails, and why.
    #[must_use]
    pub fn counterexample(&self) -> Option<&Explanation<S>> {
        self.counterexample.as_ref()
    }
}

impl<S> Clone for Verdict<S> {
    fn clone(&self) -> Self {
        Self {
            name: self.name.clone(),
            counterexample: self.counterexample.clone(),
            witness: self.witness.clone(),
            ..*self
        }
    }
}

impl<S> fmt::Display for Verdict<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, if self.holds() { "holds" } else { "fails" })?;
        if let Some(evidence) = self.counterexample.as_ref().or(self.witness.as_ref()) {
            let text = format!("\n{evidence}");
            return text.lines().try_for_each(|line| {
                write!(f, "\n{}{line}", if line.is_empty() { "" } else { "  " })
            });
        }
        let how = match (self.is_example, self.is_vacuous) {
            (true, _) => ": no run shows it",
            (_, true) => " vacuously: its premise is never true",
            _ => "",
        };
        let caveat = if self.ignores_runs {
            " (on fair runs; some reachable states have no fair future)"
        } else {
            ""
        };
        write!(f, "{how}{caveat}")
    }
}

impl<S> fmt::Debug for Verdict<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
