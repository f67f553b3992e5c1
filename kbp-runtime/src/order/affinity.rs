//! Which scalars belong together, judged by the small expressions and the agents that they share.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::instance::Instance;
use kbp_model::layout::Interval;
use rustc_hash::FxHashMap;

use super::Unit;
use super::arrange::arrange;

/// An expression over more scalars than this says nothing about which are close.
const MOST_NEIGHBOURS: usize = 8;
/// A sum or a junction of more terms than this is a summary, which is cheap in any order.
const MOST_TERMS: usize = 4;
/// How much more an agent binds its own scalars than an expression does.
const AGENT_WEIGHT: f64 = 4.0;

/// Units are numbered here: the slots, then the unknowns.
pub(super) struct Affinities {
    slots: usize,
    ranges: Vec<Interval>,
    pub weights: BTreeMap<(usize, usize), f64>,
    /// For each unit, the one agent that uses or chooses it.
    pub private_to: Vec<Option<usize>>,
    /// Sets of integers that are compared with, computed from or copied to each other.
    flows: BTreeSet<Vec<usize>>,
    /// Pairs of a unit and a slot whose next value depends on it.
    pub feeds: BTreeSet<(usize, usize)>,
    /// For each agent, the slots that only it uses, each with its rank among them: what it
    /// observes, what it reads, and last its own variables, which follow from those.
    privates: Vec<Vec<(usize, u8)>>,
}

/// What a node depends on.
#[derive(Clone, Default)]
struct Reach {
    /// All its units, unless they are too many.
    units: Option<Vec<usize>>,
    /// Some of the integers that flow into its value.
    sources: Vec<usize>,
}

fn union<'a>(sets: impl IntoIterator<Item = &'a Vec<usize>>) -> Vec<usize> {
    let mut all: Vec<usize> = sets.into_iter().flatten().copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

impl Reach {
    fn unit(unit: usize) -> Self {
        Self { units: Some(vec![unit]), sources: vec![unit] }
    }

    fn joined(parts: &[&Self]) -> Self {
        let units: Option<Vec<_>> = parts.iter().map(|part| part.units.as_ref()).collect();
        let units = units.map(union).filter(|units| units.len() <= MOST_NEIGHBOURS);
        Self { units, sources: union(parts.iter().map(|part| &part.sources)) }
    }
}

struct Survey<'i> {
    instance: &'i Instance,
    reaches: FxHashMap<NodeId, Reach>,
    neighbourhoods: BTreeSet<Vec<usize>>,
    flows: BTreeSet<Vec<usize>>,
    feeds: BTreeSet<(usize, usize)>,
}

