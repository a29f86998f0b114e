//! Which axioms cost the most, from the causal DAG of [THESIS] section 3.4. An instance's parents are the instances
//! that made its terms. Its cost is one, plus an equal share of the cost of each child.

use super::{Instance, Quantifiers};
use crate::logic::{Map, Term};

/// A chain of causes counts as a loop if one axiom occurs this often in it.
const LOOP_REPEATS: usize = 6;
/// The rounds of a loop that are shown.
const SHOWN_ROUNDS: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct AxiomCost {
    /// Of the input: a quantifier inside an instance counts for the axiom around it.
    pub(crate) formula: Term,
    pub(crate) instances: u64,
    /// The longest chain of causes that ends in one of its instances.
    pub(crate) depth: u32,
    pub(crate) cost: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct MatchingLoop {
    /// The axioms of one round, in order.
    pub(crate) axioms: Vec<Term>,
    /// The values that the first of them took in the first rounds.
    pub(crate) rounds: Vec<Vec<Term>>,
    pub(crate) repeats: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Profile {
    /// The dearest first.
    pub(crate) axioms: Vec<AxiomCost>,
    pub(crate) matching_loop: Option<MatchingLoop>,
}

impl Quantifiers {
    /// The outermost quantifier that an instance goes back to.
    fn source(&self, mut instance: Instance) -> Term {
        loop {
            let axiom = &self.axioms[self.instances[instance.index()].axiom.index()];
            match axiom.lineage.instance {
                Some(outer) => instance = outer,
                None => return axiom.formula,
            }
        }
    }

    pub(in super::super) fn profile(&self) -> Profile {
        let mut depths: Vec<u32> = vec![];
        for instance in &self.instances {
            depths.push(1 + instance.parents.iter().map(|parent| depths[parent.index()]).max().unwrap_or(0));
        }
        let mut costs: Vec<f64> = vec![1.0; depths.len()];
        let mut rows: Map<Term, AxiomCost> = Map::default();
        for (position, instance) in self.instances.iter().enumerate().rev() {
            let (formula, cost) = (self.source(Instance::at(position)), costs[position]);
            let row: &mut AxiomCost =
                rows.entry(formula).or_insert(AxiomCost { formula, instances: 0, depth: 0, cost: 0.0 });
            row.instances += 1;
            row.depth = row.depth.max(depths[position]);
            for parent in &instance.parents {
                costs[parent.index()] += cost / instance.parents.len() as f64;
            }
            // What a parent of the same axiom will report is not counted twice.
            let foreign: usize = instance.parents.iter().filter(|&&parent| self.source(parent) != formula).count();
            row.cost +=
                if instance.parents.is_empty() { cost } else { cost * foreign as f64 / instance.parents.len() as f64 };
        }
        let mut axioms: Vec<AxiomCost> = rows.into_values().collect();
        axioms.sort_by(|a, b| b.cost.total_cmp(&a.cost).then(a.formula.cmp(&b.formula)));
        Profile { axioms, matching_loop: self.matching_loop(&depths) }
    }

    /// Looks along the longest chain of causes for an axiom that keeps getting terms built from its earlier ones.
    fn matching_loop(&self, depths: &[u32]) -> Option<MatchingLoop> {
        let deepest: Instance = (0..depths.len()).max_by_key(|&at| depths[at]).map(Instance::at)?;
        let cause = |instance: &Instance| {
            self.instances[instance.index()].parents.iter().copied().max_by_key(|parent| depths[parent.index()])
        };
        let mut chain: Vec<Instance> = std::iter::successors(Some(deepest), cause).collect();
        chain.reverse();
        let mut places: Map<Term, Vec<usize>> = Map::default();
        for (place, instance) in chain.iter().enumerate() {
            places.entry(self.axioms[self.instances[instance.index()].axiom.index()].formula).or_default().push(place);
        }
        let places: Vec<usize> = places
            .into_values()
            .max_by_key(|places| (places.len(), places[0]))
            .filter(|places| places.len() >= LOOP_REPEATS)?;
        let values = |place: usize| self.instances[chain[place].index()].values.to_vec();
        // A walk down a long term of the input also repeats an axiom, but it builds nothing.
        let newest = |place: usize| values(place).into_iter().max();
        let grows: bool =
            places.windows(2).filter(|pair| newest(pair[1]) > newest(pair[0])).count() >= LOOP_REPEATS - 1;
        grows.then(|| MatchingLoop {
            axioms: chain[places[1]..places[2]].iter().map(|&instance| self.source(instance)).collect(),
            rounds: places.iter().take(SHOWN_ROUNDS).map(|&place| values(place)).collect(),
            repeats: places.len(),
        })
    }
}
