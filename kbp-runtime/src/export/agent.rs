//! The types and the state machine of one protocol.

use super::code::{braced, conditional, docs};
use super::family::{Family, Own};
use super::schedule::Schedule;
use super::types::{ATTRIBUTES, Field, rust_type};
use super::{observation, start};

pub(super) fn items(family: &Family<'_>) -> Vec<String> {
    let (name, types) = (&family.protocol.name.text, family.types);
    let record = |about: String, head: String, fields: Vec<&Field>| {
        let fields = fields.into_iter().map(|field| field.declaration(family.names));
        braced(&format!("/// {about}\n{ATTRIBUTES}{head}"), fields)
    };
    let own = |about: &str, head: String, belongs: fn(&Own) -> bool| {
        let fields: Vec<_> =
            family.own.iter().filter(|own| belongs(own)).map(|own| &own.field).collect();
        (!fields.is_empty()).then(|| record(about.replace("{}", name), head, fields))
    };
    let observation = record(
        format!("What `{name}` observes and reads at one time."),
        format!("pub struct {}", types.observation),
        family.inputs.iter().collect(),
    );
    let items = [
        Some(observation),
        Some(actions(family)),
        own("The variables of `{}`.", format!("pub struct {}", types.variables), |own| {
            !own.is_history
        }),
        own(
            "The variables of `{}` that have no start value.",
            format!("pub struct {}", types.start),
            |own| own.is_free,
        ),
        own("What `{}` must remember.", format!("struct {}", types.history), |own| own.is_history),
        Some(machine(family)),
        Some(methods(family)),
    ];
    items.into_iter().flatten().collect()
}

fn actions(family: &Family<'_>) -> String {
    let variants = family.actions.iter().zip(&family.protocol.actions);
    let variants = variants.map(|((name, payload), declared)| {
        let types: Vec<_> = payload.iter().map(|ty| rust_type(family.names, ty)).collect();
        let types =
            if types.is_empty() { String::new() } else { format!("({})", types.join(", ")) };
        format!("{}{name}{types},", docs(&declared.docs, &format!("`{}`.", declared.name.text)))
    });
    let (name, ty) = (&family.protocol.name.text, &family.types.action);
    braced(&format!("/// What `{name}` can do.\n{ATTRIBUTES}pub enum {ty}"), variants)
}

fn has_part(family: &Family<'_>, is_history: bool) -> bool {
    family.own.iter().any(|own| own.is_history == is_history)
}

fn machine(family: &Family<'_>) -> String {
    let fields = [
        family.is_indexed().then(|| "index: usize,".to_owned()),
        Some("/// Where its program stands.\nposition: u32,".to_owned()),
        family.branches().then(|| "/// Which way its tests have led it.\nbranch: u32,".to_owned()),
        has_part(family, false).then(|| format!("variables: {},", family.types.variables)),
        has_part(family, true).then(|| format!("history: {},", family.types.history)),
    ];
    let usual = format!("An agent that runs the protocol `{}`.", family.protocol.name.text);
    // A copy made by accident would take the step, and leave the original behind.
    let attributes = ATTRIBUTES.replace(" Copy,", "");
    let docs = docs(&family.protocol.docs, &usual);
    braced(
        &format!("{docs}{attributes}pub struct {}", family.types.agent),
        fields.into_iter().flatten(),
    )
}

fn methods(family: &Family<'_>) -> String {
    let schedule = Schedule::new(family);
    let getter = |about: &str, signature: &str, value: &str| {
        braced(&format!("/// {about}\npub fn {signature}"), [value.to_owned()])
    };
    let mut methods = Vec::new();
    if family.is_indexed() {
        let count = family.members.len();
        methods.push(format!("/// How many members there are.\npub const COUNT: usize = {count};"));
    }
    methods.push(start::constructor(family));
    if family.is_indexed() {
        methods.push(getter("Its number in its family.", "index(&self) -> usize", "self.index"));
    }
    if has_part(family, false) {
        let signature = format!("variables(&self) -> &{}", family.types.variables);
        methods.push(getter("Its own variables now.", &signature, "&self.variables"));
    }
    let has_ended = schedule.has_ended().unwrap_or("false".into());
    methods.push(getter("Whether its program has ended.", "has_ended(&self) -> bool", &has_ended));
    methods.push(act(family, &schedule));
    methods.extend(schedule.bodies.iter().enumerate().map(|(at, body)| {
        let head = signature(
            family,
            &format!("fn step_{at}"),
            "&self",
            &["next: &mut Self"],
            "choose: &mut",
        );
        braced(&head, [body.clone()])
    }));
    let attribute = "#[allow(unused, clippy::all, clippy::pedantic)]";
    braced(&format!("{attribute}\nimpl {}", family.types.agent), [methods.join("\n\n")])
}

fn signature(
    family: &Family<'_>,
    lead: &str,
    receiver: &str,
    more: &[&str],
    choose: &str,
) -> String {
    let observation = format!("observation: &{}", family.types.observation);
    let choose = family.chooses.then(|| format!("{choose} {}", family.names.chooser));
    let parameters = [receiver, &observation].into_iter().chain(more.iter().copied());
    let parameters: String =
        parameters.chain(choose.as_deref()).map(|each| format!("    {each},\n")).collect();
    format!("{lead}(\n{parameters}) -> {}", family.outcome_type())
}

fn act(family: &Family<'_>, schedule: &Schedule) -> String {
    let mut lines = observation::tests(family);
    if schedule.has_ended().is_some() {
        lines.push(conditional(&[("self.has_ended()".into(), "return Ok(None);".into())], ""));
    }
    let matching = |mut arms: Vec<String>, otherwise: &str| {
        if arms.is_empty() {
            return otherwise.to_owned();
        }
        arms.push(format!("_ => {otherwise},"));
        braced(&format!("match {}", schedule.subject()), arms)
    };
    let choose = if family.chooses { ", &mut choose" } else { "" };
    let calls = schedule.calls().into_iter().map(|(pattern, body)| {
        format!("{pattern} => self.step_{body}(observation, &mut next{choose})?,")
    });
    let jumps = schedule.jumps().into_iter().map(|(pattern, to)| format!("{pattern} => {to},"));
    lines.extend([
        "let mut next = self.clone();".to_owned(),
        format!("let action = {};", matching(calls.collect(), "None")),
        format!("next.position = {};", matching(jumps.collect(), "self.position + 1")),
        "*self = next;\nOk(action)".to_owned(),
    ]);
    let mut docs = "/// Takes one step. After an error, the agent is as it was.\n".to_owned();
    if family.chooses {
        docs +=
            "/// At each free choice it calls `choose`, which writes the values into the slice.\n";
    }
    braced(&(docs + &signature(family, "pub fn act", "&mut self", &[], "mut choose:")), lines)
}
