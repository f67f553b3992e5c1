//! From an outline to Rust tokens. Nothing here can fail.
//!
//! Every path is absolute or starts with `self`, because the user's names may hide any other.
//! Each module has the kbp crate as `__kbp`, whatever the user's crate calls it.

mod data;
mod declared;
mod model;
mod partial;
mod protocol;
mod serde;
mod state;
mod system;

use std::collections::BTreeSet;

use kbp_model::symbols::is_rust_keyword;
use kbp_model::tree::{Docs, Name};
use kbp_syntax::SpanMap;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::analyse::Analysed;
use crate::errors::compile_errors;
use crate::input::Input;
use crate::outline::{Outline, Shape, names};

/// `kbp` is the path of that crate.
pub fn module(system: &Analysed, input: &Input, kbp: &TokenStream) -> TokenStream {
    let Input { source, spans, .. } = input;
    let errors = compile_errors(&system.mistakes, input);
    let Some(name) = &system.name else { return errors };
    let visibility: TokenStream = system.visibility.parse().unwrap_or_default();
    let items = system.outline.as_ref().map(|outline| {
        let generator = Generator { name, outline, spans };
        let types = outline.types.iter().map(|item| generator.declared(item));
        let protocols = outline.protocols.iter().map(|protocol| generator.protocol(protocol));
        let fixed = [
            generator.model(source, system.span),
            generator.system(),
            generator.state_traits(),
            generator.partial(),
        ];
        quote!(use #kbp as __kbp; #(#fixed)* #(#types)* #(#protocols)*)
    });
    let items = items.unwrap_or_else(|| stub(&system.items, spans));
    let written = system.outline.as_ref().map(|outline| &outline.docs);
    let docs = docs(written.unwrap_or(&Docs::new()), &format!("The system `{}`.", name.text));
    let name = ident(name, spans);
    // These are the lints that the user's names and comments can set off.
    quote! {
        #docs
        #[allow(
            dead_code,
            non_camel_case_types,
            non_snake_case,
            unreachable_pub,
            clippy::doc_markdown,
            clippy::enum_variant_names,
            clippy::large_enum_variant,
            clippy::module_inception,
            clippy::option_option,
            clippy::pub_underscore_fields,
            clippy::should_implement_trait,
            clippy::struct_excessive_bools,
            clippy::struct_field_names,
            clippy::type_complexity,
            clippy::upper_case_acronyms,
            clippy::wrong_self_convention
        )]
        #visibility mod #name {
            #errors
            #items
        }
    }
}

/// In a module that holds a `compile_error!`, the compiler keeps quiet about a failed import, and
/// about every use of a type that rests on it.
fn stub(declared: &[Name], spans: &SpanMap) -> TokenStream {
    let declared = declared.iter().map(|name| name.text.as_str());
    let types: BTreeSet<_> = names::TYPES.iter().copied().chain(declared).collect();
    let types = types.into_iter().map(|name| ident(&Name::made(name), spans));
    quote! {
        use self::__mistaken::__Mistaken;
        #(pub type #types = __Mistaken;)*
        pub fn model() -> __Mistaken { loop {} }
        pub fn model_with(_: __Mistaken) -> __Mistaken { loop {} }
    }
}

struct Generator<'a> {
    name: &'a Name,
    outline: &'a Outline,
    spans: &'a SpanMap,
}

impl Generator<'_> {
    fn ident(&self, name: &Name) -> Ident {
        ident(name, self.spans)
    }

    /// The name of an item that every system has. It leads to the system's name.
    fn fixed(&self, text: &str) -> Ident {
        self.ident(&Name { text: text.into(), span: self.name.span })
    }

    /// A use of a generated type. It is not at the user's name, which would be linted as theirs.
    fn path(&self, name: &Name) -> TokenStream {
        let mut name = self.ident(name);
        name.set_span(Span::call_site());
        quote!(self::#name)
    }

    fn ty(&self, shape: &Shape) -> TokenStream {
        match shape {
            Shape::Primitive(name) => {
                let name = Ident::new(name, Span::call_site());
                quote!(::core::primitive::#name)
            }
            Shape::Named(name) => self.path(name),
            Shape::Array(element, _) => vector(&self.ty(element)),
            Shape::Tuple(fields) => {
                let fields = fields.iter().map(|field| self.ty(field));
                quote!((#(#fields,)*))
            }
            Shape::Option(payload) => {
                let payload = self.ty(payload);
                quote!(::core::option::Option<#payload>)
            }
        }
    }
}

fn ident(name: &Name, spans: &SpanMap) -> Ident {
    let make = if is_rust_keyword(&name.text) { Ident::new_raw } else { Ident::new };
    make(&name.text, spans.get(name.span).0)
}

fn vector(element: &TokenStream) -> TokenStream {
    quote!(::std::vec::Vec<#element>)
}

/// The user's doc comment, or ours if there is none.
fn docs(written: &[String], otherwise: &str) -> TokenStream {
    if written.iter().all(|line| line.trim().is_empty()) {
        return quote!(#[doc = #otherwise]);
    }
    quote!(#(#[doc = #written])*)
}
