//! Agents that run alone.

use std::collections::BTreeSet;

use kbp::untyped::{Partial, System, Variables};
use kbp::{Agent, Error, Run, View};

use super::cases::{Pair, SOUND, about, for_cases};
use super::translate::{self, fits};
use crate::reference::{PointId, State};

/// The agent's own variables, as they are in a state.
fn own(agent: &Agent<Variables>, state: &Variables) -> Variables {
    let mut own = agent.variables();
    for (name, _) in agent.variables().iter() {
        let value = state.get(&format!("{}.{name}", agent.name())).expect("a variable");
        *own.get_mut(name).expect("a variable") = value.clone();
    }
    own
}

/// The places that the agent would have before it, if it looked at this state.
fn outlook(pair: &Pair, agent: &Agent<Variables>, state: &Variables) -> State {
    let inputs = pair.runs.inputs(agent.name());
    let own = translate::state(&agent.variables()).into_iter();
    let own = own.map(|(place, value)| (format!("{}.{place}", agent.name()), value));
    own.chain(translate::state(state).into_iter().filter(|(place, _)| inputs.contains(place)))
        .collect()
}

fn follow(pair: &mut Pair, name: &str, seed: u64, run: &Run<System>) {
    let agent = pair.system.agent(name).unwrap().seed(seed);
    let start = own(&agent, &run.state(0).unwrap());
    let mut agent = agent.starting_with(&start).unwrap();
    // The points that the agent cannot rule out before it looks.
    let mut open: BTreeSet<(State, PointId)> = pair.runs.starts().into_iter().collect();
    let first = translate::state(&run.state(0).unwrap());
    let mut here = open.iter().find(|start| start.0 == first).expect("an initial state").1;
    for tick in run.ticks().take(run.last_time()) {
        assert_eq!(agent.variables(), own(&agent, &tick.state), "at time {}", tick.time);
        let other = pair.some_run();
        let other = other.state(pair.rng.below(other.last_time() + 1)).unwrap();
        let pins = outlook(pair, &agent, &other);
        let other = agent.observe(&other).unwrap();
        let alike = Vec::from_iter(open.iter().filter(|(state, _)| fits(state, &pins)));
        // What it could see only elsewhere in its program, it may take or refuse: the two sides
        // differ in which positions they count as one.
        if alike.iter().any(|&&(_, point)| pair.runs.same_position(name, [point, here])) {
            agent.clone().act(&other).unwrap();
        } else if alike.is_empty() {
            let answer = agent.act(&other);
            assert!(matches!(answer, Err(Error::Impossible { .. })), "{answer:?} on {pins:?}");
            pair.tally.note("refused");
        }

        let observation = agent.observe(&tick.state).unwrap();
        let pins = outlook(pair, &agent, &tick.state);
        let action = agent.act(&observation).unwrap();
        assert_eq!(action.as_ref(), tick.actions.get(name), "at time {}", tick.time);
        pair.tally.note_if(action.is_some(), "acted");

        let actions = translate::joint_action(&tick.actions);
        let next = translate::state(&run.state(tick.time + 1).unwrap());
        let taken = pair.runs.moves(here).into_iter().find(|it| it.0 == actions && it.1 == next);
        here = taken.expect("a move of the reference").2;

        let (action, forgets) = (action.map(|a| a.to_string()), pair.system.view() != View::Recall);
        let fitting = open.iter().filter(|(state, _)| forgets || fits(state, &pins));
        open = fitting
            .flat_map(|&(_, point)| pair.runs.moves(point))
            .filter(|(actions, ..)| forgets || actions.get(name) == action.as_ref())
            .map(|(_, state, point)| (state, point))
            .collect();
    }
}

pub fn act_alone(pair: &mut Pair) {
    for name in pair.runs.agents() {
        let seed = pair.fresh_seed();
        let simulation = pair.system.simulator().seed(seed).start(Partial::new()).unwrap();
        let run = simulation.run_until(pair.runs.steps() + 2).unwrap();
        about(&format!("{name} on\n{run}"), || follow(pair, &name, seed, &run));
    }
}

#[test]
fn agents_alone_act_as_in_the_simulator_and_refuse_what_no_run_shows() {
    let tally = for_cases(SOUND, 60, 9, |case| {
        let Some(mut pair) = case.pair() else { return };
        act_alone(&mut pair);
    });
    tally.expect(&[("acted", 80), ("refused", 40)]);
}
