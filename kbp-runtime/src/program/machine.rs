//! Writes out the machines that stand for recall, where no summary serves.

use kbp_model::instance::Instance;
use kbp_model::layout::{Interval, Sort, Table};
use kbp_model::print::expression_text;
use kbp_model::tree::{Expr, Var};

use super::memory::hidden;
use super::quantity::{Quantity, Scribe, Standpoint};
use super::syntax;

/// One variable for the machines of all members of a family, and its next value.
pub(super) fn declare(instance: &Instance, protocol: usize, name: &str) -> (Var, Expr) {
    let (layout, mut last, mut index) = (&instance.layout, 0, syntax::int(0));
    let mut members = Vec::new();
    for agent in layout.families[protocol].clone() {
        let scribe = Scribe { instance, at: Standpoint::of(layout, agent, &[]), counter: "" };
        let moves = layout.memories_of(&[agent]).next().map_or(&[][..], |it| &it.moves).iter();
        let moves = Vec::from_iter((0..).zip(moves.map(|table| entry(scribe, table))));
        (last, index) = (last.max(moves.len() as i64 - 1), scribe.own_index());
        let value = branching(&syntax::name(name), &Sort::Int, 0, moves);
        members.push((scribe.at.agent.index as i64, value));
    }
    let ty = syntax::range(syntax::int(0), syntax::int(last), true);
    (hidden(name, ty, syntax::int(0)), branching(&index, &Sort::Int, 0, members))
}

fn entry(scribe: Scribe<'_>, table: &Table) -> Expr {
    match table {
        Table::State(state) => syntax::int(*state as i64),
        Table::Split(slot, arms, otherwise) => {
            let quantity = Quantity::of_slot(scribe.at, *slot);
            let subject = scribe.expr(&quantity, &quantity.variable(scribe.at).name);
            let slot = &scribe.at.layout.slots[*slot];
            let arms = arms.iter().map(|(bound, table)| (*bound, table));
            let arms = arms.chain([(slot.range.high, &**otherwise)]);
            let arms = arms.map(|(bound, table)| (bound, entry(scribe, table))).collect();
            branching(&subject, &slot.sort, slot.range.low, arms)
        }
    }
}

/// The value of the first arm whose bound is not exceeded by `subject`, which is at least `low`.
fn branching(subject: &Expr, sort: &Sort, low: i64, mut arms: Vec<(i64, Expr)>) -> Expr {
    arms.dedup_by(|later, earlier| {
        let is_same = expression_text(&later.1) == expression_text(&earlier.1);
        earlier.0 = if is_same { later.0 } else { earlier.0 };
        is_same
    });
    let Some((high, mut rest)) = arms.pop() else { return syntax::int(0) };
    while let Some((bound, value)) = arms.pop() {
        let low = arms.last().map_or(low, |before| before.0 + 1);
        let (own, left) = (Interval { low, high: bound }, Interval { low, high });
        rest = syntax::choice(syntax::among(subject, sort, &[own], left), value, rest);
    }
    rest
}
