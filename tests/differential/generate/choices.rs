//! Choices that may rest on what the agent knows of the value that it chooses.

use super::constructs::Construct::*;
use super::statements::{Rights, braced};
use super::vocabulary::{Knowledge, Scope, Term, Ty};
use super::writer::Writer;

impl Writer {
    /// `any where`, with knowledge of the new value.
    pub fn informed_any(&mut self, place: &Term, scope: &Scope) -> Option<String> {
        let name = &place.text;
        (scope.knowledge == Knowledge::Own && !name.contains('[')).then_some(())?;
        let inside = self.inside_knowledge(&scope.safe());
        let other = self.value(&place.ty, &inside, 0);
        // Whether `Agent.x` is the new value too is left open.
        (!other.contains(&format!(".{}", name.split('.').next()?))).then_some(())?;
        self.note(KnowledgeOfChoice);
        let keyword = self.rng.pick(&["possible", "possible", "knows", "!knows"]);
        let operator = self.rng.pick(&["==", "==", "!="]);
        let fallback = self.literal(&place.ty);
        Some(format!("any where {keyword}({name} {operator} {other}) || {name} == {fallback}"))
    }

    /// A `choose` with one arm for each value of a binder.
    pub fn choice_of_each(&mut self, scope: &Scope, rights: &mut Rights, depth: usize) -> String {
        self.note(ChooseFor);
        let mut binder = self.binder_over(Ty::Int(0, 1), scope);
        binder.scope.copies = scope.copies;
        if self.rng.percent(25) {
            binder.text += &format!(" if {} != {}", binder.variable.text, self.rng.between(0, 2));
        }
        let before = rights.clone();
        let guard = self.guard(&binder.scope);
        let arm = format!("{guard} => {}", self.branch(&binder.scope, &before, rights, depth));
        let mut arms = vec![format!("for {} {}", binder.text, braced(&[arm]))];
        if self.rng.percent(50) {
            arms.push(format!("otherwise => {}", self.branch(scope, &before, rights, depth)));
        }
        format!("choose {}", braced(&arms))
    }
}
