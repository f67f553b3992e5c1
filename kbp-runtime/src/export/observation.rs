//! The tests with which an agent refuses an observation that does not fit its type.

use std::collections::BTreeMap;

use kbp_model::layout::{Agent, Ty};

use super::code::{by_member, conditional};
use super::family::{Family, seen};
use super::term::{Binds, Term};
use super::types::{Field, rust_type};
use super::values::{Place, constant};

pub(super) fn tests(family: &Family<'_>) -> Vec<String> {
    let mut lines = Vec::new();
    for (at, field) in family.inputs.iter().enumerate() {
        let refusal = format!("return Err({}::Observation({:?}));", family.names.error, field.name);
        let refuse = |test: String| conditional(&[(test, refusal.clone())], "");
        if field.sparse {
            let (mask, test) = gaps(family, at);
            lines.extend([mask, refuse(test)]);
        }
        let tests = whole(field).range_tests(family.names);
        lines.extend(tests.into_iter().map(|fits| refuse(fits.negated().text)));
        let overlaps: Vec<_> = family.agents().iter().map(|it| overlap(family, it, at)).collect();
        if overlaps.iter().any(Option::is_some) {
            let tests = overlaps.into_iter().map(|test| test.unwrap_or("false".into()));
            lines.push(format!("let differs = {};", by_member("self.index", tests)));
            lines.push(refuse("differs".into()));
        }
    }
    lines
}

fn whole(field: &Field) -> Place<'_> {
    Place::whole(format!("observation.{}", field.identifier), &field.ty, &field.ty)
}

/// A `let` that says which elements of a field the agent sees, and a test that a gap is misplaced.
fn gaps(family: &Family<'_>, at: usize) -> (String, String) {
    let input = &family.agents()[0].inputs[at];
    let (dims, element) = input.ty.dims();
    let array =
        |element: Ty, &length: &usize| Ty::Array { element: element.into(), length, index: None };
    let mask = dims.iter().rev().fold(Ty::BOOL, array);
    let masks = family.agents().iter().map(|agent| {
        let gaps = agent.inputs[at].gaps(agent);
        let is_seen = |position: usize| gaps.get(position * element.width()) != Some(&true);
        let cells: Vec<_> = (0..mask.width()).map(|position| is_seen(position).into()).collect();
        constant(family.names, &mask, &mask, &cells)
    });
    let ty = rust_type(family.names, &mask);
    let declaration = format!("let seen: {ty} = {};", by_member("self.index", masks));

    // An element that is an `Option` in the system may be `None` where the agent sees it.
    let (mut test, mut given) = (String::new(), whole(&family.inputs[at]).text);
    for _ in &dims {
        test += &format!("{given}.iter().zip(seen).any(|(each, seen)| ");
        given = "each".into();
    }
    let misplaced = if let Ty::Option(_) = element { "&& !seen" } else { "!= seen" };
    (declaration, format!("{test}{given}.is_some() {misplaced}{}", ")".repeat(dims.len())))
}

/// A test that a field differs from an earlier one on a slot that both hold, if there is any.
fn overlap(family: &Family<'_>, agent: &Agent, at: usize) -> Option<String> {
    let variable = agent.inputs[at].variable;
    agent.inputs[..at].iter().find(|earlier| earlier.variable == variable)?;
    let read =
        |(input, cell): (usize, usize)| whole(&family.inputs[input]).reader(family.names, cell).0;
    let (mut first, mut tests) = (BTreeMap::new(), Vec::new());
    for (slot, here) in seen(agent) {
        let earlier = *first.entry(slot).or_insert(here);
        if here.0 == at && earlier != here {
            tests.push(Term::comparison(&read(earlier), ["!=", "=="], &read(here)));
        }
    }
    (!tests.is_empty()).then(|| format!("({})", Term::junction(Binds::Or, &tests).text))
}
