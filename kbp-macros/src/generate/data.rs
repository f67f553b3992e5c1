//! Structs and enums that are plain data.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::serde;

/// A public field, with the expression that reads it.
pub struct Field {
    pub docs: TokenStream,
    pub name: Ident,
    pub ty: TokenStream,
    pub value: TokenStream,
}

/// A struct or an enum with the derives that all have. `has_default` says whether a variant is
/// marked `#[default]`.
pub fn item(
    attributes: &TokenStream,
    keyword: &TokenStream,
    name: &Ident,
    body: &TokenStream,
    has_default: bool,
) -> TokenStream {
    let serde = serde::implement(name, keyword, body, has_default);
    quote! {
        #attributes
        #[derive(
            ::core::clone::Clone,
            ::core::fmt::Debug,
            ::core::cmp::PartialEq,
            ::core::cmp::Eq,
            ::core::hash::Hash
        )]
        pub #keyword #name #body
        #serde
    }
}

/// The further derives of actions and of the user's types.
pub fn ordered(is_copy: bool) -> TokenStream {
    let copy = is_copy.then(|| quote!(::core::marker::Copy,));
    quote!(#[derive(#copy ::core::cmp::PartialOrd, ::core::cmp::Ord)])
}

pub fn structure(attributes: &TokenStream, name: &Ident, fields: &[Field]) -> TokenStream {
    let fields = fields.iter().map(|Field { docs, name, ty, .. }| quote!(#docs pub #name: #ty,));
    item(attributes, &quote!(struct), name, &quote!({ #(#fields)* }), false)
}

/// The braces of an expression that makes the struct.
pub fn values(fields: &[Field]) -> TokenStream {
    let fields = fields.iter().map(|Field { name, value, .. }| quote!(#name: #value,));
    quote!({ #(#fields)* })
}
