//! An account in words and tables.

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, Layout, SlotId};
use kbp_model::tree::View;

use super::{Account, Leg, Reason};
use crate::concrete::{Side, Trace, comparison, table};

/// A formula longer than this is cut in the middle, where a shorter part of it follows.
const MOST_CHARACTERS: usize = 80;

pub(super) fn who(layout: &Layout, agents: &[AgentId]) -> String {
    let names: Vec<_> = agents.iter().map(|&agent| layout.agents[agent].name.as_str()).collect();
    match &names[..] {
        [] => "an empty group".into(),
        [one] => (*one).into(),
        [others @ .., last] => format!("{} and {last} together", others.join(", ")),
    }
}

fn shortened(text: &str) -> String {
    let length = text.chars().count();
    if length <= MOST_CHARACTERS {
        return text.into();
    }
    let part = |skipped| text.chars().skip(skipped).take(MOST_CHARACTERS / 2).collect::<String>();
    format!("{} … {}", part(0).trim_end(), part(length - MOST_CHARACTERS / 2).trim_start())
}

/// One line for each reason, with the time and the indexes where they change.
fn chain(reasons: &[Reason], lead: &str, run_before: &str) -> String {
    let mut lines = Vec::new();
    for (at, reason) in reasons.iter().enumerate() {
        let before = at.checked_sub(1).map(|at| &reasons[at]);
        let text =
            if at + 1 < reasons.len() { shortened(&reason.text) } else { reason.text.clone() };
        let value = reason.value.clone().unwrap_or_else(|| reason.truth.to_string());
        let time = if before.is_none_or(|before| before.time != reason.time) {
            format!(" at time {}", reason.time)
        } else {
            String::new()
        };
        let new = reason.bindings.iter().filter(|binding| match before {
            Some(before) => !before.bindings.contains(binding),
            None => reason.mentioned.contains(&binding.0),
        });
        let new: Vec<_> = new.map(|(name, value)| format!("{name} = {value}")).collect();
        let indexes =
            if new.is_empty() { String::new() } else { format!(", for {}", new.join(", ")) };
        let lead = match at {
            0 => lead,
            _ if reason.is_example => "  because, for one, ",
            _ => "  because ",
        };
        let contrast = reason.contrast.as_ref();
        let contrast = contrast.map_or(String::new(), |it| format!("; on {run_before} it is {it}"));
        lines.push(format!("{lead}`{text}` is {value}{time}{indexes}{contrast}"));
    }
    lines.join("\n")
}

/// The places that some agents observe, with whole variables by their names.
fn observed(layout: &Layout, agents: &[AgentId]) -> String {
    const MOST_NAMED: usize = 12;
    let sees = |slot: &usize| {
        agents.iter().any(|&agent| layout.agents[agent].observed.binary_search(slot).is_ok())
    };
    let mut places = Vec::new();
    for variable in layout.variables.iter().filter(|variable| !variable.slots.is_empty()) {
        match variable.slots.clone().filter(sees).collect::<Vec<_>>() {
            all if all.len() == variable.slots.len() => places.push(layout.variable_name(variable)),
            some if some.len() > MOST_NAMED => {
                places.push(format!("part of {}", layout.variable_name(variable)))
            }
            some => places.extend(some.into_iter().map(|slot| layout.place_name(slot))),
        }
    }
    places.dedup();
    places.join(", ")
}

/// Why the doubters of `other` take it for the run before, though it may look different.
fn likeness(layout: &Layout, view: View, before: &Leg, other: &Leg) -> String {
    let Leg { doubters, from, time, trace, .. } = other;
    let places = observed(layout, doubters);
    let (they, s) = if doubters.len() == 1 { ("It", "s") } else { ("They", "") };
    let mut text = match view {
        _ if places.is_empty() => format!("{they} observe{s} nothing."),
        View::Recall if *time > 0 => {
            format!("{they} observe{s} {places}: the same on both, then and before.")
        }
        _ => format!("{they} observe{s} {places}: the same on both."),
    };
    let differs = |slot: SlotId, times: [usize; 2]| {
        let value = |trace: &Trace, time| trace.fold(time).map(|time| trace.states[time][slot]);
        value(&before.trace, times[0]) != value(trace, times[1])
    };
    let agents = || doubters.iter().map(|&agent| &layout.agents[agent]);
    let saw_difference =
        |time| agents().flat_map(|agent| &agent.observed).any(|&slot| differs(slot, [time, time]));
    if from != time {
        text += &format!("\n{they} cannot tell the time, under the observation view.");
    } else if let Some(earlier) = (0..*time).rfind(|&time| saw_difference(time)) {
        text += &format!(
            "\n{they} saw a difference at time {earlier}, but under the {view} view nothing is remembered."
        );
    }
    let mut usable = agents().flat_map(|agent| &agent.usable);
    if let Some(&slot) = usable.find(|&&slot| differs(slot, [*from, *time])) {
        let place = match agents().find(|agent| agent.position == Some(slot)) {
            Some(agent) => format!("the position of {} in its program", agent.name),
            None => layout.place_name(slot),
        };
        text += &format!(
            "\n{they} may use {place}, which differs, but knowledge does not rest on that."
        );
    }
    text
}

impl Account {
    pub fn text(&self, instance: &Instance) -> String {
        let layout = &instance.layout;
        let titles: Vec<String> = match self.legs.len() {
            ..=2 => vec!["this run".into(), "the other run".into()],
            count => (0..count)
                .map(|at| if at == 0 { "this run".into() } else { format!("run {}", at + 1) })
                .collect(),
        };
        let first = &self.legs[0];
        let mut parts = vec![chain(&first.reasons, "", "")];
        parts.extend(first.remark.clone());
        if self.legs.len() == 1 {
            parts.push(table(layout, &first.trace, first.trace.fold(self.decisive().time)));
        }
        for (pair, titles) in self.legs.windows(2).zip(titles.windows(2)) {
            let Leg { doubters, is_branch, from, time, trace, reasons, remark } = &pair[1];
            let [one, other] = [&titles[0], &titles[1]];
            parts.push(if *is_branch {
                format!("Up to time {from}, {other} is the same as {one}.")
            } else {
                let who = who(layout, doubters);
                let alike = likeness(layout, self.view, &pair[0], &pair[1]);
                let when = if from == time { String::new() } else { format!(" at time {time}") };
                format!("At time {from}, {who} cannot tell {one} from {other}{when}.\n{alike}")
            });
            // What comes after the doubt matters only if the other run needs it.
            let shown = if trace.last_time() == *time {
                &pair[0].trace.until(*from)
            } else {
                &*pair[0].trace
            };
            let sides = [
                Side { title: &titles[0], trace: shown, time: *from },
                Side { title: &titles[1], trace, time: *time },
            ];
            parts.push(comparison(layout, sides));
            if shown.cycle_start.is_none()
                && shown.last_time() == *from
                && trace.last_time() > *time
            {
                parts.push(format!("How {} goes on after time {from} does not matter.", titles[0]));
            }
            parts.extend(
                (!reasons.is_empty())
                    .then(|| chain(reasons, &format!("On {}, ", titles[1]), &titles[0])),
            );
            parts.extend(remark.clone());
        }
        parts.join("\n\n")
    }
}
