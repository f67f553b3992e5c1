//! One system, and what the person does with it.

use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

use kbp_runtime::inspect::{self, KnowledgeTests, Menu};
use kbp_runtime::untyped::{Partial, System};
use kbp_runtime::{Explanation, Moves, Run, Simulation, Verdict};

use crate::branches::Branches;
use crate::commands::{Command, Setting};
use crate::panels;
use crate::session::Refusal;

/// How far "play on" goes at once, unless the system ends sooner.
const TICKS_ON: usize = 20;

pub struct Play {
    pub system: System,
    pub branches: Branches,
    pub formulas: Vec<String>,
    /// The explanation on show, under its title.
    pub why: Option<(String, Explanation<System>)>,
    pub tests: KnowledgeTests,
    /// The choices of the move that is being put together.
    draft: Option<Vec<i64>>,
    verdicts: HashMap<String, Verdict<System>>,
}

fn fresh_seed() -> u64 {
    RandomState::new().hash_one(())
}

/// A spec with a view of its own has runs of another implementation, which this one has too.
fn adopted(system: &System, run: &Run<System>) -> Result<Run<System>, Refusal> {
    match inspect::salvage(system, run) {
        (_, Some(error)) => Err(error.into()),
        (run, None) => run.ok_or("the system does not have that run".into()),
    }
}

impl Play {
    pub fn new(system: System) -> Result<Self, Refusal> {
        let branches = Branches::new(system.simulator().start(Partial::new())?.run()?);
        let (formulas, why, tests, draft, verdicts) = Default::default();
        Ok(Self { system, branches, formulas, why, tests, draft, verdicts })
    }

    /// Takes over the runs and formulas of the system before, as far as they are still possible.
    /// Says why, if the current run is not.
    pub fn inherit(&mut self, old: &Self) -> Option<String> {
        let is_valid = |formula: &&String| inspect::validate(&self.system, formula).is_ok();
        self.formulas = old.formulas.iter().filter(is_valid).cloned().collect();
        let carried = old.branches.carried(|run| inspect::salvage(&self.system, run).0);
        if let Some(branches) = carried {
            self.branches = branches;
        }
        let why = inspect::salvage(&self.system, old.branches.run()).1?;
        Some(format!("The system has changed, and no longer has all of the run: {why}"))
    }

    /// A simulation that stands at the current point, and goes on from it by chance.
    pub fn simulation(&self) -> Result<Simulation<System>, Refusal> {
        let simulator = self.system.simulator().seed(fresh_seed());
        Ok(simulator.resume(self.branches.run(), self.branches.time)?)
    }

    /// The choices of the move that is being put together, which at first is the plainest.
    pub fn draft(&self, menu: &Menu) -> Vec<i64> {
        menu.rows.nearest(self.draft.as_deref().unwrap_or_default()).unwrap_or_default()
    }

    pub fn state(&self) -> &[i64] {
        &inspect::states(self.branches.run())[self.branches.time]
    }

    pub fn verdict(&mut self, name: &str) -> Result<&Verdict<System>, Refusal> {
        if !self.verdicts.contains_key(name) {
            self.verdicts.insert(name.into(), self.system.check_spec(name)?);
        }
        Ok(&self.verdicts[name])
    }

    pub fn act(&mut self, command: Command) -> Result<(), Refusal> {
        match command {
            Command::Watch(formula) => {
                inspect::validate(&self.system, &formula)?;
                self.formulas.retain(|known| known != formula.trim());
                self.formulas.push(formula.trim().into());
            }
            Command::Unwatch(formula) => self.formulas.retain(|known| *known != formula),
            Command::Explain { formula, time } => {
                let why = self.system.explain(self.branches.run(), time, &formula)?;
                self.why = Some((format!("Why, at time {time}"), why));
            }
            Command::Forget => self.why = None,
            Command::Choose(setting) => {
                let moves = self.simulation()?.moves()?;
                let menu = inspect::menu(&moves);
                self.draft = Some(panels::changed(menu, &self.draft(menu), &setting)?);
            }
            Command::Follow(doubt) => self.follow(doubt)?,
            Command::OpenSpec(name) => self.open_spec(&name)?,
            command => {
                self.travel(command)?;
                (self.why, self.draft) = (None, None);
            }
        }
        Ok(())
    }

