//! What a script may ask after a `check-sat`: models, cores and proofs. An error says why there is none.

use super::{Checked, Script};
use crate::evidence::{Model, Step, Verdict, Witness};
use crate::logic::{Set, Sort, Term, Terms};
use crate::prove::certify::{Certificate, Format, Refutation};
use crate::syntax::smtlib::Written;
use crate::syntax::write::smtlib;

fn model(checked: &mut Option<Checked>) -> Result<&mut Model, &'static str> {
    match checked.as_mut().map(|checked| &mut checked.verdict) {
        Some(Verdict::Satisfiable(Witness { model: Some(model), .. })) => Ok(model),
        Some(Verdict::Satisfiable(_)) => Err("there is no model: this `sat` rests on a saturation"),
        Some(_) => Err("there is no model: the last answer was not `sat`"),
        None => Err("there is no model: no `check-sat` follows the last change to the assertions"),
    }
}

/// The last check, with the assumptions that its refutation used.
fn refuted(checked: &Option<Checked>) -> Result<(&Checked, Set<Term>, Step), &'static str> {
    match checked {
        Some(checked @ Checked { verdict: Verdict::Refuted { used, step }, .. }) => {
            Ok((checked, used.iter().copied().collect(), *step))
        }
        Some(_) => Err("the last answer was not `unsat`"),
        None => Err("no `check-sat` follows the last change to the assertions"),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("({})", items.collect::<Vec<String>>().join(" "))
}

impl Script<'_, '_> {
    pub(super) fn get_value(&mut self, asked: &[Written]) -> Result<String, String> {
        let (model, terms): (&mut Model, &mut Terms) = (model(&mut self.checked)?, &mut self.run.cx.terms);
        let mut pairs: Vec<String> = vec![];
        for Written { term, text } in asked {
            let value: Term =
                model.evaluate(terms, *term).ok_or_else(|| format!("the model does not decide {text}"))?;
            pairs.push(format!("({text} {})", smtlib::value(terms, value)));
        }
        Ok(list(pairs.into_iter()))
    }

    pub(super) fn get_model(&mut self) -> Result<String, String> {
        let (model, terms): (&mut Model, &mut Terms) = (model(&mut self.checked)?, &mut self.run.cx.terms);
        let mut text = String::from("(\n");
        for symbol in self.reader.declared() {
            let meaning: Term = model.definition(terms, symbol);
            text += &format!("  {}\n", smtlib::definition(terms, symbol, meaning));
        }
        Ok(text + ")")
    }

    pub(super) fn get_assignment(&mut self) -> Result<String, String> {
        let (model, terms): (&mut Model, &mut Terms) = (model(&mut self.checked)?, &mut self.run.cx.terms);
        let pairs = self.reader.named().filter_map(|(name, term)| {
            let value: Term = (terms.sort(term) == Sort::BOOL).then(|| model.evaluate(terms, term))??;
            Some(format!("({} {})", smtlib::symbol(name), value == Term::TRUE))
        });
        Ok(list(pairs))
    }

    pub(super) fn get_assertions(&self) -> Result<String, String> {
        if !self.options.assertions {
            return Err("set :produce-assertions to true before the first assertion".into());
        }
        Ok(list(self.texts.iter().cloned()))
    }

    pub(super) fn get_unsat_core(&self) -> Result<String, String> {
        let (checked, mut used, _) = refuted(&self.checked)?;
        if !self.options.unsat_cores && checked.assumptions.is_empty() {
            return Err("set :produce-unsat-cores to true before the first assertion".into());
        }
        let mut core: Vec<String> = vec![];
        for assertion in self.named.iter().filter(|assertion| used.remove(&assertion.formula)) {
            core.extend(assertion.name.as_deref().map(smtlib::symbol));
        }
        // Clients of z3 expect the assumptions here too.
        core.extend(checked.assumptions.iter().filter(|it| used.remove(&it.term)).map(|it| it.text.clone()));
        Ok(list(core.into_iter()))
    }

    pub(super) fn get_unsat_assumptions(&self) -> Result<String, String> {
        let (checked, mut used, _) = refuted(&self.checked)?;
        Ok(list(checked.assumptions.iter().filter(|it| used.remove(&it.term)).map(|it| it.text.clone())))
    }

    pub(super) fn get_proof(&mut self) -> Result<String, String> {
        if !self.run.cx.proof.on() {
            return Err("set :produce-proofs to true before the first assertion".into());
        }
        let (checked, _, step) = refuted(&self.checked)?;
        let refutation = Refutation {
            problem: self.run.session.problem(),
            assumptions: &checked.assumed,
            query: self.run.queries,
            step,
        };
        let mut certificate = Certificate::new(Format::Native);
        let idle = std::mem::replace(&mut self.run.cx.budget, self.run.flags.budget());
        let added = certificate.add(&mut self.run.cx, refutation);
        self.run.cx.budget = idle;
        added.map(|()| certificate.text().trim_end().into()).map_err(|failure| failure.to_string())
    }
}
