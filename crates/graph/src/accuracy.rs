//! How far a graph is from the responses that it stands for.

use crate::{Graph, Response, Rounding};

/// The mean and variance of a signal.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    pub mean: f64,
    pub variance: f64,
}

impl Statistics {
    pub fn of(values: impl Iterator<Item = f64> + Clone) -> Self {
        let count = values.clone().count().max(1) as f64;
        let mean = values.clone().sum::<f64>() / count;
        Self {
            mean,
            variance: values.map(|value| (value - mean) * (value - mean)).sum::<f64>() / count,
        }
    }

    pub fn power(&self) -> f64 {
        self.variance + self.mean * self.mean
    }
}

/// The error that inexact coefficients cause at one output.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Deviation {
    pub least: f64,
    pub greatest: f64,
    /// On white inputs.
    pub typical: Statistics,
}

impl Deviation {
    /// `inputs` may be empty if only the extremes matter.
    pub fn new(
        built: &Response,
        ideal: &Response,
        intervals: &[(f64, f64)],
        inputs: &[Statistics],
    ) -> Self {
        let error = built.minus(ideal);
        let (least, greatest) = error.extremes(intervals);
        let mut typical = Statistics::default();
        for (lane, input) in inputs.iter().enumerate() {
            typical.mean += error.sum(lane) * input.mean;
            typical.variance += error.energy(lane) * input.variance;
        }
        Self { least, greatest, typical }
    }

    /// The largest error on any input, rounding included.
    pub fn peak(&self, rounding: &Rounding) -> f64 {
        (self.greatest + rounding.mean).max(-self.least - rounding.mean) + rounding.radius
    }

    /// The expected error power, rounding included.
    pub fn power(&self, rounding: &Rounding) -> f64 {
        let mean = self.typical.mean + rounding.mean;
        self.typical.variance + rounding.variance + mean * mean
    }
}

impl Graph {
    /// For each output, a bound on its distance from `ideal` that holds on every input.
    pub fn error_bounds(&self, ideal: &[Response]) -> Vec<f64> {
        let intervals = self.input_intervals();
        let outputs = self.responses().into_iter().zip(ideal).zip(self.rounding());
        outputs
            .map(|((built, ideal), rounding)| {
                Deviation::new(&built, ideal, &intervals, &[]).peak(&rounding)
            })
            .collect()
    }
}
