//! Orders the declarations so that each follows those it mentions, and finds cycles.

use kbp_model::limits::EXPANDED_NESTING;
use kbp_model::source::{Diagnostic, Span};
use kbp_model::tree::Name;

/// A declaration, with the index and the place of each one that it mentions.
pub(super) struct Node<'a> {
    pub name: &'a Name,
    pub mentions: Vec<(usize, Span)>,
}

#[derive(Clone, Copy)]
enum State {
    Unseen,
    /// At this position of the current path.
    Open(usize),
    /// With the length of its longest chain of mentions, unless that is endless or too long.
    Done(Option<usize>),
}

/// Each node's index, and whether it is well founded: no cycle or overlong chain lies below it.
pub(super) fn sort(nodes: &[Node], errors: &mut Vec<Diagnostic>) -> Vec<(usize, bool)> {
    let mut states = vec![State::Unseen; nodes.len()];
    let mut in_reported_cycle = vec![false; nodes.len()];
    let mut order = Vec::with_capacity(nodes.len());
    for root in 0..nodes.len() {
        if !matches!(states[root], State::Unseen) {
            continue;
        }
        states[root] = State::Open(0);
        // Each node on the way here, and how many of its mentions have been followed.
        let mut path = vec![(root, 0)];
        while let Some((node, followed)) = path.last_mut() {
            let node = *node;
            let Some(&(next, _)) = nodes[node].mentions.get(*followed) else {
                let height = height(&nodes[node], &states, errors);
                states[node] = State::Done(height);
                order.push((node, height.is_some()));
                path.pop();
                continue;
            };
            *followed += 1;
            match states[next] {
                State::Unseen => {
                    states[next] = State::Open(path.len());
                    path.push((next, 0));
                }
                State::Open(start) if !in_reported_cycle[next] => {
                    in_reported_cycle[next] = true;
                    errors.push(cycle(nodes, &path[start..]));
                }
                _ => {}
            }
        }
    }
    order
}

fn height(node: &Node, states: &[State], errors: &mut Vec<Diagnostic>) -> Option<usize> {
    let height = node.mentions.iter().try_fold(1, |height, &(next, _)| match states[next] {
        State::Done(Some(below)) => Some(height.max(below + 1)),
        _ => None,
    })?;
    if height > EXPANDED_NESTING {
        let message = format!(
            "`{}` rests on a chain of more than {EXPANDED_NESTING} definitions",
            node.name.text
        );
        let help = "shorten the chain, with a fold such as `forall` or `sum`, or with a table";
        errors.push(Diagnostic::new(node.name.span, message).help(help));
        return None;
    }
    Some(height)
}

fn cycle(nodes: &[Node], path: &[(usize, usize)]) -> Diagnostic {
    const MOST_SHOWN: usize = 8;
    let mention = |&(node, followed): &(usize, usize)| {
        let (next, span) = nodes[node].mentions[followed - 1];
        (span, format!("`{}` uses `{}` here", nodes[node].name.text, nodes[next].name.text))
    };
    let (first, followed) = path[0];
    let (next, span) = nodes[first].mentions[followed - 1];
    let mut message = format!("`{}` is defined in terms of itself", nodes[first].name.text);
    if next != first {
        message += &format!(", through `{}`", nodes[next].name.text);
    }
    let help = "break the cycle; for recursion over a range, use a fold such as `forall` or `sum`";
    let related = path.iter().skip(1).take(MOST_SHOWN).map(mention).collect();
    Diagnostic { related, ..Diagnostic::new(span, message).help(help) }
}
