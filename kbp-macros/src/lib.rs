//! The `kbp!` macro. Use it through the [kbp](https://docs.rs/kbp) crate.

mod analyse;
mod errors;
mod generate;
mod outline;
#[cfg(test)]
mod tests;

use kbp_model::limits::with_deep_stack;
use proc_macro2::TokenStream;

#[allow(missing_docs, reason = "documented where the kbp crate re-exports it")]
#[proc_macro]
pub fn kbp(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input.into()).into()
}

fn expand(input: TokenStream) -> TokenStream {
    let (source, tokens, spans) = kbp_syntax::from_macro(input);
    // The compiler's tokens cannot leave this thread, so only plain data crosses over.
    let systems = with_deep_stack(|| analyse::systems(&tokens));
    systems.iter().map(|system| generate::module(system, &source, &spans)).collect()
}
