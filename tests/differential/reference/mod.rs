//! An explicit-state interpreter of the syntax tree, which shares no evaluation with the engine.
//!
//! It takes well-formed systems only, and panics on others.

mod data;
mod expression;
mod findings;
mod graph;
mod hidden;
mod initial;
mod knowledge;
mod labelling;
mod model;
mod names;
mod past;
mod points;
mod program;
mod runs;
mod scope;
mod specs;
mod statement;
mod temporal;
mod value;

use std::collections::BTreeSet;

use kbp_model::tree::{System, View};

pub use findings::FaultKind;
pub use points::Obstacle;
pub use runs::{JointAction, PointId, Run, Runs, State};
pub use specs::{Truth, Verdict};

#[derive(Clone, Debug)]
pub struct Options {
    pub params: Vec<(String, i64)>,
    /// In place of the system's own.
    pub view: Option<View>,
    /// In place of the system's own. Under the observation view there is still no end.
    pub horizon: Option<usize>,
    pub max_points: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { params: Vec::new(), view: None, horizon: None, max_points: 5000 }
    }
}

/// All that can go wrong in the first tick in which anything can.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// The time of the state being left.
    pub time: usize,
    pub kinds: BTreeSet<FaultKind>,
}

/// The first repeat of the set of states together with every agent's position in its program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub start: usize,
    pub period: usize,
}

pub enum Outcome<'t> {
    NoInitialState,
    Fault(Fault),
    TooLarge,
    Runs(Box<Runs<'t>>),
}

impl<'t> Outcome<'t> {
    pub fn runs(self) -> Option<Runs<'t>> {
        match self {
            Self::Runs(runs) => Some(*runs),
            _ => None,
        }
    }
}

/// Just the points of time 0, unless the `init`s fault. Later ones are added as runs need them.
pub fn build_start<'t>(system: &'t System, options: &Options) -> Option<Runs<'t>> {
    let model = model::Model::new(system, options);
    let points =
        points::Points::initial(&model, hidden::Hidden::of(&model), options.max_points).ok()?;
    Some(Runs { model, points })
}

pub fn build<'t>(system: &'t System, options: &Options) -> Outcome<'t> {
    explored(model::Model::new(system, options), options)
}

/// The same runs, with the knowledge in formulas under another view than that in programs.
pub fn build_for_specs_under<'t>(view: View, system: &'t System, options: &Options) -> Outcome<'t> {
    let mut model = model::Model::new(system, options);
    model.spec_view = view;
    model.end = model.end.filter(|_| view != View::Observation);
    explored(model, options)
}

fn explored<'t>(model: model::Model<'t>, options: &Options) -> Outcome<'t> {
    let explore = || {
        let mut points =
            points::Points::initial(&model, hidden::Hidden::of(&model), options.max_points)?;
        points.reach(&model, model.end.unwrap_or(usize::MAX))?;
        Ok(points)
    };
    match explore() {
        Ok(points) if points.all.is_empty() => Outcome::NoInitialState,
        Ok(points) => Outcome::Runs(Box::new(Runs { model, points })),
        Err(Obstacle::Fault(fault)) => Outcome::Fault(fault),
        Err(Obstacle::TooLarge) => Outcome::TooLarge,
        Err(Obstacle::Forgetful) => unreachable!("the points start afresh with more memory"),
    }
}
