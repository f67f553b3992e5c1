//! Gives each top-level name its type, and checks that no name is declared twice.

use kbp_model::source::Diagnostic;
use kbp_model::symbols::{Symbol, declarations};
use kbp_model::tree::{Constant, Fields, Name, Type, TypeKind};
use rustc_hash::FxHashMap;

use super::Checker;
use super::order::{Node, sort};
use super::scope::Meaning;
use super::ty::{Base, Compound, Ty};
use crate::wording::{BUILT_INS, mistake};

/// The types of a protocol's variables and payloads.
#[derive(Default)]
pub(super) struct Members<'a> {
    pub vars: FxHashMap<&'a str, Ty>,
    pub actions: FxHashMap<&'a str, Vec<Ty>>,
}

impl<'a> Checker<'a> {
    pub(super) fn declarations(&mut self) {
        let all = declarations(self.system);
        let index: FxHashMap<_, _> = all.iter().enumerate().map(|(at, it)| (it.1, at)).collect();
        // A first pass, in which no name has a type yet, learns who mentions whom.
        let mut nodes = Vec::with_capacity(all.len());
        for &(name, symbol) in &all {
            self.mentions = Some(Vec::new());
            self.declaration(symbol);
            let mentions = self.mentions.take().into_iter().flatten();
            let mentions = mentions.map(|(symbol, span)| (index[&symbol], span)).collect();
            nodes.push(Node { name, mentions });
            self.errors.clear();
        }
        self.fields.clear();
        for (at, is_well_founded) in sort(&nodes, &mut self.errors) {
            self.is_well_founded &= is_well_founded;
            let symbol = all[at].1;
            let errors = self.errors.len();
            let ty = self.declaration(symbol);
            let is_faulty_def = matches!(symbol, Symbol::Def(_)) && self.errors.len() > errors;
            if is_well_founded && !is_faulty_def {
                self.types.insert(symbol, ty);
            }
        }
    }

    /// The type of the name's value, or for a type the type itself.
    fn declaration(&mut self, symbol: Symbol) -> Ty {
        let system = self.system;
        match symbol {
            Symbol::Param(at) => {
                let value = &system.params[at].value;
                let ty = self.expr(value);
                if self.unify(ty, Ty::INT).is_some() {
                    return Ty::INT;
                }
                let error = self.mismatch(value.span, ty, Ty::INT, "a `param`");
                self.report(error.help("use a `const` for other values, or 0 and 1 for a switch"))
            }
            Symbol::Const(at) => match &system.consts[at] {
                Constant { name, ty: Some(ty), value, .. } => {
                    let ty = self.ty(ty);
                    self.typed(value, ty, &format!("the value of `{}`", name.text))
                }
                constant => self.expr(&constant.value),
            },
            Symbol::Struct(at) => {
                let fields = self.field_types(&system.structs[at].fields);
                self.fields.insert(symbol, vec![fields]);
                Ty::scalar(Base::Struct(at))
            }
            Symbol::Alias(at) => self.ty(&system.aliases[at].ty),
            Symbol::Enum(at) => {
                let name = &system.enums[at].name;
                if system.enums[at].variants.is_empty() {
                    let message = format!("the enum `{}` has no variant", name.text);
                    self.report(Diagnostic::new(name.span, message).help("give it at least one"));
                }
                let variants = system.enums[at].variants.iter();
                let fields = variants.map(|variant| self.field_types(&variant.fields)).collect();
                self.fields.insert(symbol, fields);
                Ty::scalar(Base::Enum(at))
            }
            Symbol::Def(at) => self.def_body(at, &vec![Ty::UNKNOWN; system.defs[at].params.len()]),
            Symbol::Var(at) => self.ty(&system.environment.vars[at].ty),
            Symbol::Protocol(at) => self.signature(at),
        }
    }

    fn field_types(&mut self, fields: &'a Fields) -> Vec<Ty> {
        self.distinct("the field", fields.list.iter().map(|field| &field.name));
        fields.list.iter().map(|field| self.ty(&field.ty)).collect()
    }

    /// What others can see of a protocol: its range, its variables and its actions.
    fn signature(&mut self, at: usize) -> Ty {
        let protocol = &self.system.protocols[at];
        if let Some(family) = &protocol.family {
            let ty = self.ty(&family.domain);
            if self.unify(ty, Ty::INT).is_none() {
                let message = "a family's index ranges over integers";
                self.report(Diagnostic::new(family.domain.span, message).help("write `i in 0..N`"));
            }
        }
        let mut members = Members::default();
        self.in_protocol(at, |checker| {
            for var in &protocol.vars {
                let ty = checker.ty(&var.ty);
                members.vars.entry(&var.name.text).or_insert(ty);
            }
            for action in &protocol.actions {
                let payload = action.payload.iter().map(|ty| checker.ty(ty)).collect();
                members.actions.entry(&action.name.text).or_insert(payload);
            }
        });
        self.members[at] = members;
        let agent = Ty::scalar(self.agent_sets.agent_of(vec![at]));
        if protocol.family.is_some() { agent.array() } else { agent }
    }

