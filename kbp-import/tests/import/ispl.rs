//! What the random models leave out: names, comments, messages and formulas that are skipped.

use kbp_import::Format::Ispl;
use kbp_import::Options;
use kbp_model::print::expression_text;

use crate::{CROSSING, assert_has, complaint, printed, read, verdicts};

/// One agent `A`, with the action `go` and the proposition `p`.
pub fn single(vars: &str, evolution: &str, p: &str, initial: &str, formulas: &str) -> String {
    format!(
        "Agent A\nVars: {vars} end Vars\nActions = {{go}};\nProtocol: Other : {{go}}; end Protocol\n\
         Evolution: {evolution} end Evolution\nend Agent\nEvaluation p if {p}; end Evaluation\n\
         InitStates {initial}; end InitStates\nGroups g = {{A}}; end Groups\nFormulae {formulas} end Formulae"
    )
}

#[test]
fn the_crossing_is_safe_but_not_fair() {
    assert_eq!(verdicts(Ispl, CROSSING), "TTTF-");
}

#[test]
fn the_printed_system_keeps_names_and_comments_and_puts_behaviour_in_protocols() {
    let text = printed(Ispl, CROSSING);
    let lines: Vec<_> = text.lines().map(str::trim).collect();
    let follows = |first: &str, second: &str| {
        lines.windows(2).any(|pair| pair[0].starts_with(first) && pair[1].starts_with(second))
    };
    assert!(text.starts_with("// Two trains share a tunnel."), "{text}");
    assert!(follows("// the light of the train from the east", "var east: "), "{text}");
    assert!(follows("// A light stays green", "east = "), "{text}");
    assert!(follows("// fails: the signal", "spec formula_4"), "{text}");
    assert!(follows("emit enter;", "next place = Place::tunnel;"), "{text}");
    assert_has(
        &text,
        &["enum Place { waiting, tunnel }", "formula_5 is left out", "<trains> F east_inside"],
    );
}

#[test]
fn strategies_obligations_and_dynamic_logic_are_skipped() {
    let formulas = "<g>X p; AG <g>(p U p); O(A, p); p; LDL <(p;p)*>p; CDL* A [p]p; !p;";
    assert_eq!(
        verdicts(Ispl, &single("x : boolean;", "", "A.x = true", "A.x = true", formulas)),
        "---T--F"
    );
}

#[test]
fn linear_formulas_speak_of_one_run() {
    // As in MCMAS, `!` binds more loosely than `U`.
    let formulas = "LTL F G p or G !p; AF AG p or AG !p; CTL* E G F !p; LTL !p U p; LTL (!p) U p;";
    let model = single(
        "x : boolean;",
        "x = true if x = false; x = false if x = false;",
        "A.x = true",
        "A.x = false",
        formulas,
    );
    assert_eq!(verdicts(Ispl, &model), "TFTTF");
}

/// The brackets are those that MCMAS 1.3.0 prints.
#[test]
fn ctl_star_is_grouped_as_mcmas_groups_it_with_a_warning_if_that_is_unusual() {
    let imported = |formula: &str| {
        let text =
            single("x : boolean;", "", "A.x = true", "A.x = true", &format!("CTL* {formula};"));
        let imported = read(Ispl, &text, Options::default()).unwrap();
        (
            expression_text(&imported.foreign.system.specs[0].formula),
            imported.claims[0].warning.is_some(),
        )
    };
    for (bare, bracketed, is_unusual) in [
        ("E (G p -> F p)", "E (G (p -> (F p)))", true),
        ("A G p and E F p", "A (G (p and (E (F p))))", true),
        ("E (p U p and p)", "E (p U (p and p))", true),
        ("E ((F p) and p U p)", "E (((F p) and p) U p)", true),
        ("E (G p and p or p)", "E ((G (p and p)) or p)", true),
        ("E (G E (F p) and p)", "E (G ((E (F p)) and p))", true),
        ("E (G (p) -> p -> p)", "E (G (p -> (p -> p)))", true),
        ("A (G p) and E (F p)", "(A (G p)) and (E (F p))", false),
        ("E (p and p U p)", "E (p and (p U p))", false),
        ("E (G !p -> F p)", "E ((G (!p)) -> (F p))", false),
        ("E (G (p or p) and p)", "E ((G (p or p)) and p)", false),
        ("E (!F p U p U p)", "E (!(((F p) U p) U p))", false),
    ] {
        let (wanted, warns) = imported(bracketed);
        assert_eq!((imported(bare), warns), ((wanted, is_unusual), false), "{bare}");
    }
}

