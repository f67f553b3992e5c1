//! Expressions that make structs, tuples, variants and options, or look into them.

use std::sync::Arc;

use super::Unroller;
use super::effects::Effect;
use super::value::{Form, Value};
use crate::graph::NodeId;
use crate::instance::FaultKind;
use crate::layout::{Sort, Ty};
use crate::source::{Diagnostic, Span};
use crate::symbols::Symbol;
use crate::tree::{Constructor, Enum, Expr, Fields, Method, Name, Parts};

/// Where a field stands in a value of this form.
pub(super) fn field_position(form: &Form, field: &Name) -> Option<usize> {
    match form {
        Form::Struct(of) => of.fields.position(&field.text),
        Form::Tuple => field.text.parse().ok(),
        _ => None,
    }
}

impl<'s> Unroller<'s> {
    /// An enum, and where one of its variants stands.
    pub(super) fn variant_named(&self, of: &Name, variant: &Name) -> Option<(Arc<Enum>, usize)> {
        let Symbol::Enum(at) = *self.symbols.get(of.text.as_str())? else { return None };
        Some((Arc::clone(&self.enums[at]), self.enums[at].position(&variant.text)?))
    }

    /// A variant of an enum, with these fields. Those of the other variants are blank.
    pub(super) fn variant(
        &mut self,
        of: &Name,
        variant: &Name,
        fields: Vec<Value>,
    ) -> Option<Value> {
        let (declared, position) = self.variant_named(of, variant)?;
        (declared.variants[position].fields.list.len() == fields.len()).then_some(())?;
        let ty = self.named_type(of)?;
        let tag =
            Value::Scalar(self.graph.constant(position as i64), Sort::Enum(Arc::clone(&declared)));
        if let Ty::Scalar(_) = ty {
            return Some(tag);
        }
        self.charge(ty.width(), variant.span)?;
        let mut parts = self.constant_value(&ty, ty.blank()).parts().to_vec();
        (parts[0], parts[1 + position]) = (tag, Value::fields(fields));
        Some(Value::compound(Form::Enum(declared), parts))
    }

    pub(super) fn construct(
        &mut self,
        constructor: &Constructor,
        parts: &'s Parts<Expr>,
        span: Span,
    ) -> Option<Value> {
        let value = match (constructor, parts) {
            (Constructor::Tuple, Parts::Positional(items)) => {
                Value::compound(Form::Tuple, self.values(items)?)
            }
            (Constructor::Some, Parts::Positional(items)) => {
                Value::optional(NodeId::TRUE, Some(self.values(items)?.pop()?))
            }
            (Constructor::None, _) => Value::optional(NodeId::FALSE, None),
            (Constructor::Struct(name), _) => {
                let Symbol::Struct(at) = *self.symbols.get(name.text.as_str())? else {
                    return None;
                };
                let of = Arc::clone(&self.structs[at]);
                let fields = self.field_values(&of.fields, parts)?;
                Value::compound(Form::Struct(of), fields)
            }
            (Constructor::Variant(of, variant), _) => {
                let (declared, position) = self.variant_named(of, variant)?;
                let fields = self.field_values(&declared.variants[position].fields, parts)?;
                self.variant(of, variant, fields)?
            }
            _ => return None,
        };
        self.charge(value.size(), span)?;
        Some(value)
    }

    /// Evaluates all of `items`, even after one with a mistake.
    fn values(&mut self, items: impl IntoIterator<Item = &'s Expr>) -> Option<Vec<Value>> {
        let values: Vec<_> = items.into_iter().map(|item| self.whole(item)).collect();
        values.into_iter().collect()
    }

    /// The value of each field, in the order of the declaration.
    fn field_values(&mut self, declared: &Fields, parts: &'s Parts<Expr>) -> Option<Vec<Value>> {
        let (given, rest) = match parts {
            Parts::Named(given, rest) => (given, rest),
            Parts::Positional(items) => {
                return self.values(items).filter(|values| values.len() == declared.list.len());
            }
        };
        let mut fields = vec![None; declared.list.len()];
        for ((name, _), value) in given.iter().zip(self.values(given.iter().map(|it| &it.1))?) {
            fields[declared.position(&name.text)?] = Some(value);
        }
        if let Some(rest) = rest {
            let base = self.evaluate(rest)?;
            for (field, kept) in fields.iter_mut().zip(base.parts()).filter(|it| it.0.is_none()) {
                self.use_cells(&kept.cells(), rest);
                *field = Some(kept.clone());
            }
        }
        fields.into_iter().collect()
    }

    pub(super) fn method(
        &mut self,
        method: Method,
        receiver: &'s Expr,
        argument: Option<&'s Expr>,
        span: Span,
    ) -> Option<Value> {
        if method == Method::Len {
            return self.length_of(receiver);
        }
        let (option, default) = (self.whole(receiver), argument.map(|it| self.whole(it)));
        let option = option?;
        let (is_some, [_, fields]) = option.variants()? else { return None };
        let (is_none, payload) = (self.graph.not(is_some), fields.parts().first().cloned());
        match (method, payload) {
            (Method::IsSome, _) => Some(Value::boolean(is_some)),
            (Method::IsNone, _) => Some(Value::boolean(is_none)),
            (Method::UnwrapOr, None) => default?,
            (Method::UnwrapOr, payload) => {
                self.first_of(vec![(is_some, payload), (is_none, default?)], span)
            }
            (_, Some(payload)) => {
                self.fault(FaultKind::Unwrap, span, is_none);
                Some(payload)
            }
            // What is always `None` has no payload to go on with.
            (_, None) => {
                let (message, help) = FaultKind::Unwrap.describe(None);
                self.refuse(Diagnostic::new(span, message).help(help))
            }
        }
    }

    /// `xs.len()`, which is static, and looks at no element.
    fn length_of(&mut self, array: &'s Expr) -> Option<Value> {
        let deferred = self.defer(|this| this.evaluate(array));
        let counts = |effect: &&Effect| matches!(effect, Effect::Mistake(mistake) if !mistake.only_outside_knowledge);
        self.effects.extend(deferred.effects.iter().filter(counts).cloned());
        let length = match deferred.value? {
            Value::Family(protocol) => self.layout.families[protocol].len(),
            Value::Group(members) => self.fixed_members(&members, array)?.len(),
            value => value.elements()?.len(),
        };
        Some(Value::integer(self.graph.constant(length as i64)))
    }
}
