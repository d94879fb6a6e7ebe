//! Banks whose polyphase matrix takes given values (Tkacenko and Vaidyanathan 2006).

use super::limits::{MOST_CHANNELS, check_degree};
use super::{Greedy, Matrix, Method, Point, Start, Variant, columns, inner, polish};
use crate::bank::TOLERANCE;
use crate::paraunitary::Paraunitary;
use crate::{Progress, Refusal};

const MOST_POINTS: usize = 256;
/// The products that all starts together may take in greedy sweeps, and again in polishing.
const WORK: usize = 3_000_000_000;
const MOST_STARTS: usize = 12;
const MOST_SWEEPS: usize = 100;
const MOST_POLISHING_STEPS: usize = 300;
/// A ξ that no other start needs to beat.
const MET: f64 = 1e-24;
/// Sweeping ends when it takes less than this share off ξ.
const STALLED: f64 = 1e-9;
/// A frequency this near a multiple of π is taken to be its own opposite.
const SAME_FREQUENCY: f64 = 1e-9;

/// The real bank of this McMillan degree whose analysis polyphase matrix comes nearest to unitary
/// targets, by band and lane, at frequencies in radians per beat. It has the conjugate values at the
/// opposite frequencies.
///
/// Also returns ξ, the mean over the targets of the summed squared errors. The determinant of such a
/// bank is `±exp(-j ω degree)`, so other targets always leave some. For targets that do agree with
/// it, a ξ above rounding does not prove that no bank meets them.
pub fn interpolate(
    frequencies: &[f64],
    targets: &[Matrix],
    degree: usize,
    progress: Progress,
) -> Result<(Paraunitary, f64), Refusal> {
    let channels = check(frequencies, targets)?;
    check_degree(channels, degree)?;
    let weight = 1.0 / targets.len() as f64;
    let point = |(&frequency, target): (&f64, &Matrix)| Point {
        frequency,
        weight,
        wanted: target.transpose(),
    };
    let points: Vec<Point> = frequencies.iter().zip(targets).map(point).collect();
    let method = Method { variant: Variant::Fast, feedback: false, real: true };
    let affordable_sweeps = WORK / Greedy::cost(channels, degree, points.len(), method.variant);
    let affordable_steps = WORK / polish::cost(channels, degree, points.len());
    let starts = (affordable_steps / MOST_POLISHING_STEPS).clamp(2, MOST_STARTS);
    let sweeps = (affordable_sweeps / starts).clamp(4, MOST_SWEEPS);
    let steps = (affordable_steps / starts).min(MOST_POLISHING_STEPS);

    let settled = |start: Start| {
        let mut fit = Greedy::new(&points, degree, start, method);
        let mut error = fit.sweep();
        for _ in 1..sweeps {
            let before = std::mem::replace(&mut error, fit.sweep());
            if error < MET || error > before * (1.0 - STALLED) {
                break;
            }
        }
        (fit, error)
    };
    let better = |a: (Greedy, f64), b: (Greedy, f64)| if b.1 < a.1 { b } else { a };
    let attempt = |start: Start| {
        let greedy = settled(start);
        let vectors = polish::polished(&points, greedy.0.vectors(), steps);
        better(greedy, settled(Start::Given(&vectors)))
    };
    let mut best = attempt(Start::Cosine);
    for index in 1..starts {
        if best.1 < MET {
            break;
        }
        progress(index as f64 / starts as f64);
        best = better(best, attempt(Start::Seeded(index as u64)));
    }
    progress(1.0);
    Ok((best.0.transposed(&|lane| lane), best.1))
}

/// Returns the number of channels.
fn check(frequencies: &[f64], targets: &[Matrix]) -> Result<usize, Refusal> {
    let count = frequencies.len();
    if !(1..=MOST_POINTS).contains(&count) || !frequencies.iter().all(|own| own.is_finite()) {
        let fix = format!("give 1 to {MOST_POINTS} finite frequencies");
        return Err(Refusal::new("frequencies", "these frequencies cannot be interpolated", fix));
    }
    let refuse = |cause: String, fix: &str| Err(Refusal::new("targets", cause, fix));
    if targets.len() != count {
        let cause = format!("there are {} targets for {count} frequencies", targets.len());
        return refuse(cause, "give one matrix for each frequency");
    }
    let size = targets[0].nrows();
    for (index, (&frequency, target)) in frequencies.iter().zip(targets).enumerate() {
        if target.shape() != (size, size) || !(2..=MOST_CHANNELS).contains(&size) {
            return refuse(
                format!("target {index} is {} by {}", target.nrows(), target.ncols()),
                &format!("give square matrices of one size, from 2 to {MOST_CHANNELS}"),
            );
        }
        let defect = defect(target);
        if defect > TOLERANCE {
            return refuse(
                format!(
                    "target {index} is not unitary: the inner products of its columns are off by \
                     up to {defect:.1e}"
                ),
                "give matrices whose columns are orthogonal and of unit length",
            );
        }
        let is_real = target.iter().all(|entry| entry.im.abs() <= TOLERANCE);
        if libm::sin(frequency).abs() < SAME_FREQUENCY && !is_real {
            return refuse(
                format!("target {index} is complex, but a real bank is real at 0 and π"),
                "give a real matrix there",
            );
        }
    }
    Ok(size)
}

/// The largest entry of `TᴴT - I`.
fn defect(target: &Matrix) -> f64 {
    let errors = columns(target).enumerate().flat_map(|(i, a)| {
        columns(target).enumerate().map(move |(j, b)| (inner(a, b) - f64::from(i == j)).norm_sqr())
    });
    errors
        .map(|error| if error.is_nan() { f64::INFINITY } else { error.sqrt() })
        .fold(0.0, f64::max)
}
