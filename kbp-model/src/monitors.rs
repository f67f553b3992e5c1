//! Internal slots that hold the past, for the views under which a point is just a state.
//!
//! A monitor follows the run and has no say in it. Nobody observes it, so it adds no knowledge.

use std::sync::Arc;

use crate::graph::{Graph, NodeId};
use crate::instance::{Fault, Instance, Step};
use crate::layout::{Interval, SlotId};
use crate::tree::View;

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
        if self.view == View::Recall {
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
