//! The ideal bank by plain convolution. Everything else is checked against this, so it shares no
//! code with the polyphase matrices.

use std::ops::Mul;

use banksmith_math::{Rational, to_f64};
use num_traits::{ToPrimitive, Zero};

use crate::{Bank, Fir};

/// A number in which the reference can be computed: a double, an exact rational or an integer.
pub trait Sample: Clone + Zero + Mul<Output = Self> {
    fn from_tap(tap: &Rational) -> Self;
}

impl Sample for f64 {
    fn from_tap(tap: &Rational) -> Self {
        to_f64(tap)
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

/// The bands of a signal that is zero outside the slice, each as long as `pywt.dwt` makes it: until
/// the longest filter has left the signal.
pub fn analyse<T: Sample>(bank: &Bank, signal: &[T]) -> Vec<Vec<T>> {
    let channels = bank.channels();
    let longest = bank.analysis().iter().map(Vec::len).max().unwrap_or(1);
    // Filters shorter than a beat must still see the last, partly filled beat.
    let beats = (signal.len() + longest.max(channels) - 1) / channels;
    let band = |taps: &Vec<Rational>| {
        let taps: Vec<T> = taps.iter().map(T::from_tap).collect();
        let coefficient = |beat: usize| {
            let newest = channels * beat + channels - 1;
            let product = |(age, tap): (usize, &T)| {
                Some(tap.clone() * signal.get(newest.checked_sub(age)?)?.clone())
            };
            taps.iter().enumerate().filter_map(product).fold(T::zero(), T::add)
        };
        (0..beats).map(coefficient).collect()
    };
    bank.analysis().iter().map(band).collect()
}

/// The signal from its first sample on, one beat for each coefficient of the longest band. Missing
/// coefficients count as zero.
pub fn synthesise<T: Sample>(bank: &Bank, bands: &[Vec<T>]) -> Vec<T> {
    let channels = bank.channels();
    let beats = bands.iter().map(Vec::len).max().unwrap_or(0);
    let mut signal = vec![T::zero(); channels * beats];
    for (taps, band) in bank.synthesis().iter().zip(bands) {
        let taps: Vec<T> = taps.iter().map(T::from_tap).collect();
        for (beat, coefficient) in band.iter().enumerate() {
            for (sample, tap) in signal[channels * beat..].iter_mut().zip(&taps) {
                *sample = sample.clone() + tap.clone() * coefficient.clone();
            }
        }
    }
    signal
}

/// What one filter makes of a signal that is zero outside the slice, until it has left the signal.
pub fn filter<T: Sample>(fir: &Fir, signal: &[T]) -> Vec<T> {
    let (down, up) = (fir.decimation(), fir.interpolation());
    let taps: Vec<T> = fir.taps().iter().map(T::from_tap).collect();
    let result = |index: usize| {
        let newest = down * index + down - 1;
        let product = |(age, tap): (usize, &T)| {
            Some(tap.clone() * signal.get(newest.checked_sub(age)? / up)?.clone())
        };
        let meeting = taps.iter().enumerate().skip(newest % up).step_by(up);
        meeting.filter_map(product).fold(T::zero(), T::add)
    };
    (0..fir.results(signal.len())).map(result).collect()
}
