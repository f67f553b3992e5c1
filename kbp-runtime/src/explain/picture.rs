//! The possible worlds at one time, as Graphviz DOT.

use std::fmt::Write as _;

use kbp_model::layout::{Layout, Variable};

use crate::error::{Failure, Result};
use crate::structure::Structure;
use crate::structure::points;
use crate::traces;
use crate::value::Value;

/// Beyond this, a picture is a blot.
pub(crate) const MOST_WORLDS: usize = 128;
/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

/// The states that make up a world: under recall all so far, and otherwise the present one.
type World = Vec<Vec<i64>>;

/// The picture, unless it would have too many worlds.
pub(crate) fn picture(structure: &mut Structure, time: usize) -> Result<Option<String>> {
    if let Some(end) = structure.instance.end.filter(|&end| time > end) {
        return Err(Failure::Refused(format!("the system ends at time {end}, before time {time}")));
    }
    let Some(mut all) = enumerate(structure, structure.layer_at(time))? else { return Ok(None) };
    all.sort();
    let (instance, layout) = (&structure.instance, &*structure.instance.layout);
    let present = |world: &'_ World| world[world.len() - 1].clone();
    let needs_history = all
        .iter()
        .enumerate()
        .any(|(at, world)| all[..at].iter().any(|other| present(other) == present(world)));
    let show = |variable: &Variable, world: &World| {
        let shown = &world[if needs_history { 0 } else { world.len() - 1 }..];
        let mut values: Vec<_> =
            shown.iter().map(|state| Value::of(variable, state).to_string()).collect();
        if values.iter().all(|value| *value == values[0]) {
            values.truncate(1);
        }
        format!("{} = {}", layout.variable_name(variable), values.join(" → "))
    };
    let (fixed, varying): (Vec<_>, Vec<_>) = layout.variables.iter().partition(|variable| {
        all.iter().all(|world| show(variable, world) == show(variable, &all[0]))
    });

    let heading = match structure.peers(0).len() {
        1 => format!("{} at time {time}", instance.system.name.text),
        _ => format!("{} at any time", instance.system.name.text),
    };
    let title = [heading].into_iter().chain(fixed.iter().map(|variable| show(variable, &all[0])));
    let mut dot = format!("graph worlds {{\n    label={};\n", quoted(title));
    dot += "    labelloc=t; layout=neato; overlap=false; sep=\"+16\"; splines=true; fontname=\"Helvetica\";\n";
    dot += "    node [shape=box, style=rounded, fontname=\"Helvetica\", fontsize=11];\n";
    dot += "    edge [fontname=\"Helvetica\", fontsize=10, penwidth=1.5, len=2.5];\n";
    for (at, world) in all.iter().enumerate() {
        writeln!(
            dot,
            "    w{at} [label={}];",
            quoted(varying.iter().map(|variable| show(variable, world)))
        )
        .ok();
    }
    edges(layout, &all, &mut dot);
    Ok(Some(dot + "}\n"))
}

fn enumerate(structure: &mut Structure, layer: usize) -> Result<Option<Vec<World>>> {
    let mut all = Vec::new();
    for layer in structure.peers(layer) {
        let mut left = structure.set(layer);
        while let Some(point) = points::pick(structure, layer, &left, &[])? {
            let world = traces::states_held(structure, layer, point)?;
            let times = (layer + 1 - world.len()..).zip(&world);
            let each = times
                .map(|(layer, state)| {
                    points::having(structure, layer, state.iter().copied().enumerate())
                })
                .collect::<Result<_, _>>()?;
            let same = structure.bdds.all(each)?;
            left = structure.bdds.and(&left, &!same)?;
            if !all.contains(&world) {
                all.push(world);
            }
            if all.len() > MOST_WORLDS {
                return Ok(None);
            }
        }
    }
    Ok(Some(all))
}

fn edges(layout: &Layout, all: &[World], dot: &mut String) {
    for (at, world) in all.iter().enumerate() {
        for (other_at, other) in all.iter().enumerate().skip(at + 1) {
            let confuses = |&agent: &usize| {
                world.iter().zip(other).all(|(a, b)| {
                    layout.agents[agent].observed.iter().all(|&slot| a[slot] == b[slot])
                })
            };
            let agents: Vec<_> = (0..layout.agents.len()).filter(confuses).collect();
            let colours: Vec<_> =
                agents.iter().map(|agent| COLOURS[agent % COLOURS.len()]).collect();
            if let Some(first) = colours.first() {
                let (names, text) = (
                    quoted(agents.iter().map(|&agent| layout.agents[agent].name.clone())),
                    if colours.len() == 1 { first } else { "black" },
                );
                writeln!(
                    dot,
                    "    w{at} -- w{other_at} [label={names}, color=\"{}\", fontcolor=\"{text}\"];",
                    colours.join(":")
                )
                .ok();
            }
        }
    }
}

/// Lines as one DOT string.
fn quoted(lines: impl IntoIterator<Item = String>) -> String {
    let lines: Vec<_> =
        lines.into_iter().map(|line| line.replace('\\', "\\\\").replace('"', "\\\"")).collect();
    format!("\"{}\"", lines.join("\\n"))
}
