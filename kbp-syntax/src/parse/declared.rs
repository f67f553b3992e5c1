//! The names of a system that decide how its text is read.
//!
//! Items come in any order, so these are gathered before the system is parsed. They let a system
//! keep words such as `once` and `None` for itself, and tell `Point { x }` from `if near { x }`.

use kbp_model::tree::System;
use rustc_hash::FxHashSet;

use super::Parser;
use crate::tokens::{Kind, Token};

type Names<'t> = FxHashSet<&'t str>;

#[derive(Default)]
pub(super) struct Declared<'t> {
    pub defs: Names<'t>,
    /// Params and consts, which a pattern compares with.
    pub constants: Names<'t>,
    /// Aliases, enums and structs.
    pub types: Names<'t>,
    /// Each struct or variant that has fields in braces, after its enum if it has one.
    pub braced: FxHashSet<(&'t str, &'t str)>,
    pub structs: Names<'t>,
    pub actions: Names<'t>,
    /// Whether `None` is the name of a value of the system's own.
    pub has_own_none: bool,
    /// Whether a variable or a field is called `action`.
    pub has_own_action: bool,
    /// Whether the word `Option` stands anywhere.
    pub mentions_option: bool,
}

fn bare(token: &Token) -> &str {
    token.text.strip_prefix("r#").unwrap_or(&token.text)
}

impl<'t> Declared<'t> {
    pub fn by(system: &'t System) -> Self {
        let mut declared = Self::default();
        declared.defs.extend(system.defs.iter().map(|def| def.name.text.as_str()));
        let constants = system.params.iter().chain(&system.consts);
        declared.constants.extend(constants.map(|constant| constant.name.text.as_str()));
        for item in &system.structs {
            declared.structs.insert(&item.name.text);
            declared.braced.extend(item.fields.are_named.then_some(("", item.name.text.as_str())));
        }
        for item in &system.enums {
            let braced = item.variants.iter().filter(|variant| variant.fields.are_named);
            declared
                .braced
                .extend(braced.map(|it| (item.name.text.as_str(), it.name.text.as_str())));
            declared.types.insert(&item.name.text);
        }
        let symbols = kbp_model::symbols::table(system);
        // No action can be matched in a formula.
        Self { has_own_none: symbols.contains_key("None"), has_own_action: true, ..declared }
    }
}

impl<'t> Parser<'t> {
    /// What the system declares whose braces open at the current token.
    pub(super) fn gather_declared(&self) -> Declared<'t> {
        let mut declared = Declared::default();
        let last = self.peek().after.min(self.tokens.len().saturating_sub(2));
        for at in self.at + 1..last {
            let [before, word, name, next] =
                [at - 1, at, at + 1, at + 2].map(|at| &self.tokens[at]);
            declared.mentions_option |= word.is("Option");
            declared.has_own_action |= word.is("action") && name.is(":");
            declared.has_own_none |= word.is("None") && name.is("in");
            if word.kind == Kind::Word && name.kind == Kind::Word {
                let is_pattern = before.is_any(&["if", "while", "&&"]);
                let declares = ["param", "const", "def", "var", "protocol", "let"];
                declared.has_own_none |= name.is("None") && word.is_any(&declares) && !is_pattern;
                self.note_item(at, next, &mut declared);
            }
        }
        declared
    }

    /// Notes the item whose keyword may stand at index `at`, with `next` after its name.
    fn note_item(&self, at: usize, next: &Token, declared: &mut Declared<'t>) {
        let tokens = self.tokens;
        let name = bare(&tokens[at + 1]);
        let inside = || self.siblings(at + 3);
        match tokens[at].text.as_str() {
            "param" | "const" => _ = declared.constants.insert(name),
            "type" => _ = declared.types.insert(name),
            "def" => {
                declared.defs.insert(name);
                declared.has_own_none |= next.is("(") && inside().any(|token| token.is("None"));
            }
            "struct" => {
                declared.types.insert(name);
                declared.structs.insert(name);
                declared.braced.extend(next.is("{").then_some(("", name)));
            }
            "enum" if next.is("{") => {
                declared.types.insert(name);
                let braced = inside().filter(|variant| tokens[variant.after].is("{"));
                declared.braced.extend(braced.map(|variant| (name, bare(variant))));
            }
            "actions" => {
                let listed = self.siblings(at + 1).take_while(|token| !token.is(";"));
                declared.actions.extend(listed.map(bare));
            }
            _ => {}
        }
    }
}
