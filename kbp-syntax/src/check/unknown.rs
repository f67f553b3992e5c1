//! Messages for names that mean nothing where they stand, with a guess at what was meant.

use kbp_model::symbols::Symbol;
use kbp_model::tree::{Fields, Name, Protocol};

use super::Checker;
use super::ty::Ty;
use crate::wording::{
    BUILT_INS, METHODS, YIELDING, did_you_mean, foreign_function, listed, mistake, usage,
};

/// A guess searches the whole system, and nobody reads past this many messages.
const MOST_GUESSES: usize = 50;

impl Checker<'_> {
    fn unknown(
        &mut self,
        name: &Name,
        message: String,
        guess: impl FnOnce(&Self) -> Option<String>,
    ) -> Ty {
        let is_worth_guessing = self.mentions.is_none() && self.errors.len() < MOST_GUESSES;
        let help = is_worth_guessing.then(|| guess(self)).flatten();
        self.report(mistake(name.span, message, help))
    }

    pub(super) fn unknown_value(&mut self, name: &Name) -> Ty {
        let text = name.text.as_str();
        self.unknown(name, format!("unknown name `{text}`"), |checker| {
            let words = checker.names_in_sight().chain(["true", "false", "time"]);
            (checker.declared_elsewhere(text))
                .or_else(|| usage(text))
                .or_else(|| did_you_mean(text, words))
                .or_else(|| is_upper_case(text).then(|| passing_in(text)))
        })
    }

    /// How to reach a name that is declared, but not in sight.
    fn declared_elsewhere(&self, text: &str) -> Option<String> {
        let has_var = |protocol: &Protocol| protocol.vars.iter().any(|var| var.name.text == text);
        if let Some(own) = self.scope.protocol.map(|at| &self.system.protocols[at])
            && !self.scope.sees_own
        {
            if has_var(own) {
                return Some("an agent's own variables stand only in its steps and `init`".into());
            }
            let mut binders = own.observes.iter().chain(&own.reads).flat_map(|each| &each.binders);
            if binders.any(|binder| binder.name.text == text) {
                return Some(format!("a `for {text} in …` covers only the one entry before it"));
            }
        }
        let mut enums = self.system.enums.iter().enumerate();
        if let Some((_, item)) = enums.find(|(at, _)| self.variants.contains_key(&(*at, text))) {
            return Some(format!("write `{}::{text}`", item.name.text));
        }
        self.system.protocols.iter().find_map(|protocol| {
            let agent = some_agent(protocol);
            if has_var(protocol) {
                Some(format!("outside its protocol, this variable is written `{agent}.{text}`"))
            } else if protocol.actions.iter().any(|action| action.name.text == text) {
                Some(format!(
                    "this is an action: `transition` tests it with `{agent}.does({text})`"
                ))
            } else {
                let is_index = protocol.family.as_ref()?.name.text == text;
                let name = &protocol.name.text;
                is_index.then(|| {
                    format!(
                        "the index of `{name}` is in sight only inside that protocol; \
                         pass it to a `def` as an argument, or bind it with `for` or `forall`"
                    )
                })
            }
        })
    }

    pub(super) fn unknown_function(&mut self, name: &Name) -> Ty {
        let text = name.text.as_str();
        self.unknown(name, format!("unknown function `{text}`"), |checker| {
            let defs = checker.system.defs.iter().map(|def| def.name.text.as_str());
            let functions = defs.chain(BUILT_INS.iter().chain(YIELDING).map(|(name, _)| *name));
            (text == "does" || text == "did")
                .then(|| format!("say whose action: `Agent.{text}(Action)`"))
                .or_else(|| foreign_function(text))
                .or_else(|| checker.declared_elsewhere(text))
                .or_else(|| did_you_mean(text, functions))
                .or_else(|| {
                    Some(format!("{SEES_NO_RUST}; declare it inside, as `def {text}(…) = …;`"))
                })
        })
    }

    pub(super) fn unknown_type(&mut self, name: &Name) -> Ty {
        let text = name.text.as_str();
        self.unknown(name, format!("unknown type `{text}`"), |checker| {
            let width = text.strip_prefix(['i', 'u']).unwrap_or_default();
            let lower = text.to_lowercase();
            if ["8", "16", "32", "64", "128", "size"].contains(&width)
                || ["int", "integer", "nat"].contains(&lower.as_str())
            {
                return Some("an integer type is a range: write `0..=255` or `0..N`".into());
            }
            if lower == "bool" || lower == "boolean" {
                return Some("write `bool`".into());
            }
            let types = (checker.symbols.iter()).filter(|(_, symbol)| {
                matches!(symbol, Symbol::Alias(_) | Symbol::Enum(_) | Symbol::Struct(_))
            });
            did_you_mean(text, types.map(|(name, _)| *name).chain(["bool"]))
                .or_else(|| Some(declaring_inside(text)))
        })
    }

    pub(super) fn unknown_struct(&mut self, name: &Name) {
        let text = name.text.as_str();
        self.unknown(name, format!("unknown struct `{text}`"), |checker| {
            let structs = checker.system.structs.iter().map(|item| item.name.text.as_str());
            let is_action =
                |it: &&Protocol| it.actions.iter().any(|action| action.name.text == text);
            let acting = checker.system.protocols.iter().find(is_action).map(some_agent);
            (acting.map(|agent| format!("this is an action: match it with `{agent}.action`")))
                .or_else(|| checker.declared_elsewhere(text))
                .or_else(|| did_you_mean(text, structs.chain(["Some"])))
                .or_else(|| Some(declaring_inside(text)))
        });
    }

    /// For a field that the struct or variant `title` does not have.
    pub(super) fn unknown_part(&mut self, title: &str, fields: &Fields, name: &Name) -> Ty {
        let message = format!("`{title}` has no field `{}`", name.text);
        self.unknown(name, message, |_| {
            one_of(name, "fields", fields.list.iter().map(|it| &it.name))
        })
    }

    pub(super) fn unknown_variant(&mut self, at: usize, name: &Name) {
        let item = &self.system.enums[at];
        let message = format!("`{}` has no variant `{}`", item.name.text, name.text);
        let variants = item.variants.iter().map(|variant| &variant.name);
        self.unknown(name, message, |_| one_of(name, "variants", variants));
    }

    pub(super) fn unknown_action(&mut self, at: usize, name: &Name) {
        let protocol = &self.system.protocols[at];
        let message = format!("`{}` has no action `{}`", protocol.name.text, name.text);
        self.unknown(name, message, |_| {
            if name.text == "Some" || name.text == "None" {
                return Some("match the action itself; `_` covers doing nothing".into());
            }
            one_of(name, "actions", protocol.actions.iter().map(|action| &action.name))
                .or_else(|| Some(format!("declare it in the protocol: `actions {};`", name.text)))
        });
    }

    pub(super) fn unknown_field(&mut self, at: usize, name: &Name) -> Ty {
        let protocol = &self.system.protocols[at];
        let (agent, text) = (some_agent(protocol), name.text.as_str());
        if text == "action" {
            let help = format!(
                "write `{agent}.does(Action)`, or `if let Action(value) = {agent}.action {{ … }}`"
            );
            return self.report(mistake(
                name.span,
                "`.action` stands only in `if let`, `match` and `matches!`",
                Some(help),
            ));
        }
        let message = format!("`{}` has no variable `{text}`", protocol.name.text);
        self.unknown(name, message, |checker| {
            if METHODS.contains(&text) {
                Some(format!("write `{agent}.{text}(…)`"))
            } else if protocol.actions.iter().any(|action| action.name.text == text) {
                Some(format!("test for the action with `{agent}.does({text})`"))
            } else if let Some(Symbol::Var(_)) = checker.symbols.get(text) {
                Some(format!("it belongs to the environment: write just `{text}`"))
            } else {
                one_of(name, "variables", protocol.vars.iter().map(|var| &var.name))
            }
        })
    }
}

