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
    /// The first lags, from which the denominator continues.
    known: Vec<f64>,
}

/// One step of Levinson's recursion (1947) on a prediction-error filter.
fn step_up(filter: &[f64], reflection: f64) -> Vec<f64> {
    let padded = || filter.iter().chain([&0.0]);
    padded().zip(padded().rev()).map(|(tap, mirrored)| tap + reflection * mirrored).collect()
}

/// What a prediction-error filter expects of the next lag.
fn next_lag(filter: &[f64], lags: &[f64]) -> f64 {
    -filter[1..].iter().zip(lags.iter().rev()).map(|(tap, lag)| tap * lag).sum::<f64>()
}

impl Process {
    fn of_reflections(variance: f64, reflections: &[f64]) -> Self {
        let (mut denominator, mut known, mut error) = (vec![1.0], vec![variance], variance);
        for &reflection in reflections {
            known.push(next_lag(&denominator, &known) - reflection * error);
            denominator = step_up(&denominator, reflection);
            error *= 1.0 - reflection * reflection;
        }
        Self { numerator: vec![error.sqrt()], denominator, known }
    }

    /// White noise of unit power through `1 / (a[0] + a[1]/z + …)`.
    pub fn autoregressive(denominator: &[f64]) -> Result<Self, Refusal> {
        let (mut filter, mut reflections) = (denominator.to_vec(), Vec::new());
        let mut variance = 1.0 / (filter[0] * filter[0]);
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
        Ok(Self::of_reflections(variance, &reflections))
    }

    /// White noise of unit power through these taps.
    pub fn moving_average(taps: &[f64]) -> Result<Self, Refusal> {
        let reversed: Vec<f64> = taps.iter().rev().copied().collect();
        let known = convolve::<f64>(taps, &reversed).split_off(taps.len() - 1);
        if !known[0].is_normal() {
            return Err(Refusal::new("ma", "this model has no finite power", "give taps near 1"));
        }
        Ok(Self { numerator: taps.to_vec(), denominator: vec![1.0], known })
    }

    /// The process of greatest entropy whose autocorrelation starts with these lags.
    pub fn from_autocorrelation(lags: &[f64]) -> Result<Self, Refusal> {
        let indefinite = |fix| {
            Refusal::new("autocorrelation", "this autocorrelation is not positive definite", fix)
        };
        if !(lags[0].is_normal() && lags[0] > 0.0) {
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
            filter = step_up(&filter, reflection);
            error *= 1.0 - reflection * reflection;
            reflections.push(reflection);
        }
        Ok(Self::of_reflections(lags[0], &reflections))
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
        Some(Self::of_reflections(variance, &reflections))
    }

    /// The autocorrelation from lag 0 on, as far as it defines the process.
    pub fn known_lags(&self) -> &[f64] {
        &self.known
    }

    /// The autocorrelation at lags `0..count`.
    pub fn lags(&self, count: usize) -> Vec<f64> {
        let mut lags = self.known.clone();
        while lags.len() < count {
            lags.push(next_lag(&self.denominator, &lags));
        }
        lags.truncate(count);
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

    /// The variance that is left of it behind a filter.
    pub fn variance_after(&self, taps: &[f64]) -> f64 {
        let term = |(lag, value): (usize, f64)| {
            let products: f64 = taps.iter().zip(&taps[lag..]).map(|(a, b)| a * b).sum();
            products * value * if lag == 0 { 1.0 } else { 2.0 }
        };
        self.lags(taps.len()).into_iter().enumerate().map(term).sum()
    }
}
