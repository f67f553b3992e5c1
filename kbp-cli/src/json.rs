//! Results as JSON. Every key here is documented and stays.

use kbp_runtime::untyped::{self, System};
use kbp_runtime::{Explanation, Run, Tick, Verdict};
use serde_json::{Map, Value, json};

fn value(of: &untyped::Value) -> Value {
    match of {
        untyped::Value::Bool(truth) => json!(truth),
        untyped::Value::Int(number) => json!(number),
        untyped::Value::Array(elements) => elements.iter().map(value).collect(),
        _ => of.to_string().into(),
    }
}

pub fn tick(tick: &Tick<System>) -> Value {
    let state = tick.state.iter().map(|(name, of)| (name.to_owned(), value(of)));
    let actions = tick.actions.iter().map(|(agent, action)| {
        let payload: Value = action.payload.iter().map(value).collect();
        (agent.to_owned(), json!({"name": action.name, "payload": payload}))
    });
    json!({"time": tick.time, "state": Map::from_iter(state), "actions": Map::from_iter(actions)})
}

pub fn run(run: &Run<System>) -> Value {
    let ticks: Value = run.ticks().map(|each| tick(&each)).collect();
    json!({"ticks": ticks, "cycle_start": run.cycle_start()})
}

pub fn explanation(of: &Explanation<System>) -> Value {
    let bindings = of.bindings().map(|(name, value)| (name.to_owned(), value.into()));
    let doubts = of.doubts().iter().map(|doubt| {
        let agents: Value = doubt.agents().collect();
        json!({"agents": agents, "time": doubt.time(), "run": run(doubt.run())})
    });
    json!({
        "holds": of.holds(),
        "subformula": of.subformula(),
        "time": of.time(),
        "bindings": Map::from_iter(bindings),
        "run": run(of.run()),
        "doubts": Value::from_iter(doubts),
    })
}

/// Whatever is not so is left out, as in `{"name": "safe", "holds": true}`.
pub fn verdict(of: &Verdict<System>) -> Value {
    let mut object = json!({"name": of.name(), "holds": of.holds()});
    if of.is_vacuous() {
        object["vacuous"] = true.into();
    }
    if let Some(counterexample) = of.counterexample() {
        object["counterexample"] = explanation(counterexample);
    }
    object
}
