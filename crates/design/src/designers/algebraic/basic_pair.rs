//! Symmetric pairs of odd lengths, as sums of symmetric basic filters (Neckels).

use banksmith_math::{Fixed, Rational, convolve, from_f64, roots};
use num_traits::One;

use super::basis::{maximally_flat, symmetric, with_gain_root_two};
use super::one_weight::OneWeight;
use super::rational_bank;
use crate::measures::{Taps, sobolev};
use crate::{Bank, Refusal};

const MOST_TAPS: usize = 31;

/// The symmetric weights of the analysis and the synthesis low-pass.
pub type Weights<T> = [Vec<T>; 2];

/// A symmetric pair. `taps` and `moments` are those of the analysis and the synthesis low-pass.
///
/// The lengths are odd, from 3 to 31, and add up to a multiple of 4. The vanishing moments are even,
/// at least 2 each, and add up to one of two totals:
///
/// - Half of all the taps, which is the most there can be, and what `None` asks for. Of the pairs
///   that have them this is the one whose rougher filter is smoothest. It is rational if one filter
///   is a B-spline.
/// - Two fewer, with one filter having at most 3 taps more than moments. The pair is rational, and
///   one weight is free: the last λ of that filter or, if it is a B-spline, of the other. Without
///   `weight`, it is the short dyadic that makes the rougher filter smoothest.
///
/// Smoothness is the Sobolev exponent. Some lengths have no pair for which it is positive, and give
/// a bank that reconstructs but is not stable over many levels.
pub fn basic_pair(
    taps: [usize; 2],
    moments: Option<[usize; 2]>,
    weight: Option<Rational>,
) -> Result<Bank, Refusal> {
    let lengths = Lengths::new(taps)?;
    if let Some(family) = moments.and_then(|moments| OneWeight::new(lengths, moments)) {
        return family.bank(weight);
    }
    let mut pairs = lengths.maximal_pairs().ok_or_else(unsolved)?;
    if let Some(moments) = moments {
        let maximal: Vec<_> = pairs.iter().map(|pair| lengths.moments(pair)).collect();
        if !maximal.contains(&moments) {
            return Err(lengths.refuse_moments(moments, maximal));
        }
        pairs.retain(|pair| lengths.moments(pair) == moments);
    }
    let pair = smoothest(pairs, |pair| Some(lengths.low_passes(&rounded(pair)?)));
    let pair = pair.ok_or_else(unsolved)?;
    if weight.is_some() {
        let fix = match nearest(lengths.moments(&pair), lengths.moments_with_a_free_weight()) {
            Some(moments) => format!("leave it out, or use moments {moments:?}"),
            None => "leave it out".to_owned(),
        };
        return Err(Refusal::new("weight", "the vanishing moments leave no weight free", fix));
    }
    lengths.maximal_bank(&pair).ok_or_else(unsolved)
}

/// Numbers of taps for which a symmetric pair exists.
#[derive(Clone, Copy)]
pub struct Lengths([usize; 2]);

impl Lengths {
    fn new(taps: [usize; 2]) -> Result<Self, Refusal> {
        let odd = || (3..=MOST_TAPS).rev().step_by(2);
        let all = odd().flat_map(|first| odd().map(move |second| [first, second]));
        let valid = all.filter(|[first, second]| (first + second).is_multiple_of(4));
        let nearest = nearest(taps, valid).expect("some lengths are valid");
        if nearest == taps {
            return Ok(Self(taps));
        }
        let cause = format!(
            "a symmetric pair has odd lengths from 3 to {MOST_TAPS} that add up to a multiple of 4"
        );
        Err(Refusal::new("taps", cause, format!("use taps {nearest:?}")))
    }

    pub fn taps(self) -> [usize; 2] {
        self.0
    }

    /// The most vanishing moments that the two filters can have together.
    pub fn most_moments(self) -> usize {
        (self.0[0] + self.0[1]) / 2
    }

    /// The weights of the half-band product that has the most moments.
    pub fn flat_product(self) -> Vec<Rational> {
        maximally_flat(self.most_moments() / 2)
    }

    /// The two low-passes, each of sum 1.
    pub fn low_passes(self, weights: &Weights<Rational>) -> [Vec<Rational>; 2] {
        [0, 1].map(|side| symmetric::<Rational>(&weights[side], self.0[side] - 1))
    }

    /// Each weight after the first costs two moments.
    fn moments(self, weights: &Weights<Fixed>) -> [usize; 2] {
        [0, 1].map(|side| (self.0[side] + 1).saturating_sub(2 * weights[side].len()))
    }

