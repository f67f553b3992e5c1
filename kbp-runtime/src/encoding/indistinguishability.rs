//! Under recall, which histories look alike to an agent.
//!
//! The relation is between the variables and their primed copies, and is narrowed at each tick by
//! what the agent observes. A variable that it sees directly is the same in both, and needs no copy.

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, SlotId};

use super::{Space, observed, primed};
use crate::engine::{Bdd, Var, Word};
use crate::error::Result;

/// Beyond so many nodes in the engine, only an agent's latest relation is kept.
const NODES_WORTH_KEEPING: usize = 1 << 21;

#[derive(Clone, Default)]
struct Alike {
    relation: Bdd,
    /// The variables that the agent has not seen directly, each with its primed copy.
    unseen: Arc<[(Var, Var)]>,
}

/// The view of one agent, or of a group that pools its memories.
pub(super) struct Indistinguishability {
    observed: Vec<SlotId>,
    by_layer: BTreeMap<usize, Alike>,
}

impl Indistinguishability {
    pub fn of(instance: &Instance, agents: &[AgentId]) -> Self {
        Self { observed: observed(&instance.layout, agents), by_layer: BTreeMap::new() }
    }

    /// The histories that look like one of both `care` and `set`. `slots` has each layer so far.
    pub fn possible(
        &mut self,
        space: &mut Space<'_>,
        slots: &[Arc<[Word]>],
        care: &Bdd,
        set: &Bdd,
    ) -> Result<Bdd> {
        let Alike { relation, unseen } = self.at_last(space, slots)?;
        let (own, others): (Vec<_>, Vec<_>) = unseen.iter().copied().unzip();
        if relation.is_true() {
            return Ok(space.bdds.and_exists(set, care, &own)?);
        }
        let points = space.bdds.and(set, care)?;
        let points = space.bdds.rename(&points, &unseen)?;
        Ok(space.bdds.and_exists(&relation, &points, &others)?)
    }

    fn at_last(&mut self, space: &mut Space<'_>, slots: &[Arc<[Word]>]) -> Result<Alike> {
        let latest = self.by_layer.range(..slots.len()).next_back();
        let (first, mut alike) =
            latest.map_or_else(Default::default, |(&layer, alike)| (layer + 1, alike.clone()));
        for layer in first..slots.len() {
            alike = self.narrowed(space, &slots[..=layer], alike)?;
            if space.bdds.nodes() > NODES_WORTH_KEEPING {
                self.by_layer.clear();
            }
            self.by_layer.insert(layer, alike.clone());
        }
        Ok(alike)
    }

    /// The relation at the last layer, from that at the one before.
    fn narrowed(
        &self,
        space: &mut Space<'_>,
        slots: &[Arc<[Word]>],
        before: Alike,
    ) -> Result<Alike> {
        let (Space { variables, bdds, .. }, layer) = (space, slots.len() - 1);
        let mut news = Vec::new();
        for &slot in &self.observed {
            if layer == 0 || slots[layer][slot] != slots[layer - 1][slot] {
                news.extend(slots[layer][slot].encoded(bdds, variables.range(slot))?);
            }
        }
        news.retain(|bit| bit.value().is_none());

        let fresh =
            if layer == 0 { 0..variables.point_size(0) } else { variables.of_tick(layer - 1) };
        let fresh = variables.vars_of(fresh).into_iter().map(|var| (var, primed(var)));
        let mut unseen: Vec<_> = before.unseen.iter().copied().chain(fresh).collect();
        let (mut relation, mut indirect) = (before.relation, Vec::new());
        for bit in news {
            let Some(var) = bdds.literal(&bit) else {
                indirect.push(bit);
                continue;
            };
            let pair = (var, primed(var));
            if let Ok(at) = unseen.binary_search(&pair) {
                unseen.remove(at);
                if !relation.is_true() && before.unseen.binary_search(&pair).is_ok() {
                    let (own, other) = (bdds.var(var)?, bdds.var(primed(var))?);
                    let same = bdds.iff(&own, &other)?;
                    relation = bdds.and_exists(&relation, &same, &[primed(var)])?;
                }
            }
        }
        for bit in indirect {
            let other = bdds.rename(&bit, &unseen)?;
            let same = bdds.iff(&bit, &other)?;
            relation = bdds.and(&relation, &same)?;
        }
        Ok(Alike { relation, unseen: unseen.into() })
    }
}
