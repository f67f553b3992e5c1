//! The results of one operation's subproblems.
//!
//! A slot holds one result, and a later one takes its place. So a look-up is one memory access, and
//! no operation runs out of room for notes.

use super::walks::Made;

/// Small operations stay within the processor's first cache.
const FIRST_SLOTS: usize = 1 << 8;
/// No subproblem has this key, since a constant is none.
const VACANT: Key = [0; 2];

/// The operands of a subproblem, with 0 for one that it lacks.
pub(super) type Key = [u32; 2];

pub(super) struct Memo {
    /// A power of two. The memory is kept from one operation to the next.
    slots: Vec<(Key, Made)>,
    most_slots: usize,
    notes: usize,
}

impl Memo {
    pub fn new(most_slots: usize) -> Self {
        Self { slots: Vec::new(), most_slots, notes: 0 }
    }

    pub fn reset(&mut self) {
        self.slots.clear();
        self.slots.resize(FIRST_SLOTS, (VACANT, Made::TRUE));
        self.notes = 0;
    }

    #[inline]
    fn position(&self, [first, second]: Key) -> usize {
        let mixed = u64::from(first).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            ^ u64::from(second).wrapping_mul(0xc2b2_ae3d_27d4_eb4f);
        (mixed >> 32) as usize & (self.slots.len() - 1)
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Made> {
        let (found, made) = self.slots[self.position(key)];
        (found == key).then_some(made)
    }

    /// Gives the number of notes so far.
    #[inline]
    pub fn note(&mut self, key: Key, made: Made) -> usize {
        self.notes += 1;
        if 2 * self.notes > self.slots.len() && 2 * self.slots.len() <= self.most_slots {
            // Each note then stands in both of the slots that its key could have.
            self.slots.extend_from_within(..);
        }
        let position = self.position(key);
        self.slots[position] = (key, made);
        self.notes
    }
}
