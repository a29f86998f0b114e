//! The reductions of [REW]: ground lemmas in place of extensionality and of the acyclicity of offsets.
//!
//! A model without extensionality becomes one with it by merging the arrays that agree everywhere. That is harmless
//! if each disequality has a witness, an index at which its sides differ. The paper stops there, and forbids other
//! functions of arrays. Here two arrays that such functions see get a witness too. Records and sets are alike.

use super::classes::{Class, Classes};
use super::normal_form::fresh_over;
use super::theories::{Kind, Theory};
use super::{BlockId, Clause, Clausifier, Draft, Literal, Target};
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Args, Map, Op, Set, Sort, SortKind, Stop, Symbol, Term, Terms};

/// A witness of nested arrays needs a witness of its own.
const MAX_NESTING: u8 = 8;
/// Arrays that other functions see cost a lemma for each pair.
const MAX_EXPOSED: usize = 64;

/// What makes a term an array, a set or a record with extensionality.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Container {
    Builtin(Sort),
    /// By its position among the theories found.
    Axiomatized(usize),
}

#[derive(Default)]
pub(super) struct Reductions {
    version: usize,
    classes: Classes,
    /// The blocks before these have been read for the classes, and for lemmas.
    classified: usize,
    scanned: usize,
    /// The class of each extensional theory, with the theory's position.
    carriers: Vec<(Class, usize)>,
    exposed: Map<Container, Vec<Term>>,
    /// By the sides of the disequality, or twice the term whose successor is later.
    lemmas: Map<(Term, Term), BlockId>,
    attached: Set<(Option<BlockId>, BlockId)>,
}

/// The block whose clause calls for a lemma.
#[derive(Clone, Copy)]
struct Caller {
    target: Target,
    /// Whether it can still take the lemma among its needs. If not, the lemma is permanent.
    is_open: bool,
}

impl Clausifier {
    /// Drafts the lemmas that the blocks made since the last call ask for.
    pub(super) fn reduce(&mut self, cx: &mut Context, first_open: BlockId) -> Result<(), Stop> {
        let withholds: bool = self.theories.found.iter().any(|theory| !theory.withheld.is_empty());
        if !self.builtin.has_arrays && !withholds {
            return Ok(());
        }
        // Ground lemmas are enough only where every free sort may be infinite.
        if withholds && self.coverage.has_constant_arrays {
            self.theories.give_up(|| "constant arrays may make a sort finite".into());
        }
        if std::mem::replace(&mut self.reductions.version, self.theories.version) != self.theories.version {
            (self.reductions.classified, self.reductions.scanned) = (0, 0);
            self.reductions.exposed.clear();
            self.reductions.carriers.clear();
        }
        if self.theories.found.iter().any(Theory::is_extensional) {
            self.classify(&cx.terms);
        }
        for index in std::mem::replace(&mut self.reductions.scanned, self.blocks.len())..self.blocks.len() {
            let target = Target { block: BlockId::at(index), unless: None, goal: true, axiom: false };
            let caller = Caller { target, is_open: target.block >= first_open };
            let clauses = self.blocks[index].clauses.iter();
            for literal in clauses.flat_map(|clause| &clause.literals).copied().collect::<Vec<Literal>>() {
                cx.budget.poll()?;
                self.scan(cx, literal.left, caller);
                self.scan(cx, literal.right, caller);
                if !literal.positive {
                    self.witness(cx, literal.left, literal.right, caller);
                }
            }
            for group in self.blocks[index].distinct.clone() {
                group.terms.iter().for_each(|&term| self.expose(cx, term, caller));
            }
        }
        Ok(())
    }

