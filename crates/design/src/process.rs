//! The second-order statistics of the signal that a bank is adapted to.

use banksmith_math::convolve;

use crate::Refusal;
use crate::measures::magnitude;

/// A signal whose next sample is predicted to this share of its power is taken to hold no more news.
const PREDICTABLE: f64 = 1e-10;

/// A stationary process whose autocorrelation is positive definite at every size.
#[derive(Clone, Debug)]
pub struct Process {
    /// The spectrum is `|numerator|² / |denominator|²`. One of the two is a constant.
    numerator: Vec<f64>,
    denominator: Vec<f64>,
    /// The denominator's reflection coefficients.
    reflections: Vec<f64>,
    /// The first lags, from which the reflections continue.
    known: Vec<f64>,
}

/// One step of Levinson's recursion (1947) on a prediction-error filter.
pub(crate) fn step_up(filter: &mut Vec<f64>, reflection: f64) {
    filter.push(0.0);
    let last = filter.len() - 1;
    for n in 0..=last / 2 {
        let (tap, mirrored) = (filter[n], filter[last - n]);
        (filter[n], filter[last - n]) = (tap + reflection * mirrored, mirrored + reflection * tap);
    }
}

/// What a prediction-error filter expects of the next lag.
pub(crate) fn next_lag(filter: &[f64], lags: &[f64]) -> f64 {
    let mut expected = 0.0;
    for n in 1..filter.len() {
        expected -= filter[n] * lags[lags.len() - n];
    }
    expected
}

/// The lags of an autoregressive process, as the ringing of its normalised lattice (Gray and Markel
/// 1975). The denominator's own recursion loses most digits when its roots crowd the unit circle.
fn ringing(variance: f64, reflections: &[f64], count: usize) -> Vec<f64> {
    let cosines: Vec<f64> = reflections.iter().map(|k| ((1.0 - k) * (1.0 + k)).sqrt()).collect();
    let mut backward = vec![0.0; reflections.len() + 1];
    backward[0] = 1.0;
    let next = |_| {
        let (lag, mut forward) = (variance * backward[0], 0.0);
        for stage in (0..reflections.len()).rev() {
            let (sin, cos) = (reflections[stage], cosines[stage]);
            backward[stage + 1] = sin * forward + cos * backward[stage];
            forward = cos * forward - sin * backward[stage];
        }
        backward[0] = forward;
        lag
    };
    (0..count).map(next).collect()
}

impl Process {
    fn of_reflections(variance: f64, reflections: Vec<f64>) -> Self {
        let (mut denominator, mut error) = (vec![1.0], variance);
        for &reflection in &reflections {
            step_up(&mut denominator, reflection);
            error *= 1.0 - reflection * reflection;
        }
        let known = ringing(variance, &reflections, denominator.len());
        Self { numerator: vec![error.sqrt()], denominator, reflections, known }
    }

    /// White noise of unit power through `1 / (a[0] + a[1]/z + …)`.
    pub fn autoregressive(denominator: &[f64]) -> Result<Self, Refusal> {
        let (mut filter, mut reflections) = (denominator.to_vec(), Vec::new());
        let mut variance = filter.first().map_or(0.0, |first| 1.0 / (first * first));
        while let [first, .., last] = filter[..] {
            let reflection = last / first;
            variance /= 1.0 - reflection * reflection;
            reflections.insert(0, reflection);
            filter =
                filter.iter().zip(filter.iter().rev()).map(|(a, b)| a - reflection * b).collect();
            filter.pop();
        }
        if !(variance.is_normal() && reflections.iter().all(|reflection| reflection.abs() < 1.0)) {
            return Err(Refusal::new(
                "ar",
                "this model is not stable, so it has no autocorrelation",
                "give the whole denominator with its roots inside the unit circle, such as [1, -0.9]",
            ));
        }
        Ok(Self::of_reflections(variance, reflections))
    }

    /// White noise of unit power through these taps.
    pub fn moving_average(taps: &[f64]) -> Result<Self, Refusal> {
        let reversed: Vec<f64> = taps.iter().rev().copied().collect();
        let known = convolve::<f64>(taps, &reversed).split_off(taps.len().saturating_sub(1));
        if !known.first().is_some_and(|power| power.is_normal()) {
            return Err(Refusal::new("ma", "this model has no finite power", "give taps near 1"));
        }
        Ok(Self {
            numerator: taps.to_vec(),
            denominator: vec![1.0],
            reflections: Vec::new(),
            known,
        })
    }

