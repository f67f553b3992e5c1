//! Values from the caller, checked against the layout of an instance.

use std::collections::BTreeMap;

use kbp_model::layout::{AgentId, Layout, SlotId, Sort};

use super::Error;

/// A value without its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Raw {
    /// An integer, a boolean, or the position of an enum's value.
    Scalar(i128),
    /// A scalar as the language writes it.
    Text(String),
    /// A gap in an observation.
    Unseen,
    /// The elements of an array.
    Array(Vec<Raw>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Target {
    Environment(usize),
    /// By protocol, index in the family, and position in the protocol.
    Own(usize, usize, usize),
    Named(String),
}

/// Values for some places. Of two for one place, the later counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pins(Vec<(Target, Vec<usize>, Raw)>);

pub(super) type Values = BTreeMap<SlotId, i64>;

impl Pins {
    /// Pins a place in the environment's variable at this position.
    #[must_use]
    pub fn variable(mut self, position: usize, indexes: &[usize], value: Raw) -> Self {
        self.0.push((Target::Environment(position), indexes.to_vec(), value));
        self
    }

    /// Pins a place in an agent's variable at this position in its protocol.
    #[must_use]
    pub fn own(
        mut self,
        protocol: usize,
        index: usize,
        position: usize,
        indexes: &[usize],
        value: Raw,
    ) -> Self {
        self.0.push((Target::Own(protocol, index, position), indexes.to_vec(), value));
        self
    }

    pub(super) fn named(mut self, place: &str, value: Raw) -> Self {
        self.0.push((Target::Named(place.into()), Vec::new(), value));
        self
    }

    pub(super) fn resolve(&self, layout: &Layout) -> Result<Values, Error> {
        let mut values = Values::new();
        for (target, indexes, value) in &self.0 {
            let (variable, indexes) = match *target {
                Target::Environment(position) => (position, indexes.clone()),
                Target::Own(protocol, index, position) => (
                    layout.agents[member(layout, protocol, index)?].variables.start + position,
                    indexes.clone(),
                ),
                Target::Named(ref place) => find_place(layout, place)?,
            };
            let variable = &layout.variables[variable];
            let (mut name, mut dims, mut first) =
                (layout.variable_name(variable), &variable.dims[..], variable.slots.start);
            for index in indexes {
                let Some((_, inner)) = dims.split_first().filter(|split| index < *split.0) else {
                    let extent = dims.first().map_or("it is no array".into(), |length| {
                        format!("its length is {length}")
                    });
                    return Err(Error::argument(format!(
                        "`{name}` has no element {index}: {extent}"
                    )));
                };
                (name, dims, first) = (
                    format!("{name}[{index}]"),
                    inner,
                    first + index * inner.iter().product::<usize>(),
                );
            }
            spread(layout, &name, dims, first, value, &mut values)?;
        }
        Ok(values)
    }
}

pub(super) fn member(layout: &Layout, protocol: usize, index: usize) -> Result<AgentId, Error> {
    let family = layout.families[protocol].clone();
    family.clone().nth(index).ok_or_else(|| {
        let [first, last] = [family.start, family.end - 1].map(|agent| &layout.agents[agent].name);
        Error::argument(format!(
            "there is no agent number {index}: the family runs from `{first}` to `{last}`"
        ))
    })
}

/// The variable and the indexes of a place such as `seen[1][0]` or `Node[2].presumed`.
pub(super) fn find_place(layout: &Layout, place: &str) -> Result<(usize, Vec<usize>), Error> {
    let compact: String = place.split_whitespace().collect();
    let found = layout.variables.iter().enumerate().find_map(|(position, variable)| {
        let mut rest = compact.strip_prefix(&layout.variable_name(variable))?;
        let mut indexes = Vec::new();
        while !rest.is_empty() {
            let (index, after) = rest.strip_prefix('[')?.split_once(']')?;
            indexes.push(index.parse().ok()?);
            rest = after;
        }
        Some((position, indexes))
    });
    found.ok_or_else(|| {
        Error::argument(format!("`{place}` is no variable of the system, nor an element of one"))
    })
}

/// Adds the scalars of `value`, which is for the place `name` whose slots start at `first`.
pub(super) fn spread(
    layout: &Layout,
    name: &str,
    dims: &[usize],
    first: SlotId,
    value: &Raw,
    values: &mut Values,
) -> Result<(), Error> {
    let problem = match (value, dims) {
        (Raw::Unseen, []) => return Ok(()),
        (Raw::Array(elements), [length, inner @ ..]) if elements.len() == *length => {
            let stride: usize = inner.iter().product();
            return elements.iter().enumerate().try_for_each(|(at, element)| {
                spread(
                    layout,
                    &format!("{name}[{at}]"),
                    inner,
                    first + at * stride,
                    element,
                    values,
                )
            });
        }
        (Raw::Array(elements), [length, ..]) => {
            format!("has {length} elements, and {} were given", elements.len())
        }
        (Raw::Array(_), []) => "is no array".into(),
        (_, [length, ..]) => format!("is an array; give its {length} elements"),
        (Raw::Scalar(_) | Raw::Text(_), []) => {
            let scalar = &layout.variable_of(first).scalar;
            let (number, shown) = match (value, &scalar.sort) {
                (Raw::Scalar(number), _) => (i64::try_from(*number).ok(), number.to_string()),
                (Raw::Text(text), Sort::Int) => (text.parse().ok(), text.clone()),
                (Raw::Text(text), sort) => {
                    ((0..=scalar.range.high).find(|&at| sort.show(at) == *text), text.clone())
                }
                _ => (None, String::new()),
            };
            if let Some(number) = number.filter(|&number| scalar.range.contains(number)) {
                values.insert(first, number);
                return Ok(());
            }
            let ty = match &scalar.sort {
                Sort::Bool => "bool".into(),
                Sort::Int | Sort::Ordinal(_) => scalar.range.to_string(),
                Sort::Enum(declared) => declared.name.text.clone(),
            };
            format!("cannot be {shown}: its type is {ty}")
        }
    };
    Err(Error::argument(format!("`{name}` {problem}")))
}

/// Such as `a = 1, b[0] = true`.
pub(super) fn listed(layout: &Layout, values: impl IntoIterator<Item = (SlotId, i64)>) -> String {
    const MOST_SHOWN: usize = 24;
    let mut each = values.into_iter().map(|(slot, value)| {
        format!("{} = {}", layout.slot_name(slot), layout.variable_of(slot).scalar.sort.show(value))
    });
    let mut shown: Vec<_> = each.by_ref().take(MOST_SHOWN).collect();
    shown.extend(each.next().map(|_| "…".to_owned()));
    shown.join(", ")
}
