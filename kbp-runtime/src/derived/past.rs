//! The system with monitors for the past that a formula speaks of.
//!
//! Knowledge inside the past, as in `once(A.knows(p))`, may depend on all fair runs. So it is decided
//! first and given to the monitor as a table. Each further nesting takes another structure.

use kbp_model::graph::NodeId;
use kbp_model::instance::{Formula, Instance};
use rustc_hash::FxHashMap;

use super::tables::{Clock, of_states};
use crate::error::{Failure, Result};
use crate::logic;
use crate::structure::{Purpose, Structure};

/// The registers of a formula that can be monitored next, if the structure lacks any.
pub(super) fn purpose(
    structure: &Structure,
    formula: &Formula,
    last_time: usize,
) -> Option<Purpose> {
    if structure.encoding().keeps_history() {
        return None;
    }
    let graph = &structure.graph;
    let mut registers = graph.registers(formula.nodes());
    registers.retain(|&it| graph.tests([it]).into_iter().all(|test| !graph[test].historic));
    let lookahead = formula.nodes().map(|node| graph[node].lookahead).max().unwrap_or(0);
    let has_tables = registers.iter().any(|&register| graph[register].epistemic);
    let end = structure.instance.end.filter(|_| has_tables);
    let last_time = end.map_or(0, |end| end.max(last_time) + lookahead);
    (!registers.is_empty()).then_some(Purpose::Past { registers, last_time })
}

/// In a system that ends, the monitors are right up to `last_time`.
pub(super) fn instance(
    structure: &mut Structure,
    registers: &[NodeId],
    last_time: usize,
) -> Result<Instance> {
    let tests = structure.graph.tests(registers.iter().copied());
    if !tests.is_empty() {
        logic::confine_to_fair_runs(structure)?;
    }
    match structure.reach(last_time) {
        // A fault past the end counts only if the formula looks so far, and is then found again.
        Ok(()) | Err(Failure::Faulty(_)) => {}
        Err(failure) => return Err(failure),
    }
    let mut rows = Vec::new();
    for layer in 0..structure.depth() {
        rows.push(logic::tests(structure, layer, &tests)?);
    }

    let mut instance = super::copied(structure);
    let (mut clock, mut answers) = (Clock::of(structure), FxHashMap::default());
    for test in tests {
        let sets: Vec<_> = rows.iter().map(|row| row[&test].bit(0).clone()).collect();
        let by_layer = of_states(structure, &mut instance, &sets)?;
        answers.insert(test, clock.select(&mut instance, by_layer.into_iter().enumerate()));
    }
    let first = instance.transition.assignments.len();
    instance.monitor(registers);
    for (_, next) in &mut instance.transition.assignments[first..] {
        *next = instance.graph.answered(*next, &mut answers);
    }
    Ok(instance)
}