    /// The process of greatest entropy whose autocorrelation starts with these lags.
    pub fn from_autocorrelation(lags: &[f64]) -> Result<Self, Refusal> {
        let indefinite = |fix| {
            Refusal::new("autocorrelation", "this autocorrelation is not positive definite", fix)
        };
        if !lags.first().is_some_and(|&power| power.is_normal() && power > 0.0) {
            return Err(indefinite("start it with lag 0, the signal's power".to_owned()));
        }
        let (mut filter, mut error, mut reflections) = (vec![1.0], lags[0], Vec::new());
        for (lag, value) in lags.iter().enumerate().skip(1) {
            let expected = next_lag(&filter, &lags[..lag]);
            let reflection = (expected - value) / error;
            if reflection.is_nan() || reflection.abs() >= 1.0 - PREDICTABLE / 16.0 {
                let [least, most] = [expected - error, expected + error];
                return Err(indefinite(format!(
                    "after the lags before it, lag {lag} must lie between {least:.6} and {most:.6}; \
                     for pure tones, raise lag 0 a little"
                )));
            }
            step_up(&mut filter, reflection);
            error *= 1.0 - reflection * reflection;
            reflections.push(reflection);
        }
        Ok(Self::of_reflections(lags[0], reflections))
    }

    /// Burg's estimate (1967) of at most this order, which is blind to the mean and, unlike sums of
    /// products, to the recording's abrupt ends. `None` if the samples are all alike.
    pub fn of_signal(samples: &[f64], order: usize) -> Option<Self> {
        let count = samples.len() as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let mut forward: Vec<f64> = samples.iter().map(|sample| sample - mean).collect();
        let variance = forward.iter().map(|sample| sample * sample).sum::<f64>() / count;
        if !variance.is_normal() || samples.iter().all(|&sample| sample == samples[0]) {
            return None;
        }
        let (mut backward, mut reflections, mut left) = (forward.clone(), Vec::new(), 1.0);
        for stage in 1..=order.min(samples.len() / 4) {
            let pairs = || forward[stage..].iter().zip(&backward);
            let power: f64 = pairs().map(|(f, b)| f * f + b * b).sum();
            let wanted = -2.0 * pairs().map(|(f, b)| f * b).sum::<f64>() / power;
            if !wanted.is_finite() {
                break;
            }
            let most = (1.0 - PREDICTABLE / left).sqrt();
            let reflection = wanted.clamp(-most, most);
            reflections.push(reflection);
            left *= 1.0 - reflection * reflection;
            if left < 2.0 * PREDICTABLE {
                break;
            }
            for (f, b) in forward[stage..].iter_mut().zip(&mut backward) {
                (*f, *b) = (*f + reflection * *b, *b + reflection * *f);
            }
        }
        Some(Self::of_reflections(variance, reflections))
    }

    /// The autocorrelation from lag 0 on, as far as it defines the process.
    pub fn known_lags(&self) -> &[f64] {
        &self.known
    }

    /// The autocorrelation at lags `0..count`.
    pub fn lags(&self, count: usize) -> Vec<f64> {
        if !self.reflections.is_empty() {
            return ringing(self.variance(), &self.reflections, count);
        }
        let mut lags = self.known.clone();
        lags.resize(count, 0.0);
        lags
    }

    pub fn variance(&self) -> f64 {
        self.known[0]
    }

    /// The power density at a frequency in radians per sample. Its mean is the variance.
    pub fn spectrum(&self, omega: f64) -> f64 {
        let gain = magnitude(&self.numerator, omega) / magnitude(&self.denominator, omega);
        gain * gain
    }

    /// The variance that is left of it behind a filter, and no less than rounding can tell from none.
    pub fn variance_after(&self, taps: &[f64]) -> f64 {
        let term = |(lag, value): (usize, f64)| {
            let products: f64 = taps.iter().zip(&taps[lag..]).map(|(a, b)| a * b).sum();
            products * value * if lag == 0 { 1.0 } else { 2.0 }
        };
        let sum: f64 = self.lags(taps.len()).into_iter().enumerate().map(term).sum();
        sum.max(f64::EPSILON * term((0, self.variance())))
    }
}
