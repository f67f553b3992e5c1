//! What an agent has at hand, named in a way that can serve a whole family at every size.

use kbp_model::instance::{Binding, Instance};
use kbp_model::layout::{Agent, Interval, Layout, Scalar, SlotId, Sort, Ty, Variable};
use kbp_model::tree::{
    Binder, Expr, ExprKind, Extreme, Fold, Name, Operator, System, Type, TypeKind,
};
use kbp_model::walk;

use super::syntax;

/// More quantities than this make the search slow, and seldom hold a short condition.
const MOST_QUANTITIES: usize = 96;
/// Of a type with at most so many values, the elements that have each value are counted.
const MOST_COUNTED_VALUES: u128 = 4;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Index {
    /// The family's index, moved this far round the array.
    Own(i64),
    Static(String),
    Fixed(usize),
    Last,
    /// Every element, or every one but the agent's own.
    Each {
        skips_own: bool,
    },
}

/// What is made of the elements that an [`Index::Each`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Gather {
    /// How many have this value.
    Count(i64),
    Greatest,
    Least,
}

/// A scalar that an agent may use, or what a row of such scalars comes to.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Quantity {
    is_own: bool,
    /// The variable's position in the environment or in the protocol.
    position: usize,
    pub indexes: Vec<Index>,
    /// Which scalar of the element it is.
    cell: usize,
    pub gather: Option<Gather>,
}

/// An agent, and the values of the static variables around one of its tests.
#[derive(Clone, Copy)]
pub(super) struct Standpoint<'a> {
    pub layout: &'a Layout,
    pub agent: &'a Agent,
    pub statics: &'a [Binding],
}

impl<'a> Standpoint<'a> {
    pub fn of(layout: &'a Layout, agent: usize, statics: &'a [Binding]) -> Self {
        Self { layout, agent: &layout.agents[agent], statics }
    }

    pub fn value_of(&self, name: &str) -> Option<i64> {
        self.statics.iter().rfind(|binding| binding.name == name).map(|binding| binding.value)
    }
}

/// The sort of the indexes of each array at the top of a type.
fn index_sorts(mut ty: &Ty) -> Vec<Sort> {
    let mut sorts = Vec::new();
    while let Ty::Array { element, index, .. } = ty {
        sorts.push(index.clone().map_or(Sort::Int, Sort::Enum));
        ty = element;
    }
    sorts
}

impl Quantity {
    /// One slot, by the family's index wherever the whole family observes it only so.
    pub fn of_slot(at: Standpoint<'_>, slot: SlotId) -> Self {
        let (Standpoint { layout, agent, .. }, fixed) = (at, Self::fixed(at, slot));
        let family = layout.families[agent.protocol].clone();
        let is_seen_by_all = |it: &Self| {
            family.clone().all(|member| it.is_observed(Standpoint::of(layout, member, &[])))
        };
        let sorts = index_sorts(&fixed.variable(at).ty);
        let own = (0..sorts.len()).find(|&dim| {
            sorts[dim] == Sort::Int && fixed.indexes[dim] == Index::Fixed(agent.index)
        });
        own.map(|dim| fixed.with(dim, Index::Own(0)))
            .filter(|relative| is_seen_by_all(relative) && !is_seen_by_all(&fixed))
            .unwrap_or(fixed)
    }

    fn fixed(at: Standpoint<'_>, slot: SlotId) -> Self {
        let variable = at.layout.variable_of(slot);
        let (is_own, width) = (variable.owner.is_some(), variable.ty.dims().1.width());
        let offset = slot - variable.slots.start;
        let indexes = variable.indexes(variable.slots.start + offset / width);
        Self {
            is_own,
            position: at.layout.slots[slot].variable
                - if is_own { at.agent.variables.start } else { 0 },
            indexes: indexes.into_iter().map(Index::Fixed).collect(),
            cell: offset % width,
            gather: None,
        }
    }

    pub fn with(&self, dim: usize, index: Index) -> Self {
        let mut changed = self.clone();
        changed.indexes[dim] = index;
        changed
    }

