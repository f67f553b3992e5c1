//! Systems with data, patterns, choices, branches, the past and branching time.

use std::cell::RefCell;
use std::collections::BTreeSet;

use kbp::{Error, View};
use kbp_model::print::{expression_text, system_text};
use kbp_model::source::Span;

use super::cases::{Case, Pair, RICH, RICH_FAULTY, about, for_cases};
use super::{agents, explanations, faults, simulation, synthesis, translate, verdicts};
use crate::generate::Construct;
use crate::reference::{Obstacle, Options, Truth, Verdict, build_for_specs_under};

#[test]
fn counts_verdicts_and_explanations_agree_for_every_construct() {
    let wanted = Construct::ALL.iter().filter(|it| it.is_added() && !it.is_risky());
    let missing = RefCell::new(BTreeSet::from_iter(wanted));
    let tally = for_cases(RICH, 200, 20, |case| {
        let Some(mut pair) = case.pair() else { return };
        synthesis::same_counts(&pair);
        synthesis::same_dead_ends(&mut pair);
        verdicts::same_verdicts(&mut pair, case.generated);
        explanations::same_truths(&mut pair, case.generated);
        missing.borrow_mut().retain(|construct| !case.generated.constructs.contains(construct));
    });
    tally.expect(&[("holds", 200), ("fails", 200), ("lasso", 20), ("witness", 20), ("branch", 1)]);
    assert!(missing.borrow().is_empty(), "never compared: {missing:?}");
}

#[test]
fn simulations_and_lone_agents_agree() {
    let tally = for_cases(RICH, 50, 21, |case| {
        let Some(mut pair) = case.pair() else { return };
        simulation::runs_are_real(&mut pair, case.generated);
        agents::act_alone(&mut pair);
    });
    tally.expect(&[("steered", 50), ("impossible tick", 20), ("acted", 40)]);
}

#[test]
fn faults_agree() {
    for_cases(RICH_FAULTY, 100, 22, faults::same_outcome)
        .expect(&[("`unwrap()`", 2), ("late", 10)]);
}

/// With a horizon this far off, the reference can judge what looks only a few ticks ahead.
const FAR_ENOUGH: usize = 4;

fn same_verdicts_under(view: View, case: &Case, Pair { runs, .. }: &Pair) {
    let mut tree = case.tree.clone();
    tree.specs.iter_mut().for_each(|spec| spec.view = Some((view, Span::default())));
    let system = case.setting.model(&system_text(&tree), case.engine).synthesize().unwrap();
    let is_cut = view == View::Recall && runs.end().is_none();
    let mut options = case.setting.options();
    if is_cut {
        let own =
            if case.setting.view == View::Observation { View::Clock } else { case.setting.view };
        options =
            Options { view: Some(own), horizon: options.horizon.or(Some(FAR_ENOUGH)), ..options };
    }
    let mut runs = None;
    for spec in &tree.specs {
        let (text, found) = (expression_text(&spec.formula), system.check_spec(&spec.name.text));
        let is_unbounded = ["always", "eventually", "until"].iter().any(|word| text.contains(word));
        let found = match found {
            Err(Error::Undecidable { .. }) if is_cut || view == View::Observation => continue,
            Err(Error::NoFairRun(_)) => continue,
            _ if is_cut && is_unbounded => continue,
            _ if view == View::Observation && system_text(&tree).contains("time") => continue,
            found => found.unwrap(),
        };
        let runs =
            runs.get_or_insert_with(|| build_for_specs_under(view, case.tree, &options).runs());
        let Some(runs) =
            runs.as_mut().filter(|_| !is_cut || !found.to_string().contains("no fair future"))
        else {
            return;
        };
        about(&format!("{text} under {view}\n{found}"), || {
            match runs.spec(spec) {
                Err(obstacle) => return assert_eq!(obstacle, Obstacle::TooLarge),
                Ok(expected) => assert_eq!(found.holds(), expected == Verdict::Holds),
            }
            if let Some(evidence) = found.counterexample().or(found.witness())
                && let Ok(truth) = runs.truth(&spec.formula, &translate::run(evidence.run()), 0)
            {
                assert_eq!(truth, if spec.is_example { Truth::True } else { Truth::False });
            }
            case.tally.note(if is_cut { "cut" } else { "whole" });
        });
    }
}

#[test]
fn a_spec_under_another_view_is_judged_on_the_same_runs() {
    let tally = for_cases(RICH, 40, 23, |case| {
        let Some(pair) = case.pair().filter(|pair| pair.runs.earliest_dead_end().is_none()) else {
            return;
        };
        for view in [View::Observation, View::Clock, View::Recall] {
            if view != case.setting.view {
                same_verdicts_under(view, case, &pair);
            }
        }
    });
    tally.expect(&[("whole", 60), ("cut", 3)]);
}
