//! The `kbp!` macro. Use it through the [kbp](https://docs.rs/kbp) crate.

mod analyse;
mod errors;
mod generate;
mod outline;

use kbp_model::limits::with_deep_stack;

#[allow(missing_docs, reason = "documented where the kbp crate re-exports it")]
#[proc_macro]
pub fn kbp(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let (source, tokens, spans) = kbp_syntax::from_macro(input.into());
    // The compiler's tokens cannot leave this thread, so only plain data crosses over.
    let systems = with_deep_stack(|| analyse::systems(&tokens));
    let modules = systems.iter().map(|system| generate::module(system, &source, &spans));
    modules.collect::<proc_macro2::TokenStream>().into()
}