    pub fn variable<'a>(&self, at: Standpoint<'a>) -> &'a Variable {
        &at.layout.variables[self.position + if self.is_own { at.agent.variables.start } else { 0 }]
    }

    /// The dimensions that the family's index does not settle.
    pub fn open_dims(&self) -> Vec<usize> {
        let is_open =
            |&dim: &usize| matches!(self.indexes[dim], Index::Static(_) | Index::Each { .. });
        (0..self.indexes.len()).filter(is_open).collect()
    }

    pub fn uses_statics(&self) -> bool {
        self.indexes.iter().any(|index| matches!(index, Index::Static(_)))
    }

    /// The type of each of its slots.
    pub fn element(&self, at: Standpoint<'_>) -> Scalar {
        self.variable(at).ty.dims().1.scalar_at(self.cell)
    }

    pub fn scalar(&self, at: Standpoint<'_>) -> Scalar {
        match (self.gather, self.gathered_dim()) {
            (Some(Gather::Count(_)), Some(dim)) => {
                let range = Interval { low: 0, high: self.variable(at).dims[dim] as i64 };
                Scalar { sort: Sort::Int, range }
            }
            _ => self.element(at),
        }
    }

    fn gathered_dim(&self) -> Option<usize> {
        self.indexes.iter().position(|index| matches!(index, Index::Each { .. }))
    }

    /// The slots that it is made of, if the agent may use them all.
    pub fn slots(&self, at: Standpoint<'_>) -> Option<Vec<SlotId>> {
        let (variable, own) = (self.variable(at), at.agent.index);
        let mut offsets = vec![0];
        for (index, &length) in self.indexes.iter().zip(&variable.dims) {
            let positions: Vec<usize> = match index {
                Index::Own(0) => vec![own],
                Index::Own(shift) => {
                    vec![(own as i64 + shift).checked_rem_euclid(length as i64)? as usize]
                }
                Index::Static(name) => vec![at.value_of(name)?.try_into().ok()?],
                Index::Fixed(position) => vec![*position],
                Index::Last => vec![length.checked_sub(1)?],
                Index::Each { skips_own } => {
                    (0..length).filter(|&it| !skips_own || it != own).collect()
                }
            };
            positions.iter().all(|&position| position < length).then_some(())?;
            let rows = offsets.iter().map(|offset| offset * length);
            offsets = rows.flat_map(|row| positions.iter().map(move |it| row + it)).collect();
        }
        let width = variable.ty.dims().1.width();
        let is_defined = !offsets.is_empty() || matches!(self.gather, Some(Gather::Count(_)));
        (self.cell < width && is_defined).then_some(())?;
        let slots = offsets.into_iter().map(|it| variable.slots.start + it * width + self.cell);
        slots.map(|slot| at.agent.may_use(slot).then_some(slot)).collect()
    }

    pub fn is_observed(&self, at: Standpoint<'_>) -> bool {
        let is_observed = |slot: &SlotId| at.agent.observed.binary_search(slot).is_ok();
        self.slots(at).is_some_and(|slots| slots.iter().all(is_observed))
    }

    /// Its value, given those of its slots.
    pub fn value(&self, mut values: impl Iterator<Item = i64>) -> i64 {
        match self.gather {
            Some(Gather::Count(wanted)) => values.filter(|&value| value == wanted).count() as i64,
            Some(Gather::Greatest) => values.max().unwrap_or(0),
            Some(Gather::Least) => values.min().unwrap_or(0),
            None => values.next().unwrap_or(0),
        }
    }

    /// How far it is from a plain variable. A position in an array seldom means the same at
    /// several sizes.
    pub fn cost(&self, for_all_sizes: bool) -> u32 {
        let each = self.indexes.iter().map(|index| match index {
            Index::Own(0) | Index::Static(_) => 0,
            Index::Fixed(_) if for_all_sizes => 5,
            Index::Last if for_all_sizes => 6,
            Index::Fixed(_) | Index::Each { skips_own: false } => 2,
            Index::Each { skips_own: true } => 3,
            Index::Own(_) | Index::Last => 4,
        });
        each.sum::<u32>() + u32::from(self.gather == Some(Gather::Count(0)))
    }

    /// Words for the name of a variable that keeps something of it.
    pub fn title(&self, at: Standpoint<'_>) -> String {
        let variable = self.variable(at);
        let place = variable.ty.dims().1.cell_name(variable.name.clone(), self.cell);
        let mut words: Vec<_> = super::names::words(&place).map(str::to_lowercase).collect();
        words.retain(|word| word != "unwrap");
        words.extend(self.indexes.iter().filter_map(|index| match index {
            Index::Own(1) => Some("after".into()),
            Index::Own(-1) => Some("before".into()),
            Index::Fixed(position) => Some(position.to_string()),
            _ => None,
        }));
        words.extend(matches!(self.gather, Some(Gather::Count(_))).then(|| "count".into()));
        words.join("_")
    }
}

