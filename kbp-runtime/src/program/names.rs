//! Names that the system does not have yet.

use kbp_model::print::{protocol_text, system_text};
use kbp_model::symbols;
use kbp_model::tree::{Protocol, System};
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub(super) struct Names {
    taken: FxHashSet<String>,
}

/// The words of a text.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_gap =
        |letter: char| letter.is_ascii() && !letter.is_ascii_alphanumeric() && letter != '_';
    text.split(is_gap).filter(|word| !word.is_empty())
}

/// Whether a text is just a name.
pub(super) fn is_plain(text: &str) -> bool {
    words(text).next() == Some(text)
}

impl Names {
    pub fn of(system: &System) -> Self {
        Self { taken: words(&system_text(system)).map(Into::into).collect() }
    }

    /// `wish`, or that with a number.
    pub fn fresh(&mut self, wish: &str) -> String {
        let numbered = (2_usize..).map(|number| format!("{wish}_{number}"));
        [wish.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| self.taken.insert(name.clone()))
            .unwrap_or_default()
    }

    pub fn first_free(&mut self, wishes: &[&str]) -> String {
        let free = wishes.iter().find(|&&wish| !self.taken.contains(wish));
        self.fresh(free.unwrap_or(&wishes[0]))
    }

    /// A name for the variable of a fold. It may be one that other folds have, but hides nothing
    /// that a condition speaks of.
    pub fn for_counting(&mut self, system: &System, protocol: &Protocol) -> String {
        let (top, program) = (
            symbols::table(system),
            protocol_text(&Protocol {
                observes: Vec::new(),
                reads: Vec::new(),
                ..protocol.clone()
            }),
        );
        let free = ["j", "k"]
            .into_iter()
            .find(|&name| !top.contains_key(name) && words(&program).all(|word| word != name));
        free.map_or_else(|| self.fresh("j"), Into::into)
    }
}
