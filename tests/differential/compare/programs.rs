//! The printed program against the system that it implements.

use std::collections::{BTreeMap, BTreeSet};

use kbp::{View, untyped};
use kbp_model::print::{protocol_text, system_text};
use kbp_model::tree::{Phase, PhaseKind, Statement, System};

use super::cases::{ENGINES, SOUND, Setting, Tally, about, for_cases};
use crate::generate::{KnowledgeTest, Mode};
use crate::reference::{JointAction, Options, PointId, Runs, State, Verdict, build};
use crate::{models, parsing};

/// Variables of history multiply the states, but not beyond the runs.
const GROWTH: usize = 5;

fn runs_of_printed<'t>(printed: &'t System, options: &Options) -> Option<Runs<'t>> {
    let options = Options { max_points: GROWTH * options.max_points, ..Options::default() };
    match build(printed, &options) {
        crate::reference::Outcome::TooLarge => None,
        outcome => Some(outcome.runs().expect("the printed program has runs, and no fault")),
    }
}

/// Whether knowledge stands in this text, or in a def that it names.
fn tests_knowledge(system: &System, text: &str) -> bool {
    const OPERATORS: [&str; 7] =
        ["knows", "possible", "knows_whether", "knows_value", "everyone", "common", "distributed"];
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let words = BTreeSet::from_iter(words);
    let mut defs = system.defs.iter().filter(|def| words.contains(&*def.name.text));
    OPERATORS.iter().any(|operator| words.contains(operator))
        || defs.any(|def| tests_knowledge(system, &kbp_model::print::expression_text(&def.body)))
}

/// That both systems can do the same at every pair of points that one run leads to, but for the
/// variables that only the printed one has.
fn has_same_runs(original: &Runs, printed: &Runs) {
    type Ways = Vec<(JointAction, State, PointId)>;
    let starts = |runs: &Runs| -> Ways {
        runs.starts().into_iter().map(|(state, at)| (JointAction::new(), state, at)).collect()
    };
    let places = original.starts().swap_remove(0).0;
    let mut seen = BTreeSet::new();
    let mut pending = vec![(starts(original), starts(printed))];
    while let Some((expected, mut found)) = pending.pop() {
        found.iter_mut().for_each(|way| way.1.retain(|place, _| places.contains_key(place)));
        let expected = BTreeMap::from_iter(expected.iter().map(|way| ((&way.0, &way.1), way.2)));
        assert_eq!(
            BTreeSet::from_iter(found.iter().map(|way| (&way.0, &way.1))),
            BTreeSet::from_iter(expected.keys().copied())
        );
        for (action, state, there) in &found {
            let here = expected[&(action, state)];
            if seen.insert((here, *there)) {
                pending.push((original.moves(here), printed.moves(*there)));
            }
        }
    }
}

fn is_equivalent(tree: &System, options: &Options, system: &untyped::System, tally: &Tally) {
    let Some(mut runs) = build(tree, options).runs() else { return };
    let text = system.program().unwrap().to_string();
    about(&text, || {
        let printed = parsing::system(&text);
        for protocol in &printed.protocols {
            assert!(!tests_knowledge(&printed, &protocol_text(protocol)), "knowledge is left");
        }
        let again = untyped::model("printed.kbp", &text).synthesize().unwrap();
        assert_eq!(again.view(), system.view());
        let verdicts = |system: &untyped::System| {
            system.check().ok().map(|all| Vec::from_iter(all.iter().map(kbp::Verdict::holds)))
        };
        assert_eq!(verdicts(&again), verdicts(system));

        let Some(mut printed_runs) = runs_of_printed(&printed, options) else { return };
        assert_eq!(printed_runs.end(), runs.end());
        for agent in runs.agents() {
            assert_eq!(printed_runs.observed(&agent), runs.observed(&agent));
        }
        has_same_runs(&runs, &printed_runs);
        assert_eq!(printed.specs.len(), tree.specs.len());
        for (spec, same) in tree.specs.iter().zip(&printed.specs) {
            if let (Ok(expected), Ok(found)) =
                (runs.verdict(&spec.formula), printed_runs.verdict(&same.formula))
            {
                assert_eq!(found, expected, "{}", spec.name.text);
            }
        }
        let variables = |of: &System| of.protocols.iter().map(|p| p.vars.len()).sum::<usize>();
        tally.note_if(variables(&printed) > variables(tree), "history");
        tally.note(if runs.end().is_some() { "bounded" } else { "endless" });
    });
}

#[test]
fn printed_programs_behave_as_the_random_systems_do() {
    let tally = for_cases(SOUND, 80, 10, |case| {
        if let Some(pair) = case.pair() {
            is_equivalent(case.tree, &case.setting.options(), &pair.system, case.tally);
        }
    });
    tally.expect(&[("bounded", 25), ("endless", 15)]);
}

