//! Identifiers of our language for the names of a file, and messages about names.

use std::collections::hash_map::Entry;
use std::path::Path;

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::Name;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Result;

/// Words that no name can be, even with `r#`.
const NEVER: [&str; 9] = ["self", "Self", "super", "crate", "true", "false", "time", "any", "_"];
/// Words that a translation uses itself, and that a top-level name would hide.
const BUILT_IN: [&str; 11] =
    ["bool", "can", "must", "until", "min", "max", "forall", "exists", "Option", "Some", "None"];

/// The identifiers in use in one scope.
#[derive(Clone, Default)]
pub struct Names {
    taken: FxHashSet<String>,
    /// How many times each identifier was asked for in vain.
    retries: FxHashMap<String, usize>,
}

impl Names {
    /// The top level of a system.
    pub fn top_level() -> Self {
        Self { taken: BUILT_IN.map(String::from).into_iter().collect(), ..Self::default() }
    }

    pub fn is_free(&self, text: &str) -> bool {
        !self.taken.contains(text) && !NEVER.contains(&text)
    }

    /// Keeps later names clear of this one.
    pub fn avoid(&mut self, text: &str) {
        self.taken.insert(text.into());
    }

    /// `text` if it is free, and otherwise `text_`, `text_2` and so on.
    pub fn fresh(&mut self, text: &str, span: Span) -> Name {
        let mut tried = text.to_owned();
        while !self.is_free(&tried) {
            let retries = self.retries.entry(text.into()).or_default();
            *retries += 1;
            tried = if *retries == 1 { format!("{text}_") } else { format!("{text}_{retries}") };
        }
        self.avoid(&tried);
        Name { text: tried, span }
    }

    /// The same for a name that must not hide one of an `outer` scope.
    pub fn fresh_beside(&mut self, outer: &Self, name: &Name) -> Name {
        loop {
            let found = self.keep(name);
            if outer.is_free(&found.text) {
                return found;
            }
        }
    }

    pub fn keep(&mut self, name: &Name) -> Name {
        self.fresh(&name.text, name.span)
    }
}

/// `see_different` as `SeeDifferent`.
pub fn camel_case(text: &str) -> String {
    let capital = |word: &str| word[..1].to_ascii_uppercase() + &word[1..];
    text.split('_').filter(|word| !word.is_empty()).map(capital).collect()
}

/// A system is called after its file.
pub fn system_name(file: &str) -> Name {
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let text = words.collect::<Vec<_>>().join("_");
    let lead = if text.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "model" };
    Names::default().fresh(&format!("{lead}{text}"), Span::default())
}

/// What the names of one kind stand for, in the order of their declarations.
#[derive(Clone, Debug)]
pub struct Table<T> {
    positions: FxHashMap<String, usize>,
    entries: Vec<(Name, T)>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { positions: FxHashMap::default(), entries: Vec::new() }
    }
}

impl<T> Table<T> {
    pub fn declare(&mut self, name: &Name, meaning: T) -> Result<()> {
        match self.positions.entry(name.text.clone()) {
            Entry::Occupied(first) => {
                Err(Diagnostic::new(name.span, format!("`{}` is declared twice", name.text))
                    .related(self.entries[*first.get()].0.span, "the first")
                    .help("rename or remove one"))
            }
            Entry::Vacant(entry) => {
                entry.insert(self.entries.len());
                self.entries.push((name.clone(), meaning));
                Ok(())
            }
        }
    }

    pub fn position(&self, text: &str) -> Option<usize> {
        self.positions.get(text).copied()
    }

    pub fn get(&self, text: &str) -> Option<&T> {
        self.position(text).map(|at| &self.entries[at].1)
    }

    /// `what` completes "`name` is no …".
    pub fn require(&self, name: &Name, what: &str) -> Result<&T> {
        self.get(&name.text).ok_or_else(|| unknown(name, what, self.names()))
    }

    pub fn entries(&self) -> &[(Name, T)] {
        &self.entries
    }

    pub fn at_mut(&mut self, position: usize) -> &mut T {
        &mut self.entries[position].1
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.0.text.as_str())
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|entry| &entry.1)
    }
}

/// The identifiers for a set of words, such as the values of an enum. A repeated word counts once.
pub fn words(list: &[Name]) -> Table<Name> {
    let (mut table, mut names) = (Table::default(), Names::default());
    for word in list {
        if table.get(&word.text).is_none() {
            table.positions.insert(word.text.clone(), table.entries.len());
            table.entries.push((word.clone(), names.keep(word)));
        }
    }
    table
}

/// Says that `name` is no `what`, and suggests one of the `known` names.
pub fn unknown<'a>(name: &Name, what: &str, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    const MOST_LISTED: usize = 8;
    const LONGEST_COMPARED: usize = 100;
    let (known, text): (Vec<_>, _) = (known.collect(), &name.text);
    let comparable = known.iter().filter(|other| other.len().max(text.len()) < LONGEST_COMPARED);
    let distances = comparable.map(|other| (strsim::osa_distance(other, text), other));
    let help = match distances.min().filter(|near| near.0 <= text.len().div_ceil(3)) {
        Some((_, near)) => format!("did you mean `{near}`?"),
        None if (1..=MOST_LISTED).contains(&known.len()) => {
            format!("write one of `{}`", known.join("`, `"))
        }
        None => "declare it, or correct its spelling".into(),
    };
    Diagnostic::new(name.span, format!("`{text}` is no {what}")).help(help)
}
