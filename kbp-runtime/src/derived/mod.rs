//! Structures for the formulas that the implementation's own cannot judge.
//!
//! A state holds no past, and a structure has one view and little memory. For a formula that
//! needs more, the system is synthesized again with further internal slots, or under the other view.
//! It has the same runs, so a run is taken there and back by adding and dropping those slots.

mod past;
mod tables;
mod views;

use std::sync::Arc;

use kbp_model::instance::{Formula, Instance};
use kbp_model::tree::{Expr, View};
use rustc_hash::FxHashMap;

use crate::concrete::{Machine, Trace};
use crate::error::Result;
use crate::limits::Limits;
use crate::structure::{Purpose, Structure};
use crate::synthesis::synthesize;
use crate::{finite, logic, traces};

/// A formula, and how it is asked.
#[derive(Clone, Copy)]
pub(crate) struct Question<'q> {
    pub expr: &'q Expr,
    /// Its nodes, if the instance has them already.
    formula: Option<&'q Formula>,
    view: Option<View>,
    /// The last time of the run that it is asked about.
    last_time: usize,
}

impl<'q> Question<'q> {
    pub fn of(expr: &'q Expr) -> Self {
        Self { expr, formula: None, view: None, last_time: 0 }
    }

    pub fn spec(instance: &'q Instance, position: usize) -> Self {
        let spec = &instance.system.specs[position];
        let view = spec.view.map(|(view, _)| view);
        Self { formula: Some(&instance.specs[position]), view, ..Self::of(&spec.formula) }
    }

    pub fn up_to(self, last_time: usize) -> Self {
        Self { last_time, ..self }
    }
}

/// Runs `work` on a structure that can judge a formula: this one, or one derived from it.
pub(crate) fn with_formula<T>(
    structure: &mut Structure,
    question: Question<'_>,
    work: impl FnOnce(&mut Structure, &Formula) -> Result<T>,
) -> Result<T> {
    let formula = match question.formula {
        Some(formula) => formula.clone(),
        None => logic::examine(structure, question.expr)?,
    };
    logic::prepare(structure, &formula)?;
    let purpose = match question.view {
        Some(view) => views::purpose(structure, &formula, view)?,
        None => None,
    };
    let purpose = purpose.or_else(|| memory_needed(structure, &formula));
    let Some(purpose) = purpose.or_else(|| past::purpose(structure, &formula, question.last_time))
    else {
        return work(structure, &formula);
    };
    let kept = structure.derived.take().filter(|kept| kept.0 == purpose);
    let mut derived = match kept {
        Some((_, derived)) => derived,
        None => match derive(structure, &purpose)? {
            Some(derived) => Box::new(derived),
            None => return with_formula(structure, question, work),
        },
    };
    derived.bdds.watch = structure.bdds.watch.clone();
    let answer = with_formula(&mut derived, question, work)
        .map_err(|failure| traces::with_run(&mut derived, failure))
        .map_err(|failure| traces::projected(failure, &structure.instance));
    derived.clear_caches();
    structure.derived = Some((purpose, derived));
    answer
}

/// The knowledge of a formula that can be given its memory next. The past inside it comes first.
fn memory_needed(structure: &Structure, formula: &Formula) -> Option<Purpose> {
    let mut operators = finite::unproved(structure, formula.nodes());
    operators.retain(|&operator| !structure.graph[operator].historic);
    (!operators.is_empty()).then_some(Purpose::Memory(operators))
}

/// A structure for a purpose, unless this one turns out to serve.
fn derive(structure: &mut Structure, purpose: &Purpose) -> Result<Option<Structure>> {
    let instance = match *purpose {
        Purpose::Past { ref registers, last_time } => {
            past::instance(structure, registers, last_time)?
        }
        Purpose::View { view, end } => views::instance(structure, view, end)?,
        Purpose::Memory(ref operators) => {
            let recalled = [&structure.recalled[..], operators].concat();
            let mut refined = finite::refined(structure, operators)?;
            refined.as_mut().unwrap_or(structure).recalled = recalled;
            return Ok(refined);
        }
    };
    let limits = Limits { memory: Some(structure.bdds.memory), ..Limits::default() };
    let mut derived =
        synthesize(&Arc::new(instance), structure.engine, &limits, &structure.bdds.watch, &mut 0)
            .map_err(|failure| traces::projected(failure, &structure.instance))?;
    derived.recalled.clone_from(&structure.recalled);
    Ok(Some(derived))
}

/// A copy of the structure's instance, with the formulas that have been added since.
fn copied(structure: &Structure) -> Instance {
    Instance { graph: structure.graph.clone(), ..Instance::clone(&structure.instance) }
}

/// A run of the system as one of a structure that may have more slots. If it has a cycle, that
/// repeats with the layers.
pub(crate) fn lifted(structure: &mut Structure, trace: &Trace) -> Result<Trace> {
    let added = &structure.instance.layout.slots[trace.states[0].len()..];
    if added.is_empty() {
        return Ok(traces::repeats::aligned(structure, trace));
    }
    let starts = added.iter().filter_map(|slot| slot.start);
    let start = trace.states[0].iter().copied().chain(starts).collect();
    let mut machine = Machine::new(&structure.instance, start);
    let (mut lifted, mut seen) = (Trace::starting(&machine.state), FxHashMap::default());
    while let Some(row) = trace.fold(machine.time).filter(|&row| row < trace.last_time()) {
        structure.bdds.watch.check()?;
        let layer = structure.layer_at(machine.time);
        lifted.cycle_start = seen.insert((row, layer, machine.state.clone()), machine.time);
        if lifted.cycle_start.is_some() {
            break;
        }
        machine.force(&*structure.routine(layer)?, &trace.choices[row]);
        lifted.push(&machine);
    }
    Ok(lifted)
}