#[test]
fn printed_programs_store_the_history_that_recall_needs() {
    const RECALL: &[Setting] = &[Setting::new(Mode::Bounded, View::Recall)];
    let tally = for_cases(RECALL, 80, 12, |case| {
        if let Some(pair) = case.pair() {
            is_equivalent(case.tree, &case.setting.options(), &pair.system, case.tally);
        }
    });
    tally.expect(&[("history", 5)]);
}

#[test]
fn printed_programs_behave_as_the_models_do() {
    let tally = Tally::default();
    let bounded = models::NAMES.into_iter().flat_map(|name| {
        [View::Clock, View::Recall].map(|view| (name, models::model(name).to_owned(), view))
    });
    let endless = ["election", "robot"].map(|name| (name, models::looping(name), View::Clock));
    for (name, text, view) in bounded.chain(endless) {
        let smaller = match name {
            "sum_product" => Some(("MAX", 12)),
            "election" | "robot" if view == View::Recall => Some(("STEPS", 4)),
            _ => None,
        };
        let params = Vec::from_iter(smaller.map(|(param, value)| (param.to_owned(), value)));
        let options = Options { params, view: Some(view), ..Options::default() };
        for &engine in ENGINES {
            let model = untyped::model(name, &text).view(view).engine(engine);
            let model = smaller.iter().fold(model, |model, set| model.param(set.0, set.1));
            about(&format!("{name} under {view}"), || {
                let system = model.synthesize().unwrap();
                is_equivalent(&parsing::system(&text), &options, &system, &tally);
            });
        }
    }
    tally.expect(&[("bounded", 14 * ENGINES.len()), ("endless", 2 * ENGINES.len())]);
}

/// The system with every step of one protocol also copying a test into the variable `probe`.
fn with_probe(system: &System, test: &KnowledgeTest) -> System {
    fn add(phases: &mut [Phase], statement: &Statement) {
        for phase in phases {
            match &mut phase.kind {
                PhaseKind::Step(block) => block.insert(0, statement.clone()),
                PhaseKind::Repeat(_, body) | PhaseKind::For(_, body) | PhaseKind::Loop(body) => {
                    add(body, statement);
                }
                PhaseKind::Let(..) => {}
                other => unimplemented!("{other:?}"),
            }
        }
    }
    let parts =
        "system s { protocol A { hidden var probe: bool = false; step { next probe = true; } } }";
    let mut parts = parsing::system(parts).protocols.remove(0);
    let PhaseKind::Step(mut block) = parts.program.remove(0).kind else { unreachable!() };
    if let kbp_model::tree::StatementKind::Next(_, value) = &mut block[0].kind {
        *value = kbp_model::tree::Assigned::Value(parsing::formula(&test.text));
    }
    let mut system = system.clone();
    // Knowledge in a spec would otherwise range over fewer runs than in a program.
    system.environment.fair.clear();
    let protocol = system.protocols.iter_mut().find(|p| p.name.text == test.protocol).unwrap();
    protocol.vars.append(&mut parts.vars);
    add(&mut protocol.program, &block[0]);
    system
}

/// Theorem 2 of the paper.
#[test]
fn in_the_printed_programs_own_runs_each_condition_is_equivalent_to_its_test() {
    let tally = for_cases(SOUND, 80, 11, |case| {
        let options = case.setting.options();
        if case.setting.mode == Mode::Observation || build(case.tree, &options).runs().is_none() {
            return;
        }
        let test = case.generated.knowledge_test(case.seed);
        let probed = system_text(&with_probe(case.tree, &test));
        let system = case.setting.model(&probed, case.engine).synthesize().unwrap();
        let text = system.program().unwrap().to_string();
        let mut printed = parsing::system(&text);
        // The test may name defs that the printed program no longer needs.
        let is_kept = |name: &str| printed.defs.iter().any(|def| def.name.text == name);
        let dropped = Vec::from_iter(case.tree.defs.iter().filter(|def| !is_kept(&def.name.text)));
        printed.defs.extend(dropped.into_iter().cloned());
        let Some(mut runs) = runs_of_printed(&printed, &options) else { return };
        let KnowledgeTest { agent, text: knows, .. } = &test;
        let acts = runs.end().map_or("true".into(), |end| format!("time < {end}"));
        let mut at_every_step = |claim: &str| {
            let formula = format!("always({acts} ==> forall(i in 0..N, {claim}))");
            runs.verdict(&parsing::formula(&formula)).unwrap() == Verdict::Holds
        };
        assert!(at_every_step(&format!("next({agent}.probe) <==> {knows}")), "{knows} in\n{text}");
        let is_constant = at_every_step(knows) || at_every_step(&format!("!{knows}"));
        case.tally.note_if(!is_constant, "varying test");
    });
    tally.expect(&[("varying test", 15)]);
}
