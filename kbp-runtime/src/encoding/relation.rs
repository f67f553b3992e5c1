//! A tick as a relation between states, kept in parts of bounded size.

use std::collections::VecDeque;
use std::sync::Arc;

use kbp_model::layout::SlotId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clusters::{Granularity, Part, clusters};
use super::{Passage, primed};
use crate::engine::{Bdd, Bdds, VISITS_PER_NODE, Var};
use crate::error::Result;
use crate::ledger::Task;
use crate::limits::Limit;

/// How many more guesses a cluster may follow than its parts, to save one rebuilding.
const SLACK: f64 = 4.0;

/// A constraint on some next values or choices.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Definition {
    pub function: Bdd,
    pub defined: Vec<Var>,
    /// The slots whose next values those are.
    pub slots: Arc<[SlotId]>,
}

/// What a tick is made from.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Recipe {
    /// In the order that they are best applied in.
    pub parts: Vec<Definition>,
    /// The variables of the slots that may change. The others need no primed variables.
    pub changed: Vec<Var>,
    pub choices: Vec<Var>,
}

impl Recipe {
    /// Leaves only the paths on which a condition holds.
    pub fn require(&mut self, function: Bdd) {
        self.parts.push(Definition { function, defined: Vec::new(), slots: Arc::default() });
    }

    /// Whether some path starts in `set`.
    pub fn is_enabled(&self, bdds: &mut Bdds, set: &Bdd) -> Result<bool, Limit> {
        let grain = Granularity { most_nodes: SMALL_PART, slack: VISITS_PER_NODE as f64 };
        let relation = Relation::new(bdds, self, grain)?;
        let (all, mut product) = (0..bdds.order().len() as Var, set.clone());
        for (function, vars) in relation.schedule(all) {
            product = bdds.and_exists(&product, &function, &vars)?;
        }
        Ok(!product.is_false())
    }

    /// Whether a condition on paths fits both a state of `set` and one of its image, `next`.
    pub fn may_lead(
        &self,
        bdds: &mut Bdds,
        set: &Bdd,
        when: &Bdd,
        next: &Bdd,
    ) -> Result<bool, Limit> {
        let after = bdds.and_exists(set, when, &[&self.changed[..], &self.choices].concat())?;
        let after = bdds.rename(&after, &unpriming(&self.changed))?;
        bdds.intersect(&after, next)
    }
}

fn priming(vars: &[Var]) -> Vec<(Var, Var)> {
    vars.iter().map(|&var| (var, primed(var))).collect()
}

fn unpriming(vars: &[Var]) -> Vec<(Var, Var)> {
    vars.iter().map(|&var| (primed(var), var)).collect()
}

pub(super) struct Relation {
    clusters: Vec<Part>,
    most_nodes: usize,
    changed: Vec<Var>,
    choices: Vec<Var>,
}

/// Parts of fewer nodes are always worth merging.
const SMALL_PART: usize = 300;
/// A relation is made again once its parts could be so many times larger.
const OUTGROWN: usize = 4;
/// Products of fewer nodes are cheap however they are cut.
const SMALL_PRODUCT: usize = 10_000;
/// Larger products pay for larger parts, of one node for so many of theirs.
const PEAK_PER_PART: usize = 8;
/// A product so many times larger than the sets at its ends may have been cut in the wrong places.
const SWELLING: usize = 3;
/// After one trial of coarser parts, products must grow by this factor before the next.
const BETWEEN_TRIALS: usize = 8;
/// A part that takes so many times the work of any before is a reason to cut the relation anew.
const SURPRISE: usize = 16;

/// Takes one tick after another. While they are alike, it keeps their relation and improves it.
#[derive(Default)]
pub(super) struct Stepper {
    latest: Option<(Recipe, Arc<Relation>)>,
    /// The most work that one cluster took in the latest tick, and when coarser ones were tried.
    peak: usize,
    peak_at_trial: usize,
}

