//! Separation into two parts that are each sparse in a transform of their own (Nguyen 2014), by
//! SALSA (Afonso, Bioucas-Dias and Figueiredo 2010).

use banksmith_design::Refusal;
use banksmith_design::vector::{add_scaled, peak};

use super::denoise::noise_gain;
use super::{Shrink, check_input, groups, mean, shrink, variation};
use crate::{Plane, Transform};

const MOST_ITERATIONS: usize = 1000;

/// The most samples times iterations.
const MOST_WORK: usize = 1 << 25;

/// The lower of the two thresholds, over the samples' deviation. It sets the pace, not the limit.
const STEP: f64 = 0.25;

/// The parts that sum to the samples, and whose weighted coefficients have the least sum of magnitudes
/// when each transform's are multiplied by its entry in `weights`. The first part takes the mean.
///
/// Synthesis stands in for the transpose of analysis, so the minimum is exact only for orthogonal banks.
pub fn separate(
    transforms: [&dyn Transform; 2],
    samples: &Plane,
    weights: [f64; 2],
    iterations: usize,
) -> Result<[Plane; 2], Refusal> {
    transforms.iter().try_for_each(|&transform| check_input(transform, samples))?;
    check_request(samples.values.len(), weights, iterations)?;
    let (count, mean) = (samples.values.len(), mean(&samples.values));
    let deviation = (variation(&samples.values) / count as f64).sqrt();
    let step = STEP * deviation / weights[0].min(weights[1]);
    let [one, other] = [0, 1].map(|n| Dictionary::new(transforms[n], samples, step * weights[n]));

    let mut second: Vec<f64> = samples.values.iter().map(|sample| (sample - mean) / 2.0).collect();
    let (mut dual, bound) = (vec![0.0; count], 4.0 * peak(&second));
    for _ in 0..iterations {
        let first_input = (0..count).map(|n| samples.values[n] - mean - second[n] + dual[n]);
        let second_input = (0..count).map(|n| second[n] + dual[n]);
        let (from_first, from_second) = rayon::join(
            || one.removed(first_input.collect()),
            || other.removed(second_input.collect()),
        );
        // Each part loses what its threshold removes, and the two share the loss again.
        for n in 0..count {
            dual[n] = from_first[n].midpoint(from_second[n]);
            // A bank that is far from orthogonal could let the parts grow and cancel.
            second[n] = (second[n] - from_second[n] + dual[n]).clamp(-bound, bound);
        }
    }
    let mut first = samples.clone();
    add_scaled(&mut first.values, -1.0, &second);
    Ok([first, Plane { values: second, ..*samples }])
}

fn check_request(count: usize, weights: [f64; 2], iterations: usize) -> Result<(), Refusal> {
    if !(weights[0] > 0.0 && (1e-6..=1e6).contains(&(weights[1] / weights[0]))) {
        let cause = format!("the weights {} and {} cannot be balanced", weights[0], weights[1]);
        let fix = "use positive weights within a factor of a million, such as 1 and 1";
        return Err(Refusal::new("weights", cause, fix));
    }
    let most = (MOST_WORK / count).clamp(1, MOST_ITERATIONS);
    if !(1..=most).contains(&iterations) {
        let cause = format!("{count} samples allow 1 to {most} iterations, not {iterations}");
        let fix = format!("use {}", iterations.clamp(1, most));
        return Err(Refusal::new("iterations", cause, fix));
    }
    Ok(())
}

/// A transform that may round and clip, made nearly linear: whatever it is given is scaled to the
/// samples' range and moved to the middle of it, and the response to that middle is taken off again.
struct Dictionary<'a> {
    transform: &'a dyn Transform,
    threshold: f64,
    /// The same in each band's units.
    thresholds: Vec<f64>,
    /// From the middle of the range to its nearer end.
    reach: f64,
    middle: Plane,
    middle_bands: Vec<Plane>,
    middle_returned: Plane,
}

impl<'a> Dictionary<'a> {
    fn new(transform: &'a dyn Transform, samples: &Plane, threshold: f64) -> Self {
        let low = samples.values.iter().copied().fold(f64::INFINITY, f64::min);
        let high = samples.values.iter().copied().fold(low, f64::max);
        let level = if high - low < 2.0 { low.midpoint(high) } else { low.midpoint(high).round() };
        let middle = Plane { values: vec![level; samples.values.len()], ..*samples };
        let middle_bands = transform.analyse(&middle);
        let middle_returned = transform.synthesise(&middle_bands, samples.size());
        let mut thresholds = vec![0.0; transform.bands().len()];
        for group in groups(transform) {
            thresholds[group[0]] = threshold * noise_gain(transform, &group);
        }
        let reach = (high - level).min(level - low);
        Self { transform, threshold, thresholds, reach, middle, middle_bands, middle_returned }
    }

    /// What soft thresholds remove from these values.
    fn removed(&self, mut values: Vec<f64>) -> Vec<f64> {
        let largest = peak(&values);
        if largest == 0.0 || self.reach == 0.0 {
            values.fill(0.0);
            return values;
        }
        let gain = self.reach / largest;
        let mut input = self.middle.clone();
        add_scaled(&mut input.values, gain, &values);
        let mut bands = self.transform.analyse(&input);
        add_bands(&mut bands, -1.0, &self.middle_bands);

        let mut kept = bands.clone();
        let thresholds: Vec<f64> = self.thresholds.iter().map(|own| gain * own).collect();
        shrink(self.transform, &mut kept, &thresholds, Shrink::Soft);
        add_bands(&mut bands, -1.0, &kept);

        // What is removed is like noise of the threshold's size, or at most like the values.
        let return_gain = self.reach / (6.0 * self.threshold).min(2.0 * largest);
        let mut raised = self.middle_bands.clone();
        add_bands(&mut raised, return_gain / gain, &bands);
        let returned = self.transform.synthesise(&raised, input.size());
        let pairs = returned.values.iter().zip(&self.middle_returned.values);
        pairs.map(|(value, middle)| (value - middle) / return_gain).collect()
    }
}

fn add_bands(sums: &mut [Plane], factor: f64, terms: &[Plane]) {
    for (sum, term) in sums.iter_mut().zip(terms) {
        add_scaled(&mut sum.values, factor, &term.values);
    }
}

/// The largest correlation between wavelets of these quality factors, in either order (Selesnick 2011).
/// The less it is, the better their transforms separate.
pub fn coherence(q1: f64, q2: f64) -> f64 {
    ((q1.min(q2) + 0.5) / (q1.max(q2) + 0.5)).sqrt()
}
