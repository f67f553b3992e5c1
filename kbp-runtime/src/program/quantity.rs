//! The values that conditions speak of, in a form that can serve a whole family.

use kbp_model::instance::Instance;
use kbp_model::layout::{Agent, Interval, Layout, Scalar, SlotId, Sort, Variable};
use kbp_model::tree::{Binder, Expr, ExprKind, Fold, Name, Operator, Type, TypeKind};

use super::cases::{Case, TIME};
use super::syntax;

/// More quantities than this make the search slow, and seldom hold a short condition.
const MOST_QUANTITIES: usize = 160;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Index {
    /// The family's index, moved this far round the array.
    Own(i64),
    Static(String),
    Fixed(usize),
    /// Every element, or every one but the agent's own, to count those that are true.
    Counted {
        skips_own: bool,
    },
}

/// A place that an agent observes, or a count of such places.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Quantity {
    /// The earlier time at which it is taken, if not now.
    pub at: Option<usize>,
    is_own: bool,
    /// The variable's position in the environment or in the protocol.
    position: usize,
    indexes: Vec<Index>,
}

impl Quantity {
    /// One slot, by the family's index wherever the whole family observes it so.
    pub fn of_slot(layout: &Layout, case: &Case, slot: SlotId, at: Option<usize>) -> Self {
        let (agent, variable) = (&layout.agents[case.agent], layout.variable_of(slot));
        let fixed = Self::new(
            layout,
            agent,
            slot,
            at,
            variable.indexes(slot).into_iter().map(Index::Fixed).collect(),
        );
        let own_at = fixed
            .indexes
            .iter()
            .position(|index| case.has_index && *index == Index::Fixed(agent.index));
        let relative = own_at.map(|position| {
            let mut relative = fixed.clone();
            relative.indexes[position] = Index::Own(0);
            relative
        });
        let family = &layout.agents[layout.families[agent.protocol].clone()];
        let is_seen_by_all =
            |it: &Self| family.iter().all(|agent| it.slots_of(layout, agent, &|_| None).is_some());
        relative
            .filter(|relative| is_seen_by_all(relative) && !is_seen_by_all(&fixed))
            .unwrap_or(fixed)
    }

    fn new(
        layout: &Layout,
        agent: &Agent,
        slot: SlotId,
        at: Option<usize>,
        indexes: Vec<Index>,
    ) -> Self {
        let (position, is_own) =
            (layout.slots[slot].variable, layout.variable_of(slot).owner.is_some());
        Self {
            at,
            is_own,
            position: if is_own { position - agent.variables.start } else { position },
            indexes,
        }
    }

