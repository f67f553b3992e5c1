//! Tidies a program whose tests have become conditions, often constant ones.
//!
//! No run reaches a fault, so an operand that cannot change the result may go.

use kbp_model::print::{expression_text, protocol_text, system_text};
use kbp_model::tree::{
    Assigned, Block, Condition, Constructor, Expr, ExprKind, Fold, Matching, Operator, Parts,
    PatternKind, Phase, PhaseKind, Protocol, StatementKind, System,
};
use kbp_model::walk;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{names, syntax};

type Used = FxHashSet<String>;

pub(super) fn protocol(protocol: &mut Protocol) {
    walk::in_phases_mut(&mut protocol.program, &mut expr);
    phases(&mut protocol.program, &mut Used::default());
}

fn constant(expr: &Expr) -> Option<bool> {
    if let ExprKind::Bool(value) = expr.kind { Some(value) } else { None }
}

fn expr(whole: &mut Expr) {
    walk::children_mut(whole, &mut expr);
    let span = whole.span;
    let kept = |kind| Expr { kind, span };
    *whole = match std::mem::replace(&mut whole.kind, ExprKind::Time) {
        ExprKind::Not(operand) => Expr { span, ..syntax::not(*operand) },
        ExprKind::Chain(first, rest)
            if rest.iter().all(|link| matches!(link.0, Operator::And | Operator::Or)) =>
        {
            let is_conjunction = rest.iter().all(|link| link.0 == Operator::And);
            let terms = [*first].into_iter().chain(rest.into_iter().map(|link| link.1));
            Expr { span, ..syntax::junction(is_conjunction, terms) }
        }
        ExprKind::If(mut arms, mut otherwise) => {
            arms.retain(|arm| constant(&arm.0) != Some(false));
            if let Some(certain) = arms.iter().position(|arm| constant(&arm.0).is_some()) {
                *otherwise = arms.split_off(certain).swap_remove(0).1;
            }
            match &arms[..] {
                [] => *otherwise,
                [(_, then)] if constant(then).or(constant(&otherwise)).is_some() => {
                    let (test, then) = arms.swap_remove(0);
                    Expr { span, ..syntax::choice(test, then, *otherwise) }
                }
                _ => kept(ExprKind::If(arms, otherwise)),
            }
        }
        ExprKind::Fold(Fold::Extreme(_), binder, body)
            if !walk::mentions(&body, &binder.name.text) && binder.filter.is_none() =>
        {
            *body
        }
        ExprKind::Fold(Fold::Exists, _, body) if constant(&body) == Some(false) => *body,
        ExprKind::Fold(Fold::Forall, _, body) if constant(&body) == Some(true) => *body,
        kind => kept(kind),
    };
}

fn note(used: &mut Used, expr: &Expr) {
    walk::any(expr, &mut |part| {
        if let ExprKind::Name(name) = &part.kind {
            used.insert(name.text.clone());
        }
        false
    });
}

/// Goes backwards, so that it knows which abbreviations are still used.
fn phases(all: &mut Vec<Phase>, used: &mut Used) {
    for at in (0..all.len()).rev() {
        match &mut all[at].kind {
            PhaseKind::Let(name, _) if !used.contains(&name.text) => {
                all.remove(at);
                continue;
            }
            PhaseKind::Step(steps) => *steps = block(std::mem::take(steps)),
            kind => {
                syntax::bodies(kind).into_iter().for_each(|body| phases(body, &mut Used::default()))
            }
        }
        walk::in_phases(&all[at..=at], &mut |expr| note(used, expr));
    }
}

