//! What the other modules share.

use std::fmt::Debug;

use kbp::{Diagnostic, Engine, Error, Model, System, View};

/// Every engine that this build has.
pub const ENGINES: &[Engine] = &[
    Engine::Native,
    Engine::Oxidd,
    #[cfg(feature = "cudd")]
    Engine::Cudd,
];

pub const VIEWS: [View; 2] = [View::Clock, View::Recall];

/// The model's implementation on each engine.
pub fn on_each_engine<S: System>(model: Model<S>) -> impl Iterator<Item = S> {
    ENGINES.iter().map(move |&engine| model.clone().engine(engine).synthesize().unwrap())
}

/// The model's implementation on each engine, under both views.
pub fn every_way<S: System>(model: Model<S>) -> impl Iterator<Item = S> {
    VIEWS.into_iter().flat_map(move |view| on_each_engine(model.clone().view(view)))
}

/// Asserts that a diagnostic points at the first `excerpt` in `text`, which is all of `file`.
#[track_caller]
pub fn assert_points_at(diagnostic: &Diagnostic, (file, text): (&str, &str), excerpt: &str) {
    let before = &text[..text.find(excerpt).unwrap()];
    let (line, column) =
        (before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1);
    assert_eq!(diagnostic.position().to_string(), format!("{file}:{line}:{column}"));
}

/// The one mistake that a call reports.
#[track_caller]
pub fn mistake<T: Debug>(result: Result<T, Error>) -> Diagnostic {
    match result {
        Err(Error::Invalid(mut all)) if all.len() == 1 => all.remove(0),
        other => panic!("expected one mistake, got {other:?}"),
    }
}

#[track_caller]
pub fn assert_bad_argument<T: Debug>(result: Result<T, Error>, fragment: &str) {
    let is_right =
        matches!(&result, Err(Error::Argument { message, .. }) if message.contains(fragment));
    assert!(is_right, "expected a bad argument with {fragment:?}, got {result:?}");
}

#[track_caller]
pub fn assert_impossible<T: Debug>(result: Result<T, Error>, fragment: &str) {
    let is_right =
        matches!(&result, Err(Error::Impossible { message, .. }) if message.contains(fragment));
    assert!(is_right, "expected an impossibility with {fragment:?}, got {result:?}");
}
