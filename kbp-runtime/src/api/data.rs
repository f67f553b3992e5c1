//! Rust values read from cells, and turned into [`Value`]s.

use kbp_model::layout::Ty;
use kbp_model::limits::STATE_BITS;

use crate::value::Value;

/// The cells of one value.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub(super) ty: &'a Ty,
    /// They may go on past the value's last.
    pub(super) values: &'a [i64],
    /// In an observation, whether each is in a gap; otherwise empty.
    pub(super) gaps: &'a [bool],
}

impl<'a> Cells<'a> {
    #[inline]
    pub(super) fn new(ty: &'a Ty, values: &'a [i64]) -> Self {
        Self { ty, values, gaps: &[] }
    }

    #[inline]
    pub(super) fn part(self, ty: &'a Ty, offset: usize) -> Self {
        Self { ty, values: &self.values[offset..], gaps: self.gaps.get(offset..).unwrap_or(&[]) }
    }

    pub(super) fn is_gap(self) -> bool {
        self.gaps.first() == Some(&true)
    }

    /// Which variant a value of an enum is.
    #[inline]
    pub fn variant(self) -> usize {
        self.values[0] as usize
    }

    /// The fields of a tuple, of a struct, or of the variant that a value of an enum is.
    #[inline]
    pub fn fields(self) -> Fields<'a> {
        match self.ty {
            Ty::Tuple(types) | Ty::Struct(_, types) => Fields::new(types, self.values),
            Ty::Enum(_, variants) => {
                let gone: usize = variants[..self.variant()].iter().flatten().map(Ty::width).sum();
                Fields::new(&variants[self.variant()], &self.values[1 + gone..])
            }
            _ => Fields::new(&[], &[]),
        }
    }
}

/// Values that lie one after the other.
pub struct Fields<'a> {
    types: &'a [Ty],
    values: &'a [i64],
}

impl<'a> Fields<'a> {
    #[inline]
    pub(super) fn new(types: &'a [Ty], values: &'a [i64]) -> Self {
        Self { types, values }
    }

    /// The next of them.
    #[inline]
    pub fn read<T: Data>(&mut self) -> T {
        let cells = Cells::new(&self.types[0], self.values);
        *self = Self::new(&self.types[1..], &self.values[cells.ty.width()..]);
        T::read(cells)
    }
}

/// The Rust type of a variable, of a field, or of a payload.
pub trait Data: Sized {
    /// The value that these cells hold.
    fn read(cells: Cells<'_>) -> Self;
    /// The same value without its type.
    fn value(&self) -> Value;
}

/// An array from the caller. One element past the longest array shows that it is too long.
pub fn array<T>(elements: impl IntoIterator<Item = T>, value: impl Fn(T) -> Value) -> Value {
    Value::Array(elements.into_iter().take(STATE_BITS + 1).map(value).collect())
}

/// A struct, or a variant with fields.
pub fn record<const N: usize>(name: &str, fields: [(&str, Value); N]) -> Value {
    let fields = fields.map(|(field, value)| (field.to_owned(), value));
    Value::Record { name: name.into(), fields: fields.into() }
}

/// A variant that has no fields.
pub fn variant(name: &str) -> Value {
    Value::Variant(name.into())
}

impl Data for bool {
    #[inline]
    fn read(cells: Cells<'_>) -> Self {
        cells.values[0] != 0
    }

    fn value(&self) -> Value {
        Value::Bool(*self)
    }
}

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl Data for $ty {
            #[inline]
            fn read(cells: Cells<'_>) -> Self {
                cells.values[0] as Self
            }

            fn value(&self) -> Value {
                // A `u64` that no range holds goes as text, for the error to show.
                i64::try_from(i128::from(*self))
                    .map_or_else(|_| Value::Variant(self.to_string()), Value::Int)
            }
        }
    )*};
}

integers!(u8 u16 u32 u64 i8 i16 i32 i64);

/// Also an element of an observation with gaps, whose type in the system need be no `Option`.
impl<T: Data> Data for Option<T> {
    #[inline]
    fn read(cells: Cells<'_>) -> Self {
        match cells.ty {
            _ if cells.is_gap() => None,
            Ty::Option(payload) => (cells.values[0] != 0).then(|| T::read(cells.part(payload, 1))),
            _ => Some(T::read(cells)),
        }
    }

    fn value(&self) -> Value {
        self.as_ref().map(T::value).into()
    }
}

impl<T: Data> Data for Vec<T> {
    #[inline]
    fn read(cells: Cells<'_>) -> Self {
        let Ty::Array { element, length, .. } = cells.ty else { return Vec::new() };
        let width = element.width();
        (0..*length).map(|at| T::read(cells.part(element, at * width))).collect()
    }

    fn value(&self) -> Value {
        Value::Array(self.iter().map(T::value).collect())
    }
}

impl Data for Value {
    fn read(cells: Cells<'_>) -> Self {
        match cells.ty {
            Ty::Array { .. } => Self::Array(Vec::read(cells)),
            _ if cells.is_gap() => Self::Unseen,
            _ => Self::read(cells.ty, cells.values),
        }
    }

    fn value(&self) -> Value {
        self.clone()
    }
}

impl Data for () {
    fn read(_: Cells<'_>) -> Self {}

    fn value(&self) -> Value {
        Value::Tuple(Vec::new())
    }
}

macro_rules! tuples {
    () => {};
    ($First:ident $first:ident $($Rest:ident $rest:ident)*) => {
        impl<$First: Data, $($Rest: Data),*> Data for ($First, $($Rest),*) {
            #[inline]
            fn read(cells: Cells<'_>) -> Self {
                let mut fields = cells.fields();
                (fields.read(), $(fields.read::<$Rest>()),*)
            }

            fn value(&self) -> Value {
                let ($first, $($rest),*) = self;
                Value::Tuple(vec![$first.value(), $($rest.value()),*])
            }
        }

        tuples!($($Rest $rest)*);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);
