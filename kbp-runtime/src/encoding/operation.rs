//! The operations of the graph that need only the values of their arguments, on words.

use kbp_model::graph::{Graph, Node, NodeId, Op};
use kbp_model::tree::Extreme;

use crate::engine::{Bdd, Caring, Gates, Word};
use crate::error::Result;

/// Whoever knows what the arguments stand for.
pub(crate) trait Operands {
    fn graph(&self) -> &Graph;
    fn gates(&mut self) -> Caring<'_>;
    fn word(&mut self, node: NodeId) -> Result<Word>;
    /// Whether a node's value is to be had without looking at its arguments.
    fn is_at_hand(&mut self, node: NodeId) -> bool;

    fn truth(&mut self, node: NodeId) -> Result<Bdd> {
        Ok(self.word(node)?.bit(0).clone())
    }
}

/// The value of a node whose operation is a plain one.
pub(crate) fn compute(operands: &mut impl Operands, id: NodeId) -> Result<Word> {
    let Node { op, args, range, .. } = operands.graph()[id].clone();
    let word = match op {
        Op::Const(value) => Word::constant(value.into()),
        Op::Not => (!operands.truth(args[0])?).into(),
        Op::And => all(operands, &args, true)?.into(),
        Op::Or => (!all(operands, &args, false)?).into(),
        Op::Ite => match operands.truth(args[0])? {
            test if test.is_true() => operands.word(args[1])?,
            test if test.is_false() => operands.word(args[2])?,
            test => {
                let [then, otherwise] = pair(operands, &args[1..])?;
                Word::ite(&mut operands.gates(), &test, &then, &otherwise)?
            }
        },
        Op::Eq | Op::Less => {
            let left = compared(operands, args[0], args[1])?;
            let right = compared(operands, args[1], args[0])?;
            let gates = &mut operands.gates();
            if op == Op::Eq { left.equals(gates, &right)? } else { left.less(gates, &right)? }
                .into()
        }
        Op::Sum => {
            let terms = words(operands, &args)?;
            Word::sum(&mut operands.gates(), terms, None)?
        }
        Op::Negate => operands.word(args[0])?.negated_if(&mut operands.gates(), &Bdd::TRUE)?,
        Op::Mul => {
            let [left, right] = pair(operands, &args)?;
            left.times(&mut operands.gates(), &right)?
        }
        Op::Div | Op::Rem => {
            let [dividend, divisor] = pair(operands, &args)?;
            let [quotient, remainder] = dividend.divided(&mut operands.gates(), &divisor)?;
            if op == Op::Div { quotient } else { remainder }
        }
        Op::Extreme(which) => {
            let [left, right] = pair(operands, &args)?;
            let is_left = left.less(&mut operands.gates(), &right)?.signed(which == Extreme::Min);
            Word::ite(&mut operands.gates(), &is_left, &left, &right)?
        }
        Op::Within(_) => operands.word(args[0])?,
        _ => unreachable!("`logic::value` and `Circuit` send only plain operations here"),
    };
    Ok(word.narrowed(range))
}

fn words(operands: &mut impl Operands, nodes: &[NodeId]) -> Result<Vec<Word>> {
    nodes.iter().map(|&node| operands.word(node)).collect()
}

fn pair(operands: &mut impl Operands, nodes: &[NodeId]) -> Result<[Word; 2]> {
    Ok([operands.word(nodes[0])?, operands.word(nodes[1])?])
}

/// Where all terms have the value `wanted`.
fn all(operands: &mut impl Operands, terms: &[NodeId], wanted: bool) -> Result<Bdd> {
    // Knowledge is costly, and often not needed.
    let mut terms = terms.to_vec();
    terms.sort_by_key(|&term| operands.graph()[term].epistemic);
    let mut each = Vec::new();
    for term in terms {
        match operands.truth(term)?.signed(wanted) {
            never if never.is_false() => return Ok(never),
            term => each.push(term),
        }
    }
    Ok(operands.gates().all(each)?)
}

/// A word that compares with `other` as `node` does. A count need not go on once it is larger.
fn compared(operands: &mut impl Operands, node: NodeId, other: NodeId) -> Result<Word> {
    let graph = operands.graph();
    let (Node { op, args, range, .. }, most) = (graph[node].clone(), graph[other].range.high);
    let may_stop = op == Op::Sum
        && (0..range.high / 4).contains(&most)
        && args.iter().all(|&term| graph[term].range.low >= 0);
    if !may_stop || operands.is_at_hand(node) {
        return operands.word(node);
    }
    let terms = words(operands, &args)?;
    Ok(Word::sum(&mut operands.gates(), terms, Some((most + 1).ilog2() as usize + 1))?)
}