impl Stepper {
    /// The relation of a tick, and the states that follow those of `set`.
    pub fn step(
        &mut self,
        bdds: &mut Bdds,
        recipe: &Recipe,
        set: &Bdd,
    ) -> Result<(Arc<Relation>, Bdd), Limit> {
        // Merging pays only as far as the products are large.
        let grain = |peak: usize| Granularity {
            most_nodes: peak.clamp(SMALL_PART, SMALL_PRODUCT).max(peak / PEAK_PER_PART),
            slack: SLACK,
        };
        let most_nodes = grain(self.peak).most_nodes;
        let alike = self.latest.as_ref().filter(|latest| latest.0 == *recipe);
        let is_repeated = alike.is_some();
        let mut relation = match alike {
            Some((_, kept)) if most_nodes < OUTGROWN * kept.most_nodes => Arc::clone(kept),
            _ => Arc::new(Relation::new(bdds, recipe, grain(self.peak))?),
        };
        // Choices that are left in the parts swell the products. If those turn out far larger than
        // was reckoned with, larger parts may be rid of the choices, and it pays to start again.
        let (mut image, mut reckoned) = (Image::of(&relation, set), self.peak);
        while let Some(cost) = image.advance(bdds)? {
            let is_surprising = cost > SURPRISE * reckoned.max(SMALL_PRODUCT);
            if is_surprising && image.steps.len() > 1 && relation.choices_left() > 0 {
                let coarser = Relation::new(bdds, recipe, grain(cost))?;
                if 2 * coarser.choices_left() <= relation.choices_left() {
                    relation = Arc::new(coarser);
                    image = Image::of(&relation, set);
                }
                reckoned = cost;
            }
        }
        let (next, costs) =
            (bdds.rename(&image.product, &unpriming(&recipe.changed))?, image.costs);
        let peak = costs.iter().copied().max().unwrap_or(0);
        if is_repeated
            && costs.len() > 1
            && peak > SMALL_PRODUCT.max(BETWEEN_TRIALS * self.peak_at_trial)
            && peak > SWELLING * bdds.export(&[set, &next])?.nodes.len()
        {
            let coarse = Relation::new(
                bdds,
                recipe,
                Granularity { most_nodes: 2 * SWELLING * peak, slack: f64::INFINITY },
            )?;
            let visits = VISITS_PER_NODE * costs.iter().sum::<usize>();
            if coarse.product_within(bdds, set, &recipe.changed, visits)?.is_some() {
                relation = Arc::new(coarse);
            }
            self.peak_at_trial = peak;
        }
        (self.latest, self.peak) = (Some((recipe.clone(), Arc::clone(&relation))), peak);
        Ok((relation, next))
    }
}

impl Relation {
    fn new(bdds: &mut Bdds, recipe: &Recipe, grain: Granularity) -> Result<Self, Limit> {
        bdds.turn_to(Task::Tick);
        let Recipe { changed, choices, .. } = recipe;
        let clusters = clusters(bdds, recipe, grain)?;
        Ok(Self {
            clusters,
            most_nodes: grain.most_nodes,
            changed: changed.clone(),
            choices: choices.clone(),
        })
    }

    /// Each cluster, with the choices and those of `dying` that no later one depends on.
    fn schedule(&self, dying: impl Iterator<Item = Var>) -> Vec<(Bdd, Vec<Var>)> {
        let uses = self
            .clusters
            .iter()
            .enumerate()
            .flat_map(|(at, cluster)| cluster.support.iter().map(move |&var| (var, at)));
        let last_uses: FxHashMap<Var, usize> = uses.collect();
        let mut steps: Vec<_> =
            self.clusters.iter().map(|cluster| (cluster.function.clone(), Vec::new())).collect();
        steps.resize(steps.len().max(1), (Bdd::TRUE, Vec::new()));
        for var in dying.chain(self.choices.iter().copied()) {
            steps[*last_uses.get(&var).unwrap_or(&0)].1.push(var);
        }
        steps
    }

