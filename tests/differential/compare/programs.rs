//! The printed program against the system that it implements.

use std::collections::{BTreeMap, BTreeSet};

use kbp::{View, untyped};
use kbp_model::print::{protocol_text, system_text};
use kbp_model::tree::{
    Expr, ExprKind, Operator, Phase, PhaseKind, Protocol, Statement, StatementKind, System,
};
use kbp_model::walk;

use super::cases::{Case, ENGINES, Pair, RICH, SOUND, Setting, Tally, about, for_cases};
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
    const OPERATORS: [&str; 8] = [
        "knows",
        "known",
        "possible",
        "knows_whether",
        "knows_value",
        "everyone",
        "common",
        "distributed",
    ];
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let words = BTreeSet::from_iter(words);
    let mut defs = system.defs.iter().filter(|def| words.contains(&*def.name.text));
    OPERATORS.iter().any(|operator| words.contains(operator))
        || defs.any(|def| tests_knowledge(system, &kbp_model::print::expression_text(&def.body)))
}

pub fn assert_tests_no_knowledge(printed: &System) {
    for protocol in &printed.protocols {
        assert!(!tests_knowledge(printed, &protocol_text(protocol)), "knowledge is left");
    }
}

/// What one system can do and the other cannot, at some pair of points that one run leads to. The
/// variables that only the printed one has do not count.
pub fn difference(original: &Runs, printed: &Runs) -> Option<String> {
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
        let ways = BTreeSet::from_iter(found.iter().map(|way| (&way.0, &way.1)));
        if !ways.iter().eq(expected.keys()) {
            return Some(format!("{ways:?} in place of {:?}", expected.keys()));
        }
        for (action, state, there) in &found {
            let here = expected[&(action, state)];
            if seen.insert((here, *there)) {
                pending.push((original.moves(here), printed.moves(*there)));
            }
        }
    }
    None
}

/// Takes out the term of an `&&` or an `||` that has `left` before it, or else counts them off.
fn take_out_term(expr: &mut Expr, left: &mut Option<usize>) {
    if let (ExprKind::Chain(first, rest), Some(count)) = (&mut expr.kind, *left)
        && matches!(rest[0].0, Operator::And | Operator::Or)
    {
        *left = count.checked_sub(rest.len() + 1);
        match count.checked_sub(1) {
            _ if left.is_some() => {}
            Some(at) => drop(rest.remove(at)),
            None => **first = rest.remove(0).1,
        }
        if rest.is_empty() {
            *expr = Expr::clone(first);
        }
    }
    walk::children_mut(expr, &mut |child| take_out_term(child, left));
}

/// The same for a statement, or an arm of an `if`. A `let` has uses, and so stays.
fn take_out_statement(block: &mut Vec<Statement>, left: &mut Option<usize>) {
    let takes = |left: &mut Option<usize>| {
        let is_it = *left == Some(0);
        *left = left.and_then(|count| count.checked_sub(1));
        is_it
    };
    let is_let =
        |it: &Statement| matches!(it.kind, StatementKind::Let(..) | StatementKind::Destructure(..));
    block.retain(|statement| is_let(statement) || !takes(left));
    for statement in block {
        match &mut statement.kind {
            StatementKind::If(arms, otherwise) => {
                let is_alone = arms.len() == 1;
                arms.retain(|_| is_alone || !takes(left));
                arms.iter_mut().for_each(|arm| take_out_statement(&mut arm.1, left));
                take_out_statement(otherwise, left);
            }
            StatementKind::Choose(arms, otherwise) => {
                arms.iter_mut().for_each(|arm| take_out_statement(&mut arm.body, left));
                take_out_statement(otherwise, left);
            }
            StatementKind::Match(_, arms) => {
                arms.iter_mut().for_each(|arm| take_out_statement(&mut arm.body, left));
            }
            StatementKind::For(_, body) => take_out_statement(body, left),
            _ => {}
        }
    }
}

/// Visits the body of each step.
fn in_steps(phases: &mut [Phase], visit: &mut dyn FnMut(&mut Vec<Statement>)) {
    for phase in phases {
        match &mut phase.kind {
            PhaseKind::Step(block) => visit(block),
            PhaseKind::Repeat(_, body)
            | PhaseKind::For(_, body)
            | PhaseKind::Loop(body)
            | PhaseKind::While(_, body) => in_steps(body, visit),
            PhaseKind::If(arms, otherwise) => {
                arms.iter_mut().for_each(|arm| in_steps(&mut arm.1, visit));
                in_steps(otherwise, visit);
            }
            PhaseKind::Match(_, arms) => {
                arms.iter_mut().for_each(|arm| in_steps(&mut arm.body, visit));
            }
            PhaseKind::Let(..) | PhaseKind::Break => {}
        }
    }
}

