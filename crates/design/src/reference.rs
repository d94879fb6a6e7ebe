//! The ideal bank by plain convolution. Everything else is checked against this, so it shares no
//! code with the polyphase matrices.

use banksmith_math::to_f64s;

use crate::Bank;

/// The bands of a signal that is zero outside the slice, each as long as `pywt.dwt` makes it: until
/// the longest filter has left the signal.
pub fn analyse(bank: &Bank, signal: &[f64]) -> Vec<Vec<f64>> {
    let channels = bank.channels();
    let longest = bank.analysis().iter().map(Vec::len).max().unwrap_or(1);
    // Filters shorter than a beat must still see the last, partly filled beat.
    let beats = (signal.len() + longest.max(channels) - 1) / channels;
    let band = |taps: Vec<f64>| {
        let mut band = vec![0.0; beats];
        for (beat, sum) in band.iter_mut().enumerate() {
            let newest = channels * beat + channels - 1;
            for (age, tap) in taps.iter().enumerate().take(newest + 1) {
                *sum += tap * signal.get(newest - age).unwrap_or(&0.0);
            }
        }
        band
    };
    bank.analysis().iter().map(|taps| band(to_f64s(taps))).collect()
}

/// The signal from its first sample on, one beat for each coefficient of the longest band. Missing
/// coefficients count as zero.
pub fn synthesise(bank: &Bank, bands: &[Vec<f64>]) -> Vec<f64> {
    let channels = bank.channels();
    let beats = bands.iter().map(Vec::len).max().unwrap_or(0);
    let mut signal = vec![0.0; channels * beats];
    for (taps, band) in bank.synthesis().iter().zip(bands) {
        let taps = to_f64s(taps);
        for (beat, coefficient) in band.iter().enumerate() {
            for (sample, tap) in signal[channels * beat..].iter_mut().zip(&taps) {
                *sample += tap * coefficient;
            }
        }
    }
    signal
}
