//! From an assignment that every theory accepts to a model: a value for each class, different where that matters.

use super::arith::Delta;
use super::arrays::Graph;
use super::egraph::Node;
use super::solver::Solver;
use crate::evidence::{Context, Model, is_finite};
use crate::logic::{Args, Contains, Map, Op, Rational, Set, Sort, SortKind, Symbol, SymbolKind, Term, Terms, deep};

/// Two classes that functions tell apart, but that have the same value.
pub(super) struct Collision(pub(super) Term, pub(super) Term);

struct Builder<'a> {
    solver: &'a Solver,
    terms: &'a mut Terms,
    model: Model,
    /// By root. `None` while the value is being built.
    values: Map<Node, Option<Term>>,
    constructed: Map<Node, Node>,
    graph: Graph,
    /// By vertex: its index and element nodes, and its component under all writes.
    points: Vec<Vec<(Node, Node)>>,
    components: Vec<usize>,
    defaults: Map<usize, Term>,
    delta: Rational,
    /// Above every number in use.
    unused_number: Rational,
    /// The depth of the last value that only its depth makes new, and by how much the next is deeper.
    depth: usize,
    stride: usize,
}

impl Solver {
    /// `inputs` are the formulas that the model is for; `stride` spaces out the free values of recursive datatypes,
    /// and 0 accepts collisions.
    pub(super) fn model(&self, cx: &mut Context, inputs: &[Term], stride: usize) -> Result<Model, Collision> {
        let (graph, constructed) = (self.array_graph(&cx.terms), self.constructed(&cx.terms));
        let mut builder = Builder {
            solver: self,
            terms: &mut cx.terms,
            model: Model::default(),
            values: Map::default(),
            constructed,
            graph,
            points: vec![],
            components: vec![],
            defaults: Map::default(),
            delta: self.arith.safe_delta(),
            unused_number: Rational::ZERO,
            depth: 0,
            stride,
        };
        builder.choose_numbers();
        builder.choose_elements(inputs);
        builder.collect_points();
        if stride > 0 {
            builder.check_shared()?;
        }
        builder.fill_tables();
        let mut model: Model = builder.model;
        for &(constant, meaning) in self.simplifier.eliminated() {
            let value: Option<Term> = model.evaluate(&mut cx.terms, meaning);
            let value: Term = value.unwrap_or_else(|| cx.terms.fresh_constant("unknown", cx.terms.sort(constant)));
            model.set(cx.terms.op(constant), Args::new(), value);
        }
        Ok(model)
    }
}

