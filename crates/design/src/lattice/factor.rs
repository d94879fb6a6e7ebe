//! Finds the lattice of an orthogonal bank.

use banksmith_math::{Fixed, Rational, from_f64, simple_fraction_near, to_f64};
use num_traits::{One, Zero};

use super::projection::{Metric, improve};
use super::{Lattice, Section, normalising_gain};
use crate::bank::TOLERANCE;
use crate::response::Analysis;
use crate::{Bank, NoFactorisation};

/// A distance between filters of unit energy that rounding to doubles explains.
const ROUNDING: f64 = 1e-15;

/// Bounds the steps of Newton's method, each of which takes the cube of the sections.
const WORK: usize = 4_000_000;
const MOST_NEWTON_STEPS: usize = 60;

impl Lattice {
    /// The lattice of a bank that is orthogonal but for the gains of its bands. In each section the
    /// larger of `cos` and `sin` is 1.
    ///
    /// A bank that is only nearly orthogonal, as with rounded taps, gets a lattice near it.
    pub fn factor(bank: &Bank) -> Result<Self, NoFactorisation> {
        let analysis = Analysis::of(bank)?;
        let error = analysis.orthogonality_error();
        if error > TOLERANCE {
            return Err(NoFactorisation::NotOrthogonal { error });
        }
        let filters =
            [0, 1].map(|band| bank.analysis()[band].iter().map(Fixed::from).collect::<Vec<_>>());
        let mut gains = filters.each_ref().map(|taps| Fixed::dot(taps, taps).sqrt());
        // The sections alone have a negative determinant, because u starts as lane 1.
        if analysis.determinant > 0.0 {
            gains[1] = -gains[1].clone();
        }

        // Each filter determines the other, so rounded taps give two estimates of the low-pass.
        let [low, high] = [0, 1].map(|band| {
            let mut taps: Vec<Fixed> = filters[band].iter().map(|tap| tap / &gains[band]).collect();
            taps.resize(2 * analysis.degree as usize + 2, Fixed::zero());
            taps
        });
        let half = Fixed::half_to_the(1);
        let low: Vec<Fixed> =
            low.iter().zip(mirror(&high)).map(|(a, b)| &(a - &b) * &half).collect();

        let fit = nearest_fit(&low);
        if fit.distance > (10.0 * error).max(1e-10) {
            return Err(NoFactorisation::IllConditioned);
        }
        let exact = |value: &Fixed| from_f64(value.to_f64()).ok_or(NoFactorisation::IllConditioned);
        let scale = normalising_gain(&fit.sections);
        let scale = if fit.negated { -scale } else { scale };
        let gains = [exact(&(&gains[0] * &scale))?, exact(&(&gains[1] * &scale))?];
        Ok(Self { sections: fit.sections, gains })
    }
}

/// Sections, and how well their normalised low-pass matches the one wanted.
struct Fit {
    sections: Vec<Section>,
    negated: bool,
    distance: f64,
}

impl Fit {
    fn new(sections: Vec<Section>, wanted: &[Fixed]) -> Self {
        let (mut u, mut v) = (vec![1.0, 0.0], vec![0.0, 1.0]);
        for (index, section) in sections.iter().enumerate() {
            if index > 0 {
                u.extend([0.0; 2]);
                v.splice(..0, [0.0; 2]);
            }
            let (cos, sin) = (to_f64(&section.cos), to_f64(&section.sin));
            for (u, v) in u.iter_mut().zip(&mut v) {
                (*u, *v) = (cos * *u - sin * *v, sin * *u + cos * *v);
            }
        }
        let norm = u.iter().map(|tap| tap * tap).sum::<f64>().sqrt();
        let [plus, minus] = [norm, -norm].map(|norm| {
            let errors = u.iter().zip(wanted).map(|(tap, wanted)| tap / norm - wanted.to_f64());
            errors.map(|error| error * error).sum::<f64>().sqrt()
        });
        Self { sections, negated: minus < plus, distance: plus.min(minus) }
    }
}

/// The best lattice met while making the filter more and more exactly orthogonal.
fn nearest_fit(low: &[Fixed]) -> Fit {
    let mut best = Fit::new(peel(low), low);
    // Padding must stay exactly zero.
    let is_padding = |beat: &&[Fixed]| beat.iter().all(Zero::is_zero);
    let start = 2 * low.chunks(2).take_while(is_padding).count();
    let end = low.len() - 2 * low[start..].rchunks(2).take_while(is_padding).count();
    let steps = (WORK / ((end - start) / 2).max(1).pow(3)).min(MOST_NEWTON_STEPS);
    for metric in [Metric::Relative, Metric::Absolute] {
        let mut taps = low.to_vec();
        for _ in 0..steps {
            if best.distance < ROUNDING {
                return best;
            }
            let improved = improve(&taps[start..end], metric);
            if improved.iter().any(|tap| tap.abs() > Fixed::from(2)) {
                break;
            }
            let change = improved.iter().zip(&taps[start..]).map(|(a, b)| (a - b).abs()).max();
            taps.splice(start..end, improved);
            let fit = Fit::new(peel(&taps), low);
            if fit.distance < best.distance {
                best = fit;
            }
            if change < Some(Fixed::half_to_the(200)) {
                break;
            }
        }
    }
    best
}

/// Undoes the sections from the last to the first, each time shortening the filter by a beat.
fn peel(low: &[Fixed]) -> Vec<Section> {
    let mut u = low.to_vec();
    let mut sections = Vec::new();
    while !u.is_empty() {
        let v = mirror(&u);
        // Both taps of the first beat give the angle, and the larger gives it better. The section
        // at the input has no delay before it, so there only the first tap does.
        let size = |n: &usize| u[*n].abs().max(v[*n].abs());
        let n = if u.len() == 2 { 0 } else { std::cmp::max_by_key(0, 1, size) };
        let (cos, sin) = if size(&n).is_zero() {
            (Fixed::one(), Fixed::zero())
        } else if u[n].abs() >= v[n].abs() {
            (Fixed::one(), &v[n] / &u[n])
        } else {
            (&u[n] / &v[n], Fixed::one())
        };
        sections.push(Section { cos: rounded(&cos), sin: rounded(&sin) });
        u = (0..u.len() - 2).map(|n| &cos * &u[n] + &sin * &v[n]).collect();
    }
    sections.reverse();
    sections
}

/// The high-pass that a lattice pairs with this low-pass. Mirroring twice negates a filter.
fn mirror(taps: &[Fixed]) -> Vec<Fixed> {
    let sign = |(n, tap): (usize, &Fixed)| if n % 2 == 0 { -tap.clone() } else { tap.clone() };
    taps.iter().rev().enumerate().map(sign).collect()
}

fn rounded(value: &Fixed) -> Rational {
    let value = value.to_f64();
    simple_fraction_near(value, f64::EPSILON).or_else(|| from_f64(value)).unwrap_or_default()
}
