//! The system of runs, held symbolically: one layer of points for each time, and the transitions
//! between them. A layer is what the paper calls the time slice of an epistemic structure.

mod advance;
pub(crate) mod points;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use kbp_model::graph::{Graph, NodeId};
use kbp_model::instance::Instance;
use kbp_model::layout::SlotId;
use kbp_model::tree::View;
use rustc_hash::FxHashMap;

use crate::concrete::{Cycle, Plan, Plans, Routine};
use crate::encoding::{self, Encoding, Passage, Space, Values, VariableMap};
use crate::engine::{Bdd, Bdds, Care, Caring, Engine, Word};
use crate::error::Result;
use crate::limits::Watch;
use crate::order::Order;

/// The runs that knowledge ranges over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Runs {
    /// As in programs.
    All,
    /// As in specs.
    Fair,
}

/// What a structure was derived from another for.
#[derive(PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To monitor these registers, at least up to a time.
    Past {
        registers: Vec<NodeId>,
        last_time: usize,
    },
    /// To have the memory that these knowledge operators need.
    Memory(Vec<NodeId>),
    View {
        view: View,
        end: Option<usize>,
    },
}

/// The points of one time.
struct Layer {
    set: Bdd,
    /// The points that knowledge ranges over.
    care: Bdd,
    simplifier: Care,
    /// What has been evaluated here lately.
    values: Values,
    /// Where the formulas hold that were costly to evaluate here.
    known: FxHashMap<NodeId, Bdd>,
    transition: Option<Arc<Transition>>,
}

/// What leads from one layer to the next.
pub(crate) struct Transition {
    pub plan: Arc<Plan>,
    /// The value of each knowledge operator that the plan and its faults ask about.
    pub tests: Values,
    passage: Arc<dyn Passage>,
    routine: OnceLock<Arc<Routine>>,
}

pub(crate) struct Structure {
    pub instance: Arc<Instance>,
    /// The instance's graph, and the formulas that have been added since.
    pub graph: Graph,
    pub plans: Arc<Plans>,
    pub engine: Engine,
    pub bdds: Bdds,
    pub variables: VariableMap,
    pub cycle: Option<Cycle>,
    /// For each layer, the points on fair runs, once they are known.
    pub fair: Option<Vec<Bdd>>,
    /// The structure that was last derived from this one.
    pub derived: Option<(Purpose, Box<Structure>)>,
    /// Where agents recall for ever: the operators that are proved right on the fair runs.
    pub recalled: Vec<NodeId>,
    encoding: Box<dyn Encoding>,
    layers: Vec<Layer>,
    /// The place in `layers`, after all others, of one that holds the points of all times.
    pool: Option<usize>,
    /// The first layer with each set of states and each row of steps or of program positions.
    firsts: FxHashMap<(Bdd, Vec<Option<usize>>), usize>,
    /// Where points are states, the values that are the same in every layer.
    timeless: Values,
}

impl Structure {
    /// A structure with no layer yet.
    pub fn new(
        plans: &Arc<Plans>,
        order: &Order,
        engine: Engine,
        memory: usize,
        watch: Watch,
    ) -> Result<Self> {
        let (encoding, variables, vars) = encoding::for_view(plans, order, memory)?;
        Ok(Self {
            instance: Arc::clone(&plans.instance),
            graph: plans.instance.graph.clone(),
            plans: Arc::clone(plans),
            bdds: Bdds::new(engine, &vars, memory, watch)?,
            variables,
            cycle: None,
            fair: None,
            engine,
            derived: None,
            recalled: Vec::new(),
            encoding,
            layers: Vec::new(),
            pool: None,
            firsts: FxHashMap::default(),
            timeless: Values::default(),
        })
    }

    pub fn encoding(&self) -> &dyn Encoding {
        &*self.encoding
    }

    /// The encoding, and what it works on.
    pub fn parts(&mut self) -> (&mut dyn Encoding, Space<'_>) {
        let Self { instance, graph, plans, variables, bdds, encoding, .. } = self;
        (&mut **encoding, Space { instance, graph, plans, variables, bdds })
    }

    /// How many layers there are so far.
    pub fn depth(&self) -> usize {
        self.pool.unwrap_or(self.layers.len())
    }

    /// The layer in which formulas are evaluated for the points of this one.
    pub fn home(&self, layer: usize) -> usize {
        self.pool.unwrap_or(layer)
    }

    /// The homes of all layers.
    pub fn homes(&self) -> Range<usize> {
        self.pool.unwrap_or(0)..self.layers.len()
    }

    /// The layer that holds the points of a time.
    pub fn layer_at(&self, time: usize) -> usize {
        self.cycle.map_or(time, |cycle| cycle.fold(time))
    }

    pub fn after(&self, layer: usize) -> usize {
        if self.pool == Some(layer) { layer } else { self.layer_at(layer + 1) }
    }

    /// Whether "from now to the end" goes beyond this layer.
    pub fn goes_on(&self, layer: usize) -> bool {
        self.instance.end.is_none_or(|end| layer < end)
    }

