//! Runs the whole front end on a text.
#![allow(dead_code, reason = "each test file uses a part")]

use kbp_model::limits::with_deep_stack;
use kbp_model::source::{Diagnostic, Origin, Source, Span};
use kbp_model::tree::System;
use kbp_syntax::{check, lex, parse};

/// The messages of the first stage that has any.
pub fn diagnose(text: &str) -> Vec<Diagnostic> {
    with_deep_stack(|| match lex(&Source::new("test", text), Origin::System) {
        Err(errors) => errors,
        Ok(tokens) => parse(&tokens)
            .into_iter()
            .flat_map(|parsed| parsed.system.map_or_else(|errors| errors, |it| check(&it)))
            .collect(),
    })
}

pub fn system(text: &str) -> System {
    let tokens = lex(&Source::new("test", text), Origin::System).unwrap();
    parse(&tokens).remove(0).system.unwrap()
}

pub fn excerpt(text: &str, span: Span) -> &str {
    &text[span.start as usize..span.end as usize]
}

pub fn models() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../models")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "kbp"));
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// A sound system with `code` put in at `site`.
pub fn around(site: &str, code: &str) -> String {
    if site == "file" {
        return code.to_owned();
    }
    let at = |here: &str| if site == here { code } else { "" };
    let spec = if site == "formula" { format!("spec tested: {code};") } else { String::new() };
    format!(
        "system test {{
            param N = 3;
            enum Vote {{ Yes, No }}
            def twice(v) = v + v;
            {}
            environment {{
                var x: 0..=9; var flag: bool; var flags: [bool; N]; var vote: Vote;
                {}
                transition {{ {} }}
            }}
            protocol Robot {{ var mood: bool; actions Halt; }}
            protocol Node[i in 0..N] {{
                observes x; var own: 0..=9; actions Send(0..N), Halt;
                step {{ {} }}
                {}
            }}
            {spec}
        }}",
        at("system"),
        at("environment"),
        at("transition"),
        at("step"),
        at("protocol"),
    )
}
