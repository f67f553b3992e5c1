//! What an agent may do in one tick, as functions of the point and of its choices.

use kbp_model::graph::{Graph, NodeId, Op};
use kbp_model::instance::Step;
use kbp_model::layout::SlotId;
use rustc_hash::FxHashMap;

use crate::encoding::operation::{self, Operands};
use crate::encoding::primed;
use crate::engine::{Bdd, Bdds, Caring, Var, Word};
use crate::error::Result;
use crate::logic;
use crate::structure::Structure;

pub(super) struct Behaviour {
    /// Its action, the payload of each action if it is the one, and its variables' next values.
    pub results: Vec<Word>,
    /// The values that its choices may have, and the variables that stand for those.
    pub allowed: Bdd,
    pub choices: Vec<Var>,
}

impl Behaviour {
    /// Whether both can do just the same at each of some points.
    pub fn equals(&self, other: &Self, points: &Bdd, bdds: &mut Bdds) -> Result<bool> {
        let mut each = Vec::new();
        for (own, other) in self.results.iter().zip(&other.results).filter(|pair| pair.0 != pair.1)
        {
            each.push(own.equals(bdds, other)?);
        }
        let alike = bdds.all(each)?;
        if self.choices.is_empty() && other.choices.is_empty() {
            return Ok(!bdds.intersect(points, &!alike)?);
        }
        for (one, other) in [(self, other), (other, self)] {
            let is_matched = bdds.and_exists(&other.allowed, &alike, &other.choices)?;
            let is_alone = bdds.and_exists(&one.allowed, &!is_matched, &one.choices)?;
            if bdds.intersect(points, &is_alone)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// What evaluators of one structure share.
#[derive(Default)]
pub(super) struct Workspace {
    /// Variables that stand for choices. A printed program takes their primed copies.
    spare: Vec<Var>,
    /// Sums are costly, and the same in most programs and at most times.
    sums: FxHashMap<Vec<Vec<Bdd>>, Word>,
    /// How many nodes have been evaluated.
    pub work: u64,
}

/// The graph of a printed program, and the value of each of its slots.
pub(super) type Printed<'a> = (&'a Graph, &'a dyn Fn(&Structure, SlotId) -> Word);

/// Evaluates the step of a printed program, or else one of the structure's own.
pub(super) struct Evaluator<'a> {
    structure: &'a mut Structure,
    workspace: &'a mut Workspace,
    layer: usize,
    printed: Option<Printed<'a>>,
    values: FxHashMap<NodeId, Word>,
    unknowns: FxHashMap<usize, Vec<Var>>,
    choices: Vec<Var>,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        structure: &'a mut Structure,
        workspace: &'a mut Workspace,
        layer: usize,
        printed: Option<Printed<'a>>,
    ) -> Self {
        let (values, unknowns, choices) = Default::default();
        Self { structure, workspace, layer, printed, values, unknowns, choices }
    }

    /// The value of a slot after a step, or after a tick in which the agent idles.
    pub fn next_value(&mut self, step: Option<&Step>, slot: SlotId) -> Result<Word> {
        let assigned = step.and_then(|it| it.update.assignments.iter().find(|it| it.0 == slot));
        match assigned {
            Some(&(_, value)) => self.word(value),
            None => Ok(self.slot(slot)),
        }
    }

    /// `payloads` has the number of cells of each action.
    pub fn behaviour(
        &mut self,
        step: Option<&Step>,
        payloads: &[usize],
        slots: &[SlotId],
    ) -> Result<Behaviour> {
        let (action, zero) = (step.map_or(NodeId::FALSE, |step| step.action), Word::constant(0));
        let (mut results, mut roots) = (vec![self.word(action)?], vec![action]);
        for (position, &cells) in payloads.iter().enumerate() {
            let is_sent = results[0].equals(self.bdds(), &Word::constant(position as i128 + 1))?;
            for cell in 0..cells {
                let node = step.map_or(NodeId::FALSE, |step| step.payloads[position][cell]);
                let value = self.word(node)?;
                results.push(Word::ite(self.bdds(), &is_sent, &value, &zero)?);
                roots.push(node);
            }
        }
        for &slot in slots {
            results.push(self.next_value(step, slot)?);
        }
        roots.extend(step.iter().flat_map(|it| &it.update.assignments).map(|it| it.1));
        let allowed = self.allowed(roots)?;
        Ok(Behaviour { results, allowed, choices: self.choices.clone() })
    }

    /// Whether a step can fault at one of some points.
    pub fn faults(&mut self, step: Option<&Step>, points: &Bdd) -> Result<bool> {
        for fault in step.iter().flat_map(|step| &step.update.faults) {
            let (when, allowed) = (self.truth(fault.when)?, self.allowed(vec![fault.when])?);
            let reached = self.bdds().and(&when, &allowed)?;
            if self.bdds().intersect(&reached, points)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The values that the choices in some nodes may have.
    fn allowed(&mut self, roots: Vec<NodeId>) -> Result<Bdd> {
        let mut each = Vec::new();
        if !self.unknowns.is_empty() {
            for id in self.graph().cone(roots, |node| !node.op.is_knowledge()) {
                match self.graph()[id].op {
                    Op::Choose(_) => each.push(self.truth(id)?),
                    Op::Candidate(unknown) => each.push(self.in_range(unknown)?),
                    _ => {}
                }
            }
        }
        Ok(self.bdds().all(each)?)
    }

    fn bdds(&mut self) -> &mut Bdds {
        &mut self.structure.bdds
    }

    fn slot(&self, slot: SlotId) -> Word {
        match self.printed {
            Some((_, value)) => value(self.structure, slot),
            None => self.structure.slot(self.layer, slot),
        }
    }

    fn vars(&mut self, unknown: usize) -> Result<Vec<Var>> {
        if !self.unknowns.contains_key(&unknown) {
            let first = self.choices.len();
            let needed = first + self.graph().unknowns[unknown].range.bits();
            let (Structure { variables, bdds, .. }, spare) =
                (&mut *self.structure, &mut self.workspace.spare);
            if needed > spare.len() {
                spare.extend(variables.insert(&vec![None; needed - spare.len()], bdds)?);
            }
            let own = |&var: &Var| if self.printed.is_some() { primed(var) } else { var };
            let vars: Vec<_> = spare[first..needed].iter().rev().map(own).collect();
            self.choices.extend(&vars);
            self.unknowns.insert(unknown, vars);
        }
        Ok(self.unknowns[&unknown].clone())
    }

    fn unknown(&mut self, unknown: usize) -> Result<Word> {
        let (vars, range) = (self.vars(unknown)?, self.graph().unknowns[unknown].range);
        let bits = vars.into_iter().map(|var| self.bdds().var(var)).collect::<Result<_, _>>()?;
        Ok(Word::decoded(self.bdds(), bits, range)?)
    }

    fn in_range(&mut self, unknown: usize) -> Result<Bdd> {
        let range = self.graph().unknowns[unknown].range;
        Ok(self.unknown(unknown)?.within(self.bdds(), range)?)
    }

    fn compute(&mut self, id: NodeId) -> Result<Word> {
        let node = self.graph()[id].clone();
        Ok(match node.op {
            _ if node.op.is_knowledge() => logic::word(self.structure, self.layer, id)?,
            Op::Time => Word::constant(self.layer as i128),
            Op::Slot(slot) => self.slot(slot),
            Op::Candidate(unknown) | Op::Chosen(unknown) => self.unknown(unknown)?,
            Op::Choose(choice) | Op::Satisfiable(choice) => {
                let (mut each, mut bound) = (vec![self.truth(node.args[0])?], Vec::new());
                for unknown in self.graph().choices[choice].unknowns.clone() {
                    each.push(self.in_range(unknown)?);
                    bound.extend(
                        self.vars(unknown)?.into_iter().filter(|_| node.op != Op::Choose(choice)),
                    );
                }
                let allowed = self.bdds().all(each)?;
                self.bdds().exists(&allowed, &bound)?.into()
            }
            Op::Sum if node.args.len() > 2 => {
                let terms = node.args.iter().map(|&term| Ok(self.word(term)?.bits().to_vec()));
                let terms = terms.collect::<Result<Vec<_>>>()?;
                if let Some(sum) = self.workspace.sums.get(&terms) {
                    return Ok(sum.clone());
                }
                let words = node.args.iter().map(|term| self.values[term].clone()).collect();
                let sum = Word::sum(self.bdds(), words, None)?;
                self.workspace.sums.entry(terms).or_insert(sum).clone()
            }
            _ => operation::compute(self, id)?,
        })
    }
}

impl Operands for Evaluator<'_> {
    fn graph(&self) -> &Graph {
        self.printed.map_or(&self.structure.graph, |printed| printed.0)
    }

    fn gates(&mut self) -> Caring<'_> {
        Caring::exact(&mut self.structure.bdds)
    }

    fn word(&mut self, node: NodeId) -> Result<Word> {
        if let Some(word) = self.values.get(&node) {
            return Ok(word.clone());
        }
        self.workspace.work += 1;
        let word = self.compute(node)?;
        self.values.insert(node, word.clone());
        Ok(word)
    }

    fn is_at_hand(&mut self, node: NodeId) -> bool {
        self.values.contains_key(&node) || self.graph()[node].op == Op::Sum
    }
}
