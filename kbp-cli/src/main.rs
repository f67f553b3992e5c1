//! The `kbp` command.

mod arguments;
mod check;
mod commands;
mod explore;
mod failure;
mod import;
mod input;
mod output;
mod runs;
mod watchdog;

use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Arguments;
use crate::watchdog::Watchdog;

fn main() -> ExitCode {
    let Arguments { command } = Arguments::parse();
    let common = command.common();
    let watchdog = Watchdog::start(common.timeout, common.max_memory);
    let outcome = commands::execute(&command, &watchdog);
    watchdog.stand_down();
    if common.profile && outcome.is_ok() {
        failure::tell(&format!("{}\n", watchdog.profile()));
    }
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.report()) as u8)
}
