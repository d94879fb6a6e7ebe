//! Decimal numbers in a column, a row, a table or brackets, and NumPy arrays.

use num_rational::BigRational;
use num_traits::One;

use super::document::{C_COMMENTS, Code, Document, last_name, pieces, starts_as_number};
use super::list::List;
use super::word::{self, Word};
use super::{MAX_VALUES, Radix, Wording, memory, too_many};
use crate::error::{Error, Result};
use crate::signal::{self, Row, Splitter};
use crate::spec::exact_value;

const SECTIONS: &str =
    "these may be second-order sections of a recursive (IIR) filter, and not taps";

pub fn of_array(document: &Document, bytes: &[u8]) -> Result<Vec<List>> {
    let (shape, values) = signal::read_array(bytes).map_err(|error| document.claim(error))?;
    if values.len() > MAX_VALUES {
        return Err(document.claim(too_many()));
    }
    let word = |(index, &value): (usize, &f64)| match BigRational::from_float(value) {
        Some(exact) => Ok(Word::plain(exact, 0..0)),
        None => Err(document
            .error(format!("index {index}: {value} is not a finite number"))
            .help("replace it with a number")),
    };
    let words: Vec<Word> = values.iter().enumerate().map(word).collect::<Result<_>>()?;
    let width = shape.last().copied().unwrap_or(1).max(1);
    Ok(of_rows(words.chunks(width).map(<[_]>::to_vec).collect()))
}

pub fn of_text(document: &Document) -> Result<Vec<List>> {
    let mut code = document.code(&[C_COMMENTS[0], C_COMMENTS[1], (" # ", "\n"), (" % ", "\n")]);
    let comments = code.0.lines().filter(|line| line.trim_start().starts_with('%'));
    let comments: Vec<_> = comments.map(|line| code.span(line)).collect();
    comments.into_iter().for_each(|span| code.blank(span));
    if let Some(lists) = bracketed(document) {
        return Ok(lists);
    }
    if let Some(words) = wrapped(document, &code) {
        return Ok(alone(words));
    }
    cells(document, &code).map_err(|error| {
        let is_about_commas = error.to_string().contains("--decimal-comma");
        match document.options.wording {
            Wording::Flags => error,
            _ if !is_about_commas => error,
            _ => error.help(format!("here that is {}", document.setting("decimal_comma", true))),
        }
    })
}

/// Whether they have the form `b0 b1 b2 1 a1 a2`.
fn is_section(words: &[Word]) -> bool {
    matches!(words, [_, _, before, one, _, _] if one.value.is_one() && !before.value.is_one())
        && !words.iter().all(|word| word.value.is_integer())
}

/// A file's only list, whose first number may count the others.
fn alone(words: Vec<Word>) -> Vec<List> {
    let is_counted = words.split_first().is_some_and(|(first, rest)| {
        let values = || rest.iter().map(|word| &word.value);
        rest.len() > 3
            && first.whole() == Some(rest.len() as i128)
            && (values().eq(values().rev()) || !values().all(BigRational::is_integer))
    });
    if !is_counted {
        let doubt = is_section(&words).then_some(SECTIONS);
        return vec![List { doubt, ..List::new("all", Ok(words)) }];
    }
    let doubt = Some("the first number may be a tap, or the number of taps");
    vec![List { doubt, ..List::new("rest", Ok(words[1..].to_vec())) }, List::new("all", Ok(words))]
}

/// The other ways to read a table: row after row, and each row alone.
fn across(rows: Vec<Vec<Word>>) -> impl Iterator<Item = List> {
    let row = |(index, words)| List::new(format!("row{}", index + 1), Ok(words));
    let all = List::new("all", Ok(rows.concat()));
    [all].into_iter().chain(rows.into_iter().enumerate().map(row)).map(List::aside)
}

