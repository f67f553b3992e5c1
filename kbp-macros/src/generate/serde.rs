//! `Serialize` and `Deserialize`, under the `serde` feature.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Serde's derives name primitive types without a path, and a user's `enum u8` would hide them.
/// So they are applied to a copy of the type, in a scope where those names are the primitives.
pub fn implement(
    name: &Ident,
    keyword: &TokenStream,
    body: &TokenStream,
    has_default: bool,
) -> TokenStream {
    if !cfg!(feature = "serde") {
        return TokenStream::new();
    }
    let path = format!("self::{name}");
    let title = name.to_string().replace("r#", "");
    let serde = quote!(self::__kbp::__private::serde);
    // Only that derive knows the attribute, which the copy has too.
    let default = has_default.then(|| quote!(::core::default::Default,));
    quote! {
        const _: () = {
            #[allow(unused_imports)]
            use ::core::primitive::{bool, str, u8, u32, u64, usize};

            #[derive(#default #serde::Serialize, #serde::Deserialize)]
            #[serde(crate = "self::__kbp::__private::serde", remote = #path, rename = #title)]
            #keyword Mirror #body

            impl #serde::Serialize for self::#name {
                fn serialize<S: #serde::Serializer>(
                    &self,
                    serializer: S,
                ) -> ::core::result::Result<S::Ok, S::Error> {
                    Mirror::serialize(self, serializer)
                }
            }

            impl<'de> #serde::Deserialize<'de> for self::#name {
                fn deserialize<D: #serde::Deserializer<'de>>(
                    deserializer: D,
                ) -> ::core::result::Result<Self, D::Error> {
                    Mirror::deserialize(deserializer)
                }
            }
        };
    }
}
