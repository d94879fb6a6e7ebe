//! A column, a row or a table of decimal numbers, as the reader of signals finds them.

use super::document::{Code, Document, starts_as_number};
use super::list::List;
use super::table::{across, alone, of_rows};
use super::word::{self, Word};
use super::{MAX_VALUES, Radix, memory, too_many};
use crate::error::Result;
use crate::signal::{self, Row, Splitter};

/// Titles may add some rows to the values.
const MAX_ROWS: usize = MAX_VALUES + 1000;

fn cells(row: &Row) -> impl Iterator<Item = &str> {
    (0..row.width()).map(|index| row.cell(index))
}

fn has_numbers(row: &Row) -> bool {
    cells(row).any(starts_as_number)
}

fn number(document: &Document, row: &Row, cell: &str) -> Result<Word> {
    let is_padded = cell.len() > 1 && cell.starts_with('0') && memory::is_word(cell);
    if is_padded && document.options.radix.is_none() {
        return Err(
            word::unknown_radix(document, Radix::Hexadecimal).help("start any title with //")
        );
    }
    Word::decimal(&cell.replacen(',', ".", 1), 0..0).map_err(|_| {
        let shown: String = cell.chars().take(40).collect();
        document
            .error(match cell {
                "" => format!("row {}: a value is missing", row.line),
                _ => format!("row {}: `{shown}` is not a finite real number", row.line),
            })
            .help("write plain numbers such as -12, 1.5e-3 or 3/8, in one column or one row")
    })
}

/// Whether a cell is a name, and no stand-in for a number.
fn is_label(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic)
        && cell.parse::<f64>().is_err()
        && !signal::is_placeholder(cell)
        && !cell.split([' ', '.', '=']).any(starts_as_number)
}

/// The numbers of a row, after its label if it has one.
fn numbers(document: &Document, row: &Row) -> Result<Vec<Word>> {
    let label = if is_label(row.cell(0)) { 1 + usize::from(row.cell(1) == "=") } else { 0 };
    cells(row).skip(label).map(|cell| number(document, row, cell)).collect()
}

/// A file's only row of numbers, whose decimal marks are held to the rules of a column.
fn lone_row(document: &Document, row: &Row, has_semicolons: bool) -> Result<Vec<List>> {
    let words = numbers(document, row)?;
    if has_semicolons || cells(row).any(|cell| cell.contains(',')) {
        let end = if has_semicolons { ";" } else { "" };
        let values = cells(row).skip(row.width() - words.len()).filter(|cell| !cell.contains('/'));
        let column: String = values.map(|cell| format!("\"{cell}\"{end}\n")).collect();
        let table = signal::read_table(&column, document.options.decimal_comma);
        if table.is_ok_and(|table| table.columns[0].values.is_err()) {
            return Err(document
                .error(format!(
                    "row {}: the marks in these numbers could be for decimals or thousands",
                    row.line
                ))
                .help("save them with decimal points and without thousands separators"));
        }
    }
    Ok(alone(words))
}

/// Refuses a title that could be damaged taps or a word in another base, and tells of the others.
fn pass_over(document: &Document, titles: &[Row]) -> Result<Option<String>> {
    let resembles_number = |cell: &&str| {
        let is_mistyped =
            || cell.get(1..).is_some_and(|rest| rest.starts_with('.') && starts_as_number(rest));
        !cell.contains(' ') && (starts_as_number(cell) || is_mistyped())
    };
    for row in titles.iter().filter(|row| !row.cell(0).is_empty()) {
        let first = row.cell(0);
        let is_word = row.width() == 1 && first.len() > 1 && memory::is_word(first);
        if is_word
            || (resembles_number(&first)
                && 2 * cells(row).filter(resembles_number).count() > row.width())
        {
            let doubtful =
                cells(row).find(|cell| number(document, row, cell).is_err()).unwrap_or(first);
            return Err(document
                .error(format!(
                    "row {}: `{doubtful}` is neither a decimal tap nor clearly a title",
                    row.line
                ))
                .help("correct the row, or start it with //"));
        }
    }
    let has_digits =
        |row: &&Row| cells(row).any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
    let last = titles.iter().rfind(has_digits);
    Ok(last.map(|row| format!("the text up to row {} was taken for titles", row.line)))
}

/// Whether it counts its rows, from 0 or 1.
fn is_index(list: &List) -> bool {
    let counts_from =
        |first| list.words().iter().zip(first..).all(|(word, n)| word.whole() == Some(n));
    list.words().len() > 2 && (counts_from(0) || counts_from(1))
}

/// The text without its titles, if only one line starts with a number. Titles would outvote that
/// line on the delimiter.
fn only_line(code: &Code) -> Option<String> {
    let mut lines = code.0.lines().enumerate().filter(|(_, line)| starts_as_number(line));
    let (index, line) = lines.next().filter(|_| lines.next().is_none())?;
    Some("\n".repeat(index) + line)
}

