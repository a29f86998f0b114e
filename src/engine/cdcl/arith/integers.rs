//! What to do when the simplex gives an integer unknown a fractional value: branch, or cut.

use super::diophantine::{self, Equation, Sparse};
use super::tableau::Row;
use super::{Arithmetic, Definition, Delta, Premise, Unknown, ZERO};
use crate::logic::{Budget, Map, Rational, Sort, Term, Terms};

/// Of this many rounds, one tries a Gomory cut and one a branch on the tight constraints.
const PERIOD: u64 = 4;
/// Sums with larger factors slow the simplex down more than they help.
const LARGEST_FACTOR: i64 = 1 << 20;
const LONGEST_CUT: usize = 60;
const MAX_TWINS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    rounds: u64,
    /// See [`Arithmetic::find_twins`].
    twins: Map<Unknown, Sparse>,
}

pub(in super::super) enum Remedy {
    /// Both this formula and its negation exclude the current values. Its sign is the one to try first.
    Branch(Term),
    /// The premises imply `cut` over the reals once `split` is decided, either way.
    Cut { premises: Vec<Premise>, split: Term, cut: Term },
}

impl Arithmetic {
    /// None if every integer unknown has a whole value.
    pub(in super::super) fn integer_remedy(
        &mut self,
        terms: &mut Terms,
        budget: &Budget,
        cuts: bool,
        random: &mut fastrand::Rng,
    ) -> Option<Remedy> {
        self.tableau.ticks += self.unknowns.len() as u64 / 2;
        let mut fractional: Vec<Unknown> =
            self.of_term.values().copied().filter(|&unknown| self.is_fractional(unknown)).collect();
        fractional.sort_unstable();
        fractional.retain(|&unknown| !self.patch(unknown));
        fractional.retain(|&unknown| self.is_fractional(unknown));
        let mut chosen: Unknown = random.choice(&fractional).copied()?;
        if self.integers.rounds == 0 {
            self.integers.twins = self.find_twins();
        }
        self.integers.rounds += 1;
        if self.integers.rounds.is_power_of_two() && self.round_cube(budget) {
            return None;
        }
        let phase: u64 = self.integers.rounds % PERIOD;
        if let Some((sum, value)) = self.forced_fraction(false).or_else(|| self.forced_fraction_if(phase == 0)) {
            return Some(Remedy::Branch(self.branch(terms, &sum, &value.into())));
        }
        if cuts
            && phase == PERIOD / 2
            && let Some(cut) = self.tableau.row_of(chosen).and_then(|row| self.gomory_cut(terms, row))
        {
            return Some(cut);
        }
        let range = |unknown: Unknown| Some(self.bound(unknown, true)?.minus(self.bound(unknown, false)?));
        if let Some((_, narrowest)) = fractional.iter().filter_map(|&unknown| Some((range(unknown)?, unknown))).min()
            && random.u8(..8) > 0
        {
            chosen = narrowest;
        }
        if let Some(sum) = self.integers.twins.get(&chosen) {
            let value: Delta = self.value_of_sum(sum.iter().map(|(&twin, sign)| (twin, sign)));
            if !value.is_integer() {
                return Some(Remedy::Branch(self.branch(terms, sum, &value)));
            }
        }
        Some(Remedy::Branch(self.branch(terms, &Sparse::from([(chosen, Rational::ONE)]), self.value(chosen))))
    }

