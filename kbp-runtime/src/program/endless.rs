//! Programs for a system that never ends under recall.
//!
//! Its structure has machines as memory, which say little to a reader. So conditions with summaries
//! are first learned from the system's first ticks, and then proved on that structure, for all time.

use std::sync::Arc;

use kbp_model::instance::Settings;
use kbp_model::tree::System;

use super::cases::Care;
use super::cover::Cover;
use super::derive::Tests;
use super::learn::Learner;
use super::{Aim, Pruning};
use crate::error::{Failure, Result};
use crate::limits::{Limit, Limits};
use crate::structure::Structure;
use crate::synthesis;

/// How many ticks are learned from, at the first tries. The last goes a little beyond the cycle.
const HORIZONS: [usize; 3] = [5, 8, 14];
const LONGEST_HORIZON: usize = 128;
/// How many BDD nodes may be made for those ticks.
const MOST_WORK: u64 = 4_000_000;

/// One system with short conditions that is proved to be the implementation in each structure.
pub(super) fn with_summaries(
    structures: &mut [Structure],
    aim: Aim,
    pruning: Pruning,
) -> Result<Option<System>> {
    if structures.iter().all(|it| it.instance.layout.memories.is_empty()) {
        return Ok(None);
    }
    let last = structures.iter().map(|it| it.depth() + 2).max();
    let last = last.filter(|&last| HORIZONS[2] < last && last <= LONGEST_HORIZON);
    for horizon in HORIZONS.into_iter().chain(last) {
        let cuts = structures.iter().map(|whole| cut(whole, horizon));
        let Some(mut cuts) = cuts.collect::<Result<Option<Vec<_>>>>()? else { break };
        let tests = Tests::of(&mut cuts)?;
        let cases = tests.cases(&mut cuts, Care::WhereItMatters)?;
        let (mut learner, mut conditions) = (Learner::new(&mut cuts, &cases, aim), Vec::new());
        for own in tests.by_site(&cases) {
            if own.is_empty() {
                conditions.push(None);
                continue;
            }
            // More ticks only ask more of a condition.
            let Some(condition) = Cover::new(&mut learner).timeless(&own)? else { return Ok(None) };
            conditions.push(Some(condition));
        }
        let found = tests.program(structures, (&cases, &conditions), Some(&cuts), pruning)?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

/// The same system with a horizon, unless that is too costly.
fn cut(whole: &Structure, horizon: usize) -> Result<Option<Structure>> {
    let settings = Settings { horizon: Some(horizon), ..whole.instance.settings() };
    let Ok(instance) = kbp_syntax::instance(&whole.instance.system, &settings) else {
        return Ok(None);
    };
    let limits = Limits { memory: Some(whole.bdds.memory), ..Limits::default() };
    let mut cut =
        synthesis::unstarted(&Arc::new(instance), whole.engine, &limits, &whole.bdds.watch)?;
    cut.bdds.watch.allowance = Some(MOST_WORK);
    while !cut.is_complete() {
        match synthesis::step(&mut cut) {
            Err(Failure::Limit(Limit::Memory)) => return Ok(None),
            outcome => outcome?,
        }
    }
    cut.bdds.watch.allowance = None;
    Ok(Some(cut))
}
