//! Under recall, which runs look alike to an agent.
//!
//! The relation is between the variables and their twins, and is narrowed at each tick by what the
//! agent observes. A variable that it sees directly is the same on both runs, and needs no twin.

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::layout::AgentId;

use super::{Answer, Worlds, twin};
use crate::engine::{Bdd, Var};

/// Beyond so many nodes in the engine, only an agent's latest relation is kept.
const NODES_WORTH_KEEPING: usize = 1 << 21;

#[derive(Clone)]
struct Likeness {
    relation: Bdd,
    /// The variables that the agent has not seen directly, each with its twin.
    unseen: Arc<[(Var, Var)]>,
}

/// One agent's or group's relations, by layer.
#[derive(Default)]
pub(super) struct Likenesses(BTreeMap<usize, Likeness>);

impl Worlds {
    /// Where these agents, pooling their memories, cannot rule out all points of `set`.
    pub(super) fn recalled(&mut self, agents: &[AgentId], layer: usize, set: &Bdd) -> Answer<Bdd> {
        let Likeness { relation, unseen } = self.likeness(agents, layer)?;
        let (own, twins): (Vec<_>, Vec<_>) = unseen.iter().copied().unzip();
        if relation.is_true() {
            return Ok(self.bdds.and_exists(set, &self.care(layer), &own)?);
        }
        let points = self.bdds.and(set, &self.care(layer))?;
        let others = self.bdds.rename(&points, &unseen)?;
        Ok(self.bdds.and_exists(&relation, &others, &twins)?)
    }

    fn likeness(&mut self, agents: &[AgentId], layer: usize) -> Answer<Likeness> {
        let latest =
            self.likenesses.entry(agents.into()).or_default().0.range(..=layer).next_back();
        let (first, mut likeness) = match latest {
            Some((&at, likeness)) => (at + 1, likeness.clone()),
            None => (0, Likeness { relation: Bdd::TRUE, unseen: Arc::default() }),
        };
        for at in first..=layer {
            likeness = self.narrowed(agents, at, likeness)?;
            let kept = &mut self.likenesses.entry(agents.into()).or_default().0;
            if self.bdds.nodes() > NODES_WORTH_KEEPING {
                kept.clear();
            }
            kept.insert(at, likeness.clone());
        }
        Ok(likeness)
    }

    /// The relation at a layer, from that at the one before.
    fn narrowed(&mut self, agents: &[AgentId], layer: usize, before: Likeness) -> Answer<Likeness> {
        let mut news = Vec::new();
        for slot in self.observed(agents) {
            let word = self.slot(layer, slot);
            if layer == 0 || word != self.layers[layer - 1].slots[slot] {
                news.extend(word.encoded(&mut self.bdds, self.cells.range(slot))?);
            }
        }
        news.retain(|bit| bit.value().is_none());

        let fresh =
            if layer == 0 { 0..self.cells.before_tick(0) } else { self.cells.of_tick(layer - 1) };
        let fresh = self.cells.vars_of(fresh).into_iter().map(|var| (var, twin(var)));
        let mut unseen: Vec<_> = before.unseen.iter().copied().chain(fresh).collect();
        let (mut relation, mut indirect) = (before.relation, Vec::new());
        for bit in news {
            let Some(var) = self.bdds.literal(&bit) else {
                indirect.push(bit);
                continue;
            };
            if let Ok(at) = unseen.binary_search(&(var, twin(var))) {
                unseen.remove(at);
                if !relation.is_true() && before.unseen.binary_search(&(var, twin(var))).is_ok() {
                    let other = self.bdds.var(twin(var))?;
                    let own = self.bdds.var(var)?;
                    let same = self.bdds.iff(&own, &other)?;
                    relation = self.bdds.and_exists(&relation, &same, &[twin(var)])?;
                }
            }
        }
        for bit in indirect {
            let other = self.bdds.rename(&bit, &unseen)?;
            let same = self.bdds.iff(&bit, &other)?;
            relation = self.bdds.and(&relation, &same)?;
        }
        Ok(Likeness { relation, unseen: unseen.into() })
    }
}
