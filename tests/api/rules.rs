//! The rules that are printed. Each is checked against the knowledge that it stands for, at a size
//! or a time that the search never saw.

use kbp::untyped::{self, System};
use kbp::{Error, Model, Program, View};

use crate::support::assert_bad_argument;

pub fn model(name: &str) -> Model<System> {
    untyped::model(name, &text(name))
}

pub fn text(name: &str) -> String {
    std::fs::read_to_string(format!("{}/models/{name}.kbp", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn program(system: &str) -> Program {
    untyped::model("test.kbp", system).synthesize().unwrap().program().unwrap()
}

/// A protocol's steps and what follows them, with single spaces.
pub fn code(program: &Program, protocol: &str) -> String {
    let text = program.protocol(protocol).unwrap();
    Vec::from_iter(text[text.find("step {").unwrap()..].split_whitespace()).join(" ")
}

#[track_caller]
pub fn assert_one_short_step(program: &Program, protocol: &str, most: usize) {
    let code = code(program, protocol);
    assert!(
        code.matches("step {").count() == 1 && code.len() <= most,
        "{} in {program}",
        code.len()
    );
    assert!(program.to_string().lines().all(|line| line.len() <= 100), "{program}");
}

/// That a claim holds of a printed program at these params.
#[track_caller]
fn assert_holds(program: &Program, params: &[(&str, i64)], claim: &str) {
    let model = untyped::model("printed.kbp", &program.to_string());
    let model = params.iter().fold(model, |model, (name, value)| model.param(name, *value));
    let verdict = model.synthesize().unwrap().check_formula(claim).unwrap();
    assert!(verdict.holds() && !verdict.is_vacuous(), "{verdict}\n{program}");
}

#[test]
fn muddy_children_count_the_others() {
    let program = model("muddy").program_for([("N", 3..=5)]).unwrap();
    assert!(code(&program, "Child").contains("count(j in 0..N if j != i, muddy[j]) <= time"));
    assert_one_short_step(&program, "Child", 80);
    let claim = "always(time < N ==>
        forall(j in 0..N, next(said_yes[j]) <==> Child[j].knows_whether(muddy[j])))";
    assert_holds(&program, &[("N", 8)], claim);
}

#[test]
fn floodset_waits_for_the_lesser_of_two_bounds() {
    let program = model("floodset").program_for([("N", 3..=5), ("T", 1..=2)]).unwrap();
    assert!(code(&program, "Node").contains("time >= min(T + 1, N - 1)"), "{program}");
    assert_one_short_step(&program, "Node", 135);
    let heading = "// Proved for N = 3..=5, T = 1..=2, V = 2.
// Then tried at N = 6, T = 2; N = 5, T = 3; N = 6, T = 3, and proved there.";
    assert!(program.to_string().contains(heading), "{program}");
    let claim = "always(time < T + 2 ==> forall(a in 0..N, Node[a].decision == V ==>
        forall(d in 0..=V, next(Node[a].decision == d)
            <==> d == min(v in Value, if ready(a, v) { v } else { V }))))";
    assert_holds(&program, &[("N", 5), ("T", 4)], claim);
    assert_holds(&program, &[("N", 7), ("T", 3)], claim);
}

#[test]
fn eventual_agreement_counts_the_ones() {
    let program = model("eventual").program_for([("N", 4..=5), ("T", 1..=2)]).unwrap();
    assert_one_short_step(&program, "Node", 220);
    let claim = "always(time < T + 2 ==> forall(a in 0..N, decision[a] == Decision::Open ==>
        (next(decision[a] == Decision::Zero) <==> zero(a))
            && (next(decision[a] == Decision::One) <==> !zero(a) && one(a))))";
    assert_holds(&program, &[("N", 6), ("T", 4)], claim);
}

#[test]
fn waste_is_told_from_the_estimate_and_the_failures() {
    let program = model("waste").program_for([("N", 3..=4), ("T", 1..=2)]).unwrap();
    assert!(
        code(&program, "Node").contains("estimate[i] + time >= min(T + 1, N - 1)"),
        "{program}"
    );
    assert_one_short_step(&program, "Node", 180);
    let claim = "always(time < T + 2 ==>
        forall(a in 0..N, next(Node[a].decided) <==> Node[a].decided || ready(a)))";
    assert_holds(&program, &[("N", 6), ("T", 1)], claim);
    assert_holds(&program, &[("N", 4), ("T", 4)], claim);
}

