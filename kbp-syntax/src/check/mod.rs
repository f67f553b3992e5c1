//! Names and types: all that can be checked without knowing the params.

mod agents;
mod data;
mod declarations;
mod defs;
mod expr;
mod order;
mod parts;
mod patterns;
mod scope;
mod statements;
mod ty;
mod unknown;

use std::sync::Arc;

use kbp_model::instance::{Instance, Settings};
use kbp_model::instantiate::{ILL_TYPED, instantiate};
use kbp_model::source::{Diagnostic, Span};
use kbp_model::symbols::{self, Symbol};
use kbp_model::tree::{Expr, System};
use rustc_hash::FxHashMap;

use declarations::Members;
use defs::Expansions;
use scope::Scope;
use ty::{AgentSets, Compounds, Ty};

/// Every mistake of names and types in a system, in the order of the text.
pub fn check(system: &System) -> Vec<Diagnostic> {
    Checker::whole(system).finish()
}

/// Checks and instantiates a system.
///
/// # Errors
///
/// All its independent mistakes under these settings, in the order of the text.
pub fn instance(system: &Arc<System>, settings: &Settings) -> Result<Instance, Vec<Diagnostic>> {
    let checker = Checker::whole(system);
    let can_unroll = checker.is_well_founded;
    let mut errors = checker.finish();
    match can_unroll.then(|| instantiate(system, settings)) {
        Some(Ok(instance)) if errors.is_empty() => return Ok(instance),
        Some(Err(mut more)) => {
            // What is ill-typed may well break other rules too, which would only distract.
            let overlap = |a: Span, b: Span| a.contains(b) || b.contains(a);
            more.retain(|error| !errors.iter().any(|first| overlap(first.span, error.span)));
            more.retain(|error| errors.is_empty() || error.message != ILL_TYPED);
            errors.extend(more);
            errors.sort_by_key(|error| error.span);
        }
        _ => {}
    }
    Err(errors)
}

/// The same for a formula that stands where a spec of `system` would.
pub fn check_formula(system: &System, formula: &Expr) -> Vec<Diagnostic> {
    let mut checker = Checker::new(system);
    checker.errors.clear();
    checker.formula(formula, "a spec");
    checker.finish()
}

struct Checker<'a> {
    system: &'a System,
    symbols: FxHashMap<&'a str, Symbol>,
    /// The declarations checked so far, less the defs that have mistakes of their own.
    types: FxHashMap<Symbol, Ty>,
    /// By protocol.
    members: Vec<Members<'a>>,
    /// The position of each variant, by its enum and its name.
    variants: FxHashMap<(usize, &'a str), usize>,
    /// The types of the fields of each variant of an enum. A struct is like one variant.
    fields: FxHashMap<Symbol, Vec<Vec<Ty>>>,
    compounds: Compounds,
    agent_sets: AgentSets,
    scope: Scope<'a>,
    expansions: Expansions,
    /// While the order of declarations is sought: the top-level names met, and where.
    mentions: Option<Vec<(Symbol, Span)>>,
    errors: Vec<Diagnostic>,
    /// Whether no declaration rests on itself, or on an overlong chain of others.
    is_well_founded: bool,
}

impl<'a> Checker<'a> {
    /// A checker that has been through the top-level declarations.
    fn new(system: &'a System) -> Self {
        let variants = system.enums.iter().enumerate().flat_map(|(at, item)| {
            item.variants
                .iter()
                .enumerate()
                .rev()
                .map(move |(position, it)| ((at, it.name.text.as_str()), position))
        });
        let mut checker = Self {
            system,
            symbols: symbols::table(system),
            types: FxHashMap::default(),
            members: system.protocols.iter().map(|_| Members::default()).collect(),
            variants: variants.collect(),
            fields: FxHashMap::default(),
            compounds: Compounds::default(),
            agent_sets: AgentSets::default(),
            scope: Scope::default(),
            expansions: Expansions::default(),
            mentions: None,
            errors: Vec::new(),
            is_well_founded: true,
        };
        checker.declarations();
        checker
    }

    fn whole(system: &'a System) -> Self {
        let mut checker = Self::new(system);
        checker.duplicates();
        checker.parts();
        checker
    }

    /// Records a mistake, and gives the type that keeps it from causing others.
    fn report(&mut self, error: Diagnostic) -> Ty {
        self.errors.push(error);
        Ty::UNKNOWN
    }

    fn finish(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(|error| error.span);
        self.errors.dedup();
        self.errors
    }
}
