//! The power spectrum that a cyclic bank samples.

use std::f64::consts::FRAC_PI_2;

use banksmith_design::Refusal;
use banksmith_design::vector::{Complex, dot, peak};

use crate::spectrum::bins;

/// As many as any bank's filter may have.
const MOST_TAPS: usize = 4096;

/// The share of its power by which a low-pass may miss being orthogonal, or zero at half the
/// sample rate. It admits the discrete Meyer wavelet. The bank is orthonormal whatever the miss.
const TOLERANCE: f64 = 1e-2;

/// Where the gain of a cyclic bank's low-pass comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum HalfBand {
    /// Flat up to 1/6 cycle per sample and zero from 1/3, with Daubechies's taper of degree 7.
    Meyer,
    /// The magnitude of an orthogonal low-pass, of any scale.
    Of(Vec<f64>),
}

impl HalfBand {
    /// The gain at `k / 2 length` cycles per sample, for `k` up to and with `length`. It falls from
    /// 1 to 0, and the squares of mirrored gains add up to 1.
    pub(crate) fn gains(&self, length: usize) -> Result<Vec<f64>, Refusal> {
        let mut gains: Vec<f64> = match self {
            Self::Meyer => (0..=length).map(|k| meyer(k as f64 / length as f64)).collect(),
            Self::Of(taps) => {
                let taps: Vec<Complex> = checked(taps)?.iter().map(Complex::from).collect();
                bins(&taps, length + 1, 2 * length)
                    .iter()
                    .map(|bin| bin.norm_sqr().sqrt())
                    .collect()
            }
        };
        // A filter that is symmetric about a half sample has a zero there.
        gains[length] = 0.0;
        let share = |(own, mirrored): (&f64, &f64)| own / libm::hypot(*own, *mirrored);
        Ok(gains.iter().zip(gains.iter().rev()).map(share).collect())
    }
}

/// The gain at a share of half the sample rate.
fn meyer(share: f64) -> f64 {
    let x = (2.0 - 3.0 * share).clamp(0.0, 1.0);
    libm::sin(FRAC_PI_2 * x * x * x * x * (35.0 + x * (-84.0 + x * (70.0 - 20.0 * x))))
}

/// The taps over the largest, if they are an orthogonal low-pass.
fn checked(taps: &[f64]) -> Result<Vec<f64>, Refusal> {
    let refusal = |cause: String| {
        Refusal::new("wavelet", cause, "use an orthogonal wavelet, such as db4, or Meyer's")
    };
    if taps.len() > MOST_TAPS {
        return Err(refusal(format!("the low-pass has more than {MOST_TAPS} taps")));
    }
    let largest = peak(taps);
    if largest == 0.0 || !taps.iter().all(|tap| tap.is_finite()) {
        return Err(refusal("the low-pass needs finite taps that are not all zero".into()));
    }
    let taps: Vec<f64> = taps.iter().map(|tap| tap / largest).collect();
    let correlation = |lag: usize| dot(&taps, &taps[lag..]).abs();
    let miss = 2.0 * (2..taps.len()).step_by(2).map(correlation).sum::<f64>() / correlation(0);
    if miss > TOLERANCE {
        return Err(refusal(format!(
            "the low-pass is not orthogonal to its even shifts: it misses by {:.1}% of its power",
            100.0 * miss
        )));
    }
    let at_half_the_rate = taps.iter().fold(0.0, |sum, tap| tap - sum);
    if at_half_the_rate * at_half_the_rate > TOLERANCE * 2.0 * correlation(0) {
        return Err(refusal("the low-pass does not stop 0.5 cycles per sample".into()));
    }
    Ok(taps)
}
