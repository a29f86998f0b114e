//! How a command ends: its exit status, or a message on standard error.

use crate::evidence::Reason;
use crate::logic::Stop;
use crate::syntax::ReadError;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

pub(super) type Outcome = Result<Exit, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    Success = 0,
    DoesNotHold = 1,
    BadInput = 2,
    Undecided = 3,
}

#[derive(Debug)]
pub(super) enum Failure {
    Input(ReadError),
    /// Whoever read the output has stopped reading.
    ClosedPipe,
}

impl Failure {
    /// An error of the system on a file.
    pub(super) fn at(path: &Path, error: impl std::fmt::Display) -> Self {
        format!("{}: {error}", path.display()).into()
    }

    pub(super) fn report(self) -> Exit {
        match self {
            Self::ClosedPipe => Exit::Success,
            Self::Input(ReadError::Stopped(stop)) => {
                note(&format!("undecided: {}\n", Reason::from(stop)));
                Exit::Undecided
            }
            Self::Input(error) => {
                note(&render(&error));
                Exit::BadInput
            }
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::Input(error)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Self::Input(stop.into())
    }
}

impl From<String> for Failure {
    fn from(cause: String) -> Self {
        Self::Input(ReadError::new(cause))
    }
}

impl From<&str> for Failure {
    fn from(cause: &str) -> Self {
        Self::Input(ReadError::new(cause))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Self::ClosedPipe } else { error.to_string().into() }
    }
}

/// Finds out before a search, not after it, that an output has nowhere to go.
pub(super) fn check_output<'a>(path: &Path, mut inputs: impl Iterator<Item = &'a Path>) -> Result<(), Failure> {
    let folder: Option<&Path> = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    if path.is_dir() || folder.is_some_and(|folder| !folder.is_dir()) {
        return Err(Failure::at(path, "this must be a file in a folder that exists"));
    }
    let Ok(target) = path.canonicalize() else { return Ok(()) };
    if inputs.any(|input| input.canonicalize().is_ok_and(|input| input == target)) {
        return Err(Failure::at(path, "this would overwrite an input"));
    }
    Ok(())
}

/// Writes to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub(super) fn print(text: &str) -> Result<(), Failure> {
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// Writes to standard error, if that can be done.
pub(super) fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

fn render(error: &ReadError) -> String {
    let ReadError::Bad(diagnostic) = error else { return format!("error: {error}\n") };
    let title: String = super::answer::one_line(&error.to_string());
    let mut group = Group::with_title(Level::ERROR.primary_title(&title));
    if let Some(place) = &diagnostic.place {
        let width: usize = place.excerpt[place.offset..].chars().next().map_or(0, char::len_utf8);
        let mark = AnnotationKind::Primary.span(place.offset..place.offset + width);
        group = group.element(Snippet::source(&place.excerpt).line_start(place.line as usize).annotation(mark));
    }
    let in_colour: bool =
        io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    (if in_colour { Renderer::styled() } else { Renderer::plain() }).term_width(160).render(&[group]) + "\n"
}
