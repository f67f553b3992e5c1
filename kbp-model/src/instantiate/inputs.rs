//! Groups the places that a protocol observes and reads into the fields of its observation.

use super::agents::{Selector, field_of, split_place};
use crate::layout::{Input, Ty, Variable};
use crate::tree::{Expr, Name, Protocol};

/// A field of a protocol's observation, as far as it does not depend on params.
#[derive(Clone, Debug)]
pub struct Sight<'s> {
    /// The variable of the environment.
    pub variable: &'s str,
    /// The fields of structs and tuples on the way from it, outermost first.
    pub fields: Vec<&'s Name>,
    /// The first place that names it.
    pub place: &'s Expr,
    /// The number of indexes, if it is just one place. Otherwise it spans all arrays, with gaps.
    pub depth: Option<usize>,
}

impl<'s> Sight<'s> {
    pub(super) fn of(place: &'s Expr) -> Option<Self> {
        let (variable, selectors) = split_place(place)?;
        let fields = selectors.iter().filter_map(|selector| match selector {
            Selector::Field(name) => Some(*name),
            Selector::Index(_) => None,
        });
        let fields: Vec<_> = fields.collect();
        Some(Self { variable, depth: Some(selectors.len() - fields.len()), fields, place })
    }

    /// Such as `hand` or `hand.rank`.
    pub fn name(&self) -> String {
        self.fields.iter().fold(self.variable.to_owned(), |name, field| name + "." + &field.text)
    }

    /// The input that spans all elements of the variable `whole`, which is at `position`.
    pub(super) fn spanning(&self, position: usize, whole: &Variable) -> Option<Input> {
        let (mut first, mut strides) = (whole.slots.start, Vec::new());
        let ty = project(&whole.ty, &self.fields, &mut first, &mut strides)?;
        let (name, sparse) = (self.name(), self.depth.is_none());
        Some(Input { variable: position, name, ty, first, strides, sparse })
    }
}

/// The type of these fields of `ty`, within all the arrays on the way to them.
fn project(ty: &Ty, fields: &[&Name], first: &mut usize, strides: &mut Vec<usize>) -> Option<Ty> {
    let Some((field, rest)) = fields.split_first() else { return Some(ty.clone()) };
    if let Ty::Array { element, length, index } = ty {
        strides.push(element.width());
        let element = project(element, fields, first, strides)?.into();
        return Some(Ty::Array { element, length: *length, index: index.clone() });
    }
    let (_, part) = field_of(ty, field)?;
    *first += part.offset;
    project(part.ty, rest, first, strides)
}

/// The fields of a protocol's observation: one for each variable that it observes or reads, and one
/// for each field of a variable that it names.
pub fn inputs_of(protocol: &Protocol) -> Vec<Sight<'_>> {
    let mut sights: Vec<(String, Sight<'_>)> = Vec::new();
    for each in protocol.observes.iter().chain(&protocol.reads) {
        let Some(mut new) = Sight::of(&each.expr) else { continue };
        new.depth = new.depth.filter(|_| each.binders.is_empty());
        let name = new.name();
        match sights.iter_mut().find(|known| known.0 == name) {
            None => sights.push((name, new)),
            Some((_, known)) => {
                known.depth = [known.depth, new.depth].contains(&Some(0)).then_some(0)
            }
        }
    }
    sights.into_iter().map(|(_, sight)| sight).collect()
}
