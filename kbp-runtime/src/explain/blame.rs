//! Follows a formula down to the part that decides it, and on into other runs.

use std::sync::Arc;

use kbp_model::graph::NodeId;
use kbp_model::instance::Binding;
use kbp_model::instantiate::{Clause, Examiner, Shape};
use kbp_model::layout::{AgentId, Ty};
use kbp_model::tree::{Attitude, ExprKind, Sharing};

use super::doubt::{self, Spot};
use super::{Account, Leg, Reader, Reason};
use crate::concrete::Trace;
use crate::error::Result;
use crate::structure::Structure;
use crate::{finite, logic, traces};

/// A larger value is left to the table of the run.
const MOST_SCALARS_SHOWN: usize = 12;

/// The run that an account starts on.
pub(crate) enum Subject {
    /// The user's, at a time.
    Given(Arc<Trace>, usize),
    /// One that a search has found, at time 0. The account may make it longer.
    Found(Arc<Trace>),
}

/// The story of a formula whose value on a run is `truth`.
pub(crate) fn account(
    structure: &mut Structure,
    subject: Subject,
    clause: Clause<'_>,
    truth: bool,
) -> Result<Account> {
    let instance = Arc::clone(&structure.instance);
    let (trace, time, is_given) = match subject {
        Subject::Given(trace, time) => (trace, time, true),
        Subject::Found(trace) => (trace, 0, false),
    };
    let first = Leg::new(Vec::new(), time, time, trace);
    let mut walk = Walk {
        structure,
        examiner: Examiner::new(&instance),
        legs: vec![first],
        is_given,
        bindings: Vec::new(),
        is_example: false,
        contrast: None,
    };
    let mut next = Some(Claim { clause, time, truth });
    while let Some(claim) = next {
        walk.note(&claim);
        // No memory is kept for knowledge that the whole formula does not depend on.
        next = (walk.deeper(&claim)?)
            .filter(|it| finite::unproved(walk.structure, it.clause.cells.to_vec()).is_empty());
    }
    Ok(Account { legs: walk.legs, view: instance.view })
}

/// That a clause has a truth value at a time of the latest run.
pub(super) struct Claim<'s> {
    pub clause: Clause<'s>,
    pub time: usize,
    pub truth: bool,
}

pub(super) struct Walk<'s, 'w> {
    pub structure: &'w mut Structure,
    examiner: Examiner<'s>,
    pub legs: Vec<Leg>,
    /// Whether the first run is the user's, and has to stay as it is.
    pub is_given: bool,
    bindings: Vec<(String, String)>,
    /// These two go into the next reason.
    pub is_example: bool,
    contrast: Option<String>,
}

pub(super) type Next<'s> = Result<Option<Claim<'s>>>;

