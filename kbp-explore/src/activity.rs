//! The work in progress, which the page shows and can cancel.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kbp_runtime::untyped::System;
use kbp_runtime::{Cancel, Model, Progress, Stage};
use serde_json::{Value, json};

/// Work that is quicker than this is not worth showing or cancelling.
const PATIENCE: Duration = Duration::from_millis(400);

#[derive(Clone, Default)]
pub struct Activity {
    cancel: Cancel,
    work: Arc<Mutex<Option<Work>>>,
}

struct Work {
    since: Instant,
    progress: Option<Progress>,
}

impl Activity {
    fn work(&self) -> MutexGuard<'_, Option<Work>> {
        self.work.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a model report here, and stop when told to.
    pub fn attach(&self, model: Model<System>) -> Model<System> {
        let this = self.clone();
        model.cancel_on(&self.cancel).on_progress(move |progress| {
            this.work().iter_mut().for_each(|work| work.progress = Some(progress));
        })
    }

    pub fn during<T>(&self, work: impl FnOnce() -> T) -> T {
        *self.work() = Some(Work { since: Instant::now(), progress: None });
        self.cancel.reset();
        let result = work();
        *self.work() = None;
        result
    }

    /// Stops the work in progress, if it is taking long.
    pub fn cancel(&self) {
        if self.work().as_ref().is_some_and(|work| work.since.elapsed() > PATIENCE) {
            self.cancel.cancel();
        }
    }

    /// Lets the short work go on that follows what was cancelled.
    pub fn resume(&self) {
        self.cancel.reset();
    }

    /// What to show of the work, if anything.
    pub fn report(&self) -> Option<Value> {
        let work = self.work();
        let Work { since, progress } = work.as_ref().filter(|it| it.since.elapsed() > PATIENCE)?;
        let doing = progress.map_or("reading the system".into(), |progress| progress.to_string());
        let synthesis = progress.filter(|progress| progress.stage == Stage::Synthesis);
        let share = synthesis.and_then(|it| Some(it.ticks as f64 / it.end?.max(1) as f64));
        Some(json!({"text": format!("{doing} ({} s)", since.elapsed().as_secs()), "share": share}))
    }
}
