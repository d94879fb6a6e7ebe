//! The bank to approximate, as the search sees it.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use banksmith_math::{Rational, to_f64, to_f64s};
use num_traits::Signed;

use super::remainder::Remainder;
use crate::{Bank, Lattice, Refusal};

pub const MOST_SECTIONS: usize = 20;

pub struct Target {
    /// The low-pass at a DC gain of √2, with no section chosen yet.
    pub whole: Remainder,
    /// The signs of the gains that follow sections whose own DC gain is positive.
    pub signs: [i64; 2],
}

impl Target {
    pub fn of(bank: &Bank) -> Result<Self, Refusal> {
        let refusal = |cause: String, fix: &str| Refusal::new("method", cause, fix);
        let exact = Lattice::factor(bank).map_err(|error| {
            let fix = "start from an orthogonal two-channel bank, such as db4, sym4 or coif1";
            refusal(format!("a rational lattice needs a bank that has a lattice, but {error}"), fix)
        })?;
        let sections = exact.sections().len();
        if sections > MOST_SECTIONS {
            let (taps, most) = (2 * sections, 2 * MOST_SECTIONS);
            let cause = format!("a rational lattice has at most {most} taps, not {taps}");
            return Err(refusal(cause, &format!("start from a bank of at most {most} taps")));
        }

        let mut taps = to_f64s(&bank.analysis()[0]);
        let dc_gain: f64 = taps.iter().sum();
        if dc_gain * dc_gain < taps.iter().map(|tap| tap * tap).sum::<f64>() / 2.0 {
            let cause = "the bank's first filter is not a low-pass".into();
            return Err(refusal(cause, "give the low-pass filter first"));
        }
        taps.iter_mut().for_each(|tap| *tap *= SQRT_2 / dc_gain);
        let lost = taps.iter().skip(2 * sections).map(|tap| tap * tap).sum();
        taps.resize(2 * sections, 0.0);

        let mut path = vec![FRAC_PI_4];
        for (index, section) in exact.sections().iter().enumerate() {
            path.push(path[index] + libm::atan2(to_f64(&section.sin), to_f64(&section.cos)));
        }
        path[sections] = 0.0;

        let sign = |gain: &Rational| if gain.is_negative() { -1 } else { 1 };
        let low = if dc_gain < 0.0 { -1 } else { 1 };
        Ok(Self {
            whole: Remainder::new(taps.as_chunks().0.to_vec(), lost, path),
            signs: [low, low * exact.gains().iter().map(sign).product::<i64>()],
        })
    }

    pub fn sections(&self) -> usize {
        self.whole.sections()
    }
}
