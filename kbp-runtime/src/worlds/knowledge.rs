//! The knowledge operators.

use std::sync::Arc;

use kbp_model::graph::{Node, NodeId, Op};
use kbp_model::layout::{AgentId, SlotId};
use kbp_model::tree::View;

use super::{Answer, Scene, Worlds};
use crate::engine::{Bdd, Var};

/// One set of points for each layer that a knowledge operator ranges over.
pub(crate) type Sets = Vec<(usize, Bdd)>;

impl Worlds {
    /// The layers whose points an agent may confuse with those of `layer`, that one first.
    pub fn peers(&self, layer: usize) -> Vec<usize> {
        let others =
            if self.instance.view == View::Observation { 0..self.layers.len() } else { 0..0 };
        [layer].into_iter().chain(others.filter(|&other| other != layer)).collect()
    }

    /// The slots that these agents observe between them.
    pub fn observed(&self, agents: &[AgentId]) -> Vec<SlotId> {
        let agents = agents.iter().map(|&agent| &self.instance.layout.agents[agent]);
        let mut slots: Vec<_> = agents.flat_map(|agent| &agent.observed).copied().collect();
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    /// Where a knowledge operator holds. Outside the layer's points the function is arbitrary.
    pub(super) fn knowledge(&mut self, layer: usize, id: NodeId) -> Answer<Bdd> {
        if let Some(known) = self.layers[layer].known.get(&id) {
            return Ok(known.clone());
        }
        let Node { op, args, .. } = self.graph[id].clone();
        let scope = self.scope(id);
        let known = match &op {
            Op::Possible(agents) => {
                let sets = self.on_some_run(layer, args[0])?;
                let possible = self.considered(agents, &sets, Some(&scope))?;
                self.simplified(layer, &possible, &scope)?
            }
            Op::KnowsValue(agent) => {
                let unsure = self.unsure(*agent, layer, args[0], &scope)?;
                !self.simplified(layer, &unsure, &scope)?
            }
            Op::Common(agents) => {
                let members: Vec<_> =
                    agents.iter().copied().zip(args[1..].iter().copied()).collect();
                let rings = self.doubts(layer, &members, args[0], Some(&scope))?;
                let doubted = !&rings[rings.len() - 1][0].1;
                self.bdds.restrict(&doubted, &self.care(layer))?
            }
            _ => unreachable!("only knowledge operators are asked about"),
        };
        let layers = if matches!(op, Op::Common(_)) { vec![layer] } else { self.peers(layer) };
        layers
            .into_iter()
            .for_each(|layer| drop(self.layers[layer].known.insert(id, known.clone())));
        Ok(known)
    }

    /// In each peer of a layer, the points on some run through which a formula holds.
    pub fn on_some_run(&mut self, layer: usize, formula: NodeId) -> Answer<Sets> {
        self.peers(layer)
            .into_iter()
            .map(|peer| Ok((peer, self.attainable(peer, formula)?)))
            .collect()
    }

    /// The same for one layer.
    pub fn attainable(&mut self, layer: usize, formula: NodeId) -> Answer<Bdd> {
        if !self.graph[formula].temporal {
            return self.truth(layer, formula);
        }
        if let Some(known) = self.layers[layer].known.get(&formula) {
            return Ok(known.clone());
        }
        for ((layer, formula), set) in crate::check::attainable(self, layer, formula)? {
            self.layers[layer].known.insert(formula, set);
        }
        Ok(self.layers[layer].known[&formula].clone())
    }

    /// The same, if it has been found before.
    pub fn found_attainable(&self, (layer, formula): (usize, NodeId)) -> Option<Bdd> {
        self.layers[layer].known.get(&formula).cloned()
    }

    fn unsure(
        &mut self,
        agent: AgentId,
        layer: usize,
        value: NodeId,
        scope: &[SlotId],
    ) -> Answer<Bdd> {
        let words = self
            .peers(layer)
            .into_iter()
            .map(|peer| Ok((peer, self.word(Scene::At(peer), value)?)));
        let words: Vec<_> = words.collect::<Answer<_>>()?;
        let mut each = Vec::new();
        for at in 0..words.iter().map(|word| word.1.bits().len()).max().unwrap_or(0) {
            let sets = |value| {
                words
                    .iter()
                    .map(|(peer, word)| (*peer, word.bit(at).signed(value)))
                    .collect::<Sets>()
            };
            let set = self.considered(&[agent], &sets(true), Some(scope))?;
            if !set.is_false() {
                let clear = self.considered(&[agent], &sets(false), Some(scope))?;
                each.push(self.bdds.and(&set, &clear)?);
            }
        }
        Ok(self.bdds.any(each)?)
    }

    /// The points from which a chain of at most 0, 1, 2, … doubts of members leads to a run where
    /// `fact` fails; the first has the points of such runs, and the last is the fixed point of
    /// chains of at least one doubt.
    pub fn doubts(
        &mut self,
        layer: usize,
        members: &[(AgentId, NodeId)],
        fact: NodeId,
        scope: Option<&[SlotId]>,
    ) -> Answer<Vec<Sets>> {
        let fails = self.graph.not(fact);
        let failing = self.on_some_run(layer, fails)?;
        let mut rings = vec![failing.clone()];
        let mut reached = failing;
        loop {
            let mut doubting = vec![Vec::new(); reached.len()];
            for &(agent, member) in members {
                let (mut memberships, mut targets) = (Vec::new(), Sets::new());
                for (peer, set) in &reached {
                    let is_member = self.truth(*peer, member)?;
                    targets.push((*peer, self.bdds.and(set, &is_member)?));
                    memberships.push(is_member);
                }
                let considers = self.considered(&[agent], &targets, scope)?;
                for (each, is_member) in doubting.iter_mut().zip(&memberships) {
                    each.push(self.bdds.and(is_member, &considers)?);
                }
            }
            let (mut ring, mut has_grown) = (Sets::new(), false);
            for ((peer, set), each) in reached.iter_mut().zip(doubting) {
                let doubted = self.bdds.any(each)?;
                let more = self.bdds.or(set, &doubted)?;
                let new = self.bdds.and(&more, &!&*set)?;
                has_grown = has_grown || self.bdds.intersect(&new, &self.care(*peer))?;
                *set = more;
                ring.push((*peer, doubted));
            }
            rings.push(ring);
            if !has_grown {
                return Ok(rings);
            }
        }
    }

    /// Where these agents, pooling their views, cannot rule out all points of `sets`.
    ///
    /// If given, `scope` holds all slots that they observe and that the sets depend on.
    pub fn considered(
        &mut self,
        agents: &[AgentId],
        sets: &[(usize, Bdd)],
        scope: Option<&[SlotId]>,
    ) -> Answer<Bdd> {
        let mut each = Vec::new();
        for (layer, set) in sets.iter().filter(|set| !set.1.is_false()) {
            each.push(if self.recalls() {
                self.recalled(agents, *layer, set)?
            } else {
                let care = self.projected(*layer, scope)?;
                let hidden = self.vars_outside(&self.observed(agents));
                self.bdds.and_exists(&care, set, &hidden)?
            });
        }
        Ok(self.bdds.any(each)?)
    }

    /// A smaller function that agrees on the points that knowledge ranges over.
    fn simplified(&mut self, layer: usize, known: &Bdd, scope: &[SlotId]) -> Answer<Bdd> {
        let care = match self.instance.view {
            _ if known.value().is_some() => Bdd::TRUE,
            View::Observation => Bdd::TRUE,
            View::Recall => self.care(layer),
            _ => self.projected(layer, Some(scope))?,
        };
        Ok(self.bdds.restrict(known, &care)?)
    }

    /// The variables of all slots but these, which are in order.
    pub fn vars_outside(&self, slots: &[SlotId]) -> Vec<Var> {
        self.cells.vars_of(
            (0..self.instance.layout.slots.len()).filter(|slot| slots.binary_search(slot).is_err()),
        )
    }

    /// The states that knowledge ranges over, with only the slots of `scope` left.
    fn projected(&mut self, layer: usize, scope: Option<&[SlotId]>) -> Answer<Bdd> {
        let Some(scope) = scope else { return Ok(self.care(layer)) };
        let key = (self.care(layer), self.vars_outside(scope));
        if let Some(projection) = self.projections.get(&key) {
            return Ok(projection.clone());
        }
        let projection = self.bdds.exists(&key.0, &key.1)?;
        self.projections.insert(key, projection.clone());
        Ok(projection)
    }

    /// The slots that a knowledge operator and its arguments depend on, in order.
    fn scope(&mut self, id: NodeId) -> Arc<[SlotId]> {
        if let Some(scope) = self.scopes.get(&id) {
            return Arc::clone(scope);
        }
        let mut needed = vec![false; self.instance.layout.slots.len()];
        for part in self.graph.cone([id], |_| true) {
            let agents = match &self.graph[part].op {
                Op::Possible(agents) | Op::Common(agents) => agents,
                Op::KnowsValue(agent) => std::slice::from_ref(agent),
                Op::Slot(slot) => {
                    needed[*slot] = true;
                    continue;
                }
                Op::Next(_) | Op::Eventually => {
                    needed.fill(true);
                    break;
                }
                _ => continue,
            };
            self.observed(agents).into_iter().for_each(|slot| needed[slot] = true);
        }
        let scope: Arc<[SlotId]> = (0..needed.len()).filter(|&slot| needed[slot]).collect();
        self.scopes.insert(id, Arc::clone(&scope));
        scope
    }
}
