//! The system of runs, held symbolically as one layer of points for each time.
//!
//! Under the clock and observation views a point is a state. Under recall it is an initial state
//! and every choice made since, or what came of it; each variable is then a function of those.
//! Everything above this module treats the two alike.

mod advance;
mod cells;
mod clusters;
mod evaluate;
mod image;
mod knowledge;
mod likeness;
mod observed;
mod pace;
mod points;
mod race;
mod solve;
mod word;

use std::sync::{Arc, OnceLock};

use kbp_model::graph::{Graph, NodeId};
use kbp_model::instance::{Fault, Instance};
use kbp_model::layout::{AgentId, SlotId};
use kbp_model::source::Diagnostic;
use kbp_model::tree::View;
use rustc_hash::FxHashMap;

pub(crate) use self::cells::{Point, twin};
pub(crate) use self::evaluate::Scene;
pub(crate) use self::knowledge::Sets;
pub(crate) use self::points::Probe;
pub(crate) use self::race::synthesize;
pub(crate) use self::word::Word;

use self::cells::Cells;
use self::image::{Relation, Stepper};
use self::likeness::Likenesses;
use crate::engine::{Bdd, Bdds, Engine, Var};
use crate::limits::{Limit, Watch};
use crate::order::{Basis, Order};
use crate::simulate::{Plan, Plans, Trace};

/// Why there is no answer.
#[derive(Debug)]
pub(crate) enum Stop {
    Limit(Limit),
    Fault(Box<Reached>),
    NoInitialState,
    NoFairRun,
    Invalid(Vec<Diagnostic>),
    /// An argument does not suit the system, for this reason.
    Refused(String),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

pub(crate) type Answer<T> = Result<T, Stop>;

/// A fault, and a run that ends in the state where it happens.
#[derive(Debug)]
pub(crate) struct Reached {
    pub fault: Fault,
    pub value: Option<i64>,
    pub trace: Trace,
}

/// Where the layers of a system that never ends start to repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Cycle {
    /// The first time whose set of states, with the positions of all programs, comes back.
    pub start: usize,
    /// After how many ticks it comes back.
    pub period: usize,
}

impl Cycle {
    /// The earliest time that is like `time`.
    pub(crate) fn fold(self, time: usize) -> usize {
        time.checked_sub(self.start).map_or(time, |beyond| self.start + beyond % self.period)
    }
}

type Memo = FxHashMap<NodeId, Word>;

/// The points of one time.
struct Layer {
    set: Bdd,
    /// The points that knowledge ranges over: all, or in specs those on fair runs.
    care: Bdd,
    /// The value of each slot.
    slots: Arc<[Word]>,
    /// What has been evaluated here lately.
    values: Memo,
    /// What has been found out here about knowledge.
    known: FxHashMap<NodeId, Bdd>,
    tick: Option<Arc<Tick>>,
}

/// What leads from one layer to the next.
pub(crate) struct Tick {
    pub plan: Arc<Plan>,
    /// The value of each of the plan's knowledge tests.
    tests: Vec<Bdd>,
    /// The same, over the bits of a point.
    probe: OnceLock<Probe>,
    passage: Passage,
}

enum Passage {
    States(Arc<Relation>),
    /// Under recall, what the cells of this tick must satisfy.
    Extension(Bdd),
}