#[test]
fn names_that_our_language_has_taken_still_work() {
    for name in [
        "time", "any", "self", "type", "next", "step", "action", "knows", "count", "p", "A", "go",
        "always", "max", "None", "emit", "choose",
    ] {
        for evolution in ["", " and A.Action = go"] {
            let vars = format!("{name} : 0..1; other : {{{name}, b}};");
            let evolution =
                format!("{name} = 1 - {name} and other = b if other = {name}{evolution};");
            let model = single(
                &vars,
                &evolution,
                &format!("A.{name} = 1"),
                &format!("A.{name} = 0 and A.other = {name}"),
                "AX AG p; p;",
            );
            assert_eq!(verdicts(Ispl, &model), "TF", "{name}");
        }
        let agent = single("x : boolean;", "", "A.x = true", "A.x = true", "K(A, p);")
            .replace("A.", &format!("{name}."));
        let agent = agent
            .replace("Agent A", &format!("Agent {name}"))
            .replace("{A}", &format!("{{{name}}}"))
            .replace("K(A", &format!("K({name}"));
        assert_eq!(verdicts(Ispl, &agent), "T", "{name}");
    }
}

/// The verdicts are those of MCMAS 1.3.0.
#[test]
fn an_empty_protocol_may_let_the_environment_take_no_action() {
    for (actions, wanted) in [("a", "FT"), ("a, b", "TT"), ("a, b, c", "FT"), ("a, b, c, d", "TT")]
    {
        let acts =
            format!("Environment.Action = {}", actions.replace(", ", " or Environment.Action = "));
        let model = single(
            "x : boolean;",
            &format!("x = true if {acts};"),
            "A.x = true",
            "A.x = false",
            "AX p; EX p;",
        );
        let environment = format!(
            "Agent Environment Actions = {{{actions}}}; Protocol: end Protocol Evolution: end Evolution end Agent "
        );
        assert_eq!(verdicts(Ispl, &(environment + &model)), wanted, "{actions}");
    }
}

#[test]
fn a_quotient_is_not_rounded() {
    let model =
        |evolution| single("x : 0..4;", evolution, "A.x / 2 > 1 and 6 / A.x = 2", "A.x = 3", "p;");
    assert_eq!(verdicts(Ispl, &model("")), "T");
    assert_has(&complaint(Ispl, &model("x = x / 2 if x = 3;")), &["no whole number", "model:5:12"]);
}

#[test]
fn a_fault_shows_the_line_to_add_or_the_range_to_widen() {
    let model = single("x : 0..2;", "x = x + 1 if Action = go;", "A.x = 0", "A.x = 0", "p;");
    assert_has(
        &complaint(Ispl, &model),
        &["the value 3 is outside", "model:5:12", "widen the range `x : 0..2`", "at time 2", "A.x"],
    );
    let stuck = model.replace("Other :", "x < 2 :");
    assert_has(
        &complaint(Ispl, &stuck),
        &["`A` has no allowed action", "model:4:1", "`Other : {go};`", "at time 2"],
    );
    let words = single("x : {a, b}; y : {a, b, c};", "x = y if x = a;", "A.x = a", "A.x = a", "p;");
    assert_has(&complaint(Ispl, &words), &["is not a value of {a, b}", "model:5:12"]);
}

#[test]
fn a_mistake_names_its_place_and_its_remedy() {
    let cases = [
        (
            "place = tunnel if Action = enter",
            "place = tunel if Action = enter",
            ["model:34:13", "did you mean `tunnel`?"],
        ),
        (
            "Lobsvars = {east};",
            "",
            ["`East` does not observe `Environment.east`", "Lobsvars = {east}"],
        ),
        ("{leave, wait};", "{leave, wait}", ["expected `;`, found `Other`", "model:31:5"]),
        (
            "East.Action = leave",
            "East.Action = fly",
            ["`fly` is no action of `East`", "`enter`, `leave`, `wait`"],
        ),
        ("east = red and west", "east == red and west", ["model:10:11", "equality is written `=`"]),
        ("AF east_inside", "AF East.place", ["model:73:6", "under `Evaluation`"]),
        ("Agent West", "Agent East", ["`East` is declared twice", "the first"]),
    ];
    for (old, new, parts) in cases {
        assert_has(&complaint(Ispl, &CROSSING.replacen(old, new, 1)), &parts);
    }
}

#[test]
fn a_long_list_is_printed_on_several_lines() {
    let words: Vec<_> = (0..60).map(|at| format!("word{at}")).collect();
    let model =
        single(&format!("x : {{{}}};", words.join(",")), "", "A.x = word59", "A.x = word59", "p;");
    assert!(printed(Ispl, &model).lines().all(|line| line.len() <= 100));
    assert_eq!(verdicts(Ispl, &model), "T");
}
