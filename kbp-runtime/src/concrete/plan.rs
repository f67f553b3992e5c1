//! One tick as straight-line code over a row of registers.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use kbp_model::graph::{NodeId, Op};
use kbp_model::instance::{Fault, Instance, Step, Update};
use kbp_model::layout::{AgentId, Interval, SlotId};
use kbp_model::tree::Extreme;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::order;

/// A position in [`Plan::nodes`].
pub(super) type Register = u32;

/// Every plan has these constants in its first registers.
const ZERO: Register = 0;
const ONE: Register = 1;

/// One of two registers, by whether two others are equal or in order. Most operations take this
/// form, so that running a plan seldom branches.
pub(super) struct Select {
    pub compared: [Register; 2],
    pub is_equality: bool,
    pub then: Register,
    pub otherwise: Register,
}

impl Select {
    fn of(op: &Op, arguments: &[Register]) -> Option<Self> {
        let (compared, then, otherwise) = match (op, arguments) {
            (Op::Not, &[a]) => ([ZERO, a], ZERO, ONE),
            (Op::And, &[a, b]) => ([ZERO, a], b, ZERO),
            (Op::Or, &[a, b]) => ([ZERO, a], ONE, b),
            (Op::Ite, &[test, a, b]) => ([ZERO, test], a, b),
            (Op::Eq | Op::Less, &[a, b]) => ([a, b], ONE, ZERO),
            (Op::Extreme(Extreme::Min), &[a, b]) => ([a, b], a, b),
            (Op::Extreme(Extreme::Max), &[a, b]) => ([a, b], b, a),
            _ => return None,
        };
        Some(Self { compared, is_equality: *op == Op::Eq, then, otherwise })
    }
}

pub(super) enum Source {
    Select(Select),
    /// Any other plain operation, on these registers.
    Compute(Box<Op>, Box<[Register]>),
    Slot(SlotId),
    Time,
    Copy(Register),
    /// The answer to the test at this position.
    Test(usize),
    /// The unknown at this position, whose range starts at this value.
    Unknown(usize, i64),
    Choose(Box<Selection>),
}

/// How to make one choice.
pub(super) struct Selection {
    pub node: NodeId,
    pub owner: Option<AgentId>,
    /// The positions of its unknowns.
    pub unknowns: Range<usize>,
    /// The range of each.
    pub ranges: Vec<Interval>,
    pub allowed: Register,
    /// The instructions between the candidates and `allowed`.
    pub retried: Vec<usize>,
    /// The other registers that those read.
    pub given: Vec<Register>,
}

#[derive(Default)]
pub(crate) struct Plan {
    /// What each register holds.
    pub nodes: Vec<NodeId>,
    /// The outermost knowledge operators.
    pub tests: Vec<NodeId>,
    /// Those, and the ones that only its faults ask about.
    pub knowledge: Vec<NodeId>,
    /// The next values of the slots that may change: the agents' first.
    pub updates: Vec<(SlotId, NodeId)>,
    /// Its faults, in the order of execution.
    pub faults: Vec<Fault>,
    /// The [`Op::Choose`] nodes that the outcome depends on.
    pub choices: Vec<NodeId>,
    /// The unknowns that the outcome or a fault depends on, in order.
    pub unknowns: Vec<usize>,
    /// As [`Plans::outcomes`].
    pub outcomes: Arc<[SlotId]>,
    pub uses_time: bool,
    /// The registers before the code runs, with the constants in place.
    pub(super) constants: Vec<i64>,
    pub(super) code: Vec<(Register, Source)>,
    /// In the order of the slots.
    pub(super) assignments: Vec<(SlotId, Register)>,
    /// For each agent that takes a step: its tag, and the payload of each action.
    pub(super) actions: Vec<(AgentId, Register, Vec<Vec<Register>>)>,
}

impl Plan {
    pub fn position_of(&self, unknown: usize) -> usize {
        self.unknowns.partition_point(|&other| other < unknown)
    }

    /// The next value of a slot, if it may change.
    pub fn next_value(&self, slot: SlotId) -> Option<NodeId> {
        let at = self.assignments.binary_search_by_key(&slot, |assignment| assignment.0).ok()?;
        Some(self.nodes[self.assignments[at].1 as usize])
    }
}

type Steps = Vec<Option<usize>>;

