//! What each agent observes, what it thinks possible, and its knowledge tests.

use kbp_model::layout::{SlotId, Ty};
use kbp_runtime::inspect::{self, Place, Rows};
use serde_json::{Value, json};

use crate::play::Play;
use crate::session::Refusal;
use crate::shown;

/// So many agents are shown at once.
const MOST_AGENTS: usize = 24;
const MOST_VARIABLES: usize = 32;
const MOST_TESTS: usize = 24;
/// So many possible values are named.
const MOST_VALUES: usize = 12;

pub fn agents(play: &mut Play, first: usize, expression: Option<&str>) -> Result<Value, Refusal> {
    let layout = &inspect::instance(&play.system).layout;
    let (run, time) = (play.branches.run(), play.branches.time);
    let (places, state) = (shown::places(layout), &inspect::states(run)[time]);
    let mut cards = Vec::new();
    for (index, agent) in layout.agents.iter().enumerate().skip(first).take(MOST_AGENTS) {
        let possible = play.system.possibilities(run, time, &agent.name)?;
        let observes = |slot: SlotId| agent.observed.binary_search(&slot).is_ok();
        let unseen = places.iter().filter(|place| !place.cells.clone().all(observes));
        let more = unseen.clone().skip(MOST_VARIABLES).count();
        let thinks = unseen.take(MOST_VARIABLES).map(|place| {
            let mut leaf = |part: &Place| belief(part, inspect::rows(&possible), state);
            json!([place.name, shown::tree(place, &mut leaf)])
        });
        let values = expression.map(|text| possible.values(text, MOST_VALUES + 1)).transpose()?;
        let tests = play.tests.at(&play.system, run, time, index, MOST_TESTS)?;
        let tests = tests
            .iter()
            .map(|(it, holds)| json!({"text": it.text, "holds": holds, "formula": it.formula}));
        cards.push(json!({
            "index": index,
            "name": agent.name,
            "observes": seen(&places, state, observes),
            "uses": seen(&places, state, |slot| agent.may_use(slot) && !observes(slot)),
            "states": possible.count().to_string(),
            "thinks": Value::from_iter(thinks),
            "more": more,
            "values": values.map(|values| shortened(values.iter().map(ToString::to_string))),
            "tests": Value::from_iter(tests),
        }));
    }
    let total = layout.agents.len();
    Ok(json!({"agents": cards, "first": first, "most": MOST_AGENTS, "total": total, "time": time}))
}

/// The variables of which something is seen: the one place, or the whole with gaps.
fn seen(variables: &[Place], state: &[i64], sees: impl Fn(SlotId) -> bool + Copy) -> Vec<Value> {
    let mut pending: Vec<_> = variables.iter().rev().cloned().collect();
    let mut lines = Vec::new();
    while let Some(place) = pending.pop().filter(|_| lines.len() < MOST_VARIABLES) {
        let (is_whole, touches) =
            (place.cells.clone().all(sees), |it: &Place| it.cells.clone().any(sees));
        if !touches(&place) {
            continue;
        }
        let parts: Vec<_> = place.parts().filter(touches).collect();
        let has_gaps = matches!(place.ty, Ty::Array { .. })
            && parts.len() > 1
            && parts.iter().all(|part| part.cells.clone().all(sees));
        if is_whole || has_gaps || parts.is_empty() {
            let mut leaf =
                |part: &Place| if touches(part) { shown::leaf(part, state) } else { Value::Null };
            lines.push(json!([place.name, shown::tree(&place, &mut leaf)]));
        } else {
            pending.extend(parts.into_iter().rev());
        }
    }
    lines
}

/// A place's value if it is the same in all these states, and otherwise the values that it takes.
fn belief(place: &Place, states: &Rows, actual: &[i64]) -> Value {
    let values: Vec<_> = states.values(place.cells.clone()).take(MOST_VALUES + 1).collect();
    if values.len() < 2 {
        return shown::leaf(place, actual);
    }
    let alone = Place { cells: 0..place.cells.len(), ..place.clone() };
    let options = shortened(values.iter().map(|cells| shown::text(&alone, cells)));
    json!({"place": place.name, "options": options, "is_bool": shown::is_bool(&place.ty)})
}

fn shortened(mut values: impl Iterator<Item = String>) -> Vec<String> {
    let mut shown: Vec<_> = values.by_ref().take(MOST_VALUES).collect();
    shown.extend(values.next().map(|_| "…".into()));
    shown
}
