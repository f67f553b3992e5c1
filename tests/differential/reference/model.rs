//! The variables and agents that a system has for given params.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use kbp_model::tree::{Block, Def, Each, Expr, Phase, PhaseKind, Protocol, System, Var, View};

use super::Options;
use super::expression::{Context, certain};
use super::scope::{Binding, Scope};
use super::value::{Ty, Value};

pub enum Global<'a> {
    /// Evaluated on first use, since items come in any order.
    Constant(&'a Expr, OnceCell<Value>),
    Def(&'a Def),
    Variable(usize),
    Protocol(&'a Protocol),
}

/// A scalar part of the state.
pub struct Slot {
    pub name: String,
    pub ty: Ty,
    /// `Value::Unset` if the variable has no start value.
    pub start: Value,
}

pub struct Variable {
    pub first_slot: usize,
    pub ty: Ty,
}

pub type Step<'a> = (&'a Block, Scope<'a>);

pub struct Agent<'a> {
    pub name: String,
    pub protocol: &'a Protocol,
    /// Holds its index and its own variables.
    pub scope: Scope<'a>,
    pub observed: Vec<usize>,
    /// The environment's slots that it observes or reads.
    pub inputs: Vec<usize>,
    /// The unrolled program, with the body of a `loop` once.
    steps: Vec<Step<'a>>,
    loop_start: Option<usize>,
}

impl<'a> Agent<'a> {
    pub fn position(&self, time: usize) -> usize {
        match self.loop_start {
            Some(start) if start <= time && start < self.steps.len() => {
                start + (time - start) % (self.steps.len() - start)
            }
            _ => time.min(self.steps.len()),
        }
    }

    pub fn step(&self, time: usize) -> Option<&Step<'a>> {
        self.steps.get(self.position(time))
    }

    fn cut(&mut self, horizon: usize) {
        self.steps = (0..horizon).map_while(|time| self.step(time).cloned()).collect();
        self.loop_start = None;
    }
}

pub struct Model<'a> {
    pub system: &'a System,
    pub view: View,
    pub globals: BTreeMap<&'a str, Global<'a>>,
    pub variables: Vec<Variable>,
    pub slots: Vec<Slot>,
    pub agents: Vec<Agent<'a>>,
    /// `None` for a system that never ends.
    pub end: Option<usize>,
    /// Whether a start value lies outside its type.
    pub has_bad_start: bool,
}

impl<'a> Model<'a> {
    pub fn new(system: &'a System, options: &Options) -> Self {
        let mut model = Self {
            system,
            view: options.view.or(system.view.map(|(view, _)| view)).unwrap_or_default(),
            globals: globals(system, options),
            variables: Vec::new(),
            slots: Vec::new(),
            agents: Vec::new(),
            end: None,
            has_bad_start: false,
        };
        for var in &system.environment.vars {
            let variable = model.declare(var, var.name.text.clone(), &Scope::default());
            model.globals.insert(&var.name.text, Global::Variable(variable));
        }
        for protocol in &system.protocols {
            let Some(family) = &protocol.family else {
                model.add_agent(protocol, None);
                continue;
            };
            for index in model.statics().ty(&family.domain, &Scope::default()).values() {
                model.add_agent(protocol, Some(index));
            }
        }
        let written = system.horizon.as_ref().map(|k| model.statics().size(k, &Scope::default()));
        if let Some(horizon) = options.horizon.or(written) {
            model.agents.iter_mut().for_each(|agent| agent.cut(horizon));
        }
        let loops = model.agents.iter().any(|agent| agent.loop_start.is_some());
        assert!(!loops || model.view != View::Recall, "under recall a loop needs a horizon");
        if !loops && model.view != View::Observation {
            model.end = Some(model.agents.iter().map(|agent| agent.steps.len()).max().unwrap_or(0));
        }
        model
    }

    /// A context with no state, for what is known once the params are.
    pub fn statics(&self) -> Context<'_, 'a> {
        Context::new(self, &[], 0)
    }

    pub fn print(&self, value: &Value) -> String {
        match *value {
            Value::Bool(truth) => truth.to_string(),
            Value::Int(number) => number.to_string(),
            Value::Variant(number, variant) => {
                let declared = &self.system.enums[number];
                format!("{}::{}", declared.name.text, declared.variants[variant].name.text)
            }
            _ => panic!("{value:?} is not a scalar"),
        }
    }

