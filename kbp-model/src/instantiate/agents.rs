//! Makes the agents, and works out what each observes, reads and can emit.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::inputs::{Sight, inputs_of};
use super::{Context, Unroller};
use crate::graph::NodeId;
use crate::layout::{Agent, AgentId, Input, Interval, Part, SlotId, Sort, Ty};
use crate::limits;
use crate::print::type_text;
use crate::source::Diagnostic;
use crate::symbols::Symbol;
use crate::tree::{Each, Expr, ExprKind, Name, Protocol};

/// One step from a value to a part of it.
#[derive(Clone, Copy)]
pub(super) enum Selector<'s> {
    Index(&'s Expr),
    Field(&'s Name),
}

/// The variable of a place, and its indexes and fields from the outermost.
pub(super) fn split_place(mut place: &Expr) -> Option<(&str, Vec<Selector<'_>>)> {
    let mut selectors = Vec::new();
    loop {
        let (whole, selector) = match &place.kind {
            ExprKind::Name(name) => return Some((&name.text, selectors)),
            ExprKind::Index(array, index) => (array, Selector::Index(index)),
            ExprKind::Field(whole, field) => (whole, Selector::Field(field)),
            _ => return None,
        };
        selectors.insert(0, selector);
        place = whole;
    }
}

/// Where a field stands among the parts of a type, and that part.
pub(super) fn field_of<'t>(ty: &'t Ty, field: &Name) -> Option<(usize, Part<'t>)> {
    let position = match ty {
        Ty::Struct(of, _) => of.fields.position(&field.text)?,
        Ty::Tuple(_) => field.text.parse().ok()?,
        _ => return None,
    };
    Some((position, *ty.parts().get(position)?))
}

impl<'s> Unroller<'s> {
    pub(super) fn declare_agents(&mut self) {
        for (position, protocol) in self.system.protocols.iter().enumerate() {
            let size = self.family_size(protocol).unwrap_or(0);
            self.settle(NodeId::TRUE);
            let layout = Arc::make_mut(&mut self.layout);
            layout.families.push(layout.agents.len()..layout.agents.len() + size);
            layout.agents.extend((0..size).map(|index| {
                let name = match protocol.family {
                    Some(_) => format!("{}[{index}]", protocol.name.text),
                    None => protocol.name.text.clone(),
                };
                Agent { name, protocol: position, index, ..Agent::default() }
            }));
        }
        self.forget_expansions();
    }

    fn family_size(&mut self, protocol: &'s Protocol) -> Option<usize> {
        let name = &protocol.name.text;
        let (range, span) = match &protocol.family {
            Some(family) => {
                let Ty::Scalar(index) = self.any_type(&family.domain)? else { return None };
                (index.range, family.domain.span)
            }
            None => (Interval { low: 0, high: 0 }, protocol.name.span),
        };
        let domain = protocol.family.as_ref().map(|family| type_text(&family.domain));
        let (message, help) = if range.count() == 0 {
            let message = format!("the family `{name}` has no agents: `{}` is empty", domain?);
            (message, "a family needs at least one agent; check the params".to_owned())
        } else if range.low != 0 {
            let message =
                format!("a family is numbered from 0, and `{name}` starts at {}", range.low);
            (message, format!("write `0..{}`, and shift the index where it is used", range.count()))
        } else if range.count() > (limits::AGENTS - self.layout.agents.len()) as u128 {
            (format!("the system has more than {} agents", limits::AGENTS), "use fewer".to_owned())
        } else {
            return usize::try_from(range.count()).ok();
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    /// Runs `work` with the index of an agent in scope.
    pub(super) fn as_agent<T>(
        &mut self,
        agent: AgentId,
        work: impl FnOnce(&mut Self, &'s Protocol) -> T,
    ) -> T {
        let Agent { protocol, index, .. } = self.layout.agents[agent];
        let protocol = &self.system.protocols[protocol];
        self.scoped(|this| {
            if let Some(family) = &protocol.family {
                this.bind_static(&family.name, Sort::Int, index as i64);
            }
            work(this, protocol)
        })
    }

    pub(super) fn connect_agents(&mut self) {
        self.enter(Context::Declaration);
        for agent in 0..self.layout.agents.len() {
            let connected = self.as_agent(agent, |this, protocol| this.connect(agent, protocol));
            self.settle(NodeId::TRUE);
            Arc::make_mut(&mut self.layout).agents[agent] = connected;
        }
    }

    fn connect(&mut self, id: AgentId, protocol: &'s Protocol) -> Agent {
        let mut agent = self.layout.agents[id].clone();
        let mut places = Vec::new();
        let mut observed = self.places(&protocol.observes, &mut places);
        let mut usable = self.places(&protocol.reads, &mut places);
        for (var, variable) in protocol.vars.iter().zip(agent.variables.clone()) {
            let slots = self.layout.variables[variable].slots.clone();
            if var.hidden { &mut usable } else { &mut observed }.extend(slots);
        }
        usable.extend(&observed);
        agent.observed = observed.into_iter().collect();
        agent.usable = usable.into_iter().collect();

        for sight in inputs_of(protocol) {
            let Some(&Symbol::Var(variable)) = self.symbols.get(sight.variable) else { continue };
            let name = sight.name();
            agent.inputs.extend(match sight.depth {
                Some(1..) => places.iter().find(|place: &&Input| place.name == name).cloned(),
                _ => sight.spanning(variable, &self.layout.variables[variable]),
            });
        }
        for action in &protocol.actions {
            let payload = action.payload.iter();
            let payload: Vec<_> =
                payload.map(|ty| self.value_type(ty).unwrap_or(Ty::BOOL)).collect();
            let cells = payload.iter().flat_map(Ty::scalars).collect();
            agent.actions.push((action.name.text.clone(), cells));
            agent.payloads.push(payload);
        }
        agent
    }

    fn places(&mut self, entries: &'s [Each], places: &mut Vec<Input>) -> BTreeSet<SlotId> {
        let mut slots = BTreeSet::new();
        for each in entries {
            self.for_all_static(&each.binders, &mut |this| {
                if let Some(place) = this.static_place(&each.expr) {
                    slots.extend(place.slots());
                    places.push(place);
                }
            });
        }
        slots
    }

    fn static_place(&mut self, place: &'s Expr) -> Option<Input> {
        let (name, selectors) = split_place(place)?;
        let Symbol::Var(variable) = *self.symbols.get(name)? else { return None };
        self.store[variable].as_ref()?;
        let whole = &self.layout.variables[variable];
        let (mut ty, mut first) = (whole.ty.clone(), whole.slots.start);
        for selector in selectors {
            let part = match (selector, &ty) {
                (Selector::Field(field), _) => field_of(&ty, field)?.1,
                (Selector::Index(index), Ty::Array { element, length, .. }) => {
                    let value = self.static_int(index, "the index of an observed place")?;
                    let position = self.static_index(value, *length, index)?;
                    Part { ty: element, offset: position * element.width() }
                }
                (Selector::Index(_), _) => return None,
            };
            (first, ty) = (first + part.offset, part.ty.clone());
        }
        self.charge(ty.width(), place.span)?;
        let name = Sight::of(place)?.name();
        Some(Input { variable, name, ty, first, strides: Vec::new(), sparse: false })
    }
}
