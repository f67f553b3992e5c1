//! A race between variable orders.
//!
//! One order leads. Each time that its work has tripled, its rivals get a small share of the work
//! that it is foreseen to take, and one that promises to finish sooner takes over. Effort is counted
//! in steps of the engine, not in time, so a busy machine does not upset it.

use std::sync::Arc;

use kbp_model::instance::Instance;

use super::cost::{CostModel, PATIENCE};
use crate::concrete::Plans;
use crate::engine::Engine;
use crate::error::{Failure, Result};
use crate::ledger::Task;
use crate::limits::{Limit, Limits, Progress, Stage, Watch};
use crate::order::{self, Order};
use crate::structure::Structure;

/// What the first order may spend before any other is tried.
const FIRST_ALLOWANCE: u64 = 45_000;
const GROWTH: u64 = 3;
/// The most promising rival gets one part in so many of what is at stake, and the n-th an n-th of that.
const RIVALS_PART: u64 = 16;
/// Orders that differ only in the row of their scalars seldom differ much, and sifting mends that.
const PART_IF_ALIKE: u64 = 4 * RIVALS_PART;
/// The promise of an order that has not shown a trend yet.
const UNPROVEN: f64 = 0.5;
/// Rivals share the memory limit with the leader, so they give up well before it.
const BYTES_PER_ALLOWED_NODE: usize = 256;

struct Entrant {
    order: Order,
    /// Its place among the candidates.
    seeding: usize,
    structure: Option<Structure>,
    cost: CostModel,
    /// The nodes of each of its layers.
    sizes: Vec<usize>,
}

impl Entrant {
    fn nodes(&self) -> usize {
        self.structure.as_ref().map_or(0, |structure| structure.bdds.nodes())
    }
}

/// How far an entrant may go.
#[derive(Clone, Copy)]
struct Stint {
    /// Its work in all.
    allowance: u64,
    /// Breaking off a tick wastes work, so one may go on to so many times the work before it.
    patience: u64,
    layers: usize,
    /// It stops after a layer that raises the stake beyond this.
    stake: u64,
}

impl Stint {
    fn is_over(self, cost: &CostModel, layers: usize) -> bool {
        cost.spent > self.allowance
            || cost.marks.len() >= self.layers
            || cost.marks.last() == Some(&cost.spent) && cost.stake(layers) > self.stake
    }
}

struct Race<'a> {
    instance: &'a Arc<Instance>,
    plans: Arc<Plans>,
    engine: Engine,
    limits: &'a Limits,
    watch: &'a Watch,
    ticks: &'a mut usize,
    /// How many layers there will be, at most.
    layers: usize,
    /// Whether an entrant has run out of memory.
    is_cramped: bool,
    /// Whether the ledger is to have the details.
    is_booked: bool,
}

impl Race<'_> {
    fn begin(&self, task: Task) {
        if self.is_booked {
            self.watch.ledger.begin(task);
        }
    }

    /// Goes on to the end, which gives the structure, or to the end of the stint.
    fn run(&mut self, entrant: &mut Entrant, stint: Option<Stint>) -> Result<Option<Structure>> {
        let Entrant { order, structure: slot, cost, sizes, .. } = entrant;
        let ledger = Some(&self.watch.ledger).filter(|ledger| ledger.is_detailed());
        ledger.inspect(|ledger| ledger.note_layers(0, sizes));
        let (memory, watch) = (self.limits.memory(), self.watch.clone());
        let structure = match slot {
            Some(structure) => structure,
            None => slot.insert(Structure::new(&self.plans, order, self.engine, memory, watch)?),
        };
        while !structure.is_complete() {
            if stint.is_some_and(|stint| stint.is_over(cost, self.layers)) {
                return Ok(None);
            }
            let mark = cost.marks.last().copied().unwrap_or(0);
            let allowance =
                stint.map(|stint| stint.allowance.max(mark.saturating_mul(stint.patience)));
            structure.bdds.watch.allowance = allowance;
            let outcome = super::step(structure);
            cost.spent = structure.bdds.work();
            match outcome {
                Err(Failure::Limit(Limit::Memory)) if stint.is_some() => {
                    self.is_cramped |= Some(cost.spent) <= allowance;
                    return Ok(None);
                }
                outcome => outcome?,
            }
            cost.marks.push(cost.spent);
            if sizes.len() < structure.depth() {
                let (layer, set) = (sizes.len(), structure.set(sizes.len()));
                let nodes = match structure.first_like(layer) {
                    Some(first) => sizes[first],
                    None => structure.bdds.size(&set)?,
                };
                sizes.push(nodes);
                ledger.inspect(|ledger| ledger.note_layers(layer, &[nodes]));
            }
            if cost.marks.len() > *self.ticks + 1 {
                *self.ticks = cost.marks.len() - 1;
                let (stage, end) = (Stage::Synthesis, self.instance.end);
                self.limits.report(Progress { stage, ticks: *self.ticks, end });
            }
        }
        structure.bdds.watch.allowance = None;
        if self.is_booked {
            self.watch.ledger.note_layers(0, sizes);
        }
        structure.pool_layers()?;
        Ok(slot.take())
    }
}

