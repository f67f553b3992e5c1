//! What all handles on one implementation share, and the one way into its BDDs.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kbp_model::instance::Instance;
use kbp_model::limits::with_deep_stack;
use kbp_model::tree::Expr;

use super::Error;
use super::diagnostic::Sources;
use super::validate::read_formula;
use crate::concrete::Cycle;
use crate::concrete::Plans;
use crate::error::{Failure, Result};
use crate::ledger::Task;
use crate::limits::{Limits, Progress, Stage, Watch};
use crate::simulate::{Caches, Engineer};
use crate::structure::Structure;
use crate::traces;

pub(super) struct Session {
    pub sources: Sources,
    pub instance: Arc<Instance>,
    pub cycle: Option<Cycle>,
    plans: Arc<Plans>,
    limits: Limits,
    structure: Mutex<Structure>,
    caches: Mutex<Caches>,
}

impl Session {
    pub fn new(sources: &Sources, limits: Limits, structure: Structure) -> Self {
        Self {
            sources: sources.clone(),
            instance: Arc::clone(&structure.instance),
            cycle: structure.cycle,
            plans: Arc::clone(&structure.plans),
            limits,
            structure: Mutex::new(structure),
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
        work: impl FnOnce(&mut Structure) -> Result<T> + Send,
    ) -> Result<T, Error> {
        self.run(stage, &self.sources, Some(&self.limits), work)
    }

    /// The same, for work on a formula that is given as text.
    pub fn work_on<T: Send>(
        &self,
        stage: Stage,
        text: &str,
        work: impl FnOnce(&mut Structure, &Expr) -> Result<T> + Send,
    ) -> Result<T, Error> {
        let (sources, formula) = self.sources.with_formula(text);
        self.run(stage, &sources, Some(&self.limits), |structure| {
            let expr =
                read_formula(&structure.instance.system, &formula).map_err(Failure::Invalid)?;
            work(structure, &expr)
        })
    }

    fn run<T: Send>(
        &self,
        stage: Stage,
        sources: &Sources,
        limits: Option<&Limits>,
        work: impl FnOnce(&mut Structure) -> Result<T> + Send,
    ) -> Result<T, Error> {
        let progress = Progress { stage, ticks: self.steps(), end: self.instance.end };
        let ledger = &self.limits.ledger;
        with_deep_stack(|| {
            limits.iter().for_each(|limits| limits.report(progress));
            let mut structure = self.structure.lock().unwrap_or_else(PoisonError::into_inner);
            structure.bdds.watch = limits.map_or_else(Watch::default, Limits::watch);
            ledger.begin(Task::Other(stage.doing()));
            let answer = structure
                .bdds
                .watch
                .check()
                .map_err(Failure::from)
                .and_then(|()| work(&mut structure));
            let answer = answer.map_err(|failure| traces::with_run(&mut structure, failure));
            structure.clear_caches();
            let stopped = |stop| Error::stopped(stop, sources, &self.instance, progress, ledger);
            let answer = answer.map_err(stopped);
            ledger.end();
            answer
        })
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

    fn ask<T: Send>(
        &self,
        work: impl FnOnce(&mut Structure) -> Result<T> + Send,
    ) -> Result<T, Error> {
        self.work(Stage::Simulation, work)
    }

    fn insist<T: Send>(
        &self,
        work: impl FnOnce(&mut Structure) -> Result<T> + Send,
    ) -> Result<T, Error> {
        self.run(Stage::Simulation, &self.sources, None, work)
    }
}
