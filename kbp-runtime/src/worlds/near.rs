//! Gathers the worlds of a picture, and sorts them into the classes that agents cannot tell apart.

use std::collections::{BTreeMap, VecDeque};

use kbp_model::layout::{AgentId, Layout, SlotId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::World;
use crate::concrete::Trace;
use crate::engine::Bdd;
use crate::error::{Failure, Result};
use crate::structure::{Structure, points};

/// Some worlds of one time, as some agents see them.
#[derive(Clone, Debug)]
pub struct Neighbourhood {
    /// The worlds. If there is an actual one it is the first, and the nearer come before the further.
    pub worlds: Vec<World>,
    /// The distance at which there was no room for more, if any.
    pub cut_at: Option<usize>,
    pub(super) has_actual: bool,
    agents: Vec<AgentId>,
    /// The agents that confuse the actual world with some that are not here.
    left_out: Vec<AgentId>,
}

/// Worlds that some agents cannot tell apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    /// Each agent of which it is a class.
    pub agents: Vec<AgentId>,
    /// Positions in [`Neighbourhood::worlds`].
    pub members: Vec<usize>,
    /// Whether it is the actual world's, and has members for which there was no room.
    pub has_more: bool,
}

impl Neighbourhood {
    /// The classes that have more than one world.
    pub fn classes(&self, layout: &Layout) -> Vec<Class> {
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for &agent in &self.agents {
            let mut groups = FxHashMap::<_, Vec<_>>::default();
            for (at, world) in self.worlds.iter().enumerate() {
                groups.entry(world.seen_by(layout, agent)).or_default().push(at);
            }
            for members in groups.into_values() {
                let has_more = members[0] == 0 && self.left_out.contains(&agent);
                if members.len() > 1 || has_more {
                    classes.entry((members, has_more)).or_default().push(agent);
                }
            }
        }
        let classes = classes.into_iter();
        classes.map(|((members, has_more), agents)| Class { agents, members, has_more }).collect()
    }
}

/// The worlds so far, and the points that are none of them.
struct Gathering {
    worlds: Vec<World>,
    declared: Vec<SlotId>,
    left: Vec<(usize, Bdd)>,
}

impl Gathering {
    fn new(structure: &Structure, layer: usize) -> Result<Self> {
        if structure.instance.recalls_for_ever() {
            let message = "under recall the worlds are histories, and a system that never ends \
                           keeps none; set a horizon to draw them";
            return Err(Failure::Refused(message.into()));
        }
        let left = structure.peers(layer).into_iter().map(|peer| (peer, structure.set(peer)));
        let declared = structure.instance.layout.declared_slots().collect();
        Ok(Self { worlds: Vec::new(), declared, left: left.collect() })
    }

    fn add(&mut self, structure: &mut Structure, world: World) -> Result<()> {
        for (layer, left) in &mut self.left {
            let same = world.agreeing(structure, *layer, &self.declared, left)?;
            *left = structure.bdds.and(left, &!same)?;
        }
        self.worlds.push(world);
        Ok(())
    }

    /// The nearest new world that an agent cannot tell from the one at this position.
    fn doubt(&self, structure: &mut Structure, of: usize, agent: AgentId) -> Result<Option<World>> {
        let (from, observed) =
            (&self.worlds[of], structure.instance.layout.agents[agent].observed.clone());
        for (layer, left) in &self.left {
            let alike = from.agreeing(structure, *layer, &observed, left)?;
            if let Some(point) = points::pick(structure, *layer, &alike, &from.point)? {
                let mut world = World::at(structure, *layer, point)?;
                world.distance = from.distance + 1;
                if *layer == self.left[0].0 {
                    world.time = self.worlds[0].time;
                }
                return Ok(Some(world));
            }
        }
        Ok(None)
    }
}

/// All worlds of a time in order, unless there are more than `most`.
pub(crate) fn whole(
    structure: &mut Structure,
    time: usize,
    agents: Vec<AgentId>,
    most: usize,
) -> Result<Option<Neighbourhood>> {
    if let Some(end) = structure.instance.end.filter(|&end| time > end) {
        return Err(Failure::Refused(format!("the system ends at time {end}, before time {time}")));
    }
    let mut all = Gathering::new(structure, structure.layer_at(time))?;
    while let Some((layer, left)) = all.left.iter().find(|left| !left.1.is_false()).cloned() {
        if all.worlds.len() == most {
            return Ok(None);
        }
        let point = points::pick(structure, layer, &left, &[])?.unwrap_or_default();
        let world = World::at(structure, layer, point)?;
        all.add(structure, world)?;
    }
    let mut worlds = all.worlds;
    worlds.sort_by_cached_key(|world| world.restricted(&all.declared));
    Ok(Some(Neighbourhood {
        worlds,
        cut_at: None,
        has_actual: false,
        agents,
        left_out: Vec::new(),
    }))
}

/// Up to `most` worlds that at most `depth` doubts of these agents lead to from a run's.
pub(crate) fn neighbourhood(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    agents: Vec<AgentId>,
    depth: usize,
    most: usize,
) -> Result<Neighbourhood> {
    let (actual, layout) =
        (World::actual(structure, trace, time)?, structure.instance.layout.clone());
    let mut all = Gathering::new(structure, structure.layer_at(time))?;
    all.add(structure, actual)?;
    let (mut opened, mut left_out, mut cut_at) = (FxHashSet::default(), Vec::new(), None);
    let mut ring = 0..1;
    'rings: for distance in 1..=depth {
        let classes = ring.clone().flat_map(|at| agents.iter().map(move |&agent| (at, agent)));
        // The classes take turns, so that each has a share of the room.
        let mut turns: VecDeque<_> = classes
            .filter(|&(at, agent)| opened.insert((agent, all.worlds[at].seen_by(&layout, agent))))
            .collect();
        while let Some((at, agent)) = turns.pop_front() {
            let Some(world) = all.doubt(structure, at, agent)? else { continue };
            if all.worlds.len() < most {
                all.add(structure, world)?;
                turns.push_back((at, agent));
                continue;
            }
            cut_at = Some(distance);
            if distance > 1 {
                break 'rings;
            }
            left_out.push(agent);
        }
        ring = ring.end..all.worlds.len();
        if ring.is_empty() || cut_at.is_some() {
            break;
        }
    }
    Ok(Neighbourhood { worlds: all.worlds, cut_at, has_actual: true, agents, left_out })
}
