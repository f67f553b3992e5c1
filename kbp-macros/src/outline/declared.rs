//! The user's enums and structs.

use kbp_model::layout::Ty;
use kbp_model::source::Diagnostic;
use kbp_model::tree::{self, Docs, Name, System};

use super::Variable;
use super::shapes::{Shaper, is_copy};

/// An enum or a struct.
pub struct Declared {
    pub docs: Docs,
    pub derives: Vec<Name>,
    pub name: Name,
    pub is_enum: bool,
    pub is_copy: bool,
    /// A struct has one, with its own name.
    pub variants: Vec<Variant>,
}

pub struct Variant {
    pub docs: Docs,
    pub is_default: bool,
    pub name: Name,
    pub has_braces: bool,
    pub fields: Vec<Variable>,
}

/// `laid` has the types that have no mistake. `None` if any has one.
pub fn all<'s>(system: &'s System, laid: &[Ty], shaper: &mut Shaper<'s>) -> Option<Vec<Declared>> {
    (laid.len() == system.enums.len() + system.structs.len()).then_some(())?;
    let (enums, structs) = laid.split_at(system.enums.len());
    let mut all = Vec::new();
    for (item, ty) in system.enums.iter().zip(enums) {
        let mut parts = ty.variants().into_iter();
        let variants =
            item.variants.iter().map(|tree::Variant { docs, is_default, name, fields }| {
                let types = parts.next().unwrap_or_default().into_iter().map(|part| part.ty);
                Some(Variant {
                    is_default: *is_default,
                    ..variant(docs, name, fields, types, shaper)?
                })
            });
        let variants = variants.collect::<Option<_>>()?;
        let (docs, derives, name) = (item.docs.clone(), item.derives.clone(), item.name.clone());
        all.push(Declared { docs, derives, name, is_enum: true, is_copy: is_copy(ty), variants });
    }
    for (item, ty) in system.structs.iter().zip(structs) {
        let types = ty.parts().into_iter().map(|part| part.ty);
        let variants = vec![variant(&item.docs, &item.name, &item.fields, types, shaper)?];
        let (docs, derives, name) = (item.docs.clone(), item.derives.clone(), item.name.clone());
        all.push(Declared { docs, derives, name, is_enum: false, is_copy: is_copy(ty), variants });
    }
    shaper.mistakes.extend(all.iter().filter_map(Declared::mistake));
    Some(all)
}

fn variant<'s, 't>(
    docs: &Docs,
    name: &Name,
    declared: &'s tree::Fields,
    types: impl Iterator<Item = &'t Ty>,
    shaper: &mut Shaper<'s>,
) -> Option<Variant> {
    let fields = declared.list.iter().zip(types).map(|(field, ty)| {
        let shape = shaper.shape(&field.ty, None, &[ty])?;
        Some(Variable { docs: field.docs.clone(), name: field.name.clone(), shape })
    });
    let (fields, has_braces) = (fields.collect::<Option<_>>()?, declared.are_named);
    Some(Variant { docs: docs.clone(), is_default: false, name: name.clone(), has_braces, fields })
}

/// The last part of a derive's path, such as `Serialize`.
pub fn derived_trait(path: &Name) -> &str {
    path.text.rsplit("::").next().unwrap_or_default().trim()
}

impl Declared {
    /// What Rust would refuse with a message about generated code.
    fn mistake(&self) -> Option<Diagnostic> {
        let name = &self.name.text;
        let copy = self.derives.iter().find(|path| derived_trait(path) == "Copy");
        if let Some(copy) = copy.filter(|_| !self.is_copy) {
            let message =
                format!("`{name}` cannot be `Copy`: it holds an array, which is a `Vec` in Rust");
            return Some(
                Diagnostic::new(copy.span, message).help("leave `Copy` out, and clone it"),
            );
        }
        let is_value = !self.is_enum && !self.variants[0].has_braces;
        (is_value && !name.starts_with(char::is_uppercase)).then(|| {
            let message = format!("in Rust, the struct `{name}` would hide variables of that name");
            Diagnostic::new(self.name.span, message).help("start its name with a capital letter")
        })
    }
}
