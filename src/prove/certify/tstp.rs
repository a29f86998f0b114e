//! The recorded steps as a TSTP derivation, for the tools of the TPTP world.
//!
//! A parent counts with its universal closure, so instances and valid lemmas need no line. Neither do the stages
//! between one formula and its clauses.

use super::{Failure, Refutation};
use crate::evidence::proof::Inference;
use crate::evidence::{Context, Rule, Step};
use crate::logic::{Assertion, Map, Op, Problem, Role, Term, Terms};
use crate::syntax::write::tptp::{Statement, statements};
use std::path::Path;

struct Derivation<'a> {
    terms: &'a mut Terms,
    lines: Vec<Statement>,
}

pub(super) fn derivation(cx: &mut Context, refutation: Refutation<'_>) -> Result<String, Failure> {
    let problem: &Problem = refutation.problem;
    let asserted: Map<Term, &Assertion> = problem.assertions.iter().map(|it| (it.formula, it)).collect();
    let conjecture: Option<&Assertion> = problem.assertions.iter().rfind(|assertion| assertion.role == Role::Goal);
    let mut derivation = Derivation { terms: &mut cx.terms, lines: vec![] };
    // The line that implies each step. A step without one is valid.
    let mut lines: Map<Step, usize> = Map::default();
    for step in cx.proof.trim(refutation.step, |premise| premise) {
        cx.budget.poll()?;
        let Inference { rule, clause, premises } = cx.proof.inference(step);
        let formula: Term = derivation.terms.or(clause);
        let mut parents: Vec<usize> = premises.iter().filter_map(|premise| lines.get(premise)).copied().collect();
        parents.sort_unstable();
        parents.dedup();
        let line: usize = match (rule, &parents[..]) {
            (Rule::Input, _) => {
                let missing = || Failure::Unproved("an input is no formula of the problem".into());
                derivation.input(asserted.get(&formula).ok_or_else(missing)?, problem.has_question)
            }
            (Rule::Skolem(_), _) => derivation.add("plain", formula, "introduced(axiom_of_choice,[],[])".into()),
            (Rule::Definition { .. }, _) => derivation.add("plain", formula, "introduced(definition,[],[])".into()),
            (_, []) => continue,
            (Rule::Substitution(_), &[parent]) if formula != Term::FALSE => parent,
            (_, &[parent]) if derivation.lines[parent].formula == formula || !is_clause(derivation.terms, formula) => {
                parent
            }
            _ => derivation.infer(rule, formula, &parents),
        };
        lines.insert(step, line);
    }
    let Derivation { terms, lines } = derivation;
    let file: Option<&str> =
        conjecture.or(problem.assertions.last()).and_then(|last| Some(&*last.origin.as_ref()?.file));
    let name = file.and_then(|file| Path::new(file).file_stem()).unwrap_or_default().to_string_lossy();
    let body: String = statements(terms, &lines, &cx.budget)?;
    Ok(format!("% SZS output start Refutation for {name}\n{body}% SZS output end Refutation for {name}\n"))
}

impl Derivation<'_> {
    fn add(&mut self, role: &'static str, formula: Term, source: String) -> usize {
        self.lines.push(Statement { name: format!("s{}", self.lines.len() + 1), role, formula, source: Some(source) });
        self.lines.len() - 1
    }

    fn input(&mut self, assertion: &Assertion, has_question: bool) -> usize {
        let file: &str = assertion.origin.as_ref().map_or("unknown", |origin| &origin.file);
        let source = format!("file({},{})", atom(file), atom(assertion.name.as_deref().unwrap_or("unknown")));
        match assertion.role {
            Role::Axiom => self.add("axiom", assertion.formula, source),
            Role::Hypothesis => self.add("hypothesis", assertion.formula, source),
            Role::Goal if !has_question => self.add("negated_conjecture", assertion.formula, source),
            Role::Goal => {
                let question: Term = self.terms.not(assertion.formula);
                let line: usize = self.add("conjecture", question, source);
                let source = format!("inference(assume_negation,[status(cth)],[{}])", self.lines[line].name);
                self.add("negated_conjecture", assertion.formula, source)
            }
        }
    }

    fn infer(&mut self, rule: &Rule, formula: Term, parents: &[usize]) -> usize {
        let terms: &Terms = self.terms;
        let mut formulas = parents.iter().map(|&parent| self.lines[parent].formula);
        let has_equation = |parent: Term| literals(terms, &parent).iter().any(|&literal| terms.op(literal) == Op::Eq);
        let name: &str = match rule {
            _ if !is_clause(terms, formula) => "rewriting",
            _ if !formulas.clone().all(|parent| is_clause(terms, parent)) => "clausification",
            _ if parents.len() == 1 => "simplification",
            Rule::Congruence if formulas.any(has_equation) => "superposition",
            Rule::Congruence | Rule::Resolution => "resolution",
            _ => "ground_consequence",
        };
        let names: Vec<&str> = parents.iter().map(|&parent| self.lines[parent].name.as_str()).collect();
        self.add("plain", formula, format!("inference({name},[status(thm)],[{}])", names.join(",")))
    }
}

fn literals<'a>(terms: &'a Terms, formula: &'a Term) -> &'a [Term] {
    if terms.op(*formula) == Op::Or { terms.args(*formula) } else { std::slice::from_ref(formula) }
}

fn is_clause(terms: &Terms, formula: Term) -> bool {
    let mut atoms = literals(terms, &formula).iter().map(|&literal| terms.atom_of(literal).0);
    formula == Term::FALSE || atoms.all(|atom| !terms.is_connective(atom) && !matches!(terms.op(atom), Op::Forall(_)))
}

/// A word of TPTP, in quotes unless it is plain.
fn atom(text: &str) -> String {
    let is_word: bool = text.starts_with(|first: char| first.is_ascii_lowercase())
        && text.chars().all(|next| next.is_ascii_alphanumeric() || next == '_');
    if is_word || !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.into();
    }
    let printable: String = text.chars().map(|next| if matches!(next, ' '..='~') { next } else { '?' }).collect();
    format!("'{}'", printable.replace('\\', "\\\\").replace('\'', "\\'"))
}
