//! Linear prediction, which whitens a band wholly or by half.

use std::f64::consts::PI;
use std::iter::{once, successors};

use banksmith_design::measures::magnitude;
use banksmith_design::vector::{add_scaled, dot};
use banksmith_design::{Process, Refusal};
use banksmith_math::from_f64;

const MOST_ORDER: usize = 32;

/// The most lags from which a spectrum is estimated.
const MOST_LAGS: usize = 256;

/// The frequencies at which its square root is taken.
const FREQUENCIES: usize = 2048;

/// The white noise that is added to any signal, as a share of its power. It keeps the predictor of
/// a pure tone clear of rounding.
const LEAST_FLOOR: f64 = 5e-10;

/// A prediction of each sample from those before it.
#[derive(Clone, Debug, PartialEq)]
pub struct Predictor {
    /// The prediction of `x[n]` is the sum of `taps[i] x[n - 1 - i]`.
    pub taps: Vec<f64>,
    /// The variance of the signal less its prediction.
    pub error_variance: f64,
}

impl Predictor {
    /// The power that the filter which undoes the prediction gives white noise of unit power. It is
    /// infinite if that filter is unstable.
    pub fn noise_gain(&self) -> f64 {
        Process::autoregressive(&error_filter(&self.taps)).map_or(f64::INFINITY, |it| it.variance())
    }
}

/// The predictor of least error. Lags that are not quite definite, as estimates may be, are taken
/// with enough white noise to make them so.
pub fn predictor(autocorrelation: &[f64], order: usize) -> Result<Predictor, Refusal> {
    check_order(autocorrelation, order)?;
    Ok(predictors(&autocorrelation[..=order])?.swap_remove(order))
}

/// The predictor of a signal whose spectrum is the square root of this one's. Its error filter is
/// the best one to put before a quantiser whose noise the inverse filter shapes (Kıraç 1999).
///
/// The spectrum is that of greatest entropy, and the error variance is that of the signal itself.
pub fn half_whitening(autocorrelation: &[f64], order: usize) -> Result<Predictor, Refusal> {
    check_order(autocorrelation, order)?;
    let lags = &autocorrelation[..autocorrelation.len().min(MOST_LAGS)];
    let whitener = error_filter(&predictors(lags)?[lags.len() - 1].taps);
    let mut root_lags = vec![0.0; order + 1];
    for point in 0..FREQUENCIES {
        let omega = PI * (point as f64 + 0.5) / FREQUENCIES as f64;
        let root = 1.0 / magnitude(&whitener, omega);
        for (lag, sum) in root_lags.iter_mut().enumerate() {
            *sum += root * libm::cos(omega * lag as f64);
        }
    }
    let taps = predictor(&root_lags, order)?.taps;
    // Lags that are not definite can claim less than any predictor leaves.
    let least = predictor(lags, order)?.error_variance;
    let error_variance = filtered_lag(lags, &error_filter(&taps), 0).max(least);
    Ok(Predictor { taps, error_variance })
}

/// Whether the filter that undoes a prediction with exactly these taps is stable.
pub fn is_stable(taps: &[f64]) -> bool {
    let exact: Option<Vec<_>> = error_filter(taps).into_iter().map(from_f64).collect();
    exact.is_some_and(|denominator| banksmith_stability::is_stable(&denominator))
}

/// One lag of the autocorrelation behind a filter. It needs `lag + taps.len()` lags.
pub(crate) fn filtered_lag(lags: &[f64], taps: &[f64], lag: usize) -> f64 {
    let term = |shift: usize| {
        let both_sides = lags[lag + shift] + lags[lag.abs_diff(shift)];
        dot(taps, &taps[shift..]) * if shift == 0 { lags[lag] } else { both_sides }
    };
    (0..taps.len()).map(term).sum()
}

/// The predictors of every order that the lags allow, from 0 up.
pub(crate) fn predictors(lags: &[f64]) -> Result<Vec<Predictor>, Refusal> {
    if lags.iter().all(|&lag| lag == 0.0) {
        let silent = |order| Predictor { taps: vec![0.0; order], error_variance: 0.0 };
        return Ok((0..lags.len()).map(silent).collect());
    }
    // Twice the floor that just suffices, since that one leaves poles next to the unit circle.
    successors(Some(LEAST_FLOOR), |floor| Some(2.0 * floor))
        .take_while(|&floor| floor < 2.0)
        .find_map(|floor| levinson(lags, floor).and_then(|_| levinson(lags, 2.0 * floor)))
        .ok_or_else(|| {
            let fix = "start with lag 0, the signal's power, which no other lag exceeds";
            Refusal::new("autocorrelation", "no signal has this autocorrelation", fix)
        })
}

/// Levinson's recursion (1947), with lag 0 raised by the share `floor`, if that makes the lags definite.
fn levinson(lags: &[f64], floor: f64) -> Option<Vec<Predictor>> {
    let mut found = vec![Predictor { taps: Vec::new(), error_variance: lags[0] * (1.0 + floor) }];
    let mut reversed = Vec::new();
    for order in 1..lags.len() {
        let Predictor { mut taps, mut error_variance } = found[order - 1].clone();
        reversed.clone_from(&taps);
        reversed.reverse();
        let reflection = (lags[order] - dot(&reversed, &lags[1..])) / error_variance;
        add_scaled(&mut taps, -reflection, &reversed);
        taps.push(reflection);
        error_variance *= 1.0 - reflection * reflection;
        found.push(Predictor { taps, error_variance });
    }
    let is_definite = |it: &Predictor| it.error_variance > 0.0 && it.error_variance.is_finite();
    found.iter().all(is_definite).then_some(found)
}

fn error_filter(taps: &[f64]) -> Vec<f64> {
    once(1.0).chain(taps.iter().map(|tap| -tap)).collect()
}

fn check_order(lags: &[f64], order: usize) -> Result<(), Refusal> {
    if order > MOST_ORDER {
        let cause = format!("a predictor has an order of at most {MOST_ORDER}, not {order}");
        return Err(Refusal::new("order", cause, format!("use order = {MOST_ORDER}")));
    }
    if order >= lags.len() {
        let cause = format!("a predictor of order {order} needs lags 0 to {order}");
        return Err(Refusal::new("order", cause, "lower the order, or give more lags"));
    }
    Ok(())
}
