//! Seeded random ISPL models, against an explicit-state reading, and against MCMAS itself.

mod explicit;
mod generate;
mod model;

use std::process::Command;

use kbp_import::Format;
use kbp_runtime::{Error, Model, Verdict, untyped};

use self::explicit::Outcome;
use crate::{model_of, printed};

fn outcome(model: Model<untyped::System>) -> Outcome {
    match model.synthesize().and_then(|system| system.check()) {
        Ok(verdicts) => Outcome::Verdicts(verdicts.iter().map(Verdict::holds).collect()),
        Err(Error::Fault(_)) => Outcome::Fault,
        Err(Error::NoInitialState(_)) => Outcome::NoInitialState,
        Err(Error::NoFairRun(_)) => Outcome::NoFairRun,
        Err(error) => panic!("{error}"),
    }
}

/// The seeds to try: this many, unless `KBP_SEEDS` says otherwise.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("KBP_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

pub fn text(seed: u64) -> String {
    generate::model(seed).text()
}

#[test]
fn models_and_their_printed_forms_agree_with_an_explicit_reading() {
    let (mut truths, mut faults) = ([0, 0], 0);
    for seed in seeds(250) {
        let mut model = generate::model(seed);
        model.linear.clear();
        let (text, wanted) = (model.text(), explicit::outcome(&model));
        assert_eq!(outcome(model_of(Format::Ispl, &text)), wanted, "seed {seed}:\n{text}");
        let ours = printed(Format::Ispl, &text);
        assert_eq!(
            outcome(untyped::model("printed.kbp", &ours)),
            wanted,
            "seed {seed}:\n{text}\n{ours}"
        );
        match wanted {
            Outcome::Verdicts(all) => {
                all.into_iter().for_each(|holds| truths[usize::from(holds)] += 1)
            }
            Outcome::Fault => faults += 1,
            _ => {}
        }
    }
    assert!(truths[0] > 200 && truths[1] > 200 && faults > 10, "{truths:?}, {faults}");
}

/// Of this model, which has fairness, MCMAS affirms `AG p2` and `AF p0`, but denies `A(p2 U p0)`.
const MCMAS_IS_WRONG: u64 = 2365;

/// MCMAS goes on in silence where kbp reports an error, so only verdicts are compared.
#[test]
#[ignore = "needs a built MCMAS, whose path is in the variable MCMAS"]
fn models_agree_with_mcmas() {
    let (mcmas, folder) = (std::env::var_os("MCMAS").unwrap(), tempfile::tempdir().unwrap());
    let (mut compared, mut refused, mut different) = (0, 0, Vec::new());
    for seed in seeds(6000).filter(|&seed| seed != MCMAS_IS_WRONG) {
        let text = text(seed);
        let Outcome::Verdicts(ours) = outcome(model_of(Format::Ispl, &text)) else { continue };
        std::fs::write(folder.path().join("model.ispl"), &text).unwrap();
        let output =
            Command::new(&mcmas).arg("model.ispl").current_dir(&folder).output().unwrap().stdout;
        let output = String::from_utf8_lossy(&output);
        let answers = output.lines().filter(|line| line.ends_with(" in the model"));
        let theirs: Vec<_> = answers.map(|line| line.contains(" is TRUE ")).collect();
        refused += usize::from(theirs.len() < ours.len());
        compared += usize::from(theirs.len() >= ours.len());
        if theirs.iter().zip(&ours).any(|(theirs, ours)| theirs != ours) {
            println!("-- seed {seed}: kbp {ours:?}, MCMAS {theirs:?}\n{text}");
            different.push(seed);
        }
    }
    println!("{compared} models compared; MCMAS gave no full answer on {refused}");
    assert!(compared > refused && different.is_empty(), "{different:?}");
}
