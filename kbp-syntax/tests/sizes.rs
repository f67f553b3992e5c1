//! Large and broken input is answered, without a crash or a hang.

mod common;

use std::sync::Arc;

use common::{around, diagnose, models};
use kbp_model::instance::Settings;
use kbp_model::instantiate::ILL_TYPED;
use kbp_model::limits::with_deep_stack;
use kbp_model::source::{Origin, Source};

fn assert_refused(site: &str, code: &str, fragment: &str) {
    let errors = diagnose(&around(site, code));
    assert!(matches!(&errors[..], [error] if error.message.contains(fragment)), "{errors:?}");
}

fn defs(count: usize, def: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|at| def(at, at - 1)).collect()
}

#[test]
fn long_chains_are_ordinary() {
    let terms = "flag || ".repeat(10_000) + "flag";
    let values = "if flag { true } else ".repeat(10_000) + "{ false }";
    let statements = "if flag { x = 1; } else ".repeat(10_000) + "{}";
    let lets = "let x = x + 1;".repeat(10_000);
    for (site, code) in
        [("formula", terms), ("formula", values), ("transition", statements), ("step", lets)]
    {
        assert_eq!(diagnose(&around(site, &code)), []);
    }
}

#[test]
fn every_kind_of_depth_is_limited() {
    let nest = |open: &str, core: &str, close: &str, depth| {
        open.repeat(depth) + core + &close.repeat(depth)
    };
    assert_eq!(diagnose(&around("formula", &nest("(", "flag", ")", 250))), []);
    for (site, code) in [
        ("formula", nest("(", "flag", ")", 100_000)),
        ("formula", nest("!", "flag", "", 1000)),
        ("formula", nest("", "flags", "[0]", 1000)),
        ("formula", nest("(", "flags", &format!("){}", "[0]".repeat(100)), 100)),
        ("formula", nest("if ", "flag", " { true } else { true }", 1000)),
        ("transition", nest("if flag {", "", "}", 1000)),
        ("protocol", nest("repeat 1 {", "", "}", 1000)),
        ("system", format!("type T = {};", nest("[", "bool", "; 1]", 1000))),
    ] {
        assert_refused(site, &code, "nested more than");
    }
    assert_eq!(diagnose(&"(".repeat(100_000)).len(), 1);
}

#[test]
fn defs_are_checked_once_for_each_tuple_of_types() {
    let doubling = defs(80, |at, last| format!("def d{at}(v) = d{last}(v) + d{last}(v);"));
    let code = format!("def d0(v) = v; {doubling}");
    assert_eq!(diagnose(&around("system", &format!("{code} spec s: d80(x) > 0;"))), []);
    assert_refused("system", &format!("{code} spec s: d80(flag) > 0;"), "`d80` cannot take");
}

#[test]
fn runaway_definitions_are_refused() {
    let chain = defs(100_000, |at, last| format!("def d{at} = d{last};"));
    assert_refused("system", &format!("def d0 = 1; {chain}"), "chain of more than");
    let deep = defs(2000, |at, last| format!("def d{at}(v) = !!!!d{last}(v);"));
    assert_refused("system", &format!("def d0(v) = v; {deep} spec s: d2000(flag);"), "levels deep");
    let wrapping = defs(80, |at, last| format!("def d{at}(v) = d{last}(d{last}(v));"));
    assert_refused("system", &format!("def d0(v) = [v]; {wrapping}"), "dimensions");
}

/// Draws a number below a bound.
fn dice() -> impl FnMut(usize) -> usize {
    let mut seed = 1_u64;
    move |bound| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    }
}

#[test]
fn damaged_models_never_cause_a_panic() {
    let mut below = dice();
    for model in models() {
        let pieces: Vec<_> = model.split_inclusive(|next: char| !next.is_alphanumeric()).collect();
        for _ in 0..300 {
            let mut damaged = pieces.clone();
            for _ in 0..=below(3) {
                let odd = ["", "'", "\"", "#", "é", "∧", "r#", "_ ", "any ", "/*", "0x", "."];
                let pool = if below(4) == 0 { &odd[..] } else { &pieces };
                let (at, piece) = (below(pieces.len()), pool[below(pool.len())]);
                // Unbalanced brackets never get past the lexer, so keep most of them.
                let has_bracket = |text: &str| text.contains(['(', ')', '[', ']', '{', '}']);
                if !has_bracket(piece) && !has_bracket(damaged[at]) || below(8) == 0 {
                    damaged[at] = piece;
                }
            }
            let text = damaged.concat();
            for error in diagnose(&text) {
                common::excerpt(&text, error.span);
            }
        }
    }
}

/// Instantiation passes over what is ill-typed, and trusts the checker to have said why.
#[test]
fn the_checker_explains_all_that_cannot_be_instantiated() {
    const ROUNDS: usize = 2_000;
    let sound = include_str!("every_form.kbp");
    let pieces: Vec<_> = sound.split_inclusive(|next: char| !next.is_alphanumeric()).collect();
    let is_word = |at: &usize| pieces[*at].starts_with(char::is_alphanumeric);
    let words: Vec<_> = (0..pieces.len()).filter(is_word).collect();
    let mistakes = |text: &str| {
        let tokens = kbp_syntax::lex(&Source::new("damaged", text), Origin::System).ok()?;
        let system = Arc::new(kbp_syntax::parse(&tokens).remove(0).system.ok()?);
        Some(kbp_syntax::instance(&system, &Settings::default()).err().unwrap_or_default())
    };
    let odd = [
        "None",
        "[]",
        "(x, x)",
        "Some(None)",
        "[None; 2]",
        "..",
        "_",
        "A",
        "A[0]",
        "-1",
        "(..)",
        "[..]",
    ];
    let (mut below, mut accepted) = (dice(), 0);
    let mut unexplained: Vec<String> = Vec::new();
    with_deep_stack(|| {
        assert_eq!(mistakes(sound), Some(Vec::new()));
        for _ in 0..ROUNDS {
            let mut damaged: Vec<_> = pieces.iter().map(|&piece| piece.to_owned()).collect();
            let (at, other) = (words[below(words.len())], pieces[words[below(words.len())]]);
            let other = other.trim_end_matches(|last: char| !last.is_alphanumeric());
            let word = if below(3) == 0 { odd[below(odd.len())] } else { other };
            damaged[at] = word.to_owned() + pieces[at].trim_start_matches(char::is_alphanumeric);
            let text = damaged.concat();
            let Some(found) = mistakes(&text) else { continue };
            accepted += usize::from(found.is_empty());
            if found.iter().any(|mistake| mistake.message == ILL_TYPED) {
                unexplained
                    .push(damaged[at.saturating_sub(6)..].iter().take(12).cloned().collect());
            }
        }
    });
    assert!(unexplained.is_empty(), "{unexplained:#?}");
    assert!(accepted > ROUNDS / 100);
}
