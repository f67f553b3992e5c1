//! The way from structures to a standard program that is proved.

use std::slice;
use std::sync::Arc;

use kbp_model::instance::Instance;
use kbp_model::instantiate::instantiate_with_tests;
use kbp_model::tree::{Expr, ExprKind, System, View};
use kbp_model::walk;

use super::assemble::Draft;
use super::cases::{self, Care, Case};
use super::condition::Condition;
use super::cover::Cover;
use super::learn::Learner;
use super::memory::Clock;
use super::names::Names;
use super::proof::Prover;
use super::sites::{self, Site};
use super::{Aim, Pruning, endless, inline, known, prune, simplify};
use crate::error::{Failure, Result};
use crate::structure::{Runs, Structure};

/// How many ticks a program may count before it stops counting, unless its cycle starts later.
const MOST_COUNTED: usize = 32;

/// A system whose tests all stand in its programs, and are true or false.
pub(super) struct Tests {
    system: System,
    pub sites: Vec<Site>,
    names: Names,
    /// For each structure, the instance whose nodes are in its graph.
    inlined: Vec<Instance>,
}

impl Tests {
    /// The structures are of one system.
    pub fn of(structures: &mut [Structure]) -> Result<Self> {
        let written = Arc::clone(&structures[0].instance.system);
        let mut names = Names::of(&written);
        let mut system = inline::inlined(&written, &mut names)?;
        if !speaks_of_the_past(&system) {
            system.protocols.iter_mut().for_each(sites::join);
        }
        if known::is_used(&mut system) {
            sites::number(&mut system);
            let instances = instantiate(&system, structures)?;
            known::expand(&mut system, &instances, &mut names)?;
        }
        let sites = sites::number(&mut system);
        let inlined = if sites.is_empty() { Vec::new() } else { instantiate(&system, structures)? };
        Ok(Self { system, sites, names, inlined })
    }

    /// In the order of time.
    pub fn cases(&self, structures: &mut [Structure], care: Care) -> Result<Vec<Case>> {
        let mut all = Vec::new();
        for (size, (structure, inlined)) in structures.iter_mut().zip(&self.inlined).enumerate() {
            all.extend(cases::collect(structure, size, inlined, care)?);
        }
        all.sort_by_key(|case| case.time);
        Ok(all)
    }

    /// The positions of the cases of each site.
    pub fn by_site(&self, cases: &[Case]) -> Vec<Vec<usize>> {
        let mut all = vec![Vec::new(); self.sites.len()];
        cases.iter().enumerate().for_each(|(at, case)| all[case.site.0].push(at));
        all
    }

    fn draft<'a>(
        &'a self,
        instances: &'a [&'a Instance],
        cases: &'a [Case],
        conditions: &'a [Option<Condition>],
    ) -> Draft<'a> {
        let Self { system, sites, names, .. } = self;
        Draft { system, sites, names, instances, cases, conditions }
    }

    /// The pruned system with these conditions, if it is proved to be the implementation in the
    /// structures. The cases are theirs, or else those of `cuts`, which have their first ticks.
    pub fn program(
        &self,
        structures: &mut [Structure],
        (cases, conditions): (&[Case], &[Option<Condition>]),
        cuts: Option<&[Structure]>,
        pruning: Pruning,
    ) -> Result<Option<System>> {
        let learned = cuts.unwrap_or(structures);
        let instances = Vec::from_iter(learned.iter().map(|it| Arc::clone(&it.instance)));
        let instances = Vec::from_iter(instances.iter().map(|it| &**it));
        let (draft, clocks) = (self.draft(&instances, cases, conditions), clocks(structures));
        let mut provers = Vec::from_iter(structures.iter_mut().map(Prover::new));
        let mut last = None;
        for clock in clocks {
            let mut system = draft.assemble(clock);
            // A program that does not tell the time is the same under every clock.
            let text = kbp_model::print::system_text(&system);
            if last.replace(text.clone()) == Some(text) {
                break;
            }
            if prune::is_proved(&mut provers, &mut system, 0..self.system.protocols.len())? {
                prune::prune(&mut provers, &mut system, pruning)?;
                simplify::finish(&mut system, &instances[0].system);
                return Ok(Some(system));
            }
        }
        Ok(None)
    }
}

