//! `until`, `can`, `must` and `example`.

use kbp::untyped::{Partial, System};

use super::{holds, system, values};

/// From 0, x may stay or go to 1 or 3. From 1 it goes to 2 and then to 0, and at 3 it is stuck.
fn maze(view: &str, more: &str) -> System {
    system(&format!(
        "view {view};
        environment {{
            var x: 0..4 = 0;
            transition {{ if x == 0 {{ x = any where x != 2; }} else if x < 3 {{ x = (x + 1) % 3; }} }}
            {more}
        }}
        protocol A {{ loop {{ step {{}} }} }}
        example two: eventually(x == 2);
        example back: eventually(x == 3 && next(x == 0));
        example round: always(eventually(x == 2));"
    ))
}

#[test]
fn branching_time_has_its_textbook_meaning() {
    for view in ["clock", "observation"] {
        let maze = maze(view, "");
        for (formula, expected) in [
            ("can(always(x == 0))", true),
            ("must(eventually(x != 0))", false),
            ("always(can(eventually(x == 3)))", true),
            ("always(can(eventually(x == 0)))", false),
            ("always(x == 1 ==> must(until(x != 3, x == 0)))", true),
            ("can(until(x == 0, x == 2))", false),
            ("can(until(x < 2, x == 2))", true),
            ("until(x == 0, x != 0)", false),
            ("can(always(eventually(x == 1)) && always(x != 3))", true),
            ("can(next(x == 1)) && can(next(x == 3)) && !can(next(x == 1) && next(x == 3))", true),
        ] {
            assert_eq!(holds(&maze, formula), expected, "{formula} under {view}");
        }
    }
}

#[test]
fn can_and_must_range_over_fair_runs() {
    let maze = maze("clock", "fair x == 1;");
    assert!(holds(&maze, "must(eventually(x == 2))"));
    assert!(!holds(&maze, "can(next(x == 3))"));
}

#[test]
fn until_stops_at_the_end() {
    let counter = system(
        "environment { var x: 0..9 = 0; transition { x += 1; } } protocol A { repeat 2 { step {} } }",
    );
    assert!(holds(&counter, "until(x < 2, x == 2)"));
    assert!(!holds(&counter, "until(true, x == 3)"));
}

#[test]
fn an_example_comes_with_a_shortest_run() {
    let verdicts = maze("clock", "").check().unwrap();
    assert!(verdicts.iter().all(|it| it.is_example() && it.counterexample().is_none()));
    let shown = |at: usize| {
        verdicts[at].witness().map(|it| (values(it.run(), "x"), it.run().cycle_start()))
    };
    assert_eq!(shown(0), Some(("0 1 2".into(), None)));
    assert_eq!(shown(1), None);
    assert_eq!(shown(2), Some(("0 1 2 0".into(), Some(0))));
    assert_eq!(verdicts[1].to_string(), "back: fails: no run shows it");
}

#[test]
fn a_counterexample_goes_on_to_show_what_can_happen() {
    let verdict = maze("clock", "").check_formula("always(x == 1 ==> must(next(x == 0)))").unwrap();
    let found = verdict.counterexample().unwrap();
    assert_eq!((values(found.run(), "x"), found.subformula()), ("0 1 2".into(), "x == 0"));
}

#[test]
fn on_a_given_run_what_can_happen_is_shown_on_a_branch() {
    let maze = maze("clock", "");
    let run = maze.simulator().start(Partial::new()).unwrap().run().unwrap();
    let found = maze.explain(&run, 0, "can(eventually(x == 2))").unwrap();
    let [branch] = found.doubts() else { panic!("{found}") };
    assert_eq!((branch.agents().count(), values(branch.run(), "x")), (0, "0 1 2".into()));
    assert!(found.to_string().contains("Up to time 0, the other run is the same as this run."));
}
