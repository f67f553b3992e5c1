//! What is particular to CUDD: references, sifting and threads.

use std::cell::RefCell;
use std::sync::Arc;

use kbp_model::instance::Settings;
use kbp_model::source::{Origin, Source};
use num_bigint::BigUint;

use super::{Backend, Cudd, Operation};
use crate::engine::{Bdd, Bdds, Engine, Var};
use crate::error::Failure;
use crate::limits::{Cancel, Limit, Limits, Watch};
use crate::synthesis::synthesize;
use crate::{Error, untyped};

thread_local! {
    /// What `Cudd_CheckZeroRef` said of each manager that this thread has dropped.
    pub(super) static LEFT_OVER: RefCell<Vec<i32>> = RefCell::default();
}

fn assert_nothing_is_left() {
    let counts = LEFT_OVER.take();
    assert!(!counts.is_empty() && counts.iter().all(|&count| count == 0), "{counts:?}");
}

const ELECTION: &str = include_str!("../../../../models/election.kbp");

#[test]
fn a_held_function_counts_as_a_reference() {
    let mut cudd = Cudd::new(&[0, 1], 1 << 10).unwrap();
    let both = cudd.apply(Operation::Literals(&[(0, true), (1, false)]), &Watch::default());
    // The engine's own handle on the constant is one.
    assert!(cudd.manager().referenced() > 1);
    drop(both);
    assert_eq!(cudd.manager().referenced(), 1);
}

#[test]
fn no_reference_is_left_after_synthesis_and_checking() {
    for view in [crate::View::Clock, crate::View::Recall] {
        let cancel = Cancel::new();
        let model = untyped::model("election", ELECTION).view(view).engine(Engine::Cudd);
        let system = model.cancel_on(&cancel).synthesize().unwrap();
        assert!(!system.check().unwrap().is_empty());
        cancel.cancel();
        assert!(matches!(system.check(), Err(Error::Limit { .. })));
        drop(system);
        assert_nothing_is_left();
    }
}

#[test]
fn no_reference_is_left_after_a_limit_stops_synthesis() {
    let tokens = kbp_syntax::lex(&Source::new("election", ELECTION), Origin::System).unwrap();
    let system = Arc::new(kbp_syntax::parse(&tokens).remove(0).system.unwrap());
    let settings =
        Settings { params: vec![("N".into(), 8), ("STEPS".into(), 30)], ..Settings::default() };
    let instance = Arc::new(kbp_syntax::instance(&system, &settings).unwrap());
    let limits = Limits { memory: Some(2 << 20), ..Limits::default() };
    let stopped = synthesize(&instance, Engine::Cudd, &limits, &limits.watch(), &mut 0).err();
    assert!(matches!(stopped, Some(Failure::Limit(Limit::Memory))));
    assert_nothing_is_left();
}

/// Whether the first `bits` pairs equal the next `bits`, in their upper variables.
fn equality(bdds: &mut Bdds, bits: Var) -> Result<Bdd, Limit> {
    (0..bits).try_fold(Bdd::TRUE, |all, bit| {
        let (left, right) = (bdds.var(2 * bit)?, bdds.var(2 * (bits + bit))?);
        let same = bdds.iff(&left, &right)?;
        bdds.and(&all, &same)
    })
}

/// In the first order this function would take billions of nodes.
fn sift_a_bad_order() -> (Bdds, Bdd) {
    let order: Vec<Var> = (0..120).collect();
    let mut bdds = Bdds::new(Engine::Cudd, &order, 1 << 28, Watch::default()).unwrap();
    let same = equality(&mut bdds, 30).unwrap();
    (bdds, same)
}

#[test]
fn managers_sift_side_by_side_and_keep_their_functions() {
    for thread in [(); 3].map(|()| std::thread::spawn(sift_a_bad_order)) {
        let (mut bdds, same) = thread.join().unwrap();
        let mut order = bdds.order();
        assert!(!order.is_sorted());
        assert!(order.chunks(2).all(|pair| pair[0] % 2 == 0 && pair[1] == pair[0] + 1));

        // New variables at the bottom, and then in the middle, which takes a new manager.
        for (at, var) in [(120, 120), (10, 122)] {
            order = bdds.order();
            order.splice(at..at, [var, var + 1]);
            bdds.extend(&order).unwrap();
            assert_eq!(bdds.order(), order);
            let moved = bdds.rename(&same, &[(0, var)]).unwrap();
            let diagram = bdds.export(&[&moved]).unwrap();
            assert_eq!(diagram.count(60), BigUint::from(1_u32 << 30));
            assert!(diagram.evaluate(diagram.roots[0], |other| [var, 60, 2, 62].contains(&other)));
            assert!(!diagram.evaluate(diagram.roots[0], |other| [0, 60].contains(&other)));
        }
        let left: Vec<Var> = (0..30).map(|bit| 2 * bit).collect();
        assert_eq!(bdds.exists(&same, &left), Ok(Bdd::TRUE));
        drop(bdds);
        assert_nothing_is_left();
    }
}

#[test]
fn an_operation_notices_cancellation_from_within() {
    let order: Vec<Var> = (0..28).collect();
    let mut cudd = Cudd::new(&order, 1 << 20).unwrap();
    let free = Watch::default();
    let [even, odd] = [0, 1].map(|first| {
        (first..14).step_by(2).fold(cudd.truth(), |all, bit| {
            let (left, right) = (cudd.var(bit).unwrap(), cudd.var(14 + bit).unwrap());
            let differ = cudd.apply(Operation::Xor(left, right), &free).unwrap();
            cudd.apply(Operation::And(all, differ), &free).unwrap()
        })
    });
    let cancel = Cancel::new();
    let watch = Limits { cancel: Some(cancel.clone()), ..Limits::default() }.watch();
    let both = || Operation::And(even.signed(false), odd.signed(false));
    cancel.cancel();
    assert!(cudd.apply(both(), &watch).is_none());
    cancel.reset();
    let all = cudd.apply(both(), &watch).unwrap();
    assert_eq!(cudd.export(&[all]).count(28), BigUint::from(1_u32 << 14));
    drop((even, odd, cudd));
    assert_nothing_is_left();
}
