//! Follows an operator of the future or the past to the time, or the branch, that settles it.

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instantiate::Clause;
use kbp_model::tree::{Modality, Past};

use super::blame::{Claim, Next, Walk};
use super::{Leg, Reader};
use crate::traces;

impl<'s> Walk<'s, '_> {
    /// Follows `always` or `eventually` to the time that settles it, if one does.
    pub fn over_time(
        &mut self,
        clause: Clause<'s>,
        time: usize,
        truth: bool,
        has_witness: bool,
    ) -> Next<'s> {
        let trace = self.trace();
        let times = Reader::new(&trace).future(self.structure, time).0;
        if has_witness {
            return self.first(times.map(|time| (NodeId::TRUE, clause.clone(), time, truth)));
        }
        // What never comes about is best shown where the run has had all its chances.
        let last = trace.cycle_start.map_or(*times.end(), |start| start.max(time));
        if !truth && self.structure.graph[clause.node()].epistemic {
            self.is_example = last > time || trace.cycle_start.is_some();
            return self.first([(NodeId::TRUE, clause, last, false)]);
        }
        let until = if self.structure.instance.end.is_some() { "to the end" } else { "on" };
        self.aside(format!("`{}` is {truth} at every time from {time} {until}.", clause.text()));
        Ok(None)
    }

    pub fn until(
        &mut self,
        before: Clause<'s>,
        goal: Clause<'s>,
        time: usize,
        truth: bool,
    ) -> Next<'s> {
        if truth {
            return self.over_time(goal, time, true, true);
        }
        let (times, is_whole) = Reader::new(&self.trace()).future(self.structure, time);
        match self.first(times.map(|time| (NodeId::TRUE, before.clone(), time, false)))? {
            Some(broken) => self.broken(broken, &goal, time),
            None if is_whole => self.over_time(goal, time, false, false),
            None => Ok(None),
        }
    }

    pub fn since(
        &mut self,
        after: Clause<'s>,
        start: Clause<'s>,
        time: usize,
        truth: bool,
    ) -> Next<'s> {
        let sought = if truth { &start } else { &after };
        match self
            .first((0..=time).rev().map(|time| (NodeId::TRUE, sought.clone(), time, truth)))?
        {
            Some(broken) if !truth => self.broken(broken, &start, time),
            None if !truth => self.past(Past::Once, start, time, false),
            found => Ok(found),
        }
    }

    /// Follows what should have lasted between now and the time of `awaited`, and did not.
    fn broken(&mut self, broken: Claim<'s>, awaited: &Clause<'s>, now: usize) -> Next<'s> {
        let when = match (broken.time.min(now), broken.time.max(now)) {
            (from, to) if from == to => format!("at time {now}"),
            (from, to) => format!("at every time from {from} to {to}"),
        };
        self.aside(format!("`{}` is false {when}.", awaited.text()));
        Ok(Some(broken))
    }

    pub fn past(&mut self, past: Past, fact: Clause<'s>, time: usize, truth: bool) -> Next<'s> {
        let times = match past {
            Past::Initially => 0..=0,
            Past::Previous => time.saturating_sub(1)..=time.saturating_sub(1),
            Past::Once | Past::Historically if truth == (past == Past::Once) => 0..=time,
            Past::Once | Past::Historically => {
                self.aside(format!("`{}` is {truth} at every time up to {time}.", fact.text()));
                return Ok(None);
            }
        };
        self.first(times.map(|time| (NodeId::TRUE, fact.clone(), time, truth)))
    }

    pub fn modal(
        &mut self,
        modality: Modality,
        fact: Clause<'s>,
        time: usize,
        truth: bool,
    ) -> Next<'s> {
        if truth != (modality == Modality::Can) && self.structure.graph[fact.node()].temporal {
            let fact = fact.text();
            self.aside(format!("`{fact}` is {truth} however the run goes on from time {time}."));
            return Ok(None);
        }
        if let Some(here) = self.first([(NodeId::TRUE, fact.clone(), time, truth)])? {
            return Ok(Some(here));
        }
        let (formula, trace) = (self.signed(fact.node(), truth), self.trace());
        let Some(branch) = traces::branch(self.structure, &trace, time, formula)? else {
            return Ok(None);
        };
        let branch = Arc::new(traces::repeats::aligned(self.structure, &branch));
        let stops_here = trace.cycle_start.is_none() && trace.last_time() == time;
        if stops_here && (self.legs.len() > 1 || !self.is_given) {
            self.leg().trace = branch;
        } else {
            self.legs.push(Leg { is_branch: true, ..Leg::new(Vec::new(), time, time, branch) });
        }
        Ok(Some(Claim { clause: fact, time, truth }))
    }
}
