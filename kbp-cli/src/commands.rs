//! What each subcommand does.

use std::mem::ManuallyDrop;

use kbp_import::Imported;
use kbp_runtime::Model;
use kbp_runtime::untyped::{self, System};

use crate::arguments::{Command, Common, Synth};
use crate::failure::{Failure, Status};
use crate::output::Output;
use crate::watchdog::Watchdog;
use crate::{check, explore, import, input, runs};

pub fn execute(command: &Command, watchdog: &Watchdog) -> Result<Status, Failure> {
    if let Command::Explore(asked) = command {
        return explore::explore(asked, watchdog);
    }
    let common = command.common();
    let prints_code =
        matches!(command, Command::Import(_) | Command::Synth(_) | Command::Export(_));
    let (model, imported) = model(common, prints_code, watchdog)?;
    let imported = imported.as_ref();
    let mut output = Output::open(common.output.as_deref(), &common.file, watchdog)?;
    if let (Some(imported), Command::Check(_) | Command::Import(_) | Command::Synth(_)) =
        (imported, command)
    {
        import::warn(imported, !matches!(command, Command::Check(_)));
    }
    if let Command::Import(_) = command {
        import::print(imported, &model, &mut output)?;
        return output.finish().map(|()| Status::Success);
    }
    vet(command, &model, imported)?;
    let saved = runs::saved(command)?;
    let saved = saved.as_deref();
    if let Command::Synth(Synth { sizes, .. }) = command
        && !sizes.is_empty()
    {
        if let Some((name, _)) = common.set.iter().find(|set| sizes.iter().any(|it| it.0 == set.0))
        {
            return Err(Failure::input(
                format!("`{name}` has both `--set` and `--for`"),
                "drop one of them",
            ));
        }
        let sizes =
            sizes.iter().map(|(name, values)| (name.as_str(), values.iter().cloned().flatten()));
        output.line(model.program_for(sizes)?)?;
        return output.finish().map(|()| Status::Success);
    }
    // The process ends next, which frees the BDDs much sooner than dropping them does.
    let system = ManuallyDrop::new(model.synthesize()?);
    let mut status = Status::Success;
    match command {
        Command::Check(asked) => status = check::check(&system, imported, asked, &mut output)?,
        Command::Import(_) => unreachable!("it needs no synthesis"),
        Command::Synth(_) => output.line(system.program()?)?,
        Command::Export(asked) => {
            let converting =
                asked.convert.as_ref().map(|path| system.export_with_conversions(path));
            output.line(converting.unwrap_or_else(|| system.export())?.trim_end())?;
        }
        Command::Run(asked) => runs::run(&system, asked, saved, &mut output)?,
        Command::Explain(asked) => runs::explain(&system, asked, saved, &mut output)?,
        Command::Graph(asked) => runs::graph(&system, asked, saved, &mut output)?,
        Command::Explore(_) => unreachable!("the explorer synthesizes for itself"),
    }
    output.finish()?;
    Ok(status)
}

/// The model, and the translation that it is of if the file is in another language.
pub fn model(
    common: &Common,
    prints_code: bool,
    watchdog: &Watchdog,
) -> Result<(Model<System>, Option<Imported>), Failure> {
    let (engine, watchdog) = (common.engine.engine()?, watchdog.clone());
    let input = input::read(&common.file)?;
    let imported = import::translate(common, &input, prints_code)?;
    let mut model = match &imported {
        Some(imported) => Model::from_tree(imported.foreign.clone()),
        None => untyped::model(&input.name, &input.text),
    };
    model = model.engine(engine).profile_in(&watchdog.profile());
    model = model.on_progress(move |progress| watchdog.note(progress));
    model = common.set.iter().fold(model, |model, (name, value)| model.param(name, *value));
    model = common.system.as_deref().into_iter().fold(model, Model::system);
    model = common.view.map(Into::into).into_iter().fold(model, Model::view);
    model = common.steps.into_iter().fold(model, Model::steps);
    model = common.timeout.into_iter().fold(model, Model::timeout);
    Ok((common.max_memory.into_iter().fold(model, Model::max_memory_mib), imported))
}

/// Finds mistakes in the arguments before synthesis, which may take hours.
fn vet(
    command: &Command,
    model: &Model<System>,
    imported: Option<&Imported>,
) -> Result<(), Failure> {
    let (specs, formulas, time): (&[String], Vec<&String>, usize) = match command {
        Command::Check(asked) => (&asked.spec, asked.formula.iter().collect(), 0),
        Command::Run(asked) => (&[], asked.chance.start.iter().collect(), 0),
        Command::Explain(asked) => {
            (&[], asked.chance.start.iter().chain([&asked.formula]).collect(), asked.time)
        }
        Command::Graph(asked) => (&[], asked.chance.start.iter().collect(), asked.time),
        Command::Import(_) | Command::Synth(_) | Command::Export(_) | Command::Explore(_) => {
            return Ok(());
        }
    };
    if specs.is_empty() && formulas.is_empty() && time == 0 {
        return Ok(());
    }
    let specs: Vec<_> =
        specs.iter().filter(|name| !import::skips(imported, name)).cloned().collect();
    match model.validate(&specs, &formulas)? {
        // A counterexample may go on past the end.
        Some(end) if time > end && command.chance().is_none_or(|it| it.replay.is_none()) => {
            Err(Failure::input(
                format!("time {time} is past the end of the system"),
                format!("give a `--time` from 0 to {end}"),
            ))
        }
        _ => Ok(()),
    }
}
