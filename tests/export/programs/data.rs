//! Uses the export of `systems/data.kbp` beside the macro's module for the same system.

kbp::include!("data.kbp");

#[allow(dead_code)]
mod agents {
    include!("converting.rs");
}

use agents::{Error, Message, Mismatch, Node, NodeObservation, NodeStart, Packet, Phase};

/// Leaves the slice as it comes: with the least value of the type.
fn first(choice: &agents::Choice<'_>, values: &mut [i64]) {
    assert!(choice.allows(values), "the least value of `{}` is {values:?}", choice.name);
}

fn values_go_there_and_back(system: &data::System) {
    for seed in 0..50 {
        for tick in system.simulator().seed(seed).start(data::Partial::new()).unwrap() {
            for index in 0..2 {
                let seen = system.node(index).unwrap().observe(&tick.state).unwrap();
                let there = NodeObservation::try_from(seen.clone()).unwrap();
                assert_eq!(format!("{there:?}"), format!("{seen:?}"));
                assert_eq!(there.try_into(), Ok(seen));

                let own = tick.state.node[index].clone();
                let there = agents::NodeVariables::try_from(own.clone()).unwrap();
                assert_eq!(there.try_into(), Ok(own));
                if let Some(action) = tick.actions.node[index].clone() {
                    let there = agents::NodeAction::try_from(action.clone()).unwrap();
                    assert_eq!(there.try_into(), Ok(action));
                }
            }
        }
    }
    assert_eq!(Packet::try_from(data::Packet::Ack { bits: vec![true] }), Err(Mismatch));
}

fn values_outside_their_types_are_refused(system: &data::System) {
    let state = system.simulator().start(data::Partial::new()).unwrap().next().unwrap().state;
    let start = NodeStart::try_from(state.node[0].clone()).unwrap();
    let seen = NodeObservation::try_from(system.node(0).unwrap().observe(&state).unwrap()).unwrap();
    let act = |seen| Node::new(0, start).unwrap().act(&seen, first);
    assert_eq!(act(seen), Ok(None));

    let [good, other, bad] = [1, 2, 3].map(|from| Message { from, ..Message::default() });
    for (field, seen) in [
        ("wire", NodeObservation { wire: Packet::Data(bad, true), ..seen }),
        ("inbox", NodeObservation { inbox: [None, Some(bad)], ..seen }),
        ("inbox", NodeObservation { inbox: [Some(good), None], ..seen }),
        ("posts", NodeObservation { posts: bad, ..seen }),
        ("posts.from", NodeObservation { posts_from: [Some(1), None], ..seen }),
        ("posts.from", NodeObservation { posts: other, ..seen }),
    ] {
        assert_eq!(act(seen), Err(Error::Observation(field)));
    }
    for draft in [bad, Message { r#type: Some(Phase::Ask), ..good }] {
        assert_eq!(Node::new(0, NodeStart { draft }), Err(Error::Start));
    }
    // `Packet::Empty`, with something left in the fields of `Packet::Data`.
    let stale = Node::new(0, start).unwrap().act(&seen, |_, values| values[1] = 2);
    assert_eq!(stale, Err(Error::Choice("kept")));

    let mut count = seen.count;
    count[Phase::Tell] = 2;
    assert_eq!((count, count[Phase::Ask]), ([0, 2], 0));
    assert!(Phase::default() < Phase::Tell);
}

fn main() {
    let system = data::model().synthesize().unwrap();
    values_go_there_and_back(&system);
    values_outside_their_types_are_refused(&system);
}
