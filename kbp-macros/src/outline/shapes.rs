//! Chooses Rust types that hold a declared type under any params.

use std::collections::BTreeSet;

use kbp_model::layout::{Interval, Scalar, Sort, Ty};
use kbp_model::limits::RUST_TUPLE;
use kbp_model::source::Diagnostic;
use kbp_model::symbols::Symbol;
use kbp_model::tree::{Binder, Name, System, Type, TypeKind};

use super::dependence::Dependence;

#[derive(Clone)]
pub enum Shape {
    Primitive(&'static str),
    /// An enum or a struct.
    Named(Name),
    /// With the enum that indexes it, if one does.
    Array(Box<Shape>, Option<Name>),
    Tuple(Vec<Shape>),
    Option(Box<Shape>),
}

impl Shape {
    /// The index of each array at the top, outermost first, and what is in them.
    pub fn elements(&self) -> (Vec<Option<&Name>>, &Self) {
        let (mut indexes, mut shape) = (Vec::new(), self);
        while let Self::Array(element, index) = shape {
            indexes.push(index.as_ref());
            shape = element;
        }
        (indexes, shape)
    }

    /// The same with `None` as a value for each element, unless that is one already.
    pub fn with_gaps(self) -> Self {
        match self {
            Self::Array(element, index) => Self::Array(element.with_gaps().into(), index),
            Self::Option(_) => self,
            _ => Self::Option(self.into()),
        }
    }
}

/// Follows aliases, and says whether there were any. `None` if a type is its own alias.
pub fn unaliased<'s>(mut ty: &'s Type, names: &Dependence<'s>) -> Option<(&'s Type, bool)> {
    for aliases in 0..=names.system.aliases.len() {
        match &ty.kind {
            TypeKind::Named(name) if let Some(Symbol::Alias(at)) = names.symbol(name) => {
                ty = &names.system.aliases[at].ty;
            }
            _ => return Some((ty, aliases > 0)),
        }
    }
    None
}

/// Whether a value has no `Vec` in it.
pub fn is_copy(ty: &Ty) -> bool {
    let mut parts = ty.variants().into_iter().flatten();
    match ty {
        Ty::Array { .. } => false,
        Ty::Tuple(fields) | Ty::Struct(_, fields) => fields.iter().all(is_copy),
        _ => parts.all(|part| is_copy(part.ty)),
    }
}

pub struct Shaper<'s> {
    names: Dependence<'s>,
    /// The enums that index an array.
    pub indexes: BTreeSet<String>,
    /// What the language allows and Rust does not.
    pub mistakes: Vec<Diagnostic>,
}

impl<'s> Shaper<'s> {
    pub fn new(system: &'s System) -> Self {
        Self { names: Dependence::new(system), indexes: BTreeSet::new(), mistakes: Vec::new() }
    }

    /// `laid` is the type under the default params, once for each agent of `family`. `None` if it
    /// has a mistake.
    pub fn shape(
        &mut self,
        ty: &'s Type,
        family: Option<&'s Binder>,
        laid: &[&Ty],
    ) -> Option<Shape> {
        let (ty, is_aliased) = unaliased(ty, &self.names)?;
        let (family, first) = (family.filter(|_| !is_aliased), *laid.first()?);
        let mut part = |ty: &'s Type, variant, position| {
            let is_alike = |it: &Ty| std::mem::discriminant(it) == std::mem::discriminant(first);
            let parts = laid.iter().map(|it| is_alike(it).then(|| it.part(variant, position).ty));
            self.shape(ty, family, &parts.collect::<Option<Vec<_>>>()?)
        };
        Some(match (&ty.kind, first) {
            (TypeKind::Bool, _) => Shape::Primitive("bool"),
            (TypeKind::Named(_), Ty::Struct(of, _)) => Shape::Named(of.name.clone()),
            (
                TypeKind::Named(_),
                Ty::Enum(of, _) | Ty::Scalar(Scalar { sort: Sort::Enum(of), .. }),
            ) => Shape::Named(of.name.clone()),
            (TypeKind::Option(payload), Ty::Option(_)) => {
                Shape::Option(part(payload, Some(1), 0)?.into())
            }
            (TypeKind::Array(element, _), Ty::Array { index, .. }) => {
                let (element, index) = (part(element, None, 0)?, index.as_ref().map(|of| &of.name));
                self.indexes.extend(index.map(|name| name.text.clone()));
                Shape::Array(element.into(), index.cloned())
            }
            (TypeKind::Tuple(fields), Ty::Tuple(_)) if fields.len() > RUST_TUPLE => {
                let message =
                    format!("Rust compares and prints tuples of at most {RUST_TUPLE} fields");
                self.mistakes.push(Diagnostic::new(ty.span, message).help("use a struct"));
                return None;
            }
            (TypeKind::Tuple(fields), Ty::Tuple(_)) => {
                let fields = fields.iter().enumerate().map(|(at, field)| part(field, None, at));
                Shape::Tuple(fields.collect::<Option<_>>()?)
            }
            (TypeKind::Range { low, high, .. }, _) => {
                let extent = extent(laid)?;
                Shape::Primitive(match [low, high].map(|bound| self.names.varies(bound, family)) {
                    [false, false] => smallest_integer(extent),
                    [false, true] if extent.low >= 0 => "u64",
                    _ => "i64",
                })
            }
            _ => return None,
        })
    }
}

fn extent(types: &[&Ty]) -> Option<Interval> {
    let ranges = types.iter().map(|ty| match ty {
        Ty::Scalar(Scalar { sort: Sort::Int, range }) => Some(*range),
        _ => None,
    });
    ranges.reduce(|a, b| Some(a?.hull(b?)))?
}

fn smallest_integer(Interval { low, high }: Interval) -> &'static str {
    let narrow: [(&str, i64, i64); 7] = [
        ("u8", 0, u8::MAX.into()),
        ("u16", 0, u16::MAX.into()),
        ("u32", 0, u32::MAX.into()),
        ("u64", 0, i64::MAX),
        ("i8", i8::MIN.into(), i8::MAX.into()),
        ("i16", i16::MIN.into(), i16::MAX.into()),
        ("i32", i32::MIN.into(), i32::MAX.into()),
    ];
    let fitting = narrow.into_iter().find(|&(_, min, max)| min <= low && high <= max);
    fitting.map_or("i64", |(name, ..)| name)
}