    /// Integers that every sum holds in the same proportion, such as the two parts of `x - y`, each with what they add
    /// up to. A branch on one of them is futile while another can make up for it.
    fn find_twins(&self) -> Map<Unknown, Sparse> {
        let mut columns: Vec<Vec<(usize, Rational)>> = vec![vec![]; self.unknowns.len()];
        for (slack, data) in self.unknowns.iter().enumerate() {
            if let Definition::Slack { sum, .. } = &data.definition {
                sum.iter().for_each(|(part, factor)| columns[part.index()].push((slack, factor.clone())));
            }
        }
        let mut alike: Map<Vec<(usize, Rational)>, Sparse> = Map::default();
        for (at, mut column) in columns.into_iter().enumerate().filter(|column| self.unknowns[column.0].is_integer) {
            let Some(first) = column.first() else { continue };
            let sign = Rational::int(if first.1.is_negative() { -1 } else { 1 });
            column.iter_mut().for_each(|cell| cell.1 = &cell.1 * &sign);
            alike.entry(column).or_default().insert(Unknown::at(at), sign);
        }
        let groups = alike.values().filter(|sum| (2..=MAX_TWINS).contains(&sum.len()));
        groups.flat_map(|sum| sum.keys().map(|&twin| (twin, sum.clone()))).collect()
    }

    fn is_fractional(&self, unknown: Unknown) -> bool {
        self.unknowns[unknown.index()].is_integer && !self.value(unknown).is_integer()
    }

    /// Tries to round a basic unknown by moving one nonbasic unknown, with no harm to bounds or whole values.
    fn patch(&mut self, basic: Unknown) -> bool {
        let Some(row) = self.tableau.row_of(basic).filter(|_| self.is_fractional(basic)) else { return false };
        let gaps: [Delta; 2] = [self.value(basic).floor(), self.value(basic).ceil()]
            .map(|whole| Delta::from(whole).minus(self.value(basic)));
        let moves = self
            .tableau
            .entries(row)
            .iter()
            .flat_map(|entry| gaps.iter().map(|gap| (entry.unknown, gap.times(&entry.factor.inverse()))));
        let tolerates = |unknown: Unknown, factor: &Rational, change: &Delta| -> bool {
            let mut value: Delta = self.value(unknown).clone();
            value.add_scaled(factor, change);
            (!self.unknowns[unknown.index()].is_integer || value.is_integer() || self.is_fractional(unknown))
                && self.bound(unknown, true).is_none_or(|upper| value <= *upper)
                && self.bound(unknown, false).is_none_or(|lower| *lower <= value)
        };
        let is_harmless = |(mover, change): &(Unknown, Delta)| -> bool {
            tolerates(*mover, &Rational::ONE, change)
                && self
                    .tableau
                    .column(*mover)
                    .iter()
                    .all(|&cell| tolerates(self.tableau.basic(cell.row), self.tableau.factor(cell), change))
        };
        let found: Option<(Unknown, Delta)> = { moves }.find(is_harmless);
        self.tableau.ticks += 20 * self.tableau.entries(row).len() as u64;
        let Some((mover, mut value)) = found else { return false };
        value.add_scaled(&Rational::ONE, self.value(mover));
        self.move_to(mover, value);
        true
    }

    fn forced_fraction_if(&mut self, wanted: bool) -> Option<(Sparse, Rational)> {
        let is_modest = |factor: &Rational| factor.abs() <= Rational::int(LARGEST_FACTOR);
        wanted.then(|| self.forced_fraction(true))?.filter(|(sum, _)| sum.values().all(is_modest))
    }

    /// Solves the equalities over the integers; with `tight`, also the bounds that the values lie on, as in the
    /// "cuts from proofs" of Dillig, Dillig and Aiken.
    fn forced_fraction(&mut self, tight: bool) -> Option<(Sparse, Rational)> {
        let lies_on_bound = |unknown: Unknown| {
            [false, true].iter().any(|&upper| self.bound(unknown, upper) == Some(self.value(unknown)))
        };
        let is_bounded = |unknown: &Unknown| {
            self.unknowns[unknown.index()].is_integer && self.unknowns[unknown.index()].bounds != [None; 2]
        };
        let (solved, probed): (Vec<Unknown>, Vec<Unknown>) = (1..self.unknowns.len())
            .map(Unknown::at)
            .filter(is_bounded)
            .partition(|&unknown| if tight { lies_on_bound(unknown) } else { self.is_fixed(unknown) });
        let equation =
            |&unknown: &Unknown| Equation { sum: self.expansion(unknown), constant: self.value(unknown).real.clone() };
        let probes: Vec<Equation> = probed.iter().filter(|_| !tight && !solved.is_empty()).map(equation).collect();
        let mut work: u64 = 10 * (solved.len() + probes.len()) as u64;
        let found: Option<(Sparse, Rational)> =
            diophantine::forced_fraction(solved.iter().map(equation).collect(), probes, &mut work);
        self.tableau.ticks += 2 * work;
        found
    }

