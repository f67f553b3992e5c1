//! Runs that go on for ever are as short as they can be written.

use super::{system, values};

/// The values of `x` on the counterexample, and where its cycle starts.
fn counterexample(view: &str, environment: &str, formula: &str) -> (String, Option<usize>) {
    let system = system(&format!(
        "view {view}; environment {{ {environment} }} protocol A {{ loop {{ step {{}} }} }}"
    ));
    let verdict = system.check_formula(formula).unwrap();
    let run = verdict.counterexample().unwrap().run();
    assert!(!system.holds(run, 0, formula).unwrap());
    (values(run, "x"), run.cycle_start())
}

#[test]
fn staying_put_is_shorter_than_going_round() {
    let environment = "var x: 0..3 = 0; transition { if x == 0 { x = any where x < 2; } else { x = (x + 1) % 3; } }";
    for view in ["clock", "observation"] {
        let found = counterexample(view, environment, "eventually(always(x != 0))");
        assert_eq!(found, ("0 0".into(), Some(0)), "{view}");
    }
}

#[test]
fn a_longer_stem_is_taken_if_its_cycle_is_much_shorter() {
    let environment = "var x: 0..8 = 0; transition {
        if x == 0 { x = any where x == 1 || x == 6; }
        else if x < 6 { x = (x + 1) % 6; }
        else { x = 7; }
    }";
    for view in ["clock", "observation"] {
        let found = counterexample(view, environment, "eventually(x == 1 && next(x == 7))");
        assert_eq!(found, ("0 6 7 7".into(), Some(2)), "{view}");
    }
}

#[test]
fn a_fair_cycle_meets_its_conditions_in_the_best_order() {
    let environment = "var x: 0..5 = 0; fair x == 3; fair x == 1; fair x == 2;
        transition { let old = x; x = any where x == (old + 1) % 4 || x == 4 || old == 4 && x == 0; }";
    for view in ["clock", "observation"] {
        let found = counterexample(view, environment, "eventually(always(x == 4))");
        assert_eq!(found, ("0 1 2 3 0".into(), Some(0)), "{view}");
    }
}
