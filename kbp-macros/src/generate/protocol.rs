//! The three types of a protocol: its variables, its observation and its action.

use proc_macro2::TokenStream;
use quote::quote;

use super::data::{Field, item, ordered, structure, values};
use super::{Generator, docs};
use crate::outline::{Action, Input, Protocol, names};

impl Generator<'_> {
    pub(super) fn protocol(&self, protocol: &Protocol) -> TokenStream {
        let name = &protocol.name;
        let (observation, action) = (names::observation(name), names::action(name));
        let variables: Vec<_> = (protocol.variables.iter().enumerate())
            .map(|(at, it)| self.variable_field(it, quote!(reader.own(agent, #at))))
            .collect();
        let inputs: Vec<_> =
            protocol.inputs.iter().enumerate().map(|(at, it)| self.input(at, it)).collect();
        let variants = protocol.actions.iter().map(|it| self.variant(it));

        let about = |written: &[String], text: &str| docs(written, &text.replace("{}", &name.text));
        let (about_actions, ordered) =
            (about(&[], "What `{}` can do."), ordered(protocol.are_actions_copy));
        let declarations = [
            structure(
                &about(&protocol.docs, "The protocol `{}`. A value holds one agent's variables."),
                &self.ident(name),
                &variables,
            ),
            structure(
                &about(&[], "What `{}` observes and reads at one time."),
                &self.ident(&observation),
                &inputs,
            ),
            item(
                &quote!(#about_actions #ordered),
                &quote!(enum),
                &self.ident(&action),
                &quote!({ #(#variants)* }),
                false,
            ),
        ];

        let [path, observation, action] = [name, &observation, &action].map(|it| self.path(it));
        let arms = protocol.actions.iter().enumerate().map(|(at, Action { name, payload, .. })| {
            let (name, values) = (self.ident(name), payload.iter().map(|_| quote!(payload.read())));
            if payload.is_empty() {
                return quote!(#at => ::core::option::Option::Some(#action::#name),);
            }
            quote!(#at => {
                let mut payload = reader.payload(agent, #at);
                ::core::option::Option::Some(#action::#name(#(#values),*))
            })
        });
        let (own, given) =
            (untyped(&quote!(self), &variables), untyped(&quote!(observation), &inputs));
        let (variables, inputs) = (values(&variables), values(&inputs));
        quote! {
            #(#declarations)*

            impl self::__kbp::Protocol for #path {
                type System = self::System;
                type Observation = #observation;
                type Action = #action;

                #[inline]
                fn __read(
                    reader: &self::__kbp::__private::StateReader<'_>,
                    agent: ::core::primitive::usize,
                ) -> Self {
                    Self #variables
                }

                fn __write(&self) -> ::std::vec::Vec<self::__kbp::untyped::Value> {
                    #own
                }

                #[inline]
                fn __action(
                    reader: &self::__kbp::__private::ActionReader<'_>,
                    agent: ::core::primitive::usize,
                ) -> ::core::option::Option<#action> {
                    match reader.action(agent)? {
                        #(#arms)*
                        _ => ::core::option::Option::None,
                    }
                }

                fn __observation(reader: &self::__kbp::__private::InputReader<'_>) -> #observation {
                    #observation #inputs
                }

                fn __inputs(observation: &#observation) -> ::std::vec::Vec<self::__kbp::untyped::Value> {
                    #given
                }
            }
        }
    }

    fn input(&self, position: usize, Input { variable, place, has_gaps }: &Input) -> Field {
        let mut field = self.variable_field(variable, quote!(reader.input(#position)));
        let remark = if *has_gaps {
            Some("`None` stands wherever the agent does not see it.".to_owned())
        } else {
            place.as_ref().map(|place| format!("This is just `{place}`."))
        };
        field.docs.extend(remark.map(|remark| quote!(#[doc = ""] #[doc = #remark])));
        field
    }

    fn variant(&self, action: &Action) -> TokenStream {
        let docs = docs(&action.docs, &format!("The action `{}`.", action.name.text));
        let (name, types) = (self.ident(&action.name), action.payload.iter().map(|it| self.ty(it)));
        if action.payload.is_empty() {
            quote!(#docs #name,)
        } else {
            quote!(#docs #name(#(#types),*),)
        }
    }
}

/// The fields of `owner` without their types.
fn untyped(owner: &TokenStream, fields: &[Field]) -> TokenStream {
    let names = fields.iter().map(|field| &field.name);
    quote!(::std::vec![#(self::__kbp::__private::Data::value(&#owner.#names)),*])
}
