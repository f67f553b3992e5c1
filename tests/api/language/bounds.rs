//! Each size limit of the manual, from just below and from just above.

use std::sync::Arc;

use kbp_model::limits::with_deep_stack;
use kbp_model::source::Source;

use super::{assert_specs, assert_verdicts, model};
use crate::support::on_each_engine;

/// The first message of the front end, which stops short of synthesis.
fn refusal(items: &str) -> Option<String> {
    with_deep_stack(|| {
        let source = Source::new("large.kbp", format!("system large {{ {items} }}"));
        let tokens = kbp_syntax::lex(&source, Default::default()).unwrap();
        let system = kbp_syntax::parse(&tokens).remove(0).system;
        let instance =
            system.and_then(|it| kbp_syntax::instance(&Arc::new(it), &Default::default()));
        instance.err().map(|mut all| all.remove(0).message)
    })
}

#[track_caller]
fn assert_bound(items: impl Fn(usize) -> String, [below, above]: [usize; 2], fragment: &str) {
    assert_eq!(refusal(&items(below)), None);
    let message = refusal(&items(above)).unwrap();
    assert!(message.contains(fragment), "{message}");
}

#[test]
fn nesting() {
    // The system's own braces are one level.
    let nests: [fn(usize) -> String; 6] = [
        |depth| format!("spec s: {}true{};", "(".repeat(depth), ")".repeat(depth)),
        |depth| format!("spec s: {}false;", "!".repeat(depth)),
        |depth| {
            format!("type T = {}bool{}; spec s: true;", "[".repeat(depth), "; 1]".repeat(depth))
        },
        |depth| {
            format!("type T = {}bool{}; spec s: true;", "Option<".repeat(depth), ">".repeat(depth))
        },
        |depth| format!("spec s: {}true{};", "match 1 { _ => ".repeat(depth), "}".repeat(depth)),
        |depth| {
            format!(
                "protocol A {{ {} step {{}} {} }}",
                "if true {".repeat(depth - 2),
                "}".repeat(depth - 2)
            )
        },
    ];
    for items in nests {
        assert_bound(items, [255, 256], "nested more than 256");
        model(&items(255)).synthesize().unwrap().assert_specs();
    }
}

#[test]
fn nesting_with_definitions_substituted() {
    let items = |depth: usize| {
        let defs: String = (1..depth).map(|at| format!("def d{at} = d{};", at - 1)).collect();
        format!("def d0 = true; {defs} spec s: d{};", depth - 1)
    };
    assert_bound(items, [4095, 4096], "4096");
    model(&items(4095)).synthesize().unwrap().assert_specs();
}

#[test]
fn operations() {
    // Each round counts, also those that are cut short.
    let items = |rounds| format!("spec s: exists(j in 0..{rounds}, true);");
    assert_bound(items, [3_999_990, 4_000_000], "more than 4000000 operations");
}

#[test]
fn bits_of_the_state_and_elements_of_an_array() {
    let bits =
        |length| format!("environment {{ var x: [0..1024; 9999]; var y: [bool; {length}]; }}");
    assert_bound(bits, [10, 11], "more than 100000 bits");
    let elements = |length| format!("environment {{ var x: [bool; {length}]; }}");
    assert_bound(elements, [100_000, 100_001], "more than 100000 elements");
    let fields = |length| format!("struct S {{ x: Option<[bool; {length}]>, y: bool }}");
    assert_bound(fields, [99_998, 99_999], "more than 100000 scalars");
}

#[test]
fn a_long_array_is_synthesized_on_each_engine() {
    let items =
        "environment { var a: [bool; 16384]; } spec s: a[9] || !a[9]; spec not_s: a[16383];";
    on_each_engine(model(items)).for_each(|system| assert_verdicts(&system));
}

#[test]
fn agents() {
    let items = |count| format!("protocol A[i in 0..{count}] {{ step {{}} }} protocol B {{}}");
    assert_bound(items, [9_999, 10_000], "more than 10000 agents");
}

#[test]
fn steps_and_ticks_ahead() {
    let steps = |count| format!("protocol A {{ repeat {count} {{ step {{}} }} }}");
    assert_bound(steps, [1_000_000, 1_000_001], "more than 1000000 steps");
    let ahead = |ticks| format!("environment {{ var x: bool; }} spec s: next(next({ticks}, x));");
    assert_bound(ahead, [999_999, 1_000_000], "more than 1000000 ticks ahead");
}

#[test]
fn integers() {
    assert_specs(
        "const LEAST = -9223372036854775808;
        environment {
            var low: -9223372036854775808..=-9223372036854775807 = -0x8000_0000_0000_0000;
            var high: 9223372036854775806..=9223372036854775807;
        }
        spec least: low == LEAST && LEAST + 9223372036854775807 == -1 && low + high < 0;
        spec matched: matches!(low, -9223372036854775808) && matches!(high, 0..=9223372036854775807);
        spec folded: count(j in LEAST..=LEAST + 1, j == low) == 1;",
    );
    for (value, fragment) in [
        ("9223372036854775808", "too large"),
        ("-9223372036854775809", "too large"),
        ("0 - 9223372036854775808", "too large"),
        ("--9223372036854775808", "more than 64 bits"),
        ("9223372036854775807 + 1", "more than 64 bits"),
    ] {
        assert!(refusal(&format!("const C = {value};")).unwrap().contains(fragment), "{value}");
    }
}
