//! Draws initial states.

use std::collections::BTreeMap;

use kbp_model::instance::Formula;
use kbp_model::layout::SlotId;
use kbp_model::source::Diagnostic;
use kbp_model::tree::Expr;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{Engineer, Menu};
use crate::check;
use crate::concrete::{Rng, Rows};
use crate::derived::{self, Question};
use crate::engine::Bdd;
use crate::error::{Failure, Result};
use crate::logic;
use crate::structure::Structure;
use crate::structure::points;

/// So many drawn states are remembered, which for a small system soon is all of them.
const MOST_REMEMBERED: usize = 4096;

/// The initial states that have some values.
pub(super) struct Starts {
    values: BTreeMap<SlotId, i64>,
    set: Bdd,
    count: BigUint,
    by_rank: FxHashMap<BigUint, Vec<i64>>,
}

fn slots(structure: &Structure) -> Vec<SlotId> {
    (0..structure.instance.layout.slots.len()).collect()
}

fn ranked(structure: &mut Structure, set: &Bdd, rank: BigUint) -> Result<Vec<i64>> {
    let point = points::ranked(structure, set, &slots(structure), rank)?;
    Ok(points::state_of(structure, &point))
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
        other => other.insert(engineer.ask(|structure| {
            let having = points::having(structure, 0, values.clone())?;
            let set = structure.bdds.and(&having, &structure.set(0))?;
            let count = points::size(structure, &set, &slots(structure))?;
            Ok(Starts { values: values.clone(), set, count, by_rank: FxHashMap::default() })
        })?),
    };
    if starts.set.is_false() {
        return Ok(None);
    }
    let rank = Rng::for_start(seed).below(&starts.count);
    if let Some(state) = starts.by_rank.get(&rank) {
        return Ok(Some(state.clone()));
    }
    let state = engineer.ask(|structure| ranked(structure, &starts.set, rank.clone()))?;
    if starts.count <= MOST_REMEMBERED.into() {
        starts.by_rank.insert(rank, state.clone());
    }
    Ok(Some(state))
}

/// An initial state where a formula holds, if there is one.
pub(crate) fn start_where(
    structure: &mut Structure,
    seed: u64,
    expr: &Expr,
) -> Result<Option<Vec<i64>>> {
    let width = structure.instance.layout.slots.len();
    let start = derived::with_formula(structure, Question::of(expr), |structure, formula| {
        drawn_where(structure, seed, expr, formula)
    })?;
    Ok(start.map(|state| state[..width].to_vec()))
}

fn drawn_where(
    structure: &mut Structure,
    seed: u64,
    expr: &Expr,
    formula: &Formula,
) -> Result<Option<Vec<i64>>> {
    if structure.graph[formula.node].temporal {
        let message = "a start condition speaks of the initial state, not of time to come";
        return Err(Failure::Invalid(vec![
            Diagnostic::new(expr.span, message)
                .help("to find a run on which it holds, check its negation"),
        ]));
    }
    check::find_faults(structure, formula)?;
    let holds = logic::truth(structure, 0, formula.node)?;
    let among =
        if structure.graph[formula.node].epistemic { structure.care(0) } else { structure.set(0) };
    let set = structure.bdds.and(&holds, &among)?;
    if set.is_false() {
        return Ok(None);
    }
    let count = points::size(structure, &set, &slots(structure))?;
    ranked(structure, &set, Rng::for_start(seed).below(&count)).map(Some)
}

/// All initial states, with their internal slots.
pub(crate) fn starts(structure: &mut Structure) -> Result<Menu> {
    let (variables, diagram) = (&structure.variables, structure.bdds.export(&[&structure.set(0)])?);
    let ranges = slots(structure).into_iter().map(|slot| variables.range(slot)).collect();
    Ok(Menu::of_states(
        &structure.instance,
        Rows::new(diagram, ranges, |var| variables.meaning(var)),
    ))
}
