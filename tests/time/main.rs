//! The past, the future and examples, on small systems whose answers can be worked out by hand.

mod cycles;
mod future;
mod past;
mod views;

use kbp::untyped::{self, System};

fn system(body: &str) -> System {
    let text = format!("system s {{ {body} }}");
    untyped::model("time.kbp", &text).synthesize().unwrap_or_else(|error| panic!("{error}"))
}

fn holds(system: &System, formula: &str) -> bool {
    system.check_formula(formula).unwrap_or_else(|error| panic!("{formula}: {error}")).holds()
}

/// The values of one variable along a run.
fn values(run: &kbp::Run<System>, name: &str) -> String {
    let each: Vec<_> = run.ticks().map(|tick| tick.state.get(name).unwrap().to_string()).collect();
    each.join(" ")
}
