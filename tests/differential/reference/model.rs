//! The variables and agents that a system has for given params.

use std::cell::OnceCell;
use std::collections::BTreeMap;

use kbp_model::tree::{Constant, Def, Each, Protocol, System, Var, View};

use super::Options;
use super::data::declared;
use super::expression::{Context, certain};
use super::program::{Position, is_endless};
use super::scope::{Binding, Scope};
use super::value::{Maker, Ty, Value};

pub enum Global<'a> {
    /// Evaluated on first use, since items come in any order.
    Constant(&'a Constant, OnceCell<Value>),
    Def(&'a Def),
    Variable(usize),
    Protocol(&'a Protocol),
}

/// A part of the state that has no smaller places in it.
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

pub struct Agent<'a> {
    pub name: String,
    pub protocol: &'a Protocol,
    /// Holds its index and its own variables.
    pub scope: Scope<'a>,
    pub observed: Vec<usize>,
    /// The environment's slots that it observes or reads.
    pub inputs: Vec<usize>,
}

pub struct Model<'a> {
    pub system: &'a System,
    pub view: View,
    /// The view of the knowledge in formulas.
    pub spec_view: View,
    pub globals: BTreeMap<&'a str, Global<'a>>,
    pub variables: Vec<Variable>,
    pub slots: Vec<Slot>,
    pub agents: Vec<Agent<'a>>,
    /// `None` for a system that never ends.
    pub end: Option<usize>,
    /// Whether a start value lies outside its type.
    pub has_bad_start: bool,
    pub horizon: Option<usize>,
}

impl<'a> Model<'a> {
    pub fn new(system: &'a System, options: &Options) -> Self {
        let view = options.view.or(system.view.map(|(view, _)| view)).unwrap_or_default();
        let mut model = Self {
            system,
            view,
            spec_view: view,
            globals: globals(system, options),
            variables: Vec::new(),
            slots: Vec::new(),
            agents: Vec::new(),
            end: None,
            has_bad_start: false,
            horizon: None,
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
        model.horizon = options.horizon.or(written);
        let length = |agent: &Agent<'a>| match is_endless(&agent.protocol.program) {
            true => model.horizon,
            false => {
                let longest = model.start_of(agent, None).longest(model.statics());
                Some(longest.min(model.horizon.unwrap_or(longest)))
            }
        };
        let end = model.agents.iter().map(length).try_fold(0, |end, it| Some(it?.max(end)));
        assert!(end.is_some() || model.view != View::Recall, "under recall a loop needs a horizon");
        model.end = end.filter(|_| model.view != View::Observation);
        model
    }

    pub fn start_of(&self, agent: &Agent<'a>, horizon: Option<usize>) -> Position<'a> {
        Position::start(self.statics(), &agent.protocol.program, &agent.scope, horizon)
    }

    /// A context with no state, for what is known once the params are.
    pub fn statics(&self) -> Context<'_, 'a> {
        Context { time: None, ..Context::new(self, &[], 0) }
    }

    pub fn print(&self, value: &Value) -> String {
        let each = |values: &[Value]| Vec::from_iter(values.iter().map(|value| self.print(value)));
        let (maker, mut parts) = match value {
            Value::Bool(truth) => return truth.to_string(),
            Value::Int(number) => return number.to_string(),
            Value::Array(elements) => return format!("[{}]", each(elements).join(", ")),
            Value::Data(maker, fields) => (*maker, each(fields)),
            _ => panic!("{value:?} is not data"),
        };
        let name = match maker {
            Maker::Tuple => String::new(),
            Maker::None => "None".into(),
            Maker::Some => "Some".into(),
            Maker::Struct(number) => self.system.structs[number].name.text.clone(),
            Maker::Variant(number, variant) => {
                let declared = &self.system.enums[number];
                format!("{}::{}", declared.name.text, declared.variants[variant].name.text)
            }
        };
        if let Some(fields) = declared(self.system, maker).filter(|fields| fields.are_named) {
            for (part, field) in parts.iter_mut().zip(&fields.list) {
                *part = format!("{}: {part}", field.name.text);
            }
            return format!("{name} {{ {} }}", parts.join(", "));
        }
        if parts.is_empty() { name } else { format!("{name}({})", parts.join(", ")) }
    }

    fn declare(&mut self, var: &'a Var, name: String, scope: &Scope<'a>) -> usize {
        let ty = self.statics().ty(&var.ty, scope);
        let first_slot = self.slots.len();
        self.add_slots(name, &ty);
        if let Some(start) = &var.start {
            let scalars = ty.flatten(&ty.filled(&certain(self.statics().value(start, scope))));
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
            Ty::Record(maker, fields) => {
                for (at, ty) in fields.iter().enumerate() {
                    let declared =
                        declared(self.system, *maker).map(|it| it.list[at].name.text.clone());
                    self.add_slots(format!("{name}.{}", declared.unwrap_or(at.to_string())), ty);
                }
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
        self.agents.push(Agent { name, protocol, scope, observed, inputs });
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
}

/// The top-level names, but for the environment's variables.
fn globals<'a>(system: &'a System, options: &Options) -> BTreeMap<&'a str, Global<'a>> {
    let mut globals = BTreeMap::new();
    for constant in system.params.iter().chain(&system.consts) {
        globals.insert(&*constant.name.text, Global::Constant(constant, OnceCell::new()));
    }
    for (name, value) in &options.params {
        let param = system.params.iter().find(|param| param.name.text == *name);
        let param = param.unwrap_or_else(|| panic!("there is no param {name}"));
        globals.insert(&param.name.text, Global::Constant(param, Value::Int(*value).into()));
    }
    globals.extend(system.defs.iter().map(|def| (&*def.name.text, Global::Def(def))));
    globals.extend(system.protocols.iter().map(|p| (&*p.name.text, Global::Protocol(p))));
    globals
}
