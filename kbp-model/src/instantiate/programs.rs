//! Unrolls each agent's program into steps.

use std::collections::BTreeSet;

use super::names::bindings;
use super::statements::Outcome;
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::instance::{Program, Step, Test, Update};
use crate::layout::AgentId;
use crate::limits;
use crate::source::{Diagnostic, Span};
use crate::tree::{Block, Phase, PhaseKind, View};
use crate::walk::{branches, find_phase};

/// The first `loop` or `while` of a program.
pub(super) fn endless_phase(program: &[Phase]) -> Option<&Phase> {
    find_phase(program, |kind| matches!(kind, PhaseKind::Loop(_) | PhaseKind::While(..)))
}

impl<'s> Unroller<'s> {
    /// Works out the horizon, and whether the system ends.
    pub(super) fn settle_time(&mut self) {
        if let (None, Some(horizon)) = (self.settings.horizon, &self.system.horizon) {
            self.settings.horizon = Some(self.static_count(horizon, "a horizon").unwrap_or(0));
            self.settle(NodeId::TRUE);
        }
        let endless = self.system.protocols.iter().find_map(|it| endless_phase(&it.program));
        let endless = endless.filter(|_| self.settings.horizon.is_none());
        self.has_end = endless.is_none() && self.view() != View::Observation;
    }

    pub(super) fn programs(&mut self) -> (Vec<Program>, Vec<Step>) {
        let mut steps = Vec::new();
        let programs = (0..self.layout.agents.len()).map(|agent| {
            self.enter(Context::Step(agent));
            let mut program = Program::default();
            self.as_agent(agent, |this, protocol| {
                if branches(&protocol.program) {
                    program =
                        this.branching(&protocol.program, agent, &mut steps).unwrap_or_default();
                    this.settle(NodeId::TRUE);
                } else {
                    this.phases(&protocol.program, agent, &mut program, &mut steps);
                }
            });
            program
        });
        (programs.collect(), steps)
    }

    fn phases(
        &mut self,
        phases: &'s [Phase],
        agent: AgentId,
        program: &mut Program,
        steps: &mut Vec<Step>,
    ) {
        self.scoped(|this| {
            for phase in phases {
                this.nested(phase.span, |this| this.phase(phase, agent, program, steps));
                this.settle(NodeId::TRUE);
            }
        });
    }

    fn phase(
        &mut self,
        phase: &'s Phase,
        agent: AgentId,
        program: &mut Program,
        steps: &mut Vec<Step>,
    ) -> Option<()> {
        let first = program.steps.len();
        match &phase.kind {
            PhaseKind::Let(name, body) => {
                self.abbreviate(name, body.span, |this| this.evaluate(body))
            }
            PhaseKind::Step(block) => {
                let outcome = self.run_block(block, NodeId::TRUE, phase.span, Outcome::default());
                let tests = self.tests_at(&outcome.tests, NodeId::TRUE);
                let step = self.step(outcome, tests, agent, phase.span);
                if self.fitting_length(first + 1, phase.span)? > first {
                    program.steps.push(steps.len());
                    steps.push(step);
                }
            }
            PhaseKind::For(binder, body) => {
                self.for_all_static(std::slice::from_ref(binder), &mut |this| {
                    this.phases(body, agent, program, steps)
                });
            }
            PhaseKind::Repeat(count, body) => {
                let times = self.static_count(count, "a repeat count").unwrap_or(1);
                self.phases(body, agent, program, steps);
                let length = (program.steps.len() - first).saturating_mul(times);
                self.cycle(program, first, first.saturating_add(length), count.span)?;
            }
            PhaseKind::If(..) | PhaseKind::Match(..) | PhaseKind::While(..) | PhaseKind::Break => {
                unreachable!("a program that branches goes by its chart")
            }
            PhaseKind::Loop(body) => {
                self.phases(body, agent, program, steps);
                match (self.settings.horizon, program.steps.len() > first) {
                    (Some(horizon), true) => self.cycle(program, first, horizon, phase.span)?,
                    (Some(horizon), false) if horizon == first => {}
                    (None, true) => program.loop_start = Some(first),
                    (_, false) => {
                        let message = format!("this `loop` has no steps{}", self.given());
                        self.report(
                            Diagnostic::new(phase.span, message)
                                .help("each round must take at least one tick"),
                        );
                    }
                }
            }
        }
        Some(())
    }

    /// How many of `wanted` steps the horizon leaves.
    pub(super) fn fitting_length(&mut self, wanted: usize, span: Span) -> Option<usize> {
        let length = wanted.min(self.settings.horizon.unwrap_or(usize::MAX));
        if length > limits::STEPS {
            let message = format!("the program has more than {} steps", limits::STEPS);
            let help = "use fewer, or `loop` for a program that never ends";
            return self.refuse(Diagnostic::new(span, message).help(help));
        }
        Some(length)
    }

    /// Repeats the steps from `first` on until the program has `wanted` steps.
    pub(super) fn cycle(
        &mut self,
        program: &mut Program,
        first: usize,
        wanted: usize,
        span: Span,
    ) -> Option<()> {
        let length = self.fitting_length(wanted, span)?;
        self.charge(length.saturating_sub(first) / 4, span)?;
        let body = program.steps.split_off(first);
        program.steps.extend(body.iter().cycle().take(length.saturating_sub(first)));
        Some(())
    }

    /// Adds what the statements of a step do where `path` holds.
    pub(super) fn run_block(
        &mut self,
        block: &'s Block,
        path: NodeId,
        span: Span,
        mut outcome: Outcome,
    ) -> Outcome {
        outcome.start_afresh();
        self.holding_step(span, |this| {
            this.block(block, path, &mut outcome);
            outcome
        })
    }

    /// The tests at these positions, each once, as they are made where `reached` holds.
    pub(super) fn tests_at(&self, positions: &[usize], reached: NodeId) -> Vec<Test> {
        let positions = BTreeSet::from_iter(positions);
        let test = |at: &usize| Some(Test { reached, ..self.tests.as_ref()?[*at].clone() });
        positions.into_iter().filter_map(test).collect()
    }

    pub(super) fn step(
        &mut self,
        outcome: Outcome,
        tests: Vec<Test>,
        agent: AgentId,
        span: Span,
    ) -> Step {
        let mut action = NodeId::FALSE;
        let mut payloads = vec![None; self.layout.agents[agent].actions.len()];
        for (reached, position, cells) in outcome.emits {
            let tag = self.graph.constant(position as i64 + 1);
            action = self.graph.ite(reached, tag, action);
            let payload: &mut Vec<NodeId> = payloads[position].get_or_insert_with(|| cells.clone());
            for (old, new) in payload.iter_mut().zip(cells) {
                *old = self.graph.ite(reached, new, *old);
            }
        }
        let payloads = payloads.into_iter().zip(&self.layout.agents[agent].actions).map(
            |(cells, declared)| {
                cells.unwrap_or_else(|| {
                    declared.1.iter().map(|ty| self.graph.constant(ty.range.low)).collect()
                })
            },
        );
        let payloads = payloads.collect();
        let update =
            Update { assignments: outcome.nexts.into_iter().collect(), faults: outcome.faults };
        let bindings = self.tests.iter().flat_map(|_| bindings(self.scope.visible())).collect();
        Step { span, action, payloads, update, tests, bindings }
    }
}
