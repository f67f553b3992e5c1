//! `kbp check`.

use kbp_import::{Claim, Imported};
use kbp_runtime::untyped::System;
use kbp_runtime::{Error, Run, Verdict};
use serde_json::{Map, Value, json};

use crate::arguments::Check;
use crate::failure::{Failure, Status};
use crate::output::Output;

/// What became of a spec or a formula.
struct Finding<'a> {
    name: &'a str,
    /// The formula of an imported file that it stands for.
    claim: Option<&'a Claim>,
    /// Or else why it was skipped.
    verdict: Result<Verdict<System>, String>,
}

pub fn check(
    system: &System,
    imported: Option<&Imported>,
    asked: &Check,
    output: &mut Output<'_>,
) -> Result<Status, Failure> {
    let findings = if asked.json {
        let findings = findings(system, imported, asked).collect::<Result<Vec<_>, _>>()?;
        output.line(report(system, asked, &findings)?)?;
        findings
    } else {
        narrate(system, imported, asked, output)?
    };
    Ok(match () {
        () if findings.iter().any(Finding::fails) => Status::SpecFails,
        () if findings.iter().any(|finding| finding.verdict.is_err()) => Status::SpecSkipped,
        () => Status::Success,
    })
}

/// Each is decided when it is asked for.
fn findings<'a>(
    system: &'a System,
    imported: Option<&'a Imported>,
    asked: &'a Check,
) -> impl Iterator<Item = Result<Finding<'a>, Error>> {
    let mut specs: Vec<_> = match imported {
        Some(imported) => {
            imported.claims.iter().map(|claim| (claim.name.as_str(), Some(claim))).collect()
        }
        None => system.specs().map(|name| (name, None)).collect(),
    };
    let wants_all = asked.spec.is_empty() && asked.formula.is_empty();
    specs.retain(|(name, _)| wants_all || asked.spec.iter().any(|spec| spec == name));
    let specs = specs.into_iter().map(|(name, claim)| {
        match claim.and_then(|claim| claim.skipped.clone()) {
            Some(reason) => Ok(Finding { name, claim, verdict: Err(reason) }),
            None => Finding::of(name, claim, system.check_spec(name)),
        }
    });
    specs.chain(
        asked.formula.iter().map(|text| Finding::of(text.trim(), None, system.check_formula(text))),
    )
}

impl<'a> Finding<'a> {
    fn of(
        name: &'a str,
        claim: Option<&'a Claim>,
        answer: Result<Verdict<System>, Error>,
    ) -> Result<Self, Error> {
        let verdict = match answer {
            Err(Error::Undecidable { reason, .. }) => {
                Err(claim.and_then(|claim| claim.if_undecidable).map_or(reason, String::from))
            }
            answer => Ok(answer?),
        };
        Ok(Self { name, claim, verdict })
    }

    fn fails(&self) -> bool {
        self.verdict.as_ref().is_ok_and(|verdict| !verdict.holds())
    }

    fn label(&self) -> Option<&str> {
        self.claim?.label.as_deref()
    }

    /// An imported formula is shown with its label and, unless it holds, with its place.
    fn text(&self, imported: Option<&Imported>) -> String {
        let mut text = match &self.verdict {
            Ok(verdict) => verdict.to_string(),
            Err(reason) => format!("{}: skipped: {reason}", self.name),
        };
        if let Some((claim, imported)) =
            self.claim.zip(imported).filter(|_| self.fails() || self.verdict.is_err())
        {
            let (source, span) = imported.foreign.files.locate(claim.span);
            let (line, column) = source.line_and_column(span.start);
            text.insert_str(
                text.find('\n').unwrap_or(text.len()),
                &format!("\n  --> {}:{line}:{column}", source.name),
            );
        }
        self.label()
            .into_iter()
            .for_each(|label| text.insert_str(self.name.len(), &format!(" {label:?}")));
        text
    }

    fn json(&self) -> Value {
        let mut object = match &self.verdict {
            Ok(verdict) => json!(verdict),
            Err(reason) => json!({"name": self.name, "reason": reason}),
        };
        self.label().into_iter().for_each(|label| object["label"] = label.into());
        object
    }
}

fn unfair_run(system: &System) -> Result<Option<Run<System>>, Error> {
    system.cycle().map_or(Ok(None), |_| system.unfair_run())
}

/// Prints each finding as it is made.
fn narrate<'a>(
    system: &'a System,
    imported: Option<&'a Imported>,
    asked: &'a Check,
    output: &mut Output<'_>,
) -> Result<Vec<Finding<'a>>, Failure> {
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
    let (mut all, mut gap) = (Vec::new(), "");
    for finding in findings(system, imported, asked) {
        let finding = finding?;
        let text = finding.text(imported);
        output.line(format!("{gap}{text}"))?;
        gap = if finding.fails() || text.contains("\n\n") { "\n" } else { "" };
        all.push(finding);
    }
    if all.is_empty() {
        output.line("no specs")?;
    }
    if let Some(run) = unfair_run(system)? {
        output.line(format!(
            "\nThis run reaches a state with no fair future, of which specs say nothing:\n\n{run}"
        ))?;
    }
    Ok(all)
}

fn report(system: &System, asked: &Check, findings: &[Finding<'_>]) -> Result<Value, Error> {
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
    let (decided, skipped): (Vec<_>, Vec<_>) =
        findings.iter().partition(|finding| finding.verdict.is_ok());
    report["specs"] = decided.into_iter().map(Finding::json).collect();
    if !skipped.is_empty() {
        report["skipped"] = skipped.into_iter().map(Finding::json).collect();
    }
    if let Some(run) = unfair_run(system)? {
        report["unfair_run"] = json!(run);
    }
    Ok(report)
}
