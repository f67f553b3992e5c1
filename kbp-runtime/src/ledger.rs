//! Where the time goes, in the runtime's own terms. `api` puts it into the user's.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use kbp_model::graph::NodeId;
use kbp_model::layout::SlotId;
use rustc_hash::FxHashMap;

/// What time is spent on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    /// Finding the initial states.
    Start,
    /// A knowledge operator in a step.
    Test(NodeId),
    /// Giving these slots their next values. With none, making the choices of a tick.
    Assignment(Arc<[SlotId]>),
    /// Seeing whether a tick reaches a fault.
    Faults,
    /// Cutting a tick into parts, and whatever else it takes.
    Tick,
    /// Finding variable orders, and trying those that do not lead.
    Orders,
    /// The spec at this position.
    Spec(usize),
    /// Anything else, in words.
    Other(&'static str),
}

impl Task {
    /// Whether it is a part of synthesis. Specs take images and synthesize too, at their own cost.
    fn is_detail(&self) -> bool {
        !matches!(self, Self::Orders | Self::Spec(_) | Self::Other(_))
    }
}

/// What a ledger holds at one moment.
#[derive(Clone, Debug, Default)]
pub(crate) struct Accounts {
    pub spent: FxHashMap<Task, Duration>,
    /// What is being done, and since when.
    pub current: Option<(Task, Instant)>,
    /// The nodes of each layer's set of points.
    pub layers: Vec<usize>,
    /// Whether the system's own layers are being built.
    is_detailed: bool,
    is_frozen: bool,
}

impl Accounts {
    fn turn_to(&mut self, task: Option<Task>) {
        let now = Instant::now();
        if let Some((last, since)) = std::mem::replace(&mut self.current, task.map(|it| (it, now)))
        {
            *self.spent.entry(last).or_default() += now - since;
        }
    }
}

/// Shared, so that another thread can read it in the middle of a long operation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ledger(Arc<Mutex<Accounts>>);

impl Ledger {
    fn accounts(&self) -> MutexGuard<'_, Accounts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether the system's own layers are being built, and not those that a spec needs.
    pub fn is_detailed(&self) -> bool {
        self.accounts().is_detailed
    }

    /// Books the time from now on to a task.
    pub fn begin(&self, task: Task) {
        let mut accounts = self.accounts();
        accounts.is_detailed = task.is_detail();
        accounts.turn_to(Some(task));
    }

    /// The same for a part of synthesis, unless that is done for the sake of another task.
    pub fn detail(&self, task: Task) {
        let mut accounts = self.accounts();
        if accounts.is_detailed {
            accounts.turn_to(Some(task));
        }
    }

    pub fn end(&self) {
        let mut accounts = self.accounts();
        accounts.is_detailed = false;
        accounts.turn_to(None);
    }

    /// Notes the sizes of the layers from `first` on.
    pub fn note_layers(&self, first: usize, nodes: &[usize]) {
        let layers = &mut self.accounts().layers;
        layers.truncate(first);
        layers.extend(nodes);
    }

    /// The accounts, with the current task booked up to now.
    pub fn accounts_now(&self) -> Accounts {
        let mut accounts = self.accounts().clone();
        if !accounts.is_frozen {
            accounts.turn_to(accounts.current.clone().map(|current| current.0));
        }
        accounts
    }

    /// A copy that stays as this one is now.
    pub fn frozen(&self) -> Self {
        let mut accounts = self.accounts_now();
        accounts.is_frozen = true;
        Self(Arc::new(Mutex::new(accounts)))
    }
}
