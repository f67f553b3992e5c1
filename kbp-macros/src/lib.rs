//! What `kbp!` and `include!` expand to. Use them through the [kbp](https://docs.rs/kbp) crate.
//!
//! That crate puts its own path before the user's input, so that users may call it what they like.

mod analyse;
mod errors;
mod generate;
mod input;
mod outline;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};

use kbp_model::limits::with_deep_stack;
use kbp_model::source::Origin;
use proc_macro2::{TokenStream, TokenTree, fallback};
use quote::quote;
use syn::Token;
use syn::parse::{ParseStream, Parser};

use self::analyse::Analysed;
use self::input::{FileName, Input};

/// `kbp!`, with the crate's path in parentheses first.
#[proc_macro]
pub fn expand_inline(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input, inline)
}

/// `include!`, with the crate's path in parentheses first.
#[proc_macro]
pub fn expand_file(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand(input, |kbp, name| included(kbp, name).unwrap_or_else(syn::Error::into_compile_error))
}

fn expand(
    input: proc_macro::TokenStream,
    systems: fn(&TokenStream, TokenStream) -> TokenStream,
) -> proc_macro::TokenStream {
    // An editor expands macros side by side, and `detached` changes a global setting.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let mut trees = TokenStream::from(input).into_iter();
    let Some(TokenTree::Group(kbp)) = trees.next() else {
        return quote!(::core::compile_error!("call this through the kbp crate");).into();
    };
    systems(&kbp.stream(), trees.collect()).into()
}

fn inline(kbp: &TokenStream, input: TokenStream) -> TokenStream {
    let (source, tokens, spans) = kbp_syntax::from_macro(input);
    let systems = detached(|| analyse::systems(&tokens));
    modules(&systems, &Input { source, spans, is_included: false }, kbp)
}

fn included(kbp: &TokenStream, argument: TokenStream) -> syn::Result<TokenStream> {
    let with_comma = |input: ParseStream<'_>| {
        let name: FileName = input.parse()?;
        input.parse::<Option<Token![,]>>().map(|_| name)
    };
    let (input, path) = with_comma.parse2(argument)?.read()?;
    let source = &input.source;
    let read = || kbp_syntax::lex(source, Origin::System).map(|it| analyse::systems(&it));
    let items = match detached(read) {
        Ok(systems) => modules(&systems, &input, kbp),
        Err(mistakes) => errors::compile_errors(&mistakes, &input),
    };
    // This is how cargo learns that the crate depends on the file.
    Ok(quote!(const _: &[::core::primitive::u8] = ::core::include_bytes!(#path); #items))
}

fn modules(systems: &[Analysed], input: &Input, kbp: &TokenStream) -> TokenStream {
    systems.iter().map(|system| generate::module(system, input, kbp)).collect()
}

/// Does work on plain data, on a thread with a deep stack. The compiler's tokens exist only on this
/// thread, so proc-macro2 has to use its own meanwhile.
fn detached<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    struct Reattach;
    impl Drop for Reattach {
        fn drop(&mut self) {
            fallback::unforce();
        }
    }
    fallback::force();
    let _reattach = Reattach;
    with_deep_stack(work)
}
