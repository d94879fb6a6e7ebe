//! Coefficients that are cheaper as products: 105 has four signed digits, but is 7 times 15.

use banksmith_math::Rational;
use num_traits::ToPrimitive;

/// The adders that a positive number takes, and a factor `2^k ± 1` if one saves any.
pub fn factored(number: i64) -> (u32, Option<i64>) {
    let mut best = (((3 * number) ^ number).count_ones() - 1, None);
    for factor in (2..number.ilog2()).flat_map(|bits| [(1 << bits) - 1, (1 << bits) + 1]) {
        if best.0 <= 2 {
            break;
        }
        if number % factor == 0 {
            let adders = 1 + factored(number / factor).0;
            if adders < best.0 {
                best = (adders, Some(factor));
            }
        }
    }
    best
}

/// Numbers whose product is a coefficient, and whose signed digits take the fewest adders in all.
/// All but the last lie between a half and 1, so that no word grows on the way.
pub fn factors(coefficient: &Rational) -> Vec<Rational> {
    let size = coefficient.numer().magnitude().to_i64().filter(|size| (1..1 << 40).contains(size));
    let Some(factor) = size.and_then(|size| factored(size).1) else {
        return vec![coefficient.clone()];
    };
    let first = Rational::new(factor.into(), (2_i64 << factor.ilog2()).into());
    let rest = factors(&(coefficient / &first));
    [vec![first], rest].concat()
}
