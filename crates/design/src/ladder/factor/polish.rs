//! Adjusts the weights of a draft that rounding errors have led astray.
//!
//! Row reduction divides by the ends of the filters, so small ends cost it digits. The ladder's
//! shape is still right, and least squares (Levenberg 1944) mostly wins them back.

use nalgebra::{DMatrix, DVector};

use super::draft::{Draft, Move};
use super::energy;

/// The multiplications that one draft may take, roughly.
const WORK: usize = 100_000_000;
const MOST_ITERATIONS: usize = 40;

/// A distance that rounding to doubles explains.
const ROUNDING: f64 = 1e-13;

pub fn polish(mut draft: Draft, filters: &[Vec<f64>]) -> Draft {
    let mut errors = draft.errors(filters).concat();
    let count = unknowns(&mut draft).count();
    let work = (1 + count * count) * (errors.len() + count);
    let mut damping = 1.0;
    for _ in 0..(WORK / work).min(MOST_ITERATIONS) {
        let distance = energy(&errors).sqrt();
        if distance < ROUNDING {
            break;
        }
        let Some(trial) = improve(&draft, filters, &errors, damping * distance) else { break };
        let trial_errors = trial.errors(filters).concat();
        if energy(&trial_errors) < energy(&errors) {
            (draft, errors, damping) = (trial, trial_errors, damping / 4.0);
        } else {
            damping *= 8.0;
        }
    }
    draft
}

/// The weights, and the gains unless they must stay ±1.
fn unknowns(draft: &mut Draft) -> impl Iterator<Item = &mut f64> {
    let terms = draft.moves.iter_mut().flat_map(|step| match step {
        Move::Lift { terms, .. } => &mut terms[..],
        Move::Delay { .. } => &mut [],
    });
    let gains = draft.outputs.iter_mut().filter(|_| !draft.is_lossless);
    terms.map(|term| &mut term.2).chain(gains.map(|output| &mut output.1))
}

fn improve(draft: &Draft, filters: &[Vec<f64>], errors: &[f64], damping: f64) -> Option<Draft> {
    let mut improved = draft.clone();
    let count = unknowns(&mut improved).count();
    let mut slopes = DMatrix::zeros(errors.len() + count, count);
    for unknown in 0..count {
        // The filters are linear in each unknown alone, so a whole step gives the exact slope.
        let mut nudged = draft.clone();
        *unknowns(&mut nudged).nth(unknown)? += 1.0;
        for (row, (after, before)) in nudged.errors(filters).concat().iter().zip(errors).enumerate()
        {
            slopes[(row, unknown)] = after - before;
        }
        slopes[(errors.len() + unknown, unknown)] = damping;
    }
    let mut right = DVector::from_column_slice(errors).resize_vertically(slopes.nrows(), 0.0);
    let qr = slopes.qr();
    qr.q_tr_mul(&mut right);
    let changes = qr.r().solve_upper_triangular(&right.rows(0, count))?;
    unknowns(&mut improved).zip(changes.iter()).for_each(|(value, change)| *value -= change);
    Some(improved)
}
