//! Why a formula has its value on a run.

mod blame;
mod doubt;
mod text;
mod times;

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::{Formula, Instance};
use kbp_model::instantiate::Examiner;
use kbp_model::layout::AgentId;
use kbp_model::tree::{Expr, View};

pub(crate) use self::blame::{Subject, account};
use crate::concrete::Trace;
use crate::derived::{self, Question};
use crate::error::{Failure, Result};
use crate::structure::Structure;
use crate::structure::points;
use crate::traces::{self, Reader, repeats};

/// The run that was asked about, and then each run that someone cannot tell from the one before.
pub(crate) struct Account {
    pub legs: Vec<Leg>,
    /// The view under which the runs look alike.
    pub view: View,
}

pub(crate) struct Leg {
    /// Who cannot tell this run, at `time`, from the one before at `from`.
    pub doubters: Vec<AgentId>,
    /// Whether it is instead the same as the one before up to `time`, and then goes another way.
    pub is_branch: bool,
    pub from: usize,
    pub time: usize,
    pub trace: Arc<Trace>,
    /// Subformulas on this run, each of which decides the one before.
    pub reasons: Vec<Reason>,
    /// What the last reason rests on, if that needs saying.
    pub remark: Option<String>,
}

impl Leg {
    fn new(doubters: Vec<AgentId>, from: usize, time: usize, trace: Arc<Trace>) -> Self {
        Self { doubters, is_branch: false, from, time, trace, reasons: Vec::new(), remark: None }
    }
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

    /// The same, with each run as one of `instance`, and in as few rows as show the times that are
    /// spoken of.
    pub fn tightened(mut self, instance: &Instance) -> Self {
        let mut left_at = 0;
        for leg in self.legs.iter_mut().rev() {
            let times = leg.reasons.iter().map(|reason| reason.time);
            let shown = times.fold(leg.time.max(left_at), usize::max);
            let trace = repeats::projected(&leg.trace, instance);
            leg.trace = Arc::new(repeats::tightened(&trace, instance, shown));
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
    with_run(structure, trace, time, expr, |structure, trace, formula| {
        evaluate(structure, &trace, time, formula)
    })
}

pub(crate) fn explain(
    structure: &mut Structure,
    trace: &Arc<Trace>,
    time: usize,
    expr: &Expr,
) -> Result<Account> {
    let instance = Arc::clone(&structure.instance);
    let account = with_run(structure, trace, time, expr, |structure, trace, formula| {
        let truth = evaluate(structure, &trace, time, formula)?;
        let subject = Subject::Given(Arc::new(trace), time);
        account(structure, subject, Examiner::clause(expr, formula.node), truth)
    })?;
    let mut account = account.tightened(&instance);
    account.legs[0].trace = Arc::clone(trace);
    Ok(account)
}

/// Runs `work` on a structure that can judge a formula, and on the run as one of that structure.
pub(crate) fn with_run<T>(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    expr: &Expr,
    work: impl FnOnce(&mut Structure, Trace, &Formula) -> Result<T>,
) -> Result<T> {
    let last = trace.last_time();
    if trace.fold(time).is_none() {
        return Err(Failure::Refused(format!("the run stops at time {last}, before time {time}")));
    }
    derived::with_formula(structure, Question::of(expr).up_to(last), |structure, formula| {
        let trace = derived::lifted(structure, trace)?;
        work(structure, trace, formula)
    })
}

fn evaluate(
    structure: &mut Structure,
    trace: &Trace,
    time: usize,
    formula: &Formula,
) -> Result<bool> {
    let last = trace.last_time();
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
        return Ok(truth);
    }
    let fails = structure.graph.not(formula.node);
    match [formula.node, fails].map(|case| traces::is_open(structure, trace, time, case)) {
        [Ok(true), Ok(true)] => Err(too_short()),
        [may_hold, may_fail] => may_fail.and(may_hold),
    }
}
