//! What each construct of the language means, on systems that are small enough to work out by eye.

mod bounds;
mod branching;
mod choosing;
mod data;
mod helps;
mod words;

use kbp::untyped::{self, System};
use kbp::{Error, Model};

use crate::support::{every_way, on_each_engine};

fn model(items: &str) -> Model<System> {
    untyped::model("small.kbp", &format!("system small {{ {items} }}"))
}

/// Asserts that the specs called `not_…` fail and that all others hold.
#[track_caller]
fn assert_verdicts(system: &System) {
    for verdict in system.check().unwrap() {
        assert_eq!(verdict.holds(), !verdict.name().starts_with("not_"), "{verdict}");
    }
}

/// Asserts the verdicts and the number of states at each time, under both views.
#[track_caller]
fn assert_means(items: &str, counts: &[u128]) {
    assert_prints_back(items);
    for system in every_way(model(items)) {
        assert_verdicts(&system);
        assert_eq!(system.state_counts().unwrap(), counts);
    }
}

/// Asserts the verdicts under the view that the system declares.
#[track_caller]
fn assert_specs(items: &str) {
    assert_prints_back(items);
    on_each_engine(model(items)).for_each(|system| assert_verdicts(&system));
}

#[track_caller]
fn assert_faults(items: &str, fragment: &str) {
    let result = model(items).synthesize();
    assert!(
        matches!(&result, Err(error @ Error::Fault { .. }) if error.to_string().contains(fragment)),
        "{result:?}"
    );
}

/// Asserts that a system prints as text that reads back to itself, and has the same verdicts.
#[track_caller]
fn assert_prints_back(items: &str) {
    let printed = |text: &str| {
        let source = kbp_model::source::Source::new("small.kbp", text);
        let tokens = kbp_syntax::lex(&source, Default::default()).unwrap();
        kbp_model::print::system_text(&kbp_syntax::parse(&tokens).remove(0).system.unwrap())
    };
    let once = printed(&format!("system small {{ {items} }}"));
    assert_eq!(printed(&once), once);
    assert_verdicts(&untyped::model("printed.kbp", &once).synthesize().unwrap());
}
