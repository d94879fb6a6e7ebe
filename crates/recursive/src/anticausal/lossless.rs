//! The all-pass pair in whole numbers, with embedded states: a line of any length gives as many
//! coefficients, and they give it back bit for bit.
//!
//! A branch with the denominator `1 + d1/z + d2/z² + …` takes two lifting steps, in which `w` is zero
//! beyond both ends of the line:
//!
//! ```text
//! w[n] = x[n] - floor(d1 w[n-1] + d2 w[n-2] + …)
//! c[n] = w[n] + floor(d1 w[n+1] + d2 w[n+2] + …)
//! ```
//!
//! `c` is the all-pass filter's output without its first values, and ends in a unit-triangular image
//! of the final state. The second step can be undone only from the line's end.

use banksmith_design::Refusal;
use banksmith_math::{Rational, convolve, fraction_bits};
use banksmith_stability::schur_cohn;
use num_traits::{One, ToPrimitive, Zero};

use crate::half_band::HalfBand;
use crate::{Transfer, Transfers};

/// A coefficient with more fraction bits than the first number is rounded to the second.
const KEPT_BITS: u64 = 16;
pub const ROUNDED_BITS: u64 = 7;

/// A branch's adders for the end of a line grow with the square of its order.
const MOST_STATES: usize = 4;

/// The fraction bits of all the sections of a branch together.
const MOST_FRACTION_BITS: u64 = 32;

/// Each branch's sections, as their denominators.
type Branches = [Vec<Vec<Rational>>; 2];

/// `d1`, `d2` and so on, as multiples of `2^-shift`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Feedback {
    pub weights: Vec<i64>,
    pub shift: u32,
}

/// Both branches are stable, and are padded to one order.
#[derive(Clone, Debug)]
pub struct Lossless {
    /// As they were given, but monic and rounded.
    branches: Branches,
    /// With the branch of the odd samples first.
    pair: HalfBand,
    /// For the even samples, and for the odd ones.
    lanes: [Feedback; 2],
}

fn refusal(cause: String, fix: impl Into<String>) -> Refusal {
    Refusal::new("branches", cause, fix)
}

/// Monic and short. `name` is for a refusal.
fn shortened(section: &[Rational], name: &str) -> Result<Vec<Rational>, Refusal> {
    if !(2..=3).contains(&section.len()) || section[0].is_zero() {
        let cause = format!("{name} is not of first or second order");
        return Err(refusal(cause, "give [1, a] or [1, d1, d2]"));
    }
    let scale = Rational::from_integer((1 << ROUNDED_BITS).into());
    let short = |value: &Rational| match value / &section[0] {
        value if fraction_bits(&value).is_some_and(|bits| bits <= KEPT_BITS) => value,
        value => (value * &scale).round() / &scale,
    };
    let rounded: Vec<Rational> = section.iter().map(short).collect();
    let dyadic = format!("give its coefficients as multiples of 2^-{KEPT_BITS}, which are kept");
    for (denominator, when, fix) in [
        (section, "", "keep |a| < 1, or |d2| < 1 and |d1| < 1 + d2"),
        (&rounded, " once it is rounded", &dyadic),
    ] {
        let verdict = schur_cohn(denominator);
        if !verdict.is_stable() {
            return Err(refusal(format!("{name} is unstable{when}: {verdict}"), fix));
        }
    }
    Ok(rounded)
}

pub(super) fn denominator(sections: &[Vec<Rational>]) -> Vec<Rational> {
    sections.iter().fold(vec![Rational::one()], |product, section| convolve(&product, section))
}

/// The low band's least attenuation from this frequency up, in cycles per sample.
pub fn stopband_db(branches: &Branches, edge: f64) -> f64 {
    const POINTS: u32 = 256;
    let [first, second] = branches.each_ref().map(|own| Transfer::all_pass(denominator(own)));
    let delay = Transfer::delay(1, Rational::one());
    let power = |point: u32| {
        let cycles = edge + (0.5 - edge) * f64::from(point) / f64::from(POINTS);
        (first.at(2.0 * cycles) + delay.at(cycles) * second.at(2.0 * cycles)).norm_sqr() / 4.0
    };
    -10.0 * libm::log10((0..=POINTS).map(power).fold(0.0, f64::max))
}

impl Feedback {
    fn new(sections: &[Vec<Rational>]) -> Option<Self> {
        let taps = denominator(sections).split_off(1);
        let shift = taps.iter().filter_map(fraction_bits).max().unwrap_or(0);
        let scale = Rational::from_integer(1_i64.checked_shl(shift as u32)?.into());
        let weights = taps.iter().map(|tap| (tap * &scale).to_i64()).collect::<Option<_>>()?;
        (shift <= MOST_FRACTION_BITS).then_some(Self { weights, shift: shift as u32 })
    }

