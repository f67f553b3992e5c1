//! From the engine's values to the reference's printed terms, and back.

use kbp::untyped::{Actions, Partial, System, Value, Variables};

use crate::reference::{JointAction, Run, State};

pub fn state(variables: &Variables) -> State {
    let mut state = State::new();
    variables.iter().for_each(|(name, value)| flatten(name.to_owned(), value, &mut state));
    state
}

fn flatten(place: String, value: &Value, state: &mut State) {
    match value {
        Value::Array(elements) => {
            for (at, element) in elements.iter().enumerate() {
                flatten(format!("{place}[{at}]"), element, state);
            }
        }
        scalar => drop(state.insert(place, scalar.to_string())),
    }
}

pub fn joint_action(actions: &Actions) -> JointAction {
    actions.iter().map(|(agent, action)| (agent.to_owned(), action.to_string())).collect()
}

pub fn run(run: &kbp::Run<System>) -> Run {
    let (mut states, mut actions): (Vec<_>, Vec<_>) =
        run.ticks().map(|tick| (state(&tick.state), joint_action(&tick.actions))).unzip();
    actions.pop();
    if let Some(start) = run.cycle_start() {
        let last = states.pop();
        assert_eq!(last.as_ref(), states.get(start), "the cycle does not close:\n{run}");
    }
    Run { states, actions, loops_to: run.cycle_start() }
}

pub fn partial(pins: &State) -> Partial {
    let value = |text: &str| match (text.parse(), text.parse()) {
        (Ok(truth), _) => Value::Bool(truth),
        (_, Ok(number)) => Value::Int(number),
        _ => Value::Variant(text.to_owned()),
    };
    pins.iter().fold(Partial::new(), |partial, (place, text)| partial.set(place, value(text)))
}

pub fn fits(state: &State, pins: &State) -> bool {
    pins.iter().all(|(place, value)| state[place] == *value)
}
