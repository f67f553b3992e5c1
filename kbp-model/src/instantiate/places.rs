//! Indexing, and the rule that an agent uses only what it observes or reads.

use rustc_hash::FxHashMap;

use super::effects::Effect;
use super::names::bindings;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::{NodeId, Op};
use crate::instance::FaultKind;
use crate::layout::{AgentId, Interval, SlotId, Sort, Ty};
use crate::print::expression_text;
use crate::source::Diagnostic;
use crate::tree::{Expr, ExprKind};

/// Up to this much work goes into finding exactly which values a run-time index can have.
const INDEX_TRIALS: u128 = 1 << 14;

impl<'s> Unroller<'s> {
    pub(super) fn index(&mut self, base: &'s Expr, index: &'s Expr) -> Option<Value> {
        let group = match self.evaluate(base) {
            Some(array) if array.elements().is_some() => return self.element(&array, index),
            Some(group @ (Value::Family(_) | Value::Group(_))) => group,
            _ => return self.scalar(index).and(None),
        };
        let position = self.static_int(index, "an agent's index")?;
        let at = usize::try_from(position).ok();
        let (agent, size) = match &group {
            Value::Family(protocol) => {
                let mut agents = self.layout.families[*protocol].clone();
                let size = agents.len();
                (at.and_then(|at| agents.nth(at)), size)
            }
            Value::Group(members) => {
                let members = self.fixed_members(members, base)?;
                (at.and_then(|at| members.get(at)).copied(), members.len())
            }
            _ => return None,
        };
        agent.map(Value::Agent).or_else(|| {
            let (name, given) = (expression_text(base), self.given());
            let message = format!("there is no agent `{name}[{position}]`{given}");
            let help = format!("`{name}` has {size} agents, numbered from 0");
            self.refuse(Diagnostic::new(index.span, message).help(help))
        })
    }

    /// The agents of a group, which may not depend on the state.
    pub(super) fn fixed_members(
        &mut self,
        members: &[(AgentId, NodeId)],
        group: &Expr,
    ) -> Option<Vec<AgentId>> {
        if members.iter().any(|member| member.1 != NodeId::TRUE) {
            let message = "a group whose members vary has no fixed positions";
            return self.refuse(Diagnostic::new(group.span, message).help("index the family"));
        }
        Some(members.iter().map(|member| member.0).collect())
    }

    /// Such as " (for `Child[3]`, with j = 4)": what a mistake at hand may depend on.
    pub(super) fn given(&self) -> String {
        let mut parts = Vec::new();
        let mut values = bindings(self.scope.visible());
        if let Some(agent) = self.own_agent().map(|agent| &self.layout.agents[agent])
            && let Some(family) = &self.system.protocols[agent.protocol].family
        {
            values.retain(|binding| binding.name != family.name.text);
            parts.push(format!("for `{}`", agent.name));
        }
        let values: Vec<_> =
            values.iter().map(|b| format!("{} = {}", b.name, b.sort.show(b.value))).collect();
        if !values.is_empty() {
            parts.push(format!("with {}", values.join(", ")));
        }
        if parts.is_empty() { String::new() } else { format!(" ({})", parts.join(", ")) }
    }

    pub(super) fn static_index(
        &mut self,
        value: i64,
        length: usize,
        index: &Expr,
    ) -> Option<usize> {
        usize::try_from(value).ok().filter(|&at| at < length).or_else(|| {
            let (message, _) = FaultKind::Index(NodeId::FALSE, length).describe(Some(value));
            let help = "indexes start at 0; guard the access with a static condition, such as \
                        `j + 1 < N`, or wrap the index with `%`";
            self.refuse(Diagnostic::new(index.span, message + &self.given()).help(help))
        })
    }

    /// The positions in an array that an index could name, each with the condition that it does.
    pub(super) fn positions(
        &mut self,
        index: &'s Expr,
        length: usize,
    ) -> Option<Vec<(usize, NodeId)>> {
        let mark = self.effects.len();
        let node = self.scalar(index)?;
        let varies =
            self.effects[mark..].iter().any(|effect| !matches!(effect, Effect::Mistake(_)));
        if let (Some(value), false) = (self.graph.value(node), varies) {
            return Some(vec![(self.static_index(value, length, index)?, NodeId::TRUE)]);
        }
        let inside = Interval { low: 0, high: length as i64 - 1 };
        let outside = self.graph.outside(node, inside);
        self.fault(FaultKind::Index(node, length), index.span, outside);
        let Interval { low, high } = self.graph[node].range;
        let mut values: Vec<i64> = (low.max(0)..=high.min(inside.high)).collect();
        self.charge(values.len(), index.span)?;
        if let Some(exact) = self.own_agent().and_then(|_| self.exact_values(node)) {
            values.retain(|value| exact.binary_search(value).is_ok());
        }
        Some(values.into_iter().map(|value| (value as usize, self.graph.is(node, value))).collect())
    }

    /// Every value of a node, in order, if its inputs are few enough to try them all.
    fn exact_values(&self, node: NodeId) -> Option<Vec<i64>> {
        let is_plain = |op: &Op| op.compute(0, |_| 0).is_some();
        let cone = self.graph.cone([node], |node| is_plain(&node.op));
        let inputs = cone.iter().map(|&id| &self.graph[id]).filter(|node| !is_plain(&node.op));
        let trials = inputs.fold(1, |all: u128, input| all.saturating_mul(input.range.count()));
        if trials.saturating_mul(cone.len() as u128) > INDEX_TRIALS {
            return None;
        }
        let mut values: FxHashMap<NodeId, i64> = FxHashMap::default();
        let mut found = Vec::new();
        for mut trial in 0..trials {
            for &id in &cone {
                let node = &self.graph[id];
                let value = if is_plain(&node.op) {
                    node.op.compute(node.args.len(), |at| values[&node.args[at]])?
                } else {
                    let digit = trial % node.range.count();
                    trial /= node.range.count();
                    node.range.low + digit as i64
                };
                values.insert(id, value);
            }
            found.push(values[&node]);
        }
        found.sort_unstable();
        Some(found)
    }

