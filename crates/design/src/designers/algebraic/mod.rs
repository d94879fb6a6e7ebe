//! Banks whose taps follow from exact algebra.
//!
//! A bank whose taps are rational keeps them so: its analysis low-pass sums to 1 and its synthesis
//! low-pass to 2. The others have a DC gain of √2 on each side.

mod basic_orthogonal;
mod basic_pair;
mod basis;
mod dual;
mod equations;
mod lewis_knowles;
mod null_space;
mod one_weight;
mod spline;

use banksmith_math::Rational;
use num_bigint::BigInt;

pub use basic_orthogonal::{basic_orthogonal, basic_weights};
pub use basic_pair::basic_pair;
pub use dual::dual;
pub use lewis_knowles::lewis_knowles;
pub use null_space::{null_space, null_space_parameters};
pub use spline::spline;
pub(crate) use spline::spline_low_passes;

use crate::measures::{Taps, stability};
use crate::{Bank, Refusal};

/// The widest numerator or denominator accepted, which bounds the time of exact arithmetic.
const MOST_BITS: u64 = 128;

fn whole(value: impl Into<BigInt>) -> Rational {
    Rational::from_integer(value.into())
}

fn scaled(taps: &[Rational], factor: &Rational) -> Vec<Rational> {
    taps.iter().map(|tap| tap * factor).collect()
}

fn reversed<T: Clone>(taps: &[T]) -> Vec<T> {
    taps.iter().rev().cloned().collect()
}

/// The values with the sign of every second one changed.
fn alternated<T: Clone + std::ops::Neg<Output = T>>(values: &[T]) -> Vec<T> {
    let signed = |(n, value): (usize, T)| if n % 2 == 0 { value } else { -value };
    values.iter().cloned().enumerate().map(signed).collect()
}

/// The bank of an analysis and a synthesis low-pass that each sum to 1.
fn rational_bank([analysis, synthesis]: [Vec<Rational>; 2]) -> Option<Bank> {
    Bank::from_low_passes(analysis, scaled(&synthesis, &whole(2))).ok()
}

/// The spectral radius of Cohen's sharp test, if the low-pass passes it.
fn stable_radius(low_pass: &[Rational]) -> Option<f64> {
    stability(low_pass, Taps::Exact).map(|test| test.radius).filter(|&radius| radius < 1.0)
}

/// The numerators of the values over their least common denominator, unless they are too wide.
fn numerators(parameter: &'static str, values: &[Rational]) -> Result<Vec<BigInt>, Refusal> {
    let narrow = |value: &BigInt| value.bits() <= MOST_BITS;
    let common = values.iter().try_fold(whole(1), |common, value| {
        Some((value * &common).denom() * common.numer()).filter(narrow).map(whole)
    });
    let over = |common| scaled(values, &common).iter().map(Rational::to_integer).collect();
    common.map(over).filter(|all: &Vec<BigInt>| all.iter().all(narrow)).ok_or_else(|| {
        let cause = format!("as whole numbers over one denominator, this exceeds {MOST_BITS} bits");
        Refusal::new(parameter, cause, "use at most 19 digits on each side of the decimal point")
    })
}
