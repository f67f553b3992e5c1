//! Sound systems are accepted, and read as they were meant.

mod common;

use common::{around, diagnose, excerpt, models, system};
use kbp_model::source::{Origin, Source};
use kbp_model::tree::{Expr, ExprKind};
use kbp_syntax::{check_formula, lex, parse_formula};

#[test]
fn the_models_are_sound_with_either_line_ending() {
    for model in models() {
        assert_eq!(diagnose(&model), []);
        assert_eq!(diagnose(&model.replace('\n', "\r\n")), []);
    }
}

const NEAR_MISSES: &[(&str, &str)] = &[
    ("file", "pub(in crate::a) system a {} pub system r#type { //! inner\n }"),
    ("system", "horizon N + 1; view observation; const T = [[1, 2,], [0x_f, 0b1],];"),
    ("system", "type A = N - 1..=N; type B = (N+1)..5; type C = -3..-1; type D = [A; 2];"),
    ("system", "type A = [1, 2][0]..3; type B = (0..3); enum Bool { True } def count = 1;"),
    ("system", "def same(a) = a; spec s: same(flag) && same(x) > 0 && same(Robot).mood;"),
    ("system", "const G = [Robot, Node[0]]; spec G: common(G, flag) && everyone([], flag);"),
    (
        "system",
        "protocol P { var action: bool; var flag: 0..2; init flag == 0; } spec s: P.action;",
    ),
    ("environment", "var grid: [[bool; 2]; N] = [true, false]; var r#loop: 0..1_000 = 0o7;"),
    ("environment", "fair flag, flags[j] for j in 0..N if j > 0 for _ in bool,;"),
    ("formula", "x<-1 || x==-1 || flag==>!flag<==>x--1>0"),
    ("formula", "count(_ in Vote, true,) + sum(j in 0..=N if j > 0, j) >= min(1, 2, x)"),
    ("formula", "(if flag { Robot } else { Node[1] }).does(Halt) && Robot.knows_value(flags)"),
    ("formula", "[j > 0 for j in 0..N] == [false; N] && next(2, vote != Vote::No)"),
    ("transition", "let y: 0..3 = any where y > 0; let y: bool = y > 1; let x = y; flag = x;"),
    (
        "transition",
        "if flag {} else if let Send(_) = Node[0].action {} else if let Halt = Robot.action {}",
    ),
    ("transition", "choose { flag ==> flag => {}, !flag => {} (x) > 1 => {} otherwise => {}, }"),
    ("transition", "for j in 0..N if j != 1 { /** why */ flags[j] = any; /// dangling\n }"),
    (
        "protocol",
        "let y = own + i; for t in 0..2 { let z = y; step { next own = z; } } loop { step {} }",
    ),
    ("step", "next own = any where own > i; emit Send(i,);"),
];

#[test]
fn near_misses_pass() {
    for (site, code) in NEAR_MISSES {
        assert_eq!(diagnose(&around(site, code)), [], "{code}");
    }
}

#[test]
fn words_of_the_language_can_be_names() {
    let words = "count sum next step action emit choose otherwise repeat var init view not neg or";
    for w in words.split(' ') {
        let text = format!(
            "system a {{
                environment {{
                    var {w}: bool;
                    transition {{ if {w} {{ {w} = !{w}; }} choose {{ {w} && {w} => {{}} }} }}
                }}
                protocol P {{ var {w}: [bool; 1]; step {{ next {w}[0] = {w}[0]; }} }}
                spec {w}: next({w}) && count(j in 0..1 if {w}, P.{w}[j]) > 0;
            }}"
        );
        assert_eq!(diagnose(&text), [], "{w}");
    }
}

fn formula(text: &str) -> Expr {
    parse_formula(&lex(&Source::new("formula", text), Origin::Formula).unwrap()).unwrap()
}

fn bracketed(text: &str, expr: &Expr) -> String {
    let ExprKind::Chain(first, rest) = &expr.kind else { return excerpt(text, expr.span).into() };
    let links = rest.iter().map(|(op, term)| format!(" {} {}", op.symbol(), bracketed(text, term)));
    format!("<{}{}>", bracketed(text, first), links.collect::<String>())
}

#[test]
fn operators_group_by_precedence_into_flat_chains() {
    for (text, wanted) in [
        ("a <==> b ==> c ==> d || e && f", "<a <==> <b ==> c ==> <d || <e && f>>>>"),
        ("a ^ b == -c * d + e - f % g", "<<a ^ b> == <<-c * d> + e - <f % g>>>"),
        ("(a) && !(b || c)[0]", "<(a) && !(b || c)[0]>"),
    ] {
        assert_eq!(bracketed(text, &formula(text)), wanted);
    }
}

#[test]
fn a_formula_is_checked_in_the_scope_of_a_spec() {
    let system = system(&around("system", ""));
    assert_eq!(check_formula(&system, &formula("Robot.knows(twice(x) > N)")), []);
    let errors = check_formula(&system, &formula("x + 1"));
    assert!(matches!(&errors[..], [error] if error.span.origin == Origin::Formula));
    assert!(parse_formula(&lex(&Source::new("", "a b"), Origin::Formula).unwrap()).is_err());
}

#[test]
fn doc_comments_reach_the_tree() {
    let system =
        system("/// \"One\"\r\n///\n#[doc = r\"two\"] system a { enum E { /// é\\\n A } }");
    assert_eq!(system.docs, ["\"One\"", "", "two"]);
    assert_eq!(system.enums[0].variants[0].docs, ["é\\"]);
}
