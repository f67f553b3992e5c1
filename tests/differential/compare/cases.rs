//! Random systems with their settings, each built by the reference and by every engine.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use kbp::{Engine, Forced, Model, Run, View, untyped};
use kbp_model::tree;
use proptest::prelude::Strategy;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};

use crate::generate::{Generated, Mode, Rng, generate, generate_rich};
use crate::parsing;
use crate::reference::{Options, Runs, build};

pub const ENGINES: &[Engine] = &[
    Engine::Native,
    Engine::Oxidd,
    #[cfg(feature = "cudd")]
    Engine::Cudd,
];

/// Systems with more points than this are passed over.
const MAX_POINTS: usize = 600;

#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub mode: Mode,
    pub view: View,
    pub horizon: Option<usize>,
    /// Whether the systems have additions to the core of the language.
    pub is_rich: bool,
    pub forced: Option<Forced>,
}

impl Setting {
    pub const fn new(mode: Mode, view: View) -> Self {
        Self { mode, view, horizon: None, is_rich: false, forced: None }
    }

    pub const fn rich(self) -> Self {
        Self { is_rich: true, ..self }
    }

    const fn cut(self, horizon: usize) -> Self {
        Self { horizon: Some(horizon), ..self }
    }

    pub fn options(self) -> Options {
        let Self { view, horizon, .. } = self;
        Options { params: Vec::new(), view: Some(view), horizon, max_points: MAX_POINTS }
    }

    pub fn model(self, text: &str, engine: Engine) -> Model<untyped::System> {
        let model = untyped::model("random.kbp", text).view(self.view).engine(engine);
        let model = self.forced.into_iter().fold(model, Model::forcing);
        self.horizon.into_iter().fold(model, Model::steps)
    }
}

/// The commoner settings are listed twice.
pub const SOUND: &[Setting] = &[
    Setting::new(Mode::Bounded, View::Clock),
    Setting::new(Mode::Bounded, View::Clock),
    Setting::new(Mode::Bounded, View::Recall),
    Setting::new(Mode::Bounded, View::Recall),
    Setting::new(Mode::Looping, View::Clock),
    Setting::new(Mode::Looping, View::Clock),
    Setting::new(Mode::Looping, View::Clock).cut(4),
    Setting::new(Mode::Looping, View::Recall).cut(3),
    Setting::new(Mode::Observation, View::Observation),
    Setting::new(Mode::Observation, View::Observation),
    Setting::new(Mode::Observation, View::Observation).cut(2),
];

pub const FAULTY: &[Setting] =
    &[Setting::new(Mode::Faulty, View::Clock), Setting::new(Mode::Faulty, View::Recall)];

pub const RICH: &[Setting] = &[
    Setting::new(Mode::Bounded, View::Clock).rich(),
    Setting::new(Mode::Bounded, View::Clock).rich(),
    Setting::new(Mode::Bounded, View::Recall).rich(),
    Setting::new(Mode::Bounded, View::Recall).rich(),
    Setting::new(Mode::Looping, View::Clock).rich(),
    Setting::new(Mode::Looping, View::Clock).rich(),
    Setting::new(Mode::Looping, View::Clock).rich(),
    Setting::new(Mode::Looping, View::Clock).rich().cut(4),
    Setting::new(Mode::Looping, View::Recall).rich().cut(3),
    Setting::new(Mode::Observation, View::Observation).rich(),
    Setting::new(Mode::Observation, View::Observation).rich(),
    Setting::new(Mode::Observation, View::Observation).rich().cut(2),
];

pub const RICH_FAULTY: &[Setting] = &[FAULTY[0].rich(), FAULTY[1].rich()];

