//! Concrete values and their types.

/// What an expression stands for at one point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    /// The numbers of an enum and of one of its variants.
    Variant(usize, usize),
    /// An array, or a group of agents.
    Array(Vec<Value>),
    Agent(usize),
    /// Not chosen yet, while the initial states are searched for.
    Unset,
}

impl Value {
    pub fn bool(&self) -> bool {
        let Self::Bool(value) = self else { panic!("{self:?} is not a boolean") };
        *value
    }

    pub fn int(&self) -> i64 {
        let Self::Int(value) = self else { panic!("{self:?} is not an integer") };
        *value
    }

    pub fn agent(&self) -> usize {
        let Self::Agent(agent) = self else { panic!("{self:?} is not an agent") };
        *agent
    }

    pub fn into_elements(self) -> Vec<Self> {
        let Self::Array(elements) = self else { panic!("{self:?} is not an array") };
        elements
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Bool,
    /// Both bounds are included.
    Range(i64, i64),
    Enum {
        number: usize,
        variants: usize,
    },
    Array(Box<Ty>, usize),
}

impl Ty {
    /// How many scalars make up a value.
    pub fn width(&self) -> usize {
        match self {
            Self::Array(element, length) => element.width() * length,
            _ => 1,
        }
    }

    /// Every value, in ascending order.
    pub fn values(&self) -> Vec<Value> {
        match *self {
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Range(low, high) => (low..=high).map(Value::Int).collect(),
            Self::Enum { number, variants } => {
                (0..variants).map(|variant| Value::Variant(number, variant)).collect()
            }
            Self::Array(ref element, length) => {
                product(&vec![element.values(); length]).into_iter().map(Value::Array).collect()
            }
        }
    }

    /// The scalars of `value`, unless one is outside its type. A scalar fills an array.
    pub fn flatten(&self, value: &Value) -> Option<Vec<Value>> {
        match (self, value) {
            (Self::Array(element, length), Value::Array(values)) => {
                assert_eq!(values.len(), *length, "arrays of different lengths");
                let parts: Option<Vec<_>> = values.iter().map(|v| element.flatten(v)).collect();
                Some(parts?.concat())
            }
            (Self::Array(element, length), _) => {
                Some(vec![element.flatten(value)?; *length].concat())
            }
            (Self::Range(low, high), _) if !(*low..=*high).contains(&value.int()) => None,
            _ => Some(vec![value.clone()]),
        }
    }

    /// The value whose scalars come first in `scalars`.
    pub fn assemble(&self, scalars: &[Value]) -> Value {
        match self {
            Self::Array(element, length) => Value::Array(
                (0..*length).map(|at| element.assemble(&scalars[at * element.width()..])).collect(),
            ),
            _ => scalars[0].clone(),
        }
    }
}

/// Every way to take one item from each list.
pub fn product<T: Clone>(lists: &[Vec<T>]) -> Vec<Vec<T>> {
    let mut rows = vec![Vec::new()];
    for list in lists {
        let extend = |row: &Vec<T>, item: &T| row.iter().chain([item]).cloned().collect();
        rows = rows.iter().flat_map(|row| list.iter().map(|item| extend(row, item))).collect();
    }
    rows
}