#[test]
fn election_has_one_step_that_serves_later_times_too() {
    let claim = "always(time < STEPS ==> forall(j in 0..N, !crashed[j] ==> forall(m in Number,
        next(Node[j].presumed == m)
            <==> m == max(k in Number, if Node[j].possible(leader == k) { k } else { 0 }))))";
    for view in [View::Clock, View::Recall] {
        let program = model("election").view(view).synthesize().unwrap().program().unwrap();
        assert_one_short_step(&program, "Node", 300);
        assert_holds(&program, &[("STEPS", 12)], claim);
    }
}

#[test]
fn memory_is_a_summary() {
    let watcher = |environment: &str, fact: &str| {
        let program = program(&format!(
            "system s {{ environment {{ {environment} }}
                protocol A {{ observes x; actions Go; repeat 6 {{ step {{ if knows({fact}) {{ emit Go; }} }} }} }} }}"
        ));
        let text = program.protocol("A").unwrap();
        let kept = text.lines().filter_map(|line| line.trim().strip_prefix("hidden var "));
        Vec::from_iter(kept.map(|rest| rest.split(':').next().unwrap().to_owned()))
    };
    let flag = "var x: bool; var y: bool = false; transition { y = y || x; x = any; }";
    assert_eq!(watcher(flag, "y"), ["had_x"]);
    let greatest = "var x: 0..5; var y: 0..5 = 0; transition { y = max(x, y); x = any; }";
    assert_eq!(watcher(greatest, "x > y"), ["greatest_x"]);
    let last = "var x: 0..5; var y: 0..5 = 0; transition { y = x; x = any; }";
    assert_eq!(watcher(last, "x > y"), ["last_x"]);
    let count = "var x: bool; var y: 0..9 = 0; transition { if x { y = y + 1; } x = any; }";
    assert_eq!(watcher(count, "y >= 3"), ["x_times"]);
}

#[test]
fn nothing_dead_is_left() {
    let program = program(
        "system s {
            view clock;
            environment { var x: bool; var y: bool; var z: 0..4; init y == x && z < 3; }
            protocol A {
                observes x, z;
                actions Go, Stop;
                step {
                    let unused = z + 1;
                    if knows(y) && (z < 2 || z >= 2) { emit Go; }
                    else if x || z == 3 { emit Stop; }
                }
            }
        }",
    );
    assert_eq!(code(&program, "A"), "step { if x { emit Go; } } }");
}

#[test]
fn every_line_of_every_model_fits() {
    for name in ["dining", "eventual", "floodset", "omissions", "sequence"] {
        let text = model(name).synthesize().unwrap().program().unwrap().to_string();
        assert!(text.lines().all(|line| line.len() <= 100), "{text}");
    }
    let long = ["a_rather_long_name"; 9].join(" + ");
    let text = program(&format!(
        "system s {{ environment {{ var a_rather_long_name: 0..2; }}
            protocol A {{ observes a_rather_long_name; actions Say(0..10); step {{ emit Say({long}); }} }} }}"
    ));
    assert!(text.to_string().lines().all(|line| line.len() <= 100), "{text}");
    untyped::model("printed.kbp", &text.to_string()).synthesize().unwrap();
}

/// Whether N is a prime is nothing that a short rule can say.
const PRIMES: &str = "system primes {
    param N = 4;
    environment { var x: 2..=N; }
    protocol A { actions Go; step { if possible(x < N && N % x == 0) { emit Go; } } }
}";

#[test]
fn with_no_rule_the_test_and_the_sizes_are_named() {
    let result = untyped::model("primes.kbp", PRIMES).program_for([("N", 3..=5)]);
    let Err(Error::NoRule { message, .. }) = result else { panic!("{result:?}") };
    assert!(message.contains("`possible(x < N && N % x == 0)`"), "{message}");
    assert!(message.contains("one serves N = 3") && message.ends_with("N = 4"), "{message}");
}

#[test]
fn a_rule_that_fails_at_the_larger_size_is_not_printed() {
    let result = untyped::model("primes.kbp", PRIMES).program_for([("N", 8..=10)]);
    assert!(
        matches!(&result, Err(Error::NoRule { message, .. }) if message.contains("N = 11")),
        "{result:?}"
    );
}

