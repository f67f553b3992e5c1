//! Finds choices for one tick from one known state.

use kbp_model::graph::{NodeId, Op};
use kbp_model::layout::SlotId;

use super::{Answer, Scene, Word, Worlds};
use crate::engine::Bdd;
use crate::order::Basis;
use crate::simulate::{Dice, Machine};

impl Worlds {
    /// Values for the unknowns of the tick's plan that give the next state these values: drawn
    /// uniformly if there are dice, and otherwise the plainest.
    pub fn solve(
        &mut self,
        layer: usize,
        machine: &Machine,
        wanted: &[(SlotId, i64)],
        dice: Option<&mut Dice>,
    ) -> Answer<Option<Vec<u64>>> {
        let (fitting, tick) = (self.fitting(layer, machine, wanted)?, self.tick(layer)?);
        self.values_for(layer, &fitting, &tick.plan.unknowns, dice)
    }

    /// Values for the unknowns of the tick's plan that lead to a point which follows the machine's.
    pub(super) fn choices_into(
        &mut self,
        layer: usize,
        machine: &Machine,
        next: &[u64],
    ) -> Answer<Vec<u64>> {
        let (plan, mut wanted, mut kept) = (self.plans.at(layer), Vec::new(), Bdd::TRUE);
        if self.recalls() {
            let (choices, outcomes) = next[self.cells.of_tick(layer)].split_at(plan.unknowns.len());
            if self.basis == Basis::Choices {
                return Ok(choices.to_vec());
            }
            wanted.extend(plan.outcomes.iter().zip(outcomes).map(|(&slot, &value)| {
                (slot, self.cells.range(slot).low.wrapping_add_unsigned(value))
            }));
            let made = plan.unknowns.iter().zip(choices);
            let (unknowns, values): (Vec<_>, Vec<_>) =
                made.filter(|made| self.graph.chooser(*made.0).is_some()).unzip();
            kept = self.choosing(layer, &unknowns, &values)?;
        } else {
            wanted.extend(self.state_of(next).into_iter().enumerate());
        }
        let fitting = self.fitting(layer, machine, &wanted)?;
        let fitting = self.bdds.and(&fitting, &kept)?;
        let choices = self.values_for(layer, &fitting, &plan.unknowns, None)?;
        Ok(choices.expect("each point follows the one before"))
    }

    /// The choices of a tick that give the next state these values.
    fn fitting(
        &mut self,
        layer: usize,
        machine: &Machine,
        wanted: &[(SlotId, i64)],
    ) -> Answer<Bdd> {
        let tick = self.ready_tick(layer)?;
        let (plan, scene) = (&tick.plan, Scene::Fixed(layer));
        let mut answers = Vec::new();
        tick.answers(&machine.point, &mut answers);
        self.scratch.clear();
        self.scratch.extend(
            plan.tests
                .iter()
                .zip(answers)
                .map(|(&test, answer)| (test, Bdd::constant(answer).into())),
        );
        for &node in &plan.nodes {
            if let Op::Slot(slot) = self.graph[node].op {
                self.scratch.insert(node, Word::constant(machine.state[slot].into()));
            }
        }
        let mut each = plan
            .choices
            .iter()
            .map(|&choice| self.holds(scene, choice))
            .collect::<Answer<Vec<_>>>()?;
        for &(slot, value) in wanted {
            let next = match plan.next_value(slot) {
                Some(node) => self.word(scene, node)?,
                None => Word::constant(machine.state[slot].into()),
            };
            each.push(next.equals(&mut self.bdds, &Word::constant(value.into()))?);
        }
        Ok(self.bdds.all(each)?)
    }

    /// Values for the unknowns of one [`Op::Choose`], given those of everything else in it.
    pub fn solve_choice(
        &mut self,
        layer: usize,
        choose: NodeId,
        given: &[(NodeId, i64)],
        dice: &mut Dice,
    ) -> Answer<Vec<u64>> {
        self.scratch.clear();
        self.scratch
            .extend(given.iter().map(|&(node, value)| (node, Word::constant(value.into()))));
        let allowed = self.holds(Scene::Fixed(layer), choose)?;
        let Op::Choose(choice) = self.graph[choose].op else {
            unreachable!("only a choice is solved")
        };
        let unknowns: Vec<_> = self.graph.choices[choice].unknowns.clone().collect();
        Ok(self
            .values_for(layer, &allowed, &unknowns, Some(dice))?
            .expect("synthesis found no fault here"))
    }

    fn values_for(
        &mut self,
        layer: usize,
        set: &Bdd,
        unknowns: &[usize],
        dice: Option<&mut Dice>,
    ) -> Answer<Option<Vec<u64>>> {
        let cells: Vec<_> =
            unknowns.iter().map(|&unknown| self.unknown_cell(layer, unknown)).collect();
        let Some(raised) = self.bdds.export(&[set])?.repair(|_| false) else { return Ok(None) };
        if let Some(dice) = dice {
            return Ok(Some(self.draw(set, &cells, dice)?));
        }
        let all = self.cells.flipped(Vec::new(), self.cells.count(), &raised);
        Ok(Some(cells.into_iter().map(|cell| all[cell]).collect()))
    }
}
