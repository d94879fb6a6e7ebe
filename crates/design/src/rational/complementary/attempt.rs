//! One pass over the candidate pairs, for the one with the fewest digits.
//!
//! The complement's digits grow with the logarithm of the rounded filter's scale. So the scale
//! rises until a pair is near enough, and somewhat further. The points do not depend on the
//! deviation asked for, which is why a search that fails can name one that it will meet.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::family::Family;
use super::low_pass::LowPass;
use super::original::{Original, most_fraction_bits};
use super::{Found, Request};

/// The work of one attempt, in units of about a nanosecond.
const WORK: u64 = 1_500_000_000;

const LARGEST_SCALE: i64 = 1 << 40;

/// Pairs of one scale differ in their fraction bits by about this much.
const SPREAD_OF_BITS: u64 = 24;

/// A family is given up after so many scales in a row whose pairs have far too many bits.
const PATIENCE: u32 = 6;

/// A pair further than this from the bank is no approximation of it, and is not worth naming.
const UNRELATED: f64 = 0.25;

/// The bank's own low-passes, if they are exact up to scale.
pub fn own_low_passes(original: &Original) -> Option<[LowPass; 2]> {
    original.scale(&original.as_integers()?)
}

pub fn least_moments(lows: &[LowPass; 2]) -> usize {
    lows[0].moments.min(lows[1].moments)
}

pub enum Outcome {
    Met(Found),
    /// The least deviation of the pairs that meet the rest of the request.
    TooFar(f64),
    Nothing,
}

/// What decides between pairs, in that order.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Rank {
    digits: usize,
    analysis_bits: u64,
    deviation: f64,
}

enum Pair {
    AsGiven,
    Rebuilt(Box<[LowPass; 2]>),
}

pub struct Attempt<'a> {
    original: &'a Original<'a>,
    request: &'a Request,
    best: Option<(Rank, Pair)>,
    nearest: f64,
    last_scale: i64,
    work: u64,
}

impl<'a> Attempt<'a> {
    pub fn run(original: &'a Original, request: &'a Request) -> Outcome {
        let (nearest, last_scale) = (f64::INFINITY, LARGEST_SCALE);
        let mut attempt = Self { original, request, best: None, nearest, last_scale, work: 0 };
        attempt.offer_own();
        let mut families: Vec<_> =
            Family::all(original, request.moments).into_iter().map(|family| (family, 0)).collect();
        let mut scale = 1;
        while scale <= attempt.last_scale && !families.is_empty() {
            families.retain_mut(|(family, failures)| {
                *failures = if attempt.visit(family, scale) { 0 } else { *failures + 1 };
                *failures < PATIENCE && attempt.work < WORK
            });
            scale += (scale / 128).max(1);
        }
        attempt.outcome()
    }

    fn offer_own(&mut self) -> Option<()> {
        let Original { bank, exact, .. } = *self.original;
        let lows = own_low_passes(self.original)?;
        if least_moments(&lows).max(1) < self.request.moments {
            return None;
        }
        let scale = lows[0].peak().min(lows[1].peak()).to_i64().unwrap_or(LARGEST_SCALE);
        let given =
            [bank.analysis(), bank.synthesis()].map(|f| most_fraction_bits(f.iter().flatten()));
        match given {
            [Some(analysis), Some(synthesis)] if exact && self.fits([analysis, synthesis]) => {
                let digits = |(low, taps): (LowPass, &[_])| low.at(taps.iter().sum()).digits();
                let digits =
                    lows.into_iter().zip(self.original.lows).map(digits).sum::<Option<_>>()?;
                let rank = Rank { digits, analysis_bits: analysis, deviation: 0.0 };
                self.keep(rank, Pair::AsGiven, scale);
            }
            _ => drop(self.offer(lows, 0.0, scale)),
        }
        Some(())
    }

    /// Tries the points of one scale. False if their pairs have far too many bits.
    fn visit(&mut self, family: &Family, scale: i64) -> bool {
        let size = family.size() as u64;
        for (index, point) in family.points(scale).iter().enumerate() {
            self.work += 1500 + (point.len() as u64) * 400 + size * size * (size + 20);
            let bound = if self.best.is_some() { self.request.deviation } else { self.nearest };
            let Some(estimate) = family.deviation(point) else { continue };
            // The first point stands for the scale, whatever its deviation.
            if index > 0 && estimate > 1.001 * bound + 1e-24 || self.work >= WORK {
                continue;
            }
            let point: Vec<BigInt> = point.iter().map(|&value| value.into()).collect();
            let bits = family.low_passes(&point).and_then(|lows| {
                let lows = self.original.scale(&lows)?;
                let deviation = self.original.deviation(&lows.each_ref().map(LowPass::normalised));
                self.offer(lows, deviation, scale)
            });
            let bits = bits.unwrap_or(0);
            self.work += 15_000 + size * size * size * (100 + bits / 2) + size * bits * 20;
            if index == 0 && bits > u64::from(self.request.fraction_bits) + SPREAD_OF_BITS {
                return false;
            }
        }
        true
    }

    /// Weighs a pair, and returns its fraction bits.
    fn offer(&mut self, lows: [LowPass; 2], deviation: f64, scale: i64) -> Option<u64> {
        let bits = self.original.fraction_bits(&lows)?;
        let rescales_given = deviation == 0.0 && matches!(self.best, Some((_, Pair::AsGiven)));
        if self.fits(bits) && !rescales_given {
            self.nearest = self.nearest.min(deviation);
            if deviation <= self.request.deviation {
                let digits = lows[0].digits()? + lows[1].digits()?;
                let rank = Rank { digits, analysis_bits: bits[0], deviation };
                self.keep(rank, Pair::Rebuilt(Box::new(lows)), scale);
            }
        }
        Some(bits[0] + bits[1])
    }

    fn fits(&self, bits: [u64; 2]) -> bool {
        bits[0] + bits[1] <= self.request.fraction_bits.into()
    }

    fn keep(&mut self, rank: Rank, pair: Pair, scale: i64) {
        self.last_scale = self.last_scale.min(4 * scale.min(LARGEST_SCALE) + 64);
        if self.best.as_ref().is_none_or(|(best, _)| rank < *best) {
            self.best = Some((rank, pair));
        }
    }

    fn outcome(self) -> Outcome {
        let Some((Rank { digits, deviation, .. }, pair)) = self.best else {
            return if self.nearest < UNRELATED {
                Outcome::TooFar(self.nearest)
            } else {
                Outcome::Nothing
            };
        };
        let bank = match pair {
            Pair::AsGiven => Some(self.original.bank.clone()),
            Pair::Rebuilt(lows) => self.original.rebuilt(&lows),
        };
        bank.map_or(Outcome::Nothing, |bank| Outcome::Met(Found { bank, digits, deviation }))
    }
}
