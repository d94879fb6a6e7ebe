//! Finds the lattice of an orthogonal bank.

use banksmith_math::{Fixed, Rational, from_f64, simple_fraction_near, to_f64};
use num_traits::{One, Zero};

use super::projection::{damped_steps, relative_step};
use super::{Lattice, Section, normalising_gain};
use crate::bank::TOLERANCE;
use crate::response::{Analysis, allowed_distance};
use crate::{Bank, NoFactorisation};

/// A distance between filters of unit energy that rounding to doubles explains.
const ROUNDING: f64 = 1e-15;

/// Bounds the steps of each projection times the cube of the sections, the cost of one step.
const WORK: usize = 17_000_000;
const MOST_RELATIVE_STEPS: usize = 6;
const MOST_DAMPED_STEPS: usize = 12;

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
        if fit.distance > allowed_distance(error) {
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

/// The best lattice from ever more costly ways of making the filter orthogonal.
fn nearest_fit(low: &[Fixed]) -> Fit {
    let fit = |sections| Fit::new(sections, low);
    let nearer =
        |a, b| std::cmp::min_by(a, b, |a: &Fit, b: &Fit| a.distance.total_cmp(&b.distance));
    let sections = low.len() / 2;
    let affordable = WORK / sections.pow(3);

    let mut best = fit(peel(low, 0));
    let mut taps = low.to_vec();
    for _ in 0..affordable.min(MOST_RELATIVE_STEPS) {
        let diverged = taps.iter().any(|tap| tap.abs() > Fixed::from(2));
        if best.distance < ROUNDING || diverged {
            break;
        }
        relative_step(&mut taps);
        best = nearer(best, fit(peel(&taps, 0)));
    }
    if best.distance < ROUNDING {
        return best;
    }
    // The filter shrinks as it is peeled, so the average step costs a quarter of the first.
    nearer(best, fit(peel(low, (4 * affordable / sections).min(MOST_DAMPED_STEPS))))
}

/// Undoes the sections from the last to the first, each time shortening the filter by a beat.
/// Before each, `repairs` steps restore the orthogonality of what is left.
fn peel(low: &[Fixed], repairs: usize) -> Vec<Section> {
    let mut u = low.to_vec();
    let mut sections = Vec::new();
    while !u.is_empty() {
        damped_steps(&mut u, repairs);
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
