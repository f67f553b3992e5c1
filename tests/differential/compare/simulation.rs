//! Simulated and steered runs.

use kbp::Error;

use super::cases::{Pair, SOUND, for_cases};
use super::translate::{self, fits};
use crate::generate::Generated;
use crate::parsing;
use crate::reference::{State, Truth, Verdict};

/// Some places of a state that the system has at this time or at another.
fn some_pins(Pair { runs, rng, .. }: &mut Pair, time: usize) -> State {
    let time = if rng.percent(70) { time } else { rng.below(runs.steps() + 1) };
    let mut pins = rng.pick(&Vec::from_iter(runs.states(time)));
    let share = rng.pick(&[20, 50, 100]);
    pins.retain(|_, _| rng.percent(share));
    pins
}

/// Steering succeeds just where the reference has a tick that fits.
fn steer_a_run(pair: &mut Pair) {
    let (pins, starts) = (some_pins(pair, 0), pair.runs.starts());
    let simulator = pair.system.simulator().seed(pair.fresh_seed());
    let mut simulation = match simulator.start(translate::partial(&pins)) {
        Err(Error::Impossible { .. }) => {
            assert!(!starts.iter().any(|start| fits(&start.0, &pins)), "no start with {pins:?}");
            return pair.tally.note("impossible start");
        }
        other => other.unwrap(),
    };
    let first = translate::state(&simulation.state());
    assert!(fits(&first, &pins), "{first:?} does not fit {pins:?}");
    let mut point = starts.iter().find(|start| start.0 == first).expect("an initial state").1;
    for time in 0..pair.runs.end().unwrap_or(pair.runs.steps() + 2) {
        let (pins, moves) = (some_pins(pair, time + 1), pair.runs.moves(point));
        let tick = match simulation.steer(translate::partial(&pins)) {
            Err(Error::Impossible { .. }) => {
                let missed = moves.iter().find(|(_, state, _)| fits(state, &pins));
                assert_eq!(missed, None, "no tick at time {time} to {pins:?}");
                pair.tally.note("impossible tick");
                simulation.next().expect("the run goes on")
            }
            steered => {
                assert!(fits(&translate::state(&simulation.state()), &pins), "not {pins:?}");
                pair.tally.note("steered");
                steered.unwrap()
            }
        };
        let (action, state) =
            (translate::joint_action(&tick.actions), translate::state(&simulation.state()));
        let run = simulation.run().unwrap();
        assert_eq!(run.ticks().nth(time), Some(tick));
        let taken = moves.iter().find(|known| (&known.0, &known.1) == (&action, &state));
        point = taken.unwrap_or_else(|| panic!("not a run:\n{run}")).2;
    }
}

fn start_where(pair: &mut Pair, text: &str) {
    let Ok(never) = pair.runs.verdict(&parsing::formula(&format!("!{text}"))) else { return };
    match pair.system.simulator().seed(pair.fresh_seed()).start_where(text) {
        Err(Error::Impossible { .. }) => assert_eq!(never, Verdict::Holds, "{text}"),
        started => {
            let run = translate::run(&started.unwrap().run().unwrap());
            assert_eq!(
                pair.runs.truth(&parsing::formula(text), &run, 0),
                Ok(Truth::True),
                "{text}"
            );
            pair.tally.note("start by formula");
        }
    }
}

pub fn runs_are_real(pair: &mut Pair, generated: &Generated) {
    for _ in 0..3 {
        let run = pair.some_run();
        assert_eq!(pair.runs.is_run(&translate::run(&run)), Ok(true), "{run}");
        steer_a_run(pair);
        if pair.runs.earliest_dead_end().is_none() {
            let claim = generated.knowledge_claim(pair.fresh_seed());
            start_where(pair, &claim.text);
        } else {
            // Checking confines knowledge to fair runs, which must not reach the programs.
            drop(pair.system.check());
        }
    }
}

#[test]
fn simulated_and_steered_runs_are_runs_of_the_reference() {
    let tally = for_cases(SOUND, 80, 8, |case| {
        let Some(mut pair) = case.pair() else { return };
        runs_are_real(&mut pair, case.generated);
    });
    tally.expect(&[
        ("steered", 100),
        ("impossible tick", 50),
        ("impossible start", 5),
        ("start by formula", 20),
    ]);
}
