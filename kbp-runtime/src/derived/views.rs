//! The implementation under the view of a `spec … under`.
//!
//! Only the formula's knowledge changes its view. The programs go on acting as they do, so each of
//! their tests becomes a table of the answers that synthesis found.

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::graph::{NodeId, Op};
use kbp_model::instance::{Formula, Instance};
use kbp_model::layout::SlotId;
use kbp_model::tree::View;
use rustc_hash::FxHashMap;

use super::tables::{self, Clock};
use crate::engine::Bdd;
use crate::error::{Failure, Result};
use crate::structure::{Purpose, Structure, points};

/// The structure that a formula needs under a view, unless this one will do.
pub(super) fn purpose(
    structure: &Structure,
    formula: &Formula,
    view: View,
) -> Result<Option<Purpose>> {
    let (graph, instance) = (&structure.graph, &structure.instance);
    let parts = graph.cone(formula.nodes(), |_| true);
    let has = |is_wanted: fn(&Op) -> bool| parts.iter().any(|&part| is_wanted(&graph[part].op));
    let refuse =
        |reason: &str| Err(Failure::Undecidable(format!("a spec `under {view}` {reason}")));
    let end = match (view, instance.end) {
        _ if view == instance.view => return Ok(None),
        (View::Observation, Some(end)) => {
            if has(|op| *op == Op::Time) || (0..=end).any(|at| structure.plans.at(at).uses_time) {
                return refuse("has no clock, so neither it nor the system can use `time`");
            }
            None
        }
        _ if !has(|op| op.is_knowledge() && *op != Op::Can) => return Ok(None),
        (View::Recall, None) => {
            if has(|op| matches!(op, Op::Eventually | Op::Until)) {
                return refuse(
                    "can look only so far ahead in a system that never ends; \
                     write it with `next(k, …)`, or set a horizon",
                );
            }
            if structure.ignores_runs() {
                return refuse(
                    "needs a fair future from every state of a system that never ends; \
                     weaken `fair`, or set a horizon",
                );
            }
            formula.nodes().map(|node| graph[node].lookahead).max()
        }
        (_, end) => end,
    };
    Ok(Some(Purpose::View { view, end }))
}

pub(super) fn instance(
    structure: &mut Structure,
    view: View,
    end: Option<usize>,
) -> Result<Instance> {
    let mut instance = Instance { view, end, ..super::copied(structure) };
    // The tables may rest on the memories, but under another view nobody can consult those.
    Arc::make_mut(&mut instance.layout).memories.clear();
    let mut tables = Tables { clock: Clock::of(structure), records: FxHashMap::default() };
    let mut by_test: BTreeMap<NodeId, Vec<(usize, NodeId)>> = BTreeMap::new();
    for layer in 0..structure.instance.end.unwrap_or(structure.depth()) {
        let transition = structure.transition(layer)?;
        for test in &transition.plan.knowledge {
            let holds = transition.tests[test].bit(0).clone();
            let condition = tables.condition(structure, &mut instance, layer, *test, holds)?;
            by_test.entry(*test).or_default().push((layer, condition));
        }
    }
    let mut answers = FxHashMap::default();
    for (test, by_layer) in by_test {
        answers.insert(test, tables.clock.select(&mut instance, by_layer));
    }

    let Instance { graph, steps, transition, .. } = &mut instance;
    let mut answer = |node: &mut NodeId| *node = graph.answered(*node, &mut answers);
    transition.assignments.iter_mut().for_each(|assignment| answer(&mut assignment.1));
    for step in steps {
        step.payloads.iter_mut().flatten().chain([&mut step.action]).for_each(&mut answer);
        step.update.assignments.iter_mut().for_each(|assignment| answer(&mut assignment.1));
        // No run reaches a fault of a step, but a tick makes the choices that one depends on.
        for fault in &mut step.update.faults {
            fault.world = None;
            fault.kind.subject_mut().into_iter().chain([&mut fault.when]).for_each(&mut answer);
        }
        step.tests.clear();
    }
    instance.monitor_own_past();
    Ok(instance)
}

struct Tables {
    clock: Clock,
    /// Under recall: a monitor for the value that a slot had at a time.
    records: FxHashMap<(SlotId, usize), NodeId>,
}

impl Tables {
    /// Where a test holds in a layer, in terms of the present state of `instance`.
    fn condition(
        &mut self,
        structure: &mut Structure,
        instance: &mut Instance,
        layer: usize,
        test: NodeId,
        holds: Bdd,
    ) -> Result<NodeId> {
        if !structure.encoding().keeps_history() {
            return Ok(tables::of_states(structure, instance, &[holds])?[0]);
        }
        let agent = match structure.graph[test].op {
            Op::KnowsValue(agent) => agent,
            Op::Possible(ref agents) => agents[0],
            _ => unreachable!("a step tests only its own agent's knowledge"),
        };
        let fails = !&holds;
        let (seen, [holds, fails]) = points::as_observed(structure, agent, layer, [holds, fails])?;
        let possible = structure.bdds.or(&holds, &fails)?;
        let holds = structure.bdds.restrict(&holds, &possible)?;
        let diagram = structure.bdds.export(&[&holds])?;
        let (support, mut bits) = (diagram.support(), FxHashMap::default());
        for (slot, time, vars) in seen {
            for (position, var) in vars.into_iter().enumerate() {
                if support.binary_search(&var).is_ok() {
                    let value = self.recorded(instance, slot, (time < layer).then_some(time));
                    bits.insert(var, tables::bit(&mut instance.graph, value, position)?);
                }
            }
        }
        Ok(tables::conditions(&mut instance.graph, &diagram, &bits)[0])
    }

    /// The value of a slot at an earlier time, or else now.
    fn recorded(&mut self, instance: &mut Instance, slot: SlotId, time: Option<usize>) -> NodeId {
        let (now, range) = (instance.slot(slot), instance.layout.slots[slot].range);
        let Some(time) = time else { return now };
        *self.records.entry((slot, time)).or_insert_with(|| {
            let is_then = self.clock.is_at(instance, time);
            instance.add_monitor(range, range.low, |graph, kept| graph.ite(is_then, now, kept))
        })
    }
}
