//! Groups recognized axioms into the theories of [REW]. Theories that share no symbol terminate together (theorem 5).
//!
//! Extensionality and the acyclicity of offsets do not terminate as they stand. They are withheld, and ground instances
//! take their place. Wherever those might not be enough, the axioms are released: that may cost termination, but a
//! saturation still means that there is a model.

use super::Clause;
use super::shapes::{self, Axiom, Shape};
use crate::logic::{Map, Op, Set, Sort, SortKind, Symbol, Term, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Arrays,
    Sets,
    Records,
    Lists,
    Offsets,
    OffsetsModulo,
}

#[derive(Clone, Debug)]
pub(super) struct Theory {
    pub(super) kind: Kind,
    /// The first is a reader, unless the theory is one of offsets.
    pub(super) symbols: Vec<Symbol>,
    pub(super) writers: Vec<Symbol>,
    /// The axioms that ground instances replace.
    pub(super) withheld: Vec<Clause>,
    /// The symbol that only the withheld axioms may use: the witness of a difference, or the order of offsets.
    auxiliary: Option<Symbol>,
}

impl Theory {
    pub(super) fn is_extensional(&self) -> bool {
        !self.withheld.is_empty() && self.kind != Kind::Offsets
    }

    /// The argument of a reader or writer that is the array, set or record.
    pub(super) fn container(&self) -> usize {
        usize::from(self.kind == Kind::Sets)
    }

    /// Whether this argument of one of its symbols is an index, which the axioms compare with others.
    pub(super) fn is_index(&self, symbol: Symbol, position: usize) -> bool {
        self.kind != Kind::Records && Some(symbol) != self.auxiliary && position == 1 - self.container()
    }

    /// For offsets: whether the symbol steps forward.
    pub(super) fn is_successor(&self, symbol: Symbol) -> Option<bool> {
        (self.symbols.contains(&symbol) && Some(symbol) != self.auxiliary).then(|| self.writers.contains(&symbol))
    }

    fn name(&self) -> String {
        let name: &str = match self.kind {
            Kind::Arrays => "arrays",
            Kind::Sets => "sets",
            Kind::Records => "records",
            Kind::Lists => "lists",
            Kind::Offsets => "offsets",
            Kind::OffsetsModulo => "offsets modulo",
        };
        if self.is_extensional() { format!("{name} with extensionality") } else { name.into() }
    }
}

#[derive(Default)]
pub(super) struct Theories {
    axioms: Vec<(Axiom, Clause)>,
    reviewed: usize,
    pub(super) found: Vec<Theory>,
    /// Counts the changes of `found`.
    pub(super) version: usize,
    unreleased: Vec<Clause>,
    in_ground_terms: Set<Symbol>,
    /// The first reason why the problem is outside the fragment. It stays outside.
    obstacle: Option<String>,
}

fn is_withheld(axiom: &Axiom) -> bool {
    match axiom.shape {
        Shape::ArraysAgree | Shape::SetsAgreeIn | Shape::SetsAgreeOut | Shape::Successor => true,
        Shape::FieldsAgree => axiom.symbols.len() > 1,
        _ => false,
    }
}

impl Theories {
    pub(super) fn obstacle(&self) -> Option<&str> {
        self.obstacle.as_deref()
    }

    pub(super) fn give_up(&mut self, why: impl FnOnce() -> String) {
        self.obstacle.get_or_insert_with(why);
    }

    /// Takes note of a clause with variables. True if it is kept back from the engine.
    pub(super) fn withholds(&mut self, terms: &Terms, clause: &Clause, is_axiom: bool) -> bool {
        let Some(axiom) = is_axiom.then(|| shapes::recognize(terms, &clause.literals)).flatten() else {
            self.give_up(|| format!("the clause {} is of no known theory", show(terms, clause)));
            return false;
        };
        let withheld: bool = is_withheld(&axiom);
        if withheld {
            self.unreleased.push(clause.clone());
        }
        self.axioms.push((axiom, clause.clone()));
        withheld
    }

    /// The withheld axioms that the engine must have after all.
    pub(super) fn release(&mut self) -> Vec<Clause> {
        if self.obstacle.is_some() { std::mem::take(&mut self.unreleased) } else { vec![] }
    }

    /// Finds the theories again if there are new axioms.
    pub(super) fn review(&mut self, terms: &Terms) {
        if std::mem::replace(&mut self.reviewed, self.axioms.len()) == self.axioms.len() {
            return;
        }
        self.version += 1;
        self.found.clear();
        for group in groups(&self.axioms) {
            match assemble(terms, &group.iter().map(|&member| &self.axioms[member]).collect::<Vec<_>>()) {
                Some(theory) => self.found.push(theory),
                None => {
                    let name: &str = &terms.symbol(self.axioms[group[0]].0.symbols[0]).name;
                    self.give_up(|| format!("the axioms about {name} do not make up one known theory"));
                }
            }
        }
    }

