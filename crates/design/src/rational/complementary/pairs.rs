//! Pairs from their lengths, or from the filter that is to be complemented.

use std::f64::consts::SQRT_2;

use banksmith_math::{Fixed, Rational, convolve};
use num_bigint::BigInt;
use num_traits::{One, Zero};

use super::low_pass::{LowPass, integers, trimmed, without_moments};
use super::original::normalised;
use super::shape::{Shape, with_moments};
use super::solve::{equations, prescribed, solve};
use crate::wavelets::daubechies;
use crate::{Bank, Refusal};

/// The most taps of two low-passes together.
const MOST_TAPS: usize = 80;

/// The most bits of a given filter's taps, once they are whole numbers.
const MOST_BITS: u64 = 160;

/// The low-pass of `taps` taps and the most vanishing moments whose product with `short` is a
/// half-band filter with a middle tap of 1. It is symmetric if `short` is.
///
/// Zeros at the ends of `short` are ignored. The two lengths must add up to a multiple of 4, and to
/// at most 80. A complement with fewer moments than `moments` is refused.
pub fn complement(
    short: &[Rational],
    taps: usize,
    moments: Option<usize>,
) -> Result<Vec<Rational>, Refusal> {
    let short = trimmed(short);
    if short.is_empty() {
        return Err(Refusal::new(
            "short",
            "the filter has no tap other than zero",
            "give its taps",
        ));
    }
    check_lengths([short.len(), taps])?;
    let long = integer_complement(&bounded_integers(short, "short")?, taps, "short")?;
    let (kept, _) = without_moments(&long);
    if let Some(wanted) = moments.filter(|&wanted| wanted > kept) {
        let cause =
            format!("a complement of {taps} taps has {kept} vanishing moments, not {wanted}");
        let longer = Some(wanted.saturating_mul(2).saturating_add(short.len()) - 2)
            .filter(|&longer| longer <= MOST_TAPS - short.len())
            .map(|longer| longer + (short.len() + longer) % 4)
            .map_or(String::new(), |longer| format!(", or for {longer} taps"));
        return Err(Refusal::new("vanishing_moments", cause, format!("ask for {kept}{longer}")));
    }
    let long: Vec<Rational> = long.into_iter().map(Rational::from).collect();
    let middle = (short.len() + taps) / 2 - 1;
    let term = |(n, tap): (usize, &Rational)| Some(tap * long.get(middle.checked_sub(n)?)?);
    let gain: Rational = short.iter().enumerate().filter_map(term).sum();
    Ok(long.iter().map(|tap| tap / &gain).collect())
}

/// The symmetric pair with so many analysis and synthesis taps whose product is the Lagrange
/// half-band filter. Each low-pass has a vanishing moment. Of several such pairs, this is the one
/// nearest to orthogonal: its low-passes differ least from each other.
///
/// With a `remainder` (a₁, …, aₖ), the shorter low-pass is instead a binomial times
/// (1, a₁, …, aₖ, …, a₁, 1), and the other is its [`complement`]. The synthesis counts as the shorter
/// of two equals. The taps are then dyadic, with DC gains within 10% of √2.
pub fn lagrange_pair(taps: [usize; 2], remainder: Option<&[Rational]>) -> Result<Bank, Refusal> {
    check_lengths(taps)?;
    if let Some(half) = remainder {
        let half = [&[Rational::one()], half].concat();
        let mirrored = half.iter().chain(half.iter().rev().skip(1));
        return exact_pair(taps, &mirrored.cloned().collect::<Vec<_>>(), 2);
    }
    let order = (taps[0] + taps[1]) / 4;
    let factors = symmetric_factors(order).unwrap_or_default();
    let pair = |analysis: usize| split(&factors, [analysis, 4 * order - analysis]);
    let bank = pair(taps[0])
        .and_then(|[analysis, synthesis]| Bank::from_low_passes(analysis, synthesis).ok());
    bank.ok_or_else(|| {
        let mut lengths: Vec<usize> = (2..4 * order - 1).collect();
        lengths.sort_by_key(|length| length.abs_diff(taps[0]));
        let nearest = lengths.into_iter().find(|&length| pair(length).is_some()).unwrap_or(2);
        let cause =
            format!("the half-band filter has no symmetric low-pass factors of {taps:?} taps");
        Refusal::new("taps", cause, format!("ask for {:?}", [nearest, 4 * order - nearest]))
    })
}

/// The pair whose shorter low-pass is a binomial times (1, a₁, …, aₖ), and whose other low-pass is
/// its [`complement`]. Otherwise it is as a [`lagrange_pair`] with a remainder.
pub fn asymmetric_pair(taps: [usize; 2], remainder: &[Rational]) -> Result<Bank, Refusal> {
    check_lengths(taps)?;
    exact_pair(taps, &[&[Rational::one()], remainder].concat(), 1)
}

