//! Lays out the variables, and reads what holds of them at the start and infinitely often.

use std::sync::Arc;

use super::effects::Effect;
use super::value::{Value, describe_dims};
use super::{Context, Unroller};
use crate::graph::{NodeId, Op};
use crate::instance::{Fault, FaultKind, Formula};
use crate::layout::{AgentId, Scalar, Slot, Sort, Ty, Variable};
use crate::limits;
use crate::source::Diagnostic;
use crate::tree::{Expr, Var};

fn bits_of(ty: &Ty) -> usize {
    let (dims, element) = ty.dims();
    let each: usize = element.scalars().iter().map(|cell| cell.range.bits().max(1)).sum();
    dims.iter().product::<usize>() * each
}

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
        self.check_unused();
    }

    fn declare(&mut self, var: &'s Var, owner: Option<AgentId>, bits: &mut usize) {
        let ty = self.value_type(&var.ty).filter(|ty| {
            let before = *bits;
            *bits = before.saturating_add(bits_of(ty));
            if before <= limits::STATE_BITS && *bits > limits::STATE_BITS {
                let (name, limit) = (&var.name.text, limits::STATE_BITS);
                let message = format!("with `{name}` the state has more than {limit} bits");
                let help = "use smaller params, lengths or ranges";
                self.report(Diagnostic::new(var.name.span, message).help(help));
            }
            *bits <= limits::STATE_BITS
        });
        let starts = var.start.as_ref().and_then(|start| {
            let values = self.start_values(start, ty.as_ref()?);
            self.needed(values, start.span)
        });
        self.settle(NodeId::TRUE);

        let is_sound = ty.is_some();
        let ty = ty.unwrap_or(Ty::Array { element: Ty::BOOL.into(), length: 0, index: None });
        let layout = Arc::make_mut(&mut self.layout);
        let (variable, first) = (layout.variables.len(), layout.slots.len());
        let cells = ty.scalars().into_iter().enumerate();
        layout.slots.extend(cells.map(|(at, Scalar { sort, range })| Slot {
            variable,
            sort,
            range,
            start: starts.as_ref().map(|starts| starts[at % starts.len()]),
        }));
        layout.variables.push(Variable::new(&var.name.text, owner, ty, first));
        let value = is_sound.then(|| self.current_value(variable));
        self.store.push(value);
    }

    /// A variable as it stands at the start of a tick.
    pub(super) fn current_value(&mut self, variable: usize) -> Value {
        let Variable { ty, slots, .. } = &self.layout.variables[variable];
        let cell = |slot| self.graph.node(Op::Slot(slot), &[], self.layout.slots[slot].range);
        Value::read(ty, &mut slots.clone().map(cell))
    }

    /// The values that, repeated, fill a variable.
    fn start_values(&mut self, start: &'s Expr, ty: &Ty) -> Option<Vec<i64>> {
        let value = self.static_value(start, "a start value")?;
        let (given, wanted) = (value.dims(), ty.dims().0);
        let mut filled = ty;
        for _ in 0..wanted.len().checked_sub(given.len())? {
            let Ty::Array { element, .. } = filled else { return None };
            filled = element;
        }
        if !wanted.ends_with(&given) {
            let (given, wanted) = (describe_dims(&given), describe_dims(&wanted));
            let message = format!("this start value is {given}, but the variable is {wanted}");
            let help = "give a value for each element, or a single value to fill the array";
            return self.refuse(Diagnostic::new(start.span, message).help(help));
        }
        let mark = self.effects.len();
        let cells = self.fit(&value, filled, FaultKind::Value, start.span)?.cells();
        let misfit = self.effects.drain(mark..).find_map(|effect| match effect {
            Effect::Fault(Fault {
                kind: FaultKind::Value(node, range),
                when: NodeId::TRUE,
                ..
            }) => Some((node, range)),
            _ => None,
        });
        let Some((node, range)) = misfit else {
            return cells.into_iter().map(|cell| self.graph.value(cell)).collect();
        };
        // For any other scalar, the value has the wrong type.
        filled.scalars().contains(&Scalar { sort: Sort::Int, range }).then_some(())?;
        let message =
            format!("the start value {} is outside its type, {range}", self.graph.value(node)?);
        self.refuse(
            Diagnostic::new(start.span, message).help("change the value, or widen the type"),
        )
    }

    /// That each variable without a start value starts with a value of its type.
    fn starts_are_values(&mut self) -> Formula {
        let (layout, mut conditions) = (Arc::clone(&self.layout), Vec::new());
        for (at, Variable { ty, slots, .. }) in layout.variables.iter().enumerate() {
            if layout.slots[slots.clone()].iter().any(|slot| slot.start.is_none()) {
                let cells = self.current_value(at).cells();
                conditions.extend(self.blank_where_gone(ty, &cells));
            }
        }
        Formula { node: self.graph.and(conditions), faults: Vec::new() }
    }

    /// All `init`s together. A fault in one counts unless another rules the state out.
    pub(super) fn init(&mut self) -> Formula {
        self.enter(Context::Init);
        let inits = &self.system.environment.inits;
        let mut parts: Vec<_> = inits.iter().map(|init| self.formula(init)).collect();
        parts.push(self.starts_are_values());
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
