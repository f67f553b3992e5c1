//! `Params`, `model` and `model_with`.

use kbp_model::source::{Source, Span};
use proc_macro2::TokenStream;
use quote::quote;

use super::data::{Field, structure, values};
use super::{Generator, docs};
use crate::outline::{Param, names};

impl Generator<'_> {
    /// `span` is the system's part of `source`.
    pub(super) fn model(&self, source: &Source, span: Span) -> TokenStream {
        let field = |Param { docs: written, name, default }: &Param| Field {
            docs: docs(written, &format!("The param `{}`.", name.text)),
            name: self.ident(&names::snake(name)),
            ty: quote!(::core::primitive::i64),
            value: quote!(#default),
        };
        let fields: Vec<_> = self.outline.params.iter().map(field).collect();
        let attributes = quote! {
            /// A value for each param. The default is what the system declares.
            #[derive(::core::marker::Copy)]
        };
        let declaration = structure(&attributes, &self.fixed("Params"), &fields);
        let defaults = values(&fields);
        let given = self.outline.params.iter().zip(&fields).map(|(param, field)| {
            let (declared, field) = (&param.name.text, &field.name);
            quote!((#declared, params.#field))
        });
        let argument = if fields.is_empty() { quote!(_) } else { quote!(params) };

        let (first_line, column) = source.line_and_column(span.start);
        let text = " ".repeat(column - 1) + &source.text[span.start as usize..span.end as usize];
        let (file, name) = (&source.name, &self.name.text);
        let (model, model_with) = (self.fixed("model"), self.fixed("model_with"));
        quote! {
            #declaration

            impl ::core::default::Default for self::Params {
                fn default() -> Self {
                    Self #defaults
                }
            }

            fn embedded(
                params: &[(&::core::primitive::str, ::core::primitive::i64)],
            ) -> self::__kbp::Model<self::System> {
                self::__kbp::__private::model(#file, #first_line, #text, #name, params)
            }

            /// The system with its declared params, ready for synthesis.
            pub fn #model() -> self::__kbp::Model<self::System> {
                self::embedded(&[])
            }

            /// The system with these params. Synthesis reports any that do not suit it.
            pub fn #model_with(#argument: self::Params) -> self::__kbp::Model<self::System> {
                self::embedded(&[#(#given),*])
            }
        }
    }
}