/// Writes quantities in the code of one protocol.
#[derive(Clone, Copy)]
pub(super) struct Scribe<'a> {
    pub instance: &'a Instance,
    pub at: Standpoint<'a>,
    /// A free name, for the variable of a fold.
    pub counter: &'a str,
}

impl Scribe<'_> {
    pub fn own_index(&self) -> Expr {
        let family = &self.instance.system.protocols[self.at.agent.protocol].family;
        family.as_ref().map_or(syntax::int(0), |family| syntax::name(&family.name.text))
    }

    /// The declared type of a quantity's variable, below so many arrays.
    fn declared(&self, quantity: &Quantity, depth: usize) -> Option<&TypeKind> {
        let system: &System = &self.instance.system;
        let vars = match quantity.is_own {
            true => &system.protocols[self.at.agent.protocol].vars,
            false => &system.environment.vars,
        };
        let (mut ty, mut left) = (&vars[quantity.position].ty, depth);
        loop {
            ty = match &ty.kind {
                TypeKind::Named(name) => {
                    &system.aliases.iter().find(|alias| alias.name.text == name.text)?.ty
                }
                TypeKind::Array(element, _) if left > 0 => {
                    left -= 1;
                    element
                }
                kind => return (left == 0).then_some(kind),
            }
        }
    }

    /// A part of a declaration, unless the protocol hides a name in it.
    fn visible(&self, expr: &Expr) -> Option<Expr> {
        let protocol = &self.instance.system.protocols[self.at.agent.protocol];
        let own = protocol.vars.iter().map(|var| &var.name);
        let mut own = own.chain(protocol.family.iter().map(|family| &family.name));
        own.all(|name| !walk::mentions(expr, &name.text)).then(|| syntax::anew(expr))
    }

    pub fn length(&self, quantity: &Quantity, dim: usize) -> Expr {
        let variable = quantity.variable(self.at);
        let written = match self.declared(quantity, dim) {
            Some(TypeKind::Array(_, length)) if self.index_sort(quantity, dim) == Sort::Int => {
                self.visible(length)
            }
            _ => None,
        };
        written.unwrap_or(syntax::int(variable.dims[dim] as i64))
    }

    pub fn index_sort(&self, quantity: &Quantity, dim: usize) -> Sort {
        index_sorts(&quantity.variable(self.at).ty).swap_remove(dim)
    }

    /// The least and the greatest value of a quantity, as the system declares them.
    pub fn bounds(&self, quantity: &Quantity) -> [Expr; 2] {
        if let (Some(Gather::Count(_)), Some(dim)) = (quantity.gather, quantity.gathered_dim()) {
            return [syntax::int(0), self.length(quantity, dim)];
        }
        let Scalar { sort, range } = quantity.element(self.at);
        let written = match self.declared(quantity, quantity.indexes.len()) {
            Some(TypeKind::Range { low, high, inclusive }) => (self.visible(low))
                .zip(self.visible(high).map(|high| syntax::plus(high, i64::from(*inclusive) - 1))),
            _ => None,
        };
        written.map_or([range.low, range.high].map(|it| syntax::value(&sort, it)), Into::into)
    }

    /// The binder for an [`Index::Each`].
    pub fn binder(&self, quantity: &Quantity, dim: usize, skips_own: bool) -> Binder {
        let domain = match self.index_sort(quantity, dim) {
            Sort::Enum(of) => {
                Type { kind: TypeKind::Named(Name::made(&of.name.text)), span: Default::default() }
            }
            _ => syntax::range(syntax::int(0), self.length(quantity, dim), false),
        };
        let other = || syntax::binary(syntax::name(self.counter), Operator::Ne, self.own_index());
        Binder { name: Name::made(self.counter), domain, filter: skips_own.then(other) }
    }

    pub fn index(&self, quantity: &Quantity, dim: usize) -> Expr {
        let length = self.length(quantity, dim);
        match &quantity.indexes[dim] {
            Index::Own(0) => self.own_index(),
            Index::Own(shift) => {
                let own = self.own_index();
                let start = if *shift < 0 { syntax::sum(own, length.clone()) } else { own };
                syntax::binary(syntax::plus(start, *shift), Operator::Rem, length)
            }
            Index::Static(name) => syntax::name(name),
            Index::Fixed(position) => self.index_sort(quantity, dim).literal(*position as i64),
            Index::Last => syntax::plus(length, -1),
            Index::Each { .. } => syntax::name(self.counter),
        }
    }

    /// One of its slots, in the variable that is called `root` here.
    pub fn element(&self, quantity: &Quantity, root: &str) -> Expr {
        let indexes = (0..quantity.indexes.len()).map(|dim| self.index(quantity, dim));
        let place = indexes.fold(syntax::name(root), syntax::index);
        quantity.variable(self.at).ty.dims().1.reader(place, quantity.cell)
    }

    /// What it makes of `element`, which has the sort given.
    pub fn gathered(&self, quantity: &Quantity, element: Expr, sort: &Sort) -> Expr {
        let (Some(gather), Some(dim)) = (quantity.gather, quantity.gathered_dim()) else {
            return element;
        };
        let skips_own = quantity.indexes[dim] == Index::Each { skips_own: true };
        let (fold, body) = match gather {
            Gather::Count(value) => (Fold::Count, syntax::is(element, sort, value)),
            Gather::Greatest => (Fold::Extreme(Extreme::Max), element),
            Gather::Least => (Fold::Extreme(Extreme::Min), element),
        };
        ExprKind::Fold(fold, self.binder(quantity, dim, skips_own).into(), body.into()).into()
    }

    pub fn expr(&self, quantity: &Quantity, root: &str) -> Expr {
        self.gathered(quantity, self.element(quantity, root), &quantity.element(self.at).sort)
    }
}

