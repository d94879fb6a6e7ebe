//! Numbers as a file writes them, and the width and sign that give a bit pattern its value.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::document::{Code, Document, Span, pieces};
use super::list::List;
use super::{MAX_VALUES, MAX_WORD_BITS, Radix, Taps, too_many};
use crate::error::{Error, Result};
use crate::spec::exact_value;

#[derive(Clone, Debug)]
pub struct Word {
    pub value: BigRational,
    /// How a bit pattern was written; none for a number that is decimal or has a sign.
    pub pattern: Option<Pattern>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pattern {
    digits: u32,
    digit_bits: u32,
}

impl Pattern {
    fn bits(self) -> u32 {
        self.digits * self.digit_bits
    }
}

/// What a format says about its words.
#[derive(Clone, Copy, PartialEq)]
pub enum Width {
    Unknown,
    /// They are two's complement, and as wide as their digits allow.
    OfDigits,
    TwosComplement(u32),
    /// They are declared unsigned, which is also how people store two's complement.
    Unsigned(u32),
}

impl Word {
    pub fn plain(value: BigRational, span: Span) -> Self {
        Self { value, pattern: None, span }
    }

    /// A number that was pasted from C may end in `f`.
    pub fn decimal(text: &str, span: Span) -> Result<Self> {
        let bare = text.strip_suffix(['f', 'F']).filter(|bare| bare.contains('.'));
        Ok(Self::plain(exact_value(bare.unwrap_or(text))?, span))
    }

    /// A prefix `0x` overrides `radix`. The error has no place.
    pub fn parse(text: &str, radix: Radix, span: Span) -> Result<Self> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let prefixed = |prefixes: [&str; 2]| prefixes.iter().find_map(|p| unsigned.strip_prefix(p));
        let (digits, radix) = match (prefixed(["0x", "0X"]), prefixed(["0b", "0B"]), radix) {
            (Some(digits), ..) => (digits, Radix::Hexadecimal),
            (_, Some(digits), Radix::Binary | Radix::Decimal) => (digits, Radix::Binary),
            (.., Radix::Decimal) => return Self::decimal(text, span),
            _ => (unsigned, radix),
        };
        let (digits, base) = (digits.replace('_', ""), radix as u32);
        let is_valid = digits.chars().all(|digit| digit.is_digit(base));
        let Some(size) = u64::from_str_radix(&digits, base).ok().filter(|_| is_valid) else {
            let shown: String = text.chars().take(40).collect();
            return Err(Error::input(format!(
                "`{shown}` is not a word of up to {MAX_WORD_BITS} bits in base {base}"
            ))
            .help("correct the word, or the radix"));
        };
        let size = BigRational::from(BigInt::from(size));
        let pattern = Pattern { digits: digits.len() as u32, digit_bits: base.ilog2() };
        Ok(match text.starts_with('-') {
            true => Self::plain(-size, span),
            false => Self { value: size, pattern: Some(pattern), span },
        })
    }

    /// Reads a slice of `code`.
    pub fn read(document: &Document, code: &Code, text: &str, radix: Radix) -> Result<Self> {
        let span = code.span(text);
        Self::parse(text, radix, span.clone()).map_err(|error| error.at(document.place(span)))
    }

    pub fn whole(&self) -> Option<i128> {
        self.value.is_integer().then(|| self.value.numer().to_i128())?
    }
}

/// The words of a slice of `code`, parted by white space or single commas or semicolons.
pub fn words(document: &Document, code: &Code, text: &str, radix: Radix) -> Result<Vec<Word>> {
    let cells: Vec<&str> = text.split(',').collect();
    if let Some(gap) = cells[..cells.len() - 1].iter().find(|cell| cell.trim().is_empty()) {
        let end = code.span(gap).end;
        return Err(document
            .error_at(end..end + 1, "a value is missing before this comma")
            .help("fill it in, or remove the comma"));
    }
    if pieces(text, &[',', ';']).count() > MAX_VALUES {
        return Err(document.claim(too_many()));
    }
    pieces(text, &[',', ';']).map(|piece| Word::read(document, code, piece, radix)).collect()
}

/// The bits of the largest word.
fn widest(words: &[Word]) -> u32 {
    words.iter().map(|word| word.value.numer().bits() as u32).max().unwrap_or(0).max(1)
}

/// Whether decimals leap between the ends of a word's range, as wrapped negative numbers do.
fn seems_wrapped(words: &[Word]) -> bool {
    let values: Option<Vec<i128>> = words.iter().map(Word::whole).collect();
    let (Some(values), bits @ 8..=MAX_WORD_BITS) = (values, widest(words)) else { return false };
    let leaps = values.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) > 7 << (bits - 3));
    let high: Vec<i128> = values.iter().copied().filter(|value| value >> (bits - 3) == 7).collect();
    values.iter().all(|&value| value >= 0)
        && leaps.count() >= 2
        && (high.iter().any(|&value| value != high[0]) || high.len() == 2)
}

