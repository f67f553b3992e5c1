//! `Partial`, with the methods that pin each variable.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Generator;
use crate::outline::{Protocol, Variable, names};

/// A protocol, with its position in the system.
type Owner<'a> = Option<(usize, &'a Protocol)>;

impl Generator<'_> {
    pub(super) fn partial(&self) -> TokenStream {
        let owners = self.outline.protocols.iter().enumerate();
        let owners = owners.map(|owner| (Some(owner), &owner.1.variables));
        let methods = [(None, &self.outline.variables)].into_iter().chain(owners).flat_map(
            |(owner, variables)| {
                variables.iter().enumerate().map(move |(at, it)| self.pins(owner, at, it))
            },
        );
        let partial = self.fixed("Partial");
        quote! {
            /// Values for some variables, with the rest left to chance. Of two values for one
            /// place, the later counts.
            #[derive(
                ::core::clone::Clone,
                ::core::fmt::Debug,
                ::core::default::Default,
                ::core::cmp::PartialEq,
                ::core::cmp::Eq,
                ::core::hash::Hash
            )]
            pub struct #partial(self::__kbp::__private::Pins);

            impl self::Partial {
                /// One that pins nothing.
                #[must_use]
                pub fn new() -> Self {
                    ::core::default::Default::default()
                }

                #(#methods)*
            }
        }
    }

    /// The method for a whole variable, and for an array also the one for an element.
    fn pins(&self, owner: Owner, position: usize, variable: &Variable) -> TokenStream {
        let usize = quote!(::core::primitive::usize);
        let (prefix, agent, target) = match owner {
            None => (String::new(), quote!(), quote!(variable)),
            Some((_, it)) if it.is_family => {
                (format!("{}[index].", it.name.text), quote!(index: #usize,), quote!(own))
            }
            Some((_, it)) => (format!("{}.", it.name.text), quote!(), quote!(own)),
        };
        let address =
            owner.map(
                |(protocol, it)| {
                    if it.is_family { quote!(#protocol, index,) } else { quote!(#protocol, 0,) }
                },
            );
        let (all, element) = variable.shape.elements();
        let method = |name, given: usize| {
            let (mut ty, mut value) =
                (self.ty(element), quote!(self::__kbp::__private::Data::value(&value)));
            for _ in given..all.len() {
                ty = quote!(impl ::core::iter::IntoIterator<Item = #ty>);
                value = quote!(self::__kbp::__private::array(value, |value| #value));
            }
            let indexes: Vec<_> = (0..given).map(|at| format_ident!("i{at}")).collect();
            let types = all.iter().map(|index| index.map_or(usize.clone(), |of| self.path(of)));
            let positions = indexes.iter().zip(&all).map(|(index, of)| match of {
                Some(_) => quote!(#index as #usize),
                None => quote!(#index),
            });
            let suffix: String = indexes.iter().map(|index| format!("[{index}]")).collect();
            let docs = format!("Pins `{prefix}{}{suffix}`.", variable.name.text);
            let (name, types) = (self.ident(&name), types.take(given));
            quote! {
                #[doc = #docs]
                #[must_use]
                pub fn #name(self, #agent #(#indexes: #types,)* value: #ty) -> Self {
                    Self(self.0.#target(#address #position, &[#(#positions),*], #value))
                }
            }
        };
        let (owner, rank) = (owner.map(|(_, it)| &it.name), all.len());
        let whole = method(names::pin(owner, &variable.name), 0);
        let element = (rank > 0).then(|| method(names::pin_element(owner, &variable.name), rank));
        quote!(#whole #element)
    }
}
