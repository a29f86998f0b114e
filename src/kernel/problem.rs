//! Reads the problem beside the proof, and gives each refutation the formulas that are in force at its query.

use super::stream::Stream;
use super::{Refusal, Report};
use crate::logic::{Assertion, Language, Problem, Term, Terms};
use crate::syntax::smtlib::{Command, Next, Reader};
use crate::syntax::{self, Options, Source};
use std::io::BufRead;

/// Checks every refutation of a proof against its query of the problem.
pub(crate) fn check(problem: Source, options: &Options, proof: impl BufRead) -> Result<Report, Refusal> {
    let mut stream = Stream::open(proof)?;
    let mut terms = Terms::default();
    let language: Language = problem.language()?;
    if language == Language::SmtLib {
        script(&mut terms, Reader::new(problem), options, &mut stream)?;
    } else {
        let problem: Problem = syntax::read(&mut terms, problem, language, options)?;
        let inputs: Vec<Term> = formulas(&problem.assertions).collect();
        stream.query(&mut terms, &inputs, &options.budget)?;
    }
    Ok(stream.close()?)
}

fn script<R: BufRead>(
    terms: &mut Terms,
    mut reader: Reader,
    options: &Options,
    stream: &mut Stream<R>,
) -> Result<(), Refusal> {
    let (mut inputs, mut levels): (Vec<Term>, Vec<usize>) = (vec![], vec![]);
    while let Next::Command(command) = reader.next(terms, &options.budget)? {
        match command {
            Command::Assert(assertion) => inputs.push(assertion.formula),
            Command::Define(equations) => inputs.extend(formulas(&equations)),
            Command::Push(count) => levels.resize(levels.len() + count, inputs.len()),
            Command::Pop(count) => levels.drain(levels.len() - count..).take(1).for_each(|kept| inputs.truncate(kept)),
            Command::Reset | Command::ResetAssertions => (inputs, levels) = (vec![], vec![]),
            Command::CheckSat(assumptions) => {
                let asserted: usize = inputs.len();
                inputs.extend(formulas(&reader.theories(terms, options)?.assertions));
                inputs.extend(assumptions.iter().map(|assumption| assumption.term));
                stream.query(terms, &inputs, &options.budget)?;
                inputs.truncate(asserted);
            }
            Command::Exit => break,
            _ => {}
        }
    }
    Ok(())
}

fn formulas(assertions: &[Assertion]) -> impl Iterator<Item = Term> {
    assertions.iter().map(|assertion| assertion.formula)
}
