//! Variables and their parts, by name.

use std::ops::Range;

use kbp_model::layout::{Layout, Ty, Variable};

use crate::value::Value;

/// A variable, or an element or a field of one.
#[derive(Clone, Debug)]
pub struct Place {
    /// Such as `seen[1]` or `Node[2].last.from`.
    pub name: String,
    /// Its type.
    pub ty: Ty,
    /// Where its value lies in a row, such as a state.
    pub cells: Range<usize>,
}

impl Place {
    /// Each declared variable.
    pub fn all(layout: &Layout) -> Vec<Self> {
        let whole = |variable: &Variable| Self {
            name: layout.variable_name(variable),
            ty: variable.ty.clone(),
            cells: variable.slots.clone(),
        };
        layout.variables.iter().map(whole).collect()
    }

    /// Its elements or fields. An `Option` or an enum has none, since it is only seen whole.
    pub fn parts(&self) -> impl Iterator<Item = Self> {
        self.parts_where(|_| true)
    }

    fn parts_where(&self, wanted: impl Fn(Range<usize>) -> bool) -> impl Iterator<Item = Self> {
        self.ty.parts().into_iter().enumerate().filter_map(move |(at, part)| {
            let first = self.cells.start + part.offset;
            let cells = first..first + part.ty.width();
            let name = || self.name.clone() + &self.ty.selector(None, at);
            wanted(cells.clone()).then(|| Self { name: name(), ty: part.ty.clone(), cells })
        })
    }

    /// Its smallest parts that have a cell for which `wanted` holds.
    pub fn leaves(&self, wanted: &dyn Fn(usize) -> bool) -> Vec<Self> {
        if matches!(self.ty, Ty::Scalar(_)) || self.ty.tag().is_some() {
            return Vec::from_iter(self.cells.clone().any(wanted).then(|| self.clone()));
        }
        let parts = self.parts_where(|mut cells| cells.any(wanted));
        parts.flat_map(|part| part.leaves(wanted)).collect()
    }

    /// Its value in a row.
    pub fn value(&self, row: &[i64]) -> Value {
        Value::read(&self.ty, &row[self.cells.clone()])
    }

    /// Such as `seen[1] = [true, false]`.
    pub fn assignment(&self, row: &[i64]) -> String {
        format!("{} = {}", self.name, self.value(row))
    }

    /// The assignments that take it from `before` to `now`: to the whole, or to just the parts
    /// that change if that is shorter.
    pub fn changes(&self, before: &[i64], now: &[i64]) -> Vec<String> {
        let changed = self.leaves(&|cell| before[cell] != now[cell]);
        shortest(changed.iter().map(|leaf| leaf.assignment(now)).collect(), || self.assignment(now))
    }
}

/// The assignments to parts, unless the one to the whole is shorter.
pub(crate) fn shortest(parts: Vec<String>, whole: impl FnOnce() -> String) -> Vec<String> {
    let length: usize = parts.iter().map(|part| part.len() + 2).sum();
    let whole = (length > 0).then(whole).filter(|whole| whole.len() + 2 < length);
    whole.map_or(parts, |whole| vec![whole])
}
