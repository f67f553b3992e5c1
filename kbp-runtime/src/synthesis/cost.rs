//! What the work that an order has taken says about the work to come.

/// The first layers are unlike the rest, and show no trend.
const FIRST_LAYERS: usize = 5;
/// Work is foreseen for so many times the layers that are done.
const FORESIGHT: usize = 3;
/// How much better a rival must look to take over: if it is level with the leader, and if it is
/// judged on earlier layers alone.
const MARGIN: f64 = 1.15;
const EARLY_MARGIN: f64 = 3.0;

#[derive(Default)]
pub(super) struct CostModel {
    /// The work that had been done when each layer was finished.
    pub marks: Vec<u64>,
    pub spent: u64,
}

impl CostModel {
    /// The power of the number of layers that its work grows with, when it has `depth` of them.
    fn power(&self, depth: usize) -> f64 {
        if depth < FIRST_LAYERS {
            return 1.0;
        }
        let ratio = self.marks[depth - 1] as f64 / self.marks[depth - 3].max(1) as f64;
        ratio.max(1.0).log(depth as f64 / (depth - 2) as f64)
    }

    /// Its work some way beyond `depth`, and at most up to the last of all `layers`.
    fn foreseen(&self, depth: usize, layers: usize) -> f64 {
        let Some(last) = depth.checked_sub(1) else { return 1.0 };
        let stretch = layers.min(FORESIGHT * depth) as f64 / depth as f64;
        self.marks[last].max(1) as f64 * stretch.powf(self.power(depth))
    }

    /// Whether it has finished no layer since it had spent so much.
    pub fn is_stuck(&self, since: u64) -> bool {
        self.marks.last().is_none_or(|&mark| mark <= since)
    }

    /// Whether starting again could hardly pay.
    pub fn is_half_done(&self, layers: usize) -> bool {
        let depth = self.marks.len();
        depth >= FIRST_LAYERS
            && !self.is_stuck(self.spent / 2)
            && self.foreseen(depth, layers) < 2.0 * self.spent as f64
    }

    pub fn is_ahead_of(&self, other: &Self) -> bool {
        self.marks.len() > other.marks.len()
    }

    pub fn grows_slower_than(&self, other: &Self) -> bool {
        let depth = self.marks.len().min(other.marks.len());
        self.power(depth) < other.power(depth)
    }

    /// Above 1 if it looks enough cheaper than `leader` to take over.
    pub fn promise(&self, leader: &Self, layers: usize) -> f64 {
        let depth = self.marks.len().min(leader.marks.len());
        let is_early = depth < FIRST_LAYERS || 4 * depth < 3 * leader.marks.len();
        let (horizon, margin) = if is_early { (depth, EARLY_MARGIN) } else { (layers, MARGIN) };
        let so_far = leader.foreseen(depth, horizon) / self.foreseen(depth, horizon) / margin;
        // A layer that is not finished has already cost what it has.
        match (self.marks.get(depth), leader.marks.get(depth)) {
            (Some(&mark), None) => so_far.max(leader.spent as f64 / mark.max(1) as f64 / MARGIN),
            (None, Some(&mark)) if self.spent > mark => so_far.min(mark as f64 / self.spent as f64),
            _ => so_far,
        }
    }
}
