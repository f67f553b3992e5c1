//! Types as the checker sees them: without ranges or lengths.

use std::rc::Rc;

use kbp_model::source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::wording::listed;

/// A base under `rank` levels of arrays. A family or a group is an array of agents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ty {
    pub base: Base,
    pub rank: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    Bool,
    Int,
    Enum(usize),
    Struct(usize),
    /// One of the [`Compounds`].
    Compound(usize),
    /// An agent of one of the protocols in a set from [`AgentSets`].
    Agent(usize),
    /// Fits everything, arrays too: the result of a mistake, or an argument not yet given.
    Unknown,
}

impl Ty {
    pub const BOOL: Self = Self::scalar(Base::Bool);
    pub const INT: Self = Self::scalar(Base::Int);
    pub const UNKNOWN: Self = Self::scalar(Base::Unknown);

    pub const fn scalar(base: Base) -> Self {
        Self { base, rank: 0 }
    }

    pub fn array(self) -> Self {
        Self { rank: self.rank + 1, ..self }
    }

    pub fn has_agents(self) -> bool {
        matches!(self.base, Base::Agent(_))
    }
}

/// A type that is made of others, and is no array that only integers index.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Compound {
    Tuple(Rc<[Ty]>),
    Option(Ty),
    /// An array that the values of an enum index. What `[… for v in Enum]` makes `takes_integers` too.
    Table {
        index: usize,
        element: Ty,
        takes_integers: bool,
    },
}

/// Numbers the compound types, so that a type stays small.
#[derive(Default)]
pub(super) struct Compounds {
    /// Each type, and how many it is made of in all.
    list: Vec<(Compound, usize)>,
    numbers: FxHashMap<Compound, usize>,
}

impl Compounds {
    pub fn get(&self, ty: Ty) -> Option<Compound> {
        let Ty { base: Base::Compound(at), rank: 0 } = ty else { return None };
        Some(self.list[at].0.clone())
    }

    pub fn size(&self, ty: Ty) -> usize {
        if let Base::Compound(at) = ty.base { self.list[at].1 } else { 1 }
    }

    pub fn make(&mut self, compound: Compound) -> Ty {
        let size = 1 + match &compound {
            Compound::Tuple(fields) => fields.iter().map(|field| self.size(*field)).sum(),
            Compound::Option(inner) | Compound::Table { element: inner, .. } => self.size(*inner),
        };
        Ty::scalar(Base::Compound(*self.numbers.entry(compound).or_insert_with_key(|new| {
            self.list.push((new.clone(), size));
            self.list.len() - 1
        })))
    }

    /// What an array holds, however it is indexed.
    pub fn element(&self, array: Ty) -> Option<Ty> {
        match self.get(array) {
            Some(Compound::Table { element, .. }) => Some(element),
            _ => Some(Ty { rank: array.rank.checked_sub(1)?, ..array }),
        }
    }

    /// How many arrays stand at the top of a type.
    pub fn depth(&self, ty: Ty) -> usize {
        std::iter::successors(self.element(ty), |&inner| self.element(inner)).count()
    }
}

/// Numbers the sets of protocols, so that a type stays small.
#[derive(Default)]
pub(super) struct AgentSets {
    sets: Vec<Rc<[usize]>>,
    numbers: FxHashMap<Rc<[usize]>, usize>,
}

impl AgentSets {
    pub fn agent_of(&mut self, mut protocols: Vec<usize>) -> Base {
        protocols.sort();
        protocols.dedup();
        Base::Agent(*self.numbers.entry(protocols.into()).or_insert_with_key(|set| {
            self.sets.push(Rc::clone(set));
            self.sets.len() - 1
        }))
    }

    pub fn protocols(&self, set: usize) -> Rc<[usize]> {
        Rc::clone(&self.sets[set])
    }
}

