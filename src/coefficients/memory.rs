//! Bare words, as `$readmemh` and `$readmemb` take them and as Xilinx's `.mif` holds them.

use super::Radix;
use super::document::{C_COMMENTS, Code, Document, pieces};
use super::list::List;
use super::word::{self, Width, Word};
use crate::error::Result;

const EXTENSIONS: [&str; 7] = ["mem", "hex", "memh", "memb", "vmem", "bin", "mif"];

/// So many digits that are all 0 or 1 are no accident in another base.
const SURELY_BINARY: usize = 6;

/// The comment by which the files that banksmith writes state their width: `// 18` and this.
pub const WIDTH_COMMENT: &str = "-bit two's complement, hexadecimal";

fn code(document: &Document) -> Code {
    document.code(&[C_COMMENTS[0], C_COMMENTS[1], ("#", "\n"), ("--", "\n")])
}

fn tokens(code: &Code) -> Vec<&str> {
    pieces(&code.0, &[',', ';']).collect()
}

/// The common length of words that hold only 0 and 1.
fn binary_length(words: &[&str]) -> Option<usize> {
    let digits = |word: &&str| word.replace('_', "");
    let length = digits(words.first()?).len();
    let fits = |word: String| word.len() == length && word.chars().all(|digit| digit.is_digit(2));
    words.iter().map(digits).all(fits).then_some(length)
}

/// Whether it could be a word and is hardly a decimal number.
pub fn is_word(token: &str) -> bool {
    let digits = token.strip_prefix("0x").or(token.strip_prefix("0X")).unwrap_or(token);
    let is_padded = token.len() > 1 && token.starts_with('0');
    digits.chars().all(|c| c.is_ascii_hexdigit() || c == '_')
        && (is_padded || digits.contains(|c: char| c.is_ascii_alphabetic()))
}

pub fn is_in(document: &Document) -> bool {
    let code = code(document);
    let tokens = tokens(&code);
    let is_decimal = |token: &&str| token.contains(['.', '-']) && token.parse::<f64>().is_ok();
    let may_be_word = |token: &&str| {
        is_word(token)
            || token.starts_with('@')
            || token.chars().all(|c| c.is_ascii_digit() || c == '_')
    };
    // `0,05` is a decimal comma, and not two words.
    let has_fractions = code.0.contains("0,0") && tokens.contains(&"0");
    match document.options.radix {
        Some(radix) => radix != Radix::Decimal,
        None if EXTENSIONS.contains(&document.extension.as_str()) => !tokens.iter().any(is_decimal),
        None => {
            let is_binary = binary_length(&tokens).is_some_and(|length| length >= 4);
            tokens.iter().all(may_be_word)
                && !(has_fractions || document.options.decimal_comma)
                && (is_binary || tokens.iter().any(|token| token.len() > 1 && is_word(token)))
        }
    }
}

fn radix(document: &Document, words: &[&str]) -> Result<Radix> {
    let is_hexadecimal = |word: &&str| {
        word.contains(|c: char| c.is_ascii_alphabetic()) && word.parse::<f64>().is_err()
    };
    match (document.options.radix, document.extension.as_str(), binary_length(words)) {
        (Some(radix), ..) => Ok(radix),
        (_, "hex" | "memh", Some(SURELY_BINARY..)) => {
            Err(word::unknown_radix(document, Radix::Binary))
        }
        (_, "memb", _) | (_, "mif" | "bin", Some(_)) | (.., Some(SURELY_BINARY..)) => {
            Ok(Radix::Binary)
        }
        (_, "hex" | "memh", _) => Ok(Radix::Hexadecimal),
        _ if words.iter().all(|word| word.starts_with("0b")) => Ok(Radix::Binary),
        _ if words.iter().any(is_hexadecimal) => Ok(Radix::Hexadecimal),
        (.., Some(_)) => Err(word::unknown_radix(document, Radix::Binary)),
        _ => Err(word::unknown_radix(document, Radix::Hexadecimal)),
    }
}

pub fn read(document: &Document) -> Result<Vec<List>> {
    let code = code(document);
    if code.0.trim_start().starts_with(':') {
        return Err(document
            .error("these are Intel HEX records, which do not say where one tap ends")
            .help("save the memory as a .mif file"));
    }
    let tokens = tokens(&code);
    let data: Vec<&str> = tokens.iter().copied().filter(|token| !token.starts_with('@')).collect();
    let comment = document.text.lines().next().and_then(|line| line.strip_prefix("// "));
    let stated = comment.and_then(|text| text.strip_suffix(WIDTH_COMMENT)?.parse().ok());
    let stated = stated.filter(|bits| (1..=super::MAX_WORD_BITS).contains(bits));
    let radix = if stated.is_some() { Radix::Hexadecimal } else { radix(document, &data)? };
    let mut words = Vec::new();
    for token in tokens {
        match token.strip_prefix('@').map(|address| usize::from_str_radix(address, 16)) {
            None => words.push(Word::read(document, &code, token, radix)?),
            Some(address) if address == Ok(words.len()) => {}
            Some(_) => {
                let cause = format!("the next tap belongs at @{:x}, not here", words.len());
                return Err(document
                    .error_at(code.span(token), cause)
                    .help("give every address from 0 up one word, in order"));
            }
        }
    }
    let usual = if radix == Radix::Binary { Width::OfDigits } else { Width::Unknown };
    let width = stated.map_or(usual, Width::TwosComplement);
    Ok(vec![List { width, ..List::new("", Ok(words)) }])
}
