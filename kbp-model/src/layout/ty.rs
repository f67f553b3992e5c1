//! Types with their bounds and lengths worked out, and how a value lies in a row of cells.
//!
//! A cell holds one scalar. The elements of an array and the fields of a struct or a tuple lie one
//! after the other. An `Option`, or an enum with fields, has a tag and then room for the fields of
//! every variant. The cells of the variants that are not the one are *blank*: each holds the low
//! end of its range. So a value has exactly one row, and keeps nothing of an earlier one.

use std::sync::Arc;

use super::Interval;
use crate::tree::{Enum, Struct};

/// How the integers of a scalar type are read.
#[derive(Clone, Debug)]
pub enum Sort {
    /// As false and true.
    Bool,
    /// As themselves.
    Int,
    /// As positions in an enum.
    Enum(Arc<Enum>),
    /// As positions among the values of a compound type. Only static variables have this sort.
    Ordinal(Arc<Ty>),
}

impl PartialEq for Sort {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bool, Self::Bool) | (Self::Int, Self::Int) => true,
            (Self::Enum(a), Self::Enum(b)) => a.name.text == b.name.text,
            (Self::Ordinal(a), Self::Ordinal(b)) => a == b,
            _ => false,
        }
    }
}

/// The type of one cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Scalar {
    /// How its values are read.
    pub sort: Sort,
    /// Its values.
    pub range: Interval,
}

impl Scalar {
    /// `bool`.
    pub const BOOL: Self = Self { sort: Sort::Bool, range: Interval::BOOL };

    /// The variants of an enum, without their fields.
    pub fn variants(of: &Arc<Enum>) -> Self {
        let range = Interval { low: 0, high: of.variants.len() as i64 - 1 };
        Self { sort: Sort::Enum(Arc::clone(of)), range }
    }
}

/// A type under given params.
#[derive(Clone, Debug)]
pub enum Ty {
    /// `bool`, a range, or an enum that has no fields.
    Scalar(Scalar),
    /// An array.
    Array {
        /// The type of its elements.
        element: Arc<Ty>,
        /// How many there are.
        length: usize,
        /// The enum whose values index it, if integers do not.
        index: Option<Arc<Enum>>,
    },
    /// A tuple.
    Tuple(Arc<[Ty]>),
    /// A struct, and the type of each field.
    Struct(Arc<Struct>, Arc<[Ty]>),
    /// An `Option`. Its tag is a boolean: `None` is variant 0, and `Some` variant 1.
    Option(Arc<Ty>),
    /// An enum with fields, and their types for each variant.
    Enum(Arc<Enum>, Arc<[Vec<Ty>]>),
}

impl PartialEq for Ty {
    /// Whether two types of one system have the same values in the same cells.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(a), Self::Scalar(b)) => a == b,
            (Self::Array { element: a, length: m, .. }, Self::Array { element, length, .. }) => {
                m == length && a == element
            }
            (Self::Tuple(a), Self::Tuple(b)) => a == b,
            (Self::Option(a), Self::Option(b)) => a == b,
            (Self::Struct(a, x), Self::Struct(b, y)) => a.name.text == b.name.text && x == y,
            (Self::Enum(a, x), Self::Enum(b, y)) => a.name.text == b.name.text && x == y,
            _ => false,
        }
    }
}

/// An element or a field, within the cells of the value that it is part of.
#[derive(Clone, Copy, Debug)]
pub struct Part<'t> {
    /// Its type.
    pub ty: &'t Ty,
    /// Its first cell.
    pub offset: usize,
}

impl<'t> Part<'t> {
    /// Values of these types, one after the other from the cell `first` on.
    pub fn in_a_row(types: impl IntoIterator<Item = &'t Ty>, mut first: usize) -> Vec<Self> {
        let part = |ty: &'t Ty| {
            let offset = first;
            first += ty.width();
            Self { ty, offset }
        };
        types.into_iter().map(part).collect()
    }

    /// Its cells, among those of the whole.
    pub fn of<T>(self, cells: &[T]) -> &[T] {
        &cells[self.offset..][..self.ty.width()]
    }

    fn holds(self, cell: usize) -> bool {
        (self.offset..self.offset + self.ty.width()).contains(&cell)
    }
}

