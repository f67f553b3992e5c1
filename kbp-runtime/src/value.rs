//! Values as users see them.

use std::fmt;

use kbp_model::layout::{Sort, Variable};

/// The value of a variable or of a payload. It prints as the language writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A value of an enum, such as `Vote::Yes`.
    Variant(String),
    /// An array.
    Array(Vec<Value>),
    /// In an observation, an element that the agent does not see.
    Unseen,
}

impl Value {
    pub(crate) fn scalar(sort: &Sort, value: i64) -> Self {
        match sort {
            Sort::Bool => Self::Bool(value != 0),
            Sort::Int => Self::Int(value),
            Sort::Enum(_) | Sort::Ordinal(_) => Self::Variant(sort.show(value)),
        }
    }

    pub(crate) fn read(
        sort: &Sort,
        dims: &[usize],
        first: usize,
        cell: &dyn Fn(usize) -> Option<i64>,
    ) -> Self {
        let Some((&length, inner)) = dims.split_first() else {
            return cell(first).map_or(Self::Unseen, |value| Self::scalar(sort, value));
        };
        let stride: usize = inner.iter().product();
        Self::Array(
            (0..length).map(|at| Self::read(sort, inner, first + at * stride, cell)).collect(),
        )
    }

    pub(crate) fn of(variable: &Variable, cells: &[i64]) -> Self {
        Self::read(&variable.scalar.sort, &variable.dims, variable.slots.start, &|slot| {
            Some(cells[slot])
        })
    }
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(elements: [T; N]) -> Self {
        Self::Array(elements.into_iter().map(Into::into).collect())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Variant(name) => f.write_str(name),
            Self::Array(elements) => write!(f, "[{}]", commas(elements)),
            Self::Unseen => f.write_str("_"),
        }
    }
}

pub(crate) fn commas(values: &[Value]) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
