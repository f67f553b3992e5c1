//! Short ways to build parts of our tree.

use kbp_model::source::Span;
use kbp_model::tree::{
    Action, Assigned, Block, Docs, Each, Expr, ExprKind, Name, Operator, Phase, PhaseKind,
    Protocol, Statement, StatementKind, Type, TypeKind, Var,
};

pub fn truth(value: bool, span: Span) -> Expr {
    Expr { kind: ExprKind::Bool(value), span }
}

pub fn int(value: i64, span: Span) -> Expr {
    Expr { kind: ExprKind::Int(value), span }
}

/// A use of `name` at `span`.
pub fn at(name: &Name, span: Span) -> Name {
    Name { text: name.text.clone(), span }
}

pub fn named(name: &Name, span: Span) -> Expr {
    Expr { kind: ExprKind::Name(at(name, span)), span }
}

pub fn field(base: Expr, name: &Name, span: Span) -> Expr {
    Expr { kind: ExprKind::Field(Box::new(base), at(name, span)), span }
}

pub fn not(operand: Expr, span: Span) -> Expr {
    let kind = match operand.kind {
        ExprKind::Bool(value) => ExprKind::Bool(!value),
        ExprKind::Not(inner) => inner.kind,
        ExprKind::Chain(left, mut rest)
            if rest.len() == 1
                && let Some(opposite) = opposite(rest[0].0) =>
        {
            rest[0].0 = opposite;
            ExprKind::Chain(left, rest)
        }
        _ => ExprKind::Not(Box::new(operand)),
    };
    Expr { kind, span }
}

fn opposite(comparison: Operator) -> Option<Operator> {
    use Operator::{Eq, Ge, Gt, Le, Lt, Ne};
    let pairs = [(Eq, Ne), (Lt, Ge), (Gt, Le)].into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    pairs.into_iter().find(|pair| pair.0 == comparison).map(|pair| pair.1)
}

/// `left operator right`. It extends a chain of sums or products rather than nest it.
pub fn binary(left: Expr, operator: Operator, right: Expr, span: Span) -> Expr {
    let level = operator.precedence();
    let kind = match left.kind {
        ExprKind::Chain(first, mut rest)
            if level >= Operator::Add.precedence() && rest[0].0.precedence() == level =>
        {
            rest.push((operator, right));
            ExprKind::Chain(first, rest)
        }
        _ => ExprKind::Chain(Box::new(left), vec![(operator, right)]),
    };
    Expr { kind, span }
}

pub fn all(terms: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    connect(Operator::And, terms, span)
}

pub fn any(terms: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    connect(Operator::Or, terms, span)
}

/// One flat chain of `&&` or of `||`, without the constants that change nothing.
pub fn connect(operator: Operator, terms: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    let (neutral, mut flat) = (operator == Operator::And, Vec::new());
    for term in terms {
        match term.kind {
            ExprKind::Bool(value) if value == neutral => {}
            ExprKind::Bool(value) => return truth(value, span),
            ExprKind::Chain(first, rest) if rest[0].0 == operator => {
                flat.push(*first);
                flat.extend(rest.into_iter().map(|link| link.1));
            }
            _ => flat.push(term),
        }
    }
    let mut flat = flat.into_iter();
    match (flat.next(), flat.len()) {
        (None, _) => truth(neutral, span),
        (Some(only), 0) => only,
        (Some(first), _) => {
            let rest = flat.map(|term| (operator, term)).collect();
            Expr { kind: ExprKind::Chain(Box::new(first), rest), span }
        }
    }
}

pub fn each(expr: Expr) -> Each {
    Each { expr, binders: Vec::new() }
}

pub fn range(low: i64, high: i64, span: Span) -> Type {
    let [low, high] = [low, high].map(|bound| Box::new(int(bound, span)));
    Type { kind: TypeKind::Range { low, high, inclusive: true }, span }
}

pub fn var(name: Name, ty: Type) -> Var {
    Var { docs: Docs::new(), name, ty, start: None, hidden: false }
}

pub fn action(name: Name, payload: Vec<Type>) -> Action {
    Action { docs: Docs::new(), name, payload }
}

pub fn protocol(name: Name) -> Protocol {
    let (docs, observes, reads, vars, inits, actions, program) = Default::default();
    Protocol { docs, name, family: None, observes, reads, vars, inits, actions, program }
}

pub fn emit(action: &Name, payload: Vec<Expr>, span: Span) -> Statement {
    Statement { kind: StatementKind::Emit(at(action, span), payload), span }
}

/// A fault if a run gets here: a choice with nothing to choose. `what` says why.
pub fn fault(what: &str, span: Span) -> Statement {
    let (name, nothing) =
        (Name { text: what.into(), span }, Assigned::Any(Some(truth(false, span))));
    Statement { kind: StatementKind::Let(name, Some(range(0, 0, span)), nothing), span }
}

pub fn step(block: Block, span: Span) -> Phase {
    Phase { kind: PhaseKind::Step(block), span }
}

pub fn forever(block: Block, span: Span) -> Phase {
    Phase { kind: PhaseKind::Loop(vec![step(block, span)]), span }
}
