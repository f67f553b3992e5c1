//! The past, `until`, `can` and `must`, and specs that are made of them.

use super::constructs::Construct::*;
use super::vocabulary::{Scope, Term, Ty};
use super::writer::Writer;

impl Writer {
    pub fn past(&mut self, scope: &Scope, depth: usize) -> String {
        let inside = self.inside_past(scope);
        let (construct, keyword) = self.rng.pick(&[
            (Initially, "initially"),
            (Previous, "previous"),
            (Once, "once"),
            (Historically, "historically"),
            (Since, "since"),
        ]);
        self.note(construct);
        let mut claims = vec![self.formula(&inside, depth)];
        claims.extend((construct == Since).then(|| self.formula(&inside, 0)));
        self.rng.shuffle(&mut claims);
        format!("{keyword}({})", claims.join(", "))
    }

    /// The earlier value of something whose type is wanted.
    pub fn earlier_value(&mut self, scope: &Scope, wanted: &dyn Fn(&Ty) -> bool) -> Option<Term> {
        let inside = self.inside_past(scope);
        let term = self.read(&inside, 0, wanted)?;
        self.note_if(term.ty != Ty::Bool, PastValue);
        let keyword = self.rng.pick(&["initially", "previous"]);
        Some(Term::new(format!("{keyword}({})", term.text), term.ty))
    }

    pub fn did(&mut self, scope: &Scope) -> Option<String> {
        let inside = Scope { past: false, ..self.inside_past(scope) };
        let is_ahead = scope.temporal && self.rng.percent(40);
        let text = self.does(&inside)?;
        self.note(if is_ahead { DoesInSpec } else { Did });
        self.note_if(text.ends_with("))"), DidPayload);
        Some(if is_ahead { text } else { text.replacen(".does(", ".did(", 1) })
    }

    fn inside_past(&mut self, scope: &Scope) -> Scope {
        self.note_if(scope.me.is_some(), PastInProgram);
        self.note_if(scope.is_fair, PastInFair);
        self.note_if(scope.under_past, NestedPast);
        self.note_if(scope.under_knowledge, PastUnderKnowledge);
        self.note_if(scope.under_time, PastUnderTime);
        Scope { temporal: false, under_past: true, ..scope.clone() }
    }

    /// `until`, `can` or `must`.
    pub fn branching_time(&mut self, scope: &Scope, depth: usize) -> String {
        let inside = Scope { under_time: true, ..scope.clone() };
        let (construct, keyword) = self.rng.pick(&[(Until, "until"), (Can, "can"), (Must, "must")]);
        self.note(construct);
        if construct == Until {
            return format!(
                "until({}, {})",
                self.formula(&inside, depth),
                self.formula(&inside, depth)
            );
        }
        let path = match self.rng.percent(70) {
            true => self.temporal(&inside, depth),
            false => self.formula(&inside, depth + 1),
        };
        format!("{keyword}({path})")
    }

    /// In the shapes that such specs mostly have.
    pub fn spec_of_time(&mut self, scope: &Scope) -> String {
        let within = Scope { under_time: true, ..scope.clone() };
        let of_state = Scope { temporal: false, ..within.clone() };
        match self.rng.below(5) {
            0 => self.computation_tree(&of_state, 2),
            1 => format!("always({})", self.computation_tree(&of_state, 1)),
            2 => format!("always({} ==> {})", self.formula(&of_state, 0), self.past(&of_state, 1)),
            3 => {
                let known = self.knowledge(&Scope { under_past: true, ..of_state.clone() }, 1);
                let keyword = self.rng.pick(&["once", "historically", "previous", "initially"]);
                let later = self.rng.pick(&["always", "eventually"]);
                format!("{later}({keyword}({known}) ^ {})", self.formula(&of_state, 0))
            }
            _ => {
                let inside = self.inside_knowledge(&of_state);
                let (agent, claim) = (self.agent(scope), self.past(&inside, 0));
                format!("always({claim} ==> {agent}.knows({claim}))")
            }
        }
    }

    /// A formula of CTL.
    fn computation_tree(&mut self, scope: &Scope, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.formula(scope, 0) };
        self.note(ComputationTree);
        let inner = self.computation_tree(scope, depth);
        let path = match self.rng.pick(&["next", "always", "eventually", "until"]) {
            "until" => format!("until({}, {inner})", self.formula(scope, 0)),
            keyword => format!("{keyword}({inner})"),
        };
        format!("{}({path})", self.rng.pick(&["can", "must"]))
    }
}
