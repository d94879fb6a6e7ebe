//! Tells titles and headers from data, and columns of numbers from the rest.

use super::cell::Kind;
use super::rows::Row;
use crate::error::{Error, Result};
use crate::signal::content::Content;

/// The rows that are looked at. Titles and headers may fill up to half of them.
const SAMPLE: usize = 1000;

pub struct Layout {
    /// The line of the first row of data.
    pub first_line: u64,
    pub columns: Vec<Heading>,
}

pub struct Heading {
    pub names: Vec<String>,
    /// What most of the column's cells are.
    pub kind: Kind,
}

impl Layout {
    /// The layout, unless the rows hold no numbers.
    pub fn of(rows: impl Iterator<Item = Result<Row>>, content: Content) -> Result<Option<Self>> {
        let check_width = |row: Row| content.check_size(row.width(), 0).map(|()| row);
        let rows: Vec<Row> =
            rows.take(SAMPLE).map(|row| check_width(row?)).collect::<Result<_>>()?;
        let mut kinds = column_kinds(&rows);
        let Some(start) = first_data_row(&rows, &kinds, content) else {
            return Ok(None);
        };
        if rows.len() == 1 && kinds.len() > 2 && content != Content::Image {
            return Err(Error::input(format!(
                "the file is a single row of {} values",
                kinds.len()
            ))
            .help("save the signal as a column, with one sample on each line"));
        }
        // The last columns may have ended or be empty in the rows that were looked at.
        let preamble = &rows[..start];
        let header_width = preamble.last().filter(|row| is_header(row)).map_or(0, Row::width);
        kinds.resize(kinds.len().max(header_width), Kind::Empty);
        let headers: Vec<&Row> =
            preamble.iter().filter(|row| row.width() == kinds.len() && is_header(row)).collect();
        let has_index =
            preamble.last().is_some_and(|row| row.cell(0).is_empty() && row.width() == kinds.len());
        let heading = |(index, kind)| {
            let names = headers.iter().map(|row| row.cell(index)).filter(|name| !name.is_empty());
            let mut names: Vec<String> = names.map(String::from).collect();
            // pandas and R leave the heading of their row numbers empty.
            if index == 0 && has_index {
                names.push("index".into());
            }
            Heading { names, kind }
        };
        Ok(Some(Self {
            first_line: rows[start].line,
            columns: kinds.iter().copied().enumerate().map(heading).collect(),
        }))
    }
}

fn cells(row: &Row) -> impl Iterator<Item = Kind> {
    (0..row.width()).map(|index| Kind::of(row.cell(index)))
}

fn is_header(row: &Row) -> bool {
    cells(row).all(|kind| kind != Kind::Number)
}

/// What each column holds, judged by the later rows with numbers, which are clear of any header.
fn column_kinds(rows: &[Row]) -> Vec<Kind> {
    let numeric: Vec<&Row> = rows.iter().filter(|row| !row.is_comment && !is_header(row)).collect();
    let later = &numeric[numeric.len() / 2..];
    let width = later.iter().map(|row| row.width()).max().unwrap_or(0);
    let kind = |index: usize| {
        let count =
            |kind: &Kind| later.iter().filter(|row| Kind::of(row.cell(index)) == *kind).count();
        let present =
            [Kind::Word, Kind::Stamp, Kind::Number].into_iter().filter(|kind| count(kind) > 0);
        present.max_by_key(count).unwrap_or(Kind::Empty)
    };
    (0..width).map(kind).collect()
}

fn first_data_row(rows: &[Row], kinds: &[Kind], content: Content) -> Option<usize> {
    if !kinds.contains(&Kind::Number) {
        return None;
    }
    let mut is_below_header = false;
    for (position, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_comment) {
        let pairs = || cells(row).zip(kinds.iter().copied());
        let has_data = pairs()
            .any(|(cell, column)| cell == column && matches!(cell, Kind::Number | Kind::Stamp));
        let has_label = pairs().any(|(cell, column)| {
            cell == Kind::Word && matches!(column, Kind::Number | Kind::Stamp)
        });
        let is_missing_value = row.width() == 0;
        // `Rate,360` above the header is a setting; below it, it is a damaged row to report.
        // An image has no settings, so it never loses its top row this way.
        let is_data = has_data && (!has_label || is_below_header || content == Content::Image);
        if (is_data || is_missing_value) && !is_numbered_header(row, rows.get(position + 1)) {
            return Some(position);
        }
        is_below_header = row.width() == kinds.len() && is_header(row);
    }
    None
}

/// pandas heads unnamed columns `,0,1` and numbers the rows from 0.
fn is_numbered_header(row: &Row, next: Option<&Row>) -> bool {
    row.width() > 1
        && row.cell(0).is_empty()
        && (1..row.width()).all(|index| row.cell(index).parse() == Ok(index - 1))
        && next.is_some_and(|next| next.cell(0) == "0")
}
