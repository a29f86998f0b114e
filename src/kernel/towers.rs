//! Towers of `ite`, such as a program counter, as tables from each leaf to the condition under which it is chosen.
//!
//! In every table exactly one condition holds, and the tower then equals that leaf. A step of a state machine tests a
//! few cases of the last state and otherwise keeps it. Since cases exclude each other, all the cases that it does not
//! test stay the very same formulas. Steps of other rules would have to repeat each of them for each state.

use super::Checked;
use super::limits::MAX_CASES;
use crate::logic::{Args, Map, Op, Set, Sort, Term, Terms};
use smallvec::smallvec;
use std::sync::Arc;

/// A larger table is not passed on: to the towers built on it, its tower is one leaf.
const MAX_INHERITED: usize = 1024;

/// Different leaves, each with its condition.
pub(crate) type Cases = Arc<[(Term, Term)]>;

/// The guards passed on the way down a tower. Those that are cases of its main subtower are kept apart.
#[derive(Clone, Copy)]
struct Path {
    chosen: Option<Term>,
    /// The negations of cases: as a conjunction, and as a position in [`Descent::exclusions`].
    not_chosen: Term,
    excluded: Option<usize>,
    others: Term,
}

/// What the paths down one tower share.
struct Descent {
    /// The table of the main subtower.
    tested: Cases,
    /// Linked lists of cases that do not hold.
    exclusions: Vec<(Term, Option<usize>)>,
}

impl Descent {
    fn is_case(&self, guard: Term) -> bool {
        self.tested.iter().any(|case| case.1 == guard)
    }

    /// Whether the case may hold at the end of the path.
    fn allows(&self, path: Path, case: Term) -> bool {
        let mut excluded = std::iter::successors(path.excluded, |&at| self.exclusions[at].1);
        path.chosen.map_or_else(|| excluded.all(|at| self.exclusions[at].0 != case), |chosen| chosen == case)
    }

