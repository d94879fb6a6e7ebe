//! Figures of a bank of any number of bands.

use std::f64::consts::TAU;

use banksmith_math::Rational;
use nalgebra::Complex;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use rustfft::FftPlannerScalar;

use super::spectrum::{OVERSAMPLING, response};

/// The real and the imaginary parts of a filter's taps. The second may be shorter, or empty.
pub type Parts<'a> = [&'a [f64]; 2];

/// The gains at `points` frequencies that go once round the circle from zero.
pub fn gains([real, imaginary]: Parts, points: usize) -> Vec<f64> {
    let mut values = vec![Complex::<f64>::default(); points];
    for (n, &tap) in real.iter().enumerate() {
        values[n % points] += Complex::new(tap, imaginary.get(n).copied().unwrap_or(0.0));
    }
    FftPlannerScalar::new().plan_fft_forward(points).process(&mut values);
    values.iter().map(|value| value.norm_sqr().sqrt()).collect()
}

/// The least attenuation below a filter's peak, at `distance` or more from its centre, in cycles per
/// sample. A real filter also has the mirror image of that centre.
pub fn attenuation_db(filter @ [real, imaginary]: Parts, centre: f64, distance: f64) -> f64 {
    let gains = gains(filter, (OVERSAMPLING * real.len()).next_power_of_two());
    let is_beyond = |cycles: f64| {
        let is_far =
            |centre: f64| ((cycles - centre + 2.5).fract() - 0.5).abs() >= distance - 1e-12;
        is_far(centre) && (!imaginary.is_empty() || is_far(-centre))
    };
    // The response is steepest at the edges, which the grid may miss.
    let at_edge = |cycles: f64| {
        let value =
            response(real, TAU * cycles) + Complex::<f64>::i() * response(imaginary, TAU * cycles);
        (cycles, value.norm_sqr().sqrt())
    };
    let grid =
        gains.iter().enumerate().map(|(point, &gain)| (point as f64 / gains.len() as f64, gain));
    let points = grid.chain([centre - distance, centre + distance].map(at_edge));
    let highest =
        points.filter(|point| is_beyond(point.0)).map(|point| point.1).fold(0.0, f64::max);
    20.0 * libm::log10(gains.iter().copied().fold(0.0, f64::max) / highest)
}

/// Whether critically sampled filters have one energy and are orthogonal at every shift, exactly.
pub fn is_paraunitary(filters: &[Vec<Rational>]) -> bool {
    let widened = |common: BigInt, tap: &Rational| match common.is_multiple_of(tap.denom()) {
        true => common,
        false => common.lcm(tap.denom()),
    };
    let common = filters.iter().flatten().fold(BigInt::one(), widened);
    let whole = |taps: &Vec<Rational>| {
        taps.iter().map(|tap| tap.numer() * (&common / tap.denom())).collect()
    };
    let filters: Vec<Vec<BigInt>> = filters.iter().map(whole).collect();
    let product = |a: &[BigInt], b: &[BigInt]| a.iter().zip(b).map(|(a, b)| a * b).sum::<BigInt>();
    let (size, energy) = (filters.len(), product(&filters[0], &filters[0]));
    let is_orthogonal = |(a, b): (usize, usize)| {
        (0..filters[a].len()).step_by(size).all(|shift| {
            match product(&filters[a][shift..], &filters[b]) {
                sum if a == b && shift == 0 => sum == energy,
                sum => sum.is_zero(),
            }
        })
    };
    (0..size * size).map(|pair| (pair / size, pair % size)).all(is_orthogonal)
}
