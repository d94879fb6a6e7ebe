//! The prototype, after Martinez and Parks (1979). The zeros level the stopband for given poles,
//! and the poles level the passband for given zeros; the two exchanges take turns until they agree.

use std::f64::consts::{PI, TAU};

use banksmith_design::modulated::phasor;
use banksmith_design::vector::{Complex, add_scaled};
use banksmith_math::{Fixed, complex_sqrt, convolve, roots};

use super::peaks::highest;
use super::prototype::{Prototype, gain_of};
use super::request::Request;

const MOST_TURNS: usize = 100;

/// The exchanges agree when no extremum is further than this share from its level.
const SETTLED: f64 = 1e-4;

/// A polynomial through some points, in Lagrange's form: each node with its value over the product
/// of its distances to the others.
struct Interpolant(Vec<(f64, f64)>);

impl Interpolant {
    fn through(points: &[(f64, f64)]) -> Self {
        let term = |&(node, value): &(f64, f64)| {
            let distances = points.iter().map(|other| node - other.0).filter(|&own| own != 0.0);
            (node, value / distances.product::<f64>())
        };
        Self(points.iter().map(term).collect())
    }

    fn at(&self, x: f64) -> f64 {
        let (mut sum, mut product) = (0.0, 1.0);
        for (node, weight) in &self.0 {
            (sum, product) = (sum * (x - node) + weight * product, product * (x - node));
        }
        sum
    }

    fn coefficients(&self) -> Vec<f64> {
        let (mut sum, mut product) = (Vec::new(), vec![1.0]);
        for &(node, weight) in &self.0 {
            sum = convolve(&sum, &[-node, 1.0]);
            sum.resize(product.len(), 0.0);
            add_scaled(&mut sum, weight, &product);
            product = convolve(&product, &[-node, 1.0]);
        }
        sum
    }
}

fn alternating(index: usize) -> f64 {
    if index.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Moves each point to the extremum between its neighbours of an error that is 1 at the first,
/// -1 at the second, and so on. Returns the most by which an extremum exceeds that.
fn exchange(points: &mut [f64], band: [f64; 2], step: f64, error: &dyn Fn(f64) -> f64) -> f64 {
    let mut excess = 0.0;
    for index in 0..points.len() {
        let from = index.checked_sub(1).map_or(band[0], |before| points[before]);
        let span = points.get(index + 1).unwrap_or(&band[1]) - from;
        let count = 16 + (span / step) as usize;
        let samples: Vec<f64> =
            (0..=count).map(|n| from + span * n as f64 / count as f64).collect();
        let (at, size) = highest(&samples, &|at| alternating(index) * error(at));
        if size > 1.0 {
            (points[index], excess) = (at, f64::max(excess, size - 1.0));
        }
    }
    excess
}

/// `A` as a polynomial in the cosine of the frequency, and `|B|²` as one in [`Self::abscissa`].
struct Fit<'a> {
    request: &'a Request,
    /// One less the cosine of the passband's edge at the rate of the beats.
    reach: f64,
    zeros: Interpolant,
    power: Interpolant,
}

impl<'a> Fit<'a> {
    /// The cosine of the frequency at the rate of the beats, stretched so that the passband runs
    /// from -1 to 1.
    fn abscissa(&self, frequency: f64) -> f64 {
        let cos = libm::cos(TAU * frequency * self.request.decimation as f64);
        2.0 * (1.0 - cos) / self.reach - 1.0
    }

    /// A symmetric window of even length has a zero at half the sample rate.
    fn forced(&self, frequency: f64) -> f64 {
        if self.request.channels.is_multiple_of(2) { libm::cos(PI * frequency) } else { 1.0 }
    }

    fn numerator(&self, frequency: f64) -> f64 {
        self.forced(frequency) * self.zeros.at(libm::cos(TAU * frequency))
    }

    /// Early turns may leave a power that is negative in places.
    fn denominator(&self, frequency: f64) -> f64 {
        self.power.at(self.abscissa(frequency)).abs().sqrt()
    }

    /// Makes the gain 1 and -1 in turn at these frequencies.
    fn place_zeros(&mut self, lobes: &[f64]) {
        let point = |(index, &at): (usize, &f64)| {
            (libm::cos(TAU * at), alternating(index) * self.denominator(at) / self.forced(at))
        };
        self.zeros = Interpolant::through(&Vec::from_iter(lobes.iter().enumerate().map(point)));
    }

    /// Makes the loss in power `1 + swing` and `1 - swing` in turn at these frequencies.
    fn place_poles(&mut self, ripples: &[f64], swing: f64) {
        let scale = self.numerator(0.0);
        self.zeros.0.iter_mut().for_each(|term| term.1 /= scale);
        let point = |(index, &at): (usize, &f64)| {
            let numerator = self.numerator(at);
            (self.abscissa(at), numerator * numerator * (1.0 + alternating(index) * swing))
        };
        self.power = Interpolant::through(&Vec::from_iter(ripples.iter().enumerate().map(point)));
    }

