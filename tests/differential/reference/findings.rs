//! What evaluating a formula, at one point or at several, can come up with.

use std::collections::BTreeSet;
use std::ops::{BitOr, BitOrAssign};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum FaultKind {
    ValueOutsideType,
    PayloadOutsideType,
    IndexOutsideArray,
    DivisionByZero,
    /// An `any where` that no value satisfies.
    NoValue,
    /// `min` or `max` of nothing.
    EmptyExtreme,
    UnwrapOfNone,
}

impl FaultKind {
    pub const ALL: [Self; 7] = [
        Self::ValueOutsideType,
        Self::PayloadOutsideType,
        Self::IndexOutsideArray,
        Self::DivisionByZero,
        Self::NoValue,
        Self::EmptyExtreme,
        Self::UnwrapOfNone,
    ];
}

/// A set of truth values and faults. Knowledge and time both take unions of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Findings(u16);

impl Findings {
    pub const NONE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const FALSE: Self = Self(2);
    /// Spreads like a fault: `next` has looked at a time whose points are not there yet.
    pub const LOOKS_FURTHER: Self = Self(4);
    const FIRST_FAULT: u16 = 8;

    pub fn has(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    pub fn faults(self) -> Self {
        self.without(Self::TRUE | Self::FALSE)
    }

    pub fn is_faulty(self) -> bool {
        self.faults() != Self::NONE
    }

    /// The faults if there are any, and otherwise just `truth`.
    pub fn faults_or(self, truth: bool) -> Self {
        if self.is_faulty() { self.faults() } else { truth.into() }
    }

    pub fn kinds(self) -> BTreeSet<FaultKind> {
        FaultKind::ALL.into_iter().filter(|&kind| self.has(kind.into())).collect()
    }

    pub fn union(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::NONE, BitOr::bitor)
    }

    /// Each member, as a set of its own.
    pub fn members(self) -> Vec<Self> {
        (0..u16::BITS).map(|bit| Self(1 << bit)).filter(|&member| self.has(member)).collect()
    }

    pub fn subsets(self) -> Vec<Self> {
        (0..=self.0).map(Self).filter(|&subset| self.has(subset)).collect()
    }
}

impl From<bool> for Findings {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

impl From<FaultKind> for Findings {
    fn from(kind: FaultKind) -> Self {
        Self(Self::FIRST_FAULT << kind as u16)
    }
}

impl BitOr for Findings {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Findings {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}
