//! Graphs whose fair paths are runs, and whose nodes say more and more about the run to come.

use super::value::Value;

#[derive(Clone)]
pub struct Node {
    pub point: usize,
    /// In a system that never ends, the first of the times that it stands for.
    pub time: usize,
    /// The same for nodes that differ only in what they say of the future.
    pub history: usize,
    /// The joint action that led here, once that matters.
    pub arrival: Option<usize>,
    /// What formulas come to, on every fair path from here.
    pub labels: Vec<Value>,
    /// A fair path meets each mark infinitely often.
    pub marks: Vec<bool>,
    pub successors: Vec<usize>,
}

impl Node {
    pub fn new(point: usize, time: usize) -> Self {
        let (labels, marks, successors) = Default::default();
        Self { point, time, history: point, arrival: None, labels, marks, successors }
    }
}

/// Copies each node once for each guess about it, and joins the copies whose guesses agree.
/// With each copy come its original and its guess.
pub fn split<T: Copy>(
    nodes: &[Node],
    guesses: impl Fn(usize) -> Vec<T>,
    agree: impl Fn((usize, T), (usize, T)) -> bool,
) -> Vec<(Node, usize, T)> {
    let mut copies = Vec::new();
    let mut copies_of = Vec::new();
    for node in 0..nodes.len() {
        let first = copies.len();
        copies.extend(guesses(node).into_iter().map(|guess| (node, guess)));
        copies_of.push(first..copies.len());
    }
    let build = |&(original, guess): &(usize, T)| {
        let mut joined = Vec::new();
        for &successor in &nodes[original].successors {
            for copy in copies_of[successor].clone() {
                if agree((original, guess), copies[copy]) {
                    joined.push(copy);
                }
            }
        }
        (Node { successors: joined, ..nodes[original].clone() }, original, guess)
    };
    copies.iter().map(build).collect()
}

/// Drops the nodes at which no fair path starts.
pub fn prune(nodes: Vec<Node>) -> Vec<Node> {
    let alive = starts_fair_path(&nodes);
    let mut survivors = 0..;
    let numbers: Vec<_> = alive.iter().map(|&alive| alive.then(|| survivors.next())?).collect();
    let mut kept: Vec<_> = nodes.into_iter().zip(alive).filter(|n| n.1).map(|n| n.0).collect();
    for node in &mut kept {
        node.successors = node.successors.iter().filter_map(|&next| numbers[next]).collect();
    }
    kept
}

pub fn starts_fair_path(nodes: &[Node]) -> Vec<bool> {
    let mut alive = vec![false; nodes.len()];
    for component in components(nodes) {
        let first = &nodes[component[0]];
        let has_cycle = component.len() > 1 || first.successors.contains(&component[0]);
        let meets = |mark: usize| component.iter().any(|&node| nodes[node].marks[mark]);
        let leads_on = |&node: &usize| nodes[node].successors.iter().any(|&next| alive[next]);
        if has_cycle && (0..first.marks.len()).all(meets) || component.iter().any(leads_on) {
            component.into_iter().for_each(|node| alive[node] = true);
        }
    }
    alive
}

/// Tarjan's strongly connected components, each after all those that it leads to.
fn components(nodes: &[Node]) -> Vec<Vec<usize>> {
    const FINISHED: usize = usize::MAX;
    let mut components = Vec::new();
    // A node's place on `open` serves as its index, and `low` is the least place that it reaches.
    let mut low: Vec<Option<usize>> = vec![None; nodes.len()];
    let mut open = Vec::new();
    for root in 0..nodes.len() {
        if low[root].is_some() {
            continue;
        }
        low[root] = Some(0);
        open.push(root);
        let mut calls = vec![(root, 0, 0)];
        while let Some((node, place, edge)) = calls.last_mut() {
            let (node, place) = (*node, *place);
            match nodes[node].successors.get(*edge) {
                Some(&next) if low[next].is_none() => {
                    low[next] = Some(open.len());
                    calls.push((next, open.len(), 0));
                    open.push(next);
                }
                Some(&next) => {
                    low[node] = low[node].min(low[next]);
                    *edge += 1;
                }
                None => {
                    calls.pop();
                    if low[node] == Some(place) {
                        let component = open.split_off(place);
                        component.iter().for_each(|&member| low[member] = Some(FINISHED));
                        components.push(component);
                    }
                }
            }
        }
    }
    components
}