    /// Infers which terms belong to the extensional theories that the user's axioms state.
    fn classify(&mut self, terms: &Terms) {
        let Reductions { classes, classified, scanned, carriers, .. } = &mut self.reductions;
        let (first_new, mut merged): (Class, Vec<Class>) = (classes.next(), vec![]);
        for clause in self.theories.found.iter().flat_map(|theory| &theory.withheld).filter(|_| *classified == 0) {
            classes.add(terms, &clause.literals, &mut merged);
        }
        for block in &self.blocks[std::mem::replace(classified, self.blocks.len())..] {
            block.clauses.iter().for_each(|clause| classes.add(terms, &clause.literals, &mut merged));
            for pair in block.distinct.iter().flat_map(|group| group.terms.windows(2)) {
                classes.add(terms, &[Literal::equation(pair[0], pair[1])], &mut merged);
            }
        }
        carriers.clear();
        let mut confused: Option<Symbol> = None;
        for (position, theory) in self.theories.found.iter().enumerate().filter(|found| found.1.is_extensional()) {
            let writer: Symbol = theory.writers[0];
            let mut class = |at: Option<usize>| classes.of_place((Op::App(writer), terms.symbol(writer).result, at));
            let carrier: Class = class(None);
            let mut contents = (0..terms.symbol(writer).params.len()).filter(|&at| at != theory.container());
            if contents.any(|at| class(Some(at)) == carrier) || carriers.iter().any(|other| other.0 == carrier) {
                confused = Some(writer);
            }
            carriers.push((carrier, position));
        }
        let is_carrier = |class: Class| -> bool { carriers.iter().any(|carrier| carrier.0 == class) };
        if merged.into_iter().any(|class| class < first_new && is_carrier(classes.root(class))) {
            *scanned = 0;
        }
        if let Some(writer) = confused {
            let name: &str = &terms.symbol(writer).name;
            self.theories
                .give_up(|| format!("what {name} builds is also used as an index, an element or another structure"));
        }
    }

    fn container(&mut self, terms: &Terms, term: Term) -> Option<Container> {
        if let SortKind::Array(..) = terms.sort_kind(terms.sort(term)) {
            return Some(Container::Builtin(terms.sort(term)));
        }
        if self.reductions.carriers.is_empty() || matches!(terms.op(term), Op::Var(_)) {
            return None;
        }
        let class: Class = self.reductions.classes.of(terms, term);
        self.reductions.carriers.iter().find(|carrier| carrier.0 == class).map(|found| Container::Axiomatized(found.1))
    }

    fn fall_short(&mut self, container: Container, why: &str) {
        match container {
            Container::Builtin(_) => self.coverage.lacks_extensionality = true,
            Container::Axiomatized(_) => self.theories.give_up(|| format!("extensionality cannot be reduced: {why}")),
        }
    }

    fn scan(&mut self, cx: &mut Context, term: Term, caller: Caller) {
        let (op, args): (Op, Args) = (cx.terms.op(term), cx.terms.copy_args(term));
        if cx.terms.is_value(term)
            && let Some(container) = self.container(&cx.terms, term)
        {
            self.fall_short(container, "a distinct object is an array, a set or a record");
        }
        if let (Op::App(symbol), &[arg]) = (op, &args[..]) {
            self.order_offset(cx, symbol, arg, term, caller);
        }
        for (position, &arg) in args.iter().enumerate() {
            self.scan(cx, arg, caller);
            if self.tells_apart(op, position) {
                self.expose(cx, arg, caller);
            }
        }
    }

    /// Whether an operator may give different results on two arrays at this position that agree everywhere.
    fn tells_apart(&self, op: Op, position: usize) -> bool {
        match op {
            Op::Select | Op::Store | Op::ConstArray => position == 1,
            Op::App(symbol) => {
                let mut extensional = self.theories.found.iter().filter(|theory| theory.is_extensional());
                let owner: Option<&Theory> = extensional.find(|theory| theory.symbols.contains(&symbol));
                owner.is_none_or(|theory| theory.is_index(symbol, position))
            }
            _ => true,
        }
    }

    /// Gives an array a witness against each other one that some function can tell from it.
    fn expose(&mut self, cx: &mut Context, term: Term, caller: Caller) {
        if matches!(cx.terms.op(term), Op::Var(_)) {
            return;
        }
        let Some(container) = self.container(&cx.terms, term) else { return };
        let exposed: &mut Vec<Term> = self.reductions.exposed.entry(container).or_default();
        if exposed.contains(&term) {
            return;
        }
        if !cx.terms.is_closed(term) || exposed.len() >= MAX_EXPOSED {
            return self.fall_short(container, "other functions apply to too many arrays, sets or records");
        }
        let others: Vec<Term> = exposed.clone();
        exposed.push(term);
        // The two may come from different branches, so no one block can own their lemma.
        others.into_iter().for_each(|other| self.witness(cx, other, term, Caller { is_open: false, ..caller }));
    }

