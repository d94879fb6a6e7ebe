//! The frequencies at which a prototype is judged.

use std::f64::consts::{SQRT_2, TAU};

use banksmith_design::vector::{Complex, add_turned};

use super::{Prototype, Shape};

/// The pairs of points that lie either side of the prototype's crossover.
const FLANKS: usize = 12;

/// The flanks come first, and end with zero frequency and its mirror image.
pub const STOPBAND: usize = 2 * FLANKS;

pub struct Grid {
    /// Each tap's response, without half the bank's delay and with a nominal passband of 1.
    taps: Vec<Vec<Complex>>,
    /// `z^-2M`.
    periods: Vec<Complex>,
}

/// The gain of the lowest or highest band at a frequency where two images of the prototype overlap.
pub struct Overlap {
    /// Half of it is the pair of flanks, and the rest says which way the images are turned.
    index: usize,
    gain: Complex,
}

impl Overlap {
    pub fn size(&self) -> f64 {
        self.gain.norm_sqr().sqrt()
    }

    /// The derivative of its size, from that of the response.
    pub fn growth(&self, slope: &[Complex]) -> f64 {
        (overlap(self.index, slope) * self.gain.conj()).re / self.size()
    }
}

fn overlap(index: usize, response: &[Complex]) -> Complex {
    let (below, turn) = (index / 2 * 2, [Complex::I, -Complex::I][index % 2]);
    response[below].conj() + turn * response[below + 1]
}

pub fn overlaps(response: &[Complex]) -> impl Iterator<Item = Overlap> {
    (0..STOPBAND).map(|index| Overlap { index, gain: overlap(index, response) })
}

/// Not a number, if any value is not.
fn largest(values: impl Iterator<Item = Complex>) -> f64 {
    values.map(|value| value.norm_sqr().abs()).max_by(f64::total_cmp).unwrap_or(0.0).sqrt()
}

/// The largest gain of the outer bands.
pub fn bump(response: &[Complex]) -> f64 {
    largest(overlaps(response).map(|overlap| overlap.gain))
}

/// The largest gain in the stopband, over that at zero frequency.
pub fn leak(response: &[Complex]) -> f64 {
    largest(response[STOPBAND..].iter().copied()) / response[STOPBAND - 2].norm_sqr().sqrt()
}

fn delay(cycles: f64) -> Complex {
    let (sin, cos) = libm::sincos(TAU * cycles);
    Complex::new(cos, -sin)
}

impl Grid {
    /// It has `density` points to a sidelobe, and more at the stopband's edge, where they narrow.
    pub fn new(shape: &Shape, density: usize) -> Self {
        let channels = shape.channels as f64;
        let (crossover, edge) = (0.25 / channels, shape.edge());
        let flank = |index: usize| {
            let share = index as f64 / (FLANKS - 1) as f64;
            [-1.0, 1.0].map(|side| crossover * (1.0 + side * share * share))
        };
        let spacing = 1.0 / (density * shape.taps().max(10 * shape.channels)) as f64;
        let next = |&last: &f64| {
            let nearness = ((last - crossover) / crossover).min(1.0);
            (last < 0.5).then(|| (last + spacing * nearness).min(0.5))
        };
        let stopband = std::iter::successors(Some(edge), next);
        let points: Vec<f64> = (0..FLANKS).flat_map(flank).chain(stopband).collect();
        let tap = |n: usize| {
            let age = n as f64 - shape.delay() as f64 / 2.0;
            points.iter().map(|point| delay(age * point) / (SQRT_2 * channels)).collect()
        };
        Self {
            taps: (0..shape.taps()).map(tap).collect(),
            periods: points.iter().map(|point| delay(2.0 * channels * point)).collect(),
        }
    }

    pub fn points(&self) -> usize {
        self.periods.len()
    }

    fn recursion(&self, poles: &[f64]) -> Vec<Complex> {
        let mut values = vec![Complex::ONE; self.points()];
        for &pole in poles {
            for (value, period) in values.iter_mut().zip(&self.periods) {
                *value /= 1.0 - period * pole;
            }
        }
        values
    }

    pub fn response(&self, Prototype { numerator, poles }: &Prototype) -> Vec<Complex> {
        let mut sums = vec![Complex::ZERO; self.points()];
        for (&weight, tap) in numerator.iter().zip(&self.taps) {
            add_turned(&mut sums, weight.into(), tap);
        }
        times(&sums, &self.recursion(poles))
    }

    /// The response's derivatives by each tap, and then by each pole.
    pub fn slopes(&self, response: &[Complex], poles: &[f64]) -> Vec<Vec<Complex>> {
        let (recursion, late) = (self.recursion(poles), times(response, &self.periods));
        let by_poles = poles.iter().map(|&pole| times(&late, &self.recursion(&[pole])));
        self.taps.iter().map(|tap| times(tap, &recursion)).chain(by_poles).collect()
    }
}

/// Point by point. Spelt out, this halves a design's time in a build that is barely optimised.
pub fn times(left: &[Complex], right: &[Complex]) -> Vec<Complex> {
    let product = |(a, b): (&Complex, &Complex)| Complex {
        re: a.re * b.re - a.im * b.im,
        im: a.re * b.im + a.im * b.re,
    };
    left.iter().zip(right).map(product).collect()
}
