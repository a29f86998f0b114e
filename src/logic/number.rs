//! Exact rationals: two machine words until they overflow, then big ones.
//!
//! A number has one representation (lowest terms, positive denominator, small whenever it fits), so the derived
//! equality and hash are those of the value.

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rational(Repr);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Arc<RBig>),
}
use Repr::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// Exponents beyond this are refused, since their value would fill memory.
const MAX_EXPONENT: u32 = 100_000;

fn gcd(mut a: u64, mut b: u64) -> u64 {
    if a == 0 || b == 0 {
        return a | b;
    }
    if a == 1 || b == 1 {
        return 1;
    }
    let shift: u32 = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    loop {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
        if b == 0 {
            return a << shift;
        }
    }
}

/// Whole numbers need no common divisor.
fn big_sum(a: &RBig, b: &RBig) -> RBig {
    if a.is_int() && b.is_int() { (a.numerator() + b.numerator()).into() } else { a + b }
}

fn big_product(a: &RBig, b: &RBig) -> RBig {
    if a.is_int() && b.is_int() { (a.numerator() * b.numerator()).into() } else { a * b }
}

impl Rational {
    pub(crate) const ZERO: Self = Self::int(0);
    pub(crate) const ONE: Self = Self::int(1);

    #[inline]
    pub(crate) const fn int(value: i64) -> Self {
        Self(Small(value, UNIT))
    }

