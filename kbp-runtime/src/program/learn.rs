//! Learns one short formula for some cases: it guesses from examples, and the BDDs either prove the
//! guess or give examples against it.

use std::collections::BTreeSet;
use std::sync::Arc;

use kbp_model::layout::{Layout, Sort};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::{Case, TIME};
use super::condition::{Comparison, Formula, Term};
use super::decisions::{Bits, List, Search};
use super::quantity;
use crate::concrete::Rng;
use crate::engine::Bdd;
use crate::error::Result;
use crate::structure::Structure;
use crate::structure::points;
use crate::traces;

const MOST_ROUNDS: usize = 64;
/// How many examples are added against one guess.
const NEW_EXAMPLES: usize = 16;
/// How many examples of earlier searches a new one starts with.
const MOST_REUSED: usize = 512;
/// With more quantities than this, they are not compared with each other.
const MOST_PAIRED: usize = 16;
const MOST_CONSTANTS: usize = 32;
/// Counted in words looked at, so that the result depends on no clock. It takes a few seconds.
const EFFORT: u64 = 1_500_000_000;
/// What a BDD node that is made or read counts for.
const EFFORT_PER_NODE: u64 = 32;

/// The value of each term in an example, and its label.
type Row = (Vec<i64>, bool);

struct Example {
    /// The states of a run up to the case's time; without recall, just the last.
    states: Vec<Vec<i64>>,
    label: bool,
}

pub(super) struct Learner<'a> {
    pub structure: &'a mut Structure,
    pub cases: &'a [Case],
    layout: Arc<Layout>,
    examples: FxHashMap<usize, Vec<Example>>,
    rng: Rng,
    effort: u64,
}

impl<'a> Learner<'a> {
    pub fn new(structure: &'a mut Structure, cases: &'a [Case]) -> Self {
        let layout = Arc::clone(&structure.instance.layout);
        Self {
            structure,
            cases,
            layout,
            examples: FxHashMap::default(),
            rng: Rng::new(0, 0),
            effort: 0,
        }
    }

    /// The points of a case where a formula is wrongly false and where it is wrongly true.
    fn errors(&mut self, formula: &Formula, case: usize) -> Result<Option<[Bdd; 2]>> {
        let case = &self.cases[case];
        let Some(guess) = formula.truth(self.structure, case)? else { return Ok(None) };
        let (set, bdds) = (self.structure.set(case.time), &mut self.structure.bdds);
        let wrong = !bdds.iff(&guess, &case.truth)?;
        let wrong = bdds.and(&wrong, &set)?;
        Ok(Some([bdds.and(&wrong, &!&guess)?, bdds.and(&wrong, &guess)?]))
    }

