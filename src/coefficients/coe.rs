//! Xilinx `.coe`: `keyword = values;`, where the rest of a line after `;` is a comment.

use super::Radix;
use super::document::{C_COMMENTS, Code, Document, is_name_part, last_name, pieces};
use super::list::List;
use super::word::{self, Width};
use crate::error::Result;

const DATA: [&str; 3] = ["coefdata", "memdata", "memory_initialization_vector"];
const RADIX: [&str; 2] = ["radix", "memory_initialization_radix"];
const WIDTH: [&str; 2] = ["coefficient_width", "coef_width"];

pub fn is_in(lower: &str) -> bool {
    let is_data = |(before, after): (&str, &str)| {
        let keyword = before.rsplit(';').next().unwrap_or(before).trim();
        DATA.contains(&keyword) && !after.trim_start().starts_with(['{', '['])
    };
    let halves = |line| str::match_indices(line, '=').map(move |(at, _)| line.split_at(at));
    lower.lines().flat_map(halves).any(|(before, after)| is_data((before, &after[1..])))
}

fn is_one_of(keywords: &[&str], name: &str) -> bool {
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(name))
}

/// Where the comment of a line starts. People also put several statements on one line.
fn comment_start(line: &str) -> Option<usize> {
    if line.trim_start().starts_with(';') {
        return Some(0);
    }
    let is_comment = |rest: &str| {
        let keyword = rest.split('=').next().unwrap_or(rest).trim();
        let is_value = |piece: &str| {
            piece.contains(|c: char| c.is_ascii_digit())
                && piece.chars().all(|c| c.is_ascii_hexdigit() || "+-.".contains(c))
        };
        !is_one_of(&[&DATA[..], &RADIX, &WIDTH].concat(), keyword)
            && !pieces(rest, &[',', ';']).all(is_value)
    };
    line.match_indices(';').map(|(at, _)| at + 1).find(|&at| is_comment(&line[at..]))
}

fn without_comments(document: &Document) -> Code {
    let mut code = document.code(&[C_COMMENTS[0], ("#", "\n"), ("%", "\n")]);
    let comment = |line: &str| comment_start(line).map(|start| code.span(&line[start..]));
    let comments: Vec<_> = code.0.lines().filter_map(comment).collect();
    comments.into_iter().for_each(|span| code.blank(span));
    code
}

/// Each keyword with all that stands between its `=` and the next keyword.
fn statements(code: &Code) -> Vec<(&str, &str)> {
    let parts: Vec<&str> = code.0.split('=').collect();
    let statement = |index: usize| {
        let values = match parts[index] {
            last if index + 1 == parts.len() => last,
            part => part.trim_end().trim_end_matches(is_name_part),
        };
        (last_name(parts[index - 1]), values.trim().trim_end_matches(';').trim_end())
    };
    (1..parts.len()).map(statement).collect()
}

/// Refuses values after the `;` that closes the list, unless every value has one.
fn check_end(document: &Document, code: &Code, values: &str) -> Result<()> {
    match values.find(';').filter(|_| values.contains(',')) {
        Some(at) => Err(document
            .error_at(code.span(&values[at..=at]), "this ends the list, and more values follow")
            .help("make it a comma, or remove what follows")),
        None => Ok(()),
    }
}

/// Refuses lines such as `-0,25,`, which a locale with decimal commas wrote.
fn check_commas(document: &Document, code: &Code, values: &str) -> Result<()> {
    let is_fraction = |line: &str| {
        let fraction = line.trim().trim_start_matches('-').strip_prefix("0,").unwrap_or_default();
        fraction.trim_end_matches(',').parse::<u128>().is_ok()
    };
    match values.split_once('\n').filter(|_| values.lines().all(is_fraction)) {
        Some((first, _)) => Err(document
            .error_at(code.span(first), "these commas could mark decimals, or part the taps")
            .help("write decimal points, or one tap on each line")),
        None => Ok(()),
    }
}

pub fn read(document: &Document) -> Result<Vec<List>> {
    let code = without_comments(document);
    let statements = statements(&code);
    let setting = |keywords: &[&str]| {
        statements.iter().find(|(name, _)| is_one_of(keywords, name)).map(|&(_, value)| value)
    };
    let stated = |text| {
        Radix::of(text).ok_or_else(|| {
            document.error_at(code.span(text), "this is no radix").help(format!(
                "write 2, 8, 10 or 16, or override it, such as with {}",
                document.setting("radix", 10)
            ))
        })
    };
    let width =
        setting(&WIDTH).map(|text| word::stated_width(document, &code, text)).transpose()?;
    let list = |&(name, values): &(&str, &str)| {
        let is_own = |(key, _): &&(&str, &str)| {
            is_one_of(&RADIX, key) && code.span(key).start < code.span(name).start
        };
        let own = statements.iter().rfind(is_own).map(|&(_, text)| text);
        let radix = match (document.options.radix, own.or(setting(&RADIX))) {
            (Some(radix), _) => radix,
            (None, Some(text)) => stated(text)?,
            (None, None) if values.contains(['-', '.']) => Radix::Decimal,
            (None, None) => return Err(word::unknown_radix(document, Radix::Decimal)),
        };
        check_end(document, &code, values)?;
        check_commas(document, &code, values)?;
        let mut list = List::new(name, word::words(document, &code, values, radix));
        list.width = width.map_or(Width::OfDigits, Width::TwosComplement);
        if !document.text[code.span(values).end..].contains(';') {
            list.notes.push("no `;` closes the list, so the file may be cut short".into());
        }
        Ok(list)
    };
    statements.iter().filter(|(name, _)| is_one_of(&DATA, name)).map(list).collect()
}
