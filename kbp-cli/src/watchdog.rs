//! A thread that shows progress, and ends the process at a limit.
//!
//! The library stops only between BDD operations, and counts only the memory of its BDDs.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, process, thread};

use kbp_runtime::{Limit, Profile, Progress};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};
use tempfile::NamedTempFile;

use crate::failure::{Failure, has_terminal, tell};

const BETWEEN_LOOKS: Duration = Duration::from_millis(25);
/// Work that is quicker than this shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);
const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Clone)]
pub struct Watchdog(Arc<Mutex<State>>);

struct State {
    is_on_duty: bool,
    progress: Option<Progress>,
    profile: Profile,
    /// Since when the user has been waiting for a result; not while one is being written.
    waiting_since: Option<Instant>,
    /// The line of progress that is on the terminal.
    shown: String,
    /// An unfinished output file.
    draft: Option<PathBuf>,
}

impl Watchdog {
    pub fn start(timeout: Option<Duration>, max_mebibytes: Option<usize>) -> Self {
        let started = Instant::now();
        let watchdog = Self(Arc::new(Mutex::new(State {
            is_on_duty: true,
            progress: None,
            profile: Profile::new(),
            waiting_since: None,
            shown: String::new(),
            draft: None,
        })));
        let twin = watchdog.clone();
        let patrol = move || twin.patrol(started, timeout.unwrap_or(Duration::MAX), max_mebibytes);
        // Where no thread can be had, the library's own limits still hold.
        let _ = thread::Builder::new().name("watchdog".into()).spawn(patrol);
        watchdog
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What it shows if it ends the process.
    pub fn profile(&self) -> Profile {
        self.state().profile.clone()
    }

    pub fn note(&self, progress: Progress) {
        let mut state = self.state();
        state.progress = Some(progress);
        state.waiting_since.get_or_insert_with(Instant::now);
    }

    /// Clears the terminal's last line for a result.
    pub fn hide_progress(&self) {
        let mut state = self.state();
        state.waiting_since = None;
        state.show(String::new());
    }

    /// Makes a file that is removed if a limit ends the process.
    pub fn adopt(
        &self,
        make: impl FnOnce() -> io::Result<NamedTempFile>,
    ) -> io::Result<NamedTempFile> {
        let mut state = self.state();
        make().inspect(|file| state.draft = Some(file.path().to_owned()))
    }

    /// From here on, no limit ends the process.
    pub fn stand_down(&self) {
        self.hide_progress();
        self.state().is_on_duty = false;
    }

    fn patrol(&self, started: Instant, timeout: Duration, max_mebibytes: Option<usize>) {
        let (mut machine, on_terminal) = (None, has_terminal());
        loop {
            thread::sleep(BETWEEN_LOOKS.min(timeout.saturating_sub(started.elapsed())));
            let resident = resident_bytes(&mut machine).unwrap_or(0);
            let mut state = self.state();
            if !state.is_on_duty {
                return;
            } else if started.elapsed() >= timeout {
                state.end_process(Limit::Time);
            } else if resident > most_resident_bytes(max_mebibytes) {
                state.end_process(Limit::Memory);
            } else if on_terminal && state.waiting_since.is_some_and(|at| at.elapsed() > PATIENCE) {
                let (seconds, mebibytes) = (started.elapsed().as_secs(), resident >> 20);
                let line = format!("{} ({seconds} s, {mebibytes} MiB)", state.doing());
                state.show(line);
            }
        }
    }
}

impl State {
    fn doing(&self) -> String {
        self.progress.map_or("reading the system".into(), |progress| progress.to_string())
    }

    fn show(&mut self, line: String) {
        if line != self.shown {
            // Wrapping is off meanwhile, since only the last row could be erased.
            tell(&format!("{ERASE_LINE}\x1b[?7l{line}\x1b[?7h"));
            self.shown = line;
        }
    }

    fn end_process(&mut self, limit: Limit) -> ! {
        self.show(String::new());
        let _ = self.draft.as_ref().map(fs::remove_file);
        process::exit(Failure::limit(limit, &self.doing(), &self.profile).report() as i32)
    }
}

/// The limit is for the BDDs; this leaves room for the rest of the process.
fn most_resident_bytes(max_mebibytes: Option<usize>) -> u64 {
    const ROOM: u64 = 40 << 20;
    let limit = max_mebibytes.map_or_else(
        || kbp_runtime::default_memory() as u64,
        |mebibytes| (mebibytes as u64).saturating_mul(1 << 20),
    );
    limit.saturating_add(limit / 5 + ROOM)
}

fn resident_bytes(machine: &mut Option<sysinfo::System>) -> Option<u64> {
    if machine.is_none() {
        *machine = sysinfo::System::new().ok();
    }
    let (machine, id) = (machine.as_mut()?, sysinfo::get_current_pid().ok()?);
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    let _ = machine.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, memory);
    Some(machine.process(id)?.memory())
}