    pub fn variable<'l>(&self, layout: &'l Layout, agent: &Agent) -> &'l Variable {
        &layout.variables[self.position + if self.is_own { agent.variables.start } else { 0 }]
    }

    pub fn is_count(&self) -> bool {
        self.indexes.iter().any(|index| matches!(index, Index::Counted { .. }))
    }

    pub fn scalar(&self, layout: &Layout, agent: &Agent) -> Scalar {
        let variable = self.variable(layout, agent);
        match self
            .indexes
            .iter()
            .zip(&variable.dims)
            .find(|pair| matches!(pair.0, Index::Counted { .. }))
        {
            Some((_, &length)) => {
                Scalar { sort: Sort::Int, range: Interval { low: 0, high: length as i64 } }
            }
            None => variable.scalar.clone(),
        }
    }

    /// The slots that add up to it, if the agent of a case has observed them all.
    pub fn slots(&self, layout: &Layout, case: &Case) -> Option<Vec<SlotId>> {
        self.at.is_none_or(|at| at < case.time).then_some(())?;
        self.slots_of(layout, &layout.agents[case.agent], &|name| case.value_of(name))
    }

    pub fn slots_of(
        &self,
        layout: &Layout,
        agent: &Agent,
        value_of: &dyn Fn(&str) -> Option<i64>,
    ) -> Option<Vec<SlotId>> {
        let variable = self.variable(layout, agent);
        let mut offsets = vec![0];
        for (index, &length) in self.indexes.iter().zip(&variable.dims) {
            let positions: Vec<usize> = match index {
                Index::Own(0) => vec![agent.index],
                Index::Own(shift) => {
                    vec![(agent.index as i64 + shift).checked_rem_euclid(length as i64)? as usize]
                }
                Index::Static(name) => vec![value_of(name)?.try_into().ok()?],
                Index::Fixed(position) => vec![*position],
                Index::Counted { skips_own } => {
                    (0..length).filter(|&at| !skips_own || at != agent.index).collect()
                }
            };
            positions.iter().all(|&position| position < length).then_some(())?;
            offsets = offsets
                .iter()
                .flat_map(|offset| positions.iter().map(move |position| offset * length + position))
                .collect();
        }
        let slots: Vec<_> =
            offsets.into_iter().map(|offset| variable.slots.start + offset).collect();
        slots.iter().all(|slot| agent.observed.binary_search(slot).is_ok()).then_some(slots)
    }

    /// A name for the variable that stores it.
    pub fn title(&self, layout: &Layout, agent: &Agent) -> String {
        let suffixes = self.indexes.iter().map(|index| match index {
            Index::Own(1) => "_next".into(),
            Index::Own(-1) => "_previous".into(),
            Index::Fixed(position) => format!("_{position}"),
            Index::Counted { .. } => "_count".into(),
            Index::Own(_) | Index::Static(_) => String::new(),
        });
        format!(
            "{}{}_at_{}",
            self.variable(layout, agent).name,
            suffixes.collect::<String>(),
            self.at.unwrap_or(0)
        )
    }

    /// Its value now. `counter` is a free name.
    pub fn expr(&self, instance: &Instance, agent: &Agent, counter: &str) -> Expr {
        let (variable, protocol) =
            (self.variable(&instance.layout, agent), &instance.system.protocols[agent.protocol]);
        let own = || {
            protocol
                .family
                .as_ref()
                .map_or(syntax::int(0), |family| syntax::name(&family.name.text))
        };
        let declared = if self.is_own { &protocol.vars } else { &instance.system.environment.vars };
        let (mut place, mut ty, mut binder) =
            (syntax::name(&variable.name), Some(&declared[self.position].ty), None);
        for (index, &length) in self.indexes.iter().zip(&variable.dims) {
            let (element, written) = ty.and_then(array_parts).unzip();
            let is_plain = |written: &&Expr| match &written.kind {
                ExprKind::Name(name) => {
                    self.is_own
                        || !protocol
                            .vars
                            .iter()
                            .map(|var| &var.name)
                            .chain(protocol.family.iter().map(|family| &family.name))
                            .any(|own| own.text == name.text)
                }
                _ => self.is_own,
            };
            let length = written.filter(is_plain).cloned().unwrap_or(syntax::int(length as i64));
            ty = element;
            place = syntax::index(
                place,
                match index {
                    Index::Own(0) => own(),
                    Index::Own(1) => syntax::binary(syntax::plus(own(), 1), Operator::Rem, length),
                    Index::Own(shift) => {
                        let moved = ExprKind::Chain(
                            Box::new(own()),
                            vec![
                                (Operator::Add, length.clone()),
                                (Operator::Sub, syntax::int(-shift)),
                            ],
                        );
                        syntax::binary(moved.into(), Operator::Rem, length)
                    }
                    Index::Static(name) => syntax::name(name),
                    Index::Fixed(position) => syntax::int(*position as i64),
                    Index::Counted { skips_own } => {
                        let filter = skips_own
                            .then(|| syntax::binary(syntax::name(counter), Operator::Ne, own()));
                        binder = Some(Binder {
                            name: Name::made(counter),
                            domain: syntax::range(syntax::int(0), length, false),
                            filter,
                        });
                        syntax::name(counter)
                    }
                },
            );
        }
        binder.map_or(place.clone(), |binder| {
            ExprKind::Fold(Fold::Count, Box::new(binder), Box::new(place)).into()
        })
    }
}

