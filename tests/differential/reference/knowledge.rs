//! Knowledge operators: gather what a claim comes to at all the nodes that look alike.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::tree::{Attitude, Expr, Sharing};

use super::expression::{caught, certain};
use super::findings::Findings;
use super::labelling::Labelling;
use super::points::Obstacle;
use super::scope::Closure;
use super::value::Value;

/// The agents in a group at one node, or the faults of its filter.
type Members = Result<Vec<usize>, Findings>;

impl<'a> Labelling<'_, 'a> {
    pub fn knows(
        &mut self,
        attitude: Attitude,
        agent: Option<&'a Expr>,
        claim: &Closure<'a>,
    ) -> Result<Vec<Value>, Obstacle> {
        let agent = match agent {
            Some(agent) => certain(self.model.statics().value(agent, &claim.scope)).agent(),
            None => claim.scope.me.expect("a bare `knows` stands in a protocol"),
        };
        let values =
            self.at_every_node(|context| caught(context.value(claim.expr, &claim.scope)))?;
        let mut possible: BTreeMap<_, (BTreeSet<Value>, Findings)> = BTreeMap::new();
        for (node, value) in values.into_iter().enumerate() {
            let entry = possible.entry(self.local_state(node, agent));
            let (values, faults) = entry.or_insert((BTreeSet::new(), Findings::NONE));
            match value {
                Ok(value) => values.extend([value]),
                Err(more) => *faults |= more,
            }
        }
        let label = |node| {
            let (values, faults) = &possible[&self.local_state(node, agent)];
            let only = values.first().filter(|_| values.len() == 1);
            match attitude {
                _ if faults.is_faulty() => Value::Faulty(*faults),
                Attitude::Knows => Value::Bool(!values.contains(&Value::Bool(false))),
                Attitude::Possible => Value::Bool(values.contains(&Value::Bool(true))),
                Attitude::KnowsWhether | Attitude::KnowsValue => Value::Bool(only.is_some()),
                Attitude::Known => Value::optional(only.cloned()),
            }
        };
        Ok((0..self.nodes.len()).map(label).collect())
    }

    pub fn group_knows(
        &mut self,
        sharing: Sharing,
        group: &'a Expr,
        claim: &Closure<'a>,
    ) -> Result<Vec<Findings>, Obstacle> {
        let agents = |group: Value| group.into_elements().iter().map(Value::agent).collect();
        let both = self.at_every_node(|context| {
            let members = caught(context.value(group, &claim.scope))?.map(agents);
            Ok((members, context.findings(claim.expr, &claim.scope)?))
        })?;
        let (members, found): (Vec<Members>, Vec<Findings>) = both.into_iter().unzip();
        let gathered = match sharing {
            Sharing::Everyone => self.gather_by_members(&members, &found),
            Sharing::Distributed => self.gather_pooled(&members, &found),
            // The greatest X with X = everyone(G, φ && X) is the least set of findings against it.
            Sharing::Common => {
                let mut gathered = vec![Findings::NONE; found.len()];
                loop {
                    let so_far: Vec<_> =
                        found.iter().zip(&gathered).map(|(&a, &b)| a | b).collect();
                    let further = self.gather_by_members(&members, &so_far);
                    if further == gathered {
                        break gathered;
                    }
                    gathered = further;
                }
            }
        };
        Ok(gathered.into_iter().map(|all| all.faults_or(!all.has(Findings::FALSE))).collect())
    }

    fn local_state(&self, node: usize, agent: usize) -> (Option<usize>, usize) {
        let all = &self.points.all[self.nodes[node].point].local_states;
        let first = if self.is_of_one_time { 0 } else { all.len() - self.model.agents.len() };
        (self.clock(node), all[first + agent])
    }

    /// All that is found wherever some member thinks it may be, and is still a member.
    fn gather_by_members(&self, members: &[Members], found: &[Findings]) -> Vec<Findings> {
        let mut gathered: Vec<_> =
            members.iter().map(|m| *m.as_ref().err().unwrap_or(&Findings::NONE)).collect();
        for agent in 0..self.model.agents.len() {
            let mut possible = BTreeMap::new();
            for (node, members) in members.iter().enumerate() {
                *possible.entry(self.local_state(node, agent)).or_insert(Findings::NONE) |=
                    match members {
                        Ok(members) if members.contains(&agent) => found[node],
                        Ok(_) => Findings::NONE,
                        Err(faults) => *faults,
                    };
            }
            for (node, members) in members.iter().enumerate() {
                if members.as_ref().is_ok_and(|members| members.contains(&agent)) {
                    gathered[node] |= possible[&self.local_state(node, agent)];
                }
            }
        }
        gathered
    }

    fn gather_pooled(&self, members: &[Members], found: &[Findings]) -> Vec<Findings> {
        let pooled_view = |node: usize| {
            let members = members[node].as_ref().expect("a pooled group is static");
            // Even a group of nobody has the clock, if there is one.
            (
                self.clock(node),
                members.iter().map(|&agent| self.local_state(node, agent)).collect::<Vec<_>>(),
            )
        };
        let mut possible = BTreeMap::new();
        for (node, &found) in found.iter().enumerate() {
            *possible.entry(pooled_view(node)).or_insert(Findings::NONE) |= found;
        }
        (0..found.len()).map(|node| possible[&pooled_view(node)]).collect()
    }
}
