//! Assignments, and the places that they go to.

use super::Unroller;
use super::agents::{Selector, field_of, split_place};
use super::compounds::Misfit;
use super::statements::{Once, Outcome, repeated};
use super::value::Value;
use crate::graph::{Choice, NodeId, Op};
use crate::instance::FaultKind;
use crate::layout::Ty;
use crate::print::expression_text;
use crate::source::{Diagnostic, Span};
use crate::tree::{Assigned, Expr};

/// The parts of a variable that a place could name.
struct Target {
    variable: usize,
    ty: Ty,
    spots: Vec<Spot>,
}

#[derive(Clone)]
struct Spot {
    /// The positions of the elements and fields that lead to it.
    route: Vec<usize>,
    /// Its first cell.
    offset: usize,
    /// Whether it is the one.
    named: NodeId,
}

impl Spot {
    fn part(&self, position: usize, offset: usize, named: NodeId) -> Self {
        Self { route: [&self.route[..], &[position]].concat(), offset: self.offset + offset, named }
    }
}

impl<'s> Unroller<'s> {
    pub(super) fn assign(
        &mut self,
        place: &'s Expr,
        value: &'s Assigned,
        path: NodeId,
        span: Span,
    ) -> Option<()> {
        let (target, value) = self.assignment(place, value, path, span)?;
        self.write(&target, &value, path)
    }

    pub(super) fn assign_next(
        &mut self,
        place: &'s Expr,
        value: &'s Assigned,
        path: NodeId,
        span: Span,
        outcome: &mut Outcome,
    ) -> Option<()> {
        let (target, value) = self.assignment(place, value, path, span)?;
        let variable = &self.layout.variables[target.variable];
        (variable.owner == self.own_agent()).then_some(())?;
        let (first, cells) = (variable.slots.start, value.cells());
        for &Spot { offset, named, .. } in &target.spots {
            let reached = self.graph.and([path, named]);
            for (at, &cell) in (offset..).zip(&cells) {
                if let Some(earlier) = outcome.once(Once::Next(first + at), span) {
                    let name = self.layout.place_name(first + at);
                    let message = format!(
                        "a step sets a place at most once, and a path reaches this after another `next` of `{name}`"
                    );
                    let help =
                        "all `next`s take effect together; make them arms of one `if … else`";
                    self.report(repeated(
                        Diagnostic::new(span, message).help(help),
                        earlier,
                        "the first `next`",
                    ));
                }
                let current =
                    self.graph.node(Op::Slot(first + at), &[], self.layout.slots[first + at].range);
                let next = outcome.nexts.entry(first + at).or_insert(current);
                *next = self.graph.ite(reached, cell, *next);
            }
        }
        Some(())
    }

    fn assignment(
        &mut self,
        place: &'s Expr,
        value: &'s Assigned,
        path: NodeId,
        span: Span,
    ) -> Option<(Target, Value)> {
        let Some(target) = self.target(place) else {
            if let Assigned::Value(expr) = value {
                self.whole(expr);
            }
            return None;
        };
        self.charge(target.spots.len() * target.ty.width(), span)?;
        let first_choice = self.graph.choices.len();
        let value = match value {
            Assigned::Value(expr) => self.fitted(expr, &target.ty, FaultKind::Value),
            Assigned::Any(None) => self.any(&target.ty, &expression_text(place), path, span),
            Assigned::Any(Some(condition)) => {
                self.any_where(&target.ty, place, path, span, |this, tried| {
                    let before = this.store[target.variable].clone();
                    let written = this.write(&target, &tried, NodeId::TRUE);
                    let holds = written.and_then(|()| this.evaluate(condition));
                    this.store[target.variable] = before;
                    this.forget_expansions();
                    holds
                })
            }
        };
        self.label_choices(first_choice, place, &target);
        Some((target, value?))
    }

    /// Where a place is static, the choices from `first` on go by its own name: `crashed[2]`, and
    /// not `crashed[j]`.
    fn label_choices(&mut self, first: usize, place: &Expr, target: &Target) {
        let choices = &mut self.graph.choices[first..];
        let ([spot], false) = (&target.spots[..], choices.is_empty() || target.ty.width() == 0)
        else {
            return;
        };
        let variable = &self.layout.variables[target.variable];
        let first_cell = variable.ty.cell_name(variable.name.clone(), spot.offset);
        let name =
            first_cell.strip_suffix(&target.ty.cell_name(String::new(), 0)).unwrap_or_default();
        let written = expression_text(place);
        for Choice { label, .. } in choices {
            label.name = label.name.replacen(&written, name, 1);
        }
    }

    fn target(&mut self, place: &'s Expr) -> Option<Target> {
        let (name, selectors) = split_place(place)?;
        let variable = self.variable_named(name)?;
        self.store[variable].as_ref()?;
        let mut ty = self.layout.variables[variable].ty.clone();
        let mut spots = vec![Spot { route: Vec::new(), offset: 0, named: NodeId::TRUE }];
        for selector in selectors {
            let (inner, parts) = match (selector, &ty) {
                (Selector::Field(field), _) => {
                    let (position, part) = field_of(&ty, field)?;
                    (part.ty, vec![(position, part.offset, NodeId::TRUE)])
                }
                (Selector::Index(index), Ty::Array { element, length, .. }) => {
                    let (width, positions) = (element.width(), self.positions(index, *length)?);
                    (
                        &**element,
                        positions.iter().map(|&(at, named)| (at, at * width, named)).collect(),
                    )
                }
                (Selector::Index(_), _) => return None,
            };
            let pairs = spots.iter().flat_map(|spot| parts.iter().map(move |part| (spot, *part)));
            let pairs = pairs.map(|(spot, (position, offset, named))| {
                spot.part(position, offset, self.graph.and([spot.named, named]))
            });
            (spots, ty) = (pairs.collect(), inner.clone());
        }
        Some(Target { variable, ty, spots })
    }

    fn write(&mut self, target: &Target, value: &Value, path: NodeId) -> Option<()> {
        self.forget_expansions();
        for Spot { route, named, .. } in &target.spots {
            let reached = self.graph.and([path, *named]);
            let old = self.store[target.variable].as_mut()?.part_mut(route)?.clone();
            let new = self.select(reached, value, &old);
            *self.store[target.variable].as_mut()?.part_mut(route)? = new;
        }
        Some(())
    }

    /// Evaluates an expression as a value of a type.
    pub(super) fn fitted(&mut self, expr: &'s Expr, ty: &Ty, kind: Misfit) -> Option<Value> {
        let value = self.whole(expr)?;
        self.fit(&value, ty, kind, expr.span)
    }
}