impl<'s> Walk<'s, '_> {
    pub fn leg(&mut self) -> &mut Leg {
        self.legs.last_mut().expect("an account has a first run")
    }

    pub fn trace(&mut self) -> Arc<Trace> {
        Arc::clone(&self.leg().trace)
    }

    /// Adds to what is said below the reasons of the latest run.
    pub fn aside(&mut self, text: String) {
        let remark = &mut self.leg().remark;
        *remark = Some(remark.take().into_iter().chain([text]).collect::<Vec<_>>().join("\n"));
    }

    fn note(&mut self, claim: &Claim<'s>) {
        let mut mentioned = Vec::new();
        for Binding { name, sort, value } in claim.clause.bindings() {
            mentioned.push(name.clone());
            self.bindings.retain(|binding| binding.0 != name);
            self.bindings.push((name, sort.show(value)));
        }
        let reason = Reason {
            text: claim.clause.text(),
            bindings: self.bindings.clone(),
            time: claim.time,
            truth: claim.truth,
            mentioned,
            is_example: std::mem::take(&mut self.is_example),
            value: None,
            contrast: self.contrast.take(),
        };
        self.leg().reasons.push(reason);
    }

    /// The first of these clauses, each at its time and under its guard, that has the wanted value.
    pub fn first(
        &mut self,
        parts: impl IntoIterator<Item = (NodeId, Clause<'s>, usize, bool)>,
    ) -> Next<'s> {
        let trace = self.trace();
        let mut reader = Reader::new(&trace);
        for (guard, clause, time, truth) in parts {
            if reader.truth(self.structure, guard, time)? == Some(true)
                && reader.truth(self.structure, clause.node(), time)? == Some(truth)
            {
                return Ok(Some(Claim { clause, time, truth }));
            }
        }
        Ok(None)
    }

    /// Whether an explanation has more to say about a clause with this value than its text does.
    fn is_deep(&self, clause: &Clause<'s>) -> bool {
        let node = &self.structure.graph[clause.node()];
        clause.cells.len() == 1
            && (node.epistemic || node.temporal)
            && self.examiner.is_formula(clause)
    }

    fn deeper(&mut self, claim: &Claim<'s>) -> Next<'s> {
        let Claim { time, truth, .. } = *claim;
        let plain = |clause, truth| (NodeId::TRUE, clause, time, truth);
        match self.examiner.shape(&mut self.structure.graph, &claim.clause) {
            Shape::Atom => Ok(None),
            Shape::Named(clause) => Ok(Some(Claim { clause, time, truth })),
            Shape::Not(clause)
                if matches!(clause.expr.kind, ExprKind::Index(..) | ExprKind::Field(..)) =>
            {
                Ok(None)
            }
            Shape::Not(clause) => Ok(Some(Claim { clause, time, truth: !truth })),
            // A constant has its value also at a time that the run does not reach.
            Shape::Next(ticks, _) if self.trace().fold(time + ticks).is_none() => Ok(None),
            Shape::Next(ticks, clause) => self.first([(NodeId::TRUE, clause, time + ticks, truth)]),
            Shape::All(parts) if !truth => {
                self.first(parts.into_iter().map(|(guard, clause)| (guard, clause, time, false)))
            }
            Shape::Any(parts) if truth => {
                self.first(parts.into_iter().map(|(guard, clause)| (guard, clause, time, true)))
            }
            // Every part counts, so only one that stands out is followed.
            Shape::All(mut parts) | Shape::Any(mut parts) => {
                self.is_example = parts.len() > 1;
                parts.retain(|part| self.is_deep(&part.1));
                self.first(
                    parts
                        .into_iter()
                        .map(|(guard, clause)| (guard, clause, time, truth))
                        .filter(|_| !truth),
                )
            }
            Shape::Cases(cases) => {
                let trace = self.trace();
                for (test, clause) in cases {
                    match Reader::new(&trace).truth(self.structure, test, time)? {
                        Some(false) => {}
                        taken => return Ok(taken.map(|_| Claim { clause, time, truth })),
                    }
                }
                Ok(None)
            }
            Shape::Implies(premises, conclusion) => {
                let excuses =
                    premises.into_iter().filter(|_| truth).map(|premise| plain(premise, false));
                self.first(excuses.chain([plain(conclusion, truth)]))
            }
            Shape::Operands(parts) if !parts.iter().any(|part| self.is_deep(part)) => {
                self.operands(&parts, time)?;
                self.unknown_value(&parts, time)
            }
            Shape::Operands(mut parts) => {
                parts.retain(|part| self.is_deep(part));
                self.first(
                    [false, true]
                        .into_iter()
                        .flat_map(|truth| parts.iter().map(move |part| plain(part.clone(), truth))),
                )
            }
            Shape::Always(clause) => self.over_time(clause, time, truth, !truth),
            Shape::Eventually(clause) => self.over_time(clause, time, truth, truth),
            Shape::Until(before, goal) => self.until(before, goal, time, truth),
            Shape::Modal(modality, fact) => self.modal(modality, fact, time, truth),
            Shape::Past(past, fact) => self.past(past, fact, time, truth),
            Shape::Since(after, start) => self.since(after, start, time, truth),
            Shape::Knows(Attitude::Knows, agent, fact) => {
                self.attitude(&[agent], fact, time, false, !truth)
            }
            Shape::Knows(Attitude::Possible, agent, fact) => {
                self.attitude(&[agent], fact, time, true, truth)
            }
            Shape::Knows(_, agent, _) if truth => {
                Ok(self.remark(&[agent], "It has the same value"))
            }
            Shape::Knows(_, agent, subject) => {
                let time = self.settled(agent, &subject, time)?;
                self.unsure(agent, &subject, time)
            }
            Shape::Group(Sharing::Distributed, members, fact) => self.attitude(
                &members.iter().map(|member| member.0).collect::<Vec<_>>(),
                fact,
                time,
                false,
                !truth,
            ),
            Shape::Group(sharing, _, fact) if truth => {
                let (fact, how_many) =
                    (fact.text(), if sharing == Sharing::Common { "a chain of" } else { "one of" });
                self.aside(format!(
                    "`{fact}` is true on every run that {how_many} the members' doubts leads to."
                ));
                Ok(None)
            }
            Shape::Group(sharing, members, fact) => self.group(sharing, &members, fact, time),
        }
    }

    /// Gives the values of what a comparison or the like is made of.
    fn operands(&mut self, parts: &[Clause<'s>], time: usize) -> Result<()> {
        let mut facts = Vec::new();
        let is_short = |part: &&Clause<'s>| match part.ty {
            Ty::Array { .. } => part.cells.len() == 1,
            _ => part.cells.len() <= MOST_SCALARS_SHOWN,
        };
        for part in parts.iter().filter(is_short) {
            let value = self.values(part, time)?.map(|value| self.examiner.show(part, &value));
            let is_news = |value: &String| *value != part.text();
            facts
                .extend(value.filter(is_news).map(|value| format!("`{}` is {value}", part.text())));
        }
        if !facts.is_empty() {
            self.aside(format!("There, {}.", facts.join(" and ")));
        }
        Ok(())
    }

    /// Goes on to the doubt behind the first of some operands that is a `known(…)` and `None`.
    fn unknown_value(&mut self, parts: &[Clause<'s>], time: usize) -> Next<'s> {
        for part in parts {
            if matches!(part.expr.kind, ExprKind::Knows(Attitude::Known, ..))
                && self.values(part, time)?.is_some_and(|cells| cells.first() == Some(&0))
                && let Shape::Knows(_, agent, subject) =
                    self.examiner.shape(&mut self.structure.graph, part)
            {
                let time = self.settled(agent, &subject, time)?;
                return self.unsure(agent, &subject, time);
            }
        }
        Ok(None)
    }

    fn remark(&mut self, agents: &[AgentId], lead: &str) -> Option<Claim<'s>> {
        let who = super::text::who(&self.structure.instance.layout, agents);
        self.aside(format!("{lead} on every run that {who} cannot tell from this one."));
        None
    }

    fn cross(
        &mut self,
        doubters: &[AgentId],
        from: usize,
        spot: Spot,
        formula: NodeId,
    ) -> Result<usize> {
        let (like, structure) = (self.trace(), &mut *self.structure);
        let points = match &spot.beliefs[..] {
            [] => traces::history(structure, spot.time, spot.point, Some(&like))?,
            beliefs => traces::alike::through(structure, beliefs, spot.point, &like)?,
        };
        let trace = Arc::new(traces::continuation(structure, points, formula)?);
        self.legs.push(Leg::new(doubters.to_vec(), from, spot.time, trace));
        Ok(spot.time)
    }

    pub fn signed(&mut self, node: NodeId, truth: bool) -> NodeId {
        if truth { node } else { self.structure.graph.not(node) }
    }

    /// Explains that agents do, or do not, consider it possible that `fact` has the value `truth`.
    fn attitude(
        &mut self,
        agents: &[AgentId],
        fact: Clause<'s>,
        time: usize,
        truth: bool,
        is_possible: bool,
    ) -> Next<'s> {
        if !is_possible {
            return Ok(self.remark(agents, &format!("`{}` is {}", fact.text(), !truth)));
        }
        if let Some(here) = self.first([(NodeId::TRUE, fact.clone(), time, truth)])? {
            return Ok(Some(here));
        }
        let (formula, trace) = (self.signed(fact.node(), truth), self.trace());
        let targets = logic::on_some_run(self.structure, self.structure.layer_at(time), formula)?;
        let Some(spot) = doubt::look_alike(self.structure, agents, &trace, time, &targets)? else {
            return Ok(None);
        };
        Ok(Some(Claim { time: self.cross(agents, time, spot, formula)?, clause: fact, truth }))
    }

    /// If the run stops before a formula has a value, goes to one that looks alike and makes it true.
    fn settled(&mut self, agent: AgentId, subject: &Clause<'s>, time: usize) -> Result<usize> {
        if !self.examiner.is_formula(subject) || self.values(subject, time)?.is_some() {
            return Ok(time);
        }
        let (trace, layer) = (self.trace(), self.structure.layer_at(time));
        let targets = logic::on_some_run(self.structure, layer, subject.node())?;
        let Some(spot) = doubt::look_alike(self.structure, &[agent], &trace, time, &targets)?
        else {
            return Ok(time);
        };
        let time = self.cross(&[agent], time, spot, subject.node())?;
        self.note(&Claim { clause: subject.clone(), time, truth: true });
        Ok(time)
    }

    fn unsure(&mut self, agent: AgentId, subject: &Clause<'s>, time: usize) -> Next<'s> {
        let trace = self.trace();
        let Some(own) = self.values(subject, time)? else { return Ok(None) };
        let same: Vec<_> = subject
            .cells
            .iter()
            .zip(&own)
            .map(|(&cell, &value)| self.structure.graph.is(cell, value))
            .collect();
        let same = self.structure.graph.and(same);
        let differs = self.structure.graph.not(same);
        let targets = logic::on_some_run(self.structure, self.structure.layer_at(time), differs)?;
        let Some(spot) = doubt::look_alike(self.structure, &[agent], &trace, time, &targets)?
        else {
            return Ok(None);
        };
        let time = self.cross(&[agent], time, spot, differs)?;
        self.contrast = Some(self.examiner.show(subject, &own));
        if self.examiner.is_formula(subject) {
            return Ok(Some(Claim { clause: subject.clone(), time, truth: own[0] == 0 }));
        }
        self.note(&Claim { clause: subject.clone(), time, truth: false });
        let other = self.values(subject, time)?;
        let value = other.map_or("different".into(), |other| self.examiner.show(subject, &other));
        self.leg().reasons[0].value = Some(value);
        Ok(None)
    }

    fn values(&mut self, subject: &Clause<'s>, time: usize) -> Result<Option<Vec<i64>>> {
        let trace = self.trace();
        let mut reader = Reader::new(&trace);
        subject.cells.iter().map(|&cell| reader.value(self.structure, cell, time)).collect()
    }

    /// Explains why `everyone` or `common` fails, by a shortest chain of doubts.
    fn group(
        &mut self,
        sharing: Sharing,
        members: &[(AgentId, NodeId)],
        fact: Clause<'s>,
        mut time: usize,
    ) -> Next<'s> {
        if let Some(here) = self.first([(NodeId::TRUE, fact.clone(), time, false)])? {
            return Ok(Some(here));
        }
        let (fails, layer) = (self.signed(fact.node(), false), self.structure.layer_at(time));
        if sharing == Sharing::Common {
            self.aside(format!(
                "This is a shortest chain of the members' doubts that leads to a run where\n`{}` is false.",
                fact.text()
            ));
        }
        let mut rings = match sharing {
            Sharing::Common => logic::doubts(self.structure, layer, members, fact.node(), None)?,
            _ => vec![logic::on_some_run(self.structure, layer, fails)?],
        };
        loop {
            let trace = self.trace();
            let Some((ring, agent, spot)) =
                doubt::nearest(self.structure, members, &trace, time, &rings)?
            else {
                return Ok(None);
            };
            time =
                self.cross(&[agent], time, spot, if ring == 0 { fails } else { NodeId::TRUE })?;
            if ring == 0 {
                return Ok(Some(Claim { clause: fact, time, truth: false }));
            }
            rings.truncate(ring);
        }
    }
}
