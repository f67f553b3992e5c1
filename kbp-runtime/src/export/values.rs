//! Rust expressions that build a value from its cells, read one of them, and test their ranges.
//!
//! Where a type depends on a family's index, `room` is the one that all members share, and `own` is
//! one member's. Cells are counted in `own`.

use kbp_model::layout::{Interval, Inward, Part, Scalar, Sort, Ty};

use super::code::{braced, conditional, grouped, tuple};
use super::names::{Names, VariantNames};
use super::term::{Binds, Term};
use super::types::{integer, scalar_type};

/// What is in a cell.
pub(super) enum Cell {
    Known(i64),
    /// An expression of the cell's Rust type.
    Computed(String),
}

pub(super) fn literal(names: &Names, sort: &Sort, value: i64) -> String {
    match sort {
        Sort::Enum(of) => names.variant(&of.name.text, value as usize).of(Vec::new()),
        _ => sort.show(value),
    }
}

/// The names that go with a struct, or with a variant of an enum with fields.
fn constructor<'n>(names: &'n Names, ty: &Ty, variant: Option<usize>) -> Option<&'n VariantNames> {
    match ty {
        Ty::Struct(of, _) => Some(names.variant(&of.name.text, 0)),
        Ty::Enum(of, _) => Some(names.variant(&of.name.text, variant?)),
        _ => None,
    }
}

/// The tag of an enum with fields is read and computed as an integer.
fn tag(ty: &Ty) -> Option<Scalar> {
    let tag = ty.tag()?;
    Some(if let Ty::Option(_) = ty { tag } else { Scalar { sort: Sort::Int, ..tag } })
}

/// The value whose cells `cell` gives, from their numbers and types. Padding is blank.
pub(super) fn value(
    names: &Names,
    room: &Ty,
    own: Part<'_>,
    cell: &dyn Fn(usize, &Scalar) -> Cell,
) -> String {
    let made = |variant: Option<usize>| {
        let parts = variant.map_or_else(|| own.ty.parts(), |at| own.ty.variants().swap_remove(at));
        let mut items: Vec<_> = (parts.iter().enumerate())
            .map(|(at, part)| {
                let part = Part { offset: own.offset + part.offset, ..*part };
                value(names, room.part(variant, at).ty, part, cell)
            })
            .collect();
        match (room, constructor(names, room, variant)) {
            (_, Some(constructor)) => constructor.of(items),
            (Ty::Option(_), _) => items.pop().map_or("None".into(), |it| format!("Some({it})")),
            (Ty::Array { element, length, .. }, _) => {
                items.resize_with(*length, || constant(names, element, element, &element.blank()));
                match &grouped(&items)[..] {
                    [(only, _)] => format!("[{only}; {length}]"),
                    _ => format!("[{}]", items.join(", ")),
                }
            }
            _ => tuple(items),
        }
    };
    if let Ty::Scalar(scalar) = room {
        return match cell(own.offset, scalar) {
            Cell::Known(value) => literal(names, &scalar.sort, value),
            Cell::Computed(text) => text,
        };
    }
    let Some(tag) = tag(room) else { return made(None) };
    match cell(own.offset, &tag) {
        Cell::Known(variant) => made(Some(variant as usize)),
        Cell::Computed(test) if tag.sort == Sort::Bool => {
            conditional(&[(test, made(Some(1)))], "None")
        }
        Cell::Computed(number) => by_position(&number, tag.range, |at| made(Some(at as usize))),
    }
}

/// A `match` on a number from 0 on, with an arm for each.
pub(super) fn by_position(number: &str, range: Interval, arm: impl Fn(i64) -> String) -> String {
    let arms = (0..=range.high).map(|at| match at < range.high {
        true => format!("{at} => {},", arm(at)),
        false => format!("_ => {},", arm(at)),
    });
    braced(&format!("match {number}"), arms)
}

pub(super) fn constant(names: &Names, room: &Ty, own: &Ty, cells: &[i64]) -> String {
    value(names, room, Part { ty: own, offset: 0 }, &|at, _| Cell::Known(cells[at]))
}

/// A place in Rust, within a variable.
#[derive(Clone)]
pub(super) struct Place<'t> {
    pub text: String,
    pub room: &'t Ty,
    pub own: Part<'t>,
}

impl<'t> Place<'t> {
    pub fn whole(text: String, room: &'t Ty, own: &'t Ty) -> Self {
        Self { text, room, own: Part { ty: own, offset: 0 } }
    }

    /// A part of it, which is called `text`.
    fn part(&self, text: String, variant: Option<usize>, position: usize) -> Self {
        let own = self.own.ty.part(variant, position);
        let own = Part { offset: self.own.offset + own.offset, ..own };
        Self { text, room: self.room.part(variant, position).ty, own }
    }

