//! The values of a type as rows of integers: how many there are, and how they are written.

use std::sync::Arc;

use super::ty::Inward;
use super::{Part, Sort, Ty};
use crate::print::expression_text;
use crate::tree::{
    Arm, Constructor, Enum, Expr, ExprKind, Fields, Method, Name, Parts, Pattern, PatternKind,
};

impl Sort {
    /// A value as an expression.
    pub fn literal(&self, value: i64) -> Expr {
        match self {
            Self::Bool => ExprKind::Bool(value != 0).into(),
            Self::Int => ExprKind::Int(value).into(),
            Self::Enum(of) => {
                let variant = &of.variants[value as usize];
                ExprKind::Variant(made(&of.name), made(&variant.name)).into()
            }
            Self::Ordinal(ty) => ty.literal(&ty.nth(value as u128)),
        }
    }

    /// A value as it is written in the language.
    pub fn show(&self, value: i64) -> String {
        match self {
            Self::Bool => (value != 0).to_string(),
            Self::Int => value.to_string(),
            Self::Enum(of) => {
                format!("{}::{}", of.name.text, of.variants[value as usize].name.text)
            }
            Self::Ordinal(_) => expression_text(&self.literal(value)),
        }
    }
}

fn made(name: &Name) -> Name {
    Name::made(&name.text)
}

fn constructor(of: &Enum, variant: usize) -> Constructor {
    Constructor::Variant(made(&of.name), made(&of.variants[variant].name))
}

/// One value or pattern for each of these fields.
pub(crate) fn filled<T>(fields: &Fields, items: Vec<T>) -> Parts<T> {
    if !fields.are_named {
        return Parts::Positional(items);
    }
    Parts::Named(fields.list.iter().map(|field| made(&field.name)).zip(items).collect(), None)
}

