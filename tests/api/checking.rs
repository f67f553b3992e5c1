//! Formulas given as text, verdicts, and pictures.

use kbp::{Error, View};

use crate::support::{assert_bad_argument, every_way, mistake, on_each_engine};
use crate::{dining, muddy};

#[test]
fn a_formula_is_decided_like_a_spec() {
    for system in every_way(muddy::model()) {
        let holds = |formula| system.check_formula(formula).unwrap().holds();
        assert!(holds("common(Child, muddy_count > 0)"));
        assert!(holds("distributed(Child, muddy[0]) <==> muddy[0]"));
        assert!(holds("muddy_count == 2 ==> everyone(Child, muddy_count > 0)"));
        assert!(!holds("muddy_count == 2 ==> everyone(Child, muddy_count > 1)"));
        assert!(holds("always(muddy[1] ==> Child[0].knows(muddy[1]))"));
    }
}

#[test]
fn a_mistake_in_a_formula_points_into_the_formula() {
    let system = muddy::model().synthesize().unwrap();
    for (formula, column, fragment) in [
        ("always(mudy[0])", 8, "did you mean `muddy`"),
        ("muddy[0] /\\ muddy[1]", 10, "&&"),
        ("Child[4].knows(muddy[0])", 7, "no agent `Child[4]`"),
        ("knows(muddy[0])", 1, "needs an agent"),
        ("muddy_count", 1, "must be a boolean"),
        ("", 1, "expected an expression"),
    ] {
        let found = mistake(system.check_formula(formula));
        assert_eq!(found.position().to_string(), format!("<formula>:1:{column}"));
        assert!(found.to_string().contains(fragment), "{found}");
    }
    assert_bad_argument(system.check_spec("first"), "`first_yes`");
}

#[test]
fn a_premise_that_never_holds_is_pointed_out() {
    let system = muddy::model().synthesize().unwrap();
    let verdict = system.check_formula("always(muddy_count == 0 ==> said_yes[0])").unwrap();
    assert!(verdict.holds() && verdict.is_vacuous());
    assert!(verdict.to_string().contains("vacuously"));
    assert!(!system.check_spec("first_yes").unwrap().is_vacuous());
}

#[test]
fn a_counterexample_shows_what_the_agent_cannot_rule_out() {
    for system in on_each_engine(muddy::model().view(View::Clock)) {
        let verdict = system.check_spec("all_know_in_the_end").unwrap();
        let why = verdict.counterexample().unwrap();
        let child: usize = why.bindings().next().unwrap().1.parse().unwrap();
        let [doubt] = why.doubts() else { panic!("{why}") };
        let [real, other] = [why.run(), doubt.run()].map(|run| run.state(4).unwrap());
        let agent = system.child(child).unwrap();
        assert_eq!(agent.observe(&real).unwrap(), agent.observe(&other).unwrap());
        assert_ne!(real.muddy[child], other.muddy[child]);
        let knows = format!("Child[{child}].knows_whether(muddy[{child}])");
        assert!(!system.holds(why.run(), 4, &knows).unwrap());
    }
}

#[test]
#[should_panic(expected = "anonymous: fails")]
fn assert_specs_panics_with_the_spec_that_fails() {
    dining::model_with(dining::Params { n: 2 }).synthesize().unwrap().assert_specs();
}

#[test]
fn a_picture_has_each_world_and_each_doubt() {
    for system in every_way(muddy::model_with(muddy::Params { n: 3 })) {
        let dot = system.graph(0).unwrap();
        // A cube less one corner.
        let (edges, worlds): (Vec<_>, Vec<_>) =
            dot.lines().filter(|line| line.contains("label=")).partition(|it| it.contains(" -- "));
        let worlds = worlds.iter().filter(|line| line.contains("muddy ="));
        assert_eq!((worlds.count(), edges.len()), (7, 9), "{dot}");
        assert_bad_argument(system.graph(4), "");
    }
    let large = muddy::model_with(muddy::Params { n: 12 }).synthesize().unwrap();
    assert!(matches!(large.graph(0), Err(Error::TooManyWorlds { .. })));
}
