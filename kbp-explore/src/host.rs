//! What the threads share: one session, which requests and saves of the file take in turn.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};
use std::{fs, io, thread};

use serde_json::{Value, json};

use crate::Loader;
use crate::activity::Activity;
use crate::commands::{Command, Question};
use crate::session::Session;

const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

pub struct Host {
    session: Mutex<Session>,
    activity: Activity,
    /// Goes up at each change, so that every open page can tell that it is behind.
    revision: AtomicU64,
    /// Whether a saved file waits for the session, so that other work is no longer wanted.
    is_stale: AtomicBool,
}

impl Host {
    /// Starts to synthesize, and to watch the file.
    pub fn start(loader: Loader, file: Option<PathBuf>) -> io::Result<Arc<Self>> {
        let activity = Activity::default();
        let session = Mutex::new(Session::new(loader, activity.clone()));
        let (revision, is_stale) = Default::default();
        let host = Arc::new(Self { session, activity, revision, is_stale });
        if let Some(file) = file {
            let (host, stamp) = (Arc::clone(&host), stamp(&file));
            thread::Builder::new()
                .name("watcher".into())
                .spawn(move || host.watch(&file, stamp))?;
        }
        host.in_background(|_, session| session.load_once())?;
        Ok(host)
    }

    fn in_background(self: &Arc<Self>, work: fn(&Self, &mut Session)) -> io::Result<()> {
        let host = Arc::clone(self);
        let change = move || {
            host.with_session(|session| {
                work(&host, session);
                host.revision.fetch_add(1, Ordering::Relaxed);
            });
        };
        thread::Builder::new().name("loader".into()).spawn(change).map(drop)
    }

    /// Looks at the file's time and size, which also works where an editor replaces the file.
    fn watch(self: &Arc<Self>, file: &Path, mut loaded: Option<Stamp>) {
        let mut before = loaded;
        loop {
            thread::sleep(BETWEEN_LOOKS);
            let now = stamp(file);
            // A file that has just changed may be half written.
            if now != loaded && now == before {
                self.is_stale.store(true, Ordering::Relaxed);
                if self.in_background(Self::reload).is_ok() {
                    loaded = now;
                }
            } else if self.is_stale.load(Ordering::Relaxed) {
                self.activity.cancel();
            }
            before = now;
        }
    }

    fn reload(&self, session: &mut Session) {
        if self.is_stale.swap(false, Ordering::Relaxed) {
            session.reload();
        }
    }

    fn with_session<T>(&self, work: impl FnOnce(&mut Session) -> T) -> T {
        let mut session = self.session.lock().unwrap_or_else(PoisonError::into_inner);
        self.activity.during(|| work(&mut session))
    }

    pub fn status(&self) -> Value {
        json!({"revision": self.revision.load(Ordering::Relaxed), "work": self.activity.report()})
    }

    pub fn cancel(&self) -> Value {
        self.activity.cancel();
        Value::Null
    }

    /// Carries out a command, and gives all that the page shows at once.
    pub fn act(&self, command: Command) -> Result<Value, String> {
        self.with_session(|session| {
            let changes = u64::from(!matches!(command, Command::Look));
            session.act(command)?;
            let revision = self.revision.fetch_add(changes, Ordering::Relaxed) + changes;
            let mut overview = session.overview()?;
            overview["revision"] = revision.into();
            Ok(overview)
        })
    }

    pub fn ask(&self, question: Question) -> Result<Value, String> {
        self.with_session(|session| session.answer(question))
    }
}

type Stamp = (SystemTime, u64);

fn stamp(file: &Path) -> Option<Stamp> {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
