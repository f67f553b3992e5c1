//! Assignments, and the choices that `any` makes.

use super::Unroller;
use super::agents::split_place;
use super::statements::{Once, Outcome, repeated};
use super::statics::Shaped;
use super::value::Value;
use crate::graph::{Choice, NodeId, Op, Unknown};
use crate::instance::FaultKind;
use crate::layout::{Interval, element_name};
use crate::print::expression_text;
use crate::source::{Diagnostic, Span};
use crate::tree::{Assigned, Expr};

/// The cells that a place could name.
struct Target {
    variable: usize,
    shaped: Shaped,
    /// Each first cell, with the condition under which it is the one.
    offsets: Vec<(usize, NodeId)>,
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
        let (first, current) = (variable.slots.start, self.store[target.variable].clone()?);
        for &(offset, named) in &target.offsets {
            let reached = self.graph.and([path, named]);
            for (at, &cell) in (offset..).zip(value.cells()?) {
                if let Some(earlier) = outcome.once(Once::Next(first + at), span) {
                    let name = self.layout.slot_name(first + at);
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
                let next = outcome.nexts.entry(first + at).or_insert(current.cells()?[at]);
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
        self.charge(target.offsets.len() * target.shaped.cells(), span)?;
        let first_choice = self.graph.choices.len();
        let value = match value {
            Assigned::Value(expr) => self.fitted(expr, &target.shaped, FaultKind::Value)?,
            Assigned::Any(condition) => self.any(
                &target.shaped,
                condition.as_ref(),
                path,
                span,
                |this, tried, condition| {
                    let before = this.store[target.variable].clone();
                    let holds = this
                        .write(&target, tried, NodeId::TRUE)
                        .and_then(|()| this.scalar(condition));
                    this.store[target.variable] = before;
                    this.forget_expansions();
                    holds
                },
            )?,
        };
        self.name_choices(first_choice, &target.shaped.dims, || expression_text(place));
        Some((target, value))
    }

    /// Names an agent's choices from `first` on: one for all of an array, or one for each element.
    pub(super) fn name_choices(&mut self, first: usize, dims: &[usize], name: impl Fn() -> String) {
        let choices = &mut self.graph.choices[first..];
        let dims = if choices.len() > 1 { dims } else { &[] };
        for (at, choice) in choices.iter_mut().enumerate().filter(|each| each.1.owner.is_some()) {
            choice.subject = element_name(name(), dims, at);
        }
    }

    fn target(&mut self, place: &'s Expr) -> Option<Target> {
        let (name, indexes) = split_place(place)?;
        let variable = self.variable_named(name)?;
        self.store[variable].as_ref()?;
        let declared = &self.layout.variables[variable];
        let mut shaped = Shaped { dims: declared.dims.clone(), scalar: declared.scalar.clone() };
        let mut offsets = vec![(0, NodeId::TRUE)];
        for index in indexes {
            let length = (!shaped.dims.is_empty()).then(|| shaped.dims.remove(0))?;
            let positions = self.positions(index, length)?;
            let pairs =
                offsets.iter().flat_map(|outer| positions.iter().map(move |inner| (outer, inner)));
            let pairs = pairs.map(|(outer, inner)| {
                (outer.0 + inner.0 * shaped.cells(), self.graph.and([outer.1, inner.1]))
            });
            offsets = pairs.collect();
        }
        Some(Target { variable, shaped, offsets })
    }

    fn write(&mut self, target: &Target, value: &Value, path: NodeId) -> Option<()> {
        self.forget_expansions();
        let stored = self.store[target.variable].as_mut()?;
        for &(offset, named) in &target.offsets {
            let reached = self.graph.and([path, named]);
            for (at, &cell) in (offset..).zip(value.cells()?) {
                let old = stored.cells()?[at];
                stored.set(at, self.graph.ite(reached, cell, old));
            }
        }
        Some(())
    }

    /// A value that is a fault wherever it lies outside `range`.
    pub(super) fn narrowed(
        &mut self,
        node: NodeId,
        range: Interval,
        kind: fn(NodeId, Interval) -> FaultKind,
        span: Span,
    ) -> NodeId {
        let outside = self.graph.outside(node, range);
        self.fault(kind(node, range), span, outside);
        self.graph.within(node, range)
    }

    /// Evaluates an expression as a value of a type.
    pub(super) fn fitted(
        &mut self,
        expr: &'s Expr,
        shaped: &Shaped,
        kind: fn(NodeId, Interval) -> FaultKind,
    ) -> Option<Value> {
        let value = self.whole(expr)?;
        self.same_dims(&shaped.dims, value.dims(), "the place and the value", expr.span)?;
        let cells = value
            .cells()?
            .iter()
            .map(|&cell| self.narrowed(cell, shaped.scalar.range, kind, expr.span));
        Some(Value::from_cells(&shaped.dims, cells.collect()))
    }

    /// Any value of a type that satisfies `condition`, which `holds` evaluates for a value.
    pub(super) fn any(
        &mut self,
        shaped: &Shaped,
        condition: Option<&'s Expr>,
        path: NodeId,
        span: Span,
        holds: impl FnOnce(&mut Self, &Value, &'s Expr) -> Option<NodeId>,
    ) -> Option<Value> {
        self.charge(shaped.cells(), span)?;
        let range = shaped.scalar.range;
        let Some(condition) = condition else {
            let cells = (0..shaped.cells()).map(|_| {
                let (choice, _) = self.candidates(1, range, path);
                self.commit(choice, NodeId::TRUE)[0]
            });
            return Some(Value::from_cells(&shaped.dims, cells.collect()));
        };
        let (choice, tried) = self.candidates(shaped.cells(), range, path);
        let allowed = holds(self, &Value::from_cells(&shaped.dims, tried), condition)?;
        let cone = self.graph.cone([allowed], |node| node.epistemic);
        let tests = cone.into_iter().filter(|&id| self.graph[id].op.is_knowledge());
        if self
            .graph
            .cone(tests, |_| true)
            .iter()
            .any(|&id| matches!(self.graph[id].op, Op::Candidate(_)))
        {
            let message = "knowledge is about the present state, not about the value being chosen";
            let help =
                "ask about each value in turn: `exists(v in Type, place == v && knows(… v …))`";
            return self.refuse(Diagnostic::new(condition.span, message).help(help));
        }
        let satisfiable =
            self.graph.node(Op::Satisfiable(choice), &[allowed], self.graph[allowed].range);
        let stuck = self.graph.not(satisfiable);
        self.fault(FaultKind::NoValue, span, stuck);
        Some(Value::from_cells(&shaped.dims, self.commit(choice, allowed)))
    }

    /// A new choice of `count` scalars, and the values that are being tried for them.
    pub(super) fn candidates(
        &mut self,
        count: usize,
        range: Interval,
        reached: NodeId,
    ) -> (usize, Vec<NodeId>) {
        let (choice, first) = (self.graph.choices.len(), self.graph.unknowns.len());
        self.graph.unknowns.resize(first + count, Unknown { range, choice });
        self.graph.choices.push(Choice {
            subject: String::new(),
            unknowns: first..first + count,
            owner: self.own_agent(),
            reached,
        });
        (
            choice,
            (first..first + count)
                .map(|unknown| self.graph.node(Op::Candidate(unknown), &[], range))
                .collect(),
        )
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
