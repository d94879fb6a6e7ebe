//! Rows of numbers from text or a NumPy array, and the ways in which they could hold taps.

use num_rational::BigRational;
use num_traits::One;

use super::document::Document;
use super::list::List;
use super::word::Word;
use super::{MAX_VALUES, too_many};
use crate::error::Result;
use crate::signal;

/// Doubles, through which arrays are read, hold every whole number below this.
const EXACT_DOUBLES: f64 = (1_u64 << 53) as f64;

const SECTIONS: &str =
    "these may be second-order sections of a recursive (IIR) filter, and not taps";

pub fn of_array(document: &Document, bytes: &[u8]) -> Result<Vec<List>> {
    let (shape, values) = signal::read_array(bytes).map_err(|error| document.claim(error))?;
    if values.len() > MAX_VALUES {
        return Err(document.claim(too_many()));
    }
    let word = |(index, &value): (usize, &f64)| match BigRational::from_float(value) {
        Some(exact) if value.abs() < EXACT_DOUBLES => Ok(Word::plain(exact, 0..0)),
        _ => Err(document
            .error(format!("index {index}: {value} is not a finite number below 2^53"))
            .help("replace it, or scale the taps down")),
    };
    let words: Vec<Word> = values.iter().enumerate().map(word).collect::<Result<_>>()?;
    let width = shape.last().copied().unwrap_or(1).max(1);
    Ok(of_rows(words.chunks(width).map(<[_]>::to_vec).collect()))
}

/// Whether they have the form `b0 b1 b2 1 a1 a2`.
fn is_section(words: &[Word]) -> bool {
    matches!(words, [_, _, before, one, _, _] if one.value.is_one() && !before.value.is_one())
        && !words.iter().all(|word| word.value.is_integer())
}

/// A file's only list, whose first number may count the others.
pub fn alone(words: Vec<Word>) -> Vec<List> {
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
pub fn across(rows: Vec<Vec<Word>>) -> impl Iterator<Item = List> {
    let row = |(index, words)| List::new(format!("row{}", index + 1), Ok(words));
    let all = List::new("all", Ok(rows.concat()));
    [all].into_iter().chain(rows.into_iter().enumerate().map(row)).map(List::aside)
}

pub fn of_rows(rows: Vec<Vec<Word>>) -> Vec<List> {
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
