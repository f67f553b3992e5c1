//! An account in words and tables.

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, Layout};
use kbp_model::tree::View;

use super::{Account, Leg, Reason};
use crate::simulate::{Side, comparison, table};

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
fn chain(reasons: &[Reason], lead: &str) -> String {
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
        let new = reason
            .bindings
            .iter()
            .filter(|binding| before.is_none_or(|before| !before.bindings.contains(binding)));
        let new: Vec<_> = new.map(|(name, value)| format!("{name} = {value}")).collect();
        let indexes =
            if new.is_empty() { String::new() } else { format!(", for {}", new.join(", ")) };
        lines.push(format!(
            "{}`{text}` is {value}{time}{indexes}",
            if at == 0 { lead } else { "  because " }
        ));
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
            some => places.extend(some.into_iter().map(|slot| layout.slot_name(slot))),
        }
    }
    places.join(", ")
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
        let mut parts = vec![chain(&first.reasons, "")];
        parts.extend(first.remark.clone());
        if self.legs.len() == 1 {
            parts.push(table(layout, &first.trace, first.trace.fold(self.decisive().time)));
        }
        for (pair, titles) in self.legs.windows(2).zip(titles.windows(2)) {
            let Leg { doubters, from, time, trace, reasons, remark } = &pair[1];
            let (who, places) = (who(layout, doubters), observed(layout, doubters));
            let when = if from == time { String::new() } else { format!(" at time {time}") };
            let (they, observe) =
                if doubters.len() == 1 { ("It", "observes") } else { ("They", "observe") };
            let alike = match (places.is_empty(), instance.view) {
                (true, _) => format!("{they} {observe} nothing."),
                (_, View::Recall) if *time > 0 => {
                    format!("{they} {observe} {places}: the same on both, then and before.")
                }
                _ => format!("{they} {observe} {places}: the same on both."),
            };
            parts.push(format!(
                "At time {from}, {who} cannot tell {} from {}{when}.\n{alike}",
                titles[0], titles[1]
            ));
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
            parts.extend(
                (!reasons.is_empty()).then(|| chain(reasons, &format!("On {}, ", titles[1]))),
            );
            parts.extend(remark.clone());
        }
        parts.join("\n\n")
    }
}