    fn declare(&mut self, var: &'a Var, name: String, scope: &Scope<'a>) -> usize {
        let ty = self.statics().ty(&var.ty, scope);
        let first_slot = self.slots.len();
        self.add_slots(name, &ty);
        if let Some(start) = &var.start {
            let scalars = ty.flatten(&certain(self.statics().value(start, scope)));
            self.has_bad_start |= scalars.is_none();
            for (slot, scalar) in
                self.slots[first_slot..].iter_mut().zip(scalars.unwrap_or_default())
            {
                slot.start = scalar;
            }
        }
        self.variables.push(Variable { first_slot, ty });
        self.variables.len() - 1
    }

    fn add_slots(&mut self, name: String, ty: &Ty) {
        match ty {
            Ty::Array(element, length) => {
                (0..*length).for_each(|at| self.add_slots(format!("{name}[{at}]"), element));
            }
            _ => self.slots.push(Slot { name, ty: ty.clone(), start: Value::Unset }),
        }
    }

    fn add_agent(&mut self, protocol: &'a Protocol, index: Option<Value>) {
        let mut name = protocol.name.text.clone();
        let mut scope = Scope::of(Some(self.agents.len()));
        if let (Some(family), Some(index)) = (&protocol.family, &index) {
            name = format!("{name}[{}]", self.print(index));
            scope = scope.bind_value(&family.name, index.clone());
        }
        let mut observed = self.slots_of(&protocol.observes, &scope);
        let inputs = [observed.clone(), self.slots_of(&protocol.reads, &scope)].concat();
        for var in &protocol.vars {
            let first_slot = self.slots.len();
            let variable = self.declare(var, format!("{name}.{}", var.name.text), &scope);
            scope = scope.bind(&var.name, Binding::Variable(variable));
            if !var.hidden {
                observed.extend(first_slot..self.slots.len());
            }
        }
        let mut agent = Agent {
            name,
            protocol,
            scope: scope.clone(),
            observed,
            inputs,
            steps: Vec::new(),
            loop_start: None,
        };
        self.unroll(&protocol.program, scope, &mut agent);
        self.agents.push(agent);
    }

    fn slots_of(&self, places: &'a [Each], scope: &Scope<'a>) -> Vec<usize> {
        let mut slots = Vec::new();
        for each in places {
            for scope in certain(self.statics().instances(&each.binders, scope)) {
                let place = certain(self.statics().place(&each.expr, &scope));
                slots.extend(place.expect("only places are observed or read").slots());
            }
        }
        slots
    }

    fn unroll(&self, phases: &'a [Phase], mut scope: Scope<'a>, agent: &mut Agent<'a>) {
        for phase in phases {
            match &phase.kind {
                PhaseKind::Step(block) => agent.steps.push((block, scope.clone())),
                PhaseKind::Repeat(count, body) => {
                    for _ in 0..self.statics().size(count, &scope) {
                        self.unroll(body, scope.clone(), agent);
                    }
                }
                PhaseKind::For(binder, body) => {
                    let binders = std::slice::from_ref(binder);
                    for scope in certain(self.statics().instances(binders, &scope)) {
                        self.unroll(body, scope, agent);
                    }
                }
                PhaseKind::Loop(body) => {
                    agent.loop_start = Some(agent.steps.len());
                    self.unroll(body, scope.clone(), agent);
                }
                PhaseKind::While(..)
                | PhaseKind::If(..)
                | PhaseKind::Match(..)
                | PhaseKind::Break => unimplemented!("{phase:?}"),
                PhaseKind::Let(name, expr) => {
                    scope = scope.bind(name, Binding::Deferred(scope.close(expr), None));
                }
            }
        }
    }
}

/// The top-level names, but for the environment's variables.
fn globals<'a>(system: &'a System, options: &Options) -> BTreeMap<&'a str, Global<'a>> {
    let mut globals = BTreeMap::new();
    for constant in system.params.iter().chain(&system.consts) {
        globals.insert(&*constant.name.text, Global::Constant(&constant.value, OnceCell::new()));
    }
    for (name, value) in &options.params {
        let param = system.params.iter().find(|param| param.name.text == *name);
        let param = param.unwrap_or_else(|| panic!("there is no param {name}"));
        globals.insert(&param.name.text, Global::Constant(&param.value, Value::Int(*value).into()));
    }
    globals.extend(system.defs.iter().map(|def| (&*def.name.text, Global::Def(def))));
    globals.extend(system.protocols.iter().map(|p| (&*p.name.text, Global::Protocol(p))));
    globals
}
