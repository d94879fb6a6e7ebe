//! The bank to be approached: its two low-passes, and how its four filters are made of them.

use std::f64::consts::SQRT_2;

use banksmith_math::{Rational, convolve, fraction_bits, to_f64s};
use num_bigint::BigInt;
use num_traits::Zero;

use super::low_pass::{LowPass, integers, power_of_two};
use crate::Bank;
use crate::bank::{largest_term, padded};

/// In rounded taps, an end tap below this share of the largest is padding.
const NOISE: f64 = 1e-14;

/// Mirrored taps that differ by less are meant to be equal.
const ASYMMETRY: f64 = 1e-6;

/// Doubles cannot tell a smaller deviation from none.
const NO_DEVIATION: f64 = 1e-28;

/// Every pair here is the analysis side and the synthesis side.
pub struct Original<'a> {
    pub bank: &'a Bank,
    /// The low-passes without their padding.
    pub lows: [&'a [Rational]; 2],
    /// The same at a DC gain of √2.
    pub normalised: [Vec<f64>; 2],
    /// The position of the main tap in their product.
    pub centre: usize,
    /// The bank reconstructs without any error.
    pub exact: bool,
    dc_gains: [f64; 2],
    low_band: usize,
    low_starts: [usize; 2],
    highs: [HighPass; 2],
}

/// A high-pass is the other side's low-pass, modulated, delayed and scaled.
struct HighPass {
    start: usize,
    /// A signed power of two.
    factor: Rational,
}

impl<'a> Original<'a> {
    /// `None` unless the bank has two channels, and a band that passes DC on both sides.
    pub fn new(bank: &'a Bank) -> Option<Self> {
        let sides: [&[Vec<Rational>; 2]; 2] =
            [bank.analysis().try_into().ok()?, bank.synthesis().try_into().ok()?];
        let dc_gain = |taps: &[Rational]| to_f64s(taps).iter().sum::<f64>();
        let (low_band, _) =
            largest_term([0, 1].map(|b| dc_gain(&sides[0][b]) * dc_gain(&sides[1][b])));
        let exact = bank.round_trip().error == 0.0;
        let spans = sides.map(|filters| span(&filters[low_band], if exact { 0.0 } else { NOISE }));
        let lows = [0, 1].map(|side| &sides[side][low_band][spans[side].clone()]);
        let (rounded, dc_gains) = (lows.map(to_f64s), lows.map(dc_gain));
        let normalised = [normalised(&rounded[0])?, normalised(&rounded[1])?];

        let matches = [0, 1].map(|side| best_match(&sides[side][1 - low_band], &rounded[1 - side]));
        let exponent = libm::log2(matches[0].1.abs()).round().clamp(-256.0, 256.0) as i32;
        let high = |(start, factor): (usize, f64), exponent: i32| {
            let magnitude = power_of_two(exponent);
            HighPass { start, factor: if factor < 0.0 { -magnitude } else { magnitude } }
        };
        Some(Self {
            bank,
            lows,
            centre: main_tap(&convolve(&normalised[0], &normalised[1])),
            normalised,
            exact,
            dc_gains,
            low_band,
            low_starts: spans.map(|span| span.start),
            highs: [high(matches[0], exponent), high(matches[1], -exponent)],
        })
    }

    pub fn is_symmetric(&self) -> bool {
        let mirrored = |taps: &Vec<f64>| {
            taps.iter().zip(taps.iter().rev()).all(|(a, b)| (a - b).abs() < ASYMMETRY)
        };
        self.normalised.iter().all(mirrored)
            && self.lows[0].len() + self.lows[1].len() == 2 * self.centre + 2
    }

    /// The bank's own low-passes as integers, if they complement each other exactly.
    pub fn as_integers(&self) -> Option<[Vec<BigInt>; 2]> {
        let lows = self.lows.map(integers);
        let product = convolve::<BigInt>(&lows[0], &lows[1]);
        let prescribed = product.iter().skip(self.centre % 2).step_by(2);
        (prescribed.filter(|tap| !tap.is_zero()).count() == 1).then_some(lows)
    }

    /// These filters, with short gains that bring them near the original's scale.
    pub fn scale(&self, lows: &[Vec<BigInt>; 2]) -> Option<[LowPass; 2]> {
        let [analysis, synthesis] =
            [0, 1].map(|side| LowPass::near(self.dc_gains[side], &lows[side]));
        Some([analysis?, synthesis?])
    }

