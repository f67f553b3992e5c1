//! How a `State` prints, and the `Partial` that pins all of it.

use proc_macro2::TokenStream;
use quote::quote;

use super::Generator;
use crate::outline::names;

impl Generator<'_> {
    pub(super) fn state_traits(&self) -> TokenStream {
        let private = quote!(self::__kbp::__private);
        let mut listed: Vec<_> = (self.outline.variables.iter())
            .map(|variable| {
                let (name, field) = (&variable.name.text, self.ident(&variable.name));
                quote!(.variable(#name, #private::Data::value(&self.#field)))
            })
            .collect();
        let mut pinned = Vec::new();
        let protocols = self.outline.protocols.iter().enumerate();
        for (position, protocol) in protocols.filter(|(_, it)| !it.variables.is_empty()) {
            let (name, field) = (&protocol.name.text, self.ident(&names::snake(&protocol.name)));
            let variables = protocol.variables.iter().map(|variable| &variable.name.text);
            let (method, agents) = match protocol.is_family {
                true => (quote!(family), quote!(&state.#field)),
                false => (quote!(agent), quote!(::core::slice::from_ref(&state.#field))),
            };
            listed.push(quote!(.#method(#name, &[#(#variables),*], &self.#field)));
            pinned.push(quote!(.agents(#position, #agents)));
        }
        quote! {
            /// Such as `open = true, Node[0].vote = Vote::Yes`.
            impl ::core::fmt::Display for self::State {
                fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    #private::Listing::default() #(#listed)* .show(f)
                }
            }

            /// Pins every variable.
            impl ::core::convert::From<&self::State> for self::Partial {
                fn from(state: &self::State) -> Self {
                    Self(<self::System as self::__kbp::System>::__environment(state) #(#pinned)*)
                }
            }

            /// Pins every variable.
            impl ::core::convert::From<self::State> for self::Partial {
                fn from(state: self::State) -> Self {
                    ::core::convert::From::from(&state)
                }
            }
        }
    }
}
