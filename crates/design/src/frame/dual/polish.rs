//! Lowers the error of synthesis filters and keeps their zeros, by conjugate gradients on the
//! squared error (Hestenes and Stiefel 1952).

use super::synthesis::{Synthesis, correlations, magnitude, round_trip, shortfall};
use crate::frame::polyphase::Polyphase;
use crate::vector::{add_scaled, dot};

/// The products that all lanes together may take.
const WORK: usize = 1 << 27;

const MOST_STEPS: usize = 256;

/// An error that is down to the last few bits.
pub const POLISHED: f64 = 1e-13;

pub fn polished(bank: &Polyphase, start: Synthesis) -> Synthesis {
    let step_work = 2 * start.lanes[0].len() * bank.taps() * bank.lanes;
    let steps = (WORK / step_work).min(MOST_STEPS);
    if start.error <= POLISHED || steps == 0 {
        return start;
    }
    let lane = |(lane, weights): (usize, &Vec<f64>)| {
        descend(bank, weights.clone(), start.delay * bank.lanes + lane, steps)
    };
    let lanes = start.lanes.iter().enumerate().map(lane).collect();
    let end = Synthesis::new(bank, lanes, start.delay);
    start.or_better(end)
}

/// The weights on the way whose wrong taps have the least sum of magnitudes.
fn descend(bank: &Polyphase, mut weights: Vec<f64>, target: usize, steps: usize) -> Vec<f64> {
    let zeros: Vec<_> = (0..weights.len()).filter(|&index| weights[index] == 0.0).collect();
    let mut wrong = shortfall(bank, &weights, target);
    let (mut best, mut least) = (weights.clone(), magnitude(&wrong));
    let (mut direction, mut slope_before) = (vec![0.0; weights.len()], f64::INFINITY);
    for _ in 0..steps {
        let mut downhill = correlations(bank, &wrong, weights.len() / bank.bands());
        zeros.iter().for_each(|&index| downhill[index] = 0.0);
        let slope = dot(&downhill, &downhill);
        if least <= POLISHED || slope <= 1e-16 * dot(&wrong, &wrong) {
            break;
        }
        add_scaled(&mut downhill, slope / slope_before, &direction);
        (direction, slope_before) = (downhill, slope);
        let change = round_trip(bank, &direction);
        let stride = slope / dot(&change, &change);
        add_scaled(&mut weights, stride, &direction);
        add_scaled(&mut wrong, -stride, &change);
        if magnitude(&wrong) < least {
            (best, least) = (weights.clone(), magnitude(&wrong));
        }
    }
    best
}
