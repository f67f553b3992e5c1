//! The core's layers on systems that are small enough to work out by hand.

use std::sync::Arc;

use kbp_model::instance::Settings;
use kbp_model::source::{Origin, Source};

use crate::engine::{Bdd, Engine};
use crate::limits::Limits;
use crate::logic;
use crate::structure::Structure;

/// A system's specs only name formulas here.
fn structure(text: &str) -> Structure {
    let source = Source::new("test.kbp", text);
    let parsed = kbp_syntax::parse(&kbp_syntax::lex(&source, Origin::System).unwrap());
    let system = Arc::new(parsed.into_iter().next().unwrap().system.unwrap());
    let instance = Arc::new(kbp_syntax::instance(&system, &Settings::default()).unwrap());
    let limits = Limits::default();
    super::synthesize(&instance, Engine::default(), &limits, &limits.watch(), &mut 0).unwrap()
}

/// The points of a layer at which a named formula holds on some run.
fn points(structure: &mut Structure, layer: usize, name: &str) -> Bdd {
    let system = Arc::clone(&structure.instance.system);
    let spec = system.specs.iter().find(|spec| spec.name.text == name).unwrap();
    let formula = logic::examine(structure, &spec.formula).unwrap();
    let holds = logic::exists_path(structure, layer, formula.node).unwrap();
    structure.bdds.and(&holds, &structure.set(layer)).unwrap()
}

/// A lamp shows a secret at time 1 alone.
fn glimpse(view: &str) -> Structure {
    structure(&format!(
        "system glimpse {{
            view {view};
            environment {{
                var secret: bool; var lamp: bool = false; var told: bool = false;
                transition {{ lamp = secret && time == 0; told = A.does(Tell); }}
            }}
            protocol A {{
                observes lamp;
                actions Tell;
                repeat 3 {{ step {{ if knows(secret) {{ emit Tell; }} }} }}
            }}
            spec is_so: secret;
            spec is_known: A.knows(secret);
            spec is_told: told;
        }}"
    ))
}

#[test]
fn only_recall_keeps_what_was_seen_and_the_next_layer_follows_from_the_test() {
    for (view, knows) in [("clock", [false, true, false]), ("recall", [false, true, true])] {
        let structure = &mut glimpse(view);
        for (time, knows) in knows.into_iter().enumerate() {
            for (layer, name) in [(time, "is_known"), (time + 1, "is_told")] {
                let secret = points(structure, layer, "is_so");
                assert!(!secret.is_false());
                let expected = if knows { secret } else { Bdd::FALSE };
                assert!(points(structure, layer, name) == expected, "{view}, {name}, {layer}");
            }
        }
    }
}

fn climb(view: &str) -> Structure {
    structure(&format!(
        "system climb {{
            view {view};
            environment {{
                var x: 0..=3 = 0;
                transition {{ let up: bool = any; if up && x < 3 {{ x += 1; }} }}
            }}
            protocol Idle {{ loop {{ step {{}} }} }}
            spec one: x == 1;
            spec low: x <= 1;
            spec middle: x == 1 || x == 2;
            spec can_be_one: can(eventually(x == 1));
        }}"
    ))
}

#[test]
fn layers_come_round_once_every_state_is_reached() {
    let cycle = climb("clock").cycle.unwrap();
    assert_eq!((cycle.start, cycle.period), (3, 1));
}

#[test]
fn images_preimages_and_paths_follow_the_transition_in_a_layer_and_in_the_pool() {
    for (view, is_pooled) in [("clock", false), ("observation", true)] {
        let structure = &mut climb(view);
        let layer = structure.home(3);
        assert_eq!(layer != 3, is_pooled);
        let [one, low, middle, can_be_one] =
            ["one", "low", "middle", "can_be_one"].map(|name| points(structure, layer, name));
        assert!(structure.post(layer, &one).unwrap() == middle);
        assert!(structure.pre(layer, &one, &structure.set(layer)).unwrap() == low);
        assert!(structure.pre(layer, &one, &middle).unwrap() == one);
        assert!(can_be_one == low);
    }
}
