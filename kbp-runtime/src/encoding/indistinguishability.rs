//! Under recall, which histories look alike to an agent.
//!
//! A variable that the agent sees directly is simply not quantified. What it sees of the others is a
//! relation that each tick narrows, in one of two [forms](Form), whichever is quicker to build.

use std::collections::BTreeMap;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, SlotId};
use rustc_hash::FxHashMap;

use super::{Space, observed, primed};
use crate::engine::{Bdd, Bdds, VISITS_PER_NODE, Var, Word};
use crate::error::{Failure, Result};

/// Beyond so many nodes in the engine, only an agent's latest relation is kept.
const NODES_WORTH_KEEPING: usize = 1 << 21;
/// What the usual form may spend on a relation before the other is tried.
const FIRST_ALLOWANCE: u64 = 100_000;
/// The other form must be so many times quicker to take over.
const HANDICAP: u64 = 3;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Form {
    /// Between a history and another, in primed variables. This is best where little is unseen.
    #[default]
    Pairs,
    /// Between a history and a variable for each bit that was observed, as in the paper. This is
    /// best where histories come to many states, since it follows one run and not two.
    Records,
}

#[derive(Clone, Default)]
struct Alike {
    relation: Bdd,
    /// The variables that the agent has not seen directly, each with its primed copy.
    unseen: Arc<[(Var, Var)]>,
    records: Vec<Var>,
}

/// The views of all agents, and of the groups that pool their memories.
#[derive(Default)]
pub(super) struct Indistinguishability {
    views: FxHashMap<Box<[AgentId]>, View>,
    /// The form that was last the quicker.
    usual: Form,
    /// The variable that records each observed bit.
    records: FxHashMap<Bdd, Var>,
}

struct View {
    observed: Vec<SlotId>,
    /// For each form, its relations by layer.
    relations: [BTreeMap<usize, Alike>; 2],
    allowance: u64,
}

impl Indistinguishability {
    /// The histories that look like one of both `care` and `set`. `slots` has each layer so far.
    pub fn possible(
        &mut self,
        space: &mut Space<'_>,
        agents: &[AgentId],
        slots: &[Arc<[Word]>],
        [care, set]: [&Bdd; 2],
    ) -> Result<Bdd> {
        let Alike { relation, unseen, records } = self.at_last(space, agents, slots)?;
        let (own, others): (Vec<_>, Vec<_>) = unseen.iter().copied().unzip();
        if relation.is_true() {
            return Ok(space.bdds.and_exists(set, care, &own)?);
        }
        let points = space.bdds.and(set, care)?;
        if records.is_empty() {
            let points = space.bdds.rename(&points, &unseen)?;
            return Ok(space.bdds.and_exists(&relation, &points, &others)?);
        }
        let observations = space.bdds.and_exists(&relation, &points, &own)?;
        Ok(space.bdds.and_exists(&relation, &observations, &records)?)
    }

    /// The relation of the last layer, in the first form to finish as their allowances grow.
    fn at_last(
        &mut self,
        space: &mut Space<'_>,
        agents: &[AgentId],
        slots: &[Arc<[Word]>],
    ) -> Result<Alike> {
        let view = self.views.entry(agents.into());
        let view = view.or_insert_with(|| View::of(space.instance, agents));
        let forms = match self.usual {
            Form::Pairs if !space.bdds.watch.forced.records => [Form::Pairs, Form::Records],
            _ => [Form::Records, Form::Pairs],
        };
        let made = |form: &Form| view.relations[*form as usize].get(&(slots.len() - 1));
        if let Some(alike) = forms.iter().find_map(made) {
            return Ok(alike.clone());
        }
        loop {
            for (form, allowance) in
                forms.into_iter().zip([view.allowance, view.allowance / HANDICAP])
            {
                let trial = space.bdds.begin_trial(allowance);
                let alike = view.at_last(space, slots, form, &mut self.records);
                match alike {
                    Err(Failure::Limit(limit)) => space.bdds.break_off(trial, limit)?,
                    alike => {
                        space.bdds.end_trial(trial);
                        self.usual = form;
                        return alike;
                    }
                }
            }
            view.allowance *= 4;
        }
    }
}

impl View {
    fn of(instance: &Instance, agents: &[AgentId]) -> Self {
        let observed = observed(&instance.layout, agents);
        Self { observed, relations: Default::default(), allowance: FIRST_ALLOWANCE }
    }