fn product(parts: &[Part<'_>]) -> u128 {
    parts.iter().fold(1, |all, part| all.saturating_mul(part.ty.count()))
}

impl Ty {
    /// How many values there are, or `u128::MAX` if there are more.
    pub fn count(&self) -> u128 {
        match self {
            Self::Scalar(scalar) => scalar.range.count(),
            Self::Array { element, length, .. } => {
                element.count().saturating_pow((*length).try_into().unwrap_or(u32::MAX))
            }
            Self::Tuple(_) | Self::Struct(..) => product(&self.parts()),
            Self::Option(_) | Self::Enum(..) => {
                self.variants().iter().fold(0, |all, fields| all.saturating_add(product(fields)))
            }
        }
    }

    /// The least value, whose cells are all blank.
    pub fn blank(&self) -> Vec<i64> {
        self.scalars().iter().map(|scalar| scalar.range.low).collect()
    }

    /// The value at a position below [`Self::count`], in the order of Rust's `Ord`.
    pub fn nth(&self, position: u128) -> Vec<i64> {
        let mut cells = self.blank();
        self.write_nth(position, &mut cells);
        cells
    }

    fn write_nth(&self, mut position: u128, cells: &mut [i64]) {
        if let Self::Scalar(scalar) = self {
            cells[0] = scalar.range.low.wrapping_add(position as i64);
        }
        let mut parts = self.parts();
        for (variant, fields) in self.variants().into_iter().enumerate() {
            if position < product(&fields) {
                (cells[0], parts) = (variant as i64, fields);
                break;
            }
            position -= product(&fields);
        }
        for Part { ty, offset } in parts.into_iter().rev() {
            ty.write_nth(position % ty.count(), &mut cells[offset..]);
            position /= ty.count();
        }
    }

    /// Whether these cells are a value: each in its range, and blank where it has to be.
    pub fn is_value(&self, cells: &[i64]) -> bool {
        if let Self::Scalar(scalar) = self {
            return scalar.range.contains(cells[0]);
        }
        let holds_value = |part: &Part<'_>| part.ty.is_value(part.of(cells));
        let is_blank = |part: &Part<'_>| part.ty.blank() == part.of(cells);
        self.tag().is_none_or(|tag| tag.range.contains(cells[0]))
            && self.parts().iter().all(holds_value)
            && (0..).zip(self.variants()).all(|(variant, fields)| match variant == cells[0] {
                true => fields.iter().all(holds_value),
                false => fields.iter().all(is_blank),
            })
    }

    /// A value as an expression.
    pub fn literal(&self, cells: &[i64]) -> Expr {
        let parts = match self.tag() {
            Some(_) => self.variants().swap_remove(cells[0] as usize),
            None => self.parts(),
        };
        let items: Vec<_> = parts.iter().map(|part| part.ty.literal(part.of(cells))).collect();
        let (constructor, parts) = match self {
            Self::Scalar(scalar) => return scalar.sort.literal(cells[0]),
            Self::Array { .. } => return ExprKind::List(items).into(),
            Self::Tuple(_) => (Constructor::Tuple, Parts::Positional(items)),
            Self::Struct(of, _) => (Constructor::Struct(made(&of.name)), filled(&of.fields, items)),
            Self::Option(_) if cells[0] == 0 => (Constructor::None, Parts::Positional(items)),
            Self::Option(_) => (Constructor::Some, Parts::Positional(items)),
            Self::Enum(of, _) if items.is_empty() => {
                return Sort::Enum(Arc::clone(of)).literal(cells[0]);
            }
            Self::Enum(of, _) => {
                let variant = cells[0] as usize;
                (constructor(of, variant), filled(&of.variants[variant].fields, items))
            }
        };
        ExprKind::Construct(constructor, parts).into()
    }

    /// A value as it is written in the language.
    pub fn show(&self, cells: &[i64]) -> String {
        match self {
            Self::Scalar(scalar) => scalar.sort.show(cells[0]),
            _ => expression_text(&self.literal(cells)),
        }
    }

    /// What to call one cell of the value `whole`, such as `inbox[2].unwrap().from`.
    pub fn cell_name(&self, whole: String, cell: usize) -> String {
        let Some(Inward { variant, position, part }) = self.inward(cell) else {
            return if let Self::Option(_) = self { whole + ".is_some()" } else { whole };
        };
        part.ty.cell_name(whole + &self.selector(variant, position), cell - part.offset)
    }

    /// The least place in the value `whole` that holds a cell, and its name. It is a scalar, an
    /// `Option` or an enum with fields.
    pub fn atom(&self, whole: String, cell: usize) -> (String, Part<'_>) {
        let Some(Inward { variant: None, position, part }) = self.inward(cell) else {
            return (whole, Part { ty: self, offset: 0 });
        };
        let (name, atom) = part.ty.atom(whole + &self.selector(None, position), cell - part.offset);
        (name, Part { offset: part.offset + atom.offset, ..atom })
    }

    /// What follows the name of a value in that of a [`Self::part`], such as `[2]` or `.from`.
    pub fn selector(&self, variant: Option<usize>, position: usize) -> String {
        match (self, variant) {
            (Self::Array { index: Some(of), .. }, _) => {
                format!("[{}]", Sort::Enum(Arc::clone(of)).show(position as i64))
            }
            (Self::Array { .. }, _) => format!("[{position}]"),
            (Self::Struct(of, _), _) => format!(".{}", of.fields.list[position].name.text),
            (Self::Option(_), _) => ".unwrap()".into(),
            (Self::Enum(of, _), Some(variant)) => {
                let variant = &of.variants[variant];
                format!(".{}.{}", variant.name.text, variant.fields.list[position].name.text)
            }
            _ => format!(".{position}"),
        }
    }

    /// An expression for one cell of the value `whole`, which never faults. That for the tag of an
    /// enum with fields is an integer: the position of the variant.
    pub fn reader(&self, whole: Expr, cell: usize) -> Expr {
        let whole = Box::new(whole);
        let Some(Inward { variant, position, part }) = self.inward(cell) else {
            return match self {
                Self::Option(_) => ExprKind::Method(Method::IsSome, whole, None).into(),
                Self::Enum(of, _) => {
                    let arms = (0..of.variants.len())
                        .map(|at| arm(unpacking(of, at, None), ExprKind::Int(at as i64).into()));
                    ExprKind::Match(whole, arms.collect()).into()
                }
                _ => *whole,
            };
        };
        let blank = || part.ty.literal(&part.ty.blank());
        let inner = match (self, variant) {
            (Self::Array { index, .. }, _) => {
                let sort = index.clone().map_or(Sort::Int, Sort::Enum);
                ExprKind::Index(whole, Box::new(sort.literal(position as i64)))
            }
            (Self::Struct(of, _), _) => {
                ExprKind::Field(whole, made(&of.fields.list[position].name))
            }
            (Self::Option(_), _) => ExprKind::Method(Method::UnwrapOr, whole, Some(blank().into())),
            (Self::Enum(of, _), Some(variant)) => {
                let found = ExprKind::Name(Name::made(FIELD)).into();
                let present = arm(unpacking(of, variant, Some(position)), found);
                ExprKind::Match(whole, vec![present, arm(PatternKind::Wild.into(), blank())])
            }
            _ => ExprKind::Field(whole, Name::made(position.to_string())),
        };
        part.ty.reader(inner.into(), cell - part.offset)
    }
}

/// What a reader calls the field that it takes out of a variant.
const FIELD: &str = "it";

fn arm(pattern: Pattern, body: Expr) -> Arm<Expr> {
    Arm { pattern, guard: None, body }
}

/// The pattern for a variant that binds the field at this position, if any.
fn unpacking(of: &Enum, variant: usize, position: Option<usize>) -> Pattern {
    let fields = &of.variants[variant].fields;
    let parts = (0..fields.list.len()).map(|at| match Some(at) == position {
        true => PatternKind::Binding(Name::made(FIELD), None).into(),
        false => PatternKind::Wild.into(),
    });
    PatternKind::Construct(constructor(of, variant), filled(fields, parts.collect())).into()
}
