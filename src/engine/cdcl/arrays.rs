//! Extensional arrays, with lemmas on demand.
//!
//! Two classes of arrays are *weakly equivalent* at an index if a path of writes at other indexes joins them (Christ
//! and Hoenicke). Reads at that index must then agree, and only along the path between two that do not are
//! read-over-write lemmas made. A false equation of arrays gets an index at which they differ.

use super::egraph::{Node, Sides};
use super::relevancy::Goal;
use super::solver::Solver;
use crate::evidence::{Context, Rule};
use crate::logic::{Map, Op, Rational, Set, Sort, SortKind, Term, Terms};

/// Until this many lemmas exist, a read of a write gets its lemma as soon as it comes into play.
const EAGER_LEMMAS: u64 = 30_000;

/// The classes of arrays, joined by the writes.
#[derive(Default)]
pub(super) struct Graph {
    vertex_of: Map<Node, usize>,
    pub(super) vertices: Vec<Vertex>,
    /// The reads, each with its array's vertex, grouped by the class of their index.
    pub(super) reads: Vec<Vec<(Node, usize)>>,
    stamp: u64,
}

#[derive(Default)]
pub(super) struct Vertex {
    pub(super) constant: Option<Node>,
    /// A write, the class of its index, and the vertex at its other end.
    edges: Vec<(Node, Node, usize)>,
    stamp: u64,
    /// The write and the vertex by which the last flood came here.
    reached_by: Option<(Node, usize)>,
}

impl Graph {
    pub(super) fn vertex(&mut self, root: Node) -> usize {
        *self.vertex_of.entry(root).or_insert_with(|| {
            self.vertices.push(Vertex::default());
            self.vertices.len() - 1
        })
    }

    /// Lets later floods pass where earlier ones did.
    pub(super) fn drain(&mut self) {
        self.stamp += 1;
    }

    /// The vertices not yet flooded that `start` reaches without a write at the class `index`.
    pub(super) fn flood(&mut self, start: usize, index: Option<Node>) -> Vec<usize> {
        if std::mem::replace(&mut self.vertices[start].stamp, self.stamp) == self.stamp {
            return vec![];
        }
        self.vertices[start].reached_by = None;
        let (mut reached, mut next): (Vec<usize>, usize) = (vec![start], 0);
        while let Some(&vertex) = reached.get(next) {
            next += 1;
            for at in 0..self.vertices[vertex].edges.len() {
                let (write, written, other) = self.vertices[vertex].edges[at];
                if Some(written) != index
                    && std::mem::replace(&mut self.vertices[other].stamp, self.stamp) != self.stamp
                {
                    self.vertices[other].reached_by = Some((write, vertex));
                    reached.push(other);
                }
            }
        }
        reached
    }

    fn path_to(&self, vertex: usize) -> Vec<Node> {
        std::iter::successors(self.vertices[vertex].reached_by, |step| self.vertices[step.1].reached_by)
            .map(|step| step.0)
            .collect()
    }
}

impl Solver {
    pub(super) fn array_graph(&self, terms: &Terms) -> Graph {
        let mut graph = Graph::default();
        let mut groups: Map<Node, usize> = Map::default();
        for &node in self.egraph.active_nodes().iter().filter(|&&node| self.egraph.is_representative(node)) {
            let arg = |position: usize| self.egraph.root(self.egraph.args(node)[position]);
            match terms.op(self.egraph.term(node)) {
                Op::Store => {
                    let (above, below) = (graph.vertex(self.egraph.root(node)), graph.vertex(arg(0)));
                    graph.vertices[above].edges.push((node, arg(1), below));
                    graph.vertices[below].edges.push((node, arg(1), above));
                }
                Op::Select => {
                    let (group, vertex) = (*groups.entry(arg(1)).or_insert(graph.reads.len()), graph.vertex(arg(0)));
                    graph.reads.resize(graph.reads.len().max(group + 1), vec![]);
                    graph.reads[group].push((node, vertex));
                }
                Op::ConstArray => {
                    let vertex: usize = graph.vertex(self.egraph.root(node));
                    graph.vertices[vertex].constant = Some(node);
                }
                _ => {}
            }
        }
        graph
    }

    pub(super) fn array_lemmas(&mut self, cx: &mut Context, term: Term) -> Vec<Goal> {
        match (cx.terms.op(term), cx.terms.args(term)) {
            (Op::Store, &[_, index, element]) => vec![self.read_lemma(cx, term, index, element)],
            (Op::Select, &[array, index])
                if cx.terms.op(array) == Op::Store && self.counters.array_lemmas < EAGER_LEMMAS =>
            {
                vec![self.read_over_write(cx, array, index)]
            }
            (Op::ConstArray, &[element]) if cx.terms.sort_params(cx.terms.sort(term))[0] == Sort::BOOL => {
                [Term::TRUE, Term::FALSE].map(|index| self.read_lemma(cx, term, index, element)).into()
            }
            _ => vec![],
        }
    }