    pub(super) fn note_ground(&mut self, terms: &Terms, subterms: &[Term]) {
        for &term in subterms {
            if let (Op::App(symbol), [_, _]) = (terms.op(term), terms.args(term)) {
                self.in_ground_terms.insert(symbol);
            }
        }
        let mut auxiliary = self.found.iter().filter_map(|theory| theory.auxiliary);
        if let Some(symbol) = auxiliary.find(|symbol| self.in_ground_terms.contains(symbol)) {
            self.give_up(|| format!("{} is used outside its axioms", terms.symbol(symbol).name));
        }
    }

    /// The array, set or record of which a term is an update.
    pub(super) fn updated(&self, terms: &Terms, term: Term) -> Option<Term> {
        match terms.op(term) {
            Op::Store => Some(terms.arg(term, 0)),
            Op::App(symbol) => {
                let theory: &Theory = self.found.iter().find(|theory| theory.writers.contains(&symbol))?;
                matches!(theory.kind, Kind::Arrays | Kind::Sets | Kind::Records)
                    .then(|| terms.arg(term, theory.container()))
            }
            _ => None,
        }
    }

    /// The sorts of the array, the index and the element in each theory of arrays.
    pub(super) fn array_sorts<'a>(&'a self, terms: &'a Terms) -> impl Iterator<Item = [Sort; 3]> + 'a {
        let arrays = self.found.iter().filter(|theory| theory.kind == Kind::Arrays);
        arrays.filter_map(|theory| terms.symbol(theory.writers[0]).params[..].try_into().ok())
    }

    pub(super) fn describe(&self, builtin: impl Iterator<Item = &'static str>) -> String {
        let mut names: Vec<String> = vec!["equality".into()];
        names.extend(self.found.iter().map(Theory::name).chain(builtin.map(String::from)));
        match &self.obstacle {
            None => format!("known to terminate ({})", names.join(", ")),
            Some(why) => format!("not known to terminate: {why}"),
        }
    }
}

fn show(terms: &Terms, clause: &Clause) -> String {
    let shown = clause.literals.iter().take(4).map(|literal| {
        let atom: String = match literal.right {
            Term::TRUE => terms.show(literal.left),
            right => format!("(= {} {})", terms.show(literal.left), terms.show(right)),
        };
        if literal.positive { atom } else { format!("(not {atom})") }
    });
    shown.chain((clause.literals.len() > 4).then(|| "...".into())).collect::<Vec<String>>().join(" or ")
}

/// The positions of the axioms, grouped so that two groups share no symbol.
fn groups(axioms: &[(Axiom, Clause)]) -> Vec<Vec<usize>> {
    let mut users: Map<Symbol, Vec<usize>> = Map::default();
    for (position, (axiom, _)) in axioms.iter().enumerate() {
        axiom.symbols.iter().for_each(|&symbol| users.entry(symbol).or_default().push(position));
    }
    let mut placed: Set<usize> = Set::default();
    let mut all: Vec<Vec<usize>> = vec![];
    for start in 0..axioms.len() {
        let mut group: Vec<usize> = placed.insert(start).then_some(start).into_iter().collect();
        let mut next: usize = 0;
        while let Some(&member) = group.get(next) {
            let linked = axioms[member].0.symbols.iter().filter_map(|symbol| users.remove(symbol)).flatten();
            group.extend(linked.filter(|&other| placed.insert(other)));
            next += 1;
        }
        all.extend((!group.is_empty()).then_some(group));
    }
    all
}

/// The theory that a group of axioms is, as a whole.
fn assemble(terms: &Terms, group: &[&(Axiom, Clause)]) -> Option<Theory> {
    let mut axioms: Vec<&Axiom> = group.iter().map(|member| &member.0).collect();
    axioms.sort_unstable();
    axioms.dedup();
    let mut theory: Theory =
        container(&axioms).or_else(|| offsets(terms, &axioms)).or_else(|| records(terms, &axioms))?;
    theory.withheld = group.iter().filter(|member| is_withheld(&member.0)).map(|member| member.1.clone()).collect();
    for &symbol in axioms.iter().flat_map(|axiom| &axiom.symbols) {
        if !theory.symbols.contains(&symbol) {
            theory.symbols.push(symbol);
        }
    }
    // The reductions change the elements of this sort, which only an uninterpreted one allows.
    let carrier: Sort = terms.symbol(*theory.writers.first().unwrap_or(&theory.symbols[0])).result;
    (theory.withheld.is_empty() || terms.sort_kind(carrier) == SortKind::Free).then_some(theory)
}

fn theory(kind: Kind, writers: Vec<Symbol>, auxiliary: Option<Symbol>) -> Theory {
    Theory { kind, symbols: vec![], writers, withheld: vec![], auxiliary }
}