    /// Reads `12`, `-3/4`, `1.5` or `2.5e-3`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Ok(value) = text.parse::<i64>() {
            return Some(Self::int(value));
        }
        let digits = |text: &str| -> Option<UBig> {
            text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok()).flatten()
        };
        let unsigned: &str = text.strip_prefix(['-', '+']).unwrap_or(text);
        let value: RBig = if let Some((top, bottom)) = unsigned.split_once('/') {
            RBig::from_parts(digits(top)?.into(), digits(bottom).filter(|bottom| !bottom.is_zero())?)
        } else {
            let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
            let exponent: i32 = exponent.parse().ok().filter(|e: &i32| e.unsigned_abs() <= MAX_EXPONENT)?;
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let ten = UBig::from(10u8);
            let top: UBig = digits(&format!("{whole}{fraction}"))? * ten.pow(exponent.max(0) as usize);
            RBig::from_parts(top.into(), ten.pow(fraction.len() + (-exponent).max(0) as usize))
        };
        Some(Self::from_big(if text.starts_with('-') { -value } else { value }))
    }

    fn from_big(value: RBig) -> Self {
        let bottom: Option<NonZeroI64> = i64::try_from(value.denominator()).ok().and_then(NonZeroI64::new);
        match (i64::try_from(value.numerator()), bottom) {
            (Ok(top), Some(bottom)) => Self(Small(top, bottom)),
            _ => Self(Big(Arc::new(value))),
        }
    }

    /// From a fraction in lowest terms whose denominator is positive.
    #[inline]
    fn from_reduced(top: i128, bottom: i128) -> Self {
        match (i64::try_from(top), i64::try_from(bottom).ok().and_then(NonZeroI64::new)) {
            (Ok(top), Some(bottom)) => Self(Small(top, bottom)),
            _ => Self::from_big(RBig::from_parts(top.into(), bottom.unsigned_abs().into())),
        }
    }

    fn with_big<R>(&self, use_it: impl FnOnce(&RBig) -> R) -> R {
        match &self.0 {
            Small(top, UNIT) => use_it(&RBig::from(*top)),
            Small(top, bottom) => use_it(&RBig::from_parts((*top).into(), bottom.get().unsigned_abs().into())),
            Big(value) => use_it(value),
        }
    }

    #[inline]
    pub(crate) fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Small(top, UNIT) => Some(top),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, bottom) => *bottom == UNIT,
            Big(value) => value.denominator().is_one(),
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub(crate) fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    #[inline]
    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Small(top, _) => *top < 0,
            Big(value) => *value.numerator() < IBig::ZERO,
        }
    }

    #[inline]
    pub(crate) fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    /// Whether the number fits two machine words.
    pub(crate) fn is_small(&self) -> bool {
        matches!(self.0, Small(..))
    }

    /// Whether the numerator or the denominator takes more than `bits` bits, which must be 64 or more.
    pub(crate) fn is_longer_than(&self, bits: usize) -> bool {
        matches!(&self.0, Big(value) if value.numerator().bit_len().max(value.denominator().bit_len()) > bits)
    }

    pub(crate) fn numerator(&self) -> Self {
        match &self.0 {
            Small(top, _) => Self::int(*top),
            Big(value) => Self::from_big(value.numerator().clone().into()),
        }
    }

    pub(crate) fn denominator(&self) -> Self {
        match &self.0 {
            Small(_, bottom) => Self::int(bottom.get()),
            Big(value) => Self::from_big(value.denominator().clone().into()),
        }
    }

    pub(crate) fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub(crate) fn floor(&self) -> Self {
        match &self.0 {
            Small(top, bottom) => Self::int(top.div_euclid(bottom.get())),
            Big(value) => Self::from_big(value.floor().into()),
        }
    }

    pub(crate) fn ceil(&self) -> Self {
        -&(-self).floor()
    }

    /// The inverse; zero for zero, which callers rule out.
    pub(crate) fn inverse(&self) -> Self {
        match &self.0 {
            Small(0, _) => Self::ZERO,
            Small(top, bottom) => Self::from_reduced((bottom.get() * top.signum()).into(), i128::from(*top).abs()),
            Big(value) => Self::from_big(RBig::ONE / &**value),
        }
    }

    /// The quotient of integers that leaves a remainder in `0..|divisor|`.
    pub(crate) fn div_euclid(&self, divisor: &Self) -> Self {
        let quotient: Self = self / divisor;
        if divisor.is_negative() { quotient.ceil() } else { quotient.floor() }
    }

    pub(crate) fn rem_euclid(&self, divisor: &Self) -> Self {
        self - &(divisor * &self.div_euclid(divisor))
    }

    /// The largest rational of which both are whole multiples.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        match (&self.0, &other.0) {
            (Small(0, _), _) => other.abs(),
            (_, Small(0, _)) => self.abs(),
            (Small(a, b), Small(c, d)) => {
                let common = gcd(b.get().unsigned_abs(), d.get().unsigned_abs()) as i64;
                let multiple: i128 = i128::from(b.get() / common) * i128::from(d.get());
                Self::from_reduced(gcd(a.unsigned_abs(), c.unsigned_abs()).into(), multiple)
            }
            _ => self.big_op(other, |a, b| {
                let top: UBig = (a.numerator() * b.denominator())
                    .unsigned_abs()
                    .gcd((b.numerator() * a.denominator()).unsigned_abs());
                RBig::from_parts(top.into(), a.denominator() * b.denominator())
            }),
        }
    }

    #[inline(never)]
    fn big_op(&self, other: &Self, op: impl FnOnce(&RBig, &RBig) -> RBig) -> Self {
        Self::from_big(self.with_big(|a| other.with_big(|b| op(a, b))))
    }

    #[inline(never)]
    fn cmp_big(&self, other: &Self) -> Ordering {
        let compare = |a: &RBig, b: &RBig| -> Ordering {
            if a.denominator() == b.denominator() { a.numerator().cmp(b.numerator()) } else { a.cmp(b) }
        };
        self.with_big(|a| other.with_big(|b| compare(a, b)))
    }

    #[inline(never)]
    fn add_fractions(&self, other: &Self) -> Self {
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            return match (self, other) {
                (Self(Small(0, _)), only) | (only, Self(Small(0, _))) => only.clone(),
                _ => self.big_op(other, big_sum),
            };
        };
        let (b, d) = (b.get(), d.get());
        let common = gcd(b.unsigned_abs(), d.unsigned_abs()) as i64;
        let top: i128 = i128::from(*a) * i128::from(d / common) + i128::from(*c) * i128::from(b / common);
        let Ok(top) = i64::try_from(top) else { return self.big_op(other, |a, b| a + b) };
        if top == 0 {
            return Self::ZERO;
        }
        let shared = gcd(top.unsigned_abs(), common.unsigned_abs()) as i64;
        Self::from_reduced((top / shared).into(), i128::from(b / common) * i128::from(d / shared))
    }

    #[inline(never)]
    fn mul_fractions(&self, other: &Self) -> Self {
        let (Small(a, b), Small(c, d)) = (&self.0, &other.0) else {
            return match (self, other) {
                (Self(Small(1, UNIT)), only) | (only, Self(Small(1, UNIT))) => only.clone(),
                (Self(Small(-1, UNIT)), only) | (only, Self(Small(-1, UNIT))) => -only,
                _ => self.big_op(other, big_product),
            };
        };
        let left = gcd(a.unsigned_abs(), d.get().unsigned_abs()) as i64;
        let right = gcd(c.unsigned_abs(), b.get().unsigned_abs()) as i64;
        let top: i128 = i128::from(a / left) * i128::from(c / right);
        Self::from_reduced(top, i128::from(b.get() / right) * i128::from(d.get() / left))
    }
}

