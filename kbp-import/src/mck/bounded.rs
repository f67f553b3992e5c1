//! `_bmc n` specs, which hold unless a run of n states refutes them.

use kbp_model::tree::Operator;

use crate::Result;
use crate::term::{Form, Term};
use crate::translate::Common;

pub const UNBOUNDED: &str =
    "kbp takes a `_bmc` bound only where a finite run would refute the formula";

/// What is left of a formula if only `ticks` more can be seen, where it is `claimed` or else denied.
/// What lies beyond refutes nothing. A part that needs a cycle to be refuted becomes undecidable.
pub fn within(term: &Term, ticks: i64, claimed: bool, common: &mut Common) -> Result<Term> {
    let span = term.span;
    if term.find(&Form::is_temporal).is_none() {
        common.charge(term.size(), span)?;
        return Ok(term.clone());
    }
    let is_unrolled =
        matches!((&term.form, claimed), (Form::Always(_), true) | (Form::Eventually(_), false));
    let added = if is_unrolled { usize::try_from(ticks.max(1)).unwrap_or(usize::MAX) } else { 1 };
    common.charge(added, span)?;
    let mut part = |term: &Term, ticks, claimed| within(term, ticks, claimed, common).map(Box::new);
    let form = match (&term.form, claimed) {
        (Form::Not(inner), _) => Form::Not(part(inner, ticks, !claimed)?),
        (Form::Next(count, _), _) if *count > ticks => Form::Bool(claimed),
        (Form::Next(count, inner), _) => Form::Next(*count, part(inner, ticks - count, claimed)?),
        (Form::Always(inner) | Form::Eventually(inner), _) if is_unrolled => {
            let (now, operator) =
                (part(inner, ticks, claimed)?, if claimed { Operator::And } else { Operator::Or });
            let later = (1..=ticks).map(|time| {
                Ok(Term::new(Form::Next(time, part(inner, ticks - time, claimed)?), span))
            });
            return Ok(Term::joined(operator, *now, later.collect::<Result<_>>()?));
        }
        (Form::Modal(modality, inner), _) => Form::Modal(*modality, part(inner, ticks, claimed)?),
        (Form::Knows(agent, inner), _) => Form::Knows(agent.clone(), part(inner, ticks, claimed)?),
        (Form::Group(sharing, members, inner), _) => {
            Form::Group(*sharing, members.clone(), part(inner, ticks, claimed)?)
        }
        (Form::Quantified(fold, range, inner), _) => {
            Form::Quantified(*fold, range.clone(), part(inner, ticks, claimed)?)
        }
        (Form::Chain(first, rest), _)
            if matches!(rest[0].0, Operator::And | Operator::Or | Operator::Implies) =>
        {
            // All but the last term of an implication are premises.
            let sign = |at: usize| claimed == (rest[0].0 != Operator::Implies || at == rest.len());
            let first = part(first, ticks, sign(0))?;
            let rest = rest
                .iter()
                .enumerate()
                .map(|(at, (operator, term))| Ok((*operator, *part(term, ticks, sign(at + 1))?)));
            Form::Chain(first, rest.collect::<Result<_>>()?)
        }
        _ => Form::Undecidable(UNBOUNDED),
    };
    Ok(Term::new(form, span))
}
