//! A protocol that our `if` and `while` cannot say, as one step that is repeated. A hidden variable
//! holds the position, so a free choice between long branches is made in the tick that starts one.

use kbp_model::limits::NESTING;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::{
    Assigned, Block, Expr, Name, Operator, Phase, PhaseKind, Protocol, Statement, StatementKind,
    Var,
};
use kbp_model::walk;
use rustc_hash::FxHashMap;

use super::flow::Flow;
use crate::Result;
use crate::guards::{branch, first_of};
use crate::nodes::{binary, fault, forever, int, named, range, step, var};
use crate::tokens::too_deep;
use crate::translate::{Common, size};

/// A point of the program. The numbers are those of the points that follow.
enum Point {
    End,
    Tick(Block, usize),
    Test(Vec<(Expr, usize)>, usize, Span),
}

pub fn translate(
    flow: Flow,
    counter: Name,
    common: &mut Common,
    protocol: &mut Protocol,
) -> Result<()> {
    let (span, length, mut points) = (counter.span, flow.longest(), vec![Point::End]);
    let first = add(&mut points, flow, 0);
    let positions = FxHashMap::from_iter([(first, 0)]);
    let mut machine = Machine {
        points: &points,
        counter: &counter,
        common,
        stops: vec![first],
        positions,
        path: Vec::new(),
    };
    let mut arms = Vec::new();
    while let Some(&stop) = machine.stops.get(arms.len()) {
        let is_here =
            binary(named(&counter, span), Operator::Eq, int(arms.len() as i64, span), span);
        arms.push((is_here, machine.tick_from(stop)?));
    }
    let ty = range(0, arms.len() as i64 - 1, span);
    protocol.vars.push(Var { start: Some(int(0, span)), hidden: true, ..var(counter, ty) });
    let block = vec![first_of(arms, Block::new(), Span::default())];
    protocol.program.push(match length {
        Some(ticks) => Phase {
            kind: PhaseKind::Repeat(int(ticks as i64, span), vec![step(block, span)]),
            span,
        },
        None => forever(block, span),
    });
    Ok(())
}

/// Adds the points of a flow that goes on at `next`, and gives its first.
fn add(points: &mut Vec<Point>, flow: Flow, next: usize) -> usize {
    let point = match flow {
        Flow::Tick(block, _) => Point::Tick(block, next),
        Flow::Sequence(parts) => {
            return parts.into_iter().rev().fold(next, |next, part| add(points, part, next));
        }
        Flow::Choice(arms, otherwise, span) => {
            let arms =
                arms.into_iter().map(|(guard, flow)| (guard, add(points, flow, next))).collect();
            Point::Test(arms, add(points, *otherwise, next), span)
        }
        Flow::While(guard, body, span) => {
            let test = points.len();
            points.push(Point::End);
            points[test] = Point::Test(vec![(guard, add(points, *body, test))], next, span);
            return test;
        }
    };
    points.push(point);
    points.len() - 1
}

struct Machine<'a> {
    points: &'a [Point],
    counter: &'a Name,
    common: &'a mut Common,
    /// The points at which the agent can stand between ticks, and the position of each among them.
    stops: Vec<usize>,
    positions: FxHashMap<usize, usize>,
    /// The tests that have been passed in this tick.
    path: Vec<usize>,
}

impl Machine<'_> {
    fn tick_from(&mut self, point: usize) -> Result<Block> {
        match &self.points[point] {
            Point::End if self.path.is_empty() => Ok(Block::new()),
            Point::End => Ok(vec![self.go_to(point)]),
            Point::Tick(block, next) => {
                let mut operations = 1;
                walk::in_block(block, &mut |expr| operations += size(expr));
                self.common.charge(operations + block.len(), self.counter.span)?;
                Ok(block.iter().cloned().chain([self.go_to(*next)]).collect())
            }
            &Point::Test(_, _, span) if self.path.contains(&point) => {
                let mistake =
                    Diagnostic::new(span, "this loop goes round for ever within one tick");
                self.common
                    .remedies
                    .push(mistake.help("let each round take a tick, such as with a `skip`"));
                Ok(vec![fault("progress", span)])
            }
            Point::Test(_, _, span) if self.path.len() == NESTING => Err(too_deep(*span)),
            Point::Test(arms, otherwise, span) => {
                self.path.push(point);
                let arms = arms
                    .iter()
                    .map(|(guard, next)| Ok((self.common.copy(guard)?, self.tick_from(*next)?)));
                let (arms, otherwise) = (arms.collect::<Result<_>>()?, self.tick_from(*otherwise)?);
                self.path.pop();
                Ok(branch(&self.common.enums, arms, otherwise, *span))
            }
        }
    }

    fn go_to(&mut self, point: usize) -> Statement {
        let position = *self.positions.entry(point).or_insert_with(|| {
            self.stops.push(point);
            self.stops.len() - 1
        });
        let span = Span::default();
        Statement {
            kind: StatementKind::Next(
                named(self.counter, span),
                Assigned::Value(int(position as i64, span)),
            ),
            span,
        }
    }
}
