//! The value of a node of the graph, as a function of the point and of this tick's choices.

use kbp_model::graph::{Node, NodeId, Op};
use kbp_model::layout::{Interval, SlotId};
use kbp_model::tree::Extreme;

use super::{Answer, Memo, Word, Worlds, twin};
use crate::engine::{Bdd, Var};
use crate::limits::Limit;

/// What the leaves of the graph stand for, at one layer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scene {
    /// The layer's points.
    At(usize),
    /// The same, but a chosen value that becomes the next value of a slot is named by that slot's
    /// twins. So the choice stays in that slot's part of the transition, and dies with it.
    Cut(usize),
    /// The values that have been put in the scratch memo: a single point.
    Fixed(usize),
}

impl Scene {
    fn layer(self) -> usize {
        let (Self::At(layer) | Self::Cut(layer) | Self::Fixed(layer)) = self;
        layer
    }
}

impl Worlds {
    /// Where a formula without outer temporal operators holds.
    pub fn truth(&mut self, layer: usize, node: NodeId) -> Answer<Bdd> {
        self.holds(Scene::At(layer), node)
    }

    pub(super) fn holds(&mut self, scene: Scene, node: NodeId) -> Answer<Bdd> {
        Ok(self.word(scene, node)?.bit(0).clone())
    }

    fn memo(&mut self, scene: Scene, node: NodeId) -> &mut Memo {
        let is_timeless = self.graph[node].timeless && !self.recalls();
        match scene {
            Scene::At(_) if is_timeless => &mut self.timeless[0],
            Scene::Cut(_) if is_timeless => &mut self.timeless[1],
            Scene::At(layer) => &mut self.layers[layer].values,
            Scene::Cut(_) | Scene::Fixed(_) => &mut self.scratch,
        }
    }

    pub fn word(&mut self, scene: Scene, node: NodeId) -> Answer<Word> {
        if let Some(word) = self.memo(scene, node).get(&node) {
            return Ok(word.clone());
        }
        let word = match (scene, self.cuts.get(&node)) {
            (Scene::Cut(layer), Some(&slot)) => {
                self.cell_word(self.next_cell(layer, slot), twin)?
            }
            _ => self.compute(scene, node)?,
        };
        self.memo(scene, node).insert(node, word.clone());
        Ok(word)
    }

    /// The integer that a cell's variables spell, after `pick` has chosen among the twins.
    pub(super) fn cell_word(&mut self, cell: usize, pick: fn(Var) -> Var) -> Result<Word, Limit> {
        let bits =
            self.cells.vars(cell).map(|var| self.bdds.var(pick(var))).collect::<Result<_, _>>()?;
        Word::decoded(&mut self.bdds, bits, self.cells.range(cell))
    }

    /// Where a cell's variables spell a value of its type.
    pub(super) fn in_range(&mut self, cell: usize) -> Result<Bdd, Limit> {
        self.cell_word(cell, |var| var)?.within(&mut self.bdds, self.cells.range(cell))
    }

    pub(super) fn unknown_cell(&self, layer: usize, unknown: usize) -> usize {
        if self.recalls() {
            self.cells.before_tick(layer) + self.plans.at(layer).position_of(unknown)
        } else {
            self.instance.layout.slots.len() + unknown
        }
    }

    /// The cell whose twins stand for the next value of a slot. Under recall that is an outcome.
    pub(super) fn next_cell(&self, layer: usize, slot: SlotId) -> usize {
        if self.recalls() {
            let outcomes = &self.plans.outcomes;
            self.cells.of_tick(layer).end - outcomes.len()
                + outcomes.partition_point(|&other| other < slot)
        } else {
            slot
        }
    }

    /// Where all unknowns of a choice have values of their types.
    pub(super) fn choice_in_range(&mut self, layer: usize, choice: usize) -> Result<Bdd, Limit> {
        let unknowns = self.graph.choices[choice].unknowns.clone();
        let each = unknowns
            .map(|unknown| self.in_range(self.unknown_cell(layer, unknown)))
            .collect::<Result<_, _>>()?;
        self.bdds.all(each)
    }

