//! A value from the caller, checked against its type and spread over cells.

use std::collections::BTreeMap;

use kbp_model::layout::{Agent, Input, Layout, Scalar, SlotId, Sort, Ty};
use kbp_model::tree::{Enum, Fields};

use super::Error;
use crate::value::{Value, commas};

pub(super) type Values = BTreeMap<SlotId, i64>;

/// Adds the cells of `value`, which is for the place `name` whose slots start at `first`.
pub(super) fn spread(
    name: &str,
    ty: &Ty,
    first: SlotId,
    value: &Value,
    values: &mut Values,
) -> Result<(), Error> {
    let misfit = || Error::argument(format!("`{name}` {}", problem(ty, value)));
    if *value == Value::Unseen && !matches!(ty, Ty::Array { .. }) {
        return Ok(());
    }
    if let Ty::Scalar(scalar) = ty {
        values.insert(first, number(scalar, value).ok_or_else(misfit)?);
        return Ok(());
    }
    let (variant, given) = take_apart(ty, value).ok_or_else(misfit)?;
    let mut parts = ty.parts();
    if let Some(variant) = variant {
        // The other variants' cells are blank, and nothing stays of an earlier value.
        values.extend((first..).zip(ty.blank()));
        values.insert(first, variant as i64);
        parts = ty.variants().swap_remove(variant);
        for part in &parts {
            (0..part.ty.width()).for_each(|at| _ = values.remove(&(first + part.offset + at)));
        }
    }
    parts.iter().zip(given).enumerate().try_for_each(|(at, (part, value))| {
        let name = format!("{name}{}", ty.selector(variant, at));
        spread(&name, part.ty, first + part.offset, value, values)
    })
}

fn number(scalar: &Scalar, value: &Value) -> Option<i64> {
    let number = match (&scalar.sort, value) {
        (Sort::Bool, &Value::Bool(truth)) => truth.into(),
        (Sort::Int, &Value::Int(number)) => number,
        (Sort::Enum(of), Value::Variant(path)) => variant_at(of, path)? as i64,
        (Sort::Bool, Value::Variant(text)) => text.parse::<bool>().ok()?.into(),
        (Sort::Int, Value::Variant(text)) => text.parse().ok()?,
        _ => return None,
    };
    scalar.range.contains(number).then_some(number)
}

/// The position of a variant such as `Vote::Yes`.
pub(super) fn variant_at(of: &Enum, path: &str) -> Option<usize> {
    of.position(path.strip_prefix(&of.name.text)?.strip_prefix("::")?)
}

/// Which variant a value is, if its type has any, and its parts in their declared order.
fn take_apart<'v>(ty: &Ty, value: &'v Value) -> Option<(Option<usize>, Vec<&'v Value>)> {
    let in_order = |declared: &Fields, given: &'v [(String, Value)]| {
        let find = |name: &str| Some(&given.iter().find(|field| field.0 == name)?.1);
        let found = declared.list.iter().map(|field| find(&field.name.text));
        found.collect::<Option<Vec<_>>>().filter(|found| found.len() == given.len())
    };
    let in_variant = |of: &Enum, path: &str, given| {
        let at = variant_at(of, path)?;
        Some((Some(at), in_order(&of.variants[at].fields, given)?))
    };
    match (ty, value) {
        (Ty::Array { length, .. }, Value::Array(parts)) if parts.len() == *length => {
            Some((None, parts.iter().collect()))
        }
        (Ty::Tuple(types), Value::Tuple(parts)) if parts.len() == types.len() => {
            Some((None, parts.iter().collect()))
        }
        (Ty::Option(_), Value::Option(payload)) => {
            Some((Some(payload.is_some().into()), payload.as_deref().into_iter().collect()))
        }
        (Ty::Struct(of, _), Value::Record { name, fields }) if *name == of.name.text => {
            Some((None, in_order(&of.fields, fields)?))
        }
        (Ty::Enum(of, _), Value::Record { name, fields }) => in_variant(of, name, fields),
        (Ty::Enum(of, _), Value::Variant(path)) => in_variant(of, path, &[]),
        _ => None,
    }
}

fn problem(ty: &Ty, value: &Value) -> String {
    match (ty, value) {
        (Ty::Array { length, .. }, Value::Array(elements)) => {
            format!("has {length} elements, and {} were given", elements.len())
        }
        (Ty::Array { length, .. }, _) => format!("is an array; give its {length} elements"),
        (_, Value::Array(_)) => "is no array".into(),
        _ => format!("cannot be {value}: its type is {}", type_name(ty)),
    }
}

fn type_name(ty: &Ty) -> String {
    match ty {
        Ty::Scalar(Scalar { sort: Sort::Bool, .. }) => "bool".into(),
        Ty::Scalar(Scalar { sort: Sort::Enum(of), .. }) | Ty::Enum(of, _) => of.name.text.clone(),
        Ty::Scalar(scalar) => scalar.range.to_string(),
        Ty::Array { element, length, .. } => format!("[{}; {length}]", type_name(element)),
        Ty::Tuple(fields) => format!("({})", commas(fields.iter().map(type_name))),
        Ty::Struct(of, _) => of.name.text.clone(),
        Ty::Option(payload) => format!("Option<{}>", type_name(payload)),
    }
}

/// The slots that the fields of an observation give, which must be just those that the agent sees.
pub(super) fn seen_slots(layout: &Layout, agent: &Agent, given: &[Value]) -> Result<Values, Error> {
    if given.len() != agent.inputs.len() {
        return Err(Error::argument(format!("this is no observation of `{}`", agent.name)));
    }
    let mut values = Values::new();
    for (input, value) in agent.inputs.iter().zip(given) {
        let (gaps, mut cells) = (input.gaps(agent), Values::new());
        spread(&input.name, &input.ty, 0, &with_gaps(input, value, &gaps), &mut cells)?;
        for (cell, (slot, is_gap)) in input.slots().into_iter().zip(gaps).enumerate() {
            let (verb, remedy) = match (cells.get(&cell), is_gap) {
                (None, true) => continue,
                (None, false) => ("sees", "its value"),
                (Some(_), true) => ("does not see", "`None` there"),
                (Some(&new), false) if *values.entry(slot).or_insert(new) == new => continue,
                (Some(_), false) => ("sees in two fields", "the same value in both"),
            };
            let (agent, place) = (&agent.name, layout.slot_name(slot));
            return Err(Error::argument(format!("`{agent}` {verb} `{place}`; give {remedy}")));
        }
    }
    Ok(values)
}

/// Generated types have `None` for a gap, and `Some` around any other element that is no `Option`.
fn with_gaps(input: &Input, value: &Value, gaps: &[bool]) -> Value {
    fn within(ty: &Ty, value: &Value, gaps: &[bool]) -> Value {
        match (ty, value) {
            (Ty::Array { length, .. }, Value::Array(elements)) if elements.len() == *length => {
                let each = ty.parts().into_iter().zip(elements);
                Value::Array(each.map(|(part, it)| within(part.ty, it, part.of(gaps))).collect())
            }
            (Ty::Option(_), Value::Option(None)) if gaps[0] => Value::Unseen,
            (Ty::Option(_), _) => value.clone(),
            (_, Value::Option(element)) => element.as_deref().cloned().unwrap_or(Value::Unseen),
            _ => value.clone(),
        }
    }
    if input.sparse { within(&input.ty, value, gaps) } else { value.clone() }
}
