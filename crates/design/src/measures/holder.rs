//! Bounds on the pointwise smoothness of the scaling function (Rioul 1992).

use banksmith_math::Rational;

use super::moments::{Factored, Taps};
use super::sequence::{at, scaled};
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
    // With a first gain of 1, no later one overflows.
    let [even, odd] = [0, 1].map(|phase| magnitude(remainder.iter().skip(phase).step_by(2)));
    let first = even.max(odd);
    let mut iterates = Iterates { remainder: scaled(remainder, 1.0 / first), gains: vec![1.0] };
    (1..).map(move |count| libm::log2(first) + libm::log2(iterates.next_gain()) / f64::from(count))
}

fn magnitude<'a>(taps: impl Iterator<Item = &'a f64>) -> f64 {
    taps.map(|tap| tap.abs()).sum()
}

/// An iterate's gain is the largest summed magnitude of its phases. Each iteration filters every
/// phase and splits it in two, so the phases form a tree, which is searched by branch and bound.
struct Iterates {
    remainder: Vec<f64>,
    /// For each number of iterations so far. They bound what a phase can still grow to.
    gains: Vec<f64>,
}

impl Iterates {
    fn next_gain(&mut self) -> f64 {
        let depth = self.gains.len();
        let mut room = vec![0.0; depth * self.filtered_length()];
        let gain = self.largest_below(&[1.0], depth - 1, &mut room, 0.0);
        self.gains.push(gain);
        gain
    }

    fn filtered_length(&self) -> usize {
        2 * self.remainder.len()
    }

    /// The largest of `best` and the phases that every other one of these taps becomes, after one
    /// iteration and `more`.
    fn largest_below(&self, taps: &[f64], more: usize, room: &mut [f64], mut best: f64) -> f64 {
        let (filtered, room) = room.split_at_mut(self.filtered_length());
        filtered.fill(0.0);
        for (delay, tap) in taps.iter().step_by(2).enumerate() {
            for (sum, weight) in filtered[delay..].iter_mut().zip(&self.remainder) {
                *sum += tap * weight;
            }
        }
        let sizes = [0, 1].map(|phase| magnitude(filtered[phase..].iter().step_by(2)));
        if more == 0 {
            return best.max(sizes[0]).max(sizes[1]);
        }
        let larger = usize::from(sizes[1] > sizes[0]);
        for phase in [larger, 1 - larger] {
            if sizes[phase] * self.gains[more] > best {
                best = self.largest_below(&filtered[phase..], more - 1, room, best);
            }
        }
        best
    }
}

/// The matrices that take a window of one iterate to the two windows of the next.
fn subdivision_matrices(remainder: &[f64]) -> [Square; 2] {
    [0, 1].map(|phase| {
        Square::from_fn((remainder.len() - 1).max(1), |row, column| {
            (2 * row + phase).checked_sub(column).map_or(0.0, |n| at(remainder, n))
        })
    })
}
