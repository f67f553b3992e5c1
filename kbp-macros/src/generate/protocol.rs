//! The three types of a protocol: its variables, its observation and its action.

use proc_macro2::TokenStream;
use quote::quote;

use super::data::{Field, Variant, enumeration, structure, values};
use super::{Generator, docs, vectors};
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
        let variants: Vec<_> = protocol.actions.iter().map(|it| self.variant(it)).collect();

        let about = |written: &[String], text: &str| docs(written, &text.replace("{}", &name.text));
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
            enumeration(&about(&[], "What `{}` can do."), &self.ident(&action), &variants),
        ];

        let [path, observation, action] = [name, &observation, &action].map(|it| self.path(it));
        let arms = variants.iter().enumerate().map(|(at, Variant { name, payload, .. })| {
            let positions = 0..payload.len();
            let payload =
                (!payload.is_empty()).then(|| quote!((#(reader.payload(agent, #positions)),*)));
            quote!(#at => ::core::option::Option::Some(#action::#name #payload),)
        });
        let (own, given) = (raw(&quote!(self), &variables), raw(&quote!(observation), &inputs));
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

                fn __write(&self) -> ::std::vec::Vec<self::__kbp::__private::Raw> {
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

                fn __inputs(observation: &#observation) -> ::std::vec::Vec<self::__kbp::__private::Raw> {
                    #given
                }
            }
        }
    }

    fn input(&self, position: usize, Input { variable, element, has_gaps }: &Input) -> Field {
        let mut field = self.variable_field(variable, quote!(reader.input(#position)));
        let remark = if *has_gaps {
            let leaf = self.leaf(&variable.shape.leaf);
            field.ty = vectors(variable.shape.rank, quote!(::core::option::Option<#leaf>));
            Some("`None` stands wherever the agent does not see it.".to_owned())
        } else {
            element.as_ref().map(|element| format!("This is just `{element}`."))
        };
        field.docs.extend(remark.map(|remark| quote!(#[doc = ""] #[doc = #remark])));
        field
    }

    fn variant(&self, action: &Action) -> Variant {
        Variant {
            docs: docs(&action.docs, &format!("The action `{}`.", action.name.text)),
            name: self.ident(&action.name),
            payload: action.payload.iter().map(|shape| self.ty(shape)).collect(),
        }
    }
}

/// The fields of `owner` without their types.
fn raw(owner: &TokenStream, fields: &[Field]) -> TokenStream {
    let names = fields.iter().map(|field| &field.name);
    quote!(::std::vec![#(self::__kbp::__private::Data::raw(&#owner.#names)),*])
}
