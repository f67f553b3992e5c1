//! The command line.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use kbp_runtime::{Engine, View};

use crate::failure::Failure;

const STATUSES: &str = "Exit status: 0 success, 1 a spec fails, 2 bad input or a fault, 3 a limit was reached, \
     4 a spec was skipped.";

/// Synthesize, check and run knowledge-based programs
#[derive(Parser)]
#[command(name = "kbp", version, after_help = STATUSES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide the specs, with a counterexample for each that fails
    #[command(after_help = STATUSES)]
    Check(Check),
    /// Print an MCMAS or MCK model in our language
    Import(Common),
    /// Print the implementation, in the same language
    Synth(Synth),
    /// Print the implementation as a standalone Rust module
    Export(Export),
    /// Print one run: a random one, or one that was saved
    Run(Run),
    /// Say why a formula is true or false at a time of a run
    Explain(Explain),
    /// Print the possible worlds at a time, as Graphviz DOT
    Graph(Graph),
    /// Play the system in the browser
    Explore(Explore),
}

impl Command {
    pub fn chance(&self) -> Option<&Chance> {
        match self {
            Self::Run(Run { chance, .. })
            | Self::Explain(Explain { chance, .. })
            | Self::Graph(Graph { chance, .. }) => Some(chance),
            _ => None,
        }
    }

    pub fn common(&self) -> &Common {
        match self {
            Self::Import(common)
            | Self::Synth(Synth { common, .. })
            | Self::Export(Export { common, .. })
            | Self::Check(Check { common, .. })
            | Self::Run(Run { common, .. })
            | Self::Explain(Explain { common, .. })
            | Self::Explore(Explore { common, .. })
            | Self::Graph(Graph { common, .. }) => common,
        }
    }
}

#[derive(Args, Clone)]
pub struct Common {
    /// A .kbp, .ispl or .mck file, a .rs file with kbp! blocks, or - for standard input
    pub file: PathBuf,
    /// The language of the file, if its extension does not tell
    #[arg(long, ignore_case = true, help_heading = "System")]
    pub format: Option<FormatName>,
    /// Write the result to this file, which is replaced whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Choose among several systems in the file
    #[arg(long, value_name = "NAME", help_heading = "System")]
    pub system: Option<String>,
    /// Use this view in place of the declared one
    #[arg(long, help_heading = "System")]
    pub view: Option<ViewName>,
    /// Give a param another value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting, help_heading = "System")]
    pub set: Vec<(String, i64)>,
    /// Cut every program to K ticks
    #[arg(long, value_name = "K", allow_negative_numbers = true, help_heading = "System")]
    pub steps: Option<usize>,
    /// The BDD library
    #[arg(long, default_value = "native", help_heading = "Resources")]
    pub engine: EngineName,
    /// Stop after this long, such as 60 or 0.5
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    #[arg(allow_negative_numbers = true, help_heading = "Resources")]
    pub timeout: Option<Duration>,
    /// Stop when the work needs more memory [default: three quarters of what is free]
    #[arg(long, value_name = "MIB", value_parser = mebibytes)]
    #[arg(allow_negative_numbers = true, help_heading = "Resources")]
    pub max_memory: Option<usize>,
    /// At the end, say on standard error where the time went
    #[arg(long, help_heading = "Resources")]
    pub profile: bool,
}

