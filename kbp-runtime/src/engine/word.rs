//! Integers whose bits are boolean functions.

use kbp_model::layout::Interval;

use super::{Bdd, Bdds, Gates};
use crate::limits::Limit;

/// An integer in two's complement, least significant bit first. The last bit repeats for ever.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Word(Vec<Bdd>);

type Computed = Result<Word, Limit>;

impl From<Bdd> for Word {
    fn from(truth: Bdd) -> Self {
        Self::unsigned(vec![truth])
    }
}

impl Word {
    fn new(mut bits: Vec<Bdd>) -> Self {
        while bits.len() > 1 && bits[bits.len() - 1] == bits[bits.len() - 2] {
            bits.pop();
        }
        Self(bits)
    }

    pub fn unsigned(mut bits: Vec<Bdd>) -> Self {
        bits.push(Bdd::FALSE);
        Self::new(bits)
    }

    pub fn constant(value: i128) -> Self {
        let width = i128::BITS + 1 - value.leading_zeros().max(value.leading_ones());
        Self((0..width).map(|bit| Bdd::constant(value >> bit & 1 == 1)).collect())
    }

    pub fn bit(&self, at: usize) -> &Bdd {
        &self.0[at.min(self.0.len() - 1)]
    }

    pub fn bits(&self) -> &[Bdd] {
        &self.0
    }

    fn sign(&self) -> &Bdd {
        self.bit(usize::MAX)
    }

    /// The same where the value lies in `range`, with no more bits than that takes.
    pub fn narrowed(mut self, range: Interval) -> Self {
        let width = |bound: i64| Self::constant(bound.into()).0.len();
        let width = width(range.low).max(width(range.high));
        if range.low < 0 {
            self.0.truncate(width);
            return Self::new(self.0);
        }
        self.0.truncate((width - 1).min(self.0.len() - 1));
        Self::unsigned(self.0)
    }

    /// A word that is the same wherever `care` holds, and usually smaller.
    pub fn restricted(&self, bdds: &mut Bdds, care: &Bdd) -> Computed {
        Ok(Self::new(self.0.iter().map(|bit| bdds.restrict(bit, care)).collect::<Result<_, _>>()?))
    }

    /// The value whose distance from the low end of `range` has these bits.
    pub fn decoded(gates: &mut impl Gates, bits: Vec<Bdd>, range: Interval) -> Computed {
        Self::unsigned(bits).plus(gates, &Self::constant(range.low.into()))
    }

    /// The bits of the value's distance from the low end of `range`.
    pub fn encoded(&self, gates: &mut impl Gates, range: Interval) -> Result<Vec<Bdd>, Limit> {
        let distance = self.plus(gates, &Self::constant(-i128::from(range.low)))?;
        Ok((0..range.bits()).map(|at| distance.bit(at).clone()).collect())
    }

    fn add(&self, gates: &mut impl Gates, other: &Self, mut carry: Bdd) -> Computed {
        let mut bits = Vec::new();
        for at in 0..=self.0.len().max(other.0.len()) {
            let same = gates.iff(self.bit(at), other.bit(at))?;
            bits.push(gates.iff(&same, &carry)?);
            carry = gates.ite(&same, self.bit(at), &carry)?;
        }
        Ok(Self::new(bits))
    }

    pub fn plus(&self, gates: &mut impl Gates, other: &Self) -> Computed {
        if other.0 == [Bdd::FALSE] { Ok(self.clone()) } else { self.add(gates, other, Bdd::FALSE) }
    }

    pub fn minus(&self, gates: &mut impl Gates, other: &Self) -> Computed {
        self.add(gates, &Self(other.0.iter().map(|bit| !bit).collect()), Bdd::TRUE)
    }

    /// The lesser of a value that is not negative, and the greatest that has `width` bits.
    fn saturated(mut self, gates: &mut impl Gates, width: usize) -> Computed {
        let high = self.0.split_off(width.min(self.0.len()));
        let fits = gates.all(high.into_iter().map(|bit| !bit).collect())?;
        let bits = self.0.iter().map(|bit| gates.ite(&fits, bit, &Bdd::TRUE));
        Ok(Self::unsigned(bits.collect::<Result<_, _>>()?))
    }

