//! Decides operators of knowledge and time at every node, when an evaluation first needs them.

use kbp_model::tree::{ExprKind, View};

use super::expression::{Context, Eval, Stop, caught};
use super::findings::Findings;
use super::graph::{Node, prune};
use super::model::Model;
use super::points::{Obstacle, Points};
use super::scope::Closure;
use super::value::Value;

/// How many times as many nodes as points are put up with.
const MAX_NODES_PER_POINT: usize = 20;

/// Every fair run is exactly one fair path from a node of time 0.
pub struct Labelling<'c, 'a> {
    pub model: &'c Model<'a>,
    pub points: &'c Points<'a>,
    pub nodes: Vec<Node>,
    /// In a system that ends, the time at which this graph stops.
    pub last_time: Option<usize>,
    pub is_of_one_time: bool,
    /// Whether the nodes know the actions that led to them.
    pub has_arrivals: bool,
    /// With [`Obstacle::Forgetful`]: the operator that has no memory, unless it is the actions.
    pub lacking: Option<Closure<'a>>,
    decided: Vec<Closure<'a>>,
    /// How often the nodes have been replaced by copies.
    pub splits: usize,
}

impl<'c, 'a> Labelling<'c, 'a> {
    /// For programs, whose knowledge ranges over all points of the present.
    pub fn of_one_time(model: &'c Model<'a>, points: &'c Points<'a>, time: usize) -> Self {
        let node = |point: usize| {
            let arrival = points.hidden.arrival(&points.states[points.all[point].state]);
            Node { arrival, ..Node::new(point, time) }
        };
        let nodes = points.layer(time).map(node).collect();
        let has_arrivals = points.hidden.keeps_actions;
        Self { is_of_one_time: true, has_arrivals, ..Self::new(model, points, nodes, Some(time)) }
    }

    /// For specs, which range over the fair runs.
    pub fn of_runs(model: &'c Model<'a>, points: &'c Points<'a>, last_time: Option<usize>) -> Self {
        let count = last_time.map_or(points.all.len(), |time| points.layer(time).end);
        let node = |number: usize| {
            let point = &points.all[number];
            let mut successors: Vec<_> = point.moves.iter().map(|&(_, next)| next).collect();
            successors.sort_unstable();
            successors.dedup();
            // Paths must be infinite, so they stand still where the graph stops.
            if Some(point.time) == last_time {
                successors = vec![number];
            }
            Node { marks: point.fair.clone(), successors, ..Node::new(number, point.time) }
        };
        Self::new(model, points, prune((0..count).map(node).collect()), last_time)
    }

    fn new(
        model: &'c Model<'a>,
        points: &'c Points<'a>,
        nodes: Vec<Node>,
        last_time: Option<usize>,
    ) -> Self {
        let (is_of_one_time, has_arrivals, lacking, decided, splits) = Default::default();
        Self {
            model,
            points,
            nodes,
            last_time,
            is_of_one_time,
            has_arrivals,
            lacking,
            decided,
            splits,
        }
    }

    pub fn most_nodes(&self) -> usize {
        self.points.max_points.saturating_mul(MAX_NODES_PER_POINT)
    }

    pub fn time(&self, node: usize) -> usize {
        self.nodes[node].time
    }

    /// What an agent's clock shows at a node, if it has one.
    pub fn clock(&self, node: usize) -> Option<usize> {
        let view = if self.is_of_one_time { self.model.view } else { self.model.spec_view };
        (view != View::Observation).then(|| self.time(node))
    }

    pub fn findings(&mut self, formula: &Closure<'a>) -> Result<Vec<Findings>, Obstacle> {
        self.at_every_node(|context| context.findings(formula.expr, &formula.scope))
    }

    /// The results belong to the nodes as they are afterwards. `evaluate` catches its own faults.
    pub fn at_every_node<T>(
        &mut self,
        evaluate: impl Fn(Context<'_, 'a>) -> Eval<'a, T>,
    ) -> Result<Vec<T>, Obstacle> {
        let mut results = Vec::new();
        while let Some(node) = self.nodes.get(results.len()) {
            let point = &self.points.all[node.point];
            let arrival = node.arrival.map_or(&[][..], |action| &self.points.joint_actions[action]);
            let context = Context {
                decided: &self.decided,
                labels: &node.labels,
                last_actions: self.has_arrivals.then_some(arrival),
                ..Context::new(self.model, &self.points.states[point.state], point.time)
            };
            let splits = self.splits;
            match evaluate(context) {
                Ok(result) => results.push(result),
                Err(Stop::Unlabelled(operator)) => self.decide(operator)?,
                Err(Stop::Forgotten) => self.recall_actions()?,
                Err(_) => unreachable!("states are whole, and faults are caught"),
            }
            if self.splits != splits {
                results.clear();
            }
        }
        Ok(results)
    }

    fn decide(&mut self, operator: Closure<'a>) -> Result<(), Obstacle> {
        let scope = &operator.scope;
        let labels = match &operator.expr.kind {
            ExprKind::Knows(attitude, agent, claim) => {
                self.knows(*attitude, agent.as_deref(), &scope.close(claim))?
            }
            ExprKind::Past(..) | ExprKind::Since(..) => self.past(&operator)?,
            _ => self.truths(&operator)?.into_iter().map(Value::from).collect(),
        };
        self.nodes.iter_mut().zip(labels).for_each(|(node, label)| node.labels.push(label));
        self.decided.push(operator);
        Ok(())
    }

    fn truths(&mut self, operator: &Closure<'a>) -> Result<Vec<Findings>, Obstacle> {
        let scope = &operator.scope;
        match &operator.expr.kind {
            ExprKind::Group(sharing, group, claim) => {
                self.group_knows(*sharing, group, &scope.close(claim))
            }
            ExprKind::Next(ticks, claim) => {
                let ticks = ticks.as_ref().map_or(1, |k| self.model.statics().size(k, scope));
                let found = self.findings(&scope.close(claim))?;
                self.next(ticks, found)
            }
            ExprKind::Does(agent, name, payload) => {
                let did = self.at_every_node(|context| {
                    let did = caught(context.did(agent, name, payload.as_deref(), scope))?;
                    Ok(did.map_or_else(|faults| faults, Findings::from))
                })?;
                self.next(1, did)
            }
            ExprKind::Always(claim) => self.comes(None, &scope.close(claim), false),
            ExprKind::Eventually(claim) => self.comes(None, &scope.close(claim), true),
            ExprKind::Until(before, goal) => self.comes(Some(before), &scope.close(goal), true),
            ExprKind::Modal(modality, claim) => self.modal(*modality, &scope.close(claim)),
            _ => unreachable!("all else is evaluated at one point"),
        }
    }
}
