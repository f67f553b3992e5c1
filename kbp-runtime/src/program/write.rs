//! Turns conditions into syntax.

use kbp_model::instance::Binding;
use kbp_model::layout::{Interval, Sort};
use kbp_model::print::expression_text;
use kbp_model::source::{Origin, Source};
use kbp_model::tree::{Expr, ExprKind, Extreme, Fold, Operator};
use rustc_hash::FxHashMap;

use super::condition::{Comparison, Condition, Formula, Relation};
use super::memory::Memory;
use super::quantity::Scribe;
use super::term::Term;
use super::{names, syntax};

/// Writes the condition of one site.
pub(super) struct Pen<'p, 'a> {
    pub memory: &'p mut Memory<'a>,
    pub scribe: Scribe<'p>,
    /// The variable whose name means its new value here.
    pub chosen: Option<&'p str>,
    /// Whether the params have just one value each, so that a constant may be written as one.
    pub is_one_size: bool,
}

/// What a static variable is called. For a part of a value that is held fixed, it is an expression.
fn static_expr(name: &str) -> Expr {
    if names::is_plain(name) {
        return syntax::name(name);
    }
    let tokens = kbp_syntax::lex(&Source::new("<held>", name), Origin::Formula);
    let parsed = tokens.and_then(|tokens| kbp_syntax::parse_formula(&tokens));
    parsed.map_or_else(|_| syntax::name(name), |expr| syntax::anew(&expr))
}

impl Pen<'_, '_> {
    pub fn condition(&mut self, condition: &Condition) -> Expr {
        match condition {
            Condition::Short(formula) => self.formula(formula),
            Condition::Spelled(spelled) => spelled.expr(self),
            Condition::ByTime(stretches) => {
                let mut arms: Vec<([usize; 2], Expr)> = Vec::new();
                for ([first, last], condition) in stretches {
                    let expr = self.condition(condition);
                    match arms
                        .last_mut()
                        .filter(|it| expression_text(&it.1) == expression_text(&expr))
                    {
                        Some(same) => same.0[1] = *last,
                        None => arms.push(([*first, *last], expr)),
                    }
                }
                let otherwise = arms.pop().map_or(syntax::boolean(false), |last| last.1);
                arms.into_iter().rev().fold(otherwise, |rest, ([first, last], expr)| {
                    let operator = if first == last { Operator::Eq } else { Operator::Le };
                    let test =
                        syntax::binary(self.memory.time(), operator, syntax::int(last as i64));
                    syntax::choice(test, expr, rest)
                })
            }
            Condition::ByValue(parts) => self.by_value(parts),
        }
    }

    fn by_value(&mut self, parts: &[(Vec<Binding>, Condition)]) -> Expr {
        let mut arms: Vec<(Vec<&[Binding]>, Expr)> = Vec::new();
        let mut positions = FxHashMap::default();
        for (values, condition) in parts {
            let expr = self.condition(condition);
            let at = *positions.entry(expression_text(&expr)).or_insert(arms.len());
            arms.resize(arms.len().max(at + 1), (Vec::new(), expr));
            arms[at].0.push(values);
        }
        let commonest = (0..arms.len()).max_by_key(|&at| arms[at].0.len());
        let otherwise = commonest.map_or(syntax::boolean(false), |at| arms.remove(at).1);
        let values = parts.iter().flat_map(|part| &part.0).map(|it| it.value);
        let all =
            Interval { low: values.clone().min().unwrap_or(0), high: values.max().unwrap_or(0) };
        let only = parts.first().and_then(|part| part.0.first()).filter(|first| {
            parts.iter().all(|part| matches!(&part.0[..], [it] if it.name == first.name))
        });
        arms.into_iter().rev().fold(otherwise, |rest, (rows, expr)| {
            let is = |it: &Binding| syntax::is(static_expr(&it.name), &it.sort, it.value);
            let test = match only.filter(|only| only.sort == Sort::Int) {
                Some(only) => {
                    let values = Vec::from_iter(rows.iter().map(|row| row[0].value));
                    syntax::among(&static_expr(&only.name), &Sort::Int, &syntax::runs(&values), all)
                }
                None => syntax::junction(
                    false,
                    rows.iter().map(|row| syntax::junction(true, row.iter().map(is))),
                ),
            };
            syntax::choice(test, expr, rest)
        })
    }

    fn formula(&mut self, formula: &Formula) -> Expr {
        match formula {
            Formula::Literal(comparison, is_asserted) => self.comparison(comparison, *is_asserted),
            Formula::Junction(is_conjunction, parts) => {
                let mut terms: Vec<Expr> = Vec::new();
                for part in parts {
                    let expr = self.formula(part);
                    if !terms.iter_mut().any(|term| absorbs(term, &expr, *is_conjunction)) {
                        terms.push(expr);
                    }
                }
                syntax::junction(*is_conjunction, terms)
            }
        }
    }

    pub fn term(&mut self, term: &Term) -> Expr {
        match term {
            Term::Time => self.memory.time(),
            Term::Machine => self.memory.machine(),
            Term::Param(at) => syntax::name(&self.scribe.instance.system.params[*at].name.text),
            Term::Static(name) => static_expr(name),
            Term::Now(quantity) => {
                let name = &quantity.variable(self.scribe.at).name;
                match self.chosen.filter(|chosen| chosen == name) {
                    Some(chosen) => self.scribe.expr(quantity, &self.memory.present(chosen)),
                    None => self.scribe.expr(quantity, name),
                }
            }
            Term::Kept { summary, is_current } => {
                self.memory.read(self.scribe, summary, *is_current)
            }
        }
    }

