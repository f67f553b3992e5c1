//! Takes out of a program whatever it is proved not to need.

use std::ops::Range;

use kbp_model::instance::Instance;
use kbp_model::print::protocol_text;
use kbp_model::tree::{PhaseKind, System};

use super::edits::{self, Edit};
use super::proof::Prover;
use super::{Pruning, simplify, syntax};
use crate::error::Result;

/// How many nodes of the graph may be built and evaluated for one protocol at one size.
const EFFORT: u64 = 1_000_000;

/// Whether a system is proved to be the implementation at every size, as far as these protocols go.
/// A test that has become a constant may cut the longest path, and the end must stay where it is,
/// so idle steps are added if need be.
pub(super) fn is_proved(
    provers: &mut [Prover<'_>],
    system: &mut System,
    protocols: Range<usize>,
) -> Result<bool> {
    for (size, prover) in provers.iter_mut().enumerate() {
        let Ok(mut printed) = prover.instantiate(system) else { return Ok(false) };
        if size == 0 && pad(system, &printed, prover.instance()) {
            let Ok(padded) = prover.instantiate(system) else { return Ok(false) };
            printed = padded;
        }
        if !prover.proves(&printed, protocols.clone())? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Adds idle steps to the longest program, if it ends too early.
pub(super) fn pad(system: &mut System, printed: &Instance, written: &Instance) -> bool {
    let missing = written.end.zip(printed.end).and_then(|(wanted, end)| wanted.checked_sub(end));
    let longest = (0..printed.programs.len()).max_by_key(|&it| printed.programs[it].steps.len());
    let Some((missing @ 1.., longest)) = missing.zip(longest) else { return false };
    let idle = syntax::phase(PhaseKind::Step(Vec::new()));
    let idle = match missing {
        1 => idle,
        _ => syntax::phase(PhaseKind::Repeat(syntax::int(missing as i64), vec![idle])),
    };
    system.protocols[printed.layout.agents[longest].protocol].program.push(idle);
    true
}

/// Tries every edit, until none is left that keeps the system the implementation.
pub(super) fn prune(
    provers: &mut [Prover<'_>],
    system: &mut System,
    pruning: Pruning,
) -> Result<()> {
    let work = |provers: &[Prover<'_>]| provers.iter().map(Prover::work).sum::<u64>();
    let length =
        |system: &System| system.protocols.iter().map(|it| protocol_text(it).len()).sum::<usize>();
    for position in 0..system.protocols.len() {
        let most = work(provers) + EFFORT * provers.len() as u64;
        // After a change, the edits before it are tried again.
        let (mut number, mut has_changed) = (0, false);
        while work(provers) < most {
            let mut shorter = system.clone();
            let Some(edit) = edits::make(&mut shorter.protocols[position], number, pruning) else {
                if !std::mem::take(&mut has_changed) {
                    break;
                }
                number = 0;
                continue;
            };
            simplify::protocol(&mut shorter.protocols[position]);
            if is_proved(provers, &mut shorter, position..position + 1)?
                && (edit == Edit::InAStep || length(&shorter) < length(system))
            {
                (*system, has_changed) = (shorter, true);
            } else {
                number += 1;
            }
        }
    }
    Ok(())
}
