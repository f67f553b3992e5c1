//! Lays out the variables, and reads what holds of them at the start and infinitely often.

use std::sync::Arc;

use super::statics::Shaped;
use super::value::{Value, describe_dims};
use super::{Context, Unroller};
use crate::graph::{NodeId, Op};
use crate::instance::Formula;
use crate::layout::{AgentId, Interval, Scalar, Slot, Sort, Variable};
use crate::limits;
use crate::source::Diagnostic;
use crate::tree::{Expr, Var};

impl<'s> Unroller<'s> {
    pub(super) fn declare_variables(&mut self) {
        let mut bits = 0;
        for var in &self.system.environment.vars {
            self.declare(var, None, &mut bits);
        }
        for agent in 0..self.layout.agents.len() {
            let first = self.layout.variables.len();
            self.as_agent(agent, |this, protocol| {
                protocol.vars.iter().for_each(|var| this.declare(var, Some(agent), &mut bits));
            });
            let layout = Arc::make_mut(&mut self.layout);
            layout.agents[agent].variables = first..layout.variables.len();
        }
        self.check_consts();
    }

    fn declare(&mut self, var: &'s Var, owner: Option<AgentId>, bits: &mut usize) {
        let shaped = self.value_type(&var.ty).filter(|shaped| {
            let before = *bits;
            *bits = before.saturating_add(shaped.cells() * shaped.scalar.range.bits().max(1));
            if before <= limits::STATE_BITS && *bits > limits::STATE_BITS {
                let (name, limit) = (&var.name.text, limits::STATE_BITS);
                let message = format!("with `{name}` the state has more than {limit} bits");
                let help = "use smaller params, lengths or ranges";
                self.report(Diagnostic::new(var.name.span, message).help(help));
            }
            *bits <= limits::STATE_BITS
        });
        let starts =
            var.start.as_ref().and_then(|start| self.start_values(start, shaped.as_ref()?));
        self.settle(NodeId::TRUE);

        let is_sound = shaped.is_some();
        let nothing =
            || Shaped { dims: vec![0], scalar: Scalar { sort: Sort::Bool, range: Interval::BOOL } };
        let shaped = shaped.unwrap_or_else(nothing);
        let layout = Arc::make_mut(&mut self.layout);
        let slots = layout.slots.len()..layout.slots.len() + shaped.cells();
        let (variable, range) = (layout.variables.len(), shaped.scalar.range);
        layout.slots.extend((0..slots.len()).map(|at| Slot {
            variable,
            range,
            start: starts.as_ref().map(|starts| starts[at % starts.len()]),
        }));
        let Shaped { dims, scalar } = shaped;
        layout.variables.push(Variable { name: var.name.text.clone(), owner, dims, scalar, slots });
        let value = is_sound.then(|| self.current_value(variable));
        self.store.push(value);
    }

    /// A variable as it stands at the start of a tick.
    pub(super) fn current_value(&mut self, variable: usize) -> Value {
        let Variable { dims, scalar, slots, .. } = &self.layout.variables[variable];
        let cells = slots.clone().map(|slot| self.graph.node(Op::Slot(slot), &[], scalar.range));
        Value::from_cells(dims, cells.collect())
    }

    /// The values that, repeated, fill a variable.
    fn start_values(&mut self, start: &'s Expr, shaped: &Shaped) -> Option<Vec<i64>> {
        let value = self.static_value(start, "a start value")?;
        if !shaped.dims.ends_with(value.dims()) {
            let (given, wanted) = (describe_dims(value.dims()), describe_dims(&shaped.dims));
            let message = format!("this start value is {given}, but the variable is {wanted}");
            let help = "give a value for each element, or a single value to fill the array";
            let lengths_differ = value.dims().len() <= shaped.dims.len();
            return lengths_differ
                .then_some(())
                .and_then(|()| self.refuse(Diagnostic::new(start.span, message).help(help)));
        }
        let values: Vec<_> =
            value.cells()?.iter().map(|&cell| self.graph[cell].range.low).collect();
        let range = shaped.scalar.range;
        match values.iter().find(|&&value| !range.contains(value)) {
            Some(_) if !matches!(shaped.scalar.sort, Sort::Int) => None,
            Some(value) => {
                let message = format!("the start value {value} is outside its type, {range}");
                self.refuse(
                    Diagnostic::new(start.span, message)
                        .help("change the value, or widen the type"),
                )
            }
            None => Some(values),
        }
    }

    /// All `init`s together. A fault in one counts unless another rules the state out.
    pub(super) fn init(&mut self) -> Formula {
        self.enter(Context::Init);
        let inits = &self.system.environment.inits;
        let mut parts: Vec<_> = inits.iter().map(|init| self.formula(init)).collect();
        for agent in 0..self.layout.agents.len() {
            self.enter(Context::OwnInit(agent));
            self.as_agent(agent, |this, protocol| {
                parts.extend(protocol.inits.iter().map(|init| this.formula(init)));
            });
        }
        let allowed: Vec<_> = parts
            .iter()
            .map(|part| {
                self.graph.or(part.faults.iter().map(|fault| fault.when).chain([part.node]))
            })
            .collect();
        let allowed = self.graph.and(allowed);
        let node = self.graph.and(parts.iter().map(|part| part.node));
        let mut faults: Vec<_> = parts.into_iter().flat_map(|part| part.faults).collect();
        for fault in &mut faults {
            fault.when = self.graph.and([allowed, fault.when]);
        }
        Formula { node, faults }
    }

    pub(super) fn fair(&mut self) -> Vec<Formula> {
        self.enter(Context::Fair);
        let mut conditions = Vec::new();
        for each in &self.system.environment.fair {
            self.for_all_static(&each.binders, &mut |this| {
                conditions.push(this.formula(&each.expr))
            });
            self.settle(NodeId::TRUE);
        }
        conditions
    }
}