/// One step from a value towards one of its cells.
pub struct Inward<'t> {
    /// The variant that the part belongs to, in a type that has a tag.
    pub variant: Option<usize>,
    /// Which element or field it is.
    pub position: usize,
    /// The part.
    pub part: Part<'t>,
}

impl Ty {
    /// `bool`.
    pub const BOOL: Self = Self::Scalar(Scalar::BOOL);

    /// How many cells a value has.
    pub fn width(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Array { element, length, .. } => element.width() * length,
            Self::Tuple(fields) | Self::Struct(_, fields) => fields.iter().map(Self::width).sum(),
            Self::Option(payload) => 1 + payload.width(),
            Self::Enum(_, variants) => {
                1 + variants.iter().flatten().map(Self::width).sum::<usize>()
            }
        }
    }

    /// The lengths of the arrays at the top of the type, outermost first, and what is in them.
    pub fn dims(&self) -> (Vec<usize>, &Self) {
        let (mut dims, mut ty) = (Vec::new(), self);
        while let Self::Array { element, length, .. } = ty {
            dims.push(*length);
            ty = element;
        }
        (dims, ty)
    }

    /// The elements of an array, or the fields of a struct or a tuple. Other types have none.
    pub fn parts(&self) -> Vec<Part<'_>> {
        match self {
            Self::Array { element, length, .. } => {
                let width = element.width();
                (0..*length).map(|at| Part { ty: element, offset: at * width }).collect()
            }
            Self::Tuple(fields) | Self::Struct(_, fields) => Part::in_a_row(fields.iter(), 0),
            Self::Scalar(_) | Self::Option(_) | Self::Enum(..) => Vec::new(),
        }
    }

    /// One of [`Self::parts`], or a field of one of [`Self::variants`]. An array gives any position.
    pub fn part(&self, variant: Option<usize>, position: usize) -> Part<'_> {
        match (self, variant) {
            (Self::Array { element, .. }, _) => {
                Part { ty: element, offset: position * element.width() }
            }
            (_, None) => self.parts()[position],
            (_, Some(variant)) => self.variants()[variant][position],
        }
    }

    /// The type of the first cell, if that says which variant a value with fields is.
    pub fn tag(&self) -> Option<Scalar> {
        match self {
            Self::Option(_) => Some(Scalar::BOOL),
            Self::Enum(of, _) => Some(Scalar::variants(of)),
            _ => None,
        }
    }

    /// The fields of each variant of a type that has a [`Self::tag`]. Other types have none.
    pub fn variants(&self) -> Vec<Vec<Part<'_>>> {
        match self {
            Self::Option(payload) => vec![Vec::new(), vec![Part { ty: payload, offset: 1 }]],
            Self::Enum(_, variants) => {
                let mut all = Part::in_a_row(variants.iter().flatten(), 1).into_iter();
                variants.iter().map(|fields| all.by_ref().take(fields.len()).collect()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The type of each cell.
    pub fn scalars(&self) -> Vec<Scalar> {
        if let Self::Scalar(scalar) = self {
            return vec![scalar.clone()];
        }
        let parts = self.parts().into_iter().chain(self.variants().into_iter().flatten());
        self.tag().into_iter().chain(parts.flat_map(|part| part.ty.scalars())).collect()
    }

    /// The type of one cell.
    pub fn scalar_at(&self, cell: usize) -> Scalar {
        match (self.inward(cell), self) {
            (Some(Inward { part, .. }), _) => part.ty.scalar_at(cell - part.offset),
            (None, Self::Scalar(scalar)) => scalar.clone(),
            (None, _) => self.tag().expect("a cell that is in no part is a tag"),
        }
    }

    /// The part that holds a cell, unless the cell is the whole value or its tag.
    pub fn inward(&self, cell: usize) -> Option<Inward<'_>> {
        if let Self::Array { element, .. } = self {
            let (position, width) = (cell / element.width(), element.width());
            let part = Part { ty: element, offset: position * width };
            return Some(Inward { variant: None, position, part });
        }
        let variants = self.variants().into_iter().enumerate().map(|(at, it)| (Some(at), it));
        [(None, self.parts())].into_iter().chain(variants).find_map(|(variant, parts)| {
            let position = parts.iter().position(|part| part.holds(cell))?;
            Some(Inward { variant, position, part: parts[position] })
        })
    }
}
