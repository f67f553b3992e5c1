//! From a system and its settings to an instance.
//!
//! Here stand the rules that depend on params or hold only after substitution: what is static,
//! bounds and lengths, and what an agent may use. A part that is ill-typed is passed over in
//! silence, as `None`, because the type checker reports it.

mod actions;
mod agents;
mod assign;
mod branching;
mod chart;
mod choices;
mod compounds;
mod coverage;
mod data;
mod effects;
mod examine;
mod expressions;
mod held;
mod inputs;
mod knowledge;
mod matching;
mod names;
mod patterns;
mod places;
mod programs;
mod statements;
mod statics;
mod temporal;
mod types;
mod value;
mod variables;

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use examine::{Clause, Examiner, Shape};
pub use inputs::{Sight, inputs_of};

use self::effects::{Deferred, Effect};
use self::held::Held;
use self::names::Scope;
use self::value::Value;
use crate::graph::{Graph, NodeId};
use crate::instance::{Formula, Instance, Settings, Test};
use crate::layout::{AgentId, Layout, SlotId, Ty};
use crate::limits;
use crate::source::{Diagnostic, Span};
use crate::symbols::{self, Symbol};
use crate::tree::{Enum, Expr, Struct, System, View};

/// What is said of a part that has no value, where no other mistake explains why.
pub const ILL_TYPED: &str = "this does not have the type that its place needs";

/// Instantiates a system, or gives all its mistakes. Needs [`limits::with_deep_stack`].
///
/// # Errors
///
/// The mistakes that show under these settings, in the order of the text.
pub fn instantiate(system: &Arc<System>, settings: &Settings) -> Result<Instance, Vec<Diagnostic>> {
    let instance = Unroller::new(system, settings, Graph::default()).run(system)?;
    if instance.keeps_history() || !instance.graph.has_past() {
        return Ok(instance);
    }
    // Printing a program asks also about the tests that make no difference to it.
    let mut instance = instantiate_with_tests(system, settings, Graph::default())?;
    instance.monitor_own_past();
    Ok(instance)
}

/// Instantiates a system into an existing graph, so that equal expressions get the nodes that
/// they have there, and fills in the `tests` of each step.
///
/// # Errors
///
/// As for [`instantiate`].
pub fn instantiate_with_tests(
    system: &Arc<System>,
    settings: &Settings,
    graph: Graph,
) -> Result<Instance, Vec<Diagnostic>> {
    let mut unroller = Unroller::new(system, settings, graph);
    unroller.tests = Some(Vec::new());
    unroller.run(system)
}

/// The default params, and the variables and agents under them, of a system that may have mistakes.
/// A variable or a payload whose type has one is a boolean.
pub fn declared(system: &System) -> (Vec<i64>, Arc<Layout>) {
    let mut unroller = Unroller::new(system, &Settings::default(), Graph::default());
    let params = unroller.params();
    unroller.declare_agents();
    unroller.declare_variables();
    unroller.connect_agents();
    (params, unroller.layout)
}

/// Where an expression stands, which decides what it may use.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Declaration,
    Init,
    Fair,
    Transition,
    OwnInit(AgentId),
    Step(AgentId),
    Spec,
}

struct Unroller<'s> {
    system: &'s System,
    symbols: FxHashMap<&'s str, Symbol>,
    settings: Settings,
    has_end: bool,
    graph: Graph,
    layout: Arc<Layout>,
    context: Context,
    scope: Scope<'s>,
    /// The current value of each variable; `None` if its declaration is faulty.
    store: Vec<Option<Value>>,
    constants: FxHashMap<Symbol, Option<Value>>,
    enums: Vec<Arc<Enum>>,
    structs: Vec<Arc<Struct>>,
    /// The type that each enum or struct stands for; `None` if its declaration is faulty.
    types: FxHashMap<Symbol, Option<Ty>>,
    /// The placeholders in scope.
    held: Vec<Held>,
    /// The first part that was passed over.
    passed_over: Option<Span>,
    /// The defs that were expanded since the context or the store last changed.
    expansions: FxHashMap<(usize, Vec<Deferred>), Deferred>,
    /// For an element picked by a run-time index, a slot it could be that the agent may not use.
    unusable: FxHashMap<NodeId, SlotId>,
    effects: Vec<Effect>,
    tests: Option<Vec<Test>>,
    diagnostics: Vec<Diagnostic>,
    reported: FxHashSet<Span>,
    work: usize,
    depth: usize,
}