/// What can be spoken of from all these standpoints, the plainest first. `statics` are the
/// variables that may stand as indexes.
pub(super) fn available(
    standpoints: &[Standpoint<'_>],
    statics: &[&Binding],
    is_family: bool,
) -> Vec<Quantity> {
    let first = standpoints[0];
    let declared = first.layout.declared_slots();
    let usable = first.agent.usable.iter().filter(|slot| declared.contains(slot));
    let mut all = Vec::new();
    for &slot in usable.take(8 * MOST_QUANTITIES) {
        let fixed = Quantity::fixed(first, slot);
        let (variable, mut variants) = (fixed.variable(first), vec![fixed.clone()]);
        for (dim, sort) in index_sorts(&variable.ty).into_iter().enumerate() {
            let Index::Fixed(position) = fixed.indexes[dim] else { continue };
            let (length, by_own) = (variable.dims[dim], is_family && sort == Sort::Int);
            let shifts = [0, 1, -1].into_iter().filter(|&shift| {
                let reached = (first.agent.index as i64 + shift).rem_euclid(length as i64);
                by_own && (shift == 0 || length > 2) && reached == position as i64
            });
            let named = statics.iter().filter(|it| it.sort == sort && it.value == position as i64);
            let mut ways: Vec<_> = shifts.map(Index::Own).collect();
            ways.extend(named.map(|binding| Index::Static(binding.name.clone())));
            ways.push(Index::Fixed(position));
            ways.extend((sort == Sort::Int && position + 1 == length).then_some(Index::Last));
            if position < 2 && length > 1 {
                ways.push(Index::Each { skips_own: false });
                ways.extend(by_own.then_some(Index::Each { skips_own: true }));
            }
            let each =
                variants.iter().flat_map(|it| ways.iter().map(|way| it.with(dim, way.clone())));
            variants = each.take(64).collect();
        }
        let Scalar { sort, range } = fixed.element(first);
        let mut gathers = Vec::new();
        if range.count() <= MOST_COUNTED_VALUES {
            gathers.extend((range.low..=range.high).map(Gather::Count));
        }
        if sort == Sort::Int {
            gathers.extend([Gather::Greatest, Gather::Least]);
        }
        for variant in variants {
            match variant.indexes.iter().filter(|it| matches!(it, Index::Each { .. })).count() {
                0 => all.push(variant),
                1 => all.extend(
                    gathers.iter().map(|&it| Quantity { gather: Some(it), ..variant.clone() }),
                ),
                _ => {}
            }
        }
    }
    all.sort_by_cached_key(|it| (it.cost(false), it.clone()));
    all.dedup();
    all.retain(|it| standpoints.iter().all(|&at| it.slots(at).is_some()));
    // What is gathered is little, and often all that is needed.
    let mut places = 0..MOST_QUANTITIES * 2 / 3;
    all.retain(|it| it.gather.is_some() || places.next().is_some());
    all.truncate(MOST_QUANTITIES);
    all
}
