//! Runs of a whole system.

use std::collections::{HashMap, HashSet};

use crate::support::{assert_bad_argument, assert_impossible, on_each_engine};
use crate::{election, muddy, robot};

#[test]
fn a_seed_fixes_the_run() {
    for system in on_each_engine(robot::model()) {
        let run = |seed| -> Vec<_> {
            let ticks = system.simulator().seed(seed).start(robot::Partial::new()).unwrap();
            ticks.map(|tick| (tick.state.position, tick.state.sensor)).collect()
        };
        // Recorded once: users rely on a seed giving this run on every platform and engine.
        assert_eq!(
            run(7),
            [(0, 1), (0, 1), (0, 1), (1, 1), (2, 3), (2, 1), (2, 2), (2, 1), (2, 3)]
        );
        assert!((0..20).map(run).collect::<HashSet<_>>().len() > 15);
    }
}

#[test]
fn the_start_is_uniform_over_the_states_that_fit() {
    let system = muddy::model().synthesize().unwrap();
    let mut counts = HashMap::new();
    for seed in 0..1400 {
        let partial = muddy::Partial::new().muddy_at(0, false);
        let state = system.simulator().seed(seed).start(partial).unwrap().state();
        *counts.entry(state.muddy).or_insert(0) += 1;
    }
    assert_eq!(counts.len(), 7);
    assert!(counts.keys().all(|muddy| !muddy[0] && muddy.contains(&true)));
    // 200 each, give or take four standard deviations.
    assert!(counts.values().all(|count| (148..=252).contains(count)), "{counts:?}");
}

#[test]
fn a_formula_picks_the_start() {
    let simulator = muddy::model().synthesize().unwrap().simulator();
    let state = simulator.start_where("muddy_count == 3 && !muddy[1]").unwrap().state();
    assert_eq!(state.muddy, [true, false, true, true]);
    assert_impossible(simulator.start_where("muddy_count == 0"), "no initial state");
}

#[test]
fn a_start_that_does_not_suit_is_an_error() {
    let simulator = muddy::model().synthesize().unwrap().simulator();
    let start = |partial| simulator.start(partial);
    let partial = muddy::Partial::new;
    assert_impossible(start(partial().muddy([false; 4])), "muddy[3] = false");
    assert_bad_argument(start(partial().muddy([true])), "has 4 elements");
    assert_bad_argument(start(partial().muddy(std::iter::repeat(true))), "has 4 elements");
    assert_bad_argument(start(partial().muddy_at(4, true)), "no element 4");

    let simulator = election::model().synthesize().unwrap().simulator();
    let partial = election::Partial::new;
    assert_bad_argument(simulator.start(partial().sender_at(0, u64::MAX)), "its type is 0..=3");
    assert_bad_argument(simulator.start(partial().node_presumed(3, 3)), "no agent number 3");
    assert_impossible(simulator.start(partial().node_presumed(1, 2)), "Node[1].presumed = 2");
}

#[test]
fn steering_decides_one_tick() {
    let crashes = |crashed: [bool; 3]| election::Partial::new().crashed(crashed);
    for system in on_each_engine(election::model()) {
        let mut run = system.simulator().start(election::Partial::new()).unwrap();
        let tick = run.steer(crashes([false, false, true])).unwrap();
        assert_eq!((tick.time, tick.state.crashed), (0, vec![false; 3]));
        assert_eq!(tick.actions.node, [Some(election::NodeAction::Send(3)); 3]);

        let before = run.state();
        assert_impossible(run.steer(crashes([false; 3])), "at time 1");
        assert_eq!((run.time(), run.state()), (1, before));

        while run.time() < system.steps() {
            run.steer(crashes([false, false, true])).unwrap();
        }
        assert_eq!(run.state().node[..2], [2, 2].map(|presumed| election::Node { presumed }));
        assert_impossible(run.steer(election::Partial::new()), "has ended");
    }
}

#[test]
fn a_replay_follows_its_record() {
    let system = election::model().synthesize().unwrap();
    let simulation = system.simulator().seed(3).start(election::Partial::new()).unwrap();
    let ticks: Vec<_> = simulation.clone().collect();
    let run = simulation.finish().unwrap();
    assert_eq!(run.ticks().collect::<Vec<_>>(), ticks);
    assert_eq!(system.simulator().seed(4).replay(&run).unwrap().collect::<Vec<_>>(), ticks);

    let other = election::model_with(election::Params { n: 2, steps: 6 }).synthesize().unwrap();
    assert_bad_argument(other.simulator().replay(&run), "other params");
}

#[test]
fn a_run_prints_as_a_table_of_changes() {
    let system = muddy::model_with(muddy::Params { n: 2 }).synthesize().unwrap();
    let start = muddy::Partial::new().muddy([true, false]);
    let table = system.simulator().start(start).unwrap().finish().unwrap().to_string();
    let expected = [
        "time  changes                                           actions",
        "0     muddy = [true, false], said_yes = [false, false]  Child[0]: SayYes",
        "1     said_yes[0] = true                                Child[0]: SayYes, Child[1]: SayYes",
        "2     said_yes[1] = true",
    ];
    assert_eq!(table.lines().collect::<Vec<_>>(), expected);
}
