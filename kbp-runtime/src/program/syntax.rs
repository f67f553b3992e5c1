//! Makes and visits pieces of syntax.

use kbp_model::layout::{Interval, Sort};
use kbp_model::source::Span;
use kbp_model::tree::{
    Assigned, Block, Expr, ExprKind, Matching, Method, Name, Operator, Phase, PhaseKind, Statement,
    StatementKind, Type, TypeKind,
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

/// The tag of an enum with fields is read as an integer.
fn is_tag(sort: &Sort) -> bool {
    matches!(sort, Sort::Enum(of) if !of.is_plain())
}

pub(super) fn value(sort: &Sort, value: i64) -> Expr {
    if is_tag(sort) { int(value) } else { sort.literal(value) }
}

/// Whether a scalar has a value.
pub(super) fn is(subject: Expr, sort: &Sort, wanted: i64) -> Expr {
    match (subject.kind, sort) {
        (kind, Sort::Bool) if wanted == 0 => not(kind.into()),
        (kind, Sort::Bool) => kind.into(),
        (ExprKind::Match(subject, mut arms), _) if is_tag(sort) => {
            let pattern = arms.swap_remove(wanted as usize).pattern;
            ExprKind::Matches(Matching { subject: *subject, pattern, guard: None }.into()).into()
        }
        (kind, _) => binary(kind.into(), Operator::Eq, value(sort, wanted)),
    }
}

/// A copy that stands in no source text.
pub(super) fn anew(expr: &Expr) -> Expr {
    fn clear(expr: &mut Expr) {
        expr.span = Span::default();
        walk::children_mut(expr, &mut clear);
    }
    let mut copy = expr.clone();
    clear(&mut copy);
    copy
}

/// Puts `new` for a name that no local hides.
pub(super) fn substitute(expr: &mut Expr, name: &str, new: &Expr) {
    match &expr.kind {
        ExprKind::Name(found) if found.text == name => expr.kind = new.kind.clone(),
        _ => walk::children_mut(expr, &mut |child| substitute(child, name, new)),
    }
}

pub(super) fn binary(left: Expr, operator: Operator, right: Expr) -> Expr {
    ExprKind::Chain(Box::new(left), vec![(operator, right)]).into()
}

/// The same, as one flat chain where `left` is a chain of that precedence.
pub(super) fn chained(left: Expr, operator: Operator, right: Expr) -> Expr {
    match left.kind {
        ExprKind::Chain(first, mut rest) if rest[0].0.precedence() == operator.precedence() => {
            rest.push((operator, right));
            ExprKind::Chain(first, rest).into()
        }
        _ => binary(left, operator, right),
    }
}

pub(super) fn sum(left: Expr, right: Expr) -> Expr {
    match right.kind {
        ExprKind::Int(offset) => plus(left, offset),
        _ => chained(left, Operator::Add, right),
    }
}

/// A term and an offset, which joins one that the term ends in.
pub(super) fn plus(mut term: Expr, offset: i64) -> Expr {
    if let ExprKind::Int(value) = term.kind
        && let Some(total) = value.checked_add(offset)
    {
        return int(total);
    }
    if let ExprKind::Chain(first, rest) = &mut term.kind
        && let Some(&(
            operator @ (Operator::Add | Operator::Sub),
            Expr { kind: ExprKind::Int(own), .. },
        )) = rest.last()
        && let Some(total) = if operator == Operator::Add {
            offset.checked_add(own)
        } else {
            offset.checked_sub(own)
        }
    {
        rest.pop();
        return plus(if rest.is_empty() { Expr::clone(first) } else { term }, total);
    }
    match offset {
        0 => term,
        _ if offset < 0 && offset > i64::MIN => chained(term, Operator::Sub, int(-offset)),
        _ => chained(term, Operator::Add, int(offset)),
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
        ExprKind::Method(Method::IsSome, of, None) => {
            ExprKind::Method(Method::IsNone, of, None).into()
        }
        ExprKind::Method(Method::IsNone, of, None) => {
            ExprKind::Method(Method::IsSome, of, None).into()
        }
        ExprKind::Chain(left, mut rest)
            if rest.len() == 1 && opposites.iter().any(|pair| pair.0 == rest[0].0) =>
        {
            rest[0].0 = opposites.iter().find(|pair| pair.0 == rest[0].0).map_or(Eq, |pair| pair.1);
            ExprKind::Chain(left, rest).into()
        }
        kind => ExprKind::Not(Box::new(Expr { kind, ..operand })).into(),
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
            kind => flat.push(Expr { kind, ..term }),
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

/// `if test { then } else { otherwise }`, with operators where a branch is constant.
pub(super) fn choice(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    match (&then.kind, &otherwise.kind) {
        (ExprKind::Bool(true), _) => junction(false, [test, otherwise]),
        (ExprKind::Bool(false), _) => junction(true, [not(test), otherwise]),
        (_, ExprKind::Bool(true)) => junction(false, [not(test), then]),
        (_, ExprKind::Bool(false)) => junction(true, [test, then]),
        _ => match otherwise.kind {
            ExprKind::If(mut arms, last) => {
                arms.insert(0, (test, then));
                ExprKind::If(arms, last).into()
            }
            _ => ExprKind::If(vec![(test, then)], Box::new(otherwise)).into(),
        },
    }
}

/// Some values in order, as intervals.
pub(super) fn runs(values: &[i64]) -> Vec<Interval> {
    let runs = values.chunk_by(|a, b| b.abs_diff(*a) <= 1);
    runs.map(|run| Interval { low: run[0], high: run[run.len() - 1] }).collect()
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
        _ if low == high => is(subject.clone(), sort, low),
        Sort::Enum(_) => {
            junction(false, (low..=high).map(|variant| is(subject.clone(), sort, variant)))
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
            not(is(subject.clone(), sort, below.high + 1))
        }
        _ => junction(false, each),
    }
}

pub(super) fn made_type(kind: TypeKind) -> Type {
    Type { kind, span: Span::default() }
}

pub(super) fn range(low: Expr, high: Expr, inclusive: bool) -> Type {
    made_type(TypeKind::Range { low: Box::new(low), high: Box::new(high), inclusive })
}

/// The type of a scalar, whose bounds count only if it is read as an integer.
pub(super) fn type_of(sort: &Sort, low: Expr, high: Expr) -> Type {
    match sort {
        Sort::Bool => made_type(TypeKind::Bool),
        Sort::Enum(of) if of.is_plain() => made_type(TypeKind::Named(Name::made(&of.name.text))),
        _ => range(low, high, true),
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

/// The lists of phases directly inside a phase.
pub(super) fn bodies(phase: &mut PhaseKind) -> Vec<&mut Vec<Phase>> {
    match phase {
        PhaseKind::Step(_) | PhaseKind::Let(..) | PhaseKind::Break => Vec::new(),
        PhaseKind::Repeat(_, body)
        | PhaseKind::For(_, body)
        | PhaseKind::Loop(body)
        | PhaseKind::While(_, body) => vec![body],
        PhaseKind::If(arms, last) => arms.iter_mut().map(|arm| &mut arm.1).chain([last]).collect(),
        PhaseKind::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.body).collect(),
    }
}

/// The blocks directly inside a statement.
pub(super) fn blocks(statement: &mut StatementKind) -> Vec<&mut Block> {
    match statement {
        StatementKind::Assign(..)
        | StatementKind::Next(..)
        | StatementKind::Emit(..)
        | StatementKind::Let(..)
        | StatementKind::Destructure(..) => Vec::new(),
        StatementKind::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.body).collect(),
        StatementKind::If(arms, last) => {
            arms.iter_mut().map(|arm| &mut arm.1).chain([last]).collect()
        }
        StatementKind::For(_, body) => vec![body],
        StatementKind::Choose(arms, last) => {
            arms.iter_mut().map(|arm| &mut arm.body).chain([last]).collect()
        }
    }
}

/// Visits the body of each step of a program.
pub(super) fn steps(phases: &mut [Phase], visit: &mut dyn FnMut(&mut Block)) {
    for phase in phases {
        match &mut phase.kind {
            PhaseKind::Step(block) => visit(block),
            kind => bodies(kind).into_iter().for_each(|body| steps(body, visit)),
        }
    }
}

/// Visits each statement of a program, at any depth.
pub(super) fn statements(phases: &mut [Phase], visit: &mut dyn FnMut(&mut Statement)) {
    fn within(block: &mut Block, visit: &mut dyn FnMut(&mut Statement)) {
        for statement in block {
            visit(statement);
            blocks(&mut statement.kind).into_iter().for_each(|inner| within(inner, visit));
        }
    }
    steps(phases, &mut |block| within(block, visit));
}
