//! What each panel of the page shows, as JSON. A file here goes with one in `page/`.

mod agents;
mod moves;
mod timeline;
mod worlds;

use kbp_model::print::expression_text;
use kbp_runtime::inspect::{self, Place};
use kbp_runtime::untyped::System;
use kbp_runtime::{Doubt, Explanation, Verdict};
use serde_json::{Value, json};

pub use self::moves::changed;
pub use self::worlds::neighbourhood;
use crate::commands::Question;
use crate::play::Play;
use crate::session::Refusal;
use crate::shown;

/// What stays the same while a system is played.
pub fn outline(system: &System, version: usize) -> Value {
    let instance = inspect::instance(system);
    let params = instance.settings().params.into_iter();
    let specs = instance.system.specs.iter().map(|spec| {
        json!({"name": spec.name.text, "doc": doc(&spec.docs), "text": expression_text(&spec.formula)})
    });
    json!({
        "version": version,
        "name": system.name(),
        "doc": doc(&instance.system.docs),
        "params": Value::from_iter(params.map(|(name, value)| json!([name, value.to_string()]))),
        "view": system.view().to_string(),
        "end": instance.end,
        "agents": Value::from_iter(system.agents()),
        "specs": Value::from_iter(specs),
        "sample_formula": sample_formula(system).unwrap_or_else(|| "true".into()),
    })
}

fn doc(lines: &[String]) -> String {
    lines.iter().map(|line| line.trim()).collect::<Vec<_>>().join(" ")
}

/// Whether the first agent knows the first thing that it does not see.
fn sample_formula(system: &System) -> Option<String> {
    let layout = &inspect::instance(system).layout;
    let agent = layout.agents.first()?;
    let unseen = layout.declared_slots().find(|&slot| !agent.may_use(slot))?;
    let place = Place::all(layout).iter().find_map(|it| it.leaves(&|slot| slot == unseen).pop())?;
    let operator = if shown::is_bool(&place.ty) { "knows" } else { "knows_value" };
    Some(format!("{}.{operator}({})", agent.name, place.name))
}

/// All that is drawn at once after a command.
pub fn play(play: &mut Play) -> Result<Value, Refusal> {
    let mut all = timeline::timeline(play);
    all["start"] = moves::start(play)?;
    all["moves"] = moves::moves(play)?;
    if let Some((title, why)) = &play.why {
        let doubts: Value = why.doubts().iter().map(doubters).collect();
        all["why"] = json!({"title": title, "text": why.to_string(), "doubts": doubts});
    }
    Ok(all)
}

pub fn doubters(doubt: &Doubt<System>) -> String {
    doubt.agents().collect::<Vec<_>>().join(" and ")
}

/// The run that comes with a verdict, and what to call it.
pub fn evidence(verdict: &Verdict<System>) -> Option<(&'static str, &Explanation<System>)> {
    let against = verdict.counterexample().map(|why| ("counterexample", why));
    against.or_else(|| verdict.witness().map(|why| ("example", why)))
}

pub fn answer(play: &mut Play, question: Question) -> Result<Value, Refusal> {
    Ok(match question {
        Question::Agents { first, expression } => {
            agents::agents(play, first, expression.as_deref())?
        }
        Question::Worlds { agent, depth } => worlds::worlds(play, agent.as_deref(), depth)?,
        Question::Spec(name) => {
            let verdict = play.verdict(&name)?;
            let text = verdict.to_string();
            let summary = text.lines().next().and_then(|line| line.split_once(": "));
            json!({
                "holds": verdict.holds(),
                "summary": summary.map(|parts| parts.1),
                "run": evidence(verdict).map(|evidence| evidence.0),
            })
        }
        Question::Source => inspect::source(&play.system).into(),
        Question::Program => play.system.program()?.to_string().into(),
        Question::SavedRun => {
            let text = serde_json::to_string(play.branches.run());
            (text.map_err(|error| Refusal(error.to_string()))? + "\n").into()
        }
    })
}
