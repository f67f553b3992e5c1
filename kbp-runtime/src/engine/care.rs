//! Building functions that need only be right on a set of points.
//!
//! Most states are never reached, and a function over all of them can be far larger than one over
//! the rest. So a result that was costly is traded for one that agrees with it on the care set.

use super::{Bdd, Bdds, Built};
use crate::limits::Limit;

/// A result that took less work is left as it is.
const COSTLY: u64 = 2000;

/// What arithmetic is built from.
pub(crate) trait Gates {
    fn and(&mut self, f: &Bdd, g: &Bdd) -> Built;
    fn iff(&mut self, f: &Bdd, g: &Bdd) -> Built;
    fn ite(&mut self, test: &Bdd, then: &Bdd, otherwise: &Bdd) -> Built;

    /// The conjunction, taken pairwise so that a long one is not built term by term.
    fn all(&mut self, mut terms: Vec<Bdd>) -> Built {
        terms.retain(|term| !term.is_true());
        while terms.len() > 1 {
            let pairs = terms.chunks(2).map(|pair| self.and(&pair[0], &pair[pair.len() - 1]));
            terms = pairs.collect::<Result<_, _>>()?;
        }
        Ok(terms.pop().unwrap_or(Bdd::TRUE))
    }
}

impl Gates for Bdds {
    fn and(&mut self, f: &Bdd, g: &Bdd) -> Built {
        Self::and(self, f, g)
    }

    fn iff(&mut self, f: &Bdd, g: &Bdd) -> Built {
        Self::iff(self, f, g)
    }

    fn ite(&mut self, test: &Bdd, then: &Bdd, otherwise: &Bdd) -> Built {
        Self::ite(self, test, then, otherwise)
    }
}

/// The points that matter, and what has come of simplifying by them.
pub(crate) struct Care {
    set: Bdd,
    /// It doubles whenever simplifying was in vain.
    costly: u64,
    is_used: bool,
}

impl Care {
    pub fn new(set: Bdd) -> Self {
        Self { set, costly: COSTLY, is_used: false }
    }

    /// Takes a subset of the set in its place.
    pub fn narrow(&mut self, set: Bdd) {
        self.set = set;
    }

    /// Whether some result is right only on the set.
    pub fn is_used(&self) -> bool {
        self.is_used
    }

    pub fn gates<'a>(&'a mut self, bdds: &'a mut Bdds) -> Caring<'a> {
        Caring { bdds, care: Some(self) }
    }
}

/// Gates whose results are arbitrary outside a care set.
pub(crate) struct Caring<'a> {
    bdds: &'a mut Bdds,
    care: Option<&'a mut Care>,
}

impl<'a> Caring<'a> {
    /// Gates that care about every point.
    pub fn exact(bdds: &'a mut Bdds) -> Self {
        Self { bdds, care: None }
    }

    fn simplified(&mut self, build: impl FnOnce(&mut Bdds) -> Built) -> Result<Bdd, Limit> {
        let Self { bdds, care: Some(care) } = self else { return build(self.bdds) };
        let before = bdds.work();
        let exact = build(bdds)?;
        let is_forced = bdds.watch.forced.care_sets;
        if !is_forced && bdds.work().saturating_sub(before) < care.costly {
            return Ok(exact);
        }
        let simpler = bdds.restrict(&exact, &care.set)?;
        if is_forced || 3 * bdds.size(&simpler)? < 2 * bdds.size(&exact)? {
            care.is_used |= simpler != exact;
            return Ok(simpler);
        }
        care.costly = care.costly.saturating_mul(2);
        Ok(exact)
    }
}

impl Gates for Caring<'_> {
    fn and(&mut self, f: &Bdd, g: &Bdd) -> Built {
        self.simplified(|bdds| bdds.and(f, g))
    }

    fn iff(&mut self, f: &Bdd, g: &Bdd) -> Built {
        self.simplified(|bdds| bdds.iff(f, g))
    }

    fn ite(&mut self, test: &Bdd, then: &Bdd, otherwise: &Bdd) -> Built {
        self.simplified(|bdds| bdds.ite(test, then, otherwise))
    }
}
