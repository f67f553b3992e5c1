//! The answers for the example models.

use serde_json::{Value, json};

use crate::{ENDLESS, kbp, model, piped};

fn verdicts(report: &Value) -> Value {
    let specs = report["specs"].as_array().unwrap().iter();
    specs.map(|spec| json!({"name": spec["name"], "holds": spec["holds"]})).collect()
}

fn expected() -> Vec<Value> {
    serde_json::from_str(&model("expected.json")).unwrap()
}

fn file_of(row: &Value) -> String {
    format!("{}.kbp", row["model"].as_str().unwrap())
}

#[test]
fn reports_are_as_expected() {
    for row in expected() {
        let (file, view) = (file_of(&row), row["view"].as_str().unwrap());
        let set = row["set"].as_object().unwrap().iter();
        let set: Vec<_> = set.map(|(name, value)| format!("--set={name}={value}")).collect();
        let mut arguments = vec!["check", &file, "--view", view, "--json", "--count-states"];
        arguments.extend(set.iter().map(String::as_str));
        let outcome = kbp(&arguments);
        let some_fail = row["specs"].as_array().unwrap().iter().any(|spec| spec["holds"] == false);
        assert_eq!(outcome.status, i32::from(some_fail), "{row}");
        let report = outcome.json();
        for key in ["set", "view", "steps", "states"] {
            assert_eq!(report[key], row[key], "{row}");
        }
        assert_eq!(verdicts(&report), row["specs"], "{row}");
        assert_eq!(report.get("cycle"), None);
    }
}

#[test]
fn what_synth_prints_has_the_same_verdicts() {
    let mut files: Vec<_> = expected().iter().map(file_of).collect();
    files.dedup();
    for file in files {
        for view in ["clock", "recall"] {
            let program = kbp(&["synth", &file, "--view", view]).result();
            let original = kbp(&["check", &file, "--view", view, "--json"]).json();
            let printed = piped(&["check", "-", "--json"], program).json();
            assert_eq!(verdicts(&printed), verdicts(&original), "{file}, {view}");
            assert_eq!(printed["view"], view);
        }
    }
}

#[test]
fn a_system_that_never_ends_has_a_cycle_unless_it_is_cut() {
    let election = model("election.kbp").replace("repeat STEPS", "loop");
    let election = format!("{}}}", election.split_once("    spec ").unwrap().0);
    let report = piped(&["check", "-", "--json", "--count-states"], &election).json();
    assert_eq!(report["cycle"], json!({"start": 9, "period": 3}));
    assert_eq!((&report["steps"], &report["states"][12]), (&json!(12), &json!("134")));

    let cut = piped(&["check", "-", "--json", "--view=recall", "--steps=4"], ENDLESS).json();
    assert_eq!((&cut["steps"], cut.get("cycle"), cut.get("states")), (&json!(4), None, None));
    let whole = piped(&["check", "-", "--json", "--view=recall"], ENDLESS).json();
    assert_eq!(whole["cycle"], json!({"start": 0, "period": 3}));
}

#[test]
fn a_state_with_no_fair_future_is_reported() {
    let text = "system trap {
        view clock;
        environment {
            var stuck: bool = false;
            fair !stuck;
            transition { if !stuck { stuck = any; } }
        }
        protocol Idle { loop { step {} } }
        spec free: always(!stuck);
    }";
    let report = piped(&["check", "-", "--json"], text).json();
    assert_eq!(report["unfair_run"]["ticks"][1]["state"], json!({"stuck": true}));
    let told = piped(&["check", "-"], text).result();
    let (_, run) = told.split_once("This run").unwrap();
    assert!(run.contains("no fair future") && run.contains("stuck = true"), "{run}");
    assert_eq!(piped(&["check", "-", "--json"], ENDLESS).json().get("unfair_run"), None);
}

#[test]
fn only_what_is_named_is_decided() {
    let (vacuous, wrong) = ("always(position > 4 ==> halted)", "always(position < 2)");
    let asked = ["--spec", "never_overshoots", "--formula", vacuous, "--formula", wrong];
    let outcome = kbp(&[&["check", "robot.kbp", "--json"], &asked[..]].concat());
    assert_eq!(outcome.status, 1);
    let specs = &outcome.json()["specs"];
    assert_eq!(specs[0], json!({"name": "never_overshoots", "holds": true}));
    assert_eq!(specs[1], json!({"name": vacuous, "holds": true, "vacuous": true}));
    assert_eq!(specs[2]["counterexample"]["run"]["ticks"][2]["state"]["position"], 2);
    assert_eq!(specs.get(3), None);
}
