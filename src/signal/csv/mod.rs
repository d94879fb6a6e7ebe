//! Tables in text, as spreadsheets, instruments and scripts save them.

mod cell;
mod layout;
mod rows;

use std::fmt::Write;

use super::Grid;
use super::content::Content;
use super::table::{Column, Table, no_samples};
use crate::error::{Error, Result};
use cell::{Kind, Numbers};
use layout::Layout;
pub use rows::{Row, Splitter};

pub fn read(text: &str, decimal_comma: bool, content: Content) -> Result<Table> {
    let splitter = Splitter::new(text, decimal_comma);
    let layout = Layout::of(splitter.rows(), content)?.ok_or_else(no_samples)?;
    let width = layout.columns.len();
    let mut numbers = vec![Numbers::new(decimal_comma, splitter.has_semicolons()); width];
    let mut lines = Vec::new();
    for row in splitter.rows() {
        let row = row?;
        if row.line < layout.first_line || row.is_comment {
            continue;
        }
        check_shape(&row, &layout)?;
        lines.push(row.line);
        content.check_size(width, lines.len() * width)?;
        for (index, numbers) in numbers.iter_mut().enumerate() {
            numbers.push(row.cell(index), row.line);
        }
    }
    let columns = layout.columns.into_iter().zip(numbers).map(|(heading, numbers)| Column {
        names: heading.names,
        values: numbers.finish(),
        is_aside: heading.kind != Kind::Number,
    });
    let mut table = Table::new("column", columns.collect());
    table.rows = Some(lines);
    Ok(table)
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
pub fn write(names: Option<&[&str]>, columns: &[&[f64]], delimiter: char) -> Vec<u8> {
    let mut text =
        names.map_or_else(String::new, |names| names.join(&delimiter.to_string()) + "\n");
    for row in 0..columns.iter().map(|column| column.len()).max().unwrap_or(0) {
        for (index, column) in columns.iter().enumerate() {
            if let Some(value) = column.get(row) {
                append(&mut text, *value);
            }
            text.push(if index + 1 == columns.len() { '\n' } else { delimiter });
        }
    }
    text.into_bytes()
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
    // Adding zero turns -0 into 0.
    write!(text, "{}", value + 0.0).expect("a string takes any text");
}
