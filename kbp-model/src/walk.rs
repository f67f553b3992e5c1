//! Visits the parts of the tree.

use crate::tree::{
    Assigned, Binder, Condition, Expr, ExprKind, Matching, Name, Parts, Pattern, PatternKind,
    Phase, PhaseKind, Statement, StatementKind, Type, TypeKind,
};

/// Defines the visitors once for shared references and once for exclusive ones.
macro_rules! visitors {
    ($in_expr:ident, $in_binder:ident, $in_type:ident, $in_pattern:ident, $in_matching:ident,
     $in_condition:ident, $in_parts:ident, $subpatterns:ident, $in_block:ident, $in_phases:ident $(, $mutable:tt)?) => {
        /// Visits the expressions directly inside `expr`, in the order of the text.
        pub fn $in_expr(expr: &$($mutable)? Expr, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            match &$($mutable)? expr.kind {
                ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Time | ExprKind::Name(_) | ExprKind::Variant(..)
                | ExprKind::Any => {}
                ExprKind::Call(_, items) | ExprKind::Extreme(_, items) | ExprKind::List(items) => {
                    items.into_iter().for_each(visit);
                }
                ExprKind::Field(a, _) | ExprKind::Not(a) | ExprKind::Negate(a) | ExprKind::Always(a)
                | ExprKind::Eventually(a) | ExprKind::Knows(_, None, a) | ExprKind::Next(None, a)
                | ExprKind::Does(a, _, None) | ExprKind::Did(a, _, None) | ExprKind::Action(a)
                | ExprKind::Method(_, a, None) | ExprKind::Modal(_, a) | ExprKind::Past(_, a) => visit(a),
                ExprKind::Index(a, b) | ExprKind::Fill(a, b) | ExprKind::Group(_, a, b)
                | ExprKind::Knows(_, Some(a), b) | ExprKind::Next(Some(a), b) | ExprKind::Until(a, b)
                | ExprKind::Since(a, b) | ExprKind::Method(_, a, Some(b)) => {
                    visit(a);
                    visit(b);
                }
                ExprKind::Construct(_, parts) => $in_parts(parts, visit),
                ExprKind::Matches(matching) => $in_matching(matching, visit),
                ExprKind::Match(subject, arms) => {
                    visit(subject);
                    for arm in arms {
                        $in_pattern(&$($mutable)? arm.pattern, visit);
                        (&$($mutable)? arm.guard).into_iter().for_each(&mut *visit);
                        visit(&$($mutable)? arm.body);
                    }
                }
                ExprKind::Does(agent, _, Some(payload)) | ExprKind::Did(agent, _, Some(payload)) => {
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
                TypeKind::Tuple(fields) => fields.into_iter().for_each(|field| $in_type(field, visit)),
                TypeKind::Option(payload) => $in_type(payload, visit),
            }
        }

        /// Visits what stands for each field, and then the rest.
        pub fn $in_parts<'t, T>(parts: &'t $($mutable)? Parts<T>, visit: &mut dyn FnMut(&'t $($mutable)? T)) {
            match parts {
                Parts::Positional(items) => items.into_iter().for_each(visit),
                Parts::Named(fields, rest) => {
                    fields.into_iter().for_each(|(_, item)| visit(item));
                    rest.into_iter().for_each(|rest| visit(rest));
                }
            }
        }

        /// Visits the patterns directly inside a pattern.
        pub fn $subpatterns<'t>(pattern: &'t $($mutable)? Pattern, visit: &mut dyn FnMut(&'t $($mutable)? Pattern)) {
            match &$($mutable)? pattern.kind {
                PatternKind::Wild | PatternKind::Rest | PatternKind::Value(_) | PatternKind::Range { .. } => {}
                PatternKind::Binding(_, inner) => inner.into_iter().for_each(|inner| visit(inner)),
                PatternKind::Or(items) | PatternKind::Array(items) => items.into_iter().for_each(visit),
                PatternKind::Construct(_, parts) => $in_parts(parts, visit),
            }
        }

        /// Visits the values and bounds anywhere in a pattern.
        pub fn $in_pattern(pattern: &$($mutable)? Pattern, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            match &$($mutable)? pattern.kind {
                PatternKind::Value(value) => visit(value),
                PatternKind::Range { low, high, .. } => low.into_iter().chain(high).for_each(visit),
                _ => $subpatterns(pattern, &mut |inner| $in_pattern(inner, visit)),
            }
        }

        fn $in_matching(matching: &$($mutable)? Matching, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            $in_pattern(&$($mutable)? matching.pattern, visit);
            visit(&$($mutable)? matching.subject);
            (&$($mutable)? matching.guard).into_iter().for_each(visit);
        }

        /// Visits the outermost expressions of a condition.
        pub fn $in_condition(condition: &$($mutable)? Condition, visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            match condition {
                Condition::Test(test) => visit(test),
                Condition::Let(matching) => $in_matching(matching, visit),
            }
        }

        /// Visits the outermost expressions anywhere in some statements.
        pub fn $in_block(block: &$($mutable)? [Statement], visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            for statement in block {
                match &$($mutable)? statement.kind {
                    StatementKind::Assign(place, value) | StatementKind::Next(place, value) => {
                        visit(place);
                        if let Assigned::Value(value) | Assigned::Any(Some(value)) = value {
                            visit(value);
                        }
                    }
                    StatementKind::Emit(_, payload) => payload.into_iter().for_each(&mut *visit),
                    StatementKind::Let(_, ty, value) => {
                        ty.into_iter().for_each(|ty| $in_type(ty, visit));
                        if let Assigned::Value(value) | Assigned::Any(Some(value)) = value {
                            visit(value);
                        }
                    }
                    StatementKind::Destructure(pattern, value) => {
                        $in_pattern(pattern, visit);
                        visit(value);
                    }
                    StatementKind::Match(subject, arms) => {
                        visit(subject);
                        for arm in arms {
                            $in_pattern(&$($mutable)? arm.pattern, visit);
                            (&$($mutable)? arm.guard).into_iter().for_each(&mut *visit);
                            $in_block(&$($mutable)? arm.body, visit);
                        }
                    }
                    StatementKind::If(arms, otherwise) => {
                        for (condition, body) in arms {
                            $in_condition(condition, visit);
                            $in_block(body, visit);
                        }
                        $in_block(otherwise, visit);
                    }
                    StatementKind::For(binder, body) => {
                        $in_binder(binder, visit);
                        $in_block(body, visit);
                    }
                    StatementKind::Choose(arms, otherwise) => {
                        for arm in arms {
                            (&$($mutable)? arm.binders).into_iter().for_each(|binder| $in_binder(binder, visit));
                            visit(&$($mutable)? arm.guard);
                            $in_block(&$($mutable)? arm.body, visit);
                        }
                        $in_block(otherwise, visit);
                    }
                }
            }
        }

        /// Visits the outermost expressions anywhere in a program.
        pub fn $in_phases(phases: &$($mutable)? [Phase], visit: &mut dyn FnMut(&$($mutable)? Expr)) {
            for phase in phases {
                match &$($mutable)? phase.kind {
                    PhaseKind::Break => {}
                    PhaseKind::Step(block) => $in_block(block, visit),
                    PhaseKind::Let(_, value) => visit(value),
                    PhaseKind::Loop(body) => $in_phases(body, visit),
                    PhaseKind::Repeat(count, body) => {
                        visit(count);
                        $in_phases(body, visit);
                    }
                    PhaseKind::For(binder, body) => {
                        $in_binder(binder, visit);
                        $in_phases(body, visit);
                    }
                    PhaseKind::While(condition, body) => {
                        $in_condition(condition, visit);
                        $in_phases(body, visit);
                    }
                    PhaseKind::If(arms, otherwise) => {
                        for (condition, body) in arms {
                            $in_condition(condition, visit);
                            $in_phases(body, visit);
                        }
                        $in_phases(otherwise, visit);
                    }
                    PhaseKind::Match(subject, arms) => {
                        visit(subject);
                        for arm in arms {
                            $in_pattern(&$($mutable)? arm.pattern, visit);
                            (&$($mutable)? arm.guard).into_iter().for_each(&mut *visit);
                            $in_phases(&$($mutable)? arm.body, visit);
                        }
                    }
                }
            }
        }
    };
}

visitors!(
    children,
    in_binder,
    in_type,
    in_pattern,
    in_matching,
    in_condition,
    in_parts,
    subpatterns,
    in_block,
    in_phases
);
visitors!(
    children_mut,
    in_binder_mut,
    in_type_mut,
    in_pattern_mut,
    in_matching_mut,
    in_condition_mut,
    in_parts_mut,
    subpatterns_mut,
    in_block_mut,
    in_phases_mut,
    mut
);

/// The names that a pattern binds, in the order of the text. Of `a | b`, those of `a`.
pub fn bound_names(pattern: &Pattern) -> Vec<&Name> {
    let mut names = Vec::new();
    match &pattern.kind {
        PatternKind::Or(cases) => return cases.first().map(bound_names).unwrap_or_default(),
        PatternKind::Binding(name, _) => names.push(name),
        _ => {}
    }
    subpatterns(pattern, &mut |inner| names.extend(bound_names(inner)));
    names
}

/// The lists of phases directly inside a phase.
pub fn bodies(phase: &Phase) -> Vec<&[Phase]> {
    match &phase.kind {
        PhaseKind::Step(_) | PhaseKind::Let(..) | PhaseKind::Break => Vec::new(),
        PhaseKind::Repeat(_, body)
        | PhaseKind::For(_, body)
        | PhaseKind::Loop(body)
        | PhaseKind::While(_, body) => vec![body],
        PhaseKind::If(arms, otherwise) => {
            arms.iter().map(|arm| &arm.1[..]).chain([&otherwise[..]]).collect()
        }
        PhaseKind::Match(_, arms) => arms.iter().map(|arm| &arm.body[..]).collect(),
    }
}

/// The name under the indexes and fields of a place.
pub fn root(place: &Expr) -> &Expr {
    match &place.kind {
        ExprKind::Index(whole, _) | ExprKind::Field(whole, _) => root(whole),
        _ => place,
    }
}

/// Visits the places that some statements assign, in the order of the text.
pub fn places(block: &[Statement], visit: &mut dyn FnMut(&Expr)) {
    for statement in block {
        match &statement.kind {
            StatementKind::Assign(place, _) | StatementKind::Next(place, _) => visit(place),
            StatementKind::Emit(..) | StatementKind::Let(..) | StatementKind::Destructure(..) => {}
            StatementKind::For(_, body) => places(body, visit),
            StatementKind::Match(_, arms) => arms.iter().for_each(|arm| places(&arm.body, visit)),
            StatementKind::If(arms, otherwise) => {
                arms.iter().for_each(|arm| places(&arm.1, visit));
                places(otherwise, visit);
            }
            StatementKind::Choose(arms, otherwise) => {
                arms.iter().for_each(|arm| places(&arm.body, visit));
                places(otherwise, visit);
            }
        }
    }
}

/// The same, for all steps of a program.
pub fn places_in_phases(phases: &[Phase], visit: &mut dyn FnMut(&Expr)) {
    for phase in phases {
        if let PhaseKind::Step(block) = &phase.kind {
            places(block, visit);
        }
        bodies(phase).into_iter().for_each(|body| places_in_phases(body, visit));
    }
}

/// The first phase, at any depth, of whose kind `test` holds.
pub fn find_phase(phases: &[Phase], test: fn(&PhaseKind) -> bool) -> Option<&Phase> {
    phases.iter().find_map(|phase| match test(&phase.kind) {
        true => Some(phase),
        false => bodies(phase).into_iter().find_map(|body| find_phase(body, test)),
    })
}

/// Whether a program has an `if`, a `match`, a `while` or a `break` between its steps.
pub fn branches(program: &[Phase]) -> bool {
    let is_branch = |kind: &PhaseKind| {
        use PhaseKind::*;
        matches!(kind, If(..) | Match(..) | While(..) | Break)
    };
    find_phase(program, is_branch).is_some()
}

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
