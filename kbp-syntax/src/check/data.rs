//! The types of structs, variants, tuples, options and arrays that an enum indexes.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::symbols::{Symbol, indexing_enum};
use kbp_model::tree::{Constructor, Expr, ExprKind, Fields, Method, Name, Parts};
use kbp_model::walk::in_parts;

use super::Checker;
use super::scope::Meaning;
use super::ty::{Base, Compound, Ty};
use crate::wording::{counted, listed, mistake};

/// How many types one may be made of. Definitions that pair their argument double that each.
const LARGEST_TYPE: usize = 4096;

/// A struct or a variant: what it is called, what it makes, and its fields.
pub(super) struct Record<'a> {
    pub title: String,
    pub ty: Ty,
    pub fields: &'a Fields,
    pub types: Vec<Ty>,
}

impl Record<'_> {
    /// Such as `Packet::Ack { bit: … }`.
    fn usage(&self) -> String {
        let (title, list) = (&self.title, self.fields.list.iter());
        match (self.fields.are_named, self.types.len()) {
            (_, 0) => format!("write `{title}`"),
            (false, count) => format!("write `{title}({})`", vec!["…"; count].join(", ")),
            (true, _) => {
                let fields: Vec<_> = list.map(|field| format!("{}: …", field.name.text)).collect();
                format!("write `{title} {{ {} }}`", fields.join(", "))
            }
        }
    }

    /// That it is written with `given` fields in parentheses, or else with fields in braces.
    pub fn wrong_form(&self, given: Option<usize>, span: Span) -> Diagnostic {
        let (title, has) = (&self.title, counted(self.types.len(), "field"));
        let message = match (self.fields.are_named, given) {
            (true, _) => format!("the fields of `{title}` have names"),
            (false, Some(given)) => format!("`{title}` has {has}, found {given}"),
            (false, None) => format!("`{title}` has {has}, and none has a name"),
        };
        Diagnostic::new(span, message).help(self.usage())
    }
}

impl<'a> Checker<'a> {
    pub(super) fn compound(&mut self, compound: Compound, span: Span) -> Ty {
        let has_agents = match &compound {
            Compound::Tuple(fields) => fields.iter().any(|field| field.has_agents()),
            Compound::Option(inner) | Compound::Table { element: inner, .. } => inner.has_agents(),
        };
        if has_agents {
            let help = "hold the agent's index in its place";
            return self
                .report(Diagnostic::new(span, "an agent cannot be part of a value").help(help));
        }
        let ty = self.compounds.make(compound);
        if self.compounds.size(ty) <= LARGEST_TYPE {
            return ty;
        }
        let message = format!("this type is made of more than {LARGEST_TYPE} others");
        self.report(Diagnostic::new(span, message).help("use arrays in place of tuples"))
    }

    /// The type of `[element; length]`.
    pub(super) fn array_with_length(&mut self, element: Ty, length: &'a Expr, span: Span) -> Ty {
        if let ExprKind::Name(name) = &length.kind
            && let Some(Meaning::TopLevel(symbol)) = self.resolve(name)
        {
            if let Some(index) = indexing_enum(self.system, &self.symbols, length) {
                return self
                    .compound(Compound::Table { index, element, takes_integers: false }, span);
            }
            if let Symbol::Enum(_) | Symbol::Struct(_) | Symbol::Alias(_) = symbol {
                let message = format!(
                    "only an enum without fields can index an array, and `{}` is none",
                    name.text
                );
                let help = "give the length as a number, and index with integers from 0";
                return self.report(Diagnostic::new(name.span, message).help(help));
            }
        }
        self.integer(length, "the length of an array");
        self.array_of(element, span)
    }

