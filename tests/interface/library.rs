//! The library's interface.

use crate::limits::pigeons;
use coppice::{Error, Language, Limits, Operator, Problem, Reason, Sort, Verdict};

#[test]
fn a_problem_is_built_solved_and_extended() -> Result<(), Error> {
    let mut problem = Problem::parse("(declare-fun f (Int) Int)", Language::SmtLib)?;
    let f = Operator::Call(problem.find("f").unwrap());
    let (c, two) = (problem.constant("c", Sort::INT)?, problem.number("2", Sort::INT)?);
    let at_c = problem.apply(f, &[c])?;
    let fixed = problem.apply(Operator::Equal, &[at_c, two])?;
    problem.assert(fixed)?;
    assert_eq!(problem.solve(&Limits::default()), Verdict::Satisfiable);
    assert_eq!(problem.value(at_c).as_deref(), Some("2"));

    let x = problem.variable(Sort::INT)?;
    let at_x = problem.apply(f, &[x])?;
    let small = problem.apply(Operator::Less, &[at_x, two])?;
    assert!(problem.assert(small).is_err());
    let always = problem.apply(Operator::Forall, &[x, small])?;
    problem.assert(always)?;
    assert_eq!(problem.solve(&Limits::default()), Verdict::Unsatisfiable);
    assert_eq!(problem.value(at_c), None);
    Ok(())
}

#[test]
fn misuse_is_an_error() -> Result<(), Error> {
    let (mut problem, mut other) = (Problem::default(), Problem::default());
    let (number, sort) = (problem.constant("n", Sort::INT)?, problem.sort("U"));
    assert_eq!(problem.apply(Operator::Not, &[number]).unwrap_err().to_string(), "`Not` does not apply to (Int)");
    assert!(problem.assert(number).is_err() && problem.number("1/2", Sort::INT).is_err());
    assert!(other.apply(Operator::Add, &[number]).is_err() && other.constant("c", sort).is_err());
    assert!(Problem::read("nowhere.rv").is_err());
    Ok(())
}

#[test]
fn another_thread_cancels() -> Result<(), Error> {
    let mut problem = Problem::parse(&pigeons(20), Language::SmtLib)?;
    let limits = Limits::default();
    let cancel = limits.cancel.clone();
    let search = std::thread::spawn(move || problem.solve(&limits));
    cancel.cancel();
    assert_eq!(search.join().unwrap(), Verdict::Unknown(Reason::Cancelled));
    Ok(())
}
