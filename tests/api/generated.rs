//! The shape of generated modules, under strict lints and among hostile names.
#![deny(warnings, missing_docs, unused, clippy::pedantic)]

use std::collections::HashSet;

kbp::kbp! {
    pub system widths {
        param N = 3;
        param TWICE = 2 * N;
        const BYTE = 255;
        const LAST = N - 1;
        const TABLE = [1, 70000];
        type Small = 0..=BYTE;
        type Index = 0..N;
        def double(N) = N + N;

        environment {
            var byte: Small = 255;
            var word: 0..=BYTE + 1 = 256;
            var table: 0..TABLE[1] = 0;
            var long: 0..=5000000000 = 5000000000;
            var signed: -128..128 = -128;
            var wider: -1..=128 = -1;
            var shadowed: 0..double(sum(N in 0..3, N)) = 5;
            var through_const: 0..=LAST = 0;
            var through_alias: [[Index; 2]; 1] = 0;
            var through_def: 1..double(N) = 1;
            var through_fold: 0..=count(j in Index, true) = 0;
            var negative: -1..N = -1;
            var moving: LAST..=N = N;
        }

        protocol Fixed[i in 0..3] { var own: 0..=i * 200 = i * 200; }
        protocol Growing[BYTE in Index] {
            var own: 0..=BYTE = BYTE;
            var small: Small = 1;
            actions Tell(0..=BYTE, -1..=1, bool);
            step { emit Tell(BYTE, -1, true); }
        }
    }

    pub(crate) system hostile {
        param Type = 1;
        param SELF = 2;
        param maxHTTPRounds = 3;
        enum Result { Ok, Err }
        enum Option { Some, None }
        enum Vec { new }
        enum Some { Clone, Default }
        enum u8 { u8, i64 }
        enum usize { r#match, ALL }
        enum isize { A }
        enum str { A }
        enum core { std }
        enum kbp { read, raw }
        enum model { embedded }
        enum S { D }
        enum Mirror { MirrorA, MirrorB, MirrorC }

        environment {
            var r#type: Result = Result::Err;
            var r#fn: [Option; 2];
            var reader: usize = usize::ALL;
            var value: u8 = u8::i64;
            var clone: bool = true;
            var default: bool = true;
            var is_on: bool = true;
            var not: bool = true;
            var _hidden: bool = true;
            var Upper: 0..4 = 3;
            var größe: Vec;
            var to_do: bool = true;
        }

        protocol bool { var index: [kbp; 2] = kbp::raw; }
        protocol Loop[i in 0..2] {
            observes r#type, r#fn[i], clone for j in 0..1 if j == i;
            var r#in: [[0..2; 1]; 2];
            actions None, Some(Option), r#move, Action;
            step { emit Some(r#fn[i]); }
        }
        protocol Crate {}
        protocol Box {}
        protocol Raw {}
    }

    system empty {}
}

#[test]
fn integers_get_the_smallest_type_that_always_fits() {
    let system = widths::model_with(widths::Params { n: 300, twice: 0 }).synthesize().unwrap();
    let tick = system.simulator().start(widths::Partial::new()).unwrap().next().unwrap();
    let state = tick.state;
    assert_eq!((state.byte, state.word, state.table), (255_u8, 256_u16, 0_u32));
    assert_eq!((state.long, state.signed, state.wider), (5_000_000_000_u64, -128_i8, -1_i16));
    assert_eq!((state.shadowed, state.through_const, state.through_def), (5_u8, 0_u64, 1_u64));
    assert_eq!((state.through_alias, state.through_fold), (vec![vec![0_u64; 2]], 0_u64));
    assert_eq!((state.negative, state.moving), (-1_i64, 300_i64));
    assert_eq!(state.fixed[2], widths::Fixed { own: 400_u16 });
    assert_eq!(state.growing[299], widths::Growing { own: 299_u64, small: 1_u8 });
    assert_eq!(tick.actions.growing[299], Some(widths::GrowingAction::Tell(299_u64, -1_i8, true)));
}

#[test]
fn params_default_to_their_declared_values() {
    assert_eq!(widths::Params::default(), widths::Params { n: 3, twice: 6 });
    assert_eq!(
        hostile::Params::default(),
        hostile::Params { r#type: 1, self_: 2, max_http_rounds: 3 }
    );
    assert_eq!(
        empty::model_with(empty::Params {}).synthesize().unwrap().state_counts().unwrap(),
        [1]
    );
}

#[test]
fn names_from_rust_are_ordinary_names() {
    use hostile::{LoopAction, LoopObservation, Option, Partial};

    let system = hostile::model().synthesize().unwrap();
    let start = Partial::new().r#fn([Option::None, Option::Some]).value(hostile::u8::i64);
    let start =
        start.loop_in(1, [[1], [1]]).loop_in_at(1, 0, 0, 0).bool_index_at(1, hostile::kbp::raw);
    let tick = system.simulator().start(start).unwrap().next().unwrap();
    assert_eq!((tick.state.r#type, tick.state.reader), (hostile::Result::Err, hostile::usize::ALL));
    assert_eq!(tick.state.r#loop[1].r#in, [[0], [1]]);
    assert_eq!(
        tick.actions.r#loop,
        [Option::None, Option::Some].map(|it| Some(LoopAction::Some(it)))
    );
    assert_eq!(system.crate_().unwrap().name(), "Crate");

    let seen = |index| system.r#loop(index).unwrap().observe(&tick.state).unwrap();
    let r#type = hostile::Result::Err;
    assert_eq!(seen(0), LoopObservation { r#type, r#fn: Option::None, clone: Some(true) });
    assert_eq!(seen(1), LoopObservation { r#type, r#fn: Option::Some, clone: None });

    assert!(Option::Some < Option::None);
    assert_eq!(HashSet::from([tick.state.clone(), tick.state]).len(), 1);
}

#[test]
fn a_system_can_stand_in_a_function() {
    kbp::kbp! {
        system local {
            environment { var x: 0..5; }
            protocol Idle { var y: bool; }
        }
    }
    let system = local::model().synthesize().unwrap();
    assert_eq!(system.clone().state_counts().unwrap(), [10]);
    let idle = system.idle().unwrap().starting_with(&local::Idle { y: true }).unwrap();
    assert!(idle.variables().y);
}

#[test]
fn a_macro_can_write_a_system() {
    macro_rules! counter {
        ($name:ident, $most:expr) => {
            kbp::kbp! { system $name { environment { var x: 0..=2 * $most; } } }
        };
    }
    counter!(written, 1 + 2);
    assert_eq!(written::model().synthesize().unwrap().state_counts().unwrap(), [7]);
}