    /// The sum, taken pairwise. With a `width`, no term is negative and the sum saturates.
    pub fn sum(gates: &mut impl Gates, mut terms: Vec<Self>, width: Option<usize>) -> Computed {
        let zero = Self::constant(0);
        while terms.len() > 1 {
            let pairs = terms.chunks(2).map(|pair| {
                let sum = pair[0].plus(gates, pair.get(1).unwrap_or(&zero))?;
                width.into_iter().try_fold(sum, |sum, width| sum.saturated(gates, width))
            });
            terms = pairs.collect::<Result<_, _>>()?;
        }
        Ok(terms.pop().unwrap_or(zero))
    }

    pub fn negated_if(&self, gates: &mut impl Gates, test: &Bdd) -> Computed {
        if test.is_false() {
            return Ok(self.clone());
        }
        let negated = Self::constant(0).minus(gates, self)?;
        Self::ite(gates, test, &negated, self)
    }

    pub fn ite(gates: &mut impl Gates, test: &Bdd, then: &Self, otherwise: &Self) -> Computed {
        let bits = (0..then.0.len().max(otherwise.0.len()))
            .map(|at| gates.ite(test, then.bit(at), otherwise.bit(at)));
        Ok(Self::new(bits.collect::<Result<_, _>>()?))
    }

    pub fn equals(&self, gates: &mut impl Gates, other: &Self) -> Result<Bdd, Limit> {
        let bits =
            (0..self.0.len().max(other.0.len())).map(|at| gates.iff(self.bit(at), other.bit(at)));
        let bits = bits.collect::<Result<_, _>>()?;
        gates.all(bits)
    }

    pub fn less(&self, gates: &mut impl Gates, other: &Self) -> Result<Bdd, Limit> {
        let last = self.0.len().max(other.0.len()) - 1;
        (0..=last).try_fold(Bdd::FALSE, |below, at| {
            let same = gates.iff(self.bit(at), other.bit(at))?;
            gates.ite(&same, &below, if at == last { self } else { other }.bit(at))
        })
    }

    /// Whether the value lies in `range`.
    pub fn within(&self, gates: &mut impl Gates, range: Interval) -> Result<Bdd, Limit> {
        let below = self.less(gates, &Self::constant(range.low.into()))?;
        let above = Self::constant(range.high.into()).less(gates, self)?;
        gates.and(&!below, &!above)
    }

    pub fn times(&self, gates: &mut impl Gates, other: &Self) -> Computed {
        let (zero, mut shifted) = (Self::constant(0), self.clone());
        let mut product = zero.clone();
        for (at, bit) in other.0.iter().enumerate() {
            let term = Self::ite(gates, bit, &shifted, &zero)?;
            let is_sign = at + 1 == other.0.len();
            product =
                if is_sign { product.minus(gates, &term)? } else { product.plus(gates, &term)? };
            shifted.0.insert(0, Bdd::FALSE);
        }
        Ok(product)
    }

    /// The quotient, rounded toward zero, and the remainder; both are 0 for a divisor of 0.
    pub fn divided(&self, gates: &mut impl Gates, divisor: &Self) -> Result<[Self; 2], Limit> {
        let zero = Self::constant(0);
        let (dividend, magnitude) =
            (self.negated_if(gates, self.sign())?, divisor.negated_if(gates, divisor.sign())?);
        let (mut quotient, mut remainder) = (Vec::new(), zero.clone());
        for bit in dividend.0.iter().rev() {
            remainder.0.insert(0, bit.clone());
            let reduced = remainder.minus(gates, &magnitude)?;
            quotient.insert(0, !reduced.sign());
            remainder = Self::ite(gates, reduced.sign(), &remainder, &reduced)?;
        }
        let signs_differ = !gates.iff(self.sign(), divisor.sign())?;
        let quotient = Self::unsigned(quotient).negated_if(gates, &signs_differ)?;
        let remainder = remainder.negated_if(gates, self.sign())?;
        let by_zero = divisor.equals(gates, &zero)?;
        Ok([
            Self::ite(gates, &by_zero, &zero, &quotient)?,
            Self::ite(gates, &by_zero, &zero, &remainder)?,
        ])
    }
}