    /// The layers whose points an agent may confuse with those of `layer`, that one first.
    pub fn peers(&self, layer: usize) -> Vec<usize> {
        let has_others = self.instance.view == View::Observation && self.pool != Some(layer);
        let others = if has_others { 0..self.depth() } else { 0..0 };
        [layer].into_iter().chain(others.filter(|&other| other != layer)).collect()
    }

    /// All points of a layer.
    pub fn set(&self, layer: usize) -> Bdd {
        self.layers[layer].set.clone()
    }

    /// An earlier layer with the same states and steps, if one is known.
    pub fn first_like(&self, layer: usize) -> Option<usize> {
        let first = self.firsts.get(&(self.set(layer), self.instance.steps_at(layer)));
        first.copied().filter(|&first| first < layer)
    }

    /// The points of a layer that knowledge ranges over.
    pub fn care(&self, layer: usize) -> Bdd {
        self.layers[layer].care.clone()
    }

    /// Whether some points lie on none of the runs that knowledge ranges over.
    pub fn ignores_runs(&self) -> bool {
        self.layers.iter().any(|layer| layer.care != layer.set)
    }

    /// The value of a slot at the points of a layer.
    pub fn slot(&self, layer: usize, slot: SlotId) -> Word {
        self.encoding.slots(layer)[slot].clone()
    }

    /// The points that follow those of `set`, which lie in `layer`.
    pub fn post(&mut self, layer: usize, set: &Bdd) -> Result<Bdd> {
        let transition = self.transition(layer)?;
        if *set == self.layers[layer].set && self.pool != Some(layer) {
            return Ok(self.set(self.after(layer)));
        }
        transition.passage.image(&mut self.bdds, set)
    }

    /// The points of `among`, which lie in `layer`, that can lead into `set`.
    pub fn pre(&mut self, layer: usize, set: &Bdd, among: &Bdd) -> Result<Bdd> {
        let transition = self.transition(layer)?;
        match set {
            _ if set.is_false() => Ok(Bdd::FALSE),
            _ if *set == self.layers[self.after(layer)].set => Ok(among.clone()),
            _ => transition.passage.preimage(&mut self.bdds, set, among),
        }
    }

    /// The tick that leaves a layer, ready to be run without the engine.
    pub fn routine(&mut self, layer: usize) -> Result<Arc<Routine>> {
        let transition = self.transition(layer)?;
        if let Some(routine) = transition.routine.get() {
            return Ok(Arc::clone(routine));
        }
        let (plan, tests) = (Arc::clone(&transition.plan), transition.values_of(&transition.plan));
        let routine = Routine { plan, tests: points::probe(self, &tests)? };
        Ok(Arc::clone(transition.routine.get_or_init(|| Arc::new(routine))))
    }

    /// Lets knowledge range over these runs.
    pub fn confine(&mut self, runs: Runs) {
        let Some(fair) = &self.fair else { return };
        let wanted = |at: usize, layer: &Layer| match runs {
            Runs::Fair => fair[at].clone(),
            Runs::All => layer.set.clone(),
        };
        if self.layers.iter().enumerate().any(|(at, layer)| layer.care != wanted(at, layer)) {
            for (at, layer) in self.layers.iter_mut().enumerate() {
                layer.care = wanted(at, layer);
                layer.values.clear();
                layer.known.clear();
            }
        }
    }

    /// Gates whose results are right at the points of a layer.
    pub fn gates(&mut self, layer: usize) -> Caring<'_> {
        self.layers[layer].simplifier.gates(&mut self.bdds)
    }

    /// The value of a node in a layer, if it was noted lately.
    pub fn noted(&self, layer: usize, node: NodeId) -> Option<&Word> {
        self.layers[layer].values.get(&node).or_else(|| self.timeless.get(&node))
    }

    pub fn note(&mut self, layer: usize, node: NodeId, value: Word) {
        let layer = &mut self.layers[layer];
        let is_timeless = self.graph[node].timeless
            && !self.encoding.keeps_history()
            && !layer.simplifier.is_used();
        if is_timeless { &mut self.timeless } else { &mut layer.values }.insert(node, value);
    }

    /// Where the truth of costly formulas in a layer is noted for good.
    pub fn known(&mut self, layer: usize) -> &mut FxHashMap<NodeId, Bdd> {
        &mut self.layers[layer].known
    }

    /// Lets go of one layer's values.
    pub fn forget(&mut self, layer: usize) {
        self.layers[layer].values = Values::default();
        self.encoding.clear_caches();
    }

    /// Lets go of all values that are cheap to find again.
    pub fn clear_caches(&mut self) {
        (0..self.layers.len()).for_each(|layer| self.forget(layer));
    }
}

impl Transition {
    /// Where each test of a part of this tick holds, as synthesis found it.
    pub fn values_of(&self, part: &Plan) -> Vec<Bdd> {
        part.tests.iter().map(|test| self.tests[test].bit(0).clone()).collect()
    }
}