    pub(super) fn expansion(&self, unknown: Unknown) -> Sparse {
        match &self.unknowns[unknown.index()].definition {
            Definition::Slack { sum, .. } => sum.iter().cloned().collect(),
            Definition::Term(_) => Sparse::from([(unknown, Rational::ONE)]),
        }
    }

    /// The side of the split at `value` that is nearer to zero, which keeps an unbounded search from drifting away.
    fn branch(&self, terms: &mut Terms, sum: &Sparse, value: &Delta) -> Term {
        let at_most: Term = self.at_most(terms, sum, value.floor());
        terms.literal(at_most, value.real.is_positive())
    }

    /// The formula `sum <= limit`, for a sum without slacks.
    fn at_most(&self, terms: &mut Terms, sum: &Sparse, limit: Rational) -> Term {
        self.linear_of(sum, -&limit).at_most_zero(terms)
    }

    /// Gomory's mixed-integer cut of a row in which every unknown with a fractional factor lies on a bound.
    fn gomory_cut(&self, terms: &mut Terms, row: Row) -> Option<Remedy> {
        let basic: Unknown = self.tableau.basic(row);
        let Delta { real: value, delta } = self.value(basic);
        let down: Rational = value - &value.floor();
        let up: Rational = &Rational::ONE - &down;
        if !delta.is_zero() || self.tableau.entries(row).len() > LONGEST_CUT {
            return None;
        }
        // `split` is the basic unknown less the whole parts of the row; `cut <= limit` is the result.
        let (mut split, mut split_value) = (self.expansion(basic), value.clone());
        let (mut cut, mut limit) = (Sparse::new(), Rational::int(-1));
        let mut premises: Vec<Premise> = vec![];
        for entry in self.tableau.entries(row).iter().filter(|entry| entry.unknown != ZERO) {
            let (data, expansion) = (&self.unknowns[entry.unknown.index()], self.expansion(entry.unknown));
            let on_bound =
                [false, true].into_iter().find(|&upper| self.bound(entry.unknown, upper) == Some(&data.value));
            let sign = Rational::int(if on_bound == Some(true) { -1 } else { 1 });
            let slope: Rational = &entry.factor * &sign;
            let whole: Rational = if data.is_integer { (&slope - &up).ceil() } else { Rational::ZERO };
            diophantine::add_scaled(&mut split, &-&(&whole * &sign), &expansion);
            split_value -= &(&(&whole * &sign) * &data.value.real);
            let rest: Rational = &slope - &whole;
            if rest.is_zero() {
                continue;
            }
            let bound = &self.bounds[data.bounds[usize::from(on_bound?)]?.index()];
            premises.push(bound.source.filter(|_| bound.value.delta.is_zero())?.1);
            let weight: Rational = -&(&sign * &if rest.is_positive() { &rest / &up } else { -&(&rest / &down) });
            diophantine::add_scaled(&mut cut, &weight, &expansion);
            limit += &(&weight * &data.value.real);
        }
        let divisor: Rational = cut.values().fold(Rational::ZERO, |divisor, factor| divisor.gcd(factor));
        let is_integral = |unknown: &Unknown| self.leaf(*unknown).is_some_and(|term| terms.sort(term) == Sort::INT);
        if cut.values().any(|factor| (factor / &divisor).abs() > Rational::int(LARGEST_FACTOR))
            || !split.keys().all(is_integral)
        {
            return None;
        }
        Some(Remedy::Cut {
            premises,
            split: self.at_most(terms, &split, split_value.floor()),
            cut: self.at_most(terms, &cut, limit),
        })
    }
}