    /// The rounded sum over some neighbours, the nearest first.
    fn of<'a>(&self, neighbours: impl Iterator<Item = &'a i64>) -> i64 {
        let product = |(&weight, &word): (&i64, &i64)| i128::from(weight) * i128::from(word);
        (self.weights.iter().zip(neighbours).map(product).sum::<i128>() >> self.shift) as i64
    }

    fn looking_back(&self, words: &[i64], at: usize) -> i64 {
        self.of(words[..at].iter().rev())
    }

    fn looking_ahead(&self, words: &[i64], at: usize) -> i64 {
        self.of(words[at + 1..].iter())
    }
}

impl Lossless {
    /// The branches are those of a [`HalfBand`], but any coefficient that is not short is rounded.
    pub fn new(mut branches: Branches) -> Result<Self, Refusal> {
        for (branch, sections) in branches.iter_mut().enumerate() {
            for (index, section) in sections.iter_mut().enumerate() {
                *section = shortened(
                    section,
                    &format!("denominator {} of branch {}", index + 1, branch + 1),
                )?;
            }
        }
        let orders = branches.each_ref().map(|sections| denominator(sections).len() - 1);
        let [first, mut second] = branches.clone();
        // Embedding advances each branch by its order. If that puts the first a whole beat ahead,
        // it takes the even samples instead.
        let in_step = match orders {
            [order, other] if order.max(other) > MOST_STATES => {
                let cause = format!("a branch has order {}", order.max(other));
                return Err(refusal(cause, format!("give each at most order {MOST_STATES}")));
            }
            [order, other] if order == other => [first, second],
            [order, other] if order == other + 1 => {
                second.push(vec![Rational::one(), Rational::zero()]);
                [second, first]
            }
            [order, other] => {
                return Err(refusal(
                    format!("branches of orders {order} and {other} would fall out of step"),
                    "give the first the order of the second, or one more",
                ));
            }
        };
        let [Some(odd), Some(even)] = in_step.each_ref().map(|own| Feedback::new(own)) else {
            let cause = format!("a branch's sections have over {MOST_FRACTION_BITS} fraction bits");
            return Err(refusal(cause, "give shorter coefficients"));
        };
        Ok(Self { branches, pair: HalfBand::new(in_step)?, lanes: [even, odd] })
    }

    pub fn branches(&self) -> &Branches {
        &self.branches
    }

    /// For the even samples, and for the odd ones.
    pub fn lanes(&self) -> &[Feedback; 2] {
        &self.lanes
    }

    /// The states that each branch embeds.
    pub fn order(&self) -> usize {
        self.lanes[0].weights.len()
    }

    /// Away from the ends of a line, and without rounding. The low band has a peak gain of 1 and the
    /// high band one of 2. The synthesis filters run in reversed time.
    pub fn transfers(&self) -> Transfers {
        let halves = self.pair.transfers().analysis;
        let side = |gains: [i32; 2]| {
            let scaled = |(filter, gain): (&Transfer, i32)| Transfer {
                numerator: convolve(&filter.numerator, &[Rational::from_integer(gain.into())]),
                denominator: filter.denominator.clone(),
            };
            halves.iter().zip(gains).map(scaled).collect()
        };
        let round_trip = Transfer::delay(0, Rational::one());
        Transfers { lanes: 2, analysis: side([1, 2]), synthesis: side([2, 1]), round_trip }
    }

    /// Low and high coefficients in turn. A line of odd length counts as one sample longer, by the
    /// sample that makes its last high coefficient zero.
    pub fn analyse(&self, line: &[i64]) -> Vec<i64> {
        let mut states = [0, 1].map(|lane| {
            let mut words: Vec<i64> = line.iter().skip(lane).step_by(2).copied().collect();
            (0..words.len()).for_each(|at| words[at] -= self.lanes[lane].looking_back(&words, at));
            words
        });
        let lone = states[0].get(states[1].len()).copied();
        states[1].extend(lone);
        let pair = |at: usize| {
            let [even, odd] = [0, 1]
                .map(|lane| states[lane][at] + self.lanes[lane].looking_ahead(&states[lane], at));
            [(even + odd) >> 1, odd - even]
        };
        (0..states[0].len()).flat_map(pair).take(line.len()).collect()
    }

    pub fn synthesise(&self, coefficients: &[i64]) -> Vec<i64> {
        let states = [0, 1].map(|lane| {
            let word = |pair: &[i64]| {
                let high = pair.get(1).copied().unwrap_or(0);
                pair[0] - (high >> 1) + high * lane as i64
            };
            let mut words: Vec<i64> = coefficients.chunks(2).map(word).collect();
            for at in (0..words.len()).rev() {
                words[at] -= self.lanes[lane].looking_ahead(&words, at);
            }
            words
        });
        let sample = |index: usize| {
            let (words, at) = (&states[index % 2], index / 2);
            words[at] + self.lanes[index % 2].looking_back(words, at)
        };
        (0..coefficients.len()).map(sample).collect()
    }
}
