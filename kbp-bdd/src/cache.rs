//! The results of earlier subproblems. A slot holds one, and a later one takes its place.

use crate::nodes::Edge;
use crate::{filled, hash};

const FIRST_SLOTS: usize = 1 << 10;

/// Two operands, and a third or a tag for the operation. No subproblem has all zeros.
pub(crate) type Key = [u32; 3];

#[derive(Clone, Copy)]
#[repr(align(16))]
struct Entry(Key, Edge);

const VACANT: Entry = Entry([0; 3], Edge::TRUE);

pub(crate) struct Cache {
    /// A power of two.
    slots: Vec<Entry>,
    most_slots: usize,
}

impl Cache {
    pub const BYTES_PER_SLOT: usize = size_of::<Entry>();

    pub fn new(most_slots: usize) -> Self {
        Self { slots: vec![VACANT; FIRST_SLOTS], most_slots }
    }

    #[inline(always)]
    fn position(&self, [a, b, c]: Key) -> usize {
        (hash(a, b, c) >> 33) as usize & (self.slots.len() - 1)
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Edge> {
        let Entry(found, result) = self.slots[self.position(key)];
        (found == key).then_some(result)
    }

    #[inline(always)]
    pub fn put(&mut self, key: Key, result: Edge) {
        let position = self.position(key);
        self.slots[position] = Entry(key, result);
    }

    pub fn clear(&mut self) {
        self.slots.fill(VACANT);
    }

    /// Doubles the slots if there are fewer than wanted, and there is memory for that.
    pub fn provide(&mut self, wanted: usize) {
        let length = self.slots.len();
        if length < wanted && 2 * length <= self.most_slots {
            let Ok(larger) = filled(2 * length, VACANT) else {
                self.most_slots = length;
                return;
            };
            for Entry(key, result) in std::mem::replace(&mut self.slots, larger) {
                self.put(key, result);
            }
        }
    }
}