    fn read_lemma(&mut self, cx: &mut Context, array: Term, index: Term, element: Term) -> Goal {
        let read: Term = cx.terms.select(array, index);
        let equation: Term = cx.terms.eq(read, element);
        self.lemma(cx, Rule::Array, &[equation])
    }

    /// Whether one lemma takes a read past this write and all like it below. Triggers need the reads in between.
    fn jumps(&mut self, terms: &Terms, array: Term, index: Term) -> bool {
        self.mode.defers && !self.mode.instantiates && self.simplifier.writes_elsewhere(terms, array, index)
    }

    fn read_over_write(&mut self, cx: &mut Context, write: Term, index: Term) -> Goal {
        let &[below, written, _] = cx.terms.args(write) else { return Goal::TRIVIAL };
        if written == index {
            return Goal::TRIVIAL;
        }
        self.counters.array_lemmas += 1;
        if self.jumps(&cx.terms, write, index) {
            let (base, premises) = self.simplifier.under_writes(&cx.terms, write, index);
            let [after, before] = [write, base].map(|array| cx.terms.select(array, index));
            let clause: [Term; 1] = [cx.terms.eq(after, before)];
            return self.lemma_by(cx, &clause, |cx| cx.proof.step(Rule::Deferred, &clause, &premises));
        }
        let [after, before] = [write, below].map(|array| cx.terms.select(array, index));
        let clause: [Term; 2] = [cx.terms.eq(written, index), cx.terms.eq(after, before)];
        self.lemma(cx, Rule::Array, &clause)
    }

    /// Carries reads at `index` along a path of writes, to the constant array at its end if there is one.
    fn require_path(&mut self, cx: &mut Context, path: &[Node], index: Term, constants: &[Node]) -> bool {
        let writes: Vec<Term> = path.iter().map(|&write| self.egraph.term(write)).collect();
        let (passed, mut ends): (Vec<Term>, Vec<Term>) =
            writes.iter().partition(|&&write| self.jumps(&cx.terms, write, index));
        // The two ends of a stretch of such writes jump to the same array.
        let tops: Set<Term> = passed.iter().copied().collect();
        let bottoms: Set<Term> = passed.iter().map(|&write| cx.terms.arg(write, 0)).collect();
        for write in passed {
            let below: Term = cx.terms.arg(write, 0);
            ends.extend((!bottoms.contains(&write)).then_some(write));
            ends.extend((!tops.contains(&below) && self.jumps(&cx.terms, below, index)).then_some(below));
        }
        let mut goals: Vec<Goal> = ends.into_iter().map(|write| self.read_over_write(cx, write, index)).collect();
        for array in constants.iter().map(|&constant| self.egraph.term(constant)).collect::<Vec<Term>>() {
            goals.push(self.read_lemma(cx, array, index, cx.terms.arg(array, 0)));
        }
        goals.into_iter().filter(|&goal| self.open(goal)).count() > 0
    }

    pub(super) fn refine_arrays(&mut self, cx: &mut Context) -> bool {
        let mut progress: bool = self.require_witnesses(cx);
        let mut graph: Graph = self.array_graph(&cx.terms);
        let mut read_at: Vec<Option<Node>> = vec![None; graph.vertices.len()];
        for group in std::mem::take(&mut graph.reads) {
            graph.drain();
            group.iter().for_each(|&(read, vertex)| read_at[vertex] = Some(read));
            for &(read, start) in &group {
                let index: Node = self.egraph.args(read)[1];
                self.lineage = self.lineage_of(read);
                for vertex in graph.flood(start, Some(self.egraph.root(index))) {
                    self.sat.counters.ticks += 2;
                    let constant: Option<Node> = graph.vertices[vertex]
                        .constant
                        .filter(|&array| !self.egraph.are_equal(self.egraph.args(array)[0], read));
                    if constant.is_some() || read_at[vertex].is_some_and(|other| !self.egraph.are_equal(other, read)) {
                        progress |=
                            self.require_path(cx, &graph.path_to(vertex), self.egraph.term(index), constant.as_slice());
                    }
                }
                if self.mode.instantiates {
                    progress |= self.expose_reads(cx, &graph, read, start);
                }
            }
            group.iter().for_each(|&(_, vertex)| read_at[vertex] = None);
        }
        progress || self.compare_constants(cx, &mut graph)
    }