    fn sort(&self, term: &Term) -> Sort {
        let at = self.scribe.at;
        match term {
            Term::Time | Term::Param(_) | Term::Machine => Sort::Int,
            Term::Static(name) => (at.statics.iter().find(|it| it.name == *name))
                .map_or(Sort::Int, |binding| binding.sort.clone()),
            Term::Now(quantity) => quantity.scalar(at).sort,
            Term::Kept { summary, .. } => summary.sort(at),
        }
    }

    /// A constant, as the declaration has it if it is the top of the term's type.
    fn constant(&self, term: &Term, value: i64) -> Expr {
        match term {
            Term::Now(quantity)
                if self.is_one_size
                    && value > 1
                    && value == quantity.scalar(self.scribe.at).range.high =>
            {
                let [_, top] = self.scribe.bounds(quantity);
                top
            }
            _ => syntax::int(value),
        }
    }

    fn is_least(&self, terms: &[Term], value: i64) -> bool {
        match terms {
            [Term::Time | Term::Machine] => value == 0,
            [Term::Now(quantity)] => {
                matches!(self.scribe.bounds(quantity)[0].kind, ExprKind::Int(low) if low == value)
            }
            _ => false,
        }
    }

    fn comparison(&mut self, comparison: &Comparison, is_asserted: bool) -> Expr {
        let Comparison { left: terms, relation, right: others, offset } = comparison;
        let signed = |expr| if is_asserted { expr } else { syntax::not(expr) };
        let (mut left, sort) = (self.term(&terms[0]), self.sort(&terms[0]));
        let mut right = match &others[..] {
            [] => None,
            [param, _] => Some(syntax::binary(syntax::int(2), Operator::Mul, self.term(param))),
            [other, ..] => Some(self.term(other)),
        };
        for term in &terms[1..] {
            let expr = self.term(term);
            match right.take() {
                Some(bound) if matches!(term, Term::Param(_)) => {
                    right = Some(syntax::chained(bound, Operator::Sub, expr));
                }
                bound => (left, right) = (syntax::sum(left, expr), bound),
            }
        }
        if let (ExprKind::Fold(Fold::Count, binder, body), None, 0) = (&left.kind, &right, offset)
            && *relation != Relation::Even
        {
            let (fold, body, holds) = match &body.kind {
                ExprKind::Not(fact) => (Fold::Forall, fact, is_asserted),
                _ => (Fold::Exists, body, !is_asserted),
            };
            let fold = ExprKind::Fold(fold, binder.clone(), body.clone()).into();
            return if holds { fold } else { syntax::not(fold) };
        }
        match (relation, right) {
            (Relation::Even, _) => {
                signed(syntax::is(syntax::binary(left, Operator::Rem, syntax::int(2)), &sort, 0))
            }
            (Relation::Equal, None) if sort != Sort::Int => {
                signed(syntax::is(left, &sort, *offset))
            }
            (Relation::Equal, right) => {
                let right =
                    right.map_or(self.constant(&terms[0], *offset), |it| syntax::plus(it, *offset));
                signed(syntax::binary(left, Operator::Eq, right))
            }
            (Relation::AtMost, Some(right)) if *offset < 0 => {
                signed(syntax::binary(left, Operator::Lt, syntax::plus(right, offset + 1)))
            }
            (Relation::AtMost, Some(right)) => {
                signed(syntax::binary(left, Operator::Le, syntax::plus(right, *offset)))
            }
            (Relation::AtMost, None) if is_asserted && self.is_least(terms, *offset) => {
                syntax::binary(left, Operator::Eq, syntax::int(*offset))
            }
            (Relation::AtMost, None) => {
                let bounds =
                    [*offset, offset.saturating_add(1)].map(|it| self.constant(&terms[0], it));
                let [is_named, is_next_named] =
                    [0, 1].map(|at| !matches!(bounds[at].kind, ExprKind::Int(_)));
                let is_strict = !is_named && (is_next_named || !is_asserted && *offset != 0);
                let operator = if is_strict { Operator::Lt } else { Operator::Le };
                signed(syntax::binary(left, operator, bounds[usize::from(is_strict)].clone()))
            }
        }
    }
}

/// Joins two bounds on one value: `x > a || x >= b` becomes `x >= min(a + 1, b)`.
fn absorbs(first: &mut Expr, second: &Expr, is_conjunction: bool) -> bool {
    let bound = |expr: &Expr| {
        let ExprKind::Chain(value, rest) = &expr.kind else { return None };
        let [(operator, bound)] = &rest[..] else { return None };
        let (operator, shift) = match operator {
            Operator::Ge | Operator::Le => (*operator, 0),
            Operator::Gt => (Operator::Ge, 1),
            Operator::Lt => (Operator::Le, -1),
            _ => return None,
        };
        Some((Expr::clone(value), operator, syntax::plus(bound.clone(), shift)))
    };
    let Some(((value, operator, old), (other, same, new))) = bound(first).zip(bound(second)) else {
        return false;
    };
    if operator != same || expression_text(&value) != expression_text(&other) {
        return false;
    }
    let which =
        if (operator == Operator::Ge) == is_conjunction { Extreme::Max } else { Extreme::Min };
    let mut bounds = match old.kind {
        ExprKind::Extreme(inner, bounds) if inner == which => bounds,
        kind => vec![kind.into()],
    };
    bounds.push(new);
    *first = syntax::binary(value, operator, ExprKind::Extreme(which, bounds).into());
    true
}
