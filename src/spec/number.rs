//! Exact coefficients, written as decimals or fractions.

use std::fmt;
use std::ops::Deref;
use std::str::FromStr;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result};

const MAX_MAGNITUDE: u64 = 1 << 32;
const MAX_EXPONENT: u32 = 300;
const MAX_DENOMINATOR_BITS: u64 = 1024;
/// Long enough for the `p/q` form of every number within the other limits.
const MAX_CHARACTERS: usize = 1000;

/// An exact coefficient of at most 2^32 in size. It prints and serialises as `p/q`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Number(pub BigRational);

impl Deref for Number {
    type Target = BigRational;

    fn deref(&self) -> &BigRational {
        &self.0
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.numer(), self.denom())
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(|error: Error| serde::de::Error::custom(error.message()))
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let value = exact_value(text)?;
        if value.abs() > BigInt::from(MAX_MAGNITUDE).into() {
            return Err(Error::input(format!("`{text}` is larger in size than the limit of 2^32"))
                .help("scale the coefficients down"));
        }
        if value.denom().bits() > MAX_DENOMINATOR_BITS {
            return Err(too_fine());
        }
        Ok(Self(value))
    }
}

fn too_fine() -> Error {
    Error::input("this number has too many digits").help("round it to 300 decimal places or fewer")
}

/// The value of a decimal or a fraction of any size.
pub fn exact_value(text: &str) -> Result<BigRational> {
    if text.len() > MAX_CHARACTERS {
        return Err(too_fine());
    }
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    let (numerator, denominator) = (decimal(numerator, text)?, decimal(denominator, text)?);
    if denominator.is_zero() {
        return Err(
            Error::input(format!("`{text}` divides by zero")).help("correct the denominator")
        );
    }
    Ok(numerator / denominator)
}

/// The value of `part`, which is one side of the fraction `whole` or all of it.
fn decimal(part: &str, whole: &str) -> Result<BigRational> {
    let malformed = || {
        Error::input(format!("`{whole}` is not a finite number"))
            .help("write a decimal such as 0.375 or 1.5e-3, or a fraction such as \"-3/8\"")
    };
    let part = part.trim();
    let (mantissa, exponent) = part.split_once(['e', 'E']).unwrap_or((part, "0"));
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let (integer, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let digits = [integer, fraction].concat();
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(malformed());
    }
    let digits: BigInt = digits.parse().map_err(|_| malformed())?;
    let exponent: BigInt = exponent.parse().map_err(|_| malformed())?;
    let Some(exponent) = i32::try_from(exponent).ok().filter(|e| e.unsigned_abs() <= MAX_EXPONENT)
    else {
        return Err(Error::input(format!("the exponent of `{whole}` is out of range"))
            .help(format!("keep it from -{MAX_EXPONENT} to {MAX_EXPONENT}")));
    };
    let size = BigRational::from(BigInt::from(10)).pow(exponent - fraction.len() as i32) * digits;
    Ok(if mantissa.starts_with('-') { -size } else { size })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_the_decimals_written() {
        for (text, exact) in [
            ("0.1", "1/10"),
            ("-3/8", "-3/8"),
            ("1.5e-3", "3/2000"),
            ("+.5", "1/2"),
            ("1 / -2.5", "-2/5"),
            ("4294967296", "4294967296/1"),
        ] {
            assert_eq!(text.parse::<Number>().unwrap().to_string(), exact);
        }
    }

    #[test]
    fn the_finest_number_survives_printing() {
        let number: Number = format!("4294967295.{}", "7".repeat(308)).parse().unwrap();
        assert_eq!(number.to_string().parse(), Ok(number));
    }

    #[test]
    fn bad_numbers_are_told_why() {
        for (text, message) in [
            ("nan", "`nan` is not a finite number"),
            ("-inf", "`-inf` is not a finite number"),
            ("", "`` is not a finite number"),
            (".-5", "`.-5` is not a finite number"),
            ("1/2/3", "`1/2/3` is not a finite number"),
            ("1/0", "`1/0` divides by zero"),
            ("1e-99999999999", "the exponent of `1e-99999999999` is out of range"),
            ("-4294967297", "`-4294967297` is larger in size than the limit of 2^32"),
            ("1e-300/1e300", "this number has too many digits"),
        ] {
            assert_eq!(text.parse::<Number>().unwrap_err().message(), message);
        }
    }
}
