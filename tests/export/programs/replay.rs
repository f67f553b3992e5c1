//! Replays the simulator's runs on exported agents. The test adds `dispatch`, and a `Read` for each
//! enum and struct.
//!
//! Each line of input is one agent's run, in fields between tabs: its protocol, its index and start
//! values, and for each tick its observation, its outcome, and how many outcomes there are or `?`.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

type Words<'a> = std::str::SplitWhitespace<'a>;

trait Read {
    fn read(words: &mut Words<'_>) -> Self;
}

macro_rules! parsed {
    ($($ty:ty)*) => {$(
        impl Read for $ty {
            fn read(words: &mut Words<'_>) -> Self {
                words.next().unwrap().parse().unwrap()
            }
        }
    )*};
}

parsed!(bool u8 u16 u32 usize i8 i16 i32 i64);

impl<T: Read> Read for Option<T> {
    fn read(words: &mut Words<'_>) -> Self {
        // An element of an observation with gaps has no word for its `Some`.
        match words.clone().next() {
            Some("_") => words.next().and(None),
            Some("Some") => words.next().map(|_| T::read(words)),
            _ => Some(T::read(words)),
        }
    }
}

impl<A: Read, B: Read> Read for (A, B) {
    fn read(words: &mut Words<'_>) -> Self {
        assert_eq!(words.next(), Some("("));
        (A::read(words), B::read(words))
    }
}

impl<T: Read, const N: usize> Read for [T; N] {
    fn read(words: &mut Words<'_>) -> Self {
        std::array::from_fn(|_| T::read(words))
    }
}

/// Goes through all ways to make the choices of a step, allowed or not.
#[derive(Default)]
struct Odometer {
    /// Each value, with the greatest that it could be.
    wheels: Vec<(i64, i64)>,
    used: usize,
    was_refused: bool,
}

impl Odometer {
    fn fill(&mut self, range_of: impl Fn(usize) -> RangeInclusive<i64>, values: &mut [i64]) {
        for (at, value) in values.iter_mut().enumerate() {
            if self.used == self.wheels.len() {
                self.wheels.push(range_of(at).into_inner());
            }
            *value = self.wheels[self.used].0;
            self.used += 1;
        }
    }

    fn turn(&mut self) -> bool {
        (self.used, self.was_refused) = (0, false);
        while self.wheels.pop_if(|wheel| wheel.0 == wheel.1).is_some() {}
        self.wheels.last_mut().map(|wheel| wheel.0 += 1).is_some()
    }
}

fn replay<A: Clone>(
    mut agent: A,
    ticks: &[&str],
    act: impl Fn(&mut A, &mut Words<'_>, &mut Odometer) -> Result<String, String>,
) -> Result<(), String> {
    for (time, tick) in ticks.chunks(3).enumerate() {
        let (mut outcomes, mut odometer) = (BTreeMap::new(), Odometer::default());
        loop {
            let mut next = agent.clone();
            match (act(&mut next, &mut tick[0].split_whitespace(), &mut odometer), odometer.was_refused) {
                (Ok(outcome), false) => drop(outcomes.insert(outcome, next)),
                (Err(_), true) => {}
                (other, _) => return Err(format!("at time {time}: {other:?}")),
            }
            if !odometer.turn() {
                break;
            }
        }
        let has_no_others = tick[2].parse().ok().is_none_or(|count: usize| count == outcomes.len());
        match outcomes.get(tick[1]) {
            Some(next) if has_no_others => agent = next.clone(),
            _ => return Err(format!("at time {time}: {:?}, for {tick:?}", outcomes.keys())),
        }
    }
    Ok(())
}

fn main() {
    let mut count = 0;
    for line in std::io::stdin().lines().map(Result::unwrap) {
        let fields: Vec<_> = line.split('\t').collect();
        if let Err(difference) = dispatch(fields[0], &mut fields[1].split_whitespace(), &fields[2..]) {
            panic!("{difference}\nin {line}");
        }
        count += 1;
    }
    print!("{count}");
}
