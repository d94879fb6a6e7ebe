//! One filter alone, perhaps with a change of rate.

use banksmith_math::Rational;
use num_traits::Zero;

use crate::Refusal;

/// Raises the rate by `interpolation` with zeros, filters, and keeps the last sample of every
/// `decimation`. A beat takes `decimation` samples and gives `interpolation`.
#[derive(Clone, Debug)]
pub struct Fir {
    taps: Vec<Rational>,
    decimation: usize,
    interpolation: usize,
}

impl Fir {
    /// Refuses a filter that leaves some result of each beat zero for ever. Neither rate is 0.
    pub fn new(
        taps: Vec<Rational>,
        decimation: usize,
        interpolation: usize,
    ) -> Result<Self, Refusal> {
        let fir = Self { taps, decimation, interpolation };
        match fir.matrix().iter().position(|row| row.iter().flatten().all(Zero::is_zero)) {
            Some(silent) => Err(Refusal::new(
                "interpolation",
                format!("result {silent} of every {interpolation} would meet no tap but zeros"),
                "give a longer filter, or interpolate by less",
            )),
            None => Ok(fir),
        }
    }

    pub fn taps(&self) -> &[Rational] {
        &self.taps
    }

    pub fn decimation(&self) -> usize {
        self.decimation
    }

    pub fn interpolation(&self) -> usize {
        self.interpolation
    }

    /// The number of the tap between a result and a sample that came `delay` beats before it.
    pub fn tap_between(&self, result: usize, sample: usize, delay: usize) -> Option<usize> {
        let (down, up) = (self.decimation, self.interpolation);
        (down * (up * delay + result) + down - 1).checked_sub(up * sample)
    }

    /// The taps by `[result][sample][delay in beats]`. All entries have the same length.
    pub fn matrix(&self) -> Vec<Vec<Vec<Rational>>> {
        let (down, up) = (self.decimation, self.interpolation);
        let earliest = up * (down - 1) - (down - 1);
        let beats = (self.taps.len() + earliest).div_ceil(down * up);
        let tap = |result, sample, delay| self.taps.get(self.tap_between(result, sample, delay)?);
        let entry = |result, sample| {
            (0..beats)
                .map(|delay| tap(result, sample, delay).cloned().unwrap_or_default())
                .collect()
        };
        (0..up).map(|result| (0..down).map(|sample| entry(result, sample)).collect()).collect()
    }

    /// How many results there are until the filter has left so many samples.
    pub fn results(&self, samples: usize) -> usize {
        (self.interpolation * samples.saturating_sub(1) + self.taps.len()) / self.decimation
    }
}
