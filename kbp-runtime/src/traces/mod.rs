//! Runs that are picked out of a structure, and the values of expressions on them.

pub(crate) mod alike;
mod lasso;
mod reader;
pub(crate) mod repeats;
mod search;
mod solve;

use std::sync::Arc;

use kbp_model::graph::{Node, NodeId};
use kbp_model::instance::Instance;

pub(crate) use self::reader::Reader;
pub(crate) use self::search::{
    branch, continuation, is_open, is_satisfiable, never_comes, witness,
};
pub(crate) use self::solve::{fitting, solve, solve_choice};
use crate::concrete::{Machine, Point, Trace};
use crate::encoding::Circuit;
use crate::encoding::operation::Operands;
use crate::engine::Bdd;
use crate::error::{Failure, FaultSite, Reached, Result};
use crate::logic;
use crate::structure::{Structure, points};

/// The points from time 0 up to `point` at `time`, as near as may be to those of `like`.
pub(crate) fn history(
    structure: &mut Structure,
    time: usize,
    point: Point,
    like: Option<&Trace>,
) -> Result<Vec<Point>> {
    let among = |structure: &Structure, time| structure.set(structure.layer_at(time));
    history_among(structure, time, point, like, &among)
}

/// The same, within a set for each time. Each point of a set follows one of the set before.
fn history_among(
    structure: &mut Structure,
    time: usize,
    point: Point,
    like: Option<&Trace>,
    among: &dyn Fn(&Structure, usize) -> Bdd,
) -> Result<Vec<Point>> {
    let mut points = vec![point];
    for time in (0..time).rev() {
        let (layer, later) = (structure.layer_at(time), &points[points.len() - 1]);
        let earlier = if structure.encoding().keeps_history() {
            Some(later[..structure.variables.point_size(layer)].to_vec())
        } else {
            let target = points::singleton(structure, later)?;
            let before = structure.pre(layer, &target, &among(structure, time))?;
            let like = like.and_then(|like| like.point(&structure.plans, time));
            points::pick(structure, layer, &before, like.as_ref().unwrap_or(later))?
        };
        points.push(earlier.expect("every point of a layer follows one of the layer before"));
    }
    points.reverse();
    Ok(points)
}

/// The run through these points, one for each time from 0.
pub(crate) fn trace(structure: &mut Structure, points: &[Point]) -> Result<Trace> {
    let mut machine = Machine::new(&structure.instance, structure.variables.state_of(&points[0]));
    let mut trace = Trace::starting(&machine.state);
    for (time, next) in points[1..].iter().enumerate() {
        let layer = structure.layer_at(time);
        let routine = structure.routine(layer)?;
        let choices = solve::choices_into(structure, layer, &machine, next)?;
        machine.force(&routine, &choices);
        trace.push(&machine);
    }
    Ok(trace)
}

/// The states that a point holds, the present one last.
pub(crate) fn states_held(
    structure: &mut Structure,
    layer: usize,
    point: Point,
) -> Result<Vec<Vec<i64>>> {
    if !structure.encoding().keeps_history() {
        return Ok(vec![structure.variables.state_of(&point)]);
    }
    let points = history(structure, layer, point, None)?;
    Ok(trace(structure, &points)?.states)
}

/// The same failure, where a fault has a shortest run that reaches it.
pub(crate) fn with_run(structure: &mut Structure, failure: Failure) -> Failure {
    let Failure::Faulty(site) = failure else { return failure };
    reach(structure, *site).map_or_else(|other| other, |reached| Failure::Fault(Box::new(reached)))
}

/// The same failure, where a fault's run has only the slots of `onto`.
pub(crate) fn projected(mut failure: Failure, onto: &Instance) -> Failure {
    if let Failure::Fault(reached) = &mut failure {
        reached.trace = repeats::projected(&reached.trace, onto);
    }
    failure
}

fn reach(structure: &mut Structure, site: FaultSite) -> Result<Reached> {
    let FaultSite { fault, layer, points: mut reached } = site;
    // Under a knowledge operator, the run to show is the one on which the fault happens.
    if let Some(world) = fault.world.filter(|&world| !structure.graph[world].temporal) {
        let there = logic::truth(structure, layer, world)?;
        let there = structure.bdds.and(&there, &structure.set(layer))?;
        reached = if there.is_false() { reached } else { there };
    }
    let raised = structure.bdds.export(&[&reached])?.repair(|_| false).unwrap_or_default();
    let variables = &structure.variables;
    let with_choices = variables.flipped(Vec::new(), variables.count(), &raised);
    let is_present = |node: &Node| !node.temporal && !node.historic;
    let subject = fault.kind.subject().filter(|&subject| is_present(&structure.graph[subject]));
    let value = subject.map(|subject| value_in_tick(structure, layer, subject, &with_choices));
    let point = with_choices[..structure.variables.point_size(layer)].to_vec();
    let points = history(structure, layer, point, None)?;
    // Under an operator of the past, the value may have been wrong only earlier.
    let value = value.transpose()?.filter(|&value| fault.kind.rejects(value));
    Ok(Reached { fault, value, trace: trace(structure, &points)? })
}

/// The value of a node in the tick that leaves a layer, at one point and with its choices.
fn value_in_tick(
    structure: &mut Structure,
    layer: usize,
    node: NodeId,
    with_choices: &[u64],
) -> Result<i64> {
    let knowledge = structure.plans.knowledge_in(&structure.instance.steps_at(layer), [node]);
    let tests = logic::tests(structure, layer, &knowledge)?;
    let (encoding, mut space) = structure.parts();
    let word =
        Circuit::new(&mut space, layer, Arc::clone(encoding.slots(layer)), tests).word(node)?;
    points::value_at(structure, &word, with_choices)
}

/// A shortest run to a point that lies on no fair run.
pub(crate) fn unfair_run(structure: &mut Structure) -> Result<Option<Trace>> {
    logic::confine_to_fair_runs(structure)?;
    let is_unfair = |&layer: &usize| structure.care(layer) != structure.set(layer);
    let Some(layer) = (0..structure.depth()).find(is_unfair) else { return Ok(None) };
    let unfair = structure.bdds.and(&structure.set(layer), &!structure.care(layer))?;
    let point = points::pick(structure, layer, &unfair, &[])?.unwrap_or_default();
    let points = history(structure, layer, point, None)?;
    trace(structure, &points).map(Some)
}
