//! Symmetric pairs that share the factors of the maximally flat half-band filter between them
//! (Cohen, Daubechies and Feauveau 1992).

use banksmith_math::{Rational, from_f64};

use super::{daubechies, padded};
use crate::designers::algebraic::spline_low_passes;

type Pair = (Vec<Rational>, Vec<Rational>);

/// The two numbers in each pair's name.
#[rustfmt::skip]
pub const ORDERS: [(usize, usize); 15] = [
    (1, 1), (1, 3), (1, 5),
    (2, 2), (2, 4), (2, 6), (2, 8),
    (3, 1), (3, 3), (3, 5), (3, 7), (3, 9),
    (4, 4), (5, 5), (6, 8),
];

/// The analysis and synthesis low-pass of `bior{first}.{second}`, padded to one even length.
pub fn low_passes(first: usize, second: usize) -> Option<Pair> {
    let (analysis, synthesis) = match (first, second) {
        (4, 4) => similar_lengths(4, 4)?,
        // Despite its name, this pair has four and six vanishing moments.
        (5, 5) => similar_lengths(4, 6)?,
        (6, 8) => similar_lengths(8, 6)?,
        _ => spline(second, first)?,
    };
    let length = analysis.len().max(synthesis.len()).next_multiple_of(2);
    let before_analysis = (length - analysis.len()).div_ceil(2);
    let before_synthesis = (length - synthesis.len()) / 2;
    Some((padded(analysis, before_analysis, length), padded(synthesis, before_synthesis, length)))
}

/// The synthesis filter is a B-spline and the analysis filter takes the rest. Each is exactly a
/// dyadic filter times the double nearest to √2.
fn spline(analysis_moments: usize, synthesis_moments: usize) -> Option<Pair> {
    let root_two = from_f64(std::f64::consts::SQRT_2)?;
    let [analysis, synthesis] = spline_low_passes([analysis_moments, synthesis_moments])
        .map(|taps| taps.iter().map(|tap| tap * &root_two).collect());
    Some((analysis, synthesis))
}

/// The filters take the roots in turn, ending with the analysis filter, and so come out nearly
/// orthogonal.
fn similar_lengths(analysis_moments: usize, synthesis_moments: usize) -> Option<Pair> {
    let factors = daubechies::factors((analysis_moments + synthesis_moments) / 2)?;
    let share = |moments, turn| {
        let outside = factors.iter().rev().skip(turn).step_by(2);
        let both =
            outside.flat_map(|factor| [factor.clone(), factor.iter().rev().cloned().collect()]);
        daubechies::low_pass(moments, both.collect())
    };
    Some((share(analysis_moments, 0)?, share(synthesis_moments, 1)?))
}
