//! The initialised arrays of C and C++ headers.

use super::document::{C_COMMENTS, Code, Document, is_name_part, last_name};
use super::expression::{Macros, Type, evaluate};
use super::list::{List, RECURSIVE};
use super::word::{Width, Word};
use super::{MAX_VALUES, fcf};
use crate::error::Result;

/// Words in a name that mark the sections of a recursive filter.
const RECURSIVE_NAMES: [&str; 3] = ["iir", "biquad", "sos"];

pub fn is_in(lower: &str) -> bool {
    lower.match_indices('{').any(|(at, _)| declaration(&lower[..at]).is_some())
}

/// What declares the array whose `{` follows `before`.
fn declaration(before: &str) -> Option<&str> {
    let line = before.rsplit('\n').next().unwrap_or(before);
    let before = before.trim_end();
    match before.strip_suffix('=') {
        Some(before) => before.trim_end().rsplit([';', '}', '{', '\n']).next(),
        None if before.ends_with(']') => before.rsplit([';', '}', '{', '\n']).next(),
        None => line.trim_start().strip_prefix("#define"),
    }
}

fn macros(code: &Code) -> Macros<'_> {
    let mut macros = Macros::new();
    for line in code.0.lines().filter_map(|line| line.trim().strip_prefix("#define")) {
        if let Some((name, body)) = line.trim().split_once(char::is_whitespace) {
            macros.entry(name).and_modify(|body| *body = None).or_insert(Some(body));
        }
    }
    macros
}

/// What stands between the `{` at the start of `text` and its `}`.
fn braced(text: &str) -> Option<&str> {
    let mut depth = 0;
    let end = text.find(|c| {
        depth += i32::from(c == '{') - i32::from(c == '}');
        depth == 0
    })?;
    Some(&text[1..end])
}

struct Array<'a> {
    document: &'a Document<'a>,
    code: &'a Code,
    macros: &'a Macros<'a>,
    name: &'a str,
    element: Option<Type>,
    /// The text of its last dimension.
    length: Option<&'a str>,
}

impl Array<'_> {
    fn word(&self, text: &str) -> Result<Word> {
        let span = self.code.span(text.trim());
        let Some(constant) = evaluate(text, self.macros) else {
            let span = if span.is_empty() { span.end..self.code.span(text).end + 1 } else { span };
            return Err(self
                .document
                .error_at(span, "this is not a constant that the file alone settles")
                .help("write a plain number, or run the C preprocessor on the file first"));
        };
        let constant = self.element.into_iter().fold(constant, |constant, to| constant.cast(to));
        Ok(Word { span, ..constant.word })
    }

    /// The words of one row, with the zeros by which C fills it.
    fn row(&self, name: String, body: &str) -> List {
        let body = body.trim_end();
        let cells = body.strip_suffix(',').unwrap_or(body).split(',').filter(|_| !body.is_empty());
        let mut list =
            List::new(name, cells.take(MAX_VALUES + 1).map(|cell| self.word(cell)).collect());
        let length = self.length.and_then(|text| evaluate(text, self.macros)?.word.whole());
        let found = list.words().len();
        match (length.and_then(|length| usize::try_from(length).ok()), &mut list.words) {
            (Some(length), Ok(_)) if length < found => {
                list.words = Err(self
                    .document
                    .error_at(
                        self.code.span(self.name),
                        format!("this array of {length} is given {found} values"),
                    )
                    .help("correct its length"));
            }
            (Some(length @ ..=MAX_VALUES), Ok(words)) if length > found => {
                words.resize(length, Word::plain(Default::default(), 0..0));
                list.notes
                    .push(format!("the array of {length} has {found} values, and the rest are 0"));
            }
            _ => {}
        }
        if let Some(Type::Integer(width)) = self.element {
            list.width = width;
        }
        // A buffer that starts empty is no filter.
        list.is_aside =
            list.words.as_ref().is_ok_and(|words| words.iter().all(|word| word.whole() == Some(0)));
        let lower = self.name.to_lowercase();
        list.doubt = lower
            .split('_')
            .any(|part| RECURSIVE_NAMES.iter().any(|mark| part.starts_with(mark)))
            .then_some(RECURSIVE);
        list
    }

    fn lists(&self, body: &str) -> Vec<List> {
        if !body.contains('{') {
            return vec![self.row(self.name.into(), body)];
        }
        let rows = body.split('{').filter_map(|part| Some(part.split_once('}')?.0));
        let mut lists: Vec<List> = rows
            .enumerate()
            .map(|(index, row)| self.row(format!("{}[{index}]", self.name), row))
            .collect();
        lists.iter_mut().for_each(|list| list.is_aside = false);
        let is_loose =
            |part: &str| part.split('{').next().is_some_and(|gap| gap.contains(is_name_part));
        if body.split('}').any(is_loose) {
            let doubt = Some("the file holds a structure, whose fields may not all be taps");
            lists.iter_mut().for_each(|list| list.doubt = doubt);
        }
        lists
    }
}

/// Applies what MATLAB's comments say of the filter.
fn describe(list: &mut List, comments: &str) {
    list.rates = fcf::rates(comments);
    if comments.contains("Discrete-Time IIR Filter") {
        list.doubt = Some(RECURSIVE);
    }
    let format = fcf::property(comments, "Numerator").and_then(fcf::fixed_point);
    if let (Some((_, fraction_bits)), Width::TwosComplement(_)) = (format, list.width) {
        list.notes.push(format!(
            "these are the stored integers; the designed taps are 2^{} times them",
            -fraction_bits
        ));
    }
}

pub fn read(document: &Document) -> Result<Vec<List>> {
    let code = document.code(&[C_COMMENTS[0], C_COMMENTS[1], ("\\", "\n")]);
    let (macros, mut lists, mut end) = (macros(&code), Vec::new(), 0);
    for (start, _) in code.0.match_indices('{') {
        let Some(declaration) = declaration(&code.0[..start]).filter(|_| start >= end) else {
            continue;
        };
        let body = braced(&code.0[start..]).ok_or_else(|| {
            document
                .error_at(start..start + 1, "this brace is never closed")
                .help("the file may be cut short: copy or save it again")
        })?;
        let head = declaration.split('[').next().unwrap_or(declaration);
        let name = last_name(head);
        let element = Type::named(&code.0[code.span(head).start..code.span(name).start]);
        let length = declaration.rsplit_once('[').and_then(|(_, rest)| rest.split(']').next());
        // One flat list may fill several dimensions.
        let length = length.filter(|_| body.contains('{') || declaration.matches('[').count() == 1);
        let array = Array { document, code: &code, macros: &macros, name, element, length };
        for mut list in array.lists(body) {
            describe(&mut list, &document.text[end..start]);
            if declaration.matches('[').count() > 1 && !body.contains('{') {
                list.doubt =
                    Some("the array has several dimensions, so it may hold several filters");
            }
            lists.push(list);
        }
        end = code.span(body).end;
    }
    Ok(lists)
}
