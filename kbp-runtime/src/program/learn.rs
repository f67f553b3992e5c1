//! Learns one short formula for some cases: it guesses from examples, and the BDDs either prove the
//! guess or give examples against it.

use std::collections::BTreeSet;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::layout::Sort;
use rustc_hash::FxHashSet;

use super::Aim;
use super::cases::Case;
use super::condition::Formula;
use super::decisions::Search;
use super::examples::Examples;
use super::quantity::{self, Standpoint};
use super::summary::{self, Kind};
use super::term::{Term, Words};
use super::vocabulary::{Column, PLAIN, Row, Vocabulary};
use crate::engine::Bdd;
use crate::error::Result;
use crate::structure::Structure;

const MOST_ROUNDS: usize = 200;
/// How many examples are added against one guess, and how many of them at one time and size.
const NEW_EXAMPLES: usize = 32;
const NEW_AT_A_TIME: usize = 8;
/// How many examples of earlier searches a new one starts with.
const MOST_REUSED: usize = 256;
/// A formula that costs no more than this is not worth trading for one with memory.
const CHEAP: u32 = 5 * PLAIN;

pub(super) struct Learner<'a> {
    pub structures: &'a mut [Structure],
    pub cases: &'a [Case],
    pub aim: Aim,
    instances: Vec<Arc<Instance>>,
    words: Vec<Words>,
    examples: Examples,
    /// How many more words the search may look at. No clock is read, so results repeat.
    pub effort: u64,
}

impl<'a> Learner<'a> {
    pub fn new(structures: &'a mut [Structure], cases: &'a [Case], aim: Aim) -> Self {
        let instances = structures.iter().map(|it| Arc::clone(&it.instance)).collect();
        let words = structures.iter().map(|_| Words::default()).collect();
        Self { structures, cases, aim, instances, words, examples: Examples::default(), effort: 0 }
    }

    /// The points of a case where a formula is wrongly true, and where it is wrongly false.
    fn errors(&mut self, formula: &Formula, case: usize) -> Result<[Bdd; 2]> {
        let case = &self.cases[case];
        let ([no, yes], structure) = (&case.points, &mut self.structures[case.size]);
        if no.is_false() && yes.is_false() {
            return Ok([Bdd::FALSE, Bdd::FALSE]);
        }
        let guess = formula.truth(structure, &mut self.words[case.size], case)?;
        Ok([structure.bdds.and(no, &guess)?, structure.bdds.and(yes, &!guess)?])
    }

