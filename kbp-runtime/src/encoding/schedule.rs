//! The order in which the parts of a tick are applied.
//!
//! A next value that is used before it is defined has to be guessed, and an old value takes up room
//! until its last use. So each part comes after those that define what it reads, and of the parts
//! that are ready the next is the one that does most to be rid of variables.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::clusters::Part;
use crate::engine::Var;

/// The worth of being rid of one variable. Its users share it.
const WHOLE: i64 = 1 << 10;
/// A variable with more users than this is too far from its end to count.
const MOST_SHARES: usize = 64;

/// The same parts in a good order. `dying` says which variables go after their last use, and ties
/// keep the present order.
pub(super) fn scheduled(parts: Vec<Part>, dying: impl Fn(Var) -> bool) -> Vec<Part> {
    let definers: FxHashMap<Var, usize> = (parts.iter().enumerate())
        .flat_map(|(at, part)| part.defined.iter().map(move |&var| (var, at)))
        .collect();
    let mut users: FxHashMap<Var, BTreeSet<usize>> = FxHashMap::default();
    let (mut awaited, mut readers) = (vec![0; parts.len()], vec![Vec::new(); parts.len()]);
    for (at, part) in parts.iter().enumerate() {
        for &var in &part.support {
            if dying(var) {
                users.entry(var).or_default().insert(at);
            }
            if let Some(&definer) = definers.get(&var).filter(|&&definer| definer != at) {
                awaited[at] += 1;
                readers[definer].push(at);
            }
        }
    }
    let share = |users: usize| if users > MOST_SHARES { 0 } else { WHOLE / users.max(1) as i64 };
    let cost = |part: &Part| {
        let gain: i64 =
            part.support.iter().filter_map(|var| users.get(var)).map(|all| share(all.len())).sum();
        WHOLE * part.defined.len() as i64 - gain
    };
    // Merged parts may wait for each other, so one that is not ready is only put last.
    let mut keys: Vec<_> =
        (0..parts.len()).map(|at| (awaited[at] > 0, cost(&parts[at]), at)).collect();
    let (mut queue, mut order) = (BTreeSet::from_iter(keys.iter().copied()), Vec::new());
    while let Some((.., at)) = queue.pop_first() {
        order.push(at);
        let mut change = |other: usize, is_waiting: Option<bool>, gain: i64| {
            if queue.remove(&keys[other]) {
                keys[other] = (is_waiting.unwrap_or(keys[other].0), keys[other].1 - gain, other);
                queue.insert(keys[other]);
            }
        };
        for &reader in &readers[at] {
            awaited[reader] -= 1;
            change(reader, Some(awaited[reader] > 0), 0);
        }
        for var in &parts[at].support {
            let Some(others) = users.get_mut(var) else { continue };
            others.remove(&at);
            let gain = share(others.len()) - share(others.len() + 1);
            if gain > 0 {
                others.iter().for_each(|&other| change(other, None, gain));
            }
        }
    }
    let mut parts: Vec<_> = parts.into_iter().map(Some).collect();
    order.into_iter().filter_map(|at| parts[at].take()).collect()
}

#[cfg(test)]
mod tests {
    use super::{Part, Var, scheduled};

    /// Each part defines its first variable and reads the others. Even variables die.
    fn order(parts: &[&[Var]]) -> Vec<Var> {
        let part = |vars: &&[Var]| {
            let mut part = Part::default();
            (part.defined, part.support) = (vec![vars[0]], vars.to_vec());
            part
        };
        let parts = scheduled(parts.iter().map(part).collect(), |var| var % 2 == 0);
        parts.iter().map(|part| part.defined[0]).collect()
    }

    #[test]
    fn a_value_is_defined_before_it_is_read() {
        assert_eq!(order(&[&[1, 3, 0, 2], &[3, 5], &[5]]), [5, 3, 1]);
    }

    #[test]
    fn the_users_of_a_variable_come_together() {
        assert_eq!(order(&[&[1, 0], &[3, 2], &[5, 0], &[7, 2]]), [1, 5, 3, 7]);
    }
}
