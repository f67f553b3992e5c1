//! Nesting and size have the limits of our own language, and long flat chains have none.

use kbp_import::Format::{Ispl, Mck};
use kbp_model::limits::NESTING;

use crate::ispl::single;
use crate::{assert_has, complaint, model_of, verdicts};

fn ispl(condition: &str, formula: &str) -> String {
    single("x : boolean;", "", condition, "A.x = true", &format!("{formula};"))
}

fn mck(statement: &str, formula: &str) -> String {
    format!("x : Bool init_cond = x transitions begin {statement} end spec_obs = {formula}")
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    let texts = |depth: usize| {
        let around = |open: &str, inner: &str, close: &str| {
            open.repeat(depth) + inner + &close.repeat(depth)
        };
        [
            (Ispl, ispl(&around("(", "A.x = true", ")"), "p")),
            (Ispl, ispl("A.x = true", &around("K(A, ", "p", ")"))),
            (Ispl, ispl("A.x = true", &around("AX ", "p", ""))),
            (Ispl, ispl("A.x = true", &format!("CTL* {}", around("E ", "p", "")))),
            (Ispl, ispl("A.x = true", &format!("CTL* {}", around("(", "p", ")")))),
            (Mck, mck("skip", &around("(", "x", ")"))),
            (Mck, mck("skip", &around("X ", "x", ""))),
            (Mck, mck(&("if x -> ".repeat(depth - 1) + "skip" + &" fi".repeat(depth - 1)), "x")),
        ]
    };
    for (format, text) in texts(NESTING) {
        model_of(format, &text).synthesize().unwrap().assert_specs();
    }
    for (format, text) in texts(NESTING + 1).into_iter().chain(texts(50_000)) {
        assert_has(&complaint(format, &text), &["nests more than 256 levels"]);
    }
}

#[test]
fn a_long_chain_does_not_nest() {
    let chain = |term: &str, operator: &str| vec![term; 3000].join(operator);
    assert_eq!(verdicts(Ispl, &ispl(&chain("A.x = true", " and "), &chain("p", " or "))), "T");
    assert_eq!(verdicts(Ispl, &ispl("A.x = true", &format!("CTL* {}", chain("p", " and ")))), "T");
    assert_eq!(
        verdicts(Mck, &mck(&chain("x := neg x", ";"), &format!("X ({})", chain("x", r" /\ ")))),
        "T"
    );
}

#[test]
fn what_would_unroll_too_far_is_refused() {
    let huge = "type N = {0..9000000000} x : Bool spec_obs = Forall k:N (x)";
    for text in [huge, "x : Bool spec_obs = X 1000001 x", "x : Bool[100001]"] {
        assert_has(&complaint(Mck, text), &["model:1:"]);
    }
    assert_has(&complaint(Mck, "x : Bool spec_obs_bmc 9000000000 = G x"), &["model:1:"]);
}
