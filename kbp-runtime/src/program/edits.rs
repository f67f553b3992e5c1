//! The ways to make a program shorter, whether or not they keep what it does.

use kbp_model::source::Span;
use kbp_model::tree::{
    Arm, Assigned, Block, Condition, Expr, ExprKind, Fold, Operator, Phase, PhaseKind, Protocol,
    Statement, StatementKind,
};
use kbp_model::walk;

use super::{Pruning, syntax};

/// What an edit has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edit {
    InAStep,
    /// This may make the longest path through the program shorter.
    BetweenSteps,
}

/// Makes the edit that has so many before it, the large ones first; unless there are no more.
pub(super) fn make(protocol: &mut Protocol, number: usize, pruning: Pruning) -> Option<Edit> {
    let mut editor = Editor { left: Some(number), pruning, is_between_steps: false };
    let branches = walk::branches(&protocol.program);
    editor.phases(&mut protocol.program, branches);
    let edit = if editor.is_between_steps { Edit::BetweenSteps } else { Edit::InAStep };
    editor.left.is_none().then_some(edit)
}

struct Editor {
    /// How many edits are still to be passed over; none once one is made.
    left: Option<usize>,
    pruning: Pruning,
    is_between_steps: bool,
}

fn span_of(condition: &Condition) -> Span {
    match condition {
        Condition::Test(test) => test.span,
        Condition::Let(matching) => matching.pattern.span,
    }
}

impl Editor {
    /// Whether to make the edit at hand, which takes out what was written at `span`.
    fn takes(&mut self, span: Span) -> bool {
        let is_allowed = self.pruning == Pruning::Everything || span == Span::default();
        let Some(left) = self.left.filter(|_| is_allowed) else { return false };
        self.left = left.checked_sub(1);
        left == 0
    }

    /// Takes one item out of a list that keeps at least `least`.
    fn drops<T>(&mut self, items: &mut Vec<T>, least: usize, span: impl Fn(&T) -> Span) -> bool {
        let count = if items.len() > least { items.len() } else { 0 };
        (0..count)
            .rev()
            .find(|&at| self.takes(span(&items[at])))
            .map(|at| items.remove(at))
            .is_some()
    }

    /// Takes out an arm of an `if`, or makes it the `else`.
    fn branches<C, T>(
        &mut self,
        arms: &mut Vec<(C, T)>,
        otherwise: &mut T,
        span: impl Fn(&C) -> Span,
    ) -> bool {
        self.drops(arms, 0, |arm| span(&arm.0))
            || (0..arms.len())
                .find(|&at| self.takes(span(&arms[at].0)))
                .map(|at| *otherwise = arms.split_off(at).swap_remove(0).1)
                .is_some()
    }

    fn arms<T>(&mut self, arms: &mut Vec<Arm<T>>, mut body: impl FnMut(&mut Self, &mut T)) {
        self.drops(arms, 1, |arm| arm.pattern.span);
        for arm in arms {
            self.optional(&mut arm.guard);
            body(self, &mut arm.body);
        }
    }

    /// A test that may be left out altogether.
    fn optional(&mut self, test: &mut Option<Expr>) {
        test.take_if(|test| self.takes(test.span));
        test.iter_mut().for_each(|test| self.terms(test));
    }

    fn condition(&mut self, condition: &mut Condition) {
        match condition {
            Condition::Test(test) => self.terms(test),
            Condition::Let(matching) => {
                self.terms(&mut matching.subject);
                self.optional(&mut matching.guard);
            }
        }
    }

    /// In a program that does not branch, every step takes its tick and must stay.
    fn phases(&mut self, phases: &mut Vec<Phase>, branches: bool) {
        let was_open = self.left.is_some();
        if branches && self.pruning == Pruning::Everything {
            self.drops(phases, 0, |phase| phase.span);
        }
        for at in 0..phases.len() {
            let PhaseKind::If(arms, otherwise) = &mut phases[at].kind else { continue };
            if self.pruning == Pruning::Everything && self.branches(arms, otherwise, span_of) {
                if arms.is_empty() {
                    let body = std::mem::take(otherwise);
                    phases.splice(at..=at, body);
                }
                break;
            }
        }
        self.is_between_steps |= was_open && self.left.is_none();
        for phase in phases {
            match &mut phase.kind {
                PhaseKind::Break => {}
                PhaseKind::Step(block) => self.block(block),
                PhaseKind::Let(_, body) => self.expr(body),
                PhaseKind::Repeat(_, body) | PhaseKind::For(_, body) | PhaseKind::Loop(body) => {
                    self.phases(body, branches);
                }
                PhaseKind::While(condition, body) => {
                    self.condition(condition);
                    self.phases(body, branches);
                }
                PhaseKind::If(arms, otherwise) => {
                    for (condition, body) in arms {
                        self.condition(condition);
                        self.phases(body, branches);
                    }
                    self.phases(otherwise, branches);
                }
                PhaseKind::Match(subject, arms) => {
                    self.terms(subject);
                    self.arms(arms, |this, body| this.phases(body, branches));
                }
            }
        }
    }

