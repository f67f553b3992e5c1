//! The evaluations of a protocol's knowledge tests.

use kbp_model::instance::{Binding, Instance};
use kbp_model::layout::{AgentId, Sort};
use kbp_model::source::Span;

use crate::engine::Bdd;
use crate::error::Result;
use crate::logic;
use crate::structure::Structure;

/// Among the statics of a [`Case`], the name of the time. No variable can have it.
pub(super) const TIME: &str = "time";

/// One test, for one agent at one time, with values for the indexes around it.
pub(super) struct Case {
    pub site: Span,
    pub agent: AgentId,
    pub time: usize,
    /// What a condition may use besides observations: the family's index, the variables of the
    /// `for`s around the step, those inside it, and the time unless it lies in the cycle.
    pub statics: Vec<Binding>,
    /// Which statics are bound inside the step.
    pub inner: std::ops::Range<usize>,
    /// Whether the first static is the family's index.
    pub has_index: bool,
    /// Whether the test has one value whatever the state.
    pub is_static: bool,
    pub truth: Bdd,
}

impl Case {
    pub fn value_of(&self, name: &str) -> Option<i64> {
        self.statics.iter().rfind(|binding| binding.name == name).map(|binding| binding.value)
    }

    pub fn inner_values(&self) -> Vec<i64> {
        self.statics[self.inner.clone()].iter().map(|binding| binding.value).collect()
    }
}

/// How many steps a protocol is written out to, and where its loop then starts.
pub(super) fn extent(
    structure: &Structure,
    instance: &Instance,
    protocol: usize,
) -> (usize, Option<usize>) {
    let programs = &instance.programs[instance.layout.families[protocol].clone()];
    match structure.cycle.filter(|_| programs.iter().any(|program| program.loop_start.is_some())) {
        Some(cycle) => (cycle.start + cycle.period, Some(cycle.start)),
        None => (programs.iter().map(|program| program.steps.len()).max().unwrap_or(0), None),
    }
}

/// In the order of time, and then of agents.
pub(super) fn collect(
    structure: &mut Structure,
    instance: &Instance,
    protocol: usize,
) -> Result<Vec<Case>> {
    let (length, loop_start) = extent(structure, instance, protocol);
    let has_index = instance.system.protocols[protocol]
        .family
        .as_ref()
        .is_some_and(|family| family.name.text != "_");
    let mut cases = Vec::new();
    for time in 0..length {
        for agent in instance.layout.families[protocol].clone() {
            let Some(step) = instance.step_at(agent, time).map(|step| &instance.steps[step]) else {
                continue;
            };
            for test in &step.tests {
                // An argument of a def may repeat an index of its body, and cannot depend on that.
                let is_visible = |&(at, binding): &(usize, &Binding)| {
                    at < step.bindings.len()
                        || test.bindings[at + 1..].iter().all(|later| later.name != binding.name)
                };
                let mut statics: Vec<_> = test
                    .bindings
                    .iter()
                    .enumerate()
                    .filter(is_visible)
                    .map(|pair| pair.1.clone())
                    .collect();
                let inner = step.bindings.len()..statics.len();
                if loop_start.is_none_or(|start| time < start) {
                    statics.push(Binding {
                        name: TIME.into(),
                        sort: Sort::Int,
                        value: time as i64,
                    });
                }
                let (truth, is_static) = (
                    logic::truth(structure, time, test.node)?,
                    structure.graph.value(test.node).is_some(),
                );
                cases.push(Case {
                    site: test.site,
                    agent,
                    time,
                    statics,
                    inner,
                    has_index,
                    is_static,
                    truth,
                });
            }
        }
        structure.forget(time);
    }
    Ok(cases)
}
