//! Any stable filter `A / D` as the first of a lossless pair `[A; B] / D`.

use banksmith_design::few_digits;
use banksmith_math::{Fixed, Rational};
use num_traits::{One, Zero};

use super::samples::Samples;
use super::sections::rotation;
use super::{LosslessLattice, Matrix, Realisation, Roots, Sections};
use crate::Transfer;

/// How far the gain exceeds the filter's peak, which keeps the zeros of `B` off the unit circle.
/// The peak is known from samples only, so a margin may turn out too small.
const MARGINS: [f64; 3] = [1.0 / 256.0, 1.0 / 32.0, 1.0 / 2.0];

const MOST_NEWTON_STEPS: usize = 40;
const SETTLED_BITS: usize = 200;

/// The terms of `P(z) P(1/z)` from the middle one outward.
fn autocorrelation(terms: &[Fixed]) -> Vec<Fixed> {
    (0..terms.len()).map(|lag| Fixed::dot(terms, &terms[lag..])).collect()
}

/// Each term less `k` times its mirror image.
fn reflected(terms: &[Fixed], k: &Fixed) -> Vec<Fixed> {
    terms.iter().zip(terms.iter().rev()).map(|(own, mirrored)| own - &(k * mirrored)).collect()
}

/// The `X` with `B(z) X(1/z) + X(z) B(1/z) = C`, by stepping `B` down. `None` if `B` is unstable.
fn symmetric_solution(b: &[Fixed], mut c: Vec<Fixed>) -> Option<Vec<Fixed>> {
    let (first, last) = (Some(&b[0]).filter(|first| !first.is_zero())?, c.pop()?);
    if c.is_empty() {
        return Some(vec![last / (first + first)]);
    }
    let k = Some(&b[c.len()] / first).filter(|k| k.abs() < Fixed::one())?;
    let lower = &reflected(b, &k)[..c.len()];
    let top = &last / Some(&lower[0]).filter(|first| !first.is_zero())?;
    for (lag, term) in c[1..].iter_mut().rev().zip(&lower[1..]) {
        *lag = &*lag - &(term * &top);
    }
    let mut solution = symmetric_solution(lower, c)?;
    solution.push(top);
    Some(reflected(&solution, &k))
}

/// The stable factor of a spectrum, if that is positive. Newton's method reaches it from any stable
/// start (Wilson 1969), and repeated roots do it no harm.
fn spectral_factor(spectrum: &[Fixed], mut factor: Vec<Fixed>) -> Option<Vec<Fixed>> {
    for _ in 0..MOST_NEWTON_STEPS {
        let misfit = spectrum.iter().zip(autocorrelation(&factor)).map(|(own, has)| own - &has);
        let step = symmetric_solution(&factor, misfit.collect())?;
        factor = factor.iter().zip(&step).map(|(own, change)| own + change).collect();
        if step.iter().all(|change| change.abs() < Fixed::half_to_the(SETTLED_BITS)) {
            return Some(factor);
        }
    }
    None
}

/// The coefficients of the lattice for a filter over a gain, if that leaves it below 1.
fn rotations(filter: &Transfer, gain: f64) -> Option<Vec<f64>> {
    let length = filter.numerator.len().max(filter.denominator.len());
    let padded = |terms: &[Rational], scale: Fixed| -> Vec<Fixed> {
        let terms = terms.iter().map(|term| &Fixed::from(term) / &scale);
        terms.chain(std::iter::repeat(Fixed::zero())).take(length).collect()
    };
    let a = padded(&filter.numerator, Fixed::from_f64(gain)?);
    let d = padded(&filter.denominator, Fixed::one());
    let spectrum: Vec<Fixed> =
        autocorrelation(&d).into_iter().zip(autocorrelation(&a)).map(|(d, a)| d - a).collect();
    let b = spectral_factor(&spectrum, d.clone())?;

    // Reversed, B shares no factor with D, so the pair has its full order even if A does.
    let pairs = a.into_iter().zip(b.into_iter().rev());
    let above: Option<Vec<_>> = pairs.map(|(a, b)| Matrix::new(vec![vec![a], vec![b]])).collect();
    let below: Option<Vec<_>> = d.into_iter().map(|d| Matrix::new(vec![vec![d]])).collect();
    let lattice = LosslessLattice::new(&above?, &below?, Roots::Triangular)?;

    let entry = |matrix: &Matrix, row: usize, column: usize| matrix.rows()[row][column].to_f64();
    let stage = |block: &Matrix| {
        let first = rotation(entry(block, 0, 0), entry(block, 0, 1));
        [first, rotation(-entry(block, 2, 2), entry(block, 1, 2))]
    };
    let end = rotation(entry(&lattice.end, 1, 0), entry(&lattice.end, 0, 0));
    Some(lattice.blocks.iter().flat_map(stage).chain([end]).flatten().collect())
}

/// The matrix lattice of a filter, unless doubles are too coarse for it.
pub(super) fn embedded(filter: &Transfer, samples: &Samples) -> Option<Realisation> {
    MARGINS.into_iter().find_map(|margin| {
        let gain = few_digits(samples.peak * (1.0 + 2.0 * margin), samples.peak * margin);
        let (lattices, grid) = (vec![rotations(filter, gain)?], samples.grid.clone());
        let sections = Sections::Matrix;
        let embedded = Realisation { sections, lattices, is_difference: false, gain, grid };
        embedded.checked().filter(|own| own.follows(samples))
    })
}