    fn moments_with_a_free_weight(self) -> impl Iterator<Item = [usize; 2]> {
        let total = self.most_moments() - 2;
        let shares = (0..=total).map(move |first| [first, total - first]);
        shares.filter(move |&moments| OneWeight::new(self, moments).is_some())
    }

    /// Every real solution of the quadratics with the most moments. They say that the product of
    /// the two polynomials of weights is the flat one, so each solution shares out its factors.
    fn maximal_pairs(self) -> Option<Vec<Weights<Fixed>>> {
        let product: Vec<Fixed> = self.flat_product().iter().map(Fixed::from).collect();
        let noise = Fixed::half_to_the(100);
        let mut pairs = vec![[vec![Fixed::one()], vec![Fixed::one()]]];
        for root in roots(&product)?.iter().filter(|root| root.im > -noise.clone()) {
            let inverse = root.inv();
            let factor = if root.im < noise {
                vec![Fixed::one(), -inverse.re]
            } else {
                vec![Fixed::one(), -(&inverse.re + &inverse.re), inverse.norm_sqr()]
            };
            let given_to = |mut pair: Weights<Fixed>, side: usize| {
                pair[side] = convolve::<Fixed>(&pair[side], &factor);
                pair
            };
            let both = |pair: &Weights<Fixed>| [0, 1].map(|side| given_to(pair.clone(), side));
            pairs = pairs.iter().flat_map(both).collect();
        }
        pairs.retain(|pair| !self.moments(pair).contains(&0));
        Some(pairs)
    }

    fn maximal_bank(self, pair: &Weights<Fixed>) -> Option<Bank> {
        if let Some(b_spline) = pair.iter().position(|weights| weights.len() == 1) {
            let mut exact = [self.flat_product(), self.flat_product()];
            exact[b_spline].truncate(1);
            return rational_bank(self.low_passes(&exact));
        }
        let low_pass =
            |side: usize| with_gain_root_two(&symmetric::<Fixed>(&pair[side], self.0[side] - 1));
        Bank::from_low_passes(low_pass(0)?, low_pass(1)?).ok()
    }

    fn refuse_moments(self, moments: [usize; 2], maximal: Vec<[usize; 2]>) -> Refusal {
        let (most, total) = (self.most_moments(), moments[0].saturating_add(moments[1]));
        let cause = if moments.iter().any(|&count| count == 0 || count % 2 == 1) {
            "a symmetric low-pass of odd length has 2, 4, 6 or more vanishing moments".to_owned()
        } else if total == most {
            format!("no real pair of these lengths has moments {moments:?}")
        } else if total == most - 2 {
            format!("no rational pair with moments {moments:?} follows from one free weight")
        } else {
            format!("at these lengths the moments add up to {most}, or to {}", most - 2)
        };
        let possible = maximal.into_iter().chain(self.moments_with_a_free_weight());
        let nearest = nearest(moments, possible).expect("the shorter filter can be a B-spline");
        Refusal::new("moments", cause, format!("use moments {nearest:?}"))
    }
}

/// The first candidate whose rougher low-pass has the highest Sobolev exponent.
pub fn smoothest<T>(
    candidates: impl IntoIterator<Item = T>,
    low_passes: impl Fn(&T) -> Option<[Vec<Rational>; 2]>,
) -> Option<T> {
    let measured = candidates.into_iter().filter_map(|candidate| {
        let [first, second] = low_passes(&candidate)?.map(|low| sobolev(&low, Taps::Exact));
        Some((first?.min(second?), candidate))
    });
    measured.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}

/// Rounding weights, unlike rounding taps, keeps every vanishing moment exact.
fn rounded(pair: &Weights<Fixed>) -> Option<Weights<Rational>> {
    let side = |side: usize| -> Option<Vec<_>> {
        pair[side].iter().map(|weight| from_f64(weight.to_f64())).collect()
    };
    Some([side(0)?, side(1)?])
}

fn nearest(wanted: [usize; 2], possible: impl Iterator<Item = [usize; 2]>) -> Option<[usize; 2]> {
    let wanted = wanted.map(|count| count.min(2 * MOST_TAPS));
    possible.min_by_key(|pair| pair[0].abs_diff(wanted[0]) + pair[1].abs_diff(wanted[1]))
}

fn unsolved() -> Refusal {
    Refusal::new("taps", "the weights of this pair did not converge", "use taps [9, 7]")
}
