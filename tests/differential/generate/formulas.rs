//! Boolean expressions, and the specs made of them.

use super::constructs::Construct::*;
use super::vocabulary::{Knowledge, Scope, Ty};
use super::writer::Writer;

impl Writer {
    pub fn formula(&mut self, scope: &Scope, depth: usize) -> String {
        loop {
            let text = match depth {
                0 => self.atom(scope),
                _ if scope.past && self.rng.percent(20) => Some(self.past(scope, depth - 1)),
                _ if self.additions.data && self.rng.percent(10) => {
                    self.match_expression(scope, |this, scope| this.formula(scope, depth - 1))
                }
                _ if scope.temporal && self.rng.percent(30) => {
                    Some(self.temporal(scope, depth - 1))
                }
                _ if scope.knowledge != Knowledge::None && self.rng.percent(35) => {
                    Some(self.knowledge(scope, depth - 1))
                }
                _ => self.compound_formula(scope, depth - 1),
            };
            if let Some(text) = text {
                return text;
            }
        }
    }

    /// Shaped so that a fair share of specs hold: one drawn blindly nearly always fails.
    pub fn spec(&mut self) -> String {
        let scope = self.spec_scope();
        if self.additions.time && self.rng.percent(45) {
            return self.spec_of_time(&scope);
        }
        let within = Scope { under_time: true, ..scope.clone() };
        let of_state = Scope { temporal: false, ..within.clone() };
        match self.rng.below(9) {
            0 | 1 => self.formula(&scope, 3),
            2 => format!("always({})", self.formula(&of_state, 2)),
            3 => format!(
                "always({} ==> {})",
                self.knowledge(&of_state, 1),
                self.formula(&of_state, 1)
            ),
            4 => format!("always({} ==> {})", self.formula(&within, 1), self.temporal(&within, 1)),
            5 => format!(
                "eventually({} || {})",
                self.knowledge(&within, 1),
                self.formula(&within, 0)
            ),
            6 => format!("{} ==> {}", self.temporal(&scope, 1), self.temporal(&scope, 2)),
            7 => {
                let (outer, inner) =
                    self.rng.pick(&[("always", "eventually"), ("eventually", "always")]);
                format!("{outer}({inner}({}))", self.formula(&within, 1))
            }
            // Whether what is true comes to be known, and stays known, depends on the view.
            _ => {
                let (agent, claim) = (self.agent(&scope), self.formula(&within, 1));
                let known = format!("{agent}.knows({claim})");
                let premise = self.rng.pick(&[&known, &claim]);
                let later = self.rng.pick(&["next", "always", "eventually"]);
                format!("always({premise} ==> {later}({known}))")
            }
        }
    }

    pub fn temporal(&mut self, scope: &Scope, depth: usize) -> String {
        self.temporal_count += 1;
        self.note_if(scope.under_knowledge, TimeUnderKnowledge);
        if self.additions.time && self.rng.percent(40) {
            return self.branching_time(scope, depth);
        }
        let claim = self.formula(&Scope { under_time: true, ..scope.clone() }, depth);
        let (construct, opening) = match self.rng.below(10) {
            0 | 1 => (Next, "next(".to_owned()),
            2 => (NextTicks, format!("next({}, ", self.static_within(0, 2, scope).text)),
            3 => (DefWithTime, "soon(".to_owned()),
            4..7 => (Always, "always(".to_owned()),
            _ => (Eventually, "eventually(".to_owned()),
        };
        self.note(construct);
        format!("{opening}{claim})")
    }