/// Arrays or sets: one reader, one writer, and perhaps one witness. The axioms are sorted by shape.
fn container(axioms: &[&Axiom]) -> Option<Theory> {
    use Shape::*;
    let is_empty = |axiom: &&Axiom| -> bool { axiom.shape == Empty };
    let (empty, rest): (Vec<&Axiom>, Vec<&Axiom>) = axioms.iter().copied().partition(is_empty);
    let (kind, basic): (Kind, usize) = match rest.iter().map(|axiom| axiom.shape).collect::<Vec<Shape>>()[..] {
        [ReadOwn, ReadOther] | [ReadOwn, ReadOther, ArraysAgree] if empty.is_empty() => (Kind::Arrays, 2),
        [Inserted, MemberKept, MemberOld] | [Inserted, MemberKept, MemberOld, SetsAgreeIn, SetsAgreeOut] => {
            (Kind::Sets, 3)
        }
        _ => return None,
    };
    let (updates, agreements) = rest.split_at(basic);
    let uniform = |part: &[&Axiom]| -> bool { part.iter().all(|axiom| axiom.symbols == part[0].symbols) };
    let (reader, writer): (Symbol, Symbol) = (updates[0].symbols[0], updates[0].symbols[1]);
    let witness: Option<Symbol> = agreements.first().map(|axiom| axiom.symbols[1]);
    let fits: bool = uniform(updates) && uniform(agreements) && witness != Some(writer) && empty.len() <= 1;
    (fits && axioms.iter().all(|axiom| axiom.symbols[0] == reader)).then(|| theory(kind, vec![writer], witness))
}

/// A successor, perhaps with its inverse, and either some of its cycles or an order that excludes them all.
fn offsets(terms: &Terms, axioms: &[&Axiom]) -> Option<Theory> {
    let is_order = |axiom: &&Axiom| matches!(axiom.shape, Shape::Successor | Shape::Irreflexive | Shape::Transitive);
    let (order, steps): (Vec<&Axiom>, Vec<&Axiom>) = axioms.iter().copied().partition(is_order);
    let mut functions: Set<Symbol> = steps.iter().flat_map(|axiom| &axiom.symbols).copied().collect();
    functions.extend(order.first().and_then(|axiom| axiom.symbols.get(1)));
    let count = |shape: Shape| -> usize { steps.iter().filter(|axiom| axiom.shape == shape).count() };
    let fits: bool = functions.iter().all(|&function| terms.symbol(function).params.len() == 1)
        && matches!((functions.len(), count(Shape::Projection(0))), (1, 0) | (2, 2))
        && steps.iter().all(|axiom| axiom.shape != Shape::FieldsAgree || axiom.symbols.len() == 1);
    match order[..] {
        _ if !fits => None,
        [] if count(Shape::Cycle(true)) > 0 => Some(theory(Kind::OffsetsModulo, vec![], None)),
        [] => Some(theory(Kind::Offsets, vec![], None)),
        [step, irreflexive, transitive] => {
            let shapes: [Shape; 3] = [step.shape, irreflexive.shape, transitive.shape];
            let fits: bool = shapes == [Shape::Successor, Shape::Irreflexive, Shape::Transitive]
                && order.iter().all(|axiom| axiom.symbols[0] == step.symbols[0])
                && count(Shape::Cycle(true)) == 0;
            fits.then(|| theory(Kind::Offsets, vec![step.symbols[1]], Some(step.symbols[0])))
        }
        _ => None,
    }
}

/// Lists and records: at most one axiom says what a reader finds under a writer, and no symbol is both.
fn records(terms: &Terms, axioms: &[&Axiom]) -> Option<Theory> {
    let is_read = |axiom: &&Axiom| -> bool { matches!(axiom.shape, Shape::Projection(_) | Shape::OtherField) };
    let (reads, others): (Vec<&Axiom>, Vec<&Axiom>) = axioms.iter().copied().partition(is_read);
    let shapes: Map<(Symbol, Symbol), Shape> =
        reads.iter().map(|axiom| ((axiom.symbols[0], axiom.symbols[1]), axiom.shape)).collect();
    let readers: Set<Symbol> = shapes.keys().map(|pair| pair.0).collect();
    let writers: Set<Symbol> = shapes.keys().map(|pair| pair.1).collect();
    let are_updates: bool = reads.iter().all(|axiom| matches!(axiom.shape, Shape::Projection(1) | Shape::OtherField))
        && writers.iter().map(|&writer| terms.symbol(writer)).all(|w| w.params.len() == 2 && w.params[0] == w.result);
    let fits: bool = match others[..] {
        [] => true,
        [Axiom { shape: Shape::FieldsAgree, symbols }] => {
            are_updates
                && reads.iter().any(|axiom| axiom.shape == Shape::Projection(1))
                && shapes.len() == readers.len() * writers.len()
                && symbols.iter().copied().collect::<Set<Symbol>>() == readers
                && readers.len() > 1
        }
        [Axiom { shape: Shape::Pairing, symbols }] => {
            let (&writer, fields) = symbols.split_last()?;
            let projects =
                |(at, &field): (usize, &Symbol)| shapes.get(&(field, writer)) == Some(&Shape::Projection(at));
            shapes.len() == fields.len() && fields.iter().enumerate().all(projects)
        }
        _ => false,
    };
    let kind: Kind = if are_updates { Kind::Records } else { Kind::Lists };
    (fits && !reads.is_empty() && shapes.len() == reads.len() && readers.is_disjoint(&writers))
        .then(|| theory(kind, writers.into_iter().collect(), None))
}
