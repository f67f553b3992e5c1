//! Names that are distinct in a system, but would be one in the generated Rust.

use kbp_model::instantiate::inputs_of;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Name, System, TypeKind, Var};
use rustc_hash::FxHashMap;

use super::dependence::Dependence;
use super::{names, shapes};

/// The methods of `kbp::Implementation`, which a method of `System` would hide.
const INHERITED: &[&str] = &[
    "assert_specs",
    "check",
    "check_formula",
    "check_spec",
    "cycle",
    "explain",
    "export",
    "graph",
    "holds",
    "name",
    "program",
    "simulator",
    "specs",
    "state_counts",
    "steps",
    "unfair_run",
    "view",
];

/// A generated name, and the declaration that it comes from.
struct Claim {
    rust: Name,
    /// Such as "the enum `Vote`".
    origin: String,
}

fn claim(rust: Name, kind: &str, declared: &Name) -> Claim {
    Claim { rust, origin: format!("the {kind} `{}`", declared.text) }
}

fn as_declared<'s>(kind: &str, names: impl IntoIterator<Item = &'s Name>) -> Vec<Claim> {
    names.into_iter().map(|name| claim(name.clone(), kind, name)).collect()
}

pub fn collisions(system: &System) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let mut scope = |item: &str, prefix: &str, reserved: &[&str], claims: Vec<Claim>| {
        found.extend(within(item, prefix, reserved, claims));
    };
    let protocols = &system.protocols;
    let in_snake_case = |kind, name| claim(names::snake(name), kind, name);

    let mut types = as_declared("enum", system.enums.iter().map(|it| &it.name));
    types.extend(as_declared("struct", system.structs.iter().map(|it| &it.name)));
    for name in protocols.iter().map(|it| &it.name) {
        types.extend(names::types(name).map(|rust| claim(rust, "protocol", name)));
    }
    scope("type", "", names::TYPES, types);

    let params = system.params.iter().map(|it| in_snake_case("param", &it.name));
    scope("field", "Params::", &[], params.collect());
    // The fields of `Actions` have the names of these methods.
    let methods = protocols.iter().map(|it| in_snake_case("protocol", &it.name));
    scope("method", "System::", INHERITED, methods.collect());

    let mut state = as_declared("variable", system.environment.vars.iter().map(|it| &it.name));
    let stateful = protocols.iter().filter(|it| !it.vars.is_empty());
    state.extend(stateful.map(|it| in_snake_case("protocol", &it.name)));
    scope("field", "State::", &[], state);
    scope("method", "Partial::", &["new"], pins(system));

    for item in &system.enums {
        scope("variant", "", &[], as_declared("variant", item.variants.iter().map(|it| &it.name)));
    }
    let variants = system.enums.iter().flat_map(|it| &it.variants).map(|it| &it.fields);
    for fields in
        variants.chain(system.structs.iter().map(|it| &it.fields)).filter(|it| it.are_named)
    {
        scope("field", "", &[], as_declared("field", fields.list.iter().map(|it| &it.name)));
    }
    for protocol in protocols {
        let sights = inputs_of(protocol).into_iter();
        let sights = sights.map(|it| claim(names::input(&it), "place", &Name::made(it.name())));
        scope(
            "field",
            &format!("{}::", names::observation(&protocol.name).text),
            &[],
            sights.collect(),
        );
        scope(
            "variant",
            "",
            &[],
            as_declared("action", protocol.actions.iter().map(|it| &it.name)),
        );
    }
    found
}

fn pins(system: &System) -> Vec<Claim> {
    let declarations = Dependence::new(system);
    let own =
        system.protocols.iter().flat_map(|it| it.vars.iter().map(|var| (Some(&it.name), var)));
    let all = system.environment.vars.iter().map(|var| (None, var)).chain(own);
    let methods = |(owner, Var { name, ty, .. }): (Option<&Name>, &Var)| {
        let is_array = shapes::unaliased(ty, &declarations)
            .is_some_and(|(ty, _)| matches!(ty.kind, TypeKind::Array(..)));
        let element = is_array.then(|| names::pin_element(owner, name));
        let methods = [names::pin(owner, name)].into_iter().chain(element);
        methods.map(|rust| claim(rust, "variable", name)).collect::<Vec<_>>()
    };
    all.flat_map(methods).collect()
}

/// The collisions among the names of one Rust namespace, each at the later declaration.
fn within(item: &str, prefix: &str, reserved: &[&str], mut claims: Vec<Claim>) -> Vec<Diagnostic> {
    claims.sort_by_key(|claim| claim.rust.span);
    let mut taken: FxHashMap<&str, (Span, &str)> = FxHashMap::default();
    let mut found = Vec::new();
    for Claim { rust, origin } in &claims {
        let generated = format!("the Rust {item} `{prefix}{}`", rust.text);
        let (span, first) = *taken.entry(&rust.text).or_insert((rust.span, origin));
        if reserved.contains(&rust.text.as_str()) {
            let message =
                format!("{origin} would give {generated}, which every system has already");
            found.push(Diagnostic::new(rust.span, message).help("choose another name"));
        } else if span != rust.span {
            let message = format!("{origin} and {first} would both give {generated}");
            let collision = Diagnostic::new(rust.span, message).help("rename one of them");
            found.push(collision.related(span, format!("{first} is declared here")));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use std::path::PathBuf;

    /// Older systems may have protocols of these names. They reach the method by `(*system).name`.
    const MAY_BE_HIDDEN: &[&str] =
        &["export_with_conversions", "picture", "possibilities", "read_run"];

    #[test]
    fn the_inherited_methods_are_those_of_implementation() {
        let api = concat!(env!("CARGO_MANIFEST_DIR"), "/../kbp-runtime/src/api");
        let (mut paths, mut methods) = (vec![PathBuf::from(api)], Vec::new());
        while let Some(path) = paths.pop() {
            if let Ok(folder) = path.read_dir() {
                paths.extend(folder.map(|entry| entry.unwrap().path()));
                continue;
            }
            let text = std::fs::read_to_string(path).unwrap();
            for block in text.split("impl<S: System> Implementation<S> {").skip(1) {
                let declarations = block.split("\n}").next().unwrap().split("pub fn ").skip(1);
                methods
                    .extend(declarations.map(|it| it.split(['(', '<']).next().unwrap().to_owned()));
            }
        }
        methods.retain(|method| !MAY_BE_HIDDEN.contains(&method.as_str()));
        methods.sort();
        assert_eq!(methods, super::INHERITED);
    }
}
