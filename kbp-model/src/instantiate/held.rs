//! Keeps a chosen or matched value fixed under operators that look at other runs or times.
//!
//! In `if let Some(v) = seen { … knows(secret == v) … }`, `v` is this world's value, also in the
//! worlds that the agent considers. So while `v` is in scope it stands for a placeholder. After
//! that, each operator over the placeholder becomes one test for each value, and the real value
//! picks among those.

use rustc_hash::FxHashMap;

use super::effects::Effect;
use super::statements::Outcome;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::{NodeId, Op};
use crate::instance::{Binding, Fault, Test};
use crate::layout::{Sort, Ty};
use crate::print::expression_text;
use crate::source::Span;
use crate::tree::Expr;

/// One scalar that is held fixed.
#[derive(Clone)]
pub(super) struct Held {
    placeholder: NodeId,
    real: NodeId,
    /// An expression for it, if tests were asked for.
    name: String,
    sort: Sort,
}

/// The work of getting rid of some placeholders.
struct Release {
    /// In the order of their nodes.
    held: Vec<Held>,
    done: FxHashMap<NodeId, NodeId>,
    span: Span,
}

/// Some nodes, with values in place of the placeholders in them.
#[derive(Clone)]
struct Case {
    /// Whether the real values are these.
    applies: NodeId,
    bindings: Vec<Binding>,
    nodes: Vec<NodeId>,
}

impl Release {
    fn find(&self, id: NodeId) -> Option<&Held> {
        self.held.binary_search_by_key(&id, |held| held.placeholder).ok().map(|at| &self.held[at])
    }

    /// Whether a node is older than all the placeholders, and so has none in it.
    fn precedes(&self, id: NodeId) -> bool {
        self.held.first().is_none_or(|first| id < first.placeholder)
    }
}