    /// The struct or the variant that a constructor names.
    pub(super) fn record(&mut self, constructor: &Constructor) -> Option<Record<'a>> {
        let system = self.system;
        let (symbol, position, title, base, fields) = match constructor {
            Constructor::Struct(name) => {
                let Some(symbol @ Symbol::Struct(at)) = self.top_level(name) else {
                    self.unknown_struct(name);
                    return None;
                };
                (symbol, 0, name.text.clone(), Base::Struct(at), &system.structs[at].fields)
            }
            Constructor::Variant(of, variant) => {
                let Base::Enum(at) = self.variant(of, variant).base else { return None };
                let position = *self.variants.get(&(at, variant.text.as_str()))?;
                let (title, fields) = (
                    format!("{}::{}", of.text, variant.text),
                    &system.enums[at].variants[position].fields,
                );
                (Symbol::Enum(at), position, title, Base::Enum(at), fields)
            }
            _ => return None,
        };
        let types = self.fields.get(&symbol).map(|variants| variants[position].clone());
        let types = types.unwrap_or_else(|| vec![Ty::UNKNOWN; fields.list.len()]);
        Some(Record { title, ty: Ty::scalar(base), fields, types })
    }

    /// `Enum::Variant`, with no fields given.
    pub(super) fn bare_variant(&mut self, of: &Name, variant: &Name, span: Span) -> Ty {
        let Some(record) = self.record(&Constructor::Variant(of.clone(), variant.clone())) else {
            return Ty::UNKNOWN;
        };
        if !record.types.is_empty() {
            let mut error = record.wrong_form(Some(0), span);
            let rest = if record.fields.are_named { " { .. }" } else { "(..)" };
            let test = format!(", or test for it with `matches!(value, {}{rest})`", record.title);
            error.help = error.help.map(|help| help + &test);
            self.report(error);
        }
        record.ty
    }

    /// The type of each of the fields that `names` give. All must be given unless `has_rest`.
    pub(super) fn named_fields(
        &mut self,
        record: &Record<'a>,
        names: Vec<&'a Name>,
        has_rest: bool,
        span: Span,
    ) -> Vec<Ty> {
        if !record.fields.are_named {
            self.report(record.wrong_form(None, span));
            return vec![Ty::UNKNOWN; names.len()];
        }
        let errors = self.errors.len();
        let (mut types, mut given) = (Vec::new(), vec![None; record.types.len()]);
        for name in names {
            let Some(at) = record.fields.position(&name.text) else {
                types.push(self.unknown_part(&record.title, record.fields, name));
                continue;
            };
            if let Some(first) = given[at].replace(name.span) {
                let error =
                    Diagnostic::new(name.span, format!("the field `{}` stands twice", name.text));
                self.report(error.help("remove one of them").related(first, "the first is here"));
            }
            types.push(record.types[at]);
        }
        let missing = record.fields.list.iter().zip(given).filter(|it| it.1.is_none());
        let missing = listed(missing.map(|it| it.0.name.text.as_str()), "and");
        if !has_rest && !missing.is_empty() && self.errors.len() == errors {
            let help = "give every field; `..other` takes the rest from another value, and in a pattern `..` leaves it open";
            self.report(
                Diagnostic::new(span, format!("this `{}` lacks {missing}", record.title))
                    .help(help),
            );
        }
        types
    }

    pub(super) fn construction(
        &mut self,
        constructor: &Constructor,
        parts: &'a Parts<Expr>,
        span: Span,
    ) -> Ty {
        let compound = match (constructor, parts) {
            (Constructor::None, _) => Compound::Option(Ty::UNKNOWN),
            (Constructor::Some, Parts::Positional(items)) if let [payload] = &items[..] => {
                Compound::Option(self.expr(payload))
            }
            (Constructor::Some, _) => {
                return self.report(
                    Diagnostic::new(span, "`Some` holds one value").help("write `Some(value)`"),
                );
            }
            (Constructor::Tuple, Parts::Positional(items)) => {
                Compound::Tuple(items.iter().map(|item| self.expr(item)).collect())
            }
            _ => return self.record_value(constructor, parts, span),
        };
        self.compound(compound, span)
    }

    fn record_value(
        &mut self,
        constructor: &Constructor,
        parts: &'a Parts<Expr>,
        span: Span,
    ) -> Ty {
        let Some(record) = self.record(constructor) else {
            in_parts(parts, &mut |part| _ = self.expr(part));
            return Ty::UNKNOWN;
        };
        match parts {
            Parts::Positional(items)
                if record.fields.are_named
                    || items.len() != record.types.len()
                    || items.is_empty() =>
            {
                self.report(record.wrong_form(Some(items.len()), span));
            }
            Parts::Positional(items) => {
                for (item, ty) in items.iter().zip(&record.types) {
                    self.typed(item, *ty, &format!("this field of `{}`", record.title));
                }
            }
            Parts::Named(fields, rest) => {
                let names = fields.iter().map(|field| &field.0).collect();
                for ((name, value), ty) in
                    fields.iter().zip(self.named_fields(&record, names, rest.is_some(), span))
                {
                    self.typed(value, ty, &format!("the field `{}`", name.text));
                }
                match (rest, record.ty.base) {
                    (Some(rest), Base::Struct(_)) => {
                        _ = self.typed(rest, record.ty, "what follows `..`")
                    }
                    (Some(rest), _) => {
                        let message = "only a struct can take fields from another value";
                        self.report(Diagnostic::new(rest.span, message).help("give every field"));
                    }
                    (None, _) => {}
                }
            }
        }
        record.ty
    }

    /// The type of a field of a value, if that is one that can have fields.
    pub(super) fn data_field(&mut self, whole: Ty, name: &Name) -> Option<Ty> {
        let text = &name.text;
        let (message, help) = match (self.compounds.get(whole), whole) {
            (_, Ty { base: Base::Struct(at), rank: 0 }) => {
                let declared = &self.system.structs[at];
                let Some(position) = declared.fields.position(text) else {
                    return Some(self.unknown_part(&declared.name.text, &declared.fields, name));
                };
                return Some(
                    self.fields.get(&Symbol::Struct(at)).map_or(Ty::UNKNOWN, |it| it[0][position]),
                );
            }
            (Some(Compound::Tuple(fields)), _) => {
                match text.parse().ok().and_then(|at: usize| fields.get(at)) {
                    Some(ty) => return Some(*ty),
                    None => (
                        format!("this tuple has no field `{text}`"),
                        format!("its fields are numbered from 0 to {}", fields.len() - 1),
                    ),
                }
            }
            (Some(Compound::Option(_)), _) => (
                format!("an `Option` has no field `{text}`"),
                match text.as_str() {
                    "is_some" | "is_none" | "unwrap" => format!("write `.{text}()`"),
                    _ => {
                        "take the value out first, with `if let Some(v) = …` or `.unwrap()`".into()
                    }
                },
            ),
            (_, Ty { base: Base::Enum(at), rank: 0 }) if !self.system.enums[at].is_plain() => (
                format!("an enum has no field `{text}` of its own"),
                "take the variant apart with `match` or `if let`".into(),
            ),
            _ if self.compounds.depth(whole) > 0 && !whole.has_agents() => (
                format!("an array has no field `{text}`"),
                match text.as_str() {
                    "len" | "length" => "write `.len()`".into(),
                    _ if text.starts_with(|first: char| first.is_ascii_digit()) => {
                        format!("an element is written `xs[{text}]`")
                    }
                    _ => "pick an element first, with `[j]`".into(),
                },
            ),
            _ => return None,
        };
        Some(self.report(Diagnostic::new(name.span, message).help(help)))
    }

    pub(super) fn method(
        &mut self,
        method: Method,
        receiver: &'a Expr,
        default: Option<&'a Expr>,
    ) -> Ty {
        let found = self.expr(receiver);
        let inner = match (method, self.compounds.get(found)) {
            _ if found == Ty::UNKNOWN => Some(found),
            (Method::Len, _) => self.compounds.element(found),
            (_, Some(Compound::Option(payload))) => Some(payload),
            _ => None,
        };
        let inner = inner.unwrap_or_else(|| {
            let wanted = if method == Method::Len { "an array or a family" } else { "an `Option`" };
            let message = format!(
                "`{}` is a method of {wanted}, but this is {}",
                method.keyword(),
                self.describe(found)
            );
            let help = if self.compounds.depth(found) > 0 {
                "pick an element with `[j]`"
            } else {
                "remove the call"
            };
            self.report(mistake(receiver.span, message, Some(help.into())))
        });
        match (method, default) {
            (Method::IsSome | Method::IsNone, _) => Ty::BOOL,
            (Method::Len, _) => Ty::INT,
            (_, None) => inner,
            (_, Some(default)) => {
                let given = self.expr(default);
                self.require(default.span, given, inner, "the argument of `unwrap_or`");
                self.unify(inner, given).filter(|_| !given.has_agents()).unwrap_or(inner)
            }
        }
    }
}
