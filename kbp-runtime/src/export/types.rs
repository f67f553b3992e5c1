//! The Rust types of variables, and the declarations of the user's enums and structs.

use kbp_model::layout::{Interval, Scalar, Sort, Ty};
use kbp_model::limits::RUST_TUPLE;
use kbp_model::tree::{Fields, Name};

use super::code::{braced, docs, tuple};
use super::names::Names;

/// The names are the user's, and a program may well use only some of the items.
pub(super) const ATTRIBUTES: &str = "#[allow(dead_code, nonstandard_style, clippy::all)]\n\
    #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]\n";
const GIVEN: [&str; 8] = ["Clone", "Copy", "Debug", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];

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
pub(super) fn integer(range: Interval) -> (&'static str, Interval) {
    let all = INTEGERS.into_iter().map(|(name, low, high)| (name, Interval { low, high }));
    all.into_iter().find(|(_, all)| all.hull(range) == *all).expect("i64 holds every range")
}

pub(super) fn scalar_type<'a>(names: &'a Names, scalar: &Scalar) -> &'a str {
    match &scalar.sort {
        Sort::Bool => "bool",
        Sort::Enum(of) => names.types.get(&of.name.text),
        Sort::Int | Sort::Ordinal(_) => integer(scalar.range).0,
    }
}

pub(super) fn rust_type(names: &Names, ty: &Ty) -> String {
    match ty {
        Ty::Scalar(scalar) => scalar_type(names, scalar).to_owned(),
        Ty::Array { element, length, .. } => format!("[{}; {length}]", rust_type(names, element)),
        Ty::Tuple(fields) => tuple(fields.iter().map(|field| rust_type(names, field)).collect()),
        Ty::Option(payload) => format!("{}<{}>", names.option, rust_type(names, payload)),
        Ty::Struct(of, _) => names.types.get(&of.name.text).to_owned(),
        Ty::Enum(of, _) => names.types.get(&of.name.text).to_owned(),
    }
}

/// Whether `test` holds of a type or of any in it, short of the fields of enums and structs.
pub(super) fn contains(ty: &Ty, test: &impl Fn(&Ty) -> bool) -> bool {
    test(ty)
        || match ty {
            Ty::Array { element: inner, .. } | Ty::Option(inner) => contains(inner, test),
            Ty::Tuple(fields) => fields.iter().any(|field| contains(field, test)),
            Ty::Scalar(_) | Ty::Struct(..) | Ty::Enum(..) => false,
        }
}

pub(super) fn has_long_tuple(ty: &Ty) -> bool {
    contains(ty, &|ty| matches!(ty, Ty::Tuple(fields) if fields.len() > RUST_TUPLE))
}

/// The type that all members of a family can use, where it depends on their index.
pub(super) fn widest<'a>(types: impl IntoIterator<Item = &'a Ty>) -> Ty {
    fn hull(a: &Ty, b: &Ty) -> Ty {
        match (a, b) {
            (Ty::Scalar(a), Ty::Scalar(b)) => {
                Ty::Scalar(Scalar { range: a.range.hull(b.range), sort: a.sort.clone() })
            }
            (
                Ty::Array { element: a, length: m, index },
                Ty::Array { element: b, length: n, .. },
            ) => Ty::Array { element: hull(a, b).into(), length: *m.max(n), index: index.clone() },
            (Ty::Tuple(a), Ty::Tuple(b)) => {
                Ty::Tuple(a.iter().zip(&**b).map(|(a, b)| hull(a, b)).collect())
            }
            (Ty::Option(a), Ty::Option(b)) => Ty::Option(hull(a, b).into()),
            _ => a.clone(),
        }
    }
    let mut types = types.into_iter();
    let first = types.next().expect("a family has members").clone();
    types.fold(first, |all, ty| hull(&all, ty))
}

/// The type with `None` as a value for each element, unless that is one already.
pub(super) fn with_gaps(ty: &Ty) -> Ty {
    match ty {
        Ty::Array { element, length, index } => {
            Ty::Array { element: with_gaps(element).into(), length: *length, index: index.clone() }
        }
        Ty::Option(_) => ty.clone(),
        _ => Ty::Option(ty.clone().into()),
    }
}

/// A field of a generated struct.
pub(super) struct Field {
    /// As the user wrote it.
    pub name: String,
    pub identifier: String,
    pub docs: Vec<String>,
    pub ty: Ty,
    /// Whether it is an observation with gaps.
    pub sparse: bool,
}

impl Field {
    /// `lead` is its visibility and its name, as far as it has them.
    fn declared_as(&self, names: &Names, lead: &str) -> String {
        let element = match self.ty.dims().1 {
            Ty::Option(payload) if self.sparse => payload,
            element => element,
        };
        let range = match element {
            Ty::Scalar(Scalar { sort: Sort::Int, range }) => format!(", in `{range}`"),
            _ => String::new(),
        };
        let gaps = if self.sparse { ", with `None` where the agent sees nothing" } else { "" };
        let docs = docs(&self.docs, &format!("`{}`{range}{gaps}.", self.name));
        format!("{docs}{lead}{},", rust_type(names, &self.ty))
    }

