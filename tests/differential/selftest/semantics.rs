//! The reference on systems small enough to work out by hand.

use kbp_model::tree::View;

use super::{runs_of, under, verdict};
use crate::parsing;
use crate::reference::FaultKind::{self, *};
use crate::reference::{
    Fault, JointAction, Obstacle, Options, Outcome, Run, State, Truth, Verdict, build,
};

/// A counter that goes 0, 1, 2 beside an agent that cannot observe it, for three ticks.
fn counter(transition: &str, step: &str) -> String {
    format!(
        "system s {{
            environment {{
                var x: 0..=2 = 0;
                var xs: [bool; 2] = false;
                var coin: bool;
                transition {{ {transition} x = min(x + 1, 2); }}
            }}
            protocol A {{ reads x, coin; actions Send(0..=1); repeat 3 {{ step {{ {step} }} }} }}
        }}"
    )
}

fn fault(transition: &str, step: &str) -> Option<(usize, Vec<FaultKind>)> {
    match build(&parsing::system(&counter(transition, step)), &Options::default()) {
        Outcome::Fault(Fault { time, kinds }) => Some((time, Vec::from_iter(kinds))),
        Outcome::Runs(_) => None,
        _ => panic!("neither a fault nor runs"),
    }
}

#[test]
fn faults_come_when_a_run_reaches_them() {
    assert_eq!(fault("xs[x] = true;", ""), Some((2, vec![IndexOutsideArray])));
    assert_eq!(fault("if x < 2 { xs[x] = true; }", ""), None);
    assert_eq!(fault("x = x + 2;", ""), Some((1, vec![ValueOutsideType])));
    assert_eq!(fault("x = any where x > 1 && coin;", ""), Some((0, vec![NoValue])));
    assert_eq!(fault("x = any where 2 / x == 1;", ""), Some((0, vec![DivisionByZero])));
    assert_eq!(fault("x = min(j in 0..2 if j > x, j);", ""), Some((1, vec![EmptyExtreme])));
    assert_eq!(fault("", "emit Send(x);"), Some((2, vec![PayloadOutsideType])));
    assert_eq!(fault("choose { true => {} xs[x] => {} }", ""), Some((2, vec![IndexOutsideArray])));
    assert_eq!(
        fault("if coin { xs[x] = true; } else { xs[1 / (2 - x)] = true; }", ""),
        Some((2, vec![IndexOutsideArray, DivisionByZero]))
    );
}

#[test]
fn only_what_is_needed_is_evaluated() {
    assert_eq!(fault("let y = 1 / x;", ""), Some((0, vec![DivisionByZero])));
    assert_eq!(fault("", "let y = 1 / x; if x > 0 { emit Send(y); }"), None);
    assert_eq!(fault("coin = exists(j in 0..2, j == 0 || 1 / x == 1);", ""), None);
    assert_eq!(fault("", "if x > 0 && knows(1 / x == 1) {}"), None);
    let elsewhere = "if coin && knows(coin || 1 / x == 1) {}";
    assert_eq!(fault("", elsewhere), Some((0, vec![DivisionByZero])));
}

#[test]
fn a_system_may_have_no_initial_state_or_too_many() {
    let none = parsing::system("system s { environment { var x: 0..3; init x > 2; } }");
    assert!(matches!(build(&none, &Options::default()), Outcome::NoInitialState));
    let many = parsing::system("system s { environment { var xs: [bool; 40]; } }");
    assert!(matches!(build(&many, &Options::default()), Outcome::TooLarge));
}

#[test]
fn an_init_faults_only_in_states_that_the_others_allow() {
    let faults = |inits: &str| {
        let text = format!("system s {{ environment {{ var x: 0..3; {inits} }} }}");
        matches!(build(&parsing::system(&text), &Options::default()), Outcome::Fault(_))
    };
    assert!(faults("init 2 / x == 1; init x < 2;"));
    assert!(faults("init 2 / x == 1 && x > 0;"));
    assert!(!faults("init 2 / x == 1; init x > 0;"));
    assert!(!faults("init x > 0; init 2 / x == 1;"));
}

