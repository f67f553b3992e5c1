//! Executes plans.

use std::convert::Infallible;
use std::hint::select_unpredictable;
use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::Instance;
use kbp_model::layout::SlotId;

use super::plan::{Plan, Register, Select, Selection, Source};
use super::{Point, Rng, Routine};

/// After so many random tries at an `any where`, its values are counted.
const TRIES: usize = 32;
/// Up to so many values are counted one by one; more are left to the engine.
const MOST_COUNTED: u128 = 1 << 12;

/// Finds values for a choice, from the values of the other nodes in its condition.
pub(crate) type Solver<'a, E> =
    dyn FnMut(NodeId, &[(NodeId, i64)], &mut Rng) -> Result<Vec<u64>, E> + 'a;

/// Some slots of a state, as a point holds them.
pub(super) fn cells(
    instance: &Instance,
    state: &[i64],
    slots: impl Iterator<Item = SlotId>,
) -> impl Iterator<Item = u64> {
    slots.map(|slot| state[slot].abs_diff(instance.layout.slots[slot].range.low))
}

/// A run in progress.
#[derive(Clone)]
pub(crate) struct Machine {
    pub instance: Arc<Instance>,
    pub time: usize,
    pub state: Vec<i64>,
    /// The current point, which knowledge tests are functions of.
    pub point: Point,
    /// The actions of the last tick, in a row of `action_width` integers for each agent.
    pub actions: Vec<i64>,
    pub action_width: usize,
    /// The unknowns of the last tick.
    pub choices: Vec<u64>,
    pub answers: Vec<bool>,
    registers: Vec<i64>,
}

impl Machine {
    pub fn new(instance: &Arc<Instance>, state: Vec<i64>) -> Self {
        let agents = &instance.layout.agents;
        let action_width = agents.iter().map(|agent| agent.action_width()).max().unwrap_or(1);
        let mut machine = Self {
            instance: Arc::clone(instance),
            time: 0,
            state,
            point: Point::new(),
            actions: vec![0; action_width * agents.len()],
            action_width,
            choices: Vec::new(),
            answers: Vec::new(),
            registers: Vec::new(),
        };
        machine.locate();
        machine
    }

    /// Makes the current state the point.
    pub fn locate(&mut self) {
        self.point.clear();
        self.point.extend(cells(&self.instance, &self.state, 0..self.state.len()));
    }

    /// Runs a tick with the choices given.
    pub fn force(&mut self, routine: &Routine, choices: &[u64]) {
        routine.tests.read(&self.point, &mut self.answers);
        self.choices.clear();
        self.choices.extend(choices);
        let Ok(()) = self.execute(&routine.plan, |_, _| Ok::<(), Infallible>(()));
    }

    /// Runs a plan whose tests have been answered, and makes its choices at random. The first source
    /// is the environment's, unless it is the only one.
    pub fn roll<E>(
        &mut self,
        plan: &Plan,
        rng: &mut [Rng],
        solver: &mut Solver<'_, E>,
    ) -> Result<(), E> {
        self.choices.clear();
        self.choices.resize(plan.unknowns.len(), 0);
        self.execute(plan, |this, selection| {
            let at = selection.owner.map_or(0, |agent| agent + 1).min(rng.len() - 1);
            this.select(plan, selection, &mut rng[at], solver)
        })
    }

    fn execute<E>(
        &mut self,
        plan: &Plan,
        mut choose: impl FnMut(&mut Self, &Selection) -> Result<(), E>,
    ) -> Result<(), E> {
        self.registers.clone_from(&plan.constants);
        for (register, source) in &plan.code {
            match source {
                Source::Select(select) => {
                    self.registers[*register as usize] = self.selected(select)
                }
                Source::Choose(selection) => choose(self, selection)?,
                _ => self.load(*register, source),
            }
        }
        self.actions.fill(0);
        for (agent, tag, payloads) in &plan.actions {
            let cells = &mut self.actions[agent * self.action_width..];
            cells[0] = self.registers[*tag as usize];
            let payload = usize::try_from(cells[0] - 1).map_or(&[][..], |action| &payloads[action]);
            cells[1..]
                .iter_mut()
                .zip(payload)
                .for_each(|(cell, &register)| *cell = self.registers[register as usize]);
        }
        for &(slot, register) in &plan.assignments {
            self.state[slot] = self.registers[register as usize];
        }
        self.time += 1;
        if self.instance.keeps_history() {
            self.point.extend(&self.choices);
            self.point.extend(cells(&self.instance, &self.state, plan.outcomes.iter().copied()));
        } else {
            self.locate();
        }
        Ok(())
    }

    #[inline(always)]
    fn selected(&self, select: &Select) -> i64 {
        let value = |register: Register| self.registers[register as usize];
        let (left, right) = (value(select.compared[0]), value(select.compared[1]));
        let holds = select_unpredictable(select.is_equality, left == right, left < right);
        select_unpredictable(holds, value(select.then), value(select.otherwise))
    }

    #[inline(always)]
    fn load(&mut self, register: Register, source: &Source) {
        self.registers[register as usize] = match source {
            Source::Select(select) => self.selected(select),
            Source::Compute(op, arguments) => op
                .compute(arguments.len(), |at| self.registers[arguments[at] as usize])
                .unwrap_or(0),
            Source::Slot(slot) => self.state[*slot],
            Source::Time => self.time as i64,
            Source::Copy(from) => self.registers[*from as usize],
            Source::Test(at) => self.answers[*at].into(),
            Source::Unknown(at, low) => low.wrapping_add_unsigned(self.choices[*at]),
            Source::Choose(_) => 0,
        };
    }

    fn is_allowed(&mut self, plan: &Plan, selection: &Selection) -> bool {
        for &at in &selection.retried {
            self.load(plan.code[at].0, &plan.code[at].1);
        }
        self.registers[selection.allowed as usize] != 0
    }

    /// Makes one choice, with all values that it allows equally likely.
    fn select<E>(
        &mut self,
        plan: &Plan,
        selection: &Selection,
        rng: &mut Rng,
        solver: &mut Solver<'_, E>,
    ) -> Result<(), E> {
        let (ranges, unknowns) = (&selection.ranges, selection.unknowns.clone());
        for _ in 0..TRIES {
            for (choice, range) in self.choices[unknowns.clone()].iter_mut().zip(ranges) {
                *choice = rng.up_to(range.high.abs_diff(range.low));
            }
            if self.is_allowed(plan, selection) {
                return Ok(());
            }
        }
        let count = ranges.iter().try_fold(1, |all, range| range.count().checked_mul(all));
        let Some(count) = count.filter(|&count| count <= MOST_COUNTED) else {
            let given = selection
                .given
                .iter()
                .map(|&at| (plan.nodes[at as usize], self.registers[at as usize]));
            let values = solver(selection.node, &given.collect::<Vec<_>>(), rng)?;
            self.choices[unknowns].copy_from_slice(&values);
            return Ok(());
        };
        let spell = |this: &mut Self, mut number: u128| {
            for (choice, range) in this.choices[unknowns.clone()].iter_mut().zip(ranges) {
                (*choice, number) = ((number % range.count()) as u64, number / range.count());
            }
            this.is_allowed(plan, selection)
        };
        let allowed: Vec<_> = (0..count).filter(|&number| spell(self, number)).collect();
        spell(self, allowed[rng.up_to(allowed.len() as u64 - 1) as usize]);
        Ok(())
    }
}
