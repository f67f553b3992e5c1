//! Formulas on the system of runs.

use std::collections::BTreeSet;

use kbp_model::tree::{Expr, ExprKind, Spec};

use super::findings::{FaultKind, Findings};
use super::graph::{Node, split, starts_fair_path};
use super::labelling::Labelling;
use super::points::Obstacle;
use super::runs::{Path, Run, Runs, position_at};
use super::scope::Scope;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails,
    /// The formula faults on some fair run, whatever it does on the others.
    Fault(BTreeSet<FaultKind>),
    NoFairRun,
}

/// What a formula comes to on the fair runs that fit a given run or prefix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Truth {
    True,
    False,
    /// True on some, and false on others.
    Open,
    /// It faults on some.
    Fault(BTreeSet<FaultKind>),
    NoFairRun,
    NotARun,
}

/// An [`Obstacle`] here is the cap, or a fault of the environment where `next` looks past the end.
impl Runs<'_> {
    pub fn verdict(&mut self, formula: &Expr) -> Result<Verdict, Obstacle> {
        self.judge(formula, |found| found == Findings::TRUE)
    }

    /// Whether some fair run shows a formula.
    pub fn example(&mut self, formula: &Expr) -> Result<Verdict, Obstacle> {
        self.judge(formula, |found| found.has(Findings::TRUE))
    }

    fn judge(&mut self, formula: &Expr, holds: fn(Findings) -> bool) -> Result<Verdict, Obstacle> {
        let found =
            self.gather(formula, 0, |labelling, found| vec![at_time(labelling, found, 0)])?[0];
        Ok(match found {
            Findings::NONE => Verdict::NoFairRun,
            _ if found.is_faulty() => Verdict::Fault(found.kinds()),
            _ if holds(found) => Verdict::Holds,
            _ => Verdict::Fails,
        })
    }

    /// Decides a spec or an example, with its knowledge under the system's view.
    pub fn spec(&mut self, spec: &Spec) -> Result<Verdict, Obstacle> {
        if spec.is_example { self.example(&spec.formula) } else { self.verdict(&spec.formula) }
    }

    /// For `always(φ)`, the first time at which φ is false on a fair run; otherwise `None`.
    pub fn earliest_failure(&mut self, formula: &Expr) -> Result<Option<usize>, Obstacle> {
        let ExprKind::Always(claim) = &formula.kind else { return Ok(None) };
        let end = self.end().unwrap_or(usize::MAX);
        let by_time = self.gather(claim, 0, |labelling, found| {
            (0..=labelling.nodes.iter().map(|node| node.time).max().unwrap_or(0).min(end))
                .map(|time| at_time(labelling, found, time))
                .collect()
        })?;
        Ok(by_time.iter().position(|found| found.has(Findings::FALSE)))
    }

    /// `time` lies within the run, unless that loops.
    pub fn truth(&mut self, formula: &Expr, run: &Run, time: usize) -> Result<Truth, Obstacle> {
        let Some(path) = self.path(run)? else { return Ok(Truth::NotARun) };
        assert!(
            path.loops_to.is_some() || time < path.points.len(),
            "the run stops before time {time}"
        );
        let found = self.gather(formula, path.points.len() - 1, |labelling, found| {
            let fitting = nodes_along(&labelling.nodes, &path, time);
            vec![Findings::union(fitting.into_iter().map(|node| found[node]))]
        })?[0];
        Ok(match found {
            Findings::NONE => Truth::NoFairRun,
            Findings::TRUE => Truth::True,
            Findings::FALSE => Truth::False,
            _ if found.is_faulty() => Truth::Fault(found.kinds()),
            _ => Truth::Open,
        })
    }

    pub fn has_fair_run(&self) -> bool {
        !self.points_on_fair_runs().is_empty()
    }

    /// The first time at which some reachable state has no fair future.
    pub fn earliest_dead_end(&self) -> Option<usize> {
        let fair = self.points_on_fair_runs();
        let mut points = self.points.all.iter().enumerate().filter(|_| self.end().is_none());
        points.find(|(number, _)| !fair.contains(number)).map(|(_, point)| point.time)
    }

    fn points_on_fair_runs(&self) -> BTreeSet<usize> {
        let nodes = Labelling::of_runs(&self.model, &self.points, self.end()).nodes;
        nodes.into_iter().map(|node| node.point).collect()
    }

    /// Decides a formula at all nodes up to `time` at least, going as far past the end as is
    /// needed for the findings that `select` picks out.
    fn gather(
        &mut self,
        formula: &Expr,
        time: usize,
        select: impl Fn(&Labelling, &[Findings]) -> Vec<Findings>,
    ) -> Result<Vec<Findings>, Obstacle> {
        let mut last_time = self.end().map(|end| end.max(time));
        loop {
            self.points.reach(&self.model, last_time.unwrap_or(0))?;
            let mut labelling = Labelling::of_runs(&self.model, &self.points, last_time);
            let found = labelling.findings(&Scope::default().close(formula))?;
            let selected = select(&labelling, &found);
            if !selected.iter().any(|found| found.has(Findings::LOOKS_FURTHER)) {
                return Ok(selected);
            }
            last_time = last_time.map(|time| time + 1);
        }
    }
}

fn at_time(labelling: &Labelling, found: &[Findings], time: usize) -> Findings {
    let nodes = (0..found.len()).filter(|&node| labelling.time(node) == time);
    Findings::union(nodes.map(|node| found[node]))
}

/// The nodes at which a fair path is at `time`, if it follows `path` from time 0 on.
fn nodes_along(nodes: &[Node], path: &Path, time: usize) -> Vec<usize> {
    let length = path.points.len();
    let after = |position| position_at(position + 1, length, path.loops_to);
    let positions =
        |node: usize| (0..length).filter(|&at| path.points[at] == nodes[node].point).collect();
    let follows = |(_, at), (node, next): (usize, _)| {
        next == after(at) && nodes[node].arrival.is_none_or(|action| action == path.actions[at])
    };
    let mut copies = split(nodes, positions, follows);
    // Where a prefix stops, any of the node's fair paths will do.
    for (number, (copy, _, at)) in copies.iter_mut().enumerate() {
        if after(*at) == length {
            copy.successors = vec![number];
            copy.marks.fill(true);
        }
    }
    let is_start = |&copy: &usize| copies[copy].0.time == 0 && copies[copy].2 == 0;
    let mut here = BTreeSet::from_iter((0..copies.len()).filter(is_start));
    for _ in 0..time {
        here = here.iter().flat_map(|&copy| copies[copy].0.successors.iter().copied()).collect();
    }
    let is_fair = starts_fair_path(&Vec::from_iter(copies.iter().map(|copy| copy.0.clone())));
    here.into_iter().filter(|&copy| is_fair[copy]).map(|copy| copies[copy].1).collect()
}
