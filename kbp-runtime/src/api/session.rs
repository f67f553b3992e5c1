//! What all handles on one implementation share, and the one way into its BDDs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kbp_model::instance::Instance;
use kbp_model::limits::with_deep_stack;
use kbp_model::source::Source;
use kbp_model::tree::Expr;

use super::Error;
use super::diagnostic::Sources;
use super::vet::read_formula;
use crate::limits::{Limits, Progress, Stage, Watch};
use crate::simulate::{Caches, Engineer, Plans};
use crate::worlds::{Answer, Cycle, Stop, Worlds};

pub(super) struct Session {
    pub source: Arc<Source>,
    pub instance: Arc<Instance>,
    pub cycle: Option<Cycle>,
    plans: Arc<Plans>,
    limits: Limits,
    worlds: Mutex<Worlds>,
    caches: Mutex<Caches>,
}

impl Session {
    pub fn new(source: &Arc<Source>, limits: Limits, worlds: Worlds) -> Self {
        Self {
            source: Arc::clone(source),
            instance: Arc::clone(&worlds.instance),
            cycle: worlds.cycle,
            plans: Arc::clone(&worlds.plans),
            limits,
            worlds: Mutex::new(worlds),
            caches: Mutex::default(),
        }
    }

    /// How many ticks were synthesized.
    pub fn steps(&self) -> usize {
        self.cycle.map_or(self.instance.end.unwrap_or(0), |cycle| cycle.start + cycle.period)
    }

    /// Runs `work` on the BDDs, within the limits.
    pub fn work<T: Send>(
        &self,
        stage: Stage,
        work: impl FnOnce(&mut Worlds) -> Answer<T> + Send,
    ) -> Result<T, Error> {
        self.run(stage, &Sources::of(&self.source), Some(&self.limits), work)
    }

    /// The same, for work on a formula that is given as text.
    pub fn work_on<T: Send>(
        &self,
        stage: Stage,
        text: &str,
        work: impl FnOnce(&mut Worlds, &Expr) -> Answer<T> + Send,
    ) -> Result<T, Error> {
        let formula = Arc::new(Source::new("<formula>", text));
        let sources =
            Sources { system: Arc::clone(&self.source), formula: Some(Arc::clone(&formula)) };
        self.run(stage, &sources, Some(&self.limits), |worlds| {
            let expr = read_formula(&worlds.instance.system, &formula).map_err(Stop::Invalid)?;
            work(worlds, &expr)
        })
    }

    fn run<T: Send>(
        &self,
        stage: Stage,
        sources: &Sources,
        limits: Option<&Limits>,
        work: impl FnOnce(&mut Worlds) -> Answer<T> + Send,
    ) -> Result<T, Error> {
        let progress = Progress { stage, ticks: self.steps(), end: self.instance.end };
        let answer = with_deep_stack(|| {
            limits.iter().for_each(|limits| limits.report(progress));
            let mut worlds = self.worlds.lock().unwrap_or_else(PoisonError::into_inner);
            worlds.bdds.watch = limits.map_or_else(Watch::default, Limits::watch);
            let answer =
                worlds.bdds.watch.check().map_err(Stop::from).and_then(|()| work(&mut worlds));
            worlds.tidy();
            answer
        });
        answer.map_err(|stop| Error::stopped(stop, sources, &self.instance, progress))
    }
}

impl Engineer for Session {
    type Error = Error;

    fn plans(&self) -> &Plans {
        &self.plans
    }

    fn cycle(&self) -> Option<Cycle> {
        self.cycle
    }

    fn caches(&self) -> MutexGuard<'_, Caches> {
        self.caches.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ask<T: Send>(&self, work: impl FnOnce(&mut Worlds) -> Answer<T> + Send) -> Result<T, Error> {
        self.work(Stage::Simulation, work)
    }

    fn insist<T: Send>(
        &self,
        work: impl FnOnce(&mut Worlds) -> Answer<T> + Send,
    ) -> Result<T, Error> {
        self.run(Stage::Simulation, &Sources::of(&self.source), None, work)
    }
}
