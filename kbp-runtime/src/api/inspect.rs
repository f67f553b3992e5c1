//! What the explorer needs beyond the public interface. It changes together with the explorer, and
//! is no stable interface.

use std::sync::Arc;

use kbp_model::instance::{Instance, Settings};
use kbp_model::limits::with_deep_stack;
use kbp_model::source::Source;

use super::diagnostic::Sources;
pub use super::knowledge_tests::{KnowledgeTest, KnowledgeTests};
use super::run::Record;
use super::untyped::System;
use super::validate::validate_formula;
use super::worlds::agents_named;
use super::{Error, Implementation, Model, Move, Moves, Possibilities, Run};
use crate::concrete::Trace;
pub use crate::concrete::{Place, Rows};
use crate::limits::Stage;
use crate::simulate;
pub use crate::simulate::{Entry, Menu};
use crate::worlds;
pub use crate::worlds::{Class, Neighbourhood, World};

/// The same model, with its variables addressed by name.
pub fn untyped<S: super::System>(model: &Model<S>) -> Model<System> {
    model.retyped()
}

/// A model that gives this implementation.
pub fn model_of<S: super::System>(implementation: &Implementation<S>) -> Model<System> {
    let session = &implementation.session;
    let mut model = Model::of(session.sources.clone(), Some(Arc::clone(&session.instance.system)));
    let Settings { params, view, horizon } = session.instance.settings();
    let system = &session.instance.system;
    // What is as declared follows an edit of the declaration.
    let view = view.filter(|&view| view != system.view.map(|it| it.0).unwrap_or_default());
    model.settings =
        Settings { params, view, horizon: horizon.filter(|_| system.horizon.is_none()) };
    model.named(&system.name.text)
}

/// The name of the file that a model's text is from.
pub fn file_name(model: &Model<System>) -> &str {
    &model.sources.files.main().name
}

/// The model with another text of its file. Params that had their default values follow that text.
pub fn with_text(model: &Model<System>, text: &str) -> Model<System> {
    let (mut edited, mut plain) = (model.clone(), model.clone());
    plain.settings.params.clear();
    let defaults = settings(&plain).map(|settings| settings.params).unwrap_or_default();
    edited.settings.params.retain(|param| !defaults.contains(param));
    edited.sources = Sources::new(Source::new(file_name(model), text).into(), Vec::new());
    edited.tree = None;
    edited
}

/// All the settings that a model comes to.
///
/// # Errors
///
/// The mistakes in the system.
pub fn settings(model: &Model<System>) -> Result<Settings, Error> {
    with_deep_stack(|| Ok(model.load()?.settings()))
}

/// The instance that was synthesized.
pub fn instance(system: &System) -> &Arc<Instance> {
    &system.session.instance
}

/// The text that the system stands in.
pub fn source(system: &System) -> &str {
    &system.session.sources.files.main().text
}

/// Finds the mistakes in a formula.
///
/// # Errors
///
/// Those mistakes.
pub fn validate(system: &System, formula: &str) -> Result<(), Error> {
    with_deep_stack(|| validate_formula(instance(system), &system.session.sources, formula))
}

/// The states of a run that a system has given, as rows of cells.
pub fn states(run: &Run<System>) -> &[Vec<i64>] {
    match &run.record {
        Record::Cells { trace, .. } => &trace.states,
        Record::Named(_) => &[],
    }
}

/// Whether a run that a system has given is the beginning of another, or all of it.
pub fn begins(run: &Run<System>, whole: &Run<System>) -> bool {
    let Record::Cells { instance, trace, .. } = &whole.record else { return false };
    run == whole || *run == Run::new(instance, trace.until(run.last_time().min(whole.last_time())))
}

/// As much of any system's run as this system has, and why it has no more, if so.
pub fn salvage(system: &System, run: &Run<System>) -> (Option<Run<System>>, Option<Error>) {
    match run.saved().replay_some(&system.session) {
        Ok(some) => (some.trace.map(|trace| Run::new(instance(system), trace)), some.refusal),
        Err(error) => (None, Some(error)),
    }
}

/// The settings that the run in some JSON was saved under, as far as it says.
///
/// # Errors
///
/// If the text holds no run.
#[cfg(feature = "json")]
pub fn saved_settings(json: &str) -> Result<Settings, Error> {
    Ok(super::saved::SavedRun::find(json)?.settings())
}

/// The initial states.
///
/// # Errors
///
/// At a limit.
pub fn starts(system: &System) -> Result<Menu, Error> {
    system.session.work(Stage::Simulation, simulate::starts)
}

/// The run that has only started, in a row of [`starts`].
pub fn run_from(system: &System, start: &[i64]) -> Run<System> {
    Run::new(instance(system), Trace::starting(start))
}

/// The choices of some moves.
pub fn menu(moves: &Moves<System>) -> &Menu {
    &moves.menu
}

/// The move that is a row of that menu, and the state that it leads to.
pub fn move_at(moves: &Moves<System>, row: &[i64]) -> (Move<System>, Vec<i64>) {
    let found = moves.at(row);
    let next = found.to.state.clone();
    (found, next)
}

/// The possible states, as rows of the declared cells.
pub fn rows(possibilities: &Possibilities<System>) -> &Rows {
    &possibilities.states
}

/// Up to `most` worlds that at most `depth` doubts, of one agent or of any, lead to from a run's.
///
/// # Errors
///
/// As for [`Picture::dot`](super::Picture::dot).
pub fn neighbourhood(
    system: &System,
    run: &Run<System>,
    time: usize,
    agent: Option<&str>,
    depth: usize,
    most: usize,
) -> Result<Neighbourhood, Error> {
    let (trace, agents) =
        (run.within(&system.session)?, agents_named(&instance(system).layout, agent)?);
    system.session.work(Stage::Counting, |structure| {
        worlds::neighbourhood(structure, &trace, time, agents, depth, most)
    })
}

/// A run to a world, as near as may be to another run.
///
/// # Errors
///
/// At a limit.
pub fn run_to(system: &System, world: &World, like: &Run<System>) -> Result<Run<System>, Error> {
    let like = like.within(&system.session)?;
    let trace = system.session.work(Stage::Simulation, |structure| world.run(structure, &like))?;
    Ok(Run::new(instance(system), trace))
}
