//! Knowledge, and where it may stand.

use super::effects::Effect;
use super::names::bindings;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::{Graph, NodeId};
use crate::instance::Test;
use crate::layout::{AgentId, Interval};
use crate::print::expression_text;
use crate::source::{Diagnostic, Span};
use crate::tree::{Attitude, Expr, Sharing, View};

/// Up to so many values, `known` asks about each. Past that it asks about each binary digit.
const FEW_VALUES: u128 = 8;

pub(super) const NO_UNIQUE_IMPLEMENTATION: &str =
    "such a program may have no implementation, or several";

impl<'s> Unroller<'s> {
    pub(super) fn agent(&mut self, expr: &'s Expr) -> Option<AgentId> {
        match self.evaluate(expr)? {
            Value::Agent(agent) => Some(agent),
            _ => None,
        }
    }

    /// The agents of a group, each with the condition under which it is a member.
    pub(super) fn group(
        &mut self,
        expr: &'s Expr,
        sharing: Sharing,
    ) -> Option<Vec<(AgentId, NodeId)>> {
        let value = match sharing {
            Sharing::Distributed => self.static_value(expr, "the group of `distributed`")?,
            _ => self.evaluate(expr)?,
        };
        let listed = match value {
            Value::Family(protocol) => {
                self.layout.families[protocol].clone().map(|a| (a, NodeId::TRUE)).collect()
            }
            Value::Group(members) => members.to_vec(),
            _ => (value.dims() == [0]).then(Vec::new)?,
        };
        self.charge(listed.len(), expr.span)?;
        if listed.iter().any(|member| self.graph[member.1].temporal) {
            let message = "who is in a group may depend on the state, but not on time to come";
            return self.refuse(
                Diagnostic::new(expr.span, message)
                    .help("take the temporal operator out of the filter"),
            );
        }
        let mut members = std::collections::BTreeMap::new();
        for (agent, included) in listed {
            let member = members.entry(agent).or_insert(NodeId::FALSE);
            *member = self.graph.or([*member, included]);
        }
        Some(members.into_iter().collect())
    }

