//! When sifting is worth its cost.
//!
//! It rescues a bad order, and is wasted on a good one, where it can cost many times the work
//! itself. So it starts with a small share of the work, and earns more by the nodes that it removes.

use kbp_bdd::{Edge, Manager};

use crate::limits::Watch;

/// The steps that it may take for each unit of work, which takes about as long as ten.
const STEPS_PER_WORK: u64 = 2;
/// Sifting one variable takes about so many steps for each node.
const STEPS_PER_TRY: u64 = 8;
/// The steps that it earns for each node removed.
const STEPS_PER_NODE: u64 = 400;
/// Fewer nodes are cheap in any order, and an order that suits them can be bad for later layers.
const FIRST_SIFTING: usize = 50_000;
/// For the same reason a new order is taken only if it leaves at most this share of the nodes.
const MOST_PERCENT_LEFT: usize = 60;
const MOST_THRIFT: u64 = 8;

pub(super) struct Reordering {
    /// It runs again once so many nodes are alive.
    due_at: usize,
    /// Its share is divided by this, which grows while it is in vain.
    thrift: u64,
    work_before: u64,
}

impl Reordering {
    pub fn new() -> Self {
        Self { due_at: FIRST_SIFTING, thrift: 1, work_before: 0 }
    }

    /// Sifts, if that is due. The manager has just collected, with these roots.
    pub fn consider(&mut self, manager: &mut Manager, roots: &mut [&mut Edge], watch: &Watch) {
        let before = manager.node_count();
        let share = (manager.work() - self.work_before) * STEPS_PER_WORK / self.thrift;
        let is_due = before >= self.due_at && share >= STEPS_PER_TRY * before as u64;
        if !is_due && !watch.forced.reordering {
            return;
        }
        let earned = |left: usize| before.saturating_sub(left) as u64 * STEPS_PER_NODE;
        let goes_on = |steps, left| {
            (watch.forced.reordering || steps < share + earned(left)) && watch.check().is_ok()
        };
        let goal = if watch.forced.reordering { before } else { before / 100 * MOST_PERCENT_LEFT };
        let steps = manager.sift(roots, goal, &goes_on);
        let left = manager.node_count();
        self.thrift = if steps < earned(left) { 1 } else { (2 * self.thrift).min(MOST_THRIFT) };
        (self.due_at, self.work_before) = (left + left / 2, manager.work());
    }
}