pub fn read(document: &Document, code: &Code) -> Result<Vec<List>> {
    let splitter = Splitter::new(&code.0, document.options.decimal_comma);
    let rows: Result<Vec<Row>> = splitter.rows().take(MAX_ROWS).collect();
    let mut rows = rows.map_err(|error| document.claim(error))?;
    if rows.len() == MAX_ROWS {
        return Err(document.claim(too_many()));
    }
    rows.retain(|row| !row.is_comment);
    let mut has_semicolons = splitter.has_semicolons();
    if let (Some(line), Some(last)) = (only_line(code), rows.last_mut()) {
        let own = Splitter::new(&line, document.options.decimal_comma);
        if let Some(row) = own.rows().flatten().find(|row| row.line == last.line) {
            (*last, has_semicolons) = (row, own.has_semicolons());
        }
    }
    let Some((last, above)) = rows.split_last().filter(|_| rows.iter().any(has_numbers)) else {
        return Ok(Vec::new());
    };
    let is_data = |row: &Row| {
        has_numbers(row)
            && (row.width() >= last.width()
                || numbers(document, row).is_ok_and(|words| words.len() == row.width()))
    };
    let (start, mut lists) =
        match last.width() > 1 && has_numbers(last) && !above.iter().any(is_data) {
            true => (above.len(), lone_row(document, last, has_semicolons)?),
            false => columns(document, code, &rows)?,
        };
    let note = pass_over(document, &rows[..start])?;
    lists.iter_mut().for_each(|list| list.notes.extend(note.clone()));
    Ok(lists)
}

/// Rows of plain numbers that the reader of signals found no table in, as when their lengths differ.
fn ragged(document: &Document, rows: &[Row]) -> Result<Vec<List>> {
    let row = |row| cells(row).map(|cell| number(document, row, cell)).collect();
    rows.iter().map(row).collect::<Result<_>>().map(of_rows)
}

/// The first row of data, and the lists of a table.
fn columns(document: &Document, code: &Code, rows: &[Row]) -> Result<(usize, Vec<List>)> {
    let claim = |error| document.claim(error);
    let table = match signal::read_table(&code.0, document.options.decimal_comma) {
        Ok(table) => table,
        Err(_) if rows.iter().all(|row| starts_as_number(row.cell(0))) => {
            return Ok((0, ragged(document, rows)?));
        }
        Err(fault) => return Err(claim(fault)),
    };
    let first_line = table.rows.iter().flatten().next().copied().unwrap_or(0);
    let start = rows.partition_point(|row| row.line < first_line);
    let (data, candidates) = (&rows[start..], table.candidates());
    let column = |(index, column): (usize, &signal::Column)| {
        let length =
            data.iter().rposition(|row| !row.cell(index).is_empty()).map_or(0, |last| last + 1);
        let exact =
            data[..length].iter().map(|row| number(document, row, row.cell(index))).collect();
        // A signal has no fractions such as `3/8`, and no suffixes as in `0.5f`.
        let has_fractions = data.iter().any(|row| row.cell(index).contains(['/', 'f']));
        let words = match &column.values {
            Err(fault) if !has_fractions => Err(claim(fault.clone())),
            _ => exact,
        };
        let name = column.names.last().cloned().unwrap_or_else(|| (index + 1).to_string());
        List { is_aside: !candidates.contains(&index), ..List::new(name, words) }
    };
    let mut lists: Vec<List> = table.columns.iter().enumerate().map(column).collect();
    // Without a heading, `0,5` and `1,25` could also be two numbers with decimal commas.
    let is_plain =
        |list: &List| list.words().iter().all(|word| word.whole().is_some_and(|n| n >= 0));
    if lists.len() > 1 && is_index(&lists[0]) && (start > 0 || !is_plain(&lists[1])) {
        lists[0].is_aside = true;
    }
    let likely: Vec<&List> = lists.iter().filter(|list| !list.is_aside).collect();
    let whole_rows: Result<Vec<_>> = data.iter().map(|row| numbers(document, row)).collect();
    let is_headed = table.columns.iter().any(|column| !column.names.is_empty());
    let select = document.options.select.as_deref();
    match (&likely[..], whole_rows) {
        ([only], _) if matches!(select, None | Some("all" | "rest")) => {
            let note =
                (lists.len() > 1).then(|| format!("only the column `{}` was read", only.name));
            lists = alone(only.words.clone()?);
            lists.iter_mut().for_each(|list| list.notes.extend(note.clone()));
        }
        ([_, _, ..], Ok(rows)) if is_headed => lists.extend(across(rows)),
        ([_, _, ..], Ok(rows)) => lists = of_rows(rows),
        _ => {}
    }
    Ok((start, lists))
}
