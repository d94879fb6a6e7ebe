//! Daublets without root finding, by the two Newton iterations of Hatano (1998).
//!
//! Each starts from the product of its own solutions for two halves of the moments. That has about
//! the right magnitude, and all its zeros lie on one side of the unit circle, where Newton's method
//! keeps them (Wilson 1969). Filters here have a DC gain of 1 and their small taps first.

use banksmith_math::{Fixed, convolve};
use num_traits::{One, Zero};

use crate::designers::orthogonal::elimination::solve;
use crate::wavelets::daubechies::remainder;

const MOST_STEPS: usize = 30;

/// Convergence is quadratic, so a step this small beside every tap leaves no error in a double.
const SETTLED_BITS: usize = 64;

/// The low-pass, from the conditions that it be orthogonal to its even shifts.
pub fn on_taps(moments: usize) -> Option<Vec<Fixed>> {
    let half = Fixed::half_to_the(1);
    if moments == 1 {
        return Some(vec![half; 2]);
    }
    let mut correlations = vec![Fixed::zero(); moments];
    correlations[0] = half;
    let equations = Equations { completion: sum_rules(moments), lag_step: 2, correlations };
    equations.solve(start(moments, on_taps)?)
}

/// The low-pass over (1 + 1/z)^moments, from the condition that its squared magnitude be P.
pub fn on_factor(moments: usize) -> Option<Vec<Fixed>> {
    if moments == 1 {
        return Some(vec![Fixed::one()]);
    }
    let y = [-1, 2, -1].map(|tap| Fixed::from(tap) * Fixed::half_to_the(2));
    let mut squared = vec![Fixed::zero()];
    for coefficient in remainder(moments).iter().rev() {
        squared = convolve::<Fixed>(&squared, &y);
        let centre = squared.len() / 2;
        squared[centre] = &squared[centre] + &Fixed::from(coefficient);
    }
    let correlations = squared[moments..2 * moments].to_vec();
    let equations = Equations { completion: Vec::new(), lag_step: 1, correlations };
    equations.solve(start(moments, on_factor)?)
}

fn start(moments: usize, solver: fn(usize) -> Option<Vec<Fixed>>) -> Option<Vec<Fixed>> {
    let half = solver(moments / 2)?;
    let rest = if moments.is_multiple_of(2) { half.clone() } else { solver(moments / 2 + 1)? };
    let mut taps = convolve::<Fixed>(&half, &rest);
    taps.insert(0, Fixed::zero());
    Some(taps)
}

/// The weights of the first K taps in each of the last K, if there are K vanishing moments.
///
/// The sum rules hold for every polynomial of degree below K. Lagrange's polynomial that is 1 at
/// one of the last taps and 0 at the others isolates that tap.
fn sum_rules(moments: usize) -> Vec<Vec<Fixed>> {
    let (first, last) = (0..moments as i32, moments as i32..2 * moments as i32);
    // The product of the differences between n and the other last taps, with the sign of its rule.
    let node = |n: i32| {
        let sign = Fixed::from(if n % 2 == 0 { 1 } else { -1 });
        let others = last.clone().filter(|&other| other != n);
        others.fold(sign, |product, other| product * (n - other).into())
    };
    let nodes: Vec<(i32, Fixed)> = first.map(|free| (free, node(free))).collect();
    let weights = |tap: i32| {
        let own = node(tap);
        nodes.iter().map(|(free, node)| node / &(&own * &Fixed::from(tap - free))).collect()
    };
    last.clone().map(weights).collect()
}

/// As many conditions on a filter's autocorrelation as the filter has free taps.
struct Equations {
    /// For each tap after the free ones, their weights in it.
    completion: Vec<Vec<Fixed>>,
    /// The distance between the lags that have a condition.
    lag_step: usize,
    /// The values wanted at those lags.
    correlations: Vec<Fixed>,
}

impl Equations {
    fn solve(&self, mut taps: Vec<Fixed>) -> Option<Vec<Fixed>> {
        let free = self.correlations.len();
        let influence = |tap: usize| self.completion.iter().map(|row| row[tap].clone()).collect();
        let influences: Vec<Vec<Fixed>> = (0..free).map(influence).collect();
        for _ in 0..MOST_STEPS {
            let mut next = solve(self.linearised(&taps, &influences))?;
            let rest: Vec<_> = self.completion.iter().map(|row| Fixed::dot(row, &next)).collect();
            next.extend(rest);
            let is_settled = |(new, old): (&Fixed, &Fixed)| {
                (new - old).abs() <= new.abs() * Fixed::half_to_the(SETTLED_BITS)
            };
            if next.iter().zip(&taps).all(is_settled) {
                return Some(next);
            }
            taps = next;
        }
        None
    }

    /// The linear equations for the free taps of the next iterate.
    fn linearised(&self, taps: &[Fixed], influences: &[Vec<Fixed>]) -> Vec<Vec<Fixed>> {
        let tap = |n: Option<usize>| n.and_then(|n| taps.get(n)).cloned().unwrap_or(Fixed::zero());
        let row = |(lag, wanted): (usize, &Fixed)| {
            let gradient: Vec<Fixed> =
                (0..taps.len()).map(|n| tap(Some(n + lag)) + tap(n.checked_sub(lag))).collect();
            let (direct, indirect) = gradient.split_at(influences.len());
            let slopes = direct.iter().zip(influences);
            let slopes = slopes.map(|(slope, influence)| slope + &Fixed::dot(indirect, influence));
            slopes.chain([wanted + &Fixed::dot(taps, &taps[lag..])]).collect()
        };
        (0..).step_by(self.lag_step).zip(&self.correlations).map(row).collect()
    }
}

#[cfg(test)]
mod tests {
    use banksmith_math::Rational;

    use super::*;
    use crate::wavelets::daubechies::{factors, product};

    #[test]
    fn every_solver_is_good_to_24_decimals_before_rounding() {
        let decimals: [i128; 8] = [
            -74934946651807362225553,
            232518005354908823027476,
            218081502370886263288700,
            -1322535836845198680258424,
            -197875131178223215476813,
            4461000691233798115858348,
            5054728575459144314413667,
            1629017140256491741372601,
        ];
        let expected = decimals.map(|tap| Rational::new(tap.into(), 10_i128.pow(25).into()));
        let from_factors =
            [factors(4).unwrap(), vec![on_factor(4).unwrap()]].map(|f| product(4, f));
        for taps in from_factors.into_iter().chain([on_taps(4).unwrap()]) {
            let gain: Fixed = taps.iter().cloned().sum();
            for (tap, expected) in taps.iter().zip(&expected) {
                assert!((tap / &gain - expected.into()).abs().to_f64() < 1e-24);
            }
        }
    }
}