    /// Refuses knowledge where none may stand.
    fn allow_knowledge(&mut self, keyword: &str, span: Span) -> Option<()> {
        self.effects.push(Effect::Varies(span));
        let (message, help) = match self.context {
            Context::Step(_) if self.view() == View::Observation => (
                format!(
                    "under the observation view a program cannot test knowledge: {NO_UNIQUE_IMPLEMENTATION}"
                ),
                "synthesize under `view clock;`, then check the printed program under this view",
            ),
            Context::Step(_) | Context::Spec | Context::Declaration => return Some(()),
            Context::Transition => (
                format!(
                    "the environment uses no knowledge, so `{keyword}` cannot stand in `transition`"
                ),
                "test it in the agent's protocol, `emit` an action there, and react to that here",
            ),
            Context::Init | Context::OwnInit(_) => (
                format!("`init` uses no knowledge, so `{keyword}` cannot stand in it"),
                "what agents know follows from the initial states; state the facts themselves",
            ),
            Context::Fair => (
                format!("a `fair` condition uses no knowledge, so `{keyword}` cannot stand in it"),
                "put it in the spec: `always(eventually(p)) ==> …`",
            ),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    /// Evaluates what stands inside a knowledge operator, where an agent may speak of anything.
    fn inside_knowledge<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (usize, T) {
        let mark = self.effects.len();
        let result = work(self);
        let mut inner = self.effects.split_off(mark);
        inner.retain(|effect| match effect {
            Effect::Mistake(mistake) => !mistake.only_outside_knowledge,
            Effect::Test(_) => false,
            Effect::Fault(_) | Effect::Varies(_) => true,
        });
        self.effects.extend(inner);
        (mark, result)
    }

    /// A fault inside a knowledge operator is reached if it is in some world that it ranges over.
    fn spread_faults(&mut self, mark: usize, holds: impl Fn(&mut Graph, NodeId) -> NodeId) {
        self.map_faults(mark, |this, fault| {
            fault.world.get_or_insert(fault.when);
            let is_safe = this.graph.not(fault.when);
            let all_safe = holds(&mut this.graph, is_safe);
            fault.when = this.graph.not(all_safe);
        });
    }

    pub(super) fn attitude(
        &mut self,
        attitude: Attitude,
        knower: Option<&'s Expr>,
        fact: &'s Expr,
        span: Span,
    ) -> Option<Value> {
        let keyword = attitude.keyword();
        self.allow_knowledge(keyword, span)?;
        let agent = match (knower, self.own_agent()) {
            (Some(knower), _) => self.agent(knower),
            (None, Some(own)) => Some(own),
            (None, None) => {
                let example = self.layout.agents.first().map_or("Agent", |agent| &agent.name);
                let message = format!("outside a protocol, `{keyword}` needs an agent");
                let help = format!("say whose knowledge it is: `{example}.{keyword}(…)`");
                self.refuse(Diagnostic::new(span, message).help(help))
            }
        };
        let (mark, fact) = self.inside_knowledge(|this| this.whole(fact));
        let agent = agent?;
        self.spread_faults(mark, |graph, safe| graph.knows(&[agent], safe));
        if let (Some(me), Some(knower)) = (self.own_agent().filter(|&own| own != agent), knower) {
            let (title, knower) = (self.own_title(me), expression_text(knower));
            let mut message = format!("`{title}` cannot test what `{knower}` knows");
            let [own, other] = [me, agent].map(|agent| &self.layout.agents[agent].name);
            let is_of_family =
                self.layout.agents[agent].protocol == self.layout.agents[me].protocol;
            if *other != knower {
                message += &format!(": for `{own}` that is `{other}`");
            } else if is_of_family {
                message += &format!(": to `{own}` that is another agent");
            }
            let help =
                format!("an agent acts only on its own knowledge: `knows({knower}.{keyword}(…))`");
            self.refuse_outside_knowledge(Diagnostic::new(span, message).help(help));
        }
        let (fact, mut known) = (fact?, None);
        let node = match attitude {
            Attitude::Knows => self.graph.knows(&[agent], fact.node()?),
            Attitude::Possible => self.graph.possible(&[agent], fact.node()?),
            Attitude::KnowsWhether | Attitude::KnowsValue | Attitude::Known => {
                let (ty, cells) = self.laid_out(&fact, span)?;
                if attitude == Attitude::Known {
                    let each = cells.iter().map(|&cell| self.value_if_known(agent, cell, span));
                    known = Some((ty, each.collect::<Option<Vec<_>>>()?));
                }
                let each = cells.iter().map(|&cell| self.knows_value(agent, cell, span));
                let each = each.collect::<Option<Vec<_>>>()?;
                self.graph.and(each)
            }
        };
        let value = match &known {
            Some((ty, cells)) => {
                Value::optional(node, Some(Value::read(ty, &mut cells.iter().copied())))
            }
            None => Value::boolean(node),
        };
        if let (Some(tests), Context::Step(_)) = (&mut self.tests, self.context) {
            self.effects.push(Effect::Test(tests.len()));
            let bindings = bindings(self.scope.visible());
            tests.push(Test { site: span, bindings, node, known, reached: NodeId::TRUE });
        }
        Some(value)
    }

    /// The value of a cell where the agent knows it. It is made of knowledge alone, so the agent
    /// can work it out from what it observes.
    fn value_if_known(&mut self, agent: AgentId, cell: NodeId, span: Span) -> Option<NodeId> {
        let range = self.graph[cell].range;
        let low = self.graph.constant(range.low);
        if range.count() <= FEW_VALUES {
            return Some((range.low..=range.high).skip(1).fold(low, |otherwise, value| {
                let (constant, is_it) = (self.graph.constant(value), self.graph.is(cell, value));
                let knows_it = self.graph.knows(&[agent], is_it);
                self.graph.ite(knows_it, constant, otherwise)
            }));
        }
        let value = known_digits(&mut self.graph, agent, cell, range);
        self.fitting(value, span)
    }

    fn knows_value(&mut self, agent: AgentId, cell: NodeId, span: Span) -> Option<NodeId> {
        if !self.graph[cell].temporal {
            return Some(self.graph.knows_value(agent, cell));
        }
        let range = self.graph[cell].range;
        self.charge(range.count().try_into().unwrap_or(usize::MAX), span)?;
        let mut each = Vec::new();
        for value in range.low..=range.high {
            let has_value = self.graph.is(cell, value);
            each.push(self.graph.knows(&[agent], has_value));
        }
        Some(self.graph.or(each))
    }

    pub(super) fn sharing(
        &mut self,
        sharing: Sharing,
        group: &'s Expr,
        fact: &'s Expr,
        span: Span,
    ) -> Option<NodeId> {
        let keyword = sharing.keyword();
        self.allow_knowledge(keyword, span)?;
        let (_, group) = self.inside_knowledge(|this| this.group(group, sharing));
        let (mark, fact) = self.inside_knowledge(|this| this.scalar(fact));
        if let Some(own) = self.own_agent() {
            let title = self.own_title(own);
            let message = format!(
                "`{title}` cannot test `{keyword}(…)`, which depends on what others observe"
            );
            let help = format!("an agent acts only on its own knowledge: `knows({keyword}(…))`");
            self.refuse_outside_knowledge(Diagnostic::new(span, message).help(help));
        }
        let group = group?;
        let agents: Vec<_> = group.iter().map(|member| member.0).collect();
        let holds = |graph: &mut Graph, fact| match sharing {
            Sharing::Everyone => graph.everyone(&group, fact),
            Sharing::Common => graph.common(&group, fact),
            Sharing::Distributed => graph.knows(&agents, fact),
        };
        self.spread_faults(mark, holds);
        Some(holds(&mut self.graph, fact?))
    }
}

/// The number whose binary digits above `range.low` are those that the agent knows to be 1.
fn known_digits(
    graph: &mut Graph,
    agent: AgentId,
    cell: NodeId,
    range: Interval,
) -> Option<NodeId> {
    let (shift, two) = (graph.constant(range.low.checked_neg()?), graph.constant(2));
    let offset = graph.sum([cell, shift])?;
    let mut terms = vec![graph.constant(range.low)];
    for digit in 0..range.bits() {
        let weight = graph.constant(1 << digit);
        let above = graph.divide(offset, weight)?;
        let is_set = graph.remainder(above, two)?;
        let knows_it = graph.knows(&[agent], is_set);
        terms.push(graph.ite(knows_it, weight, NodeId::FALSE));
    }
    let sum = graph.sum(terms)?;
    Some(graph.within(sum, range))
}