#[test]
fn sizes_are_checked() {
    let system = "system s { param N = 1; protocol A { step {} } }";
    let model = untyped::model("s.kbp", system);
    assert!(model.program_for([("N", 1..=256)]).is_ok());
    assert_bad_argument(model.program_for([("N", 1..=257)]), "more than 256");
    assert_bad_argument(model.program_for([("N", 1..=i64::MAX)]), "more than 256");
    assert_bad_argument(model.program_for([("N", [])]), "no values");
    assert_bad_argument(model.program_for([("N", 1..3), ("N", 4..6)]), "twice");
    assert!(model.program_for([("M", 1..3)]).unwrap_err().to_string().contains("`M`"));
}

/// That the printed program has the same verdicts, and no knowledge left in its protocol.
#[track_caller]
fn printed(declarations: &str, protocol: &str, specs: &str) -> String {
    let each = [View::Recall, View::Clock].map(|view| {
        let text = format!("system s {{ {declarations} protocol A {{ {protocol} }} {specs} }}");
        let system = untyped::model("s.kbp", &text).view(view).synthesize().unwrap();
        system.assert_specs();
        let program = system.program().unwrap();
        let again = untyped::model("printed.kbp", &program.to_string()).synthesize().unwrap();
        again.assert_specs();
        assert_eq!(again.steps(), system.steps(), "{program}");
        let text = program.protocol("A").unwrap();
        assert!(!text.contains("know") && !text.contains("possible"), "{program}");
        Vec::from_iter(text.split_whitespace()).join(" ")
    });
    each[1].clone()
}

#[test]
fn a_known_value_becomes_what_is_observed() {
    let code = printed(
        "environment { var secret: 0..4; var hint: Option<0..4>; var guess: Option<0..4> = None;
            init hint == None || hint == Some(secret);
            transition { if let Guess(v) = A.action { guess = Some(v); } } }",
        "observes hint; actions Guess(0..4); step { if let Some(v) = known(secret) { emit Guess(v); } }",
        "spec right: next(guess == hint);",
    );
    assert!(code.contains("if hint.is_some() {") && !code.contains("min("), "{code}");
}

#[test]
fn a_known_compound_value_is_built_again() {
    printed(
        "enum Packet { Empty, Data(bool, 0..3), Ack { bit: bool } }
        environment { var sent: Packet; var got: Packet; var is_clear: bool;
            init is_clear ==> got == sent; }",
        "observes got, is_clear; hidden var kept: Option<Packet> = None; step { next kept = known(sent); }",
        "spec right: next(A.kept == if is_clear { Some(sent) } else { None });",
    );
}

#[test]
fn an_array_that_an_enum_indexes_may_be_known_matched_or_chosen() {
    let go_if_green = [
        "if let Some(all) = known(lit) { if all[Colour::Green] { emit Go; } }",
        "match shown { all => { if knows(all[Colour::Green] && all == lit) { emit Go; } } }",
        "let all: [bool; Colour] = any where knows(all == lit); if all[Colour::Green] { emit Go; }",
    ];
    for step in go_if_green {
        printed(
            "enum Colour { Red, Green, Blue }
            environment { var lit: [bool; Colour]; var shown: [bool; Colour]; init lit == shown; }",
            &format!("observes shown; actions Go; step {{ {step} }}"),
            "spec right: A.does(Go) <==> lit[Colour::Green];",
        );
    }
}

#[test]
fn a_choice_among_the_possible_keeps_its_options() {
    let code = printed(
        "environment { var told: [bool; 3]; var shown: [bool; 3]; var asked: [bool; 3] = false;
            init !told[0] && forall(j in 0..3, shown[j] ==> told[j]);
            transition { if let Ask(j) = A.action { asked[j] = true; } } }",
        "observes shown; actions Ask(0..3); step { let j: 0..3 = any where possible(!told[j]); emit Ask(j); }",
        "spec just_those: forall(j in 0..3, A.possible(next(asked[j])) <==> !shown[j]);",
    );
    assert!(code.contains("any where !shown[j];"), "{code}");
}

#[test]
fn a_program_that_branches_keeps_its_branches_and_its_end() {
    let code = printed(
        "environment { var x: bool; var y: bool; var rung: bool = false; init x == y;
            transition { rung = A.does(Ring); } }",
        "observes x; actions Ring;
        if knows(y) { step {} step { emit Ring; } }
        else if knows(x) { step { emit Ring; } step {} step {} }
        else { step { emit Ring; } }",
        "spec late: next(2, rung) <==> y; spec early: next(rung) <==> !y;",
    );
    assert!(code.contains("if x {") && code.matches("Ring;").count() == 3, "{code}");
}