#[derive(Args)]
pub struct Check {
    /// Decide this spec, not all; may be repeated
    #[arg(long, value_name = "NAME")]
    pub spec: Vec<String>,
    /// Decide this formula in place of the specs; may be repeated
    #[arg(long, value_name = "TEXT")]
    pub formula: Vec<String>,
    /// Also count the states at each time
    #[arg(long)]
    pub count_states: bool,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Synth {
    /// Print one program for all these values of a param, such as N=3..=5; may be repeated
    #[arg(long = "for", value_name = "NAME=VALUES", value_parser = sizes)]
    pub sizes: Vec<(String, Vec<RangeInclusive<i64>>)>,
    #[command(flatten)]
    pub common: Common,
}

/// What picks a run.
#[derive(Args)]
pub struct Chance {
    /// The same seed gives the same run
    #[arg(long, value_name = "NUMBER", default_value_t = 0, allow_negative_numbers = true)]
    pub seed: u64,
    /// Start in an initial state where this holds
    #[arg(long, value_name = "FORMULA")]
    pub start: Option<String>,
    /// Stop after K ticks [default: at the end, or after 20 if there is none]
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub ticks: Option<usize>,
    /// Take the run from what `run`, `explain` or `check` printed with --json
    #[arg(long, value_name = "SAVED", conflicts_with_all = ["seed", "start", "ticks"])]
    pub replay: Option<PathBuf>,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub common: Common,
    /// Add conversions to and from the module that `kbp!` generates, such as `crate::robot`
    #[arg(long, value_name = "PATH")]
    pub convert: Option<String>,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub chance: Chance,
    /// Print one line of JSON for each time, as the run goes
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub common: Common,
    /// A formula, written as in a spec
    pub formula: String,
    /// The time at which to evaluate it
    #[arg(long, value_name = "T", default_value_t = 0, allow_negative_numbers = true)]
    pub time: usize,
    #[command(flatten)]
    pub chance: Chance,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(mut_group("Chance", |group| group.requires("near")))]
pub struct Graph {
    /// The time to draw
    #[arg(long, value_name = "T", default_value_t = 0, allow_negative_numbers = true)]
    pub time: usize,
    /// Draw only what this agent confuses, such as 'Child[0]'
    #[arg(long, value_name = "NAME")]
    pub agent: Option<String>,
    /// Draw only the worlds that so many doubts lead to from a run's [default: 1]
    #[arg(long, value_name = "DOUBTS", num_args = 0..=1, default_missing_value = "1")]
    pub near: Option<usize>,
    #[command(flatten)]
    pub chance: Chance,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
#[command(mut_arg("output", |output| output.hide(true)))]
pub struct Explore {
    /// Listen on this port of 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub port: Option<u16>,
    /// Only print the address, and start no browser
    #[arg(long)]
    pub no_open: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FormatName {
    Kbp,
    Ispl,
    Mck,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ViewName {
    Clock,
    Recall,
    Observation,
}

impl From<ViewName> for View {
    fn from(name: ViewName) -> Self {
        match name {
            ViewName::Clock => Self::Clock,
            ViewName::Recall => Self::Recall,
            ViewName::Observation => Self::Observation,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum EngineName {
    Native,
    Oxidd,
    Cudd,
}

impl EngineName {
    pub fn engine(self) -> Result<Engine, Failure> {
        match self {
            Self::Native => Ok(Engine::Native),
            Self::Oxidd => Ok(Engine::Oxidd),
            #[cfg(feature = "cudd")]
            Self::Cudd => Ok(Engine::Cudd),
            #[cfg(not(feature = "cudd"))]
            Self::Cudd => Err(Failure::input(
                "this kbp was built without CUDD",
                "install it with `cargo install kbp-cli --features cudd`, or leave out `--engine`",
            )),
        }
    }
}

fn setting(text: &str) -> Result<(String, i64), String> {
    let (name, value) = text
        .split_once('=')
        .map(|(name, value)| (name.trim(), value.trim()))
        .filter(|(name, _)| !name.is_empty())
        .ok_or("write a param and its value, such as `N=4`")?;
    let number = value.parse().map_err(|_| {
        format!(
            "`{value}` is no 64-bit integer; write one `--set` for each param, such as `--set N=4`"
        )
    })?;
    Ok((name.to_owned(), number))
}

fn sizes(text: &str) -> Result<(String, Vec<RangeInclusive<i64>>), &'static str> {
    let range = |text: &str| {
        let number = |text: &str| text.trim().parse::<i64>().ok();
        let (low, high) = text.split_once("..").unwrap_or((text, ""));
        let high = match high.strip_prefix('=') {
            Some(high) => number(high),
            None if low == text => number(text),
            None => number(high)?.checked_sub(1),
        };
        Some(number(low)?..=high?)
    };
    let (name, values) = text.split_once('=').unwrap_or_default();
    let values =
        values.split(',').map(range).collect::<Option<_>>().filter(|_| !name.trim().is_empty());
    Ok((
        name.trim().to_owned(),
        values.ok_or("write a param and its values, such as `N=3..=5` or `N=2,4,8`")?,
    ))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let seconds = seconds.ok_or("write a number of seconds above 0, such as `60` or `0.5`")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn mebibytes(text: &str) -> Result<usize, &'static str> {
    let mebibytes = text.trim().parse().ok().filter(|&mebibytes| mebibytes > 0);
    mebibytes.ok_or("write a whole number of MiB above 0, with no unit, such as `2048`")
}
