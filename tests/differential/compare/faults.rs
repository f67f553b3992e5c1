//! Systems and formulas that may fault.

use std::collections::BTreeSet;

use kbp::{Error, Fault};

use super::cases::{Case, FAULTY, for_cases};
use super::synthesis::{same_counts, same_shape};
use super::{explanations, translate, verdicts};
use crate::reference::{FaultKind, Obstacle, Outcome, Runs, build, build_start};

fn kind(fault: &Fault) -> (&'static str, FaultKind) {
    let kinds = [
        ("the value", FaultKind::ValueOutsideType),
        ("the payload", FaultKind::PayloadOutsideType),
        ("the index", FaultKind::IndexOutsideArray),
        ("division", FaultKind::DivisionByZero),
        ("no value", FaultKind::NoValue),
        ("`min` or `max`", FaultKind::EmptyExtreme),
        ("`unwrap()`", FaultKind::UnwrapOfNone),
    ];
    let message = fault.diagnostic().message();
    kinds.into_iter().find(|kind| message.starts_with(kind.0)).expect("a known kind of fault")
}

/// That the fault of a formula is one of these kinds, and comes with a real run.
pub fn is_among(runs: &mut Runs, fault: &Fault, kinds: &BTreeSet<FaultKind>) {
    let shown = Error::Fault(Box::new(fault.clone()));
    assert!(kinds.contains(&kind(fault).1), "not among {kinds:?}: {shown}");
    assert_ne!(runs.is_run(&translate::run(fault.run())), Ok(false), "{shown}");
}

/// Whether the tick that follows the fault's run can go wrong in that way.
pub fn ends_its_run(runs: &mut Runs, fault: &Fault) -> Result<bool, Obstacle> {
    let kinds = runs.faults_after(&translate::run(fault.run()))?;
    Ok(kinds.expect("the fault's run is real").contains(&kind(fault).1))
}

pub fn same_outcome(case: &Case) {
    let options = case.setting.options();
    match (build(case.tree, &options), case.model().synthesize()) {
        (Outcome::TooLarge, _) => {}
        (Outcome::NoInitialState, Err(Error::NoInitialState(_))) => case.tally.note("no start"),
        (Outcome::Fault(expected), Err(ref error @ Error::Fault(ref fault))) => {
            assert_eq!(fault.run().last_time(), expected.time, "{error}");
            assert!(expected.kinds.contains(&kind(fault).1), "not {expected:?}: {error}");
            if let Some(mut runs) = build_start(case.tree, &options) {
                // A fault under knowledge is shown on the run that the agent cannot rule out.
                let is_direct = ends_its_run(&mut runs, fault).unwrap();
                case.tally.note(if is_direct { "on its own run" } else { "on another run" });
            }
            case.tally.note(kind(fault).0);
            case.tally.note_if(expected.time > 0, "late");
        }
        (Outcome::Runs(_), Ok(_)) => {
            let mut pair = case.pair().expect("it has runs");
            if case.setting.is_rich {
                same_counts(&pair)
            } else {
                drop(same_shape(&pair))
            }
            verdicts::same_verdicts(&mut pair, case.generated);
            explanations::same_truths(&mut pair, case.generated);
        }
        (Outcome::Fault(expected), found) => panic!("expected {expected:?}, found {found:?}"),
        (Outcome::NoInitialState, found) => panic!("expected no initial state, found {found:?}"),
        (Outcome::Runs(_), Err(error)) => panic!("expected runs, found {error}"),
    }
}

#[test]
fn faults_come_at_the_same_time_and_on_real_runs() {
    for_cases(FAULTY, 200, 3, same_outcome).expect(&[
        ("no start", 1),
        ("the value", 3),
        ("the payload", 3),
        ("the index", 3),
        ("division", 3),
        ("no value", 1),
        ("`min` or `max`", 3),
        ("late", 30),
        ("on its own run", 60),
        ("faulty formula", 5),
    ]);
}
