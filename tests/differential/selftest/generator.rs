//! That the random systems are well formed, varied, and worth comparing on.

use std::collections::BTreeSet;

use kbp_model::tree::View;

use super::under;
use crate::generate::{Construct, Mode, generate, generate_rich};
use crate::parsing;
use crate::reference::{FaultKind, Options, Outcome, Runs, Verdict, build};

#[test]
fn systems_are_well_formed_and_cover_every_construct() {
    let mut missing = BTreeSet::from_iter(Construct::ALL);
    for mode in Mode::ALL {
        for seed in 0..160 {
            let generated = if seed < 60 { generate } else { generate_rich }(seed, mode);
            let system = parsing::system(&generated.text);
            for text in [generated.formula(seed), generated.knowledge_claim(seed).text] {
                let mistakes = kbp_syntax::check_formula(&system, &parsing::formula(&text));
                assert_eq!(mistakes, [], "{}{text}", generated.text);
            }
            missing.retain(|construct| !generated.constructs.contains(construct));
        }
    }
    assert!(missing.is_empty(), "never generated: {missing:?}");
}

#[test]
fn over_a_third_of_bounded_systems_tell_the_views_apart() {
    const SEEDS: u64 = 40;
    let differs = |&seed: &u64| {
        let system = parsing::system(&generate(seed, Mode::Bounded).text);
        let ticks =
            |runs: Runs| Vec::from_iter((0..runs.steps()).map(|time| runs.transitions(time)));
        let [clock, recall] =
            [View::Clock, View::Recall].map(|view| build(&system, &under(view)).runs().map(ticks));
        clock.is_some() && recall.is_some() && clock != recall
    };
    let differing = (0..SEEDS).filter(differs).count() as u64;
    assert!(3 * differing > SEEDS, "only {differing} of {SEEDS}");
}

#[test]
fn most_systems_are_small_and_their_specs_go_both_ways() {
    const SEEDS: u64 = 20;
    for mode in [Mode::Bounded, Mode::Looping, Mode::Observation] {
        let mut verdicts = Vec::new();
        for seed in 0..SEEDS {
            let text = generate(seed, mode).text;
            let system = parsing::system(&text);
            match build(&system, &Options { max_points: 600, ..Options::default() }) {
                Outcome::Runs(mut runs) => {
                    verdicts
                        .extend(system.specs.iter().flat_map(|spec| runs.verdict(&spec.formula)));
                }
                Outcome::TooLarge => {}
                _ => panic!("{text}has a fault, or no initial state"),
            }
        }
        for wanted in [Verdict::Holds, Verdict::Fails] {
            let count = verdicts.iter().filter(|&verdict| *verdict == wanted).count();
            assert!(count >= 16, "{mode:?}: {wanted:?} only {count} times in {SEEDS} systems");
        }
    }
}

#[test]
fn faulty_systems_reach_every_kind_of_fault_and_not_only_at_once() {
    let mut kinds = BTreeSet::new();
    let mut times = BTreeSet::new();
    let mut sound = 0;
    for seed in 0..120 {
        let generated = if seed < 80 { generate } else { generate_rich }(seed, Mode::Faulty);
        let system = parsing::system(&generated.text);
        match build(&system, &Options { max_points: 300, ..Options::default() }) {
            Outcome::Fault(fault) => {
                kinds.extend(fault.kinds);
                times.insert(fault.time);
            }
            Outcome::Runs(_) => sound += 1,
            Outcome::NoInitialState | Outcome::TooLarge => {}
        }
    }
    assert_eq!(kinds, FaultKind::ALL.into());
    assert!(times.len() >= 3 && sound >= 10, "faults at {times:?}, and {sound} sound systems");
}
