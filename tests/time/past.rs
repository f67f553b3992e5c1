//! The past, in specs, in `fair` and in the knowledge of programs.

use kbp::untyped::{Partial, System};

use super::{holds, system};

/// A light that may flash at time 0 and is dark after that. `Eye` sees it.
fn flash(view: &str, program: &str) -> System {
    system(&format!(
        "view {view};
        environment {{ var light: bool; transition {{ light = false; }} }}
        protocol Eye {{ observes light; actions Blink, Say(bool); {program} }}"
    ))
}

const BLINKS: &str = "repeat 3 { step { if light { emit Blink; } else { emit Say(light); } } }";

#[test]
fn each_operator_looks_back_as_far_as_it_should() {
    for view in ["recall", "clock", "observation"] {
        let flash = flash(view, BLINKS);
        for (formula, expected) in [
            ("always(once(light) <==> initially(light))", true),
            ("previous(light) == light && next(previous(light)) == light", true),
            ("next(2, !previous(light))", true),
            ("next(!historically(light))", true),
            ("next(2, since(!light, light)) == light", true),
            ("next(!since(light, light))", true),
            ("!Eye.did(Blink) && !Eye.did(Say)", true),
            ("Eye.does(Blink) == light && Eye.does(Say(false)) != light", true),
            ("next(2, Eye.did(Say(false)) && !Eye.did(Say(true)))", true),
            ("always(!once(Eye.did(Blink)))", false),
            ("always(once(Eye.knows(light)) <==> once(light))", true),
            ("next(5, once(Eye.knows(once(Eye.knows(light))))) == light", true),
        ] {
            assert_eq!(holds(&flash, formula), expected, "{formula} under {view}");
        }
    }
}

#[test]
fn the_past_adds_nothing_to_what_is_observed_or_counted() {
    let program = "repeat 2 { step { if knows(once(light)) { emit Blink; } } }";
    for (view, remembers) in [("recall", true), ("clock", false)] {
        let flash = flash(view, program);
        assert_eq!(flash.state_counts().unwrap(), [2, 1, 1], "{view}");
        assert_eq!(holds(&flash, "light ==> next(Eye.does(Blink))"), remembers, "{view}");
        assert_eq!(holds(&flash, "always(Eye.knows_whether(once(light)))"), remembers, "{view}");
        let run =
            flash.simulator().start(Partial::new().set("light", true)).unwrap().finish().unwrap();
        assert!(!run.to_string().contains("past"), "{run}");
        assert!(flash.holds(&run, 2, "once(light) && initially(light)").unwrap());
    }
}

#[test]
fn fairness_may_speak_of_actions() {
    let lazy = |fair: &str| {
        system(&format!(
            "view clock; environment {{ {fair} }}
            protocol A {{ actions Work; loop {{ step {{ choose {{ true => {{ emit Work; }} true => {{}} }} }} }} }}"
        ))
    };
    assert!(!holds(&lazy(""), "eventually(A.does(Work))"));
    assert!(holds(&lazy("fair A.did(Work);"), "eventually(A.does(Work))"));
}

#[test]
fn knowledge_in_the_past_ranges_over_all_runs_in_a_program_and_over_fair_ones_in_a_spec() {
    let system = system(
        "view clock; environment { var x: bool; fair x; }
        protocol A { actions Tell; loop { step { if knows(once(A.knows(x))) { emit Tell; } } } }",
    );
    assert!(holds(&system, "always(A.knows(once(A.knows(x))) && !A.does(Tell))"));
}

#[test]
fn an_explanation_goes_back_to_the_time_that_decides() {
    for view in ["recall", "clock"] {
        let verdict = flash(view, BLINKS).check_formula("next(2, historically(!light))").unwrap();
        let found = verdict.counterexample().unwrap();
        assert_eq!((found.subformula(), found.time(), found.run().last_time()), ("light", 0, 2));
    }
}

#[test]
fn a_program_may_ask_what_it_did() {
    let program = "step { if light { emit Blink; } } step { emit Say(knows(Eye.did(Blink))); }";
    assert!(holds(&flash("recall", program), "next(Eye.does(Say(true))) == light"));
    assert!(holds(&flash("clock", program), "next(Eye.does(Say(false)))"));
}
