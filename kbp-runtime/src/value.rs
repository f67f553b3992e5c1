//! Values as users see them.

use std::fmt;

use kbp_model::layout::{Sort, Ty, Variable};
use kbp_model::tree::Fields;

/// The value of a variable or of a payload. It prints as the language writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// A boolean.
    Bool(bool),
    /// An integer.
    Int(i64),
    /// A variant that has no fields, such as `Vote::Yes`.
    Variant(String),
    /// An array.
    Array(Vec<Value>),
    /// In an observation, an element that the agent does not see.
    Unseen,
    /// A tuple.
    Tuple(Vec<Value>),
    /// `None` or `Some(…)`.
    Option(Option<Box<Value>>),
    /// A struct, or a variant with fields.
    Record {
        /// Such as `Message` or `Packet::Data`.
        name: String,
        /// Its fields as declared. Those in parentheses are called `0`, `1` and so on.
        fields: Vec<(String, Value)>,
    },
}

impl Value {
    pub(crate) fn scalar(sort: &Sort, value: i64) -> Self {
        match sort {
            Sort::Bool => Self::Bool(value != 0),
            Sort::Int => Self::Int(value),
            Sort::Enum(_) => Self::Variant(sort.show(value)),
            Sort::Ordinal(ty) => Self::read(ty, &ty.nth(value.unsigned_abs().into())),
        }
    }

    /// The value of this type that `cells` begin with.
    pub(crate) fn read(ty: &Ty, cells: &[i64]) -> Self {
        let parts = match ty.tag() {
            Some(_) => ty.variants().swap_remove(cells[0] as usize),
            None => ty.parts(),
        };
        let mut values = parts.iter().map(|part| Self::read(part.ty, part.of(cells)));
        let (name, declared): (String, &Fields) = match ty {
            Ty::Scalar(scalar) => return Self::scalar(&scalar.sort, cells[0]),
            Ty::Array { .. } => return Self::Array(values.collect()),
            Ty::Tuple(_) => return Self::Tuple(values.collect()),
            Ty::Option(_) => return Self::Option(values.next().map(Box::new)),
            Ty::Struct(of, _) => (of.name.text.clone(), &of.fields),
            Ty::Enum(of, _) => {
                let variant = &of.variants[cells[0] as usize];
                let name = format!("{}::{}", of.name.text, variant.name.text);
                if parts.is_empty() {
                    return Self::Variant(name);
                }
                (name, &variant.fields)
            }
        };
        let names = declared.list.iter().map(|field| field.name.text.clone());
        Self::Record { name, fields: names.zip(values).collect() }
    }

    /// The value of a variable in a state.
    pub(crate) fn of(variable: &Variable, state: &[i64]) -> Self {
        Self::read(&variable.ty, &state[variable.slots.clone()])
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

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(payload: Option<T>) -> Self {
        Self::Option(payload.map(|payload| Box::new(payload.into())))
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
            Self::Tuple(fields) if fields.len() == 1 => write!(f, "({},)", fields[0]),
            Self::Tuple(fields) => write!(f, "({})", commas(fields)),
            Self::Option(None) => f.write_str("None"),
            Self::Option(Some(payload)) => write!(f, "Some({payload})"),
            Self::Record { name, fields } => match fields.first() {
                None => f.write_str(name),
                Some((first, _)) if first == "0" => {
                    write!(f, "{name}({})", commas(fields.iter().map(|field| &field.1)))
                }
                Some(_) => {
                    let fields = fields.iter().map(|(field, value)| format!("{field}: {value}"));
                    write!(f, "{name} {{ {} }}", commas(fields))
                }
            },
        }
    }
}

pub(crate) fn commas(items: impl IntoIterator<Item: fmt::Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
