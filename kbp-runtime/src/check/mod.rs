//! Decides formulas that mix time and knowledge.
//!
//! A formula fails if some run satisfies its negation. Runs are searched together with an
//! automaton whose states are the formulas that the rest of the run must satisfy.

mod automaton;
mod fairness;
mod search;
mod vacuity;
mod winning;

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::Formula;
use kbp_model::instantiate::Examiner;
use kbp_model::tree::Expr;

pub(crate) use self::fairness::{prepare, unfair_run};
pub(crate) use self::search::{continuation, is_open};
pub(crate) use self::winning::attainable;
use crate::explain::{self, Account};
use crate::worlds::{Answer, Reached, Stop, Worlds};

pub(crate) struct Decision {
    pub counterexample: Option<Account>,
    pub is_vacuous: bool,
    /// Whether some reachable states lie on no fair run.
    pub ignores_runs: bool,
}

/// Adds a formula to the graph, and gets the worlds ready for it.
pub(crate) fn admit(worlds: &mut Worlds, expr: &Expr) -> Answer<Formula> {
    let instance = Arc::clone(&worlds.instance);
    let formula =
        Examiner::new(&instance).formula(&mut worlds.graph, expr).map_err(Stop::Invalid)?;
    let node = &worlds.graph[formula.node];
    if node.temporal || node.epistemic {
        prepare(worlds)?;
    }
    Ok(formula)
}

/// Decides whether `expr` holds at time 0 of every fair run. A spec comes with its `formula`.
pub(crate) fn decide(
    worlds: &mut Worlds,
    expr: &Expr,
    formula: Option<&Formula>,
) -> Answer<Decision> {
    let formula = formula.cloned().map_or_else(|| admit(worlds, expr), Ok)?;
    prepare(worlds)?;
    find_faults(worlds, &formula)?;
    let fails = worlds.graph.not(formula.node);
    let counterexample = match search::witness(worlds, 0, &worlds.care(0), fails)? {
        Some(path) => {
            let trace = Arc::new(path.trace(worlds, Vec::new())?);
            Some(explain::account(worlds, &trace, 0, expr, formula.node, false)?)
        }
        None => None,
    };
    let is_vacuous = counterexample.is_none() && vacuity::is_vacuous(worlds, expr, formula.node)?;
    let ignores_runs = (0..worlds.depth()).any(|layer| worlds.care(layer) != worlds.set(layer));
    worlds.tidy();
    Ok(Decision { counterexample, is_vacuous, ignores_runs })
}

/// Stops with a fault of a formula, if evaluating that at time 0 reaches one.
pub(crate) fn find_faults(worlds: &mut Worlds, formula: &Formula) -> Answer<()> {
    let any = worlds.graph.or(formula.faults.iter().map(|fault| fault.when));
    if any == NodeId::FALSE || !search::is_satisfiable(worlds, any)? {
        return Ok(());
    }
    for &fault in &formula.faults {
        if let Some(path) = search::witness(worlds, 0, &worlds.care(0), fault.when)? {
            let trace = path.trace(worlds, Vec::new())?;
            let subject = fault.kind.subject().filter(|_| fault.world.is_none());
            let value = subject.map(|subject| {
                explain::Reader::new(&trace).value(worlds, subject, trace.last_time())
            });
            let value = value.transpose()?.flatten().filter(|&value| fault.kind.rejects(value));
            return Err(Stop::Fault(Box::new(Reached { fault, value, trace })));
        }
    }
    Ok(())
}
