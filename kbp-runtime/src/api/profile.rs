//! Where the work went, in the user's terms.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use kbp_model::graph::NodeId;
use kbp_model::instance::Instance;
use kbp_model::instantiate::instantiate_with_tests;
use kbp_model::layout::SlotId;
use kbp_model::limits::with_deep_stack;
use kbp_model::source::Span;
use kbp_model::tree::ExprKind;
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::diagnostic::Sources;
use crate::ledger::{Ledger, Task};

const MOST_ROWS: usize = 8;
/// Of more layers, the first and the last are shown.
const MOST_LAYERS: usize = 24;
const MOST_QUOTED: usize = 48;

/// Where the time has gone: to which knowledge tests, assignments and specs; and how large the
/// BDD of each time is. It prints as a table for people to read, whose form may change.
///
/// Clones share one record, which another thread may print while the work goes on.
#[derive(Clone, Default)]
pub struct Profile(Arc<Mutex<Option<Record>>>);

#[derive(Clone)]
struct Record {
    ledger: Ledger,
    sources: Sources,
    instance: Arc<Instance>,
}

impl Profile {
    /// An empty one, for [`Model::profile_in`](crate::Model::profile_in). It prints as nothing.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    fn record(&self) -> MutexGuard<'_, Option<Record>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From now on it shows this ledger.
    pub(super) fn follow(&self, ledger: Ledger, sources: &Sources, instance: &Arc<Instance>) {
        let (sources, instance) = (sources.clone(), Arc::clone(instance));
        *self.record() = Some(Record { ledger, sources, instance });
    }
}

/// Something that the user wrote, or a part of kbp's own work.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    what: String,
    /// Empty if it has none.
    place: String,
}

/// Finds the items that tasks were for.
struct Namer<'r> {
    record: &'r Record,
    sites: FxHashMap<NodeId, Span>,
    /// By the position of a variable.
    assignments: FxHashMap<usize, Item>,
}

impl Namer<'_> {
    fn item(&self, what: impl Into<String>, span: Option<Span>) -> Item {
        let place = span.map(|span| self.record.sources.position(span).to_string());
        Item { what: what.into(), place: place.unwrap_or_default() }
    }

    /// Those that share a task's time equally.
    fn items(&mut self, task: &Task) -> BTreeSet<Item> {
        let system = &self.record.instance.system;
        BTreeSet::from([match task {
            Task::Assignment(slots) if !slots.is_empty() => {
                return slots.iter().map(|&slot| self.assignment(slot)).collect();
            }
            Task::Assignment(_) => self.item("making choices", None),
            Task::Start => {
                self.item("the initial states", system.environment.inits.first().map(|it| it.span))
            }
            Task::Test(node) => match self.sites.get(node) {
                Some(&site) => {
                    let text = quoted(self.record.sources.files.text(site));
                    self.item(format!("the test `{text}`"), Some(site))
                }
                None => self.item("knowledge tests", None),
            },
            Task::Faults => self.item("looking for faults", None),
            Task::Tick => self.item("setting up ticks", None),
            Task::Orders => self.item("trying variable orders", None),
            Task::Spec(at) => {
                let name = &system.specs[*at].name;
                self.item(format!("the spec `{}`", name.text), Some(name.span))
            }
            Task::Other(what) => self.item(*what, None),
        }])
    }

    /// The statements that assign a slot's variable, at the place of the first.
    fn assignment(&mut self, slot: SlotId) -> Item {
        let Instance { layout, system, .. } = &*self.record.instance;
        // A slot of memory is not in this layout at all.
        if !layout.declared_slots().contains(&slot) {
            return self.item("following branches and the past", None);
        }
        let (at, variable) = (layout.slots[slot].variable, layout.variable_of(slot));
        if let Some(item) = self.assignments.get(&at) {
            return item.clone();
        }
        let mut places = Vec::new();
        let mut note = |place: &_| match &walk::root(place).kind {
            ExprKind::Name(name) if name.text == variable.name => places.push(name.span),
            _ => {}
        };
        match variable.owner.map(|agent| &system.protocols[layout.agents[agent].protocol]) {
            Some(protocol) => walk::places_in_phases(&protocol.program, &mut note),
            None => walk::places(&system.environment.transition, &mut note),
        }
        let item = self.item(format!("assigning `{}`", variable.name), places.first().copied());
        self.assignments.entry(at).or_insert(item).clone()
    }
}

