//! `kbp check`.

use kbp_runtime::untyped::System;
use kbp_runtime::{Error, Run, Verdict};
use serde_json::{Map, Value, json};

use crate::arguments::Check;
use crate::failure::{Failure, Status};
use crate::output::Output;

pub fn check(system: &System, asked: &Check, output: &mut Output<'_>) -> Result<Status, Failure> {
    let all_hold = if asked.json {
        let verdicts = verdicts(system, asked).collect::<Result<Vec<_>, _>>()?;
        output.line(report(system, asked, &verdicts)?)?;
        verdicts.iter().all(Verdict::holds)
    } else {
        narrate(system, asked, output)?
    };
    Ok(if all_hold { Status::Success } else { Status::SpecFails })
}

/// Each is decided when it is asked for.
fn verdicts(
    system: &System,
    asked: &Check,
) -> impl Iterator<Item = Result<Verdict<System>, Error>> {
    let wants_all = asked.spec.is_empty() && asked.formula.is_empty();
    let specs =
        system.specs().filter(move |name| wants_all || asked.spec.iter().any(|spec| spec == name));
    let formulas = asked.formula.iter().map(|formula| system.check_formula(formula));
    specs.map(|name| system.check_spec(name)).chain(formulas)
}

fn unfair_run(system: &System) -> Result<Option<Run<System>>, Error> {
    system.cycle().map_or(Ok(None), |_| system.unfair_run())
}

/// Prints each finding as it is made, and says whether all specs hold.
fn narrate(system: &System, asked: &Check, output: &mut Output<'_>) -> Result<bool, Failure> {
    let length = match system.cycle() {
        Some(cycle) => format!("repeats from time {} with period {}", cycle.start, cycle.period),
        None if system.steps() == 1 => "1 step".into(),
        None => format!("{} steps", system.steps()),
    };
    output.line(format!("system {}: {} view, {length}", system.name(), system.view()))?;
    if asked.count_states {
        let counts: Vec<_> = system.state_counts()?.iter().map(ToString::to_string).collect();
        output.line(format!("states from time 0: {}", counts.join(", ")))?;
    }
    let (mut all_hold, mut gap) = (true, "");
    for verdict in verdicts(system, asked) {
        let verdict = verdict?;
        output.line(format!("{gap}{verdict}"))?;
        all_hold &= verdict.holds();
        gap = if verdict.holds() { "" } else { "\n" };
    }
    if system.specs().next().is_none() && asked.formula.is_empty() {
        output.line("no specs")?;
    }
    if let Some(run) = unfair_run(system)? {
        output.line(format!(
            "\nThis run reaches a state with no fair future, of which specs say nothing:\n\n{run}"
        ))?;
    }
    Ok(all_hold)
}

fn report(system: &System, asked: &Check, verdicts: &[Verdict<System>]) -> Result<Value, Error> {
    let set = asked.common.set.iter().map(|(name, value)| (name.clone(), json!(value)));
    let mut report = json!({
        "system": system.name(),
        "set": Map::from_iter(set),
        "view": system.view().to_string(),
        "steps": system.steps(),
    });
    if let Some(cycle) = system.cycle() {
        report["cycle"] = json!({"start": cycle.start, "period": cycle.period});
    }
    if asked.count_states {
        report["states"] = system.state_counts()?.iter().map(ToString::to_string).collect();
    }
    report["specs"] = json!(verdicts);
    if let Some(run) = unfair_run(system)? {
        report["unfair_run"] = json!(run);
    }
    Ok(report)
}