fn ask(document: &Document, word: &Word, cause: &str, bits: u32) -> Error {
    document
        .error_at(word.span.clone(), cause)
        .help(format!(
            "for two's complement words, give their width, such as with {}",
            document.setting("bits", bits)
        ))
        .help(format!("if no tap is negative, use {}", document.setting("unsigned", true)))
}

/// The width at which to read the words, if any could be negative.
fn deduced(document: &Document, words: &[Word], width: Width) -> Result<Option<u32>> {
    let largest = words.iter().max_by_key(|word| &word.value).expect("no list is empty");
    let patterns: Vec<Pattern> = words.iter().filter_map(|word| word.pattern).collect();
    let has_signs = words.iter().any(|word| word.value.is_negative());
    let Some(&first) = patterns.first().filter(|_| !has_signs) else {
        let cause = "this large number beside small ones may stand for a negative tap";
        return match seems_wrapped(words) {
            true => Err(ask(document, largest, cause, widest(words))),
            false => Ok(None),
        };
    };
    let (needed, is_even) = (widest(words), patterns.iter().all(|&pattern| pattern == first));
    let fills_digits = patterns.iter().map(|pattern| pattern.bits()).max() == Some(needed);
    if is_even && needed + first.digit_bits <= first.bits() {
        Ok(None)
    } else if width == Width::OfDigits && fills_digits && (is_even || seems_wrapped(words)) {
        Ok(Some(needed))
    } else {
        let cause = "the file does not say how wide its words are, so this one may be negative";
        Err(ask(document, largest, cause, needed))
    }
}

/// The value of a word of so many bits.
fn value(document: &Document, word: &Word, bits: u32, width: Width) -> Result<BigRational> {
    let (options, half) = (document.options, 1_i128 << (bits - 1));
    let Some(whole) = word.whole() else { return Ok(word.value.clone()) };
    let extended = word.pattern.filter(|pattern| pattern.bits() <= MAX_WORD_BITS);
    let extended = extended.map(|pattern| whole - (1 << pattern.bits()));
    let is_settled =
        options.bits.is_some() || (word.pattern.is_some() && !matches!(width, Width::Unsigned(_)));
    let value = match extended {
        _ if (-half..half).contains(&whole) => whole,
        _ if (half..2 * half).contains(&whole) && options.unsigned => whole,
        _ if (half..2 * half).contains(&whole) && is_settled => whole - 2 * half,
        _ if (half..2 * half).contains(&whole) => {
            let cause = format!("in {bits} bits, {whole} may stand for {}", whole - 2 * half);
            return Err(ask(document, word, &cause, bits));
        }
        // Printing a negative number fills all its digits with the sign.
        Some(negative) if negative >= -half && !options.unsigned => negative,
        _ => {
            let wider = document.setting("bits", word.value.numer().bits() + 1);
            return Err(document
                .error_at(word.span.clone(), format!("{whole} does not fit in {bits} bits"))
                .help(format!("correct it, or give the true width, such as with {wider}")));
        }
    };
    Ok(BigInt::from(value).into())
}

/// Gives each word of a list its value.
pub fn taps(document: &Document, list: List) -> Result<Taps> {
    let List { words, width, fraction_bits, rates, mut notes, .. } = list;
    let (words, options) = (words?, document.options);
    if words.len() > MAX_VALUES {
        return Err(document.claim(too_many()));
    }
    let bits = match (options.bits, width) {
        (Some(bits), _) | (_, Width::TwosComplement(bits) | Width::Unsigned(bits)) => Some(bits),
        _ if options.unsigned => None,
        _ => deduced(document, &words, width)?,
    };
    let value = |word: &Word| match bits {
        Some(bits) => value(document, word, bits, width),
        None => Ok(word.value.clone()),
    };
    let values: Vec<BigRational> = words.iter().map(value).collect::<Result<_>>()?;
    let has_wrapped = values.iter().zip(&words).any(|(value, word)| *value != word.value);
    if let (Some(bits), None, true) = (bits, options.bits, has_wrapped) {
        notes.push(format!("the words were read as {bits}-bit two's complement"));
    }
    let step = BigRational::from(BigInt::from(2)).pow(-fraction_bits);
    let values = values.into_iter().map(|value| value * &step).collect();
    Ok(Taps { values, bits: bits.filter(|_| fraction_bits == 0), rates, notes })
}

/// Reads a width that a file states in a slice of `code`.
pub fn stated_width(document: &Document, code: &Code, text: &str) -> Result<u32> {
    text.parse().ok().filter(|bits| (1..=MAX_WORD_BITS).contains(bits)).ok_or_else(|| {
        document
            .error_at(code.span(text), format!("the width is not from 1 to {MAX_WORD_BITS}"))
            .help("store one tap in each word")
    })
}

pub fn unknown_radix(document: &Document, likely: Radix) -> Error {
    document.error("the file does not say in which base its numbers are").help(format!(
        "give the base, 2, 8, 10 or 16, such as with {}",
        document.setting("radix", likely as u32)
    ))
}
