//! Tries a saved run on a system.

use kbp_model::instance::Instance;
use kbp_model::layout::{Agent, Layout, Ty};
use rustc_hash::FxHashMap;

use super::SavedRun;
use crate::api::Error;
use crate::api::session::Session;
use crate::api::spread::{Values, spread};
use crate::api::untyped::{Action, Actions, Variables};
use crate::concrete::{Place, Trace};
use crate::limits::Stage;
use crate::simulate::{self, Departure, Script};
use crate::value::Value;

/// A run as far as the system has it, and why it has no more, if so.
pub(in crate::api) struct Replayed {
    pub trace: Option<Trace>,
    pub refusal: Option<Error>,
}

impl SavedRun {
    /// The run of the system that this is.
    pub fn replay(&self, session: &Session) -> Result<Trace, Error> {
        match self.replay_some(session)? {
            Replayed { refusal: Some(error), .. } => Err(error),
            Replayed { trace, .. } => Ok(trace.expect("a run that is not refused has a start")),
        }
    }

    pub fn replay_some(&self, session: &Session) -> Result<Replayed, Error> {
        let (script, misfit) = self.script(&session.instance.layout);
        let replayed = (!script.states.is_empty()).then(|| {
            session.work(Stage::Simulation, |structure| simulate::replay(structure, &script))
        });
        let (trace, wrong) = match replayed.transpose()? {
            Some(Err(Departure { time, reason, so_far })) => (so_far, Some((time, reason))),
            other => (other.and_then(Result::ok), misfit),
        };
        Ok(Replayed { trace, refusal: wrong.map(|wrong| self.refusal(&session.instance, wrong)) })
    }

    /// Its values in the cells of an instance, with no choices and nothing in the internal slots.
    pub(super) fn laid_out(&self, instance: &Instance) -> Result<Trace, Error> {
        let (Script { states, actions, cycle_start }, misfit) = self.script(&instance.layout);
        if let Some(wrong) = misfit {
            return Err(self.refusal(instance, wrong));
        }
        let width = instance.layout.agents.iter().map(Agent::action_width).max().unwrap_or(1);
        let padded = |row: Vec<i64>| row.into_iter().chain(std::iter::repeat(0)).take(width);
        let actions = actions.into_iter().take(self.last_time());
        let actions = actions.map(|rows| rows.into_iter().flat_map(padded).collect()).collect();
        Ok(Trace { states, actions, choices: vec![Vec::new(); self.last_time()], cycle_start })
    }

    fn refusal(&self, instance: &Instance, (time, reason): (usize, String)) -> Error {
        let mut message = format!("at time {time}, {reason}");
        if let others @ [_, ..] = &self.other_settings(instance)[..] {
            message += &format!(". The run was saved with {}", others.join(" and "));
        }
        Error::Impossible { message }
    }

    /// Its ticks as far as they suit the variables and actions, and the time and the reason if one
    /// does not.
    fn script(&self, layout: &Layout) -> (Script, Option<(usize, String)>) {
        let (places, mut script) = (Place::all(layout), Script::default());
        for (time, tick) in self.ticks.iter().enumerate() {
            let added = state(&places, &tick.state).and_then(|state| {
                script.states.push(state);
                let actions = actions(layout, &tick.actions)?;
                match self.cycle_start {
                    Some(start) if time == self.last_time() => {
                        if script.states[time] != script.states[start] {
                            return Err(format!(
                                "the state is not that of time {start}, where its cycle starts"
                            ));
                        } else if !tick.actions.0.is_empty() && actions != script.actions[start] {
                            return Err(format!(
                                "the actions are not those of time {start}, where its cycle starts"
                            ));
                        }
                        script.cycle_start = Some(start);
                    }
                    None if time == self.last_time() && tick.actions.0.is_empty() => {}
                    _ => script.actions.push(actions),
                }
                Ok(())
            });
            if let Err(reason) = added {
                return (script, Some((time, reason)));
            }
        }
        (script, None)
    }
}

/// The entries by name, unless two have the same.
fn by_name<T>(entries: &[(String, T)]) -> Result<FxHashMap<&str, &T>, String> {
    let mut map = FxHashMap::default();
    match entries.iter().find(|(name, value)| map.insert(name.as_str(), value).is_some()) {
        Some((name, _)) => Err(format!("`{name}` is there twice")),
        None => Ok(map),
    }
}

fn state(places: &[Place], given: &Variables) -> Result<Vec<i64>, String> {
    let (mut given, mut state) = (by_name(&given.0)?, Vec::new());
    for Place { name, ty, .. } in places {
        let value = given.remove(name.as_str()).ok_or_else(|| format!("`{name}` has no value"))?;
        let misfit = || format!("`{name}` cannot be {value}, which is not of its type");
        state.extend(cells_of(ty, value).ok_or_else(misfit)?);
    }
    given.keys().min().map_or(Ok(state), |name| Err(format!("the system has no variable `{name}`")))
}

fn actions(layout: &Layout, given: &Actions) -> Result<Vec<Vec<i64>>, String> {
    let mut given = by_name(&given.0)?;
    let rows = layout.agents.iter().map(|agent| match given.remove(agent.name.as_str()) {
        Some(action) => action.cells(agent),
        None => Ok(vec![0]),
    });
    let rows = rows.collect::<Result<_, _>>()?;
    given.keys().min().map_or(Ok(rows), |name| Err(format!("the system has no agent `{name}`")))
}

impl Action {
    /// The tag that it has for an agent.
    pub(in crate::api) fn tag(&self, agent: &Agent) -> Result<usize, String> {
        let at = agent.actions.iter().position(|declared| declared.0 == self.name);
        at.map(|at| at + 1).ok_or_else(|| format!("`{}` has no action `{}`", agent.name, self.name))
    }

    /// That tag, and then the cells of the payload.
    pub(in crate::api) fn cells(&self, agent: &Agent) -> Result<Vec<i64>, String> {
        let tag = self.tag(agent)?;
        let (types, mut cells) = (&agent.payloads[tag - 1], vec![tag as i64]);
        let misfit =
            || format!("`{}` cannot do {self}, whose payload is not of its type", agent.name);
        (types.len() == self.payload.len()).then_some(()).ok_or_else(misfit)?;
        for (ty, value) in types.iter().zip(&self.payload) {
            cells.extend(cells_of(ty, value).ok_or_else(misfit)?);
        }
        Ok(cells)
    }
}

/// The cells of a value, if it is of this type.
pub(in crate::api) fn cells_of(ty: &Ty, value: &Value) -> Option<Vec<i64>> {
    let mut cells = Values::new();
    spread("", ty, 0, value, &mut cells).ok()?;
    (cells.len() == ty.width()).then(|| cells.into_values().collect())
}