    fn block(&mut self, block: &mut Block) {
        let is_abbreviation =
            |it: &Statement| matches!(it.kind, StatementKind::Let(_, _, Assigned::Value(_)));
        for at in 0..block.len() {
            if !is_abbreviation(&block[at]) && self.takes(block[at].span) {
                block.remove(at);
                return;
            }
            if let StatementKind::Let(name, None, Assigned::Value(body)) = &block[at].kind
                && matches!(body.kind, ExprKind::Name(_) | ExprKind::Bool(_) | ExprKind::Int(_))
                && self.takes(body.span)
            {
                let (name, body) = (name.text.clone(), body.clone());
                block.remove(at);
                return walk::in_block_mut(&mut block[at..], &mut |it| {
                    syntax::substitute(it, &name, &body)
                });
            }
        }
        for statement in block {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &mut Statement) {
        match &mut statement.kind {
            StatementKind::Assign(_, value)
            | StatementKind::Next(_, value)
            | StatementKind::Let(_, _, value) => match value {
                Assigned::Value(value) => self.expr(value),
                Assigned::Any(condition) => self.optional(condition),
            },
            StatementKind::Emit(_, payload) => payload.iter_mut().for_each(|it| self.expr(it)),
            StatementKind::Destructure(_, value) => self.expr(value),
            StatementKind::Match(subject, arms) => {
                self.terms(subject);
                self.arms(arms, Self::block);
            }
            StatementKind::If(arms, otherwise) => {
                self.branches(arms, otherwise, span_of);
                for (condition, body) in arms {
                    self.condition(condition);
                    self.block(body);
                }
                self.block(otherwise);
            }
            StatementKind::For(binder, body) => {
                self.optional(&mut binder.filter);
                self.block(body);
            }
            StatementKind::Choose(arms, otherwise) => {
                // An exported agent is told by their numbers which arm to take.
                if self.pruning == Pruning::Everything {
                    self.drops(arms, 0, |arm| arm.guard.span);
                }
                for arm in arms {
                    arm.binders.iter_mut().for_each(|binder| self.optional(&mut binder.filter));
                    if !matches!(arm.guard.kind, ExprKind::Bool(_)) && self.takes(arm.guard.span) {
                        arm.guard = syntax::boolean(true);
                    }
                    self.terms(&mut arm.guard);
                    self.block(&mut arm.body);
                }
                self.block(otherwise);
            }
        }
    }

    /// Makes a constant of an expression, or takes a term out of it.
    fn expr(&mut self, expr: &mut Expr) {
        let is_test = match &expr.kind {
            ExprKind::Chain(_, rest) => {
                rest.iter().all(|link| link.0.precedence() <= Operator::Xor.precedence())
            }
            kind => matches!(
                kind,
                ExprKind::Not(_)
                    | ExprKind::Matches(_)
                    | ExprKind::Fold(Fold::Forall | Fold::Exists, ..)
            ),
        };
        match [false, true].into_iter().find(|_| is_test && self.takes(expr.span)) {
            Some(value) => *expr = syntax::boolean(value),
            None => self.terms(expr),
        }
    }

    fn terms(&mut self, expr: &mut Expr) {
        if self.left.is_none() {
            return;
        }
        match &mut expr.kind {
            ExprKind::Chain(first, rest) if rest.iter().all(|link| is_dispensable(link.0)) => {
                if rest[0].0 != Operator::Sub && self.takes(first.span) {
                    **first = rest.remove(0).1;
                } else if !self.drops(rest, 0, |link| link.1.span) {
                    // A term of `&&` or `||` that is made a constant is as good as taken out.
                    let is_junction = matches!(rest[0].0, Operator::And | Operator::Or);
                    let inner = if is_junction { Self::terms } else { Self::expr };
                    return walk::children_mut(expr, &mut |term| inner(self, term));
                }
                if rest.is_empty() {
                    *expr = Expr::clone(first);
                }
            }
            ExprKind::Not(operand) => self.terms(operand),
            ExprKind::If(arms, otherwise) => {
                self.branches(arms, otherwise, |test| test.span);
                for (test, body) in arms {
                    self.terms(test);
                    self.expr(body);
                }
                self.expr(otherwise);
            }
            ExprKind::Extreme(_, items) => {
                self.drops(items, 1, |item| item.span);
                match &mut items[..] {
                    [only] => *expr = only.clone(),
                    items => items.iter_mut().for_each(|item| self.expr(item)),
                }
            }
            ExprKind::Match(subject, arms) => {
                self.terms(subject);
                self.arms(arms, Self::expr);
            }
            ExprKind::Matches(matching) => self.optional(&mut matching.guard),
            ExprKind::Fold(fold, binder, body) => {
                let ends = if let Fold::Extreme(_) = fold {
                    turning_points(body, &binder.name.text)
                } else {
                    Vec::new()
                };
                if let Some(value) = ends.into_iter().find(|_| self.takes(Span::default())) {
                    *expr = value;
                    return;
                }
                self.optional(&mut binder.filter);
                self.expr(body);
            }
            _ => walk::children_mut(expr, &mut |child| self.expr(child)),
        }
    }
}

fn is_dispensable(operator: Operator) -> bool {
    use Operator::{Add, And, Iff, Implies, Or, Sub, Xor};
    matches!(operator, And | Or | Implies | Iff | Xor | Add | Sub)
}

/// For the body `if j < e { … } else { … }` of a search for the least or greatest j: what the
/// search may come to.
fn turning_points(body: &Expr, variable: &str) -> Vec<Expr> {
    let ExprKind::If(arms, _) = &body.kind else { return Vec::new() };
    let [(Expr { kind: ExprKind::Chain(left, rest), span }, _)] = &arms[..] else {
        return Vec::new();
    };
    let is_variable =
        |side: &Expr| matches!(&side.kind, ExprKind::Name(name) if name.text == variable);
    let bound = match &rest[..] {
        _ if *span != Span::default() => return Vec::new(),
        [(_, right)] if is_variable(right) => &**left,
        [(_, right)] if is_variable(left) => right,
        _ => return Vec::new(),
    };
    [0, 1, -1].map(|shift| syntax::plus(bound.clone(), shift)).into()
}
