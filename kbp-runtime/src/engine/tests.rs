//! Every engine against truth tables.

use num_bigint::BigUint;

use super::{Bdd, Bdds, Engine, Var};
use crate::concrete::Rng;
use crate::limits::{Limit, Watch};

const ENGINES: &[Engine] = &[
    Engine::Native,
    Engine::Oxidd,
    #[cfg(feature = "cudd")]
    Engine::Cudd,
];
/// Functions are over the first six of these; the others are the targets of renaming.
const ORDER: [Var; 12] = [3, 9, 0, 6, 11, 1, 7, 4, 2, 8, 10, 5];

fn from_table(bdds: &mut Bdds, table: u64) -> Bdd {
    let rows = (0..64).filter(|row| table >> row & 1 == 1).map(|row: u32| {
        bdds.literals(&(0..6).map(|var| (var, row >> var & 1 == 1)).collect::<Vec<_>>()).unwrap()
    });
    let rows = rows.collect();
    bdds.any(rows).unwrap()
}

fn table(bdds: &Bdds, f: &Bdd, first: Var) -> u64 {
    let diagram = bdds.export(&[f]).unwrap();
    (0..64)
        .map(|row| {
            u64::from(diagram.evaluate(diagram.roots[0], |var| row >> (var - first) & 1 == 1))
                << row
        })
        .sum()
}

#[test]
fn operations_agree_with_truth_tables() {
    for &engine in ENGINES {
        let bdds = &mut Bdds::new(engine, &ORDER, 1 << 28, Watch::default()).unwrap();
        let mut rng = Rng::new(1, 0);
        for _ in 0..200 {
            let [a, b, c] = [1, 3, 1]
                .map(|terms| (0..terms).fold(u64::MAX, |all, _| all & rng.up_to(u64::MAX)));
            let [f, g, h] = [a, b, c].map(|table| from_table(bdds, table));
            let same = bdds.iff(&f, &g).unwrap();
            assert_eq!(table(bdds, &same, 0), !(a ^ b));
            assert_eq!(bdds.ite(&f, &g, &h).unwrap(), from_table(bdds, a & b | !a & c));

            let mask = rng.up_to(63);
            let vars: Vec<Var> = (0..6).filter(|var| mask >> var & 1 == 1).collect();
            let holds = |row: u64| {
                (0..64).any(|other| (row ^ other) & !mask == 0 && (a & b) >> other & 1 == 1)
            };
            let projected = bdds.and_exists(&f, &g, &vars).unwrap();
            assert_eq!(
                table(bdds, &projected, 0),
                (0..64).map(|row| u64::from(holds(row)) << row).sum::<u64>()
            );

            assert_eq!(bdds.attempt(&f, &g, &vars, 10_000), Ok(Some(projected)));

            let renamed =
                bdds.rename(&f, &(0..6).map(|var| (var, var + 6)).collect::<Vec<_>>()).unwrap();
            assert_eq!(table(bdds, &renamed, 6), a);
            let restricted = bdds.restrict(&f, &g).unwrap();
            assert_eq!(table(bdds, &restricted, 0) & b, a & b);

            let diagram = bdds.export(&[&g]).unwrap();
            assert_eq!(diagram.count(200), BigUint::from(b.count_ones()) << 194);
            let start = rng.up_to(63);
            let repairs = (0..64_u64).filter(|flips| b >> (start ^ flips) & 1 == 1);
            let flips = diagram.repair(|var| start >> var & 1 == 1);
            assert_eq!(
                flips.map(|flips| flips.iter().map(|var| 1 << var).sum()),
                repairs.min_by_key(|&flips| (flips.count_ones(), flips))
            );
        }
    }
}

/// Whether the first `bits` variables equal the next `bits`, which is large in the plain order.
fn equality(bdds: &mut Bdds, bits: Var) -> Result<Bdd, Limit> {
    let pairs = (0..bits).map(|bit| {
        let (left, right) = (bdds.var(bit)?, bdds.var(bits + bit)?);
        bdds.iff(&left, &right)
    });
    let pairs = pairs.collect::<Result<_, _>>()?;
    bdds.all(pairs)
}

#[test]
fn functions_survive_growth_and_new_variables() {
    for &engine in ENGINES {
        let order: Vec<Var> = (0..32).collect();
        let bdds = &mut Bdds::new(engine, &order, 1 << 30, Watch::default()).unwrap();
        let small = from_table(bdds, 0x1234_5678_9abc_def0);
        let large = equality(bdds, 16).unwrap();
        let mut order = bdds.order();
        order.insert(2, 32);
        bdds.extend(&order).unwrap();
        assert_eq!(bdds.export(&[&large]).unwrap().count(32), BigUint::from(1_u32 << 16));
        assert_eq!(small, from_table(bdds, 0x1234_5678_9abc_def0));
    }
}

#[test]
fn running_out_of_memory_leaves_the_engine_usable() {
    for &engine in ENGINES {
        let order: Vec<Var> = (0..64).collect();
        let bdds = &mut Bdds::new(engine, &order, 1 << 20, Watch::default()).unwrap();
        let before = from_table(bdds, 0xfeed);
        // Random rows have no small diagram in any order.
        let mut rng = Rng::new(2, 0);
        let mut rows = Bdd::FALSE;
        let stopped = (0..100_000).try_for_each(|_| {
            let row = bdds
                .literals(&order.iter().map(|&var| (var, rng.up_to(1) == 1)).collect::<Vec<_>>())?;
            bdds.or(&rows, &row).map(|more| rows = more)
        });
        assert_eq!(stopped, Err(Limit::Memory));
        drop(rows);
        assert_eq!(before, from_table(bdds, 0xfeed));
    }
}

#[test]
fn an_attempt_gives_up_on_a_large_result() {
    for &engine in ENGINES {
        let order: Vec<Var> = (0..32).collect();
        let bdds = &mut Bdds::new(engine, &order, 1 << 28, Watch::default()).unwrap();
        let [even, odd] = [0, 1].map(|first| {
            let pairs = (first..16).step_by(2).map(|bit| {
                let (left, right) = (bdds.var(bit)?, bdds.var(16 + bit)?);
                bdds.iff(&left, &right)
            });
            let pairs = pairs.collect::<Result<_, _>>().unwrap();
            bdds.all(pairs).unwrap()
        });
        assert_eq!(bdds.attempt(&even, &odd, &[], 1000), Ok(None));
    }
}
