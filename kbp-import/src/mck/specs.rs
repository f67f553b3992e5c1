//! The specs of a script, and the view and the length that the system needs for them.
//!
//! MCK's runs never end. Ours end with the longest program, unless one loops or the view is that of
//! observation. The end does no harm to a formula that looks only so far ahead, nor where nothing
//! changes after it.

use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{Block, Spec, System, View};

use super::bounded::within;
use super::declarations::Declarations;
use super::protocols::Findings;
use super::scope::Reader;
use super::script::{self, Script};
use crate::nodes::{forever, int};
use crate::translate::{Common, condition, spec};
use crate::{Claim, Options, Result};

const CUT_SHORT: &str = "the protocols run under perfect recall, which gives only a first part of each run; \
                         with `--view clock` they run for ever";
const UNBOUNDED_RECALL: &str = "perfect recall can be followed only so far; \
                                write `X k` in place of `G`, `F` and `U`, or give `--steps`";
const UNFAIR_RECALL: &str = "perfect recall needs a fair future from every reachable state; \
                             weaken `fairness`, or give `--steps`";

struct Candidate {
    /// Its position among the claims.
    claim: usize,
    spec: Spec,
    /// The view of its knowledge, if it has any.
    view: Option<View>,
    /// How many ticks decide it, if some number does.
    lookahead: Option<i64>,
}

pub fn translate(
    script: &Script,
    declared: &Declarations,
    protocols: &Findings,
    options: Options,
    common: &mut Common,
    system: &mut System,
) -> Result<Vec<Claim>> {
    let (mut claims, mut candidates) = (Vec::new(), Vec::new());
    for (at, written) in script.specs.iter().enumerate() {
        let mut claim = Claim::new(format!("spec_{}", at + 1), written.span);
        claim.label.clone_from(&written.label);
        candidates.extend(candidate(written, at, &mut claim, Reader::global(declared, common))?);
        claims.push(claim);
    }
    let (is_fair, has_horizon) = (!script.fairness.is_empty(), options.horizon.is_some());
    let goes_on = protocols.have_loops || is_fair || !script.transitions.is_empty();
    let needs_all_time = |candidate: &Candidate| {
        goes_on && !has_horizon && (is_fair || candidate.lookahead.is_none())
    };
    let is_endless = protocols.have_loops || candidates.iter().any(needs_all_time);
    let is_asked_for = |view| candidates.iter().any(|candidate| candidate.view == Some(view));
    let view = options.view.unwrap_or(match () {
        () if protocols.test_knowledge => script.semantics.unwrap_or(View::Recall),
        () if is_endless && !is_asked_for(View::Clock) => View::Observation,
        () if !is_endless && is_asked_for(View::Recall) => View::Recall,
        () => View::Clock,
    });
    system.view = Some((view, Span::default()));

    let needs_loop = view == View::Clock && is_endless && !protocols.have_loops;
    if let Some(first) = system.protocols.first_mut().filter(|_| needs_loop) {
        first.program.push(forever(Block::new(), Span::default()));
    }
    let is_cut = view == View::Recall && protocols.have_loops && !has_horizon;
    let mut longest = None;
    for mut candidate in candidates {
        let looks_past_end =
            (view == View::Recall || system.protocols.is_empty()) && needs_all_time(&candidate);
        candidate.view = candidate.view.or(looks_past_end.then_some(View::Observation));
        let is_timeless = candidate.view == Some(View::Observation);
        if is_timeless && is_cut || !is_timeless && looks_past_end {
            claims[candidate.claim].skipped = Some(CUT_SHORT.into());
        } else {
            longest = longest.max(candidate.lookahead);
            system.specs.push(Spec {
                view: candidate.view.map(|view| (view, candidate.spec.name.span)),
                ..candidate.spec
            });
        }
    }
    system.horizon = longest.filter(|_| is_cut).map(|ticks| int(ticks, Span::default()));
    Ok(claims)
}

fn candidate(
    written: &script::Spec,
    position: usize,
    claim: &mut Claim,
    mut reader: Reader<'_>,
) -> Result<Option<Candidate>> {
    if written.bound == Some(0) {
        return Err(
            Diagnostic::new(written.span, "no run has 0 states").help("give a bound of 1 or more")
        );
    }
    let bounded = written
        .bound
        .map(|states| within(&written.formula, states - 1, true, reader.common))
        .transpose()?;
    let formula = bounded.as_ref().unwrap_or(&written.formula);
    claim.skipped = written.formula.undecidable().or(formula.undecidable()).map(String::from);
    if claim.skipped.is_some() {
        return Ok(None);
    }
    let spec = spec(&claim.name, condition(&mut reader, formula)?, written.span);
    let view = reader.has_seen_knowledge.then_some(written.view);
    let lookahead = formula.lookahead();
    claim.if_undecidable = (view == Some(View::Recall)).then_some(if lookahead.is_some() {
        UNFAIR_RECALL
    } else {
        UNBOUNDED_RECALL
    });
    Ok(Some(Candidate { claim: position, spec, view, lookahead }))
}
