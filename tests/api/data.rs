//! Structs, enums with fields, `Option`s and tuples in generated modules, and as untyped values.
#![deny(warnings, missing_docs, unused, clippy::pedantic)]

use std::default::Default as Usual;

use kbp::untyped::{self, Value};

use self::post::{Message, NodeAction, NodeObservation, Packet, Pair, Partial, Phase};
use crate::support::{assert_bad_argument, assert_impossible};

macro_rules! typed_and_as_text {
    ($($system:tt)*) => {
        kbp::kbp! { $($system)* }
        const TEXT: &str = stringify!($($system)*);
    };
}

typed_and_as_text! {
    pub system post {
        param N = 2;
        view clock;

        #[derive(Clone, Debug, Default)]
        enum Phase { Ask, #[default] Tell }
        #[derive(Default, Copy)]
        struct Message { from: 0..N, r#type: Option<Phase> }
        struct Pair(-1..=300, bool);
        enum Packet { Empty, Data(Message, bool), Ack { bits: [bool; 2] } }
        #[derive(Usual)]
        struct Unused { wide: 0..=count(m in Message, true) }

        environment {
            var wire: Packet;
            var inbox: [Option<Message>; N];
            var posts: [Message; N];
            var pair: (Pair, Option<Option<bool>>) = (Pair(-1, true), Some(None));
            var tally: [0..=3; Phase];
        }

        protocol Node[i in 0..N] {
            observes wire, pair.0.1, posts[i];
            observes inbox[j] for j in 0..N if j != i;
            observes posts[j].from for j in 0..N;
            var last: Option<(0..=i, Phase)> = None;
            actions Send(Packet), Post(Option<Message>, [bool; 2]);

            step {
                if i == 0 { emit Send(wire); } else { emit Post(inbox[0], [true, false]); }
                next last = Some((i, Phase::Tell));
            }
        }
    }
}

const ASK: Message = Message { from: 1, r#type: Some(Phase::Ask) };

fn pinned() -> Partial {
    let posts = [Message::default(), ASK];
    let rest = Partial::new().inbox([Some(ASK), None]).posts(posts).tally([1, 2]);
    rest.wire(Packet::Ack { bits: vec![false, true] })
}

const SHOWN: &str = "wire = Packet::Ack { bits: [false, true] }, \
    inbox = [Some(Message { from: 1, type: Some(Phase::Ask) }), None], \
    posts = [Message { from: 0, type: None }, Message { from: 1, type: Some(Phase::Ask) }], \
    pair = (Pair(-1, true), Some(None)), tally = [1, 2], Node[0].last = None, Node[1].last = None";

#[test]
fn values_come_out_as_they_were_pinned() {
    let system = post::model().synthesize().unwrap();
    let start = pinned().wire(Packet::Data(ASK, true)).tally_at(Phase::Tell, 3);
    let ticks: Vec<_> = system.simulator().start(start).unwrap().collect();
    let (mut state, actions) = (ticks[0].state.clone(), &ticks[0].actions.node);
    assert_eq!((&state.wire, &state.inbox[..]), (&Packet::Data(ASK, true), &[Some(ASK), None][..]));
    assert_eq!(state.pair, (Pair(-1_i16, true), Some(None)));
    assert_eq!(actions[0], Some(NodeAction::Send(Packet::Data(ASK, true))));
    assert_eq!(actions[1], Some(NodeAction::Post(Some(ASK), vec![true, false])));
    assert_eq!(ticks[1].state.node[1].last, Some((1_u64, Phase::Tell)));

    state.tally[Phase::Ask] += 1;
    assert_eq!((state.tally[Phase::default()], state.tally[0]), (3, 2));
    assert!(post::Unused::default() < post::Unused { wide: 1_u64 });
}

#[test]
fn a_state_prints_as_the_language_writes_it() {
    let system = post::model().synthesize().unwrap();
    let tick = system.simulator().start(pinned()).unwrap().next().unwrap();
    assert_eq!(tick.state.to_string(), SHOWN);
}

#[test]
fn a_state_pins_itself() {
    fn again<S: kbp::System>(system: &S)
    where
        S::Partial: From<S::State>,
    {
        for seed in 0..20 {
            let ticks: Vec<_> =
                system.simulator().seed(seed).start(S::Partial::default()).unwrap().collect();
            let mut other =
                system.simulator().seed(seed + 1).start(ticks[0].state.clone().into()).unwrap();
            for pair in ticks.windows(2) {
                assert_eq!(other.steer(pair[1].state.clone().into()).unwrap().state, pair[0].state);
            }
        }
    }
    let system = post::model().synthesize().unwrap();
    again(&system);
    again(&untyped::model("post.kbp", TEXT).synthesize().unwrap());
    again(&crate::election::model().synthesize().unwrap());

    let last = system.simulator().start(Partial::new()).unwrap().last().unwrap().state;
    assert_impossible(system.simulator().start((&last).into()), "");
}

#[test]
fn a_pin_outside_its_type_names_the_part() {
    let simulator = post::model().synthesize().unwrap().simulator();
    let far = Message { from: 2, r#type: None };
    for (pins, message) in [
        (Partial::new().inbox_at(1, Some(far)), "`inbox[1].unwrap().from` cannot be 2"),
        (Partial::new().wire(Packet::Ack { bits: vec![] }), "`wire.Ack.bits` has 2 elements"),
        (Partial::new().tally_at(Phase::Tell, 4), "`tally[Phase::Tell]` cannot be 4"),
        (Partial::new().node_last(0, Some((1, Phase::Ask))), "its type is 0..=0"),
    ] {
        assert_bad_argument(simulator.start(pins), message);
    }
    let late = Partial::new().node_last(1, Some((1, Phase::Ask)));
    assert_impossible(simulator.start(late), "Node[1].last = Some((1, Phase::Ask))");
}

#[test]
fn an_observation_has_a_field_for_each_field_that_is_named() {
    let system = post::model().synthesize().unwrap();
    let state = system.simulator().start(pinned()).unwrap().next().unwrap().state;
    let [first, second] = [0, 1].map(|index| system.node(index).unwrap());
    let seen = NodeObservation {
        wire: state.wire.clone(),
        pair_0_1: true,
        posts: ASK,
        inbox: vec![Some(ASK), None],
        posts_from: vec![Some(0), Some(1)],
    };
    assert_eq!(second.observe(&state).unwrap(), seen);
    let blind = first.observe(&state).unwrap();
    assert_eq!(blind.inbox, [None, None]);
    assert_eq!(first.clone().act(&blind).unwrap(), Some(NodeAction::Send(state.wire)));

    let act = |seen| second.clone().act(&seen);
    assert_eq!(act(seen.clone()).unwrap(), Some(NodeAction::Post(Some(ASK), vec![true, false])));
    let both = NodeObservation { inbox: vec![Some(ASK); 2], ..seen.clone() };
    assert_bad_argument(act(both), "does not see `inbox[1]");
    let gap = NodeObservation { posts_from: vec![None, Some(1)], ..seen.clone() };
    assert_bad_argument(act(gap), "sees `posts[0].from`");
    let torn = NodeObservation { posts_from: vec![Some(0); 2], ..seen };
    assert_bad_argument(act(torn), "sees in two fields `posts[1].from`");
}

fn record<const N: usize>(name: &str, fields: [(&str, Value); N]) -> Value {
    let fields = fields.map(|(name, value)| (name.to_owned(), value)).into();
    Value::Record { name: name.into(), fields }
}

#[test]
fn untyped_places_and_values_have_parts() {
    let system = untyped::model("post.kbp", TEXT).synthesize().unwrap();
    let ask = || Value::from(Some(Value::Variant("Phase::Ask".into())));
    let message = record("Message", [("type", ask()), ("from", 1.into())]);
    let start = untyped::Partial::new()
        .set("wire", record("Packet::Data", [("0", message.clone()), ("1", true.into())]))
        .set("wire", record("Packet::Ack", [("bits", [false, true].into())]))
        .set("inbox", [Some(message.clone()), None])
        .set("posts", [message.clone(), message])
        .set("posts[0].from", 0)
        .set("posts[0].type", None::<Value>)
        .set("tally[Phase::Ask]", 1)
        .set("tally[1]", 2);
    let state = system.simulator().start(start).unwrap().next().unwrap().state;
    assert_eq!(state.to_string(), SHOWN);

    let mut node = system.agent("Node[0]").unwrap();
    let seen = node.observe(&state).unwrap();
    assert_eq!(seen.get("inbox").unwrap().to_string(), "[_, None]");
    assert_eq!(seen.get("posts.from").unwrap().to_string(), "[0, 1]");
    let action = node.act(&seen).unwrap().unwrap();
    assert_eq!(action.to_string(), "Send(Packet::Ack { bits: [false, true] })");

    for (place, value, message) in [
        ("posts[0].to", 0.into(), "`posts[0]` has no field `to`"),
        ("posts[Phase::Ask]", 0.into(), "has no element `Phase::Ask`"),
        ("pair.2", 0.into(), "has no field `2`"),
        ("inbox[0]", 0.into(), "cannot be 0: its type is Option<Message>"),
        ("wire", Value::Variant("Packet::Data".into()), "its type is Packet"),
        ("posts[0]", record("Message", [("from", 0.into())]), "its type is Message"),
    ] {
        assert_bad_argument(
            system.simulator().start(untyped::Partial::new().set(place, value)),
            message,
        );
    }
}

#[test]
fn a_choice_among_scalars_of_unlike_ranges_gives_each_value_equally_often() {
    let text = "system s {
        enum Packet { Empty, Data(1..=2, bool), Ack(0..5) }
        environment { var x: Packet = Packet::Empty; transition { x = any; } }
        protocol Clock { loop { step {} } }
        view clock;
    }";
    let system = untyped::model("s.kbp", text).synthesize().unwrap();
    let mut times = std::collections::HashMap::<_, usize>::new();
    for tick in system.simulator().start(untyped::Partial::new()).unwrap().take(2000) {
        *times.entry(tick.state.to_string()).or_default() += 1;
    }
    // The mean is 200, and the standard deviation 13.
    assert!(times.len() == 10 && times.values().all(|n| (140..260).contains(n)), "{times:?}");
}
