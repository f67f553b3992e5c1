//! Random numbers that a seed fixes on every platform.

use num_bigint::BigUint;
use rand_pcg::Pcg64Mcg;
use rand_pcg::rand_core::{Rng as _, SeedableRng};

#[derive(Clone, Debug)]
pub(crate) struct Rng(Pcg64Mcg);

impl Rng {
    const START: u64 = 0;
    const ENVIRONMENT: u64 = 1;

    pub fn new(seed: u64, stream: u64) -> Self {
        let mixed = Pcg64Mcg::seed_from_u64(seed).next_u64();
        Self(Pcg64Mcg::seed_from_u64(mixed.wrapping_add(stream)))
    }

    pub fn for_start(seed: u64) -> Self {
        Self::new(seed, Self::START)
    }

    pub fn for_steering(seed: u64, time: usize) -> Self {
        Self::new(seed, u64::MAX - time as u64)
    }

    /// Each agent has a source of its own, so that alone it chooses as it does in the simulator.
    pub fn for_owner(seed: u64, agent: Option<usize>) -> Self {
        Self::new(seed, Self::ENVIRONMENT + agent.map_or(0, |agent| agent as u64 + 1))
    }

    /// A number from 0 to `most`, all equally likely.
    #[inline]
    pub fn up_to(&mut self, most: u64) -> u64 {
        let mask = u64::MAX.checked_shr(most.leading_zeros()).unwrap_or(0);
        loop {
            let number = self.0.next_u64() & mask;
            if number <= most {
                return number;
            }
        }
    }

    /// A number below `count`, which is not 0, all equally likely.
    pub fn below(&mut self, count: &BigUint) -> BigUint {
        let words = count.bits().div_ceil(64);
        loop {
            let number =
                (0..words).fold(BigUint::ZERO, |number, _| (number << 64) + self.0.next_u64());
            let number = number >> (64 * words - count.bits());
            if number < *count {
                return number;
            }
        }
    }
}
