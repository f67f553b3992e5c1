//! The truth of a formula at the points of a structure, as in section 2 of the paper.
//!
//! [`value`] is the whole logic, with a clause for each operator. A function that it gives is
//! arbitrary outside the points of its layer.

pub(crate) mod automaton;
mod fairness;
mod knowledge;
mod past;
pub(crate) mod paths;

use std::sync::Arc;

use kbp_model::graph::{Graph, Node, NodeId, Op};
use kbp_model::instance::Formula;
use kbp_model::instantiate::Examiner;
use kbp_model::tree::Expr;

pub(crate) use self::fairness::confine_to_fair_runs;
pub(crate) use self::knowledge::{Sets, doubts, on_some_run};
use crate::encoding::Values;
use crate::encoding::operation::{self, Operands};
use crate::engine::{Bdd, Caring, Word};
use crate::error::{Failure, Result};
use crate::ledger::Task;
use crate::structure::Structure;

/// The value of a node at each point of a layer. Its arguments come from [`word`].
fn value(structure: &mut Structure, layer: usize, id: NodeId) -> Result<Word> {
    let Node { op, args, .. } = structure.graph[id].clone();
    Ok(match op {
        Op::Slot(slot) => structure.slot(layer, slot),
        Op::Time => Word::constant(layer as i128),

        // Knowing p is not thinking `!p` possible.
        Op::Possible(agents) => {
            let facts = on_some_run(structure, layer, args[0])?;
            knowledge::possible(structure, id, &agents, &facts)?.into()
        }
        Op::KnowsValue(agent) => (!knowledge::unsure(structure, id, agent, layer)?).into(),
        Op::Common(agents) => {
            let members: Vec<_> = agents.iter().copied().zip(args[1..].iter().copied()).collect();
            (!knowledge::doubted(structure, id, &members, layer)?).into()
        }

        // What comes later depends on the run, not just on the point: see `exists_path`.
        Op::Next(_) | Op::Eventually | Op::Until => unreachable!("a path formula is asked of runs"),
        Op::Can => exists_path(structure, layer, args[0])?.into(),

        // Where a point is a state, monitors have taken the place of the past.
        Op::Past(register) => past::value(structure, layer, id, register)?,
        Op::Action(_) | Op::Payload(..) => past::emitted(structure, layer, id)?,

        Op::Const(_)
        | Op::Not
        | Op::And
        | Op::Or
        | Op::Ite
        | Op::Eq
        | Op::Less
        | Op::Sum
        | Op::Negate
        | Op::Mul
        | Op::Div
        | Op::Rem
        | Op::Extreme(_)
        | Op::Within(_) => operation::compute(&mut At { structure, layer }, id)?,

        Op::Held(_) => unreachable!("no instance has a placeholder left"),
        Op::Candidate(_) | Op::Choose(_) | Op::Chosen(_) | Op::Satisfiable(_) => {
            unreachable!("choices stand only in a tick's circuit")
        }
    })
}

/// The value of a node without outer temporal operators. It is worked out only once.
pub(crate) fn word(structure: &mut Structure, layer: usize, node: NodeId) -> Result<Word> {
    let layer = structure.home(layer);
    if let Some(word) = structure.noted(layer, node) {
        return Ok(word.clone());
    }
    if !structure.graph[node].op.is_knowledge() {
        let word = value(structure, layer, node)?;
        structure.note(layer, node, word.clone());
        return Ok(word);
    }
    if let Some(known) = structure.known(layer).get(&node) {
        return Ok(known.clone().into());
    }
    let word = value(structure, layer, node)?;
    let is_per_layer = matches!(structure.graph[node].op, Op::Common(_) | Op::Can);
    for peer in if is_per_layer { vec![layer] } else { structure.peers(layer) } {
        structure.known(peer).insert(node, word.bit(0).clone());
    }
    Ok(word)
}

/// Where a formula without outer temporal operators holds.
pub(crate) fn truth(structure: &mut Structure, layer: usize, formula: NodeId) -> Result<Bdd> {
    Ok(word(structure, layer, formula)?.bit(0).clone())
}

/// The values of some knowledge tests.
pub(crate) fn tests(structure: &mut Structure, layer: usize, tests: &[NodeId]) -> Result<Values> {
    let answer = |&test| {
        structure.bdds.turn_to(Task::Test(test));
        Ok((test, word(structure, layer, test)?))
    };
    tests.iter().map(answer).collect()
}

/// The points of a layer that lie on some run on which a formula holds there.
pub(crate) fn exists_path(structure: &mut Structure, layer: usize, formula: NodeId) -> Result<Bdd> {
    if !structure.graph[formula].temporal {
        return truth(structure, layer, formula);
    }
    let layer = structure.home(layer);
    if !structure.known(layer).contains_key(&formula) {
        for ((layer, formula), set) in paths::satisfying(structure, layer, formula)? {
            structure.known(layer).insert(formula, set);
        }
    }
    Ok(structure.known(layer)[&formula].clone())
}

/// Adds a formula to the graph.
pub(crate) fn examine(structure: &mut Structure, expr: &Expr) -> Result<Formula> {
    let instance = Arc::clone(&structure.instance);
    Examiner::new(&instance).formula(&mut structure.graph, expr).map_err(Failure::Invalid)
}

/// Lets a formula's knowledge and time range over the fair runs.
pub(crate) fn prepare(structure: &mut Structure, formula: &Formula) -> Result<()> {
    let node = &structure.graph[formula.node];
    if node.temporal || node.epistemic { confine_to_fair_runs(structure) } else { Ok(()) }
}

/// Whether a node speaks of a past that the structure's points do not hold.
pub(crate) fn is_forgotten(structure: &Structure, node: NodeId) -> bool {
    structure.graph[node].historic && !structure.encoding().keeps_history()
}

/// The points of one layer, as what the arguments of an operation are read at.
struct At<'s> {
    structure: &'s mut Structure,
    layer: usize,
}

impl Operands for At<'_> {
    fn graph(&self) -> &Graph {
        &self.structure.graph
    }

    fn gates(&mut self) -> Caring<'_> {
        self.structure.gates(self.layer)
    }

    fn word(&mut self, node: NodeId) -> Result<Word> {
        word(self.structure, self.layer, node)
    }

    fn is_at_hand(&mut self, node: NodeId) -> bool {
        self.structure.noted(self.layer, node).is_some()
    }
}
