//! Synthesis filters, with what their round trip gets wrong.

use crate::frame::polyphase::Polyphase;
use crate::vector::{add_scaled, dot, peak};

/// The share of a lane's largest weight that rounding in doubles may leave in the place of a zero.
const DUST: f64 = 1e-14;

pub struct Synthesis {
    /// The weights of each lane: those of every band without delay, then a beat ago, and so on.
    pub lanes: Vec<Vec<f64>>,
    bands: usize,
    /// Of the round trip, in beats.
    pub delay: usize,
    /// The largest sum of the magnitudes of a lane's wrong taps.
    pub error: f64,
    /// The largest of those taps.
    pub worst_tap: f64,
}

impl Synthesis {
    /// Clears the dust, and drops idle beats at both ends.
    pub fn new(bank: &Polyphase, mut lanes: Vec<Vec<f64>>, delay: usize) -> Self {
        let bands = bank.bands();
        for weights in &mut lanes {
            let dust = DUST * peak(weights);
            weights
                .iter_mut()
                .filter(|weight| weight.abs() <= dust)
                .for_each(|weight| *weight = 0.0);
        }
        let is_busy =
            |beat: &usize| lanes.iter().any(|own| peak(&own[beat * bands..][..bands]) > 0.0);
        let beats = 0..lanes[0].len() / bands;
        let first = beats.clone().find(is_busy).unwrap_or(0).min(delay);
        let last = beats.rev().find(is_busy).unwrap_or(0);
        let (delay, mut error, mut worst_tap) = (delay - first, 0.0_f64, 0.0_f64);
        for (lane, weights) in lanes.iter_mut().enumerate() {
            *weights = weights[first * bands..(last + 1) * bands].to_vec();
            let wrong = shortfall(bank, weights, delay * bank.lanes + lane);
            let sum = magnitude(&wrong);
            error = error.max(if sum.is_nan() { f64::INFINITY } else { sum });
            worst_tap = worst_tap.max(peak(&wrong));
        }
        Self {
            lanes,
            bands,
            delay,
            error,
            worst_tap: if error.is_finite() { worst_tap } else { error },
        }
    }

    /// The analysis filters reversed in time.
    pub fn reversed(bank: &Polyphase) -> Self {
        let lane = |lane| {
            let beat = |beat| bank.rows.iter().map(move |row| row[beat * bank.lanes + lane]);
            (0..bank.beats).rev().flat_map(beat).collect()
        };
        Self::new(bank, (0..bank.lanes).map(lane).collect(), bank.beats - 1)
    }

    pub fn beats(&self) -> usize {
        self.lanes[0].len() / self.bands
    }

    pub fn or_better(self, other: Self) -> Self {
        if other.error < self.error { other } else { self }
    }

    /// The taps for bands that are `scales` times as large.
    pub fn filters(&self, scales: &[f64]) -> Vec<Vec<f64>> {
        let filter = |(band, scale): (usize, &f64)| {
            let beat =
                |beat| self.lanes.iter().map(move |own| own[beat * self.bands + band] / scale);
            (0..self.beats()).flat_map(beat).collect()
        };
        scales.iter().enumerate().map(filter).collect()
    }
}

/// What one lane's synthesis weights make of the input, by delay and then by lane.
pub fn round_trip(bank: &Polyphase, weights: &[f64]) -> Vec<f64> {
    let mut taps = vec![0.0; (weights.len() / bank.bands() - 1) * bank.lanes + bank.taps()];
    for (beat, weights) in weights.chunks(bank.bands()).enumerate() {
        for (&weight, row) in weights.iter().zip(&bank.rows).filter(|pair| *pair.0 != 0.0) {
            add_scaled(&mut taps[beat * bank.lanes..], weight, row);
        }
    }
    taps
}

/// The transpose of [`round_trip`], for weights of so many beats.
pub fn correlations(bank: &Polyphase, taps: &[f64], beats: usize) -> Vec<f64> {
    let beat = |beat| bank.rows.iter().map(move |row| dot(row, &taps[beat * bank.lanes..]));
    (0..beats).flat_map(beat).collect()
}

/// What the round trip lacks to be a single tap of 1 at `target`.
pub fn shortfall(bank: &Polyphase, weights: &[f64], target: usize) -> Vec<f64> {
    let mut taps: Vec<_> = round_trip(bank, weights).iter().map(|tap| -tap).collect();
    taps.resize(taps.len().max(target + 1), 0.0);
    taps[target] += 1.0;
    taps
}

pub fn magnitude(taps: &[f64]) -> f64 {
    taps.iter().map(|tap| tap.abs()).sum()
}
