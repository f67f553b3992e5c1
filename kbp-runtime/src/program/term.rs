//! The values that conditions compare: on one run, and at all points of a layer.

use kbp_model::instance::Instance;
use kbp_model::layout::{AgentId, SlotId};
use rustc_hash::FxHashMap;

use super::cases::Case;
use super::quantity::{Gather, Quantity, Standpoint};
use super::summary::{Kind, Summary};
use crate::engine::{Bdd, Word};
use crate::error::Result;
use crate::structure::Structure;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Term {
    Time,
    Now(Quantity),
    /// A summary of the times before this one, or of those up to and including it.
    Kept {
        summary: Summary,
        is_current: bool,
    },
    /// The state of the machine that the agent has as its memory; with none, 0.
    Machine,
    /// The family's index, the variable of a `for` or a fold, or a value that is held fixed.
    Static(String),
    Param(usize),
}

impl Term {
    /// Its value at the end of some states: all since time 0 under recall, and otherwise one.
    pub fn value(&self, instance: &Instance, case: &Case, states: &[Vec<i64>]) -> i64 {
        let at = Standpoint::of(&instance.layout, case.agent, &case.statics);
        let read = |quantity: &Quantity, slots: &[SlotId], time: usize| {
            quantity.value(slots.iter().map(|&slot| states[time][slot]))
        };
        let slots = |quantity: &Quantity| quantity.slots(at).unwrap_or_default();
        match self {
            Self::Time => case.time as i64,
            Self::Machine => machine(instance, case).map_or(0, |slot| states[0][slot]),
            Self::Param(position) => instance.params[*position],
            Self::Static(name) => at.value_of(name).unwrap_or(0),
            Self::Now(quantity) => read(quantity, &slots(quantity), states.len() - 1),
            Self::Kept { summary, is_current } => {
                let (source, times) = (&summary.source, 0..case.time + usize::from(*is_current));
                let sources = slots(source);
                if let Kind::EverEach(_) = summary.kind {
                    return source.value(sources.iter().map(|&slot| {
                        times.clone().fold(0, |old, t| summary.after(old, states[t][slot], t))
                    }));
                }
                let event = (summary.event.as_ref())
                    .map(|it| (it, slots(&it.quantity), it.quantity.scalar(at).range));
                let counts = |&time: &usize| {
                    event.as_ref().is_none_or(|(event, slots, range)| {
                        event.happens(read(&event.quantity, slots, time), *range)
                    })
                };
                times.filter(counts).fold(summary.start(at), |old, time| {
                    summary.after(old, read(source, &sources, time), time)
                })
            }
        }
    }
}

fn machine(instance: &Instance, case: &Case) -> Option<SlotId> {
    instance.layout.memories_of(&[case.agent]).next().map(|memory| memory.slot)
}

/// The values of terms in one structure.
#[derive(Default)]
pub(super) struct Words {
    gathered: FxHashMap<(Gather, Vec<Vec<Bdd>>), Word>,
    /// For a summary of some slots, its value before each time.
    kept: FxHashMap<(AgentId, Summary, Vec<SlotId>), Vec<Word>>,
}

impl Words {
    /// The value of a term that the case can speak of.
    pub fn of(&mut self, structure: &mut Structure, term: &Term, case: &Case) -> Result<Word> {
        let instance = structure.instance.clone();
        let at = Standpoint::of(&instance.layout, case.agent, &case.statics);
        match term {
            Term::Time | Term::Param(_) | Term::Static(_) => {
                Ok(Word::constant(term.value(&instance, case, &[]).into()))
            }
            Term::Machine => Ok(machine(&instance, case)
                .map_or(Word::constant(0), |slot| structure.slot(case.time, slot))),
            Term::Now(quantity) => self.now(structure, quantity, at, case.time),
            Term::Kept { summary, is_current } => {
                let slots = summary.source.slots(at).unwrap_or_default();
                let time = case.time + usize::from(*is_current);
                let Kind::EverEach(_) = summary.kind else {
                    return self.before(structure, summary, (case.agent, at), slots, time);
                };
                let mut flags = Vec::new();
                for slot in slots {
                    flags.push(self.before(
                        structure,
                        summary,
                        (case.agent, at),
                        vec![slot],
                        time,
                    )?);
                }
                self.gather(structure, summary.source.gather, flags)
            }
        }
    }

