//! The choices that `any` and `choose` make.

use super::Unroller;
use super::names::bindings;
use super::value::Value;
use crate::graph::{Choice, Label, NodeId, Op, Unknown};
use crate::instance::FaultKind;
use crate::layout::{Interval, Ty};
use crate::print::expression_text;
use crate::source::Span;
use crate::tree::Expr;

/// The parts of a type that can be chosen each on its own, with their first cells.
fn independent<'t>(ty: &'t Ty, first: usize, found: &mut Vec<(&'t Ty, usize)>) {
    match ty {
        Ty::Scalar(_) | Ty::Option(_) | Ty::Enum(..) => found.push((ty, first)),
        _ => ty.parts().iter().for_each(|part| independent(part.ty, first + part.offset, found)),
    }
}

impl<'s> Unroller<'s> {
    /// Any value of a type, for something called `name`.
    pub(super) fn any(&mut self, ty: &Ty, name: &str, path: NodeId, span: Span) -> Option<Value> {
        self.charge(ty.width(), span)?;
        let (mut parts, mut cells) = (Vec::new(), Vec::new());
        independent(ty, 0, &mut parts);
        for &(part, first) in &parts {
            let (choice, tried) = self.candidates(part.scalars().iter().map(|it| it.range), path);
            let name = match parts.len() {
                1 => name.to_owned(),
                _ => ty.cell_name(name.to_owned(), first).trim_end_matches(".is_some()").to_owned(),
            };
            self.name_choice(choice, name, part);
            let is_value = self.blank_where_gone(part, &tried);
            let is_value = self.graph.and(is_value);
            cells.extend(self.commit(choice, is_value));
        }
        Some(Value::read(ty, &mut cells.into_iter()))
    }

    /// Any value of a type for `subject` of which a condition `holds`.
    pub(super) fn any_where(
        &mut self,
        ty: &Ty,
        subject: &Expr,
        path: NodeId,
        span: Span,
        holds: impl FnOnce(&mut Self, Value) -> Option<Value>,
    ) -> Option<Value> {
        self.charge(ty.width(), span)?;
        let (choice, tried) = self.candidates(ty.scalars().iter().map(|it| it.range), path);
        self.name_choice(choice, expression_text(subject), ty);
        let mut conditions = self.blank_where_gone(ty, &tried);
        let (mark, is_value) = (self.effects.len(), self.graph.and(conditions.clone()));
        let condition = self.holding(span, |this| {
            let tried = this.hold(&Value::read(ty, &mut tried.into_iter()), || subject.clone())?;
            holds(this, tried)
        });
        self.map_faults(mark, |this, fault| fault.when = this.graph.and([is_value, fault.when]));
        conditions.push(condition?.node()?);
        let allowed = self.graph.and(conditions);
        let satisfiable =
            self.graph.node(Op::Satisfiable(choice), &[allowed], self.graph[allowed].range);
        let stuck = self.graph.not(satisfiable);
        self.fault(FaultKind::NoValue, span, stuck);
        Some(Value::read(ty, &mut self.commit(choice, allowed).into_iter()))
    }

    /// Says what a choice gives a value.
    fn name_choice(&mut self, choice: usize, name: String, ty: &Ty) {
        let choice = &mut self.graph.choices[choice];
        if choice.owner.is_some() {
            choice.subject.clone_from(&name);
        }
        (choice.label.name, choice.label.ty) = (name, Some(ty.clone()));
    }

    /// A new choice of one scalar from each range, and the values that are being tried for them.
    pub(super) fn candidates(
        &mut self,
        ranges: impl IntoIterator<Item = Interval>,
        reached: NodeId,
    ) -> (usize, Vec<NodeId>) {
        let (choice, first) = (self.graph.choices.len(), self.graph.unknowns.len());
        self.graph.unknowns.extend(ranges.into_iter().map(|range| Unknown { range, choice }));
        let (unknowns, owner) = (first..self.graph.unknowns.len(), self.own_agent());
        let tried = unknowns.clone().map(|unknown| {
            self.graph.node(Op::Candidate(unknown), &[], self.graph.unknowns[unknown].range)
        });
        let tried = tried.collect();
        let label = Label { bindings: bindings(self.scope.visible()), ..Label::default() };
        self.graph.choices.push(Choice { subject: String::new(), label, unknowns, owner, reached });
        (choice, tried)
    }

    /// The values that a choice takes, among those for which `allowed` holds.
    pub(super) fn commit(&mut self, choice: usize, allowed: NodeId) -> Vec<NodeId> {
        let Choice { unknowns, reached, .. } = self.graph.choices[choice].clone();
        let allowed = self.graph.implies(reached, allowed);
        let made = self.graph.node(Op::Choose(choice), &[allowed], Interval::BOOL);
        unknowns
            .map(|unknown| {
                self.graph.node(Op::Chosen(unknown), &[made], self.graph.unknowns[unknown].range)
            })
            .collect()
    }
}
