//! A system with its params filled in and its loops over agents and indexes unrolled.

use std::sync::Arc;

use crate::graph::{Graph, NodeId};
use crate::layout::{AgentId, Interval, Layout, SlotId, Sort, Ty};
use crate::source::Span;
use crate::tree::{System, View};

/// What the caller may change about a system.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// New values for params, by name; of two for one name, the later counts.
    pub params: Vec<(String, i64)>,
    /// A view in place of the declared one.
    pub view: Option<View>,
    /// The number of ticks to cut every program to.
    pub horizon: Option<usize>,
}

/// A system that is ready for synthesis.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The system as written.
    pub system: Arc<System>,
    /// The value of each param.
    pub params: Vec<i64>,
    /// The view in force.
    pub view: View,
    /// The horizon in force.
    pub horizon: Option<usize>,
    /// The length of the longest program, unless the system never ends.
    pub end: Option<usize>,
    /// Its variables and agents.
    pub layout: Arc<Layout>,
    /// All its expressions.
    pub graph: Graph,
    /// What holds at time 0, besides the start values.
    pub init: Formula,
    /// What the environment does in a tick.
    pub transition: Update,
    /// What holds infinitely often on the runs that specs speak of.
    pub fair: Vec<Formula>,
    /// Each agent's program.
    pub programs: Vec<Program>,
    /// The steps that programs refer to.
    pub steps: Vec<Step>,
    /// Each spec's formula.
    pub specs: Vec<Formula>,
}

impl Instance {
    /// Whether a point holds the whole run so far, and not just the present state.
    pub fn keeps_history(&self) -> bool {
        self.view == View::Recall && self.end.is_some()
    }

    /// Whether agents recall everything and the system never ends. A point is then a state, and
    /// knowledge is right only with [`Layout::memories`] that are proved to suffice for it.
    pub fn recalls_for_ever(&self) -> bool {
        self.view == View::Recall && self.end.is_none()
    }

    /// The step that an agent takes at a time, if its program has not ended.
    pub fn step_at(&self, agent: AgentId, time: usize) -> Option<usize> {
        let program = &self.programs[agent];
        program.steps.get(program.position(time)).copied()
    }

    /// The step that each agent takes at a time.
    pub fn steps_at(&self, time: usize) -> Vec<Option<usize>> {
        (0..self.programs.len()).map(|agent| self.step_at(agent, time)).collect()
    }

    /// The settings that give this instance.
    pub fn settings(&self) -> Settings {
        let names = self.system.params.iter().map(|param| param.name.text.clone());
        let params = names.zip(self.params.iter().copied()).collect();
        Settings { params, view: Some(self.view), horizon: self.horizon }
    }
}

/// An agent's steps in order.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Positions in [`Instance::steps`].
    pub steps: Vec<usize>,
    /// Where the program goes on after its last step.
    pub loop_start: Option<usize>,
}

impl Program {
    /// Where the program stands at a time; one that has ended stands after its last step.
    pub fn position(&self, time: usize) -> usize {
        match self.loop_start {
            _ if time < self.steps.len() => time,
            Some(start) => start + (time - start) % (self.steps.len() - start),
            None => self.steps.len(),
        }
    }
}

/// A boolean, and the faults that evaluating it may reach.
#[derive(Clone, Debug)]
pub struct Formula {
    /// Its value.
    pub node: NodeId,
    /// Its faults.
    pub faults: Vec<Fault>,
}

impl Formula {
    /// Its value, and all that its faults speak of.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.faults.iter().flat_map(Fault::nodes).chain([self.node])
    }
}

/// New values for some slots, in terms of the state that is being left.
#[derive(Clone, Debug, Default)]
pub struct Update {
    /// The slots that may change.
    pub assignments: Vec<(SlotId, NodeId)>,
    /// The faults on the way, in the order of execution.
    pub faults: Vec<Fault>,
}

/// What one agent does in one tick. Where its program branches, this is all the steps that it
/// could be at, each under the condition that it is.
#[derive(Clone, Debug)]
pub struct Step {
    /// The `step` keyword that it comes from.
    pub span: Span,
    /// 0 for no action, else one more than the action's position.
    pub action: NodeId,
    /// The payload of each action, should it be the one.
    pub payloads: Vec<Vec<NodeId>>,
    /// Its `next` assignments, and all its faults.
    pub update: Update,
    /// Its outermost knowledge operators, if they were asked for.
    pub tests: Vec<Test>,
    /// The static variables in scope around it, outermost first, if the tests were asked for.
    pub bindings: Vec<Binding>,
}