    /// The reciprocal of the squared gain.
    fn loss(&self, frequency: f64) -> f64 {
        let numerator = self.numerator(frequency);
        self.power.at(self.abscissa(frequency)) / (numerator * numerator)
    }

    fn settled(request: &'a Request) -> Option<Self> {
        let Request { channels, decimation, order, passband, stopband, ripple_db, .. } = *request;
        let reach = 1.0 - libm::cos(TAU * passband * decimation as f64);
        let one = || Interpolant(vec![(0.0, 1.0)]);
        let mut fit = Self { request, reach, zeros: one(), power: one() };
        let count = channels.div_ceil(2);
        let mut lobes: Vec<f64> =
            (0..count).map(|n| stopband + (0.5 - stopband) * n as f64 / count as f64).collect();
        let mut ripples: Vec<f64> =
            (0..=order).map(|n| passband * libm::sin(PI * n as f64 / (2 * order) as f64)).collect();
        // The sharpest pole is a few such steps wide.
        let step = (passband / (order * order) as f64).max(1.0 / 32768.0);
        // The loss in power swings about 1 by this much, and is greatest at the passband's edge.
        let swing = alternating(order) * (1.0 - 2.0 / (1.0 + gain_of(2.0 * ripple_db)));
        for _ in 0..MOST_TURNS {
            fit.place_zeros(&lobes);
            let gain = |at: f64| fit.numerator(at) / fit.denominator(at);
            let stop_excess = exchange(&mut lobes, [stopband, 0.5], step, &gain);
            let before: Vec<f64> = lobes.iter().map(|&at| fit.denominator(at)).collect();
            fit.place_poles(&ripples, swing);
            let error = |at: f64| (fit.loss(at) - 1.0) / swing;
            let pass_excess = exchange(&mut ripples, [0.0, passband], step, &error);
            let stayed =
                |(&at, was): (&f64, f64)| (fit.denominator(at) / was - 1.0).abs() < SETTLED;
            if stop_excess.max(pass_excess) < SETTLED && lobes.iter().zip(before).all(stayed) {
                return Some(fit);
            }
        }
        None
    }

    fn window(&self) -> Vec<f64> {
        let size = self.request.channels;
        let tap = |n: usize| -> f64 {
            let offset = (2 * n + 1).abs_diff(size);
            let term = |k: usize| {
                self.numerator(k as f64 / size as f64) * phasor((k * offset) as i64, 2 * size)[0]
            };
            (0..size).map(term).sum()
        };
        (0..size).map(tap).collect()
    }

    /// A root `c` of the power, as a cosine, gives the solution of `p + 1/p = 2c` in the circle.
    fn poles(&self) -> Option<Vec<Complex>> {
        let power: Option<Vec<_>> =
            self.power.coefficients().into_iter().map(Fixed::from_f64).collect();
        let (one, scale) = (Fixed::from(1), Fixed::from_f64(-self.reach / 2.0)?);
        let mut poles = Vec::new();
        for root in roots(&power?)? {
            let cos = (root + one.clone()) * scale.clone() + one.clone();
            let sinh = complex_sqrt(&(&cos * &cos - one.clone()));
            let pole = std::cmp::min_by_key(&cos + &sinh, &cos - &sinh, |own| own.norm_sqr());
            let pole = Complex::new(pole.re.to_f64(), pole.im.to_f64());
            if cos.im.abs() < Fixed::half_to_the(100) {
                // A real cosine between -1 and 1 would put a pole on the circle.
                poles.push((cos.re.abs() > one).then_some(Complex::from(pole.re))?);
            } else if pole.im > 0.0 {
                poles.extend([pole, pole.conj()]);
            }
        }
        poles.sort_by(|a, b| a.norm_sqr().total_cmp(&b.norm_sqr()));
        Some(poles)
    }
}

/// The prototype with its passband centred on a gain of 1, or `None` if the poles cannot level that.
pub fn levelled(request: &Request) -> Option<Prototype> {
    let fit = Fit::settled(request)?;
    let mut found =
        Prototype { window: fit.window(), poles: fit.poles()?, decimation: request.decimation };
    let figures = found.figures(request.passband, request.stopband);
    let scale = gain_of(figures.ripple_db / 2.0 - figures.peak_db);
    found.window.iter_mut().for_each(|tap| *tap *= scale);
    (figures.ripple_db <= 1.01 * request.ripple_db && figures.attenuation_db > 0.0).then_some(found)
}
