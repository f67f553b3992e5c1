//! A system with its settings, before synthesis.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use kbp_model::foreign::Foreign;
use kbp_model::instance::{Instance, Settings};
use kbp_model::limits::with_deep_stack;
use kbp_model::source::{self, Origin, Source};
use kbp_model::tree::{self, View};
use kbp_syntax::Parsed;

use super::diagnostic::Sources;
use super::session::Session;
use super::validate::{spec_named, validate_formula};
use super::{Error, Implementation, Profile, System};
use crate::engine::Engine;
use crate::finite::synthesize;
use crate::ledger::{Ledger, Task};
use crate::limits::{Cancel, Forced, Limits, Progress, Stage};

/// A system with its params and settings, ready for [`synthesize`](Self::synthesize).
///
/// The limits hold for synthesis, and afresh for each later call on the [`Implementation`].
#[must_use = "a model does nothing until it is synthesized"]
pub struct Model<S> {
    pub(super) sources: Sources,
    /// The system, if it is not to be parsed from the text.
    pub(super) tree: Option<Arc<tree::System>>,
    /// Which of the source's systems it is; needed only if there are several.
    name: Option<String>,
    pub(super) settings: Settings,
    pub(super) engine: Engine,
    pub(super) limits: Limits,
    pub(super) profile: Profile,
    system: PhantomData<fn() -> S>,
}

impl<S: System> Model<S> {
    pub(super) fn of(sources: Sources, tree: Option<Arc<tree::System>>) -> Self {
        let (name, settings, engine, limits, profile) = Default::default();
        Self { sources, tree, name, settings, engine, limits, profile, system: PhantomData }
    }

    pub(super) fn new(source: Source, name: Option<&str>) -> Self {
        Self {
            name: name.map(Into::into),
            ..Self::of(Sources::new(source.into(), Vec::new()), None)
        }
    }

    /// For kbp's own crates: the model of a system that is a tree already.
    #[doc(hidden)]
    pub fn from_tree(Foreign { files, system, remedies }: Foreign) -> Self {
        Self::of(Sources::new(files, remedies), Some(system))
    }

    pub(super) fn embedded(source: Source, name: &str, params: Vec<(String, i64)>) -> Self {
        Self {
            settings: Settings { params, ..Settings::default() },
            ..Self::new(source, Some(name))
        }
    }

    pub(super) fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Uses this view in place of the declared one.
    pub fn view(mut self, view: View) -> Self {
        self.settings.view = Some(view);
        self
    }

    /// Sets a horizon: cuts every program, looping or not, to this many ticks.
    pub fn steps(mut self, ticks: usize) -> Self {
        self.settings.horizon = Some(ticks);
        self
    }

    /// Uses this BDD library.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// Stops a call that takes longer than this, with [`Limit::Time`](crate::Limit::Time).
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    /// Stops work whose BDDs need more than this many mebibytes, with
    /// [`Limit::Memory`](crate::Limit::Memory). The default is three quarters of what is free.
    pub fn max_memory_mib(mut self, mebibytes: usize) -> Self {
        self.limits.memory = Some(mebibytes.saturating_mul(1 << 20));
        self
    }

    /// Stops the work once another thread calls [`Cancel::cancel`].
    pub fn cancel_on(mut self, cancel: &Cancel) -> Self {
        self.limits.cancel = Some(cancel.clone());
        self
    }

    /// Calls `report` at the start of each stage and after each synthesized tick, on the thread
    /// that does the work. It must not call the implementation.
    pub fn on_progress(mut self, report: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.limits.on_progress = Some(Arc::new(report));
        self
    }

    /// Makes `profile` show where the time goes, in the next synthesis and in all later calls on
    /// its implementation.
    pub fn profile_in(mut self, profile: &Profile) -> Self {
        self.profile = profile.clone();
        self
    }

    #[doc(hidden)]
    pub fn forcing(mut self, forced: Forced) -> Self {
        self.limits.forced = forced;
        self
    }

