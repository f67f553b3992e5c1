//! Gives every case a condition, with each condition serving as many cases as it can.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::cases::{Case, TIME};
use super::condition::{Condition, Formula};
use super::learn::Learner;
use super::spell::spelled;
use crate::error::Result;
use crate::structure::Structure;

/// Beyond this many comparisons, one with the time or with an index is mostly a coincidence.
const VERY_SHORT: usize = 2;
/// Up to so many conditions are easily read as a table.
const SMALL_TABLE: usize = 4;
/// The most comparisons in a condition that still counts as short.
const SHORT: usize = 6;
/// The most comparisons that are worth looking for, before a BDD is spelled out.
const LONG: usize = 14;

/// What a set of cases is split by, from the coarsest on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grain {
    Site,
    Indexes,
    Agent,
}

struct Cover<'a> {
    learner: Learner<'a>,
    conditions: Vec<Option<Rc<Condition>>>,
}

/// The condition of each case.
pub(super) fn cover(
    structure: &mut Structure,
    cases: &[Case],
    keeps_static_cases: bool,
) -> Result<Vec<Rc<Condition>>> {
    let mut conditions = vec![None; cases.len()];
    let mut sites: BTreeMap<_, Vec<usize>> = BTreeMap::new();
    for (at, case) in cases.iter().enumerate() {
        if keeps_static_cases && case.is_static {
            conditions[at] =
                Some(Rc::new(Condition::Short(Formula::constant(case.truth.is_true()))));
        } else {
            sites.entry(case.site).or_default().push(at);
        }
    }
    let mut cover = Cover { learner: Learner::new(structure, cases), conditions };
    sites.into_values().try_for_each(|site| {
        cover.split(site, if keeps_static_cases { Grain::Indexes } else { Grain::Site })
    })?;
    let each = cover.conditions.into_iter().zip(cases);
    each.map(|(condition, case)| {
        condition.map_or_else(|| Ok(Rc::new(Condition::Spelled(spelled(structure, case)?))), Ok)
    })
    .collect()
}

impl Cover<'_> {
    fn parts(&self, cases: &[usize], grain: Grain) -> Vec<Vec<usize>> {
        let mut parts: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for &at in cases {
            let case = &self.learner.cases[at];
            let key = (
                (grain != Grain::Site).then(|| case.inner_values()),
                (grain == Grain::Agent).then_some(case.agent),
            );
            parts.entry(key).or_default().push(at);
        }
        parts.into_values().collect()
    }

    fn split(&mut self, cases: Vec<usize>, grain: Grain) -> Result<()> {
        for part in self.parts(&cases, grain) {
            let finer = [Grain::Indexes, Grain::Agent]
                .into_iter()
                .find(|&finer| self.parts(&part, finer).len() > 1);
            let budget = match finer {
                Some(Grain::Indexes) if self.parts(&part, Grain::Indexes).len() <= SMALL_TABLE => {
                    VERY_SHORT + 1
                }
                Some(_) => SHORT,
                None => LONG,
            };
            let left = self.over_time(&part, budget)?;
            finer.map_or(Ok(()), |finer| self.split(left, finer))?;
        }
        Ok(())
    }

    /// Covers stretches of time, from the last back, and gives the cases that are left.
    fn over_time(&mut self, cases: &[usize], budget: usize) -> Result<Vec<usize>> {
        let all = self.learner.cases;
        let (mut left, mut stretch) = (Vec::new(), None::<(Formula, Vec<usize>)>);
        for batch in cases.chunk_by(|&a, &b| all[a].time == all[b].time).rev() {
            if let Some((formula, served)) = &mut stretch
                && self.learner.serves(formula, batch)?
            {
                served.extend(batch);
                continue;
            }
            let Some(own) = self.learner.learn(batch, budget, false)? else {
                left.push(batch);
                continue;
            };
            if let Some((formula, served)) = &mut stretch {
                let both = [batch, served].concat();
                if let Some(joint) = self.joint(&own, formula, served, &both)? {
                    stretch = Some((joint, both));
                    continue;
                }
            }
            let ended = stretch.replace((own, batch.to_vec()));
            self.settle(ended);
        }
        self.settle(stretch);
        Ok(left.into_iter().rev().flatten().copied().collect())
    }

    /// One formula for the cases of two. It must not be much longer than they are, or it only hides
    /// that the time decides.
    fn joint(
        &mut self,
        new: &Formula,
        old: &Formula,
        old_cases: &[usize],
        both: &[usize],
    ) -> Result<Option<Formula>> {
        if self.learner.serves(new, old_cases)? {
            return Ok(Some(new.clone()));
        }
        let (least, most) = (new.size().min(old.size()), new.size().max(old.size()));
        // In a cycle, one condition for all its times can save whole steps.
        let is_in_cycle = self.learner.cases[both[0]].value_of(TIME).is_none();
        let budget = if is_in_cycle { least + most } else { most + least.min(1) };
        let timeless = self.learner.learn(both, budget.min(SHORT).max(most), false)?;
        match timeless {
            Some(formula) if formula.size() <= most => Ok(Some(formula)),
            _ if most <= VERY_SHORT => Ok(self.learner.learn(both, most, true)?.or(timeless)),
            _ => Ok(timeless),
        }
    }

    fn settle(&mut self, stretch: Option<(Formula, Vec<usize>)>) {
        if let Some((formula, served)) = stretch {
            let condition = Rc::new(Condition::Short(formula));
            served.into_iter().for_each(|case| self.conditions[case] = Some(Rc::clone(&condition)));
        }
    }
}
