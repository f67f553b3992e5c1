//! Names for what can be picked: the choices of a tick, or the variables of a start.

use kbp_model::graph::Choice;
use kbp_model::instance::Instance;
use kbp_model::layout::{Scalar, Sort, Ty};
use rustc_hash::FxHashMap;

use super::moves::choices_of;
use crate::concrete::{Place, Plan, Rows};
use crate::value::Value;

/// Rows to pick from, and what their cells mean.
#[derive(Clone)]
pub struct Menu {
    /// What can be picked.
    pub rows: Rows,
    /// The named parts of a row.
    pub entries: Vec<Entry>,
}

/// One value that is picked.
#[derive(Clone, Debug)]
pub struct Entry {
    /// Its name, its type and its cells.
    pub place: Place,
    /// What tells it from others of that name, such as ` (to = 1)`.
    pub note: String,
    /// The agent that picks it, if any.
    pub agent: Option<String>,
    /// For a `choose`, the position as written of each arm that may be open.
    pub arms: Vec<usize>,
}

impl Entry {
    /// Its name, which no other entry has.
    pub fn name(&self) -> String {
        format!("{}{}", self.place.name, self.note)
    }

    /// Its value in a row.
    pub fn value(&self, row: &[i64]) -> Value {
        match self.arms.is_empty() {
            true => self.place.value(row),
            false => Value::Int(self.arms[row[self.place.cells.start] as usize] as i64),
        }
    }
}

impl Menu {
    /// The moves of a tick, with an entry for each of the plan's choices.
    pub(crate) fn of_moves(instance: &Instance, plan: &Plan, rows: Rows) -> Self {
        let graph = &instance.graph;
        let choices: Vec<_> = choices_of(graph, plan).map(|at| &graph.choices[at]).collect();
        let mut entries: Vec<_> = choices.iter().map(|it| entry(instance, plan, it)).collect();
        for namesakes in namesakes(&entries) {
            let bindings = |at: usize| {
                let all = choices[at].label.bindings.iter();
                all.map(|it| format!("{} = {}", it.name, it.sort.show(it.value)))
                    .collect::<Vec<_>>()
            };
            let mut shared = bindings(namesakes[0]);
            namesakes
                .iter()
                .map(|&at| bindings(at))
                .for_each(|own| shared.retain(|it| own.contains(it)));
            for at in namesakes {
                let mut own = bindings(at);
                own.retain(|binding| !shared.contains(binding));
                if !own.is_empty() {
                    entries[at].note = format!(" ({})", own.join(", "));
                }
            }
        }
        for mut namesakes in namesakes(&entries) {
            namesakes.sort_by_key(|&at| entries[at].place.cells.start);
            for (number, at) in (1..).zip(namesakes) {
                entries[at].note += &format!(" #{number}");
            }
        }
        Self { rows, entries }
    }

    /// Some states, with an entry for each declared variable.
    pub(crate) fn of_states(instance: &Instance, rows: Rows) -> Self {
        let entry = |place| Entry { place, note: String::new(), agent: None, arms: Vec::new() };
        Self { rows, entries: Place::all(&instance.layout).into_iter().map(entry).collect() }
    }
}

fn entry(instance: &Instance, plan: &Plan, choice: &Choice) -> Entry {
    let (label, first) = (&choice.label, plan.position_of(choice.unknowns.start));
    let agent = choice.owner.map(|agent| instance.layout.agents[agent].name.clone());
    let name =
        agent.as_ref().map_or(label.name.clone(), |agent| format!("{agent}: {}", label.name));
    let ty = label.ty.clone().unwrap_or_else(|| {
        let range = instance.graph.unknowns[choice.unknowns.start].range;
        Ty::Scalar(Scalar { sort: Sort::Int, range })
    });
    let place = Place { name, ty, cells: first..first + choice.unknowns.len() };
    Entry { place, note: String::new(), agent, arms: label.arms.clone() }
}

/// The groups of entries that share a name.
fn namesakes(entries: &[Entry]) -> Vec<Vec<usize>> {
    let mut groups = FxHashMap::<_, Vec<_>>::default();
    for (at, entry) in entries.iter().enumerate() {
        groups.entry(entry.name()).or_default().push(at);
    }
    groups.into_values().filter(|group| group.len() > 1).collect()
}
