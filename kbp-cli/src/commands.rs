//! What each subcommand does.

use std::mem::ManuallyDrop;

use kbp_runtime::untyped::{self, Partial, System};
use kbp_runtime::{Model, Simulation};

use crate::arguments::{Chance, Command, Common, Explain, Run};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::watchdog::Watchdog;
use crate::{check, input, json};

/// How far a run of a system that never ends is followed.
const USUAL_TICKS: usize = 20;

pub fn execute(command: &Command, watchdog: &Watchdog) -> Result<Status, Failure> {
    let common = command.common();
    let model = model(common, watchdog)?;
    let mut output = Output::open(common.output.as_deref(), &common.file, watchdog)?;
    vet(command, &model)?;
    // The process ends next, which frees the BDDs much sooner than dropping them does.
    let system = ManuallyDrop::new(model.synthesize()?);
    let mut status = Status::Success;
    match command {
        Command::Check(asked) => status = check::check(&system, asked, &mut output)?,
        Command::Synth(_) => output.line(system.program()?)?,
        Command::Export(_) => output.line(system.export()?.trim_end())?,
        Command::Run(asked) => run(&system, asked, &mut output)?,
        Command::Explain(asked) => explain(&system, asked, &mut output)?,
        Command::Graph(asked) => output.line(system.graph(asked.time)?.trim_end())?,
    }
    output.finish()?;
    Ok(status)
}

fn model(common: &Common, watchdog: &Watchdog) -> Result<Model<System>, Failure> {
    let (engine, watchdog) = (common.engine.engine()?, watchdog.clone());
    let input = input::read(&common.file)?;
    let mut model = untyped::model(&input.name, &input.text)
        .engine(engine)
        .on_progress(move |progress| watchdog.note(progress));
    model = common.set.iter().fold(model, |model, (name, value)| model.param(name, *value));
    model = common.system.as_deref().into_iter().fold(model, Model::system);
    model = common.view.map(Into::into).into_iter().fold(model, Model::view);
    model = common.steps.into_iter().fold(model, Model::steps);
    model = common.timeout.into_iter().fold(model, Model::timeout);
    Ok(common.max_memory.into_iter().fold(model, Model::max_memory_mib))
}

/// Finds mistakes in the arguments before synthesis, which may take hours.
fn vet(command: &Command, model: &Model<System>) -> Result<(), Failure> {
    let (specs, formulas, time): (&[String], Vec<&String>, usize) = match command {
        Command::Check(asked) => (&asked.spec, asked.formula.iter().collect(), 0),
        Command::Run(asked) => (&[], asked.chance.start.iter().collect(), 0),
        Command::Explain(asked) => {
            (&[], asked.chance.start.iter().chain([&asked.formula]).collect(), asked.time)
        }
        Command::Graph(asked) => (&[], Vec::new(), asked.time),
        Command::Synth(_) | Command::Export(_) => return Ok(()),
    };
    if specs.is_empty() && formulas.is_empty() && time == 0 {
        return Ok(());
    }
    match model.validate(specs, &formulas)? {
        Some(end) if time > end => Err(Failure::input(
            format!("time {time} is past the end of the system"),
            format!("give a `--time` from 0 to {end}"),
        )),
        _ => Ok(()),
    }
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

fn run(system: &System, asked: &Run, output: &mut Output<'_>) -> Result<(), Failure> {
    let (mut simulation, last) = simulation(system, &asked.chance, 0)?;
    if !asked.json {
        return output.line(simulation.run_until(last)?);
    }
    for tick in simulation.by_ref() {
        let mut line = json::tick(&tick);
        if tick.time == last {
            // As in the table, the run stops before these are taken.
            line["actions"] = serde_json::Map::new().into();
        }
        output.line(line)?;
        if tick.time == last || output.is_closed() {
            break;
        }
    }
    simulation.error().map_or(Ok(()), |error| Err(error.clone().into()))
}

fn explain(system: &System, asked: &Explain, output: &mut Output<'_>) -> Result<(), Failure> {
    let (simulation, last) = simulation(system, &asked.chance, asked.time)?;
    let explanation = system.explain(&simulation.run_until(last)?, asked.time, &asked.formula)?;
    if asked.json { output.line(json::explanation(&explanation)) } else { output.line(explanation) }
}
