//! The Rust types of variables, and their values.

use kbp_model::layout::{Interval, Scalar, Sort};
use kbp_model::tree::Enum;

use super::code::{braced, docs, grouped};
use super::names::Names;

/// The names are the user's, and a program may well use only some of the items.
pub(super) const ATTRIBUTES: &str = "#[allow(dead_code, nonstandard_style, clippy::all)]\n\
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]\n";

const INTEGERS: [(&str, i64, i64); 7] = [
    ("u8", 0, u8::MAX as i64),
    ("u16", 0, u16::MAX as i64),
    ("u32", 0, u32::MAX as i64),
    ("i8", i8::MIN as i64, i8::MAX as i64),
    ("i16", i16::MIN as i64, i16::MAX as i64),
    ("i32", i32::MIN as i64, i32::MAX as i64),
    ("i64", i64::MIN, i64::MAX),
];

/// The smallest Rust type that holds a range, and all that it holds.
fn integer(range: Interval) -> (&'static str, Interval) {
    let all = INTEGERS.into_iter().map(|(name, low, high)| (name, Interval { low, high }));
    all.into_iter().find(|(_, all)| all.hull(range) == *all).expect("i64 holds every range")
}

pub(super) fn enumeration(names: &Names, of: &Enum) -> String {
    let name = &of.name.text;
    let variants = of.variants.iter().map(
        |kbp_model::tree::Variant { docs: lines, name: variant, .. }| {
            let usual = format!("`{name}::{}`.", variant.text);
            format!("{}{},", docs(lines, &usual), names.variant(name, &variant.text))
        },
    );
    let docs = docs(&of.docs, &format!("The enum `{name}`."));
    braced(&format!("{docs}{ATTRIBUTES}pub enum {}", names.types.get(name)), variants)
}

pub(super) fn scalar_type<'a>(names: &'a Names, scalar: &Scalar) -> &'a str {
    match &scalar.sort {
        Sort::Bool => "bool",
        Sort::Int | Sort::Ordinal(_) => integer(scalar.range).0,
        Sort::Enum(of) => names.types.get(&of.name.text),
    }
}

pub(super) fn literal(names: &Names, sort: &Sort, value: i64) -> String {
    let Sort::Enum(of) = sort else { return sort.show(value) };
    let (name, variant) = (&of.name.text, &of.variants[value as usize].name.text);
    format!("{}::{}", names.types.get(name), names.variant(name, variant))
}

/// The type that all members of a family can use, where it depends on their index.
pub(super) fn widest<'a>(scalars: impl IntoIterator<Item = &'a Scalar>) -> Scalar {
    let hull = |a: Scalar, b: Scalar| Scalar { range: a.range.hull(b.range), ..a };
    scalars.into_iter().cloned().reduce(hull).expect("a family has members")
}

/// A field of a generated struct.
pub(super) struct Field {
    /// As the user wrote it.
    pub name: String,
    pub identifier: String,
    pub docs: Vec<String>,
    pub dims: Vec<usize>,
    pub scalar: Scalar,
    /// Whether its elements are `Option`s.
    pub sparse: bool,
}

impl Field {
    pub fn declaration(&self, names: &Names) -> String {
        let scalar = scalar_type(names, &self.scalar);
        let element =
            if self.sparse { format!("{}<{scalar}>", names.option) } else { scalar.to_owned() };
        let ty = self.dims.iter().rev().fold(element, |ty, length| format!("[{ty}; {length}]"));
        let range = match self.scalar.sort {
            Sort::Int => format!(", in `{}`", self.scalar.range),
            _ => String::new(),
        };
        let gaps = if self.sparse { ", with `None` where the agent sees nothing" } else { "" };
        let docs = docs(&self.docs, &format!("`{}`{range}{gaps}.", self.name));
        format!("{docs}pub {}: {ty},", self.identifier)
    }

    /// A test that the elements of `place` within `dims` lie in `range`, unless their type says so.
    pub fn range_test(&self, place: &str, dims: &[usize], range: Interval) -> Option<String> {
        if !matches!(self.scalar.sort, Sort::Int) || integer(self.scalar.range).1 == range {
            return None;
        }
        let parts = dims.iter().zip(&self.dims).map(|(length, room)| match length == room {
            true => String::new(),
            false => format!(".take({length})"),
        });
        let (mut test, mut subject, mut closing) = (String::new(), place, String::new());
        for part in parts.chain(self.sparse.then(String::new)) {
            test += &format!("{subject}.iter(){part}.all(|each| ");
            (subject, closing) = ("each", closing + ")");
        }
        Some(format!("{test}matches!({subject}, {range}){closing}"))
    }

    /// The value whose elements within `dims` are `cells`. The rest is padding.
    pub fn value(&self, names: &Names, dims: &[usize], cells: &[i64]) -> String {
        array(&self.dims, dims, cells, &|cell| {
            literal(names, &self.scalar.sort, cell.unwrap_or(self.scalar.range.low))
        })
    }
}

/// An array with the lengths of `room`, which are at least those of `dims`.
pub(super) fn array(
    room: &[usize],
    dims: &[usize],
    cells: &[i64],
    show: &dyn Fn(Option<i64>) -> String,
) -> String {
    let Some((&length, room)) = room.split_first() else { return show(cells.first().copied()) };
    let mut rows = cells.chunks(dims[1..].iter().product::<usize>().max(1));
    let elements = (0..length).map(|_| array(room, &dims[1..], rows.next().unwrap_or(&[]), show));
    let elements: Vec<_> = elements.collect();
    match &grouped(&elements)[..] {
        [(only, _)] => format!("[{only}; {length}]"),
        _ => format!("[{}]", elements.join(", ")),
    }
}
