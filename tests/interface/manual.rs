//! Keeps the README and the pages under `docs` true.
//!
//! The `console` blocks of a page run in order in one scratch folder. The lines under `$ COMMAND` are its output, in
//! which `...` stands for any text within a line, or alone for any lines.

use crate::common::{COPPICE, Scratch, eprover_path, root, run, z3_path};
use regex::Regex;
use std::path::{Path, PathBuf};
use std::process::Command;

fn pages() -> Vec<(PathBuf, String)> {
    let docs = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Each command, with the pattern of its output. A command goes on after a backslash, and through a here-document.
fn examples(page: &str) -> Vec<(String, String)> {
    let mut examples: Vec<(String, String)> = vec![];
    for block in page.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
        let mut lines = block.lines();
        while let Some(line) = lines.next() {
            let Some(mut command) = line.strip_prefix("$ ").map(String::from) else {
                let text = regex::escape(line.trim_end()).replace(r"\.\.\.", ".*");
                let pattern = if line.trim() == "..." { r"(.*\n)*".into() } else { text + r" *\n" };
                examples.last_mut().expect("output before a command").1 += &pattern;
                continue;
            };
            while command.ends_with('\\') || command.contains("<<") && !command.ends_with("\nEOF") {
                command = command + "\n" + lines.next().expect("an unfinished command");
            }
            examples.push((command, String::new()));
        }
    }
    examples
}

fn faults_of(page: &Path, text: &str) -> Vec<String> {
    let scratch = Scratch::new();
    run(Command::new("cp").args(["-R", "fixtures", "theories", &scratch.path("")]), "");
    std::fs::create_dir(scratch.path(".bin")).unwrap();
    for (name, program) in [("coppice", COPPICE.into()), ("eprover", eprover_path()), ("z3", z3_path())] {
        std::os::unix::fs::symlink(program, scratch.path(&format!(".bin/{name}"))).unwrap();
    }
    let search_path = format!("{}:{}", scratch.path(".bin"), std::env::var("PATH").unwrap());
    let fault = |(command, pattern): (String, String)| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1\n{command}")]).current_dir(scratch.path("")).env("PATH", &search_path);
        let output = run(&mut shell, "");
        let is_true = output.code == 0 && Regex::new(&format!(r"\A{pattern}\z")).unwrap().is_match(&output.stdout);
        (!is_true).then(|| {
            format!("{}: `{command}` exits with {} and prints\n{}", page.display(), output.code, output.stdout)
        })
    };
    examples(text).into_iter().filter_map(fault).collect()
}

#[test]
fn every_example_prints_what_its_page_says() {
    let pages = pages();
    assert!(pages.iter().map(|page| examples(&page.1).len()).sum::<usize>() >= 10);
    let faults: Vec<String> = pages.iter().flat_map(|(path, text)| faults_of(path, text)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_false_example_is_noticed() {
    let page = "```console\n$ echo one; echo two\no...\n...\n$ echo one\ntwo\n$ false\n```";
    assert_eq!(faults_of(Path::new("page"), page).len(), 2);
}

#[test]
fn every_link_resolves() {
    let link = Regex::new(r"\]\(([^)#:\s]+)(#[^)]*)?\)").unwrap();
    for (path, text) in pages() {
        let prose: String = text.split("```").step_by(2).collect();
        for target in link.captures_iter(&prose) {
            assert!(path.parent().unwrap().join(&target[1]).exists(), "{}: {}", path.display(), &target[1]);
        }
    }
}
