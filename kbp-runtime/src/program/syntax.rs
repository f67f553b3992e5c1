//! Makes and visits pieces of syntax.

use kbp_model::layout::{Interval, Sort};
use kbp_model::source::Span;
use kbp_model::tree::{
    Assigned, Block, Expr, ExprKind, Name, Operator, Phase, PhaseKind, Statement, StatementKind,
    Type, TypeKind,
};
use kbp_model::walk;

pub(super) fn int(value: i64) -> Expr {
    ExprKind::Int(value).into()
}

pub(super) fn boolean(value: bool) -> Expr {
    ExprKind::Bool(value).into()
}

pub(super) fn name(text: &str) -> Expr {
    ExprKind::Name(Name::made(text)).into()
}

pub(super) fn value(sort: &Sort, value: i64) -> Expr {
    sort.literal(value)
}

pub(super) fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    ExprKind::Chain(Box::new(left), vec![(operator, right)]).into()
}

pub(super) fn plus(term: Expr, offset: i64) -> Expr {
    match offset {
        0 => term,
        _ if offset < 0 && offset > i64::MIN => binary(term, Operator::Sub, int(-offset)),
        _ => binary(term, Operator::Add, int(offset)),
    }
}

pub(super) fn index(array: Expr, at: Expr) -> Expr {
    ExprKind::Index(Box::new(array), Box::new(at)).into()
}

pub(super) fn not(operand: Expr) -> Expr {
    use Operator::{Eq, Ge, Gt, Le, Lt, Ne};
    let opposites = [(Eq, Ne), (Ne, Eq), (Lt, Ge), (Ge, Lt), (Gt, Le), (Le, Gt)];
    match operand.kind {
        ExprKind::Bool(value) => boolean(!value),
        ExprKind::Not(inner) => *inner,
        ExprKind::Chain(left, mut rest)
            if rest.len() == 1 && opposites.iter().any(|pair| pair.0 == rest[0].0) =>
        {
            rest[0].0 = opposites.iter().find(|pair| pair.0 == rest[0].0).map_or(Eq, |pair| pair.1);
            ExprKind::Chain(left, rest).into()
        }
        kind => ExprKind::Not(Box::new(kind.into())).into(),
    }
}

/// The conjunction or else the disjunction of some terms, as one flat chain with no constants.
pub(super) fn junction(is_conjunction: bool, terms: impl IntoIterator<Item = Expr>) -> Expr {
    let operator = if is_conjunction { Operator::And } else { Operator::Or };
    let mut flat = Vec::new();
    for term in terms {
        match term.kind {
            ExprKind::Bool(value) if value == is_conjunction => {}
            ExprKind::Bool(value) => return boolean(value),
            ExprKind::Chain(first, rest) if rest.iter().all(|link| link.0 == operator) => {
                flat.extend([*first].into_iter().chain(rest.into_iter().map(|link| link.1)));
            }
            kind => flat.push(kind.into()),
        }
    }
    let mut terms = flat.into_iter();
    match (terms.next(), terms.len()) {
        (None, _) => boolean(is_conjunction),
        (Some(only), 0) => only,
        (Some(first), _) => {
            ExprKind::Chain(Box::new(first), terms.map(|term| (operator, term)).collect()).into()
        }
    }
}

/// Whether `subject`, which lies in `all`, lies in one of some intervals.
pub(super) fn among(subject: &Expr, sort: &Sort, intervals: &[Interval], all: Interval) -> Expr {
    let compare = |operator, bound| binary(subject.clone(), operator, value(sort, bound));
    let each = intervals.iter().map(|&Interval { low, high }| match sort {
        _ if (low, high) == (all.low, all.high) => boolean(true),
        Sort::Bool => {
            if low == 0 {
                not(subject.clone())
            } else {
                subject.clone()
            }
        }
        _ if low == high => compare(Operator::Eq, low),
        Sort::Enum(_) => {
            junction(false, (low..=high).map(|variant| compare(Operator::Eq, variant)))
        }
        _ if low == all.low => compare(Operator::Le, high),
        _ if high == all.high => compare(Operator::Ge, low),
        _ => junction(
            true,
            [binary(int(low), Operator::Le, subject.clone()), compare(Operator::Le, high)],
        ),
    });
    match intervals {
        [below, above]
            if (below.low, above.high) == (all.low, all.high)
                && above.low.abs_diff(below.high) == 2 =>
        {
            compare(Operator::Ne, below.high + 1)
        }
        _ => junction(false, each),
    }
}

pub(super) fn range(low: Expr, high: Expr, inclusive: bool) -> Type {
    Type {
        kind: TypeKind::Range { low: Box::new(low), high: Box::new(high), inclusive },
        span: Span::default(),
    }
}

pub(super) fn statement(kind: StatementKind) -> Statement {
    Statement { kind, span: Span::default() }
}

pub(super) fn abbreviation(name: &str, body: Expr) -> Statement {
    statement(StatementKind::Let(Name::made(name), None, Assigned::Value(body)))
}

pub(super) fn phase(kind: PhaseKind) -> Phase {
    Phase { kind, span: Span::default() }
}

/// Visits the outermost expressions of some statements, in the order of the text.
pub(super) fn in_block(block: &mut [Statement], visit: &mut dyn FnMut(&mut Expr)) {
    walk::in_block_mut(block, visit);
}

/// Whether a name stands in some statements.
pub(super) fn mentions(block: &mut [Statement], name: &str) -> bool {
    let mut found = false;
    in_block(block, &mut |expr| found = found || walk::mentions(expr, name));
    found
}

/// The steps of a program, each with its span.
pub(super) fn steps(phases: &[Phase]) -> Vec<(Span, &Block)> {
    let each = phases.iter().flat_map(|phase| match &phase.kind {
        PhaseKind::Step(block) => vec![(phase.span, block)],
        _ => walk::bodies(phase).into_iter().flat_map(steps).collect(),
    });
    each.collect()
}

pub(super) fn is_knowledge(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Knows(..) | ExprKind::Group(..))
}

/// Visits the outermost knowledge operators of an expression.
pub(super) fn sites(expr: &mut Expr, visit: &mut dyn FnMut(&mut Expr)) {
    if is_knowledge(expr) {
        visit(expr)
    } else {
        walk::children_mut(expr, &mut |child| sites(child, visit))
    }
}
