//! What a best basis minimises.

use banksmith_design::Refusal;
use banksmith_design::vector::dot;

/// A sum over coefficients, so that each part of a basis can be chosen by itself (Wickerhauser 1992).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cost {
    /// -Σ p log₂ p, where p is a coefficient's share of the samples' energy.
    Entropy,
    /// The number of magnitudes that reach this threshold.
    Count(f64),
}

impl Cost {
    /// What prices coefficients of these samples.
    pub(super) fn of(self, samples: &[f64]) -> Result<impl Fn(&[f64]) -> f64 + use<>, Refusal> {
        if let Self::Count(threshold) = self
            && !(threshold > 0.0 && threshold.is_finite())
        {
            let cause = format!("a threshold of {threshold} tells no basis from another");
            return Err(Refusal::new("threshold", cause, "use a positive number of input steps"));
        }
        let energy = dot(samples, samples);
        let price = move |value: f64| match self {
            Self::Entropy => {
                let share = value * value / energy;
                if share > 0.0 { -share * libm::log2(share) } else { 0.0 }
            }
            Self::Count(threshold) => f64::from(value.abs() >= threshold),
        };
        Ok(move |values: &[f64]| values.iter().fold(0.0, |sum, &value| sum + price(value)))
    }
}
