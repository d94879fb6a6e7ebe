//! Finds a text's delimiter and splits it into rows of cells.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};

use super::cell::{self, Kind};
use crate::error::{Error, Result};

/// A delimiter that no text uses, for a single column.
const NONE: u8 = 0x1f;

pub struct Splitter<'a> {
    text: Cow<'a, str>,
    delimiter: u8,
    lines_before: u64,
}

/// A row that is not blank.
pub struct Row {
    /// The line on which it ends, counted from 1.
    pub line: u64,
    /// It starts with `#`, which its first cell leaves out.
    pub is_comment: bool,
    record: StringRecord,
}

impl Row {
    /// The trimmed cell, which is empty past the end of the row.
    pub fn cell(&self, index: usize) -> &str {
        let cell = self.record.get(index).unwrap_or_default().trim();
        let cell = if self.is_comment && index == 0 { cell.trim_start_matches('#') } else { cell };
        // Quotes after a space, and single ones, are still on the cell.
        cell.trim().trim_matches(['"', '\'']).trim()
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.record.len())
            .rfind(|&index| !self.cell(index).is_empty())
            .map_or(0, |last| last + 1)
    }
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a str, decimal_comma: bool) -> Self {
        Self::of_part(text, find_delimiter(text, decimal_comma), 0)
    }

    pub(super) fn of_part(text: &'a str, delimiter: u8, lines_before: u64) -> Self {
        let mut text = Cow::from(text);
        if !text.ends_with('\n') {
            text.to_mut().push('\n');
        }
        let delimiter = match delimiter {
            // Columns are aligned with any number of spaces, which the CSV reader cannot take.
            b' ' => {
                let cells = |line: &str| {
                    line.replacen("# ", "#", 1).split_whitespace().collect::<Vec<_>>().join("\t")
                };
                text = text.lines().map(|line| cells(line) + "\n").collect();
                b'\t'
            }
            delimiter => delimiter,
        };
        Self { text, delimiter, lines_before }
    }

    /// Semicolons are the mark of a locale that writes decimal commas.
    pub fn has_semicolons(&self) -> bool {
        self.delimiter == b';'
    }

    /// The only error is a quotation mark that the text does not close.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> {
        let bytes = self.text.as_bytes();
        let mut reader = ReaderBuilder::new()
            .delimiter(self.delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(bytes);
        let mut record = StringRecord::new();
        std::iter::from_fn(move || {
            loop {
                let start = self.lines_before + reader.position().line();
                match reader.read_record(&mut record) {
                    Ok(true) => {}
                    Ok(false) => return None,
                    Err(error) => return Some(Err(Error::input(format!("row {start}: {error}")))),
                }
                if reader.position().byte() as usize == bytes.len()
                    && record.as_slice().ends_with('\n')
                {
                    return Some(Err(Error::input(format!(
                        "row {start}: a quotation mark is never closed"
                    ))
                    .help("close it or remove it")));
                }
                let first = record.get(0).unwrap_or_default().trim();
                let row = Row {
                    line: self.lines_before + reader.position().line() - 1,
                    is_comment: first.starts_with('#') && !cell::is_placeholder(first),
                    record: record.clone(),
                };
                // A lone `""` is how a missing value is saved, and must not pass as a blank row.
                if row.width() > 0 || record.iter().eq([""]) {
                    return Some(Ok(row));
                }
            }
        })
    }
}

/// The first likely delimiter that most of the last lines with a number in them contain.
pub fn find_delimiter(text: &str, decimal_comma: bool) -> u8 {
    const SAMPLE: usize = 200;
    let has_number = |line: &&str| {
        line.split(['\t', ';', '|', ',', ' ', '"']).any(|cell| Kind::of(cell) == Kind::Number)
    };
    let lines = text.lines().rev().map(|line| line.trim_matches(' '));
    let unquoted = |line: &str| line.split('"').step_by(2).collect::<Vec<_>>().join("_");
    let sample: Vec<String> = lines
        .filter(|line| !line.starts_with('#'))
        .filter(has_number)
        .take(SAMPLE)
        .map(unquoted)
        .collect();
    let is_common = |&delimiter: &u8| {
        let count = sample.iter().filter(|line| line.as_bytes().contains(&delimiter)).count();
        2 * count > sample.len() && !(decimal_comma && delimiter == b',')
    };
    let candidates = match text.as_bytes() {
        [b's', b'e', b'p', b'=', stated, ..] => std::slice::from_ref(stated),
        _ => b";\t|, ",
    };
    // `1,<tab>2` is a comma and padding, not a decimal comma and a tab.
    let is_padding =
        |delimiter: u8| delimiter == b'\t' && sample.iter().any(|line| line.contains(",\t"));
    candidates
        .iter()
        .copied()
        .filter(|&delimiter| delimiter.is_ascii() && !is_padding(delimiter))
        .find(is_common)
        .unwrap_or(NONE)
}
