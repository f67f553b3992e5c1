//! Values and actions in the form in which the page draws them. See `page/values.js`.

use kbp_model::layout::{Layout, Scalar, Sort, Ty};
use kbp_runtime::inspect::Place;
use kbp_runtime::untyped::Actions;
use serde_json::{Value, json};

/// A longer array is cut.
const MOST_ELEMENTS: usize = 64;

pub fn is_bool(ty: &Ty) -> bool {
    matches!(ty, Ty::Scalar(Scalar { sort: Sort::Bool, .. }))
}

/// The variables, taken apart as far as their parts have names of their own.
pub fn places(layout: &Layout) -> Vec<Place> {
    fn has_names(ty: &Ty) -> bool {
        match ty {
            Ty::Array { element, index, .. } => index.is_some() || has_names(element),
            Ty::Tuple(_) | Ty::Struct(..) => true,
            Ty::Scalar(_) | Ty::Option(_) | Ty::Enum(..) => false,
        }
    }
    fn apart(place: Place) -> Vec<Place> {
        if has_names(&place.ty) { place.parts().flat_map(apart).collect() } else { vec![place] }
    }
    Place::all(layout).into_iter().flat_map(apart).collect()
}

/// A place, with what `leaf` makes of each part that is no array.
pub fn tree(place: &Place, leaf: &mut impl FnMut(&Place) -> Value) -> Value {
    let Ty::Array { length, .. } = place.ty else { return leaf(place) };
    let mut elements: Vec<_> =
        place.parts().take(MOST_ELEMENTS).map(|it| tree(&it, leaf)).collect();
    if length > MOST_ELEMENTS {
        elements.push(format!("and {} more", length - MOST_ELEMENTS).into());
    }
    elements.into()
}

/// The text of a value that is no array. A variant goes without the name of its enum.
pub fn text(place: &Place, state: &[i64]) -> String {
    let text = place.value(state).to_string();
    match (&place.ty, text.split_once("::")) {
        (Ty::Scalar(_) | Ty::Enum(..), Some((_, variant))) => variant.into(),
        _ => text,
    }
}

pub fn leaf(place: &Place, state: &[i64]) -> Value {
    if is_bool(&place.ty) {
        json!(state[place.cells.start] != 0)
    } else {
        text(place, state).into()
    }
}

pub fn value(place: &Place, state: &[i64]) -> Value {
    tree(place, &mut |part| leaf(part, state))
}

/// A line for each action, with the members of a family that take it: `Child[0–2, 4]: SayYes`.
pub fn actions(layout: &Layout, actions: &Actions) -> Vec<String> {
    let mut lines = Vec::new();
    let mut acting = actions.iter().peekable();
    for family in &layout.families {
        let mut groups: Vec<(String, Vec<usize>)> = Vec::new();
        for agent in &layout.agents[family.clone()] {
            let Some((_, action)) = acting.next_if(|(name, _)| *name == agent.name) else {
                continue;
            };
            let action = action.to_string();
            match groups.iter_mut().find(|group| group.0 == action) {
                Some(group) => group.1.push(agent.index),
                None => groups.push((action, vec![agent.index])),
            }
        }
        lines.extend(groups.into_iter().map(|(action, members)| {
            let name = &layout.agents[family.start].name;
            match name.split_once('[') {
                Some((protocol, _)) => format!("{protocol}[{}]: {action}", ranges(&members)),
                None => format!("{name}: {action}"),
            }
        }));
    }
    lines
}

/// Rising numbers, such as `0–2, 4, 5`.
fn ranges(numbers: &[usize]) -> String {
    let each = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, _, .., last] => format!("{first}–{last}"),
        _ => run.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "),
    });
    each.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    #[test]
    fn three_or_more_in_a_row_are_a_range() {
        assert_eq!(super::ranges(&[0, 1, 2, 4, 6, 7]), "0–2, 4, 6, 7");
    }
}
