//! The shortest plain sections, `(1, α)` or `(α, 1)` with a dyadic `α`, in a range of angles.

use std::f64::consts::FRAC_PI_2;

use super::direction::Direction;

/// Keeps a section's energy within an `i64`.
const MOST_BITS: u32 = 30;

/// The wires, and about `count` other sections of at most `bits` bits within `reach` of `angle`.
pub fn candidates(angle: f64, reach: f64, bits: f64, count: usize) -> Vec<Direction> {
    let tangents = Slopes::around(angle, reach);
    let cotangents = Slopes::around(FRAC_PI_2 - angle, reach);
    let mut found = Vec::with_capacity(2 * count);
    found.extend(Direction::WIRES);
    for size in 0..=MOST_BITS.min(bits.ceil() as u32) {
        tangents.fractions(size, count, |sin, cos| found.push(Direction { cos, sin }));
        cotangents.fractions(size, count, |cos, sin| {
            // A ratio of two powers of two has been seen as a tangent.
            if cos.abs().count_ones() > 1 {
                found.push(Direction { cos, sin });
            }
        });
        if found.len() >= count {
            break;
        }
    }
    found
}

/// The tangents of a range of angles, as ranges of magnitudes with a sign each.
struct Slopes(Vec<(i64, f64, f64)>);

impl Slopes {
    fn around(angle: f64, reach: f64) -> Self {
        let (low, high) = (libm::tan(angle - reach), libm::tan(angle + reach));
        let ranges: &[(f64, f64)] = if reach > 0.99 * FRAC_PI_2 {
            &[(f64::NEG_INFINITY, f64::INFINITY)]
        } else if low <= high {
            &[(low, high)]
        } else {
            &[(low, f64::INFINITY), (f64::NEG_INFINITY, high)]
        };
        let signed = ranges.iter().flat_map(|&(low, high)| [(1, low, high), (-1, -high, -low)]);
        Self(signed.filter(|&(.., high)| high > 0.0).collect())
    }

    /// Visits the numerator and denominator of each dyadic slope whose larger part rounds up to
    /// `2^size`. Near a pole they crowd, so each denominator yields at most `most`.
    fn fractions(&self, size: u32, most: usize, mut visit: impl FnMut(i64, i64)) {
        let top = 1_i64 << size;
        for &(sign, low, high) in &self.0 {
            for denominator in (0..=size).rev().map(|shift| 1_i64 << shift) {
                let least = if denominator == top { 1 } else { top / 2 + 1 };
                let first = least.max((low * denominator as f64).ceil() as i64);
                let last = top.min((high * denominator as f64) as i64);
                if last < least {
                    break;
                }
                let in_lowest_terms = |numerator: &i64| denominator == 1 || numerator % 2 == 1;
                for numerator in (first..=last).filter(in_lowest_terms).take(most) {
                    visit(sign * numerator, denominator);
                }
            }
        }
    }
}