pub(crate) struct Worlds {
    pub instance: Arc<Instance>,
    /// The instance's graph, and the formulas that have been added since.
    pub graph: Graph,
    pub bdds: Bdds,
    pub plans: Arc<Plans>,
    /// The memory limit, in bytes.
    pub memory: usize,
    pub cycle: Option<Cycle>,
    /// For each layer, the points on fair runs, once they are known.
    pub fair: Option<Vec<Bdd>>,
    basis: Basis,
    cells: Cells,
    layers: Vec<Layer>,
    stepper: Stepper,
    /// The first layer with each set of states and each row of steps or of program positions.
    firsts: FxHashMap<(Bdd, Vec<Option<usize>>), usize>,
    /// Under the clock view, values that hold at every time: plain, and with [`Scene::Cut`].
    timeless: [Memo; 2],
    /// Values in a scene that lasts for one tick.
    scratch: Memo,
    /// The slots whose next values stand in for nodes in [`Scene::Cut`].
    cuts: FxHashMap<NodeId, SlotId>,
    /// Sets of states with all but some variables quantified away.
    projections: FxHashMap<(Bdd, Vec<Var>), Bdd>,
    /// The slots that each knowledge operator depends on.
    scopes: FxHashMap<NodeId, Arc<[SlotId]>>,
    likenesses: FxHashMap<Box<[AgentId]>, Likenesses>,
    /// Under recall, once they are needed: variables for each observed slot at each time.
    history: FxHashMap<(SlotId, usize), Vec<Var>>,
}

impl Worlds {
    fn new(
        instance: &Arc<Instance>,
        plans: &Arc<Plans>,
        order: &Order,
        engine: Engine,
        memory: usize,
        watch: Watch,
    ) -> Result<Self, Limit> {
        let (cells, vars) = Cells::new(instance, plans, order, memory)?;
        let chosen =
            instance.transition.assignments.iter().filter(|pair| instance.graph[pair.1].chosen);
        Ok(Self {
            instance: Arc::clone(instance),
            graph: instance.graph.clone(),
            bdds: Bdds::new(engine, &vars, memory, watch)?,
            plans: Arc::clone(plans),
            memory,
            cycle: None,
            fair: None,
            basis: order.basis,
            cells,
            layers: Vec::new(),
            stepper: Stepper::default(),
            firsts: FxHashMap::default(),
            timeless: Default::default(),
            scratch: Memo::default(),
            cuts: chosen.map(|&(slot, node)| (node, slot)).collect(),
            projections: FxHashMap::default(),
            scopes: FxHashMap::default(),
            likenesses: FxHashMap::default(),
            history: FxHashMap::default(),
        })
    }

    pub fn recalls(&self) -> bool {
        self.instance.view == View::Recall
    }

    /// How many layers there are so far.
    pub fn depth(&self) -> usize {
        self.layers.len()
    }

    /// The layer that holds the points of a time.
    pub fn layer_at(&self, time: usize) -> usize {
        self.cycle.map_or(time, |cycle| cycle.fold(time))
    }

    pub fn after(&self, layer: usize) -> usize {
        self.layer_at(layer + 1)
    }

    /// Whether "from now to the end" goes beyond this layer.
    pub fn goes_on(&self, layer: usize) -> bool {
        self.instance.end.is_none_or(|end| layer < end)
    }

    /// All points of a layer.
    pub fn set(&self, layer: usize) -> Bdd {
        self.layers[layer].set.clone()
    }

    /// The points of a layer that knowledge ranges over.
    pub fn care(&self, layer: usize) -> Bdd {
        self.layers[layer].care.clone()
    }

    /// The value of a slot at the points of a layer.
    pub fn slot(&self, layer: usize, slot: SlotId) -> Word {
        self.layers[layer].slots[slot].clone()
    }

    /// Lets knowledge range over fair runs only, as in specs, or over all, as in programs.
    pub fn confine(&mut self, to_fair_runs: bool) {
        let Some(fair) = &self.fair else { return };
        let wanted =
            |at: usize, layer: &Layer| if to_fair_runs { &fair[at] } else { &layer.set }.clone();
        if self.layers.iter().enumerate().any(|(at, layer)| layer.care != wanted(at, layer)) {
            for (at, layer) in self.layers.iter_mut().enumerate() {
                layer.care = wanted(at, layer);
                layer.values.clear();
                layer.known.clear();
            }
        }
    }

    /// Lets go of one layer's values.
    pub fn forget(&mut self, layer: usize) {
        self.layers[layer].values = Memo::default();
        self.projections.clear();
    }

    /// Lets go of values that are cheap to find again.
    pub fn tidy(&mut self) {
        self.layers.iter_mut().for_each(|layer| layer.values = Memo::default());
        self.scratch.clear();
        self.projections.clear();
    }
}
