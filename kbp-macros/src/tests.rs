//! The expansion of the example models, whole and damaged.

use std::cell::Cell;
use std::time::Duration;

use kbp_runtime::{Error, untyped};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

fn expand(input: TokenStream) -> TokenStream {
    crate::inline(&quote::quote!(::kbp), input)
}

fn models() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../models")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "kbp"));
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}

/// The tokens as text, with each operator in one piece.
fn words(stream: TokenStream) -> Vec<String> {
    let (mut all, mut is_joint) = (Vec::<String>::new(), false);
    for tree in stream {
        match (&tree, all.last_mut()) {
            (TokenTree::Group(group), _) => {
                let [open, close] = match group.delimiter() {
                    Delimiter::Brace => ["{", "}"],
                    Delimiter::Bracket => ["[", "]"],
                    _ => ["(", ")"],
                };
                all.extend([vec![open.into()], words(group.stream()), vec![close.into()]].concat());
            }
            (TokenTree::Punct(punct), Some(last)) if is_joint => last.push(punct.as_char()),
            _ => all.push(tree.to_string()),
        }
        is_joint =
            matches!(&tree, TokenTree::Punct(it) if it.spacing() == proc_macro2::Spacing::Joint);
    }
    all
}

#[test]
fn the_expansion_does_not_grow_with_the_params() {
    let muddy = models().into_iter().find(|text| text.contains("system muddy {")).unwrap();
    let larger = muddy.replace("param N = 4;", "param N = 100;");
    assert_ne!(muddy, larger);
    let [small, large] = [muddy, larger].map(|text| words(expand(text.parse().unwrap())));
    assert!(!large.contains(&"compile_error".to_owned()));
    assert_eq!(small.len(), large.len());
}

#[test]
fn what_only_rust_minds_is_explained() {
    let errors = |items: &str| {
        let code = expand(format!("system s {{ {items} }}").parse().unwrap()).to_string();
        code.split("compile_error").skip(1).map(str::to_owned).collect::<Vec<_>>()
    };
    let tuple = |fields| format!("struct S {{ t: ({}) }}", "bool,".repeat(fields));
    assert_eq!(errors(&tuple(12)), [""; 0]);
    for (items, remedy) in [
        (&*tuple(13), "use a struct"),
        ("#[derive(Copy)] enum E { A(Option<[bool; 2]>) }", "leave `Copy` out"),
        ("struct value(bool);", "capital letter"),
        ("struct State { x: bool }", "choose another name"),
        (
            "environment { var a: (bool, bool); var a_0: bool; } protocol P { observes a.0, a_0; }",
            "would both give the Rust field `PObservation::a_0`",
        ),
    ] {
        let errors = errors(items);
        assert!(errors.len() == 1 && errors[0].contains(remedy), "{errors:?}");
    }
}

const STRANGERS: &str = "0 1 2 7 300 100000 9223372036854775807 time any true bool State r#fn _ \
    loop next always knows common enum type def const param protocol hidden - ! .. ..= / % * ^";

/// Changes one token, or moves a run of them. Like mostly replaces like, so that much still parses.
fn mutate(tokens: &mut Vec<String>, (how, at, other): (u8, Index, Index)) {
    let class = |token: &str| {
        let first = token.chars().next().unwrap_or(' ');
        (first.is_alphanumeric(), "()[]{}".contains(first), ";,:.#\"".contains(first))
    };
    let at = at.index(tokens.len());
    let alike: Vec<_> = tokens.iter().filter(|it| class(it) == class(&tokens[at])).collect();
    let strangers: Vec<_> = STRANGERS.split_whitespace().collect();
    match how {
        0 => _ = tokens.remove(at),
        1 => tokens.insert(at, other.get(tokens).clone()),
        2 | 3 => tokens[at] = (*other.get(&strangers)).into(),
        4 | 5 => {
            let ends: Vec<_> = (0..tokens.len()).filter(|&at| tokens[at] == ";").collect();
            let end = ends.partition_point(|&end| end < at);
            if let Some(&[start, end]) = ends.get(end..end + 2) {
                let statement: Vec<_> = tokens.drain(start..end).collect();
                let to = (*other.get(&ends)).min(tokens.len());
                tokens.splice(to..to, statement.into_iter().filter(|_| how == 5));
            }
        }
        _ => tokens[at] = (*other.get(&alike)).clone(),
    }
}

#[test]
fn damaged_systems_get_an_answer() {
    let models: Vec<_> = models().iter().map(|text| words(text.parse().unwrap())).collect();
    let mutations = prop::collection::vec((0..10_u8, any::<Index>(), any::<Index>()), 1..3);
    let config = Config { cases: 1500, failure_persistence: None, ..Config::default() };
    let rng = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let (accepted, refused) = (Cell::new(0), Cell::new(0));

    let property = |(mut tokens, mutations): (Vec<String>, Vec<_>)| {
        mutations.into_iter().for_each(|mutation| mutate(&mut tokens, mutation));
        let text = tokens.join(" ");
        let expansion = text.parse().map(|input| expand(input).to_string());
        let is_accepted = expansion.is_ok_and(|code| !code.contains("compile_error"));
        let model = untyped::model("damaged.kbp", &text).max_memory_mib(64);
        let answer = model.timeout(Duration::from_millis(100)).synthesize();
        let answer = answer.and_then(|system| system.check());
        prop_assert!(!is_accepted || !matches!(answer, Err(Error::Invalid(_))), "{text}");
        prop_assert!(answer.err().is_none_or(|error| !error.to_string().is_empty()));
        (if is_accepted { &accepted } else { &refused }).update(|count| count + 1);
        Ok(())
    };
    let cases = (prop::sample::select(models), mutations);
    TestRunner::new_with_rng(config, rng).run(&cases, property).unwrap();
    assert!(accepted.get() >= 50 && refused.get() >= 50, "{accepted:?}, {refused:?}");
}

fn include(name: &str, content: &[u8]) -> String {
    let path = std::env::temp_dir().join(format!("kbp-{}-{name}.kbp", std::process::id()));
    std::fs::write(&path, content).unwrap();
    let literal = path.to_str().unwrap();
    let expansion = crate::included(&quote::quote!(::kbp), quote::quote!(#literal,));
    std::fs::remove_file(&path).unwrap();
    expansion.map_or_else(|error| error.to_string(), |code| code.to_string())
}

#[test]
fn a_mistake_in_an_included_file_shows_its_line_and_the_file_is_watched() {
    for (name, text, place) in [
        ("name", "\u{feff}system s {\r\n  spec a: unknown;\r\n}", "name.kbp:2:11"),
        ("token", "system s {\n\n spec a: true \u{2227} true; }", "token.kbp:3:15"),
        ("empty", "", "empty.kbp:1:1"),
    ] {
        let code = include(name, text.as_bytes());
        assert!(code.contains("compile_error") && code.contains(place), "{code}");
        assert!(code.contains("include_bytes"));
    }
    assert!(include("bytes", b"\xff").contains("UTF-8"));
}

#[test]
fn a_bad_path_is_explained() {
    for (argument, message) in [
        ("\"missing.kbp\"", "cannot read `missing.kbp`"),
        ("robot.kbp", "expected a path"),
        ("", "expected a path"),
        ("env!(\"KBP_NEVER_SET\")", "`KBP_NEVER_SET` is not set"),
    ] {
        let result = crate::included(&quote::quote!(::kbp), argument.parse().unwrap());
        let error = result.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}
