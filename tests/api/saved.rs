//! Runs, ticks, verdicts and explanations as JSON.

use kbp::{Explanation, Run, Tick, Verdict, View, untyped};
use serde_json::{Value, from_str, from_value, json, to_string, to_value};

use crate::support::{assert_bad_argument, assert_impossible, every_way};
use crate::{election, muddy};

fn two_muddy(system: &muddy::System) -> Run<muddy::System> {
    let start = muddy::Partial::new().muddy_at(0, true).muddy_at(1, true).muddy_at(2, false);
    system.simulator().start(start).unwrap().finish().unwrap()
}

fn three_children() -> muddy::System {
    muddy::model_with(muddy::Params { n: 3 }).synthesize().unwrap()
}

#[test]
fn a_run_comes_back_with_or_without_its_system() {
    for system in every_way(election::model_with(election::Params { n: 2, steps: 3 })) {
        let run =
            system.simulator().seed(5).start(election::Partial::new()).unwrap().finish().unwrap();
        let text = to_string(&run).unwrap();
        assert_eq!(system.read_run(&text).unwrap(), run);

        let typed: Run<election::System> = from_str(&text).unwrap();
        assert!(typed == run && typed.ticks().eq(run.ticks()));
        assert_eq!(system.simulator().replay(&typed).unwrap().finish().unwrap(), run);
        assert!(system.holds(&typed, 0, "Node[0].knows(leader == 2)").unwrap());

        let named: Run<untyped::System> = from_str(&text).unwrap();
        assert_eq!((named.to_string(), to_string(&named).unwrap()), (run.to_string(), text));
        let tick = named.ticks().next().unwrap();
        assert_eq!(from_str::<Tick<_>>(&to_string(&tick).unwrap()).unwrap(), tick);
    }
}

#[test]
fn a_saved_run_has_these_keys() {
    let saved = to_value(two_muddy(&three_children())).unwrap();
    let yes = json!({"name": "SayYes", "payload": []});
    let state = json!({"muddy": [true, true, false], "said_yes": [false, false, false]});
    let tick = json!({"time": 1, "state": state, "actions": {"Child[0]": yes, "Child[1]": yes}});
    assert_eq!(saved["ticks"][1], tick);
    let rest = json!({"version": 1, "system": "muddy", "params": {"N": 3}, "view": "recall",
        "ticks": saved["ticks"], "cycle_start": null});
    assert_eq!(saved, rest);
}

#[test]
fn verdicts_and_explanations_come_back() {
    let system = muddy::model_with(muddy::Params { n: 3 }).view(View::Clock).synthesize().unwrap();
    for verdict in system.check().unwrap() {
        let text = to_string(&verdict).unwrap();
        let named: Verdict<untyped::System> = from_str(&text).unwrap();
        assert_eq!((named.holds(), named.to_string()), (verdict.holds(), verdict.to_string()));
        assert_eq!(to_string(&from_str::<Verdict<muddy::System>>(&text).unwrap()).unwrap(), text);
    }
    let explanation = system.explain(&two_muddy(&system), 0, "Child[0].knows(muddy[0])").unwrap();
    let back: Explanation<muddy::System> = from_value(to_value(explanation).unwrap()).unwrap();
    assert_eq!(back.doubts()[0].run().state(0).unwrap().muddy, [false, true, false]);
    assert!(!system.holds(back.doubts()[0].run(), 0, "muddy[0]").unwrap());
    assert!(from_value::<Verdict<untyped::System>>(json!({"name": "x", "holds": false})).is_err());
}