/// The plans of an instance, made when first needed.
pub(crate) struct Plans {
    pub instance: Arc<Instance>,
    /// Under recall, the slots whose next values a point holds after the choices of each tick.
    pub outcomes: Arc<[SlotId]>,
    made: Mutex<FxHashMap<(Steps, bool), Arc<Plan>>>,
}

fn outputs(step: &Step) -> impl Iterator<Item = NodeId> {
    let emitted = step.payloads.iter().flatten().copied().chain([step.action]);
    emitted.chain(step.update.assignments.iter().map(|assignment| assignment.1))
}

impl Plans {
    pub fn new(instance: &Arc<Instance>) -> Self {
        let outcomes = order::outcomes(instance).into();
        Self { instance: Arc::clone(instance), outcomes, made: Mutex::default() }
    }

    /// The whole tick at a time.
    pub fn at(&self, time: usize) -> Arc<Plan> {
        self.plan(self.instance.steps_at(time), true)
    }

    /// Just one agent's step.
    pub fn alone(&self, agent: AgentId, time: usize) -> Arc<Plan> {
        let mut steps = vec![None; agent + 1];
        steps[agent] = self.instance.step_at(agent, time);
        self.plan(steps, false)
    }

    fn plan(&self, steps: Steps, with_environment: bool) -> Arc<Plan> {
        let mut made = self.made.lock().unwrap_or_else(PoisonError::into_inner);
        let plan = made
            .entry((steps, with_environment))
            .or_insert_with_key(|(steps, _)| Arc::new(self.make(steps, with_environment)));
        Arc::clone(plan)
    }

    /// The node that an action or a payload stands for, unless its agent is idle.
    fn emitted(&self, steps: &[Option<usize>], op: &Op) -> Option<NodeId> {
        match *op {
            Op::Action(agent) => Some(self.instance.steps[steps[agent]?].action),
            Op::Payload(agent, action, at) => {
                Some(self.instance.steps[steps[agent]?].payloads[action][at])
            }
            _ => None,
        }
    }

    /// The nodes that `roots` reach in a tick with these steps, also through actions.
    pub fn cone(
        &self,
        steps: &[Option<usize>],
        roots: impl IntoIterator<Item = NodeId>,
    ) -> Vec<NodeId> {
        let graph = &self.instance.graph;
        let near = graph.cone(roots, |_| true);
        let emitted: Vec<_> =
            near.iter().filter_map(|&id| self.emitted(steps, &graph[id].op)).collect();
        graph.cone(near.into_iter().chain(emitted), |_| true)
    }

    /// The outermost knowledge operators among those.
    pub fn knowledge_in(
        &self,
        steps: &[Option<usize>],
        roots: impl IntoIterator<Item = NodeId>,
    ) -> Vec<NodeId> {
        let graph = &self.instance.graph;
        let near = graph.cone(roots, |node| !node.op.is_knowledge());
        let emitted: Vec<_> =
            near.iter().filter_map(|&id| self.emitted(steps, &graph[id].op)).collect();
        let mut all = graph.cone(near.into_iter().chain(emitted), |node| !node.op.is_knowledge());
        all.retain(|&id| graph[id].op.is_knowledge());
        all
    }

