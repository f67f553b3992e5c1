//! The Rust names that are derived from the user's. Each keeps the place of the user's name.

use kbp_model::instantiate::Sight;
use kbp_model::tree::Name;

/// The types that every system has.
pub const TYPES: &[&str] = &["Params", "System", "State", "Actions", "Partial"];

/// The field for a param, and the field and the method for a protocol.
pub fn snake(name: &Name) -> Name {
    let mut text = snake_case(&name.text);
    // These cannot be raw identifiers.
    if ["self", "super", "crate"].contains(&text.as_str()) {
        text.push('_');
    }
    Name { text, span: name.span }
}

pub fn types(protocol: &Name) -> [Name; 3] {
    [protocol.clone(), observation(protocol), action(protocol)]
}

pub fn observation(protocol: &Name) -> Name {
    suffixed(protocol, "Observation")
}

pub fn action(protocol: &Name) -> Name {
    suffixed(protocol, "Action")
}

/// A field of an observation: `hand_rank` for `hand[i].rank`.
pub fn input(sight: &Sight<'_>) -> Name {
    Name { text: sight.name().replace('.', "_"), span: sight.place.span }
}

/// The method of `Partial` that pins a whole variable.
pub fn pin(owner: Option<&Name>, variable: &Name) -> Name {
    let prefix = owner.map_or_else(String::new, |owner| snake_case(&owner.text) + "_");
    Name { text: prefix + &variable.text, span: variable.span }
}

/// The method of `Partial` that pins one element.
pub fn pin_element(owner: Option<&Name>, variable: &Name) -> Name {
    suffixed(&pin(owner, variable), "_at")
}

fn suffixed(name: &Name, suffix: &str) -> Name {
    Name { text: format!("{}{suffix}", name.text), span: name.span }
}

/// Unlike the usual conversions this keeps every underscore, so that `_N` and `N` stay apart.
fn snake_case(name: &str) -> String {
    let letters: Vec<_> = name.chars().collect();
    let mut text = String::new();
    for (at, letter) in letters.iter().enumerate() {
        let starts_word = at > 0 && letter.is_uppercase() && {
            let (before, after) = (letters[at - 1], letters.get(at + 1));
            before.is_lowercase() || before != '_' && after.is_some_and(|it| it.is_lowercase())
        };
        text.extend(starts_word.then_some('_'));
        text.extend(letter.to_lowercase());
    }
    text
}
