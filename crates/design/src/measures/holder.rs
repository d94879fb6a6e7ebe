//! Bounds on the pointwise smoothness of the scaling function (Rioul 1992).

use banksmith_math::Rational;

use super::moments::{Factored, Taps};
use super::sequence::{at, peak, scaled, spread};
use super::square::Square;
use super::{joint_radius, sobolev};

/// The multiplications that [`holder`] spends on iterating the remainder.
const ITERATION_WORK: usize = 1 << 24;

/// Those that [`rioul_bounds`] may be asked to spend.
const MOST_ITERATION_WORK: usize = 1 << 31;

const MOST_ITERATIONS: usize = 20;

/// Bounds on the Hölder exponent. The scaling function is continuous if the exponent is positive,
/// and has k continuous derivatives if it is above k.
///
/// They are proven, but for the rounding of doubles. The upper one takes the function's integer
/// shifts to be independent, as they are in a stable bank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Holder {
    pub lower: f64,
    pub upper: f64,
}

/// The tightest bounds that a fixed amount of work finds.
///
/// `None` if the filter blocks DC, or has more than 256 taps beyond its vanishing moments.
pub fn holder(low: &[Rational], taps: Taps) -> Option<Holder> {
    let low = Factored::of(low, taps)?;
    let remainder = low.remainder();
    let sobolev = sobolev::exponent(&low)?;
    let growth = joint_radius::log_bounds(&subdivision_matrices(&remainder));
    let is_settled = growth.most - growth.least < 1e-9;
    let iterations = if is_settled { 0 } else { affordable_iterations(&remainder, ITERATION_WORK) };
    let most_growth = growth_rates(&remainder).take(iterations).fold(growth.most, f64::min);
    let zeros = low.zeros as f64;
    // The exponent also lies within a half below Sobolev's.
    bounds((zeros - most_growth).max(sobolev - 0.5), (zeros - growth.least).min(sobolev))
}

/// The bounds as Rioul computes them, which is what papers tabulate: the lower one after so many
/// iterations, and the upper one from single matrices.
///
/// `None` where [`holder`] is, and unless there are 1 to 20 iterations. Beyond 45 taps in the
/// remainder, each doubling of them takes two iterations off that limit.
pub fn rioul_bounds(low: &[Rational], taps: Taps, iterations: usize) -> Option<Holder> {
    let low = Factored::of(low, taps)?;
    let remainder = low.remainder();
    if iterations > affordable_iterations(&remainder, MOST_ITERATION_WORK) {
        return None;
    }
    let most_growth = growth_rates(&remainder).nth(iterations.checked_sub(1)?)?;
    let [even, odd] = subdivision_matrices(&remainder).map(|matrix| matrix.log_radius());
    bounds(low.zeros as f64 - most_growth, low.zeros as f64 - even.max(odd))
}

fn bounds(lower: f64, upper: f64) -> Option<Holder> {
    // Bounds that meet can cross by rounding.
    (lower.is_finite() && upper.is_finite()).then_some(Holder { lower, upper: upper.max(lower) })
}

fn affordable_iterations(remainder: &[f64], work: usize) -> usize {
    ((work / remainder.len().pow(2)).ilog2() as usize).min(MOST_ITERATIONS)
}

/// For each number of iterations, log2 of the most that they amplify a bounded signal, per
/// iteration.
fn growth_rates(remainder: &[f64]) -> impl Iterator<Item = f64> {
    let (mut iterate, mut log_gain) = (vec![1.0], 0.0);
    (1..).map(move |iterations| {
        let phases = 1 << iterations;
        iterate = spread(remainder, phases / 2, &iterate);
        let mut gains = vec![0.0; phases];
        for period in iterate.chunks(phases) {
            gains.iter_mut().zip(period).for_each(|(gain, tap)| *gain += tap.abs());
        }
        let gain = peak(&gains);
        iterate = scaled(&iterate, 1.0 / gain);
        log_gain += libm::log2(gain);
        log_gain / f64::from(iterations)
    })
}

/// The matrices that take a window of one iterate to the two windows of the next.
fn subdivision_matrices(remainder: &[f64]) -> [Square; 2] {
    [0, 1].map(|phase| {
        Square::from_fn((remainder.len() - 1).max(1), |row, column| {
            (2 * row + phase).checked_sub(column).map_or(0.0, |n| at(remainder, n))
        })
    })
}
