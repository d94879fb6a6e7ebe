//! The low-pass that every channel shifts, and its figures.

use std::f64::consts::{PI, TAU};

use banksmith_design::vector::{Complex, peak};

use super::peaks::highest;

/// `A(z) / B(z^D)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Prototype {
    /// The taps of `A`, which are symmetric.
    pub window: Vec<f64>,
    /// The roots of `B`, each of which stands for D poles of the whole.
    pub poles: Vec<Complex>,
    pub decimation: usize,
}

/// Levels are relative to the highest gain short of the stopband.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Figures {
    /// That highest gain.
    pub peak_db: f64,
    /// How far below it the passband falls.
    pub ripple_db: f64,
    /// How far below it the stopband stays.
    pub attenuation_db: f64,
}

fn decibels(gain: f64) -> f64 {
    20.0 * libm::log10(gain)
}

pub fn gain_of(decibels: f64) -> f64 {
    libm::exp10(decibels / 20.0)
}

impl Prototype {
    /// The response without its phase, so that it changes sign at each zero.
    pub fn amplitude(&self, frequency: f64) -> f64 {
        let (middle, half) = (self.window.len() / 2, libm::cos(PI * frequency));
        let cos = 2.0 * half * half - 1.0;
        let (mut sum, mut last, mut next) = match self.window.len() % 2 {
            0 => (0.0, half, half),
            _ => (-self.window[middle], cos, 1.0),
        };
        for tap in &self.window[middle..] {
            sum += 2.0 * tap * next;
            (last, next) = (next, 2.0 * cos * next - last);
        }
        sum / self.denominator(frequency)
    }

    /// The squared distance to each root of `B`.
    fn distances(&self, frequency: f64) -> impl Iterator<Item = f64> {
        let (sin, cos) = libm::sincos(TAU * frequency * self.decimation as f64);
        self.poles.iter().map(move |pole| (pole - Complex::new(cos, sin)).norm_sqr())
    }

    fn denominator(&self, frequency: f64) -> f64 {
        self.distances(frequency).product::<f64>().sqrt()
    }

    /// The largest magnitude of a root of `B`.
    pub(super) fn radius(&self) -> f64 {
        self.poles.iter().map(Complex::norm_sqr).fold(0.0, f64::max).sqrt()
    }

    pub(super) fn least_tap(&self) -> f64 {
        self.window.iter().map(|tap| tap.abs()).fold(f64::INFINITY, f64::min)
    }

    /// The signs of the frequencies that need a look: a real filter mirrors the positive ones.
    pub(super) fn sides(&self) -> &'static [f64] {
        let is_real = self.poles.iter().all(|pole| self.poles.contains(&pole.conj()));
        if is_real { &[1.0] } else { &[1.0, -1.0] }
    }

    /// Rising frequencies that show every hump between two others: they crowd near the poles.
    pub(super) fn samples(&self, one: f64, other: f64) -> Vec<f64> {
        let (mut at, to) = (one.min(other), one.max(other));
        let widest = (to - at) / (8 * self.window.len()) as f64;
        let mut samples = Vec::new();
        while at < to {
            samples.push(at);
            let nearest = self.distances(at).fold(1.0, f64::min).sqrt();
            at += widest.min(nearest / (6.0 * TAU * self.decimation as f64)).max(1e-6);
        }
        samples.push(to);
        samples
    }

    /// The top of a curve between two distances from zero frequency.
    fn top(&self, from: f64, to: f64, curve: &dyn Fn(f64) -> f64) -> f64 {
        let side = |sign: &f64| highest(&self.samples(sign * from, sign * to), curve).1;
        self.sides().iter().map(side).fold(0.0, f64::max)
    }

    pub fn figures(&self, passband: f64, stopband: f64) -> Figures {
        let gain = |at: f64| self.amplitude(at).abs();
        let peak = self.top(0.0, passband, &gain).max(self.top(passband, stopband, &gain));
        Figures {
            peak_db: decibels(peak),
            ripple_db: decibels(peak * self.top(0.0, passband, &|at| 1.0 / gain(at))),
            attenuation_db: decibels(peak / self.top(stopband, 0.5, &gain)),
        }
    }

    /// The largest gain of any polyphase part over the smallest (Dehghani's equation 20), which
    /// tells how much synthesis can amplify errors in the channels.
    pub fn frame_ratio_db(&self) -> f64 {
        let edge = 0.5 / self.decimation as f64;
        let largest = self.top(0.0, edge, &|at| self.denominator(at));
        let sharpest = self.top(0.0, edge, &|at| 1.0 / self.denominator(at));
        decibels(peak(&self.window) / self.least_tap() * largest * sharpest)
    }
}
