//! Formulas at the points of simulated runs, and why they hold or fail there.

use kbp::untyped::{self, System};
use kbp::{Error, Explanation, View};

use super::cases::{ENGINES, Pair, SOUND, Tally, about, for_cases};
use super::prefixes::looks_ahead;
use super::{faults, translate};
use crate::generate::{Generated, KnowledgeClaim, Member, Rng};
use crate::reference::{Obstacle, Options, Run, Truth, build};
use crate::{models, parsing};

fn truth(pair: &mut Pair, formula: &str, run: &Run, time: usize) -> Result<Truth, Obstacle> {
    pair.runs.truth(&parsing::formula(formula), run, time)
}

/// What holds of every explanation, whatever its formula.
pub fn is_sound(pair: &mut Pair, explanation: &Explanation<System>) {
    let mut before = translate::run(explanation.run());
    names_a_true_reason(pair, explanation, &before);
    let mut times = explanation.time()..=explanation.time();
    for doubt in explanation.doubts() {
        let (other, agents) = (translate::run(doubt.run()), Vec::from_iter(doubt.agents()));
        if let Ok(found) = truth(pair, "true", &other, doubt.time()) {
            assert_eq!(found, Truth::True, "not a fair run:\n{}", doubt.run());
        }
        let alike = |time| pair.runs.look_alike(&agents, (&before, time), (&other, doubt.time()));
        assert!(times.any(alike), "{agents:?} can tell the runs apart");
        pair.tally.note_if(agents.is_empty(), "branch");
        // An operator of time may stand between this doubt and the next.
        let (last, text) = (doubt.run().last_time(), explanation.to_string());
        let looks_back = ["initially", "previous", "once", "historically", "since"];
        let first =
            if looks_back.iter().any(|word| text.contains(word)) { 0 } else { doubt.time() };
        times = first..=other.loops_to.map_or(last, |_| doubt.time() + 4 * last);
        before = other;
        pair.tally.note("doubt");
    }
}

fn names_a_true_reason(pair: &mut Pair, explanation: &Explanation<System>, run: &Run) {
    let part = explanation.subformula();
    let closed = explanation.bindings().fold(part.to_owned(), |inner, (name, value)| {
        match value.split_once("::") {
            Some((ty @ "Colour", _)) => {
                format!("forall({name} in {ty} if {name} == {value}, {inner})")
            }
            _ if value.parse::<i64>().is_ok() => {
                format!("forall({name} in {value}..={value}, {inner})")
            }
            _ => format!("(match ({value}) {{ {name} => {inner} }})"),
        }
    });
    let formula = parsing::formula(&closed);
    // A part of a def may name the def's params.
    if kbp_syntax::check_formula(pair.tree, &formula).is_empty()
        && let Ok(found) = pair.runs.truth(&formula, run, explanation.time())
    {
        assert!(matches!(found, Truth::True | Truth::False), "`{closed}` is {found:?}");
        let reason = format!("`{part}` is {}", found == Truth::True);
        assert!(explanation.to_string().contains(&reason), "it should say that {reason}");
    }
}

/// For some formulas, each at some time of a simulated run.
pub fn same_truths(pair: &mut Pair, generated: &Generated) {
    for _ in 0..3 {
        let (run, text) = (pair.some_run(), generated.formula(pair.fresh_seed()));
        let time = pair.rng.below(run.last_time() + 1);
        about(&format!("{text} at time {time} of\n{run}"), || same_truth(pair, &text, &run, time));
    }
}

fn same_truth(
    pair: &mut Pair,
    text: &str,
    run: &kbp::Run<System>,
    time: usize,
) -> Option<Explanation<System>> {
    let expected = truth(pair, text, &translate::run(run), time).ok()?;
    match (expected, pair.system.explain(run, time, text)) {
        (Truth::NoFairRun, _) => {}
        (Truth::Open, Err(Error::Argument { .. })) => pair.tally.note("open"),
        (expected @ (Truth::True | Truth::False), Ok(explanation)) => {
            about(&explanation.to_string(), || {
                assert_eq!(explanation.holds(), expected == Truth::True);
                assert_eq!(pair.system.holds(run, time, text).unwrap(), explanation.holds());
                assert_eq!(explanation.run(), run);
                is_sound(pair, &explanation);
            });
            pair.tally.note(if explanation.holds() { "true" } else { "false" });
            return Some(explanation);
        }
        (_, Err(Error::Fault(fault)))
            if fault.run().last_time() >= pair.runs.steps()
                && faults::ends_its_run(&mut pair.runs, &fault) != Ok(false) => {}
        // The fault may lie on just some of the ways in which the run could go on.
        (Truth::Fault(_), Err(Error::Argument { .. }))
            if looks_ahead(pair.tree, &parsing::formula(text)) => {}
        (Truth::Fault(kinds), Err(Error::Fault(fault))) => {
            faults::is_among(&mut pair.runs, &fault, &kinds);
        }
        (expected, found) => panic!("expected {expected:?}, found {found:?}"),
    }
    None
}

