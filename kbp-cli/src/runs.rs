//! `kbp run`, `kbp explain` and `kbp graph`, which show a run that is random or saved.

use kbp_runtime::untyped::{Partial, System};
use kbp_runtime::{Simulation, inspect};
use serde_json::json;

use crate::arguments::{Chance, Command, Explain, Graph, Run};
use crate::failure::Failure;
use crate::input;
use crate::output::Output;

/// How far a run of a system that never ends is followed.
const USUAL_TICKS: usize = 20;

/// The text of `--replay`, once it is known to hold a run.
pub fn saved(command: &Command) -> Result<Option<String>, Failure> {
    let (common, replay) = (command.common(), command.chance().and_then(|it| it.replay.as_ref()));
    let Some(path) = replay else { return Ok(None) };
    if input::is_dash(path) && input::is_dash(&common.file) {
        let message = "the system and the saved run cannot both come from standard input";
        return Err(Failure::input(message, "put one of them in a file"));
    }
    if let Some(output) = common.output.as_ref().filter(|output| input::is_same_file(path, output))
    {
        let message = format!("cannot write {}: it is the saved run", output.display());
        return Err(Failure::input(message, "name another file with `-o`"));
    }
    let help = "give what `run`, `explain` or `check` printed with `--json`";
    let text = input::read_text(path, help)?.text;
    inspect::saved_settings(&text)?;
    Ok(Some(text))
}

/// The run that the flags pick, and the time to follow it to, which is some way past `time`.
fn simulation(
    system: &System,
    chance: &Chance,
    time: usize,
) -> Result<(Simulation<System>, usize), Failure> {
    let simulator = system.simulator().seed(chance.seed);
    let simulation = match &chance.start {
        Some(formula) => simulator.start_where(formula)?,
        None => simulator.start(Partial::new())?,
    };
    let usual = system.cycle().map_or(system.steps(), |_| time.saturating_add(USUAL_TICKS));
    Ok((simulation, chance.ticks.unwrap_or(usual)))
}

fn whole_run(
    system: &System,
    chance: &Chance,
    saved: Option<&str>,
    time: usize,
) -> Result<kbp_runtime::Run<System>, Failure> {
    if let Some(text) = saved {
        return Ok(system.read_run(text)?);
    }
    let (simulation, last) = simulation(system, chance, time)?;
    Ok(simulation.run_until(last)?)
}

pub fn run(
    system: &System,
    asked: &Run,
    saved: Option<&str>,
    output: &mut Output<'_>,
) -> Result<(), Failure> {
    if !asked.json {
        return output.line(whole_run(system, &asked.chance, saved, 0)?);
    } else if let Some(text) = saved {
        return system.read_run(text)?.ticks().try_for_each(|tick| output.line(json!(tick)));
    }
    let (mut simulation, last) = simulation(system, &asked.chance, 0)?;
    for tick in simulation.by_ref() {
        let mut line = json!(tick);
        if tick.time == last {
            // As in the table, the run stops before these are taken.
            line["actions"] = json!({});
        }
        output.line(line)?;
        if tick.time == last || output.is_closed() {
            break;
        }
    }
    simulation.error().map_or(Ok(()), |error| Err(error.clone().into()))
}

pub fn explain(
    system: &System,
    asked: &Explain,
    saved: Option<&str>,
    output: &mut Output<'_>,
) -> Result<(), Failure> {
    let run = whole_run(system, &asked.chance, saved, asked.time)?;
    let explanation = system.explain(&run, asked.time, &asked.formula)?;
    if asked.json { output.line(json!(explanation)) } else { output.line(explanation) }
}

pub fn graph(
    system: &System,
    asked: &Graph,
    saved: Option<&str>,
    output: &mut Output<'_>,
) -> Result<(), Failure> {
    let mut picture = system.picture(asked.time);
    if let Some(agent) = &asked.agent {
        picture = picture.agent(agent);
    }
    if let Some(doubts) = asked.near {
        picture = picture.near(&whole_run(system, &asked.chance, saved, asked.time)?, doubts);
    }
    output.line(picture.dot()?.trim_end())
}
