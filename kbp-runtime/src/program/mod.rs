//! The standard program: the system again, with each knowledge test replaced by a condition.
//!
//! 1. Definitions are inlined until every test stands in a program ([`inline`], [`sites`]).
//! 2. A test has one case for each size, agent, time and value of the indexes around it ([`cases`]).
//! 3. The cheapest formula for all its cases is guessed from examples, which the BDDs supply against
//!    each wrong guess ([`learn`]). Failing that, the cases are split ([`cover`]).
//! 4. The conditions take the tests' places, with the memory that they need ([`assemble`]).
//! 5. The result is proved to be the implementation ([`proof`]), and then loses every part that it
//!    is proved not to need ([`prune`]).
//!
//! Nothing here looks at a system's specs, but to keep them.

mod assemble;
mod behaviour;
mod cases;
mod condition;
mod cover;
mod decisions;
mod derive;
mod edits;
mod endless;
mod examples;
mod inline;
mod known;
mod learn;
mod lines;
mod machine;
mod memory;
mod names;
mod proof;
mod prune;
mod quantity;
mod relevance;
mod simplify;
mod sites;
mod sizes;
mod spell;
mod summary;
mod syntax;
mod term;
mod vocabulary;
mod write;

use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::print::{protocol_text, system_text};
use kbp_model::source::Span;
use kbp_model::tree::System;

pub(crate) use self::sizes::for_sizes;
use crate::error::Result;
use crate::structure::Structure;

/// What a condition is wanted for, besides the cases at hand.
#[derive(Clone, Copy, Default)]
struct Aim {
    all_sizes: bool,
    /// The system never ends, and the structures have its first ticks.
    all_time: bool,
}

/// What is taken out of a program if it makes no difference on any run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pruning {
    /// Only what synthesis has put in. The user's own tests may matter in other surroundings.
    Conditions,
    Everything,
}

/// A system whose programs test no knowledge. Its protocols have their variables first, and then
/// their memory.
#[derive(Clone, Debug)]
pub(crate) struct Standard {
    pub system: Arc<System>,
    /// The lines of a comment that says what it is.
    heading: Vec<String>,
}

impl Standard {
    /// Writes the settings of an instance into its standard program.
    fn new(mut system: System, instance: &Instance, heading: Vec<String>) -> Self {
        for (param, &value) in system.params.iter_mut().zip(&instance.params) {
            param.value = syntax::int(value);
        }
        system.view = Some((instance.view, Span::default()));
        system.horizon = instance.horizon.map(|it| syntax::int(it.try_into().unwrap_or(i64::MAX)));
        Self { system: Arc::new(system), heading }
    }

    pub fn text(&self) -> String {
        let heading = self.heading.iter().map(|line| format!("// {line}\n"));
        lines::wrapped(&(heading.collect::<String>() + &system_text(&self.system)))
    }

    pub fn protocol(&self, name: &str) -> Option<String> {
        let protocol = self.system.protocols.iter().find(|it| it.name.text == name)?;
        Some(lines::wrapped(&protocol_text(protocol)).trim_end().into())
    }
}

/// The first words of every heading.
fn title(instance: &Instance) -> String {
    let (name, view) = (&instance.system.name.text, instance.view);
    let ever = if instance.recalls_for_ever() { ", proved for all time" } else { "" };
    format!("The implementation of `{name}` under the {view} view{ever}")
}

pub(crate) fn standard(structure: &mut Structure, pruning: Pruning) -> Result<Standard> {
    let instance = Arc::clone(&structure.instance);
    let system = derive::for_one_size(structure, pruning)?;
    let only = if instance.params.is_empty() { "" } else { ", for these params only" };
    Ok(Standard::new(system, &instance, vec![format!("{}{only}.", title(&instance))]))
}
