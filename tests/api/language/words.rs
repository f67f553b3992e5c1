//! No word of the language takes a name away from a system that declares it.

use super::{assert_specs, model};

const WORDS: &str = "once known can must until since initially previous historically example \
    under matches did Some None Option len unwrap action";

#[test]
fn a_system_keeps_its_own_meaning_for_each_word() {
    for word in WORDS.split_whitespace() {
        for items in [
            "def W(v) = !v; environment { var x: bool; } spec s: W(x) != x;",
            "def W(a, b) = a + b; spec s: W(1, 2) == 3;",
            "def W = 3; spec s: W == 3;",
            "def f(W) = W + 1; spec s: f(2) == 3;",
            "param W = 3; spec W: W == 3;",
            "const W = [1, 2]; spec s: W[1] == 2;",
            "type W = 1..3; environment { var x: W; } spec s: x > 0;",
            "enum W { Some, None } environment { var x: W = W::None; } spec s: x != W::Some;",
            "enum E { W, Other } spec s: E::W != E::Other;",
            "spec s: sum(W in 0..3, W) == 3;",
            "environment { var W: 0..3 = 0; transition { W = W + 1; } } protocol A { step {} } spec s: next(W == 1);",
            "environment { var x: 0..3 = 0; transition { let W = 2; x = W; } } protocol A { step {} } spec s: next(x == 2);",
            "protocol W { var x: bool = true; } spec s: W.x && W.knows(W.x);",
            "protocol A { var W: bool = false; step { next W = !W; } } spec s: next(A.W);",
            "environment { var x: 0..3 = 0; transition { if let W(v) = A.action { x = v; } } }
             protocol A { var action: bool; actions W(0..3); step { emit W(2); } } spec s: next(x == 2);",
            "environment { var x: 0..3 = 0; transition { if let Go(W) = A.action { x = W; } } }
             protocol A { actions Go(0..3); step { emit Go(2); } } spec s: next(x == 2);",
        ] {
            let items = items.replace('W', word);
            let system = model(&items).synthesize().unwrap_or_else(|error| panic!("{error}"));
            assert!(system.check().unwrap()[0].holds(), "{items}");
        }
    }
}

#[test]
fn so_does_a_formula_about_it() {
    let system =
        model("def once(v) = !v; const None = 2; struct P { x: bool }").synthesize().unwrap();
    assert!(
        system
            .check_formula("once(false) && None == 2 && forall(x in bool, P { x }.x == x)")
            .unwrap()
            .holds()
    );
}

#[test]
fn a_field_may_be_called_action() {
    assert_specs(
        "struct Log { action: Option<bool> }
        environment {
            var log: Log = Log { action: None }; var n: 0..3 = 0;
            transition {
                if let Some(true) = log.action { n += 1; }
                match A.action { Go(v) => log.action = Some(v), _ => {} }
            }
        }
        protocol A { actions Go(bool); step { emit Go(true); } step {} }
        spec s: next(n == 0) && next(2, n == 1);",
    );
}
