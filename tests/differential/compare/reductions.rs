//! Protocols from the literature, and families that are almost symmetric, under each reduction.

use std::fs;

use kbp::{Forced, untyped};

use super::cases::about;
use crate::parsing;
use crate::reference::{Options, Verdict, build};

fn read(name: &str) -> String {
    fs::read_to_string(format!("{}/models/{name}.kbp", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Gives the counts of states and the verdicts, which are the same on both sides.
fn compare(name: &str, text: &str) -> (Vec<usize>, Vec<bool>) {
    let tree = parsing::system(text);
    let options = Options { params: Vec::new(), view: None, horizon: None, max_points: 100_000 };
    let mut runs = build(&tree, &options).runs().unwrap();
    let counts = runs.state_counts();
    let holds = tree.specs.iter().map(|it| runs.verdict(&it.formula).unwrap() == Verdict::Holds);
    let holds = Vec::from_iter(holds);
    for way in 0..8_usize {
        let [care_sets, reordering, records] = [1, 2, 4].map(|bit| way & bit != 0);
        let forced = Forced { care_sets, reordering, records, order: way.checked_sub(1) };
        about(&format!("{name}, {forced:?}"), || {
            let system = untyped::model(name, text).forcing(forced).synthesize().unwrap();
            let expected = Vec::from_iter(counts.iter().map(|&count| count as u128));
            assert_eq!(system.state_counts().unwrap(), expected);
            assert_eq!(Vec::from_iter(system.check().unwrap().iter().map(|it| it.holds())), holds);
        });
    }
    (counts, holds)
}

#[test]
fn protocols_from_the_literature_agree_under_each_reduction() {
    for name in ["byzantine", "election", "hands", "muddy_silence", "omissions", "receiving"] {
        compare(name, &read(name));
    }
}

#[test]
fn one_odd_member_is_not_taken_for_the_others() {
    for (name, alike, odd) in [
        ("muddy", "if j != i;", "if j != i && (i != 1 || j != 2);"),
        ("muddy", "init exists(j in 0..N,", "init exists(j in 1..N,"),
        ("receiving", "faulty[j]) <= T;", "faulty[j]) <= T && (faulty[0] ==> vote[2]);"),
        ("byzantine", "traitor[j]) <= T;", "traitor[j]) <= T && (traitor[1] ==> order);"),
    ] {
        let text = read(name);
        assert_ne!(compare(odd, &text.replace(alike, odd)), compare(name, &text), "{odd}");
    }
}