/// That where the claim fails, a shortest chain of its members' doubts leads to a run without φ.
fn has_shortest_chain(pair: &mut Pair, claim: &KnowledgeClaim) -> Result<(), Obstacle> {
    let simulated = pair.some_run();
    let time = pair.rng.below(simulated.last_time() + 1);
    let subject = format!("{} at time {time} of\n{simulated}", claim.text);
    let explanation = about(&subject, || same_truth(pair, &claim.text, &simulated, time));
    let Some(explanation) = explanation.filter(|found| !found.holds()) else { return Ok(()) };
    let mut here = (translate::run(&simulated), time);
    if truth(pair, &claim.inner, &here.0, time)? == Truth::False {
        return Ok(());
    }
    let mut length = 1;
    if let Some(group) = &claim.group {
        let mut nested = format!("everyone({group}, {})", claim.inner);
        while truth(pair, &nested, &here.0, time)? == Truth::True {
            (nested, length) = (format!("everyone({group}, {nested})"), length + 1);
        }
    }
    about(&explanation.to_string(), || {
        // Any further doubts explain φ itself.
        for doubt in &explanation.doubts()[..length] {
            let there = (translate::run(doubt.run()), doubt.time());
            let member = claim.members.iter().find(|member| doubt.agents().eq([&*member.agent]));
            let condition = &member.expect("a member doubts").condition;
            for (run, time) in [&here, &there] {
                assert_eq!(truth(pair, condition, run, *time)?, Truth::True, "{condition}");
            }
            let agents = Vec::from_iter(doubt.agents());
            assert!(pair.runs.look_alike(&agents, (&here.0, here.1), (&there.0, there.1)));
            here = there;
        }
        assert_eq!(truth(pair, &claim.inner, &here.0, here.1)?, Truth::False, "after {length}");
        pair.tally.note(if length > 1 { "long chain" } else { "one doubt" });
        Ok(())
    })
}

#[test]
fn formulas_have_the_same_values_on_simulated_runs() {
    let tally = for_cases(SOUND, 120, 6, |case| {
        if let Some(mut pair) = case.pair() {
            same_truths(&mut pair, case.generated);
        }
    });
    tally.expect(&[("true", 40), ("false", 40), ("open", 3), ("doubt", 5)]);
}

#[test]
fn a_lack_of_knowledge_is_explained_by_a_shortest_chain_of_doubts() {
    let tally = for_cases(SOUND, 80, 7, |case| {
        let Some(mut pair) = case.pair() else { return };
        for _ in 0..5 {
            let claim = case.generated.knowledge_claim(pair.fresh_seed());
            if let Err(obstacle) = has_shortest_chain(&mut pair, &claim) {
                assert_eq!(obstacle, Obstacle::TooLarge);
            }
        }
    });
    tally.expect(&[("one doubt", 20)]);
}

/// Random systems seldom need more than one doubt.
#[test]
fn long_chains_in_the_models_are_shortest() {
    let tally = &Tally::default();
    for (name, family, size, condition, inner) in [
        ("muddy", "Child", 4, "true", "muddy_count > 1"),
        ("dining", "Diner", 4, "true", "exists(k in 0..N, coin[k])"),
        ("floodset", "Node", 3, "!crashed[j]", "exists(k in 0..N, vote[k] == 0)"),
    ] {
        let group = format!("[{family}[j] for j in 0..N if {condition}]");
        let member = |at| Member {
            agent: format!("{family}[{at}]"),
            condition: format!("forall(j in {at}..={at}, {condition})"),
        };
        let claim = KnowledgeClaim {
            text: format!("common({group}, {inner})"),
            group: Some(group),
            members: (0..size).map(member).collect(),
            inner: inner.into(),
        };
        let (text, tree) = (models::model(name), &parsing::system(models::model(name)));
        for (&engine, view) in ENGINES.iter().flat_map(|e| [(e, View::Clock), (e, View::Recall)]) {
            let runs = build(tree, &Options { view: Some(view), ..Options::default() }).runs();
            let system = untyped::model(name, text).view(view).engine(engine).synthesize().unwrap();
            let mut pair = Pair { tree, runs: runs.unwrap(), system, rng: Rng::new(0), tally };
            (0..12).for_each(|_| has_shortest_chain(&mut pair, &claim).unwrap());
        }
    }
    tally.expect(&[("long chain", 10)]);
}
