//! The function that makes an agent.

use kbp_model::graph::{NodeId, Op};
use kbp_model::instance::Instance;
use kbp_model::layout::AgentId;
use rustc_hash::FxHashMap;

use super::code::{braced, by_member, chained, conditional};
use super::expression::Writer;
use super::family::Family;
use super::names::Names;
use super::term::Binds;
use super::values::{Place, constant};

pub(super) fn constructor(family: &Family<'_>) -> String {
    let Names { result, error, .. } = family.names;
    let (is_indexed, is_free) = (family.is_indexed(), family.own.iter().any(|own| own.is_free));
    let refuse = |test: &str, why: &str| {
        conditional(&[(test.to_owned(), format!("return Err({error}::{why});"))], "")
    };
    let (mut parameters, mut lines, mut fields) = (Vec::new(), Vec::new(), Vec::new());
    if is_indexed {
        parameters.push("index: usize".to_owned());
        lines.push(refuse("index >= Self::COUNT", "Index"));
        fields.push("index");
    }
    fields.push("position: 0");
    fields.extend(family.branches().then_some("branch: 0"));
    for (part, ty, is_history) in
        [("variables", &family.types.variables, false), ("history", &family.types.history, true)]
    {
        if family.own.iter().any(|own| own.is_history == is_history) {
            let values =
                family.members.clone().map(|member| braced(ty, values(family, member, is_history)));
            lines.push(format!("let {part} = {};", by_member("index", values)));
            fields.push(part);
        }
    }
    let agent = format!("Self {{ {} }}", fields.join(", "));
    if is_free {
        parameters.push(format!("start: {}", family.types.start));
        let inits = own_inits(family.instance);
        let tests = family
            .members
            .clone()
            .map(|member| admission(family, member, inits.get(&member).map_or(&[], Vec::as_slice)));
        lines.push(format!("let agent = {agent};"));
        lines.push(format!("let is_allowed = {};", by_member("index", tests)));
        lines.push(format!("if is_allowed {{ Ok(agent) }} else {{ Err({error}::Start) }}"));
    } else {
        lines.push(if is_indexed { format!("Ok({agent})") } else { agent });
    }
    let gives =
        if parameters.is_empty() { "Self".into() } else { format!("{result}<Self, {error}>") };
    let who = if is_indexed { "The member with this index" } else { "The agent" };
    braced(
        &format!("/// {who}, at time 0.\npub fn new({}) -> {gives}", parameters.join(", ")),
        lines,
    )
}

fn values(family: &Family<'_>, member: AgentId, is_history: bool) -> Vec<String> {
    let part = family.variables(member).filter(|(own, _)| own.is_history == is_history);
    let fields = part.map(|(own, variable)| {
        let slots = &family.instance.layout.slots[variable.slots.clone()];
        let cells: Vec<_> = slots.iter().map(|slot| slot.start.unwrap_or(slot.range.low)).collect();
        match &own.field.identifier {
            name if own.is_free => format!("{name}: start.{name},"),
            name => {
                format!("{name}: {},", constant(family.names, &own.field.ty, &variable.ty, &cells))
            }
        }
    });
    fields.collect()
}

/// Whether a member's variables are in their types, and then whether they meet its `init`s.
fn admission(family: &Family<'_>, member: AgentId, inits: &[NodeId]) -> String {
    let free = family.variables(member).filter(|(own, _)| own.is_free);
    let tests = free.flat_map(|(own, variable)| {
        let place = format!("start.{}", own.field.identifier);
        Place::whole(place, &own.field.ty, &variable.ty).range_tests(family.names)
    });
    let mut tests: Vec<_> = tests.map(|test| test.operand(Binds::And)).collect();
    let mut writer = Writer::new(family, member, "agent", inits);
    let (mut lines, held) = (writer.take_statements(), inits.iter());
    let held: Vec<_> = held.map(|&init| writer.truth(init).operand(Binds::And)).collect();
    if lines.is_empty() {
        tests.extend(held);
    } else {
        lines.push(chained(&held, "&&"));
        tests.push(braced("", lines));
    }
    if tests.is_empty() { "true".into() } else { chained(&tests, "&&") }
}

/// The parts of the `init`s that speak of just one agent's variables.
fn own_inits(instance: &Instance) -> FxHashMap<AgentId, Vec<NodeId>> {
    let (graph, mut inits) = (&instance.graph, FxHashMap::<_, Vec<_>>::default());
    let parts = graph.cone([instance.init.node], |node| node.op == Op::And);
    for part in parts.into_iter().filter(|&part| graph[part].op != Op::And) {
        let cone = graph.cone([part], |_| true);
        let mut owners = cone.iter().filter_map(|&id| match graph[id].op {
            Op::Slot(slot) => Some(instance.layout.variable_of(slot).owner),
            _ => None,
        });
        if let Some(Some(owner)) = owners.next()
            && owners.all(|other| other == Some(owner))
        {
            inits.entry(owner).or_default().push(part);
        }
    }
    inits
}
