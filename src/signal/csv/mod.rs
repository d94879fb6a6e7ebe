//! Tables in text, as spreadsheets, instruments and scripts save them.

mod cell;
mod layout;
mod rows;
mod stream;

use std::fmt::Write as _;
use std::io::{self, Write};

use super::Grid;
use super::content::Content;
use super::series::{Series, each_piece};
use super::table::{Column, Table, no_samples};
use crate::error::{Error, Result};
pub use cell::is_placeholder;
use cell::{Kind, Numbers};
use layout::Layout;
use rows::find_delimiter;
pub use rows::{Row, Splitter};
pub use stream::Stream;

/// A whole text as one table.
pub fn read(text: &str, decimal_comma: bool, content: Content) -> Result<Table> {
    Ok(Parser::new(text, true, decimal_comma, content)?.table(text, true)?.0)
}

/// Reads a text in parts that end with whole lines.
struct Parser {
    delimiter: u8,
    layout: Layout,
    content: Content,
    numbers: Vec<Numbers>,
    lines_before: u64,
}

impl Parser {
    /// Finds the layout in the first part.
    fn new(text: &str, is_last: bool, decimal_comma: bool, content: Content) -> Result<Self> {
        let delimiter = find_delimiter(text, decimal_comma);
        let splitter = Splitter::of_part(text, delimiter, 0);
        let rows = splitter.rows().take_while(|row| is_last || row.is_ok());
        let layout = Layout::of(rows, content)?.ok_or_else(no_samples)?;
        // Semicolons are the mark of a locale that writes decimal commas.
        let numbers = vec![Numbers::new(decimal_comma, delimiter == b';'); layout.columns.len()];
        Ok(Self { delimiter, layout, content, numbers, lines_before: 0 })
    }

    /// The rows of the next part, and the start of a row whose quotation goes on beyond it.
    fn table<'a>(&mut self, text: &'a str, is_last: bool) -> Result<(Table, &'a str)> {
        let (layout, width) = (&self.layout, self.layout.columns.len());
        let (mut lines, mut last_line, mut end) = (Vec::new(), self.lines_before, text.len());
        for row in Splitter::of_part(text, self.delimiter, self.lines_before).rows() {
            if row.is_err() && !is_last {
                let done =
                    text.split_inclusive('\n').take((last_line - self.lines_before) as usize);
                end = done.map(str::len).sum();
                break;
            }
            let row = row?;
            last_line = row.line;
            if row.line < layout.first_line || row.is_comment {
                continue;
            }
            check_shape(&row, layout)?;
            lines.push(row.line);
            self.content.check_size(width, lines.len() * width)?;
            for (index, numbers) in self.numbers.iter_mut().enumerate() {
                numbers.push(row.cell(index), row.line);
            }
        }
        self.lines_before += text[..end].bytes().filter(|&byte| byte == b'\n').count() as u64;
        let columns =
            layout.columns.iter().zip(&mut self.numbers).map(|(heading, numbers)| Column {
                names: heading.names.clone(),
                values: numbers.take(is_last),
                is_aside: heading.kind != Kind::Number,
            });
        Ok((Table { rows: Some(lines), ..Table::new("column", columns.collect()) }, &text[end..]))
    }
}

/// The rows of an image, without any labels or row numbers to their left.
pub fn read_grid(text: &str, decimal_comma: bool) -> Result<Grid<f64>> {
    let table = read(text, decimal_comma, Content::Image)?;
    let first = *table.candidates().first().ok_or_else(no_samples)?;
    let lines = table.rows.as_deref().unwrap_or_default();
    let whole = |column| match table.finite(column)? {
        values if values.len() == lines.len() => Ok(values),
        values => Err(Error::input(format!("row {}: a value is missing", lines[values.len()]))
            .help("give every row of the image the same length")),
    };
    let columns: Vec<&[f64]> = (first..table.columns.len()).map(whole).collect::<Result<_>>()?;
    Ok(Grid::from_fn(columns.len(), lines.len(), |row, column| columns[column][row]))
}

/// Refuses a row whose cells may have slipped into other columns, or that is a total.
fn check_shape(row: &Row, layout: &Layout) -> Result<()> {
    let (line, width) = (row.line, layout.columns.len());
    if row.width() > width {
        return Err(Error::input(format!(
            "row {line} has {} cells, and the table has {width} columns",
            row.width()
        ))
        .help("correct the row; if 1,5 means one and a half, pass --decimal-comma"));
    }
    for (index, column) in layout.columns.iter().enumerate() {
        let cell = row.cell(index);
        let is_label = match column.kind {
            Kind::Stamp => !cell.contains(|c: char| c.is_ascii_digit()),
            Kind::Number => index == 0 && width > 1 && Kind::of(cell) == Kind::Word,
            _ => cell.eq_ignore_ascii_case("total"),
        };
        if is_label && !cell.is_empty() {
            return Err(Error::input(format!(
                "row {line}: `{cell}` does not belong with the rows above"
            ))
            .help("remove totals, notes and repeated headers from among the samples"));
        }
    }
    Ok(())
}

/// Every value in the fewest digits that read back exactly. Shorter columns end in empty cells.
pub fn write(
    file: &mut impl Write,
    names: Option<&[&str]>,
    columns: &[Series],
    delimiter: char,
) -> io::Result<()> {
    if let Some(names) = names {
        writeln!(file, "{}", names.join(&delimiter.to_string()))?;
    }
    each_piece(columns, |pieces| {
        let mut text = String::new();
        for row in 0..pieces.iter().map(|piece| piece.len()).max().unwrap_or(0) {
            for (index, piece) in pieces.iter().enumerate() {
                if let Some(value) = piece.get(row) {
                    append(&mut text, *value);
                }
                text.push(if index + 1 == pieces.len() { '\n' } else { delimiter });
            }
        }
        file.write_all(text.as_bytes())
    })
}

pub fn write_grid(grid: &Grid<f64>, delimiter: char) -> Vec<u8> {
    let mut text = String::new();
    for (index, &value) in grid.values.iter().enumerate() {
        append(&mut text, value);
        text.push(if (index + 1) % grid.width == 0 { '\n' } else { delimiter });
    }
    text.into_bytes()
}

fn append(text: &mut String, value: f64) {
    // Integers print sooner, and have no -0.
    let written = match value as i32 {
        whole if f64::from(whole) == value => write!(text, "{whole}"),
        _ => write!(text, "{value}"),
    };
    written.expect("a string takes any text");
}
