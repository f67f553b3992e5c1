//! Rust identifiers for the user's names and for what is generated, with no clashes.

use kbp_model::tree::System;
use rustc_hash::{FxHashMap, FxHashSet};

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";
const NEVER_RAW: &str = "_ crate self Self super";
/// Derived and generated code names these without a path, so no type may hide them.
const RESERVED_TYPES: &str = "bool i8 i16 i32 i64 isize str u8 u16 u32 u64 usize LENGTH";

fn is_among(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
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
        Self::avoiding("", names)
    }

    fn avoiding<'a>(reserved: &str, names: impl IntoIterator<Item = &'a str>) -> Self {
        let taken = NEVER_RAW.split(' ').chain(reserved.split(' ')).map(Into::into).collect();
        let mut scope = Self { taken, ..Self::default() };
        let mut names: Vec<_> = names.into_iter().collect();
        names.sort_by_key(|name| scope.taken.contains(*name));
        for name in names {
            let identifier = scope.fresh(name);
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
        if is_among(KEYWORDS, &name) { format!("r#{name}") } else { name }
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

/// The names at the top of the module.
pub(super) struct Names {
    pub types: Scope,
    variants: FxHashMap<String, Scope>,
    pub protocols: Vec<ProtocolNames>,
    pub error: String,
    pub choice: String,
    pub option: &'static str,
    pub result: &'static str,
    /// The type of a function that makes choices.
    pub chooser: String,
}

impl Names {
    pub fn new(system: &System) -> Self {
        let enums = system.enums.iter().map(|each| &each.name);
        let declared = enums.chain(system.protocols.iter().map(|protocol| &protocol.name));
        let mut types = Scope::avoiding(RESERVED_TYPES, declared.map(|name| name.text.as_str()));
        let protocols = system.protocols.iter().map(|protocol| {
            let name = &protocol.name.text;
            let [observation, action, variables, start, history] =
                ["Observation", "Action", "Variables", "Start", "History"]
                    .map(|suffix| types.fresh(&format!("{name}{suffix}")));
            let agent = types.get(name).to_owned();
            ProtocolNames { agent, observation, action, variables, start, history }
        });
        let protocols = protocols.collect();
        let variants = system.enums.iter().map(|each| {
            let names = each.variants.iter().map(|variant| variant.name.text.as_str());
            (each.name.text.clone(), Scope::of(names))
        });
        let (error, choice) = (types.fresh("Error"), types.fresh("Choice"));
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
        }
    }

    pub fn variant(&self, of: &str, name: &str) -> &str {
        self.variants[of].get(name)
    }
}
