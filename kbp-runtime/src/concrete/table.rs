//! Runs as text.

use kbp_model::layout::Layout;

use super::{Place, Trace};

/// Short entries share a line of a cell up to this many characters.
const CELL_WIDTH: usize = 48;

/// Aligns rows of cells, each of which may have several lines.
fn aligned(rows: &[Vec<Vec<String>>]) -> String {
    let width = |column: usize| {
        rows.iter().flat_map(|row| &row[column]).map(|line| line.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let mut lines = Vec::new();
    for row in rows {
        for at in 0..row.iter().map(Vec::len).max().unwrap_or(0) {
            let cells = row.iter().zip(&widths).filter(|cell| *cell.1 > 0);
            let line: String = cells
                .map(|(cell, &width)| {
                    let text = cell.get(at).map_or("", String::as_str);
                    format!("{text}{}", " ".repeat(width + 2 - text.chars().count()))
                })
                .collect();
            lines.push(line.trim_end().to_owned());
        }
    }
    lines.join("\n")
}

fn packed(entries: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for entry in entries {
        match lines.last_mut() {
            Some(line) if line.len() + entry.len() + 2 <= CELL_WIDTH => line.extend([", ", &entry]),
            _ => lines.push(entry),
        }
    }
    lines
}

fn row<const N: usize>(cells: [&str; N]) -> Vec<Vec<String>> {
    cells.map(|cell| vec![cell.to_owned()]).into()
}

/// Each agent's action in a tick.
fn each_action(layout: &Layout, cells: &[i64]) -> Vec<Option<String>> {
    let mut rows = cells.chunks((cells.len() / layout.agents.len().max(1)).max(1));
    layout.agents.iter().map(|agent| agent.show_action(rows.next()?)).collect()
}

fn cells_at(trace: &Trace, time: usize) -> &[i64] {
    trace.actions.get(time).map_or(&[], Vec::as_slice)
}

/// Such as `Node[0]: Send(3)`, for each agent that acts in a tick.
pub(crate) fn actions_text(layout: &Layout, cells: &[i64]) -> Vec<String> {
    let acting = layout.agents.iter().zip(each_action(layout, cells));
    acting.filter_map(|(agent, action)| Some(format!("{}: {}", agent.name, action?))).collect()
}

/// A row for each time, with the variables that changed and the actions; one time may be marked.
pub(crate) fn table(layout: &Layout, trace: &Trace, marked: Option<usize>) -> String {
    let places = Place::all(layout);
    let times = trace.states.iter().enumerate().map(|(time, state)| {
        let changed = places.iter().flat_map(|place| match time {
            0 => vec![place.assignment(state)],
            _ => place.changes(&trace.states[time - 1], state),
        });
        [changed.collect(), actions_text(layout, cells_at(trace, time))]
    });
    tabulate(times.collect(), trace.cycle_start, marked)
}

/// That table, from the changes and the actions of each time.
pub(crate) fn tabulate(
    times: Vec<[Vec<String>; 2]>,
    cycle_start: Option<usize>,
    marked: Option<usize>,
) -> String {
    let (mut rows, last) = (vec![row(["time", "changes", "actions", ""])], times.len() - 1);
    for (time, [changed, acted]) in times.into_iter().enumerate() {
        let repeats = cycle_start.filter(|_| time == last);
        let notes = [
            (marked == Some(time)).then(|| "<- here".to_owned()),
            repeats.map(|start| format!("as at time {start}, and so on for ever")),
        ];
        let notes = notes.into_iter().flatten().collect();
        rows.push(vec![vec![time.to_string()], packed(changed), packed(acted), notes]);
    }
    aligned(&rows)
}

/// One of two runs that are compared, and the time on it that matters.
pub(crate) struct Side<'a> {
    pub title: &'a str,
    pub trace: &'a Trace,
    pub time: usize,
}

/// Two runs side by side. A variable is shown where it changes in either, and again at the time
/// that matters if it differs there. Differences are marked.
pub(crate) fn comparison(layout: &Layout, sides: [Side<'_>; 2]) -> String {
    let places = Place::all(layout);
    let mut rows = vec![row(["time", "", sides[0].title, sides[1].title, ""])];
    for time in 0..=sides[0].trace.last_time().max(sides[1].trace.last_time()) {
        let states = |time: usize| sides.each_ref().map(|side| side.trace.states.get(time));
        let (now, before) = (states(time), time.checked_sub(1).map_or([None; 2], states));
        let mut lines = Vec::new();
        for place in &places {
            let cells = |states: [Option<&'_ Vec<i64>>; 2]| {
                states.map(|state| state.map(|state| state[place.cells.clone()].to_vec()))
            };
            let differs = |slot: usize| now[0].zip(now[1]).is_some_and(|(a, b)| a[slot] != b[slot]);
            let differing: Vec<_> = place.leaves(&differs).into_iter().map(|it| it.name).collect();
            let has_changed = cells(now)
                .iter()
                .zip(cells(before))
                .any(|(now, before)| now.is_some() && *now != before);
            if has_changed || !differing.is_empty() && sides.iter().any(|side| side.time == time) {
                let [left, right] = now.map(|state| {
                    state.map_or(String::new(), |state| place.value(state).to_string())
                });
                let mark = match differing.len() {
                    0 => String::new(),
                    1..=4 if differing[0] != place.name => {
                        format!("<- differs in {}", differing.join(", "))
                    }
                    _ => "<- differs".to_owned(),
                };
                lines.push([place.name.clone(), left, right, mark]);
            }
        }
        let [left, right] =
            sides.each_ref().map(|side| each_action(layout, cells_at(side.trace, time)));
        let both_act = sides.iter().all(|side| time < side.trace.last_time());
        for ((agent, left), right) in layout.agents.iter().zip(left).zip(right) {
            if left.is_some() || right.is_some() {
                let mark = if both_act && left != right { "<- differs" } else { "" };
                let [left, right] = [left, right].map(|action| {
                    action.unwrap_or_else(|| if both_act { "nothing" } else { "" }.into())
                });
                lines.push([format!("{} does", agent.name), left, right, mark.into()]);
            }
        }
        let repeats = sides
            .each_ref()
            .map(|side| side.trace.cycle_start.filter(|_| time == side.trace.last_time()));
        if repeats != [None; 2] {
            let [left, right] =
                repeats.map(|start| start.map_or(String::new(), |start| format!("time {start}")));
            lines.push(["repeats from".into(), left, right, String::new()]);
        }
        let columns = (0..4).map(|column| lines.iter().map(|line| line[column].clone()).collect());
        rows.push([vec![time.to_string()]].into_iter().chain(columns).collect());
    }
    aligned(&rows)
}
