//! The one error type: what went wrong, where, and what to do about it.

use std::fmt;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The result of anything that a user can make fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure to report to the user. `Display` renders all of it, from `error:` to the fix.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: Kind,
    message: String,
    place: Option<Box<Place>>,
    help: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Check = 1,
    Input = 2,
    Tool = 3,
}

/// Where the cause of an error lies.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// Something without lines to show, such as a flag or a whole file.
    Named(String),
    /// A stretch of a text file, shown with carets under it.
    Excerpt {
        /// The file's name as the user gave it.
        file: Arc<str>,
        /// The file's whole text.
        text: Arc<str>,
        /// The bytes of `text` to point at.
        span: Range<usize>,
    },
}

impl Error {
    /// A check failed: exit status 1.
    pub(crate) fn check(message: impl Into<String>) -> Self {
        Self::new(Kind::Check, message.into())
    }

    /// The user's input is at fault: exit status 2.
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(Kind::Input, message.into())
    }

    /// An outside tool is missing or failed: exit status 3.
    pub(crate) fn tool(message: impl Into<String>) -> Self {
        Self::new(Kind::Tool, message.into())
    }

    /// A file could not be read or written: exit status 2.
    pub(crate) fn io(path: impl AsRef<Path>, error: io::Error) -> Self {
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        let report = Self::input(format!("{}: {cause}", path.as_ref().display()));
        match error.kind() {
            io::ErrorKind::NotFound => report.help("check the path"),
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                report.help("change the permissions, or use another path")
            }
            io::ErrorKind::StorageFull => report.help("free some space, or use another disk"),
            _ => report,
        }
    }

    fn new(kind: Kind, message: String) -> Self {
        Self { kind, message, place: None, help: Vec::new() }
    }

    /// Adds a line that says how to fix the error.
    #[must_use]
    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    /// Points the error at its cause.
    #[must_use]
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.place = Some(Box::new(place));
        self
    }

    /// The cause alone, without place or fix.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The status with which the command line exits.
    pub fn exit_status(&self) -> u8 {
        self.kind as u8
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place.as_deref() {
            None => write!(f, "error: {}", self.message)?,
            Some(Place::Named(name)) => write!(f, "error: {}\n --> {name}", self.message)?,
            Some(Place::Excerpt { file, text, span }) => {
                let mut group = Group::with_title(Level::ERROR.primary_title(&self.message));
                // The renderer panics on a span that is not a slice of the text.
                if text.get(span.clone()).is_some() {
                    let carets = AnnotationKind::Primary.span(span.clone());
                    group =
                        group.element(Snippet::source(&**text).path(&**file).annotation(carets));
                }
                f.write_str(&Renderer::plain().render(&[group]))?;
            }
        }
        self.help.iter().try_for_each(|text| write!(f, "\nhelp: {text}"))
    }
}

impl std::error::Error for Error {}

/// Joins words as prose does: `a, b or c`.
pub(crate) fn listed(words: impl IntoIterator<Item = impl fmt::Display>, last: &str) -> String {
    let words: Vec<String> = words.into_iter().map(|word| word.to_string()).collect();
    match words.as_slice() {
        [rest @ .., end] if !rest.is_empty() => format!("{} {last} {end}", rest.join(", ")),
        _ => words.concat(),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kind_gives_the_exit_status() {
        let errors = [Error::check(""), Error::input(""), Error::tool("")];
        assert_eq!(errors.map(|error| error.exit_status()), [1, 2, 3]);
    }

    #[test]
    fn an_excerpt_is_shown_with_carets() {
        let place = Place::Excerpt {
            file: "a.toml".into(),
            text: "[input]\nbits = 99\n".into(),
            span: 15..17,
        };
        assert_eq!(
            Error::input("too wide").at(place).help("use 32").to_string(),
            "error: too wide\n --> a.toml:2:8\n  |\n2 | bits = 99\n  |        ^^\nhelp: use 32"
        );
    }

    #[test]
    fn a_file_error_names_the_file() {
        assert_eq!(
            Error::io("x.csv", io::Error::from_raw_os_error(2)).to_string(),
            "error: x.csv: No such file or directory\nhelp: check the path"
        );
    }
}
