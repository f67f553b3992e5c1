//! What synthesis finds: the end or the cycle, the states of each time, and fair futures.

use std::cell::RefCell;
use std::collections::BTreeSet;

use kbp::{Error, View};

use super::cases::{Case, Pair, SOUND, Setting, for_cases};
use super::translate;
use crate::generate::{Construct, Mode};
use crate::parsing;
use crate::reference::Truth;

pub fn same_shape(Pair { runs, system, tally, .. }: &Pair) -> Vec<usize> {
    assert_eq!(system.steps(), runs.steps());
    assert_eq!(
        system.cycle().map(|cycle| (cycle.start, cycle.period)),
        runs.cycle().map(|cycle| (cycle.start, cycle.period))
    );
    tally.note_if(runs.cycle().is_some_and(|cycle| cycle.period > 1), "long cycle");
    assert_eq!(Vec::from_iter(system.agents()), runs.agents());
    let counts = runs.state_counts();
    assert_eq!(system.state_counts().unwrap(), Vec::from_iter(counts.iter().map(|&n| n as u128)));
    counts
}

/// Hidden positions and memories can make either side take longer to come round than the other.
pub fn same_counts(Pair { runs, system, .. }: &Pair) {
    assert_eq!(system.cycle().is_none().then(|| system.steps()), runs.end());
    let counts = system.state_counts().unwrap();
    for time in 0..=runs.end().unwrap_or(system.steps() + runs.steps()) {
        let cycle = system.cycle().filter(|cycle| cycle.start <= time);
        let folded = cycle.map_or(time, |cycle| cycle.start + (time - cycle.start) % cycle.period);
        assert_eq!(counts[folded], runs.state_count(time) as u128, "at time {time}");
    }
}

pub fn same_dead_ends(Pair { runs, system, tally, .. }: &mut Pair) {
    match system.unfair_run() {
        Err(Error::NoFairRun(_)) => {
            assert!(!runs.has_fair_run());
            tally.note("no fair run");
        }
        Err(error) => panic!("{error}"),
        Ok(run) => {
            assert!(runs.has_fair_run());
            assert_eq!(run.as_ref().map(kbp::Run::last_time), runs.earliest_dead_end());
            if let Some(run) = run {
                let truth = runs.truth(&parsing::formula("true"), &translate::run(&run), 0);
                assert_eq!(truth, Ok(Truth::NoFairRun), "{run}");
                tally.note("dead end");
            }
        }
    }
}

#[test]
fn ends_cycles_counts_and_dead_ends_agree_for_every_construct() {
    let sound = Construct::ALL.iter().filter(|it| !it.is_risky() && !it.is_added());
    let missing = RefCell::new(BTreeSet::from_iter(sound));
    let tally = for_cases(SOUND, 300, 1, |case| {
        let Some(mut pair) = case.pair() else { return };
        same_shape(&pair);
        same_dead_ends(&mut pair);
        missing.borrow_mut().retain(|construct| !case.generated.constructs.contains(construct));
        case.tally.note("compared");
    });
    tally.expect(&[("compared", 200), ("long cycle", 20), ("no fair run", 3), ("dead end", 3)]);
    assert!(missing.borrow().is_empty(), "never compared: {missing:?}");
}

#[test]
fn many_systems_tell_the_views_apart() {
    const CLOCK: &[Setting] = &[Setting::new(Mode::Bounded, View::Clock)];
    let tally = for_cases(CLOCK, 60, 2, |case| {
        let recall = Case { setting: Setting { view: View::Recall, ..case.setting }, ..*case };
        if let (Some(clock), Some(recall)) = (case.pair(), recall.pair()) {
            case.tally.note_if(same_shape(&clock) != same_shape(&recall), "different counts");
        }
    });
    tally.expect(&[("different counts", 15)]);
}
