//! Rust identifiers for the user's names and for what is generated, with no clashes.

use kbp_model::symbols::is_rust_keyword;
use kbp_model::tree::System;
use rustc_hash::{FxHashMap, FxHashSet};

use super::types::Declared;

const NEVER_RAW: &str = "_ crate self Self super";
/// Derived and generated code names these without a path, so no type may hide them.
const RESERVED_TYPES: &str = "bool i8 i16 i32 i64 isize str u8 u16 u32 u64 usize LENGTH";
/// The same for values, which a struct without braces is too.
const RESERVED_VALUES: [&str; 4] = ["Err", "None", "Ok", "Some"];

/// A name that can be an identifier, as one.
pub(super) fn identifier(name: &str) -> String {
    if is_rust_keyword(name) { format!("r#{name}") } else { name.to_owned() }
}

/// The identifiers of one namespace.
#[derive(Default)]
pub(super) struct Scope {
    taken: FxHashSet<String>,
    declared: FxHashMap<String, String>,
}

impl Scope {
    /// One in which each of these names stays as it is, if Rust allows that.
    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self::avoiding([], names)
    }

    fn avoiding<'a>(
        reserved: impl IntoIterator<Item = &'a str>,
        names: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let taken = NEVER_RAW.split(' ').chain(reserved).map(Into::into).collect();
        let mut scope = Self { taken, ..Self::default() };
        let mut names: Vec<_> = names.into_iter().collect();
        names.sort_by_key(|name| scope.taken.contains(*name) || name.contains('.'));
        for name in names {
            let identifier = scope.fresh(&name.replace('.', "_"));
            scope.declared.insert(name.into(), identifier);
        }
        scope
    }

    /// `wanted`, with underscores after it until it is new.
    fn fresh(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            name.push('_');
        }
        identifier(&name)
    }

    pub fn get(&self, name: &str) -> &str {
        &self.declared[name]
    }
}

/// The types that stand for one protocol.
pub(super) struct ProtocolNames {
    pub agent: String,
    pub observation: String,
    pub action: String,
    pub variables: String,
    pub start: String,
    pub history: String,
}

/// The identifiers of a variant, or of a struct.
pub(super) struct VariantNames {
    pub name: String,
    /// Such as `Packet::Data`.
    pub path: String,
    has_braces: bool,
    pub fields: Vec<String>,
}

impl VariantNames {
    /// The value with these fields.
    pub fn of(&self, items: Vec<String>) -> String {
        let path = &self.path;
        match (self.has_braces, items.len()) {
            (false, 0) => path.clone(),
            (false, _) => format!("{path}({})", items.join(", ")),
            (true, _) => {
                let fields =
                    self.fields.iter().zip(items).map(|(name, it)| format!("{name}: {it}"));
                format!("{path} {{ {} }}", fields.collect::<Vec<_>>().join(", "))
            }
        }
    }

    /// A pattern that gives some of its fields a name.
    pub fn pattern(&self, local: impl Fn(usize) -> Option<String>) -> String {
        self.of((0..self.fields.len()).map(|at| local(at).unwrap_or("_".into())).collect())
    }
}

/// The names at the top of the module.
pub(super) struct Names {
    pub types: Scope,
    variants: FxHashMap<String, Vec<VariantNames>>,
    pub protocols: Vec<ProtocolNames>,
    pub error: String,
    pub choice: String,
    pub mismatch: String,
    pub option: &'static str,
    pub result: &'static str,
    /// The type of a function that makes choices.
    pub chooser: String,
}

impl Names {
    pub fn new(system: &System, declared: &[Declared<'_>]) -> Self {
        let values = declared.iter().filter(|it| !it.is_enum && !it.variants[0].fields.are_named);
        let hiding = values
            .map(|it| it.name)
            .filter(|name| RESERVED_VALUES.contains(name) || !name.starts_with(char::is_uppercase));
        let protocols = system.protocols.iter().map(|protocol| protocol.name.text.as_str());
        let all = declared.iter().map(|it| it.name).chain(protocols);
        let mut types = Scope::avoiding(RESERVED_TYPES.split(' ').chain(hiding), all);
        let protocols = system.protocols.iter().map(|protocol| {
            let name = &protocol.name.text;
            let [observation, action, variables, start, history] =
                ["Observation", "Action", "Variables", "Start", "History"]
                    .map(|suffix| types.fresh(&format!("{name}{suffix}")));
            let agent = types.get(name).to_owned();
            ProtocolNames { agent, observation, action, variables, start, history }
        });
        let protocols = protocols.collect();
        let [error, choice, mismatch] = ["Error", "Choice", "Mismatch"].map(|it| types.fresh(it));
        let variants =
            declared.iter().map(|it| (it.name.to_owned(), variants(it, types.get(it.name))));
        let unhidden = |name, path| if types.taken.contains(name) { path } else { name };
        let function = unhidden("FnMut", "::core::ops::FnMut");
        Self {
            option: unhidden("Option", "::core::option::Option"),
            result: unhidden("Result", "::core::result::Result"),
            chooser: format!("impl {function}(&{choice}<'_>, &mut [i64])"),
            variants: variants.collect(),
            types,
            protocols,
            error,
            choice,
            mismatch,
        }
    }

    /// The variant at a position in an enum; a struct is its own variant 0.
    pub fn variant(&self, of: &str, position: usize) -> &VariantNames {
        &self.variants[of][position]
    }
}

fn variants(declared: &Declared<'_>, ty: &str) -> Vec<VariantNames> {
    let scope = Scope::of(declared.variants.iter().map(|variant| variant.name));
    let each = declared.variants.iter().map(|variant| {
        let name = scope.get(variant.name).to_owned();
        let path = if declared.is_enum { format!("{ty}::{name}") } else { ty.to_owned() };
        let written = variant.fields.list.iter().map(|field| field.name.text.as_str());
        let scope = Scope::of(written.clone());
        let fields = written.map(|field| scope.get(field).to_owned()).collect();
        VariantNames { name, path, has_braces: variant.fields.are_named, fields }
    });
    each.collect()
}
