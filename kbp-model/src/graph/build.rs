//! Constructors that fold constants and work out bounds.
//!
//! Those for arithmetic give `None` where the bounds do not fit in 64 bits.

use super::{Graph, NodeId, Op};
use crate::layout::{AgentId, Interval};
use crate::tree::Extreme;

fn spanning(values: impl IntoIterator<Item = i128> + Clone) -> Option<Interval> {
    let low = values.clone().into_iter().min()?.try_into().ok()?;
    Some(Interval { low, high: values.into_iter().max()?.try_into().ok()? })
}

impl Graph {
    /// A constant.
    pub fn constant(&mut self, value: i64) -> NodeId {
        self.node(Op::Const(value), &[], Interval { low: value, high: value })
    }

    /// `!a`.
    pub fn not(&mut self, a: NodeId) -> NodeId {
        match self[a].op {
            Op::Const(value) => self.constant((value == 0).into()),
            Op::Not => self[a].args[0],
            _ => self.node(Op::Not, &[a], Interval::BOOL),
        }
    }

    /// Whether all of `terms` hold.
    pub fn and(&mut self, terms: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.junction(Op::And, terms.into_iter().collect(), NodeId::TRUE, NodeId::FALSE)
    }

    /// Whether some of `terms` holds.
    pub fn or(&mut self, terms: impl IntoIterator<Item = NodeId>) -> NodeId {
        self.junction(Op::Or, terms.into_iter().collect(), NodeId::FALSE, NodeId::TRUE)
    }

    fn junction(&mut self, op: Op, mut terms: Vec<NodeId>, unit: NodeId, zero: NodeId) -> NodeId {
        terms.retain(|&term| term != unit);
        terms.sort_unstable();
        terms.dedup();
        let has_opposite = |term: &NodeId| {
            self[*term].op == Op::Not && terms.binary_search(&self[*term].args[0]).is_ok()
        };
        match terms[..] {
            [] => unit,
            [only] => only,
            _ if terms.contains(&zero) || terms.iter().any(has_opposite) => zero,
            _ => self.node(op, &terms, Interval::BOOL),
        }
    }

    /// `a ==> b`.
    pub fn implies(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let not_a = self.not(a);
        self.or([not_a, b])
    }

    /// `if test { then } else { otherwise }`.
    pub fn ite(&mut self, test: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        match (test, then, otherwise) {
            (NodeId::FALSE, ..) => otherwise,
            (NodeId::TRUE, ..) => then,
            _ if then == otherwise => then,
            (_, NodeId::TRUE, NodeId::FALSE) => test,
            (_, NodeId::FALSE, NodeId::TRUE) => self.not(test),
            _ => {
                let range = self[then].range.hull(self[otherwise].range);
                self.node(Op::Ite, &[test, then, otherwise], range)
            }
        }
    }

    /// `a == b`, for booleans too.
    pub fn equal(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (a, b) = (a.min(b), a.max(b));
        let (left, right) = (self[a].range, self[b].range);
        match a {
            _ if a == b => NodeId::TRUE,
            _ if left.high < right.low || right.high < left.low => NodeId::FALSE,
            NodeId::TRUE if right == Interval::BOOL => b,
            NodeId::FALSE if right == Interval::BOOL => self.not(b),
            _ => self.node(Op::Eq, &[a, b], Interval::BOOL),
        }
    }

    /// `a == value`.
    pub fn is(&mut self, a: NodeId, value: i64) -> NodeId {
        let value = self.constant(value);
        self.equal(a, value)
    }

    /// `a < b`.
    pub fn less(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let (left, right) = (self[a].range, self[b].range);
        if left.high < right.low {
            NodeId::TRUE
        } else if a == b || left.low >= right.high {
            NodeId::FALSE
        } else {
            self.node(Op::Less, &[a, b], Interval::BOOL)
        }
    }

    /// Whether `a` lies outside `range`.
    pub fn outside(&mut self, a: NodeId, range: Interval) -> NodeId {
        let (low, high) = (self.constant(range.low), self.constant(range.high));
        let sides = [self.less(a, low), self.less(high, a)];
        self.or(sides)
    }

    /// `a`, which is a fault wherever it lies outside `range`.
    pub fn within(&mut self, a: NodeId, range: Interval) -> NodeId {
        let Interval { low, high } = self[a].range;
        if range.contains(low) && range.contains(high) {
            return a;
        }
        let clamp = |value: i64| value.clamp(range.low, range.high);
        self.node(Op::Within(range), &[a], Interval { low: clamp(low), high: clamp(high) })
    }

    fn bounds(&self, a: NodeId) -> [i128; 2] {
        [self[a].range.low.into(), self[a].range.high.into()]
    }

