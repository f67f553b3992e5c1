//! Works out the bounds and lengths of a type.

use std::sync::Arc;

use super::Unroller;
use crate::layout::{Interval, Scalar, Sort, Ty};
use crate::limits;
use crate::print::type_text;
use crate::source::{Diagnostic, Span};
use crate::symbols::{Symbol, indexing_enum};
use crate::tree::{Enum, Expr, ExprKind, Fields, Name, Type, TypeKind};

/// How many scalars a type has, where an empty array counts as one element.
fn weight(ty: &Ty) -> usize {
    match ty {
        Ty::Array { element, length, .. } => weight(element).saturating_mul((*length).max(1)),
        _ => {
            let parts = ty.parts().into_iter().chain(ty.variants().into_iter().flatten());
            let inner = parts.fold(0, |all: usize, part| all.saturating_add(weight(part.ty)));
            inner.saturating_add(ty.tag().is_some().into()).max(1)
        }
    }
}

/// The first range in a type that has no values. Structs and enums are checked where declared.
fn empty_range(ty: &Ty) -> Option<Interval> {
    match ty {
        Ty::Scalar(scalar) => Some(scalar.range).filter(|range| range.count() == 0),
        Ty::Array { element: inner, .. } | Ty::Option(inner) => empty_range(inner),
        Ty::Tuple(fields) => fields.iter().find_map(empty_range),
        Ty::Struct(..) | Ty::Enum(..) => None,
    }
}

impl<'s> Unroller<'s> {
    /// A type whose ranges may be empty.
    pub(super) fn any_type(&mut self, ty: &'s Type) -> Option<Ty> {
        self.nested(ty.span, |this| {
            let compound = match &ty.kind {
                TypeKind::Bool => return Some(Ty::BOOL),
                TypeKind::Named(name) => return this.named_type(name),
                TypeKind::Range { low, high, inclusive } => {
                    let (low, high) =
                        (this.static_int(low, "a bound"), this.static_int(high, "a bound"));
                    let range = match high?.checked_sub((!inclusive).into()) {
                        Some(high) => Interval { low: low?, high },
                        None => Interval { low: 1, high: 0 },
                    };
                    return Some(Ty::Scalar(Scalar { sort: Sort::Int, range }));
                }
                TypeKind::Array(element, length) => {
                    let (element, length) = (this.any_type(element), this.length(length));
                    let (length, index) = length?;
                    Ty::Array { element: element?.into(), length, index }
                }
                TypeKind::Tuple(fields) => {
                    let fields: Vec<_> = fields.iter().map(|field| this.any_type(field)).collect();
                    Ty::Tuple(fields.into_iter().collect::<Option<_>>()?)
                }
                TypeKind::Option(payload) => Ty::Option(this.any_type(payload)?.into()),
            };
            this.small_enough(compound, ty.span)
        })
    }

    /// A type that has values.
    pub(super) fn value_type(&mut self, ty: &'s Type) -> Option<Ty> {
        let found = self.any_type(ty)?;
        let Some(Interval { low, high }) = empty_range(&found) else { return Some(found) };
        let message = match found.dims().1 {
            Ty::Scalar(_) => format!("the type `{}` has no values", type_text(ty)),
            _ => format!("a range in the type `{}` has no values", type_text(ty)),
        };
        let help = format!(
            "it runs from {low} up to {high}; `a..b` leaves `b` out, and `a..=b` takes it in"
        );
        self.refuse(Diagnostic::new(ty.span, message).help(help))
    }

    /// The length of an array, and the enum that indexes it, if `length` names one.
    pub(super) fn length(&mut self, length: &'s Expr) -> Option<(usize, Option<Arc<Enum>>)> {
        let is_local =
            matches!(&length.kind, ExprKind::Name(name) if self.scope.get(&name.text).is_some());
        match indexing_enum(self.system, &self.symbols, length).filter(|_| !is_local) {
            Some(at) => Some((self.enums[at].variants.len(), Some(Arc::clone(&self.enums[at])))),
            None => Some((self.static_count(length, "a length")?, None)),
        }
    }

    /// What an alias, an enum or a struct stands for.
    pub(super) fn named_type(&mut self, name: &Name) -> Option<Ty> {
        let symbol = *self.symbols.get(name.text.as_str())?;
        if let Symbol::Alias(at) = symbol {
            let alias = &self.system.aliases[at];
            return self.at_top_level(|this| this.any_type(&alias.ty));
        }
        if let Some(known) = self.types.get(&symbol) {
            return known.clone();
        }
        let ty = self.declaration(|this| this.declared_type(symbol));
        self.types.insert(symbol, ty.clone());
        ty
    }

    fn declared_type(&mut self, symbol: Symbol) -> Option<Ty> {
        match symbol {
            Symbol::Struct(at) => {
                let declared = &self.system.structs[at];
                let fields = self.field_types(&declared.fields)?;
                let ty = Ty::Struct(Arc::clone(&self.structs[at]), fields.into());
                self.small_enough(ty, declared.name.span)
            }
            Symbol::Enum(at) => {
                let (declared, shared) = (&self.system.enums[at], Arc::clone(&self.enums[at]));
                if declared.is_plain() {
                    let has_values = !declared.variants.is_empty();
                    return has_values.then(|| Ty::Scalar(Scalar::variants(&shared)));
                }
                let variants = declared.variants.iter();
                let variants: Vec<_> = variants.map(|it| self.field_types(&it.fields)).collect();
                let ty = Ty::Enum(shared, variants.into_iter().collect::<Option<_>>()?);
                self.small_enough(ty, declared.name.span)
            }
            _ => None,
        }
    }

    fn field_types(&mut self, fields: &'s Fields) -> Option<Vec<Ty>> {
        let types: Vec<_> = fields.list.iter().map(|field| self.value_type(&field.ty)).collect();
        types.into_iter().collect()
    }

    fn small_enough(&mut self, ty: Ty, span: Span) -> Option<Ty> {
        let limit = limits::STATE_BITS;
        let (message, help) = match ty {
            _ if weight(&ty) <= limit => return Some(ty),
            Ty::Array { .. } => {
                (format!("this array has more than {limit} elements"), "use smaller lengths")
            }
            _ => (format!("this type has more than {limit} scalars"), "use smaller fields"),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }
}