    fn now(
        &mut self,
        structure: &mut Structure,
        quantity: &Quantity,
        at: Standpoint<'_>,
        time: usize,
    ) -> Result<Word> {
        let slots = quantity.slots(at).into_iter().flatten();
        let words = slots.map(|slot| structure.slot(time, slot)).collect();
        self.gather(structure, quantity.gather, words)
    }

    fn gather(
        &mut self,
        structure: &mut Structure,
        gather: Option<Gather>,
        mut words: Vec<Word>,
    ) -> Result<Word> {
        let Some(gather) = gather else { return Ok(words.swap_remove(0)) };
        let key = (gather, words.iter().map(|word| word.bits().to_vec()).collect());
        if let Some(word) = self.gathered.get(&key) {
            return Ok(word.clone());
        }
        let bdds = &mut structure.bdds;
        let word = if let Gather::Count(wanted) = gather {
            let wanted = Word::constant(wanted.into());
            let hits = words.iter().map(|word| Ok(word.equals(bdds, &wanted)?.into()));
            let hits = hits.collect::<Result<_>>()?;
            Word::sum(bdds, hits, None)?
        } else {
            let mut best = words.swap_remove(0);
            for word in words {
                let is_better = best.less(bdds, &word)?.signed(gather == Gather::Greatest);
                best = Word::ite(bdds, &is_better, &word, &best)?;
            }
            best
        };
        self.gathered.insert(key, word.clone());
        Ok(word)
    }

    /// A history holds the ones before it, so a function of an earlier layer's points is one of a
    /// later layer's too.
    fn before(
        &mut self,
        structure: &mut Structure,
        summary: &Summary,
        (agent, at): (AgentId, Standpoint<'_>),
        slots: Vec<SlotId>,
        time: usize,
    ) -> Result<Word> {
        let key = (agent, summary.clone(), slots);
        let mut values = self.kept.remove(&key).unwrap_or_default();
        values.extend(values.is_empty().then(|| Word::constant(summary.start(at).into())));
        for time in values.len() - 1..time {
            let source = match summary.kind {
                Kind::EverEach(_) => structure.slot(time, key.2[0]),
                _ => self.now(structure, &summary.source, at, time)?,
            };
            let mut counts = Bdd::TRUE;
            if let Some(event) = &summary.event {
                let value = self.now(structure, &event.quantity, at, time)?;
                let mark = Word::constant(event.mark.value(event.quantity.scalar(at).range).into());
                let holds = match event.is_equality {
                    true => value.equals(&mut structure.bdds, &mark)?,
                    false => !mark.less(&mut structure.bdds, &value)?,
                };
                counts = holds.signed(event.is_asserted);
            }
            let (old, one, bdds) = (&values[time], Word::constant(1), &mut structure.bdds);
            let (changes, new) = match summary.kind {
                Kind::Ever => (Bdd::TRUE, one),
                Kind::EverEach(wanted) => (source.bit(0).signed(wanted), one),
                Kind::Times => (Bdd::TRUE, old.plus(bdds, &one)?),
                Kind::Last => (Bdd::TRUE, source),
                Kind::Greatest => (old.less(bdds, &source)?, source),
                Kind::Least => (source.less(bdds, old)?, source),
                Kind::At(then) => (Bdd::constant(then == time), source),
            };
            let changes = bdds.and(&changes, &counts)?;
            values.push(Word::ite(bdds, &changes, &new, old)?);
        }
        Ok(self.kept.entry(key).or_insert(values)[time].clone())
    }
}
