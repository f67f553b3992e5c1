//! Structs, enums with fields, options, tuples, and the patterns that take them apart.

use kbp::View;

use super::{assert_faults, assert_means, assert_specs, model};
use crate::support::mistake;

const TYPES: &str = "
    enum Phase { Ask, Wait, Done }
    enum Packet { Empty, Data(bool, 1..=3), Ack { bit: bool } }
    struct Message { from: 0..3, value: Option<2..=4> }
    struct Id(0..5);";

#[test]
fn a_type_has_each_of_its_values_once() {
    for (ty, values) in [
        ("Option<bool>", 3),
        ("Option<Option<Option<-1..=1>>>", 6),
        ("Packet", 1 + 2 * 3 + 2),
        ("Message", 3 * 4),
        ("(Id, Phase)", 5 * 3),
        ("[Option<bool>; Phase]", 27),
        ("Option<[Packet; 2]>", 82),
        ("(Option<7..=7>,)", 2),
    ] {
        assert_means(&format!("{TYPES} environment {{ var x: {ty}; }}"), &[values]);
        let items = format!(
            "{TYPES} environment {{
                var fresh: Option<{ty} >= None; var picked: Option<{ty}> = None;
                transition {{ let v: {ty} = any; fresh = Some(v); picked = any where picked == fresh; }}
            }}
            protocol A {{ step {{}} }}
            spec folds: count(v in {ty}, true) == {values};
            spec one_each: next(count(v in {ty}, picked == Some(v)) == 1);"
        );
        assert_means(&items, &[1, values]);
    }
}

#[test]
fn nobody_learns_from_a_payload_that_is_gone() {
    for (ty, with, without) in [
        ("Option<bool>", "Some(secret)", "None"),
        ("Packet", "Packet::Data(secret, if secret { 3 } else { 2 })", "Packet::Ack { bit: true }"),
        (
            "Message",
            "Message { from: 0, value: Some(if secret { 3 } else { 4 }) }",
            "Message { value: None, ..wire }",
        ),
        ("Option<Option<bool>>", "Some(Some(secret))", "Some(None)"),
    ] {
        for erase in [
            format!("wire = {with}; wire = {without};"),
            format!("wire = {with}; if !never {{ wire = {without}; }}"),
            format!("wire = {with}; wire = if never {{ {with} }} else {{ {without} }};"),
            format!(
                "wire = {with}; let both = [{with}, {without}]; wire = both[if never {{ 0 }} else {{ 1 }}];"
            ),
        ] {
            let start = without.replace("..wire", "from: 0");
            let items = format!(
                "{TYPES} environment {{
                    var secret: bool; var never: bool = false; var wire: {ty} = {start};
                    transition {{ {erase} }}
                }}
                protocol A {{ observes wire; step {{}} }}
                spec ignorant: always(!A.knows_whether(secret));
                spec sees_the_value: A.knows_value(if never {{ {with} }} else {{ {without} }});"
            );
            assert_means(&items, &[2, 2]);
        }
    }
}

#[test]
fn a_payload_of_an_action_keeps_nothing_either() {
    assert_means(
        "environment {
            var secret: bool; var never: bool = false; var wire: Option<(bool, [bool; 2])> = None;
            transition { match Teller.action { Say(v) => wire = v, _ => {} } }
        }
        protocol Teller {
            observes secret, never;
            actions Say(Option<(bool, [bool; 2])>);
            step { emit Say(if never { Some((secret, [secret; 2])) } else { None }); }
            step { emit Say(Some((true, [false, secret]))); }
        }
        protocol Hearer { observes wire; }
        spec first: next(!Hearer.knows_whether(secret));
        spec then: next(2, Hearer.knows_whether(secret) && wire.unwrap().1[1] == secret);",
        &[2, 2, 2],
    );
}

#[test]
fn a_field_is_a_place() {
    assert_means(
        &format!(
            "{TYPES} environment {{
                var m: Message; var at: Phase = Phase::Ask; var tally: [(0..9, bool); Phase] = (1, false);
                init m.value.is_none();
                transition {{ tally[at].0 += 3; tally[at].0 *= 2; tally[at].0 -= 1 + 1; at = Phase::Done; }}
            }}
            protocol A {{ observes m.value; var own: (Id, bool) = (Id(0), false); step {{ next own.0.0 = 4; }} step {{}} }}
            protocol B {{ observes m.from; }}
            spec apart: !A.knows_value(m.from) && A.knows_value(m.value) && B.knows_value(m);
            spec counted: next(2, tally == [(6, false), (1, false), (6, false)]);
            spec own: next(A.own == (Id(4), false)) && tally.len() == 3;"
        ),
        &[3, 3, 3],
    );
}

