//! `run`, `explain` and `graph`.

use serde_json::{Value, json};

use crate::{ENDLESS, Outcome, kbp, piped};

const TWO_MUDDY: &str = "--start=muddy[0] && muddy[1] && muddy_count == 2";

fn ticks(outcome: Outcome) -> Vec<Value> {
    outcome.result().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn two_muddy_children_say_yes_in_the_second_round() {
    let run = ticks(kbp(&["run", "muddy.kbp", TWO_MUDDY, "--json"]));
    let yes = json!({"name": "SayYes", "payload": []});
    assert_eq!(run.len(), 5);
    assert_eq!(run[0]["state"]["muddy"], json!([true, true, false, false]));
    assert_eq!(run[0]["actions"], json!({}));
    assert_eq!(run[1]["actions"], json!({"Child[0]": yes, "Child[1]": yes}));
    let table = kbp(&["run", "muddy.kbp", TWO_MUDDY]).result();
    let second = table.lines().find(|line| line.starts_with('1')).unwrap();
    assert!(second.ends_with("Child[0]: SayYes, Child[1]: SayYes"), "{table}");
}

#[test]
fn the_seed_picks_the_run() {
    let run = |seed| kbp(&["run", "sum_product.kbp", "--seed", seed]).result();
    assert_eq!(run("1"), run("1"));
    assert_ne!(run("1"), run("2"));
}

#[test]
fn a_run_that_never_ends_is_cut() {
    assert_eq!(ticks(piped(&["run", "-", "--json"], ENDLESS)).len(), 21);
    let say = json!({"Watcher": {"name": "Say", "payload": [1]}});
    assert_eq!(
        ticks(piped(&["run", "-", "--json", "--ticks", "2"], ENDLESS)),
        [
            json!({"time": 0, "state": {"count": 0}, "actions": {}}),
            json!({"time": 1, "state": {"count": 1}, "actions": say}),
            json!({"time": 2, "state": {"count": 2}, "actions": {}}),
        ]
    );
    assert_eq!(piped(&["run", "-", "--ticks", "2"], ENDLESS).result().lines().count(), 4);
}

#[test]
fn an_explanation_has_the_run_that_cannot_be_ruled_out() {
    let explain = ["explain", "muddy.kbp", "Child[0].knows(muddy[0])", TWO_MUDDY];
    let at = |time| kbp(&[&explain[..], &["--json", "--time", time]].concat()).json();
    let (before, after) = (at("0"), at("1"));
    assert_eq!((&before["holds"], &after["holds"]), (&json!(false), &json!(true)));
    let doubt = &before["doubts"][0];
    assert_eq!(doubt["agents"], json!(["Child[0]"]));
    assert_eq!(doubt["run"]["ticks"][0]["state"]["muddy"], json!([false, true, false, false]));
    assert!(kbp(&explain).result().contains("Child[0] cannot tell"));
    let late = piped(&["explain", "-", "count == 1", "--time=100", "--json"], ENDLESS).json();
    assert_eq!(late["holds"], true);
}

#[test]
fn a_graph_is_of_the_time_asked_for() {
    let graph = |time| piped(&["graph", "-", "--time", time], ENDLESS).result();
    assert!(
        graph("2").contains("count = 2") && !graph("1").contains("count = 2"),
        "{}",
        graph("2")
    );
}
