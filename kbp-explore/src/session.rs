//! The system that is being played, through edits of its file and changes of its settings.

use std::collections::BTreeMap;

use kbp_runtime::{Error, View, inspect};
use serde_json::{Value, json};

use crate::activity::Activity;
use crate::commands::{Command, Question};
use crate::play::Play;
use crate::{Loader, panels};

/// Why something could not be done, as the page shows it.
pub struct Refusal(pub String);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(error.report(false))
    }
}

impl From<&str> for Refusal {
    fn from(why: &str) -> Self {
        Self(why.into())
    }
}

/// What the person has changed. Everything else follows the file.
#[derive(Clone, Default, PartialEq)]
struct Overrides {
    params: BTreeMap<String, i64>,
    view: Option<View>,
}

pub struct Session {
    loader: Loader,
    activity: Activity,
    overrides: Overrides,
    /// The last system that worked.
    play: Option<Play>,
    /// How many have worked.
    version: usize,
    /// Why the file as it is now does not.
    problem: Option<String>,
    /// Something to say once.
    notice: Option<String>,
}

impl Session {
    pub fn new(loader: Loader, activity: Activity) -> Self {
        let (overrides, play, problem, notice) = Default::default();
        Self { loader, activity, overrides, play, version: 0, problem, notice }
    }

    pub fn load_once(&mut self) {
        if self.play.is_none() && self.problem.is_none() {
            self.reload();
        }
    }

    pub fn reload(&mut self) {
        match self.synthesize(self.overrides.clone()) {
            Ok(lost) => self.notice = lost,
            Err(Refusal(why)) => self.problem = Some(why),
        }
    }

    /// Replaces the system, and says why the run could not be kept whole, if so.
    fn synthesize(&mut self, mut overrides: Overrides) -> Result<Option<String>, Refusal> {
        let mut model = self.activity.attach((self.loader)().map_err(Refusal)?);
        if !overrides.params.is_empty() {
            // An edit may have taken a param away.
            let declared = inspect::settings(&model)?.params;
            overrides.params.retain(|name, _| declared.iter().any(|param| param.0 == *name));
        }
        model =
            overrides.params.iter().fold(model, |model, (name, value)| model.param(name, *value));
        model = overrides.view.into_iter().fold(model, kbp_runtime::Model::view);
        let mut play = Play::new(model.synthesize()?)?;
        let lost = self.play.as_ref().and_then(|old| play.inherit(old));
        (self.play, self.problem, self.overrides) = (Some(play), None, overrides);
        self.version += 1;
        Ok(lost)
    }

    /// Takes on these settings where they differ from those in force, unless that fails.
    fn configure(&mut self, params: Vec<(String, i64)>, view: Option<View>) -> Result<(), Refusal> {
        let current = inspect::instance(&self.play()?.system).settings();
        let mut overrides = self.overrides.clone();
        overrides.params.extend(params.into_iter().filter(|param| !current.params.contains(param)));
        overrides.view = view.filter(|_| view != current.view).or(overrides.view);
        if overrides != self.overrides {
            self.synthesize(overrides)?;
        }
        Ok(())
    }

    fn play(&mut self) -> Result<&mut Play, Refusal> {
        self.load_once();
        self.play.as_mut().ok_or("there is no system to play until the file is mended".into())
    }

    pub fn act(&mut self, command: Command) -> Result<(), String> {
        self.carry_out(command).map_err(|refusal| refusal.0)
    }

    fn carry_out(&mut self, command: Command) -> Result<(), Refusal> {
        match command {
            Command::Look => self.load_once(),
            Command::Reload => self.reload(),
            Command::Configure { params, view } => {
                let params = params.into_iter().map(|(name, value)| match value.parse() {
                    Ok(number) => Ok((name, number)),
                    Err(_) => Err(Refusal(format!("`{name}` takes an integer, not `{value}`"))),
                });
                self.configure(params.collect::<Result<_, _>>()?, view_named(&view))?;
            }
            Command::Load(text) => {
                let mut saved = inspect::saved_settings(&text)?;
                let declared = inspect::instance(&self.play()?.system).settings().params;
                saved.params.retain(|param| declared.iter().any(|own| own.0 == param.0));
                self.configure(saved.params, saved.view)?;
                self.play()?.act(Command::Load(text))?;
            }
            command => self.play()?.act(command)?,
        }
        Ok(())
    }

    pub fn overview(&mut self) -> Result<Value, String> {
        self.activity.resume();
        let mut overview = json!({"problem": self.problem, "notice": self.notice.take()});
        if let Some(play) = &mut self.play {
            overview["system"] = panels::outline(&play.system, self.version);
            overview["play"] = panels::play(play).map_err(|refusal| refusal.0)?;
        }
        Ok(overview)
    }

    pub fn answer(&mut self, question: Question) -> Result<Value, String> {
        self.play().and_then(|play| panels::answer(play, question)).map_err(|refusal| refusal.0)
    }
}

fn view_named(name: &str) -> Option<View> {
    [View::Recall, View::Clock, View::Observation].into_iter().find(|view| view.to_string() == name)
}
