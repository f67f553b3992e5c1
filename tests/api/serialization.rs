//! The `serde` feature. This crate's tests do not depend on serde itself.
#![cfg(feature = "serde")]

use serde_json::{from_value, json, to_value};

use crate::data::post;
use crate::generated::hostile;
use crate::{election, muddy};

macro_rules! assert_json {
    ($value:expr, $json:tt) => {
        let (value, mut back) = ($value, Vec::new());
        assert_eq!(to_value(&value).unwrap(), json!($json));
        back.push(from_value(json!($json)).unwrap());
        assert_eq!(Some(value), back.pop());
    };
}

#[test]
fn data_types_go_to_json_and_back() {
    let system = election::model_with(election::Params { n: 1, steps: 1 }).synthesize().unwrap();
    let tick = system.simulator().start(election::Partial::new()).unwrap().next().unwrap();
    assert_json!(election::Params::default(), {"n": 3, "steps": 6});
    assert_json!(tick.state, {"crashed": [false], "sender": [1], "message": [0], "node": [{"presumed": 1}]});
    assert_json!(tick.actions, {"node": [{"Send": 1}]});
    let seen = muddy::ChildObservation { said_yes: vec![false], muddy: vec![None] };
    assert_json!(seen, {"said_yes": [false], "muddy": [null]});
    assert_json!(hostile::usize::r#match, "match");
    assert_json!(hostile::Params::default(), {"type": 1, "self_": 2, "max_http_rounds": 3});
    assert!(from_value::<muddy::ChildAction>(json!("SayNo")).is_err());
}

#[test]
fn structs_and_enums_with_fields_have_the_forms_that_serde_gives_them() {
    use post::{Message, Packet, Pair, Phase};

    let message = Message { from: 1, r#type: Some(Phase::Ask) };
    assert_json!(message, {"from": 1, "type": "Ask"});
    assert_json!(Pair(-1, true), [-1, true]);
    assert_json!(Packet::Empty, "Empty");
    assert_json!(Packet::Data(Message::default(), true), {"Data": [{"from": 0, "type": null}, true]});
    assert_json!(Packet::Ack { bits: vec![true] }, {"Ack": {"bits": [true]}});
    assert_json!(post::Node { last: Some((0, Phase::Tell)) }, {"last": [0, "Tell"]});
}
