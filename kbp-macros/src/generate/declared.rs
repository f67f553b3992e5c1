//! The user's enums and structs.

use kbp_model::tree::Name;
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::{Generator, data, docs};
use crate::outline::{Declared, Variable, Variant, derived_trait};

/// The traits that a type has without asking, where it can have them at all.
const GIVEN: [&str; 8] = ["Clone", "Copy", "Debug", "Eq", "Hash", "Ord", "PartialEq", "PartialOrd"];

impl Generator<'_> {
    pub(super) fn declared(&self, item: &Declared) -> TokenStream {
        let kind = if item.is_enum { "enum" } else { "struct" };
        let about = docs(&item.docs, &format!("The {kind} `{}`.", item.name.text));
        let derives = item.derives.iter().filter_map(|path| self.derive(path));
        let ordered = data::ordered(item.is_copy);
        let (keyword, body) = match &item.variants[..] {
            [only] if !item.is_enum => {
                let (fields, end) =
                    (self.fields(only, &quote!(pub)), (!only.has_braces).then(|| quote!(;)));
                (quote!(struct), quote!(#fields #end))
            }
            variants => {
                let variants = variants.iter().map(|variant| {
                    let about =
                        docs(&variant.docs, &format!("The value `{}`.", title(item, variant)));
                    let default = variant.is_default.then(|| quote!(#[default]));
                    let (name, fields) =
                        (self.ident(&variant.name), self.fields(variant, &quote!()));
                    quote!(#about #default #name #fields,)
                });
                (quote!(enum), quote!({ #(#variants)* }))
            }
        };
        let attributes = quote!(#about #ordered #[derive(#(#derives),*)]);
        let declaration = data::item(
            &attributes,
            &keyword,
            &self.ident(&item.name),
            &body,
            item.variants.iter().any(|it| it.is_default),
        );
        let indexing = self.outline.indexes.contains(&item.name.text).then(|| self.indexing(item));
        let data = self.data(item);
        quote!(#declaration #data #indexing)
    }

    /// A derive's path as the module needs it, unless the type has that trait anyway. It was written
    /// outside the module, so a lone name is found there.
    fn derive(&self, path: &Name) -> Option<TokenStream> {
        let name = derived_trait(path);
        if GIVEN.contains(&name)
            || cfg!(feature = "serde") && ["Serialize", "Deserialize"].contains(&name)
        {
            return None;
        }
        let text = match path.text.split_once("::").map(|(first, rest)| (first.trim(), rest)) {
            None if name == "Default" => "::core::default::Default".to_owned(),
            None | Some(("super", _)) => format!("super::{}", path.text),
            Some(("self", rest)) => format!("super::{rest}"),
            Some(_) => path.text.clone(),
        };
        let place = |mut tree: TokenTree| {
            tree.set_span(self.spans.get(path.span).0);
            tree
        };
        Some(text.parse::<TokenStream>().ok()?.into_iter().map(place).collect())
    }

    fn fields(&self, variant: &Variant, visibility: &TokenStream) -> TokenStream {
        self.for_fields(variant, |_, field, label| {
            let about = docs(&field.docs, &format!("The field `{}`.", field.name.text));
            let ty = self.ty(&field.shape);
            quote!(#about #visibility #label #ty)
        })
    }

    /// Something for each field, in the brackets of its variant. `each` gets any `name:` too.
    fn for_fields(
        &self,
        variant: &Variant,
        each: impl Fn(usize, &Variable, Option<TokenStream>) -> TokenStream,
    ) -> TokenStream {
        let fields = variant.fields.iter().enumerate().map(|(at, field)| {
            let name = variant.has_braces.then(|| self.ident(&field.name));
            each(at, field, name.map(|name| quote!(#name:)))
        });
        match (variant.has_braces, variant.fields.len()) {
            (true, _) => quote!({ #(#fields),* }),
            (false, 0) => quote!(),
            (false, _) => quote!((#(#fields),*)),
        }
    }

    fn data(&self, item: &Declared) -> TokenStream {
        let private = quote!(self::__kbp::__private);
        let (mut reads, mut values) = (Vec::new(), Vec::new());
        for (position, variant) in item.variants.iter().enumerate() {
            let name = item.is_enum.then(|| self.ident(&variant.name));
            let (name, title) = (name.map(|name| quote!(::#name)), title(item, variant));
            let read = self.for_fields(variant, |_, _, label| quote!(#label fields.read()));
            let is_last = position + 1 == item.variants.len();
            let key = if is_last { quote!(_) } else { quote!(#position) };
            reads.push(if item.is_enum {
                quote!(#key => Self #name #read,)
            } else {
                quote!(Self #read)
            });

            let local = |at: usize| format_ident!("field{at}");
            let pattern = self.for_fields(variant, |at, _, label| {
                let local = local(at);
                quote!(#label #local)
            });
            let fields = variant.fields.iter().enumerate().map(|(at, field)| {
                let (name, local) = (&field.name.text, local(at));
                quote!((#name, #private::Data::value(#local)))
            });
            values.push(match item.is_enum && variant.fields.is_empty() {
                true => quote!(Self #name #pattern => #private::variant(#title),),
                false => quote!(Self #name #pattern => #private::record(#title, [#(#fields),*]),),
            });
        }
        let has_fields = item.variants.iter().any(|variant| !variant.fields.is_empty());
        let fields = has_fields.then(|| quote!(let mut fields = cells.fields();));
        let read = if item.is_enum {
            quote!(match cells.variant() { #(#reads)* })
        } else {
            quote!(#(#reads)*)
        };
        let path = self.path(&item.name);
        quote! {
            #[allow(unused_variables, clippy::match_single_binding)]
            impl #private::Data for #path {
                #[inline]
                fn read(cells: #private::Cells<'_>) -> Self {
                    #fields
                    #read
                }

                fn value(&self) -> self::__kbp::untyped::Value {
                    match self { #(#values)* }
                }
            }
        }
    }

    /// Lets `state.count[Phase::Vote]` mean in Rust what it does in the system.
    fn indexing(&self, item: &Declared) -> TokenStream {
        let (path, usize) = (self.path(&item.name), quote!(::core::primitive::usize));
        quote! {
            impl<T> ::core::ops::Index<#path> for ::std::vec::Vec<T> {
                type Output = T;

                fn index(&self, index: #path) -> &T {
                    &self[index as #usize]
                }
            }

            impl<T> ::core::ops::IndexMut<#path> for ::std::vec::Vec<T> {
                fn index_mut(&mut self, index: #path) -> &mut T {
                    &mut self[index as #usize]
                }
            }
        }
    }
}

/// Such as `Message` or `Packet::Data`.
fn title(item: &Declared, variant: &Variant) -> String {
    match item.is_enum {
        true => format!("{}::{}", item.name.text, variant.name.text),
        false => item.name.text.clone(),
    }
}
