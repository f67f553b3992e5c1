//! One program for several values of the params.

use std::slice;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::tree::System;

use super::cases::{Care, Case};
use super::condition::Condition;
use super::cover::WHOLE;
use super::derive::Tests;
use super::learn::Learner;
use super::proof::Prover;
use super::{Aim, Pruning, Standard, endless, title};
use crate::error::{Failure, Result};
use crate::structure::Structure;

/// How many words the search may look at for one test.
const EFFORT: u64 = 3_000_000_000;
/// How often the params are raised. Only the sizes before the last are learned from.
const MOST_RAISES: usize = 2;

/// Synthesizes the system with these values of its params, if it is valid there and not too costly.
pub(crate) type Trial<'a> = dyn FnMut(&[i64]) -> Result<Option<Structure>> + 'a;

/// The structures are of one system, and `varied` are the positions of the params that were asked for.
pub(crate) fn for_sizes(
    mut structures: Vec<Structure>,
    varied: &[usize],
    trial: &mut Trial<'_>,
) -> Result<Standard> {
    let (first, asked) = (Arc::clone(&structures[0].instance), structures.len());
    let values = |structures: &[Structure], param: usize| {
        let mut values = Vec::from_iter(structures.iter().map(|it| it.instance.params[param]));
        values.sort_unstable();
        values.dedup();
        values
    };
    let ranges = varied.iter().map(|&param| (param, values(&structures, param)));
    let growing = Vec::from_iter(ranges.clone().filter(|it| it.1.len() > 1).map(|it| it.0));
    let ranges =
        ranges.map(|(param, values)| format!("{} = {}", name(&first, param), span(&values)));
    let others = (0..first.params.len()).filter(|param| !varied.contains(param));
    let ranges = Vec::from_iter(ranges.chain(others.map(|it| size(&first, &[it]))));
    let mut heading =
        vec![format!("{}.", title(&first)), format!("Proved for {}.", ranges.join(", "))];

    let (mut larger, mut raises) = (Vec::new(), 0);
    loop {
        let system = rule(&mut structures, varied)?;
        if larger.is_empty() {
            raises += 1;
            let mut largest = first.params.clone();
            for &param in varied {
                largest[param] = values(&structures, param).pop().unwrap_or(0);
            }
            // One param often has to stay below another, and a rule often turns on how far.
            let singles = growing.chunks(1).filter(|_| growing.len() > 1);
            let together = if growing.is_empty() { varied } else { &growing };
            for raised in singles.chain([together]) {
                let mut params = largest.clone();
                raised.iter().for_each(|&param| params[param] = params[param].saturating_add(1));
                larger.extend(trial(&params)?);
            }
        }
        let learned = sizes(&structures[asked..], varied);
        let Some(refuting) = first_to_refute(&mut larger, &system)? else {
            heading.extend((!learned.is_empty()).then(|| format!("Also proved for {learned}.")));
            heading.push(match sizes(&larger, varied) {
                tried if tried.is_empty() => "No larger size could be tried.".into(),
                tried => format!("Then tried at {tried}, and proved there."),
            });
            heading.push("Nothing is claimed for other params.".into());
            return Ok(Standard::new(system, &first, heading));
        };
        let mut refuting = larger.remove(refuting);
        if raises == MOST_RAISES {
            let tests = Tests::of(slice::from_mut(&mut refuting))?;
            let tests = Vec::from_iter(tests.sites.iter().map(|site| format!("`{}`", site.text)));
            return Err(Failure::NoRule(format!(
                "found no one rule for {} at all sizes: what serves {} fails at {learned}, and \
                 what serves that too fails at {}",
                tests.join(", "),
                ranges.join(", "),
                size(&refuting.instance, varied),
            )));
        }
        structures.push(refuting);
    }
}

/// The position of the first structure in which a system is not proved to be the implementation.
fn first_to_refute(structures: &mut [Structure], system: &System) -> Result<Option<usize>> {
    for (at, structure) in structures.iter_mut().enumerate() {
        let mut prover = Prover::new(structure);
        match prover.instantiate(system) {
            Ok(printed) if prover.proves(&printed, 0..system.protocols.len())? => {}
            _ => return Ok(Some(at)),
        }
    }
    Ok(None)
}

