//! The part of a system that tells the clock view from recall.
//!
//! A secret never changes. The first protocol's agents catch passing glimpses of it and act on what
//! they know of it, and the environment records that. Only those who remember go on acting.

use super::constructs::Construct::*;
use super::vocabulary::{Knowledge, Scope, Term, Ty};
use super::writer::Writer;

/// What `glimpse` holds while it shows nothing.
const BLANK: i64 = 2;

pub struct Secret {
    pub variables: Vec<Term>,
    pub declarations: Vec<String>,
    pub transition: Vec<String>,
    /// What the first protocol observes of it.
    pub glimpse: Term,
}

impl Writer {
    pub fn secret(&mut self) -> Secret {
        let lead = self.protocols[0].clone();
        let mut declarations = vec!["var secret: 0..=1;".to_owned()];
        let mut transition = Vec::new();
        let mut variables = vec![Term::int("secret", 0, 1)];
        let glimpse;
        if lead.indexes.is_some() && self.rng.percent(50) {
            let shown =
                |to: &str| format!("[if j == {to} {{ secret }} else {{ {BLANK} }} for j in 0..N]");
            declarations.push("var glimpse: [Small; N];".to_owned());
            declarations.push(format!("init glimpse == {};", shown("0")));
            transition.push("let lucky: 1..=N = any;".to_owned());
            transition.push(format!("glimpse = {};", shown("lucky")));
            variables.push(Term::new("glimpse", Ty::SMALL.array(self.members)));
            glimpse = Term::new("glimpse[i]", Ty::SMALL);
        } else {
            let shown = format!("glimpse == secret || glimpse == {BLANK}");
            declarations.extend(["var glimpse: Small;".to_owned(), format!("init {shown};")]);
            transition.push(match self.rng.below(3) {
                0 => format!("glimpse = any where {shown};"),
                1 => format!(
                    "choose {{ true => {{ glimpse = secret; }} true => {{ glimpse = {BLANK}; }} }}"
                ),
                _ => {
                    let scope = Scope { time: self.mode.has_end(), ..self.environment_scope() };
                    let now = self.formula(&scope, 0);
                    format!(
                        "glimpse = if glimpse == {BLANK} && {now} {{ secret }} else {{ {BLANK} }};"
                    )
                }
            });
            glimpse = Term::new("glimpse", Ty::SMALL);
            variables.push(glimpse.clone());
        }
        self.note(Does);
        let pings: Vec<_> =
            lead.agents().iter().map(|agent| format!("{agent}.does(Ping)")).collect();
        declarations.push("var heard: bool = false;".to_owned());
        transition
            .push(format!("heard = {};", pings.join(self.rng.pick(&[" || ", " || ", " ^ "]))));
        variables.push(Term::new("heard", Ty::Bool));
        Secret { variables, declarations, transition, glimpse }
    }

    /// The condition on which an agent who glimpses the secret emits `Ping`.
    pub fn secret_test(&mut self, scope: &Scope, glimpse: &Term) -> String {
        if scope.knowledge == Knowledge::None {
            return format!("{} == {}", glimpse.text, self.rng.below(3));
        }
        let tests = [
            "knows(secret == 1)",
            "knows_whether(secret == 0)",
            "knows_value(secret)",
            "!possible(secret == 1)",
            "possible(secret == 0)",
        ];
        self.rng.pick(&tests).to_owned()
    }
}
