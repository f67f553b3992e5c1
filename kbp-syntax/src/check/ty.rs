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
            _ => None,
        }
    }

    /// Such as "an array of integers".
    pub(super) fn describe(&self, ty: Ty) -> String {
        let (one, many) = match ty.base {
            Base::Bool => ("a boolean".into(), "booleans".into()),
            Base::Int => ("an integer".into(), "integers".into()),
            Base::Unknown => ("a value".into(), "values".into()),
            Base::Enum(at) => {
                let name = &self.system.enums[at].name.text;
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
        let help = match (found.base, wanted.base) {
            (Base::Agent(_), _) => "ask about an agent with `Agent.knows(…)` or `Agent.variable`",
            (Base::Bool, Base::Bool) if wanted.rank == 0 => {
                "pick an element with `[j]`, or use `forall(j in 0..N, …)` or `exists(j in 0..N, …)`"
            }
            _ if found.rank > wanted.rank => "pick an element with `[j]`",
            _ if found.rank < wanted.rank => "to fill an array, write `[value; length]`",
            (Base::Int, Base::Bool) => "compare it, as in `x != 0`",
            (Base::Bool, Base::Int) => "to count it, write `if b { 1 } else { 0 }`",
            (Base::Enum(_), Base::Bool) => "compare it with a variant, using `==`",
            (Base::Enum(_), Base::Int) => {
                "an enum has no numbers or order; declare a range instead"
            }
            (_, Base::Enum(at)) => {
                let item = &self.system.enums[at];
                let variants = item.variants.iter().map(|(_, name)| name.text.as_str());
                let name = &item.name.text;
                return Some(format!("write `{name}::` and one of {}", listed(variants, "or")));
            }
            _ => return None,
        };
        Some(help.into())
    }
}
