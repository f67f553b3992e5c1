//! The moves from one point: all ways to make the choices of its tick.

use std::sync::Arc;

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::layout::{AgentId, SlotId};

use crate::concrete::{Machine, Plan, Probe, Routine, Rows};
use crate::encoding::Circuit;
use crate::encoding::operation::Operands;
use crate::engine::{Bdd, Word};
use crate::error::Result;
use crate::structure::{Structure, points};
use crate::traces;

/// What a tick is to bring about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'w> {
    /// For some agents, the tag of an action, and then none or all of its payload.
    pub actions: &'w [(AgentId, Vec<i64>)],
    /// The next values of some slots.
    pub state: &'w [(SlotId, i64)],
}

/// Some moves from one point.
pub(crate) struct Offer {
    /// A row for each, of values for the plan's unknowns. A choice that a move does not reach has
    /// its least values, so that it is not listed once for each of them.
    pub rows: Rows,
    pub routine: Arc<Routine>,
    /// Whether each of the plan's choices is reached.
    reached: Probe,
    lows: Vec<i64>,
}

impl Offer {
    pub fn new(structure: &mut Structure, machine: &Machine, wanted: Wanted<'_>) -> Result<Self> {
        let layer = structure.layer_at(machine.time);
        let (routine, instance) = (structure.routine(layer)?, Arc::clone(&structure.instance));
        let (plan, graph) = (&*routine.plan, &instance.graph);
        let choices: Vec<_> = choices_of(graph, plan).map(|at| &graph.choices[at]).collect();
        let mut reached = Vec::new();
        let mut set = traces::fitting(structure, layer, machine, wanted.state, |circuit| {
            for choice in &choices {
                let is_known = is_within(graph, plan, choice.reached);
                reached.push(if is_known { circuit.truth(choice.reached)? } else { Bdd::TRUE });
            }
            acting(circuit, machine, wanted.actions)
        })?;

        let mut conditions = vec![Bdd::FALSE; plan.unknowns.len()];
        for (choice, reached) in choices.iter().zip(&reached) {
            conditions[plan.position_of(choice.unknowns.start)..][..choice.unknowns.len()]
                .fill(reached.clone());
        }
        let mut each = vec![set];
        for (&unknown, reached) in plan.unknowns.iter().zip(conditions) {
            if !reached.is_true() {
                let least = points::choosing(structure, layer, [(unknown, 0)])?;
                each.push(structure.bdds.or(&reached, &least)?);
            }
        }
        set = structure.bdds.all(each)?;

        let variables = &structure.variables;
        let cells: Vec<_> = plan
            .unknowns
            .iter()
            .map(|&unknown| variables.choice_cell(layer, plan, unknown))
            .collect();
        let meaning = |var| {
            let (cell, bit) = variables.meaning(var);
            (cells.partition_point(|&other| other < cell), bit)
        };
        let ranges: Vec<_> = plan.unknowns.iter().map(|&at| graph.unknowns[at].range).collect();
        Ok(Self {
            lows: ranges.iter().map(|range| range.low).collect(),
            rows: Rows::new(structure.bdds.export(&[&set])?, ranges, meaning),
            reached: Probe::new(
                structure.bdds.export(&reached.iter().collect::<Vec<_>>())?,
                meaning,
            ),
            routine: Arc::clone(&routine),
        })
    }

    /// No move at all.
    pub fn none(structure: &Structure) -> Result<Self> {
        let probe = || points::probe(structure, &[]);
        let routine = Arc::new(Routine { plan: Arc::default(), tests: probe()? });
        let nothing = structure.bdds.export(&[&Bdd::FALSE])?;
        let rows = Rows::new(nothing, Vec::new(), |_| (0, 0));
        Ok(Self { rows, routine, reached: probe()?, lows: Vec::new() })
    }

    /// A row in the form that a machine takes.
    pub fn choices(&self, row: &[i64]) -> Vec<u64> {
        row.iter().zip(&self.lows).map(|(value, &low)| value.abs_diff(low)).collect()
    }

    /// For each of the plan's choices, whether a move makes it.
    pub fn reached(&self, row: &[i64]) -> Vec<bool> {
        let mut answers = Vec::new();
        self.reached.read(&self.choices(row), &mut answers);
        answers
    }

    /// The machine after a move.
    pub fn after(&self, machine: &Machine, row: &[i64]) -> Machine {
        let mut next = machine.clone();
        next.force(&self.routine, &self.choices(row));
        next
    }
}

/// The positions in the graph's list of the choices that a plan makes.
pub(super) fn choices_of(graph: &Graph, plan: &Plan) -> impl Iterator<Item = usize> {
    plan.choices.iter().map(|&node| match graph[node].op {
        Op::Choose(choice) => choice,
        _ => unreachable!("a plan's choices are made by `Choose`"),
    })
}

/// Whether a condition rests only on tests and choices that the plan has. It may not, if the tick
/// comes to the same either way.
fn is_within(graph: &Graph, plan: &Plan, condition: NodeId) -> bool {
    graph.cone([condition], |node| !node.op.is_knowledge()).iter().all(|id| match &graph[*id].op {
        Op::Choose(_) => plan.choices.contains(id),
        op => !op.is_knowledge() || plan.tests.contains(id),
    })
}

/// The conditions under which agents take these actions.
fn acting(
    circuit: &mut Circuit<'_, '_>,
    machine: &Machine,
    actions: &[(AgentId, Vec<i64>)],
) -> Result<Vec<Bdd>> {
    let (instance, mut each) = (&machine.instance, Vec::new());
    for (agent, cells) in actions {
        let Some(step) = instance.step_at(*agent, machine.time).map(|at| &instance.steps[at])
        else {
            each.push(Bdd::constant(cells[0] == 0));
            continue;
        };
        let payload = usize::try_from(cells[0] - 1).map_or(&[][..], |at| &step.payloads[at]);
        for (&node, &value) in [step.action].iter().chain(payload).zip(cells) {
            let word = circuit.word(node)?;
            each.push(word.equals(circuit.space.bdds, &Word::constant(value.into()))?);
        }
    }
    Ok(each)
}
