//! Operators of the future: guess at each node what it holds, and drop the wrong guesses.

use std::collections::{BTreeMap, BTreeSet};

use kbp_model::tree::{Expr, Modality};

use super::findings::Findings;
use super::graph::{Node, prune, split};
use super::labelling::Labelling;
use super::points::Obstacle;
use super::scope::Closure;
use super::value::Value;

impl<'a> Labelling<'_, 'a> {
    /// What is `found` so many ticks later.
    pub fn next(
        &mut self,
        ticks: usize,
        mut found: Vec<Findings>,
    ) -> Result<Vec<Findings>, Obstacle> {
        for _ in 0..ticks {
            let is_last = |node| Some(self.time(node)) == self.last_time;
            let guesses = |node: usize| {
                if is_last(node) {
                    return vec![Findings::LOOKS_FURTHER];
                }
                let successors = self.nodes[node].successors.iter();
                Vec::from_iter(successors.map(|&next| found[next]).collect::<BTreeSet<_>>())
            };
            let agree =
                |(node, guess), (next, _): (usize, _)| is_last(node) || guess == found[next];
            let copies = split(&self.nodes, guesses, agree);
            found = self.adopt(copies)?;
        }
        Ok(found)
    }

    /// `sought`, if `claim` has that value at some time from now to the end, and `before` holds
    /// until then; and otherwise its opposite. A fault at any time up to the end is one of the whole.
    pub fn comes(
        &mut self,
        before: Option<&'a Expr>,
        claim: &Closure<'a>,
        sought: bool,
    ) -> Result<Vec<Findings>, Obstacle> {
        let found = self.at_every_node(|context| {
            let lasts =
                before.map_or(Ok(Findings::TRUE), |it| context.findings(it, &claim.scope))?;
            let claim = context.findings(claim.expr, &claim.scope)?;
            Ok((claim.without((!sought).into()) | lasts.faults(), lasts == Findings::TRUE))
        })?;
        let (now, lasts): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let anywhere = Findings::union(now.iter().copied());
        let subsets = anywhere.subsets();

        // The guess is the set of all that is found from now on.
        let has_ended = |node| self.model.end.is_some_and(|end| self.time(node) >= end);
        let guesses = |node: usize| {
            if has_ended(node) {
                return vec![now[node]];
            }
            subsets.iter().copied().filter(|guess| guess.has(now[node])).collect()
        };
        let agree = |(node, guess), (_, later): (_, Findings)| {
            has_ended(node) || guess == now[node] | if lasts[node] { later } else { later.faults() }
        };
        let mut copies = split(&self.nodes, guesses, agree);
        // What a guess promises may not be put off for ever.
        for promise in anywhere.members() {
            for (copy, original, guess) in &mut copies {
                copy.marks.push(!guess.has(promise) || now[*original].has(promise));
            }
        }
        let from_now_on = self.adopt(copies)?.into_iter();
        Ok(from_now_on.map(|all| all.faults_or(all.has(sought.into()) == sought)).collect())
    }

    /// Gathers what a claim comes to on all the runs that are the same up to now.
    pub fn modal(
        &mut self,
        modality: Modality,
        claim: &Closure<'a>,
    ) -> Result<Vec<Findings>, Obstacle> {
        let (found, mut gathered) = (self.findings(claim)?, BTreeMap::new());
        for (node, found) in self.nodes.iter().zip(found) {
            *gathered.entry(node.history).or_insert(Findings::NONE) |= found;
        }
        let label = |all: Findings| match modality {
            Modality::Can => all.faults_or(all.has(Findings::TRUE)),
            Modality::Must => all.faults_or(!all.has(Findings::FALSE)),
        };
        Ok(self.nodes.iter().map(|node| label(gathered[&node.history])).collect())
    }

    /// Replaces the nodes by those copies whose guess can come true, and returns their guesses.
    fn adopt(&mut self, copies: Vec<(Node, usize, Findings)>) -> Result<Vec<Findings>, Obstacle> {
        let with_guess = |(mut node, _, guess): (Node, _, _)| {
            node.labels.push(Value::Faulty(guess));
            node
        };
        self.nodes = prune(copies.into_iter().map(with_guess).collect());
        self.splits += 1;
        if self.nodes.len() > self.most_nodes() {
            return Err(Obstacle::TooLarge);
        }
        Ok(self.nodes.iter_mut().filter_map(|node| Some(node.labels.pop()?.findings())).collect())
    }
}
