//! The body of the function for one step.

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::instance::Step;
use kbp_model::layout::{AgentId, Part, SlotId};

use super::code::conditional;
use super::expression::Writer;
use super::family::Family;
use super::values::Place;

/// A node as an `if … else if`: each test with its value, and the value if all fail.
struct Cases {
    arms: Vec<(NodeId, NodeId)>,
    otherwise: NodeId,
}

impl Cases {
    fn of(graph: &Graph, mut otherwise: NodeId, is_arm: impl Fn(NodeId) -> bool) -> Self {
        let mut arms = Vec::new();
        while let (Op::Ite, &[test, then, rest]) = (&graph[otherwise].op, &*graph[otherwise].args)
            && is_arm(then)
        {
            arms.push((test, then));
            otherwise = rest;
        }
        Self { arms, otherwise }
    }

    /// All its values are constant tags.
    fn of_action(graph: &Graph, action: NodeId) -> Self {
        let mut cases = Self::of(graph, action, |tag| graph.value(tag).is_some());
        // The graph writes `if c { 1 } else { 0 }` as just `c`.
        if graph.value(cases.otherwise).is_none() {
            cases.arms.push((std::mem::replace(&mut cases.otherwise, NodeId::FALSE), NodeId::TRUE));
        }
        cases
    }

    fn tests(&self) -> impl Iterator<Item = NodeId> {
        self.arms.iter().map(|arm| arm.0)
    }

    fn values(&self) -> impl Iterator<Item = NodeId> {
        self.arms.iter().map(|arm| arm.1).chain([self.otherwise])
    }

    fn text(&self, writer: &Writer<'_>, show: impl Fn(NodeId) -> String) -> String {
        let arms = self.arms.iter().map(|&(test, value)| (writer.truth(test).text, show(value)));
        conditional(&arms.collect::<Vec<_>>(), &show(self.otherwise))
    }
}

/// When the step faults, which takes an observation that no run has. A fault in the condition of an
/// `any where` is left to the choice, which then allows what it allows.
fn faults(graph: &Graph, step: &Step) -> Vec<NodeId> {
    let is_settled = |when: &NodeId| {
        let cone = graph.cone([*when], |node| !matches!(node.op, Op::Chosen(_)));
        !cone.iter().any(|&id| matches!(graph[id].op, Op::Candidate(_) | Op::Satisfiable(_)))
    };
    let mut faults: Vec<_> = step.update.faults.iter().map(|fault| fault.when).collect();
    faults.sort_unstable();
    faults.dedup();
    faults.retain(is_settled);
    faults
}

/// What a step gives a place.
enum Assigned {
    Scalar(SlotId, Cases),
    /// The cells of an `Option` or of an enum with fields, which is always set whole.
    Cells(Vec<NodeId>),
}

fn assignments<'f>(
    family: &'f Family<'_>,
    member: AgentId,
    step: &Step,
) -> Vec<(Place<'f>, Assigned)> {
    let (mut all, mut rest) = (Vec::new(), &step.update.assignments[..]);
    while let Some(&(slot, value)) = rest.first() {
        let (whole, cell) = family.place(member, slot, "next");
        let place = whole.around(family.names, cell);
        let cells;
        (cells, rest) = rest.split_at(place.own.ty.width());
        let assigned = match place.room.tag() {
            None => Assigned::Scalar(slot, Cases::of(&family.instance.graph, value, |_| true)),
            Some(_) => Assigned::Cells(cells.iter().map(|cell| cell.1).collect()),
        };
        all.push((place, assigned));
    }
    all
}

/// `None` for a step that does nothing.
pub(super) fn body(family: &Family<'_>, member: AgentId, step: &Step) -> Option<String> {
    let graph = &family.instance.graph;
    let (action, faults) = (Cases::of_action(graph, step.action), faults(graph, step));
    let position = |tag: NodeId| usize::try_from(graph.value(tag)? - 1).ok();
    let assignments = assignments(family, member, step);

    let mut roots: Vec<_> = action.tests().chain(faults.iter().copied()).collect();
    roots.extend(action.values().filter_map(position).flat_map(|at| &step.payloads[at]));
    for (_, value) in &assignments {
        match value {
            Assigned::Scalar(_, cases) => roots.extend(cases.tests().chain(cases.values())),
            Assigned::Cells(cells) => roots.extend(cells),
        }
    }
    let mut writer = Writer::new(family, member, "self", &roots);

    let mut lines = writer.take_statements();
    let refusal = format!("return Err({}::Fault);", family.names.error);
    lines.extend(
        faults.iter().map(|&when| conditional(&[(writer.truth(when).text, refusal.clone())], "")),
    );
    for (place, value) in &assignments {
        let set = |cells: &[NodeId]| {
            format!("{} = {};", place.text, writer.value(place.room, place.own.ty, cells))
        };
        lines.push(match value {
            Assigned::Cells(cells) => set(cells),
            Assigned::Scalar(slot, cases) => {
                cases.text(&writer, |value| match graph[value].op == Op::Slot(*slot) {
                    true => String::new(),
                    false => set(&[value]),
                })
            }
        });
    }
    lines.retain(|line| !line.is_empty());
    if lines.is_empty() && step.action == NodeId::FALSE {
        return None;
    }
    let action = action.text(&writer, |tag| {
        let Some(at) = position(tag) else { return "None".to_owned() };
        let (name, types) = &family.actions[at];
        let own = Part::in_a_row(&family.instance.layout.agents[member].payloads[at], 0);
        let payload = types
            .iter()
            .zip(own)
            .map(|(room, own)| writer.value(room, own.ty, own.of(&step.payloads[at])));
        let payload = payload.collect::<Vec<_>>().join(", ");
        let payload = if types.is_empty() { payload } else { format!("({payload})") };
        format!("Some({}::{name}{payload})", family.types.action)
    });
    lines.push(format!("Ok({action})"));
    Some(lines.join("\n"))
}
