//! Tests of the reference and the generator themselves, without the engine.

mod generator;
mod laws;
mod models;
mod semantics;

use kbp_model::tree::{System, View};

use crate::parsing;
use crate::reference::{Options, Runs, Verdict, build};

fn under(view: View) -> Options {
    Options { view: Some(view), ..Options::default() }
}

fn runs_of(system: &System) -> Runs<'_> {
    build(system, &Options::default()).runs().expect("the system has runs")
}

fn verdict(runs: &mut Runs, formula: &str) -> Verdict {
    runs.verdict(&parsing::formula(formula)).expect("nothing is in the way")
}
