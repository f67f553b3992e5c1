//! What an agent may keep of its past: a flag, a last or greatest value, a count.

use kbp_model::layout::{Interval, Scalar, Sort};

use super::quantity::{Gather, Index, Quantity, Standpoint};

/// How many quantities are summed up, the plainest first.
const MOST_SOURCES: usize = 12;
/// A quantity with at most so many values is compared with each of them.
const MOST_VALUES: u128 = 12;

/// A value of a quantity. The top of its type is named so, as it may differ between sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Mark {
    Value(i64),
    Top,
}

impl Mark {
    pub fn value(self, range: Interval) -> i64 {
        if let Self::Value(value) = self { value } else { range.high }
    }
}

/// `quantity == mark` or `quantity <= mark`, asserted or denied.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Event {
    pub quantity: Quantity,
    pub is_equality: bool,
    pub mark: Mark,
    pub is_asserted: bool,
}

impl Event {
    pub fn happens(&self, value: i64, range: Interval) -> bool {
        let mark = self.mark.value(range);
        self.is_asserted == if self.is_equality { value == mark } else { value <= mark }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Kind {
    /// Whether the event has happened.
    Ever,
    /// Whether a boolean has had this value, kept for each element of a row.
    EverEach(bool),
    /// How often the event has happened.
    Times,
    /// The source when the event last happened.
    Last,
    Greatest,
    Least,
    /// The source at this time.
    At(usize),
}

/// Something that each tick works out from what it was and what the agent observes.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Summary {
    pub kind: Kind,
    pub source: Quantity,
    /// With none, every tick counts.
    pub event: Option<Event>,
    /// Whether it starts below the source's type, which stands for "none yet".
    pub starts_below: bool,
}

impl Summary {
    pub fn of(kind: Kind, source: &Quantity, event: Option<&Event>) -> Self {
        Self { kind, source: source.clone(), event: event.cloned(), starts_below: false }
    }

    pub fn sort(&self, at: Standpoint<'_>) -> Sort {
        match self.kind {
            Kind::Ever => Sort::Bool,
            Kind::Times => Sort::Int,
            _ => self.source.scalar(at).sort,
        }
    }

    pub fn start(&self, at: Standpoint<'_>) -> i64 {
        let range = self.source.scalar(at).range;
        match self.kind {
            Kind::Ever | Kind::EverEach(_) | Kind::Times => 0,
            Kind::Least => range.high,
            Kind::Last | Kind::Greatest | Kind::At(_) => range.low - i64::from(self.starts_below),
        }
    }

    /// What it becomes at a time when its event happens.
    pub fn after(&self, old: i64, source: i64, time: usize) -> i64 {
        match self.kind {
            Kind::Ever => 1,
            Kind::EverEach(wanted) => old | i64::from(source == i64::from(wanted)),
            Kind::Times => old + 1,
            Kind::Last => source,
            Kind::Greatest => old.max(source),
            Kind::Least => old.min(source),
            Kind::At(then) if then == time => source,
            Kind::At(_) => old,
        }
    }

    pub fn cost(&self, for_all_sizes: bool) -> u32 {
        let own = match self.kind {
            Kind::Ever | Kind::EverEach(_) => 5,
            Kind::Last | Kind::At(_) => 6,
            Kind::Greatest | Kind::Least => 7,
            Kind::Times => 9,
        };
        let event = self.event.as_ref().map_or(0, |event| {
            let is_odd = for_all_sizes && matches!(event.mark, Mark::Value(2..));
            1 + u32::from(event.quantity != self.source) + 4 * u32::from(is_odd)
        });
        own + event + u32::from(self.starts_below) + self.source.cost(for_all_sizes)
    }

    /// The row of flags that an [`Kind::EverEach`] reads, whichever of them it is.
    pub fn row(&self, skips_own: bool) -> Self {
        let mut source = self.source.with(self.source.open_dims()[0], Index::Each { skips_own });
        source.gather = None;
        Self { source, ..self.clone() }
    }
}

/// The events that are worth noting of a quantity; first those that set an end of its type apart.
fn events(quantity: &Quantity, Scalar { sort, range }: &Scalar) -> (Vec<Event>, usize) {
    let event = |is_equality, mark, is_asserted| Event {
        quantity: quantity.clone(),
        is_equality,
        mark,
        is_asserted,
    };
    let mut all = Vec::new();
    for is_asserted in [false, true] {
        all.push(event(true, Mark::Value(range.low), is_asserted));
        all.extend((range.count() > 2).then(|| event(true, Mark::Top, is_asserted)));
    }
    let ends = all.len();
    if range.count() <= MOST_VALUES {
        for mark in (range.low + 1..range.high).map(Mark::Value) {
            if *sort == Sort::Int {
                all.extend([event(false, mark, false), event(false, mark, true)]);
            }
            all.extend([event(true, mark, true), event(true, mark, false)]);
        }
    }
    (all, ends)
}

/// The summaries to try of some quantities, which change and are observed from all standpoints.
pub(super) fn candidates(quantities: &[&Quantity], standpoints: &[Standpoint<'_>]) -> Vec<Summary> {
    let (at, mut all) = (standpoints[0], Vec::new());
    let sources = quantities.iter().filter(|it| !it.uses_statics()).take(MOST_SOURCES);
    let sources: Vec<_> =
        sources.map(|&it| (it, it.scalar(at), events(it, &it.scalar(at)))).collect();
    for &(source, ref scalar, (ref events, ends)) in &sources {
        all.extend(events.iter().map(|event| Summary::of(Kind::Ever, source, Some(event))));
        all.extend(events[..ends].iter().map(|it| Summary::of(Kind::Times, source, Some(it))));
        all.push(Summary::of(Kind::At(0), source, None));
        // A value counts when it is not the one that stands for "none", or when another says so.
        let signals = sources.iter().filter(|other| other.0.gather.is_none()).flat_map(|other| {
            let is_own = other.0 == source;
            let (events, ends) = &other.2;
            events[..*ends].iter().filter(move |event| match other.1.range.count() {
                ..=2 => !is_own,
                _ => !event.is_asserted || matches!(other.1.sort, Sort::Enum(_)) && !is_own,
            })
        });
        for event in [None].into_iter().chain(signals.map(Some)) {
            let is_number = scalar.sort == Sort::Int && scalar.range.low > i64::MIN;
            let kinds = [Kind::Last, Kind::Greatest, Kind::Least];
            for &kind in &kinds[..if is_number { 3 } else { 1 }] {
                let summary = Summary::of(kind, source, event);
                if is_number && event.is_some() && kind != Kind::Least {
                    all.push(Summary { starts_below: true, ..summary.clone() });
                }
                all.push(summary);
            }
        }
    }
    for &source in quantities {
        let is_row_of_flags = source.open_dims().len() == 1
            && source.element(at).sort == Sort::Bool
            && matches!(source.gather, None | Some(Gather::Count(1)));
        let flags = [true, false].map(|wanted| Summary::of(Kind::EverEach(wanted), source, None));
        let is_seen = |&at: &Standpoint<'_>| {
            [false, true].into_iter().any(|skips| flags[0].row(skips).source.is_observed(at))
        };
        if is_row_of_flags && standpoints.iter().all(is_seen) {
            all.extend(flags);
        }
    }
    all
}