    /// Triggers can match only reads that exist, so a read also goes down through the writes that its array equals.
    fn expose_reads(&mut self, cx: &mut Context, graph: &Graph, read: Node, vertex: usize) -> bool {
        let &[array, index] = self.egraph.args(read) else { return false };
        let passes = |&&(write, written, _): &&(Node, Node, usize)| {
            let (head, below) = (self.egraph.shape(read).head, self.egraph.args(write)[0]);
            self.egraph.are_equal(write, array)
                && written != self.egraph.root(index)
                && self.egraph.find(head, &[below, index]).is_none()
        };
        let writes: Vec<Node> = graph.vertices[vertex].edges.iter().filter(passes).map(|edge| edge.0).collect();
        self.require_path(cx, &writes, self.egraph.term(index), &[])
    }

    /// Constant arrays that writes join agree at an index beyond all those written.
    fn compare_constants(&mut self, cx: &mut Context, graph: &mut Graph) -> bool {
        let constants: Vec<Node> = self
            .egraph
            .active_nodes()
            .iter()
            .copied()
            .filter(|&node| cx.terms.op(self.egraph.term(node)) == Op::ConstArray)
            .collect();
        constants.into_iter().any(|constant| {
            graph.drain();
            let (start, element) = (graph.vertex(self.egraph.root(constant)), self.egraph.args(constant)[0]);
            graph.flood(start, None).into_iter().any(|vertex| {
                let Some(other) = graph.vertices[vertex]
                    .constant
                    .filter(|&other| !self.egraph.are_equal(self.egraph.args(other)[0], element))
                else {
                    return false;
                };
                let path: Vec<Node> = graph.path_to(vertex);
                let written: Vec<Term> = path.iter().map(|&write| cx.terms.arg(self.egraph.term(write), 1)).collect();
                let sort: Sort = cx.terms.sort_params(cx.terms.sort(self.egraph.term(constant)))[0];
                let indexes: Vec<Term> = self.indexes_beyond(cx, sort, &written);
                indexes.into_iter().filter(|&index| self.require_path(cx, &path, index, &[constant, other])).count() > 0
            })
        })
    }

    /// Indexes among which one is unwritten if any index is: a larger number, or else every term of the sort at hand.
    fn indexes_beyond(&mut self, cx: &mut Context, sort: Sort, written: &[Term]) -> Vec<Term> {
        let terms: &mut Terms = &mut cx.terms;
        if sort.is_numeric() {
            let (zero, one) = (terms.number(Rational::ZERO, sort), terms.number(Rational::ONE, sort));
            let largest: Term = written.iter().fold(zero, |largest, &index| {
                let grows: Term = terms.le(largest, index);
                terms.ite(grows, index, largest)
            });
            return vec![terms.add(&[largest, one])];
        }
        let nullary: Vec<_> =
            terms.constructors(sort).iter().filter(|c| c.selectors.is_empty()).map(|c| c.symbol).collect();
        let at_hand = self
            .egraph
            .active_nodes()
            .iter()
            .filter(|&&node| self.egraph.root(node) == node)
            .map(|&node| self.egraph.term(node));
        let mut indexes: Vec<Term> = at_hand.filter(|&term| terms.sort(term) == sort).collect();
        indexes.extend(nullary.into_iter().map(|constructor| terms.app(constructor, &[])));
        if written.is_empty() && indexes.is_empty() {
            indexes.push(terms.fresh_constant("index", sort));
        }
        indexes
    }

    /// Makes the search decide whether two arrays are equal; false for other terms, or if it has.
    pub(super) fn separate_arrays(&mut self, cx: &mut Context, left: Term, right: Term) -> bool {
        matches!(cx.terms.sort_kind(cx.terms.sort(left)), SortKind::Array(..)) && {
            let equation: Term = cx.terms.eq(left, right);
            self.split_on(cx, equation)
        }
    }

    fn require_witnesses(&mut self, cx: &mut Context) -> bool {
        let mut progress: bool = false;
        for at in 0..self.disequalities.len() {
            let Sides { left, right, lit } = self.egraph.sides(self.disequalities[at]);
            if self.egraph.shape(left).is_number {
                continue;
            }
            let (equation, left, right) = (self.sat.atom(lit.var()), self.egraph.term(left), self.egraph.term(right));
            self.lineage = self.atoms[lit.var().index()].lineage;
            let goal: Goal = self.witnesses.get(&equation).copied().unwrap_or_else(|| {
                let vars: Vec<Term> = cx.terms.free_vars(equation).to_vec();
                let params: Vec<Sort> = vars.iter().map(|&var| cx.terms.sort(var)).collect();
                let symbol = cx.terms.fresh_symbol("diff", &params, cx.terms.sort_params(cx.terms.sort(left))[0]);
                let witness: Term = cx.terms.app(symbol, &vars);
                let [here, there] = [left, right].map(|array| cx.terms.select(array, witness));
                let differ: Term = cx.terms.neq(here, there);
                self.lemma(cx, Rule::Extensionality { left, right, witness }, &[equation, differ])
            });
            self.witnesses.insert(equation, goal);
            progress |= self.open(goal);
        }
        progress
    }
}
