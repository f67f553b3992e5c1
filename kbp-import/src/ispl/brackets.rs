//! Formulas of CTL* that lack brackets.
//!
//! MCMAS reads `G p -> F q` as `(G p) -> (F q)` under `LTL`, but as `G (p -> F q)` under `CTL*`.
//! Nothing tells which of the two the author meant, so such a formula is skipped.

use crate::term::{Form, Term};

const UNCLEAR: &str = "under `CTL*`, MCMAS groups this against the usual precedence; \
                       put brackets round each `X`, `F`, `G`, `U`, `A` and `E` with its operands";

pub fn unless_unclear(formula: Term) -> Term {
    match formula.find(&is_unclear) {
        Some(_) => Term::new(Form::Undecidable(UNCLEAR), formula.span),
        None => formula,
    }
}

fn is_unclear(form: &Form) -> bool {
    let Form::Chain(first, rest) = form else { return false };
    let terms: Vec<_> = [&**first].into_iter().chain(rest.iter().map(|link| &link.1)).collect();
    let first_path = terms.iter().position(|term| term.find(&Form::is_temporal).is_some());
    terms[..rest.len()].iter().any(|term| takes_in_what_follows(term))
        || first_path.is_some_and(|at| terms[at + 1..].iter().any(|term| gives_up_its_start(term)))
}

/// Whether it ends, with no bracket after, in a path operator whose operand is about one state.
/// The span of a term includes its brackets.
fn takes_in_what_follows(term: &Term) -> bool {
    let last = term.children().pop().filter(|last| last.span.end == term.span.end);
    last.is_some_and(|last| {
        let is_state = last.form.is_knowledge()
            || matches!(last.form, Form::Word(_) | Form::Member(..) | Form::Modal(..));
        term.form.is_temporal() && is_state || takes_in_what_follows(last)
    })
}

/// Whether it starts, with no bracket before, in the left side of a `U`.
fn gives_up_its_start(term: &Term) -> bool {
    let first =
        term.children().first().copied().filter(|first| first.span.start == term.span.start);
    first.is_some_and(|first| matches!(term.form, Form::Until(..)) || gives_up_its_start(first))
}
