//! Programs that never end. The cycles were found by a separate explicit-state program.

use kbp::untyped::{self, Partial, System};
use kbp::{Error, Model, View};

use crate::support::{VIEWS, on_each_engine};

const ELECTION: &str = include_str!("../../models/election.kbp");
const ROBOT: &str = include_str!("../../models/robot.kbp");

/// A model with `loop` in place of its `repeat`, and without its specs.
fn looping(text: &str) -> Model<System> {
    let (items, _) = text.split_once("    spec ").unwrap();
    untyped::model("looping.kbp", &format!("{}}}", items.replace("repeat STEPS", "loop")))
}

/// The start and the period of the cycle, and the number of states at its start.
fn cycle(system: &System) -> (usize, usize, u128) {
    let (cycle, counts) = (system.cycle().unwrap(), system.state_counts().unwrap());
    assert_eq!(counts.len(), cycle.start + cycle.period + 1);
    (cycle.start, cycle.period, counts[cycle.start].to_u128().unwrap())
}

#[test]
fn the_papers_claims_about_election_hold_for_all_time() {
    let settles = |ticks| {
        format!(
            "always(forall(c in 0..=N, crashes == c && next({ticks}, crashes == c) ==>
                next({ticks}, forall(j in 0..N, !crashed[j] ==> Node[j].presumed == leader))))"
        )
    };
    for system in on_each_engine(looping(ELECTION)) {
        assert_eq!(cycle(&system), (9, 3, 134));
        let never_too_low = "always(forall(j in 0..N, !crashed[j] ==> Node[j].presumed >= leader))";
        for claim in [never_too_low, &settles(2)] {
            let verdict = system.check_formula(claim).unwrap();
            assert!(verdict.holds() && !verdict.is_vacuous(), "{verdict}");
        }
        let hasty = system.check_formula(&settles(1)).unwrap();
        let run = hasty.counterexample().unwrap().run();
        assert!(!system.holds(run, 0, &settles(1)).unwrap());
    }
}

#[test]
fn the_robot_halts_just_if_it_is_fairly_pushed() {
    for system in on_each_engine(looping(ROBOT)) {
        assert_eq!(cycle(&system), (5, 1, 23));
        let verdict = system.check_formula("eventually(halted)").unwrap();
        assert!(verdict.counterexample().unwrap().run().cycle_start().is_some());
    }
    let pushed = ROBOT.replace("init ", "fair halted || position >= 4; init ");
    for system in on_each_engine(looping(&pushed)) {
        assert!(system.check_formula("eventually(halted)").unwrap().holds());
        assert!(system.unfair_run().unwrap().is_none());
    }
}

#[test]
fn a_run_goes_on_far_beyond_the_cycle() {
    let system = looping(ROBOT).synthesize().unwrap();
    let last = system.simulator().start(Partial::new()).unwrap().nth(50_000).unwrap();
    assert_eq!((last.time, last.state.get("halted")), (50_000, Some(&true.into())));
}

#[test]
fn a_horizon_gives_what_repeat_does() {
    for view in VIEWS {
        let cut = looping(ROBOT).view(view).steps(8).synthesize().unwrap();
        let bounded = untyped::model("robot.kbp", ROBOT).view(view).synthesize().unwrap();
        assert_eq!(cut.state_counts().unwrap(), bounded.state_counts().unwrap());
    }
}

#[test]
fn the_printed_program_can_be_checked_without_a_clock() {
    let system = looping(ROBOT).synthesize().unwrap();
    let printed = untyped::model("printed.kbp", &system.program().unwrap().to_string());
    let at_the_start = "Robot.knows(position == 0)";
    assert!(printed.synthesize().unwrap().check_formula(at_the_start).unwrap().holds());
    let clockless = printed.view(View::Observation).synthesize().unwrap();
    assert!(!clockless.check_formula(at_the_start).unwrap().holds());
}

#[test]
fn a_period_too_long_for_the_limits_is_a_limit_error() {
    let text = "system slow {
        view clock;
        environment { var x: 0..1000000000000 = 0; transition { x = (x + 1) % 1000000000000; } }
        protocol Idle { loop { step {} } }
    }";
    let result = untyped::model("slow.kbp", text).max_memory_mib(2).synthesize();
    assert!(matches!(result, Err(Error::Limit { .. })), "{result:?}");
}
