//! The canonical dual `(Eᴴ E)⁻¹ Eᴴ`, from its values on the unit circle. No left inverse has less
//! noise gain (Bölcskei, Hlawatsch and Feichtinger 1998), but it is seldom finite.

use std::ops::Range;

use rustfft::FftPlannerScalar;

use super::polish::polished;
use super::synthesis::{Synthesis, magnitude};
use super::{TYPED, most_beats};
use crate::frame::polyphase::{Polyphase, Response};
use crate::vector::{Complex, add_scaled, add_turned, dot, inner, normalise};

/// The complex products that inverting the responses may take.
const WORK: usize = 1 << 27;

/// The error that the arithmetic itself adds to a tap of a filter of unit energy.
const ARITHMETIC: f64 = 2.0 * f64::EPSILON;

/// The standard deviations within which a weight is taken for noise.
const DEVIATIONS: f64 = 6.0;

pub struct Canonical {
    /// The weights of each lane by beat and band. The middle beat is the one without delay.
    lanes: Vec<Vec<f64>>,
    beats: usize,
    /// The deviation of each lane's weights on each band, for a unit of white noise on all taps.
    sensitivities: Vec<Vec<f64>>,
    /// The logarithm of the volume that the columns of `E` span, at each frequency.
    log_volumes: Vec<f64>,
}

impl Canonical {
    /// `None` if a response is found singular.
    pub fn of(bank: &Polyphase) -> Option<Self> {
        let (bands, lanes) = (bank.bands(), bank.lanes);
        // Room for an adjugate on either side, and for the tails of a recursive inverse to fade.
        let wanted = (2 * lanes * bank.beats).max(4 * (most_beats(bank) + bank.beats));
        let affordable = (WORK / (bands * lanes * (2 * lanes + 16))).max(4 * bank.beats);
        let beats = wanted.min(affordable).next_power_of_two();
        let mut responses = bank.on_circle(beats);
        let log_volumes: Vec<_> = responses.iter_mut().map(|own| invert(own, bands)).collect();
        let sensitivities = sensitivities(&responses, bands);
        if !log_volumes.iter().chain(sensitivities.iter().flatten()).all(|value| value.is_finite())
        {
            return None;
        }
        let fft = FftPlannerScalar::new().plan_fft_forward(beats);
        let mut weights = vec![vec![0.0; beats * bands]; lanes];
        for entry in 0..lanes * bands {
            // The responses are conjugated, so the forward transform takes them back.
            let mut bins: Vec<_> = responses.iter().map(|response| response[entry]).collect();
            bins.extend(responses[1..beats / 2].iter().rev().map(|own| own[entry].conj()));
            fft.process(&mut bins);
            bins.rotate_left(beats / 2);
            let own = weights[entry / bands][entry % bands..].iter_mut().step_by(bands);
            own.zip(bins).for_each(|(weight, bin)| *weight = bin.re / beats as f64);
        }
        Some(Self { lanes: weights, beats, sensitivities, log_volumes })
    }

    /// The energy of all synthesis filters together.
    pub fn noise_gain(&self) -> f64 {
        self.lanes.iter().map(|weights| dot(weights, weights)).sum()
    }

    /// The inverse of a critically sampled bank whose determinant is a monomial but for the
    /// rounding of its taps. How far the determinant's magnitude varies tells how coarse that was.
    pub fn finite(&self, bank: &Polyphase) -> Option<Synthesis> {
        let variation = deviation(&self.log_volumes);
        let rounding = variation / (self.noise_gain() * bank.beats as f64).sqrt();
        if rounding > TYPED || variation > 100.0 * TYPED {
            return None;
        }
        let is_exact = rounding <= 100.0 * ARITHMETIC;
        let beats = if is_exact { self.beats } else { most_beats(bank) };
        let rounding = rounding.max(ARITHMETIC);
        let inverse = polished(bank, self.part(bank, rounding, beats));
        // Polishing shows up the few weights that were noise after all.
        let inverse = Synthesis::new(bank, self.denoised(inverse.lanes, rounding), inverse.delay);
        (inverse.worst_tap <= 100.0 * TYPED).then_some(inverse)
    }

    /// As much as may be kept of a dual that never ends.
    pub fn truncated(&self, bank: &Polyphase) -> Synthesis {
        self.part(bank, ARITHMETIC, most_beats(bank))
    }