    pub(super) fn in_protocol(&mut self, at: usize, inner: impl FnOnce(&mut Self)) {
        self.at_top_level(|checker| {
            checker.scope.protocol = Some(at);
            if let Some(family) = &checker.system.protocols[at].family {
                checker.bind(&family.name, Ty::INT, "the family's index");
            }
            inner(checker);
        });
    }

    pub(super) fn ty(&mut self, ty: &'a Type) -> Ty {
        match &ty.kind {
            TypeKind::Bool => Ty::BOOL,
            TypeKind::Range { low, high, .. } => {
                self.integer(low, "the bound of a range");
                self.integer(high, "the bound of a range");
                Ty::INT
            }
            TypeKind::Array(element, length) => {
                let element = self.ty(element);
                self.array_with_length(element, length, ty.span)
            }
            TypeKind::Tuple(fields) => {
                let fields = fields.iter().map(|field| self.ty(field)).collect();
                self.compound(Compound::Tuple(fields), ty.span)
            }
            TypeKind::Option(payload) => {
                let payload = self.ty(payload);
                self.compound(Compound::Option(payload), ty.span)
            }
            TypeKind::Named(name) => match self.resolve(name) {
                Some(Meaning::TopLevel(
                    symbol @ (Symbol::Alias(_) | Symbol::Enum(_) | Symbol::Struct(_)),
                )) => self.type_of(symbol),
                Some(meaning) => self.report(not_a_type(name, meaning)),
                None => self.unknown_type(name),
            },
        }
    }

    pub(super) fn duplicates(&mut self) {
        let system = self.system;
        self.distinct("the name", declarations(system).into_iter().map(|(name, _)| name));
        self.distinct("the spec", system.specs.iter().map(|spec| &spec.name));
        for item in &system.enums {
            self.distinct("the variant", item.variants.iter().map(|variant| &variant.name));
        }
        for def in &system.defs {
            self.distinct("the parameter", &def.params);
            if !def.params.is_empty() && BUILT_INS.iter().any(|known| known.0 == def.name.text) {
                let message = format!("`{}` is a built-in function", def.name.text);
                let help = "give this `def` another name";
                self.report(Diagnostic::new(def.name.span, message).help(help));
            }
        }
        for protocol in &system.protocols {
            self.distinct("the action", protocol.actions.iter().map(|action| &action.name));
            let index = protocol.family.iter().map(|family| &family.name);
            self.distinct("the name", index.chain(protocol.vars.iter().map(|var| &var.name)));
            for var in &protocol.vars {
                match self.symbols.get(var.name.text.as_str()) {
                    None | Some(Symbol::Var(_)) => {}
                    Some(&other) => self.twice("the name", self.name_of(other), &var.name),
                }
            }
        }
    }

    pub(super) fn distinct(&mut self, what: &str, names: impl IntoIterator<Item = &'a Name>) {
        let mut seen = FxHashMap::default();
        for name in names {
            match seen.get(name.text.as_str()) {
                Some(&first) => self.twice(what, first, name),
                None => _ = seen.insert(name.text.as_str(), name),
            }
        }
    }

    fn twice(&mut self, what: &str, other: &Name, name: &Name) {
        let message = format!("{what} `{}` is declared twice", name.text);
        let error = Diagnostic::new(name.span, message).help("rename or remove one of them");
        self.report(error.related(other.span, "the other declaration is here"));
    }

    pub(super) fn name_of(&self, symbol: Symbol) -> &'a Name {
        let system = self.system;
        match symbol {
            Symbol::Param(at) => &system.params[at].name,
            Symbol::Const(at) => &system.consts[at].name,
            Symbol::Alias(at) => &system.aliases[at].name,
            Symbol::Enum(at) => &system.enums[at].name,
            Symbol::Struct(at) => &system.structs[at].name,
            Symbol::Def(at) => &system.defs[at].name,
            Symbol::Var(at) => &system.environment.vars[at].name,
            Symbol::Protocol(at) => &system.protocols[at].name,
        }
    }
}

fn not_a_type(name: &Name, meaning: Meaning) -> Diagnostic {
    let text = &name.text;
    let help = match meaning {
        Meaning::TopLevel(Symbol::Protocol(_) | Symbol::Var(_)) | Meaning::Own(_) => {
            format!("write a range, as in `j in 0..N`, and then `{text}[j]`")
        }
        _ => format!("for the numbers below it, write `0..{text}`"),
    };
    mistake(name.span, format!("expected a type, but `{text}` is {}", meaning.kind()), Some(help))
}