#[test]
fn next_looks_past_the_end_and_always_does_not() {
    let system = parsing::system(
        "system s {
            environment { var x: 0..=4 = 0; transition { x = x + 1; } }
            protocol A { step {} step {} }
        }",
    );
    let mut runs = runs_of(&system);
    for formula in [
        "next(4, x == 4) && always(x <= 2) && !eventually(x == 3)",
        "next(3, always(x == 3) && !eventually(x == 4))",
        "count(k in 0..4, next(k, x % 2 == 0)) == 2",
    ] {
        assert_eq!(verdict(&mut runs, formula), Verdict::Holds, "{formula}");
    }
    let division = Verdict::Fault([DivisionByZero].into());
    assert_eq!(verdict(&mut runs, "always(2 / (2 - x) == 0)"), division);
    assert_eq!(runs.earliest_failure(&parsing::formula("always(next(x < 3))")), Ok(Some(2)));
    let overflow = Fault { time: 4, kinds: [ValueOutsideType].into() };
    assert_eq!(runs.verdict(&parsing::formula("next(5, true)")), Err(Obstacle::Fault(overflow)));
}

/// A lamp that may come on or go off at any tick, and an agent who observes nothing.
fn lamp(items: &str, transition: &str) -> String {
    format!(
        "system s {{
            view clock;
            environment {{ var on: bool = false; {items} transition {{ {transition} }} }}
            protocol A {{ loop {{ step {{}} }} }}
        }}"
    )
}

fn lamp_run(lit: &[bool], loops_to: Option<usize>) -> Run {
    Run {
        states: lit.iter().map(|on| State::from([("on".into(), on.to_string())])).collect(),
        actions: vec![JointAction::new(); lit.len() - usize::from(loops_to.is_none())],
        loops_to,
    }
}

#[test]
fn specs_and_their_knowledge_range_over_fair_runs() {
    let system = parsing::system(&lamp("fair !on;", "if !on { on = any; }"));
    let mut runs = runs_of(&system);
    assert!(runs.has_fair_run() && runs.earliest_dead_end() == Some(1));
    assert_eq!(verdict(&mut runs, "always(A.knows(!on))"), Verdict::Holds);

    let system = parsing::system(&lamp("fair on;", ""));
    assert_eq!(verdict(&mut runs_of(&system), "true"), Verdict::NoFairRun);
}

#[test]
fn only_the_clock_tells_the_first_time_from_later_ones() {
    let system = parsing::system(&lamp("", "on = true;"));
    for (view, expected) in [(View::Clock, Verdict::Holds), (View::Observation, Verdict::Fails)] {
        let mut runs = build(&system, &under(view)).runs().unwrap();
        assert_eq!(verdict(&mut runs, "always(A.knows_whether(on))"), expected);
        assert_eq!(verdict(&mut runs, "A.knows(eventually(always(on)))"), Verdict::Holds);
    }
}

#[test]
fn truth_on_prefixes_and_lassos() {
    let system = parsing::system(&lamp("fair !on;", "on = any;"));
    let mut runs = runs_of(&system);
    let mut truth = |formula: &str, lit: &[bool], loops_to, time| {
        runs.truth(&parsing::formula(formula), &lamp_run(lit, loops_to), time).unwrap()
    };
    assert_eq!(truth("eventually(on)", &[false, false], None, 0), Truth::Open);
    assert_eq!(truth("eventually(on)", &[false, true, false], None, 0), Truth::True);
    assert_eq!(truth("eventually(on)", &[false, true, false], Some(2), 2), Truth::False);
    assert_eq!(truth("always(eventually(on))", &[false, true], Some(0), 0), Truth::True);
    assert_eq!(truth("next(on)", &[false, true], Some(0), 7), Truth::False);
    assert_eq!(truth("on", &[false, true], Some(1), 0), Truth::NoFairRun);
    assert_eq!(truth("on", &[true], None, 0), Truth::NotARun);
}

#[test]
fn states_and_actions_print_as_in_the_language() {
    let system = parsing::system(
        "system s {
            enum Vote { Yes, No }
            environment { var seen: [[bool; 1]; 1] = true; }
            protocol P[i in 0..1] {
                var vote: Vote = Vote::No;
                actions Send(-3..0, Vote);
                step { next vote = Vote::Yes; emit Send(-7 / 2, vote); }
            }
        }",
    );
    let ticks = Vec::from_iter(runs_of(&system).transitions(0));
    let expected = concat!(
        r#"[({"P[0].vote": "Vote::No", "seen[0][0]": "true"}, {"P[0]": "Send(-3, Vote::No)"}, "#,
        r#"{"P[0].vote": "Vote::Yes", "seen[0][0]": "true"})]"#
    );
    assert_eq!(format!("{ticks:?}"), expected);
}
