//! Statements, and who may assign what.

use kbp_model::source::Diagnostic;
use kbp_model::symbols::Symbol;
use kbp_model::tree::{
    Alternative, Assigned, Expr, ExprKind, Name, Statement, StatementKind, Type,
};

use super::Checker;
use super::scope::Meaning;
use super::ty::Ty;

/// What stands under a place's indexes and fields.
fn root(mut place: &Expr) -> &Expr {
    while let ExprKind::Index(whole, _) | ExprKind::Field(whole, _) = &place.kind {
        place = whole;
    }
    place
}

impl<'a> Checker<'a> {
    pub(super) fn block(&mut self, block: &'a [Statement]) {
        let outer = std::mem::replace(&mut self.scope.in_statement, true);
        self.scoped(|checker| block.iter().for_each(|statement| checker.statement(statement)));
        self.scope.in_statement = outer;
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Assign(place, value) | StatementKind::Next(place, value) => {
                let ty = match self.forbidden_target(self.target(place)) {
                    Some(error) => self.report(error),
                    None => self.expr(place),
                };
                self.assigned(value, ty, "the assigned value");
            }
            StatementKind::Emit(action, values) => {
                let protocol = self.scope.protocol;
                self.action(protocol.as_slice(), action, values);
            }
            StatementKind::Let(name, ty, value) => self.let_statement(name, ty.as_ref(), value),
            StatementKind::Destructure(pattern, value) => {
                let subject = self.subject(value);
                self.bind_pattern(&subject, pattern, None);
            }
            StatementKind::Match(subject, arms) => {
                _ = self.arms(subject, arms, |checker, body| checker.block(body))
            }
            StatementKind::If(arms, otherwise) => {
                for (condition, body) in arms {
                    self.scoped(|checker| {
                        checker.condition(condition);
                        checker.block(body);
                    });
                }
                self.block(otherwise);
            }
            StatementKind::For(binder, body) => self.under([binder], |checker| checker.block(body)),
            StatementKind::Choose(arms, otherwise) => {
                for Alternative { binders, guard, body } in arms {
                    self.under(binders, |checker| {
                        checker.formula(guard, "a guard");
                        checker.block(body);
                    });
                }
                self.block(otherwise);
            }
        }
    }

    fn assigned(&mut self, value: &'a Assigned, ty: Ty, subject: &str) {
        match value {
            Assigned::Value(value) => _ = self.typed(value, ty, subject),
            Assigned::Any(Some(condition)) => _ = self.formula(condition, "what follows `where`"),
            Assigned::Any(None) => {}
        }
    }

    fn let_statement(&mut self, name: &'a Name, declared: Option<&'a Type>, value: &'a Assigned) {
        let declared = declared.map(|ty| self.ty(ty));
        let subject = format!("the value of `{}`", name.text);
        let ty = match (value, declared) {
            (Assigned::Value(value), None) => self.expr(value),
            (Assigned::Value(value), Some(ty)) => self.typed(value, ty, &subject),
            (Assigned::Any(_), _) => declared.unwrap_or(Ty::UNKNOWN),
        };
        self.bind(name, ty, "a `let`");
        if let Assigned::Any(_) = value {
            self.assigned(value, ty, &subject);
        }
    }

    /// The variable that a place is part of: a name, or `Agent.name`.
    pub(super) fn target(&self, place: &'a Expr) -> &'a Expr {
        let is_protocol =
            |name: &Name| matches!(self.symbols.get(name.text.as_str()), Some(Symbol::Protocol(_)));
        let mut target = root(place);
        if matches!(&target.kind, ExprKind::Name(name) if is_protocol(name)) {
            let mut part = place;
            while let ExprKind::Index(whole, _) | ExprKind::Field(whole, _) = &part.kind {
                if let ExprKind::Field(..) = part.kind {
                    target = part;
                }
                part = whole;
            }
        }
        target
    }

    /// Why the code in scope may not assign to `target`, if it may not.
    fn forbidden_target(&mut self, target: &Expr) -> Option<Diagnostic> {
        let in_step = self.scope.protocol.is_some();
        let refusal = |message: &str, help: &str| Diagnostic::new(target.span, message).help(help);
        let name = match &target.kind {
            ExprKind::Name(name) => name,
            ExprKind::Field(_, name) if in_step => {
                let help = format!(
                    "for its own, write `next {} = …;`; to reach another agent, `emit` an action \
                     that `transition` turns into something the other observes",
                    name.text
                );
                return Some(refusal("an agent cannot write to another agent's variable", &help));
            }
            ExprKind::Field(_, name) => {
                let help = format!("only the agent can, with `next {} = …;` in a step", name.text);
                return Some(refusal("`transition` cannot write to an agent's variable", &help));
            }
            _ => {
                let help = "name a variable, or an element or a field of one";
                return Some(refusal("this cannot be assigned to", help));
            }
        };
        let text = &name.text;
        match self.resolve(name)? {
            Meaning::Own(_) => None,
            Meaning::TopLevel(Symbol::Var(_)) => in_step.then(|| {
                refusal(
                    &format!("an agent cannot write to `{text}`, a variable of the environment"),
                    &format!(
                        "`emit` an action, and let `transition` assign `{text}` when it sees it"
                    ),
                )
            }),
            other => {
                let declared = match other {
                    Meaning::Local(local) => local.span,
                    _ => self.name_of(*self.symbols.get(text.as_str())?).span,
                };
                let message = format!("cannot assign to `{text}`, which is {}", other.kind());
                let error = refusal(&message, "only a `var` changes");
                Some(error.related(declared, format!("`{text}` is declared here")))
            }
        }
    }
}
