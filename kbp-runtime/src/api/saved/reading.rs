//! Finds the run in whatever the command has written.

use serde::Deserialize;
use serde_json::Value as Json;

use super::SavedRun;
use super::runs::Version;
use crate::api::{Error, Implementation, Run, System};

impl<S: System> Implementation<S> {
    /// The run in some JSON: a [`Run`] that was serialized, or what the command's `run --json`,
    /// `explain --json` or `check --json` wrote. Of the last it takes the first counterexample,
    /// or else the first example.
    /// It needs the `serde` feature.
    ///
    /// # Errors
    ///
    /// [`Error::Argument`] if the text holds no run. [`Error::Impossible`] if this system does not
    /// have it; the message names the first time that is wrong.
    pub fn read_run(&self, json: &str) -> Result<Run<S>, Error> {
        Ok(Run::new(&self.session.instance, SavedRun::find(json)?.replay(&self.session)?))
    }
}

impl SavedRun {
    pub fn find(json: &str) -> Result<Self, Error> {
        let found = find(json.strip_prefix('\u{feff}').unwrap_or(json));
        let valid = found.and_then(|run| run.validate().map(|()| run));
        valid.map_err(|why| Error::argument(format!("cannot read the saved run: {why}")))
    }
}

fn find(json: &str) -> Result<SavedRun, String> {
    let documents = serde_json::Deserializer::from_str(json).into_iter::<Json>();
    let mut documents = documents.map(|it| it.map_err(|error| format!("it is no JSON: {error}")));
    let first = documents.next().ok_or("it is empty")??;
    if first.get("state").is_none() {
        return match documents.next().transpose()? {
            None => run_within(&first),
            Some(_) => Err("it holds several results; keep just the line that you want".into()),
        };
    }
    let ticks = [Ok(first)].into_iter().chain(documents).enumerate().map(|(time, tick)| {
        let tick = tick?;
        check_version(&tick)?;
        Deserialize::deserialize(tick).map_err(|error| format!("at time {time}, {error}"))
    });
    ticks.collect::<Result<_, _>>().map(SavedRun::of_ticks)
}

fn check_version(object: &Json) -> Result<(), String> {
    let version = object.get("version").map(Version::deserialize).transpose();
    version.map(drop).map_err(|error| error.to_string())
}

fn run_within(object: &Json) -> Result<SavedRun, String> {
    check_version(object)?;
    if let Some(ticks) = object["ticks"].as_array() {
        return SavedRun::deserialize(object).map_err(|error| {
            let is_wrong = |tick| crate::Tick::<crate::untyped::System>::deserialize(tick).is_err();
            let time = ticks.iter().position(is_wrong);
            time.map_or(error.to_string(), |time| format!("at time {time}, {error}"))
        });
    }
    if let Some(specs) = object["specs"].as_array() {
        let first = |key: &str| specs.iter().find_map(|spec| spec.get(key));
        let shown = first("counterexample").or_else(|| first("example"));
        let mut run = run_within(shown.ok_or("no spec in it has a counterexample")?)?;
        // A run without a version has no settings of its own.
        if run.view.is_none() {
            run.params = Deserialize::deserialize(&object["set"]).unwrap_or_default();
            run.view = object["view"].as_str().map(Into::into);
        }
        return Ok(run);
    }
    match ["run", "counterexample", "example"].into_iter().find_map(|key| object.get(key)) {
        Some(inner) => run_within(inner),
        None => {
            Err("it holds no run; give what `run`, `explain` or `check` prints with `--json`"
                .into())
        }
    }
}
