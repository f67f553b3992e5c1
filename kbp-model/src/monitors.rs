//! Internal slots that hold the past, for the views under which a point is just a state.
//!
//! A monitor follows the run and has no say in it. Nobody observes it, so it adds no knowledge;
//! but a memory is seen by those whose observations it reads.

use std::sync::Arc;

use crate::graph::{Graph, NodeId};
use crate::instance::{Fault, Instance, Step};
use crate::layout::{AgentId, Interval, Memory, SlotId, Table};

impl Instance {
    /// The node for a slot of the present state.
    pub fn slot(&mut self, slot: SlotId) -> NodeId {
        self.graph.slot(slot, self.layout.slots[slot].range)
    }

    /// Adds an internal slot, and gives its node. `next` makes its next value from that node.
    pub fn add_monitor(
        &mut self,
        range: Interval,
        start: i64,
        next: impl FnOnce(&mut Graph, NodeId) -> NodeId,
    ) -> NodeId {
        let slot = self.monitor_slot(range, start);
        let node = self.slot(slot);
        self.transition.assignments.push((slot, next(&mut self.graph, node)));
        node
    }

    /// Gives some agents a machine with these moves.
    pub fn add_memory(&mut self, agents: Vec<AgentId>, moves: Vec<Table>) {
        let slot = self.monitor_slot(Interval { low: 0, high: moves.len() as i64 - 1 }, 0);
        let (last, others) = moves.split_last().expect("a machine has a state");
        let arms = (0..).zip(others.iter().cloned()).collect();
        let next = self.entry(&Table::Split(slot, arms, last.clone().into()));
        self.transition.assignments.push((slot, next));
        Arc::make_mut(&mut self.layout).memories.push(Memory { agents, slot, moves });
    }

    fn entry(&mut self, table: &Table) -> NodeId {
        match table {
            Table::State(state) => self.graph.constant(*state as i64),
            Table::Split(slot, arms, otherwise) => self.halved(*slot, arms, otherwise),
        }
    }

    /// A binary search, so that the node is not deep.
    fn halved(&mut self, slot: SlotId, arms: &[(i64, Table)], otherwise: &Table) -> NodeId {
        let (below, rest) = arms.split_at(arms.len() / 2);
        let Some(((bound, middle), above)) = rest.split_first() else {
            return self.entry(otherwise);
        };
        let (low, high) = (self.halved(slot, below, middle), self.halved(slot, above, otherwise));
        let (value, bound) = (self.slot(slot), self.graph.constant(*bound));
        let is_above = self.graph.less(bound, value);
        self.graph.ite(is_above, high, low)
    }

    /// Turns each of these registers, which include those inside them, into a slot. Every formula
    /// keeps its node.
    pub fn monitor(&mut self, registers: &[NodeId]) {
        let rules: Vec<_> = registers.iter().map(|&id| self.graph.rule(id)).collect();
        let mut held = Vec::new();
        for (&register, (start, next)) in registers.iter().zip(rules) {
            let slot = self.monitor_slot(self.graph[register].range, start);
            self.transition.assignments.push((slot, next));
            held.push((register, slot));
        }
        self.graph.hold(&held);
    }

    /// Monitors the past that the programs and the `fair` conditions speak of.
    pub fn monitor_own_past(&mut self) {
        if self.keeps_history() {
            return;
        }
        let fair = self.fair.iter().filter(|_| self.end.is_none());
        let roots = fair.flat_map(|fair| fair.nodes()).chain(self.steps.iter().flat_map(nodes));
        let registers = self.graph.registers(roots);
        self.monitor(&registers);
    }

    fn monitor_slot(&mut self, range: Interval, start: i64) -> SlotId {
        Arc::make_mut(&mut self.layout).add_internal("past", None, range, Some(start))
    }
}

fn nodes(step: &Step) -> impl Iterator<Item = NodeId> {
    let emitted = step.payloads.iter().flatten().copied().chain([step.action]);
    let assigned = step.update.assignments.iter().map(|assignment| assignment.1);
    let known = step.tests.iter().flat_map(|test| &test.known).flat_map(|known| &known.1);
    let tested = step.tests.iter().map(|test| test.node).chain(known.copied());
    emitted.chain(assigned).chain(tested).chain(step.update.faults.iter().flat_map(Fault::nodes))
}
