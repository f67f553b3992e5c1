//! Turns each `choose` into an `any` over the positions of its arms.
//!
//! Unrolling leaves out arms that cannot be taken and numbers the rest afresh, but the caller of an
//! exported agent counts them as they are written.

use kbp_model::tree::{
    Assigned, Block, Condition, Expr, ExprKind, Name, Operator, Phase, PhaseKind, Protocol,
    Statement, StatementKind, Type, TypeKind,
};

/// No variable of the user's can have this name.
const ARM: &str = "choose arm";

/// Rewrites a protocol, and says whether it has a free choice.
pub(super) fn number(protocol: &mut Protocol) -> bool {
    phases(&mut protocol.program)
}

fn phases(all: &mut [Phase]) -> bool {
    all.iter_mut().fold(false, |found, phase| {
        found
            | match &mut phase.kind {
                PhaseKind::Step(body) => block(body),
                PhaseKind::Repeat(_, body) | PhaseKind::For(_, body) | PhaseKind::Loop(body) => {
                    phases(body)
                }
                PhaseKind::Let(..) => false,
                _ => unimplemented!("exporting a program that branches"),
            }
    })
}

fn block(statements: &mut Block) -> bool {
    statements.iter_mut().fold(false, |found, each| found | statement(each))
}

fn branches<T>(arms: &mut [(T, Block)], otherwise: &mut Block) -> bool {
    arms.iter_mut().fold(block(otherwise), |found, arm| found | block(&mut arm.1))
}

fn statement(statement: &mut Statement) -> bool {
    match &mut statement.kind {
        StatementKind::Assign(_, value)
        | StatementKind::Next(_, value)
        | StatementKind::Let(_, _, value) => matches!(value, Assigned::Any(_)),
        StatementKind::Emit(..) | StatementKind::Destructure(..) => false,
        StatementKind::Match(_, arms) => {
            arms.iter_mut().fold(false, |found, arm| found | block(&mut arm.body))
        }
        StatementKind::For(_, body) => block(body),
        StatementKind::If(arms, otherwise) => branches(arms, otherwise),
        StatementKind::Choose(arms, otherwise) => {
            let found =
                arms.iter_mut().fold(block(otherwise), |found, arm| found | block(&mut arm.body));
            let is_free = arms.len() > 1;
            if is_free {
                let arms = arms.drain(..).map(|arm| (arm.guard, arm.body)).collect();
                statement.kind = numbered(arms, std::mem::take(otherwise));
            }
            found || is_free
        }
    }
}

fn chain(operator: Operator, operands: impl IntoIterator<Item = Expr>) -> Expr {
    let mut operands = operands.into_iter();
    let first = operands.next().expect("a free `choose` has arms");
    ExprKind::Chain(Box::new(first), operands.map(|operand| (operator, operand)).collect()).into()
}

/// `if a || b { let arm: 0..2 = any where arm == 0 && a || arm == 1 && b; if arm == 0 && a … }`
fn numbered(arms: Vec<(Expr, Block)>, otherwise: Block) -> StatementKind {
    let int = |value: usize| Expr::from(ExprKind::Int(value as i64));
    let (guards, bodies): (Vec<_>, Vec<_>) = arms.into_iter().unzip();
    let taken = guards.iter().enumerate().map(|(at, guard)| {
        let is_picked = chain(Operator::Eq, [ExprKind::Name(Name::made(ARM)).into(), int(at)]);
        chain(Operator::And, [is_picked, guard.clone()])
    });
    let taken: Vec<_> = taken.collect();
    let (low, high) = (Box::new(int(0)), Box::new(int(guards.len())));
    let ty = Type { kind: TypeKind::Range { low, high, inclusive: false }, span: <_>::default() };
    let any = Assigned::Any(Some(chain(Operator::Or, taken.clone())));
    let body = [
        StatementKind::Let(Name::made(ARM), Some(ty), any),
        StatementKind::If(taken.into_iter().map(Condition::Test).zip(bodies).collect(), Vec::new()),
    ];
    let body = body.map(|kind| Statement { kind, span: <_>::default() }).into();
    StatementKind::If(vec![(Condition::Test(chain(Operator::Or, guards)), body)], otherwise)
}
