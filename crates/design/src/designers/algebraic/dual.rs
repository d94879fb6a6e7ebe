//! The dual of a given low-pass, from the linear equations of reconstruction (Cohen 1992).

use banksmith_math::Rational;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::equations::Equations;
use super::{alternated, numerators, rational_bank, scaled, stable_radius, whole};
use crate::{Bank, Refusal};

const MOST_TAPS: usize = 32;

/// The exact bank with this synthesis low-pass, rescaled, and an analysis low-pass of at most `taps`
/// taps that has as many vanishing moments as reconstruction leaves room for.
///
/// Each filter has at most 32 taps, and must pass the sharp test of stability. The product's centre
/// is the odd position nearest its middle or, of two, the one that gives the more stable dual. A
/// symmetric filter therefore has a symmetric dual if the lengths add up to a multiple of 4.
pub fn dual(synthesis_low: &[Rational], taps: usize) -> Result<Bank, Refusal> {
    let given = LowPass::new(synthesis_low)?;
    let allowed = 1..=MOST_TAPS;
    let bank = |taps| allowed.contains(&taps).then(|| given.stable_bank(taps))?;
    bank(taps).ok_or_else(|| {
        let cause = if !allowed.contains(&taps) {
            format!("the dual must have from 1 to {MOST_TAPS} taps")
        } else if given.duals(taps).next().is_none() {
            format!("the equations for a dual of {taps} taps have no solution")
        } else {
            format!("the dual of {taps} taps is not stable")
        };
        let mut others: Vec<usize> = allowed.clone().rev().collect();
        others.sort_by_key(|other| other.abs_diff(taps));
        let fix = match others.into_iter().find(|&other| bank(other).is_some()) {
            Some(nearest) => format!("use {nearest} taps"),
            None => format!("use another low-pass, as no dual up to {MOST_TAPS} taps is stable"),
        };
        Refusal::new("taps", cause, fix)
    })
}

/// A stable low-pass that has duals, as whole numbers without zeros at its ends.
struct LowPass {
    taps: Vec<BigInt>,
    sum: BigInt,
}

impl LowPass {
    fn new(given: &[Rational]) -> Result<Self, Refusal> {
        let refuse = |cause: &str, fix: &str| Err(Refusal::new("low_pass", cause, fix));
        let example = "use a low-pass such as 1, 2, 1";
        let start = given.iter().take_while(|tap| tap.is_zero()).count();
        let end = given.iter().rposition(|tap| !tap.is_zero()).map_or(start, |last| last + 1);
        if end - start > MOST_TAPS {
            let cause = format!("the low-pass has {} taps", end - start);
            return refuse(&cause, &format!("use at most {MOST_TAPS}"));
        }
        let taps = numerators("low_pass", &given[start..end])?;
        let low_pass = Self { sum: taps.iter().sum(), taps };
        if low_pass.sum.is_zero() || low_pass.taps.len() < 2 {
            return refuse("a low-pass has two or more taps, whose sum is not zero", example);
        }
        if let Some((position, value)) = tap_for_a_moment(given) {
            let fix = format!("make tap {position}, counting from 0, exactly {value}");
            return refuse("the even and the odd taps of a stable low-pass have equal sums", &fix);
        }
        if low_pass.duals(low_pass.taps.len()).next().is_none() {
            return refuse("the low-pass is zero at some z and at -z, so it has no dual", example);
        }
        if stable_radius(&low_pass.of_unit_sum()).is_none() {
            return refuse("the low-pass is not stable", "convolve it with 1, 1 until it is");
        }
        Ok(low_pass)
    }

    fn of_unit_sum(&self) -> Vec<Rational> {
        self.taps.iter().map(|tap| Rational::new(tap.clone(), self.sum.clone())).collect()
    }

    fn stable_bank(&self, length: usize) -> Option<Bank> {
        let stable = self.duals(length).filter_map(|dual| Some((stable_radius(&dual)?, dual)));
        let (_, dual) = stable.min_by(|a, b| a.0.total_cmp(&b.0))?;
        rational_bank([dual, self.of_unit_sum()])
    }

    /// The dual for each odd position within one of the product's middle.
    fn duals(&self, length: usize) -> impl Iterator<Item = Vec<Rational>> {
        let degree = self.taps.len() + length - 2;
        let centres =
            (1..=degree).step_by(2).filter(move |centre| degree.abs_diff(2 * centre) <= 2);
        centres.filter_map(move |centre| self.dual(length, centre))
    }

    fn dual(&self, length: usize, centre: usize) -> Option<Vec<Rational>> {
        let mut equations = Equations::new(length);
        for position in (1..self.taps.len() + length - 1).step_by(2) {
            let tap = |n: usize| self.taps.get(position.checked_sub(n)?).cloned();
            let value = if position == centre { self.sum.clone() } else { BigInt::zero() };
            equations.require((0..length).map(|n| tap(n).unwrap_or_default()).collect(), value)?;
        }
        for power in 0..=length as u32 {
            if let Some(of_sum_two) = equations.solution() {
                return Some(scaled(&of_sum_two, &whole(2).recip()));
            }
            let powers: Vec<BigInt> = (0..length).map(|n| BigInt::from(n).pow(power)).collect();
            equations.require(alternated(&powers), BigInt::zero())?;
        }
        None
    }
}

/// The position of the largest tap and the value there that gives a vanishing moment, if there is
/// none yet.
fn tap_for_a_moment(taps: &[Rational]) -> Option<(usize, Rational)> {
    let excess =
        Some(alternated(taps).into_iter().sum::<Rational>()).filter(|sum| !sum.is_zero())?;
    let (position, tap) = taps.iter().enumerate().max_by_key(|(_, tap)| tap.abs())?;
    Some((position, if position % 2 == 0 { tap - excess } else { tap + excess }))
}