impl Survey<'_> {
    fn note(&mut self, reach: &Reach) {
        self.neighbourhoods.extend(reach.units.clone().filter(|units| units.len() > 1));
        if reach.sources.len() > 1 {
            self.flows.insert(reach.sources.clone());
        }
    }

    fn visit(&mut self, roots: impl IntoIterator<Item = NodeId>) {
        let graph = &self.instance.graph;
        for id in graph.cone(roots, |_| true) {
            if !self.reaches.contains_key(&id) {
                let mut reach = self.reach(graph, id);
                self.note(&reach);
                reach.sources.truncate(if graph[id].range == Interval::BOOL {
                    0
                } else {
                    MOST_NEIGHBOURS
                });
                self.reaches.insert(id, reach);
            }
        }
    }

    fn reach(&self, graph: &Graph, id: NodeId) -> Reach {
        let node = &graph[id];
        let emitted = |agent: usize, part: &dyn Fn(usize) -> NodeId| {
            let steps: BTreeSet<_> = self.instance.programs[agent].steps.iter().copied().collect();
            // A step may ask about an earlier action, before all steps have been seen.
            let seen = steps.into_iter().filter_map(|step| self.reaches.get(&part(step)));
            Reach::joined(&seen.collect::<Vec<_>>())
        };
        let mut reach = match node.op {
            Op::Slot(slot) => Reach::unit(slot),
            Op::Candidate(unknown) | Op::Chosen(unknown) => {
                Reach::unit(self.instance.layout.slots.len() + unknown)
            }
            Op::Action(agent) => emitted(agent, &|step| self.instance.steps[step].action),
            Op::Payload(agent, action, at) => {
                emitted(agent, &|step| self.instance.steps[step].payloads[action][at])
            }
            _ => Reach::joined(&node.args.iter().map(|arg| &self.reaches[arg]).collect::<Vec<_>>()),
        };
        let is_small = |most: usize| reach.units.as_ref().is_some_and(|units| units.len() <= most);
        // What an agent asks about is a hint only where it is a scalar or two.
        let is_summary = match node.op {
            Op::Sum | Op::And | Op::Or => node.args.len() > MOST_TERMS,
            Op::Action(_) | Op::Payload(..) => !is_small(MOST_NEIGHBOURS),
            _ => node.op.is_knowledge() && !is_small(2),
        };
        if is_summary {
            reach.units = Some(Vec::new());
        }
        reach
    }

    fn assignments(&mut self, assignments: &[(usize, NodeId)]) {
        for (slot, value) in assignments {
            let reach = Reach::joined(&[&Reach::unit(*slot), &self.reaches[value]]);
            self.note(&reach);
            let inputs = reach.units.iter().flatten().chain(&reach.sources);
            self.feeds.extend(inputs.map(|&input| (input, *slot)));
        }
    }
}

impl Affinities {
    pub fn of(instance: &Instance) -> Self {
        let mut survey = Survey {
            instance,
            reaches: FxHashMap::default(),
            neighbourhoods: BTreeSet::new(),
            flows: BTreeSet::new(),
            feeds: BTreeSet::new(),
        };
        let updates = || instance.steps.iter().map(|step| &step.update);
        let emitted = instance
            .steps
            .iter()
            .flat_map(|step| step.payloads.iter().flatten().chain([&step.action]));
        survey.visit(
            emitted
                .copied()
                .chain(updates().flat_map(|update| &update.assignments).map(|pair| pair.1)),
        );
        survey.visit(
            instance.transition.assignments.iter().map(|pair| pair.1).chain([instance.init.node]),
        );
        updates()
            .chain([&instance.transition])
            .for_each(|update| survey.assignments(&update.assignments));
        let neighbourhoods = std::mem::take(&mut survey.neighbourhoods);
        // Specs compare integers too, but should not pull apart what the system holds together.
        survey.visit(instance.specs.iter().chain(&instance.fair).map(|formula| formula.node));

        let slots = instance.layout.slots.iter().map(|slot| slot.range);
        let ranges =
            slots.chain(instance.graph.unknowns.iter().map(|unknown| unknown.range)).collect();
        let mut affinities = Self {
            slots: instance.layout.slots.len(),
            ranges,
            weights: BTreeMap::new(),
            flows: survey.flows,
            feeds: survey.feeds,
            privates: Vec::new(),
            private_to: (0..instance.layout.slots.len())
                .map(|_| None)
                .chain((0..instance.graph.unknowns.len()).map(|at| instance.graph.chooser(at)))
                .collect(),
        };
        neighbourhoods.iter().for_each(|units| affinities.bind(units, 1.0));
        survey
            .neighbourhoods
            .difference(&neighbourhoods)
            .for_each(|units| affinities.bind(units, 0.001));

        let mut audiences = vec![0; affinities.slots];
        instance
            .layout
            .agents
            .iter()
            .flat_map(|agent| &agent.usable)
            .for_each(|&slot| audiences[slot] += 1);
        for (id, agent) in instance.layout.agents.iter().enumerate() {
            let private: Vec<_> =
                agent.usable.iter().copied().filter(|&slot| audiences[slot] == 1).collect();
            private.iter().for_each(|&slot| affinities.private_to[slot] = Some(id));
            if instance.layout.agents.len() > 1 && private.len() <= 8 * MOST_NEIGHBOURS {
                affinities.bind(&private, AGENT_WEIGHT * private.len() as f64);
                let rank = |slot: usize| match agent
                    .variables
                    .contains(&instance.layout.slots[slot].variable)
                {
                    true => 2,
                    false => u8::from(agent.observed.binary_search(&slot).is_err()),
                };
                affinities
                    .privates
                    .push(private.into_iter().map(|slot| (slot, rank(slot))).collect());
            }
        }
        affinities
    }

