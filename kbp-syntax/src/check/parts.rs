//! The parts of a system that no name leads to: start values, observations, programs and specs.

use kbp_model::source::Diagnostic;
use kbp_model::symbols::Symbol;
use kbp_model::tree::{Condition, Expr, ExprKind, Phase, PhaseKind, Var};

use super::Checker;
use super::scope::Meaning;
use super::ty::{Base, Ty};

impl<'a> Checker<'a> {
    pub(super) fn parts(&mut self) {
        let system = self.system;
        if let Some(horizon) = &system.horizon {
            self.integer(horizon, "the `horizon`");
        }
        self.environment();
        for at in 0..system.protocols.len() {
            self.in_protocol(at, |checker| checker.protocol(at));
        }
        for spec in &system.specs {
            self.formula(&spec.formula, "a spec");
        }
    }

    fn environment(&mut self) {
        let environment = &self.system.environment;
        for (at, var) in environment.vars.iter().enumerate() {
            self.start_value(var, self.type_of(Symbol::Var(at)));
        }
        for init in &environment.inits {
            self.formula(init, "an `init`");
        }
        for fair in &environment.fair {
            self.under(&fair.binders, |checker| checker.formula(&fair.expr, "a `fair` condition"));
        }
        self.block(&environment.transition);
    }

    fn protocol(&mut self, at: usize) {
        let protocol = &self.system.protocols[at];
        for (keyword, entries) in [("observes", &protocol.observes), ("reads", &protocol.reads)] {
            for entry in entries {
                self.under(&entry.binders, |checker| checker.observed(at, keyword, &entry.expr));
            }
        }
        for var in &protocol.vars {
            self.start_value(var, self.members[at].vars[var.name.text.as_str()]);
        }
        self.scope.sees_own = true;
        for init in &protocol.inits {
            self.formula(init, "an `init`");
        }
        self.phases(&protocol.program);
    }

    fn start_value(&mut self, var: &'a Var, declared: Ty) {
        let Some(start) = &var.start else { return };
        let found = self.expr(start);
        // A value with fewer dimensions fills the outer dimensions.
        let extra = self.compounds.depth(declared).saturating_sub(self.compounds.depth(found));
        let wanted = (0..extra).fold(declared, |ty, _| self.compounds.element(ty).unwrap_or(ty));
        if declared.base != Base::Unknown {
            self.require(
                start.span,
                found,
                wanted,
                &format!("the start value of `{}`", var.name.text),
            );
        }
    }

    fn observed(&mut self, at: usize, keyword: &str, place: &'a Expr) {
        let rule = format!("`{keyword}` takes variables of the environment and their elements");
        let ExprKind::Name(name) = &self.target(place).kind else {
            let help = "keep the value in a variable of the environment, set by `transition`";
            self.report(Diagnostic::new(place.span, rule).help(help));
            return;
        };
        let text = &name.text;
        let mut own = self.system.protocols[at].vars.iter().map(|var| &var.name);
        let own =
            self.members[at].vars.get(text.as_str()).and_then(|_| own.find(|it| it.text == *text));
        let error = match (self.resolve(name), own) {
            (Some(Meaning::TopLevel(Symbol::Var(_))), Some(own)) => {
                let message =
                    format!("this protocol both declares `{text}` and {keyword} the environment's");
                Diagnostic::new(own.span, message)
                    .help("rename one of the two variables")
                    .related(name.span, format!("the environment's `{text}` is named here"))
            }
            (None, Some(_)) => {
                Diagnostic::new(name.span, format!("{rule}, but `{text}` is the agent's own")).help(
                    "remove it: an agent observes its own variables, unless they are `hidden`",
                )
            }
            (Some(Meaning::TopLevel(Symbol::Var(_))) | None, None) => {
                self.expr(place);
                return;
            }
            (Some(other), _) => {
                Diagnostic::new(name.span, format!("{rule}, but `{text}` is {}", other.kind()))
                    .help("name the variables themselves; static values are known to all anyway")
            }
        };
        self.report(error);
    }

    fn guarded_phases(&mut self, condition: &'a Condition, body: &'a [Phase]) {
        self.scoped(|checker| {
            checker.condition(condition);
            checker.phases(body);
        });
    }

    fn phases(&mut self, phases: &'a [Phase]) {
        self.scoped(|checker| {
            for phase in phases {
                match &phase.kind {
                    PhaseKind::Step(block) => checker.block(block),
                    PhaseKind::Repeat(count, body) => {
                        checker.integer(count, "the count of a `repeat`");
                        checker.phases(body);
                    }
                    PhaseKind::For(binder, body) => {
                        checker.under([binder], |checker| checker.phases(body));
                    }
                    PhaseKind::Loop(body) => checker.phases(body),
                    PhaseKind::Break => {}
                    PhaseKind::While(condition, body) => checker.guarded_phases(condition, body),
                    PhaseKind::If(arms, otherwise) => {
                        arms.iter()
                            .for_each(|(condition, body)| checker.guarded_phases(condition, body));
                        checker.phases(otherwise);
                    }
                    PhaseKind::Match(subject, arms) => {
                        checker.arms(subject, arms, |checker, body| checker.phases(body));
                    }
                    PhaseKind::Let(name, value) => {
                        let ty = checker.expr(value);
                        checker.bind(name, ty, "a `let`");
                    }
                }
            }
        });
    }
}
