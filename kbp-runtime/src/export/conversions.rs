//! `TryFrom` between the exported types and those that `kbp!` generates for the same system.
//!
//! The macro's integer types are left to inference, so nothing here needs to know them.

use kbp_model::layout::Ty;

use super::code::{braced, indented, tuple};
use super::family::Family;
use super::names::{Names, identifier};
use super::types::{ATTRIBUTES, Declared, Field};

/// Whether a text is a Rust path, such as `crate::robot`.
pub(crate) fn is_path(text: &str) -> bool {
    text.strip_prefix("::").unwrap_or(text).split("::").all(|segment| {
        let name = segment.strip_prefix("r#").unwrap_or(segment);
        name.starts_with(|first: char| first.is_alphabetic() || first == '_')
            && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    })
}

/// A name in the exported module, and in the macro's.
type Both = [String; 2];

/// A type that both modules have.
struct Pair<'t> {
    name: Both,
    /// What follows the type's name in the path of each variant, and its fields. A struct has one.
    variants: Vec<(Both, Vec<(Both, &'t Ty)>)>,
    /// Whether the exported type has only some of the fields.
    is_partial: bool,
}

/// The conversions, where `module` is the path of the macro's module.
pub(super) fn items(
    module: &str,
    names: &Names,
    declared: &[Declared<'_>],
    families: &[Family<'_>],
) -> String {
    let pairs = declared.iter().map(|it| of_declared(names, it));
    let pairs: Vec<_> = pairs.chain(families.iter().flat_map(of_family)).collect();
    let directions = |pair: &Pair<'_>| if pair.is_partial { 1..2 } else { 0..2 };
    let conversions =
        pairs.iter().flat_map(|pair| directions(pair).map(move |from| conversion(pair, from)));
    let conversions = indented(&conversions.collect::<Vec<_>>().join("\n\n"));
    let mismatch = &names.mismatch;
    format!(
        r#"/// A value does not fit the other module's type. It is outside its own, or made for other params.
{ATTRIBUTES}pub struct {mismatch};

impl ::core::fmt::Display for {mismatch} {{
    fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {{
        f.write_str("a value does not fit; use the params that the agents were exported with")
    }}
}}

impl ::core::error::Error for {mismatch} {{}}

#[allow(unused, clippy::all, clippy::pedantic)]
const _: () = {{
    use ::core::{{convert::TryFrom, iter::IntoIterator}};
    use ::std::vec::Vec;
    use {module} as generated;

    type Failure = self::{mismatch};
    type Result<T> = ::core::result::Result<T, Failure>;

    fn fit<A, B: TryFrom<A>>(value: A) -> Result<B> {{
        B::try_from(value).map_err(|_| self::{mismatch})
    }}

    fn vector<A, B>(all: impl IntoIterator<Item = A>, each: fn(A) -> Result<B>) -> Result<Vec<B>> {{
        all.into_iter().map(each).collect()
    }}

    fn array<A, B, const LENGTH: usize>(all: Vec<A>, each: fn(A) -> Result<B>) -> Result<[B; LENGTH]> {{
        fit(vector(all, each)?)
    }}

{conversions}
}};"#
    )
}

fn of_declared<'t>(names: &Names, declared: &Declared<'t>) -> Pair<'t> {
    let variants = declared.variants.iter().enumerate().map(|(at, variant)| {
        let ours = names.variant(declared.name, at);
        let path = [ours.name.clone(), identifier(variant.name)];
        let path =
            path.map(|name| if declared.is_enum { format!("::{name}") } else { String::new() });
        let fields = ours.fields.iter().zip(&variant.fields.list);
        let fields = fields.map(|(ours, field)| [ours.clone(), identifier(&field.name.text)]);
        (path, fields.zip(variant.types).collect())
    });
    let name = [names.types.get(declared.name).to_owned(), identifier(declared.name)];
    Pair { name, variants: variants.collect(), is_partial: false }
}

fn of_family<'t>(family: &'t Family<'t>) -> Vec<Pair<'t>> {
    let (name, types) = (&family.protocol.name.text, family.types);
    let record = |name: Both, fields: Vec<&'t Field>, is_partial| {
        let both =
            |field: &Field| [field.identifier.clone(), identifier(&field.name.replace('.', "_"))];
        let fields = fields.into_iter().map(|field| (both(field), &field.ty)).collect();
        Pair { name, variants: vec![(Both::default(), fields)], is_partial }
    };
    let observation = [types.observation.clone(), format!("{name}Observation")];
    let mut pairs = vec![record(observation, family.inputs.iter().collect(), false)];

    // A `Vec` of one member's length has no counterpart in an array that all members share.
    let mut payloads =
        family.agents().iter().flat_map(|agent| agent.payloads.iter().zip(&family.actions));
    if payloads.all(|(own, (_, room))| own.iter().zip(room).all(|(a, b)| a.width() == b.width())) {
        let variants =
            family.actions.iter().zip(&family.protocol.actions).map(|((ours, payload), action)| {
                let path = [ours, &identifier(&action.name.text)].map(|name| format!("::{name}"));
                (
                    path,
                    payload
                        .iter()
                        .enumerate()
                        .map(|(at, ty)| ([at; 2].map(|at| at.to_string()), ty))
                        .collect(),
                )
            });
        let name = [types.action.clone(), format!("{name}Action")];
        pairs.push(Pair { name, variants: variants.collect(), is_partial: false });
    }
    let mut variables = family.members.clone().flat_map(|member| family.variables(member));
    if variables.all(|(own, it)| own.is_history || own.field.ty.width() == it.ty.width()) {
        for (ours, is_start) in [(&types.variables, false), (&types.start, true)] {
            let own = family.own.iter().filter(|own| !own.is_history && (own.is_free || !is_start));
            let fields: Vec<_> = own.map(|own| &own.field).collect();
            if !fields.is_empty() {
                pairs.push(record([ours.clone(), identifier(name)], fields, is_start));
            }
        }
    }
    pairs
}

