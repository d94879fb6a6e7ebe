//! The constant expressions of C initialisers: literals, macros, casts and `+ - * /`.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::Zero;

use super::Radix;
use super::document::is_name_part;
use super::word::{Width, Word};

/// How many operands one expression may have, once its macros are expanded.
const MAX_OPERANDS: u32 = 64;

/// What each macro stands for; none if the file defines it in several ways.
pub type Macros<'a> = BTreeMap<&'a str, Option<&'a str>>;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Real,
    Integer(Width),
}

impl Type {
    /// The type that some words name, if it is a usual one.
    pub fn named(words: &str) -> Option<Self> {
        let lower = words.to_lowercase();
        let names: Vec<&str> = lower.split(|c| !is_name_part(c)).collect();
        let is_unsigned = names.iter().any(|name| name.starts_with('u'));
        let sized = |bits| {
            Self::Integer(if is_unsigned {
                Width::Unsigned(bits)
            } else {
                Width::TwosComplement(bits)
            })
        };
        let one = |name: &&str| {
            let name = name.trim_end_matches("_t");
            let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
            match (stem, name[stem.len()..].parse::<u32>()) {
                ("float" | "double" | "real", _) | ("f", Ok(_)) => Some(Self::Real),
                ("short", _) => Some(sized(16)),
                ("char", _) => Some(sized(8)),
                ("q", Ok(bits @ 1..64)) => Some(sized(bits + 1)),
                ("int" | "uint" | "sint" | "s" | "u" | "i" | "fract", Ok(bits @ 1..=64)) => {
                    Some(sized(bits))
                }
                _ => None,
            }
        };
        // These have 16 bits on some signal processors.
        let is_int = names.iter().any(|name| ["int", "long", "signed", "unsigned"].contains(name));
        names.iter().find_map(one).or(is_int.then_some(Self::Integer(Width::Unknown)))
    }
}

pub struct Constant {
    pub word: Word,
    is_real: bool,
}

impl Constant {
    fn new(value: BigRational, is_real: bool) -> Self {
        let value = if is_real { value } else { value.trunc() };
        Self { word: Word::plain(value, 0..0), is_real }
    }

    pub fn cast(self, to: Type) -> Self {
        match to {
            Type::Integer(_) if !self.is_real => self,
            _ => Self::new(self.word.value, to == Type::Real),
        }
    }
}

/// The value of `text`, if it is such an expression.
pub fn evaluate(text: &str, macros: &Macros) -> Option<Constant> {
    Parser { rest: text, macros, operands: 0 }.whole()
}

struct Parser<'a> {
    rest: &'a str,
    macros: &'a Macros<'a>,
    operands: u32,
}

impl<'a> Parser<'a> {
    fn take(&mut self, marks: &[char]) -> Option<char> {
        let rest = self.rest.trim_start();
        let mark = rest.chars().next().filter(|mark| marks.contains(mark))?;
        self.rest = &rest[1..];
        Some(mark)
    }

    fn whole(&mut self) -> Option<Constant> {
        self.sum().filter(|_| self.rest.trim().is_empty())
    }

    fn sum(&mut self) -> Option<Constant> {
        self.chain(&['+', '-'], |parser| parser.chain(&['*', '/'], Self::operand))
    }

    fn chain(
        &mut self,
        marks: &[char],
        next: fn(&mut Self) -> Option<Constant>,
    ) -> Option<Constant> {
        let mut left = next(self)?;
        while let Some(mark) = self.take(marks) {
            let right = next(self)?;
            let (a, b) = (left.word.value, right.word.value);
            let value = match mark {
                '+' => a + b,
                '-' => a - b,
                '*' => a * b,
                _ if b.is_zero() => return None,
                _ => a / b,
            };
            left = Constant::new(value, left.is_real || right.is_real);
        }
        Some(left)
    }

    fn operand(&mut self) -> Option<Constant> {
        self.operands += 1;
        match self.take(&['+', '-', '(']) {
            _ if self.operands > MAX_OPERANDS => None,
            Some('+') => self.operand(),
            Some('-') => self.operand().map(|own| Constant::new(-own.word.value, own.is_real)),
            Some(_) => self.parenthesised(),
            None => self.atom(),
        }
    }

    fn parenthesised(&mut self) -> Option<Constant> {
        let (inside, after) = self.rest.split_once(')')?;
        let is_words = inside.chars().all(|c| is_name_part(c) || c == ' ');
        if let Some(to) = Type::named(inside).filter(|_| is_words) {
            self.rest = after;
            return Some(self.operand()?.cast(to));
        }
        self.sum().filter(|_| self.take(&[')']).is_some())
    }

    fn atom(&mut self) -> Option<Constant> {
        let text = self.rest.trim_start();
        let is_decimal = text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
            && !(text.starts_with("0x") || text.starts_with("0X"));
        let belongs = |&(at, c): &(usize, char)| {
            let signs_exponent = "+-".contains(c) && is_decimal && text[..at].ends_with(['e', 'E']);
            is_name_part(c) || c == '.' || signs_exponent
        };
        let (token, rest) = text.split_at(text.char_indices().take_while(belongs).count());
        if let Some(body) = self.macros.get(token) {
            // Without parentheses, a sum would bind otherwise where it is pasted.
            self.rest = (*body)?;
            let constant = self.operand().filter(|_| self.rest.trim().is_empty());
            self.rest = rest;
            return constant;
        }
        self.rest = rest;
        let is_real = is_decimal && token.contains(['.', 'e', 'E']);
        let suffixes = if is_real { ['f', 'F', 'l', 'L'] } else { ['u', 'U', 'l', 'L'] };
        let digits = token.trim_end_matches(suffixes);
        let is_octal = digits.starts_with('0') && digits.chars().all(|c| c.is_ascii_digit());
        let word =
            Word::parse(digits, if is_octal { Radix::Octal } else { Radix::Decimal }, 0..0).ok()?;
        Some(if is_octal { Constant::new(word.value, false) } else { Constant { word, is_real } })
    }
}
