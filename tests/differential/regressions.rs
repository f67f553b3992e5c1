//! Small systems on which the engine must give answers that were worked out by hand.

use kbp::untyped::{self, Partial, System};
use kbp::{Error, View};

use crate::models::model;

/// `x` counts down 2, 1, 0. Nobody observes anything.
fn countdown() -> System {
    let text = "system s {
        enum Mood { Calm, Wild }
        def below(n) = x < n;
        environment { var x: 0..=2 = 2; var coin: bool; transition { x = max(x - 1, 0); } }
        protocol A { reads coin; hidden var own: Mood = Mood::Calm; repeat 2 { step {} } }
        protocol B { hidden var own: 5..=6; }
    }";
    untyped::model("countdown.kbp", text).synthesize().unwrap()
}

#[track_caller]
fn fails_saying(system: &System, formula: &str, sentence: &str) {
    let verdict = system.check_formula(formula).unwrap();
    assert!(!verdict.holds() && verdict.to_string().contains(sentence), "{verdict}");
}

#[test]
fn the_time_that_decides_lies_on_the_run() {
    let verdict = countdown().check_formula("next(2, x > 2)").unwrap();
    let example = verdict.counterexample().unwrap();
    assert!(example.run().state(example.time()).is_some(), "{verdict}");
}

#[test]
fn a_formula_that_may_yet_fault_has_no_value_on_a_short_run() {
    let system = countdown();
    let until = |time| system.simulator().start(Partial::new()).unwrap().run_until(time).unwrap();
    let formula = "next(2, 2 / x < 3)";
    assert!(matches!(system.holds(&until(1), 0, formula), Err(Error::Argument { .. })));
    assert!(matches!(system.holds(&until(2), 0, formula), Err(Error::Fault(_))));
}

#[test]
fn a_value_is_shown_in_the_type_of_its_own_protocol() {
    let system = countdown();
    let run = system.simulator().start(Partial::new().set("B.own", 5)).unwrap().finish().unwrap();
    let text = system.explain(&run, 0, "A.knows_value(B.own)").unwrap().to_string();
    assert!(text.contains("`B.own` is 6 at time 0; on this run it is 5"), "{text}");
    fails_saying(&system, "A.own == Mood::Wild", "There, `A.own` is Mood::Calm.");
}

#[test]
fn explanations_give_the_values_that_decide() {
    let system = countdown();
    fails_saying(&system, "next(x + 1 == 2 * x + 1)", "`x + 1` is 2 and `2 * x + 1` is 3");
    fails_saying(&system, "below(1)", "`x < n` is false, for n = 1");
    fails_saying(&system, "eventually(x == 1 && x == 2 - time * 2)", "from 0 to the end");
    fails_saying(&system, "A.knows(coin) || A.knows(!coin)", "because, for one, `A.knows(coin)`");
}

#[test]
fn a_doubt_says_why_a_plain_difference_is_no_help() {
    fails_saying(&countdown(), "A.knows_whether(coin)", "It may use coin, which differs");
    let muddy = untyped::model("muddy.kbp", model("muddy")).view(View::Clock).synthesize().unwrap();
    // With three or with four muddy children, all say yes in the fourth round.
    let formula = "muddy == [true; N] ==> next(4, Child[0].knows_whether(muddy[0]))";
    fails_saying(&muddy, formula, "It saw a difference at time 3, but under the clock view");
}

#[test]
fn a_condition_in_a_where_reads_the_present_value() {
    let padding = "knows(x) || ".repeat(100);
    for (choice, claim) in [
        ("!v || knows(x)", "A.v ==> x"),
        ("v == !knows(x)", "A.v == !x"),
        ("exists(j in 0..2, j == 1 && v != knows(x || j == 0))", "A.v == !x"),
        // A def as long as this one is shared through a `let` elsewhere.
        ("differs(v)", "A.v == !x"),
    ] {
        let text = format!(
            "system s {{
                def differs(new) = new != ({padding} false);
                environment {{ var x: bool; }}
                protocol A {{
                    reads x;
                    var v: bool = false;
                    step {{ next v = x; }}
                    step {{ next v = any where {choice}; }}
                }}
                spec claim: next(2, {claim});
            }}"
        );
        for view in [View::Clock, View::Recall] {
            let system = untyped::model("choice.kbp", &text).view(view).synthesize().unwrap();
            system.assert_specs();
            let printed = system.program().unwrap().to_string();
            let again = untyped::model("printed.kbp", &printed).synthesize().unwrap();
            again.assert_specs();
            assert_eq!(again.state_counts().unwrap(), system.state_counts().unwrap(), "{printed}");
        }
    }
}

#[test]
fn not_knowing_whether_something_will_happen_has_both_runs() {
    let text = "system s {
        environment { var x: bool; transition { x = any; } }
        protocol A { step {} }
    }";
    let system = untyped::model("coin.kbp", text).synthesize().unwrap();
    let verdict = system.check_formula("A.knows_whether(next(x))").unwrap();
    let doubts = verdict.counterexample().unwrap().doubts().iter();
    let outcomes = doubts.map(|doubt| system.holds(doubt.run(), 0, "next(x)").unwrap());
    assert_eq!(Vec::from_iter(outcomes), [true, false], "{verdict}");
}
