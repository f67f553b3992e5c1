//! The language of MCK.
//!
//! Each agent becomes a protocol of its own, in which the parameters are replaced by the places
//! of the environment that they alias.

mod bounded;
mod declarations;
mod flow;
mod machine;
mod protocols;
mod scope;
mod script;
mod specs;
mod syntax;
mod transitions;

use std::sync::Arc;

use kbp_model::foreign::Files;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Def, Name, System};

use self::declarations::Declarations;
use self::protocols::Findings;
use self::scope::Reader;
use self::script::{Protocol, Script};
use crate::comments::Comments;
use crate::lex::{Comment, lex};
use crate::names::{Names, Table, system_name, unknown};
use crate::nodes::each;
use crate::starts::settle_start_values;
use crate::tokens::Tokens;
use crate::translate::{Common, condition};
use crate::{Beside, Format, Options, Result, Translation};

pub fn read(files: &mut Files, options: Options, beside: Beside<'_>) -> Result<Translation> {
    let (source, mut comments) = (Arc::clone(files.main()), Comments::default());
    let mut script = parse(&source.text, 0, &mut comments.list)?;
    if script.variables.is_empty() && script.agents.is_empty() {
        let mistake = Diagnostic::new(Span::default(), "this script has no variable and no agent");
        return Err(mistake.help("for a file of protocols, give the script that uses them"));
    }
    let mut written = Table::default();
    for protocol in std::mem::take(&mut script.protocols) {
        written.declare(&protocol.name.clone(), protocol)?;
    }
    for name in script.agents.iter().map(|agent| &agent.protocol) {
        if written.get(&name.text).is_none() {
            let found = protocol_beside(name, files, beside, &mut comments.list)?;
            written.declare(name, found.ok_or_else(|| missing(name, &written))?)?;
        }
    }

    let (mut system, mut common) = (System::named(system_name(&source.name)), Common::default());
    let mut declared = Declarations::new(&script, &mut common, &mut system)?;
    let define_names: Vec<_> =
        script.defines.iter().map(|define| declared.names.keep(&define.0)).collect();
    for (at, agent) in script.agents.iter().enumerate() {
        let protocol = written.require(&agent.protocol, "protocol")?;
        comments.stand_ins.push((protocol.name.span, agent.name.span));
        declared.instantiate(at, agent, protocol, &mut common, &mut system)?;
    }
    for ((written, body), name) in script.defines.iter().zip(define_names) {
        let mut reader = Reader::global(&declared, &mut common);
        reader.sees_actions = true;
        let (meaning, body) = protocols::define(&mut reader, &name, body)?;
        declared.globals.declare(written, meaning)?;
        system.defs.push(Def { name, params: Vec::new(), body });
    }
    let mut findings = Findings::default();
    for (at, agent) in script.agents.iter().enumerate() {
        protocols::translate(
            &declared,
            at,
            written.require(&agent.protocol, "protocol")?,
            &mut common,
            &mut system,
            &mut findings,
        )?;
    }
    system.environment.transition =
        transitions::writes(std::mem::take(&mut findings.writes), &declared.names);
    environment(&script, Reader::global(&declared, &mut common), &mut system)?;
    let claims =
        specs::translate(&script, &declared, &findings, options, &mut common, &mut system)?;
    system.enums = common.enums.items();
    settle_start_values(&mut system);
    Ok(Translation { system, remedies: common.remedies, claims, comments })
}

fn parse(text: &str, base: u32, comments: &mut Vec<Comment>) -> Result<Script> {
    syntax::parse(&Tokens::new(lex(Format::Mck, text, base, comments)?, base))
}

/// The protocol in the file of this name. A script cannot reach outside its folder.
fn protocol_beside(
    name: &Name,
    files: &mut Files,
    beside: Beside<'_>,
    comments: &mut Vec<Comment>,
) -> Result<Option<Protocol>> {
    let is_plain = !name.text.contains(['/', '\\', ':']);
    let found =
        is_plain.then(|| beside(&name.text).or_else(|| beside(&format!("{}.txt", name.text))));
    let Some(source) = found.flatten().map(Arc::new) else { return Ok(None) };
    let too_large = || {
        Diagnostic::new(name.span, "the files come to more than 4 GiB").help("make them smaller")
    };
    let base = files.add(Arc::clone(&source)).ok_or_else(too_large)?;
    let mut protocols = parse(&source.text, base, comments)?.protocols;
    let is_alone = protocols.len() == 1;
    protocols.retain(|protocol| is_alone || protocol.name.text == name.text);
    Ok(protocols.into_iter().next())
}

fn missing(name: &Name, written: &Table<Protocol>) -> Diagnostic {
    let mistake = unknown(name, "protocol of this script, or of a file beside it", written.names());
    match &mistake.help {
        Some(help) if help.starts_with("did you mean") => mistake,
        _ => mistake.help(format!(
            "add `protocol \"{0}\"` at the end, or put it in a file `{0}` in the same folder",
            name.text
        )),
    }
}

/// The initial condition, fairness and the transitions.
fn environment(script: &Script, mut reader: Reader<'_>, system: &mut System) -> Result<()> {
    let environment = &mut system.environment;
    for conjunct in script.initial.iter().flat_map(|initial| initial.conjuncts()) {
        environment.inits.push(condition(&mut reader, conjunct)?);
    }
    for fair in &script.fairness {
        environment.fair.push(each(condition(&mut reader, fair)?));
    }
    reader.sees_actions = true;
    let mut names = Names::default();
    for statement in &script.transitions {
        environment.transition.extend(transitions::statement(&mut reader, statement, &mut names)?);
    }
    Ok(())
}
