//! How the command ends, and what it then says.

use std::io::{self, IsTerminal, Write};

use kbp_runtime::{Error, Limit, Profile};

#[derive(Clone, Copy)]
pub enum Status {
    Success = 0,
    SpecFails = 1,
    BadInput = 2,
    LimitReached = 3,
    SpecSkipped = 4,
}

pub enum Failure {
    Library(Error),
    Command { status: Status, message: String, help: String },
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Limit { limit, progress, profile, .. } => {
                Self::limit(limit, &progress.to_string(), &profile)
            }
            _ => Self::Library(error),
        }
    }
}

impl Failure {
    pub fn input(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Command { status: Status::BadInput, message: message.into(), help: help.into() }
    }

    pub fn limit(limit: Limit, doing: &str, profile: &Profile) -> Self {
        let flag = if limit == Limit::Memory { "--max-memory" } else { "--timeout" };
        let help = format!("raise `{flag}`, or make the system smaller with `--set` or `--steps`");
        Self::Command {
            status: Status::LimitReached,
            message: format!("{limit} while {doing}"),
            help: format!("{help}\n\n{profile}").trim_end().into(),
        }
    }

    /// Says on standard error what went wrong.
    pub fn report(&self) -> Status {
        let in_colour = has_terminal() && std::env::var_os("NO_COLOR").is_none_or(|v| v.is_empty());
        let (status, text) = self.describe(in_colour);
        tell(&format!("{text}\n"));
        status
    }

    pub fn describe(&self, in_colour: bool) -> (Status, String) {
        match self {
            Self::Library(error @ (Error::TooManyWorlds { .. } | Error::NoRule { .. })) => {
                (Status::LimitReached, error.report(in_colour))
            }
            Self::Library(error) => (Status::BadInput, error.report(in_colour)),
            Self::Command { status, message, help } => {
                let style = *clap::builder::Styles::styled().get_error();
                let style = if in_colour { style } else { Default::default() };
                (*status, format!("{style}error{style:#}: {message}\n  = help: {help}"))
            }
        }
    }
}

/// Whether standard error is a terminal that understands escape codes.
pub fn has_terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes to standard error. If that is closed, the exit status still tells.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
