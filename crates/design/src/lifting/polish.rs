//! Adjusts the values of a scheme, but not its shape, to come as near the wanted bands as it can.

use nalgebra::{DMatrix, DVector};

use super::cost::same_magnitude;
use super::draft::{Draft, steps};
use crate::response::Response;

/// A distance that rounding to doubles explains.
const ROUNDING: f64 = 1e-15;
/// Bounds the iterations, each of which takes about the square of the terms times the taps.
const WORK: usize = 30_000_000;
const MOST_ITERATIONS: usize = 30;

/// Least squares by the method of Levenberg (1944) and Marquardt (1963). Taps of one step whose
/// magnitudes agree within `tolerance` become exactly equal, and stay so.
pub fn polish(mut draft: Draft, wanted: &[Response; 2], tolerance: f64) -> Draft {
    let ties = tie(&mut draft, tolerance);
    let mut distance = draft.distance(wanted);
    let work = (ties.len() + 2).pow(2) * draft.errors(wanted).len();
    let mut damping = 1e-2;
    for _ in 0..(WORK / work).min(MOST_ITERATIONS) {
        if distance < ROUNDING {
            break;
        }
        let Some(trial) = improve(&draft, &ties, wanted, damping * distance.sqrt()) else { break };
        let progress = 1.0 - trial.distance(wanted) / distance;
        if progress > 0.0 {
            distance = trial.distance(wanted);
            draft = trial;
        }
        if progress.abs() < 1e-2 {
            break;
        }
        damping *= if progress > 0.0 { 0.1 } else { 30.0 };
    }
    draft
}

/// Terms that share a magnitude: the index and the sign of each.
type Tie = Vec<(usize, f64)>;

fn tie(draft: &mut Draft, tolerance: f64) -> Vec<Tie> {
    let mut ties: Vec<Tie> = Vec::new();
    let mut index = 0;
    for step in steps(&draft.terms) {
        let first_of_step = ties.len();
        for term in step {
            let member = (index, term.value.signum());
            let matches =
                |tie: &&mut Tie| same_magnitude(draft.terms[tie[0].0].value, term.value, tolerance);
            match ties[first_of_step..].iter_mut().find(matches) {
                Some(tie) => tie.push(member),
                None => ties.push(vec![member]),
            }
            index += 1;
        }
    }
    for tie in &ties {
        let total: f64 = tie.iter().map(|&(index, _)| draft.terms[index].value.abs()).sum();
        for &(index, sign) in tie {
            draft.terms[index].value = sign * total / tie.len() as f64;
        }
    }
    ties
}

/// Moves an unknown: one of the ties or, after those, the relative gain of a band.
fn nudge(draft: &mut Draft, ties: &[Tie], unknown: usize, amount: f64) {
    match ties.get(unknown) {
        Some(tie) => {
            tie.iter().for_each(|&(index, sign)| draft.terms[index].value += sign * amount)
        }
        None => {
            let gain = &mut draft.bands[unknown - ties.len()].gain;
            *gain += *gain * amount;
        }
    }
}

fn improve(draft: &Draft, ties: &[Tie], wanted: &[Response; 2], damping: f64) -> Option<Draft> {
    let errors = draft.errors(wanted);
    let unknowns = ties.len() + 2;
    let mut slopes = DMatrix::zeros(errors.len() + unknowns, unknowns);
    for unknown in 0..unknowns {
        // The bands are linear in each unknown alone, so a whole step gives the exact slope.
        let mut nudged = draft.clone();
        nudge(&mut nudged, ties, unknown, 1.0);
        for (row, (after, before)) in nudged.errors(wanted).iter().zip(&errors).enumerate() {
            slopes[(row, unknown)] = after - before;
        }
        slopes[(errors.len() + unknown, unknown)] = damping;
    }
    let mut right = DVector::from_vec(errors).resize_vertically(slopes.nrows(), 0.0);
    // Unlike nalgebra's matrix product, its QR takes the same path on every processor.
    let qr = slopes.qr();
    qr.q_tr_mul(&mut right);
    let changes = qr.r().solve_upper_triangular(&right.rows(0, unknowns))?;
    let mut improved = draft.clone();
    for (unknown, change) in changes.iter().enumerate() {
        nudge(&mut improved, ties, unknown, -change);
    }
    Some(improved)
}
