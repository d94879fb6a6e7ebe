//! Rioul's coder (1993): each band takes the uniform quantiser with the least D + λR, and λ is
//! searched for the budget. A band's indices are coded without contexts, so R is about their entropy.
//!
//! Rioul also chooses the number of levels. Here that is the transform's, as bands cannot be merged
//! without the filters.

use super::arithmetic::{Channel, Decoder, Encoder, Model};
use super::finest_within;
use super::layout::Layout;

/// Quantiser 0 drops its band, and each further one resolves another 0.2 bit.
const QUANTISERS_PER_BIT: i32 = 5;
const FINEST_QUANTISER: i32 = 30 * QUANTISERS_PER_BIT;

/// Less than a half, which widens the bin at zero.
const ROUNDING: f64 = 0.38;

/// λ falls from 2³² to 2⁻⁶⁴, which spans the choices from no band to the finest quantisers.
const SLOPES_PER_OCTAVE: u32 = 10;
const SLOPES: u32 = 96 * SLOPES_PER_OCTAVE;

/// The number of binary digits of a magnitude is below this.
const LENGTHS: usize = 32;

pub fn encode(layout: &Layout, coefficients: &[f64], budget: usize) -> Vec<u8> {
    let bands: Vec<_> = layout.grids.iter().map(|grid| &coefficients[grid.range()]).collect();
    let curves: Vec<_> = bands.iter().map(|band| curve(band, 8.0 * budget as f64)).collect();
    finest_within(budget, SLOPES, |setting, limit| {
        let slope = libm::exp2(32.0 - f64::from(setting) / f64::from(SLOPES_PER_OCTAVE));
        let cost = |point: &Point| point.distortion + slope * point.bits;
        let (mut encoder, mut choices, mut previous) = (Encoder::new(limit), Integers::NEW, 0);
        for (band, curve) in bands.iter().zip(&curves) {
            let quantiser = curve.iter().min_by(|a, b| cost(a).total_cmp(&cost(b)))?.quantiser;
            choices.code(&mut encoder, quantiser - previous)?;
            previous = quantiser;
            if quantiser > 0 {
                let (mut indices, step) = (Integers::NEW, step(quantiser));
                for &value in *band {
                    indices.code(&mut encoder, quantise(value, step))?;
                }
            }
        }
        Some(encoder.finish())
    })
}

pub fn decode(layout: &Layout, stream: &[u8]) -> Vec<f64> {
    let mut coefficients = vec![0.0; layout.count];
    let (mut decoder, mut choices, mut quantiser) = (Decoder::new(stream), Integers::NEW, 0_i32);
    layout.grids.iter().try_for_each(|grid| {
        quantiser = quantiser.saturating_add(choices.code(&mut decoder, 0)?);
        if quantiser > 0 {
            let (mut indices, step) = (Integers::NEW, step(quantiser));
            for value in &mut coefficients[grid.range()] {
                *value = f64::from(indices.code(&mut decoder, 0)?) * step;
            }
        }
        Some(())
    });
    coefficients
}

fn step(quantiser: i32) -> f64 {
    libm::exp2(-f64::from(quantiser) / f64::from(QUANTISERS_PER_BIT))
}

#[inline]
fn quantise(value: f64, step: f64) -> i32 {
    (value / step + ROUNDING.copysign(value)) as i32
}

/// What a quantiser would make of a band.
struct Point {
    quantiser: i32,
    distortion: f64,
    bits: f64,
}

/// A band's rate against its distortion, as far as it could have `most_bits` to itself.
fn curve(band: &[f64], most_bits: f64) -> Vec<Point> {
    let energy = band.iter().map(|value| value * value).sum();
    let peak = band.iter().fold(0.0, |peak, value| value.abs().max(peak));
    let useful = (1..=FINEST_QUANTISER).filter(|&quantiser| quantise(peak, step(quantiser)) != 0);
    let points = useful.map(|quantiser| point(band, quantiser));
    let dropped = Point { quantiser: 0, distortion: energy, bits: 0.0 };
    [dropped].into_iter().chain(points.take_while(|point| point.bits <= most_bits)).collect()
}

fn point(band: &[f64], quantiser: i32) -> Point {
    let step = step(quantiser);
    let (mut distortion, mut lengths, mut negatives) = (0.0, [0; LENGTHS], 0);
    for &value in band {
        let index = quantise(value, step);
        let error = value - f64::from(index) * step;
        distortion += error * error;
        lengths[length(index)] += 1;
        negatives += usize::from(index < 0);
    }
    let signs = [negatives, band.len() - lengths[0] - negatives];
    let digits: usize = lengths[1..].iter().enumerate().map(|(digits, count)| digits * count).sum();
    Point {
        quantiser,
        distortion,
        bits: adaptive_bits(&lengths) + adaptive_bits(&signs) + digits as f64,
    }
}

/// The entropy of symbols with these counts, and what it costs to learn each frequency.
fn adaptive_bits(counts: &[usize]) -> f64 {
    let total = counts.iter().sum::<usize>() as f64;
    let counts = counts.iter().filter(|&&count| count > 0).map(|&count| count as f64);
    counts.map(|count| count * libm::log2(total / count) + libm::log2(count) / 2.0 + 1.0).sum()
}

/// The number of binary digits in a magnitude.
#[inline]
fn length(value: i32) -> usize {
    (u32::BITS - value.unsigned_abs().leading_zeros()) as usize
}

/// An adaptive form of Elias's gamma code: a length in unary, the digits after the first, a sign.
struct Integers {
    longer: [Model; LENGTHS],
    second_digit: [Model; LENGTHS],
    sign: Model,
}

impl Integers {
    const NEW: Self =
        Self { longer: [Model::NEW; _], second_digit: [Model::NEW; _], sign: Model::NEW };

    fn code(&mut self, channel: &mut impl Channel, truth: i32) -> Option<i32> {
        let mut digits = 0;
        while digits + 1 < LENGTHS
            && channel.code(&mut self.longer[digits], length(truth) > digits)?
        {
            digits += 1;
        }
        if digits == 0 {
            return Some(0);
        }
        let mut magnitude = 1;
        for place in (0..digits - 1).rev() {
            let mut even = Model::NEW;
            let model = if magnitude == 1 { &mut self.second_digit[digits] } else { &mut even };
            magnitude =
                2 * magnitude + i32::from(channel.code(model, truth.abs() >> place & 1 == 1)?);
        }
        Some(if channel.code(&mut self.sign, truth < 0)? { -magnitude } else { magnitude })
    }
}
