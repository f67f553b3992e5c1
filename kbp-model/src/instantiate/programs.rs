//! Unrolls each agent's program into steps.

use super::names::bindings;
use super::statements::Outcome;
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::instance::{Program, Step, Update};
use crate::layout::AgentId;
use crate::limits;
use crate::source::{Diagnostic, Span};
use crate::tree::{Block, Phase, PhaseKind, View};

impl<'s> Unroller<'s> {
    /// Works out the horizon, and whether the system ends.
    pub(super) fn settle_time(&mut self) {
        if let (None, Some(horizon)) = (self.settings.horizon, &self.system.horizon) {
            self.settings.horizon = Some(self.static_count(horizon, "a horizon").unwrap_or(0));
            self.settle(NodeId::TRUE);
        }
        let mut phases = self.system.protocols.iter().flat_map(|protocol| &protocol.program);
        let endless = phases.find(|phase| matches!(phase.kind, PhaseKind::Loop(_)));
        let endless = endless.filter(|_| self.settings.horizon.is_none());
        self.has_end = endless.is_none() && self.view() != View::Observation;
        if let (Some(endless), View::Recall) = (endless, self.view()) {
            let message =
                "under perfect recall, a program that never ends may have no finite implementation";
            let help = "use `view clock;`, or set a horizon: `horizon 10;` in the system, \
                        `.steps(10)` on the model, or `--steps 10`";
            self.report(Diagnostic::new(endless.span, message).help(help));
        }
    }

    pub(super) fn programs(&mut self) -> (Vec<Program>, Vec<Step>) {
        let mut steps = Vec::new();
        let programs = (0..self.layout.agents.len()).map(|agent| {
            self.enter(Context::Step(agent));
            let mut program = Program::default();
            self.as_agent(agent, |this, protocol| {
                this.phases(&protocol.program, agent, &mut program, &mut steps)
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
                let step = self.step(block, agent, phase.span);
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
    fn fitting_length(&mut self, wanted: usize, span: Span) -> Option<usize> {
        let length = wanted.min(self.settings.horizon.unwrap_or(usize::MAX));
        if length > limits::STEPS {
            let message = format!("the program has more than {} steps", limits::STEPS);
            let help = "use fewer, or `loop` for a program that never ends";
            return self.refuse(Diagnostic::new(span, message).help(help));
        }
        Some(length)
    }

    /// Repeats the steps from `first` on until the program has `wanted` steps.
    fn cycle(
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

    fn step(&mut self, block: &'s Block, agent: AgentId, span: Span) -> Step {
        let mut outcome = Outcome::default();
        self.block(block, NodeId::TRUE, &mut outcome);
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
        outcome.tests.sort_unstable();
        outcome.tests.dedup();
        let tests = self
            .tests
            .iter()
            .flat_map(|all| outcome.tests.iter().map(|&at| all[at].clone()))
            .collect();
        let update =
            Update { assignments: outcome.nexts.into_iter().collect(), faults: outcome.faults };
        let bindings = self.tests.iter().flat_map(|_| bindings(self.scope.visible())).collect();
        Step { span, action, payloads, update, tests, bindings }
    }
}