/// Such as `N = 4, T = 1; N = 4, T = 2`.
fn sizes(structures: &[Structure], params: &[usize]) -> String {
    Vec::from_iter(structures.iter().map(|it| size(&it.instance, params))).join("; ")
}

fn name(instance: &Instance, param: usize) -> &str {
    &instance.system.params[param].name.text
}

/// Such as `N = 4, T = 1`.
fn size(instance: &Instance, params: &[usize]) -> String {
    let each = params.iter().map(|&it| format!("{} = {}", name(instance, it), instance.params[it]));
    Vec::from_iter(each).join(", ")
}

/// Such as `3..=5` or `2, 4 or 8`.
fn span(values: &[i64]) -> String {
    match values {
        [only] => only.to_string(),
        [first, .., last] if last.abs_diff(*first) + 1 == values.len() as u64 => {
            format!("{first}..={last}")
        }
        _ => Vec::from_iter(values.iter().map(i64::to_string)).join(" or "),
    }
}

/// One system that is proved to be the implementation in each structure.
fn rule(structures: &mut [Structure], varied: &[usize]) -> Result<System> {
    let aim = Aim { all_sizes: true, all_time: false };
    let for_ever = Aim { all_time: true, ..aim };
    if let Some(system) = endless::with_summaries(structures, for_ever, Pruning::Conditions)? {
        return Ok(system);
    }
    let tests = Tests::of(structures)?;
    for care in [Care::WhereItMatters, Care::Everywhere] {
        let cases = tests.cases(structures, care)?;
        let (mut learner, mut conditions) = (Learner::new(structures, &cases, aim), Vec::new());
        for (site, own) in tests.sites.iter().zip(tests.by_site(&cases)) {
            learner.effort = EFFORT;
            if own.is_empty() {
                conditions.push(None);
            } else if let Some(formula) = learner.learn(&own, WHOLE)? {
                conditions.push(Some(Condition::Short(formula)));
            } else {
                let protocol = learner.structures[0].instance.system.protocols[site.protocol]
                    .name
                    .text
                    .clone();
                let why = difference(&mut learner, &cases, &own, varied)?;
                let test = &site.text;
                return Err(Failure::NoRule(format!(
                    "found no one rule for `{test}` in `{protocol}`: {why}"
                )));
            }
        }
        // What the user wrote may matter at other sizes, even if it does not at these.
        let found = tests.program(structures, (&cases, &conditions), None, Pruning::Conditions)?;
        if let Some(system) = found {
            return Ok(system);
        }
    }
    let tests =
        Vec::from_iter(tests.sites.iter().map(|site| format!("`{}`", site.text))).join(", ");
    let sizes = sizes(structures, varied);
    Err(Failure::NoRule(format!(
        "found rules for {tests}, but no one program with them is proved at {sizes}"
    )))
}

/// Says at which size a test parts with those before it.
fn difference(
    learner: &mut Learner<'_>,
    cases: &[Case],
    own: &[usize],
    varied: &[usize],
) -> Result<String> {
    let sizes = Vec::from_iter(learner.structures.iter().map(|it| size(&it.instance, varied)));
    for last in 0..sizes.len() {
        let so_far = Vec::from_iter(own.iter().copied().filter(|&at| cases[at].size <= last));
        learner.effort = EFFORT / 4 / sizes.len() as u64;
        if last + 1 < sizes.len() && learner.learn(&so_far, WHOLE)?.is_some() {
            continue;
        }
        return Ok(match &sizes[..last] {
            [] if sizes.len() == 1 => format!("none is short enough at {}", sizes[0]),
            [] => format!(
                "none is short enough even at {}, let alone together with {}",
                sizes[0],
                sizes[1..].join("; ")
            ),
            before => format!(
                "one serves {}, but none was found that also serves {}",
                before.join("; "),
                sizes[last]
            ),
        });
    }
    Ok(String::new())
}
