//! Answers that come from elsewhere: the reports in `models/`, the paper, and arithmetic.

use std::fs;

use kbp::{Model, System, View};
use serde_json::{Value, json};

use crate::support::{every_way, on_each_engine};
use crate::{dining, election, floodset, muddy, muddy_recall, robot, sum_product};

const MODELS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/models");

#[test]
fn the_examples_have_the_models_inline() {
    let words =
        |path: String| fs::read_to_string(path).unwrap().split_whitespace().collect::<String>();
    for (example, model) in [
        ("dining_cryptographers", "dining"),
        ("floodset", "floodset"),
        ("leader_election", "election"),
        ("muddy_children", "muddy"),
        ("robot", "robot"),
        ("sum_and_product", "sum_product"),
    ] {
        let code = words(format!("{MODELS}/../examples/{example}.rs"));
        assert!(code.contains(&words(format!("{MODELS}/{model}.kbp"))), "{example} differs");
    }
}

fn compare<S: System>(model: Model<S>, expected: &Value) {
    let view = if expected["view"] == "clock" { View::Clock } else { View::Recall };
    for system in on_each_engine(model.view(view)) {
        let states = system.state_counts().unwrap();
        let verdicts = system.check().unwrap();
        let specs = verdicts.iter().map(|it| json!({"name": it.name(), "holds": it.holds()}));
        let found = json!({
            "model": system.name(),
            "set": expected["set"],
            "view": system.view().to_string(),
            "steps": system.steps(),
            "states": states.iter().map(ToString::to_string).collect::<Vec<_>>(),
            "specs": specs.collect::<Vec<_>>(),
        });
        assert_eq!(&found, expected);
    }
}

#[test]
fn every_expected_report_is_reproduced() {
    let text = fs::read_to_string(format!("{MODELS}/expected.json")).unwrap();
    let reports: Vec<Value> = serde_json::from_str(&text).unwrap();
    assert!(!reports.is_empty());
    for report in &reports {
        let set = |name: &str, default: i64| report["set"][name].as_i64().unwrap_or(default);
        macro_rules! with {
            ($system:ident $(, $field:ident)*) => {{
                let mut params = $system::Params::default();
                $(params.$field = set(&stringify!($field).to_uppercase(), params.$field);)*
                compare($system::model_with(params), report)
            }};
        }
        match report["model"].as_str().unwrap() {
            "dining" => with!(dining, n),
            "election" => with!(election, n, steps),
            "floodset" => with!(floodset, n, t, v),
            "muddy" => with!(muddy, n),
            "muddy_recall" => with!(muddy_recall, n),
            "robot" => with!(robot, steps),
            "sum_product" => compare(sum_product::model(), report),
            other => panic!("no model is called {other}"),
        }
    }
}

#[test]
fn every_research_report_is_reproduced() {
    let text = fs::read_to_string(format!("{MODELS}/research.json")).unwrap();
    let reports: Vec<Value> = serde_json::from_str(&text).unwrap();
    assert!(!reports.is_empty());
    for report in &reports {
        let path = format!("{MODELS}/{}.kbp", report["model"].as_str().unwrap());
        let model = kbp::untyped::model(&path, &fs::read_to_string(&path).unwrap());
        let set = report["set"].as_object().unwrap().iter();
        let model = set.fold(model, |model, (name, to)| model.param(name, to.as_i64().unwrap()));
        compare(model, report);
    }
}

/// These are large enough for orders to race, for managers to grow and for parts to be merged anew.
#[test]
fn larger_systems_have_the_counts_that_the_baseline_prints() {
    fn halfway_and_at_the_end<S: System>(model: Model<S>, view: View, expected: [u128; 2]) {
        for system in on_each_engine(model.view(view)) {
            let counts = system.state_counts().unwrap();
            assert_eq!(
                [counts.len() / 2, counts.len() - 1].map(|time| counts[time].clone()),
                expected
            );
        }
    }
    let flood = floodset::model_with(floodset::Params { n: 12, t: 11, v: 2 });
    halfway_and_at_the_end(flood, View::Clock, [54_044_380, 48_209_980]);
    let ring = |n, steps| election::model_with(election::Params { n, steps });
    halfway_and_at_the_end(ring(5, 10), View::Clock, [1806, 10_498]);
    halfway_and_at_the_end(ring(3, 20), View::Recall, [134, 134]);
    halfway_and_at_the_end(ring(4, 8), View::Recall, [266, 1088]);
}

/// Without the outcomes of the 30 choices in each tick, this takes gigabytes.
#[test]
fn floodset_under_recall_fits_in_little_memory() {
    let model = floodset::model_with(floodset::Params { n: 5, t: 2, v: 2 }).max_memory_mib(64);
    // From the explicit-state reference: see `floodset_with_five_nodes_has_these_states`.
    let expected = [32, 1402, 862, 622, 622];
    for system in on_each_engine(model.view(View::Recall)) {
        system.assert_specs();
        assert_eq!(system.state_counts().unwrap(), expected);
    }
}

#[test]
fn a_long_sum_is_compared_with_a_small_number_rightly() {
    let choose = |n: u128, k: u128| (0..k).fold(1, |ways, at| ways * (n - at) / (at + 1));
    let count = |condition: &str| {
        let text = format!(
            "system s {{
                environment {{ var x: [bool; 40]; var y: 0..=2; init {condition}; }}
                def ones = count(j in 0..40, x[j]);
            }}"
        );
        let system = kbp::untyped::model("sum.kbp", &text).synthesize().unwrap();
        system.state_counts().unwrap()[0].to_u128().unwrap()
    };
    for k in 0..10 {
        let at_most: u128 = (0..=k).map(|ones| choose(40, ones)).sum();
        assert_eq!(count(&format!("ones == {k}")), 3 * choose(40, k));
        assert_eq!(count(&format!("ones <= {k}")), 3 * at_most);
        assert_eq!(count(&format!("ones > {k}")), 3 * ((1 << 40) - at_most));
        assert_eq!(
            count(&format!("ones == y + {k}")),
            (k..k + 3).map(|ones| choose(40, ones)).sum()
        );
    }
}

#[test]
fn the_k_muddy_children_first_say_yes_in_round_k() {
    for n in 1..=6 {
        for system in every_way(muddy::model_with(muddy::Params { n })) {
            for start in 1..1_u32 << n {
                let foreheads: Vec<_> = (0..n).map(|child| start >> child & 1 == 1).collect();
                let partial = muddy::Partial::new().muddy(foreheads.clone());
                let mut ticks = system.simulator().start(partial).unwrap();
                let first = ticks.find(|tick| tick.actions.child.iter().any(Option::is_some));
                let first = first.unwrap();
                let speakers: Vec<_> = first.actions.child.iter().map(Option::is_some).collect();
                assert_eq!((first.time + 1, speakers), (start.count_ones() as usize, foreheads));
            }
        }
    }
}

kbp::kbp! {
    system coins {
        param N = 130;
        environment { var heads: [bool; N]; init exists(j in 0..N, heads[j]); }
    }
}

#[test]
fn counts_are_exact_past_128_bits() {
    for system in every_way(coins::model()) {
        let count = &system.state_counts().unwrap()[0];
        // 2^130 - 1
        assert_eq!(count.to_string(), "1361129467683753853853498429727072845823");
        assert_eq!(count.to_u128(), None);
    }
    for system in every_way(coins::model_with(coins::Params { n: 128 })) {
        assert_eq!(system.state_counts().unwrap(), [u128::MAX]);
    }
}