    /// Finds the one implementation of the system's knowledge-based programs.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a mistake that shows under these settings, [`Error::Fault`] if a run
    /// reaches one, [`Error::NoInitialState`], and [`Error::Limit`]. [`Error::NoRule`] if the
    /// system never ends, the view is recall, and no finite implementation is found.
    pub fn synthesize(&self) -> Result<S, Error> {
        let (sources, ledger) = (&self.sources, Ledger::default());
        let limits = &Limits { ledger: ledger.clone(), ..self.limits.clone() };
        let session = with_deep_stack(|| {
            let watch = limits.watch();
            let instance = Arc::new(self.load()?);
            let mut progress = Progress { stage: Stage::Synthesis, ticks: 0, end: instance.end };
            limits.report(progress);
            self.profile.follow(ledger.clone(), sources, &instance);
            ledger.begin(Task::Tick);
            let session = synthesize(&instance, self.engine, limits, &watch, &mut progress.ticks)
                .map(|structure| Session::new(sources, limits.clone(), structure))
                .map_err(|stop| Error::stopped(stop, sources, &instance, progress, &ledger));
            ledger.end();
            session
        })?;
        Ok(S::__wrap(Implementation::new(session)))
    }

    /// For the command: finds mistakes in these names of specs and these formulas without
    /// synthesis, and gives the system's end, if it has one.
    #[doc(hidden)]
    pub fn validate(&self, specs: &[String], formulas: &[&String]) -> Result<Option<usize>, Error> {
        with_deep_stack(|| {
            let instance = self.load()?;
            specs.iter().try_for_each(|name| spec_named(&instance.system, name).map(drop))?;
            formulas
                .iter()
                .try_for_each(|text| validate_formula(&instance, &self.sources, text))?;
            Ok(instance.end)
        })
    }

    pub(super) fn load(&self) -> Result<Instance, Error> {
        let (sources, name) = (&self.sources, self.name.as_deref());
        let invalid = |found| Error::invalid(sources, found);
        let system = match (&self.tree, name) {
            (Some(tree), Some(wanted)) if wanted != tree.name.text => {
                return Err(no_such_system(sources, wanted, &format!("`{}`", tree.name.text)));
            }
            (Some(tree), _) => Arc::clone(tree),
            (None, _) => {
                Arc::new(choose(parse(sources.files.main()).map_err(invalid)?, name, sources)?)
            }
        };
        kbp_syntax::instance(&system, &self.settings).map_err(invalid)
    }
}

fn no_such_system(sources: &Sources, wanted: &str, names: &str) -> Error {
    Error::argument(format!(
        "{} has no system `{wanted}`; it has {names}",
        sources.files.main().name
    ))
}

fn parse(source: &Source) -> Result<Vec<Parsed>, Vec<source::Diagnostic>> {
    let in_rust = || kbp_syntax::lex_rust_file(source);
    let tokens = match source.text.contains("kbp") {
        true => in_rust().or_else(|_| kbp_syntax::lex(source, Origin::System)),
        false => kbp_syntax::lex(source, Origin::System),
    };
    Ok(kbp_syntax::parse(&tokens?))
}

