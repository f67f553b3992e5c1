//! Formulas as specs.

use kbp_model::source::Span;
use kbp_model::tree::{Docs, Expr, ExprKind, Modality, Name, Operator, Spec};
use kbp_model::walk;

pub fn spec(name: &str, mut formula: Expr, span: Span) -> Spec {
    drop_needless_must(&mut formula);
    let name = Name { text: name.into(), span };
    Spec { docs: Docs::new(), name, formula, is_example: false, view: None }
}

/// A spec speaks of every run already, so `AG (p -> AF q)` is `always(p ==> eventually(q))`, and
/// its counterexample is then one run. This stops at a conjunction, since several `must`s are
/// cheaper to decide than one formula with all their temporal operators.
fn drop_needless_must(formula: &mut Expr) {
    if let ExprKind::Modal(Modality::Must, inner) = &mut formula.kind {
        formula.kind = std::mem::replace(&mut inner.kind, ExprKind::Bool(true));
    }
    match &mut formula.kind {
        ExprKind::Always(inner) | ExprKind::Next(_, inner) if is_about_a_state(inner) => {
            drop_needless_must(inner)
        }
        ExprKind::Chain(premise, rest) => {
            if let [(Operator::Implies, conclusion)] = &mut rest[..]
                && is_about_a_state(premise)
            {
                drop_needless_must(conclusion);
            }
        }
        _ => {}
    }
}

/// Whether its truth does not depend on how the run goes on.
fn is_about_a_state(formula: &Expr) -> bool {
    match formula.kind {
        ExprKind::Modal(..) | ExprKind::Knows(..) | ExprKind::Group(..) => true,
        ExprKind::Next(..)
        | ExprKind::Always(_)
        | ExprKind::Eventually(_)
        | ExprKind::Until(..) => false,
        _ => {
            let mut all = true;
            walk::children(formula, &mut |child| all = all && is_about_a_state(child));
            all
        }
    }
}