/// `copies` is how often each of the user's values occurs in the remainder.
fn exact_pair(taps: [usize; 2], remainder: &[Rational], copies: usize) -> Result<Bank, Refusal> {
    let side = usize::from(taps[1] <= taps[0]);
    let moments = taps[side].checked_sub(remainder.len()).ok_or_else(|| {
        let cause = format!("the remainder is longer than its low-pass of {} taps", taps[side]);
        Refusal::new(
            "remainder",
            cause,
            format!("give at most {} values", (taps[side] - 1) / copies),
        )
    })?;
    let short = with_moments(bounded_integers(remainder, "remainder")?, moments);
    let long = integer_complement(&short, taps[1 - side], "remainder")?;
    let mut lows = [short, long].map(|low| LowPass::near(SQRT_2, &low));
    lows.rotate_left(side);
    let [analysis, synthesis] = lows;
    let bank = |(a, s): (LowPass, LowPass)| Bank::from_unscaled_low_passes(a.taps(), s.taps()).ok();
    analysis.zip(synthesis).and_then(bank).ok_or_else(|| {
        let fix = "start from the remainder of a known pair";
        Refusal::new("remainder", "these values do not make two low-pass filters", fix)
    })
}

fn check_lengths(taps: [usize; 2]) -> Result<(), Refusal> {
    let total = taps[0].saturating_add(taps[1]);
    if taps.contains(&0) || !total.is_multiple_of(4) || total > MOST_TAPS {
        let first = taps[0].clamp(1, MOST_TAPS - 1);
        let seconds =
            (1..=MOST_TAPS - first).rev().filter(|second| (first + second).is_multiple_of(4));
        let second = seconds.min_by_key(|second| second.abs_diff(taps[1])).unwrap_or(1);
        let cause = format!(
            "the lengths {taps:?} must be positive and add up to a multiple of 4, at most {MOST_TAPS}"
        );
        return Err(Refusal::new("taps", cause, format!("ask for {:?}", [first, second])));
    }
    Ok(())
}

fn bounded_integers(taps: &[Rational], parameter: &'static str) -> Result<Vec<BigInt>, Refusal> {
    let short = |value: &BigInt| value.bits() <= MOST_BITS;
    let whole = taps.iter().all(|tap| short(tap.denom())).then(|| integers(taps));
    whole.filter(|whole| whole.iter().all(short)).ok_or_else(|| {
        let cause = format!("over a common denominator the values take more than {MOST_BITS} bits");
        Refusal::new(parameter, cause, "round them to 12 decimals")
    })
}

/// The complement, up to scale.
fn integer_complement(
    short: &[BigInt],
    taps: usize,
    parameter: &'static str,
) -> Result<Vec<BigInt>, Refusal> {
    // Any shorter complement is this one, with zeros at its ends.
    let solved = taps.max(short.len().saturating_sub(2));
    let centre = (short.len() + solved) / 2 - 1;
    let moments = solved - prescribed([short.len(), solved], centre).len();
    let shape = Shape { taps: solved, moments, symmetric: false };
    let unknowns = solve(equations(short, shape, centre)).ok_or_else(|| {
        let cause = "no filter complements one that is zero at DC, or at both z and -z";
        Refusal::new(parameter, cause, "change a value slightly")
    })?;
    let long = shape.filter(&unknowns);
    let spare = (solved - taps) / 2;
    if !long[..spare].iter().chain(&long[spare + taps..]).all(Zero::is_zero) {
        let cause = format!("the filter has no complement as short as {taps} taps");
        return Err(Refusal::new("taps", cause, format!("ask for {solved}")));
    }
    Ok(long[spare..spare + taps].to_vec())
}

/// The half-band filter's zeros away from z = -1, in the smallest real and symmetric groups.
fn symmetric_factors(order: usize) -> Option<Vec<Vec<Fixed>>> {
    let with_mirror = |outside: Vec<Fixed>| {
        convolve::<Fixed>(&outside, &outside.iter().rev().cloned().collect::<Vec<_>>())
    };
    Some(daubechies::factors(order)?.into_iter().map(with_mirror).collect())
}

/// Shares the factors between two low-passes of these lengths, as nearly orthogonal as can be.
fn split(factors: &[Vec<Fixed>], taps: [usize; 2]) -> Option<[Vec<Rational>; 2]> {
    // Bit n of a choice is the side that takes factor n.
    let share = |choice: usize, side: usize| {
        let own = factors.iter().enumerate().filter(|(n, _)| choice >> n & 1 == side);
        let own: Vec<&Vec<Fixed>> = own.map(|(_, factor)| factor).collect();
        let degree: usize = own.iter().map(|factor| factor.len() - 1).sum();
        Some((taps[side].checked_sub(degree + 1).filter(|&moments| moments > 0)?, own))
    };
    let centred = |(moments, own): (usize, Vec<&Vec<Fixed>>)| {
        let times = |product: Vec<f64>, factor: &Vec<Fixed>| {
            convolve::<f64>(&product, &factor.iter().map(Fixed::to_f64).collect::<Vec<_>>())
        };
        let low = normalised(&with_moments(own.into_iter().fold(vec![1.0], times), moments))?;
        let margin = vec![0.0; (taps[0].max(taps[1]) - low.len()) / 2];
        Some([&margin[..], &low, &margin].concat())
    };
    let difference = |choice: usize| {
        let shares = [share(choice, 0)?, share(choice, 1)?];
        let [analysis, synthesis] = shares.map(centred);
        let squares = analysis?.into_iter().zip(synthesis?).map(|(a, b)| (a - b) * (a - b));
        Some((choice, squares.sum::<f64>()))
    };
    let (best, _) =
        (0..1 << factors.len()).filter_map(difference).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let low_pass = |side: usize| {
        let (moments, own) = share(best, side)?;
        daubechies::low_pass(moments, own.into_iter().cloned().collect())
    };
    Some([low_pass(0)?, low_pass(1)?])
}
