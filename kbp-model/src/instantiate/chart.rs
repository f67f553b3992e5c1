//! The flow chart of a program that branches, with `repeat` and `for` unrolled.

use rustc_hash::FxHashSet;

use super::Unroller;
use super::matching::Tried;
use super::names::Local;
use crate::graph::NodeId;
use crate::instance::Fault;
use crate::source::{Diagnostic, Span};
use crate::tree::{Block, Condition, Phase, PhaseKind};
use crate::walk::{in_phases, mentions};

/// A position in [`Chart::stops`].
pub(super) type Label = usize;

pub(super) enum Stop<'s> {
    /// The program is through. While the chart grows, also what has not been drawn yet.
    End,
    Step {
        block: &'s Block,
        span: Span,
        locals: Vec<Local<'s>>,
        next: Label,
    },
    /// Takes no time. Exactly one of its ways is taken.
    Fork {
        ways: Vec<(NodeId, Label)>,
        faults: Vec<Fault>,
        tests: Vec<usize>,
    },
}

/// A program starts at label 0.
pub(super) struct Chart<'s> {
    pub stops: Vec<Stop<'s>>,
    /// How many locals are in scope in all of the program.
    outer_scope: usize,
}

impl Chart<'_> {
    fn label(&mut self) -> Label {
        self.stops.push(Stop::End);
        self.stops.len() - 1
    }

    fn jump(&mut self, from: Label, to: Label) {
        let ways = vec![(NodeId::TRUE, to)];
        self.stops[from] = Stop::Fork { ways, faults: Vec::new(), tests: Vec::new() };
    }

    fn empty_steps_from(&mut self, first: Label) {
        static NOTHING: Block = Block::new();
        for stop in &mut self.stops[first..] {
            if let Stop::Step { block, .. } = stop {
                *block = &NOTHING;
            }
        }
    }

    /// Where the program can go from a stop in no time.
    pub fn ways(&self, from: Label) -> &[(NodeId, Label)] {
        if let Stop::Fork { ways, .. } = &self.stops[from] { ways } else { &[] }
    }

    /// The stops that some of `starts` lead to in no time, each before those that it leads to.
    pub fn within_a_tick(&self, starts: impl IntoIterator<Item = Label>) -> Vec<Label> {
        let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending: Vec<_> = starts.into_iter().map(|start| (start, false)).collect();
        while let Some((label, is_finished)) = pending.pop() {
            if is_finished {
                order.push(label);
            } else if seen.insert(label) {
                pending.push((label, true));
                pending.extend(self.ways(label).iter().map(|way| (way.1, false)));
            }
        }
        order.reverse();
        order
    }
}

/// Where drawing goes on, and where a `break` leads.
#[derive(Clone, Copy)]
struct Pen {
    at: Label,
    exit: Option<Label>,
}

/// One way out of a test: when it is taken, the steps that follow, and the names that they see.
struct Branch<'s> {
    taken: NodeId,
    body: &'s [Phase],
    locals: Vec<Local<'s>>,
}

