//! Errors that only synthesis can find, each at its place in this file.

use kbp::untyped::Value;
use kbp::{Error, View};

use crate::muddy;
use crate::support::{ENGINES, VIEWS, assert_points_at, mistake};

kbp::kbp! {
    /// `x` counts the ticks, and at time 2 the fault numbered `KIND` is reached.
    system faulty {
        param KIND = 0;
        environment {
            var x: 0..=3 = 0;
            var y: 0..=2 = 0;
            var pair: [bool; 2] = false;
            transition {
                if KIND == 1 { y = x + 1; }
                if KIND == 2 { pair[x * 1] = true; }
                if KIND == 3 { y = 2 / (2 - x); }
                if KIND == 4 { y = any where y > x; }
                if KIND == 5 { y = min(j in 0..=2 if j > x, j); }
                x = x + 1;
            }
        }
        protocol Counter {
            observes x;
            actions Say(0..2);
            repeat 3 { step { if KIND == 6 { emit Say(x + 0); } } }
        }
    }

    system neighbours {
        param N = 2;
        param LEAST = 0;
        environment {
            var lit: [bool; N];
            init count(j in 0..N, lit[j]) >= LEAST;
        }
        protocol Lamp[i in 0..N] {
            observes lit[i], lit[(i + 1) % N];
            actions Blink;
            step { if lit[0] { emit Blink; } }
        }
    }
}

const THIS_FILE: (&str, &str) = (file!(), include_str!("faults.rs"));

#[test]
fn each_fault_comes_with_its_place_and_a_run() {
    let faults = [
        ("x + 1", "the value 3 is outside its type, 0..=2"),
        ("x * 1", "the index 2 is outside an array of length 2"),
        ("2 / (2 - x)", "division by zero"),
        ("y = any", "no value satisfies this `any where`"),
        ("min(j", "`min` or `max` of nothing"),
        ("x + 0", "the payload 2 is outside its type, 0..=1"),
    ];
    for (&engine, view) in ENGINES.iter().flat_map(|engine| VIEWS.map(|view| (engine, view))) {
        let model = |kind| faulty::model_with(faulty::Params { kind }).engine(engine).view(view);
        assert_eq!(model(0).synthesize().unwrap().steps(), 3);
        for (kind, (excerpt, message)) in (1..).zip(faults) {
            let Err(Error::Fault(fault)) = model(kind).synthesize() else { panic!("{excerpt}") };
            assert_eq!(fault.diagnostic().message(), message);
            assert_points_at(fault.diagnostic(), THIS_FILE, excerpt);
            let counts: Vec<_> =
                fault.run().ticks().map(|tick| tick.state.get("x").cloned()).collect();
            assert_eq!(counts, [0, 1, 2].map(|x| Some(Value::Int(x))));
            // A fault that no run reaches is none.
            assert_eq!(model(kind).steps(2).synthesize().unwrap().steps(), 2);
        }
    }
}

#[test]
fn a_system_needs_an_initial_state() {
    let result = neighbours::model_with(neighbours::Params { n: 2, least: 3 }).synthesize();
    let Err(Error::NoInitialState(diagnostic)) = result else { panic!("{result:?}") };
    assert_points_at(&diagnostic, THIS_FILE, "count(j");
}

#[test]
fn bad_params_are_errors() {
    let error = |n| muddy::model_with(muddy::Params { n }).synthesize();
    let empty = mistake(error(0));
    assert_eq!(empty.message(), "the family `Child` has no agents: `0..N` is empty");
    assert!(empty.position().file.ends_with("muddy.kbp"));
    for n in [-1, i64::MIN, i64::MAX] {
        assert!(matches!(error(n), Err(Error::Invalid(_))), "{n}");
    }
}

/// `ui-tests/cases/guards.rs` has the same mistake under default params.
#[test]
fn a_mistake_under_other_params_reads_as_at_compile_time() {
    assert_eq!(neighbours::model().view(View::Clock).synthesize().unwrap().steps(), 1);
    let found = mistake(neighbours::model_with(neighbours::Params { n: 3, least: 0 }).synthesize());
    assert_eq!(found.message(), "`Lamp[1]` does not observe `lit[0]`");
    assert_eq!(
        found.help(),
        Some("ask what it knows with `knows(lit[0])`, or add it to `observes`")
    );
    assert_points_at(&found, THIS_FILE, "lit[0]");
    assert!(found.to_string().contains("step { if lit[0] { emit Blink; } }"));
}