#[test]
fn patterns_mean_what_they_do_in_rust() {
    enum Packet {
        Empty,
        Data(bool, i64),
        Ack { bit: bool },
    }
    macro_rules! agree {
        ($ty:literal, $x:ident in $values:expr, $text:expr, $($body:tt)*) => {{
            let cases = $values.into_iter().map(|$x| format!("(x == {} ==> f(x) == {})", $text, $($body)*));
            let all = cases.collect::<Vec<_>>().join(" && ");
            let (ty, body) = ($ty, stringify!($($body)*));
            assert_specs(&format!(
                "{TYPES} const TWO = 2; def f(x) = {body}; environment {{ var x: {ty}; }}
                spec at_run_time: {all}; spec when_static: forall(x in {ty}, {all});"
            ));
        }};
    }
    const TWO: i64 = 2;
    agree!("-3..=6", x in -3..=6_i64, x, match x {
        ..-2 => 0, -2 | TWO => 1, n @ -1..=0 => 10 + n, n if n % 2 == 1 => n, 4.. => 7, _ => 8,
    });
    let pairs =
        [None, Some(0), Some(1)].into_iter().flat_map(|a| [None, Some(0), Some(1)].map(|b| (a, b)));
    agree!("(Option<0..2>, Option<0..2>)", x in pairs.clone(), format!("{x:?}"), match x {
        (Some(v), _) | (_, Some(v)) if v > 0 => 5,
        (Some(v), None) | (None, Some(v)) => v + 1,
        (.., Some(_)) => 3,
        (None, None) => 4,
    });
    agree!("(Option<0..2>, Option<0..2>)", x in pairs, format!("{x:?}"), if let Some(a) = x.0 && a > 0 {
        let (_, b) = x;
        b.unwrap_or(7)
    } else if matches!(x, (None, Some(1) | None)) { 8 } else { 9 });
    agree!("[0..2; 3]", x in (0..8_i64).map(|n| [n % 2, n / 2 % 2, n / 4]), format!("{x:?}"), match x {
        [0, .., last] => last, [_, rest @ ..] if rest[0] == 1 => 2 + rest[1], [_, _, _] => 9,
    });
    let packets = [
        ("Packet::Empty", Packet::Empty),
        ("Packet::Data(true, 1)", Packet::Data(true, 1)),
        ("Packet::Data(false, 3)", Packet::Data(false, 3)),
        ("Packet::Ack { bit: true }", Packet::Ack { bit: true }),
        ("Packet::Ack { bit: false }", Packet::Ack { bit: false }),
    ];
    for (text, packet) in packets {
        agree!("Packet", x in [packet], text, match x {
            Packet::Data(true, ..) | Packet::Ack { bit: true } => 5,
            Packet::Data(_, n) => n,
            Packet::Ack { .. } => 6,
            Packet::Empty => 7,
        });
    }
}

#[test]
fn a_variant_that_a_value_cannot_be_still_has_fields() {
    assert_specs(&format!(
        "{TYPES} environment {{ var c: bool; }}
        def p = if c {{ Packet::Empty }} else {{ Packet::Ack {{ bit: true }} }};
        spec right: match p {{ Packet::Data(b, _) => b, Packet::Empty => c, Packet::Ack {{ bit }} => bit && !c }};
        spec not_wrong: match p {{ Packet::Data(b, _) => b, _ => c }};
        spec not_with_none: match (c, None) {{ (a, b) => (if a {{ b }} else {{ Some(1) }}) == None }};"
    ));
}

#[test]
fn a_match_shows_a_value_that_it_misses() {
    for (ty, arms, missed) in [
        ("0..4", "0 | 1 => 0, 3 => 1", "2"),
        ("Option<bool>", "None => 0, Some(true) => 1", "Some(false)"),
        ("Option<bool>", "Some(v) if v => 0, None => 1", "Some(_)"),
        (
            "Packet",
            "Packet::Empty | Packet::Ack { .. } => 0, Packet::Data(_, 1..3) => 1",
            "Packet::Data(_, 3)",
        ),
        ("(Phase, bool)", "(Phase::Ask | Phase::Wait, _) | (_, true) => 0", "(Phase::Done, false)"),
        ("Message", "Message { value: Some(_), .. } => 0", "Message { from: _, value: None }"),
    ] {
        let items =
            format!("{TYPES} environment {{ var x: {ty}; }} spec s: 0 <= match x {{ {arms} }};");
        let found = mistake(model(&items).synthesize());
        assert_eq!(found.message(), format!("this `match` does not cover `{missed}`"));
    }
}

#[test]
fn only_what_is_there_can_fault() {
    let system = |statement: &str| {
        format!(
            "{TYPES} environment {{
                var o: Option<0..9>; var small: Option<0..3> = None; var m: Message = Message {{ from: 0, value: None }};
                transition {{ {statement} }}
            }} protocol A {{ step {{}} }}"
        )
    };
    assert_faults(&system("m.from = o.unwrap() % 3;"), "`unwrap()` of `None`");
    assert_faults(&system("small = o;"), "outside its type, 0..=2");
    assert_faults(&system("m = Message { from: 1, value: o };"), "outside its type, 2..=4");
    assert_specs(&system("if o.is_some() && o.unwrap() < 3 { small = o; }"));
    assert_specs(&system("m.value = if matches!(o, Some(2..=4)) { o } else { None };"));
    assert_specs(&system("o = any where o.is_none() || 6 / (o.unwrap() + 1) > 1;"));
}

