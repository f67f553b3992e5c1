//! Gives a test its condition: one formula if any serves, and otherwise one for each part of its
//! cases. A single case that has none gets its BDD spelled out.

use std::collections::BTreeMap;

use kbp_model::instance::Binding;

use super::cases::Case;
use super::condition::{Condition, Formula};
use super::learn::Learner;
use super::spell::{spelled, spelled_for_all};
use super::vocabulary::PLAIN;
use crate::error::Result;

/// The most that one formula for all cases of a test may cost, and one for a part of them.
pub(super) const WHOLE: u32 = 16 * PLAIN;
const PART: u32 = 9 * PLAIN;

/// How many words the search may look at: for a whole test, for one part, and for all its parts.
const EFFORT_FOR_WHOLE: u64 = 120_000_000;
const EFFORT_FOR_PART: u64 = 6_000_000;
const EFFORT_FOR_PARTS: u64 = 60_000_000;
/// What a part gets when that is used up. It is enough for a comparison or two.
const LEAST_EFFORT: u64 = 150_000;

/// Cases that have the same values for some static variables.
type Part = (Vec<Binding>, Vec<usize>);

pub(super) struct Cover<'l, 'a> {
    learner: &'l mut Learner<'a>,
    effort: u64,
}

impl<'l, 'a> Cover<'l, 'a> {
    pub fn new(learner: &'l mut Learner<'a>) -> Self {
        Self { learner, effort: EFFORT_FOR_PARTS }
    }

    /// The condition for all cases of a test, which are in the order of time.
    pub fn shortest(&mut self, cases: &[usize]) -> Result<Condition> {
        self.timeless(cases)?.map_or_else(|| self.by_time(cases), Ok)
    }

    /// The same, if it need neither branch on the time nor list values.
    pub fn timeless(&mut self, cases: &[usize]) -> Result<Option<Condition>> {
        let sizes = self.learner.structures.len();
        self.learner.effort = EFFORT_FOR_WHOLE * sizes as u64;
        if let Some(formula) = self.learner.learn(cases, WHOLE)? {
            return Ok(Some(Condition::Short(formula)));
        }
        // A list of indexes serves no other size.
        for parts in if self.learner.aim.all_sizes { Vec::new() } else { self.splits(cases) } {
            if let Some(condition) = self.short_for_each(parts)? {
                return Ok(Some(condition));
            }
        }
        Ok(None)
    }

    /// A condition that leaves each static case to itself. A test such as `knows(i == 0)` may be
    /// what keeps an agent from code that is not for it.
    pub fn safest(&mut self, cases: &[usize]) -> Result<Condition> {
        let parts = parts(self.learner.cases, cases, |_| true).into_iter();
        let parts = parts.map(|(values, part)| Ok((values, self.any(&part)?)));
        Ok(Condition::ByValue(parts.collect::<Result<_>>()?))
    }

    /// A formula for each member of the family, or for each value of the other static variables.
    pub fn short_for_each(&mut self, parts: Vec<Part>) -> Result<Option<Condition>> {
        let mut each = Vec::new();
        for (values, part) in parts {
            let Some(formula) = self.learn(&part)? else { return Ok(None) };
            each.push((values, Condition::Short(formula)));
        }
        Ok(Some(Condition::ByValue(each)))
    }

    /// The ways to split some cases: by the static variables but the first, and by the first.
    pub fn splits(&self, cases: &[usize]) -> Vec<Vec<Part>> {
        let all = self.learner.cases;
        let splits = [parts(all, cases, |place| place > 0), parts(all, cases, |place| place == 0)];
        splits.into_iter().filter(|parts| parts.len() > 1).collect()
    }

    fn learn(&mut self, cases: &[usize]) -> Result<Option<Formula>> {
        let allowed = self.effort.clamp(LEAST_EFFORT, EFFORT_FOR_PART);
        self.learner.effort = allowed;
        let formula = self.learner.learn(cases, PART)?;
        self.effort = self.effort.saturating_sub(allowed - self.learner.effort);
        Ok(formula)
    }

    fn any(&mut self, cases: &[usize]) -> Result<Condition> {
        self.learn(cases)?.map_or_else(|| self.by_time(cases), |it| Ok(Condition::Short(it)))
    }

    /// Goes from the last time back, since what serves late often serves early too.
    fn by_time(&mut self, cases: &[usize]) -> Result<Condition> {
        let all = self.learner.cases;
        let batches: Vec<_> = cases.chunk_by(|&a, &b| all[a].time == all[b].time).collect();
        if batches.len() == 1 {
            return self.at_one_time(cases);
        }
        if let Some(condition) = self.by_machine(cases)? {
            return Ok(condition);
        }
        let mut stretches: Vec<([usize; 2], Condition)> = Vec::new();
        for batch in batches.into_iter().rev() {
            let time = all[batch[0]].time;
            match stretches.last_mut() {
                Some((times, Condition::Short(formula)))
                    if self.learner.serves(formula, batch)? =>
                {
                    times[0] = time;
                }
                _ => stretches.push(([time, time], self.any(batch)?)),
            }
        }
        stretches.reverse();
        Ok(Condition::ByTime(stretches))
    }

    /// A machine is made to tell all that the time would, so one listing mostly serves all times.
    fn by_machine(&mut self, cases: &[usize]) -> Result<Option<Condition>> {
        let (all, structure) = (self.learner.cases, &mut self.learner.structures[0]);
        if structure.instance.layout.memories.is_empty() {
            return Ok(None);
        }
        let mut each = Vec::new();
        for (values, part) in parts(all, cases, |_| true) {
            let part = Vec::from_iter(part.iter().map(|&at| &all[at]));
            let Some(spelled) = spelled_for_all(structure, &part)? else { return Ok(None) };
            each.push((values, Condition::Spelled(spelled)));
        }
        Ok(Some(Condition::ByValue(each)))
    }

    fn at_one_time(&mut self, cases: &[usize]) -> Result<Condition> {
        let Some(parts) = self.splits(cases).pop() else {
            let case = &self.learner.cases[cases[0]];
            return Ok(Condition::Spelled(spelled(&mut self.learner.structures[case.size], case)?));
        };
        let parts = parts.into_iter().map(|(values, part)| Ok((values, self.any(&part)?)));
        Ok(Condition::ByValue(parts.collect::<Result<_>>()?))
    }
}

/// Splits some cases by the static variables in these places, as far as they vary.
fn parts(all: &[Case], cases: &[usize], counts: impl Fn(usize) -> bool) -> Vec<Part> {
    let is_same = |a: &Binding, b: &Binding| a.name == b.name && a.value == b.value;
    let mut shared = all[cases[0]].statics.clone();
    shared.retain(|it| cases.iter().all(|&at| all[at].statics.iter().any(|own| is_same(own, it))));
    let mut parts: BTreeMap<Vec<(&str, i64)>, Part> = BTreeMap::new();
    for &at in cases {
        let varying = all[at].statics.iter().enumerate().filter(|(place, binding)| {
            counts(*place) && !shared.iter().any(|it| is_same(it, binding))
        });
        let varying: Vec<_> = varying.map(|pair| pair.1).collect();
        let key = varying.iter().map(|it| (it.name.as_str(), it.value)).collect();
        let values = || (varying.into_iter().cloned().collect(), Vec::new());
        parts.entry(key).or_insert_with(values).1.push(at);
    }
    parts.into_values().collect()
}
