//! The comparisons that a condition may be made of, and what each costs.
//!
//! One size at one time leaves so much open that nonsense fits. The cheapest formula that fits all
//! of them is likely to be the real reason, if what is often a coincidence costs more.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use kbp_model::layout::Sort;
use rustc_hash::{FxHashMap, FxHashSet};

use super::condition::{Comparison, Formula, Relation};
use super::decisions::{Atom, Bits, Shape};
use super::term::Term;

/// The cost of the plainest comparison.
pub(super) const PLAIN: u32 = 10;
/// With more quantities of one sort than this, they are not compared with each other.
const MOST_PAIRED: usize = 12;
/// With more numbers than this, they are not added to each other.
const MOST_ADDED: usize = 5;
const MOST_CONSTANTS: usize = 32;
/// Terms with values beyond this are only compared with constants, so that no sum overflows.
const LARGEST_ADDED: u64 = 1 << 60;

/// A term, and what the search needs to know of it.
pub(super) struct Column {
    pub term: Term,
    pub sort: Sort,
    pub cost: u32,
}

/// The value of each term in an example, and its label.
pub(super) type Row = (Vec<i64>, bool);

/// The columns on each side of a comparison.
type Sides = (Vec<usize>, Vec<usize>);

/// The comparisons that tell some examples apart; of those that do so alike, just the cheapest.
pub(super) struct Vocabulary<'a> {
    columns: &'a [Column],
    sides: Vec<Sides>,
    meanings: Vec<(usize, Relation, i64)>,
    /// The cheapest first.
    pub atoms: Vec<Atom>,
    pub all: Bits,
    pub true_words: usize,
}

impl<'a> Vocabulary<'a> {
    pub fn new(columns: &'a [Column], rows: &[Row], for_all_sizes: bool, effort: &mut u64) -> Self {
        let classes = [true, false].map(|it| Vec::from_iter(rows.iter().filter(|row| row.1 == it)));
        let (split, true_words) = (classes[0].len(), classes[0].len().div_ceil(64));
        let values = |at: usize| Vec::from_iter(classes.iter().flatten().map(|row| row.0[at]));
        let values: Vec<Vec<i64>> = (0..columns.len()).map(values).collect();
        fn bits(values: &[i64], split: usize, holds: impl Fn(i64) -> bool) -> Bits {
            let word =
                |it: &[i64]| it.iter().rev().fold(0, |word, &it| word << 1 | u64::from(holds(it)));
            values[..split].chunks(64).chain(values[split..].chunks(64)).map(word).collect()
        }
        let all = bits(&vec![0; rows.len()], split, |_| true);

        let sides = sides(columns, &values);
        let (mut found, mut positions) = (Vec::<(Atom, _)>::new(), FxHashMap::default());
        for (at, (left, right)) in sides.iter().enumerate() {
            let side =
                |side: &[usize], row: usize| side.iter().map(|&it| values[it][row]).sum::<i64>();
            let gaps: Vec<_> =
                (0..rows.len()).map(|row| side(left, row) - side(right, row)).collect();
            let base = cost(columns, left, right);
            let ways = ways(&columns[left[0]], (left.len(), right.len()), &gaps, for_all_sizes);
            *effort = effort.saturating_sub((rows.len() * (ways.len() + 4) / 2) as u64);
            for (relation, offset, extra) in ways {
                let holds = match relation {
                    Relation::AtMost => bits(&gaps, split, |gap| gap <= offset),
                    Relation::Equal => bits(&gaps, split, |gap| gap == offset),
                    Relation::Even => bits(&gaps, split, |gap| gap % 2 == 0),
                };
                let flip =
                    if holds.first().is_some_and(|word| word & 1 == 1) { u64::MAX } else { 0 };
                let key: Bits =
                    holds.iter().zip(&all).map(|(word, all)| (word ^ flip) & all).collect();
                let entry = (Atom { holds, cost: base + extra }, (at, relation, offset));
                match positions.entry(key) {
                    Entry::Vacant(new) if new.key().iter().all(|&word| word == 0) => {}
                    Entry::Vacant(new) => {
                        new.insert(found.len());
                        found.push(entry);
                    }
                    Entry::Occupied(old) if entry.0.cost < found[*old.get()].0.cost => {
                        found[*old.get()] = entry;
                    }
                    Entry::Occupied(_) => {}
                }
            }
        }
        found.sort_by_key(|entry| (entry.0.cost, entry.1.0));
        let (atoms, meanings) = found.into_iter().unzip();
        Self { columns, sides, meanings, atoms, all, true_words }
    }

    pub fn formula(&self, shape: &Shape) -> Formula {
        match shape {
            Shape::Literal(atom, is_asserted) => {
                let (sides, relation, offset) = self.meanings[*atom];
                let terms =
                    |side: &[usize]| side.iter().map(|&it| self.columns[it].term.clone()).collect();
                let (left, right) = (terms(&self.sides[sides].0), terms(&self.sides[sides].1));
                Formula::Literal(Comparison { left, relation, right, offset }, *is_asserted)
            }
            Shape::Junction(kind, parts) => {
                let mut parts: Vec<_> = parts.iter().map(|part| self.formula(part)).collect();
                parts.sort_by_cached_key(|part| {
                    let all = part.comparisons();
                    (
                        all.len(),
                        all.first().map(|it| (it.left.clone(), -it.offset.signum(), it.offset)),
                    )
                });
                Formula::Junction(*kind, parts)
            }
        }
    }
}

