//! Ranks lifting schemes. The unit of cost is roughly one constant multiplier.

use super::draft::{Draft, Term, lift, steps};
use crate::response::Response;

/// A step rounds its sum and lengthens the pipeline.
const STEP: f64 = 0.5;
/// A tap equal to another of its step shares that one's multiplier.
const REPEATED_TAP: f64 = 0.1;
/// One more bit in a step's words.
const BIT: f64 = 0.25;
/// Each doubling of the largest coefficient beyond [`MODEST_COEFFICIENT`].
const LARGE_COEFFICIENT: f64 = 1.5;
const MODEST_COEFFICIENT: f64 = 2.0;
/// Each doubling of the rounding noise of an integer transform, which no wider word can remove.
const NOISE: f64 = 4.0;

/// Whether two values have one magnitude, within a relative tolerance.
pub fn same_magnitude(a: f64, b: f64, tolerance: f64) -> bool {
    (a.abs() - b.abs()).abs() <= tolerance * a.abs().max(b.abs())
}

/// The cost of the steps and their coefficients. Magnitudes within `tolerance` count as equal.
pub fn of_terms(terms: &[Term], tolerance: f64) -> f64 {
    let step_cost = |step: &[Term]| {
        let tap_cost = |n: usize| {
            let repeated =
                step[..n].iter().any(|other| same_magnitude(other.value, step[n].value, tolerance));
            if repeated { REPEATED_TAP } else { 1.0 }
        };
        STEP + (0..step.len()).map(tap_cost).sum::<f64>()
    };
    steps(terms).map(step_cost).sum()
}

/// The cost of the extra bits in a word whose signal gain times noise gain is `spread`.
pub fn of_spread(spread: f64) -> f64 {
    BIT * libm::log2(spread.max(1.0))
}

/// The cost of a scheme whose words may be as wide as accuracy asks.
pub fn scaled(draft: &Draft) -> f64 {
    let largest =
        draft.terms.iter().map(|term| term.value.abs()).fold(MODEST_COEFFICIENT, f64::max);
    let spreads = signal_gains(draft).into_iter().zip(noise_gains(draft));
    of_terms(&draft.terms, 0.0)
        + spreads.map(|(signal, noise)| of_spread(signal * noise)).sum::<f64>()
        + LARGE_COEFFICIENT * libm::log2(largest / MODEST_COEFFICIENT)
}

/// The cost of a scheme that rounds every step to an integer.
pub fn unscaled(draft: &Draft) -> f64 {
    let noise: f64 = noise_gains(draft).iter().map(|gain| gain * gain).sum();
    scaled(draft) + NOISE * libm::log2(1.0 + noise)
}

/// The gain from the input to the result of each step.
fn signal_gains(draft: &Draft) -> Vec<f64> {
    let mut lanes = [0, 1].map(Response::unit);
    let gain = |step: &[Term]| {
        for term in step {
            lift(&mut lanes, term.target, term.value, term.delay);
        }
        lanes[step[0].target].norm()
    };
    steps(&draft.terms).map(gain).collect()
}

/// The gain from the result of each step to the bands, each band scaled to a unit response.
fn noise_gains(draft: &Draft) -> Vec<f64> {
    let mut effects = [0, 1].map(Response::unit);
    for (band, (view, response)) in draft.bands.iter().zip(draft.responses()).enumerate() {
        effects[view.lane] = Response::unit(band).scaled(view.gain / response.norm(), 0);
    }
    let gain = |step: &[Term]| {
        for term in step {
            lift(&mut effects, 1 - term.target, term.value, term.delay);
        }
        effects[step[0].target].norm()
    };
    let mut gains: Vec<f64> = steps(&draft.terms).rev().map(gain).collect();
    gains.reverse();
    gains
}

/// The `count` cheapest, cheapest first. Ties keep their order, and a cost must be finite.
pub fn cheapest<T>(
    items: impl IntoIterator<Item = T>,
    count: usize,
    cost: impl Fn(&T) -> f64,
) -> Vec<T> {
    let mut priced: Vec<_> = items.into_iter().map(|item| (cost(&item), item)).collect();
    priced.retain(|(cost, _)| cost.is_finite());
    priced.sort_by(|a, b| a.0.total_cmp(&b.0));
    priced.into_iter().take(count).map(|(_, item)| item).collect()
}
