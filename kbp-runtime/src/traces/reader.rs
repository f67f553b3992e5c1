//! The values of expressions on a recorded run, as far as the record settles them.

use kbp_model::graph::{Node, NodeId, Op, Register};
use kbp_model::layout::AgentId;
use rustc_hash::FxHashMap;

use crate::concrete::Trace;
use crate::error::Result;
use crate::logic;
use crate::structure::Structure;
use crate::structure::points;

pub(crate) struct Reader<'t> {
    trace: &'t Trace,
    known: FxHashMap<(NodeId, usize), Option<i64>>,
}

impl<'t> Reader<'t> {
    pub fn new(trace: &'t Trace) -> Self {
        Self { trace, known: FxHashMap::default() }
    }

    pub fn truth(
        &mut self,
        structure: &mut Structure,
        node: NodeId,
        time: usize,
    ) -> Result<Option<bool>> {
        Ok(self.value(structure, node, time)?.map(|value| value != 0))
    }

    /// The times from now to the end that the record has, and whether those are all.
    pub fn future(
        &self,
        structure: &Structure,
        time: usize,
    ) -> (std::ops::RangeInclusive<usize>, bool) {
        let last = self.trace.last_time();
        match (structure.instance.end, self.trace.cycle_start) {
            (Some(end), _) => (time..=end.max(time).min(last), end.max(time) <= last),
            (None, Some(start)) => (time..=time.max(start) + (last - start) - 1, true),
            (None, None) => (time..=last, false),
        }
    }

    pub fn value(
        &mut self,
        structure: &mut Structure,
        id: NodeId,
        time: usize,
    ) -> Result<Option<i64>> {
        let (recorded, key) = (self.trace.fold(time), (id, self.trace.fold(time).unwrap_or(time)));
        if let Some(&value) = self.known.get(&key) {
            return Ok(value);
        }
        structure.bdds.watch.check()?;
        let Node { op, args, range, .. } = structure.graph[id].clone();
        let is_forgotten = logic::is_forgotten(structure, id);
        let value = match op {
            Op::Slot(slot) => recorded.map(|time| self.trace.states[time][slot]),
            Op::Time => Some(time as i64),
            Op::Next(ticks) => self.value(structure, args[0], time + ticks)?,
            Op::Eventually => {
                let (times, is_whole) = self.future(structure, time);
                self.settling(structure, times.map(|time| (args[0], time)), 1)?
                    .filter(|&value| value == 1 || is_whole)
            }
            Op::Until => {
                let (times, is_whole) = self.future(structure, time);
                self.awaited(structure, &args, times, is_whole)?
            }
            // No monitor is kept for a part that the whole formula does not depend on.
            _ if is_forgotten && (op.is_knowledge() || matches!(op, Op::Past(_))) => None,
            Op::Past(register) => match (register, time) {
                (Register::Delayed(start), 0) => Some(start),
                (Register::Delayed(_), _) => self.value(structure, args[0], time - 1)?,
                (Register::First, 0) => Some(range.low),
                (Register::First, _) => self.value(structure, args[0], 0)?,
                (Register::Since, _) => self.awaited(structure, &args, (0..time).rev(), true)?,
            },
            Op::Action(agent) => self.action(structure, agent, time).map(|cells| cells[0]),
            Op::Payload(agent, action, at) => self
                .action(structure, agent, time)
                .map(|cells| if cells[0] == action as i64 + 1 { cells[1 + at] } else { range.low }),
            Op::And | Op::Or => self.settling(
                structure,
                args.iter().map(|&arg| (arg, time)),
                (op == Op::Or).into(),
            )?,
            Op::Ite => match self.truth(structure, args[0], time)? {
                Some(test) => self.value(structure, args[if test { 1 } else { 2 }], time)?,
                None => None,
            },
            _ if op.is_knowledge() => match self.trace.point(&structure.plans, time) {
                Some(point) => {
                    let holds = logic::truth(structure, structure.layer_at(time), id)?;
                    Some(points::contains(structure, &holds, &point)?.into())
                }
                None => None,
            },
            _ => {
                let values = args
                    .iter()
                    .map(|&arg| self.value(structure, arg, time))
                    .collect::<Result<Option<Vec<_>>>>()?;
                values.and_then(|values| op.compute(values.len(), |at| values[at]))
            }
        };
        self.known.insert(key, value);
        Ok(value)
    }

    /// The tag and the payload of what an agent does at a time.
    fn action(&self, structure: &Structure, agent: AgentId, time: usize) -> Option<&'t [i64]> {
        let row = self.trace.actions.get(self.trace.fold(time)?)?;
        row.chunks(row.len() / structure.instance.layout.agents.len()).nth(agent)
    }

    /// Whether the second of `args` holds at one of `times`, and the first at all that come before
    /// it there. Unless those `are_all`, it may hold at a later one.
    fn awaited(
        &mut self,
        structure: &mut Structure,
        args: &[NodeId],
        times: impl Iterator<Item = usize>,
        are_all: bool,
    ) -> Result<Option<i64>> {
        let (mut has_surely_lasted, mut may_have_come) = (true, false);
        for time in times {
            let comes = self.truth(structure, args[1], time)?;
            if comes == Some(true) {
                return Ok(has_surely_lasted.then_some(1));
            }
            may_have_come |= comes.is_none();
            match self.truth(structure, args[0], time)? {
                Some(false) => return Ok((!may_have_come).then_some(0)),
                lasts => has_surely_lasted &= lasts.is_some(),
            }
        }
        Ok((are_all && !may_have_come).then_some(0))
    }

    /// `decisive` if some term has that value, and its opposite if all are known not to.
    fn settling(
        &mut self,
        structure: &mut Structure,
        terms: impl Iterator<Item = (NodeId, usize)>,
        decisive: i64,
    ) -> Result<Option<i64>> {
        let mut outcome = Some(1 - decisive);
        for (node, time) in terms {
            match self.value(structure, node, time)? {
                Some(value) if value == decisive => return Ok(Some(decisive)),
                value => outcome = outcome.and(value),
            }
        }
        Ok(outcome)
    }
}
