//! `System`, `State` and `Actions`.

use proc_macro2::TokenStream;
use quote::quote;

use super::data::{Field, structure, values};
use super::{Generator, docs, vector};
use crate::outline::{Protocol, Variable, names};

impl Generator<'_> {
    pub(super) fn system(&self) -> TokenStream {
        let (state, actions) = (self.state_fields(), self.action_fields());
        let declarations = [
            structure(
                &quote!(#[doc = "The value of every variable."]),
                &self.fixed("State"),
                &state,
            ),
            structure(
                &quote!(#[doc = "What every agent does in one tick."]),
                &self.fixed("Actions"),
                &actions,
            ),
        ];
        let pins = state[..self.outline.variables.len()].iter().enumerate().map(|(at, field)| {
            let name = &field.name;
            quote!(.variable(#at, &[], self::__kbp::__private::Data::value(&state.#name)))
        });
        let (state, actions) = (values(&state), values(&actions));
        let methods = self.outline.protocols.iter().enumerate().map(|(at, it)| self.agent(at, it));
        let system = self.fixed("System");
        quote! {
            #(#declarations)*

            /// The synthesized system. It dereferences to its `kbp::Implementation`.
            #[derive(::core::clone::Clone, ::core::fmt::Debug)]
            pub struct #system(self::__kbp::Implementation<Self>);

            impl self::System {
                #(#methods)*
            }

            impl ::core::ops::Deref for self::System {
                type Target = self::__kbp::Implementation<Self>;

                fn deref(&self) -> &Self::Target {
                    &self.0
                }
            }

            impl self::__kbp::System for self::System {
                type State = self::State;
                type Actions = self::Actions;
                type Partial = self::Partial;

                fn __wrap(implementation: self::__kbp::Implementation<Self>) -> Self {
                    Self(implementation)
                }

                fn __model() -> ::core::option::Option<self::__kbp::Model<Self>> {
                    ::core::option::Option::Some(self::model())
                }

                #[inline]
                fn __state(reader: &self::__kbp::__private::StateReader<'_>) -> self::State {
                    self::State #state
                }

                #[inline]
                fn __actions(reader: &self::__kbp::__private::ActionReader<'_>) -> self::Actions {
                    self::Actions #actions
                }

                fn __pins(partial: self::Partial) -> self::__kbp::__private::Pins {
                    partial.0
                }

                fn __environment(state: &self::State) -> self::__kbp::__private::Pins {
                    <self::__kbp::__private::Pins as ::core::default::Default>::default() #(#pins)*
                }
            }
        }
    }

    pub(super) fn variable_field(&self, variable: &Variable, value: TokenStream) -> Field {
        Field {
            docs: docs(&variable.docs, &format!("The variable `{}`.", variable.name.text)),
            name: self.ident(&variable.name),
            ty: self.ty(&variable.shape),
            value,
        }
    }

    /// The environment's variables, and then the agents'.
    fn state_fields(&self) -> Vec<Field> {
        let variables = self.outline.variables.iter().enumerate();
        let variables =
            variables.map(|(at, it)| self.variable_field(it, quote!(reader.variable(#at))));
        let protocols = self.outline.protocols.iter().enumerate();
        let agents = protocols.filter(|(_, it)| !it.variables.is_empty()).map(|(at, it)| {
            self.agents_field(at, it, "variables", self.path(&it.name), &quote!(__read))
        });
        variables.chain(agents).collect()
    }

    fn action_fields(&self) -> Vec<Field> {
        let protocols = self.outline.protocols.iter().enumerate();
        let fields = protocols.filter(|(_, it)| !it.actions.is_empty()).map(|(at, it)| {
            let action = self.path(&names::action(&it.name));
            let ty = quote!(::core::option::Option<#action>);
            self.agents_field(at, it, "action, if any,", ty, &quote!(__action))
        });
        fields.collect()
    }

    /// A field with a `ty` for each agent of a protocol, which `method` reads.
    fn agents_field(
        &self,
        position: usize,
        protocol: &Protocol,
        subject: &str,
        ty: TokenStream,
        method: &TokenStream,
    ) -> Field {
        let path = self.path(&protocol.name);
        let (read, agents) =
            (quote!(<#path as self::__kbp::Protocol>::#method), quote!(reader.agents(#position)));
        let (whose, value) = if protocol.is_family {
            ("each ", quote!(self::__kbp::__private::each(#agents, |agent| #read(reader, agent))))
        } else {
            ("", quote!(#read(reader, #agents.start)))
        };
        Field {
            docs: docs(&[], &format!("The {subject} of {whose}`{}`.", protocol.name.text)),
            name: self.ident(&names::snake(&protocol.name)),
            ty: if protocol.is_family { vector(&ty) } else { ty },
            value,
        }
    }

    fn agent(&self, position: usize, protocol: &Protocol) -> TokenStream {
        let (name, path) = (self.ident(&names::snake(&protocol.name)), self.path(&protocol.name));
        let (suffix, errors, parameter, index) = if protocol.is_family {
            let errors = "`kbp::Error::Argument` if the family has no such agent.";
            ("[index]", errors, quote!(index: ::core::primitive::usize), quote!(index))
        } else {
            ("", "None, since the agent exists under any params.", quote!(), quote!(0))
        };
        let docs = format!(
            "The agent `{}{suffix}`, to run alone.\n\n# Errors\n\n{errors}",
            protocol.name.text
        );
        quote! {
            #[doc = #docs]
            pub fn #name(&self, #parameter)
                -> ::core::result::Result<self::__kbp::Agent<#path>, self::__kbp::Error>
            {
                self::__kbp::__private::agent(&self.0, #position, #index)
            }
        }
    }
}