    fn element(&mut self, array: &Value, index: &'s Expr) -> Option<Value> {
        let elements = array.elements()?;
        let positions = self.positions(index, elements.len())?;
        let Some((&(last, _), earlier)) = positions.split_last() else {
            // The index is a fault wherever it is reached, so any value of the right shape serves.
            let ty = elements.first().and_then(|first| first.ty(&self.graph));
            let ty = ty.or_else(|| array.element_type().cloned()).unwrap_or(Ty::BOOL);
            return Some(self.constant_value(&ty, ty.blank()));
        };
        let mut picked = elements[last].clone();
        self.charge(picked.size().saturating_mul(earlier.len()), index.span)?;
        for &(at, named) in earlier.iter().rev() {
            self.same_shape(&elements[at], &picked, "the rows", index.span)?;
            picked = self.select(named, &elements[at], &picked);
        }
        Some(picked)
    }

    /// One of two cells of arrays, which remembers what the agent may not use in either.
    pub(super) fn select_cell(&mut self, test: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let node = self.graph.ite(test, then, otherwise);
        if let Some(slot) = self.unusable_in(then).or_else(|| self.unusable_in(otherwise)) {
            self.unusable.insert(node, slot);
        }
        node
    }

    fn unusable_in(&self, cell: NodeId) -> Option<SlotId> {
        match (&self.graph[cell].op, self.context) {
            (&Op::Slot(slot), Context::Step(agent)) => {
                (!self.layout.agents[agent].may_use(slot)).then_some(slot)
            }
            (&Op::Slot(slot), Context::OwnInit(agent)) => {
                (self.layout.variable_of(slot).owner != Some(agent)).then_some(slot)
            }
            _ => self.unusable.get(&cell).copied(),
        }
    }

    /// Checks that the agent at hand may use all of `cells`, which `expr` names.
    pub(super) fn use_cells(&mut self, cells: &[NodeId], expr: &Expr) {
        let Some(agent) = self.own_agent() else { return };
        let mut unusable = cells.iter().filter_map(|&cell| Some((cell, self.unusable_in(cell)?)));
        if let Some((cell, slot)) = unusable.next() {
            let is_exact = cells.len() == 1 && matches!(self.graph[cell].op, Op::Slot(_));
            let diagnostic = self.unusable_place(agent, slot, is_exact, expr);
            self.refuse_outside_knowledge(diagnostic);
        }
    }

    /// The agent at hand as its protocol names it, such as `Child[i]`.
    pub(super) fn own_title(&self, agent: AgentId) -> String {
        let protocol = &self.system.protocols[self.layout.agents[agent].protocol];
        match &protocol.family {
            Some(family) => format!("{}[{}]", protocol.name.text, family.name.text),
            None => protocol.name.text.clone(),
        }
    }

    fn unusable_place(
        &self,
        agent: AgentId,
        slot: SlotId,
        is_exact: bool,
        expr: &Expr,
    ) -> Diagnostic {
        let (title, text) = (self.own_title(agent), expression_text(expr));
        let (name, place) = (&self.layout.agents[agent].name, self.layout.slot_name(slot));
        let variable = self.layout.variable_of(slot);
        if self.context == Context::OwnInit(agent) {
            let message =
                format!("a protocol's `init` speaks only of its own variables, not of `{text}`");
            return Diagnostic::new(expr.span, message)
                .help("move it to an `init` of the environment");
        }
        let in_data = !matches!(variable.ty.dims().1, Ty::Scalar(_));
        // A value that is observed not at all is named as a whole.
        let is_unseen =
            in_data && !variable.slots.clone().any(|it| self.layout.agents[agent].may_use(it));
        let asks = match self.layout.slots[slot].sort {
            Sort::Bool if is_exact || matches!(expr.kind, ExprKind::Index(..)) && !in_data => {
                format!("knows({text})")
            }
            _ if in_data && !is_exact => format!("known({text})"),
            _ => format!("knows({text} == …)"),
        };
        let (mut message, help) = match variable.owner {
            Some(_) => (
                format!("`{title}` cannot see another agent's variable, `{text}`"),
                format!(
                    "ask what it knows with `{asks}`, or pass the value through the environment"
                ),
            ),
            None => (
                format!("`{title}` does not observe `{text}`"),
                format!("ask what it knows with `{asks}`, or add it to `observes`"),
            ),
        };
        if is_unseen {
            return Diagnostic::new(expr.span, message).help(help);
        } else if !is_exact {
            let whose = if *name == title { String::new() } else { format!("for `{name}` ") };
            let could = if matches!(expr.kind, ExprKind::Index(..)) { "could be" } else { "holds" };
            message = format!(
                "`{title}` may not use all of `{text}`: {whose}it {could} `{place}`, which it does not observe"
            );
        } else if place != text && *name != title {
            message += &format!(", which for `{name}` is `{place}`");
        } else if place != text {
            message += &format!(", which is `{place}`");
        } else if self.layout.agents[agent].index > 0 {
            // The agents before this one made no such mistake here.
            message = message.replacen(&title, name, 1);
        }
        Diagnostic::new(expr.span, message).help(help)
    }

    /// Whether an expression reads a place itself, not through a name whose body does.
    pub(super) fn is_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Name(name) => self.variable_named(&name.text).is_some(),
            kind => matches!(kind, ExprKind::Index(..) | ExprKind::Field(..)),
        }
    }
}
