//! The checks on names and formulas from the caller that need no BDDs.

use kbp_model::instance::Instance;
use kbp_model::instantiate::Examiner;
use kbp_model::source::{Diagnostic, Origin, Source};
use kbp_model::tree::{Expr, System};

use super::Error;
use super::diagnostic::Sources;

/// The position of the spec of this name.
pub(super) fn spec_named(system: &System, name: &str) -> Result<usize, Error> {
    let names = || system.specs.iter().map(|spec| &spec.name.text);
    names().position(|spec| spec == name).ok_or_else(|| {
        let names: Vec<_> = names().map(|spec| format!("`{spec}`")).collect();
        let names = if names.is_empty() { "none".into() } else { names.join(", ") };
        let system = &system.name.text;
        Error::argument(format!("system `{system}` has no spec `{name}`; it has {names}"))
    })
}

/// Parses a formula, and checks its names and types.
pub(super) fn read_formula(system: &System, formula: &Source) -> Result<Expr, Vec<Diagnostic>> {
    let mut expr =
        kbp_syntax::parse_formula_of(system, &kbp_syntax::lex(formula, Origin::Formula)?)?;
    kbp_model::foreign::join_dotted_names(system, &mut expr);
    let mistakes = kbp_syntax::check_formula(system, &expr);
    if mistakes.is_empty() { Ok(expr) } else { Err(mistakes) }
}

/// Also finds the mistakes in a formula that depend on params.
pub(super) fn validate_formula(
    instance: &Instance,
    sources: &Sources,
    text: &str,
) -> Result<(), Error> {
    let (sources, formula) = sources.with_formula(text);
    let examined = read_formula(&instance.system, &formula)
        .and_then(|expr| Examiner::new(instance).formula(&mut instance.graph.clone(), &expr));
    examined.map(drop).map_err(|found| Error::invalid(&sources, found))
}
