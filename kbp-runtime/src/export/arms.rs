//! Turns each `choose` into an `any` over the positions of its arms, and one over each `for` in it.
//!
//! Unrolling leaves out arms that cannot be taken and numbers the rest afresh, but the caller of an
//! exported agent counts them as they are written.

use kbp_model::tree::{
    Alternative, Assigned, Binder, Block, Condition, Expr, ExprKind, Fold, Name, Operator, Phase,
    PhaseKind, Protocol, Statement, StatementKind, Type, TypeKind,
};

/// No variable of the user's can have this name.
const ARM: &str = "choose arm";

/// Rewrites a protocol, and says whether it has a free choice.
pub(super) fn number(protocol: &mut Protocol) -> bool {
    phases(&mut protocol.program)
}

/// Whether `rewrite` finds a choice in any of them. It is called on all.
fn in_any<T>(all: impl IntoIterator<Item = T>, rewrite: impl FnMut(T) -> bool) -> bool {
    all.into_iter().map(rewrite).fold(false, |found, more| found | more)
}

fn phases(all: &mut [Phase]) -> bool {
    in_any(all, |phase| match &mut phase.kind {
        PhaseKind::Step(body) => block(body),
        PhaseKind::Repeat(_, body)
        | PhaseKind::For(_, body)
        | PhaseKind::Loop(body)
        | PhaseKind::While(_, body) => phases(body),
        PhaseKind::If(arms, otherwise) => {
            in_any(arms, |arm| phases(&mut arm.1)) | phases(otherwise)
        }
        PhaseKind::Match(_, arms) => in_any(arms, |arm| phases(&mut arm.body)),
        PhaseKind::Let(..) | PhaseKind::Break => false,
    })
}

fn block(statements: &mut Block) -> bool {
    in_any(statements, |statement| match &mut statement.kind {
        StatementKind::Assign(_, value)
        | StatementKind::Next(_, value)
        | StatementKind::Let(_, _, value) => matches!(value, Assigned::Any(_)),
        StatementKind::Emit(_, payload) => {
            payload.iter().any(|it| matches!(it.kind, ExprKind::Any))
        }
        StatementKind::Destructure(..) => false,
        StatementKind::For(_, body) => block(body),
        StatementKind::If(arms, otherwise) => {
            in_any(arms, |arm| block(&mut arm.1)) | block(otherwise)
        }
        StatementKind::Match(_, arms) => in_any(arms, |arm| block(&mut arm.body)),
        StatementKind::Choose(arms, otherwise) => {
            let is_free = arms.len() > 1 || arms.iter().any(|arm| !arm.binders.is_empty());
            let found = in_any(&mut *arms, |arm| block(&mut arm.body)) | block(otherwise);
            if is_free {
                statement.kind = numbered(std::mem::take(arms), std::mem::take(otherwise));
            }
            found || is_free
        }
    })
}

fn chain(operator: Operator, operands: impl IntoIterator<Item = Expr>) -> Expr {
    let mut operands = operands.into_iter();
    let first = operands.next().expect("a free `choose` has arms");
    ExprKind::Chain(Box::new(first), operands.map(|operand| (operator, operand)).collect()).into()
}

fn equals(name: &str, value: Expr) -> Expr {
    chain(Operator::Eq, [ExprKind::Name(Name::made(name)).into(), value])
}

fn statements(kinds: [StatementKind; 2]) -> Block {
    kinds.map(|kind| Statement { kind, span: <_>::default() }).into()
}

/// `if a || b { let arm: 0..2 = any where arm == 0 && a || arm == 1 && b; if arm == 0 && a … }`
fn numbered(arms: Vec<Alternative>, otherwise: Block) -> StatementKind {
    let int = |value: usize| Expr::from(ExprKind::Int(value as i64));
    let guards: Vec<_> = arms.iter().map(|arm| exists(&arm.binders, arm.guard.clone())).collect();
    let mut bodies = arms.into_iter().map(|arm| picked(&arm.binders, &arm.guard, arm.body));
    if let ([guard], 1) = (&guards[..], bodies.len()) {
        let arm = (Condition::Test(guard.clone()), bodies.next().unwrap_or_default());
        return StatementKind::If(vec![arm], otherwise);
    }
    let taken = guards.iter().enumerate();
    let taken: Vec<_> = taken
        .map(|(at, guard)| chain(Operator::And, [equals(ARM, int(at)), guard.clone()]))
        .collect();
    let (low, high) = (Box::new(int(0)), Box::new(int(guards.len())));
    let ty = Type { kind: TypeKind::Range { low, high, inclusive: false }, span: <_>::default() };
    let any = Assigned::Any(Some(chain(Operator::Or, taken.clone())));
    let body = statements([
        StatementKind::Let(Name::made(ARM), Some(ty), any),
        StatementKind::If(taken.into_iter().map(Condition::Test).zip(bodies).collect(), Vec::new()),
    ]);
    StatementKind::If(vec![(Condition::Test(chain(Operator::Or, guards)), body)], otherwise)
}

fn exists(binders: &[Binder], guard: Expr) -> Expr {
    binders.iter().rev().fold(guard, |body, binder| {
        ExprKind::Fold(Fold::Exists, binder.clone().into(), body.into()).into()
    })
}

/// `let pick: R = any where exists(j in R, pick == j && …); choose { for j in R { pick == j => … } }`
///
/// That `choose` keeps `j` static. It has just one way to go, so the caller is not asked.
fn picked(binders: &[Binder], guard: &Expr, body: Block) -> Block {
    let Some((binder, inner)) = binders.split_first() else { return body };
    let (pick, binders) = (format!("choose {}", binder.name.text), vec![binder.clone()]);
    let is_picked = equals(&pick, ExprKind::Name(binder.name.clone()).into());
    let is_open = chain(Operator::And, [is_picked.clone(), exists(inner, guard.clone())]);
    let any = Assigned::Any(Some(exists(&binders, is_open)));
    let arm = Alternative { binders, guard: is_picked, body: picked(inner, guard, body) };
    statements([
        StatementKind::Let(Name::made(pick), Some(binder.domain.clone()), any),
        StatementKind::Choose(vec![arm], Vec::new()),
    ])
}
