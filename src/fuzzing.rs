//! What the targets under `fuzz` call. Each function panics on a finding.

use crate::logic::{Budget, Language, Terms};
use crate::syntax::smtlib::{Next, Reader};
use crate::syntax::{self, Options, Source};

const LANGUAGES: [Language; 3] = [Language::Native, Language::SmtLib, Language::Tptp];

/// Whatever is read can be written in each language and read again.
fn read_and_write(bytes: &[u8], language: Language) {
    let Ok(text) = syntax::source::decode(bytes.into()) else { return };
    let mut terms = Terms::default();
    // An include would open whatever file the fuzzer spells.
    if text.contains("include") {
        return;
    }
    let Ok(problem) = syntax::parse(&mut terms, &text, language) else { return };
    for target in LANGUAGES {
        if let Ok(written) = syntax::write(&mut terms, &problem, target, &Budget::default())
            && let Err(error) = syntax::parse(&mut Terms::default(), &written, target)
        {
            panic!("{error}\n{written}");
        }
    }
}

/// The native reader, and the writers.
pub fn native(bytes: &[u8]) {
    read_and_write(bytes, Language::Native);
}

/// The TPTP reader, and the writers.
pub fn tptp(bytes: &[u8]) {
    read_and_write(bytes, Language::Tptp);
}

/// The SMT-LIB reader, as a file and as a session that arrives in pieces and goes on after errors.
pub fn smtlib(bytes: &[u8]) {
    read_and_write(bytes, Language::SmtLib);
    let (mut reader, mut terms) = (Reader::new(Source::new("input", "")), Terms::default());
    for piece in bytes.chunks(7).chain([&[][..]]) {
        reader.feed(&String::from_utf8_lossy(piece), !piece.is_empty()).expect("the input is small");
        while !matches!(reader.next(&mut terms, &Budget::default()), Ok(Next::Starved | Next::End)) {}
    }
}

/// The reader of programs.
pub fn program(bytes: &[u8]) {
    let _ = crate::program::parse(&Source::new("input", String::from_utf8_lossy(bytes)));
}

/// The kernel, on an SMT-LIB problem, a form feed, and a proof. It must also reject that proof of an empty problem.
pub fn proof(bytes: &[u8]) {
    let Some(cut) = bytes.iter().position(|&byte| byte == 0x0c) else { return };
    let (problem, proof) = (String::from_utf8_lossy(&bytes[..cut]), &bytes[cut + 1..]);
    let check = |problem: &str| crate::kernel::check(Source::new("input", problem), &Options::default(), proof).is_ok();
    if !problem.contains("include") && check(&problem) {
        assert!(!check("(check-sat)"), "a satisfiable problem was refuted");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_read(text: &str, language: Language) -> bool {
        syntax::parse(&mut Terms::default(), text, language).is_ok()
    }

    const SAMPLES: [(Language, &str); 3] = [
        (
            Language::Native,
            "((theory t (extends lists) (axioms (forall x (< 0 (f x))))) (p #1=(f X) |a b|)) (exists y (ite q (= #2=(f y) 1.5) (p #2# y)))",
        ),
        (
            Language::SmtLib,
            r#"(declare-datatypes ((L 1)) ((par (T) ((nil) (cons (hd T) (tl (L T))))))) (define-sort A (T) (Array Int T))
        (declare-const a (A (L Int))) (define-fun-rec n ((l (L Int))) Int (match l ((nil 0) ((cons h t) (+ 1 (n t))))))
        (push 1) (assert (! (forall ((i Int)) (! (let ((l (select a i))) (> (n l) (div i 2))) :pattern ((select a i)))) :named x))
        (assert (= ((_ extract 3 0) #xff) (_ bv1 4))) (assert (= "a\u{62}" "")) (pop 1) (check-sat-assuming ((not true)))"#,
        ),
        (
            Language::Tptp,
            r#"tff(s, type, f: ($int * $i) > $real). cnf(c, axiom, ~ p(X) | X != "o"). tff('a b', conjecture, ! [X: $int] : ? [Y] : ($less(f($quotient_t(X, 2), Y), 1.5) <=> p(Y)))."#,
        ),
    ];

    #[test]
    fn damaged_texts_are_refused_or_survive_writing() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (language, sample) in SAMPLES {
            assert!(is_read(sample, language));
            let tokens: Vec<&str> = sample.split_inclusive([' ', '(', ')', ',']).collect();
            let mut accepted = 0;
            for _ in 0..1500 {
                let mut damaged = tokens.clone();
                for _ in 0..rng.usize(1..3) {
                    let (here, there) = (rng.usize(..damaged.len()), rng.usize(..damaged.len()));
                    match rng.u8(..4) {
                        0 => _ = damaged.remove(here),
                        1 => damaged.swap(here, there),
                        2 => damaged.insert(
                            here,
                            rng.choice(["é", "() ", "0 ", "\u{a0}", "\\", "4294967295 ", "#", "_ "]).unwrap(),
                        ),
                        _ => damaged[here] = damaged[there],
                    }
                }
                let text = damaged.concat();
                [native, smtlib, tptp][language as usize](text.as_bytes());
                accepted += usize::from(is_read(&text, language));
            }
            assert!((1..1200).contains(&accepted), "{language:?}: {accepted}");
        }
    }

    #[test]
    fn a_text_cut_inside_its_last_statement_is_an_error() {
        for (language, sample) in SAMPLES {
            let last = sample.rfind(["(exists", "(check-sat", "tff('a"][language as usize]).unwrap();
            for length in last + 1..sample.len() {
                assert!(!is_read(&sample[..length], language), "{}", &sample[..length]);
            }
        }
    }
}
