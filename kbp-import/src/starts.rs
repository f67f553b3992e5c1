//! Turns the parts of an initial condition that just give a variable its value into start values.

use kbp_model::tree::{Expr, ExprKind, Operator, System, TypeKind, Var};
use rustc_hash::FxHashMap;

use crate::nodes::truth;

/// Does so for the environment and every protocol.
pub fn settle_start_values(system: &mut System) {
    let ranges: FxHashMap<_, _> =
        system.aliases.iter().map(|alias| (alias.name.text.as_str(), &alias.ty.kind)).collect();
    let mut vars: FxHashMap<(String, String), &mut Var> = FxHashMap::default();
    let mut inits = vec![(String::new(), &mut system.environment.inits)];
    vars.extend(
        system.environment.vars.iter_mut().map(|var| ((String::new(), var.name.text.clone()), var)),
    );
    for protocol in &mut system.protocols {
        let owner = &protocol.name.text;
        vars.extend(
            protocol.vars.iter_mut().map(|var| ((owner.clone(), var.name.text.clone()), var)),
        );
        inits.push((owner.clone(), &mut protocol.inits));
    }
    for (owner, inits) in inits {
        inits.retain(|init| {
            let (place, value) = equation(init);
            let key = match &place.kind {
                ExprKind::Name(name) => (owner.clone(), name.text.clone()),
                ExprKind::Field(agent, name) => match &agent.kind {
                    ExprKind::Name(agent) => (agent.text.clone(), name.text.clone()),
                    _ => return true,
                },
                _ => return true,
            };
            let Some(var) = vars.get_mut(&key).filter(|var| var.start.is_none()) else {
                return true;
            };
            let ty = match &var.ty.kind {
                TypeKind::Named(name) => {
                    ranges.get(name.text.as_str()).copied().unwrap_or(&var.ty.kind)
                }
                other => other,
            };
            if fits(&value, ty) {
                var.start = Some(value);
            }
            var.start.is_none()
        });
    }
}

/// A condition as `left == right`.
fn equation(init: &Expr) -> (&Expr, Expr) {
    match &init.kind {
        ExprKind::Not(place) => (place, truth(false, init.span)),
        ExprKind::Chain(place, rest) if matches!(rest[..], [(Operator::Eq, _)]) => {
            (place, rest[0].1.clone())
        }
        _ => (init, truth(true, init.span)),
    }
}

/// Whether `value` is a constant of the type.
fn fits(value: &Expr, ty: &TypeKind) -> bool {
    match (&value.kind, ty) {
        (ExprKind::Int(value), TypeKind::Range { low, high, .. }) => {
            matches!((&low.kind, &high.kind), (ExprKind::Int(low), ExprKind::Int(high)) if (low..=high).contains(&value))
        }
        (kind, _) => matches!(kind, ExprKind::Bool(_) | ExprKind::Variant(..)),
    }
}
