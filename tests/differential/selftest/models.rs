//! The reference against results that other programs found for the example models.

use kbp_model::tree::View;
use serde_json::Value;

use super::{runs_of, verdict};
use crate::models::{looping, model};
use crate::parsing;
use crate::reference::{Cycle, Options, Verdict, build};

fn reproduce_rows(wanted: impl Fn(&Value) -> bool) {
    let rows: Vec<Value> =
        serde_json::from_str(include_str!("../../../models/expected.json")).unwrap();
    for row in rows.into_iter().filter(wanted) {
        let system = parsing::system(model(row["model"].as_str().unwrap()));
        let params = row["set"].as_object().unwrap().iter();
        let options = Options {
            params: params.map(|(name, value)| (name.clone(), value.as_i64().unwrap())).collect(),
            view: Some(if row["view"] == "clock" { View::Clock } else { View::Recall }),
            horizon: None,
            max_points: 1_000_000,
        };
        let mut runs = build(&system, &options).runs().unwrap();
        let counts: Vec<_> = runs.state_counts().iter().map(usize::to_string).collect();
        assert_eq!(Value::from(counts), row["states"], "{row}");
        for (spec, expected) in system.specs.iter().zip(row["specs"].as_array().unwrap()) {
            let expected = if expected["holds"] == true { Verdict::Holds } else { Verdict::Fails };
            assert_eq!(runs.verdict(&spec.formula), Ok(expected), "{} in {row}", spec.name.text);
        }
    }
}

fn is_quick(row: &Value) -> bool {
    row["set"].as_object().unwrap().is_empty() && row["model"] != "sum_product"
        || row["set"]["N"] == 2
}

#[test]
fn reproduces_the_small_rows() {
    reproduce_rows(is_quick);
}

#[test]
#[ignore = "slow without --release"]
fn reproduces_the_large_rows() {
    reproduce_rows(|row| !is_quick(row));
}

#[test]
fn the_looping_election_settles_in_two_ticks() {
    let system = parsing::system(&looping("election"));
    let mut runs = runs_of(&system);
    assert_eq!(runs.cycle(), Some(Cycle { start: 9, period: 3 }));
    assert_eq!(runs.states(9).len(), 134);
    let settles = |ticks| {
        format!(
            "always(forall(c in 0..=N, crashes == c && next({ticks}, crashes == c) ==>
                next({ticks}, forall(j in 0..N, !crashed[j] ==> Node[j].presumed == leader))))"
        )
    };
    assert_eq!(verdict(&mut runs, &settles(2)), Verdict::Holds);
    assert_eq!(verdict(&mut runs, &settles(1)), Verdict::Fails);
}

#[test]
fn the_looping_robot_halts_if_it_is_fairly_pushed() {
    let text = looping("robot");
    let system = parsing::system(&text);
    let mut runs = runs_of(&system);
    assert_eq!(runs.cycle(), Some(Cycle { start: 5, period: 1 }));
    assert_eq!(runs.states(5).len(), 23);
    assert_eq!(verdict(&mut runs, "eventually(halted)"), Verdict::Fails);

    let fair = parsing::system(&text.replace("init ", "fair halted || position >= 4; init "));
    assert_eq!(verdict(&mut runs_of(&fair), "eventually(halted)"), Verdict::Holds);

    let cut = build(&system, &Options { horizon: Some(4), ..Options::default() }).runs().unwrap();
    assert_eq!((cut.end(), cut.state_counts()), (Some(4), vec![2, 5, 8, 14, 20]));
}

/// `tests/api` expects these counts of the engine.
#[test]
#[ignore = "slow without --release"]
fn floodset_with_five_nodes_has_these_states() {
    let system = parsing::system(model("floodset"));
    let params = [("N", 5), ("T", 2), ("V", 2)].map(|(name, value)| (name.to_owned(), value));
    for view in [View::Clock, View::Recall] {
        let options = Options {
            params: params.to_vec(),
            view: Some(view),
            horizon: None,
            max_points: 1 << 20,
        };
        let counts = build(&system, &options).runs().unwrap().state_counts();
        assert_eq!(counts, [32, 1402, 862, 622, 622], "{view}");
    }
}
