//! Knowing a value, and choosing by what is known.

use super::{assert_faults, assert_means, assert_specs};

#[test]
fn known_is_the_value_exactly_where_it_is_known() {
    for ty in ["bool", "3..=5", "-20..=17", "Option<(bool, 1..=2)>", "[0..10; 2]"] {
        assert_specs(&format!(
            "environment {{
                var secret: {ty}; var shown: Option<{ty}>; var guess: Option<{ty}> = None;
                init shown.is_none() || shown == Some(secret);
                transition {{ if let Guess(v) = A.action {{ guess = Some(v); }} }}
            }}
            protocol A {{
                observes shown; actions Guess({ty});
                step {{ if let Some(v) = known(secret) {{ emit Guess(v); }} }}
            }}
            spec acts: next(guess == shown);
            spec asked: A.known(secret) == shown;
            spec not_always: next(guess.is_some());"
        ));
    }
}

const TOLD: &str = "
    environment {
        var told: [bool; 3]; var called: Option<0..3> = None;
        init told[0] && !told[1];
        transition { if let Call(j) = A.action { called = Some(j); } }
    }
    spec never_the_one_told: next(called == Some(1) || called == Some(2));
    spec not_only_the_second: next(called == Some(1));
    spec not_only_the_third: next(called == Some(2));";

#[test]
fn a_chosen_value_is_held_fixed_under_knowledge() {
    for step in [
        "let j: 0..3 = any where possible(!told[j]); emit Call(j);",
        "let j: 0..3 = any; if knows(told[j]) { emit Call(1); } else { emit Call(j); }",
        "let j: Option<0..3> = any where matches!(j, Some(k) if possible(!told[k])); emit Call(j.unwrap());",
        "let j: 0..3 = any; let k: 0..3 = any where k >= j && !knows(told[k] && j >= 0); emit Call(k);",
        "choose { for j in 0..3 { possible(!told[j]) => { emit Call(j); } } otherwise => { emit Call(0); } }",
        "choose { for j in 0..3 if j > 0 { for b in bool { b => { emit Call(j); } } } }",
    ] {
        assert_means(
            &format!("{TOLD} protocol A {{ actions Call(0..3); step {{ {step} }} }}"),
            &[2, 4],
        );
    }
}

#[test]
fn the_new_value_of_a_variable_is_held_fixed_too() {
    assert_means(
        "environment { var told: [bool; 3]; init told[0] && !told[1]; }
        protocol A { var x: 0..3 = 0; step { next x = any where possible(!told[x]); } }
        spec moves: next(A.x != 0);",
        &[2, 4],
    );
}

#[test]
fn a_matched_value_is_held_where_an_abbreviation_is_not() {
    assert_specs(
        "environment { var x: 0..3; transition { x = (x + 1) % 3; } }
        protocol A {
            reads x; var held: bool = false; var named: bool = false;
            step {
                match x { v => next held = knows(x == v) }
                let v = x;
                next named = knows(x == v);
            }
        }
        spec differ: next(!A.held && A.named);
        spec over_time: match x { v => next(x == (v + 1) % 3) && next(previous(x) == v) };",
    );
}

#[test]
fn a_free_payload_is_any_value() {
    assert_means(
        "environment {
            var got: Option<(Option<bool>, 0..5)> = None;
            transition { if let Say(a, 1, b) = A.action { got = Some((a, b)); } }
        }
        protocol A { actions Say(Option<bool>, 0..2, 0..5); step { emit Say(any, 1, any); } }",
        &[1, 15],
    );
}

#[test]
fn a_choice_among_nothing_is_a_fault() {
    let step = "let j: 0..3 = any where knows(told[j]) && j > 0; emit Call(j);";
    assert_faults(
        &format!("{TOLD} protocol A {{ actions Call(0..3); step {{ {step} }} }}"),
        "no value satisfies",
    );
}

#[test]
fn a_fault_under_knowledge_counts_only_for_the_value_held() {
    let system = |condition: &str| {
        format!(
            "{TOLD} protocol A {{ actions Call(0..3); step {{
                let j: 1..=3 = any where {condition}; if possible(!told[j]) {{ emit Call(j); }}
            }} }}"
        )
    };
    assert_means(&system("j < 3"), &[2, 4]);
    assert_faults(&system("true"), "outside an array");
}
