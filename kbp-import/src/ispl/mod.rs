//! ISPL, the language of MCMAS.
//!
//! Each agent, and the environment too, becomes a protocol that loops over one step. The step
//! picks the action. It also updates the agent's variables, unless their evolution depends on what
//! other agents do: only `transition` sees that, so those variables move to the environment.

mod behaviour;
mod declarations;
mod grouping;
mod scope;
mod syntax;

use kbp_model::foreign::Files;
use kbp_model::print::expression_text;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Def, Expr, System, View};

use self::declarations::Declarations;
use self::scope::{Part, Reader};
use self::syntax::{Formula, Model};
use crate::comments::Comments;
use crate::lex::lex;
use crate::names::system_name;
use crate::nodes::each;
use crate::starts::settle_start_values;
use crate::tokens::Tokens;
use crate::translate::{Common, condition, spec};
use crate::{Claim, Format, Options, Result, Translation};

pub fn read(files: &Files, options: Options) -> Result<Translation> {
    let (source, mut comments) = (files.main(), Comments::default());
    let model =
        syntax::parse(&Tokens::new(lex(Format::Ispl, &source.text, 0, &mut comments.list)?, 0))?;
    let mut system = System::named(system_name(&source.name));
    system.view = Some((options.view.unwrap_or(View::Observation), Span::default()));
    let mut common = Common::default();
    let mut declared = Declarations::new(&model, options, &mut common, &mut system)?;
    behaviour::translate(&model, &mut declared, &mut common, &mut system)?;
    conditions(&model, &declared, &mut common, &mut system)?;
    let claims = formulas(&model, Reader::new(&declared, &mut common, Part::Formula), &mut system)?;
    system.enums = common.enums.items();
    settle_start_values(&mut system);
    Ok(Translation { system, remedies: common.remedies, claims, comments })
}

/// The red states, the propositions, the initial states and fairness.
fn conditions(
    model: &Model,
    declared: &Declarations,
    common: &mut Common,
    system: &mut System,
) -> Result<()> {
    let mut define = |name, body| system.defs.push(Def { name, params: Vec::new(), body });
    for (at, (written, agent)) in model.agents.iter().zip(declared.agents.values()).enumerate() {
        if let Some((red, name)) = written.red.as_ref().zip(agent.red.clone()) {
            define(name, condition(&mut Reader::new(declared, common, Part::RedStates(at)), red)?);
        }
    }
    let mut reader = Reader::new(declared, common, Part::Global);
    for ((_, body), name) in model.propositions.iter().zip(declared.propositions.values()) {
        define(name.clone(), condition(&mut reader, body)?);
    }
    for conjunct in model.initial.conjuncts() {
        system.environment.inits.push(condition(&mut reader, conjunct)?);
    }
    let mut reader = Reader::new(declared, common, Part::Formula);
    for fair in &model.fairness {
        if let Some(modal) = fair.find(&|form| form.is_temporal() || form.is_knowledge()) {
            let mistake = Diagnostic::new(
                modal.span,
                "kbp takes no operator of time or knowledge in `Fairness`",
            );
            return Err(mistake.help("write a condition on the present state"));
        }
        system.environment.fair.push(each(condition(&mut reader, fair)?));
    }
    Ok(())
}

fn formulas(model: &Model, mut reader: Reader<'_>, system: &mut System) -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for (at, Formula { term, usual }) in model.formulas.iter().enumerate() {
        let mut claim = Claim::new(format!("formula_{}", at + 1), term.span);
        claim.skipped = term.undecidable().map(String::from);
        if claim.skipped.is_none() {
            let formula = condition(&mut reader, term)?;
            if let Some(usual) = usual {
                claim.warning = regrouped(&formula, &condition(&mut reader, usual)?);
            }
            system.specs.push(spec(&claim.name, formula, term.span));
        }
        claims.push(claim);
    }
    Ok(claims)
}

/// A warning, if MCMAS reads a formula against the usual precedence.
fn regrouped(formula: &Expr, usual: &Expr) -> Option<String> {
    let (read, usual) = (expression_text(formula), expression_text(usual));
    (read != usual).then(|| {
        format!("is read as `{read}`, as MCMAS reads it under `CTL*`; add brackets if you mean `{usual}`")
    })
}
