//! A file's text, and errors that point into it.

use std::fmt::Display;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::Options;
use crate::error::{Error, Place};

pub type Span = Range<usize>;

/// The marks that open and close a comment.
pub type Comment = (&'static str, &'static str);

pub const C_COMMENTS: [Comment; 2] = [("//", "\n"), ("/*", "*/")];

pub struct Document<'a> {
    name: Arc<str>,
    /// In lower case.
    pub extension: String,
    pub text: Arc<str>,
    pub options: &'a Options,
}

impl<'a> Document<'a> {
    pub fn new(path: &Path, text: String, options: &'a Options) -> Self {
        let (name, extension) = (path.display().to_string().into(), super::extension(path));
        Self { name, extension, text: text.into(), options }
    }

    /// The text with spaces for its comments.
    pub fn code(&self, comments: &[Comment]) -> Code {
        let mut code = Code(self.text.to_string());
        let mut end = 0;
        for (start, _) in self.text.char_indices() {
            let rest = &self.text[start..];
            let opened = comments.iter().find(|(open, _)| start >= end && rest.starts_with(open));
            if let Some((open, close)) = opened {
                let length = rest[open.len()..].find(close).map(|at| open.len() + at + close.len());
                end = start + length.unwrap_or(rest.len());
                code.blank(start..end);
            }
        }
        code
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.claim(Error::input(message))
    }

    /// Points an error at the whole file.
    pub fn claim(&self, error: Error) -> Error {
        error.at(Place::Named(self.name.to_string()))
    }

    pub fn error_at(&self, span: Span, message: impl Into<String>) -> Error {
        Error::input(message).at(self.place(span))
    }

    /// An empty span stands for the whole file.
    pub fn place(&self, span: Span) -> Place {
        match span.is_empty() {
            true => Place::Named(self.name.to_string()),
            false => Place::Excerpt { file: self.name.clone(), text: self.text.clone(), span },
        }
    }

    /// What the user types to set an option.
    pub fn setting(&self, name: &str, value: impl Display) -> String {
        self.options.wording.setting(name, value)
    }
}

/// A copy of a document's text in which every byte keeps its place.
pub struct Code(pub String);

impl Code {
    /// Turns all but the line ends into spaces.
    pub fn blank(&mut self, span: Span) {
        let space = |byte| if byte == b'\n' { '\n' } else { ' ' };
        let spaces: String = self.0[span.clone()].bytes().map(space).collect();
        self.0.replace_range(span, &spaces);
    }

    /// Where a slice of this text lies.
    pub fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.0.as_ptr().addr();
        start..start + part.len()
    }
}

/// The pieces between white space and any of `marks`.
pub fn pieces<'a>(text: &'a str, marks: &'a [char]) -> impl Iterator<Item = &'a str> {
    text.split(|c: char| c.is_whitespace() || marks.contains(&c)).filter(|piece| !piece.is_empty())
}

pub fn is_name_part(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

/// The last name in `text`.
pub fn last_name(text: &str) -> &str {
    text.rsplit(|c| !is_name_part(c)).find(|name| !name.is_empty()).unwrap_or(&text[..0])
}

/// Whether it starts as a decimal number does.
pub fn starts_as_number(text: &str) -> bool {
    text.trim_start().trim_start_matches(['+', '-', '.']).starts_with(|c: char| c.is_ascii_digit())
}