    /// Carries out a command that goes to another point.
    fn travel(&mut self, command: Command) -> Result<(), Refusal> {
        let Branches { current, time, .. } = self.branches;
        let (last, cycle_start) =
            (self.branches.run().last_time(), self.branches.run().cycle_start());
        let simulator = self.system.simulator().seed(fresh_seed());
        match command {
            Command::Go(time) => self.branches.go(current, time),
            Command::Back => self.branches.go(current, time.saturating_sub(1)),
            Command::Branch(branch) => self.branches.go(branch, time),
            Command::Forward if time < last => self.branches.go(current, time + 1),
            Command::Forward if let Some(start) = cycle_start => {
                self.branches.go(current, start + 1)
            }
            Command::Forward | Command::TakeDraft => {
                self.take(|this, moves| Some(this.draft(inspect::menu(moves))))?;
            }
            Command::Take(position) => {
                self.take(|_, moves| inspect::menu(moves).rows.nth(position.into()))?;
            }
            Command::Random => self.branches.advance(self.simulation()?.run_until(time + 1)?),
            Command::PlayOn if time < last => self.branches.go(current, last),
            Command::PlayOn => {
                self.branches.advance(self.simulation()?.run_until(time + TICKS_ON)?)
            }
            Command::Restart => self.branches.start(simulator.start(Partial::new())?.run()?),
            Command::StartWhere(formula) => {
                self.branches.start(simulator.start_where(&formula)?.run()?)
            }
            Command::StartWith(setting) => self.start_with(&setting)?,
            Command::Visit { agent, depth, world } => {
                let near = panels::neighbourhood(self, agent.as_deref(), depth)?;
                let world =
                    near.worlds.get(world).ok_or("that world is no longer in the picture")?;
                let run = inspect::run_to(&self.system, world, self.branches.run())?;
                self.branches.open(run, world.time, Some(format!("a world near time {time}")));
            }
            Command::Load(text) => {
                self.branches.open(self.system.read_run(&text)?, 0, Some("loaded".into()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the move with the choices that `pick` gives. At the end of the run, does nothing.
    fn take(
        &mut self,
        pick: impl FnOnce(&Self, &Moves<System>) -> Option<Vec<i64>>,
    ) -> Result<(), Refusal> {
        let mut simulation = self.simulation()?;
        if !simulation.has_ended() {
            let moves = simulation.moves()?;
            let choices = pick(self, &moves).ok_or("there is no such move here")?;
            simulation.play(&inspect::move_at(&moves, &choices).0)?;
            self.branches.advance(simulation.run()?);
        }
        Ok(())
    }

    fn start_with(&mut self, setting: &Setting) -> Result<(), Refusal> {
        let state = panels::changed(&inspect::starts(&self.system)?, self.state(), setting)?;
        self.branches.start(inspect::run_from(&self.system, &state));
        Ok(())
    }

    fn follow(&mut self, doubt: usize) -> Result<(), Refusal> {
        let (title, why) = self.why.as_mut().ok_or("no explanation is open")?;
        let doubt = why.doubts().get(doubt).ok_or("the explanation has no such doubt")?;
        let origin = match panels::doubters(doubt) {
            nobody if nobody.is_empty() => "another future".into(),
            agents => format!("doubt of {agents}"),
        };
        self.branches.open(adopted(&self.system, doubt.run())?, doubt.time(), Some(origin));
        (*title, self.draft) = ("How you got here".into(), None);
        Ok(())
    }

    fn open_spec(&mut self, name: &str) -> Result<(), Refusal> {
        let (kind, why) =
            panels::evidence(self.verdict(name)?).ok_or("that spec comes with no run")?;
        let why = why.clone();
        let run = adopted(&self.system, why.run())?;
        self.branches.open(run, why.time(), Some(format!("{kind} for {name}")));
        (self.why, self.draft) = (Some((format!("The {kind} for {name}"), why)), None);
        Ok(())
    }
}
