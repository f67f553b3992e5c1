//! Concrete values and their types.

use super::findings::Findings;

/// What an expression stands for at one point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    /// An array, or a group of agents.
    Array(Vec<Value>),
    /// Any other data, with its fields in the order of their declaration.
    Data(Maker, Vec<Value>),
    Agent(usize),
    /// What `agent.action` stands for.
    Action(Option<Action>),
    /// What an operator of knowledge or time comes to where it faults.
    Faulty(Findings),
    /// Not chosen yet, while the initial states are searched for; or the past of time 0.
    Unset,
}

/// What a value is made with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Maker {
    Tuple,
    /// The number of a struct.
    Struct(usize),
    None,
    Some,
    /// The numbers of an enum and of one of its variants.
    Variant(usize, usize),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Action {
    pub name: String,
    pub payload: Vec<Value>,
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

    /// The elements of an array, or the fields of other data.
    pub fn into_elements(self) -> Vec<Self> {
        let (Self::Array(elements) | Self::Data(_, elements)) = self else {
            panic!("{self:?} has no parts")
        };
        elements
    }

    pub fn optional(value: Option<Self>) -> Self {
        Self::Data(if value.is_some() { Maker::Some } else { Maker::None }, Vec::from_iter(value))
    }

    /// The one truth value, or the faults, of a formula.
    pub fn findings(&self) -> Findings {
        if let Self::Faulty(faults) = self { *faults } else { self.bool().into() }
    }

    fn array_depth(&self) -> usize {
        match self {
            Self::Array(elements) => 1 + elements.first().map_or(0, Self::array_depth),
            _ => 0,
        }
    }
}

impl From<Findings> for Value {
    fn from(found: Findings) -> Self {
        if found.is_faulty() { Self::Faulty(found) } else { Self::Bool(found == Findings::TRUE) }
    }
}

/// A state is a row of *atoms*: values that have no part which is a place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ty {
    Bool,
    /// Both bounds are included.
    Range(i64, i64),
    /// An enum or an `Option`.
    OneOf(Vec<(Maker, Vec<Ty>)>),
    /// A struct or a tuple.
    Record(Maker, Vec<Ty>),
    Array(Box<Ty>, usize),
}

impl Ty {
    /// How many atoms make up a value.
    pub fn width(&self) -> usize {
        match self {
            Self::Array(element, length) => element.width() * length,
            Self::Record(_, fields) => fields.iter().map(Self::width).sum(),
            _ => 1,
        }
    }

    /// Every value, in ascending order.
    pub fn values(&self) -> Vec<Value> {
        let made = |maker: Maker, fields: &[Self]| {
            let rows = product(&Vec::from_iter(fields.iter().map(Self::values)));
            Vec::from_iter(rows.into_iter().map(|row| Value::Data(maker, row)))
        };
        match self {
            Self::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Self::Range(low, high) => (*low..=*high).map(Value::Int).collect(),
            Self::OneOf(variants) => variants.iter().flat_map(|it| made(it.0, &it.1)).collect(),
            Self::Record(maker, fields) => made(*maker, fields),
            Self::Array(element, length) => {
                product(&vec![element.values(); *length]).into_iter().map(Value::Array).collect()
            }
        }
    }

    /// A start value, where one of an array's element type fills the array.
    pub fn filled(&self, start: &Value) -> Value {
        match self {
            Self::Array(element, length) if start.array_depth() < self.array_depth() => {
                Value::Array(vec![element.filled(start); *length])
            }
            _ => start.clone(),
        }
    }

    fn array_depth(&self) -> usize {
        if let Self::Array(element, _) = self { 1 + element.array_depth() } else { 0 }
    }

    /// The atoms of `value`, unless some part is outside its type.
    pub fn flatten(&self, value: &Value) -> Option<Vec<Value>> {
        let each = |types: &[Self], values: &[Value]| {
            assert_eq!(types.len(), values.len(), "{value:?} is no {self:?}");
            let parts = types.iter().zip(values).map(|(ty, value)| ty.flatten(value));
            Some(parts.collect::<Option<Vec<_>>>()?.concat())
        };
        match (self, value) {
            (Self::Array(element, length), Value::Array(values)) => {
                each(&vec![Self::clone(element); *length], values)
            }
            (Self::Record(_, fields), Value::Data(_, values)) => each(fields, values),
            (Self::OneOf(variants), Value::Data(maker, values)) => {
                let variant = variants.iter().find(|variant| variant.0 == *maker);
                each(&variant.expect("a variant").1, values).map(|_| vec![value.clone()])
            }
            (Self::Range(low, high), Value::Int(number)) => {
                (low..=high).contains(&number).then(|| vec![value.clone()])
            }
            (Self::Bool, Value::Bool(_)) => Some(vec![value.clone()]),
            _ => panic!("{value:?} is no {self:?}"),
        }
    }

    /// The value whose atoms come next.
    pub fn assemble(&self, atoms: &mut impl Iterator<Item = Value>) -> Value {
        match self {
            Self::Array(element, length) => {
                Value::Array((0..*length).map(|_| element.assemble(atoms)).collect())
            }
            Self::Record(maker, fields) => {
                Value::Data(*maker, fields.iter().map(|field| field.assemble(atoms)).collect())
            }
            _ => atoms.next().expect("an atom"),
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
