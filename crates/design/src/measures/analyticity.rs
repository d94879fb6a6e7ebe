//! How near the wavelets of two banks are to a Hilbert pair (Tay, Kingsbury and Palaniswami 2006).

use std::f64::consts::PI;

use nalgebra::Complex;

use super::sequence::{energy, peak, scaled};
use super::spectrum::response;

/// Deeper cascades differ by less than the measure resolves.
const MOST_LEVELS: usize = 24;

/// How far the spectrum is followed, in multiples of π. A wavelet's main lobe is near 1.5.
const WIDEST_SPAN: usize = 1024;
const NARROWEST_SPAN: usize = 8;

/// The taps times frequencies beyond which the span narrows.
const WORK: usize = 1 << 25;

/// The spectrum of ψ₁ + jψ₂ on its weak side of zero frequency, relative to its strong side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Analyticity {
    /// The ratio of the peaks, known as E1.
    pub peak: f64,
    /// The ratio of the energies, known as E2.
    pub energy: f64,
}

/// Compares the band-pass filters that two trees, each a low-pass and a high-pass, make at level
/// `levels`. Leading zeros count, as they delay one tree against the other.
///
/// The result depends much on the level, and has converged by 16. It is `None` at level 0, and if
/// a tree has not two filters or passes nothing.
pub fn analyticity(first: &[Vec<f64>], second: &[Vec<f64>], levels: usize) -> Option<Analyticity> {
    if levels == 0 {
        return None;
    }
    let levels = levels.min(MOST_LEVELS);
    let longest = first.iter().chain(second).map(Vec::len).max()?.max(1);
    // A wavelet of this support is fixed by so many frequencies per π. Short ones get more, to
    // find their peaks.
    let density = longest.div_ceil(2).max(32);
    let affordable = (WORK / (density * longest * levels)).clamp(NARROWEST_SPAN, WIDEST_SPAN);
    let step = PI / density as f64 / f64::from(1 << levels);
    let frequencies: Vec<f64> =
        (0..affordable.min(1 << levels) * density).map(|n| (n as f64 + 0.5) * step).collect();

    let first = band_pass(first, levels, &frequencies)?;
    let second = band_pass(second, levels, &frequencies)?;
    // Real filters have conjugate spectra at negative frequencies, which flips the sign of j.
    let sides = [1.0, -1.0].map(|sign| {
        let sums = first.iter().zip(&second).map(|(a, b)| a + b * Complex::new(0.0, sign));
        sums.map(|sum| sum.norm_sqr().sqrt()).collect::<Vec<f64>>()
    });
    let [positive, negative] = &sides;
    let (weak, strong) = if energy(positive) < energy(negative) {
        (positive, negative)
    } else {
        (negative, positive)
    };
    Some(Analyticity { peak: peak(weak) / peak(strong), energy: energy(weak) / energy(strong) })
}

/// The spectrum of a tree's deepest high band, at unit energy.
fn band_pass(tree: &[Vec<f64>], levels: usize, frequencies: &[f64]) -> Option<Vec<Complex<f64>>> {
    let [low, high] = tree else { return None };
    let [low, high] = [low, high].map(|taps| scaled(taps, 1.0 / peak(taps)));
    let cascade = |omega: &f64| {
        let stage = |level| {
            response(if level + 1 < levels { &low } else { &high }, omega * f64::from(1 << level))
        };
        (0..levels).map(stage).product()
    };
    let spectrum: Vec<Complex<f64>> = frequencies.iter().map(cascade).collect();
    let norm = spectrum.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
    norm.is_normal().then(|| spectrum.iter().map(|value| value / norm).collect())
}