    pub fn number(&self, unit: Unit) -> usize {
        match unit {
            Unit::Slot(slot) => slot,
            Unit::Unknown(unknown) => self.slots + unknown,
        }
    }

    /// Shares a weight out among all pairs of `units`.
    fn bind(&mut self, units: &[usize], weight: f64) {
        let pairs = (units.len() * units.len().saturating_sub(1) / 2) as f64;
        for (at, &first) in units.iter().enumerate() {
            for &second in &units[at + 1..] {
                *self.weights.entry((first, second)).or_default() += weight / pairs;
            }
        }
    }

    /// Groups of units in a row, where integers of `wide_bits` that flow together form one group.
    pub fn arranged(&self, wide_bits: usize) -> Vec<Vec<Unit>> {
        let mut leaders: Vec<usize> = (0..self.ranges.len()).collect();
        fn leader(leaders: &mut [usize], mut unit: usize) -> usize {
            while leaders[unit] != unit {
                leaders[unit] = leaders[leaders[unit]];
                unit = leaders[unit];
            }
            unit
        }
        for flow in &self.flows {
            let wide: Vec<_> = flow
                .iter()
                .copied()
                .filter(|&unit| self.ranges[unit].bits() >= wide_bits)
                .collect();
            for pair in wide.windows(2) {
                let [a, b] = [pair[0], pair[1]].map(|unit| leader(&mut leaders, unit));
                leaders[a.max(b)] = a.min(b);
            }
        }
        let mut groups: Vec<Vec<Unit>> = Vec::new();
        let mut group_of = vec![0; leaders.len()];
        for unit in 0..leaders.len() {
            let first = leader(&mut leaders, unit);
            group_of[unit] = if first == unit { groups.len() } else { group_of[first] };
            groups.resize(groups.len().max(group_of[unit] + 1), Vec::new());
            groups[group_of[unit]]
                .push(unit.checked_sub(self.slots).map_or(Unit::Slot(unit), Unit::Unknown));
        }
        let links =
            self.weights.iter().map(|(&(a, b), &weight)| (group_of[a], group_of[b], weight));
        let mut row = arrange(groups.len(), links);
        let mut places = vec![0; row.len()];
        row.iter().enumerate().for_each(|(place, &group)| places[group] = place);
        // A next value that stands below its inputs need not be guessed.
        let slope = |&(input, slot): &(usize, usize)| {
            let weight = self.ranges[input].bits().min(self.ranges[slot].bits()) as isize;
            weight * places[group_of[slot]].cmp(&places[group_of[input]]) as isize
        };
        if self.feeds.iter().map(slope).sum::<isize>() < 0 {
            row.reverse();
            places.iter_mut().for_each(|place| *place = row.len() - 1 - *place);
        }
        for private in &self.privates {
            let alone = private.iter().filter(|(slot, _)| groups[group_of[*slot]].len() == 1);
            let mut ranked: Vec<_> =
                alone.map(|&(slot, rank)| (rank, places[group_of[slot]], group_of[slot])).collect();
            let mut taken: Vec<_> = ranked.iter().map(|one| one.1).collect();
            taken.sort_unstable();
            ranked.sort_unstable();
            taken.into_iter().zip(ranked).for_each(|(place, (.., group))| row[place] = group);
        }
        row.into_iter().map(|group| std::mem::take(&mut groups[group])).collect()
    }
}
