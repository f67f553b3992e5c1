//! Knowledge, time to come and actions, and where each may stand.

use super::effects::Effect;
use super::names::bindings;
use super::value::Value;
use super::{Context, Unroller};
use crate::graph::{Graph, NodeId, Op};
use crate::instance::Test;
use crate::layout::{AgentId, Interval};
use crate::limits;
use crate::print::expression_text;
use crate::source::{Diagnostic, Span};
use crate::tree::{Attitude, Expr, Name, Sharing, View};

const NO_UNIQUE_IMPLEMENTATION: &str = "such a program may have no implementation, or several";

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
    ) -> Option<NodeId> {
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
        let node = match (attitude, fact?) {
            (Attitude::Knows, Value::Scalar(fact)) => self.graph.knows(&[agent], fact),
            (Attitude::Possible, Value::Scalar(fact)) => self.graph.possible(&[agent], fact),
            (_, fact) => {
                let each = fact.cells()?.iter().map(|&cell| self.knows_value(agent, cell, span));
                let each = each.collect::<Option<Vec<_>>>()?;
                self.graph.and(each)
            }
        };
        if let (Some(tests), Context::Step(_)) = (&mut self.tests, self.context) {
            self.effects.push(Effect::Test(tests.len()));
            tests.push(Test { site: span, bindings: bindings(self.scope.visible()), node });
        }
        Some(node)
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

    fn allow_temporal(&mut self, keyword: &str, span: Span) -> Option<()> {
        self.effects.push(Effect::Varies(span));
        let (message, help) = match self.context {
            Context::Spec | Context::Declaration => return Some(()),
            Context::Step(_) => (
                format!(
                    "a step cannot use `{keyword}`, which speaks of time to come: {NO_UNIQUE_IMPLEMENTATION}"
                ),
                "test the present state; temporal operators stand only in specs",
            ),
            _ => (
                format!("`{keyword}` speaks of time to come, and stands only in specs"),
                "state it in a `spec`, which is checked on the implementation",
            ),
        };
        self.refuse(Diagnostic::new(span, message).help(help))
    }

    pub(super) fn ticks(&mut self, ticks: Option<&'s Expr>) -> Option<usize> {
        ticks.map_or(Some(1), |ticks| self.static_count(ticks, "a number of ticks"))
    }

    pub(super) fn next(
        &mut self,
        ticks: Option<&'s Expr>,
        fact: &'s Expr,
        span: Span,
    ) -> Option<NodeId> {
        self.allow_temporal("next", span)?;
        let ticks = self.ticks(ticks)?;
        let mark = self.effects.len();
        let fact = self.scalar(fact)?;
        if ticks.saturating_add(self.graph[fact].lookahead) > limits::STEPS {
            let message = format!("this looks more than {} ticks ahead", limits::STEPS);
            return self
                .refuse(Diagnostic::new(span, message).help("use `always` or `eventually`"));
        }
        self.map_faults(mark, |this, fault| fault.when = this.graph.next(ticks, fault.when));
        Some(self.graph.next(ticks, fact))
    }

    /// `eventually(fact)`, or `always(fact)`.
    pub(super) fn sometime(&mut self, once: bool, fact: &'s Expr, span: Span) -> Option<NodeId> {
        self.allow_temporal(if once { "eventually" } else { "always" }, span)?;
        let mark = self.effects.len();
        let fact = self.scalar(fact)?;
        self.map_faults(mark, |this, fault| fault.when = this.graph.eventually(fault.when));
        Some(if once { self.graph.eventually(fact) } else { self.graph.always(fact) })
    }

    /// Whether an agent emits an action in this tick, and the payload if it does.
    pub(super) fn emitted(
        &mut self,
        agent: &'s Expr,
        action: &Name,
        span: Span,
    ) -> Option<(NodeId, Vec<NodeId>)> {
        self.effects.push(Effect::Varies(span));
        if !matches!(self.context, Context::Transition | Context::Declaration) {
            let message = match self.context {
                Context::Step(_) => {
                    format!("a step cannot test this tick's actions: {NO_UNIQUE_IMPLEMENTATION}")
                }
                _ => "an action can be tested only in `transition`".to_owned(),
            };
            let help = "record the action in a variable in `transition`, and test that variable";
            return self.refuse(Diagnostic::new(span, message).help(help));
        }
        let agent = self.agent(agent)?;
        let actions = &self.layout.agents[agent].actions;
        let position = actions.iter().position(|declared| declared.0 == action.text)?;
        let tag = self.graph.node(
            Op::Action(agent),
            &[],
            Interval { low: 0, high: actions.len() as i64 },
        );
        let payload = actions[position].1.iter().enumerate();
        let payload = payload
            .map(|(at, ty)| self.graph.node(Op::Payload(agent, position, at), &[], ty.range));
        let payload = payload.collect();
        Some((self.graph.is(tag, position as i64 + 1), payload))
    }

    pub(super) fn does(
        &mut self,
        agent: &'s Expr,
        action: &Name,
        wanted: Option<&'s [Expr]>,
        span: Span,
    ) -> Option<NodeId> {
        let (emitted, payload) = self.emitted(agent, action, span)?;
        let mut all = vec![emitted];
        for (cell, wanted) in payload.into_iter().zip(wanted.unwrap_or_default()) {
            let wanted = self.scalar(wanted)?;
            all.push(self.graph.equal(cell, wanted));
        }
        Some(self.graph.and(all))
    }
}
