//! Why a formula has its value on a run.

mod blame;
mod doubt;
mod text;

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::Instance;
use kbp_model::layout::AgentId;
use kbp_model::tree::Expr;

pub(crate) use self::blame::account;
use crate::concrete::Trace;
use crate::error::{Failure, Result};
use crate::logic;
use crate::structure::Structure;
use crate::structure::points;
use crate::traces::{self, Reader, repeats};

/// The run that was asked about, and then each run that someone cannot tell from the one before.
pub(crate) struct Account {
    pub legs: Vec<Leg>,
}

pub(crate) struct Leg {
    /// Who cannot tell this run, at `time`, from the one before at `from`.
    pub doubters: Vec<AgentId>,
    pub from: usize,
    pub time: usize,
    pub trace: Arc<Trace>,
    /// Subformulas on this run, each of which decides the one before.
    pub reasons: Vec<Reason>,
    /// What the last reason rests on, if that needs saying.
    pub remark: Option<String>,
}

pub(crate) struct Reason {
    pub text: String,
    /// The static variables of the folds around it, with their values.
    pub bindings: Vec<(String, String)>,
    /// The names of those that it mentions.
    pub mentioned: Vec<String>,
    pub time: usize,
    pub truth: bool,
    /// Whether it is only one of several that decide the reason before it together.
    pub is_example: bool,
    /// For the argument of `knows_value`, its value in place of a truth.
    pub value: Option<String>,
    /// For the argument of `knows_whether` or `knows_value`, its value on the run before.
    pub contrast: Option<String>,
}

impl Account {
    pub fn decisive(&self) -> &Reason {
        let reasons = &self.legs[0].reasons;
        &reasons[reasons.len() - 1]
    }

    /// The same, with each endless run in as few rows as show the times that are spoken of.
    pub fn tightened(mut self, instance: &Instance) -> Self {
        let mut left_at = 0;
        for leg in self.legs.iter_mut().rev() {
            let times = leg.reasons.iter().map(|reason| reason.time);
            let shown = times.fold(leg.time.max(left_at), usize::max);
            leg.trace = Arc::new(repeats::tightened(&leg.trace, instance, shown));
            left_at = leg.from;
        }
        self
    }
}

/// Whether a formula holds at a time of a run.
pub(crate) fn holds(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    expr: &Expr,
) -> Result<bool> {
    evaluate(structure, &repeats::aligned(structure, trace), time, expr).map(|(_, truth)| truth)
}

pub(crate) fn explain(
    structure: &mut Structure,
    trace: &Arc<Trace>,
    time: usize,
    expr: &Expr,
) -> Result<Account> {
    let aligned = Arc::new(repeats::aligned(structure, trace));
    let (node, truth) = evaluate(structure, &aligned, time, expr)?;
    let mut account =
        account(structure, &aligned, time, expr, node, truth)?.tightened(&structure.instance);
    account.legs[0].trace = Arc::clone(trace);
    Ok(account)
}

fn evaluate(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    expr: &Expr,
) -> Result<(NodeId, bool)> {
    let last = trace.last_time();
    if trace.fold(time).is_none() {
        return Err(Failure::Refused(format!("the run stops at time {last}, before time {time}")));
    }
    let formula = logic::admit(structure, expr)?;
    structure.reach(structure.layer_at(last))?;
    let node = &structure.graph[formula.node];
    if let Some(unfair) =
        (node.temporal || node.epistemic).then_some(if node.temporal { last } else { time })
    {
        let point = trace.point(&structure.plans, unfair).unwrap_or_default();
        if structure.fair.is_some()
            && !points::contains(structure, &structure.care(structure.layer_at(unfair)), &point)?
        {
            let message = format!(
                "no fair run goes on from time {unfair} of this run, and formulas speak only of fair runs"
            );
            return Err(Failure::Refused(message));
        }
    }
    let (mut reader, mut unsettled) = (Reader::new(trace), Vec::new());
    for &fault in &formula.faults {
        let is_reached = reader.truth(structure, fault.when, time)?;
        unsettled.extend(is_reached.is_none().then_some(fault.when));
        if is_reached == Some(true) {
            let value = fault
                .kind
                .subject()
                .map(|subject| reader.value(structure, subject, time))
                .transpose()?;
            let value = value.flatten().filter(|&value| fault.kind.rejects(value));
            return Err(Failure::Fault(Box::new(crate::error::Reached {
                fault,
                value,
                trace: trace.clone(),
            })));
        }
    }
    let too_short = || {
        Failure::Refused(format!(
            "the run stops at time {last}, and the formula depends on what comes later"
        ))
    };
    // Where the rest of the run may bring a fault, the formula has no value yet.
    let may_fault = structure.graph.or(unsettled);
    if may_fault != NodeId::FALSE && traces::is_open(structure, trace, time, may_fault)? {
        return Err(too_short());
    }
    if let Some(truth) = reader.truth(structure, formula.node, time)? {
        return Ok((formula.node, truth));
    }
    let fails = structure.graph.not(formula.node);
    match [formula.node, fails].map(|case| traces::is_open(structure, trace, time, case)) {
        [Ok(true), Ok(true)] => Err(too_short()),
        [may_hold, may_fail] => may_fail.and(may_hold).map(|truth| (formula.node, truth)),
    }
}
