//! Files as people save them give the answer of the clean file.

use crate::common::{COPPICE, Scratch, coppice_on, run};
use std::process::{Command, Stdio};

/// If a comment ran on past its line, each would lose what makes it unsatisfiable.
const CLEAN: [(&str, &str); 3] = [
    ("rv", "; café\n((= (f X) X) ; one\n)\n(= (f a) a)\n"),
    ("smt2", "; café\n(declare-const p Bool) ; one\n(assert (and p (not p)))\n(check-sat)\n"),
    ("p", "% café\nfof(a, axiom, p). % one\nfof(b, conjecture, p).\n"),
];

const PROGRAM: &str = include_str!("../../fixtures/programs/find.prog");

fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16 unmarked", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("Latin-1 no-break spaces", text.replace(' ', "\u{a0}").chars().map(|c| c as u8).collect()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
fn encodings_line_ends_and_names_do_not_matter() {
    for (extension, text) in CLEAN {
        for (form, bytes) in forms(text) {
            let output = coppice_on(&[], &format!("a.{extension}"), bytes);
            assert_eq!(output.verdicts(), ["unsat"], "{form}: {output:?}");
        }
        for name in [
            format!("A.{}", extension.to_uppercase()),
            "bare".into(),
            "a.txt".into(),
            format!("déjà vu/a b.{extension}"),
        ] {
            assert_eq!(coppice_on(&[], &name, text).verdict(), "unsat", "{name}");
        }
    }
    for (form, bytes) in forms(&format!("// café\n{PROGRAM}")) {
        let output = coppice_on(&["debug", "--length", "1"], "a.prog", bytes);
        assert_eq!(output.code, 0, "{form}: {output:?}");
    }
}

#[test]
fn standard_input_takes_the_same_forms() {
    let scratch = Scratch::new();
    for (form, bytes) in
        forms(CLEAN[1].1).into_iter().filter(|(form, _)| !form.contains("unmarked") && !form.starts_with("Latin-1 no"))
    {
        let file = std::fs::File::open(scratch.write("input", bytes)).unwrap();
        assert_eq!(Command::new(COPPICE).stdin(file).output().unwrap().stdout, b"unsat\n", "{form}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let scratch = Scratch::new();
    let file = scratch.write("a.smt2", CLEAN[1].1);
    for args in [
        &[&*file][..],
        &["check", &file],
        &["convert", "--format", "tptp", &file],
        &["man"],
        &["generate", "swap", "3"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = Command::new(COPPICE).args(args).stdin(Stdio::null()).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{args:?}: {output:?}");
    }
}

#[test]
fn help_completions_and_the_manual_page_cover_the_commands() {
    for args in [&["--help"][..], &["completions", "bash"], &["completions", "zsh"], &["completions", "fish"], &["man"]]
    {
        let output = run(Command::new(COPPICE).args(args).env("NO_COLOR", "1"), "");
        let text = output.stdout.replace('\\', "");
        assert!(
            output.code == 0 && text.contains("check-proof") && text.contains("timeout") && !text.contains('\x1b'),
            "{args:?}"
        );
    }
}
