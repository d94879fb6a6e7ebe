//! Taps in each format that is written.

use std::path::Path;

use banksmith_math::{to_f64, to_f64s};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

use super::memory::WIDTH_COMMENT;
use super::{MAX_WORD_BITS, extension};
use crate::error::{Error, Result};
use crate::signal;
use crate::spec::name;

/// Every digit of a decimal that ends, and otherwise those of the nearest double.
pub fn decimal(value: &BigRational) -> String {
    let scaled = |places: usize| value.abs() * BigInt::from(10).pow(places as u32);
    let most = value.denom().bits() as usize - 1;
    if !scaled(most).is_integer() {
        return to_f64(value).to_string();
    }
    let digits = format!("{:01$}", scaled(most).numer(), most + 1);
    let (whole, fraction) = digits.split_at(digits.len() - most);
    let sign = if value.is_negative() { "-" } else { "" };
    format!("{sign}{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').into()
}

fn joined(values: &[BigRational], between: &str) -> String {
    values.iter().map(decimal).collect::<Vec<_>>().join(between)
}

pub fn json(values: &[BigRational]) -> String {
    format!("{{\"taps\": [{}]}}", joined(values, ", "))
}

/// Whole numbers in two's complement.
struct Words {
    values: Vec<i64>,
    bits: u32,
}

impl Words {
    fn new(values: &[BigRational], least_bits: u32) -> Result<Self> {
        let whole = |value: &BigRational| {
            value.numer().to_i64().filter(|_| value.is_integer()).ok_or_else(|| {
                Error::input(format!(
                    "this format holds whole numbers of up to {MAX_WORD_BITS} bits, and a tap is {}",
                    to_f64(value)
                ))
                .help("multiply the taps and round them, such as with --scale 32768")
            })
        };
        let values: Vec<i64> = values.iter().map(whole).collect::<Result<_>>()?;
        let bits = |value: &i64| 65 - (value ^ value >> 63).leading_zeros();
        Ok(Self { bits: values.iter().map(bits).fold(least_bits, u32::max), values })
    }

    fn lines(&self, line: impl Fn(usize, u64) -> String) -> String {
        let mask = u64::MAX >> (64 - self.bits);
        self.values
            .iter()
            .enumerate()
            .map(|(n, &value)| line(n, value as u64 & mask) + "\n")
            .collect()
    }

    fn hexadecimal(&self, word: u64) -> String {
        format!("{word:00$x}", self.bits.div_ceil(4) as usize)
    }
}

fn header(path: &Path, values: &[BigRational], words: Option<Words>) -> String {
    let name = name::made_from(&path.file_stem().unwrap_or_default().to_string_lossy());
    let (include, element) = match words {
        Some(words) => {
            ("#include <stdint.h>\n\n", format!("int{}_t", words.bits.next_power_of_two().max(8)))
        }
        None => ("", "double".into()),
    };
    let (length, values) = (values.len(), joined(values, ",\n  "));
    format!("{include}static const {element} {name}_taps[{length}] = {{\n  {values}\n}};\n")
}

/// The content of a file of the format that `path` names. Words have at least `least_bits`.
pub fn file(path: &Path, values: &[BigRational], least_bits: u32) -> Result<Vec<u8>> {
    let words = || Words::new(values, least_bits);
    let text = match extension(path).as_str() {
        "npy" => return Ok(signal::array_bytes(&to_f64s(values))),
        "csv" | "txt" => joined(values, "\n") + "\n",
        "json" => json(values) + "\n",
        "fcf" => format!("% Coefficient Format: Decimal\n\nNumerator:\n{}\n", joined(values, "\n")),
        "h" => header(path, values, words().ok()),
        "coe" => {
            let width = words().map(|words| format!("coefficient_width = {};\n", words.bits));
            format!(
                "radix = 10;\n{}coefdata =\n{};\n",
                width.unwrap_or_default(),
                joined(values, ",\n")
            )
        }
        "mif" => {
            let words = words()?;
            format!(
                "DEPTH = {};\nWIDTH = {};\nADDRESS_RADIX = UNS;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n{}END;\n",
                values.len(),
                words.bits,
                words.lines(|address, word| format!("  {address} : {};", words.hexadecimal(word)))
            )
        }
        "hex" | "mem" | "memh" => {
            let words = words()?;
            format!(
                "// {}{WIDTH_COMMENT}\n{}",
                words.bits,
                words.lines(|_, word| words.hexadecimal(word))
            )
        }
        "memb" => {
            let words = words()?;
            words.lines(|_, word| format!("{word:00$b}", words.bits as usize))
        }
        _ => {
            return Err(Error::input(format!(
                "the name {} does not end in a format that can be written",
                path.display()
            ))
            .help(
                "use .coe, .mif, .hex, .mem, .memh, .memb, .fcf, .h, .csv, .txt, .json or .npy",
            ));
        }
    };
    Ok(text.into_bytes())
}

pub fn check_width(values: &[BigRational], bits: u32) -> Result<()> {
    match Words::new(values, bits)?.bits {
        needed if needed > bits => {
            Err(Error::input(format!("the taps need {needed} bits, not {bits}"))
                .help("raise --output-bits, or shrink the taps with --scale"))
        }
        _ => Ok(()),
    }
}
