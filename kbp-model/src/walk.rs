//! Visits the expressions directly inside an expression or a type.

use crate::tree::{Binder, Expr, ExprKind, Type, TypeKind};

/// Defines the visitors once for shared references and once for exclusive ones.
macro_rules! visitors {
    ($in_expr:ident, $in_binder:ident, $in_type:ident $(, $mutable:tt)?) => {
        /// Visits the expressions directly inside `expr`, in the order of the text.
        pub fn $in_expr(expr: &$($mutable)? Expr, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            match &$($mutable)? expr.kind {
                ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Time | ExprKind::Name(_) | ExprKind::Variant(..) => {}
                ExprKind::Call(_, items) | ExprKind::Extreme(_, items) | ExprKind::List(items) => {
                    items.into_iter().for_each(visit);
                }
                ExprKind::Field(a, _) | ExprKind::Not(a) | ExprKind::Negate(a) | ExprKind::Always(a)
                | ExprKind::Eventually(a) | ExprKind::Knows(_, None, a) | ExprKind::Next(None, a)
                | ExprKind::Does(a, _, None) => visit(a),
                ExprKind::Index(a, b) | ExprKind::Fill(a, b) | ExprKind::Group(_, a, b)
                | ExprKind::Knows(_, Some(a), b) | ExprKind::Next(Some(a), b) => {
                    visit(a);
                    visit(b);
                }
                ExprKind::Does(agent, _, Some(payload)) => {
                    visit(agent);
                    payload.into_iter().for_each(visit);
                }
                ExprKind::Chain(first, rest) => {
                    visit(first);
                    rest.into_iter().for_each(|(_, term)| visit(term));
                }
                ExprKind::If(arms, otherwise) => {
                    for (test, body) in arms {
                        visit(test);
                        visit(body);
                    }
                    visit(otherwise);
                }
                ExprKind::Fold(_, binder, body) => {
                    $in_binder(binder, visit);
                    visit(body);
                }
                ExprKind::Comprehension(each) => {
                    visit(&$($mutable)? each.expr);
                    (&$($mutable)? each.binders).into_iter().for_each(|binder| $in_binder(binder, visit));
                }
            }
        }

        fn $in_binder(binder: &$($mutable)? Binder, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            $in_type(&$($mutable)? binder.domain, visit);
            if let Some(filter) = &$($mutable)? binder.filter {
                visit(filter);
            }
        }

        /// Visits the bounds and lengths of a type.
        pub fn $in_type(ty: &$($mutable)? Type, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            match &$($mutable)? ty.kind {
                TypeKind::Bool | TypeKind::Named(_) => {}
                TypeKind::Range { low, high, .. } => {
                    visit(low);
                    visit(high);
                }
                TypeKind::Array(element, length) => {
                    $in_type(element, visit);
                    visit(length);
                }
            }
        }
    };
}

visitors!(children, in_binder, in_type);
visitors!(children_mut, in_binder_mut, in_type_mut, mut);

/// Whether `test` holds of an expression or of any inside it.
pub fn any(expr: &Expr, test: &mut dyn FnMut(&Expr) -> bool) -> bool {
    let mut found = test(expr);
    children(expr, &mut |child| found = found || any(child, test));
    found
}

/// Whether a name stands in an expression.
pub fn mentions(expr: &Expr, name: &str) -> bool {
    any(expr, &mut |part| matches!(&part.kind, ExprKind::Name(found) if found.text == name))
}
