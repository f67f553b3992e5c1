//! The moves at each point, what agents think possible there, and saved runs.

use std::collections::BTreeSet;

use kbp::untyped::{Partial, System};
use kbp::{Error, Run, View};

use super::cases::{Case, Pair, RICH, SOUND, about, for_cases};
use super::translate::{self, fits};

const MOST_MOVES: usize = 300;

/// Plays random moves, and compares all that there are on the way.
fn play(pair: &mut Pair) {
    let simulator = pair.system.simulator().seed(pair.fresh_seed());
    let mut simulation = simulator.start(Partial::new()).unwrap();
    let first = translate::state(&simulation.state());
    let mut point = pair.runs.starts().into_iter().find(|start| start.0 == first).unwrap().1;
    for time in 0..pair.runs.end().unwrap_or(pair.runs.steps() + 2) {
        let (listed, known) = (simulation.moves().unwrap(), pair.runs.moves(point));
        let moves: Vec<_> = listed.clone().take(MOST_MOVES).collect();
        let outcomes: Vec<_> = moves
            .iter()
            .map(|each| (translate::joint_action(&each.actions), translate::state(&each.next)))
            .collect();
        let expected = BTreeSet::from_iter(known.iter().map(|it| (it.0.clone(), it.1.clone())));
        if moves.len() < MOST_MOVES {
            assert_eq!(BTreeSet::from_iter(outcomes.clone()), expected, "at time {time}");
            assert_eq!(listed.total(), moves.len() as u128);
            pair.tally.note_if(expected.len() > 1, "several moves");
        }
        let names = BTreeSet::from_iter(moves.iter().map(ToString::to_string));
        assert_eq!(names.len(), moves.len(), "two moves read alike: {moves:?}");

        let at = pair.rng.below(moves.len());
        assert_eq!(listed.clone().nth(at).unwrap().choices, moves[at].choices);
        for agent in pair.runs.agents() {
            let action = moves[at].actions.get(&agent);
            let tick = simulation.clone().steer_action(&agent, action.cloned()).unwrap();
            assert_eq!(tick.actions.get(&agent), action);
            let may_idle = expected.iter().any(|(actions, _)| !actions.contains_key(&agent));
            assert_eq!(simulation.clone().steer_action(&agent, None).is_ok(), may_idle);
        }
        simulation.next();
        simulation.back().unwrap();
        assert_eq!(simulation.play(&moves[at]).unwrap().actions, moves[at].actions);
        assert_eq!(simulation.state(), moves[at].next);
        point =
            known.iter().find(|it| (&it.0, &it.1) == (&outcomes[at].0, &outcomes[at].1)).unwrap().2;
    }
}

fn same_moves(case: &Case) {
    let Some(mut pair) = case.pair() else { return };
    (0..2).for_each(|_| play(&mut pair));
}

#[test]
fn the_moves_are_those_of_the_reference() {
    for_cases(SOUND, 60, 150, same_moves).expect(&[("several moves", 100)]);
    for_cases(RICH, 20, 153, same_moves).expect(&[("several moves", 30)]);
}

/// The states that an agent cannot rule out, found by following all runs of the reference.
fn compare_possibilities(pair: &mut Pair, run: &Run<System>, agent: &str) {
    let (view, observed) = (pair.system.view(), pair.runs.observed(agent));
    let mut open = BTreeSet::from_iter(pair.runs.starts());
    if view == View::Observation {
        open = (0..=pair.runs.steps())
            .flat_map(|time| pair.runs.states(time))
            .map(|it| (it, open.first().unwrap().1))
            .collect();
    }
    for tick in run.ticks() {
        let mut seen = translate::state(&tick.state);
        seen.retain(|place, _| observed.contains(place));
        let expected = open.iter().map(|it| it.0.clone()).filter(|state| fits(state, &seen));
        let expected = BTreeSet::from_iter(expected);
        let possible = pair.system.possibilities(run, tick.time, agent).unwrap();
        let found = BTreeSet::from_iter(possible.states().map(|state| translate::state(&state)));
        assert_eq!(found, expected, "{agent} at time {}", tick.time);
        assert_eq!(possible.count(), expected.len() as u128);
        if let Some((name, _)) = tick.state.iter().next() {
            let values = possible.states().map(|state| state.get(name).unwrap().to_string());
            let asked = possible.values(name, usize::MAX).unwrap();
            assert_eq!(
                BTreeSet::from_iter(asked.iter().map(ToString::to_string)),
                values.collect()
            );
        }
        pair.tally.note_if(expected.len() > 1, "in doubt");
        if view != View::Observation && tick.time < run.last_time() {
            let kept = open.iter().filter(|it| view != View::Recall || fits(&it.0, &seen));
            open = kept.flat_map(|it| pair.runs.moves(it.1)).map(|it| (it.1, it.2)).collect();
        }
    }
}

