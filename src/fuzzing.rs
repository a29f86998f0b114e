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