/// How often each situation came up, so that a test can tell that it compared something.
#[derive(Default)]
pub struct Tally(RefCell<BTreeMap<&'static str, usize>>);

impl Tally {
    pub fn note(&self, situation: &'static str) {
        *self.0.borrow_mut().entry(situation).or_default() += 1;
    }

    pub fn note_if(&self, condition: bool, situation: &'static str) {
        if condition {
            self.note(situation);
        }
    }

    #[track_caller]
    pub fn expect(&self, at_least: &[(&str, usize)]) {
        let seen = self.0.borrow();
        println!("{seen:?}");
        for (situation, least) in at_least {
            let count = seen.get(situation).unwrap_or(&0);
            assert!(count >= least, "`{situation}` came up fewer than {least} times: {seen:?}");
        }
    }
}

pub struct Case<'t> {
    pub setting: Setting,
    pub engine: Engine,
    pub seed: u64,
    pub generated: &'t Generated,
    pub tree: &'t tree::System,
    pub tally: &'t Tally,
}

/// A system that has runs, as both sides see it.
pub struct Pair<'t> {
    pub tree: &'t tree::System,
    pub runs: Runs<'t>,
    pub system: untyped::System,
    pub rng: Rng,
    pub tally: &'t Tally,
}

impl<'t> Case<'t> {
    pub fn model(&self) -> Model<untyped::System> {
        self.setting.model(&self.generated.text, self.engine)
    }

    /// `None` if the reference finds a fault, no initial state or too many points.
    pub fn pair(&self) -> Option<Pair<'t>> {
        let runs = build(self.tree, &self.setting.options()).runs()?;
        let system = self.model().synthesize().unwrap();
        Some(Pair { tree: self.tree, runs, system, rng: Rng::new(self.seed), tally: self.tally })
    }
}

impl Pair<'_> {
    pub fn fresh_seed(&mut self) -> u64 {
        self.rng.below(1 << 20) as u64
    }

    /// A simulated run, which is mostly whole, or else goes round the cycle.
    pub fn some_run(&mut self) -> Run<untyped::System> {
        let whole = self.runs.steps() + if self.runs.end().is_none() { 2 } else { 0 };
        let length = if self.rng.percent(70) { whole } else { self.rng.below(whole + 1) };
        let simulator = self.system.simulator().seed(self.fresh_seed());
        simulator.start(untyped::Partial::new()).unwrap().run_until(length).unwrap()
    }
}

/// Each reduction alone, or all at once, in one of the candidate orders.
fn some_forcing(seed: u64) -> Forced {
    let mut rng = Rng::new(seed);
    let (which, order) = (rng.below(5), Some(rng.below(60)));
    let [care_sets, reordering, records] = [0, 1, 2].map(|own| which == own || which > 2);
    Forced { care_sets, reordering, records, order }
}

/// The default engine as it is, and with reductions forced. One system in four takes the other
/// engines in place of the second, as they are slow to start.
fn ways(seed: u64) -> Vec<(Engine, Option<Forced>)> {
    let forced = Some(some_forcing(seed));
    let others = if seed.is_multiple_of(4) { &ENGINES[1..] } else { &ENGINES[..1] };
    let others = others.iter().map(|&engine| (engine, forced.filter(|_| !seed.is_multiple_of(8))));
    [(ENGINES[0], None)].into_iter().chain(others).collect()
}

/// Calls `check` on so many random systems, in several ways. `stream` picks the systems.
pub fn for_cases(
    settings: &'static [Setting],
    cases: u32,
    stream: u64,
    check: impl Fn(&Case),
) -> Tally {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Config::default()
    };
    let tally = Tally::default();
    let strategy = (select(settings), 0..1_u64 << 32).no_shrink();
    let outcome =
        TestRunner::new(contextualize_config(config)).run(&strategy, |(setting, seed)| {
            let seed = seed ^ stream << 32;
            let generated =
                &if setting.is_rich { generate_rich } else { generate }(seed, setting.mode);
            let tree = &parsing::system(&generated.text);
            for (engine, forced) in ways(seed) {
                let setting = Setting { forced, ..setting };
                about(&format!("{engine:?}, {setting:?}:\n{}", generated.text), || {
                    check(&Case { setting, engine, seed, generated, tree, tally: &tally });
                });
            }
            Ok(())
        });
    assert!(outcome.is_ok(), "the engine and the reference disagree, as printed above");
    tally
}

/// Names the subject if `check` panics.
pub fn about<T>(subject: &str, check: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|panic| {
        eprintln!("\nThat is about {subject}");
        resume_unwind(panic)
    })
}
