//! The evaluations of knowledge tests, and the points at which each must come out right.

use kbp_model::instance::{Binding, Instance};
use kbp_model::layout::AgentId;
use rustc_hash::FxHashMap;

use super::relevance;
use super::sites::SiteId;
use crate::engine::Bdd;
use crate::error::Result;
use crate::logic;
use crate::structure::Structure;

/// One test, for one agent at one time, with values for the static variables around it.
pub(super) struct Case {
    /// Which of the structures it is in.
    pub size: usize,
    pub site: SiteId,
    pub agent: AgentId,
    pub time: usize,
    /// The family's index comes first.
    pub statics: Vec<Binding>,
    /// The points where its condition must be false, and those where it must be true.
    pub points: [Bdd; 2],
}

/// Where a condition has to agree with its test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Care {
    /// Only where the test makes a difference to what the agent does.
    WhereItMatters,
    Everywhere,
}

/// How many times have ticks that differ.
pub(super) fn length(structure: &Structure) -> usize {
    let end = structure.instance.end.unwrap_or(0);
    structure.cycle.map_or(end, |cycle| cycle.start + cycle.period)
}

/// In the order of time, and then of agents. The nodes of `inlined` are in the structure's graph.
pub(super) fn collect(
    structure: &mut Structure,
    size: usize,
    inlined: &Instance,
    care: Care,
) -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    for time in 0..length(structure) {
        structure.bdds.watch.check()?;
        for agent in 0..inlined.programs.len() {
            let Some(step) = inlined.step_at(agent, time).map(|at| &inlined.steps[at]) else {
                continue;
            };
            let matters = match care {
                Care::WhereItMatters => relevance::of_tests(structure, time, step)?,
                Care::Everywhere => vec![Bdd::TRUE; step.tests.len()],
            };
            // A test between steps may be reached from several positions.
            let mut positions = FxHashMap::default();
            for (test, matters) in step.tests.iter().zip(matters) {
                // An argument of a def may repeat an index of its body, and cannot depend on that.
                let mut statics = test.bindings.clone();
                statics.reverse();
                let mut names = Vec::new();
                statics.retain(|it| {
                    names.push(it.name.clone());
                    !names[..names.len() - 1].contains(&it.name)
                });
                statics.reverse();

                let (site, mut points) = (SiteId::of(test.site), [Bdd::FALSE, Bdd::FALSE]);
                let is_static = structure.graph.value(test.node).is_some();
                let reached = if is_static { kbp_model::graph::NodeId::TRUE } else { test.reached };
                let reached = logic::truth(structure, time, reached)?;
                let asked = structure.bdds.and(&matters, &reached)?;
                if !asked.is_false() {
                    let truth = logic::truth(structure, time, test.node)?;
                    for (points, value) in points.iter_mut().zip([false, true]) {
                        let there = structure.bdds.and(&asked, &truth.signed(value))?;
                        *points = structure.bdds.and(&there, &structure.set(time))?;
                    }
                }
                let values: Vec<_> = statics.iter().map(|it| (it.name.clone(), it.value)).collect();
                let at = *positions.entry((site, values)).or_insert(cases.len());
                let Some(same) = cases.get_mut(at) else {
                    cases.push(Case { size, site, agent, time, statics, points });
                    continue;
                };
                for (all, more) in same.points.iter_mut().zip(&points) {
                    *all = structure.bdds.or(all, more)?;
                }
            }
        }
        structure.forget(time);
    }
    Ok(cases)
}
