//! When to sift, and for how long.
//!
//! The first order is usually good, and sifting every variable costs far more than most syntheses
//! do. So a small share of the work goes into trying a few pairs, and sifting goes on only while it
//! shrinks the diagrams. CUDD cannot interrupt it, so it is done in short rounds.

use std::cell::LazyCell;

use super::manager::{Bounds, Index, Manager};
use crate::engine::Var;

/// Moving one pair takes about as long as making as many nodes as there are. A round moves as many
/// pairs as cost this much.
const ROUND_COST: usize = 1 << 18;
const MOST_PAIRS_IN_A_ROUND: usize = 8;
/// With fewer nodes there is little to gain; with more, a limit would be noticed too late.
const NODES: std::ops::Range<usize> = 1 << 12..1 << 20;
/// Every round fills a table that is quadratic in the variables.
const MOST_VARS: usize = 1 << 12;
/// So much work earns one unit of sifting.
const WORK_PER_TRIAL: u64 = 32;
/// Each time that the diagrams have doubled, so many pairs are tried in any case.
const PAIRS_PER_DOUBLING: usize = 2;
/// Shrinking the diagrams by one part in this many earns the move of another pair.
const GAIN_PER_PAIR: u64 = 100;

#[derive(Default)]
pub(super) struct Sifter {
    /// The cost of the rounds so far, less what their gains have earned.
    spent: i64,
    size_at_grant: usize,
    /// How many pairs have been moved.
    turns: usize,
}

/// The variables from the top down, if each is right above its twin.
fn pairs(manager: &Manager, vars: &[Var]) -> Option<Vec<[Index; 2]>> {
    let order: Vec<_> = manager.order().collect();
    let (pairs, rest) = order.as_chunks();
    let are_twins = |pair: &[Index; 2]| {
        let [upper, lower] = pair.map(|index| vars[index as usize]);
        upper.is_multiple_of(2) && lower == upper + 1
    };
    (rest.is_empty() && pairs.iter().all(are_twins)).then(|| pairs.to_vec())
}

impl Sifter {
    /// Sifts a manager that has just been collected, as far as `work` and the gains pay for.
    pub fn sift(
        &mut self,
        manager: &Manager,
        vars: &[Var],
        widest_pairs: impl FnOnce() -> Vec<Index>,
        work: u64,
        bounds: Bounds<'_>,
    ) -> Option<()> {
        if vars.len() > MOST_VARS {
            return Some(());
        }
        // Diagrams that explode leave little work to pay from, and need sifting most.
        if manager.nodes() > 2 * self.size_at_grant {
            self.size_at_grant = manager.nodes();
            self.spent = self.spent.min((work / WORK_PER_TRIAL) as i64);
            self.spent -= (PAIRS_PER_DOUBLING * (manager.nodes() + 16 * vars.len())) as i64;
        }
        // The widest have most to gain. Each time starts with another of the first quarter.
        let turns = self.turns;
        let queue = LazyCell::new(|| {
            let mut queue = widest_pairs();
            let first = turns % queue.len().div_ceil(4).max(1);
            queue.rotate_left(first);
            queue
        });
        let mut done = 0;
        loop {
            let before = manager.nodes();
            // Even among few nodes, a pair has to pass every level.
            let cost = before + 16 * vars.len();
            let affordable =
                (work / WORK_PER_TRIAL).saturating_sub_signed(self.spent) / cost as u64;
            let count =
                (ROUND_COST / cost).clamp(1, MOST_PAIRS_IN_A_ROUND).min(affordable as usize);
            // The diagrams swell while a pair is on its way.
            let fits = NODES.contains(&before) && 2 * before < bounds.room;
            if count == 0 || !fits || bounds.watch.check().is_err() {
                return Some(());
            }
            let Some(pairs) = pairs(manager, vars) else { return Some(()) };
            let movers = &queue[done..queue.len().min(done + count)];
            if movers.is_empty() {
                return Some(());
            }
            manager.sift(&pairs, movers)?;
            let earned = before.saturating_sub(manager.nodes()) as u64 * GAIN_PER_PAIR;
            self.spent += (count * cost) as i64 - earned as i64;
            self.turns += count;
            done += movers.len();
        }
    }
}
