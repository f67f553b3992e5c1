//! Writes down what the simulator's agents see and do, for `programs/replay.rs`.

use std::collections::{BTreeSet, HashMap, HashSet};

use kbp::untyped::{Partial, System, Value, Variables};
use kbp::{Tick, View};
use kbp_model::tree::Protocol;

/// How far a run of a system that never ends is followed.
const TICKS: usize = 40;
/// A situation that was met this often has shown all its outcomes.
const OFTEN: usize = 300;

/// The scalars of a value, and the start of each part that is no array, as words.
fn words(value: &Value) -> String {
    let (first, parts): (_, Vec<_>) = match value {
        Value::Array(elements) => (String::new(), elements.iter().collect()),
        Value::Tuple(fields) => ("(".into(), fields.iter().collect()),
        Value::Option(None) => ("_".into(), Vec::new()),
        Value::Option(Some(payload)) => ("Some".into(), vec![&**payload]),
        Value::Record { name, fields } => (name.clone(), fields.iter().map(|it| &it.1).collect()),
        _ => (value.to_string(), Vec::new()),
    };
    parts.into_iter().fold(first + " ", |all, part| all + &words(part))
}

/// As Rust's `Debug` shows it, with no enum's name before a variant.
fn debug(value: &Value) -> String {
    let text = value.to_string();
    let pieces = text.split_inclusive("::").map(|piece| match piece.strip_suffix("::") {
        Some(rest) => {
            rest.trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_')
        }
        None => piece,
    });
    pieces.collect()
}

fn listed(values: &[Value]) -> String {
    values.iter().map(debug).collect::<Vec<_>>().join(", ")
}

struct Member<'a> {
    name: &'a str,
    protocol: &'a Protocol,
}

impl Member<'_> {
    fn value<'s>(&self, state: &'s Variables, variable: &str) -> &'s Value {
        state.get(&format!("{}.{variable}", self.name)).unwrap()
    }

    fn start(&self, state: &Variables) -> String {
        let index = self.name.split(['[', ']']).nth(1).unwrap_or_default();
        let free = self.protocol.vars.iter().filter(|var| var.start.is_none());
        free.fold(format!("{index} "), |all, var| all + &words(self.value(state, &var.name.text)))
    }

    fn variables(&self, state: &Variables) -> String {
        let names = self.protocol.vars.iter().map(|var| &var.name.text);
        names.map(|name| format!(" {}", debug(self.value(state, name)))).collect()
    }

    fn outcome(&self, tick: &Tick<System>, after: &Variables) -> String {
        let action = match tick.actions.get(self.name) {
            None => "None".to_owned(),
            Some(action) if action.payload.is_empty() => format!("Some({})", action.name),
            Some(action) => format!("Some({}({}))", action.name, listed(&action.payload)),
        };
        action + &self.variables(after)
    }
}

/// The distinct runs of each agent, in so many runs of the system.
pub fn lines(
    module: &str,
    system: &System,
    protocols: &[Protocol],
    seeds: u64,
) -> BTreeSet<String> {
    let run = |seed| system.simulator().seed(seed).start(Partial::new()).unwrap().take(TICKS);
    let runs: Vec<Vec<_>> = (0..seeds).map(|seed| run(seed).collect()).collect();
    let mut lines = BTreeSet::new();
    for name in system.agents() {
        let family = name.split('[').next().unwrap();
        let protocol = protocols.iter().find(|protocol| protocol.name.text == family).unwrap();
        let (member, agent) = (Member { name, protocol }, system.agent(name).unwrap());
        let mut observations = HashMap::new();
        let mut met: HashMap<_, (usize, HashSet<_>)> = HashMap::new();
        let mut records = Vec::new();
        for run in &runs {
            let ticks = run.iter().zip(&run[1..]).map(|(tick, next)| {
                let seen = observations.entry(&tick.state).or_insert_with(|| {
                    let fields = agent.observe(&tick.state).unwrap();
                    fields.iter().map(|field| words(field.1)).collect::<String>()
                });
                let situation = (tick.time, seen.clone(), member.variables(&tick.state));
                let outcome = member.outcome(tick, &next.state);
                let (times, outcomes) = met.entry(situation.clone()).or_default();
                *times += 1;
                outcomes.insert(outcome.clone());
                (situation, outcome)
            });
            records.push((member.start(&run[0].state), ticks.collect::<Vec<_>>()));
        }
        for (start, ticks) in records {
            let ticks = ticks.iter().map(|(situation, outcome)| {
                let (times, outcomes) = &met[situation];
                // Under recall, the history is part of the situation too.
                let is_complete = *times >= OFTEN && system.view() != View::Recall;
                let count = if is_complete { outcomes.len().to_string() } else { "?".into() };
                format!("\t{}\t{outcome}\t{count}", situation.1)
            });
            lines.insert(format!("{module}::{family}\t{start}{}\n", String::from_iter(ticks)));
        }
    }
    lines
}
