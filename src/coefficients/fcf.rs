//! MATLAB's `.fcf`: comments that describe the filter, then headed lists such as `Numerator:`.

use num_rational::BigRational;
use num_traits::ToPrimitive;

use super::document::{Code, Document, starts_as_number};
use super::list::{List, RECURSIVE};
use super::word::{self, Width, Word};
use super::{MAX_WORD_BITS, Radix};
use crate::error::Result;

pub fn is_in(lower: &str) -> bool {
    let is_heading = |line: &str| ["numerator:", "sos matrix:", "lattice:"].contains(&line.trim());
    lower.contains("% coefficient format") || lower.lines().any(is_heading)
}

/// The value of the last `name : value` in `comments`.
pub fn property<'a>(comments: &'a str, name: &str) -> Option<&'a str> {
    let pairs = comments.lines().rev().filter_map(|line| line.split_once(':'));
    let mut pairs = pairs.map(|(key, value)| (key.trim_matches(['%', '*', ' ']), value.trim()));
    pairs
        .find(|(key, value)| key.eq_ignore_ascii_case(name) && !value.is_empty())
        .map(|pair| pair.1)
}

/// The width and the bits after the point in `s16,15 -> [-1 1)` or `S16Q15`.
pub fn fixed_point(format: &str) -> Option<(u32, i32)> {
    let sizes = format.split_whitespace().next()?.strip_prefix(['s', 'S', 'u', 'U'])?;
    let (bits, fraction) = sizes.split_once([',', 'Q'])?;
    Some((bits.parse().ok()?, fraction.parse().ok()?)).filter(|(bits, fraction)| {
        (1..=MAX_WORD_BITS).contains(bits) && (-200..200).contains(fraction)
    })
}

/// The rates that MATLAB's description of a filter states.
pub fn rates(comments: &str) -> Vec<(&'static str, u32)> {
    let rate = |name| Some((name, property(comments, &format!("{name} factor"))?.parse().ok()?));
    ["decimation", "interpolation"].into_iter().filter_map(rate).collect()
}

/// Without fixed-point arithmetic, a word holds the bits of an IEEE 754 number.
fn floating(document: &Document, word: Word, radix: Radix) -> Result<Word> {
    let bits = word.value.numer().to_u64().unwrap_or(u64::MAX);
    let value = match word.span.len() as u32 * (radix as u32).ilog2() {
        64 => f64::from_bits(bits),
        32 => f32::from_bits(bits as u32).into(),
        _ => f64::NAN,
    };
    match BigRational::from_float(value) {
        Some(value) => Ok(Word::plain(value, word.span)),
        None => Err(document
            .error_at(
                word.span,
                "this is not a finite single or double, and no comment gives a fixed-point format",
            )
            .help("export the filter again, in decimal")),
    }
}

fn radix(document: &Document) -> Radix {
    let format = property(&document.text, "Coefficient Format").unwrap_or_default().to_lowercase();
    match document.options.radix {
        Some(radix) => radix,
        None if format.starts_with("hex") => Radix::Hexadecimal,
        None if format.starts_with("bin") => Radix::Binary,
        None => Radix::Decimal,
    }
}

fn section(document: &Document, code: &Code, heading: &str, body: &str) -> List {
    let (comments, radix) = (&document.text[..code.span(heading).start], radix(document));
    let name = heading.trim().trim_end_matches(':').to_lowercase();
    let mut list = List::new(&name, word::words(document, code, body, radix));
    let format = property(comments, &name).unwrap_or_default();
    match fixed_point(format) {
        _ if radix == Radix::Decimal => {}
        Some((bits, fraction_bits)) => {
            let width = if format.starts_with(['s', 'S']) {
                Width::TwosComplement(bits)
            } else {
                Width::Unsigned(bits)
            };
            list = List { width, fraction_bits, ..list };
        }
        None => {
            let floats = |words: Vec<Word>| {
                words.into_iter().map(|word| floating(document, word, radix)).collect()
            };
            list.words = list.words.and_then(floats);
        }
    }
    let length = property(comments, "Filter Length").and_then(|text| text.parse::<usize>().ok());
    let found = list.words().len();
    if let Some(length) =
        length.filter(|&length| name == "numerator" && found > 0 && length != found)
    {
        list.words = Err(document
            .error(format!("the filter's length is given as {length}, and {found} values follow"))
            .help("export the filter again, or correct the comment `Filter Length`"));
    }
    list.rates = rates(comments);
    list.is_aside = name == "denominator" && list.is_unit();
    list.doubt = match name.as_str() {
        "numerator" => None,
        "denominator" | "sos matrix" | "ladder" => Some(RECURSIVE),
        _ => Some("the file describes a structure whose coefficients are not taps"),
    };
    list
}

pub fn read(document: &Document) -> Result<Vec<List>> {
    let code = document.code(&[("%", "\n")]);
    let is_title = |line: &&str| {
        let line = line.trim();
        line.ends_with(':') || line.starts_with("---") || line.contains('#')
    };
    let titles: Vec<&str> = code.0.lines().filter(is_title).collect();
    let above = &code.0[..titles.first().map_or(code.0.len(), |title| code.span(title).start)];
    if let Some(stray) = above.lines().find(|line| starts_as_number(line)) {
        return Err(document
            .error_at(code.span(stray.trim()), "this number stands under no heading")
            .help("put the line `Numerator:` above the taps"));
    }
    let body = |index: usize| {
        let end = titles.get(index + 1).map_or(code.0.len(), |next| code.span(next).start);
        &code.0[code.span(titles[index]).end..end]
    };
    Ok((0..titles.len())
        .map(|index| section(document, &code, titles[index], body(index)))
        .collect())
}
