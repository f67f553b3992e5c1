//! The text of the systems: in the macro's input, or in the file that it names.

use std::path::{Component, Path, PathBuf};

use kbp_model::source::Source;
use kbp_syntax::SpanMap;
use proc_macro2::Span;
use syn::parse::{Parse, ParseStream};
use syn::{Error, LitStr, Macro, Token};

pub struct Input {
    pub source: Source,
    pub spans: SpanMap,
    /// Whether the text is from a file, of which the compiler knows no positions.
    pub is_included: bool,
}

/// The argument of `include!`: a string, perhaps put together with `concat!` and `env!`.
pub struct FileName {
    text: String,
    span: Span,
}

impl Parse for FileName {
    fn parse(input: ParseStream<'_>) -> syn::Result<Self> {
        let span = input.span();
        let usage = || Error::new(span, "expected a path, as in `include!(\"robot.kbp\")`");
        if input.peek(LitStr) {
            let literal: LitStr = input.parse()?;
            return Ok(Self { text: literal.value(), span: literal.span() });
        }
        let call: Macro = input.parse().map_err(|_| usage())?;
        let arguments = call.parse_body_with(|list: ParseStream<'_>| {
            list.parse_terminated(Self::parse, Token![,])
        })?;
        let mut arguments = arguments.into_iter().map(|argument| argument.text);
        let text = match (call.path.segments.last(), arguments.len()) {
            (Some(name), _) if name.ident == "concat" => arguments.collect(),
            (Some(name), 1 | 2) if name.ident == "env" => {
                let name = arguments.next().unwrap_or_default();
                let unset = format!("the environment variable `{name}` is not set");
                std::env::var(&name).map_err(|_| Error::new(span, unset))?
            }
            _ => return Err(usage()),
        };
        Ok(Self { text, span })
    }
}

impl FileName {
    /// The file's text, and the path by which the compiler can watch it.
    pub fn read(&self) -> syn::Result<(Input, String)> {
        let beside = |file: &Path| file.parent().unwrap_or(file).join(&self.text);
        let path = beside(&self.span.local_file().unwrap_or_else(likely_caller));
        let name = tidied(&beside(self.span.file().as_ref())).display().to_string();
        let failed = |error| Error::new(self.span, format!("cannot read `{name}`: {error}"));
        let text = std::fs::read_to_string(&path).map_err(failed)?;
        let watched = std::path::absolute(&path).map_err(failed)?.display().to_string();
        let source = Source::new(name, text.strip_prefix('\u{feff}').unwrap_or(&text));
        Ok((Input { source, spans: SpanMap::all_to(self.span), is_included: true }, watched))
    }
}

/// An editor may not say which file a macro is called in.
fn likely_caller() -> PathBuf {
    PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join("src/lib.rs")
}

/// For messages: `models/a.kbp` in place of `src/../models/a.kbp`.
fn tidied(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match (part, tidy.components().next_back()) {
            (Component::ParentDir, Some(Component::Normal(_))) => _ = tidy.pop(),
            _ => tidy.push(part),
        }
    }
    tidy
}
