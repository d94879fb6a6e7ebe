//! Canonical signed digits (Reitwiesner 1960): the fewest signed powers of two that make a number.

use num_rational::BigRational;
use num_traits::Signed;

/// `2^shift`, or its negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digit {
    pub shift: i32,
    pub negate: bool,
}

/// The non-zero digits, lowest first, or `None` if the denominator is no power of two.
pub fn signed_digits(value: &BigRational) -> Option<Vec<Digit>> {
    let point =
        value.denom().trailing_zeros().filter(|_| value.denom().magnitude().count_ones() == 1)?;
    // 3n - n is 2n, and subtracting bit by bit never leaves two digits side by side.
    let once = value.numer().magnitude();
    let thrice = once * 3u8;
    let digit = |bit: u64| Digit {
        shift: bit as i32 - 1 - point as i32,
        negate: once.bit(bit) != value.is_negative(),
    };
    Some((1..thrice.bits()).filter(|&bit| thrice.bit(bit) != once.bit(bit)).map(digit).collect())
}

/// The same digits for a machine integer below `2^125` in size.
pub(crate) fn integer_digits(value: i128) -> impl Iterator<Item = Digit> {
    let once = value.unsigned_abs();
    let mut places = once ^ (3 * once);
    std::iter::from_fn(move || {
        let bit = (places != 0).then(|| places.trailing_zeros())?;
        places &= places - 1;
        Some(Digit { shift: bit as i32 - 1, negate: (once >> bit & 1 == 1) != (value < 0) })
    })
}

/// How many of those digits there are.
pub(crate) fn digit_count(value: i128) -> u32 {
    (value.unsigned_abs() ^ (3 * value.unsigned_abs())).count_ones()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_add_up_and_are_never_adjacent() {
        for numerator in -700..700 {
            let digits = signed_digits(&BigRational::new(numerator.into(), 8.into())).unwrap();
            let sum: i32 = digits
                .iter()
                .map(|digit| (if digit.negate { -1 } else { 1 }) << (digit.shift + 3))
                .sum();
            assert_eq!(sum, numerator);
            assert!(digits.windows(2).all(|pair| pair[1].shift > pair[0].shift + 1));
        }
    }

    #[test]
    fn a_third_has_none() {
        assert_eq!(signed_digits(&BigRational::new(1.into(), 3.into())), None);
    }
}
