//! Agreement that need not be simultaneous, where faulty nodes omit to send. A rule that counts
//! messages does just what the knowledge test does, until all nodes but one may be faulty.

kbp::include!("../models/eventual.kbp");

use eventual::{Decision, NodeAction, Params, Partial};

/// When each node decides, and what, if none is faulty.
fn decisions(
    system: &eventual::System,
    votes: [bool; 3],
) -> Result<[Option<(usize, Decision)>; 3], kbp::Error> {
    let mut decided = [None; 3];
    for tick in system.simulator().start(Partial::new().vote(votes).faulty([false; 3]))? {
        for (node, action) in tick.actions.node.into_iter().enumerate() {
            if let Some(NodeAction::Decide(decision)) = action {
                decided[node] = Some((tick.time, decision));
            }
        }
    }
    Ok(decided)
}

fn main() -> Result<(), kbp::Error> {
    let system = eventual::model_with(Params { n: 3, t: 1 }).synthesize()?;
    system.assert_specs();

    let (zero, one) = (Decision::Zero, Decision::One);
    for (votes, expected) in [
        ([true, true, true], [(1, one); 3]),
        ([false, true, true], [(0, zero), (1, zero), (1, zero)]),
    ] {
        let decided = decisions(&system, votes)?;
        println!("With the votes {:?}:", votes.map(u8::from));
        for (node, (time, decision)) in decided.iter().flatten().enumerate() {
            println!("    node {node} decides {decision:?} at time {time}");
        }
        assert_eq!(decided, expected.map(Some));
    }

    let system = eventual::model_with(Params { n: 3, t: 2 }).synthesize()?;
    assert!(system.check_spec("agreement")?.holds() && system.check_spec("decides")?.holds());
    let verdict = system.check_spec("by_hand")?;
    println!("\nIf two of three may be faulty, the rule and the knowledge test part:\n\n{verdict}");
    assert!(!verdict.holds());
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