    fn at_last(
        &mut self,
        space: &mut Space<'_>,
        slots: &[Arc<[Word]>],
        form: Form,
        records: &mut FxHashMap<Bdd, Var>,
    ) -> Result<Alike> {
        let latest = self.relations[form as usize].range(..slots.len()).next_back();
        let (first, mut alike) =
            latest.map_or_else(Default::default, |(&layer, alike)| (layer + 1, alike.clone()));
        for layer in first..slots.len() {
            let news = self.news(space, &slots[..=layer])?;
            let indirect = alike.see(space, layer, news, form)?;
            match form {
                Form::Pairs => alike.compare(space.bdds, &indirect)?,
                Form::Records => alike.record(space, &indirect, records)?,
            }
            let relations = &mut self.relations[form as usize];
            if space.bdds.nodes() > NODES_WORTH_KEEPING {
                relations.clear();
            }
            relations.insert(layer, alike.clone());
        }
        Ok(alike)
    }

    /// The bits that are observed at the last layer, but for those that tell nothing new.
    fn news(&self, space: &mut Space<'_>, slots: &[Arc<[Word]>]) -> Result<Vec<Bdd>> {
        let (layer, mut news) = (slots.len() - 1, Vec::new());
        for &slot in &self.observed {
            if layer == 0 || slots[layer][slot] != slots[layer - 1][slot] {
                news.extend(slots[layer][slot].encoded(space.bdds, space.variables.range(slot))?);
            }
        }
        news.retain(|bit| bit.value().is_none());
        Ok(news)
    }
}

impl Alike {
    /// Takes in the variables that a layer adds, and those of `news` that are variables. Gives the rest.
    fn see(
        &mut self,
        space: &mut Space<'_>,
        layer: usize,
        news: Vec<Bdd>,
        form: Form,
    ) -> Result<Vec<Bdd>> {
        let Space { variables, bdds, .. } = space;
        let fresh =
            if layer == 0 { 0..variables.point_size(0) } else { variables.of_tick(layer - 1) };
        let fresh = variables.vars_of(fresh).into_iter().map(|var| (var, primed(var)));
        let mut unseen: Vec<_> = self.unseen.iter().copied().chain(fresh).collect();
        let mut indirect = Vec::new();
        for bit in news {
            let Some(var) = bdds.literal(&bit) else {
                indirect.push(bit);
                continue;
            };
            let pair = (var, primed(var));
            if let Ok(at) = unseen.binary_search(&pair) {
                unseen.remove(at);
                let has_copy = form == Form::Pairs && self.unseen.binary_search(&pair).is_ok();
                if has_copy && !self.relation.is_true() {
                    let (own, other) = (bdds.var(var)?, bdds.var(primed(var))?);
                    let same = bdds.iff(&own, &other)?;
                    self.relation = bdds.and_exists(&self.relation, &same, &[primed(var)])?;
                }
            }
        }
        self.unseen = unseen.into();
        Ok(indirect)
    }

    /// Leaves the pairs of histories that agree on these bits.
    fn compare(&mut self, bdds: &mut Bdds, bits: &[Bdd]) -> Result<()> {
        let (mut each, visits) = (Vec::new(), VISITS_PER_NODE * bdds.size(&self.relation)?);
        for bit in bits {
            // Over all pairs, that two bits are equal can be a far larger function than the result.
            let other = bdds.rename(bit, &self.unseen)?;
            if bdds.attempt(bit, &other, &[], visits)?.is_some() {
                each.push(bdds.iff(bit, &other)?);
            } else {
                let (set, clear) =
                    (bdds.and(&self.relation, bit)?, bdds.and(&self.relation, &!bit)?);
                self.relation = bdds.ite(&other, &set, &clear)?;
            }
        }
        for same in each {
            self.relation = bdds.and(&self.relation, &same)?;
        }
        Ok(())
    }

    /// Ties each of these bits to a variable, which stands right below the last that it depends on.
    fn record(
        &mut self,
        space: &mut Space<'_>,
        bits: &[Bdd],
        records: &mut FxHashMap<Bdd, Var>,
    ) -> Result<()> {
        let new: Vec<_> = bits.iter().filter(|bit| !records.contains_key(bit)).cloned().collect();
        if !new.is_empty() {
            let (levels, mut anchors) = (space.bdds.levels(), Vec::new());
            for bit in &new {
                let support = space.bdds.export(&[bit])?.support().into_iter();
                anchors.push(support.max_by_key(|&var| levels[var as usize]));
            }
            records.extend(new.into_iter().zip(space.variables.insert(&anchors, space.bdds)?));
        }
        let mut each = Vec::new();
        for bit in bits {
            let record = space.bdds.var(records[bit])?;
            each.push(space.bdds.iff(bit, &record)?);
            self.records.push(records[bit]);
        }
        let all = space.bdds.all(each)?;
        self.relation = space.bdds.and(&self.relation, &all)?;
        Ok(())
    }
}
