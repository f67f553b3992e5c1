//! What is done to a value as a whole: comparing, picking one of two, and fitting it to a type.

use super::Unroller;
use super::value::{Form, Value, describe_dims};
use crate::graph::NodeId;
use crate::instance::FaultKind;
use crate::layout::{Interval, Part, Ty};
use crate::source::{Diagnostic, Span};

/// The fault that it is for a scalar to lie outside its range.
pub(super) type Misfit = fn(NodeId, Interval) -> FaultKind;

impl Unroller<'_> {
    pub(super) fn differ_in_length<T>(
        &mut self,
        dims: [Vec<usize>; 2],
        what: &str,
        span: Span,
    ) -> Option<T> {
        let [a, b] = dims.map(|dims| describe_dims(&dims));
        let message = format!("{what} differ in length: {a}, and {b}");
        let help = "give them the same length, or take the elements one by one";
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    /// Requires that all the arrays in two values have the same lengths. `what` names the two.
    pub(super) fn same_shape(
        &mut self,
        a: &Value,
        b: &Value,
        what: &str,
        span: Span,
    ) -> Option<()> {
        if let (Some(_), Some(_)) = (a.elements(), b.elements()) {
            let dims = [a.dims(), b.dims()];
            if dims[0].iter().zip(&dims[1]).any(|(a, b)| a != b) {
                return self.differ_in_length(dims, what, span);
            }
        }
        match (a, b) {
            (Value::Scalar(..), Value::Scalar(..)) | (Value::Absent, _) | (_, Value::Absent) => {
                Some(())
            }
            (Value::Compound(a), Value::Compound(b)) if a.parts.len() == b.parts.len() => a
                .parts
                .iter()
                .zip(&b.parts)
                .try_for_each(|(a, b)| self.same_shape(a, b, what, span)),
            _ => None,
        }
    }

    /// Whether two values of the same shape are equal. Fields that are gone take no part.
    pub(super) fn equal(&mut self, a: &Value, b: &Value) -> NodeId {
        let mut terms = Vec::new();
        self.equalities(a, b, &mut terms);
        self.graph.and(terms)
    }

    fn equalities(&mut self, a: &Value, b: &Value, terms: &mut Vec<NodeId>) {
        if let (Some(a), Some(b)) = (a.node(), b.node()) {
            terms.push(self.graph.equal(a, b));
        } else if let (Some((a_tag, a)), Some((b_tag, b))) = (a.variants(), b.variants()) {
            terms.push(self.graph.equal(a_tag, b_tag));
            for (variant, (a, b)) in (0..).zip(a.iter().zip(b)) {
                // Where one tag is a constant, so that the other has to be it, no test is left.
                let tag = if self.graph.value(a_tag).is_some() { a_tag } else { b_tag };
                let (is_present, equal) = (self.graph.is(tag, variant), self.equal(a, b));
                terms.push(self.graph.implies(is_present, equal));
            }
        } else {
            a.parts().iter().zip(b.parts()).for_each(|(a, b)| self.equalities(a, b, terms));
        }
    }

    /// `then` where `test` holds, and elsewhere `otherwise`, which has the same shape.
    pub(super) fn select(&mut self, test: NodeId, then: &Value, otherwise: &Value) -> Value {
        match (then, otherwise) {
            (Value::Scalar(a, sort), Value::Scalar(b, _)) => {
                Value::Scalar(self.select_cell(test, *a, *b), sort.clone())
            }
            (Value::Compound(a), Value::Compound(b)) => {
                let parts = a.parts.iter().zip(&b.parts).map(|(a, b)| self.select(test, a, b));
                let blank_as = a.blank_as.clone().filter(|_| a.blank_as == b.blank_as);
                Value::blanked(a.form.clone(), parts.collect(), blank_as)
            }
            (Value::Absent, only) | (only, _) => only.clone(),
        }
    }

    /// The first of `cases` whose test holds, or else the last.
    pub(super) fn first_of(
        &mut self,
        mut cases: Vec<(NodeId, Option<Value>)>,
        span: Span,
    ) -> Option<Value> {
        let mut result = cases.pop()?.1?;
        for (test, value) in cases.into_iter().rev() {
            let value = value?;
            if value == result {
                continue;
            }
            if value.has_agents() && result.has_agents() {
                let message = "an agent must be static, and this `if` picks one at run time";
                let help = "move the `if` outside: `if c { A.knows(p) } else { B.knows(p) }`";
                return self.refuse(Diagnostic::new(span, message).help(help));
            }
            self.charge(value.size().max(result.size()) - 1, span)?;
            self.same_shape(&value, &result, "the branches", span)?;
            result = self.select(test, &value, &result);
        }
        Some(result)
    }

    /// A value as one of a type, with blanks for the fields that are gone. It is a fault wherever
    /// a scalar that is there lies outside its range.
    pub(super) fn fit(
        &mut self,
        value: &Value,
        ty: &Ty,
        kind: Misfit,
        span: Span,
    ) -> Option<Value> {
        let mut cells = Vec::new();
        self.fit_cells(value, ty, kind, span, &mut cells)?;
        Some(Value::read(ty, &mut cells.into_iter()))
    }

    fn fit_cells(
        &mut self,
        value: &Value,
        ty: &Ty,
        kind: Misfit,
        span: Span,
        cells: &mut Vec<NodeId>,
    ) -> Option<()> {
        let compound = match (value, ty) {
            (&Value::Scalar(node, _), Ty::Scalar(scalar)) => {
                let outside = self.graph.outside(node, scalar.range);
                self.fault(kind(node, scalar.range), span, outside);
                cells.push(self.graph.within(node, scalar.range));
                return Some(());
            }
            (Value::Compound(compound), _) => compound,
            _ => return None,
        };
        if let (Form::Array(_), Ty::Array { .. }) = (&compound.form, ty) {
            let dims = [ty.dims().0, value.dims()];
            if dims[0].iter().zip(&dims[1]).any(|(a, b)| a != b) {
                return self.differ_in_length(dims, "the place and the value", span);
            }
        }
        let Some((tag, variants)) = value.variants() else {
            (ty.tag().is_none() && !matches!(ty, Ty::Scalar(_))).then_some(())?;
            return self.fit_parts(value.parts(), &ty.parts(), kind, span, cells);
        };
        if compound.blank_as.as_ref() == Some(ty) {
            cells.extend(value.cells());
            return Some(());
        }
        let declared = ty.variants();
        (declared.len() == variants.len()).then_some(())?;
        cells.push(tag);
        for (variant, (fields, types)) in (0..).zip(variants.iter().zip(declared)) {
            let (is_present, first) = (self.graph.is(tag, variant), cells.len());
            let blanks = self.constants(types.iter().flat_map(|part| part.ty.blank()));
            if *fields == Value::Absent {
                cells.extend(blanks);
                continue;
            }
            self.guarded(&mut vec![is_present], |this| {
                this.fit_parts(fields.parts(), &types, kind, span, cells)
            })?;
            for (cell, blank) in cells[first..].iter_mut().zip(blanks) {
                *cell = self.graph.ite(is_present, *cell, blank);
            }
        }
        Some(())
    }

    fn fit_parts(
        &mut self,
        values: &[Value],
        types: &[Part<'_>],
        kind: Misfit,
        span: Span,
        cells: &mut Vec<NodeId>,
    ) -> Option<()> {
        (values.len() == types.len()).then_some(())?;
        let mut pairs = values.iter().zip(types);
        pairs.try_for_each(|(value, part)| self.fit_cells(value, part.ty, kind, span, cells))
    }

    pub(super) fn constants(&mut self, values: impl IntoIterator<Item = i64>) -> Vec<NodeId> {
        values.into_iter().map(|value| self.graph.constant(value)).collect()
    }

    /// The value of a type that these integers hold.
    pub(super) fn constant_value(&mut self, ty: &Ty, cells: Vec<i64>) -> Value {
        Value::read(ty, &mut self.constants(cells).into_iter())
    }

    /// A type for a value, and its cells under that type: equal values have equal cells.
    pub(super) fn laid_out(&mut self, value: &Value, span: Span) -> Option<(Ty, Vec<NodeId>)> {
        let (ty, mut cells) = (value.ty(&self.graph)?, Vec::new());
        self.charge(ty.width().saturating_sub(value.size()), span)?;
        self.fit_cells(value, &ty, FaultKind::Value, span, &mut cells)?;
        Some((ty, cells))
    }

    /// The conditions under which `cells` are blank wherever the type says so.
    pub(super) fn blank_where_gone(&mut self, ty: &Ty, cells: &[NodeId]) -> Vec<NodeId> {
        let mut conditions = Vec::new();
        for part in ty.parts() {
            conditions.extend(self.blank_where_gone(part.ty, part.of(cells)));
        }
        for (variant, fields) in (0..).zip(ty.variants()) {
            let mut blanks = Vec::new();
            for part in fields {
                conditions.extend(self.blank_where_gone(part.ty, part.of(cells)));
                let pairs = part.of(cells).iter().zip(part.ty.blank());
                blanks.extend(pairs.map(|(&cell, blank)| self.graph.is(cell, blank)));
            }
            let either = [self.graph.is(cells[0], variant), self.graph.and(blanks)];
            conditions.push(self.graph.or(either));
        }
        conditions.retain(|&condition| condition != NodeId::TRUE);
        conditions
    }
}
