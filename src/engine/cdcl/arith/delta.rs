//! Numbers `a + b·δ` for an infinitesimal δ, which make a strict bound a weak one.

use crate::logic::Rational;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in super::super) struct Delta {
    pub(in super::super) real: Rational,
    pub(in super::super) delta: Rational,
}

impl From<Rational> for Delta {
    fn from(real: Rational) -> Self {
        Self { real, delta: Rational::ZERO }
    }
}

impl Delta {
    #[inline]
    pub(super) fn add_scaled(&mut self, factor: &Rational, other: &Self) {
        if !other.real.is_zero() {
            self.real += &(factor * &other.real);
        }
        if !other.delta.is_zero() {
            self.delta += &(factor * &other.delta);
        }
    }

    #[inline]
    pub(super) fn minus(&self, other: &Self) -> Self {
        Self { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    #[inline]
    pub(super) fn times(&self, factor: &Rational) -> Self {
        Self { real: &self.real * factor, delta: &self.delta * factor }
    }

    pub(super) fn is_integer(&self) -> bool {
        self.real.is_integer() && self.delta.is_zero()
    }

    pub(super) fn floor(&self) -> Rational {
        if self.real.is_integer() && self.delta.is_negative() { &self.real - &Rational::ONE } else { self.real.floor() }
    }

    pub(super) fn ceil(&self) -> Rational {
        if self.real.is_integer() && self.delta.is_positive() { &self.real + &Rational::ONE } else { self.real.ceil() }
    }

    pub(in super::super) fn at(&self, delta: &Rational) -> Rational {
        &self.real + &(&self.delta * delta)
    }
}
