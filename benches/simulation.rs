//! Prints how many ticks a second the simulator takes on the three-node election, starts included.

use std::hint::black_box;
use std::time::Instant;

kbp::include!("../models/election.kbp");

const RUNS: u64 = 300_000;

fn main() -> Result<(), kbp::Error> {
    let system = election::model().synthesize()?;
    let (started, mut ticks) = (Instant::now(), 0);
    for seed in 0..RUNS {
        let run = system.simulator().seed(seed).start(election::Partial::new())?;
        // The last item is only a state.
        ticks += run.map(black_box).count() - 1;
    }
    println!("{:.0}", ticks as f64 / started.elapsed().as_secs_f64());
    Ok(())
}