#[test]
fn an_enum_indexes_a_table() {
    assert_specs(&format!(
        "{TYPES} const COST: [0..9; Phase] = [4, 5, 6]; const SAME = [p for p in Phase];
        environment {{ var at: Phase; var seen: [bool; Phase] = [false; Phase]; }}
        spec looked_up: COST[at] == match at {{ Phase::Ask => 4, Phase::Wait => 5, Phase::Done => 6 }};
        spec both_ways: SAME[at] == at && SAME[1] == Phase::Wait && !seen[at];"
    ));
}

#[test]
fn an_explanation_shows_values_as_they_are_written() {
    for (value, shown) in [
        ("[if b { v } else { e } for e in Vote]", "[Vote::Yes, Vote::No]"),
        ("(if b { Some(v) } else { None }, 3)", "(None, 3)"),
        ("[e for e in Vote if e == Vote::No][0] == v && b", "false"),
    ] {
        let items = "enum Vote { Yes, No } environment { var b: bool; var v: Vote; } protocol A {}";
        let system = model(items).view(View::Clock).synthesize().unwrap();
        let verdict = system.check_formula(&format!("b || A.knows_value({value})")).unwrap();
        assert!(verdict.to_string().contains(shown), "{verdict}");
    }
}

#[test]
fn a_chain_of_lets_tries_each_link_only_if_those_before_it_hold() {
    assert_specs(
        "view clock;
        environment {
            var on: bool; var o: Option<Option<0..3>>; var got: 0..=9 = 9; var hits: 0..=4 = 0;
            transition {
                if on && let Some(v) = o && let Some(v) = v && v > 0 && let Send(w) = A.action {
                    got = 4 / v + w;
                }
                if o.is_some() && let None = o.unwrap() { hits += 1; } else if on && let None = o { hits += 2; }
            }
        }
        protocol A {
            observes on; actions Send(0..2), Tell(0..3);
            step { emit Send(1); }
            if on && let Some(n) = known(hits - hits + 2) && let 2 = n { step { emit Tell(n); } }
        }
        spec taken: next(got == match (on, o) { (true, Some(Some(1))) => 5, (true, Some(Some(2))) => 3, _ => 9 });
        spec lazy: next(hits == if o == Some(None) { 1 } else if on && o == None { 2 } else { 0 });
        spec named: if on && let n = got + 1 && let Some(_) = o { n == 10 } else { !on || o == None };
        spec between_steps: next(A.does(Tell(2))) <==> on;
        spec held: if on && let Some(v) = o && let Some(w) = v { A.possible(o != Some(Some(w))) } else { true };",
    );
}

#[test]
fn a_block_gives_a_value_and_a_scalar_const_may_have_a_type() {
    assert_specs(
        "const ON: bool = true; const LEVEL: 0..3 = 2;
        def square(v) = { let w = v; w * w }; def same(v) = { v };
        spec s: ON && square(same(LEVEL)) == { let (a, b) = (1, 3); a + b };",
    );
    assert!(model("const LEVEL: 0..3 = 3; spec s: LEVEL > 0;").synthesize().is_err());
}

#[test]
fn a_second_next_of_an_option_names_the_whole_place() {
    let items =
        "protocol A { var o: [Option<bool>; 2]; step { next o[1] = None; next o[1] = None; } }";
    let found = crate::support::mistake(model(items).synthesize());
    assert!(found.message().ends_with("`A.o[1]`"), "{found}");
}

#[test]
fn an_explanation_speaks_of_whole_values_and_goes_on_to_why_one_is_not_known() {
    let items = "view clock;
        struct Note { urgent: bool, text: Option<0..3> }
        environment { var note: Note; var secret: 0..2; var coin: bool; transition { coin = any; } }
        protocol A { observes note.text; reads coin; if coin { step {} } step {} }";
    let system = model(items).synthesize().unwrap();
    for (formula, sentence) in [
        ("note.text != Some(2)", "There, `note.text` is Some(2)."),
        (
            "!matches!(note, Note { urgent: true, text: None })",
            "is Note { urgent: true, text: None }.",
        ),
        ("A.knows(note.urgent) || !note.urgent", "`A.knows(note.urgent)` is false"),
        ("A.knows_value(secret)", "It observes note.text: the same on both."),
        ("A.known(secret).is_some()", "`secret` is 1 at time 0; on this run it is 0"),
        (
            "A.known(secret) == Some(secret)",
            "`A.known(secret)` is None and `Some(secret)` is Some(0)",
        ),
        (
            "next(A.knows_whether(previous(coin)))",
            "the position of A in its program, which differs",
        ),
    ] {
        let verdict = system.check_formula(formula).unwrap();
        assert!(verdict.to_string().contains(sentence), "{verdict}");
    }
}
