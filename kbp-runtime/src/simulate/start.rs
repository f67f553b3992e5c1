//! Draws initial states.

use std::collections::BTreeMap;

use kbp_model::layout::SlotId;
use kbp_model::source::Diagnostic;
use kbp_model::tree::Expr;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Dice, Engineer};
use crate::check;
use crate::engine::Bdd;
use crate::worlds::{Answer, Stop, Worlds};

/// So many drawn states are remembered, which for a small system soon is all of them.
const MOST_REMEMBERED: usize = 4096;

/// The initial states that have some values.
pub(super) struct Starts {
    values: BTreeMap<SlotId, i64>,
    set: Bdd,
    count: BigUint,
    by_rank: FxHashMap<BigUint, Vec<i64>>,
}

fn slots(worlds: &Worlds) -> Vec<SlotId> {
    (0..worlds.instance.layout.slots.len()).collect()
}

fn ranked(worlds: &mut Worlds, set: &Bdd, rank: BigUint) -> Answer<Vec<i64>> {
    let point = worlds.ranked(set, &slots(worlds), rank)?;
    Ok(worlds.state_of(&point))
}

/// An initial state with these values, if there is one.
pub(crate) fn start_with<E: Engineer>(
    engineer: &E,
    seed: u64,
    values: &BTreeMap<SlotId, i64>,
) -> Result<Option<Vec<i64>>, E::Error> {
    let mut caches = engineer.caches();
    let starts = match &mut caches.starts {
        Some(starts) if starts.values == *values => starts,
        other => other.insert(engineer.ask(|worlds| {
            let having = worlds.having(0, values.clone())?;
            let set = worlds.bdds.and(&having, &worlds.set(0))?;
            let count = worlds.size(&set, &slots(worlds))?;
            Ok(Starts { values: values.clone(), set, count, by_rank: FxHashMap::default() })
        })?),
    };
    if starts.set.is_false() {
        return Ok(None);
    }
    let rank = Dice::for_start(seed).below(&starts.count);
    if let Some(state) = starts.by_rank.get(&rank) {
        return Ok(Some(state.clone()));
    }
    let state = engineer.ask(|worlds| ranked(worlds, &starts.set, rank.clone()))?;
    if starts.count <= MOST_REMEMBERED.into() {
        starts.by_rank.insert(rank, state.clone());
    }
    Ok(Some(state))
}

/// An initial state where a formula holds, if there is one.
pub(crate) fn start_where(worlds: &mut Worlds, seed: u64, expr: &Expr) -> Answer<Option<Vec<i64>>> {
    let formula = check::admit(worlds, expr)?;
    if worlds.graph[formula.node].temporal {
        let message = "a start condition speaks of the initial state, not of time to come";
        return Err(Stop::Invalid(vec![
            Diagnostic::new(expr.span, message)
                .help("to find a run on which it holds, check its negation"),
        ]));
    }
    check::find_faults(worlds, &formula)?;
    let holds = worlds.truth(0, formula.node)?;
    let among = if worlds.graph[formula.node].epistemic { worlds.care(0) } else { worlds.set(0) };
    let set = worlds.bdds.and(&holds, &among)?;
    if set.is_false() {
        return Ok(None);
    }
    let count = worlds.size(&set, &slots(worlds))?;
    ranked(worlds, &set, Dice::for_start(seed).below(&count)).map(Some)
}
