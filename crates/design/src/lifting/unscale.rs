//! Turns the gains of a scheme into lifting steps, so that it can map integers to integers.
//!
//! Three steps with the values K, -1/K and K exchange the lanes and scale them by K and -1/K. They
//! can stand between any two steps, and then the outer two merge with their neighbours.

use std::collections::BTreeSet;

use super::cost;
use super::draft::{Draft, Term, View, steps};

/// Bounds the number of places tried times the square of the number of terms.
const WORK: usize = 300_000;

/// Whether a determinant is ±1 but for rounded taps. The discrete Meyer wavelet's is 1.0022.
pub fn is_unit(determinant: f64) -> bool {
    (determinant.abs() - 1.0).abs() < 5e-3
}

/// Whether the gains are ±1 once the determinant is.
fn has_equal_gains(draft: &Draft) -> bool {
    cost::same_magnitude(draft.bands[0].gain, draft.bands[1].gain, 1e-13)
}

/// The best `count` schemes with gains of ±1 that equal this one, scaled to a determinant of ±1.
pub fn variants(draft: &Draft, count: usize) -> Vec<Draft> {
    if has_equal_gains(draft) {
        return vec![Draft { terms: draft.terms.clone(), bands: draft.bands.map(with_unit_gain) }];
    }
    let steps: Vec<&[Term]> = steps(&draft.terms).collect();
    let stride = (steps.len() * draft.terms.len().pow(2)).div_ceil(WORK).max(1);
    let mut variants = Vec::new();
    for place in (0..=steps.len()).step_by(stride) {
        let (before, after) = steps.split_at(place);
        // Sharing a delay with a neighbouring term saves a coefficient.
        let mut forms = BTreeSet::from([(0, 0), (1, 0)]);
        for step in before.last().into_iter().chain(after.first()) {
            for term in [step[0], step[step.len() - 1]] {
                forms.extend([(term.target, term.delay), (1 - term.target, -term.delay)]);
            }
        }
        let merging = before
            .last()
            .map(|step| step[0].target)
            .or(after.first().map(|step| 1 - step[0].target));
        forms.retain(|&(target, _)| merging.is_none_or(|merging| merging == target));
        let position = before.iter().map(|step| step.len()).sum();
        for (target, delay) in forms {
            variants
                .extend([1.0, -1.0].map(|sign| exchanged(draft, position, target, delay, sign)));
        }
    }
    cost::cheapest(variants.into_iter().filter(Draft::is_causal), count, cost::unscaled)
}

/// The scheme with the three steps before the term at `position`.
fn exchanged(draft: &Draft, position: usize, target: usize, delay: i32, sign: f64) -> Draft {
    let gain_of = |lane| draft.bands[usize::from(draft.bands[0].lane != lane)].gain;
    let value = sign * (gain_of(1 - target) / gain_of(target)).abs().sqrt();
    let outer = Term { target, delay, value };
    let inner = Term { target: 1 - target, delay: -delay, value: -1.0 / value };
    let mut old_lanes = [
        View { lane: 1 - target, gain: -value, lag: delay },
        View { lane: target, gain: 1.0 / value, lag: -delay },
    ];
    old_lanes.rotate_left(target);

    let (before, after) = draft.terms.split_at(position);
    let after = after.iter().map(|term| term.through(&old_lanes));
    let bands = draft.bands.map(|band| {
        let old = old_lanes[band.lane];
        with_unit_gain(View { lane: old.lane, gain: band.gain * old.gain, lag: band.lag + old.lag })
    });
    Draft::new(before.iter().copied().chain([outer, inner, outer]).chain(after), bands)
}

fn with_unit_gain(view: View) -> View {
    View { gain: view.gain.signum(), ..view }
}
