//! Transforms of any length, in time that grows as `n log n`.

use banksmith_design::modulated::phasor;
use banksmith_design::vector::Complex;

/// `turns / whole` of a circle, clockwise.
pub fn turn(turns: u64, whole: usize) -> Complex {
    let [cos, sin] = phasor((turns % whole as u64) as i64, whole);
    Complex::new(cos, -sin)
}

/// The Fourier transform of a power of two of values, given the first half of its roots of unity.
pub fn fourier(mut values: Vec<Complex>, roots: &[Complex]) -> Vec<Complex> {
    // Stockham's order needs no reversal of bits.
    let (mut next, half) = (values.clone(), roots.len());
    for stride in (0..values.len().ilog2()).map(|stage| 1 << stage) {
        for n in 0..half {
            let (a, b, first) = (values[n], values[n + half], n & !(stride - 1));
            (next[n + first], next[n + first + stride]) = (a + b, (a - b) * roots[first]);
        }
        std::mem::swap(&mut values, &mut next);
    }
    values
}

/// `Σ values[n] exp(-2πi nk / period)` for each `k` below `count`, as a convolution with a chirp
/// (Bluestein 1970).
pub fn bins(values: &[Complex], count: usize, period: usize) -> Vec<Complex> {
    let size = (values.len() + count).next_power_of_two();
    let roots: Vec<Complex> = (0..size as u64 / 2).map(|n| turn(n, size)).collect();
    let chirp: Vec<Complex> =
        (0..values.len().max(count) as u64).map(|n| turn(n * n, 2 * period)).collect();
    let (mut signal, mut kernel) = (vec![Complex::ZERO; size], vec![Complex::ZERO; size]);
    for (n, value) in values.iter().enumerate() {
        (signal[n], kernel[(size - n) % size]) = (value * chirp[n], chirp[n].conj());
    }
    (0..count).for_each(|k| kernel[k] = chirp[k].conj());
    let spectra = fourier(signal, &roots).into_iter().zip(fourier(kernel, &roots));
    let conjugates = fourier(spectra.map(|(a, b)| (a * b).conj()).collect(), &roots);
    (0..count).map(|k| conjugates[k].conj() * chirp[k] / size as f64).collect()
}

/// What turns bin `k` into a cosine of unit norm about the half sample.
fn half_sample(k: usize, size: usize) -> Complex {
    turn(k as u64, 4 * size) * (if k == 0 { 1.0 } else { 2.0 } / size as f64).sqrt()
}

/// The orthonormal DCT-II.
pub fn dct(samples: &[f64]) -> Vec<f64> {
    let size = samples.len();
    let bins = bins(&samples.iter().map(Complex::from).collect::<Vec<_>>(), size, 2 * size);
    (0..size).map(|k| (bins[k] * half_sample(k, size)).re).collect()
}

pub fn inverse_dct(spectrum: &[f64]) -> Vec<f64> {
    let size = spectrum.len();
    let turned: Vec<Complex> = (0..size).map(|k| half_sample(k, size) * spectrum[k]).collect();
    bins(&turned, size, 2 * size).iter().map(|sample| sample.re).collect()
}