/// `from` is 0 for the exported module, and 1 for the macro's.
fn conversion(pair: &Pair<'_>, from: usize) -> String {
    let (to, types) =
        (1 - from, [format!("self::{}", pair.name[0]), format!("generated::{}", pair.name[1])]);
    let arms = pair.variants.iter().map(|(path, fields)| {
        let (mut pattern, mut made) = (String::new(), Vec::new());
        for (at, (name, ty)) in fields.iter().enumerate() {
            pattern += &format!("{}: field{at}, ", name[from]);
            made.push(format!("{}: {},", name[to], converted(&format!("field{at}"), ty, from)));
        }
        let made = braced(&format!("Self{}", path[to]), made);
        format!("{}{} {{ {pattern}.. }} => Ok({made}),", types[from], path[from])
    });
    let head = format!("fn try_from(value: {}) -> Result<Self>", types[from]);
    let items =
        ["type Error = Failure;\n".to_owned(), braced(&head, [braced("match value", arms)])];
    braced(&format!("impl TryFrom<{}> for {}", types[from], types[to]), items)
}

fn converted(place: &str, ty: &Ty, from: usize) -> String {
    match ty {
        Ty::Array { element, .. } => {
            let function = ["vector", "array"][from];
            format!("{function}({place}, |it| Ok({}))?", converted("it", element, from))
        }
        Ty::Option(payload) => {
            format!(
                "match {place} {{ Some(it) => Some({}), None => None }}",
                converted("it", payload, from)
            )
        }
        Ty::Tuple(fields) => {
            let fields = fields.iter().enumerate();
            tuple(fields.map(|(at, ty)| converted(&format!("{place}.{at}"), ty, from)).collect())
        }
        Ty::Scalar(_) | Ty::Struct(..) | Ty::Enum(..) => format!("fit({place})?"),
    }
}
