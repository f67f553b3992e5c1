//! Programs that branch and loop around their steps.

use super::constructs::Construct::*;
use super::protocols::Plan;
use super::statements::braced;
use super::vocabulary::{Knowledge, Protocol, Scope, Term};
use super::writer::Writer;

impl Writer {
    /// A phase whose longest path has at most so many ticks.
    pub fn fork(
        &mut self,
        ticks: i64,
        scope: &Scope,
        protocol: &Protocol,
        plan: &Plan,
    ) -> Option<String> {
        let body = |this: &mut Self, least: i64, scope: &Scope| {
            let ticks = this.rng.between(least, ticks);
            braced(&this.phases(ticks, &mut scope.clone(), protocol, plan))
        };
        Some(match self.rng.below(6) {
            0 => {
                let subject = self.present_subject(scope)?;
                self.note(MatchOverSteps);
                let heads = self.heads(&subject.ty, &scope.safe());
                let arms =
                    heads.iter().map(|(head, it)| format!("{head} => {}", body(self, 0, it)));
                format!("match {} {}", subject.text, braced(&Vec::from_iter(arms)))
            }
            1 => {
                let leave = format!("if {} {{ break; }}", self.test(&scope.safe())?);
                let mut round = [leave, self.step(scope, protocol, plan)];
                self.rng.shuffle(&mut round);
                let (construct, head) =
                    self.rng.pick(&[(BreakRepeat, "repeat "), (BreakFor, "for round in 0..")]);
                self.note(construct);
                format!("{head}{ticks} {}", braced(&round))
            }
            _ => {
                let mut inner = scope.clone();
                let mut text =
                    format!("if {} {}", self.branch_condition(&mut inner)?, body(self, 1, &inner));
                self.note(IfOverSteps);
                if self.rng.percent(25) {
                    text += &format!(" else if {} {}", self.test(scope)?, body(self, 1, scope));
                }
                if self.rng.percent(60) {
                    self.note(ElseOverSteps);
                    text += &format!(" else {}", body(self, 0, scope));
                }
                text
            }
        })
    }

    /// A loop that may come to an end.
    pub fn waiting(&mut self, scope: &Scope, protocol: &Protocol, plan: &Plan) -> Option<String> {
        let mut inner = scope.clone();
        let is_while = self.rng.percent(60);
        let head = if is_while {
            format!("while {}", self.branch_condition(&mut inner)?)
        } else {
            "loop".into()
        };
        let mut round = vec![self.step(&inner, protocol, plan)];
        if !is_while || self.rng.percent(30) {
            round.push(format!("if {} {{ break; }}", self.test(&inner)?));
            self.note(BreakLoop);
        }
        if self.rng.percent(40) {
            round.push(self.phases(1, &mut inner, protocol, plan).join("\n"));
        }
        self.note_if(is_while, While);
        self.rng.shuffle(&mut round);
        Some(format!("{head} {}", braced(&round)))
    }

    fn branch_condition(&mut self, scope: &mut Scope) -> Option<String> {
        if self.rng.percent(70) {
            return self.test(scope);
        }
        let subject = self.present_subject(scope)?;
        self.note(BindingOverSteps);
        Some(self.let_condition(&subject, scope))
    }

    /// The language does not say whether a test of a matched value counts both ways towards the
    /// end, so each test is plainly static or plainly not.
    fn test(&mut self, scope: &Scope) -> Option<String> {
        if self.rng.percent(10) {
            self.note(StaticTestOverSteps);
            return Some(format!("{} == 0", self.static_within(0, 1, scope).text));
        }
        if scope.knowledge != Knowledge::None && self.rng.percent(50) {
            self.note(KnowledgeOverSteps);
            return Some(self.knowledge(scope, 0));
        }
        let varying = self.varying(scope)?;
        let value = self.literal(&varying.ty);
        Some(format!("({} == {value}) ^ {}", varying.text, self.formula(scope, 0)))
    }

    fn present_subject(&mut self, scope: &Scope) -> Option<Term> {
        let known =
            self.rng.percent(40).then(|| self.known(&scope.safe(), &|ty| ty.value_count() <= 4));
        known
            .flatten()
            .or_else(|| self.rng.pick_any(&scope.places))
            .filter(|it| it.ty.value_count() <= 9)
    }
}