/// Builds all layers up to the end or the cycle. `ticks` always tells how far that has got.
pub(crate) fn synthesize(
    instance: &Arc<Instance>,
    engine: Engine,
    limits: &Limits,
    watch: &Watch,
    ticks: &mut usize,
) -> Result<Structure> {
    let is_booked = watch.ledger.is_detailed();
    let plans = Arc::new(Plans::new(instance));
    let layers = instance.end.map_or(usize::MAX, |end| end + 1);
    let mut race = Race {
        instance,
        plans,
        engine,
        limits,
        watch,
        ticks,
        layers,
        is_cramped: false,
        is_booked,
    };
    race.begin(Task::Orders);
    let entrant = |(seeding, order)| Entrant {
        order,
        seeding,
        structure: None,
        cost: CostModel::default(),
        sizes: Vec::new(),
    };
    let mut rivals: Vec<_> =
        order::candidates(instance).into_iter().enumerate().map(entrant).collect();
    let mut leader = rivals.remove(0);
    if let Some(at) = watch.forced.order {
        rivals.insert(0, leader);
        leader = rivals.swap_remove(at % rivals.len());
        rivals.clear();
    }
    let (mut allowance, mut stake) = (FIRST_ALLOWANCE, PATIENCE * FIRST_ALLOWANCE);
    loop {
        let stint = Stint {
            allowance,
            patience: PATIENCE,
            layers: usize::MAX,
            stake: stake.saturating_mul(GROWTH),
        };
        race.begin(Task::Tick);
        if let Some(structure) = race.run(&mut leader, (!rivals.is_empty()).then_some(stint))? {
            return Ok(structure);
        }
        allowance = allowance.max(leader.cost.spent.saturating_mul(GROWTH));
        let nodes = leader.nodes() + rivals.iter().map(Entrant::nodes).sum::<usize>();
        let room = (limits.memory() / BYTES_PER_ALLOWED_NODE).saturating_sub(nodes);
        if room == 0 || race.is_cramped || leader.cost.is_half_done(layers) {
            rivals.clear();
        }
        stake = leader.cost.stake(layers);
        race.begin(Task::Orders);
        for (rank, rival) in (1..).zip(&mut rivals) {
            let part = if rival.order.is_like(&leader.order) { PART_IF_ALIKE } else { RIVALS_PART };
            let allowance = (stake / part / rank).min(rival.cost.spent + room as u64 / rank);
            let layers = leader.cost.marks.len() + usize::from(leader.cost.is_stuck());
            if let Some(structure) =
                race.run(rival, Some(Stint { allowance, patience: 1, layers, stake: u64::MAX }))?
            {
                return Ok(structure);
            }
        }
        let promise = |rival: &Entrant| rival.cost.promise(&leader.cost, layers);
        // A few layers are little to go by, so the rank that an order was expected to have counts too.
        let hope = |rival: &Entrant| {
            let promise = if rival.cost.has_trend() { promise(rival) } else { UNPROVEN };
            promise / (1 + rival.seeding) as f64
        };
        rivals.sort_by(|a, b| hope(b).total_cmp(&hope(a)));
        if let Some(best) =
            rivals.iter_mut().find(|rival| rival.cost.should_replace(&leader.cost, layers))
        {
            std::mem::swap(best, &mut leader);
            stake = stake.max(leader.cost.stake(layers));
        }
    }
}
