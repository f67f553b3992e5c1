//! Structs and enums that are plain data.

use kbp_model::tree::Enum;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::{Generator, docs, serde};

/// A public field, with the expression that reads it.
pub struct Field {
    pub docs: TokenStream,
    pub name: Ident,
    pub ty: TokenStream,
    pub value: TokenStream,
}

pub struct Variant {
    pub docs: TokenStream,
    pub name: Ident,
    pub payload: Vec<TokenStream>,
}

fn derives() -> TokenStream {
    quote! {
        #[derive(
            ::core::clone::Clone,
            ::core::fmt::Debug,
            ::core::cmp::PartialEq,
            ::core::cmp::Eq,
            ::core::hash::Hash
        )]
    }
}

pub fn structure(attributes: &TokenStream, name: &Ident, fields: &[Field]) -> TokenStream {
    let fields = fields.iter().map(|Field { docs, name, ty, .. }| quote!(#docs pub #name: #ty,));
    let body = quote!({ #(#fields)* });
    let (derives, serde) = (derives(), serde::implement(name, &quote!(struct), &body));
    quote!(#attributes #derives pub struct #name #body #serde)
}

/// The braces of an expression that makes the struct.
pub fn values(fields: &[Field]) -> TokenStream {
    let fields = fields.iter().map(|Field { name, value, .. }| quote!(#name: #value,));
    quote!({ #(#fields)* })
}

pub fn enumeration(docs: &TokenStream, name: &Ident, variants: &[Variant]) -> TokenStream {
    let variants = variants.iter().map(|Variant { docs, name, payload }| match payload[..] {
        [] => quote!(#docs #name,),
        _ => quote!(#docs #name(#(#payload),*),),
    });
    let body = quote!({ #(#variants)* });
    let (derives, serde) = (derives(), serde::implement(name, &quote!(enum), &body));
    quote! {
        #docs
        #derives
        #[derive(::core::marker::Copy, ::core::cmp::PartialOrd, ::core::cmp::Ord)]
        pub enum #name #body
        #serde
    }
}

impl Generator<'_> {
    pub(super) fn enumeration(&self, item: &Enum) -> TokenStream {
        let variant = |kbp_model::tree::Variant { docs: written, name, .. }: &_| Variant {
            docs: docs(written, &format!("The value `{}::{}`.", item.name.text, name.text)),
            name: self.ident(name),
            payload: Vec::new(),
        };
        let variants: Vec<_> = item.variants.iter().map(variant).collect();
        let docs = docs(&item.docs, &format!("The enum `{}`.", item.name.text));
        let declaration = enumeration(&docs, &self.ident(&item.name), &variants);
        let (path, count) = (self.path(&item.name), variants.len());
        let names = variants.iter().map(|variant| &variant.name);
        let usize = quote!(::core::primitive::usize);
        quote! {
            #declaration

            impl self::__kbp::__private::Data for #path {
                #[inline]
                fn read(
                    dims: &[#usize],
                    first: #usize,
                    cell: &impl ::core::ops::Fn(#usize)
                        -> ::core::option::Option<::core::primitive::i64>,
                ) -> Self {
                    static ALL: [#path; #count] = [#(#path::#names),*];
                    ALL[<#usize as self::__kbp::__private::Data>::read(dims, first, cell)]
                }

                fn raw(&self) -> self::__kbp::__private::Raw {
                    self::__kbp::__private::Data::raw(&(*self as #usize))
                }
            }
        }
    }
}
