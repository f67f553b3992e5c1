//! The fields of an agent's observation.

use super::{Agent, SlotId, Ty};

/// What an agent observes or reads of one variable, or of one field of it.
#[derive(Clone, Debug)]
pub struct Input {
    /// The position in [`super::Layout::variables`].
    pub variable: usize,
    /// The variable's name, and those of the fields that lead here: `hand.rank` for `hand[i].rank`.
    pub name: String,
    /// Its type.
    pub ty: Ty,
    /// The slot of its first cell.
    pub first: SlotId,
    /// For each array of which it takes one field of every element, outermost first: how many slots
    /// an element has.
    pub strides: Vec<usize>,
    /// Whether it spans whole arrays, with gaps where the agent sees nothing.
    pub sparse: bool,
}

impl Input {
    /// The slot of each cell.
    pub fn slots(&self) -> Vec<SlotId> {
        let (mut starts, mut ty) = (vec![self.first], &self.ty);
        for stride in &self.strides {
            let Ty::Array { element, length, .. } = ty else { break };
            let row = |&start: &SlotId| (0..*length).map(move |at| start + at * stride);
            (starts, ty) = (starts.iter().flat_map(row).collect(), element);
        }
        let width = ty.width();
        starts.into_iter().flat_map(|start| start..start + width).collect()
    }

    /// For each cell, whether it is in a gap: an element of which the agent does not see all.
    pub fn gaps(&self, agent: &Agent) -> Vec<bool> {
        let slots = self.slots();
        let elements = slots.chunks(self.ty.dims().1.width().max(1));
        let is_gap = |element: &[SlotId]| !element.iter().all(|&slot| agent.may_use(slot));
        elements.flat_map(|element| std::iter::repeat_n(is_gap(element), element.len())).collect()
    }
}
