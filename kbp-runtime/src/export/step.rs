//! The body of the function for one step.

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::instance::Step;
use kbp_model::layout::AgentId;

use super::code::conditional;
use super::expression::Writer;
use super::family::Family;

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

/// `None` for a step that does nothing.
pub(super) fn body(family: &Family<'_>, member: AgentId, step: &Step) -> Option<String> {
    let graph = &family.instance.graph;
    let (action, faults) = (Cases::of_action(graph, step.action), faults(graph, step));
    let position = |tag: NodeId| usize::try_from(graph.value(tag)? - 1).ok();
    let assignments = step.update.assignments.iter();
    let assignments: Vec<_> =
        assignments.map(|&(slot, value)| (slot, Cases::of(graph, value, |_| true))).collect();

    let mut roots: Vec<_> = action.tests().chain(faults.iter().copied()).collect();
    roots.extend(action.values().filter_map(position).flat_map(|at| &step.payloads[at]));
    roots.extend(assignments.iter().flat_map(|(_, cases)| cases.tests().chain(cases.values())));
    let mut writer = Writer::new(family, member, "self", &roots);

    let mut lines = writer.take_statements();
    let refusal = format!("return Err({}::Fault);", family.names.error);
    lines.extend(
        faults.iter().map(|&when| conditional(&[(writer.truth(when).text, refusal.clone())], "")),
    );
    for (slot, cases) in &assignments {
        let (place, field) = family.place(member, *slot, "next");
        lines.push(cases.text(&writer, |value| match graph[value].op == Op::Slot(*slot) {
            true => String::new(),
            false => format!("{place} = {};", writer.typed(value, &field.scalar)),
        }));
    }
    lines.retain(|line| !line.is_empty());
    if lines.is_empty() && step.action == NodeId::FALSE {
        return None;
    }
    let action = action.text(&writer, |tag| {
        let Some(at) = position(tag) else { return "None".to_owned() };
        let (name, types) = &family.actions[at];
        let payload = step.payloads[at].iter().zip(types).map(|(&id, ty)| writer.typed(id, ty));
        let payload = payload.collect::<Vec<_>>().join(", ");
        let payload = if types.is_empty() { payload } else { format!("({payload})") };
        format!("Some({}::{name}{payload})", family.types.action)
    });
    lines.push(format!("Ok({action})"));
    Some(lines.join("\n"))
}