    /// The sum of `terms`.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = NodeId>) -> Option<NodeId> {
        let mut terms: Vec<_> = terms.into_iter().filter(|&term| term != NodeId::FALSE).collect();
        terms.sort_unstable();
        if let [only] = terms[..] {
            return Some(only);
        }
        let total = |side: usize| terms.iter().map(|&term| self.bounds(term)[side]).sum();
        let range = spanning([total(0), total(1)])?;
        Some(self.node(Op::Sum, &terms, range))
    }

    /// `-a`.
    pub fn negate(&mut self, a: NodeId) -> Option<NodeId> {
        let range = spanning(self.bounds(a).map(|bound| -bound))?;
        Some(self.node(Op::Negate, &[a], range))
    }

    /// `a * b`.
    pub fn multiply(&mut self, a: NodeId, b: NodeId) -> Option<NodeId> {
        let ([a0, a1], [b0, b1]) = (self.bounds(a), self.bounds(b));
        let range = spanning([a0 * b0, a0 * b1, a1 * b0, a1 * b1])?;
        Some(self.node(Op::Mul, &[a.min(b), a.max(b)], range))
    }

    /// `a / b`.
    pub fn divide(&mut self, a: NodeId, b: NodeId) -> Option<NodeId> {
        let [low, high] = self.bounds(b);
        let divisors = [low, high, -1, 0, 1].into_iter().filter(|d| (low..=high).contains(d));
        let dividends = self.bounds(a);
        let range =
            spanning(divisors.flat_map(|d| dividends.map(|n| n.checked_div(d).unwrap_or(0))))?;
        Some(self.node(Op::Div, &[a, b], range))
    }

    /// `a % b`.
    pub fn remainder(&mut self, a: NodeId, b: NodeId) -> Option<NodeId> {
        if let (Some(a), Some(b)) = (self.value(a), self.value(b)) {
            return Some(self.constant(a.checked_rem(b).unwrap_or(0)));
        }
        let ([low, high], [b0, b1]) = (self.bounds(a), self.bounds(b));
        let most = (b0.abs().max(b1.abs()) - 1).max(0);
        let range = spanning([low.clamp(-most, 0), high.clamp(0, most)])?;
        Some(self.node(Op::Rem, &[a, b], range))
    }

    /// `min(a, b)` or `max(a, b)`.
    pub fn extreme(&mut self, which: Extreme, a: NodeId, b: NodeId) -> NodeId {
        let (a, b) = (a.min(b), a.max(b));
        let pick = if which == Extreme::Min { i64::min } else { i64::max };
        let (left, right) = (self[a].range, self[b].range);
        if a == b || left.high <= right.low || right.high <= left.low {
            let a_is_least = left.high <= right.low;
            return if a_is_least == (which == Extreme::Min) { a } else { b };
        }
        let range = Interval { low: pick(left.low, right.low), high: pick(left.high, right.high) };
        self.node(Op::Extreme(which), &[a, b], range)
    }

    /// Whether `agents`, pooling their views, consider `a` possible.
    pub fn possible(&mut self, agents: &[AgentId], a: NodeId) -> NodeId {
        let mut agents = agents.to_vec();
        agents.sort_unstable();
        agents.dedup();
        self.node(Op::Possible(agents.into()), &[a], self[a].range)
    }

    /// Whether `agents`, pooling their views, know `a`.
    pub fn knows(&mut self, agents: &[AgentId], a: NodeId) -> NodeId {
        let fails = self.not(a);
        let doubted = self.possible(agents, fails);
        self.not(doubted)
    }

    /// Whether `agent` knows the value of `a`, which does not depend on the rest of the run.
    pub fn knows_value(&mut self, agent: AgentId, a: NodeId) -> NodeId {
        match self.value(a) {
            Some(_) => NodeId::TRUE,
            None => self.node(Op::KnowsValue(agent), &[a], Interval::BOOL),
        }
    }

    /// Whether each member knows that `a` holds if it is a member.
    pub fn everyone(&mut self, group: &[(AgentId, NodeId)], a: NodeId) -> NodeId {
        let mut each = Vec::new();
        for &(agent, member) in group {
            let belief = self.implies(member, a);
            let known = self.knows(&[agent], belief);
            each.push(self.implies(member, known));
        }
        self.and(each)
    }

    /// Common belief in `a` among the members of `group`.
    pub fn common(&mut self, group: &[(AgentId, NodeId)], a: NodeId) -> NodeId {
        if a == NodeId::TRUE || group.is_empty() {
            return NodeId::TRUE;
        }
        let args: Vec<_> = [a].into_iter().chain(group.iter().map(|member| member.1)).collect();
        self.node(Op::Common(group.iter().map(|member| member.0).collect()), &args, Interval::BOOL)
    }

    /// A plain operation again, on arguments whose bounds are no wider than before.
    pub(super) fn rebuild(&mut self, op: Op, args: &[NodeId]) -> NodeId {
        let all = args.iter().copied();
        let node = match op {
            Op::Not => Some(self.not(args[0])),
            Op::And => Some(self.and(all)),
            Op::Or => Some(self.or(all)),
            Op::Ite => Some(self.ite(args[0], args[1], args[2])),
            Op::Eq => Some(self.equal(args[0], args[1])),
            Op::Less => Some(self.less(args[0], args[1])),
            Op::Sum => self.sum(all),
            Op::Negate => self.negate(args[0]),
            Op::Mul => self.multiply(args[0], args[1]),
            Op::Div => self.divide(args[0], args[1]),
            Op::Rem => self.remainder(args[0], args[1]),
            Op::Extreme(which) => Some(self.extreme(which, args[0], args[1])),
            Op::Within(range) => Some(self.within(args[0], range)),
            _ => None,
        };
        node.expect("only plain operations stand above temporal ones, and their bounds still fit")
    }
}
