//! The runs that have been played, and the point that the person is at.

use std::collections::HashMap;

use kbp_runtime::untyped::System;
use kbp_runtime::{Run, inspect};

/// Beyond so many, the oldest run is dropped.
const MOST_BRANCHES: usize = 24;

pub struct Branch {
    pub run: Run<System>,
    number: usize,
    /// Where it comes from, unless it was simply started.
    origin: Option<String>,
    /// What formulas are at times of it, or `None` where it does not settle them.
    pub truths: HashMap<(String, usize), Option<bool>>,
}

impl Branch {
    pub fn title(&self) -> String {
        let origin = self.origin.as_ref().map_or(String::new(), |origin| format!(": {origin}"));
        format!("Run {}{origin}", self.number)
    }
}

pub struct Branches {
    pub all: Vec<Branch>,
    pub current: usize,
    pub time: usize,
}

impl Branches {
    pub fn new(run: Run<System>) -> Self {
        let first = Branch { run, number: 1, origin: None, truths: HashMap::new() };
        Self { all: vec![first], current: 0, time: 0 }
    }

    pub fn branch(&self) -> &Branch {
        &self.all[self.current]
    }

    pub fn run(&self) -> &Run<System> {
        &self.branch().run
    }

    /// Goes to a time of a run, or to its last.
    pub fn go(&mut self, branch: usize, time: usize) {
        self.current = branch.min(self.all.len() - 1);
        self.time = time.min(self.run().last_time());
    }

    /// Goes to a time of a run, which is added unless it is the beginning of one that is here.
    pub fn open(&mut self, run: Run<System>, time: usize, origin: Option<String>) {
        let begins = |whole: &Run<System>| inspect::begins(&run, whole);
        let mut nearest_first = [self.current].into_iter().chain(0..self.all.len());
        if let Some(known) = nearest_first.find(|&at| begins(&self.all[at].run)) {
            return self.go(known, time);
        }
        let number = self.all[self.all.len() - 1].number + 1;
        if self.all.len() == MOST_BRANCHES {
            self.all.remove(0);
        }
        self.all.push(Branch { run, number, origin, truths: HashMap::new() });
        self.go(self.all.len() - 1, time);
    }

    /// Starts anew. A start that was never played is not worth keeping.
    pub fn start(&mut self, run: Run<System>) {
        let Branch { run: old, origin, truths, .. } = &mut self.all[self.current];
        if old.last_time() > 0 || origin.is_some() {
            return self.open(run, 0, None);
        }
        (*old, *truths) = (run, HashMap::new());
    }

    /// Goes to the end of a run that is this one up to now: as more of it, or as a branch.
    pub fn advance(&mut self, run: Run<System>) {
        let (branch, last) = (&mut self.all[self.current], run.last_time());
        if self.time < branch.run.last_time() || branch.run.cycle_start().is_some() {
            let origin = format!("leaves run {} at time {}", branch.number, self.time);
            return self.open(run, last, Some(origin));
        }
        branch.truths.retain(|_, truth| truth.is_some());
        (branch.run, self.time) = (run, last);
    }

    /// What `keep` makes of each run, unless it makes nothing of the current one.
    pub fn carried(&self, keep: impl Fn(&Run<System>) -> Option<Run<System>>) -> Option<Self> {
        let (mut all, mut current) = (Vec::new(), None);
        for (at, Branch { run, number, origin, .. }) in self.all.iter().enumerate() {
            let Some(run) = keep(run) else { continue };
            current = current.or((at == self.current).then_some(all.len()));
            all.push(Branch {
                run,
                number: *number,
                origin: origin.clone(),
                truths: HashMap::new(),
            });
        }
        let mut carried = Self { all, current: current?, time: 0 };
        carried.go(carried.current, self.time);
        Some(carried)
    }
}