const SEES_NO_RUST: &str = "a system sees no names of the Rust code around it";

fn is_upper_case(text: &str) -> bool {
    text.starts_with(char::is_uppercase) && !text.contains(char::is_lowercase)
}

/// How a constant of the Rust code gets into a system.
fn passing_in(text: &str) -> String {
    let field = text.to_lowercase();
    format!(
        "{SEES_NO_RUST}; declare `param {text} = 1;`, and pass the value in with `model_with(Params {{ {field}: {text}, ..Params::default() }})`"
    )
}

fn declaring_inside(text: &str) -> String {
    if text == "Option" {
        return "write `Option<Type>`".into();
    }
    format!("{SEES_NO_RUST}; declare `{text}` inside it, and `use` the generated type outside")
}

/// `Robot`, or `Node[j]`.
fn some_agent(protocol: &Protocol) -> String {
    format!("{}{}", protocol.name.text, if protocol.family.is_some() { "[j]" } else { "" })
}

/// The nearest of `declared`, or else all of them.
fn one_of<'a>(
    name: &Name,
    what: &str,
    declared: impl Iterator<Item = &'a Name> + Clone,
) -> Option<String> {
    let texts = declared.map(|name| name.text.as_str());
    did_you_mean(&name.text, texts.clone()).or_else(|| {
        texts.clone().next().map(|_| format!("its {what} are {}", listed(texts, "and")))
    })
}
