//! Verdicts, counterexamples and vacuity.

use kbp::untyped::System;
use kbp::{Error, Explanation};
use kbp_model::print::expression_text;
use kbp_model::tree::{Expr, ExprKind};

use super::cases::{Pair, SOUND, about, for_cases};
use super::prefixes::{Prefixes, looks_ahead};
use super::{explanations, faults, translate};
use crate::generate::Generated;
use crate::parsing;
use crate::reference::{Obstacle, Truth, Verdict};

/// For the system's specs, and for some further formulas.
pub fn same_verdicts(pair: &mut Pair, generated: &Generated) {
    for spec in &pair.tree.specs {
        let found = pair.system.check_spec(&spec.name.text);
        if spec.is_example {
            same_example(pair, &spec.formula, found);
        } else {
            same_verdict(pair, &spec.formula, found);
        }
    }
    for _ in 0..3 {
        let text = generated.formula(pair.fresh_seed());
        let found = about(&text, || pair.system.check_formula(&text));
        same_verdict(pair, &parsing::formula(&text), found);
    }
}

fn same_example(pair: &mut Pair, formula: &Expr, found: Result<kbp::Verdict<System>, Error>) {
    let printed = format!("the example {}\n{found:?}", expression_text(formula));
    about(&printed, || {
        let Ok(expected @ (Verdict::Holds | Verdict::Fails)) = pair.runs.example(formula) else {
            return;
        };
        let Ok(verdict) = found else {
            return assert!(
                matches!(found, Err(Error::Fault(it)) if it.run().last_time() >= pair.runs.steps())
            );
        };
        assert_eq!(verdict.holds(), expected == Verdict::Holds);
        assert!(verdict.is_example() && verdict.counterexample().is_none());
        let Some(witness) = verdict.witness() else { return };
        assert!(witness.holds());
        let negation = parsing::formula(&format!("!({})", expression_text(formula)));
        refutes(pair, &negation, witness);
        pair.tally.note("witness");
    });
}

fn same_verdict(pair: &mut Pair, formula: &Expr, found: Result<kbp::Verdict<System>, Error>) {
    let printed = format!("{}\n{found:?}", expression_text(formula));
    about(&printed, || match (pair.runs.verdict(formula), found) {
        (Err(Obstacle::TooLarge), _) => {}
        (Err(Obstacle::Forgetful), _) => unreachable!("the reference sees to that itself"),
        (Ok(Verdict::NoFairRun), Err(Error::NoFairRun(_))) => {}
        (Ok(Verdict::Holds), Ok(verdict)) if verdict.holds() => {
            let is_qualified = verdict.to_string().contains("no fair future");
            assert_eq!(is_qualified, pair.runs.earliest_dead_end().is_some());
            pair.tally.note("holds");
        }
        (Ok(Verdict::Fails), Ok(verdict)) if !verdict.holds() => {
            assert!(!verdict.is_vacuous());
            is_counterexample(pair, formula, verdict.counterexample().expect("it fails"));
            pair.tally.note("fails");
        }
        // Past the end, each side looks only as far as it needs to, and may meet a fault there.
        (_, Err(Error::Fault(fault)))
            if fault.run().last_time() >= pair.runs.steps()
                && faults::ends_its_run(&mut pair.runs, &fault) != Ok(false) => {}
        (Err(Obstacle::Fault(_)), _) => {}
        (Ok(Verdict::Fault(kinds)), Err(Error::Fault(fault))) => {
            faults::is_among(&mut pair.runs, &fault, &kinds);
            pair.tally.note("faulty formula");
        }
        (Ok(expected), _) => panic!("expected {expected:?}"),
    });
}

fn is_counterexample(pair: &mut Pair, formula: &Expr, example: &Explanation<System>) {
    assert!(!example.holds());
    refutes(pair, formula, example);
}

fn refutes(pair: &mut Pair, formula: &Expr, example: &Explanation<System>) {
    let run = example.run();
    if let Ok(truth) = pair.runs.truth(formula, &translate::run(run), 0) {
        assert_eq!(truth, Truth::False);
    }
    pair.tally.note_if(run.cycle_start().is_some(), "lasso");
    replays(pair, run);
    is_shortest(pair, formula, run);
    explanations::is_sound(pair, example);
    assert!(!pair.system.holds(run, 0, &expression_text(formula)).unwrap());
}

fn replays(pair: &Pair, run: &kbp::Run<System>) {
    let rounds = if run.cycle_start().is_some() { 3 } else { 1 };
    let length = (rounds * run.last_time()).min(pair.runs.end().unwrap_or(usize::MAX));
    let replay = pair.system.simulator().replay(run).unwrap().run_until(length).unwrap();
    for time in 0..=length {
        assert_eq!(replay.state(time), run.state(time), "at time {time} of the replay");
    }
    let shared = replay.ticks().zip(run.ticks()).take(length);
    shared.for_each(|(again, first)| assert_eq!(again, first));
}

fn is_shortest(pair: &mut Pair, formula: &Expr, run: &kbp::Run<System>) {
    // The run goes on to show what can happen from there.
    if ["can(", "must("].iter().any(|modal| expression_text(formula).contains(modal)) {
        return;
    }
    if let ExprKind::Always(claim) = &formula.kind
        && !looks_ahead(pair.tree, claim)
        && let Ok(earliest) = pair.runs.earliest_failure(formula)
    {
        assert_eq!((Some(run.last_time()), run.cycle_start()), (earliest, None));
        return pair.tally.note_if(run.last_time() > 0, "earliest failure");
    }
    // A run that loops is called for only if no beginning of a run will do.
    let last = if run.cycle_start().is_some() { Some(3) } else { run.last_time().checked_sub(1) };
    let shorter = last.map(|last| Prefixes { system: pair.tree, end: pair.runs.end(), last });
    if let Some(shown) = shorter.and_then(|shorter| shorter.show(formula, false, 0))
        && let Ok(verdict) = pair.runs.verdict(&parsing::formula(&format!("!{shown}")))
    {
        assert_eq!(verdict, Verdict::Holds, "a run up to time {last:?} shows the failure");
        pair.tally.note("no shorter run");
    }
}

#[test]
fn verdicts_agree_and_counterexamples_are_real_and_shortest() {
    let tally = for_cases(SOUND, 100, 4, |case| {
        if let Some(mut pair) = case.pair() {
            same_verdicts(&mut pair, case.generated);
        }
    });
    tally.expect(&[
        ("holds", 150),
        ("fails", 150),
        ("lasso", 10),
        ("earliest failure", 3),
        ("no shorter run", 30),
    ]);
}

#[test]
fn an_implication_is_vacuous_just_if_its_premise_never_holds() {
    let tally = for_cases(SOUND, 40, 5, |case| {
        let Some(mut pair) = case.pair().filter(|pair| pair.runs.has_fair_run()) else { return };
        for negation in ["", "!"] {
            let premise = format!("{negation}({})", case.generated.formula(pair.fresh_seed()));
            let never = parsing::formula(&format!("always(!({premise}))"));
            let Ok(never) = pair.runs.verdict(&never) else { continue };
            let text = format!("always(({premise}) ==> ({premise}) || fact)");
            let verdict = pair.system.check_formula(&text).unwrap();
            assert!(verdict.holds(), "{verdict}");
            assert_eq!(verdict.is_vacuous(), never == Verdict::Holds, "{verdict}");
            case.tally.note(if verdict.is_vacuous() { "vacuous" } else { "not vacuous" });
        }
    });
    tally.expect(&[("vacuous", 10), ("not vacuous", 10)]);
}
