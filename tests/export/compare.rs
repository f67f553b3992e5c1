//! Exports systems into one `no_std` crate, and replays the simulator's runs on their agents.

use kbp::untyped::System;
use kbp_model::instantiate::inputs_of;
use kbp_model::source::{Origin, Source};
use kbp_model::tree::{self, Fields, Protocol};

use crate::record;
use crate::rustc::Folder;

pub struct Comparison {
    folder: Folder,
    modules: String,
    readers: String,
    arms: String,
    input: String,
}

fn parse(text: &str) -> tree::System {
    let tokens = kbp_syntax::lex(&Source::new("system", text), Origin::System).unwrap();
    kbp_syntax::parse(&tokens).remove(0).system.unwrap()
}

fn fields<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let raw = |name: &str| if name.starts_with(char::is_numeric) { "" } else { "r#" };
    names.map(|name| format!("{}{name}: Read::read(words), ", raw(name))).collect()
}

/// A `Read` for a struct or an enum, with the word and the path of each variant.
fn reader<'a>(ty: &str, variants: impl Iterator<Item = (String, String, &'a Fields)>) -> String {
    let arms = variants.map(|(word, path, declared)| {
        let fields = fields(declared.list.iter().map(|field| field.name.text.as_str()));
        format!("{word:?} => {path} {{ {fields} }}, ")
    });
    format!(
        "impl Read for {ty} {{
            fn read(words: &mut Words<'_>) -> Self {{
                match words.next().unwrap() {{ {} _ => unreachable!() }}
            }}
        }}\n",
        String::from_iter(arms)
    )
}

/// Whether the exported protocol's `act` takes a function.
fn takes_chooser(export: &str, protocol: &str) -> bool {
    let (_, rest) = export.split_once(&format!("observation: &{protocol}Observation,")).unwrap();
    rest.trim_start().starts_with("mut choose")
}

fn arm(module: &str, export: &str, protocol: &Protocol) -> String {
    let name = &protocol.name.text;
    let ty = format!("agents::{module}::{name}");
    let free = protocol.vars.iter().filter(|var| var.start.is_none());
    let free = fields(free.map(|var| var.name.text.as_str()));
    let index = if protocol.family.is_some() { "Read::read(words), " } else { "" };
    let start = if free.is_empty() { free } else { format!("{ty}Start {{ {free} }}") };
    let unwrap = if index.is_empty() && start.is_empty() { "" } else { ".unwrap()" };
    let seen: Vec<_> = inputs_of(protocol).iter().map(|it| it.name().replace('.', "_")).collect();
    let seen = fields(seen.iter().map(String::as_str));
    let choose = if takes_chooser(export, name) {
        ", |choice, values| {
            odometer.fill(|at| choice.range_of(at), values);
            odometer.was_refused |= !choice.allows(values);
        }"
    } else {
        ""
    };
    let variables: String = (protocol.vars.iter())
        .map(|var| format!(r#" + &format!(" {{:?}}", agent.variables().r#{})"#, var.name.text))
        .collect();
    format!(
        r#""{module}::{name}" => replay({ty}::new({index}{start}){unwrap}, ticks, |agent, words, odometer| {{
            let action = agent.act(&{ty}Observation {{ {seen} }}{choose}).map_err(|error| error.to_string())?;
            Ok(format!("{{action:?}}"){variables})
        }}),
        "#
    )
}

impl Comparison {
    pub fn new(name: &str) -> Self {
        let (modules, readers, arms, input) = Default::default();
        Self { folder: Folder::new(name), modules, readers, arms, input }
    }

    /// Adds the system that was synthesized from `text`, with so many of its runs.
    pub fn add(&mut self, module: &str, text: &str, system: &System, seeds: u64) {
        let (export, tree) = (system.export().unwrap(), parse(text));
        self.folder.write(&format!("{module}.rs"), &export);
        self.modules += &format!("pub mod {module} {{ include!(\"{module}.rs\"); }}\n");
        for each in &tree.enums {
            let name = &each.name.text;
            let variants = each.variants.iter().map(|it| {
                (
                    format!("{name}::{}", it.name.text),
                    format!("Self::r#{}", it.name.text),
                    &it.fields,
                )
            });
            self.readers += &reader(&format!("agents::{module}::{name}"), variants);
        }
        for each in &tree.structs {
            let only = (each.name.text.clone(), "Self".to_owned(), &each.fields);
            self.readers += &reader(&format!("agents::{module}::{}", only.0), [only].into_iter());
        }
        self.arms.extend(tree.protocols.iter().map(|protocol| arm(module, &export, protocol)));
        self.input.extend(record::lines(module, system, &tree.protocols, seeds));
    }

    /// The lines that the agents will be given.
    pub fn input(&self) -> &str {
        &self.input
    }

    pub fn assert_agreement(&self) {
        let Self { folder, modules, readers, arms, input } = self;
        folder.library(
            "2024",
            &format!(
                "//! Agents.\n#![no_std]\n#![warn(missing_docs)]\n{}",
                modules.replace("pub mod", "/// A system.\npub mod")
            ),
        );
        let program = format!(
            "{}\n{readers}
            fn dispatch(protocol: &str, words: &mut Words<'_>, ticks: &[&str]) -> Result<(), String> {{
                match protocol {{ {arms} _ => unreachable!() }}
            }}",
            include_str!("programs/replay.rs")
        );
        assert_ne!(input, "");
        assert_eq!(folder.run(&program, input), input.lines().count().to_string());
    }
}