    /// The change to each tap, for low-passes at a DC gain of √2.
    pub fn changes(&self, lows: &[Vec<f64>; 2]) -> [Vec<f64>; 2] {
        [0, 1]
            .map(|side| lows[side].iter().zip(&self.normalised[side]).map(|(a, b)| a - b).collect())
    }

    pub fn deviation(&self, lows: &[Vec<f64>; 2]) -> f64 {
        let [analysis, synthesis] = self.changes(lows).map(|changes| energy(&changes));
        Some(analysis.max(synthesis)).filter(|&larger| larger > NO_DEVIATION).unwrap_or(0.0)
    }

    /// The fraction bits of each side of [`Self::rebuilt`].
    pub fn fraction_bits(&self, lows: &[LowPass; 2]) -> Option<[u64; 2]> {
        let side = |side: usize| {
            let high_gain = &lows[1 - side].gain * &self.highs[side].factor;
            most_fraction_bits([&lows[side].gain, &high_gain])
        };
        Some([side(0)?, side(1)?])
    }

    /// The bank that has these low-passes where the original has its own.
    pub fn rebuilt(&self, lows: &[LowPass; 2]) -> Option<Bank> {
        let taps = lows.each_ref().map(LowPass::taps);
        let side = |side: usize, old: &[Vec<Rational>]| {
            let place = |taps: Vec<Rational>, start: usize, band: usize| {
                let length = old[band].len().max(start + taps.len());
                padded(taps, start, length)
            };
            let HighPass { start, factor } = &self.highs[side];
            let signs = [factor.clone(), -factor];
            let high =
                taps[1 - side].iter().zip(signs.iter().cycle()).map(|(a, b)| a * b).collect();
            let mut filters = vec![
                place(taps[side].clone(), self.low_starts[side], self.low_band),
                place(high, *start, 1 - self.low_band),
            ];
            filters.rotate_left(self.low_band);
            filters
        };
        let term =
            |(n, tap): (usize, &Rational)| Some(tap * taps[1].get(self.centre.checked_sub(n)?)?);
        let gain = taps[0].iter().enumerate().filter_map(term).sum();
        Bank::with_gain(side(0, self.bank.analysis()), side(1, self.bank.synthesis()), gain).ok()
    }
}

/// `None` unless all values are dyadic.
pub fn most_fraction_bits<'a>(values: impl IntoIterator<Item = &'a Rational>) -> Option<u64> {
    values.into_iter().try_fold(0, |most, value| Some(fraction_bits(value)?.max(most)))
}

pub fn energy(taps: &[f64]) -> f64 {
    taps.iter().map(|tap| tap * tap).sum()
}

/// The taps at a DC gain of √2, unless they all but block DC.
pub fn normalised(taps: &[f64]) -> Option<Vec<f64>> {
    let sum: f64 = taps.iter().sum();
    (sum.is_finite() && sum.abs() > 1e-9 * largest_term(taps.iter().copied()).1.abs())
        .then(|| taps.iter().map(|tap| tap / sum * SQRT_2).collect())
}

/// From the first tap to the last that exceeds a share of the largest.
fn span(taps: &[Rational], share: f64) -> std::ops::Range<usize> {
    let rounded = to_f64s(taps);
    let floor = share * largest_term(rounded.iter().copied()).1.abs();
    let counts = |&n: &usize| !taps[n].is_zero() && rounded[n].abs() >= floor;
    let kept: Vec<usize> = (0..taps.len()).filter(counts).collect();
    kept.first().zip(kept.last()).map_or(0..0, |(&first, &last)| first..last + 1)
}

/// The tap that stands most alone among those an even distance away. It need not be the largest.
fn main_tap(product: &[f64]) -> usize {
    let phase = |first: usize| {
        let taps: Vec<f64> = product.iter().copied().skip(first).step_by(2).collect();
        let (index, largest) = largest_term(taps.iter().copied());
        (first + 2 * index, largest * largest / energy(&taps))
    };
    let phases = [0, 1].map(phase);
    phases[largest_term(phases.map(|(_, share)| share)).0].0
}

/// The delay and the factor that best turn a modulated low-pass into this high-pass.
fn best_match(high: &[Rational], low: &[f64]) -> (usize, f64) {
    let high = to_f64s(high);
    let correlation = |start: usize| -> f64 {
        let terms = high[start..].iter().zip(low).zip([1.0, -1.0].iter().cycle());
        terms.map(|((high, low), sign)| high * low * sign).sum()
    };
    let (start, peak) = largest_term((0..high.len()).map(correlation));
    (start, peak / energy(low))
}
