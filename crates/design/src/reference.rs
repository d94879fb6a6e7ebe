//! The ideal bank by plain convolution. Everything else is checked against this, so it shares no
//! code with the polyphase matrices.

use std::ops::Mul;

use banksmith_math::{Rational, to_f64};
use num_traits::{ToPrimitive, Zero};

use crate::{Bank, Fir};

/// A number in which the reference can be computed: a double, an exact rational or an integer.
pub trait Sample: Clone + Zero + Mul<Output = Self> {
    fn from_tap(tap: &Rational) -> Self;

    /// The filter's output at the last of some samples.
    fn convolved(taps: &[Self], samples: &[Self]) -> Self {
        let products = taps.iter().zip(samples.iter().rev());
        products.map(|(tap, sample)| tap.clone() * sample.clone()).fold(Self::zero(), Self::add)
    }

    fn add_multiple(sums: &mut [Self], taps: &[Self], factor: &Self) {
        for (sum, tap) in sums.iter_mut().zip(taps) {
            *sum = sum.clone() + tap.clone() * factor.clone();
        }
    }
}

/// The loops are spelt out so that they are compiled here, and optimised in every build.
impl Sample for f64 {
    fn from_tap(tap: &Rational) -> Self {
        to_f64(tap)
    }

    fn convolved(taps: &[Self], samples: &[Self]) -> Self {
        taps.iter().zip(samples.iter().rev()).fold(0.0, |sum, (tap, sample)| sum + tap * sample)
    }

    fn add_multiple(sums: &mut [Self], taps: &[Self], factor: &Self) {
        sums.iter_mut().zip(taps).for_each(|(sum, tap)| *sum += tap * factor);
    }
}

/// For whole taps, where rationals would be too slow.
impl Sample for i128 {
    fn from_tap(tap: &Rational) -> Self {
        tap.numer().to_i128().filter(|_| tap.is_integer()).expect("the taps are whole and fit")
    }
}

impl Sample for Rational {
    fn from_tap(tap: &Rational) -> Self {
        tap.clone()
    }
}

/// A filter's output at one sample of a signal that is zero outside the slice.
fn at_sample<T: Sample>(taps: &[T], signal: &[T], newest: usize) -> T {
    let beyond = (newest + 1).saturating_sub(signal.len());
    T::convolved(taps.get(beyond..).unwrap_or_default(), &signal[..newest + 1 - beyond])
}

/// The bands of a signal that is zero outside the slice, each as long as `pywt.dwt` makes it: until
/// the longest filter has left the signal.
pub fn analyse<T: Sample>(bank: &Bank, signal: &[T]) -> Vec<Vec<T>> {
    let lanes = bank.lanes();
    let longest = bank.analysis().iter().map(Vec::len).max().unwrap_or(1);
    // Filters shorter than a beat must still see the last, partly filled beat.
    let beats = (signal.len() + longest.max(lanes) - 1) / lanes;
    let band = |taps: &Vec<Rational>| {
        let taps: Vec<T> = taps.iter().map(T::from_tap).collect();
        (0..beats).map(|beat| at_sample(&taps, signal, lanes * beat + lanes - 1)).collect()
    };
    bank.analysis().iter().map(band).collect()
}

/// The signal from its first sample on, one beat for each coefficient of the longest band. Missing
/// coefficients count as zero.
pub fn synthesise<T: Sample>(bank: &Bank, bands: &[Vec<T>]) -> Vec<T> {
    let lanes = bank.lanes();
    let beats = bands.iter().map(Vec::len).max().unwrap_or(0);
    let mut signal = vec![T::zero(); lanes * beats];
    for (taps, band) in bank.synthesis().iter().zip(bands) {
        let taps: Vec<T> = taps.iter().map(T::from_tap).collect();
        for (beat, coefficient) in band.iter().enumerate() {
            T::add_multiple(&mut signal[lanes * beat..], &taps, coefficient);
        }
    }
    signal
}

/// What one filter makes of a signal that is zero outside the slice, until it has left the signal.
pub fn filter<T: Sample>(fir: &Fir, signal: &[T]) -> Vec<T> {
    let (down, up) = (fir.decimation(), fir.interpolation());
    // Only every `up`-th tap meets a sample.
    let phase = |first| fir.taps().iter().skip(first).step_by(up).map(T::from_tap).collect();
    let phases: Vec<Vec<T>> = (0..up).map(phase).collect();
    let result = |index: usize| {
        let newest = down * index + down - 1;
        at_sample(&phases[newest % up], signal, newest / up)
    };
    (0..fir.results(signal.len())).map(result).collect()
}