#[test]
fn a_run_that_the_system_lacks_is_refused_at_its_first_wrong_time() {
    let system = three_children();
    let saved = to_value(two_muddy(&system)).unwrap();
    let changed = |changes: &[(&str, Value)]| {
        let mut run = saved.clone();
        changes.iter().for_each(|(path, value)| *run.pointer_mut(path).unwrap() = value.clone());
        run.to_string()
    };
    let say = |action| json!({"Child[2]": {"name": action, "payload": []}});
    let wrong = [
        (
            "/ticks/0/state/muddy",
            json!([false, false, false]),
            "at time 0, no initial state has muddy",
        ),
        ("/ticks/0/actions", say("SayYes"), "at time 0, `Child[2]` cannot do SayYes"),
        ("/ticks/0/actions", say("SayNo"), "at time 0, `Child[2]` has no action `SayNo`"),
        ("/ticks/1/actions", json!({}), "at time 1, `Child[0]` cannot do nothing"),
        ("/ticks/2/state/muddy/2", json!(true), "at time 2, no tick"),
        ("/ticks/2/state/muddy/2", json!(1), "at time 2, `muddy` cannot be [true, true, 1]"),
        ("/ticks/2/state", json!({}), "at time 2, `muddy` has no value"),
    ];
    for (path, value, message) in wrong {
        let text = changed(&[(path, value), ("/ticks/3/state", json!({"other": 1}))]);
        assert_impossible(system.read_run(&text), message);
    }
    assert_impossible(
        system.read_run(&changed(&[("/ticks/3/actions", say("SayYes"))])),
        "at time 3",
    );
    assert_impossible(system.read_run(&changed(&[("/cycle_start", json!(0))])), "at time 3");
    assert_bad_argument(system.read_run(&changed(&[("/version", json!(2))])), "version 2");
    assert_bad_argument(system.read_run(&changed(&[("/cycle_start", json!(3))])), "cycle_start");
    assert_bad_argument(system.read_run(&changed(&[("/ticks", json!([]))])), "no ticks");
    assert_bad_argument(system.read_run(&changed(&[("/ticks/1/time", json!(7))])), "at time 1");
    for text in ["", "{", "[1]", "{\"specs\": []}", &"[".repeat(100_000)] {
        assert_bad_argument(system.read_run(text), "cannot read the saved run");
    }

    let lie: Run<_> = from_str(&changed(&[("/ticks/1/actions", json!({}))])).unwrap();
    assert_impossible(system.holds(&lie, 0, "true"), "at time 1");
    let four = muddy::model().synthesize().unwrap();
    assert_impossible(four.read_run(&saved.to_string()), "saved with N = 3");
}

#[test]
fn a_cycle_must_go_round_for_ever() {
    // It rests for two ticks, and never again.
    let text = "system lamp { view clock;
        environment { var lit: bool = false; transition { lit = !lit && A.does(Light); } }
        protocol A { actions Light; step {} step {} loop { step { emit Light; } } } }";
    let system = untyped::model("", text).synthesize().unwrap();
    let tick = |time| json!({"time": time, "state": {"lit": false}, "actions": {}});
    let resting = json!({"ticks": [tick(0), tick(1)], "cycle_start": 0});
    assert_impossible(system.read_run(&resting.to_string()), "at time 2, `A` cannot do nothing");

    let verdict = system.check_formula("eventually(always(lit))").unwrap();
    let run = verdict.counterexample().unwrap().run();
    assert!(run.cycle_start().is_some());
    assert_eq!(&system.read_run(&to_string(&verdict).unwrap()).unwrap(), run);
}

#[test]
fn integers_keep_all_their_digits() {
    let text = "system big { environment { var x: 0..=9223372036854775807 = 9007199254740993; }
        protocol A { step {} } }";
    let system = untyped::model("", text).synthesize().unwrap();
    let run = system.simulator().start(untyped::Partial::new()).unwrap().finish().unwrap();
    let text = to_string(&run).unwrap();
    assert_eq!(system.read_run(&text).unwrap(), run);
    assert_impossible(system.read_run(&text.replace("0993", "0992")), "at time 0");
}

#[test]
fn options_nest() {
    let none = untyped::Value::Option(None);
    for (value, json) in [(none.clone(), json!(null)), (Some(none).into(), json!({"Some": null}))] {
        assert_eq!(to_value(&value).unwrap(), json);
        assert_eq!(from_value::<untyped::Value>(json).unwrap(), value);
    }
}