    /// The product of `set` and all clusters, without the choices and `dying`; unless that takes
    /// more than so many visits.
    fn product_within(
        &self,
        bdds: &mut Bdds,
        set: &Bdd,
        dying: &[Var],
        visits: usize,
    ) -> Result<Option<Bdd>, Limit> {
        let (steps, mut product) = (self.schedule(dying.iter().copied()), set.clone());
        for (function, vars) in &steps {
            match bdds.attempt(&product, function, vars, visits / steps.len())? {
                Some(next) => product = next,
                None => return Ok(None),
            }
        }
        Ok(Some(product))
    }

    /// How many choice variables its clusters still depend on.
    fn choices_left(&self) -> usize {
        let used: FxHashSet<_> = self.clusters.iter().flat_map(|it| &it.support).collect();
        self.choices.iter().filter(|var| used.contains(var)).count()
    }
}

/// An image in the making.
struct Image {
    /// The clusters that are still to be applied, each with the variables that then go.
    steps: VecDeque<(Bdd, Vec<Var>, Arc<[SlotId]>)>,
    product: Bdd,
    /// The work that each cluster took.
    costs: Vec<usize>,
}

impl Image {
    fn of(relation: &Relation, set: &Bdd) -> Self {
        let mut slots = relation.clusters.iter().map(|cluster| Arc::clone(&cluster.slots));
        let steps = relation.schedule(relation.changed.iter().copied()).into_iter();
        let steps =
            steps.map(|(function, vars)| (function, vars, slots.next().unwrap_or_default()));
        Self { steps: steps.collect(), product: set.clone(), costs: Vec::new() }
    }

    /// Applies the next cluster, if there is one, and gives the work that it took.
    fn advance(&mut self, bdds: &mut Bdds) -> Result<Option<usize>, Limit> {
        let Some((function, vars, slots)) = self.steps.pop_front() else { return Ok(None) };
        bdds.turn_to(Task::Assignment(slots));
        let before = bdds.work();
        self.product = bdds.and_exists(&self.product, &function, &vars)?;
        self.costs.push(bdds.work().saturating_sub(before) as usize);
        Ok(self.costs.last().copied())
    }
}

impl Passage for Relation {
    fn image(&self, bdds: &mut Bdds, set: &Bdd) -> Result<Bdd> {
        let mut image = Image::of(self, set);
        while image.advance(bdds)?.is_some() {}
        Ok(bdds.rename(&image.product, &unpriming(&self.changed))?)
    }

    fn preimage(&self, bdds: &mut Bdds, set: &Bdd, among: &Bdd) -> Result<Bdd> {
        let next = bdds.rename(set, &priming(&self.changed))?;
        let pairs = bdds.and(&next, among)?;
        let steps = self.schedule(self.changed.iter().copied().map(primed));
        Ok(steps.iter().try_fold(pairs, |product, (function, vars)| {
            bdds.and_exists(&product, function, vars)
        })?)
    }

    fn confined(&self, bdds: &mut Bdds, set: &Bdd, work: u64) -> Result<Option<Arc<dyn Passage>>> {
        let pairs = self.product_within(bdds, set, &[], VISITS_PER_NODE * work as usize)?;
        let Some(pairs) = pairs else { return Ok(None) };
        Ok(Some(Arc::new(Edges { pairs, changed: self.changed.clone() })))
    }
}

/// The pairs of a reachable state and a successor, as one function. Where states are few, that is
/// far smaller than the parts, which also say what unreachable states would do.
struct Edges {
    pairs: Bdd,
    changed: Vec<Var>,
}

impl Passage for Edges {
    fn image(&self, bdds: &mut Bdds, set: &Bdd) -> Result<Bdd> {
        let next = bdds.and_exists(&self.pairs, set, &self.changed)?;
        Ok(bdds.rename(&next, &unpriming(&self.changed))?)
    }

    fn preimage(&self, bdds: &mut Bdds, set: &Bdd, among: &Bdd) -> Result<Bdd> {
        let next = bdds.rename(set, &priming(&self.changed))?;
        let bound: Vec<_> = self.changed.iter().copied().map(primed).collect();
        let before = bdds.and_exists(&self.pairs, &next, &bound)?;
        Ok(bdds.and(&before, among)?)
    }
}