/// The element type and the length of an array type that is written out.
fn array_parts(ty: &Type) -> Option<(&Type, &Expr)> {
    match &ty.kind {
        TypeKind::Array(element, length) => Some((element, length)),
        _ => None,
    }
}

/// What a condition for all these cases can speak of, the plainest first. Of the statics, only
/// those in `varying` are used.
pub(super) fn available(
    layout: &Layout,
    cases: &[&Case],
    varying: &[String],
    recalls: bool,
) -> Vec<Quantity> {
    let (first, agent) = (cases[0], &layout.agents[cases[0].agent]);
    let mut all = Vec::new();
    for &slot in agent.observed.iter().take(8 * MOST_QUANTITIES) {
        let variable = layout.variable_of(slot);
        let mut tuples = vec![Vec::new()];
        for (position, &length) in variable.indexes(slot).into_iter().zip(&variable.dims) {
            let shifts = [0, 1, -1]
                .into_iter()
                .filter(|&shift| first.has_index && (shift == 0 || length > 2));
            let own = shifts.filter(|shift| {
                (agent.index as i64 + shift).rem_euclid(length as i64) == position as i64
            });
            let named = varying.iter().filter(|&name| {
                let binding = first
                    .statics
                    .iter()
                    .skip(first.has_index.into())
                    .rfind(|binding| binding.name == *name);
                name != TIME
                    && binding.is_some_and(|it| {
                        matches!(it.sort, Sort::Int) && it.value == position as i64
                    })
            });
            let mut ways: Vec<_> = own
                .map(Index::Own)
                .chain(named.cloned().map(Index::Static))
                .chain([Index::Fixed(position)])
                .collect();
            if matches!(variable.scalar.sort, Sort::Bool) && position < 2 && length > 1 {
                ways.extend(
                    [false, true]
                        .into_iter()
                        .take(1 + usize::from(first.has_index))
                        .map(|skips_own| Index::Counted { skips_own }),
                );
            }
            tuples = tuples
                .iter()
                .flat_map(|tuple| {
                    ways.iter().map(move |way| [&tuple[..], std::slice::from_ref(way)].concat())
                })
                .take(64)
                .collect();
        }
        tuples.retain(|tuple| {
            tuple.iter().filter(|index| matches!(index, Index::Counted { .. })).count() < 2
        });
        all.extend(
            tuples.into_iter().map(|indexes| Quantity::new(layout, agent, slot, None, indexes)),
        );
    }
    let rank = |it: &Quantity| {
        it.indexes
            .iter()
            .map(|index| match index {
                Index::Own(0) | Index::Static(_) => 0,
                Index::Fixed(_) => 1,
                Index::Counted { .. } => 2,
                Index::Own(_) => 3,
            })
            .sum::<usize>()
    };
    all.sort_by_cached_key(|it| (rank(it), it.clone()));
    all.dedup();
    all.retain(|it| cases.iter().all(|case| it.slots(layout, case).is_some()));
    // Counts are few, and often all that is needed.
    let mut places = 0..MOST_QUANTITIES / 2;
    all.retain(|it| it.is_count() || places.next().is_some());
    all.truncate(MOST_QUANTITIES);

    let earliest = cases.iter().map(|case| case.time).min().filter(|_| recalls).unwrap_or(0);
    let storable: Vec<_> = all
        .iter()
        .filter(|it| !it.indexes.iter().any(|index| matches!(index, Index::Static(_))))
        .cloned()
        .collect();
    // The start and the recent past matter most.
    let times = (0..earliest.min(1)).chain((1..earliest).rev());
    let past =
        times.flat_map(|at| storable.iter().map(move |it| Quantity { at: Some(at), ..it.clone() }));
    all.extend(past.take(MOST_QUANTITIES));
    all
}