impl Builder<'_> {
    fn roots(&self) -> Vec<Node> {
        self.solver
            .egraph
            .active_nodes()
            .iter()
            .copied()
            .filter(|&node| self.solver.egraph.root(node) == node)
            .collect()
    }

    fn sort(&self, node: Node) -> Sort {
        self.terms.sort(self.solver.egraph.term(node))
    }

    /// Shrinks δ until it keeps different values different.
    fn choose_numbers(&mut self) {
        let roots: Vec<Node> = self.roots().into_iter().filter(|&root| self.sort(root).is_numeric()).collect();
        let values: Vec<Delta> =
            roots.iter().map(|&root| self.solver.arith.value_of(self.terms, self.solver.egraph.term(root))).collect();
        let distinct: Set<&Delta> = values.iter().collect();
        while distinct.iter().map(|value| value.at(&self.delta)).collect::<Set<Rational>>().len() < distinct.len() {
            self.delta = &self.delta / &Rational::int(7);
        }
        for (root, value) in roots.into_iter().zip(&values) {
            let value: Rational = value.at(&self.delta);
            self.unused_number = self.unused_number.clone().max(value.ceil());
            self.values.insert(root, Some(self.terms.number(value, self.sort(root))));
        }
    }

    fn choose_elements(&mut self, inputs: &[Term]) {
        let counts_elements = |&input: &Term| self.terms.contains(input, Contains::QUANTIFIER | Contains::ARRAY);
        if inputs.iter().any(counts_elements) {
            for term in self.terms.post_order(inputs, |_| true) {
                if self.terms.is_value(term) && self.terms.sort_kind(self.terms.sort(term)) == SortKind::Free {
                    self.model.add_element(self.terms.sort(term), term);
                }
            }
        }
        for root in self.roots() {
            if self.terms.sort_kind(self.sort(root)) == SortKind::Free {
                self.value(root);
            }
        }
    }

    /// Whether a class of arrays is used other than by being read, written or chosen.
    fn is_shared(&self, root: Node) -> bool {
        let egraph = &self.solver.egraph;
        let tells_apart = |&parent: &Node| match self.terms.op(egraph.term(parent)) {
            Op::Select | Op::Store => egraph.are_equal(egraph.args(parent)[1], root),
            op => op != Op::ConstArray,
        };
        egraph.is_grouped(root) || egraph.parents(root).iter().any(tells_apart)
    }

    fn collect_points(&mut self) {
        let egraph = &self.solver.egraph;
        let arrays: Vec<Node> = self
            .roots()
            .into_iter()
            .filter(|&root| matches!(self.terms.sort_kind(self.sort(root)), SortKind::Array(..)))
            .collect();
        let mut is_needed: Vec<bool> = vec![];
        for root in arrays {
            // The evaluator works out writes and conditionals by itself.
            let is_named = |member: Node| !matches!(self.terms.op(egraph.term(member)), Op::Store | Op::Ite);
            let is_stored = |&parent: &Node| {
                !egraph.are_equal(egraph.args(parent)[0], root) || self.terms.op(egraph.term(parent)) == Op::ConstArray
            };
            let vertex: usize = self.graph.vertex(root);
            is_needed.resize(self.graph.vertices.len(), false);
            is_needed[vertex] = egraph.members(root).any(is_named)
                || self.is_shared(root)
                || egraph.parents(root).iter().any(is_stored);
        }
        self.points = vec![vec![]; is_needed.len()];
        for group in std::mem::take(&mut self.graph.reads) {
            self.graph.drain();
            for (read, start) in group {
                let index: Node = egraph.root(egraph.args(read)[1]);
                for vertex in self.graph.flood(start, Some(index)).into_iter().filter(|&vertex| is_needed[vertex]) {
                    self.points[vertex].push((index, read));
                }
            }
        }
        self.graph.drain();
        self.components = vec![0; is_needed.len()];
        let mut starts: Vec<usize> = (0..is_needed.len()).collect();
        starts.sort_by_key(|&vertex| self.graph.vertices[vertex].constant.is_none());
        for start in starts {
            self.graph.flood(start, None).into_iter().for_each(|vertex| self.components[vertex] = start);
        }
    }

    fn check_shared(&mut self) -> Result<(), Collision> {
        let mut owners: Map<Term, Node> = Map::default();
        // Arrays first: if two of them collide, so may the records that hold them.
        let is_array =
            |builder: &Self, root: Node| matches!(builder.terms.sort_kind(builder.sort(root)), SortKind::Array(..));
        let mut compared: Vec<Node> = self.roots();
        compared.retain(|&root| {
            if is_array(self, root) {
                self.is_shared(root)
            } else {
                self.terms.sort_kind(self.sort(root)) == SortKind::Datatype
            }
        });
        compared.sort_by_key(|&root| (!is_array(self, root), self.sort(root)));
        for root in compared {
            let value: Term = self.value(root);
            if let Some(rival) = owners.insert(value, root) {
                return Err(Collision(self.solver.egraph.term(rival), self.solver.egraph.term(root)));
            }
        }
        Ok(())
    }

    fn fill_tables(&mut self) {
        let solver: &Solver = self.solver;
        for &node in solver.egraph.active_nodes().iter().filter(|&&node| solver.egraph.is_representative(node)) {
            let term: Term = solver.egraph.term(node);
            let is_open: bool = matches!(
                self.terms.head_kind(term),
                Some(SymbolKind::Free | SymbolKind::Fresh | SymbolKind::Selector { .. })
            );
            if is_open || matches!(self.terms.op(term), Op::Div | Op::IntDiv | Op::Mod) {
                let args: Args = solver.egraph.args(node).iter().map(|&arg| self.value(arg)).collect();
                let value: Term = self.value(node);
                self.model.set(self.terms.op(term), args, value);
            }
        }
        for lit in solver.sat.trail() {
            let atom: Term = solver.sat.atom(lit.var());
            if self.terms.args(atom).is_empty() {
                self.model.set(self.terms.op(atom), Args::new(), Term::truth(lit.is_positive()));
            }
        }
    }

    fn value(&mut self, node: Node) -> Term {
        let (egraph, sort) = (&self.solver.egraph, self.sort(node));
        let root: Node = egraph.root(node);
        if let Some(value) = egraph.value(root) {
            return egraph.term(value);
        }
        if let Some(&known) = self.values.get(&root) {
            // A value can contain itself only through an array inside a datatype, and then evaluation will object.
            return known.unwrap_or_else(|| self.model.some_value(self.terms, sort));
        }
        self.values.insert(root, None);
        let value: Term = deep(|| match (self.terms.sort_kind(sort), self.constructed.get(&root)) {
            (SortKind::Array(..), _) => self.array_value(root),
            (_, Some(&built)) => {
                let fields: Args = egraph.args(built).iter().map(|&field| self.value(field)).collect();
                self.terms.rebuild(egraph.term(built), &fields)
            }
            _ => self.new_value(sort),
        });
        self.values.insert(root, Some(value));
        value
    }

    fn array_value(&mut self, root: Node) -> Term {
        let (sort, vertex) = (self.sort(root), self.graph.vertex(root));
        let (component, element) = (self.components[vertex], self.terms.sort_params(sort)[1]);
        let default: Term = match (self.defaults.get(&component), self.graph.vertices[component].constant) {
            (Some(&default), _) => default,
            (None, Some(constant)) => self.value(self.solver.egraph.args(constant)[0]),
            (None, None) if self.terms.sort_kind(element) == SortKind::Free => {
                self.model.some_value(self.terms, element)
            }
            (None, None) => self.new_value(element),
        };
        self.defaults.insert(component, default);
        let points: Vec<(Node, Node)> = std::mem::take(&mut self.points[vertex]);
        let points: Vec<(Term, Term)> =
            points.into_iter().map(|(index, element)| (self.value(index), self.value(element))).collect();
        self.model.array(self.terms, sort, default, points)
    }

    /// A value that no class has yet, if the sort is infinite.
    fn new_value(&mut self, sort: Sort) -> Term {
        match self.terms.sort_kind(sort) {
            SortKind::Int | SortKind::Real => {
                self.unused_number += &Rational::ONE;
                self.terms.number(self.unused_number.clone(), sort)
            }
            SortKind::Free => self.model.new_element(self.terms, sort),
            SortKind::Opaque => self.terms.fresh_constant("unknown", sort),
            _ if is_finite(self.terms, sort) => self.model.some_value(self.terms, sort),
            _ => self.new_structure(sort, &mut vec![]).unwrap_or_else(|| {
                self.depth += self.stride;
                self.spine(sort, self.depth)
            }),
        }
    }

    /// An array or datatype value around a new number or element, if the sort can hold one.
    fn new_structure(&mut self, sort: Sort, tried: &mut Vec<Sort>) -> Option<Term> {
        if tried.contains(&sort) || is_finite(self.terms, sort) {
            return None;
        }
        tried.push(sort);
        match self.terms.sort_kind(sort) {
            SortKind::Array(index, element) if is_finite(self.terms, element) => {
                let elements: Vec<Term> = self.model.all_values(self.terms, element)?;
                let point: (Term, Term) = (self.new_structure(index, tried)?, *elements.last()?);
                Some(self.model.array(self.terms, sort, elements[0], vec![point]))
            }
            SortKind::Array(_, element) => {
                self.new_structure(element, tried).map(|value| self.terms.const_array(sort, value))
            }
            SortKind::Datatype => self.fields(sort).into_iter().find_map(|(constructor, position, field)| {
                let inner: Term = deep(|| self.new_structure(field, tried))?;
                Some(self.wrap(constructor, position, inner))
            }),
            _ => Some(self.new_value(sort)),
        }
    }

    /// A value with `depth` constructors or arrays along one path.
    fn spine(&mut self, sort: Sort, depth: usize) -> Term {
        let field = self.fields(sort).into_iter().find(|field| !is_finite(self.terms, field.2));
        match (self.terms.sort_kind(sort), field) {
            (SortKind::Array(_, element), _) if depth > 0 => {
                let inner: Term = deep(|| self.spine(element, depth - 1));
                self.terms.const_array(sort, inner)
            }
            (_, Some((constructor, position, field))) if depth > 0 => {
                let inner: Term = deep(|| self.spine(field, depth - 1));
                self.wrap(constructor, position, inner)
            }
            _ => self.model.some_value(self.terms, sort),
        }
    }

    /// The constructor, position and sort of each field of a datatype.
    fn fields(&self, sort: Sort) -> Vec<(Symbol, usize, Sort)> {
        let of = |symbol: Symbol| {
            self.terms.symbol(symbol).params.iter().enumerate().map(move |(position, &field)| (symbol, position, field))
        };
        self.terms.constructors(sort).iter().flat_map(|constructor| of(constructor.symbol)).collect()
    }

    fn wrap(&mut self, constructor: Symbol, position: usize, inner: Term) -> Term {
        let params = self.terms.symbol(constructor).params.clone();
        let mut fields: Args = params.iter().map(|&field| self.model.some_value(self.terms, field)).collect();
        fields[position] = inner;
        self.terms.app(constructor, &fields)
    }
}
