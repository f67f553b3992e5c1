//! Sets of points, in terms of what one agent has observed.

use kbp_model::layout::{AgentId, SlotId};
use rustc_hash::FxHashMap;

use super::{Answer, Worlds};
use crate::engine::{Bdd, Var};
use crate::limits::Limit;

/// A slot at a time, and the variables that stand for it, least significant first.
type Seen = (SlotId, usize, Vec<Var>);

impl Worlds {
    /// What an agent has observed by a layer, the oldest first, and the observations that it has
    /// at the points of each of two sets.
    pub fn as_observed(
        &mut self,
        agent: AgentId,
        layer: usize,
        sets: [Bdd; 2],
    ) -> Answer<(Vec<Seen>, [Bdd; 2])> {
        let (observed, mut images) = (self.observed(&[agent]), sets);
        if !self.recalls() {
            let (set, hidden) = (self.set(layer), self.vars_outside(&observed));
            for image in &mut images {
                *image = self.bdds.and_exists(image, &set, &hidden)?;
            }
            return Ok((
                observed
                    .into_iter()
                    .map(|slot| (slot, layer, self.cells.vars(slot).collect()))
                    .collect(),
                images,
            ));
        }
        self.provide_history()?;
        let (mut seen, mut outputs) = (Vec::new(), Vec::new());
        for (time, &slot) in
            (0..=layer).flat_map(|time| observed.iter().map(move |slot| (time, slot)))
        {
            // A value that stays need not be stored.
            let Some(vars) = self.history.get(&(slot, time)).cloned() else { continue };
            if time == layer || self.slot(time, slot) != self.slot(time + 1, slot) {
                outputs.extend(
                    vars.iter().copied().zip(
                        self.slot(time, slot).encoded(&mut self.bdds, self.cells.range(slot))?,
                    ),
                );
                seen.push((slot, time, vars));
            }
        }
        let levels: FxHashMap<Var, usize> = self.bdds.order().into_iter().zip(0..).collect();
        outputs.sort_by_key(|output| levels[&output.0]);
        for image in &mut images {
            let points = self.bdds.and(image, &self.set(layer))?;
            *image = self.image_under(layer, &points, outputs.clone())?;
        }
        Ok((seen, images))
    }

    /// Under recall, makes variables for every value that an agent observes, each right below the
    /// last of those that it depends on.
    fn provide_history(&mut self) -> Result<(), Limit> {
        if !self.history.is_empty() {
            return Ok(());
        }
        let levels: FxHashMap<Var, usize> = self.bdds.order().into_iter().zip(0..).collect();
        let observed = self.observed(&(0..self.instance.layout.agents.len()).collect::<Vec<_>>());
        let (mut keys, mut anchors) = (Vec::new(), Vec::new());
        for time in 0..self.instance.end.unwrap_or(0) {
            for &slot in &observed {
                let word = self.slot(time, slot);
                if time > 0 && word == self.slot(time - 1, slot) {
                    keys.push((slot, time, None));
                } else if let Some(last) = self
                    .bdds
                    .export(&word.bits().iter().collect::<Vec<_>>())?
                    .support()
                    .into_iter()
                    .max_by_key(|var| levels[var])
                {
                    let bits = self.cells.range(slot).bits();
                    keys.push((slot, time, Some(anchors.len()..anchors.len() + bits)));
                    anchors.extend(vec![Some(last); bits]);
                }
            }
        }
        let fresh = self.cells.insert(&anchors, &mut self.bdds)?;
        for (slot, time, positions) in keys {
            let vars = positions.map(|positions| fresh[positions].iter().rev().copied().collect());
            if let Some(vars) = vars.or_else(|| self.history.get(&(slot, time - 1)).cloned()) {
                self.history.insert((slot, time), vars);
            }
        }
        Ok(())
    }
}
