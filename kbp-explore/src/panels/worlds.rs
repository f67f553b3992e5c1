//! The worlds near the current one.

use kbp_runtime::inspect::{self, Class, Neighbourhood, Place, World};
use serde_json::{Value, json};

use crate::play::Play;
use crate::session::Refusal;
use crate::shown;

/// As many worlds as a class can read. There is room for one doubt of each agent, up to a point.
const USUAL_WORLDS: usize = 13;
const MOST_WORLDS: usize = 25;
/// A graph with more worlds in it is a tangle, unless its classes are small and it has two rings.
const MOST_TANGLED: usize = 7;
const MOST_LINES: usize = 4;
/// A variable with more scalars is named element by element.
const MOST_CELLS: usize = 10;

pub fn neighbourhood(
    play: &Play,
    agent: Option<&str>,
    depth: usize,
) -> Result<Neighbourhood, Refusal> {
    let agents = if agent.is_some() { 1 } else { play.system.agents().count() };
    let most = (agents + 1).clamp(USUAL_WORLDS, MOST_WORLDS) + 3 * usize::from(depth > 2);
    let (run, time) = (play.branches.run(), play.branches.time);
    let mut near = inspect::neighbourhood(&play.system, run, time, agent, depth, most)?;
    // Some of a further ring would pass for all of it.
    let last = near.worlds[near.worlds.len() - 1].distance;
    if near.cut_at == Some(last) && last > 1 {
        near.worlds.retain(|world| world.distance < last);
    }
    Ok(near)
}

pub fn worlds(play: &Play, agent: Option<&str>, depth: usize) -> Result<Value, Refusal> {
    let layout = &inspect::instance(&play.system).layout;
    let near = neighbourhood(play, agent, depth)?;
    let mut classes = near.classes(layout);
    let is_graph = is_readable(&near, &classes);
    if !is_graph {
        classes.retain(|class| class.members[0] == 0);
        classes.sort_by_key(|class| class.agents[0]);
    }
    let here = near.worlds[0].present();
    let mut varying = shown::places(layout);
    varying.retain(|place| near.worlds.iter().any(|world| differs(place, world.present(), here)));
    let fits = varying.len() <= if is_graph { MOST_LINES } else { 1 }
        && varying.iter().all(|it| it.cells.len() <= MOST_CELLS);

    let worlds = near.worlds.iter().map(|world| {
        let state = world.present();
        let mut lines: Vec<_> = match fits {
            true => varying.iter().map(|place| line(place, "", state, here)).collect(),
            false => differences(&varying, "", state, here),
        };
        if near.worlds.iter().filter(|other| other.present() == state).count() > 1 {
            lines.extend(earlier_differences(play, world, &near.worlds[0]));
        }
        if lines.len() > MOST_LINES + 1 {
            let more = lines.split_off(MOST_LINES).len();
            lines.push(json!([format!("and {more} more"), null]));
        }
        if lines.is_empty() {
            lines.push(json!(["this world", null]));
        }
        let title = varying.iter().map(|place| place.assignment(state));
        json!({"lines": lines, "title": title.collect::<Vec<_>>().join("\n")})
    });
    let classes = classes.into_iter().map(|class| {
        let agents = class.agents.iter().map(|&index| json!({"index": index, "name": layout.agents[index].name}));
        json!({"agents": Value::from_iter(agents), "members": class.members, "has_more": class.has_more})
    });
    let (worlds, classes) = (Value::from_iter(worlds), Value::from_iter(classes));
    let caption = caption(&near, agent, is_graph, fits);
    Ok(json!({"worlds": worlds, "classes": classes, "is_graph": is_graph, "caption": caption}))
}

/// Whether the worlds can be drawn as a graph. If not, each class of this world stands on its own.
fn is_readable(near: &Neighbourhood, classes: &[Class]) -> bool {
    let (count, furthest) = (near.worlds.len(), near.worlds[near.worlds.len() - 1].distance);
    let is_lattice = furthest > 1 && classes.iter().all(|class| class.members.len() == 2);
    near.cut_at != Some(1) && (count <= MOST_TANGLED || is_lattice)
}

fn differs(place: &Place, state: &[i64], other: &[i64]) -> bool {
    state[place.cells.clone()] != other[place.cells.clone()]
}

fn line(place: &Place, note: &str, state: &[i64], here: &[i64]) -> Value {
    json!([format!("{}{note}", place.name), shown::value(place, state), shown::value(place, here)])
}

/// A line for each short variable that differs, and for each such part of a long one.
fn differences(places: &[Place], note: &str, state: &[i64], here: &[i64]) -> Vec<Value> {
    let each = places.iter().filter(|place| differs(place, state, here)).flat_map(|place| {
        let parts: Vec<_> = place.parts().collect();
        match place.cells.len() <= MOST_CELLS || parts.is_empty() {
            true => vec![line(place, note, state, here)],
            false => differences(&parts, note, state, here),
        }
    });
    each.collect()
}

/// Under recall, worlds with one present differ in their pasts.
fn earlier_differences(play: &Play, world: &World, here: &World) -> Vec<Value> {
    let layout = &inspect::instance(&play.system).layout;
    let places = shown::places(layout);
    let past = world.states.iter().zip(&here.states).enumerate().rev().skip(1);
    past.flat_map(|(time, (then, own))| differences(&places, &format!(" at {time}"), then, own))
        .collect()
}

fn caption(near: &Neighbourhood, agent: Option<&str>, is_graph: bool, is_whole: bool) -> String {
    if near.worlds.len() == 1 {
        return match agent {
            Some(agent) => format!("{agent} can tell this world from every other."),
            None => "No agent confuses this world with another.".into(),
        };
    }
    let joins = match is_graph {
        true => "A line or a patch joins worlds that an agent cannot tell apart.",
        false => "Each patch has worlds that an agent cannot tell from this one.",
    };
    let labels = if is_whole { "" } else { " They show only what differs." };
    let is_cut = near.cut_at.is_some_and(|at| at > 1)
        || !is_graph && near.worlds.iter().any(|it| it.distance > 1);
    let cut = if is_cut { " Those further out do not fit." } else { "" };
    format!("{joins}{labels} Click one to go there.{cut}")
}