fn same_possibilities(case: &Case) {
    let Some(mut pair) = case.pair().filter(|it| it.runs.earliest_dead_end().is_none()) else {
        return;
    };
    let (run, agents) = (pair.some_run(), pair.runs.agents());
    let agent = pair.rng.pick(&agents);
    about(&run.to_string(), || compare_possibilities(&mut pair, &run, &agent));
}

#[test]
fn agents_think_possible_what_they_do_in_the_reference() {
    for_cases(SOUND, 40, 151, same_possibilities).expect(&[("in doubt", 40)]);
    for_cases(RICH, 15, 154, same_possibilities).expect(&[("in doubt", 10)]);
}

/// A run with one tick of another, which the system may or may not have.
fn splice(pair: &mut Pair) {
    let [mut run, other] = [(); 2].map(|()| serde_json::to_value(pair.some_run()).unwrap());
    let length = |run: &serde_json::Value| run["ticks"].as_array().unwrap().len();
    let time = pair.rng.below(length(&run).min(length(&other)));
    let key = if time + 1 == length(&run) { "state" } else { pair.rng.pick(&["state", "actions"]) };
    run["ticks"][time][key] = other["ticks"][time][key].clone();
    let whole = translate::run(&serde_json::from_value(run.clone()).unwrap());
    let mut has = |times: usize| {
        let mut part = whole.clone();
        part.states.truncate(times);
        part.actions.truncate(times - 1);
        pair.runs.is_run(&part).unwrap()
    };
    let first_wrong = (0..length(&run)).find(|&time| !has(time + 1));
    match (pair.system.read_run(&run.to_string()), first_wrong) {
        (Ok(read), None) => assert_eq!(translate::run(&read), whole),
        (Err(Error::Impossible { message, .. }), Some(wrong)) => {
            // Actions that cannot be are wrong one tick before the state that they lead to.
            let time = wrong - usize::from(message.contains("cannot do"));
            assert!(
                message.starts_with(&format!("at time {time},")),
                "{message}, not {time}: {run}"
            );
            pair.tally.note("refused");
        }
        (read, wrong) => panic!("{read:?}, but the reference says {wrong:?}: {run}"),
    }
}

fn same_replays(case: &Case) {
    let Some(mut pair) = case.pair() else { return };
    let mut runs = vec![pair.some_run(), pair.some_run()];
    for verdict in pair.system.check().unwrap_or_default() {
        if let Some(explanation) = verdict.counterexample() {
            runs.push(explanation.run().clone());
            runs.extend(explanation.doubts().iter().map(|doubt| doubt.run().clone()));
        }
    }
    for run in runs {
        let text = serde_json::to_string(&run).unwrap();
        let read = pair.system.read_run(&text).unwrap_or_else(|error| panic!("{error}\n{run}"));
        assert_eq!(serde_json::to_string(&read).unwrap(), text);
        let again = pair.system.simulator().replay(&read).unwrap();
        let times = run.last_time() + 3 * usize::from(run.cycle_start().is_some());
        assert_eq!(again.run_until(times).unwrap().state(times), run.state(times));
        pair.tally.note(if run.cycle_start().is_some() { "endless" } else { "finite" });
    }
    (0..4).for_each(|_| splice(&mut pair));
}

#[test]
fn every_saved_run_replays_and_no_other_does() {
    let tally = for_cases(SOUND, 60, 152, same_replays);
    tally.expect(&[("finite", 100), ("endless", 3), ("refused", 30)]);
    for_cases(RICH, 20, 155, same_replays).expect(&[("finite", 30), ("refused", 10)]);
}
