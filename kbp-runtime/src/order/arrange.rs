//! Puts items in a row so that those with heavy links are close.
//!
//! Rows are joined end to end, the most densely linked first. Only ties fall back on the order of
//! declaration.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

/// A join whose density has sunk by no more than this since it was queued is made at once.
/// Without some slack, a hub would requeue all its links after every join.
const SLACK: f64 = 0.9;

#[derive(Default)]
struct Row {
    items: Vec<usize>,
    links: BTreeMap<usize, f64>,
    least: usize,
}

/// Orders like the density itself, and lets equal sums that were added up differently tie.
pub(super) fn rank(density: f64) -> u32 {
    (density as f32).to_bits().saturating_add(1 << 7) >> 8
}

/// The items `0..count` in a row.
pub(super) fn arrange(
    count: usize,
    links: impl Iterator<Item = (usize, usize, f64)>,
) -> Vec<usize> {
    let mut rows: Vec<Row> = (0..count)
        .map(|item| Row { items: vec![item], links: BTreeMap::new(), least: item })
        .collect();
    for (a, b, weight) in links.filter(|link| link.0 != link.1) {
        *rows[a].links.entry(b).or_default() += weight;
        *rows[b].links.entry(a).or_default() += weight;
    }
    let neighbours: Vec<_> = rows.iter().map(|row| row.links.clone()).collect();
    let mut places: Vec<(usize, usize)> = (0..count).map(|item| (item, 0)).collect();
    let density = |rows: &[Row], a: usize, b: usize| {
        Some(rows[a].links.get(&b)? / (rows[a].items.len() * rows[b].items.len()) as f64)
    };
    let entry = |density: f64, a: usize, b: usize| (rank(density), Reverse((a.min(b), a.max(b))));
    let mut queue = BinaryHeap::new();
    for (a, row) in rows.iter().enumerate() {
        queue.extend(row.links.range(a..).map(|(&b, &weight)| entry(weight, a, b)));
    }
    while let Some((queued, Reverse((a, b)))) = queue.pop() {
        let Some(now) = density(&rows, a, b) else { continue };
        if rank(now / SLACK) < queued {
            queue.push(entry(now, a, b));
            continue;
        }
        let (kept, gone) = if rows[a].items.len() >= rows[b].items.len() { (a, b) } else { (b, a) };
        let absorbed = std::mem::take(&mut rows[gone]);
        let crossing = absorbed.items.iter().enumerate().flat_map(|(at, &item)| {
            let inside = neighbours[item].iter().filter(|link| places[*link.0].0 == kept);
            let places = &places;
            inside.map(move |(&other, &weight)| (places[other].1, at, weight))
        });
        let crossing: Vec<_> = crossing.collect();
        let moved = join(&mut rows[kept], absorbed.items, absorbed.least, &crossing);
        for (at, &item) in rows[kept].items.iter().enumerate().skip(moved) {
            places[item] = (kept, at);
        }
        rows[kept].links.remove(&gone);
        for (other, weight) in absorbed.links.into_iter().filter(|link| link.0 != kept) {
            rows[other].links.remove(&gone);
            *rows[other].links.entry(kept).or_default() += weight;
            *rows[kept].links.entry(other).or_default() += weight;
            queue.extend(density(&rows, kept, other).map(|density| entry(density, kept, other)));
        }
    }
    rows.sort_by_key(|row| row.least);
    rows.into_iter().flat_map(|row| row.items).collect()
}

/// Puts `items` at the end of `row` where the `crossing` links are shortest, turned round if that
/// shortens them. Gives the first position that has changed.
fn join(
    row: &mut Row,
    mut items: Vec<usize>,
    least: usize,
    crossing: &[(usize, usize, f64)],
) -> usize {
    let (length, added) = (row.items.len(), items.len());
    let stretch = |&(before, turned): &(bool, bool)| {
        let lengths = crossing.iter().map(|&(old, new, weight)| {
            let new = if turned { added - 1 - new } else { new };
            weight * (if before { added - new + old } else { length - old + new } as f64).sqrt()
        });
        rank(lengths.sum())
    };
    let is_earlier = least < row.least;
    let ways = [(is_earlier, false), (!is_earlier, false), (is_earlier, true), (!is_earlier, true)];
    let (before, turned) = ways.into_iter().min_by_key(stretch).unwrap_or_default();
    if turned {
        items.reverse();
    }
    row.least = row.least.min(least);
    let at = if before { 0 } else { length };
    row.items.splice(at..at, items);
    at
}

#[cfg(test)]
mod tests {
    use super::arrange;

    #[test]
    fn a_scrambled_path_is_laid_out_straight() {
        let path = [4, 0, 7, 2, 5, 1, 6, 3];
        let mut row = arrange(8, path.windows(2).map(|pair| (pair[0], pair[1], 1.0)));
        if row[0] != path[0] {
            row.reverse();
        }
        assert_eq!(row, path);
    }
}