/// That without any one term or statement the printed system is invalid, faults, or has other runs.
fn assert_needs_every_part(runs: &Runs, printed: &System, options: &Options, tally: &Tally) {
    let options = Options { max_points: GROWTH * options.max_points, ..Options::default() };
    for number in 0.. {
        let (mut shorter, mut left) = (printed.clone(), Some(number));
        for Protocol { program, .. } in &mut shorter.protocols {
            walk::in_phases_mut(program, &mut |expr| take_out_term(expr, &mut left));
            in_steps(program, &mut |block| take_out_statement(block, &mut left));
        }
        if left.is_some() {
            return;
        }
        let text = system_text(&shorter);
        if untyped::model("shorter.kbp", &text).validate(&[], &[]).is_ok()
            && let Some(others) = build(&shorter, &options).runs()
        {
            let differs = others.end() != runs.end() || difference(runs, &others).is_some();
            assert!(differs, "this would do as well:\n{text}");
            tally.note("needed part");
        }
    }
}

fn is_equivalent(
    tree: &System,
    options: &Options,
    system: &untyped::System,
    tries_parts: bool,
    tally: &Tally,
) {
    let Some(mut runs) = build(tree, options).runs() else { return };
    let text = system.program().unwrap().to_string();
    about(&text, || {
        let printed = parsing::system(&text);
        assert_tests_no_knowledge(&printed);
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
        assert_eq!(difference(&runs, &printed_runs), None);
        if tries_parts && system.view() != View::Observation {
            assert_needs_every_part(&runs, &printed, options, tally);
        }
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

fn is_implemented(case: &Case) -> Option<untyped::System> {
    let Pair { system, runs, .. } = case.pair()?;
    // Each part takes a pass of the reference, so only small systems get them, and once.
    let tries_parts = case.engine == ENGINES[0] && runs.state_counts().iter().sum::<usize>() < 100;
    is_equivalent(case.tree, &case.setting.options(), &system, tries_parts, case.tally);
    Some(system)
}

#[test]
fn printed_programs_behave_as_the_random_systems_do() {
    let tally = for_cases(SOUND, 80, 10, |case| {
        is_implemented(case);
    });
    tally.expect(&[("bounded", 25), ("endless", 15), ("needed part", 150)]);
}

#[test]
fn every_construct_is_printed_and_exported() {
    let tally = for_cases(RICH, 40, 13, |case| {
        if let Some(system) = is_implemented(case) {
            system.export().unwrap();
        }
    });
    tally.expect(&[("bounded", 15), ("endless", 10), ("needed part", 50)]);
}

#[test]
fn printed_programs_store_the_history_that_recall_needs() {
    const RECALL: &[Setting] = &[Setting::new(Mode::Bounded, View::Recall)];
    let tally = for_cases(RECALL, 80, 12, |case| {
        is_implemented(case);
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
                is_equivalent(&parsing::system(&text), &options, &system, false, &tally);
            });
        }
    }
    tally.expect(&[("bounded", 14 * ENGINES.len()), ("endless", 2 * ENGINES.len())]);
}

/// The system with every step of one protocol also copying a test into the variable `probe`.
fn with_probe(system: &System, test: &KnowledgeTest) -> System {
    let parts =
        "system s { protocol A { hidden var probe: bool = false; step { next probe = true; } } }";
    let mut parts = parsing::system(parts).protocols.remove(0);
    let PhaseKind::Step(mut block) = parts.program.remove(0).kind else { unreachable!() };
    if let StatementKind::Next(_, value) = &mut block[0].kind {
        *value = kbp_model::tree::Assigned::Value(parsing::formula(&test.text));
    }
    let mut system = system.clone();
    // Knowledge in a spec would otherwise range over fewer runs than in a program.
    system.environment.fair.clear();
    let protocol = system.protocols.iter_mut().find(|p| p.name.text == test.protocol).unwrap();
    protocol.vars.append(&mut parts.vars);
    in_steps(&mut protocol.program, &mut |step| step.insert(0, block[0].clone()));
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
