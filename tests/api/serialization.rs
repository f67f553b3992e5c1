//! The `serde` feature. This crate's tests do not depend on serde itself.
#![cfg(feature = "serde")]

use serde_json::{from_value, json, to_value};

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