impl Unroller<'_> {
    /// A value with placeholders for its scalars, where knowledge or time could be asked about it.
    pub(super) fn hold(&mut self, value: &Value, name: impl Fn() -> Expr) -> Option<Value> {
        if !matches!(self.context, Context::Step(_) | Context::Spec | Context::Fair)
            || value.has_agents()
        {
            return Some(value.clone());
        }
        let (ty, mut cells) = self.laid_out(value, name().span)?;
        for (at, (cell, scalar)) in cells.iter_mut().zip(ty.scalars()).enumerate() {
            let (real, range) = (*cell, self.graph[*cell].range);
            if range.low == range.high {
                continue;
            }
            *cell = self.graph.node(Op::Held(self.graph.size()), &[], range);
            let name = self.tests.as_ref().map(|_| expression_text(&ty.reader(name(), at)));
            let sort = match scalar.sort {
                Sort::Enum(of) if !of.is_plain() => Sort::Int,
                sort => sort,
            };
            self.held.push(Held { placeholder: *cell, real, name: name.unwrap_or_default(), sort });
        }
        Some(Value::read(&ty, &mut cells.into_iter()))
    }

    fn release_since(&mut self, mark: usize, span: Span) -> Option<Release> {
        let held = self.held.split_off(mark);
        (!held.is_empty()).then(|| Release { held, done: FxHashMap::default(), span })
    }

    /// Runs `work`, and takes the placeholders that it makes out of its value and its effects.
    pub(super) fn holding(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Option<Value>,
    ) -> Option<Value> {
        let (held, effects) = (self.held.len(), self.effects.len());
        let value = work(self);
        let Some(release) = &mut self.release_since(held, span) else { return value };
        for effect in self.effects.split_off(effects) {
            let released = match effect {
                Effect::Fault(fault) => {
                    self.release_fault(fault, release).into_iter().map(Effect::Fault).collect()
                }
                Effect::Test(test) => self.release_test(test, release).map(Effect::Test).collect(),
                other => vec![other],
            };
            self.effects.extend(released);
        }
        Some(value?.map(&mut |node| self.released(node, release)))
    }

    /// The same for the statements of a step.
    pub(super) fn holding_step(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        let (held, choices) = (self.held.len(), self.graph.choices.len());
        let mut outcome = work(self);
        let Some(release) = &mut self.release_since(held, span) else { return outcome };
        let emits = outcome.emits.iter_mut();
        let emitted = emits.flat_map(|(reached, _, payload)| payload.iter_mut().chain([reached]));
        for node in emitted.chain(outcome.nexts.values_mut()) {
            *node = self.released(*node, release);
        }
        for at in choices..self.graph.choices.len() {
            self.graph.choices[at].reached = self.released(self.graph.choices[at].reached, release);
        }
        for fault in std::mem::take(&mut outcome.faults) {
            outcome.faults.extend(self.release_fault(fault, release));
        }
        for test in std::mem::take(&mut outcome.tests) {
            outcome.tests.extend(self.release_test(test, release));
        }
        outcome
    }

    fn released(&mut self, id: NodeId, release: &mut Release) -> NodeId {
        if release.precedes(id) {
            return id;
        }
        if let Some(&done) = release.done.get(&id) {
            return done;
        }
        let op = &self.graph[id].op;
        let result = if let Some(held) = release.find(id) {
            self.released(held.real, release)
        } else if op.is_knowledge() || op.is_temporal() || matches!(op, Op::Past(_)) {
            let cases = self.cases(vec![id], 1, release).into_iter().rev();
            let cases = cases.map(|case| (case.applies, case.nodes[0]));
            let picked = cases
                .reduce(|later, (applies, node)| (applies, self.graph.ite(applies, node, later.1)));
            picked.map_or(id, |picked| picked.1)
        } else {
            let args = self.graph[id].args.clone();
            let args: Vec<_> = args.iter().map(|&arg| self.released(arg, release)).collect();
            self.graph.with_args(id, &args)
        };
        release.done.insert(id, result);
        result
    }

    /// `nodes` under each combination of values for the placeholders in the first `deciding`.
    fn cases(&mut self, nodes: Vec<NodeId>, deciding: usize, release: &mut Release) -> Vec<Case> {
        let mut pending = vec![Case { applies: NodeId::TRUE, bindings: Vec::new(), nodes }];
        let mut cases = Vec::new();
        while let Some(case) = pending.pop() {
            let is_new = |args: &[NodeId]| args.iter().any(|&arg| !release.precedes(arg));
            let cone = self.graph.cone(case.nodes[..deciding].to_vec(), |node| is_new(&node.args));
            let Some(held) = cone.iter().find_map(|&id| release.find(id)).cloned() else {
                cases.push(case);
                continue;
            };
            let range = self.graph[held.placeholder].range;
            let work = range.count().saturating_mul(cone.len() as u128);
            if self.charge(work.try_into().unwrap_or(usize::MAX), release.span).is_none() {
                return Vec::new();
            }
            let real = self.released(held.real, release);
            for value in (range.low..=range.high).rev() {
                let (constant, is_it) = (self.graph.constant(value), self.graph.is(real, value));
                let mut bindings = case.bindings.clone();
                bindings.push(Binding { name: held.name.clone(), sort: held.sort.clone(), value });
                let nodes = self.graph.substitute(&case.nodes, held.placeholder, constant);
                pending.push(Case {
                    applies: self.graph.and([case.applies, is_it]),
                    bindings,
                    nodes,
                });
            }
        }
        cases
    }

    /// A fault in a world that is only considered becomes one for each value that is held.
    fn release_fault(&mut self, fault: Fault, release: &mut Release) -> Vec<Fault> {
        let subject = fault.kind.subject().unwrap_or(NodeId::TRUE);
        let nodes = vec![fault.world.unwrap_or(NodeId::TRUE), subject, fault.when];
        let cases = self.cases(nodes, if fault.world.is_some() { 2 } else { 0 }, release);
        let faults = cases.into_iter().map(|Case { applies, nodes, .. }| {
            let [world, subject, when] = [0, 1, 2].map(|at| self.released(nodes[at], release));
            let (kind, when) = (fault.kind.about(subject), self.graph.and([applies, when]));
            Fault { kind, when, world: fault.world.map(|_| world), ..fault }
        });
        faults.filter(|fault| fault.when != NodeId::FALSE).collect()
    }

    /// The positions of the tests that one comes to: one for each value that it holds fixed.
    fn release_test(&mut self, at: usize, release: &mut Release) -> std::ops::Range<usize> {
        let Some(test) = self.tests.as_ref().map(|tests| tests[at].clone()) else { return 0..0 };
        let known = test.known.iter().flat_map(|known| known.1.iter().copied());
        let nodes: Vec<_> = [test.node].into_iter().chain(known).collect();
        let cases = self.cases(nodes.clone(), nodes.len(), release);
        let tests = self.tests.get_or_insert_default();
        let first = tests.len();
        tests.extend(cases.into_iter().map(|Case { bindings, nodes, .. }| Test {
            bindings: [test.bindings.clone(), bindings].concat(),
            node: nodes[0],
            known: test.known.as_ref().map(|known| (Ty::clone(&known.0), nodes[1..].to_vec())),
            ..test.clone()
        }));
        first..tests.len()
    }
}
