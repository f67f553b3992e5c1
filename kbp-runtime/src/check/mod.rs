//! Decides formulas that mix time and knowledge.
//!
//! A formula fails if some run satisfies its negation. Runs are searched together with an
//! automaton whose states are the formulas that the rest of the run must satisfy.

mod vacuity;

use std::sync::Arc;

use kbp_model::graph::{NodeId, Op};
use kbp_model::instance::Formula;
use kbp_model::instantiate::Examiner;
use kbp_model::tree::Expr;

use crate::derived::{self, Question};
use crate::error::{Failure, Reached, Result};
use crate::explain::{self, Account, Subject};
use crate::structure::Structure;
use crate::{logic, traces};

pub(crate) struct Decision {
    /// Whether just some run was to show the formula.
    pub is_example: bool,
    /// A run that refutes a spec, or that shows an example.
    pub evidence: Option<Account>,
    pub is_vacuous: bool,
    /// Whether some reachable states lie on no fair run.
    pub ignores_runs: bool,
}

/// Decides whether a formula holds at time 0 of every fair run, or for an example, of some.
pub(crate) fn decide(
    structure: &mut Structure,
    question: Question<'_>,
    is_example: bool,
) -> Result<Decision> {
    let (instance, expr) = (Arc::clone(&structure.instance), question.expr);
    derived::with_formula(structure, question, |structure, formula| {
        logic::confine_to_fair_runs(structure)?;
        find_faults(structure, formula)?;
        let evidence = run_where(structure, expr, formula.node, is_example)?;
        let evidence = evidence.map(|account| account.tightened(&instance));
        let is_vacuous = !is_example
            && evidence.is_none()
            && vacuity::is_vacuous(structure, expr, formula.node)?;
        let ignores_runs = structure.ignores_runs();
        structure.clear_caches();
        Ok(Decision { is_example, evidence, is_vacuous, ignores_runs })
    })
}

/// A shortest fair run on which a formula has the value `truth` at time 0, and why it has.
fn run_where(
    structure: &mut Structure,
    expr: &Expr,
    formula: NodeId,
    truth: bool,
) -> Result<Option<Account>> {
    let graph = &mut structure.graph;
    let mut sought = if truth { formula } else { graph.not(formula) };
    // Some run can do a thing just if some run does it, and that is the run to show.
    if graph[sought].op == Op::Can {
        sought = graph[sought].args[0];
    }
    if traces::never_comes(structure, sought)? {
        return Ok(None);
    }
    let Some(path) = traces::witness(structure, 0, &structure.care(0), sought)? else {
        return Ok(None);
    };
    let trace = path.trace(structure, Vec::new())?;
    let trace = Arc::new(traces::repeats::aligned(structure, &trace));
    let claim = Examiner::clause(expr, formula);
    explain::account(structure, Subject::Found(trace), claim, truth).map(Some)
}

/// Stops with a fault of a formula, if evaluating that at time 0 reaches one.
pub(crate) fn find_faults(structure: &mut Structure, formula: &Formula) -> Result<()> {
    let any = structure.graph.or(formula.faults.iter().map(|fault| fault.when));
    if any == NodeId::FALSE || !traces::is_satisfiable(structure, any)? {
        return Ok(());
    }
    for &fault in &formula.faults {
        if let Some(path) = traces::witness(structure, 0, &structure.care(0), fault.when)? {
            let trace = path.trace(structure, Vec::new())?;
            let subject = fault.kind.subject().filter(|_| fault.world.is_none());
            let value = subject.map(|subject| {
                traces::Reader::new(&trace).value(structure, subject, trace.last_time())
            });
            let value = value.transpose()?.flatten().filter(|&value| fault.kind.rejects(value));
            return Err(Failure::Fault(Box::new(Reached { fault, value, trace })));
        }
    }
    Ok(())
}
