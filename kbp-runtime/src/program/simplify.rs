//! Tidies a step whose tests have become conditions, often constant ones.
//!
//! No run reaches a fault, so an operand that cannot change the result may go.

use kbp_model::print::{expression_text, system_text};
use kbp_model::tree::{
    Assigned, Block, Condition, Expr, ExprKind, Fold, Operator, Statement, StatementKind, System,
};
use kbp_model::walk;
use rustc_hash::FxHashSet;

use super::{names, syntax};

fn constant(expr: &Expr) -> Option<bool> {
    if let ExprKind::Bool(value) = expr.kind { Some(value) } else { None }
}

fn expr(whole: &mut Expr) {
    walk::children_mut(whole, &mut expr);
    *whole = match std::mem::replace(&mut whole.kind, ExprKind::Time) {
        ExprKind::Not(operand) => syntax::not(*operand),
        ExprKind::Chain(first, rest)
            if rest.iter().all(|link| matches!(link.0, Operator::And | Operator::Or)) =>
        {
            let is_conjunction = rest.iter().all(|link| link.0 == Operator::And);
            syntax::junction(
                is_conjunction,
                [*first].into_iter().chain(rest.into_iter().map(|link| link.1)),
            )
        }
        ExprKind::If(mut arms, mut otherwise) => {
            arms.retain(|arm| constant(&arm.0) != Some(false));
            if let Some(certain) = arms.iter().position(|arm| constant(&arm.0).is_some()) {
                *otherwise = arms.split_off(certain).swap_remove(0).1;
            }
            if arms.is_empty() { *otherwise } else { ExprKind::If(arms, otherwise).into() }
        }
        ExprKind::Fold(Fold::Extreme(_), binder, body)
            if !walk::mentions(&body, &binder.name.text) && binder.filter.is_none() =>
        {
            *body
        }
        ExprKind::Fold(Fold::Exists, _, body) if constant(&body) == Some(false) => *body,
        ExprKind::Fold(Fold::Forall, _, body) if constant(&body) == Some(true) => *body,
        kind => kind.into(),
    };
}

pub(super) fn step(mut block: Block) -> Block {
    syntax::in_block(&mut block, &mut expr);
    pruned(block)
}

/// Goes backwards, so that it knows which abbreviations are still used.
fn pruned(block: Block) -> Block {
    let (mut kept, mut used) = (Block::new(), FxHashSet::<String>::default());
    for statement in block.into_iter().rev() {
        let mut replacement = match statement.kind {
            StatementKind::Let(name, _, Assigned::Value(_)) if !used.contains(&name.text) => {
                Block::new()
            }
            StatementKind::If(arms, otherwise) => branching(arms, otherwise),
            StatementKind::For(binder, body) => match pruned(body) {
                body if body.is_empty() => body,
                body => vec![syntax::statement(StatementKind::For(binder, body))],
            },
            StatementKind::Choose(arms, otherwise) => {
                let arms: Vec<_> = arms
                    .into_iter()
                    .filter(|arm| constant(&arm.guard) != Some(false))
                    .map(|arm| kbp_model::tree::Alternative { body: pruned(arm.body), ..arm })
                    .collect();
                if arms.is_empty() {
                    pruned(otherwise)
                } else {
                    vec![syntax::statement(StatementKind::Choose(arms, pruned(otherwise)))]
                }
            }
            kind => vec![syntax::statement(kind)],
        };
        syntax::in_block(&mut replacement, &mut |expr| {
            walk::any(expr, &mut |part| {
                if let ExprKind::Name(name) = &part.kind {
                    used.insert(name.text.clone());
                }
                false
            });
        });
        kept.extend(replacement.into_iter().rev());
    }
    kept.reverse();
    kept
}

/// No local hides another, so an arm that is certain can do without its braces.
fn branching(arms: Vec<(Condition, Block)>, mut otherwise: Block) -> Block {
    let mut open = Vec::new();
    for (condition, body) in arms {
        match if let Condition::Test(test) = &condition { constant(test) } else { None } {
            Some(false) => {}
            Some(true) => {
                otherwise = body;
                break;
            }
            None => open.push((condition, pruned(body))),
        }
    }
    let otherwise = pruned(otherwise);
    while otherwise.is_empty()
        && open.pop_if(|(condition, body)| changes_nothing(condition, body)).is_some()
    {}
    if open.is_empty() {
        otherwise
    } else {
        vec![syntax::statement(StatementKind::If(open, otherwise))]
    }
}

/// Whether an arm is empty, or is `if x == e { next x = e; }`.
fn changes_nothing(condition: &Condition, body: &[Statement]) -> bool {
    match (condition, body) {
        (_, []) => true,
        (
            Condition::Test(test),
            [Statement { kind: StatementKind::Next(place, Assigned::Value(value)), .. }],
        ) => {
            expression_text(test)
                == expression_text(&syntax::binary(place.clone(), Operator::Eq, value.clone()))
        }
        _ => false,
    }
}

pub(super) fn drop_unused_defs(system: &mut System) {
    let mut unused = std::mem::take(&mut system.defs).into_iter().map(Some).collect::<Vec<_>>();
    let positions: rustc_hash::FxHashMap<_, _> =
        unused.iter().flatten().map(|def| def.name.text.clone()).zip(0..).collect();
    let (mut texts, mut used) = (vec![system_text(system)], Vec::new());
    while let Some(text) = texts.pop() {
        for &at in names::words(&text).filter_map(|word| positions.get(word)) {
            if let Some(def) = Option::take(&mut unused[at]) {
                texts.push(expression_text(&def.body));
                used.push((at, def));
            }
        }
    }
    used.sort_by_key(|entry| entry.0);
    system.defs = used.into_iter().map(|entry| entry.1).collect();
}
