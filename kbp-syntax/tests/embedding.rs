//! Systems inside Rust: a macro's input, and the blocks of a `.rs` file.

mod common;

use common::{excerpt, models, system};
use kbp_model::source::{Origin, Source};
use kbp_model::tree::System;
use kbp_syntax::{check, from_macro, lex, lex_rust_file, parse};
use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};

/// The tree as text, without what `field` introduces up to `end`.
fn without(tree: &str, field: &str, end: &str) -> String {
    let mut parts = tree.split(field);
    let first = parts.next();
    first.into_iter().chain(parts.map(|part| part.split_once(end).unwrap().1)).collect()
}

fn undocumented(system: &System) -> String {
    let tree = format!("{system:?}").replace("docs: []", "");
    without(&tree, "docs: [\"", "\"]")
}

fn shape(system: &System) -> String {
    without(&undocumented(system), "Span {", "}")
}

/// The system that a macro sees, once it is known that the runtime will see the same.
fn round_trip(input: TokenStream) -> (Source, System) {
    let (source, tokens, _) = from_macro(input);
    let direct = parse(&tokens).remove(0).system.unwrap();
    let again = parse(&lex(&source, Origin::System).unwrap()).remove(0).system.unwrap();
    assert_eq!(undocumented(&direct), undocumented(&again));
    (source, direct)
}

fn respanned(stream: TokenStream) -> TokenStream {
    let respan = |mut tree| {
        if let TokenTree::Group(group) = &tree {
            tree = Group::new(group.delimiter(), respanned(group.stream())).into();
        }
        tree.set_span(Span::call_site());
        tree
    };
    stream.into_iter().map(respan).collect()
}

#[test]
fn the_rebuilt_text_keeps_lines_and_columns() {
    for model in models() {
        let original = Source::new("model", format!("\n\n{model}"));
        let wanted = system(&original.text);
        let (source, rebuilt) = round_trip(original.text.parse().unwrap());
        assert_eq!(shape(&rebuilt), shape(&wanted));
        assert_eq!(rebuilt.docs, wanted.docs);
        assert!(!source.text.contains("//"));
        for (ours, theirs) in rebuilt.specs.iter().zip(&wanted.specs) {
            assert_eq!(
                source.line_and_column(ours.formula.span.end),
                original.line_and_column(theirs.formula.span.end)
            );
        }
    }
}

#[test]
fn tokens_without_positions_give_the_same_system() {
    for model in models() {
        let (_, rebuilt) = round_trip(respanned(model.parse().unwrap()));
        assert_eq!(shape(&rebuilt), shape(&system(&model)));
    }
}

#[test]
fn fragments_from_macro_rules_stay_whole() {
    let tokens = |text: &str| text.parse::<TokenStream>().unwrap();
    let group = |delimiter, inner| TokenStream::from(TokenTree::from(Group::new(delimiter, inner)));
    let fragment = |text| group(Delimiter::None, tokens(text));
    let body = [
        tokens("const A = 2 *"),
        fragment("1 + 2"),
        tokens("-"),
        TokenTree::from(Literal::i64_unsuffixed(-1)).into(),
        tokens("; type T ="),
        fragment("-1..A - 1"),
        tokens(";"),
    ];
    let body = group(Delimiter::Brace, body.into_iter().collect());
    let input = [fragment("pub(crate)"), tokens("system"), fragment("a"), body];
    let wanted = system("pub(crate) system a { const A = 2 * (1 + 2) - -1; type T = -1..A - 1; }");
    assert_eq!(shape(&round_trip(input.into_iter().collect()).1), shape(&wanted));
}

#[test]
fn spans_lead_back_to_the_first_and_last_token() {
    let (_, tokens, map) = from_macro("system a {\n  spec s: 1 + 22;\n}".parse().unwrap());
    let errors = check(&parse(&tokens).remove(0).system.unwrap());
    let (first, last) = map.get(errors[0].span);
    assert_eq!([first, last].map(|span| span.source_text().unwrap()), ["1", "22"]);
}

#[test]
fn a_rust_file_gives_all_its_blocks() {
    let text = "use kbp::kbp; // kbp! { no }
        kbp! { pub system one {} }
        fn f<'a>() { let _ = \"kbp! { ∧ }\"; kbp::kbp!(system two { param N = 1; }); }";
    let all = parse(&lex_rust_file(&Source::new("a.rs", text)).unwrap());
    let names: Vec<_> =
        all.iter().map(|it| excerpt(text, it.name.as_ref().unwrap().span)).collect();
    assert_eq!(names, ["one", "two"]);
    assert!(all.iter().all(|parsed| parsed.system.is_ok()));
    assert!(lex_rust_file(&Source::new("a.rs", "fn main() {}")).is_err());
    let errors = lex_rust_file(&Source::new("a.rs", format!("{text} '(' r#\"(\"# ∨"))).unwrap_err();
    assert_eq!(errors.len(), 1);
}
