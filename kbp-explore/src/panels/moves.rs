//! The starts and the moves to pick from.

use kbp_model::layout::{Scalar, Sort};
use kbp_runtime::Moves;
use kbp_runtime::inspect::{self, Entry, Menu, Place};
use kbp_runtime::untyped::System;
use serde_json::{Value, json};

use crate::commands::Setting;
use crate::play::Play;
use crate::session::Refusal;
use crate::shown;

/// So many moves are listed, one for each key from 1 to 9. More are put together in a form.
const MOST_LISTED: u128 = 9;
const MOST_FIELDS: usize = 200;
/// An integer with more values is typed in.
const MOST_OPTIONS: usize = 200;

/// One scalar of a menu's rows.
struct Field<'m> {
    name: String,
    cell: usize,
    scalar: Scalar,
    entry: &'m Entry,
}

impl Field<'_> {
    fn show(&self, value: i64) -> String {
        let arm = usize::try_from(value).ok().and_then(|at| self.entry.arms.get(at));
        arm.map_or_else(|| self.scalar.sort.show(value), ToString::to_string)
    }

    fn parse(&self, text: &str) -> Option<i64> {
        if self.scalar.sort == Sort::Int && self.entry.arms.is_empty() {
            return text.parse().ok();
        }
        (self.scalar.range.low..=self.scalar.range.high).find(|&value| self.show(value) == text)
    }
}

fn fields(menu: &Menu) -> impl Iterator<Item = Field<'_>> {
    let mut entries: Vec<_> = menu.entries.iter().collect();
    entries.sort_by_key(|entry| (entry.agent.is_none(), entry.place.cells.start));
    entries.into_iter().flat_map(|entry @ Entry { place, note, .. }| {
        place.cells.clone().enumerate().map(move |(at, cell)| Field {
            name: place.ty.cell_name(place.name.clone(), at) + note,
            cell,
            scalar: place.ty.scalar_at(at),
            entry,
        })
    })
}

/// A field for each scalar that can take several values.
fn form(menu: &Menu, row: &[i64]) -> Value {
    let mut fields = fields(menu).take(4 * MOST_FIELDS).filter_map(|field| {
        let options = menu.rows.values(field.cell..field.cell + 1).take(MOST_OPTIONS + 1);
        let options: Vec<_> = options.collect();
        let texts = options.iter().map(|option| field.show(option[0]));
        (options.len() > 1).then(|| {
            json!({
                "name": field.name,
                "value": field.show(row[field.cell]),
                "options": (options.len() <= MOST_OPTIONS).then(|| Value::from_iter(texts)),
                "is_bool": field.scalar.sort == Sort::Bool,
            })
        })
    });
    let shown: Value = fields.by_ref().take(MOST_FIELDS).collect();
    let total = menu.rows.count().to_string();
    json!({"total": total, "fields": shown, "more_fields": fields.next().is_some()})
}

/// The row that has this setting, and is otherwise as much like `row` as can be.
pub fn changed(menu: &Menu, row: &[i64], setting: &Setting) -> Result<Vec<i64>, Refusal> {
    let Setting { name, value } = setting;
    let pinned =
        |field: Field<'_>| menu.rows.having(field.cell, &[field.parse(value.trim())?]).nearest(row);
    let found = fields(menu).find(|field| field.name == *name).and_then(pinned);
    found.ok_or_else(|| Refusal(format!("`{name}` cannot be {value} here")))
}

pub fn start(play: &Play) -> Result<Value, Refusal> {
    if play.branches.time > 0 {
        return Ok(Value::Null);
    }
    let start = form(&inspect::starts(&play.system)?, play.state());
    Ok(if start["total"] == "1" { Value::Null } else { start })
}

pub fn moves(play: &Play) -> Result<Value, Refusal> {
    let simulation = play.simulation()?;
    if simulation.has_ended() {
        return Ok(Value::Null);
    }
    let moves = simulation.moves()?;
    let menu = inspect::menu(&moves);
    if let Some(total) = moves.total().to_u128().filter(|&total| total <= MOST_LISTED) {
        let rows = (0..total).filter_map(|position| menu.rows.nth(position.into()));
        let list: Value = rows.map(|row| describe(play, &moves, &row)).collect();
        return Ok(json!({"total": total.to_string(), "list": list}));
    }
    let draft = play.draft(menu);
    let mut form = form(menu, &draft);
    form["draft"] = describe(play, &moves, &draft);
    Ok(form)
}

fn describe(play: &Play, moves: &Moves<System>, row: &[i64]) -> Value {
    let layout = &inspect::instance(&play.system).layout;
    let (taken, next) = inspect::move_at(moves, row);
    json!({
        "choices": Value::from_iter(taken.choices.iter().map(ToString::to_string)),
        "actions": shown::actions(layout, &taken.actions),
        "changes": Value::from_iter(Place::all(layout).iter().flat_map(|it| it.changes(play.state(), &next))),
    })
}
