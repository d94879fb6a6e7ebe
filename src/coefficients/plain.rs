//! Decimal numbers in text: in brackets, wrapped over lines, or else in cells.

use super::document::{C_COMMENTS, Code, Document, last_name, pieces, starts_as_number};
use super::list::List;
use super::table::{alone, of_rows};
use super::word::{self, Word};
use super::{Radix, Wording, cells};
use crate::error::Result;

pub fn read(document: &Document) -> Result<Vec<List>> {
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
    cells::read(document, &code).map_err(|error| {
        let is_about_commas = error.to_string().contains("--decimal-comma");
        match document.options.wording {
            Wording::Flags => error,
            _ if !is_about_commas => error,
            _ => error.help(format!("here that is {}", document.setting("decimal_comma", true))),
        }
    })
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
        let Some((body, after)) =
            split.filter(|(body, _)| opens_list && pieces(body, &[',']).any(starts_as_number))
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

/// One list whose lines go on after commas, and which a semicolon may close.
fn wrapped(document: &Document, code: &Code) -> Option<Vec<Word>> {
    let text = code.0.trim();
    let text = text
        .strip_suffix(';')
        .filter(|rest| !rest.contains(';') && rest.matches(',').count() > 1)
        .unwrap_or(text);
    let is_closed = text.len() < code.0.trim().len();
    let (earlier, last) = text.rsplit_once('\n').or(is_closed.then_some(("", text)))?;
    let goes_on = |line: &str| line.trim().is_empty() || line.trim_end().ends_with(',');
    let count = |line| pieces(line, &[',']).count();
    let is_ragged = earlier.lines().next().map(count) > Some(count(last));
    let is_wrapped = earlier.lines().all(goes_on) && (!goes_on(last) || is_ragged);
    let words = || word::words(document, code, text, Radix::Decimal).ok();
    (is_wrapped && !document.options.decimal_comma).then(words)?
}