fn of_rows(rows: Vec<Vec<Word>>) -> Vec<List> {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    if rows.len() < 2 || width < 2 {
        return alone(rows.concat());
    }
    let doubt = rows.iter().all(|row| is_section(row)).then_some(SECTIONS);
    let column = |index: usize| {
        let words = rows.iter().filter_map(|row| row.get(index)).cloned().collect();
        List { doubt, ..List::new((index + 1).to_string(), Ok(words)) }
    };
    // Filters are longer than they are many, so the likelier view comes first.
    let columns: Vec<List> = (0..width).map(column).collect();
    match width > rows.len() && doubt.is_none() {
        true => {
            let mut lists: Vec<List> = across(rows).collect();
            lists[1..].iter_mut().for_each(|list| list.is_aside = false);
            lists.into_iter().chain(columns.into_iter().map(List::aside)).collect()
        }
        false => columns.into_iter().chain(across(rows)).collect(),
    }
}

/// Lists as Python, MATLAB and JSON write them, if no number stands outside of one.
fn bracketed(document: &Document) -> Option<Vec<List>> {
    let code = document.code(&[C_COMMENTS[0], ("#", "\n"), ("%", "\n"), ("...\n", "")]);
    let (mut lists, mut outside) = (Vec::new(), String::new());
    let parts: Vec<&str> = code.0.split(['[', '{']).collect();
    outside.push_str(parts[0]);
    for pair in parts.windows(2) {
        let before = pair[0].rsplit([']', '}']).next().unwrap_or_default().trim_end();
        let opens_list = before.is_empty() || before.ends_with(['=', ':', '(', ',']);
        let split = pair[1].split_once([']', '}']);
        let Some((body, after)) = split.filter(|(body, _)| opens_list && starts_as_number(body))
        else {
            outside.push_str(pair[1]);
            continue;
        };
        outside.push_str(after);
        let name = last_name(before.rsplit_once('=').map_or(before, |(name, _)| name));
        let rows = body.split(';').map(|row| word::words(document, &code, row, Radix::Decimal));
        lists.push((name, rows.collect::<Result<Vec<_>>>()));
    }
    let has_strays =
        outside.lines().any(|line| starts_as_number(line.trim_start_matches([',', ';'])));
    match &lists[..] {
        _ if has_strays => None,
        [] => None,
        [(_, Ok(rows))] => Some(of_rows(rows.clone())),
        _ => Some(
            lists
                .into_iter()
                .map(|(name, rows)| List::new(name, rows.map(|rows| rows.concat())))
                .collect(),
        ),
    }
}

/// One list over several lines, each but the last of which ends in a comma.
fn wrapped(document: &Document, code: &Code) -> Option<Vec<Word>> {
    let text = code.0.trim();
    let (earlier, last) = text.rsplit_once('\n')?;
    let goes_on = |line: &str| line.trim().is_empty() || line.trim_end().ends_with(',');
    let count = |line| pieces(line, &[',']).count();
    let is_ragged = earlier.lines().next().map(count) > Some(count(last));
    let is_wrapped = earlier.lines().all(goes_on) && (!goes_on(last) || is_ragged);
    let words = || word::words(document, code, text, Radix::Decimal).ok();
    (is_wrapped && !document.options.decimal_comma).then(words)?
}

fn in_row(document: &Document, row: &Row, error: Error) -> Error {
    document
        .error(format!("row {}: {}", row.line, error.message()))
        .help("write plain numbers such as -12, 1.5e-3 or 3/8, in one column or one row")
}

fn number(document: &Document, row: &Row, index: usize) -> Result<Word> {
    let cell = row.cell(index);
    let is_padded = cell.len() > 1 && cell.starts_with('0') && memory::is_word(cell);
    if is_padded && document.options.radix.is_none() {
        return Err(
            word::unknown_radix(document, Radix::Hexadecimal).help("start any title with //")
        );
    }
    let value =
        exact_value(&cell.replacen(',', ".", 1)).map_err(|error| in_row(document, row, error))?;
    Ok(Word::plain(value, 0..0))
}

/// The numbers of a row, after its label if it has one.
fn numbers(document: &Document, row: &Row) -> Result<Vec<Word>> {
    let is_label =
        row.cell(0).starts_with(char::is_alphabetic) && row.cell(0).parse::<f64>().is_err();
    let first = usize::from(is_label) + usize::from(is_label && row.cell(1) == "=");
    (first..row.width()).map(|index| number(document, row, index)).collect()
}

