//! Temporal operators: guess at each node what the future holds, and drop the wrong guesses.

use std::collections::BTreeSet;

use super::findings::Findings;
use super::graph::{Node, prune, split};
use super::labelling::Labelling;
use super::points::Obstacle;
use super::scope::Closure;

/// How many times as many nodes as points are put up with.
const MAX_NODES_PER_POINT: usize = 20;

impl<'a> Labelling<'_, 'a> {
    pub fn next(&mut self, ticks: usize, claim: &Closure<'a>) -> Result<Vec<Findings>, Obstacle> {
        let mut found = self.findings(claim)?;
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

    /// Whether `claim` has the value `sought` at no time from now to the end. A fault at any of
    /// those times is a fault of the whole.
    pub fn never_finds(
        &mut self,
        sought: bool,
        claim: &Closure<'a>,
    ) -> Result<Vec<Findings>, Obstacle> {
        let found = self.findings(claim)?;
        let now: Vec<_> = found.iter().map(|found| found.without((!sought).into())).collect();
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
        let agree = |(node, guess), (_, later)| has_ended(node) || guess == now[node] | later;
        let mut copies = split(&self.nodes, guesses, agree);
        // What a guess promises may not be put off for ever.
        for promise in anywhere.members() {
            for (copy, original, guess) in &mut copies {
                copy.marks.push(!guess.has(promise) || now[*original].has(promise));
            }
        }
        let from_now_on = self.adopt(copies)?;
        Ok(from_now_on.into_iter().map(|all| all.faults_or(!all.has(sought.into()))).collect())
    }

    /// Replaces the nodes by those copies whose guess can come true, and returns their guesses.
    fn adopt(&mut self, copies: Vec<(Node, usize, Findings)>) -> Result<Vec<Findings>, Obstacle> {
        let with_guess = |(mut node, _, guess): (Node, _, _)| {
            node.labels.push(guess);
            node
        };
        self.nodes = prune(copies.into_iter().map(with_guess).collect());
        self.splits += 1;
        if self.nodes.len() > self.points.max_points.saturating_mul(MAX_NODES_PER_POINT) {
            return Err(Obstacle::TooLarge);
        }
        Ok(self.nodes.iter_mut().filter_map(|node| node.labels.pop()).collect())
    }
}