    /// Whether a formula is right at every point of all these cases.
    pub fn serves(&mut self, formula: &Formula, cases: &[usize]) -> Result<bool> {
        for &case in cases {
            if self.errors(formula, case)? != Some([Bdd::FALSE, Bdd::FALSE]) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A formula of at most `budget` comparisons that serves these cases.
    pub fn learn(
        &mut self,
        cases: &[usize],
        budget: usize,
        may_use_time: bool,
    ) -> Result<Option<Formula>> {
        for constant in [false, true].map(Formula::constant) {
            if self.serves(&constant, cases)? {
                return Ok(Some(constant));
            }
        }
        if budget == 0 || self.effort > EFFORT {
            return Ok(None);
        }
        let mut terms = self.terms(cases);
        terms.retain(|term| {
            may_use_time || !matches!(&term.0, Term::Static(name, _) if name == TIME)
        });
        let mut rows: Vec<Row> = Vec::new();
        let known = cases.iter().flat_map(|case| {
            self.examples.get(case).into_iter().flatten().map(move |example| (*case, example))
        });
        let stride = known.clone().count() / MOST_REUSED + 1;
        rows.extend(known.step_by(stride).map(|(case, example)| self.row(&terms, case, example)));
        for _ in 0..MOST_ROUNDS {
            self.structure.bdds.watch.check()?;
            rows.sort_unstable();
            rows.dedup();
            let Some(guess) = self.guess(&terms, &rows, budget).filter(|_| self.effort <= EFFORT)
            else {
                break;
            };
            let (before, work) = (rows.len(), self.structure.bdds.work());
            // A stride that shares no factor with the count visits all cases, spread out.
            let stride = (cases.len() * 5 / 8..)
                .find(|&stride| {
                    (2..=stride)
                        .all(|factor| stride % factor != 0 || !cases.len().is_multiple_of(factor))
                })
                .unwrap_or(1)
                .max(1);
            let start = self.rng.up_to(cases.len() as u64 - 1) as usize;
            for case in (0..cases.len()).map(|at| cases[(start + at * stride) % cases.len()]) {
                let Some(errors) = self.errors(&guess, case)? else { return Ok(None) };
                for (points, label) in
                    errors.iter().zip([true, false]).filter(|pair| !pair.0.is_false())
                {
                    for example in
                        self.draw(case, points, label, (NEW_EXAMPLES / 2 / cases.len()).max(1))?
                    {
                        rows.push(self.row(&terms, case, &example));
                        self.examples.entry(case).or_default().push(example);
                    }
                }
                if rows.len() >= before + NEW_EXAMPLES {
                    break;
                }
            }
            self.effort += self.structure.bdds.work().saturating_sub(work) * EFFORT_PER_NODE;
            if rows.len() == before {
                return Ok(Some(guess));
            }
        }
        Ok(None)
    }

    fn draw(
        &mut self,
        case: usize,
        points: &Bdd,
        label: bool,
        count: usize,
    ) -> Result<Vec<Example>> {
        let (time, diagram) = (self.cases[case].time, self.structure.bdds.export(&[points])?);
        self.effort += diagram.nodes.len() as u64 * EFFORT_PER_NODE;
        let mut examples = Vec::new();
        for _ in 0..count {
            let point = points::some_point(self.structure, time, &diagram, &mut self.rng);
            let states = traces::states_held(self.structure, time, point)?;
            examples.push(Example { states, label });
        }
        Ok(examples)
    }

    /// The statics that vary among the cases, and then what is observed in all of them.
    fn terms(&self, cases: &[usize]) -> Vec<(Term, Sort)> {
        let cases: Vec<_> = cases.iter().map(|&case| &self.cases[case]).collect();
        let (first, mut terms, mut varying) = (cases[0], Vec::new(), Vec::new());
        for (at, binding) in first.statics.iter().enumerate() {
            let values: Option<BTreeSet<_>> =
                cases.iter().map(|case| case.value_of(&binding.name)).collect();
            let is_hidden = first.statics[at + 1..].iter().any(|later| later.name == binding.name);
            if !is_hidden && values.is_some_and(|values| values.len() > 1) {
                terms.push((Term::Static(binding.name.clone(), 0), binding.sort.clone()));
                varying.push(binding.name.clone());
            }
        }
        for quantity in quantity::available(
            &self.layout,
            &cases,
            &varying,
            self.structure.encoding().keeps_history(),
        ) {
            let sort = quantity.scalar(&self.layout, &self.layout.agents[first.agent]).sort;
            terms.push((Term::Observed(quantity), sort));
        }
        terms
    }

    fn row(&self, terms: &[(Term, Sort)], case: usize, example: &Example) -> Row {
        let case = &self.cases[case];
        let values = terms.iter().map(|(term, _)| match term {
            Term::Const(value) => *value,
            Term::Static(name, _) => case.value_of(name).unwrap_or(0),
            Term::Observed(quantity) => {
                let state = &example.states[quantity.at.unwrap_or(example.states.len() - 1)];
                quantity
                    .slots(&self.layout, case)
                    .into_iter()
                    .flatten()
                    .map(|slot| state[slot])
                    .sum()
            }
        });
        (values.collect(), example.label)
    }

    fn guess(&mut self, terms: &[(Term, Sort)], rows: &[Row], budget: usize) -> Option<Formula> {
        let bits = |holds: &dyn Fn(&Row) -> bool| -> Bits {
            rows.chunks(64)
                .map(|rows| {
                    rows.iter().rev().fold(0, |word, row| word << 1 | u64::from(holds(row)))
                })
                .collect()
        };
        let (mut meanings, mut literals, all) = (Vec::new(), Vec::new(), bits(&|_| true));
        let mut seen = FxHashSet::from_iter([all.clone(), bits(&|_| false)]);
        for candidate in candidates(terms, rows) {
            self.effort += rows.len() as u64;
            let asserted = bits(&|row| candidate.holds(&row.0));
            let denied = asserted.iter().zip(&all).map(|(asserted, all)| asserted ^ all).collect();
            for (holds, is_asserted) in [(asserted, true), (denied, false)] {
                if seen.insert(holds.clone()) {
                    meanings.push((candidate, is_asserted));
                    literals.push(holds);
                }
            }
        }
        let classes = [false, true].map(|label| bits(&|row| row.1 == label));
        let List { mut rules, otherwise } =
            Search { literals: &literals, classes, effort: &mut self.effort }.shortest(budget)?;
        let place = |&literal: &usize| {
            let left = meanings[literal].0.left;
            (if let Term::Observed(quantity) = &terms[left].0 { quantity.at } else { None }, left)
        };
        rules.iter_mut().for_each(|rule| rule.literals.sort_by_key(place));
        // Neighbours with one label can stand in any order.
        for run in rules.chunk_by_mut(|a, b| a.label == b.label) {
            run.sort_by_key(|rule| (rule.literals.len(), place(&rule.literals[0])));
        }
        Some(rules.into_iter().rev().fold(Formula::constant(otherwise), |rest, rule| {
            let each = rule.literals.iter().map(|&literal| {
                Formula::Literal(
                    meanings[literal].0.comparison(terms),
                    meanings[literal].1 == rule.label,
                )
            });
            Formula::Junction(
                !rule.label,
                vec![Formula::Junction(rule.label, each.collect()), rest],
            )
        }))
    }
}

/// A comparison of one term with another plus an offset, or with just the offset.
#[derive(Clone, Copy)]
struct Candidate {
    left: usize,
    is_equality: bool,
    right: Option<usize>,
    offset: i64,
}

impl Candidate {
    fn holds(self, values: &[i64]) -> bool {
        let (left, right) = (
            values[self.left],
            self.right.map_or(0, |right| values[right]).saturating_add(self.offset),
        );
        if self.is_equality { left == right } else { left <= right }
    }

    fn comparison(self, terms: &[(Term, Sort)]) -> Comparison {
        let right = match self.right.map(|right| &terms[right].0) {
            None => Term::Const(self.offset),
            Some(Term::Static(name, _)) => Term::Static(name.clone(), self.offset),
            Some(term) => term.clone(),
        };
        let (left, sort) = terms[self.left].clone();
        Comparison { left, is_equality: self.is_equality, right, sort }
    }
}

/// The comparisons worth trying, the plainest first.
fn candidates(terms: &[(Term, Sort)], rows: &[Row]) -> Vec<Candidate> {
    let is_time = |at: usize| matches!(&terms[at].0, Term::Static(name, _) if name == TIME);
    let is_static = |at: usize| matches!(terms[at].0, Term::Static(..));
    let mut ranked = Vec::new();
    // Where the time alone decides, the steps differ instead.
    for (left, (term, sort)) in terms.iter().enumerate().filter(|term| !is_time(term.0)) {
        let is_past = matches!(term, Term::Observed(quantity) if quantity.at.is_some());
        let ways: &[bool] = if matches!(sort, Sort::Int) { &[true, false] } else { &[true] };
        let values: BTreeSet<_> = rows.iter().map(|row| row.0[left]).collect();
        for &offset in values.iter().step_by(values.len() / MOST_CONSTANTS + 1) {
            ranked.extend(ways.iter().map(|&is_equality| {
                ((is_past, 0), Candidate { left, is_equality, right: None, offset })
            }));
        }
        for (right, (_, other)) in terms.iter().enumerate().filter(|other| other.0 != left) {
            let is_alike = match (sort, other) {
                (Sort::Enum(a), Sort::Enum(b)) => a.name.text == b.name.text,
                _ => std::mem::discriminant(sort) == std::mem::discriminant(other),
            };
            let offsets: &[i64] = match (is_static(left), is_static(right)) {
                _ if !is_alike || is_static(left) && is_time(right) => &[],
                (_, true) if ways.len() > 1 => &[0, -1, 1],
                (_, true) => &[0],
                (false, false) if terms.len() <= MOST_PAIRED => &[0],
                _ => &[],
            };
            for &offset in offsets {
                let rank = (
                    is_past,
                    if !is_static(right) {
                        3
                    } else if offset == 0 {
                        1
                    } else {
                        2
                    },
                );
                ranked.extend(ways.iter().map(|&is_equality| {
                    (rank, Candidate { left, is_equality, right: Some(right), offset })
                }));
            }
        }
    }
    ranked.sort_by_key(|entry| entry.0);
    ranked.into_iter().map(|entry| entry.1).collect()
}
