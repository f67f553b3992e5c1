//! Mistakes as compile errors.

use std::fmt::Write;

use kbp_model::source::{Diagnostic, Source, Span};
use kbp_syntax::SpanMap;
use proc_macro2::{Literal, TokenStream};
use quote::quote_spanned;

const MOST_SHOWN: usize = 100;
const LONGEST_QUOTED_LINE: usize = 100;

pub fn compile_errors(mistakes: &[Diagnostic], source: &Source, spans: &SpanMap) -> TokenStream {
    let rest = mistakes.get(MOST_SHOWN).map(|first| {
        let count = mistakes.len() - MOST_SHOWN;
        Diagnostic::new(first.span, format!("more mistakes follow from here on, {count} in all"))
    });
    let shown = mistakes.iter().take(MOST_SHOWN).chain(&rest);
    shown
        .map(|mistake| {
            // The compiler underlines from the first token of the call to its last.
            let (first, last) = spans.get(mistake.span);
            let mut message = Literal::string(&text(mistake, source));
            message.set_span(last);
            let mut call = quote_spanned!(first=> ::core::compile_error!);
            call.extend(quote_spanned!(last=> { #message }));
            call
        })
        .collect()
}

/// A stable macro has one message and one place for each error, so the rest goes into the message.
fn text(mistake: &Diagnostic, source: &Source) -> String {
    let mut text = mistake.message.clone();
    if let Some(help) = &mistake.help {
        _ = write!(text, "\nhelp: {help}");
    }
    for (span, label) in &mistake.related {
        let (line, column) = source.line_and_column(span.start);
        _ = write!(text, "\nnote: {label}: {}:{line}:{column}", source.name);
        text.extend(quoted(*span, source));
    }
    text
}

/// The line that `span` starts in, with the span underlined.
fn quoted(span: Span, source: &Source) -> Option<String> {
    let (before, after) = source.text.split_at_checked(span.start as usize)?;
    let before = before.rsplit('\n').next()?.trim_start();
    let after = after.split('\n').next()?;
    let marked = after.get(..(span.end - span.start) as usize).unwrap_or(after);
    let (indent, marks) = (" ".repeat(before.chars().count()), "-".repeat(marked.chars().count()));
    (before.len() + after.len() <= LONGEST_QUOTED_LINE)
        .then(|| format!("\n      {before}{after}\n      {indent}{marks}"))
}