/// One evaluation of an outermost knowledge operator.
#[derive(Clone, Debug)]
pub struct Test {
    /// The operator.
    pub site: Span,
    /// The static variables in scope, outermost first, and then the chosen or matched values that
    /// it holds fixed.
    pub bindings: Vec<Binding>,
    /// Its value; for `known`, whether that is `Some`.
    pub node: NodeId,
    /// For `known`, the type and the cells of what is in the `Some`.
    pub known: Option<(Ty, Vec<NodeId>)>,
    /// Whether the agent stands at this place of its program. Only one that branches may not.
    pub reached: NodeId,
}

/// The value of a family's index, or of the variable of a `for` or a fold.
#[derive(Clone, Debug)]
pub struct Binding {
    /// The variable.
    pub name: String,
    /// How its value is read.
    pub sort: Sort,
    /// Its value.
    pub value: i64,
}

/// Something that is an error if a run reaches it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fault {
    /// What goes wrong.
    pub kind: FaultKind,
    /// The offending tokens.
    pub span: Span,
    /// Whether it is reached.
    pub when: NodeId,
    /// If it lies under a knowledge operator: whether it happens in the world that is considered.
    pub world: Option<NodeId>,
}

impl Fault {
    /// All that it speaks of.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        [self.when].into_iter().chain(self.world).chain(self.kind.subject())
    }
}

/// What goes wrong in a [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FaultKind {
    /// This value lies outside this type.
    Value(NodeId, Interval),
    /// This payload lies outside this type.
    Payload(NodeId, Interval),
    /// This index lies outside an array of this length.
    Index(NodeId, usize),
    /// A division by zero.
    Division,
    /// An `any where` that no value satisfies.
    NoValue,
    /// `min` or `max` of nothing.
    EmptyFold,
    /// `unwrap()` of `None`.
    Unwrap,
}

impl FaultKind {
    /// The value that is out of bounds.
    pub fn subject(mut self) -> Option<NodeId> {
        self.subject_mut().copied()
    }

    /// The same, to change it.
    pub fn subject_mut(&mut self) -> Option<&mut NodeId> {
        match self {
            Self::Value(node, _) | Self::Payload(node, _) | Self::Index(node, _) => Some(node),
            Self::Division | Self::NoValue | Self::EmptyFold | Self::Unwrap => None,
        }
    }

    /// The same fault with another [`Self::subject`], if it has one.
    pub(crate) fn about(self, node: NodeId) -> Self {
        match self {
            Self::Value(_, range) => Self::Value(node, range),
            Self::Payload(_, range) => Self::Payload(node, range),
            Self::Index(_, length) => Self::Index(node, length),
            Self::Division | Self::NoValue | Self::EmptyFold | Self::Unwrap => self,
        }
    }

    /// Whether this value of its [`Self::subject`] is out of bounds.
    pub fn rejects(self, value: i64) -> bool {
        match self {
            Self::Value(_, range) | Self::Payload(_, range) => !range.contains(value),
            Self::Index(_, length) => {
                usize::try_from(value).ok().is_none_or(|index| index >= length)
            }
            Self::Division | Self::NoValue | Self::EmptyFold | Self::Unwrap => false,
        }
    }

    /// What went wrong, given the value of its [`Self::subject`], and how to mend it.
    pub fn describe(self, value: Option<i64>) -> (String, &'static str) {
        let value = value.map_or(String::new(), |value| format!(" {value}"));
        match self {
            Self::Value(_, range) => (
                format!("the value{value} is outside its type, {range}"),
                "widen the type, or guard the assignment",
            ),
            Self::Payload(_, range) => (
                format!("the payload{value} is outside its type, {range}"),
                "widen the payload's type, or guard the `emit`",
            ),
            Self::Index(_, length) => (
                format!("the index{value} is outside an array of length {length}"),
                "indexes start at 0; guard the access, or wrap the index with `%`",
            ),
            Self::Division => ("division by zero".into(), "test the divisor first"),
            Self::NoValue => (
                "no value satisfies this `any where`".into(),
                "weaken the condition, or guard the statement",
            ),
            Self::Unwrap => (
                "`unwrap()` of `None`".into(),
                "test it first with `if let Some(v) = …`, or use `unwrap_or(…)`",
            ),
            Self::EmptyFold => (
                "`min` or `max` of nothing".into(),
                "test with `exists` first, or use `if` in the body in place of a filter",
            ),
        }
    }
}
