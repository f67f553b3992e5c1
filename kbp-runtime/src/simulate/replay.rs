//! Finds the run that has given states and actions, or the first of them that no run has.

use std::sync::Arc;

use kbp_model::layout::Layout;
use rustc_hash::FxHashMap;

use super::moves::{Offer, Wanted};
use crate::concrete::{Machine, Place, Trace};
use crate::error::Result;
use crate::structure::{Structure, points};

/// What users see of a run.
#[derive(Default)]
pub(crate) struct Script {
    /// The declared variables at each time.
    pub states: Vec<Vec<i64>>,
    /// For each time, each agent's tag and payload. The last time may have none.
    pub actions: Vec<Vec<Vec<i64>>>,
    /// If set, there are actions for just the times before the last.
    pub cycle_start: Option<usize>,
}

/// Where a script leaves the runs of the system.
pub(crate) struct Departure {
    pub time: usize,
    pub reason: String,
    /// The run up to there, if it has a start.
    pub so_far: Option<Trace>,
}

pub(crate) type Replayed = std::result::Result<Trace, Departure>;

/// The values of a run that users do not see follow from those that they do, so there is no need
/// to go back on a choice.
pub(crate) fn replay(structure: &mut Structure, script: &Script) -> Result<Replayed> {
    let start = match start(structure, &script.states[0])? {
        Ok(start) => start,
        Err(reason) => return Ok(Err(Departure { time: 0, reason, so_far: None })),
    };
    let (last, mut trace) = (script.states.len() - 1, Trace::starting(&start));
    let is_endless = structure.instance.end.is_none();
    let mut machine = Machine::new(&structure.instance, start);
    // The time at which each round of the cycle began, by all that its future depends on.
    let mut rounds = FxHashMap::default();
    let mut at = 0;
    loop {
        if let Some(start) = script.cycle_start.filter(|&start| at == start || at == last) {
            if at == last && !is_endless {
                let reason = "the run repeats for ever, but the system has an end".into();
                return Ok(Err(Departure { time: last, reason, so_far: Some(trace) }));
            }
            let key = (structure.layer_at(machine.time), machine.state.clone());
            trace.cycle_start = rounds.insert(key, machine.time);
            if trace.cycle_start.is_some() {
                return Ok(Ok(folded(structure, trace, start, last)));
            }
            at = start;
        }
        let Some(actions) = script.actions.get(at) else { return Ok(Ok(trace)) };
        structure.bdds.watch.check()?;
        match step(structure, &machine, actions, script.states.get(at + 1))? {
            Ok(_) if at == last => return Ok(Ok(trace)),
            Ok(next) => machine = next,
            Err((time, reason)) => return Ok(Err(Departure { time, reason, so_far: Some(trace) })),
        }
        trace.push(&machine);
        at += 1;
    }
}

/// An endless run in the rows that its script had, unless later rounds differ in what is not seen.
fn folded(structure: &Structure, whole: Trace, start: usize, last: usize) -> Trace {
    let short = Trace { cycle_start: Some(start), ..whole.until(last) };
    let is_same = |time: usize| {
        let at = short.fold(time).unwrap_or(time);
        let steps = |time| structure.instance.steps_at(time);
        whole.states[time] == short.states[at]
            && steps(time) == steps(at)
            && whole.choices.get(time).is_none_or(|choices| *choices == short.choices[at])
    };
    if (last..=whole.last_time()).all(is_same) { short } else { whole }
}

/// The whole initial state with these values of the declared variables, or why there is none.
fn start(
    structure: &mut Structure,
    wanted: &[i64],
) -> Result<std::result::Result<Vec<i64>, String>> {
    let (mut set, places) = (structure.set(0), Place::all(&structure.instance.layout));
    for (at, place) in places.iter().enumerate() {
        let having = points::having(structure, 0, place.cells.clone().map(|at| (at, wanted[at])))?;
        set = structure.bdds.and(&set, &having)?;
        if set.is_false() {
            let is_alone = at == 0 || !structure.bdds.intersect(&structure.set(0), &having)?;
            let others = if is_alone { "" } else { " together with the values before it" };
            return Ok(Err(format!("no initial state has {}{others}", place.assignment(wanted))));
        }
    }
    let point = points::pick(structure, 0, &set, &[])?.unwrap_or_default();
    Ok(Ok(points::state_of(structure, &point)))
}

/// The machine after a tick with these actions and this next state, or the time that is wrong and why.
fn step(
    structure: &mut Structure,
    machine: &Machine,
    actions: &[Vec<i64>],
    next: Option<&Vec<i64>>,
) -> Result<std::result::Result<Machine, (usize, String)>> {
    let actions: Vec<_> = actions.iter().cloned().enumerate().collect();
    let state: Vec<_> = next.into_iter().flatten().copied().enumerate().collect();
    let mut attempt = |actions, state| -> Result<Option<Machine>> {
        let offer = Offer::new(structure, machine, Wanted { actions, state })?;
        Ok(offer.rows.after(None).map(|row| offer.after(machine, &row)))
    };
    if let Some(after) = attempt(&actions, &state)? {
        return Ok(Ok(after));
    }
    let layout = Arc::clone(&machine.instance.layout);
    let mut example = attempt(&[], &[])?.expect("every point has a move");
    for (agent, cells) in &actions {
        match attempt(&actions[..=*agent], &[])? {
            Some(after) => example = after,
            None => return Ok(Err((machine.time, wrong_action(&layout, *agent, cells, &example)))),
        }
    }
    for place in Place::all(&layout) {
        match (attempt(&actions, &state[..place.cells.end])?, next) {
            (Some(after), _) => example = after,
            (None, next) => {
                let wanted = next.map(|next| place.assignment(next)).unwrap_or_default();
                let could = place.value(&example.state);
                let reason = format!(
                    "no tick with the actions before leads to {wanted}; one leads to {could}"
                );
                return Ok(Err((machine.time + 1, reason)));
            }
        }
    }
    unreachable!("all the actions and variables together were not possible")
}

fn wrong_action(layout: &Layout, agent: usize, cells: &[i64], example: &Machine) -> String {
    let (declared, row) = (&layout.agents[agent], &example.actions[agent * example.action_width..]);
    let [wanted, could] =
        [cells, row].map(|cells| declared.show_action(cells).unwrap_or("nothing".into()));
    format!("`{}` cannot do {wanted}; it can do {could}", declared.name)
}