    /// An element of an array, or a field of a struct or a tuple.
    fn at(&self, names: &Names, position: usize) -> Self {
        let text = match (self.room, constructor(names, self.room, None)) {
            (Ty::Array { .. }, _) => format!("{}[{position}]", self.text),
            (_, Some(constructor)) => format!("{}.{}", self.text, constructor.fields[position]),
            _ => format!("{}.{position}", self.text),
        };
        self.part(text, None, position)
    }

    /// The least place that holds a cell: a scalar, an `Option`, or an enum with fields.
    pub fn around(self, names: &Names, cell: usize) -> Self {
        match self.own.ty.inward(cell - self.own.offset) {
            Some(Inward { variant: None, position, .. }) => {
                self.at(names, position).around(names, cell)
            }
            _ => self,
        }
    }

    /// An operand that reads a cell, with its type. It is blank where its variant is not the one.
    pub fn reader(self, names: &Names, cell: usize) -> (String, Scalar) {
        let place = self.around(names, cell);
        let (text, own) = (&place.text, place.own);
        let Some(Inward { variant, position, .. }) = own.ty.inward(cell - own.offset) else {
            let scalar = tag(place.room).unwrap_or_else(|| place.room.scalar_at(0));
            let suffix = scalar_type(names, &scalar);
            let text = match place.room {
                Ty::Option(_) => format!("{text}.is_some()"),
                Ty::Enum(of, variants) => {
                    let path = |at| &names.variant(&of.name.text, at).path;
                    let arms = (0..variants.len())
                        .map(|at| format!("{} {{ .. }} => {at}_{suffix},", path(at)));
                    format!("({})", braced(&format!("match {text}"), arms))
                }
                _ => place.text.clone(),
            };
            return (text, scalar);
        };
        let (inner, scalar) = place.part("it".into(), variant, position).reader(names, cell);
        let blank = literal(names, &scalar.sort, own.ty.scalar_at(cell - own.offset).range.low);
        let text = match constructor(names, place.room, variant) {
            None if inner == "it" => format!("{text}.unwrap_or({blank})"),
            None => format!("{text}.map_or({blank}, |it| {inner})"),
            Some(variant) => {
                let pattern = variant.pattern(|at| (at == position).then(|| "it".into()));
                format!("(match {text} {{ {pattern} => {inner}, _ => {blank} }})")
            }
        };
        (text, scalar)
    }

    /// Tests that its integers lie in their ranges, but for those whose Rust types say so.
    pub fn range_tests(&self, names: &Names) -> Vec<Term> {
        let text = &self.text;
        let all = |tests: &[Term]| match tests {
            [only] => only.text.clone(),
            _ => Term::junction(Binds::And, tests).text,
        };
        let each = |taken: String, variant| {
            let tests = self.part("each".into(), variant, 0).range_tests(names);
            let test = || format!("{text}.iter(){taken}.all(|each| {})", all(&tests));
            (!tests.is_empty()).then(|| Term::bool(test(), Binds::Fully)).into_iter().collect()
        };
        match (self.room, self.own.ty) {
            (Ty::Scalar(room), Ty::Scalar(Scalar { sort: Sort::Int, range }))
                if integer(room.range).1 != *range =>
            {
                vec![Term::bool(format!("matches!({text}, {range})"), Binds::Fully)]
            }
            (Ty::Array { length: room, .. }, Ty::Array { length, .. }) => {
                each(if length == room { String::new() } else { format!(".take({length})") }, None)
            }
            (Ty::Option(_), _) => each(String::new(), Some(1)),
            (Ty::Tuple(fields) | Ty::Struct(_, fields), _) => {
                (0..fields.len()).flat_map(|at| self.at(names, at).range_tests(names)).collect()
            }
            (Ty::Enum(of, variants), _) => {
                let arms = variants.iter().enumerate().filter_map(|(variant, fields)| {
                    let local = |at: usize| format!("field{at}");
                    let fields =
                        (0..fields.len()).map(|at| self.part(local(at), Some(variant), at));
                    let tests: Vec<_> = fields.flat_map(|field| field.range_tests(names)).collect();
                    let pattern =
                        names.variant(&of.name.text, variant).pattern(|at| Some(local(at)));
                    (!tests.is_empty()).then(|| format!("{pattern} => {},", all(&tests)))
                });
                let arms: Vec<_> = arms.chain(["_ => true,".into()]).collect();
                let is_needed = arms.len() > 1;
                let test = Term::bool(braced(&format!("match {text}"), arms), Binds::Barely);
                is_needed.then_some(test).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }
}