fn choose(
    mut all: Vec<Parsed>,
    wanted: Option<&str>,
    sources: &Sources,
) -> Result<tree::System, Error> {
    let names: Vec<_> =
        all.iter().filter_map(|parsed| Some(format!("`{}`", parsed.name.as_ref()?.text))).collect();
    // Text that is no system at all is a mistake, whichever is wanted.
    all.retain(|parsed| {
        parsed.name.as_ref().zip(wanted).is_none_or(|(name, wanted)| name.text == wanted)
    });
    let (mut systems, mut mistakes) = (Vec::new(), Vec::new());
    for parsed in all {
        match parsed.system {
            Ok(system) => systems.push(system),
            Err(found) => mistakes.extend(found),
        }
    }
    if let [first, second, ..] = &systems[..]
        && systems.iter().all(|system| system.name.text == first.name.text)
    {
        let again = source::Diagnostic::new(
            second.name.span,
            format!("two systems are called `{}`", first.name.text),
        );
        mistakes.push(again.related(first.name.span, "the first").help("rename one"));
    }
    let (file, names) = (&sources.files.main().name, names.join(", "));
    match (systems.pop(), wanted) {
        _ if !mistakes.is_empty() => Err(Error::invalid(sources, mistakes)),
        (Some(system), _) if systems.is_empty() => Ok(system),
        (_, Some(wanted)) => Err(no_such_system(sources, wanted, &names)),
        _ => Err(Error::argument(format!(
            "{file} has several systems, {names}; choose one with `--system NAME` or `.system(name)`"
        ))),
    }
}

impl<S> Clone for Model<S> {
    fn clone(&self) -> Self {
        self.retyped()
    }
}

impl<S> Model<S> {
    pub(super) fn retyped<T>(&self) -> Model<T> {
        let Self { sources, tree, name, settings, engine, limits, profile, system: _ } = self;
        Model {
            sources: sources.clone(),
            tree: tree.clone(),
            name: name.clone(),
            settings: settings.clone(),
            engine: *engine,
            limits: limits.clone(),
            profile: profile.clone(),
            system: PhantomData,
        }
    }
}

impl<S> fmt::Debug for Model<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("file", &self.sources.files.main().name)
            .field("name", &self.name)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::{Arc, Engine, Implementation, Instance, Limits, Session, View};
    use crate::concrete::Plans;
    use crate::error::Result;
    use crate::order::{Basis, Order, candidates};
    use crate::structure::Structure;
    use crate::untyped;

    fn in_order(instance: &Arc<Instance>, order: &Order, limits: &Limits) -> Result<Structure> {
        let (plans, engine) = (Arc::new(Plans::new(instance)), Engine::default());
        let mut structure = Structure::new(&plans, order, engine, limits.memory(), limits.watch())?;
        while !structure.is_complete() {
            crate::synthesis::step(&mut structure)?;
        }
        Ok(structure)
    }

    /// On a small system the first order always wins, so no other test tries the rest.
    /// The expected answers are from `models/expected.json`.
    #[test]
    fn every_order_gives_the_known_answers() {
        let cases: [(&str, &[u128], _); 3] = [
            (include_str!("../../../models/floodset.kbp"), &[8, 50, 38, 38], true),
            (include_str!("../../../models/election.kbp"), &[1, 8, 22, 43, 72, 100, 120], true),
            (include_str!("../../../models/robot.kbp"), &[2, 5, 8, 14, 20, 23, 23, 23, 23], false),
        ];
        let mut bases = Vec::new();
        for (text, counts, last_holds) in cases {
            let model = untyped::model("model.kbp", text).view(View::Recall);
            let instance = model.load().unwrap();
            let instance = Arc::new(instance);
            for order in candidates(&instance) {
                bases.push(order.basis);
                let Ok(structure) = in_order(&instance, &order, &model.limits) else {
                    panic!("no answer in {order:?}");
                };
                let session = Session::new(&model.sources, model.limits.clone(), structure);
                let system = Implementation::<untyped::System>::new(session);
                assert_eq!(system.state_counts().unwrap(), counts);
                let verdicts = system.check().unwrap();
                let found: Vec<_> = verdicts.iter().map(crate::Verdict::holds).collect();
                assert_eq!(found, [true, true, last_holds]);
                if let Some(example) = verdicts[2].counterexample() {
                    let run = system.simulator().replay(example.run()).unwrap().finish().unwrap();
                    let claim = "Robot.knows(in_goal) <==> sensor >= 3";
                    assert!(!system.holds(&run, example.time(), claim).unwrap());
                }
            }
        }
        assert!(bases.contains(&Basis::Choices) && bases.contains(&Basis::Outcomes));
    }
}
