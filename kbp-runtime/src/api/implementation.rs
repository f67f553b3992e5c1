//! What synthesis hands back.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use kbp_model::tree::View;
use num_bigint::BigUint;

use super::session::Session;
use super::validate::spec_named;
use super::{Error, Explanation, Run, Simulator, System, Verdict};
use crate::concrete::Cycle;
use crate::derived::Question;
use crate::error::Result;
use crate::ledger::Task;
use crate::limits::Stage;
use crate::program::Pruning;
use crate::structure::points;
use crate::{check, explain, export, logic, program, traces};

/// The one system of runs in which every knowledge test has the value that it should.
///
/// Clones are cheap and share their BDDs. Calls from several threads take turns. Every method
/// that gives a `Result` can stop with [`Error::Limit`], and the implementation stays usable.
pub struct Implementation<S> {
    pub(super) session: Arc<Session>,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Implementation<S> {
    pub(super) fn new(session: Session) -> Self {
        Self { session: Arc::new(session), system: PhantomData }
    }

    /// The system's name.
    #[must_use]
    pub fn name(&self) -> &str {
        &self.session.instance.system.name.text
    }

    /// The view that it was synthesized under.
    #[must_use]
    pub fn view(&self) -> View {
        self.session.instance.view
    }

    /// The length of the longest program. For a system that never ends, the start of its
    /// [`cycle`](Self::cycle) plus the period.
    #[must_use]
    pub fn steps(&self) -> usize {
        self.session.steps()
    }

    /// For a system that never ends, where it starts to repeat.
    #[must_use]
    pub fn cycle(&self) -> Option<Cycle> {
        self.session.cycle
    }

    /// For each time from 0 to [`steps`](Self::steps), how many distinct values the variables take.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`].
    pub fn state_counts(&self) -> Result<Vec<Count>, Error> {
        let steps = self.steps();
        self.session.work(Stage::Counting, |structure| {
            (0..=steps)
                .map(|time| points::count_states(structure, structure.layer_at(time)).map(Count))
                .collect()
        })
    }

    /// The standard programs: the system again, with each knowledge test in a protocol replaced
    /// by a condition on what the agent observes.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`].
    pub fn program(&self) -> Result<Program, Error> {
        self.session
            .work(Stage::Printing, |structure| program::standard(structure, Pruning::Everything))
            .map(Program)
    }

    /// The standard programs as the text of a Rust module, with a state machine for each protocol.
    /// It uses only `core`, and never allocates or panics. Save it as a file module, or write it
    /// from a `build.rs` and `include!` it in a `mod`.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`], and [`Error::Argument`] if the programs are too large to unroll.
    pub fn export(&self) -> Result<String, Error> {
        self.session.work(Stage::Printing, |structure| export::module(structure, None))
    }

    /// [`export`](Self::export), with `TryFrom` between its types and those that `kbp!` generates.
    /// `module` is the path of the macro's module, such as `crate::robot`.
    ///
    /// # Errors
    ///
    /// As for `export`, and [`Error::Argument`] if `module` is no path.
    pub fn export_with_conversions(&self, module: &str) -> Result<String, Error> {
        if !export::is_path(module) {
            let message = format!(
                "`{module}` is no path of a module; write one like `crate::{}`",
                self.name()
            );
            return Err(Error::argument(message));
        }
        self.session.work(Stage::Printing, |structure| export::module(structure, Some(module)))
    }

    /// The names of the specs, as declared.
    pub fn specs(&self) -> impl Iterator<Item = &str> {
        self.session.instance.system.specs.iter().map(|spec| spec.name.text.as_str())
    }

    /// Decides every spec.
    ///
    /// # Errors
    ///
    /// [`Error::Fault`] if a run reaches one in a spec, and [`Error::NoFairRun`].
    pub fn check(&self) -> Result<Vec<Verdict<S>>, Error> {
        self.decide((0..self.specs().count()).collect())
    }

    /// Decides the spec of this name.
    ///
    /// # Errors
    ///
    /// As for [`check`](Self::check), and [`Error::Argument`] if there is no such spec.
    pub fn check_spec(&self, name: &str) -> Result<Verdict<S>, Error> {
        let position = spec_named(&self.session.instance.system, name)?;
        Ok(self.decide(vec![position])?.swap_remove(0))
    }

    fn decide(&self, positions: Vec<usize>) -> Result<Vec<Verdict<S>>, Error> {
        let instance = &self.session.instance;
        let specs = &instance.system.specs;
        let decisions = self.session.work(Stage::Checking, |structure| {
            logic::confine_to_fair_runs(structure)?;
            positions
                .iter()
                .map(|&at| {
                    structure.bdds.watch.ledger.begin(Task::Spec(at));
                    check::decide(structure, Question::spec(instance, at), specs[at].is_example)
                })
                .collect::<Result<Vec<_>>>()
        })?;
        Ok(positions
            .into_iter()
            .zip(decisions)
            .map(|(at, decision)| Verdict::new(instance, &specs[at].name.text, decision))
            .collect())
    }

    /// Decides a formula as if it were a spec.
    ///
    /// # Errors
    ///
    /// As for [`check`](Self::check), and [`Error::Invalid`] for a mistake in the formula.
    pub fn check_formula(&self, formula: &str) -> Result<Verdict<S>, Error> {
        let decision = self.session.work_on(Stage::Checking, formula, |structure, expr| {
            check::decide(structure, Question::of(expr), false)
        })?;
        Ok(Verdict::new(&self.session.instance, formula.trim(), decision))
    }

    /// For a test: checks that every spec holds.
    ///
    /// # Panics
    ///
    /// With the counterexamples, if a spec fails; and with the error, if there is no answer.
    #[track_caller]
    pub fn assert_specs(&self) {
        let failures: Vec<_> = match self.check() {
            Ok(verdicts) => verdicts
                .iter()
                .filter(|verdict| !verdict.holds())
                .map(ToString::to_string)
                .collect(),
            Err(error) => vec![error.to_string()],
        };
        assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    }

    /// A shortest run to a state from which no fair run goes on, if there is one. Specs say nothing
    /// about such runs.
    ///
    /// # Errors
    ///
    /// [`Error::NoFairRun`] if that is so of every state.
    pub fn unfair_run(&self) -> Result<Option<Run<S>>, Error> {
        let trace = self.session.work(Stage::Checking, traces::unfair_run)?;
        Ok(trace.map(|trace| Run::new(&self.session.instance, trace)))
    }

    /// Sets up a run.
    pub fn simulator(&self) -> Simulator<S> {
        Simulator::new(&self.session)
    }

    /// Whether a formula holds at a time of a run.
    ///
    /// # Errors
    ///
    /// As for [`explain`](Self::explain).
    pub fn holds(&self, run: &Run<S>, time: usize, formula: &str) -> Result<bool, Error> {
        let trace = &run.within(&self.session)?;
        self.session.work_on(Stage::Checking, formula, |structure, expr| {
            explain::holds(structure, trace, time, expr)
        })
    }

    /// Whether a formula holds at a time of a run, and why. Where an agent lacks knowledge, the
    /// answer has the run that it cannot rule out.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a mistake in the formula. [`Error::Argument`] if the run is of another
    /// model, does not reach that time, or stops too early to settle the formula.
    pub fn explain(
        &self,
        run: &Run<S>,
        time: usize,
        formula: &str,
    ) -> Result<Explanation<S>, Error> {
        let trace = &run.within(&self.session)?;
        let account = self.session.work_on(Stage::Checking, formula, |structure, expr| {
            explain::explain(structure, trace, time, expr)
        })?;
        Ok(Explanation::new(&self.session.instance, account))
    }

    /// The possible worlds at a time, with who cannot tell which apart, as Graphviz DOT.
    ///
    /// # Errors
    ///
    /// [`Error::TooManyWorlds`], and [`Error::Argument`] for a time past the end.
    pub fn graph(&self, time: usize) -> Result<String, Error> {
        self.picture(time).dot()
    }
}

impl<S> Clone for Implementation<S> {
    fn clone(&self) -> Self {
        Self { session: Arc::clone(&self.session), system: PhantomData }
    }
}

impl<S> fmt::Debug for Implementation<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instance = &self.session.instance;
        f.debug_struct("Implementation")
            .field("name", &instance.system.name.text)
            .field("view", &instance.view)
            .field("steps", &self.session.steps())
            .finish_non_exhaustive()
    }
}

/// An exact number of states, of any size. It prints in decimal.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count(pub(super) BigUint);

impl Count {
    /// The number, if it fits.
    #[must_use]
    pub fn to_u128(&self) -> Option<u128> {
        (&self.0).try_into().ok()
    }
}

impl PartialEq<u128> for Count {
    fn eq(&self, other: &u128) -> bool {
        self.to_u128() == Some(*other)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A system whose protocols test no knowledge. It prints as text that is itself a valid system.
#[derive(Clone, Debug)]
pub struct Program(pub(super) program::Standard);

impl Program {
    /// Just the protocol of this name.
    #[must_use]
    pub fn protocol(&self, name: &str) -> Option<String> {
        self.0.protocol(name)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.text().trim_end())
    }
}
