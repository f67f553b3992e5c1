//! Programs that branch and loop around their steps.

use kbp::View;

use super::{assert_faults, assert_means, assert_specs, assert_verdicts, model};
use crate::support::mistake;

/// An agent with this program, whose every action is written down as a digit of `log`.
fn logged(program: &str, specs: &str) -> String {
    format!(
        "environment {{
            var c: bool; var log: 0..10000 = 0;
            transition {{ if let Put(digit) = A.action {{ log = (10 * log + digit) % 10000; }} }}
        }}
        protocol A {{ observes c; actions Put(1..=9); {program} }} {specs}"
    )
}

fn put(digit: &str) -> String {
    format!("step {{ emit Put({digit}); }}")
}

#[test]
fn a_test_takes_no_time_and_the_longest_path_is_the_end() {
    let [one, two, three] = ["1", "2", "3"].map(put);
    for (program, with, without, end) in [
        (format!("if c {{ {one} {two} }} {three}"), 123, 3, 3),
        (
            format!("if c {{ {one} }} else if !c {{ if c {{ {two} }} }} else {{ {two} {two} }}"),
            1,
            0,
            2,
        ),
        (format!("if 1 > 2 {{ {one} {one} }} else {{ {two} }}"), 2, 2, 1),
        (format!("match c {{ true => {one}, false => {{ {two} {three} }} }}"), 1, 23, 2),
        (
            format!("for j in 1..=3 {{ {} if c && j == 2 {{ break; }} }} {one}", put("j")),
            121,
            1231,
            4,
        ),
        (format!("repeat 2 {{ repeat 2 {{ {one} if c {{ break }} }} }}"), 11, 1111, 4),
    ] {
        let spec =
            format!("spec done: next({end}, log == if c {{ {with} }} else {{ {without} }});");
        assert_means(&logged(&program, &spec), &vec![2; end + 1]);
    }
}

#[test]
fn the_position_is_neither_observed_nor_counted() {
    let items = "
        environment { var coin: bool; transition { coin = false; } }
        protocol A {
            reads coin; var said: bool = false;
            if coin { step {} step {} step { next said = true; } } else { step {} step {} step {} }
        }
        spec blind: next(2, !A.knows_whether(next(A.said)));
        spec remembered: coin <==> next(3, A.said);";
    assert_means(items, &[2, 1, 1, 2]);
}

#[test]
fn a_matched_value_lasts_through_the_steps_of_its_arm() {
    assert_means(
        "environment { var o: Option<0..3>; var first: Option<0..3>; init first == o; transition { o = None; } }
        protocol A {
            observes o; var kept: Option<0..3> = None;
            if let Some(v) = o { step {} step { next kept = Some(v); } }
        }
        spec kept: next(2, A.kept == first);",
        &[4, 4, 4],
    );
}

const WAITING: &str = "
    view clock;
    environment {
        var secret: bool; var wire: Option<bool> = None; var done: 0..=2 = 0;
        transition {
            let arrives: bool = any;
            wire = if arrives { Some(secret) } else { None };
            if A.does(Done) { done += 1; }
        }
        fair wire.is_some();
    }
    spec once_only: always(done <= 1);
    spec not_at_once: next(2, done == 1);";

#[test]
fn a_loop_may_wait_for_knowledge() {
    for program in [
        "while !knows_whether(secret) { step {} } step { emit Done; }",
        "loop { if knows_whether(secret) { break; } step {} } step { emit Done; }",
        "while let None = known(secret) { step {} } step { emit Done; }",
    ] {
        let items = format!("{WAITING} protocol A {{ observes wire; actions Done; {program} }}");
        assert_specs(&format!("{items} spec ends: eventually(done == 1);"));
        let recalling = model(&format!("{items} spec ends: eventually(done == 1);"));
        assert_verdicts(&recalling.view(View::Recall).synthesize().unwrap());
        let cut = model(&items).view(View::Recall).steps(3).synthesize().unwrap();
        assert_eq!(cut.state_counts().unwrap(), [2, 4, 8, 8]);
    }
}

#[test]
fn an_agent_idles_once_it_is_through() {
    let program = format!("while c && time < 2 {{ {} }} loop {{ {} break; }}", put("1"), put("2"));
    let spec = "horizon 5; spec done: next(5, log == if c { 112 } else { 2 });";
    assert_means(&logged(&program, spec), &[2; 6]);
}

#[test]
fn many_optional_steps_cost_little() {
    let items = "environment { var c: bool; transition { c = any; } } view clock;
        protocol A { observes c; var n: 0..=60 = 0; repeat 60 { if c { step { next n = n + 1; } } } }
        spec stops_for_good: always(!c && A.n < 60 ==> !next(2, A.n == 60));";
    assert_specs(items);
}

#[test]
fn a_fault_counts_only_where_the_agent_stands() {
    let system = |test: &str| {
        format!(
            "environment {{ var d: 0..3; }}
            protocol A {{
                observes d; var x: 0..3 = 0;
                if {test} {{ if 2 / d == 1 {{ step {{}} }} step {{ next x = any where x < d; }} }} else {{ step {{}} }}
            }}"
        )
    };
    assert_specs(&system("d > 0"));
    assert_faults(&system("d < 2"), "division by zero");
}

#[test]
fn a_loop_that_can_repeat_in_no_time_is_refused() {
    for program in [
        "while c {}",
        "loop { if c { step {} } }",
        "while c { repeat 0 { step {} } }",
        "loop { while c { step {} } }",
        "loop { for j in 0..2 { if c { break; } step {} } }",
        "while c { match c { true => step {}, false => () } }",
    ] {
        let found = mistake(model(&logged(program, "view clock;")).synthesize());
        assert!(found.message().contains("can repeat without a step"), "{found}");
    }
}

#[test]
fn a_branch_that_is_never_taken_may_name_what_it_matched_in_any_step() {
    assert_specs(
        "protocol A {
            var on: bool; var copy: Option<bool> = None;
            if let off @ false = on { step {} step { next copy = Some(off); } }
        }
        spec copied: next(2, A.copy == if A.on { None } else { Some(false) });",
    );
    assert_specs(
        "protocol A {
            var n: 0..2; var last: 0..4 = 0;
            match n {
                k @ 2..4 => { step {} step { next last = k; } step {} }
                _ => { step {} }
            }
        }
        spec untouched: always(A.last == 0);
        spec lasts: eventually(time == 3);",
    );
}
