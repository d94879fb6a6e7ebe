//! What a descent minimises: the stopband's power, under weights that drift to its highest sidelobes
//! (Lawson 1961), and charges for uneven outer bands and for a pole near the unit circle.

use banksmith_design::vector::{Complex, add_scaled, inner};

use super::Prototype;
use super::grid::{Grid, STOPBAND, overlaps, times};
use super::squares::Gram;

/// The gain at which a bump's charge starts: a quarter of a decibel.
pub const BUMP: f64 = 1.029;

/// The gain below which a dip is charged. A poor prototype would otherwise give up its passband, and
/// spread its energy thinly over the stopband.
const DIP: f64 = 0.9;

/// The size at which a pole's charge starts.
const POLE: f64 = 0.875;

/// The weight of a squared excess, where the stopband's power counts 1.
const CHARGE: f64 = 1e3;

/// The share of the mean weight that every point is given again, so that no sidelobe is forgotten.
const FLOOR: f64 = 1e-3;

pub struct Criterion<'a> {
    grid: &'a Grid,
    weights: Vec<f64>,
}

fn gain_excess(gain: f64) -> f64 {
    gain - gain.clamp(DIP, BUMP)
}

fn pole_excess(pole: f64) -> f64 {
    pole - pole.clamp(-POLE, POLE)
}

impl<'a> Criterion<'a> {
    pub fn new(grid: &'a Grid) -> Self {
        let weights = (0..grid.points()).map(|index| f64::from(index >= STOPBAND)).collect();
        Self { grid, weights }
    }

    fn power(&self, response: &[Complex]) -> f64 {
        response.iter().zip(&self.weights).map(|(value, weight)| weight * value.norm_sqr()).sum()
    }

    /// Moves weight to the high sidelobes, and makes the power 1. Returns the sum of the weights.
    pub fn reweight(&mut self, response: &[Complex]) -> f64 {
        let weights = &mut self.weights[STOPBAND..];
        let floor = FLOOR * weights.iter().sum::<f64>() / weights.len() as f64;
        for (weight, value) in weights.iter_mut().zip(&response[STOPBAND..]) {
            *weight = (*weight + floor) * value.norm_sqr().sqrt().sqrt();
        }
        let power = self.power(response);
        self.weights.iter_mut().for_each(|weight| *weight /= power);
        self.weights.iter().sum()
    }

    pub fn cost(&self, prototype: &Prototype, response: &[Complex]) -> f64 {
        let bumps = overlaps(response).map(|own| gain_excess(own.size()));
        let excesses = bumps.chain(prototype.poles.iter().copied().map(pole_excess));
        self.power(response) + CHARGE * excesses.map(|excess| excess * excess).sum::<f64>()
    }

    /// Gauss and Newton's curvature and gradient, by each tap and then each pole.
    pub fn model(&self, prototype: &Prototype, response: &[Complex]) -> (Gram, Vec<f64>) {
        let (taps, slopes) =
            (prototype.numerator.len(), self.grid.slopes(response, &prototype.poles));
        let weights: Vec<Complex> = self.weights.iter().map(Complex::from).collect();
        let project = |values: &[Complex]| -> Vec<f64> {
            let weighted = times(values, &weights);
            slopes.iter().map(|slope| inner(slope, &weighted).re).collect()
        };
        // Among the taps, the curvature depends only on their distance.
        let by_distance = project(&slopes[0]);
        let by_pole: Vec<Vec<f64>> = slopes[taps..].iter().map(|slope| project(slope)).collect();
        let mut gram = Gram::from_fn(slopes.len(), |row, column| match column.checked_sub(taps) {
            Some(pole) => by_pole[pole][row],
            None => by_distance[column - row],
        });
        let mut gradient = project(response);
        let mut charge = |excess: f64, row: Vec<f64>| {
            gram.add(CHARGE, &row);
            add_scaled(&mut gradient, CHARGE * excess, &row);
        };
        for own in overlaps(response).filter(|own| gain_excess(own.size()) != 0.0) {
            let outward = |slope: &Vec<Complex>| own.growth(slope);
            charge(gain_excess(own.size()), slopes.iter().map(outward).collect());
        }
        for (index, &pole) in (taps..).zip(&prototype.poles).filter(|own| own.1.abs() > POLE) {
            charge(pole_excess(pole), (0..slopes.len()).map(|at| f64::from(at == index)).collect());
        }
        (gram, gradient)
    }
}