    fn part(&self, bank: &Polyphase, rounding: f64, beats: usize) -> Synthesis {
        let bands = bank.bands();
        let Range { start, end } = self.heaviest(beats.min(self.beats), bands);
        let lanes = self.lanes.iter().map(|weights| weights[start * bands..end * bands].to_vec());
        Synthesis::new(bank, self.denoised(lanes.collect(), rounding), self.beats / 2 - start)
    }

    /// Clears the weights that such `rounding` of the analysis taps explains.
    fn denoised(&self, mut lanes: Vec<Vec<f64>>, rounding: f64) -> Vec<Vec<f64>> {
        for (weights, sensitivities) in lanes.iter_mut().zip(&self.sensitivities) {
            for (weight, sensitivity) in weights.iter_mut().zip(sensitivities.iter().cycle()) {
                if weight.abs() <= DEVIATIONS * rounding * sensitivity {
                    *weight = 0.0;
                }
            }
        }
        lanes
    }

    /// The run of so many beats that leaves out the least, among those that need no look-ahead.
    fn heaviest(&self, beats: usize, bands: usize) -> Range<usize> {
        let mass = |beat: usize| -> f64 {
            self.lanes.iter().map(|own| magnitude(&own[beat * bands..][..bands])).sum()
        };
        // Sums from the outside inwards, in which the heavy middle does not drown the tails.
        let (mut before, mut after) = (vec![0.0; self.beats + 1], vec![0.0; self.beats + 1]);
        for (beat, mirrored) in (0..self.beats).zip((0..self.beats).rev()) {
            before[beat + 1] = before[beat] + mass(beat);
            after[mirrored] = after[mirrored + 1] + mass(mirrored);
        }
        let left_out = |start: &usize| before[*start] + after[start + beats];
        let starts = 0..=(self.beats / 2).min(self.beats - beats);
        let start = starts.min_by(|a, b| left_out(a).total_cmp(&left_out(b))).unwrap_or(0);
        start..start + beats
    }
}

/// A quick test that the determinant of a well-conditioned bank keeps its magnitude.
pub fn may_be_finite(bank: &Polyphase) -> bool {
    let log_volumes = [0.0, 1.0, 2.0, 3.0].map(|omega| invert(&mut bank.at(omega), bank.bands()));
    deviation(&log_volumes) < 1e-12
}

/// Replaces the columns of `E` with those of `E (Eᴴ E)⁻¹`, and returns the logarithm of the volume
/// that they spanned. Gram-Schmidt twice over loses no more digits than it must.
fn invert(columns: &mut Response, bands: usize) -> f64 {
    let lanes = columns.len() / bands;
    let mut triangle = vec![Complex::ZERO; lanes * lanes];
    for lane in 0..lanes {
        let (done, rest) = columns.split_at_mut(lane * bands);
        let column = &mut rest[..bands];
        for other in (0..lane).chain(0..lane) {
            let along = inner(&done[other * bands..], column);
            add_turned(column, -along, &done[other * bands..]);
            triangle[other * lanes + lane] += along;
        }
        triangle[lane * lanes + lane] = normalise(column).into();
    }
    let mut log_volume = 0.0;
    for (lane, row) in triangle.chunks(lanes).enumerate().rev() {
        let (column, later) = columns[lane * bands..].split_at_mut(bands);
        for (other, along) in later.chunks(bands).zip(&row[lane + 1..]) {
            add_turned(column, -along.conj(), other);
        }
        column.iter_mut().for_each(|entry| *entry /= row[lane].re);
        log_volume += libm::log(row[lane].re);
    }
    log_volume
}

/// To first order, an error `δ` in a matrix changes its inverse `F` by `-F δ F`.
fn sensitivities(inverses: &[Response], bands: usize) -> Vec<Vec<f64>> {
    let mut variances = vec![vec![0.0; bands]; inverses[0].len() / bands];
    for inverse in inverses {
        let mut of_bands = vec![0.0; bands];
        for (index, entry) in inverse.iter().enumerate() {
            of_bands[index % bands] += entry.norm_sqr();
        }
        for (variances, lane) in variances.iter_mut().zip(inverse.chunks(bands)) {
            add_scaled(variances, inner(lane, lane).re / inverses.len() as f64, &of_bands);
        }
    }
    variances.iter_mut().flatten().for_each(|variance| *variance = variance.sqrt());
    variances
}

fn deviation(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().map(|value| value - values[0]).sum::<f64>() / count + values[0];
    (values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / count).sqrt()
}