impl Checker<'_> {
    /// The type that covers both, if there is one.
    pub(super) fn unify(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        match (a.base, b.base) {
            _ if a == b => Some(a),
            (Base::Unknown, _) if a.rank <= b.rank => Some(b),
            (_, Base::Unknown) if b.rank <= a.rank => Some(a),
            (Base::Agent(left), Base::Agent(right)) if a.rank == b.rank => {
                let both = [left, right].map(|set| self.agent_sets.protocols(set)).concat();
                Some(Ty { base: self.agent_sets.agent_of(both), rank: a.rank })
            }
            (Base::Compound(_), _) | (_, Base::Compound(_)) => self.unify_compounds(a, b),
            _ => None,
        }
    }

    fn unify_compounds(&mut self, a: Ty, b: Ty) -> Option<Ty> {
        use Compound::{Table, Tuple};
        let elements = self.compounds.element(a).zip(self.compounds.element(b));
        let compound = match (self.compounds.get(a), self.compounds.get(b)) {
            (Some(Compound::Option(a)), Some(Compound::Option(b))) => {
                Compound::Option(self.unify(a, b)?)
            }
            (Some(Tuple(a)), Some(Tuple(b))) if a.len() == b.len() => {
                let fields = a.iter().zip(b.iter()).map(|(a, b)| self.unify(*a, *b));
                Tuple(fields.collect::<Option<_>>()?)
            }
            (a, b) => {
                let element = elements.and_then(|(a, b)| self.unify(a, b))?;
                // A list fits an array whatever indexes that.
                match (a, b) {
                    (
                        Some(Table { index, takes_integers: x, .. }),
                        Some(Table { index: other, takes_integers: y, .. }),
                    ) => match (index == other, x && y) {
                        (true, takes_integers) => Table { index, element, takes_integers },
                        (false, true) => return Some(element.array()),
                        (false, false) => return None,
                    },
                    (Some(Table { index, takes_integers, .. }), _)
                    | (_, Some(Table { index, takes_integers, .. })) => {
                        Table { index, element, takes_integers }
                    }
                    _ => return Some(element.array()),
                }
            }
        };
        Some(self.compounds.make(compound))
    }

    /// A type much as it is written, cut short below `levels`.
    fn spell(&self, ty: Ty, levels: usize) -> String {
        let Some(levels) = levels.checked_sub(1) else { return "…".into() };
        let inner = |ty| self.spell(ty, levels);
        match (self.compounds.get(ty), ty.base) {
            (None, _) if ty.rank > 0 => format!("[{}; _]", inner(Ty { rank: ty.rank - 1, ..ty })),
            (Some(Compound::Option(payload)), _) => format!("Option<{}>", inner(payload)),
            (Some(Compound::Tuple(fields)), _) => {
                format!("({})", fields.iter().map(|it| inner(*it)).collect::<Vec<_>>().join(", "))
            }
            (Some(Compound::Table { index, element, .. }), _) => {
                format!("[{}; {}]", inner(element), self.system.enums[index].name.text)
            }
            (_, Base::Bool) => "bool".into(),
            (_, Base::Int) => "integer".into(),
            (_, Base::Enum(at)) => self.system.enums[at].name.text.clone(),
            (_, Base::Struct(at)) => self.system.structs[at].name.text.clone(),
            (_, Base::Agent(_) | Base::Compound(_) | Base::Unknown) => "_".into(),
        }
    }

    /// Such as "an array of integers".
    pub(super) fn describe(&self, ty: Ty) -> String {
        let (one, many) = match ty.base {
            Base::Bool => ("a boolean".into(), "booleans".into()),
            Base::Int => ("an integer".into(), "integers".into()),
            Base::Unknown => ("a value".into(), "values".into()),
            Base::Enum(_) | Base::Struct(_) | Base::Compound(_) => {
                let name = self.spell(Ty::scalar(ty.base), 4);
                (format!("a value of `{name}`"), format!("`{name}` values"))
            }
            Base::Agent(_) if ty.rank == 1 => return "a group of agents".into(),
            Base::Agent(_) => ("an agent".into(), "agents".into()),
        };
        match ty.rank {
            0 => one,
            1 => format!("an array of {many}"),
            rank => format!("a {rank}-dimensional array of {many}"),
        }
    }

    /// Requires that `found` fit `wanted`. `subject` names what has to, such as "an index".
    pub(super) fn require(&mut self, span: Span, found: Ty, wanted: Ty, subject: &str) {
        if self.unify(found, wanted).is_none() {
            self.report(self.mismatch(span, found, wanted, subject));
        }
    }

    pub(super) fn mismatch(&self, span: Span, found: Ty, wanted: Ty, subject: &str) -> Diagnostic {
        let message = format!(
            "{subject} must be {}, but this is {}",
            self.describe(wanted),
            self.describe(found)
        );
        crate::wording::mistake(span, message, self.conversion(found, wanted))
    }

    /// How to get from one type to another.
    pub(super) fn conversion(&self, found: Ty, wanted: Ty) -> Option<String> {
        let is_option = |ty| matches!(self.compounds.get(ty), Some(Compound::Option(_)));
        let (has, needs) = (self.compounds.depth(found), self.compounds.depth(wanted));
        let help = match (found.base, wanted.base) {
            (Base::Agent(_), _) => "ask about an agent with `Agent.knows(…)` or `Agent.variable`",
            (Base::Bool, Base::Bool) if wanted.rank == 0 => {
                "pick an element with `[j]`, or use `forall(j in 0..N, …)` or `exists(j in 0..N, …)`"
            }
            _ if is_option(found) && wanted == Ty::BOOL => {
                "test it with `.is_some()`, or compare it, as in `x == Some(true)`"
            }
            _ if is_option(found) && !is_option(wanted) => {
                "take the value out with `if let Some(v) = …` or `.unwrap_or(…)`"
            }
            _ if is_option(wanted) && !is_option(found) => "wrap it: `Some(…)`",
            _ if has > needs => "pick an element with `[j]`",
            _ if has < needs => "to fill an array, write `[value; length]`",
            (Base::Int, Base::Bool) => "compare it, as in `x != 0`",
            (Base::Bool, Base::Int) => "to count it, write `if b { 1 } else { 0 }`",
            (Base::Enum(_), Base::Bool) => "compare it with a variant, using `==`",
            (Base::Enum(_), Base::Int) => {
                "an enum has no numbers or order; declare a range instead"
            }
            (Base::Struct(_), Base::Bool | Base::Int) => "pick a field, as in `value.field`",
            (_, Base::Enum(at)) => {
                let item = &self.system.enums[at];
                let variants = item.variants.iter().map(|variant| variant.name.text.as_str());
                let name = &item.name.text;
                return Some(format!("write `{name}::` and one of {}", listed(variants, "or")));
            }
            _ => return None,
        };
        Some(help.into())
    }
}