/// Refuses a title that could be a damaged tap or a word in another base, and tells of the others.
fn pass_over(document: &Document, titles: &[Row]) -> Result<Option<String>> {
    for row in titles {
        let cell = row.cell(0);
        let is_word = cell.len() > 1 && memory::is_word(cell);
        let is_number = starts_as_number(cell) && !cell.contains(' ');
        if row.width() == 1 && (is_word || is_number) {
            return Err(document
                .error(format!(
                    "row {}: `{cell}` is neither a decimal number nor clearly a title",
                    row.line
                ))
                .help("correct it, or start it with //"));
        }
    }
    let has_digits = |row: &&Row| {
        (0..row.width()).any(|index| row.cell(index).contains(|c: char| c.is_ascii_digit()))
    };
    Ok(titles
        .iter()
        .rfind(has_digits)
        .map(|row| format!("the text up to row {} was taken for titles", row.line)))
}

/// Whether it counts its rows, from 0 or 1.
fn is_index(list: &List) -> bool {
    let counts_from =
        |first| list.words().iter().zip(first..).all(|(word, n)| word.whole() == Some(n));
    list.words().len() > 2 && (counts_from(0) || counts_from(1))
}

fn cells(document: &Document, code: &Code) -> Result<Vec<List>> {
    let (claim, decimal_comma) = (|error| document.claim(error), document.options.decimal_comma);
    let splitter = Splitter::new(&code.0, decimal_comma);
    let mut rows: Vec<Row> =
        splitter.rows().take(MAX_VALUES + 100).collect::<Result<_>>().map_err(claim)?;
    if rows.len() == MAX_VALUES + 100 {
        return Err(claim(too_many()));
    }
    rows.retain(|row| !row.is_comment);
    let has_numbers = |row: &Row| (0..row.width()).any(|index| starts_as_number(row.cell(index)));
    let is_numbers = |row: &Row| numbers(document, row).is_ok_and(|words| !words.is_empty());
    let (start, mut lists) = match rows.iter().position(is_numbers) {
        None if !rows.iter().any(has_numbers) => return Ok(Vec::new()),
        None if rows.len() == 1 => (0, alone(numbers(document, &rows[0])?)),
        Some(only)
            if only + 1 == rows.len()
                && !rows[..only]
                    .iter()
                    .any(|row| row.width() >= rows[only].width() && has_numbers(row)) =>
        {
            (only, alone(numbers(document, &rows[only])?))
        }
        _ => columns(document, code, &rows)?,
    };
    let note = pass_over(document, &rows[..start])?;
    lists.iter_mut().for_each(|list| list.notes.extend(note.clone()));
    Ok(lists)
}

/// The first row of data, and the lists of a table.
fn columns(document: &Document, code: &Code, rows: &[Row]) -> Result<(usize, Vec<List>)> {
    let claim = |error| document.claim(error);
    let table = match signal::read_table(&code.0, document.options.decimal_comma) {
        Ok(table) => table,
        Err(fault) => {
            let ragged: Result<Vec<_>> = rows.iter().map(|row| numbers(document, row)).collect();
            let ragged = ragged.ok().filter(|rows| rows.iter().all(|row| !row.is_empty()));
            return ragged.map(|rows| (0, of_rows(rows))).ok_or_else(|| claim(fault));
        }
    };
    let first_line = table.rows.iter().flatten().next().copied().unwrap_or(0);
    let start = rows.partition_point(|row| row.line < first_line);
    let (data, candidates) = (&rows[start..], table.candidates());
    let column = |(index, column): (usize, &signal::Column)| {
        let length =
            data.iter().rposition(|row| !row.cell(index).is_empty()).map_or(0, |last| last + 1);
        let exact = data[..length].iter().map(|row| number(document, row, index)).collect();
        let has_fractions = data.iter().any(|row| row.cell(index).contains('/'));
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
    match (&likely[..], whole_rows) {
        ([only], _) if document.options.select.is_none() => lists = alone(only.words.clone()?),
        ([_], Ok(rows)) if lists.len() == 1 && !is_headed => lists = alone(rows.concat()),
        ([_, _, ..], Ok(rows)) if is_headed => lists.extend(across(rows)),
        ([_, _, ..], Ok(rows)) => lists = of_rows(rows),
        _ => {}
    }
    Ok((start, lists))
}
