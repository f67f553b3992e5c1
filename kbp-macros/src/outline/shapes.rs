//! Chooses Rust types that hold a declared type under any params.

use kbp_model::layout::{Scalar, Sort};
use kbp_model::symbols::Symbol;
use kbp_model::tree::{Binder, Name, System, Type, TypeKind};

use super::dependence::Dependence;

#[derive(Clone)]
pub struct Shape {
    pub leaf: Leaf,
    /// How many arrays are around the leaf.
    pub rank: usize,
}

#[derive(Clone)]
pub enum Leaf {
    Primitive(&'static str),
    Enum(Name),
}

/// Follows aliases down to the type of the elements. `None` if it is unknown, or its own alias.
pub fn elements<'s>(mut ty: &'s Type, names: &Dependence<'s>) -> Option<Elements<'s>> {
    let (mut rank, mut aliases) = (0, 0);
    loop {
        match &ty.kind {
            TypeKind::Array(element, _) => (ty, rank) = (element, rank + 1),
            TypeKind::Named(name) if let Some(Symbol::Alias(at)) = names.symbol(name) => {
                (ty, aliases) = (&names.system.aliases[at].ty, aliases + 1);
                (aliases <= names.system.aliases.len()).then_some(())?;
            }
            kind => return Some(Elements { kind, rank, is_aliased: aliases > 0 }),
        }
    }
}

pub struct Elements<'s> {
    kind: &'s TypeKind,
    pub rank: usize,
    is_aliased: bool,
}

pub struct Shaper<'s>(Dependence<'s>);

impl<'s> Shaper<'s> {
    pub fn new(system: &'s System) -> Self {
        Self(Dependence::new(system))
    }

    /// `scalars` are the type's elements under the default params, one for each agent of `family`.
    pub fn shape<'l>(
        &mut self,
        ty: &'s Type,
        family: Option<&'s Binder>,
        scalars: impl IntoIterator<Item = &'l Scalar>,
    ) -> Option<Shape> {
        let Elements { kind, rank, is_aliased } = elements(ty, &self.0)?;
        let leaf = match kind {
            TypeKind::Named(name) => {
                let Symbol::Enum(at) = self.0.symbol(name)? else { return None };
                let declared = &self.0.system.enums[at];
                Leaf::Enum(declared.name.clone())
            }
            TypeKind::Range { low, high, .. } => {
                let family = family.filter(|_| !is_aliased);
                let (least, most) = extent(scalars)?;
                Leaf::Primitive(match [low, high].map(|bound| self.0.varies(bound, family)) {
                    [false, false] => smallest_integer(least, most),
                    [false, true] if least >= 0 => "u64",
                    _ => "i64",
                })
            }
            _ => Leaf::Primitive("bool"),
        };
        Some(Shape { leaf, rank })
    }
}

fn extent<'l>(scalars: impl IntoIterator<Item = &'l Scalar>) -> Option<(i64, i64)> {
    let ranges = scalars
        .into_iter()
        .map(|it| matches!(it.sort, Sort::Int).then_some((it.range.low, it.range.high)));
    ranges.reduce(|a, b| Some((a?.0.min(b?.0), a?.1.max(b?.1))))?
}

fn smallest_integer(least: i64, most: i64) -> &'static str {
    let narrow: [(&str, i64, i64); 7] = [
        ("u8", 0, u8::MAX.into()),
        ("u16", 0, u16::MAX.into()),
        ("u32", 0, u32::MAX.into()),
        ("u64", 0, i64::MAX),
        ("i8", i8::MIN.into(), i8::MAX.into()),
        ("i16", i16::MIN.into(), i16::MAX.into()),
        ("i32", i32::MIN.into(), i32::MAX.into()),
    ];
    let fitting = narrow.into_iter().find(|&(_, min, max)| min <= least && most <= max);
    fitting.map_or("i64", |(name, ..)| name)
}
