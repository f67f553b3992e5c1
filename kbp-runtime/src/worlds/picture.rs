//! Possible worlds as Graphviz DOT.

use kbp_model::instance::Instance;
use kbp_model::layout::Layout;
use kbp_model::tree::View;

use super::{Class, Neighbourhood, World};
use crate::concrete::Place;

/// Beyond this, a picture is a blot.
pub(crate) const MOST_WORLDS: usize = 128;
/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
/// Longer lines of a label are broken.
const LINE_WIDTH: usize = 100;
/// Graphviz reads no quoted string of 16 KiB, but joins shorter ones with `+`.
const STRING_BYTES: usize = 4096;
/// Of a variable with more scalars, a world shows only the parts in which worlds differ.
const MOST_CELLS: usize = 32;

pub(crate) fn dot(instance: &Instance, time: usize, shown: &Neighbourhood) -> String {
    let (layout, all) = (&*instance.layout, &shown.worlds);
    let present = |world: &World| world.present()[layout.declared_slots()].to_vec();
    let needs_history =
        (1..all.len()).any(|at| all[..at].iter().any(|other| present(other) == present(&all[at])));
    let first = if needs_history { 0 } else { all[0].states.len() - 1 };
    let show = |place: &Place, world: &World| {
        let mut values: Vec<_> =
            world.states[first..].iter().map(|state| place.value(state).to_string()).collect();
        if values.iter().all(|value| *value == values[0]) {
            values.truncate(1);
        }
        format!("{} = {}", place.name, values.join(" → "))
    };
    let varies = |cell: usize| {
        let differs = |world: &World, at: usize| world.states[at][cell] != all[0].states[at][cell];
        all.iter().any(|world| (first..world.states.len()).any(|at| differs(world, at)))
    };
    let when = match instance.view {
        View::Observation => "any time".into(),
        _ => format!("time {time}"),
    };
    let (mut title, mut varying) =
        (vec![format!("{} at {when}", instance.system.name.text)], vec![]);
    for place in Place::all(layout) {
        let parts = place.leaves(&varies);
        if parts.is_empty() {
            title.push(show(&place, &all[0]));
        } else if place.cells.len() > MOST_CELLS && 2 * parts.len() < place.cells.len() {
            title.push(show(&place, &all[0]) + ", but for what each world shows");
            varying.extend(parts);
        } else {
            varying.push(place);
        }
    }

    let mut dot = format!("graph worlds {{\n    label={};\n", quoted(title));
    dot += "    labelloc=t; layout=neato; overlap=false; sep=\"+16\"; splines=true; fontname=\"Helvetica\";\n";
    dot += "    node [shape=box, style=rounded, fontname=\"Helvetica\", fontsize=11];\n";
    dot += "    edge [fontname=\"Helvetica\", fontsize=10, penwidth=1.5, len=2.5];\n";
    for (at, world) in all.iter().enumerate() {
        let label = quoted(varying.iter().map(|place| show(place, world)));
        let mark = if shown.has_actual && at == 0 { ", peripheries=2" } else { "" };
        dot += &format!("    w{at} [label={label}{mark}];\n");
    }
    dot.extend(
        shown.classes(layout).iter().enumerate().map(|(at, class)| joined(layout, at, class)),
    );
    dot + "}\n"
}

/// Two worlds share an edge. More share a hub, so that a class of n takes n lines and not n²/2.
fn joined(layout: &Layout, at: usize, Class { agents, members, .. }: &Class) -> String {
    let names = quoted(agents.iter().map(|&agent| layout.agents[agent].name.clone()));
    let colours: Vec<_> = agents.iter().map(|agent| COLOURS[agent % COLOURS.len()]).collect();
    let text = if let [only] = colours[..] { only } else { "black" };
    let lines = colours[..colours.len().min(COLOURS.len())].join(":");
    if let [a, b] = members[..] {
        return format!(
            "    w{a} -- w{b} [label={names}, color=\"{lines}\", fontcolor=\"{text}\"];\n"
        );
    }
    let hub = format!(
        "    c{at} [label={names}, shape=ellipse, style=dashed, color=\"{text}\", fontcolor=\"{text}\"];\n"
    );
    let spoke = |member| format!("    c{at} -- w{member} [color=\"{lines}\", len=2];\n");
    [hub].into_iter().chain(members.iter().map(spoke)).collect()
}

/// Lines as one DOT string, of any length.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let (mut text, mut column, mut started) = (String::from('"'), 0, 0);
    for character in lines.into_iter().collect::<Vec<_>>().join("\n").chars() {
        if text.len() - started > STRING_BYTES {
            text += "\" + \"";
            started = text.len();
        }
        column += 1;
        if character == '\n' || character == ' ' && column > LINE_WIDTH {
            text += "\\n";
            column = 0;
        } else {
            text.extend(matches!(character, '\\' | '"').then_some('\\'));
            text.push(character);
        }
    }
    text + "\""
}
