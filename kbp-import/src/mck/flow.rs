//! How a protocol goes from tick to tick, and the same in our `if` and `while`.

use kbp_model::source::Span;
use kbp_model::tree::{Block, Condition, Expr, ExprKind, Phase, PhaseKind};

use super::transitions::Branches;
use crate::Result;
use crate::guards::{Proof, branch};
use crate::nodes::{any, step, truth};
use crate::translate::{Common, Enums};

pub enum Flow {
    /// Takes exactly one tick.
    Tick(Block, Span),
    Sequence(Vec<Flow>),
    /// Any one arm whose guard holds, or else the last flow.
    Choice(Vec<(Expr, Flow)>, Box<Flow>, Span),
    While(Expr, Box<Flow>, Span),
}

impl Flow {
    pub fn sequence(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::Sequence(parts) }
    }

    /// A choice among single ticks is one tick.
    pub fn choice(enums: &Enums, arms: Vec<(Expr, Self)>, otherwise: Self, span: Span) -> Self {
        let is_tick = |flow: &Self| matches!(flow, Self::Tick(..));
        if !(arms.iter().all(|arm| is_tick(&arm.1)) && is_tick(&otherwise)) {
            return Self::Choice(arms, Box::new(otherwise), span);
        }
        let block = |flow| if let Self::Tick(block, _) = flow { block } else { Block::new() };
        let arms = arms.into_iter().map(|(guard, flow)| (guard, block(flow)));
        Self::Tick(branch(enums, arms.collect(), block(otherwise), span), span)
    }

    /// A `do`, which goes on while some guard holds.
    pub fn repetition(
        common: &mut Common,
        (mut arms, otherwise): Branches<Self>,
        span: Span,
    ) -> Result<Self> {
        let guards = arms.iter().map(|arm| common.copy(&arm.0)).collect::<Result<Vec<_>>>()?;
        let is_endless = otherwise.is_some() || Proof::new(&common.enums, guards.iter()).is_total();
        // Inside the loop, the last guard holds if no other does.
        let is_exclusive = Proof::new(&common.enums, guards.iter()).is_exclusive();
        let last = otherwise.or_else(|| arms.pop_if(|_| is_exclusive).map(|arm| arm.1));
        let body = match last {
            Some(only) if arms.is_empty() => only,
            last => Self::choice(
                &common.enums,
                arms,
                last.unwrap_or(Self::Tick(Block::new(), span)),
                span,
            ),
        };
        Ok(Self::While(
            if is_endless { truth(true, span) } else { any(guards, span) },
            Box::new(body),
            span,
        ))
    }

    /// The most ticks that it can take, if it has no loop.
    pub fn longest(&self) -> Option<usize> {
        match self {
            Self::Tick(..) => Some(1),
            Self::Sequence(parts) => parts.iter().map(Self::longest).sum(),
            Self::Choice(arms, otherwise, _) => arms
                .iter()
                .try_fold(otherwise.longest()?, |most, arm| Some(most.max(arm.1.longest()?))),
            Self::While(..) => None,
        }
    }

    fn takes_time(&self) -> bool {
        match self {
            Self::Tick(..) => true,
            Self::Sequence(parts) => parts.iter().any(Self::takes_time),
            Self::Choice(arms, otherwise, _) => {
                otherwise.takes_time() && arms.iter().all(|arm| arm.1.takes_time())
            }
            Self::While(..) => false,
        }
    }

    /// Whether our `if` and `while` can say it. They make no free choice, and each round takes a step.
    pub fn is_structured(&self, enums: &Enums) -> bool {
        match self {
            Self::Tick(..) => true,
            Self::Sequence(parts) => {
                // Nothing may follow a `loop` of ours that has no `break`.
                let is_endless = |flow: &Self| {
                    matches!(flow, Self::While(Expr { kind: ExprKind::Bool(true), .. }, ..))
                };
                parts.iter().all(|part| part.is_structured(enums))
                    && !parts.iter().rev().skip(1).any(is_endless)
            }
            Self::Choice(arms, otherwise, _) => {
                Proof::new(enums, arms.iter().map(|arm| &arm.0)).is_exclusive()
                    && arms
                        .iter()
                        .map(|arm| &arm.1)
                        .chain([&**otherwise])
                        .all(|flow| flow.is_structured(enums))
            }
            Self::While(_, body, _) => body.takes_time() && body.is_structured(enums),
        }
    }

    /// The phases of a flow that [`is_structured`](Self::is_structured).
    pub fn phases(self) -> Vec<Phase> {
        let (kind, span) = match self {
            Self::Tick(block, span) => return vec![step(block, span)],
            Self::Sequence(parts) => return parts.into_iter().flat_map(Self::phases).collect(),
            Self::Choice(arms, otherwise, _) if arms.is_empty() => return otherwise.phases(),
            Self::Choice(arms, otherwise, span) => {
                let arms =
                    arms.into_iter().map(|(guard, flow)| (Condition::Test(guard), flow.phases()));
                (PhaseKind::If(arms.collect(), otherwise.phases()), span)
            }
            Self::While(Expr { kind: ExprKind::Bool(true), .. }, body, span) => {
                (PhaseKind::Loop(body.phases()), span)
            }
            Self::While(guard, body, span) => {
                (PhaseKind::While(Condition::Test(guard), body.phases()), span)
            }
        };
        vec![Phase { kind, span }]
    }
}
