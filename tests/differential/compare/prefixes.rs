//! What the beginning of a run shows about a formula, with no appeal to what must follow.

use kbp_model::print::expression_text;
use kbp_model::tree::{Expr, ExprKind, Operator, System};
use kbp_model::walk;

/// Whether a formula may speak of time to come outside knowledge operators.
pub fn looks_ahead(system: &System, expr: &Expr) -> bool {
    let mut found = match &expr.kind {
        ExprKind::Knows(..) | ExprKind::Group(..) | ExprKind::Modal(..) => return false,
        ExprKind::Until(..) | ExprKind::Does(..) => return true,
        ExprKind::Next(..) | ExprKind::Always(_) | ExprKind::Eventually(_) => return true,
        ExprKind::Name(name) | ExprKind::Call(name, _) => {
            let def = system.defs.iter().find(|def| def.name.text == name.text);
            def.is_some_and(|def| looks_ahead(system, &def.body))
        }
        _ => false,
    };
    walk::children(expr, &mut |child| found |= looks_ahead(system, child));
    found
}

/// The beginnings of runs that stop at the time `last`.
pub struct Prefixes<'t> {
    pub system: &'t System,
    pub end: Option<usize>,
    pub last: usize,
}

impl Prefixes<'_> {
    /// A formula which says at `now` that the prefix shows `expr` to have this truth value.
    /// `None` if time stands under anything but connectives.
    pub fn show(&self, expr: &Expr, truth: bool, now: usize) -> Option<String> {
        if !looks_ahead(self.system, expr) {
            return Some(format!("{}({})", if truth { "" } else { "!" }, expression_text(expr)));
        }
        match &expr.kind {
            ExprKind::Not(inner) => self.show(inner, !truth, now),
            ExprKind::Chain(first, rest) => {
                let operator = rest[0].0;
                let is_conjunction = match operator {
                    Operator::And => truth,
                    Operator::Or | Operator::Implies => !truth,
                    _ => return None,
                };
                let terms = [&**first].into_iter().chain(rest.iter().map(|term| &term.1));
                let each = terms.enumerate().map(|(at, term)| {
                    let is_premise = operator == Operator::Implies && at < rest.len();
                    self.show(term, truth != is_premise, now)
                });
                join(each, is_conjunction)
            }
            ExprKind::Next(None, inner) => self.show_later(inner, truth, now, now + 1),
            ExprKind::Next(Some(ticks), inner) => {
                let ExprKind::Int(ticks) = ticks.kind else { return None };
                self.show_later(inner, truth, now, now + ticks as usize)
            }
            ExprKind::Always(inner) | ExprKind::Eventually(inner) => {
                let needs_all = matches!(expr.kind, ExprKind::Always(_)) == truth;
                let until = self.end.map_or(self.last + 1, |end| end.max(now));
                join((now..=until).map(|time| self.show_later(inner, truth, now, time)), needs_all)
            }
            _ => None,
        }
    }

    fn show_later(&self, expr: &Expr, truth: bool, now: usize, time: usize) -> Option<String> {
        if time > self.last {
            return Some("false".into());
        }
        Some(format!("next({}, {})", time - now, self.show(expr, truth, time)?))
    }
}

fn join(terms: impl Iterator<Item = Option<String>>, is_conjunction: bool) -> Option<String> {
    let terms: Vec<_> = terms.collect::<Option<_>>()?;
    Some(format!("({})", terms.join(if is_conjunction { " && " } else { " || " })))
}