/// The sides that are worth comparing.
fn sides(columns: &[Column], values: &[Vec<i64>]) -> Vec<Sides> {
    let mut useful: Vec<_> = (0..columns.len()).collect();
    useful.sort_by_key(|&at| columns[at].cost);
    let mut seen = FxHashSet::default();
    useful.retain(|&at| {
        let key = (std::mem::discriminant(&columns[at].sort), &values[at]);
        values[at].iter().any(|&value| value != values[at][0]) && seen.insert(key)
    });
    let of = |test: fn(&Term) -> bool| {
        let is_small = |&at: &usize| values[at].iter().all(|it| it.unsigned_abs() < LARGEST_ADDED);
        Vec::from_iter(
            useful.iter().copied().filter(|&at| test(&columns[at].term)).filter(is_small),
        )
    };
    let (time, params) = (of(|it| *it == Term::Time), of(|it| matches!(it, Term::Param(_))));
    let (now, kept) =
        (of(|it| matches!(it, Term::Now(_))), of(|it| matches!(it, Term::Kept { .. })));
    let statics = of(|it| matches!(it, Term::Static(_)));
    let is_number = |at: &usize| columns[*at].sort == Sort::Int;
    let numbers = Vec::from_iter(now.iter().copied().filter(is_number));

    // A param against a constant would only list the sizes.
    let alone = useful.iter().filter(|&&at| !matches!(columns[at].term, Term::Param(_)));
    let mut all: Vec<Sides> = alone.map(|&at| (vec![at], Vec::new())).collect();
    let fixed = [&time[..], &statics, &params].concat();
    for (place, &left) in now.iter().chain(&kept).chain(&fixed).enumerate() {
        let is_alike = |other: &&usize| columns[**other].sort == columns[left].sort;
        let later_fixed = &fixed[(place + 1).saturating_sub(now.len() + kept.len())..];
        let peers = Vec::from_iter(now.iter().filter(is_alike));
        let is_peer = |other: &&usize| match (&columns[left].term, &columns[**other].term) {
            (Term::Now(_), _) => **other > left && peers.len() <= MOST_PAIRED,
            (Term::Kept { summary, .. }, Term::Now(quantity)) => summary.source == *quantity,
            _ => false,
        };
        let others =
            later_fixed.iter().filter(is_alike).chain(peers.iter().copied().filter(is_peer));
        all.extend(others.map(|&right| (vec![left], vec![right])));
    }
    let bounds = || params.iter().chain(&statics).copied().filter(is_number);
    for (place, &first) in numbers.iter().chain(&time).take(2 * MOST_PAIRED).enumerate() {
        let others = numbers.iter().skip(place + 1).filter(|_| numbers.len() <= MOST_ADDED);
        for &second in time.iter().chain(&params).chain(others).filter(|&&it| it != first) {
            all.extend((!params.contains(&second)).then(|| (vec![first, second], Vec::new())));
            let bounds = bounds().filter(|&bound| bound != second);
            all.extend(bounds.map(|bound| (vec![first, second], vec![bound])));
        }
        all.extend(params.iter().map(|&param| (vec![first], vec![param, param])));
    }
    all
}

/// What it costs to compare two sides. Sums of what is observed, and the time against an index,
/// seldom mean anything.
fn cost(columns: &[Column], left: &[usize], right: &[usize]) -> u32 {
    let terms = |side: &[usize]| Vec::from_iter(side.iter().map(|&at| &columns[at].term));
    let oddness = match (&terms(left)[..], &terms(right)[..]) {
        ([Term::Now(_), Term::Now(_)], [Term::Static(_)]) => 3 * PLAIN,
        ([Term::Now(_), Term::Now(_)], _)
        | ([Term::Time, ..] | [_, Term::Time], [Term::Static(_)]) => PLAIN,
        _ => 0,
    };
    PLAIN - 2 + oddness + left.iter().chain(right).map(|&at| columns[at].cost + 2).sum::<u32>()
}

/// The relations and offsets to try between two sides, each with what it adds to the cost.
fn ways(
    first: &Column,
    (left, right): (usize, usize),
    gaps: &[i64],
    for_all_sizes: bool,
) -> Vec<(Relation, i64, u32)> {
    use Relation::{AtMost, Equal, Even};
    let (is_number, is_time) = (first.sort == Sort::Int, first.term == Term::Time);
    let exact = if is_time { 4 } else { 1 };
    if right > 0 && !is_number {
        return vec![(Equal, 0, 2)];
    }
    if right > 0 {
        let mut ways = vec![(AtMost, 0, 0), (AtMost, -1, 0), (AtMost, -2, 2), (AtMost, 1, 2)];
        if left + right == 2 {
            ways.extend([(Equal, 0, exact), (Equal, 1, exact + 3), (Equal, -1, exact + 3)]);
        }
        return ways;
    }
    let values = BTreeSet::from_iter(gaps.iter().copied());
    let oddness = |value: i64| match value.unsigned_abs().saturating_sub(1).min(4) as u32 {
        size if for_all_sizes => 3 * size,
        size => size.min(1),
    };
    let mut ways = Vec::new();
    // Of two values, the greater is the one to name: `x` rather than `!x`.
    let skipped = usize::from(values.len() == 2 && !is_number);
    for &value in values.iter().skip(skipped).step_by(values.len() / MOST_CONSTANTS + 1) {
        if !is_number {
            ways.push((Equal, value, 0));
            continue;
        }
        ways.push((AtMost, value, oddness(value.saturating_add(1))));
        ways.extend((left == 1).then(|| (Equal, value, exact + oddness(value))));
    }
    ways.extend((is_number && left == 1).then_some((Even, 0, 6)));
    ways
}
