//! The wavelet transform of Adiga, Ramakrishnan and Adiga, orthonormal and symmetric at once.
//!
//! Its filters are as long as the mirrored frame, and are applied by circular convolution. On the
//! frame's DCT, that and the decimation come to a rotation of each bin with its alias.

use std::f64::consts::FRAC_1_SQRT_2;

use banksmith_design::{Bank, Refusal};

use crate::spectrum::{dct, inverse_dct};
use crate::{HalfBand, rotate};

/// A tap below this is what rounding left of a zero.
const NOISE: f64 = 1e-15;

/// A transform of frames into as many coefficients, in octave bands.
#[derive(Clone, Debug)]
pub struct Cyclic {
    levels: usize,
    gains: Vec<f64>,
}

impl Cyclic {
    /// The longest frame, which bounds the time that one takes.
    pub const MOST_SAMPLES: usize = 1 << 20;

    /// Every level halves the frame, so its length must be a multiple of `2^levels`.
    pub fn new(length: usize, levels: usize, half_band: HalfBand) -> Result<Self, Refusal> {
        let most = Self::MOST_SAMPLES;
        if !(2..=most).contains(&length) || length % 2 == 1 {
            return Err(Refusal::new(
                "length",
                format!("a frame has an even number of samples from 2 to {most}, not {length}"),
                format!("use a length of {}", length.clamp(2, most).next_multiple_of(2)),
            ));
        }
        let deepest = length.trailing_zeros() as usize;
        if !(1..=deepest).contains(&levels) {
            let allowed =
                if deepest == 1 { "1 level".into() } else { format!("1 to {deepest} levels") };
            let mut fix = format!("set levels to {}", levels.clamp(1, deepest));
            if (1..=most.ilog2() as usize).contains(&levels) {
                fix += &format!(", or use a length of {}", length.next_multiple_of(1 << levels));
            }
            let cause = format!("a frame of {length} samples halves for {allowed}, not {levels}");
            return Err(Refusal::new("levels", cause, fix));
        }
        Ok(Self { levels, gains: half_band.gains(length)? })
    }

    /// The samples in a frame.
    pub fn length(&self) -> usize {
        self.gains.len() - 1
    }

    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The coefficients that a frame gives each band, in the order a_J, d_J, ..., d_1.
    pub fn band_lengths(&self) -> Vec<usize> {
        let levels = [self.levels].into_iter().chain((1..=self.levels).rev());
        levels.map(|level| self.length() >> level).collect()
    }

    /// The low-pass's gain at `k / 2 length` cycles per sample, from 1 at `k = 0` to 0 at `length`.
    pub fn gains(&self) -> &[f64] {
        &self.gains
    }

    /// The rotations, in order, that turn a frame's DCT-II into its bands' spectra, one after
    /// another. Each takes two bins `[a, b]` to `[a cos + b sin, b cos - a sin]`.
    ///
    /// The low band is then the inverse DCT of its spectrum. So is a high band, with its odd
    /// samples negated: that is the inverse DST of the spectrum reversed.
    pub fn rotations(&self) -> impl DoubleEndedIterator<Item = ([usize; 2], [f64; 2])> {
        (0..self.levels).flat_map(move |level| {
            let size = self.length() >> level;
            let gain = move |k: usize| self.gains[k << level];
            (1..size / 2).map(move |k| ([k, size - k], [gain(k), -gain(size - k)]))
        })
    }

    /// One period of the first level's low-pass and high-pass, of twice the frame's length and of
    /// unit norm. The first is symmetric and the second antisymmetric. A band is
    /// `Σ h[n] x[2m - n]`, where `x` is the frame and its mirror image, repeated.
    pub fn filters(&self) -> [Vec<f64>; 2] {
        let scale = (self.length() as f64).sqrt().recip();
        let mut spectrum: Vec<f64> =
            self.gains[..self.length()].iter().map(|gain| gain * scale).collect();
        spectrum[0] *= FRAC_1_SQRT_2;
        let half = inverse_dct(&spectrum);
        let low: Vec<f64> = half.iter().chain(half.iter().rev()).copied().collect();
        [low.clone(), alternated(low)]
    }

    /// The bands of a frame, in the order of [`band_lengths`](Self::band_lengths). A longer signal
    /// is taken frame by frame, and zeros fill its last one.
    pub fn analyse(&self, signal: &[f64]) -> Vec<Vec<f64>> {
        let mut bands = vec![Vec::new(); self.levels + 1];
        for frame in 0..signal.len().div_ceil(self.length()) {
            let mut spectrum = dct(&piece(signal, frame, self.length()));
            for (bins, angle) in self.rotations() {
                rotate(&mut spectrum, bins, angle);
            }
            for (band, length) in self.band_lengths().into_iter().enumerate() {
                let samples = inverse_dct(&spectrum.drain(..length).collect::<Vec<_>>());
                bands[band].extend(if band == 0 { samples } else { alternated(samples) });
            }
        }
        bands
    }

    /// The frames that have these bands. Coefficients that are missing count as zero.
    pub fn synthesise(&self, bands: &[Vec<f64>]) -> Vec<f64> {
        let bands = || bands.iter().zip(self.band_lengths());
        let frames = bands().map(|(band, length)| band.len().div_ceil(length)).max().unwrap_or(0);
        let frame = |frame: usize| {
            let mut spectrum = Vec::new();
            for (index, (band, length)) in bands().enumerate() {
                let samples = piece(band, frame, length);
                spectrum.extend(dct(&if index == 0 { samples } else { alternated(samples) }));
            }
            spectrum.resize(self.length(), 0.0);
            for (bins, [cos, sin]) in self.rotations().rev() {
                rotate(&mut spectrum, bins, [cos, -sin]);
            }
            inverse_dct(&spectrum)
        };
        (0..frames).flat_map(frame).collect()
    }

    /// A frame as one beat without memory, whose channels are the bands' coefficients, one band
    /// after another. It holds the square of the length in taps, so it is for short frames.
    pub fn bank(&self) -> Bank {
        let length = self.length();
        let mut filters = vec![vec![0.0; length]; length];
        for lane in 0..length {
            let mut impulse = vec![0.0; length];
            impulse[lane] = 1.0;
            for (filter, tap) in filters.iter_mut().zip(self.analyse(&impulse).concat()) {
                filter[length - 1 - lane] = if tap.abs() < NOISE { 0.0 } else { tap };
            }
        }
        Bank::time_reversed(&filters, length, |_| 1.0)
    }
}

/// One of the pieces of this length, filled up with zeros.
fn piece(values: &[f64], index: usize, length: usize) -> Vec<f64> {
    (0..length).map(|n| values.get(index * length + n).copied().unwrap_or(0.0)).collect()
}

fn alternated(mut values: Vec<f64>) -> Vec<f64> {
    values.iter_mut().skip(1).step_by(2).for_each(|value| *value = -*value);
    values
}
