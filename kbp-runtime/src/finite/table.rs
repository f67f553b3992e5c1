//! Writes the moves of one state as a decision tree, which also says something of every
//! observation that has not come up.

use kbp_model::layout::{SlotId, Table};
use rustc_hash::FxHashMap;

/// The values of the observed slots, and the next state.
type Row<'a> = (&'a [i64], usize);

/// With no rows, it stays in `state`.
pub(super) fn of(observed: &[SlotId], rows: Vec<Row<'_>>, state: usize) -> Table {
    match rows.is_empty() {
        true => Table::State(state),
        false => split(observed, rows, (0..observed.len()).collect()),
    }
}

/// Whether the values in these columns decide the next state, in some more rows too.
fn decide(columns: &[usize], rows: &[Row<'_>], known: &mut FxHashMap<Vec<i64>, usize>) -> bool {
    rows.iter().all(|&(values, next)| {
        *known.entry(columns.iter().map(|&at| values[at]).collect()).or_insert(next) == next
    })
}

/// The columns decide the next state.
fn split(observed: &[SlotId], mut rows: Vec<Row<'_>>, mut columns: Vec<usize>) -> Table {
    for column in columns.clone() {
        let others = Vec::from_iter(columns.iter().copied().filter(|&it| it != column));
        if decide(&others, &rows, &mut FxHashMap::default()) {
            columns = others;
        }
    }
    let Some((&column, others)) = columns.split_first() else { return Table::State(rows[0].1) };
    rows.sort_by_key(|row| row.0[column]);
    // Neighbouring values share an arm for as long as the other columns suffice there.
    let (mut arms, mut run, mut known) = (Vec::new(), Vec::<Row>::new(), FxHashMap::default());
    for alike in rows.chunk_by(|a, b| a.0[column] == b.0[column]) {
        if !decide(others, alike, &mut known) {
            let bound = run[run.len() - 1].0[column];
            arms.push((bound, split(observed, std::mem::take(&mut run), others.to_vec())));
            known.clear();
            decide(others, alike, &mut known);
        }
        run.extend(alike);
    }
    Table::Split(observed[column], arms, split(observed, run, others.to_vec()).into())
}
