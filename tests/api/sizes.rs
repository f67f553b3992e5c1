//! Very large input is answered.

use kbp::untyped::{self, Partial};

use crate::support::mistake;

/// Repeats the terms ten times for each `x` in front.
macro_rules! long_chain {
    ([] $($terms:tt)*) => {
        kbp::kbp! { system chain { environment { var n: 0..9; init $($terms)* n == 2; } } }
    };
    ([x $($more:tt)*] $($t:tt)*) => {
        long_chain! { [$($more)*] $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* }
    };
}

long_chain! { [x x x x] n == 1 || }

fn synthesize(items: &str) -> Result<untyped::System, kbp::Error> {
    untyped::model("large.kbp", &format!("system large {{ {items} }}")).synthesize()
}

#[test]
fn ten_thousand_terms_are_ordinary() {
    assert_eq!(chain::model().synthesize().unwrap().state_counts().unwrap(), [2]);

    let terms: Vec<_> = (0..10_000).map(|at| format!("x == {}", 3 * at)).collect();
    let items = format!("environment {{ var x: 0..30000; init {}; }}", terms.join(" || "));
    assert_eq!(synthesize(&items).unwrap().state_counts().unwrap(), [10_000]);
}

#[test]
fn deep_brackets_are_refused() {
    for (open, close) in [("(", ")"), ("[", "]"), ("{", "}")] {
        let items = format!("spec s: {}true{};", open.repeat(100_000), close.repeat(100_000));
        let error = synthesize(&items).unwrap_err();
        assert!(matches!(error, kbp::Error::Invalid(_)) && error.to_string().len() < 2000);
    }
}

#[test]
fn a_huge_array_is_refused() {
    for ty in ["[bool; 1000000000000]", "[[[bool; 10000]; 10000]; 10000]"] {
        let found = mistake(synthesize(&format!("environment {{ var x: {ty}; }}")));
        assert!(found.message().contains("more than 100000 elements"), "{found}");
    }
}

#[test]
fn eighty_doubling_defs_that_share_nothing_are_refused() {
    let doubling = |at| format!("def d{at}(v) = d{0}(v ^ y) && d{0}(v || x);", at - 1);
    let defs: String = (1..=80).map(doubling).collect();
    let found = mistake(synthesize(&format!(
        "def d0(v) = v; {defs} environment {{ var x: bool; var y: bool; }} spec s: d80(x);"
    )));
    assert!(found.message().contains("unrolls to more than"), "{found}");
}

#[test]
fn eighty_doubling_defs_are_shared() {
    for (parameters, arguments, operator) in [("", "", "&&"), ("(v)", "(x)", "||")] {
        let doubling = |at| {
            let last = format!("d{}{parameters}", at - 1);
            format!("def d{at}{parameters} = {last} {operator} {last};")
        };
        let (defs, top): (String, _) =
            ((1..=80).map(doubling).collect(), format!("d80{arguments}"));
        let system = synthesize(&format!(
            "def d0{parameters} = x; {defs}
            environment {{ var x: bool; }}
            protocol A {{ observes x; actions Go; step {{ if {top} && knows({top}) {{ emit Go; }} }} }}
            spec same: always({top} <==> x);
            spec wrong: {top};"
        ))
        .unwrap();
        let verdicts = system.check().unwrap();
        assert!(verdicts[0].holds() && !verdicts[1].holds());
        assert!(verdicts[1].to_string().len() < 100_000);
        assert!(system.program().unwrap().to_string().len() < 100_000);
        for x in [false, true] {
            let run =
                system.simulator().start(Partial::new().set("x", x)).unwrap().finish().unwrap();
            assert_eq!(run.ticks().next().unwrap().actions.get("A").is_some(), x);
            for formula in [top.clone(), format!("A.knows({top})")] {
                assert_eq!(system.explain(&run, 0, &formula).unwrap().holds(), x);
            }
        }
    }
}
