//! Seeded random MCK protocols, against an interpreter that follows the paper's rules.

use std::collections::BTreeSet;

use fastrand::Rng;
use kbp_import::Format::Mck;

use crate::mck::program;
use crate::random::seeds;
use crate::{assert_has, complaint, verdicts};

/// No guard tells the later times apart.
const TICKS: usize = 7;

enum Guard {
    Always,
    Before(usize),
    Since(usize),
    Holds(u8),
}

enum Statement {
    Set(u8),
    Sequence(Vec<Statement>),
    /// With its `otherwise` arm.
    If(Vec<(Guard, Statement)>, Option<Box<Statement>>),
    /// With its `break` arm.
    Do(Vec<(Guard, Statement)>, Option<Box<Statement>>),
}

fn statement(rng: &mut Rng, depth: u8) -> Statement {
    let kind = if depth == 0 { 0 } else { rng.u8(..7) };
    let arm = |rng: &mut Rng| {
        let guard = match rng.u8(..6) {
            0 => Guard::Always,
            1 => Guard::Since(rng.usize(1..4)),
            2 => Guard::Holds(rng.u8(..3)),
            _ => Guard::Before(rng.usize(1..4)),
        };
        (guard, statement(rng, depth - 1))
    };
    let branches = |rng: &mut Rng| {
        (
            (0..rng.u8(1..3)).map(|_| arm(rng)).collect(),
            rng.bool().then(|| Box::new(statement(rng, depth - 1))),
        )
    };
    match kind {
        0 => Statement::Set(rng.u8(..3)),
        1 | 2 => Statement::Sequence((0..2).map(|_| statement(rng, depth - 1)).collect()),
        _ => {
            let (arms, last) = branches(rng);
            if kind < 6 { Statement::If(arms, last) } else { Statement::Do(arms, last) }
        }
    }
}

fn text(statement: &Statement) -> String {
    let branches = |arms: &[(Guard, Statement)], word: &str, last: &Option<Box<Statement>>| {
        let arms = arms.iter().map(|(guard, body)| match guard {
            Guard::Always => format!("True -> {}", text(body)),
            Guard::Before(time) => format!("now < {time} -> {}", text(body)),
            Guard::Since(time) => format!("now >= {time} -> {}", text(body)),
            Guard::Holds(value) => format!("n == {value} -> {}", text(body)),
        });
        arms.chain(last.iter().map(|last| format!("{word} -> {}", text(last))))
            .collect::<Vec<_>>()
            .join(" [] ")
    };
    match statement {
        Statement::Set(value) => format!("n := {value}"),
        Statement::Sequence(parts) => format!("begin {}; {} end", text(&parts[0]), text(&parts[1])),
        Statement::If(arms, last) => format!("if {} fi", branches(arms, "otherwise", last)),
        Statement::Do(arms, last) => format!("do {} od", branches(arms, "break", last)),
    }
}

/// Adds every way for the values of `n` to go on from `past`. What is to run next is last in `rest`.
/// Gives nothing if some tick never ends.
fn follow(
    mut rest: Vec<&Statement>,
    past: &[u8],
    tests: usize,
    runs: &mut BTreeSet<Vec<u8>>,
) -> Option<()> {
    let (now, n) = (past.len() - 1, past[past.len() - 1]);
    if now == TICKS {
        runs.insert(past.to_vec());
        return Some(());
    }
    let mut tick = |rest, n: u8| follow(rest, &[past, &[n]].concat(), 0, runs);
    let next = rest.pop().filter(|_| tests < 100);
    let (arms, last, again) = match next {
        None => return (tests < 100).then(|| tick(rest, n))?,
        Some(Statement::Set(value)) => return tick(rest, *value),
        Some(Statement::Sequence(parts)) => {
            return follow([rest, parts.iter().rev().collect()].concat(), past, tests + 1, runs);
        }
        Some(Statement::If(arms, last)) => (arms, last, None),
        Some(Statement::Do(arms, last)) => (arms, last, next),
    };
    let is_enabled = |arm: &&(Guard, Statement)| match arm.0 {
        Guard::Always => true,
        Guard::Before(time) => now < time,
        Guard::Since(time) => now >= time,
        Guard::Holds(value) => n == value,
    };
    let mut ways: Vec<Vec<_>> = arms
        .iter()
        .filter(is_enabled)
        .map(|arm| again.into_iter().chain([&arm.1]).collect())
        .collect();
    match (ways.is_empty(), last, again) {
        (true, None, None) => return tick(rest, n),
        (true, ..) => ways.push(last.as_deref().into_iter().collect()),
        _ => {}
    }
    ways.into_iter().try_for_each(|way| follow([&rest[..], &way].concat(), past, tests + 1, runs))
}

#[test]
fn a_protocol_has_just_the_runs_that_an_interpreter_finds() {
    let mut compared = 0;
    for seed in seeds(150) {
        let (body, mut runs) = (statement(&mut Rng::with_seed(seed), 3), BTreeSet::new());
        let body_text = text(&body);
        if follow(vec![&body], &[0], 0, &mut runs).is_none() {
            assert_has(&complaint(Mck, &program(&body_text, &[])), &["for ever within one tick"]);
        } else if runs.len() < 30 {
            let formula = |run: &Vec<u8>| {
                run.iter()
                    .rev()
                    .fold("True".into(), |later: String, n| format!(r"(A.n == {n} /\ X {later})"))
            };
            let all: Vec<_> = runs.iter().map(formula).collect();
            let specs = [all.join(r" \/ "), format!("E {}", all.join(r" /\ E "))];
            assert_eq!(
                verdicts(Mck, &program(&body_text, &[&specs[0], &specs[1]])),
                "TT",
                "seed {seed}: {body_text}"
            );
            compared += 1;
        }
    }
    assert!(compared > 80, "{compared}");
}