impl Default for Rational {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => a.checked_add(*b),
            _ => None,
        }
        .map_or_else(|| self.add_fractions(other), Rational::int)
    }
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => a.checked_mul(*b),
            _ => None,
        }
        .map_or_else(|| self.mul_fractions(other), Rational::int)
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match self.0 {
            Small(top, bottom) if top != i64::MIN => Rational(Small(-top, bottom)),
            _ => self.big_op(self, |a, _| -a),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    #[inline]
    fn sub(self, other: Self) -> Rational {
        self.add(&other.neg())
    }
}

impl Div for &Rational {
    type Output = Rational;
    #[inline]
    fn div(self, other: Self) -> Rational {
        self.mul(&other.inverse())
    }
}

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        *self = &*self + other;
    }
}

impl SubAssign<&Rational> for Rational {
    #[inline]
    fn sub_assign(&mut self, other: &Self) {
        *self = &*self - other;
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) if b == d => a.cmp(c),
            (Small(a, b), Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.cmp_big(other),
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// `-3/4`, or `12`.
impl fmt::Display for Rational {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Small(top, UNIT) => write!(out, "{top}"),
            Small(top, bottom) => write!(out, "{top}/{bottom}"),
            Big(value) => write!(out, "{value}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_arithmetic_agrees_with_big_arithmetic() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut part = || match rng.u8(0..4) {
            0 => i64::MAX - rng.i64(0..3),
            1 => i64::MIN + rng.i64(0..3),
            2 => rng.i64(..) >> 30,
            _ => rng.i64(-12..12),
        };
        for _ in 0..20_000 {
            let [x, y] = [(); 2].map(|()| RBig::from_parts(part().into(), part().unsigned_abs().max(1).into()));
            let (a, b) = (Rational::from_big(x.clone()), Rational::from_big(y.clone()));
            assert_eq!(&a + &b, Rational::from_big(&x + &y));
            assert_eq!(&a - &b, Rational::from_big(&x - &y));
            assert_eq!(&a * &b, Rational::from_big(&x * &y));
            assert_eq!(a.cmp(&b), x.cmp(&y));
            assert_eq!(a.ceil(), Rational::from_big(x.ceil().into()));
            if !b.is_zero() {
                assert_eq!(&a / &b, Rational::from_big(&x / &y));
                let divisor = a.gcd(&b);
                assert!((&a / &divisor).gcd(&(&b / &divisor)).is_one());
            }
        }
    }

    #[test]
    fn reads_every_notation() {
        for (text, value) in [("-6/4", "-3/2"), ("0.25", "1/4"), ("2.5e-3", "1/400"), ("1E2", "100"), ("+7", "7")] {
            assert_eq!(Rational::parse(text).unwrap().to_string(), value);
        }
        for text in ["", "-", "1/0", "1.2.3", "a", "1e999999999", "1_0"] {
            assert_eq!(Rational::parse(text), None, "{text}");
        }
    }
}