    fn witness(&mut self, cx: &mut Context, left: Term, right: Term, caller: Caller) {
        let Some(container) = self.container(&cx.terms, left).or_else(|| self.container(&cx.terms, right)) else {
            return;
        };
        let depth: u8 = self.block(caller.target.block).depth;
        let is_ground: bool = cx.terms.is_closed(left) && cx.terms.is_closed(right);
        match container {
            _ if left == right => {}
            _ if depth >= MAX_NESTING => self.fall_short(container, "the structures are nested too deeply"),
            Container::Builtin(sort) => self.lemma(cx, (left, right), caller, |cx| {
                let index: Sort = cx.terms.sort_params(sort)[0];
                let witness: Term = fresh_over(&mut cx.terms, "diff", &[left, right], index);
                let reads: [Term; 2] = [left, right].map(|array| cx.terms.select(array, witness));
                let clause: Vec<Term> = vec![cx.terms.eq(left, right), cx.terms.neq(reads[0], reads[1])];
                let step: Step = cx.proof.step(Rule::Extensionality { left, right, witness }, &clause, &[]);
                vec![(clause, step)]
            }),
            Container::Axiomatized(_) if !is_ground => self.fall_short(container, "an axiom states a disequality"),
            Container::Axiomatized(position) if depth == 0 || self.terminates() => {
                let axioms: Vec<Clause> = self.theories.found[position].withheld.clone();
                self.lemma(cx, (left, right), caller, |cx| instances(cx, &axioms, &[left, right]));
            }
            Container::Axiomatized(_) => {}
        }
    }

    /// For a step of integer offsets, says that its earlier end precedes its later one.
    fn order_offset(&mut self, cx: &mut Context, symbol: Symbol, arg: Term, term: Term, caller: Caller) {
        let mut offsets = self.theories.found.iter().filter(|t| t.kind == Kind::Offsets && !t.withheld.is_empty());
        let Some((theory, forward)) = offsets.find_map(|theory| Some((theory, theory.is_successor(symbol)?))) else {
            return;
        };
        if cx.terms.is_closed(term) && self.terminates() {
            let (axioms, earlier): (Vec<Clause>, Term) = (theory.withheld.clone(), if forward { arg } else { term });
            let key: Term = cx.terms.app(theory.writers[0], &[earlier]);
            self.lemma(cx, (key, key), caller, |cx| instances(cx, &axioms, &[earlier]));
        }
    }

    fn lemma(
        &mut self,
        cx: &mut Context,
        key: (Term, Term),
        caller: Caller,
        clauses: impl FnOnce(&mut Context) -> Vec<(Vec<Term>, Step)>,
    ) {
        let key: (Term, Term) = (key.0.min(key.1), key.0.max(key.1));
        let block: BlockId = self.reductions.lemmas.get(&key).copied().unwrap_or_else(|| {
            let target: Target = self.side_target(caller.target, true);
            for (formulas, step) in clauses(cx) {
                self.enqueue(&cx.terms, Draft { formulas, step, target, defines: None });
            }
            target.block
        });
        self.reductions.lemmas.insert(key, block);
        let owner: Option<BlockId> = caller.is_open.then_some(caller.target.block);
        if self.reductions.attached.insert((owner, block)) {
            match owner {
                Some(owner) => self.need(owner, block),
                None => self.permanent.push(block),
            }
        }
    }
}

/// The axioms, with these values for their variables.
fn instances(cx: &mut Context, axioms: &[Clause], values: &[Term]) -> Vec<(Vec<Term>, Step)> {
    let instance = |axiom: &Clause| -> (Vec<Term>, Step) {
        let general: Vec<Term> = axiom.literals.iter().map(|literal| literal.formula(&mut cx.terms)).collect();
        let vars: Vec<Term> = variables(&cx.terms, &general);
        let clause: Vec<Term> = general.iter().map(|&formula| cx.terms.substitute(formula, &vars, values)).collect();
        let pairs: Vec<(Term, Term)> = vars.into_iter().zip(values.iter().copied()).collect();
        let step: Step = cx.proof.step(Rule::Substitution(pairs), &clause, &[axiom.step]);
        (clause, step)
    };
    axioms.iter().map(instance).collect()
}

/// The variables in the order in which the witness function takes them, so that all axioms of a theory agree on it.
fn variables(terms: &Terms, clause: &[Term]) -> Vec<Term> {
    let subterms: Vec<Term> = terms.post_order(clause, |_| true);
    let is_variable = |term: &Term| -> bool { matches!(terms.op(*term), Op::Var(_)) };
    let is_witness = |&&term: &&Term| -> bool {
        matches!((terms.op(term), terms.args(term)), (Op::App(_), [one, other]) if is_variable(one) && is_variable(other))
    };
    match subterms.iter().find(is_witness) {
        Some(&witness) => terms.args(witness).to_vec(),
        None => subterms.iter().copied().filter(is_variable).collect(),
    }
}
