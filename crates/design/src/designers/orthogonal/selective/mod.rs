//! The most selective filters with a given number of vanishing moments (Rioul 1993). They range
//! from those of Smith and Barnwell (1986), with none, to those of Daubechies (1988).

mod exchange;
mod phase;

use std::f64::consts::PI;

use super::request::check_size;
use super::{mirror, normalised_bank};
use crate::wavelets::daubechies::product;
use crate::{Bank, Refusal};
use exchange::HalfBand;

const MOST_TAPS: usize = 64;

/// Rounding the taps to doubles moves a stopband this deep by less than 0.01 dB.
const MOST_ATTENUATION_DB: f64 = 240.0;

/// A refusal suggests a transition that is a multiple of the reciprocal of this.
const TRANSITION_STEPS: u32 = 1000;

/// A bank, and how selective it is.
#[derive(Clone, Debug)]
pub struct Selective {
    pub bank: Bank,
    /// How far the stopband's peak lies below √2, the nominal gain of the passband.
    pub attenuation_db: f64,
}

/// The filter of 2 to 64 taps, with at least so many vanishing moments, that attenuates most from
/// `0.25 + transition / 2` cycles per sample upwards. Of the filters with that magnitude response,
/// it is the one whose group delay varies least in the passband.
///
/// If `taps / 2 - moments` is odd, the best filter has one more moment. Without any, the DC gain
/// falls short of √2 by the passband's ripple.
pub fn selective(taps: usize, moments: usize, transition: f64) -> Result<Selective, Refusal> {
    check_size(taps, moments, 2..=MOST_TAPS)?;
    let moments = moments + (taps / 2 - moments) % 2;
    let half_band = |transition| {
        HalfBand::optimal(taps, moments, transition)
            .filter(|half_band| half_band.attenuation_db() <= MOST_ATTENUATION_DB)
    };
    let refusal = |cause: String| {
        let nearest = nearest_transition(transition, |transition| half_band(transition).is_some());
        Refusal::new("transition", cause, format!("use transition = {nearest}"))
    };
    if !(transition > 0.0 && transition < 0.5) {
        return Err(refusal(format!(
            "a transition band is between 0 and 0.5 cycles per sample wide, not {transition}"
        )));
    }
    let half_band = half_band(transition).ok_or_else(|| {
        refusal(format!(
            "with {taps} taps the stopband would lie more than {MOST_ATTENUATION_DB} dB down, \
             which double precision cannot resolve"
        ))
    })?;
    let bank = factorise(&half_band, PI * (0.5 - transition)).ok_or_else(|| {
        let cause = format!("the spectral factorisation of {taps} taps does not converge");
        Refusal::new("taps", cause, format!("use taps = {}", taps - 2))
    })?;
    Ok(Selective { bank, attenuation_db: half_band.attenuation_db() })
}

fn factorise(half_band: &HalfBand, passband_edge: f64) -> Option<Bank> {
    let free = half_band.passband_factors()?;
    let mirrored = phase::flattest_delay(&free, passband_edge);
    let mut factors = mirror(&free, |index| mirrored >> index & 1 == 1);
    factors.extend(half_band.stopband_factors());
    normalised_bank(&product(half_band.moments(), factors))
}

/// The round transition nearest to one that fails. Those that work are the narrow ones.
fn nearest_transition(failed: f64, works: impl Fn(f64) -> bool) -> f64 {
    let width = |steps: u32| f64::from(steps) / f64::from(TRANSITION_STEPS);
    let narrower: Vec<f64> =
        (1..TRANSITION_STEPS / 2).map(width).take_while(|&width| width < failed).collect();
    let working = narrower.partition_point(|&width| works(width));
    narrower[..working].last().copied().unwrap_or(width(1))
}
