//! One standard program for several sizes of a model.

use std::sync::Arc;
use std::time::{Duration, Instant};

use kbp_model::limits::with_deep_stack;

use super::{Error, Model, Program, System};
use crate::error::Failure;
use crate::finite::synthesize;
use crate::ledger::{Ledger, Task};
use crate::limits::{Limits, Progress, Stage};
use crate::program;

/// All the sizes are held in memory at once.
const MOST_SIZES: usize = 256;
/// A larger size may take this long, or else as long as all the useful work before it.
const PATIENCE: Duration = Duration::from_secs(10);

impl<S: System> Model<S> {
    /// One standard program that keeps its params, and is proved to be the implementation for every
    /// combination of these values. It is then tried at a larger size. Its first lines say where it
    /// was proved, and nothing is claimed for other sizes.
    ///
    /// # Errors
    ///
    /// [`Error::NoRule`] if no rule is found that serves all the sizes. [`Error::Argument`] for no
    /// sizes, more than 256, or a param that is named twice. Otherwise as for
    /// [`synthesize`](Self::synthesize), at any of the sizes.
    pub fn program_for<'n, V: IntoIterator<Item = i64>>(
        &self,
        sizes: impl IntoIterator<Item = (&'n str, V)>,
    ) -> Result<Program, Error> {
        let (mut names, mut rows) = (Vec::new(), vec![self.clone()]);
        for (name, values) in sizes {
            let mut values = Vec::from_iter(values.into_iter().take(MOST_SIZES + 1));
            values.sort_unstable();
            values.dedup();
            let mistake = match rows.len() * values.len() {
                _ if names.contains(&name) => {
                    format!("`{name}` is given values twice; list them all at once")
                }
                0 => format!("`{name}` is given no values; write the least first, as in `3..=5`"),
                1..=MOST_SIZES => String::new(),
                _ => format!(
                    "these are more than {MOST_SIZES} sizes; give a few small values for each param"
                ),
            };
            if !mistake.is_empty() {
                return Err(Error::argument(mistake));
            }
            rows = rows
                .iter()
                .flat_map(|row| values.iter().map(|&it| row.sized([(name, it)])))
                .collect();
            names.push(name);
        }
        if names.is_empty() {
            return Err(Error::argument(
                "no param is given values; name one, as in `N` with `3..=5`",
            ));
        }
        with_deep_stack(|| self.one_program(&names, &rows)).map(Program)
    }

    fn sized<'n>(&self, params: impl IntoIterator<Item = (&'n str, i64)>) -> Self {
        let mut model = self.clone();
        model.settings.params.extend(params.into_iter().map(|(name, value)| (name.into(), value)));
        model
    }

    fn one_program(&self, names: &[&str], rows: &[Self]) -> Result<program::Standard, Error> {
        let Self { sources, engine, limits, .. } = self;
        let ledger = &Ledger::default();
        let limits = &Limits { ledger: ledger.clone(), ..limits.clone() };
        let (start, watch) = (Instant::now(), limits.watch());
        let instances = rows.iter().map(|row| row.load().map(Arc::new));
        let instances = instances.collect::<Result<Vec<_>, _>>()?;
        let mut structures = Vec::new();
        for instance in &instances {
            let mut progress = Progress { stage: Stage::Synthesis, ticks: 0, end: instance.end };
            limits.report(progress);
            self.profile.follow(ledger.clone(), sources, instance);
            ledger.begin(Task::Other("synthesizing each size"));
            let structure = synthesize(instance, *engine, limits, &watch, &mut progress.ticks);
            structures.push(
                structure.map_err(|it| Error::stopped(it, sources, instance, progress, ledger))?,
            );
        }

        let (first, last) = (&instances[0], &structures[structures.len() - 1]);
        let progress =
            Progress { stage: Stage::Printing, ticks: last.depth() - 1, end: last.instance.end };
        limits.report(progress);
        let declared = Vec::from_iter(first.system.params.iter().map(|it| it.name.text.as_str()));
        let varied =
            Vec::from_iter((0..declared.len()).filter(|&it| names.contains(&declared[it])));
        let (mut too_large, mut wasted) = (Vec::<Vec<i64>>::new(), Duration::ZERO);
        let mut trial = |params: &[i64]| {
            if too_large.iter().any(|other| other.iter().zip(params).all(|(a, b)| a <= b)) {
                return Ok(None);
            }
            let Ok(instance) =
                self.sized(declared.iter().copied().zip(params.iter().copied())).load()
            else {
                return Ok(None);
            };
            let left =
                limits.timeout.map_or(Duration::MAX, |all| all.saturating_sub(start.elapsed()) / 2);
            let (before, instance) = (start.elapsed(), Arc::new(instance));
            let timeout = Some(PATIENCE.max(before.saturating_sub(wasted)).min(left));
            let limits = Limits { timeout, on_progress: None, ..limits.clone() };
            let outcome = synthesize(&instance, *engine, &limits, &limits.watch(), &mut 0);
            if let Err(Failure::Limit(_)) = outcome {
                too_large.push(params.to_vec());
                wasted += start.elapsed().saturating_sub(before);
            }
            let mut structure = outcome.ok();
            watch.check().map_err(Failure::Limit)?;
            structure.iter_mut().for_each(|it| it.bdds.watch = watch.clone());
            Ok(structure)
        };
        ledger.begin(Task::Other(Stage::Printing.doing()));
        let program = program::for_sizes(structures, &varied, &mut trial)
            .map_err(|it| Error::stopped(it, sources, first, progress, ledger));
        ledger.end();
        program
    }
}