impl<'s> Unroller<'s> {
    fn new(system: &'s System, settings: &Settings, graph: Graph) -> Self {
        Self {
            system,
            symbols: symbols::table(system),
            settings: settings.clone(),
            has_end: true,
            graph,
            layout: Arc::default(),
            context: Context::Declaration,
            scope: Scope::default(),
            store: Vec::new(),
            constants: FxHashMap::default(),
            enums: system.enums.iter().cloned().map(Arc::new).collect(),
            structs: system.structs.iter().cloned().map(Arc::new).collect(),
            types: FxHashMap::default(),
            held: Vec::new(),
            passed_over: None,
            expansions: FxHashMap::default(),
            unusable: FxHashMap::default(),
            effects: Vec::new(),
            tests: None,
            diagnostics: Vec::new(),
            reported: FxHashSet::default(),
            work: 0,
            depth: 0,
        }
    }

    fn run(mut self, system: &Arc<System>) -> Result<Instance, Vec<Diagnostic>> {
        let params = self.params();
        self.settle_time();
        self.declare_agents();
        self.declare_variables();
        self.connect_agents();
        let init = self.init();
        let transition = self.transition();
        let (programs, steps) = self.programs();
        let fair = self.fair();
        self.enter(Context::Spec);
        let specs = self.system.specs.iter().map(|spec| self.formula(&spec.formula)).collect();
        self.take_diagnostics()?;
        let longest = programs.iter().map(|program| program.steps.len()).max().unwrap_or(0);
        Ok(Instance {
            system: Arc::clone(system),
            params,
            view: self.view(),
            horizon: self.settings.horizon,
            end: self.has_end.then_some(longest),
            layout: self.layout,
            graph: self.graph,
            init,
            transition,
            fair,
            programs,
            steps,
            specs,
        })
    }

    fn view(&self) -> View {
        self.settings.view.or(self.system.view.map(|(view, _)| view)).unwrap_or_default()
    }

    fn enter(&mut self, context: Context) {
        self.context = context;
        self.graph.is_in_program = matches!(context, Context::Step(_));
        self.forget_expansions();
        self.unusable.clear();
    }

    fn forget_expansions(&mut self) {
        if !self.expansions.is_empty() {
            self.expansions = FxHashMap::default();
        }
    }

    /// Evaluates a boolean that stands on its own.
    fn formula(&mut self, expr: &'s Expr) -> Formula {
        let node = self.scalar(expr);
        let node = self.needed(node, expr.span).unwrap_or(NodeId::TRUE);
        Formula { node, faults: self.settle(NodeId::TRUE) }
    }

    /// Notes where something without a value is passed over, so that no instance lacks a part.
    fn needed<T>(&mut self, result: Option<T>, span: Span) -> Option<T> {
        if result.is_none() {
            self.passed_over.get_or_insert(span);
        }
        result
    }

    /// Reports a mistake, unless another agent or index already made one at the same tokens.
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.work <= limits::UNROLLED_SIZE && self.reported.insert(diagnostic.span) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Runs `work` on code that no run reaches, and forgets its mistakes.
    fn unreported<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (mark, passed_over) = (self.diagnostics.len(), self.passed_over);
        let result = work(self);
        if self.work <= limits::UNROLLED_SIZE {
            for diagnostic in self.diagnostics.drain(mark..) {
                self.reported.remove(&diagnostic.span);
            }
        }
        self.passed_over = passed_over;
        result
    }

    fn take_diagnostics(&mut self) -> Result<(), Vec<Diagnostic>> {
        self.settle(NodeId::TRUE);
        self.reported.clear();
        if let Some(span) = self.passed_over.take().filter(|_| self.diagnostics.is_empty()) {
            self.diagnostics.push(Diagnostic::new(span, ILL_TYPED));
        }
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span);
        if self.diagnostics.is_empty() {
            Ok(())
        } else {
            Err(std::mem::take(&mut self.diagnostics))
        }
    }

    /// Counts work against the limit. Once it is passed, everything gives `None` at once.
    fn charge(&mut self, amount: usize, span: Span) -> Option<()> {
        let total = self.work.saturating_add(amount);
        if total > limits::UNROLLED_SIZE && self.work <= limits::UNROLLED_SIZE {
            let limit = limits::UNROLLED_SIZE;
            let message = format!("the system unrolls to more than {limit} operations here");
            let help = "use smaller params, ranges or repeat counts";
            self.diagnostics.push(Diagnostic::new(span, message).help(help));
        }
        self.work = total;
        (total <= limits::UNROLLED_SIZE).then_some(())
    }

    /// Runs `work` one level deeper.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.charge(1, span)?;
        if self.depth == limits::EXPANDED_NESTING {
            let limit = limits::EXPANDED_NESTING;
            let message = format!("with its definitions substituted, this nests over {limit} deep");
            self.report(Diagnostic::new(span, message).help("use a fold in place of the chain"));
            self.work = usize::MAX;
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }
}

type Shared<T> = Rc<[T]>;
