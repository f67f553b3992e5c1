//! What one agent thinks possible at a point of a run. As in specs, only fair runs count.

use std::sync::Arc;

use kbp_model::instantiate::{Clause, Examiner, Shape};
use kbp_model::layout::AgentId;
use kbp_model::tree::Expr;

use super::World;
use crate::concrete::{Rows, Trace};
use crate::encoding::primed;
use crate::engine::Bdd;
use crate::error::{Failure, Result};
use crate::logic::{self, Sets};
use crate::structure::{Structure, points};
use crate::value::Value;
use crate::{explain, traces};

fn possible_points(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    agent: AgentId,
) -> Result<Sets> {
    let (world, layer) = (World::actual(structure, trace, time)?, structure.layer_at(time));
    logic::confine_to_fair_runs(structure)?;
    if structure.fair.is_some()
        && !points::contains(structure, &structure.care(layer), &world.point)?
    {
        return Err(Failure::Refused(format!(
            "no fair run goes on from time {time} of this run, and only fair runs are thought possible"
        )));
    }
    if structure.instance.recalls_for_ever() {
        let belief = traces::alike::beliefs(structure, &[agent], trace, time)?.swap_remove(time);
        return Ok(vec![(layer, structure.bdds.and(&belief, &structure.care(layer))?)]);
    }
    let observed = structure.instance.layout.agents[agent].observed.clone();
    let alike = structure
        .peers(layer)
        .into_iter()
        .map(|peer| Ok((peer, world.agreeing(structure, peer, &observed, &structure.care(peer))?)));
    alike.collect()
}

/// The values of the declared variables in the worlds that an agent cannot rule out.
pub(crate) fn possible_states(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    agent: AgentId,
) -> Result<Rows> {
    let mut each = Vec::new();
    for (layer, set) in possible_points(structure, trace, time, agent)? {
        let (encoding, mut space) = structure.parts();
        each.push(encoding.states(&mut space, layer, &set)?);
    }
    let Structure { instance, variables, bdds, .. } = structure;
    let declared = instance.layout.declared_slots();
    let internal = variables.vars_of(declared.end..instance.layout.slots.len());
    let internal: Vec<_> = internal.into_iter().flat_map(|var| [var, primed(var)]).collect();
    let states = bdds.any(each)?;
    let states = bdds.exists(&states, &internal)?;
    let ranges = declared.map(|slot| variables.range(slot)).collect();
    Ok(Rows::new(bdds.export(&[&states])?, ranges, |var| variables.meaning(var)))
}

/// The least `most` values that the agent thinks possible for the e of `question`, which is its
/// `knows_value(e)`.
pub(crate) fn possible_values(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    agent: AgentId,
    question: &Expr,
    most: usize,
) -> Result<Vec<Value>> {
    // This finds the faults of e in any of those worlds.
    explain::holds(structure, trace, time, question)?;
    explain::with_run(structure, trace, time, question, |structure, trace, formula| {
        values_of(structure, &trace, time, agent, &Examiner::clause(question, formula.node), most)
    })
}

fn values_of(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    agent: AgentId,
    question: &Clause<'_>,
    most: usize,
) -> Result<Vec<Value>> {
    let instance = Arc::clone(&structure.instance);
    let shape = Examiner::new(&instance).shape(&mut structure.graph, question);
    let Shape::Knows(_, _, subject) = shape else {
        return Err(Failure::Refused("give one expression, with its brackets in pairs".into()));
    };
    if subject.cells.iter().any(|&cell| structure.graph[cell].temporal) {
        let message = "that speaks of time to come; ask whether it is `possible(…)` in a formula";
        return Err(Failure::Refused(message.into()));
    }
    let ranges: Vec<_> = subject.cells.iter().map(|&cell| structure.graph[cell].range).collect();
    let (mut sets, mut bits) = (Vec::new(), Vec::new());
    for (layer, set) in possible_points(structure, trace, time, agent)? {
        let mut own = Vec::new();
        for (&cell, &range) in subject.cells.iter().zip(&ranges) {
            let word = logic::word(structure, layer, cell)?;
            own.extend(word.encoded(&mut structure.bdds, range)?.into_iter().rev());
        }
        sets.push(set);
        bits.push(own);
    }
    let values = spellings(structure, sets, &bits, most)?.into_iter().map(|spelling| {
        let mut bits = spelling.into_iter();
        let cells = ranges.iter().map(|range| {
            let own = bits.by_ref().take(range.bits());
            range.low.wrapping_add_unsigned(own.fold(0, |sum, bit| sum << 1 | u64::from(bit)))
        });
        Value::read(&subject.ty, &cells.collect::<Vec<_>>())
    });
    Ok(values.collect())
}

/// The first `most` rows of truth values that some functions take. Each set has its own functions.
fn spellings(
    structure: &mut Structure,
    sets: Vec<Bdd>,
    functions: &[Vec<Bdd>],
    most: usize,
) -> Result<Vec<Vec<bool>>> {
    let (mut found, mut pending) = (Vec::new(), vec![(Vec::new(), sets)]);
    while let Some((start, sets)) = pending.pop().filter(|_| found.len() < most) {
        structure.bdds.watch.check()?;
        if start.len() == functions[0].len() {
            found.push(start);
            continue;
        }
        for value in [true, false] {
            let each = sets.iter().zip(functions);
            let each =
                each.map(|(set, own)| structure.bdds.and(set, &own[start.len()].signed(value)));
            let narrowed = each.collect::<Result<Vec<_>, _>>()?;
            if !narrowed.iter().all(Bdd::is_false) {
                pending.push(([&start[..], &[value]].concat(), narrowed));
            }
        }
    }
    Ok(found)
}
