//! What the work that an order has taken says about the work to come.

/// The first layers are unlike the rest, and show no trend.
const FIRST_LAYERS: usize = 3;
/// Work is foreseen for so many times the layers that are done.
const FORESIGHT: usize = 2;
/// An order is stuck once an unfinished layer has cost so many times the work before it.
pub(super) const PATIENCE: u64 = 8;
/// No trend is trusted for more than so many times the work so far.
const MOST_GROWTH: u64 = 24;
/// How much better a rival must look to take over: if it is level with the leader, and if it is
/// judged on earlier layers alone.
const MARGIN: f64 = 1.25;
const EARLY_MARGIN: f64 = 3.0;

#[derive(Default)]
pub(super) struct CostModel {
    /// The work that had been done when each layer was finished.
    pub marks: Vec<u64>,
    pub spent: u64,
}

impl CostModel {
    /// Its work some way beyond `depth` layers, and at most up to the last of all `layers`, if
    /// that goes on growing with the same power of the number of layers.
    fn foreseen(&self, depth: usize, layers: usize) -> f64 {
        let mark = |depth: usize| self.marks[depth - 1].max(1) as f64;
        if depth < FIRST_LAYERS {
            return if depth == 0 { 1.0 } else { mark(depth) };
        }
        let earlier = depth - 1 - depth / 6;
        let power = (mark(depth) / mark(earlier)).log(depth as f64 / earlier as f64);
        mark(depth) * (layers.min(FORESIGHT * depth) as f64 / depth as f64).powf(power)
    }

    pub fn has_trend(&self) -> bool {
        self.marks.len() >= FIRST_LAYERS
    }

    pub fn is_stuck(&self) -> bool {
        self.marks.last().is_none_or(|&mark| mark <= self.spent / PATIENCE)
    }

    /// About how much work a better order could save.
    pub fn stake(&self, layers: usize) -> u64 {
        let foreseen = self.foreseen(self.marks.len(), layers) as u64;
        // An order that gets nowhere may be very bad, and nothing tells by how much.
        let least = self.spent.saturating_mul(if self.is_stuck() { PATIENCE } else { 1 });
        foreseen.clamp(least, self.spent.saturating_mul(MOST_GROWTH))
    }

    /// Whether starting again could hardly pay.
    pub fn is_half_done(&self, layers: usize) -> bool {
        self.marks.len() > FIRST_LAYERS && self.stake(layers) < 2 * self.spent
    }

    /// How many times cheaper than `leader` it looks.
    pub fn promise(&self, leader: &Self, layers: usize) -> f64 {
        let depth = self.marks.len().min(leader.marks.len());
        let so_far = leader.foreseen(depth, layers) / self.foreseen(depth, layers);
        // A layer that is not finished has already cost what it has.
        match (self.marks.get(depth), leader.marks.get(depth)) {
            (Some(&mark), None) => leader.spent as f64 / mark.max(1) as f64,
            (None, Some(&mark)) => so_far.min(mark as f64 / self.spent.max(1) as f64),
            _ => so_far,
        }
    }

    pub fn should_replace(&self, leader: &Self, layers: usize) -> bool {
        let (depth, most) = (self.marks.len(), leader.marks.len());
        let is_level = depth >= most || depth > FIRST_LAYERS && 4 * depth >= 3 * most;
        let is_telling = is_level || depth > FIRST_LAYERS;
        is_telling && self.promise(leader, layers) > if is_level { MARGIN } else { EARLY_MARGIN }
    }
}

#[cfg(test)]
mod tests {
    use super::CostModel;

    fn having(marks: &[u64]) -> CostModel {
        CostModel { marks: marks.to_vec(), spent: marks.last().copied().unwrap_or(0) }
    }

    #[test]
    fn slow_growth_beats_a_quick_start_unless_the_end_is_near() {
        let cubic = having(&[1, 8, 27, 64, 125, 216]);
        let linear = having(&[40, 80, 120, 160, 200, 240]);
        assert!(linear.should_replace(&cubic, 100));
        assert!(!cubic.should_replace(&linear, 100));
        assert!(!linear.should_replace(&cubic, 6));
    }

    #[test]
    fn the_first_layers_alone_prove_nothing() {
        assert!(!having(&[1, 2]).should_replace(&having(&[100, 200, 300, 400, 500]), 100));
    }
}