impl<'s> Unroller<'s> {
    pub(super) fn chart(&mut self, program: &'s [Phase]) -> Option<Chart<'s>> {
        let mut chart = Chart { stops: vec![Stop::End], outer_scope: self.scope.mark() };
        self.draw_all(program, Pen { at: 0, exit: None }, &mut chart)?;
        Some(chart)
    }

    /// Draws phases, and gives the label that follows them.
    fn draw_all(&mut self, phases: &'s [Phase], pen: Pen, chart: &mut Chart<'s>) -> Option<Label> {
        self.scoped(|this| {
            phases.iter().try_fold(pen.at, |at, phase| {
                let next =
                    this.nested(phase.span, |this| this.draw(phase, Pen { at, ..pen }, chart));
                this.settle(NodeId::TRUE);
                this.needed(next, phase.span)
            })
        })
    }

    fn draw(&mut self, phase: &'s Phase, pen: Pen, chart: &mut Chart<'s>) -> Option<Label> {
        let after = chart.label();
        let inside = |at| Pen { at, exit: Some(after) };
        match &phase.kind {
            PhaseKind::Let(name, body) => {
                self.abbreviate(name, body.span, |this| this.evaluate(body));
                chart.jump(pen.at, after);
            }
            PhaseKind::Step(block) => {
                let locals = self.scope.since(chart.outer_scope);
                chart.stops[pen.at] = Stop::Step { block, span: phase.span, locals, next: after };
            }
            PhaseKind::Break => chart.jump(pen.at, pen.exit?),
            PhaseKind::Repeat(count, body) => {
                let times = self.static_count(count, "a repeat count")?;
                self.charge(times, count.span)?;
                let end =
                    (0..times).try_fold(pen.at, |at, _| self.draw_all(body, inside(at), chart))?;
                chart.jump(end, after);
            }
            PhaseKind::For(binder, body) => {
                let mut end = Some(pen.at);
                self.for_all_static(std::slice::from_ref(binder), &mut |this| {
                    end = end.and_then(|at| this.draw_all(body, inside(at), chart));
                });
                chart.jump(end?, after);
            }
            PhaseKind::Loop(body) => {
                let end = self.draw_all(body, inside(pen.at), chart)?;
                self.close_loop("loop", phase.span, (end, pen.at), chart)?;
            }
            PhaseKind::While(condition, body) => {
                let end = chart.label();
                let failed = self.draw_test(condition, body, inside(pen.at), end, chart)?;
                failed.into_iter().for_each(|failed| chart.jump(failed, after));
                self.close_loop("while", phase.span, (end, pen.at), chart)?;
            }
            PhaseKind::If(arms, otherwise) => {
                let mut failed = Some(pen.at);
                for (condition, body) in arms {
                    let Some(at) = failed else { break };
                    failed = self.draw_test(condition, body, Pen { at, ..pen }, after, chart)?;
                }
                if let Some(at) = failed {
                    let end = self.draw_all(otherwise, Pen { at, ..pen }, chart)?;
                    chart.jump(end, after);
                }
            }
            PhaseKind::Match(subject, arms) => {
                let mut tried = self.try_arms(subject, arms)?;
                let varies = self.varies_since(0);
                if varies {
                    tried.resize(arms.len(), Tried::plain(NodeId::FALSE));
                }
                let (mut branches, mut failed) = (Vec::new(), NodeId::TRUE);
                for (tried, arm) in tried.iter().zip(arms) {
                    branches.extend(self.branches_of(tried, &arm.body, failed, varies)?);
                    let fails = self.graph.not(tried.holds);
                    failed = self.graph.and([failed, fails]);
                }
                self.draw_fork(branches, None, pen, after, chart)?;
            }
        }
        Some(after)
    }

    /// Draws a test and the steps that it guards, which lead to `join`. Gives where the program
    /// goes if the test fails, unless it is static and holds.
    fn draw_test(
        &mut self,
        condition: &'s Condition,
        body: &'s [Phase],
        pen: Pen,
        join: Label,
        chart: &mut Chart<'s>,
    ) -> Option<Option<Label>> {
        let tried = self.tested(condition);
        let (varies, fails) = (self.varies_since(0), self.graph.not(tried.holds));
        let failed = (varies || fails != NodeId::FALSE).then(|| chart.label());
        let branches = self.branches_of(&tried, body, NodeId::TRUE, varies)?;
        self.draw_fork(branches, failed.map(|failed| (fails, failed)), pen, join, chart)?;
        Some(failed)
    }

    /// A matched value outlasts the tick, so the steps are drawn once for each that it can be.
    fn branches_of(
        &mut self,
        tried: &Tried<'s>,
        body: &'s [Phase],
        reached: NodeId,
        varies: bool,
    ) -> Option<Vec<Branch<'s>>> {
        if tried.holds == NodeId::FALSE && !varies {
            return Some(Vec::new());
        }
        let is_used = |name: &str| {
            let mut found = false;
            in_phases(body, &mut |expr| found = found || mentions(expr, name));
            found
        };
        let cases = self.each_value_of(tried, is_used)?.into_iter();
        let branch = |(is_it, locals)| Branch {
            taken: self.graph.and([reached, tried.holds, is_it]),
            body,
            locals,
        };
        Some(cases.map(branch).collect())
    }

    /// Draws a fork that has the pending effects, and its branches.
    fn draw_fork(
        &mut self,
        branches: Vec<Branch<'s>>,
        otherwise: Option<(NodeId, Label)>,
        pen: Pen,
        join: Label,
        chart: &mut Chart<'s>,
    ) -> Option<()> {
        let (mut ways, mut tests) = (Vec::from_iter(otherwise), Vec::new());
        let faults = self.settle_with_tests(NodeId::TRUE, &mut tests);
        for Branch { taken, body, locals } in branches {
            let at = chart.label();
            let mut draw = |this: &mut Self| {
                this.with_locals(&locals, |this| this.draw_all(body, Pen { at, ..pen }, chart))
            };
            let end = if taken == NodeId::FALSE {
                // It counts only towards the length of the program, so it may have mistakes.
                let end = self.unreported(draw);
                chart.empty_steps_from(at);
                end.or_else(|| Some(chart.label()))
            } else {
                draw(self)
            };
            chart.jump(end?, join);
            ways.push((taken, at));
        }
        chart.stops[pen.at] = Stop::Fork { ways, faults, tests };
        Some(())
    }

    /// Leads the `end` of a loop's body back to its `head`, which has to take time.
    fn close_loop(
        &mut self,
        keyword: &str,
        span: Span,
        (end, head): (Label, Label),
        chart: &mut Chart<'s>,
    ) -> Option<()> {
        let instant = chart.within_a_tick([head]);
        self.charge(instant.len() / 16, span)?;
        if instant.contains(&end) {
            let message = format!("this `{keyword}` can repeat without a step{}", self.given());
            let help = "each round must take at least one tick: put a `step` or a `break` on \
                        every path, as in `else { step {} }`";
            return self.refuse(Diagnostic::new(span, message).help(help));
        }
        chart.jump(end, head);
        Some(())
    }
}
