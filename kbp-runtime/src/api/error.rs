//! Everything that can go wrong.

use std::fmt;
use std::sync::Arc;

use annotate_snippets::Renderer;
use kbp_model::foreign::Files;
use kbp_model::instance::Instance;
use kbp_model::source::{self, Span};

use super::diagnostic::Sources;
use super::{Diagnostic, Profile, Run, untyped};
use crate::error::Failure;
use crate::ledger::Ledger;
use crate::limits::{Limit, Progress};

/// Why there is no answer. `Debug` prints what `Display` does, so `?` in `main` reads well.
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// The system or a formula breaks a rule of the language, perhaps only under these params.
    Invalid(Vec<Diagnostic>),
    /// A run reaches a fault, such as a value outside its type.
    Fault(Box<Fault>),
    /// The `init`s and start values contradict each other.
    NoInitialState(Box<Diagnostic>),
    /// No run meets the `fair` conditions, so specs would say nothing.
    NoFairRun(Box<Diagnostic>),
    /// A limit was reached.
    #[non_exhaustive]
    Limit {
        /// Which one.
        limit: Limit,
        /// How far the work had got.
        progress: Progress,
        /// Where it had gone.
        profile: Profile,
    },
    /// No run has this start, this tick or this observation.
    #[non_exhaustive]
    Impossible {
        /// What nothing fits.
        message: String,
    },
    /// An argument does not suit the system, such as an unknown spec or an array of a wrong length.
    #[non_exhaustive]
    Argument {
        /// What is wrong, and what would do.
        message: String,
    },
    /// A spec cannot be decided, though others may be.
    #[non_exhaustive]
    Undecidable {
        /// Why not.
        reason: String,
    },
    /// No one program was found for all the sizes asked for, or no finite one for a system that
    /// never ends under recall. There may still be one.
    #[non_exhaustive]
    NoRule {
        /// What was looked for, and how far.
        message: String,
    },
    /// A picture would be too large to read.
    #[non_exhaustive]
    TooManyWorlds {
        /// How many worlds a picture may have.
        most: usize,
    },
}

/// A fault, with a shortest run that reaches it.
#[derive(Clone, Debug)]
pub struct Fault {
    diagnostic: Diagnostic,
    run: Run<untyped::System>,
}

impl Fault {
    /// What goes wrong, and where.
    #[must_use]
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }

    /// A run that ends in the state where it goes wrong.
    #[must_use]
    pub fn run(&self) -> &Run<untyped::System> {
        &self.run
    }
}

impl Error {
    pub(super) fn argument(message: impl Into<String>) -> Self {
        Self::Argument { message: message.into() }
    }

    pub(super) fn invalid(sources: &Sources, found: Vec<source::Diagnostic>) -> Self {
        Self::Invalid(found.into_iter().map(|found| sources.locate(found)).collect())
    }

    /// For the command: a mistake that an importer found in these texts.
    #[doc(hidden)]
    #[must_use]
    pub fn in_files(files: Files, mistake: source::Diagnostic) -> Self {
        Self::invalid(&Sources::new(files, Vec::new()), vec![mistake])
    }

    pub(super) fn stopped(
        stop: Failure,
        sources: &Sources,
        instance: &Arc<Instance>,
        progress: Progress,
        ledger: &Ledger,
    ) -> Self {
        let system = &instance.system;
        let about = |spans: Vec<Span>, message: &str, help: &str| {
            let found = source::Diagnostic::new(
                spans.first().copied().unwrap_or(system.name.span),
                message,
            )
            .help(help);
            Box::new(
                sources.locate(
                    spans
                        .iter()
                        .skip(1)
                        .fold(found, |found, &span| found.related(span, "together with this")),
                ),
            )
        };
        match stop {
            Failure::Limit(limit) => {
                let profile = Profile::new();
                profile.follow(ledger.frozen(), sources, instance);
                Self::Limit { limit, progress, profile }
            }
            Failure::Invalid(found) => Self::invalid(sources, found),
            Failure::Refused(message) => Self::Argument { message },
            Failure::Undecidable(reason) => Self::Undecidable { reason },
            Failure::NoRule(message) => Self::NoRule { message },
            Failure::Faulty(_) => unreachable!("`traces::with_run` has seen every failure"),
            Failure::Fault(reached) => {
                let (message, help) = reached.fault.kind.describe(reached.value);
                let diagnostic = sources
                    .locate_fault(source::Diagnostic::new(reached.fault.span, message).help(help));
                Self::Fault(Box::new(Fault { diagnostic, run: Run::new(instance, reached.trace) }))
            }
            Failure::NoInitialState => {
                let inits = system
                    .environment
                    .inits
                    .iter()
                    .chain(system.protocols.iter().flat_map(|protocol| &protocol.inits));
                let help = "no values satisfy the `init`s, the types and the start values together; weaken one";
                Self::NoInitialState(about(
                    inits.map(|init| init.span).collect(),
                    "the system has no initial state",
                    help,
                ))
            }
            Failure::NoFairRun => {
                let spans = system.environment.fair.iter().map(|each| each.expr.span).collect();
                let help = "no run makes every `fair` condition hold infinitely often; weaken one";
                Self::NoFairRun(about(
                    spans,
                    "the system has no fair run, so its specs would say nothing",
                    help,
                ))
            }
        }
    }

    fn render(&self, renderer: &Renderer) -> String {
        const MOST_SHOWN: usize = 100;
        match self {
            Self::Invalid(all) => {
                let mut each: Vec<_> =
                    all.iter().take(MOST_SHOWN).map(|one| one.render(renderer)).collect();
                each.extend(
                    (all.len() > MOST_SHOWN)
                        .then(|| format!("and {} more errors", all.len() - MOST_SHOWN)),
                );
                each.join("\n\n")
            }
            Self::Fault(fault) => {
                let time = fault.run.last_time();
                format!(
                    "{}\n\nThis run reaches it at time {time}:\n\n{}",
                    fault.diagnostic.render(renderer),
                    fault.run
                )
            }
            Self::NoInitialState(diagnostic) | Self::NoFairRun(diagnostic) => {
                diagnostic.render(renderer)
            }
            Self::Limit { limit: limit @ Limit::Cancelled, progress, .. } => {
                format!("{limit} while {progress}")
            }
            Self::Limit { limit, progress, profile } => {
                format!("{limit} while {progress}\n\n{profile}")
            }
            Self::Undecidable { reason } => reason.clone(),
            Self::Impossible { message }
            | Self::Argument { message }
            | Self::NoRule { message } => message.clone(),
            Self::TooManyWorlds { most } => {
                format!(
                    "there are more than {most} worlds, too many for a picture; use smaller params or an earlier time, or draw only those near a run"
                )
            }
        }
    }

    /// The message as a command shows it: led by `error`, and in colour if that is wanted.
    #[doc(hidden)]
    #[must_use]
    pub fn report(&self, in_colour: bool) -> String {
        let renderer = if in_colour { Renderer::styled() } else { Renderer::plain() };
        let text = self.render(&renderer);
        match self {
            Self::Invalid(_) | Self::Fault(_) | Self::NoInitialState(_) | Self::NoFairRun(_) => {
                text
            }
            _ => renderer.render(&[annotate_snippets::Group::with_title(
                annotate_snippets::Level::ERROR.primary_title(text),
            )]),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.render(&Renderer::plain());
        // Callers put their own "error" in front.
        f.write_str(text.strip_prefix("error: ").unwrap_or(&text))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
