//! A run by the names of its variables, which needs no system.

use std::sync::Arc;

use kbp_model::instance::{Instance, Settings};
use kbp_model::limits::with_deep_stack;
use kbp_model::tree::View;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::values::Entries;
use crate::api::run::{Record, tick_of};
use crate::api::{Error, Run, System, Tick, untyped};
use crate::concrete::{Trace, shortest, tabulate};
use crate::value::Value;

/// The version of the format. What has none is of the first.
pub(super) const VERSION: u64 = 1;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename = "Run")]
pub(in crate::api) struct SavedRun {
    #[serde(default)]
    version: Version,
    /// The settings say how to read it without a system, and why it may not fit one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    system: Option<String>,
    #[serde(default)]
    pub params: Entries<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub view: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    horizon: Option<usize>,
    pub ticks: Vec<Tick<untyped::System>>,
    #[serde(default)]
    pub cycle_start: Option<usize>,
}

/// Writes [`VERSION`], and reads nothing later.
#[derive(Clone, Default)]
pub(super) struct Version;

impl Serialize for Version {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u64(VERSION)
    }
}

impl<'de> Deserialize<'de> for Version {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match u64::deserialize(from)? {
            VERSION => Ok(Self),
            other => Err(D::Error::custom(format!(
                "its format has version {other}, and this kbp reads version {VERSION}; use the kbp that saved it"
            ))),
        }
    }
}

impl SavedRun {
    pub fn new(instance: &Instance, trace: &Trace) -> Self {
        Self {
            version: Version,
            system: Some(instance.system.name.text.clone()),
            params: Entries(instance.settings().params),
            view: Some(instance.view.to_string()),
            horizon: instance.horizon,
            ticks: (0..=trace.last_time()).map(|time| tick_of(instance, trace, time)).collect(),
            cycle_start: trace.cycle_start,
        }
    }

    #[cfg(feature = "json")]
    pub(super) fn of_ticks(ticks: Vec<Tick<untyped::System>>) -> Self {
        Self { ticks, ..Self::default() }
    }

    pub fn last_time(&self) -> usize {
        self.ticks.len() - 1
    }

    /// Says why it is no run of any system, if so.
    pub(super) fn validate(&self) -> Result<(), String> {
        if let Some((time, tick)) = self.ticks.iter().enumerate().find(|(at, it)| it.time != *at) {
            return Err(format!("at time {time}, its tick says that it is of time {}", tick.time));
        }
        match (self.ticks.len().checked_sub(1), self.cycle_start) {
            (None, _) => Err("it has no ticks".into()),
            (Some(last), Some(start)) if start >= last => Err(format!(
                "its `cycle_start` is {start}, which is not before its last time, {last}"
            )),
            _ => Ok(()),
        }
    }

    /// The settings that it was saved under, as far as it says.
    pub fn settings(&self) -> Settings {
        let mut views = [View::Recall, View::Clock, View::Observation].into_iter();
        let view = views.find(|view| Some(view.to_string()) == self.view);
        Settings { params: self.params.0.clone(), view, horizon: self.horizon }
    }

    /// What it was saved under that an instance does not have, such as `N = 3`.
    pub(super) fn other_settings(&self, instance: &Instance) -> Vec<String> {
        let (saved, own) = (self.settings(), instance.settings());
        let system = self.system.iter().filter(|name| **name != instance.system.name.text);
        let params = saved.params.iter().filter(|param| !own.params.contains(param));
        let view = saved.view.filter(|_| saved.view != own.view);
        let horizon = saved.horizon.filter(|_| saved.horizon != own.horizon);
        (system.map(|name| format!("the system `{name}`")))
            .chain(params.map(|(name, value)| format!("{name} = {value}")))
            .chain(view.map(|view| format!("the {view} view")))
            .chain(horizon.map(|ticks| format!("a horizon of {ticks}")))
            .collect()
    }

    /// Whether the two have the same ticks, with their variables in any order.
    pub fn is_like(&self, other: &Self) -> bool {
        let content = |run: &Self| {
            let mut ticks = run.ticks.clone();
            for tick in &mut ticks {
                tick.state.0.sort_by(|a, b| a.0.cmp(&b.0));
                tick.actions.0.sort_by(|a, b| a.0.cmp(&b.0));
            }
            (ticks, run.cycle_start)
        };
        content(self) == content(other)
    }

    /// The table that [`Run`] prints.
    pub fn table(&self) -> String {
        let rows = self.ticks.iter().enumerate().map(|(time, tick)| {
            let before = time.checked_sub(1).map(|time| &self.ticks[time].state);
            let changes = tick.state.iter().flat_map(|(name, value)| {
                let whole = || format!("{name} = {value}");
                match before.and_then(|state| state.get(name)) {
                    Some(old) => shortest(changed_elements(name, old, value), whole),
                    None => vec![whole()],
                }
            });
            let actions = tick.actions.iter().filter(|_| time < self.last_time());
            [
                changes.collect(),
                actions.map(|(agent, action)| format!("{agent}: {action}")).collect(),
            ]
        });
        tabulate(rows.collect(), self.cycle_start, None)
    }
}

fn changed_elements(name: &str, old: &Value, new: &Value) -> Vec<String> {
    match (old, new) {
        _ if old == new => Vec::new(),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            let pairs = old.iter().zip(new).enumerate();
            pairs
                .flat_map(|(at, it)| changed_elements(&format!("{name}[{at}]"), it.0, it.1))
                .collect()
        }
        _ => vec![format!("{name} = {new}")],
    }
}

/// Every run has the form that the command writes, whatever its types.
impl<T> Serialize for Run<T> {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.saved().serialize(to)
    }
}

/// A run that is read like this is tried on a system only when it is given to one. For a system
/// from `kbp!` it must suit the params that it names, or else the default ones.
/// `Implementation::read_run` has neither limit.
impl<'de, T: System> Deserialize<'de> for Run<T> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let saved = SavedRun::deserialize(from)?;
        saved.validate().map_err(|why| D::Error::custom(format!("that is no run: {why}")))?;
        let Some(mut model) = T::__model() else {
            return Ok(Self::of(Record::Named(Arc::new(saved))));
        };
        let mut settings = saved.settings();
        settings.params.splice(..0, model.settings.params);
        model.settings = settings;
        let laid_out = || -> Result<_, Error> {
            let instance = Arc::new(with_deep_stack(|| model.load())?);
            let trace = Arc::new(saved.laid_out(&instance)?);
            Ok(Self::of(Record::Cells { instance, trace, is_tried: false }))
        };
        laid_out().map_err(D::Error::custom)
    }
}
