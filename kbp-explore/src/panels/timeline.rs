//! The run, time by time.

use std::sync::Arc;

use kbp_runtime::inspect;
use serde_json::{Value, json};

use crate::branches::Branch;
use crate::play::Play;
use crate::shown;

/// Of a long run, so many times are shown on each side of the current one.
const AROUND: usize = 25;
const MOST_VARIABLES: usize = 200;

pub fn timeline(play: &mut Play) -> Value {
    let layout = Arc::clone(&inspect::instance(&play.system).layout);
    let (time, run) = (play.branches.time, play.branches.run().clone());
    let times = time.saturating_sub(AROUND)..=run.last_time().min(time + AROUND);
    let mut places = shown::places(&layout);
    let more_variables = places.drain(places.len().min(MOST_VARIABLES)..).count();
    let ticks = run.ticks().skip(*times.start()).take(times.clone().count());
    let columns = ticks.map(|tick| {
        let state = &inspect::states(&run)[tick.time];
        let values: Value = places.iter().map(|place| shown::value(place, state)).collect();
        json!({"time": tick.time, "values": values, "actions": shown::actions(&layout, &tick.actions)})
    });
    let known = &mut play.branches.all[play.branches.current].truths;
    let formulas = play.formulas.iter().map(|formula| {
        let truths = times.clone().map(|time| {
            let truth = || play.system.holds(&run, time, formula).ok();
            *known.entry((formula.clone(), time)).or_insert_with(truth)
        });
        json!({"text": formula, "truths": Value::from_iter(truths)})
    });
    let formulas = Value::from_iter(formulas);
    json!({
        "time": time,
        "last": run.last_time(),
        "cycle_start": run.cycle_start(),
        "branches": Value::from_iter(play.branches.all.iter().map(Branch::title)),
        "branch": play.branches.current,
        "variables": Value::from_iter(places.iter().map(|place| place.name.as_str())),
        "more_variables": more_variables,
        "columns": Value::from_iter(columns),
        "formulas": formulas,
    })
}