    /// The path past a guard that `holds`, whose negation `fails`. Nothing if the path contradicts it.
    fn pass(&mut self, terms: &mut Terms, mut path: Path, holds: Term, fails: Term) -> Option<Path> {
        if self.is_case(holds) {
            return self.allows(path, holds).then_some(Path { chosen: Some(holds), ..path });
        }
        if !self.is_case(fails) {
            path.others = terms.and(&[path.others, holds]);
        } else if path.chosen.is_none() {
            self.exclusions.push((fails, path.excluded.replace(self.exclusions.len())));
            path.not_chosen = terms.and(&[path.not_chosen, holds]);
        }
        (path.chosen != Some(fails)).then_some(path)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Towers {
    tables: Map<Term, Cases>,
    /// The cases that the steps of a proof have made.
    made: usize,
}

impl Towers {
    pub(crate) fn table(&self, tower: Term) -> Option<&Cases> {
        self.tables.get(&tower)
    }

    /// Makes the table of a tower from those of its `subtowers`, the main one first, and returns the work done.
    pub(crate) fn tabulate(&mut self, terms: &mut Terms, tower: Term, subtowers: &[Term]) -> usize {
        let leaves: Vec<(Term, Term)> = self.leaves(terms, tower, subtowers, usize::MAX).unwrap_or_default();
        self.tables.insert(tower, merged(terms, &leaves));
        leaves.len()
    }

    /// The same as a step of a proof, which concludes `true`.
    pub(super) fn tower(&mut self, terms: &mut Terms, tower: Term, subtowers: &[Term]) -> Checked<Args> {
        let leaves: Vec<(Term, Term)> =
            self.leaves(terms, tower, subtowers, MAX_CASES - self.made).ok_or("the tables are too large")?;
        self.made += leaves.len();
        self.tables.insert(tower, merged(terms, &leaves));
        Ok(smallvec![Term::TRUE])
    }

    fn inherited(&self, term: Term) -> Cases {
        let known: Option<&Cases> = self.table(term).filter(|cases| cases.len() <= MAX_INHERITED);
        known.map_or_else(|| [(term, Term::TRUE)].into(), Cases::clone)
    }

    /// The leaf and the condition of each way down the tower. Nothing if there are more than `room`.
    fn leaves(&self, terms: &mut Terms, tower: Term, subtowers: &[Term], room: usize) -> Option<Vec<(Term, Term)>> {
        let main: Option<Term> = subtowers.first().copied();
        let mut descent =
            Descent { tested: main.map(|main| self.inherited(main)).unwrap_or_default(), exclusions: vec![] };
        let (known, mut opened): (Set<Term>, Set<Term>) = (subtowers.iter().copied().collect(), Set::default());
        let mut leaves: Vec<(Term, Term)> = vec![];
        let mut pending: Vec<(Term, Path)> =
            vec![(tower, Path { chosen: None, not_chosen: Term::TRUE, excluded: None, others: Term::TRUE })];
        while let Some((term, path)) = pending.pop() {
            if terms.op(term) == Op::Ite && !known.contains(&term) && opened.insert(term) {
                let (guard, unless) = (terms.arg(term, 0), terms.not(terms.arg(term, 0)));
                for (side, holds, fails) in [(2, unless, guard), (1, guard, unless)] {
                    pending.extend(descent.pass(terms, path, holds, fails).map(|path| (terms.arg(term, side), path)));
                }
            } else if Some(term) == main {
                let allowed = descent.tested.iter().filter(|case| descent.allows(path, case.1));
                leaves.extend(allowed.map(|&(leaf, case)| (leaf, terms.and(&[path.others, case]))));
            } else {
                let condition: Term = terms.and(&[path.chosen.unwrap_or(path.not_chosen), path.others]);
                let below: Cases =
                    if known.contains(&term) { self.inherited(term) } else { [(term, Term::TRUE)].into() };
                leaves.extend(below.iter().map(|&(leaf, case)| (leaf, terms.and(&[condition, case]))));
            }
            if leaves.len() > room {
                return None;
            }
        }
        Some(leaves)
    }

    /// `atom = (c ∧ atom[leaf]) ∨ ..`, for the tower that is the argument `tower` of the atom.
    pub(crate) fn lift(&self, terms: &mut Terms, atom: Term, tower: Term) -> Checked<Args> {
        if !matches!(terms.op(atom), Op::Eq | Op::Le) || terms.sort(tower) == Sort::BOOL {
            return Err("the first argument is no comparison of terms".into());
        }
        let cases: &Cases = self.table(tower).ok_or("the tower has no table")?;
        let ways: Vec<(Term, Term)> =
            cases.iter().map(|&(leaf, case)| (case, at_leaf(terms, atom, tower, leaf))).collect();
        let lifted: Term = if ways.iter().all(|way| way.1 == Term::TRUE) { Term::TRUE } else { any_of(terms, &ways) };
        Ok(smallvec![terms.eq(atom, lifted)])
    }
}

/// The atom with a leaf in place of the tower.
pub(crate) fn at_leaf(terms: &mut Terms, atom: Term, tower: Term, leaf: Term) -> Term {
    let args: Args = terms.args(atom).iter().map(|&arg| if arg == tower { leaf } else { arg }).collect();
    terms.rebuild(atom, &args)
}

/// The disjunction of the conjunctions of pairs.
pub(crate) fn any_of(terms: &mut Terms, pairs: &[(Term, Term)]) -> Term {
    let ways: Vec<Term> = pairs.iter().map(|&(first, second)| terms.and(&[first, second])).collect();
    terms.or(&ways)
}

/// One case for each leaf, in the order of first mention, which does not depend on handles.
fn merged(terms: &mut Terms, leaves: &[(Term, Term)]) -> Cases {
    let (mut positions, mut cases): (Map<Term, usize>, Vec<(Term, Args)>) = Default::default();
    positions.reserve(leaves.len());
    for &(leaf, condition) in leaves {
        let position: usize = *positions.entry(leaf).or_insert(cases.len());
        cases.extend((position == cases.len()).then(|| (leaf, Args::new())));
        cases[position].1.push(condition);
    }
    cases.into_iter().map(|(leaf, conditions)| (leaf, terms.or(&conditions))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_of_a_proof_are_bounded() {
        let mut terms = Terms::default();
        let (guard, one, two) = (terms.fresh_constant("p", Sort::BOOL), terms.int(1), terms.int(2));
        let tower = terms.ite(guard, one, two);
        let mut towers = Towers { made: MAX_CASES - 3, ..Towers::default() };
        assert!(towers.tower(&mut terms, tower, &[]).is_ok());
        assert_eq!(towers.tower(&mut terms, tower, &[]), Err("the tables are too large".into()));
    }
}