/// Where the outermost knowledge operators of steps were written.
fn sites(instance: &Instance) -> FxHashMap<NodeId, Span> {
    let (system, graph) = (&instance.system, instance.graph.clone());
    let Ok(Instance { steps, graph, .. }) =
        instantiate_with_tests(system, &instance.settings(), graph)
    else {
        return FxHashMap::default();
    };
    let mut sites = FxHashMap::default();
    for test in steps.iter().flat_map(|step| &step.tests) {
        let cells = test.known.iter().flat_map(|known| &known.1).copied();
        for node in graph.cone(cells.chain([test.node]), |node| !node.op.is_knowledge()) {
            sites.entry(node).or_insert(test.site);
        }
    }
    sites
}

/// The start of some code, on one line.
fn quoted(code: &str) -> String {
    let line = code.split_whitespace().collect::<Vec<_>>().join(" ");
    let start = line.chars().filter(|it| !it.is_control()).take(MOST_QUOTED).collect::<String>();
    if line.chars().count() > MOST_QUOTED { start + "…" } else { start }
}

fn sizes(layers: &[usize]) -> String {
    let mut sizes: Vec<_> = layers.iter().map(ToString::to_string).collect();
    if layers.len() > MOST_LAYERS {
        let left_out = MOST_LAYERS / 2..layers.len() - MOST_LAYERS / 2;
        let most = layers[left_out.clone()].iter().max().unwrap_or(&0);
        sizes.splice(left_out.clone(), [format!("{} more of up to {most}", left_out.len())]);
    }
    sizes.join(", ")
}

impl Record {
    fn table(&self) -> String {
        let accounts = self.ledger.accounts_now();
        let has_tests = accounts.spent.keys().any(|task| matches!(task, Task::Test(_)));
        let sites = if has_tests { sites(&self.instance) } else { FxHashMap::default() };
        let mut namer = Namer { record: self, sites, assignments: FxHashMap::default() };
        let mut seconds: BTreeMap<Item, f64> = BTreeMap::new();
        for (task, spent) in &accounts.spent {
            let items = namer.items(task);
            let share = spent.as_secs_f64() / items.len() as f64;
            items.into_iter().for_each(|item| *seconds.entry(item).or_default() += share);
        }
        let total: f64 = seconds.values().sum();
        let mut rows: Vec<_> = seconds.into_iter().collect();
        rows.sort_by(|a, b| b.1.total_cmp(&a.1));
        rows.truncate(MOST_ROWS);
        rows.retain(|row| row.1 > total / 200.0);
        let width = rows.iter().map(|row| row.0.what.chars().count()).max().unwrap_or(0);
        let mut lines = vec![format!("Where {total:.2} s of work went:")];
        for (Item { what, place }, seconds) in rows {
            let line = format!("{:5.0}%  {what:width$}  {place}", 100.0 * seconds / total);
            lines.push(line.trim_end().into());
        }
        if let Some((task, _)) = &accounts.current {
            let items = namer.items(task).into_iter().take(MOST_ROWS).map(|item| item.what);
            lines.push(format!("It was busy with {}.", items.collect::<Vec<_>>().join(", ")));
        }
        if !accounts.layers.is_empty() {
            lines.push(format!("BDD nodes at each time from 0: {}.", sizes(&accounts.layers)));
        }
        lines.join("\n")
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let record = self.record().clone();
        record.map_or(Ok(()), |record| f.write_str(&with_deep_stack(|| record.table())))
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
