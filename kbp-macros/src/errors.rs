//! Mistakes as compile errors.

use std::fmt::Write;

use kbp_model::source::{Diagnostic, Source, Span};
use proc_macro2::{Literal, TokenStream};
use quote::quote_spanned;

use crate::input::Input;

const MOST_SHOWN: usize = 100;
const LONGEST_QUOTED_LINE: usize = 100;

pub fn compile_errors(mistakes: &[Diagnostic], input: &Input) -> TokenStream {
    let rest = mistakes.get(MOST_SHOWN).map(|first| {
        let count = mistakes.len() - MOST_SHOWN;
        Diagnostic::new(first.span, format!("more mistakes follow from here on, {count} in all"))
    });
    let shown = mistakes.iter().take(MOST_SHOWN).chain(&rest);
    shown
        .map(|mistake| {
            // The compiler underlines from the first token of the call to its last.
            let (first, last) = input.spans.get(mistake.span);
            let mut message = Literal::string(&text(mistake, input));
            message.set_span(last);
            let mut call = quote_spanned!(first=> ::core::compile_error!);
            call.extend(quote_spanned!(last=> { #message }));
            call
        })
        .collect()
}

/// A stable macro has one message and one place for each error, so the rest goes into the message.
fn text(mistake: &Diagnostic, Input { source, is_included, .. }: &Input) -> String {
    let mut text = mistake.message.clone();
    // The compiler can point only at the name of an included file.
    if *is_included {
        _ = write!(text, "\n--> {}", located(mistake.span, source));
    }
    if let Some(help) = &mistake.help {
        _ = write!(text, "\nhelp: {help}");
    }
    for (span, label) in &mistake.related {
        _ = write!(text, "\nnote: {label}: {}", located(*span, source));
    }
    text
}

fn located(span: Span, source: &Source) -> String {
    let (line, column) = source.line_and_column(span.start);
    format!("{}:{line}:{column}{}", source.name, quoted(span, source).unwrap_or_default())
}

/// The line that `span` starts in, with the span underlined.
fn quoted(span: Span, source: &Source) -> Option<String> {
    let (before, after) = source.text.split_at_checked(span.start as usize)?;
    let before = before.rsplit('\n').next()?.trim_start();
    let after = after.split('\n').next()?.trim_end_matches('\r');
    let marked = after.get(..(span.end - span.start) as usize).unwrap_or(after);
    let (indent, marks) = (" ".repeat(before.chars().count()), "-".repeat(marked.chars().count()));
    (before.len() + after.len() <= LONGEST_QUOTED_LINE)
        .then(|| format!("\n      {before}{after}\n      {indent}{marks}"))
}