    pub fn declaration(&self, names: &Names) -> String {
        self.declared_as(names, &format!("pub {}: ", self.identifier))
    }
}

/// One of the user's enums or structs.
pub(super) struct Declared<'t> {
    pub name: &'t str,
    docs: &'t [String],
    derives: &'t [Name],
    pub is_enum: bool,
    /// A struct has one, with its own name.
    pub variants: Vec<Variant<'t>>,
}

pub(super) struct Variant<'t> {
    pub name: &'t str,
    docs: &'t [String],
    is_default: bool,
    pub fields: &'t Fields,
    pub types: &'t [Ty],
}

impl<'t> Declared<'t> {
    pub fn of(ty: &'t Ty) -> Option<Self> {
        let (of, types): (_, &[Vec<Ty>]) = match ty {
            Ty::Scalar(Scalar { sort: Sort::Enum(of), .. }) => (of, &[]),
            Ty::Enum(of, types) => (of, types),
            Ty::Struct(of, types) => {
                let (name, docs, derives) = (&of.name.text, &of.docs, &of.derives);
                let variants =
                    vec![Variant { name, docs, is_default: false, fields: &of.fields, types }];
                return Some(Self { name, docs, derives, is_enum: false, variants });
            }
            _ => return None,
        };
        let variants = of.variants.iter().enumerate().map(|(at, variant)| Variant {
            name: &variant.name.text,
            docs: &variant.docs,
            is_default: variant.is_default,
            fields: &variant.fields,
            types: types.get(at).map_or(&[], Vec::as_slice),
        });
        let (name, docs, derives) = (&of.name.text, &of.docs, &of.derives);
        Some(Self { name, docs, derives, is_enum: true, variants: variants.collect() })
    }

    /// Each derive's path, and the last part of that.
    fn derives(&self) -> impl Iterator<Item = (&str, &str)> {
        let paths = self.derives.iter().map(|path| path.text.as_str());
        paths.map(|path| (path, path.rsplit("::").next().unwrap_or(path).trim()))
    }

    pub fn asks_for_order(&self) -> bool {
        self.derives().any(|(_, name)| name.ends_with("Ord"))
    }

    /// In the macro all the user's types are ordered, so here all are if `is_ordered`.
    pub fn declaration(&self, names: &Names, is_ordered: bool) -> String {
        let asked = self.derives().filter(|(_, name)| !GIVEN.contains(name)).map(|(path, _)| path);
        let more: Vec<_> =
            is_ordered.then_some("PartialOrd, Ord").into_iter().chain(asked).collect();
        let more = if more.is_empty() {
            String::new()
        } else {
            format!("#[derive({})]\n", more.join(", "))
        };
        let (name, keyword) = (self.name, if self.is_enum { "enum" } else { "struct" });
        let about = docs(self.docs, &format!("The {keyword} `{name}`."));
        let head = format!("{about}{ATTRIBUTES}{more}pub {keyword} {}", names.types.get(name));
        if !self.is_enum {
            let end = if self.variants[0].fields.are_named { "" } else { ";" };
            return self.with_fields(names, &head, 0) + end;
        }
        let variants = self.variants.iter().enumerate().map(|(at, variant)| {
            let about = docs(variant.docs, &format!("`{name}::{}`.", variant.name));
            let default = if variant.is_default { "#[default]\n" } else { "" };
            self.with_fields(
                names,
                &format!("{about}{default}{}", names.variant(name, at).name),
                at,
            ) + ","
        });
        braced(&head, variants)
    }

    fn with_fields(&self, names: &Names, head: &str, variant: usize) -> String {
        let Variant { fields, types, .. } = self.variants[variant];
        let visibility = if self.is_enum { "" } else { "pub " };
        if !fields.are_named {
            let types: Vec<_> =
                types.iter().map(|ty| format!("{visibility}{}", rust_type(names, ty))).collect();
            return if types.is_empty() {
                head.into()
            } else {
                format!("{head}({})", types.join(", "))
            };
        }
        let identifiers = &names.variant(self.name, variant).fields;
        let each =
            fields.list.iter().zip(types).zip(identifiers).map(|((field, ty), identifier)| {
                let (name, docs) = (field.name.text.clone(), field.docs.clone());
                let field = Field {
                    name,
                    identifier: identifier.clone(),
                    docs,
                    ty: ty.clone(),
                    sparse: false,
                };
                field.declared_as(names, &format!("{visibility}{identifier}: "))
            });
        braced(head, each)
    }
}

/// Lets an array be indexed by this enum, as in the system.
pub(super) fn indexing(names: &Names, name: &str) -> String {
    let name = names.types.get(name);
    format!(
        "impl<T> ::core::ops::Index<self::{name}> for [T] {{
    type Output = T;

    fn index(&self, index: self::{name}) -> &T {{
        &self[index as usize]
    }}
}}

impl<T> ::core::ops::IndexMut<self::{name}> for [T] {{
    fn index_mut(&mut self, index: self::{name}) -> &mut T {{
        &mut self[index as usize]
    }}
}}"
    )
}