    fn atom(&mut self, scope: &Scope) -> Option<String> {
        if scope.past && self.rng.percent(12) {
            return if self.rng.percent(60) { self.did(scope) } else { Some(self.past(scope, 0)) };
        }
        if (self.additions.data || self.additions.choosing) && self.rng.percent(15) {
            return self.data_atom(scope);
        }
        Some(match self.rng.below(20) {
            0..7 if scope.actions => self.does(scope)?,
            0 if self.rng.percent(30) => self.literal(&Ty::Bool),
            1 if scope.sees_environment && self.has_defs => {
                self.note(Def);
                "fact".to_owned()
            }
            2 | 7 => {
                let term = self.read(scope, 0, &|ty| *ty == Ty::Colour)?;
                self.note(EnumComparison);
                let operator = self.rng.pick(&["==", "!="]);
                format!("({} {operator} {})", term.text, self.value(&Ty::Colour, scope, 0))
            }
            3 | 8..13 => {
                let negation = self.rng.pick(&["", "", "!"]);
                format!("{negation}{}", self.read(scope, 0, &|ty| *ty == Ty::Bool)?.text)
            }
            _ => {
                let term = self.integer(scope, 0);
                let (low, high) = term.bounds();
                let bound = self.literal(&Ty::Int(low, high.min(low + 3)));
                self.comparison(&term.text, &bound)
            }
        })
    }

    fn comparison(&mut self, left: &str, right: &str) -> String {
        self.note(Comparison);
        format!(
            "({left} {} {right})",
            self.rng.pick(&["==", "==", "!=", "!=", "<", "<=", ">", ">="])
        )
    }

    pub fn does(&mut self, scope: &Scope) -> Option<String> {
        let protocol = self.rng.pick(&self.protocols);
        let (action, payload) = self.rng.pick_any(&protocol.actions)?;
        let agent = self.member(&protocol, scope);
        if payload.is_empty() || self.rng.percent(40) {
            self.note(if payload.is_empty() { Does } else { DoesAnyPayload });
            return Some(format!("{agent}.does({action})"));
        }
        self.note(DoesPayload);
        let scope = Scope { actions: false, ..scope.safe() };
        let values: Vec<_> = payload.iter().map(|ty| self.value(ty, &scope, 0)).collect();
        Some(format!("{agent}.does({action}({}))", values.join(", ")))
    }

    fn compound_formula(&mut self, scope: &Scope, depth: usize) -> Option<String> {
        Some(match self.rng.below(20) {
            0..3 => self.atom(scope)?,
            3 => {
                self.note(Not);
                format!("!{}", self.formula(scope, depth))
            }
            4..10 => {
                let operators = [
                    (And, " && "),
                    (Or, " || "),
                    (Xor, " ^ "),
                    (Implies, " ==> "),
                    (Iff, " <==> "),
                ];
                let (construct, operator) = self.rng.pick(&operators);
                self.note(construct);
                let mut operands = vec![self.formula(scope, depth), self.formula(scope, depth)];
                if self.rng.percent(20) {
                    operands.push(self.formula(scope, 0));
                }
                format!("({})", operands.join(operator))
            }
            10..14 => {
                let (left, right) = (self.integer(scope, depth + 1), self.integer(scope, 0));
                self.comparison(&left.text, &right.text)
            }
            14 => {
                let array = self.read(scope, depth, &Ty::is_array)?;
                self.note(ArrayComparison);
                let operator = self.rng.pick(&["==", "!="]);
                format!("({} {operator} {})", array.text, self.value(&array.ty, scope, depth))
            }
            15 if self.has_defs => {
                self.note(DefWithArguments);
                let claim = self.formula(scope, depth);
                format!("blend({claim}, {})", self.value(&Ty::Int(-1, 2), scope, 0))
            }
            16 => {
                self.note(IfExpression);
                let [a, b, c] = [depth, depth, 0].map(|depth| self.formula(scope, depth));
                format!("(if {a} {{ {b} }} else {{ {c} }})")
            }
            _ => self.quantified(scope, depth),
        })
    }

    fn quantified(&mut self, scope: &Scope, depth: usize) -> String {
        let (construct, keyword) = self.rng.pick(&[(Forall, "forall"), (Exists, "exists")]);
        self.note(construct);
        let mut binder = self.binder(scope);
        if binder.variable.ty == Ty::SMALL && self.rng.percent(40) {
            let end = self.static_within(0, 2, scope);
            self.note_if(end.bounds().0 == 0, EmptyDomain);
            binder.text = format!("{} in 0..{}", binder.variable.text, end.text);
        }
        if self.rng.percent(35) {
            self.note(FoldFilter);
            binder.text += &format!(" if {}", self.formula(&binder.scope, 0));
        }
        format!("{keyword}({}, {})", binder.text, self.formula(&binder.scope, depth))
    }
}