    fn make(&self, steps: &[Option<usize>], with_environment: bool) -> Plan {
        let (instance, graph) = (&*self.instance, &self.instance.graph);
        let taken = || {
            steps
                .iter()
                .enumerate()
                .filter_map(|(agent, step)| Some((agent, &instance.steps[(*step)?])))
        };
        let idle = Update::default();
        let environment = if with_environment { &instance.transition } else { &idle };
        let updates = || taken().map(|(_, step)| &step.update).chain([environment]);

        let mut plan = Plan { outcomes: Arc::clone(&self.outcomes), ..Plan::default() };
        let faults = updates()
            .flat_map(|update| &update.faults)
            .flat_map(|fault| fault.kind.subject().into_iter().chain([fault.when]));
        let results = environment.assignments.iter().map(|assignment| assignment.1);
        for id in graph.cone(
            taken().flat_map(|(_, step)| outputs(step)).chain(results.clone()).chain(faults),
            |_| true,
        ) {
            match graph[id].op {
                Op::Choose(choice) | Op::Satisfiable(choice) => {
                    plan.unknowns.extend(graph.choices[choice].unknowns.clone())
                }
                Op::Candidate(unknown) => plan
                    .unknowns
                    .extend(graph.choices[graph.unknowns[unknown].choice].unknowns.clone()),
                Op::Time => plan.uses_time = true,
                _ => {}
            }
        }
        plan.unknowns.sort_unstable();
        plan.unknowns.dedup();

        // The steps come first, since the environment reads their actions.
        let mut registers = FxHashMap::default();
        let outside_knowledge = |node: &kbp_model::graph::Node| !node.op.is_knowledge();
        let own = graph.cone(taken().flat_map(|(_, step)| outputs(step)), outside_knowledge);
        let rest = graph.cone(results, outside_knowledge);
        for id in [NodeId::FALSE, NodeId::TRUE].into_iter().chain(own).chain(rest) {
            if !registers.contains_key(&id) {
                self.add(&mut plan, steps, id, &mut registers);
            }
        }
        plan.updates = updates().flat_map(|update| &update.assignments).copied().collect();
        plan.faults = updates().flat_map(|update| &update.faults).copied().collect();
        let asked = plan.faults.iter().map(|fault| fault.when);
        plan.knowledge = self.knowledge_in(steps, asked.chain(plan.tests.iter().copied()));
        plan.assignments =
            plan.updates.iter().map(|(slot, value)| (*slot, registers[value])).collect();
        plan.assignments.sort_unstable();
        for (agent, step) in taken() {
            let payloads = step
                .payloads
                .iter()
                .map(|payload| payload.iter().map(|node| registers[node]).collect());
            plan.actions.push((agent, registers[&step.action], payloads.collect()));
        }
        plan
    }

    fn add(
        &self,
        plan: &mut Plan,
        steps: &[Option<usize>],
        id: NodeId,
        registers: &mut FxHashMap<NodeId, Register>,
    ) {
        let node = &self.instance.graph[id];
        let register = plan.nodes.len() as Register;
        registers.insert(id, register);
        plan.nodes.push(id);
        plan.constants.push(node.range.low);
        let source = match node.op {
            Op::Const(_) => return,
            Op::Slot(slot) => Source::Slot(slot),
            Op::Time => Source::Time,
            Op::Action(_) | Op::Payload(..) => match self.emitted(steps, &node.op) {
                Some(emitted) => Source::Copy(registers[&emitted]),
                None => return,
            },
            Op::Candidate(unknown) | Op::Chosen(unknown) => {
                Source::Unknown(plan.position_of(unknown), node.range.low)
            }
            Op::Choose(choice) => {
                plan.choices.push(id);
                Source::Choose(Box::new(self.selection(plan, id, choice, registers)))
            }
            _ if node.op.is_knowledge() => {
                plan.tests.push(id);
                Source::Test(plan.tests.len() - 1)
            }
            _ => {
                let arguments: Box<[_]> = node.args.iter().map(|arg| registers[arg]).collect();
                let select = Select::of(&node.op, &arguments).map(Source::Select);
                select.unwrap_or_else(|| Source::Compute(Box::new(node.op.clone()), arguments))
            }
        };
        plan.code.push((register, source));
    }

    fn selection(
        &self,
        plan: &Plan,
        node: NodeId,
        choice: usize,
        registers: &FxHashMap<NodeId, Register>,
    ) -> Selection {
        let graph = &self.instance.graph;
        let (declared, allowed) = (&graph.choices[choice], graph[node].args[0]);
        let (mut varying, mut retried, mut given) = (FxHashSet::default(), Vec::new(), Vec::new());
        let is_own =
            |op: &Op| matches!(op, Op::Candidate(unknown) if declared.unknowns.contains(unknown));
        for id in graph
            .cone([allowed], |node| !node.op.is_knowledge() && !matches!(node.op, Op::Chosen(_)))
        {
            if is_own(&graph[id].op) || graph[id].args.iter().any(|arg| varying.contains(arg)) {
                varying.insert(id);
                retried
                    .push(plan.code.partition_point(|instruction| instruction.0 < registers[&id]));
                given.extend(
                    graph[id]
                        .args
                        .iter()
                        .filter(|arg| !varying.contains(arg))
                        .map(|arg| registers[arg]),
                );
            }
        }
        let first = plan.position_of(declared.unknowns.start);
        Selection {
            node,
            owner: declared.owner,
            unknowns: first..first + declared.unknowns.len(),
            ranges: graph.unknowns[declared.unknowns.clone()].iter().map(|it| it.range).collect(),
            allowed: registers[&allowed],
            retried,
            given,
        }
    }
}