    /// Whether these cases can all speak of a formula's terms, and it is right in each.
    pub fn serves(&mut self, formula: &Formula, cases: &[usize]) -> Result<bool> {
        let comparisons = formula.comparisons();
        for &at in cases {
            let case = &self.cases[at];
            let from = Standpoint::of(&self.instances[case.size].layout, case.agent, &case.statics);
            let mut terms = comparisons.iter().flat_map(|it| it.left.iter().chain(&it.right));
            let is_at_hand = terms.all(|term| match term {
                Term::Time | Term::Param(_) | Term::Machine => true,
                Term::Static(name) => from.value_of(name).is_some(),
                Term::Now(quantity) => quantity.slots(from).is_some(),
                Term::Kept { summary, .. } => {
                    let event = summary.event.iter().map(|event| &event.quantity);
                    event.chain([&summary.source]).all(|it| it.is_observed(from))
                }
            });
            if !is_at_hand || self.errors(formula, at)? != [Bdd::FALSE, Bdd::FALSE] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A formula that serves these cases, which are in the order of time, and costs at most `budget`.
    pub fn learn(&mut self, cases: &[usize], budget: u32) -> Result<Option<Formula>> {
        let never = |value: usize| cases.iter().all(|&at| self.cases[at].points[value].is_false());
        if let Some(absent) = [1, 0].into_iter().find(|&value| never(value)) {
            return Ok(Some(Formula::constant(absent == 0)));
        }
        if self.effort == 0 {
            return Ok(None);
        }
        let (mut columns, summaries) = self.columns(cases);
        // Memory gets its share of the effort, however the search without it goes.
        let spared = if summaries.is_empty() { 0 } else { self.effort / 3 };
        self.effort -= spared;
        let plain = self.search(cases, &columns, budget)?;
        self.effort += spared;
        if summaries.is_empty() || plain.as_ref().is_some_and(|found| found.1 <= CHEAP) {
            return Ok(plain.map(|found| found.0));
        }
        columns.extend(summaries);
        let budget = plain.as_ref().map_or(budget, |found| found.1 * 2 / 3);
        Ok(self.search(cases, &columns, budget)?.or(plain).map(|found| found.0))
    }

    /// The cheapest formula that is proved, with its cost.
    fn search(
        &mut self,
        cases: &[usize],
        columns: &[Column],
        budget: u32,
    ) -> Result<Option<(Formula, u32)>> {
        let known =
            cases.iter().flat_map(|&at| self.examples.of(at).iter().map(move |it| (at, it)));
        let stride = known.clone().count() / MOST_REUSED + 1;
        let mut rows: Vec<Row> = known
            .step_by(stride)
            .map(|(at, it)| self.row(columns, at, &it.states, it.label))
            .collect();
        let (mut best, mut is_thorough) = (None::<(Formula, u32)>, false);
        for _ in 0..MOST_ROUNDS {
            self.structures[0].bdds.watch.check()?;
            rows.sort_unstable();
            rows.dedup();
            if rows.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                break;
            }
            let words = Vocabulary::new(columns, &rows, self.aim.all_sizes, &mut self.effort);
            let Vocabulary { atoms, all, true_words, .. } = &words;
            let mut search =
                Search { atoms, all, true_words: *true_words, effort: &mut self.effort };
            let Some(mut shape) = search.quick(2 * budget + PLAIN) else { break };
            let most = best.as_ref().map_or(budget, |best| budget.min(best.1 - 1));
            is_thorough |= search.cost(&shape) > budget;
            if is_thorough {
                shape = search.thorough(shape);
            }
            let (guess, cost) = (words.formula(&shape), search.cost(&shape));
            if cost > most {
                break;
            }
            if self.refute(&guess, cases, columns, &mut rows)? {
                continue;
            }
            best = Some((guess, cost));
            if std::mem::replace(&mut is_thorough, true) || cost <= PLAIN {
                break;
            }
        }
        Ok(best)
    }

    /// Adds examples against a guess, if there are any. Early times come first, as they cost least.
    fn refute(
        &mut self,
        guess: &Formula,
        cases: &[usize],
        columns: &[Column],
        rows: &mut Vec<Row>,
    ) -> Result<bool> {
        let (all, before) = (self.cases, rows.len());
        let moment = |at: usize| (all[at].time, all[at].size);
        for batch in cases.chunk_by(|&a, &b| moment(a) == moment(b)) {
            let (mut batch, enough) = (batch.to_vec(), rows.len() + NEW_AT_A_TIME);
            self.examples.shuffle(&mut batch);
            let count =
                (NEW_AT_A_TIME / 2 / batch.len()).max(NEW_EXAMPLES / 2 / cases.len()).max(1);
            for at in batch {
                for (points, label) in self.errors(guess, at)?.iter().zip([false, true]) {
                    let structure = &mut self.structures[all[at].size];
                    let first = self.examples.of(at).len();
                    self.examples.draw(structure, (at, &all[at]), points, label, count)?;
                    let drawn = self.examples.of(at)[first..].iter();
                    rows.extend(drawn.map(|it| self.row(columns, at, &it.states, label)));
                }
                if rows.len() >= enough {
                    break;
                }
            }
            if rows.len() >= before + NEW_EXAMPLES {
                break;
            }
        }
        let cells = (rows.len() - before) * columns.len();
        self.effort = self.effort.saturating_sub(100 * cells as u64);
        Ok(rows.len() > before)
    }

    fn row(&self, columns: &[Column], case: usize, states: &[Vec<i64>], label: bool) -> Row {
        let (case, instance) = (&self.cases[case], &self.instances[self.cases[case].size]);
        (columns.iter().map(|it| it.term.value(instance, case, states)).collect(), label)
    }

    /// What all the cases can speak of with no memory, and what with it.
    fn columns(&self, cases: &[usize]) -> (Vec<Column>, Vec<Column>) {
        let cases: Vec<_> = cases.iter().map(|&case| &self.cases[case]).collect();
        let (first, for_all_sizes) = (cases[0], self.aim.all_sizes);
        let instance = &self.instances[first.size];
        let mut seen = FxHashSet::default();
        let distinct = cases.iter().filter(|case| {
            seen.insert((
                case.size,
                case.agent,
                Vec::from_iter(case.statics.iter().map(|it| it.value)),
            ))
        });
        let standpoints: Vec<_> = distinct
            .map(|case| {
                Standpoint::of(&self.instances[case.size].layout, case.agent, &case.statics)
            })
            .collect();
        let at = standpoints[0];
        let is_family = instance.system.protocols[at.agent.protocol].family.is_some();

        let mut plain = Vec::new();
        let has_time = instance.end.is_some() && !self.aim.all_time;
        plain.push(Column {
            term: Term::Time,
            sort: Sort::Int,
            cost: if has_time { 2 } else { 8 },
        });
        let has_memory = |case: &&Case| {
            self.instances[case.size].layout.memories_of(&[case.agent]).next().is_some()
        };
        if !for_all_sizes && cases.iter().any(has_memory) {
            plain.push(Column { term: Term::Machine, sort: Sort::Int, cost: 1 });
        }
        let params = (0..instance.params.len()).filter(|_| for_all_sizes);
        plain.extend(params.map(|it| Column { term: Term::Param(it), sort: Sort::Int, cost: 0 }));
        let mut indexes = Vec::new();
        for (place, binding) in first.statics.iter().enumerate() {
            let values: Option<BTreeSet<_>> =
                standpoints.iter().map(|at| at.value_of(&binding.name)).collect();
            if values.is_some_and(|values| values.len() > 1) {
                let (term, is_index) =
                    (Term::Static(binding.name.clone()), is_family && place == 0);
                plain.push(Column { term, sort: binding.sort.clone(), cost: is_index.into() });
                indexes.extend(
                    (!is_index && super::names::is_plain(&binding.name)).then_some(binding),
                );
            }
        }
        let quantities = quantity::available(&standpoints, &indexes, is_family);
        let mut changing = Vec::new();
        for quantity in &quantities {
            let is_observed = standpoints.iter().all(|&at| quantity.is_observed(at));
            let cost = quantity.cost(for_all_sizes) + u32::from(!is_observed);
            plain.push(Column {
                term: Term::Now(quantity.clone()),
                sort: quantity.scalar(at).sort,
                cost,
            });
            let slots = &quantity.variable(at).slots;
            let updates =
                instance.steps.iter().map(|step| &step.update).chain([&instance.transition]);
            let mut assigned = updates.flat_map(|update| &update.assignments);
            changing.extend(
                (is_observed && assigned.any(|it| slots.contains(&it.0))).then_some(quantity),
            );
        }

        let mut kept = Vec::new();
        let has_past = cases.iter().any(|case| case.time > 0);
        if has_past && self.structures[first.size].encoding().keeps_history() {
            for summary in summary::candidates(&changing, &standpoints) {
                let (sort, cost) = (summary.sort(at), summary.cost(for_all_sizes));
                let is_previous = summary.kind == Kind::Last && summary.event.is_none();
                for is_current in [true, false].into_iter().skip(is_previous.into()) {
                    let term = Term::Kept { summary: summary.clone(), is_current };
                    kept.push(Column { term, sort: sort.clone(), cost });
                }
            }
        }
        (plain, kept)
    }
}
