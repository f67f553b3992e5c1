//! The names that a system declares at its top level.

use rustc_hash::FxHashMap;

use crate::tree::{Expr, ExprKind, Name, System, TypeKind};

/// What a top-level name stands for, as an index into the list of its kind in [`System`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the variants are the items of the language")]
pub enum Symbol {
    Param(usize),
    Const(usize),
    Alias(usize),
    Enum(usize),
    Struct(usize),
    Def(usize),
    Var(usize),
    Protocol(usize),
}

/// Every top-level declaration, in the order of the text. Specs have names of their own.
pub fn declarations(system: &System) -> Vec<(&Name, Symbol)> {
    fn named<T>(
        items: &[T],
        name: fn(&T) -> &Name,
        symbol: fn(usize) -> Symbol,
    ) -> impl Iterator<Item = (&Name, Symbol)> {
        items.iter().enumerate().map(move |(at, item)| (name(item), symbol(at)))
    }
    let mut all: Vec<_> = named(&system.params, |item| &item.name, Symbol::Param)
        .chain(named(&system.consts, |item| &item.name, Symbol::Const))
        .chain(named(&system.aliases, |item| &item.name, Symbol::Alias))
        .chain(named(&system.enums, |item| &item.name, Symbol::Enum))
        .chain(named(&system.structs, |item| &item.name, Symbol::Struct))
        .chain(named(&system.defs, |item| &item.name, Symbol::Def))
        .chain(named(&system.environment.vars, |item| &item.name, Symbol::Var))
        .chain(named(&system.protocols, |item| &item.name, Symbol::Protocol))
        .collect();
    all.sort_by_key(|(name, _)| name.span);
    all
}

/// The plain enum that a length names, as in `[bool; Phase]`, directly or through aliases.
pub fn indexing_enum(
    system: &System,
    symbols: &FxHashMap<&str, Symbol>,
    length: &Expr,
) -> Option<usize> {
    let ExprKind::Name(first) = &length.kind else { return None };
    let mut name = first;
    // A chain of aliases that is longer than this has a cycle.
    for _ in 0..=system.aliases.len() {
        match *symbols.get(name.text.as_str())? {
            Symbol::Enum(at) => return system.enums[at].is_plain().then_some(at),
            Symbol::Alias(at) if let TypeKind::Named(next) = &system.aliases[at].ty.kind => {
                name = next;
            }
            _ => return None,
        }
    }
    None
}

/// Looks up top-level names. Of two declarations of one name, the first counts.
pub fn table(system: &System) -> FxHashMap<&str, Symbol> {
    declarations(system)
        .into_iter()
        .rev()
        .map(|(name, symbol)| (name.text.as_str(), symbol))
        .collect()
}

/// Whether Rust reserves this word, so that as a name it is written `r#word`.
pub fn is_rust_keyword(word: &str) -> bool {
    "abstract as async await become box break const continue crate do dyn else enum extern false \
     final fn for gen if impl in let loop macro match mod move mut override priv pub ref return \
     self Self static struct super trait true try type typeof unsafe unsized use virtual where \
     while yield"
        .split(' ')
        .any(|keyword| keyword == word)
}
