//! The distance of a cascade's analysis filters from some that are wanted.

use super::cascade::Cascade;
use super::descent::Objective;
use super::vector::{dot, scaled};
use crate::vector::add_scaled;

/// Each band's squared differences over the wanted filter's energy, summed.
pub struct Fit<'a> {
    pub cascade: &'a Cascade,
    pub wanted: &'a [Vec<f64>],
    /// Which weights must stay as they are. Those beyond its end are free.
    pub is_fixed: Vec<bool>,
}

impl Fit<'_> {
    /// The largest share of one band.
    pub fn worst(&self, weights: &[f64]) -> f64 {
        let errors = self.errors(&self.cascade.analysis(weights).rows);
        errors.iter().map(|error| dot(error, error)).fold(0.0, f64::max)
    }

    fn errors(&self, filters: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let error = |(taps, wanted): (&Vec<f64>, &Vec<f64>)| {
            let scale = dot(wanted, wanted).sqrt().recip();
            let mut error = scaled(taps, scale);
            add_scaled(&mut error, -scale, wanted);
            error
        };
        filters.iter().zip(self.wanted).map(error).collect()
    }
}

impl Objective for Fit<'_> {
    fn at(&self, weights: &[f64]) -> Option<(f64, Vec<f64>)> {
        let analysis = self.cascade.analysis(weights);
        let errors = self.errors(&analysis.rows);
        let slope = |(error, wanted): (&Vec<f64>, &Vec<f64>)| {
            scaled(error, 2.0 / dot(wanted, wanted).sqrt())
        };
        let mut gradient = vec![0.0; weights.len()];
        analysis.pull_back(errors.iter().zip(self.wanted).map(slope).collect(), &mut gradient);
        for (slope, _) in gradient.iter_mut().zip(&self.is_fixed).filter(|pair| *pair.1) {
            *slope = 0.0;
        }
        Some((errors.iter().map(|error| dot(error, error)).sum(), gradient))
    }
}
