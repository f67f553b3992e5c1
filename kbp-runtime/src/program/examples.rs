//! Runs that are drawn from the BDDs, to learn from.

use std::collections::hash_map::Entry;

use kbp_model::layout::SlotId;
use rustc_hash::FxHashMap;

use super::cases::Case;
use crate::concrete::Rng;
use crate::engine::{Bdd, Diagram};
use crate::error::Result;
use crate::structure::{Structure, points};

pub(super) struct Example {
    /// The states of a run up to the case's time; without recall, just the last. Only the slots
    /// that the agent may use have their values.
    pub states: Vec<Vec<i64>>,
    pub label: bool,
}

/// Reads some slots off the points of a layer.
struct Reader {
    bits: Diagram,
    /// Each slot, and how many of the roots are its bits.
    slots: Vec<(SlotId, usize)>,
}

impl Reader {
    fn new(structure: &Structure, agent: usize, time: usize) -> Result<Self> {
        let layout = &structure.instance.layout;
        let mut usable = layout.agents[agent].usable.clone();
        usable.extend(layout.memories_of(&[agent]).map(|memory| memory.slot));
        let words: Vec<_> = usable.iter().map(|&slot| structure.slot(time, slot)).collect();
        let bits = structure.bdds.export(&Vec::from_iter(words.iter().flat_map(|it| it.bits())))?;
        let widths = words.iter().map(|word| word.bits().len());
        Ok(Self { bits, slots: usable.into_iter().zip(widths).collect() })
    }

    fn state(&self, structure: &Structure, point: &[u64]) -> Vec<i64> {
        let mut state = vec![0; structure.instance.layout.slots.len()];
        let mut roots = self.bits.roots.iter();
        for &(slot, width) in &self.slots {
            let bit = |&root| self.bits.evaluate(root, |var| structure.variables.bit(point, var));
            let bits: Vec<bool> = roots.by_ref().take(width).map(bit).collect();
            // The last bit is the sign.
            let sign = -i64::from(bits[width - 1]);
            state[slot] = bits.iter().rev().fold(sign, |value, &bit| value << 1 | i64::from(bit));
        }
        state
    }
}

pub(super) struct Examples {
    of_cases: FxHashMap<usize, Vec<Example>>,
    /// By size, agent and time.
    readers: FxHashMap<[usize; 3], Reader>,
    rng: Rng,
}

impl Default for Examples {
    fn default() -> Self {
        Self { of_cases: FxHashMap::default(), readers: FxHashMap::default(), rng: Rng::new(0, 0) }
    }
}

impl Examples {
    pub fn of(&self, case: usize) -> &[Example] {
        self.of_cases.get(&case).map_or(&[], Vec::as_slice)
    }

    pub fn shuffle(&mut self, items: &mut [usize]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.rng.up_to(last as u64) as usize);
        }
    }

    /// Adds so many of some points to the examples of a case, unless there are none.
    pub fn draw(
        &mut self,
        structure: &Structure,
        (position, case): (usize, &Case),
        among: &Bdd,
        label: bool,
        count: usize,
    ) -> Result<()> {
        if among.is_false() {
            return Ok(());
        }
        let among = structure.bdds.export(&[among])?;
        for _ in 0..count {
            let point = points::some_point(structure, case.time, &among, &mut self.rng);
            let mut states = Vec::new();
            for time in structure.encoding().times_held(case.time) {
                let reader = match self.readers.entry([case.size, case.agent, time]) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => new.insert(Reader::new(structure, case.agent, time)?),
                };
                states.push(reader.state(structure, &point));
            }
            self.of_cases.entry(position).or_default().push(Example { states, label });
        }
        Ok(())
    }
}