    /// A node's own operation, even if it is a cut. For [`Op::Choose`], what the choice satisfies.
    pub(super) fn compute(&mut self, scene: Scene, id: NodeId) -> Answer<Word> {
        let layer = scene.layer();
        let Node { op, args, range, .. } = self.graph[id].clone();
        let step = |this: &Self, agent| {
            this.instance.step_at(agent, layer).map(|step| this.instance.steps[step].clone())
        };
        Ok(match op {
            Op::Const(value) => Word::constant(value.into()),
            Op::Time => Word::constant(layer as i128),
            Op::Slot(slot) => self.slot(layer, slot),
            Op::Action(agent) => {
                self.word(scene, step(self, agent).map_or(NodeId::FALSE, |step| step.action))?
            }
            Op::Payload(agent, action, at) => match step(self, agent) {
                Some(step) => self.word(scene, step.payloads[action][at])?,
                None => Word::constant(range.low.into()),
            },
            Op::Candidate(unknown) | Op::Chosen(unknown) => {
                self.cell_word(self.unknown_cell(layer, unknown), |var| var)?
            }
            Op::Choose(choice) | Op::Satisfiable(choice) => {
                let (allowed, in_range) =
                    (self.holds(scene, args[0])?, self.choice_in_range(layer, choice)?);
                let unknowns = self.graph.choices[choice]
                    .unknowns
                    .clone()
                    .filter(|_| op == Op::Satisfiable(choice));
                let bound =
                    self.cells.vars_of(unknowns.map(|unknown| self.unknown_cell(layer, unknown)));
                self.bdds.and_exists(&allowed, &in_range, &bound)?.into()
            }
            Op::Possible(_) | Op::KnowsValue(_) | Op::Common(_) => {
                self.knowledge(layer, id)?.into()
            }
            Op::Next(_) | Op::Eventually => unreachable!("temporal operators are the checker's"),
            Op::Not => (!self.holds(scene, args[0])?).into(),
            Op::And | Op::Or => {
                let (positive, mut terms) = (op == Op::And, Vec::new());
                // Knowledge is costly, and often not needed.
                let mut args = args.into_vec();
                args.sort_by_key(|&arg| self.graph[arg].epistemic);
                for arg in args {
                    match self.holds(scene, arg)?.signed(positive) {
                        term if term.is_false() => return Ok(term.signed(positive).into()),
                        term => terms.push(term),
                    }
                }
                self.bdds.all(terms)?.signed(positive).into()
            }
            Op::Ite => match self.holds(scene, args[0])? {
                test if test.value().is_some() => {
                    self.word(scene, args[if test.is_true() { 1 } else { 2 }])?
                }
                test => {
                    let (then, otherwise) =
                        (self.word(scene, args[1])?, self.word(scene, args[2])?);
                    Word::ite(&mut self.bdds, &test, &then, &otherwise)?
                }
            },
            Op::Eq | Op::Less => {
                let (left, right) = (
                    self.compared(scene, args[0], args[1])?,
                    self.compared(scene, args[1], args[0])?,
                );
                let compare = if op == Op::Eq { Word::equals } else { Word::less };
                compare(&left, &mut self.bdds, &right)?.into()
            }
            _ => {
                let args = args.iter().map(|&arg| self.word(scene, arg)).collect::<Answer<_>>()?;
                self.arithmetic(&op, args, range)?
            }
        })
    }

    /// A word that compares with `other` as `node` does. A count need not go on once it is larger.
    fn compared(&mut self, scene: Scene, node: NodeId, other: NodeId) -> Answer<Word> {
        let (Node { op, args, range, .. }, most) =
            (&self.graph[node], self.graph[other].range.high);
        let may_stop = *op == Op::Sum
            && (0..range.high / 4).contains(&most)
            && args.iter().all(|&term| self.graph[term].range.low >= 0)
            && !self.cuts.contains_key(&node);
        if !may_stop || self.memo(scene, node).contains_key(&node) {
            return self.word(scene, node);
        }
        let terms = self.graph[node].args.clone();
        let terms = terms.iter().map(|&term| self.word(scene, term)).collect::<Answer<_>>()?;
        Ok(Word::sum(&mut self.bdds, terms, Some((most + 1).ilog2() as usize + 1))?)
    }

    fn arithmetic(&mut self, op: &Op, mut args: Vec<Word>, range: Interval) -> Result<Word, Limit> {
        let bdds = &mut self.bdds;
        let word = match op {
            Op::Sum => Word::sum(bdds, args, None)?,
            Op::Negate => args[0].negated_if(bdds, &Bdd::TRUE)?,
            Op::Mul => args[0].times(bdds, &args[1])?,
            Op::Div | Op::Rem => {
                args[0].divided(bdds, &args[1])?[usize::from(*op == Op::Rem)].clone()
            }
            Op::Extreme(which) => {
                let is_first = args[0].less(bdds, &args[1])?.signed(*which == Extreme::Min);
                Word::ite(bdds, &is_first, &args[0], &args[1])?
            }
            _ => args.swap_remove(0),
        };
        Ok(word.narrowed(range))
    }
}
