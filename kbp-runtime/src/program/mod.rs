//! The standard program: the system again, with each knowledge test replaced by a condition.
//!
//! Definitions are inlined until every test stands in a step. Each test then has one case for
//! each agent, time and value of the indexes around it. Short conditions that serve many cases are
//! learned from examples and proved on the BDDs; a case with none gets its BDD spelled out. Last,
//! the steps are written out for each time, and equal ones are folded together again.

mod assemble;
mod cases;
mod condition;
mod cover;
mod decisions;
mod fold;
mod inline;
mod learn;
mod names;
mod quantity;
mod simplify;
mod spell;
mod syntax;

use std::sync::Arc;

use kbp_model::instance::{Instance, Settings};
use kbp_model::instantiate::instantiate_with_tests;
use kbp_model::print::{protocol_text, system_text};
use kbp_model::source::{Origin, Source, Span};
use kbp_model::tree::System;

use self::names::Names;
use crate::error::{Failure, Result};
use crate::structure::{Runs, Structure};

#[derive(Clone, Debug)]
pub(crate) struct Standard {
    pub text: String,
    protocols: Vec<(String, String)>,
}

impl Standard {
    pub fn protocol(&self, name: &str) -> Option<String> {
        self.protocols
            .iter()
            .find(|protocol| protocol.0 == name)
            .map(|protocol| protocol.1.trim_end().into())
    }
}

pub(crate) fn standard(structure: &mut Structure) -> Result<Standard> {
    let original = Arc::clone(&structure.instance);
    let mut names = Names::of(&original.system);
    let inlined = Arc::new(inline::inlined(&original.system, &mut names)?);
    let mut instance =
        instantiate_with_tests(&inlined, &original.settings(), structure.graph.clone())
            .map_err(Failure::Invalid)?;
    structure.graph = std::mem::take(&mut instance.graph);
    structure.confine(Runs::All);

    // A test such as `knows(i == 0)` is static, and may be what keeps an agent from code that is
    // not for it. If the shortest condition does not do that too, such cases are kept apart.
    let mut mistake = String::new();
    for keeps_static_cases in [false, true] {
        let mut system = settled(&original);
        system.defs.clone_from(&inlined.defs);
        for (position, protocol) in inlined.protocols.iter().enumerate() {
            if inline::has_sites(protocol) {
                let cases = cases::collect(structure, &instance, position)?;
                let conditions = cover::cover(structure, &cases, keeps_static_cases)?;
                system.protocols[position] = assemble::protocol(
                    structure,
                    &instance,
                    position,
                    &cases,
                    &conditions,
                    names.clone(),
                )?;
            }
        }
        simplify::drop_unused_defs(&mut system);
        let text = heading(&original) + &system_text(&system);
        match reread(&text) {
            Ok(()) => {
                let protocols = system
                    .protocols
                    .iter()
                    .map(|protocol| (protocol.name.text.clone(), protocol_text(protocol)));
                return Ok(Standard { text, protocols: protocols.collect() });
            }
            Err(message) => mistake = message,
        }
    }
    Err(Failure::Refused(format!(
        "the implementation cannot be written as a valid system: {mistake}"
    )))
}

/// The system with its settings written into it.
fn settled(instance: &Instance) -> System {
    let mut system = System::clone(&instance.system);
    for (param, &value) in system.params.iter_mut().zip(&instance.params) {
        param.value = syntax::int(value);
    }
    system.view = Some((instance.view, Span::default()));
    system.horizon =
        instance.horizon.map(|ticks| syntax::int(ticks.try_into().unwrap_or(i64::MAX)));
    system
}

fn heading(instance: &Instance) -> String {
    let only = if instance.params.is_empty() { "" } else { ", for these params only" };
    format!(
        "// The implementation of `{}` under the {} view{only}.\n",
        instance.system.name.text, instance.view
    )
}

/// The first mistake in a printed system, if it has one.
fn reread(text: &str) -> Result<(), String> {
    let tokens = kbp_syntax::lex(&Source::new("<program>", text), Origin::System);
    let system = tokens.and_then(|tokens| kbp_syntax::parse(&tokens).swap_remove(0).system);
    let instance =
        system.and_then(|system| kbp_syntax::instance(&Arc::new(system), &Settings::default()));
    instance.map(drop).map_err(|mut mistakes| mistakes.swap_remove(0).message)
}
