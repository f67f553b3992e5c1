//! Finds choices for one tick from one known state.

use std::sync::Arc;

use kbp_model::graph::{NodeId, Op};
use kbp_model::layout::SlotId;

use crate::concrete::{Machine, Rng};
use crate::encoding::operation::Operands;
use crate::encoding::{Arrival, Circuit};
use crate::engine::{Bdd, Word};
use crate::error::Result;
use crate::structure::{Structure, points};

/// Values for the unknowns of the tick's plan that give the next state these values: drawn
/// uniformly if there is a random source, and otherwise the plainest.
pub(crate) fn solve(
    structure: &mut Structure,
    layer: usize,
    machine: &Machine,
    wanted: &[(SlotId, i64)],
    rng: Option<&mut Rng>,
) -> Result<Option<Vec<u64>>> {
    let fitting = fitting(structure, layer, machine, wanted, |_| Ok(Vec::new()))?;
    values_for(structure, layer, &fitting, &structure.plans.at(layer).unknowns, rng)
}

/// Values for the unknowns of the tick's plan that lead to a point which follows the machine's.
pub(super) fn choices_into(
    structure: &mut Structure,
    layer: usize,
    machine: &Machine,
    next: &[u64],
) -> Result<Vec<u64>> {
    let plan = structure.plans.at(layer);
    let (encoding, space) = structure.parts();
    let Arrival { values, choices } = encoding.arrival(&space, layer, next);
    if choices.len() == plan.unknowns.len() {
        return Ok(choices.into_iter().map(|choice| choice.1).collect());
    }
    let kept = points::choosing(structure, layer, choices)?;
    let fitting = fitting(structure, layer, machine, &values, |_| Ok(Vec::new()))?;
    let fitting = structure.bdds.and(&fitting, &kept)?;
    let choices = values_for(structure, layer, &fitting, &plan.unknowns, None)?;
    Ok(choices.expect("each point follows the one before"))
}

/// The choices of a tick that give the next state these values, and meet `further` conditions.
pub(crate) fn fitting(
    structure: &mut Structure,
    layer: usize,
    machine: &Machine,
    wanted: &[(SlotId, i64)],
    further: impl FnOnce(&mut Circuit<'_, '_>) -> Result<Vec<Bdd>>,
) -> Result<Bdd> {
    let (routine, mut answers) = (structure.routine(layer)?, Vec::new());
    let plan = &routine.plan;
    routine.tests.read(&machine.point, &mut answers);
    let answers = answers.into_iter().map(|answer| Bdd::constant(answer).into());
    let slots: Arc<[_]> = machine.state.iter().map(|&value| Word::constant(value.into())).collect();
    let (tests, (_, mut space)) = (plan.tests.iter().copied().zip(answers), structure.parts());
    let mut circuit = Circuit::new(&mut space, layer, Arc::clone(&slots), tests.collect());
    let each = plan.choices.iter().map(|&choice| circuit.truth(choice));
    let mut each = each.collect::<Result<Vec<_>>>()?;
    for &(slot, value) in wanted {
        let next = match plan.next_value(slot) {
            Some(node) => circuit.word(node)?,
            None => slots[slot].clone(),
        };
        each.push(next.equals(circuit.space.bdds, &Word::constant(value.into()))?);
    }
    each.extend(further(&mut circuit)?);
    Ok(structure.bdds.all(each)?)
}

/// Values for the unknowns of one [`Op::Choose`], given those of everything else in it.
pub(crate) fn solve_choice(
    structure: &mut Structure,
    layer: usize,
    choose: NodeId,
    given: &[(NodeId, i64)],
    rng: &mut Rng,
) -> Result<Vec<u64>> {
    let Op::Choose(choice) = structure.graph[choose].op else {
        unreachable!("only a choice is solved")
    };
    let given = given.iter().map(|&(node, value)| (node, Word::constant(value.into())));
    let (_, mut space) = structure.parts();
    let allowed = Circuit::new(&mut space, layer, Arc::default(), given.collect()).truth(choose)?;
    let unknowns: Vec<_> = structure.graph.choices[choice].unknowns.clone().collect();
    let values = values_for(structure, layer, &allowed, &unknowns, Some(rng))?;
    Ok(values.expect("synthesis found no fault here"))
}

fn values_for(
    structure: &mut Structure,
    layer: usize,
    set: &Bdd,
    unknowns: &[usize],
    rng: Option<&mut Rng>,
) -> Result<Option<Vec<u64>>> {
    let (plan, variables) = (structure.plans.at(layer), &structure.variables);
    let cells: Vec<_> =
        unknowns.iter().map(|&at| variables.choice_cell(layer, &plan, at)).collect();
    let Some(raised) = structure.bdds.export(&[set])?.repair(|_| false) else { return Ok(None) };
    if let Some(rng) = rng {
        return Ok(Some(points::draw(structure, set, &cells, rng)?));
    }
    let all = variables.flipped(Vec::new(), variables.count(), &raised);
    Ok(Some(cells.into_iter().map(|cell| all[cell]).collect()))
}
