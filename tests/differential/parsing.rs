//! From text to syntax trees. A mistake in the text is one in a test, so it panics.

use kbp_model::source::{Diagnostic, Origin, Source};
use kbp_model::tree::{Expr, System};

/// The one system in `text`, parsed and checked.
pub fn system(text: &str) -> System {
    let tokens = accepted(text, kbp_syntax::lex(&Source::new("<system>", text), Origin::System));
    let system = accepted(text, kbp_syntax::parse(&tokens).remove(0).system);
    let mistakes = kbp_syntax::check(&system);
    accepted(text, if mistakes.is_empty() { Ok(system) } else { Err(mistakes) })
}

pub fn formula(text: &str) -> Expr {
    let tokens = accepted(text, kbp_syntax::lex(&Source::new("<formula>", text), Origin::Formula));
    accepted(text, kbp_syntax::parse_formula(&tokens))
}

fn accepted<T>(text: &str, result: Result<T, Vec<Diagnostic>>) -> T {
    result.unwrap_or_else(|mistakes| {
        let Diagnostic { span, message, .. } = &mistakes[0];
        panic!("{text}\n{message}: `{}`", &text[span.start as usize..span.end as usize])
    })
}