fn block(statements: Block) -> Block {
    let (mut kept, mut used) = (Block::new(), Used::default());
    for mut statement in statements.into_iter().rev() {
        for body in syntax::blocks(&mut statement.kind) {
            *body = block(std::mem::take(body));
        }
        let replacement = match &mut statement.kind {
            StatementKind::Let(name, _, Assigned::Value(_)) if !used.contains(&name.text) => {
                Some(Block::new())
            }
            StatementKind::For(_, body) if body.is_empty() => Some(Block::new()),
            StatementKind::Match(_, arms) if arms.iter().all(|arm| arm.body.is_empty()) => {
                Some(Block::new())
            }
            StatementKind::If(arms, otherwise) => branching(arms, otherwise),
            StatementKind::Choose(arms, otherwise) => {
                arms.retain(|arm| constant(&arm.guard) != Some(false));
                match &mut arms[..] {
                    [] => Some(std::mem::take(otherwise)),
                    [only] if only.binders.is_empty() => {
                        let arm =
                            (Condition::Test(only.guard.clone()), std::mem::take(&mut only.body));
                        let (mut arms, mut otherwise) = (vec![arm], std::mem::take(otherwise));
                        let replacement = branching(&mut arms, &mut otherwise);
                        statement.kind = StatementKind::If(arms, otherwise);
                        replacement
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        let replacement = replacement.unwrap_or_else(|| vec![statement]);
        walk::in_block(&replacement, &mut |expr| note(&mut used, expr));
        kept.extend(replacement.into_iter().rev());
    }
    kept.reverse();
    kept
}

/// Tidies an `if`, and gives what takes its place if no test is left. No local hides another, so
/// an arm that is certain can do without its braces.
fn branching(arms: &mut Vec<(Condition, Block)>, otherwise: &mut Block) -> Option<Block> {
    arms.iter_mut().for_each(unwrap_some);
    let value = |arm: &(Condition, Block)| {
        if let Condition::Test(test) = &arm.0 { constant(test) } else { None }
    };
    arms.retain(|arm| value(arm) != Some(false));
    if let Some(certain) = arms.iter().position(|arm| value(arm).is_some()) {
        *otherwise = arms.split_off(certain).swap_remove(0).1;
    }
    while otherwise.is_empty() && arms.pop_if(|arm| arm.1.is_empty()).is_some() {}
    if let [(Condition::Test(test), then)] = &mut arms[..]
        && then.is_empty()
    {
        *test = Expr { span: test.span, ..syntax::not(test.clone()) };
        std::mem::swap(then, otherwise);
    }
    arms.is_empty().then(|| std::mem::take(otherwise))
}

/// `if let Some(v) = if c { Some(e) } else { None } {` is `if c { let v = e;`.
fn unwrap_some((condition, body): &mut (Condition, Block)) {
    let Condition::Let(matching) = condition else { return };
    let Matching { subject, pattern, guard: None } = &**matching else { return };
    let PatternKind::Construct(Constructor::Some, Parts::Positional(inner)) = &pattern.kind else {
        return;
    };
    let is_none = |expr: &Expr| matches!(expr.kind, ExprKind::Construct(Constructor::None, _));
    let (test, some) = match &subject.kind {
        ExprKind::If(arms, otherwise) if arms.len() == 1 && is_none(otherwise) => arms[0].clone(),
        _ if is_none(subject) => return *condition = Condition::Test(syntax::boolean(false)),
        _ => (syntax::boolean(true), subject.clone()),
    };
    let ExprKind::Construct(Constructor::Some, Parts::Positional(mut value)) = some.kind else {
        return;
    };
    match &inner[0].kind {
        PatternKind::Binding(name, None) => {
            body.insert(0, syntax::abbreviation(&name.text, value.swap_remove(0)))
        }
        PatternKind::Wild => {}
        _ => return,
    }
    (*condition, *body) = (Condition::Test(test), block(std::mem::take(body)));
}

/// Drops the defs and the memory that nothing uses, and names that were only lent.
pub(super) fn finish(system: &mut System, written: &System) {
    for (protocol, written) in system.protocols.iter_mut().zip(&written.protocols) {
        let mut used = Used::default();
        walk::in_phases(&protocol.program, &mut |expr| note(&mut used, expr));
        let memory = protocol.vars.split_off(written.vars.len());
        protocol.vars.extend(memory.into_iter().filter(|var| used.contains(&var.name.text)));
        let text = protocol_text(protocol);
        if let Some((family, written)) = protocol.family.as_mut().zip(written.family.as_ref())
            && names::words(&text).filter(|&word| word == family.name.text).count() == 1
        {
            family.name.clone_from(&written.name);
        }
    }
    let mut unused = std::mem::take(&mut system.defs).into_iter().map(Some).collect::<Vec<_>>();
    let positions: FxHashMap<_, _> =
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