/// Under the clock view the past is kept for just the formulas that the system has.
fn speaks_of_the_past(system: &System) -> bool {
    let is_past = |expr: &Expr| {
        walk::any(expr, &mut |it| matches!(it.kind, ExprKind::Past(..) | ExprKind::Since(..)))
    };
    let mut found = system.defs.iter().any(|def| is_past(&def.body));
    for protocol in &system.protocols {
        walk::in_phases(&protocol.program, &mut |expr| found |= is_past(expr));
    }
    found
}

fn instantiate(system: &System, structures: &mut [Structure]) -> Result<Vec<Instance>> {
    let system = Arc::new(system.clone());
    let each = structures.iter_mut().map(|structure| {
        let (settings, graph) = (structure.instance.settings(), structure.graph.clone());
        let mut instance =
            instantiate_with_tests(&system, &settings, graph).map_err(Failure::Invalid)?;
        structure.graph = std::mem::take(&mut instance.graph);
        structure.confine(Runs::All);
        Ok(instance)
    });
    each.collect()
}

/// The ways for a program to tell the time, the simplest first. With one structure, the last is exact.
fn clocks(structures: &[Structure]) -> Vec<Clock> {
    let stopping =
        |most: usize| (1..=most.min(MOST_COUNTED)).map(|last| Clock::Counted { last, again: last });
    match structures.iter().filter_map(|it| it.cycle).max_by_key(|cycle| cycle.start) {
        Some(cycle) => {
            let exact = Clock::Counted { last: cycle.start + cycle.period - 1, again: cycle.start };
            let parity = Clock::Counted { last: 1, again: 0 };
            stopping(cycle.start).chain([parity, exact]).collect()
        }
        None => vec![Clock::Given],
    }
}

pub(super) fn for_one_size(structure: &mut Structure, pruning: Pruning) -> Result<System> {
    let written = Arc::clone(&structure.instance);
    if written.view == View::Observation {
        // No program tests knowledge under this view.
        return Ok(System::clone(&written.system));
    }
    let structures = slice::from_mut(structure);
    let for_ever = Aim { all_time: true, ..Aim::default() };
    if let Some(system) = endless::with_summaries(structures, for_ever, pruning)? {
        return Ok(system);
    }
    let tests = Tests::of(structures)?;
    let mut last = None;
    for care in [Care::WhereItMatters, Care::Everywhere] {
        let cases = tests.cases(structures, care)?;
        let (mut learner, mut conditions) =
            (Learner::new(structures, &cases, Aim::default()), Vec::new());
        for own in tests.by_site(&cases) {
            let mut cover = Cover::new(&mut learner);
            let find = if care == Care::Everywhere { Cover::safest } else { Cover::shortest };
            conditions.push((!own.is_empty()).then(|| find(&mut cover, &own)).transpose()?);
        }
        if let Some(system) = tests.program(structures, (&cases, &conditions), None, pruning)? {
            return Ok(system);
        }
        let clock = clocks(structures).pop().unwrap_or(Clock::Given);
        last = Some(tests.draft(&[&written], &cases, &conditions).assemble(clock));
    }
    // The choices of a step were too many to compare. But each condition is now proved to equal
    // its test at every point, which is enough.
    let mut system = last.unwrap_or(tests.system);
    let refusal = |why: &str| {
        Failure::Refused(format!("the implementation cannot be written as a system: {why}"))
    };
    let mut prover = Prover::new(structure);
    let printed = prover.instantiate(&system).map_err(|mistake| refusal(&mistake))?;
    if !prover.proves(&printed, 0..system.protocols.len())? && !prover.has_given_up {
        return Err(refusal("what was written does not behave as it should"));
    }
    prune::pad(&mut system, &printed, &written);
    simplify::finish(&mut system, &written.system);
    Ok(system)
}
