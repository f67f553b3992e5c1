//! Simultaneous agreement in which crashes can hasten the decision. Failures that come to light
//! faster than one a round are wasted: they cannot be used later to keep the nodes in doubt.

kbp::include!("../models/waste.kbp");

use waste::{Params, Partial};

const NODES: usize = 3;

/// The time at which node 0 is ready, and the waste by then, if the last `crashes` nodes fall
/// silent in the first round and no other ever does.
fn decision(system: &waste::System, crashes: usize) -> Result<(usize, u64), kbp::Error> {
    let down: Vec<_> = (0..NODES).map(|node| node >= NODES - crashes).collect();
    let noticed = (0..NODES).fold(Partial::new().crashed(down.clone()), |pins, node| {
        pins.failed_at(0, node, down[node])
    });
    let mut simulation = system.simulator().start(Partial::new())?;
    for _ in 0..system.steps() {
        simulation.steer(noticed.clone())?;
    }
    let run = simulation.run()?;
    for tick in run.ticks() {
        if system.holds(&run, tick.time, "ready(0)")? {
            return Ok((tick.time, tick.state.lost));
        }
    }
    unreachable!("the spec `dwork_moses` says that every live node is ready in the end")
}

fn main() -> Result<(), kbp::Error> {
    let system = waste::model_with(Params { n: NODES as i64, t: 2 }).synthesize()?;
    for verdict in system.check()? {
        println!("{verdict}");
        assert!(verdict.holds());
    }

    println!("\nsilent from the start  waste  ready at time");
    for (crashes, expected) in [(0, (2, 0)), (1, (2, 0)), (2, (1, 1))] {
        let (time, waste) = decision(&system, crashes)?;
        println!("{crashes:21}  {waste:5}  {time:13}");
        assert_eq!((time, waste), expected);
    }
    println!("\nTwo crashes in one round waste one, and that saves a round.");
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
