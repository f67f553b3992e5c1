//! Values for some places, and where those lie in the layout of an instance.

use kbp_model::layout::{AgentId, Layout, Part, SlotId, Ty, Variable};

pub(super) use super::spread::Values;
use super::spread::{spread, variant_at};
use super::{Error, Protocol};
use crate::value::Value;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Target {
    Environment(usize),
    /// By protocol, index in the family, and position in the protocol.
    Own(usize, usize, usize),
    Named(String),
}

/// One step from a value to a part of it.
enum Selector<'a> {
    Index(usize),
    /// An index such as `Phase::Vote`.
    Variant(&'a str),
    Field(&'a str),
}

/// Values for some places. Of two for one place, the later counts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pins(Vec<(Target, Vec<usize>, Value)>);

impl Pins {
    /// Pins a place in the environment's variable at this position.
    #[must_use]
    pub fn variable(mut self, position: usize, indexes: &[usize], value: Value) -> Self {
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
        value: Value,
    ) -> Self {
        self.0.push((Target::Own(protocol, index, position), indexes.to_vec(), value));
        self
    }

    /// Pins all variables of the agents of the protocol at this position.
    #[must_use]
    pub fn agents<P: Protocol>(mut self, protocol: usize, agents: &[P]) -> Self {
        for (index, agent) in agents.iter().enumerate() {
            for (position, value) in agent.__write().into_iter().enumerate() {
                self = self.own(protocol, index, position, &[], value);
            }
        }
        self
    }

    pub(super) fn named(mut self, place: &str, value: Value) -> Self {
        self.0.push((Target::Named(place.split_whitespace().collect()), Vec::new(), value));
        self
    }

    pub(super) fn resolve(&self, layout: &Layout) -> Result<Values, Error> {
        let mut values = Values::new();
        for (target, indexes, value) in &self.0 {
            let indexes = indexes.iter().map(|&index| Selector::Index(index)).collect();
            let (variable, selectors) = match *target {
                Target::Environment(position) => (&layout.variables[position], indexes),
                Target::Own(protocol, index, position) => {
                    let first = layout.agents[member(layout, protocol, index)?].variables.start;
                    (&layout.variables[first + position], indexes)
                }
                Target::Named(ref place) => find_place(layout, place)?,
            };
            let (mut name, mut ty, mut first) =
                (layout.variable_name(variable), &variable.ty, variable.slots.start);
            for selector in selectors {
                let (position, part) = select(ty, &selector)
                    .map_err(|lack| Error::argument(format!("`{name}` has no {lack}")))?;
                name += &ty.selector(None, position);
                (ty, first) = (part.ty, first + part.offset);
            }
            spread(&name, ty, first, value, &mut values)?;
        }
        Ok(values)
    }
}

/// A part of a type with its position, or else what the type lacks.
fn select<'t>(ty: &'t Ty, selector: &Selector<'_>) -> Result<(usize, Part<'t>), String> {
    let position = match (selector, ty) {
        (&Selector::Index(index), Ty::Array { length, .. }) if index < *length => Some(index),
        (Selector::Variant(path), Ty::Array { index: Some(of), .. }) => variant_at(of, path),
        (Selector::Field(name), Ty::Struct(of, _)) => of.fields.position(name),
        (Selector::Field(name), Ty::Tuple(all)) => name.parse().ok().filter(|&at| at < all.len()),
        _ => None,
    };
    position.map(|position| (position, ty.part(None, position))).ok_or_else(|| {
        match (selector, ty) {
            (Selector::Index(index), Ty::Array { length, .. }) => {
                format!("element {index}: its length is {length}")
            }
            (Selector::Index(index), _) => format!("element {index}: it is no array"),
            (Selector::Variant(path), _) => format!("element `{path}`"),
            (Selector::Field(name), _) => format!("field `{name}`"),
        }
    })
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

/// The variable and the selectors of a place such as `seen[1][0]` or `Node[2].inbox.from`.
fn find_place<'a>(
    layout: &'a Layout,
    place: &'a str,
) -> Result<(&'a Variable, Vec<Selector<'a>>), Error> {
    let fitting = layout.variables.iter().filter_map(|variable| {
        Some((variable, selectors(place.strip_prefix(&layout.variable_name(variable))?)?))
    });
    // The name of an imported variable may have a dot in it.
    fitting.min_by_key(|(_, selectors)| selectors.len()).ok_or_else(|| {
        Error::argument(format!("`{place}` is no variable of the system, nor an element of one"))
    })
}

fn selectors(mut text: &str) -> Option<Vec<Selector<'_>>> {
    let mut all = Vec::new();
    while !text.is_empty() {
        let (selector, rest) = if let Some(inner) = text.strip_prefix('.') {
            let (name, rest) = inner.split_at(inner.find(['.', '[']).unwrap_or(inner.len()));
            (Selector::Field(name), rest)
        } else {
            let (index, rest) = text.strip_prefix('[')?.split_once(']')?;
            (index.parse().map_or(Selector::Variant(index), Selector::Index), rest)
        };
        all.push(selector);
        text = rest;
    }
    Some(all)
}

/// Such as `a = 1, b[0] = true`.
pub(super) fn listed(layout: &Layout, values: impl IntoIterator<Item = (SlotId, i64)>) -> String {
    const MOST_SHOWN: usize = 24;
    let values: Values = values.into_iter().collect();
    let mut done = 0;
    let mut each = values.iter().filter_map(|(&slot, &value)| {
        (slot >= done && layout.declared_slots().contains(&slot)).then_some(())?;
        // An `Option`, or an enum with fields, is shown whole if it is all there.
        let variable = layout.variable_of(slot);
        let (name, part) =
            variable.ty.atom(layout.variable_name(variable), slot - variable.slots.start);
        let slots = variable.slots.start + part.offset
            ..variable.slots.start + part.offset + part.ty.width();
        let cells: Option<Vec<_>> = slots.clone().map(|slot| values.get(&slot).copied()).collect();
        Some(match cells {
            Some(cells) => {
                done = slots.end;
                format!("{name} = {}", Value::read(part.ty, &cells))
            }
            None => format!("{} = {}", layout.slot_name(slot), layout.slots[slot].sort.show(value)),
        })
    });
    let mut shown: Vec<_> = each.by_ref().take(MOST_SHOWN).collect();
    shown.extend(each.next().map(|_| "…".to_owned()));
    shown.join(", ")
}
