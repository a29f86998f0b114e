//! Linear equations over the integers, solved by Euclid's algorithm on their factors (Griggio's procedure).
//!
//! If they have no solution, the result is a sum with whole factors that they force to a fraction. Branching on that
//! sum refutes them in two simplex checks, so this test needs no rule of its own in proofs.

use super::Unknown;
use crate::logic::{Map, Rational};
use std::collections::BTreeMap;

/// Work after which the attempt is dropped, in operations on factors.
const MAX_WORK: u64 = 200_000;

pub(super) type Sparse = BTreeMap<Unknown, Rational>;

/// `sum = constant`, with whole factors.
pub(super) struct Equation {
    pub(super) sum: Sparse,
    pub(super) constant: Rational,
}

impl Equation {
    fn divisor(&self) -> Rational {
        self.sum.values().fold(Rational::ZERO, |divisor, factor| divisor.gcd(factor))
    }

    fn divide(&mut self, divisor: &Rational) {
        self.sum.values_mut().for_each(|factor| *factor = &*factor / divisor);
        self.constant = &self.constant / divisor;
    }
}

pub(super) fn add_scaled(target: &mut Sparse, factor: &Rational, source: &Sparse) {
    for (unknown, part) in source {
        let total: &mut Rational = target.entry(*unknown).or_default();
        *total += &(factor * part);
        if total.is_zero() {
            target.remove(unknown);
        }
    }
}

/// A sum and the fraction that it must equal, if there is one; or else that it equals while one of the `probes` holds
/// beside the equations. Adds its work to `work`.
pub(super) fn forced_fraction(
    mut equations: Vec<Equation>,
    mut probes: Vec<Equation>,
    work: &mut u64,
) -> Option<(Sparse, Rational)> {
    // A change of variables reuses the old name; this maps each such name to its sum of original unknowns.
    let mut meanings: Map<Unknown, Sparse> = Map::default();
    let expand = |sum: &Sparse, meanings: &Map<Unknown, Sparse>| -> Sparse {
        let mut expanded = Sparse::new();
        for (&unknown, factor) in sum {
            add_scaled(
                &mut expanded,
                factor,
                meanings.get(&unknown).unwrap_or(&Sparse::from([(unknown, Rational::ONE)])),
            );
        }
        expanded
    };
    equations.sort_by_key(|equation| std::cmp::Reverse(equation.sum.len()));
    while let Some(mut equation) = equations.pop().filter(|_| *work < MAX_WORK) {
        let divisor: Rational = equation.divisor();
        let Some((&pivot, least)) = equation.sum.iter().min_by_key(|part| part.1.abs()) else { continue };
        let divisor: Rational = if least.is_negative() { -&divisor } else { divisor };
        equation.divide(&divisor);
        if !equation.constant.is_integer() {
            return Some((expand(&equation.sum, &meanings), equation.constant));
        }
        let least: Rational = equation.sum.remove(&pivot)?;
        let half: Rational = Rational::int(2).inverse();
        // With a factor of 1 the pivot is eliminated. Else `pivot + quotients` becomes the new pivot.
        let (quotients, constant): (Sparse, Option<Rational>) = if least.is_one() {
            (equation.sum, Some(equation.constant))
        } else {
            let mut quotients: Sparse =
                equation.sum.iter().map(|(&u, factor)| (u, (&(factor / &least) + &half).floor())).collect();
            quotients.retain(|_, quotient| !quotient.is_zero());
            let mut renamed: Sparse = quotients.clone();
            renamed.insert(pivot, Rational::ONE);
            meanings.insert(pivot, expand(&renamed, &meanings));
            equation.sum.insert(pivot, least);
            equations.push(equation);
            (quotients, None)
        };
        *work += (equations.len() + probes.len()) as u64;
        for other in equations.iter_mut().chain(&mut probes) {
            let Some(factor) = other.sum.get(&pivot).cloned() else { continue };
            *work += quotients.len() as u64 * if factor.is_small() { 2 } else { 40 };
            add_scaled(&mut other.sum, &-&factor, &quotients);
            if let Some(constant) = &constant {
                other.sum.remove(&pivot);
                other.constant -= &(&factor * constant);
            }
        }
    }
    let is_off_lattice =
        |probe: &Equation| probe.divisor() > Rational::ONE && !(&probe.constant / &probe.divisor()).is_integer();
    let mut coarsest: Equation = probes.into_iter().filter(is_off_lattice).max_by_key(Equation::divisor)?;
    coarsest.divide(&coarsest.divisor());
    Some((expand(&coarsest.sum, &meanings), coarsest.constant))
}
