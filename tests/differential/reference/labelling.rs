//! Decides operators of knowledge and time at every node, when an evaluation first needs them.

use kbp_model::tree::ExprKind;

use super::expression::{Context, Eval, Stop};
use super::findings::Findings;
use super::graph::{Node, prune};
use super::model::Model;
use super::points::{Obstacle, Points};
use super::scope::Closure;

/// Every fair run from a point is exactly one fair path from one of that point's nodes.
pub struct Labelling<'c, 'a> {
    pub model: &'c Model<'a>,
    pub points: &'c Points,
    pub nodes: Vec<Node>,
    /// In a system that ends, the time at which this graph stops.
    pub last_time: Option<usize>,
    decided: Vec<Closure<'a>>,
    /// How often the nodes have been replaced by copies.
    pub splits: usize,
}

impl<'c, 'a> Labelling<'c, 'a> {
    /// For programs, whose knowledge ranges over all points of the present.
    pub fn of_one_time(model: &'c Model<'a>, points: &'c Points, time: usize) -> Self {
        let node = |point| Node { point, labels: vec![], marks: vec![], successors: vec![] };
        let nodes = points.layer(time).map(node).collect();
        Self { model, points, nodes, last_time: Some(time), decided: Vec::new(), splits: 0 }
    }

    /// For specs, which range over the fair runs.
    pub fn of_runs(model: &'c Model<'a>, points: &'c Points, last_time: Option<usize>) -> Self {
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
            Node { point: number, labels: vec![], marks: point.fair.clone(), successors }
        };
        let nodes = prune((0..count).map(node).collect());
        Self { model, points, nodes, last_time, decided: Vec::new(), splits: 0 }
    }

    pub fn time(&self, node: usize) -> usize {
        self.points.all[self.nodes[node].point].time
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
            let context = Context::new(self.model, &self.points.states[point.state], point.time);
            match evaluate(Context { decided: &self.decided, labels: &node.labels, ..context }) {
                Ok(result) => results.push(result),
                Err(Stop::Unlabelled(operator)) => {
                    let splits = self.splits;
                    self.decide(operator)?;
                    if self.splits != splits {
                        results.clear();
                    }
                }
                Err(_) => unreachable!("states are whole, and faults are caught"),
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
            ExprKind::Group(sharing, group, claim) => {
                self.group_knows(*sharing, group, &scope.close(claim))?
            }
            ExprKind::Next(ticks, claim) => {
                let ticks = ticks.as_ref().map_or(1, |k| self.model.statics().size(k, scope));
                self.next(ticks, &scope.close(claim))?
            }
            ExprKind::Always(claim) => self.never_finds(false, &scope.close(claim))?,
            ExprKind::Eventually(claim) => {
                let never = self.never_finds(true, &scope.close(claim))?;
                never.into_iter().map(|never| never.faults_or(never == Findings::FALSE)).collect()
            }
            _ => unreachable!("all else is evaluated at one point"),
        };
        self.nodes.iter_mut().zip(labels).for_each(|(node, label)| node.labels.push(label));
        self.decided.push(operator);
        Ok(())
    }
}
