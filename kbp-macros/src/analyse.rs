//! From tokens to what each system's module holds, and the mistakes on the way.

use std::sync::Arc;

use kbp_model::instance::Settings;
use kbp_model::instantiate::declared;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Name, System};
use kbp_syntax::{Parsed, Tokens};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::outline::{Outline, collisions, names};

pub struct Analysed {
    /// The module's name; `None` if there can be no module.
    pub name: Option<Name>,
    pub visibility: String,
    pub span: Span,
    /// `None` if the mistakes leave the generated types in doubt.
    pub outline: Option<Outline>,
    /// The names of the module's items, for a stub to stand in with.
    pub items: Vec<Name>,
    pub mistakes: Vec<Diagnostic>,
}

pub fn systems(tokens: &Tokens) -> Vec<Analysed> {
    let mut taken = FxHashMap::default();
    let analyse = |Parsed { name, visibility, span, enums, protocols, structs, system }| {
        let (outline, mut mistakes) = system.map_or_else(|mistakes| (None, mistakes), examine);
        let name = name.filter(|name| {
            let first = *taken.entry(name.text.clone()).or_insert(name.span);
            if first != name.span {
                mistakes.insert(0, declared_twice(name, first));
            }
            first == name.span
        });
        let items = enums
            .into_iter()
            .chain(structs)
            .chain(protocols.iter().flat_map(names::types))
            .collect();
        Analysed { name, visibility, span, outline, items, mistakes }
    };
    kbp_syntax::parse(tokens).into_iter().map(analyse).collect()
}

fn declared_twice(name: &Name, first: Span) -> Diagnostic {
    Diagnostic::new(name.span, format!("two systems are called `{}`", name.text))
        .help("each becomes a module of its name; rename one")
        .related(first, "the first is here")
}

fn examine(system: System) -> (Option<Outline>, Vec<Diagnostic>) {
    let system = Arc::new(system);
    let ((params, layout), mut mistakes) = match kbp_syntax::instance(&system, &Settings::default())
    {
        Ok(instance) => ((instance.params, instance.layout), Vec::new()),
        Err(mistakes) => (declared(&system), mistakes),
    };
    let collisions = Some(collisions(&system)).filter(|found| !found.is_empty());
    let (outline, in_rust) =
        match collisions.map_or_else(|| Outline::new(&system, &params, &layout), Err) {
            Ok(outline) => (Some(outline), Vec::new()),
            Err(mistakes) => (None, mistakes),
        };
    // A name that is declared twice collides too, and one clash may show in several items.
    let mut blamed: FxHashSet<_> = mistakes.iter().map(|mistake| mistake.span).collect();
    mistakes.extend(in_rust.into_iter().filter(|mistake| blamed.insert(mistake.span)));
    mistakes.sort_by_key(|mistake| mistake.span);
    (outline, mistakes)
}
