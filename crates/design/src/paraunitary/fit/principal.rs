//! Banks of finite length that come near the principal-component bank of a process.

use std::f64::consts::PI;
use std::sync::Mutex;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::bounds::correlations;
use super::jacobi::{complex, eigenpairs};
use super::limits::{check_channels, check_degree};
use super::scores::coding_gain_db;
use super::target::centred_target;
use super::{Greedy, Method, Start, Variant, principal_component_target};
use crate::paraunitary::Paraunitary;
use crate::{Process, Progress, Refusal};

/// The products that all starts together may take. A large bank gets fewer starts, then fewer sweeps.
const WORK: usize = 16_000_000_000;
const STARTS: usize = 4;
/// A small bank gets more, as long as they take no more products than this.
const SPARE_WORK: usize = 400_000_000;
const MOST_STARTS: usize = 12;
const MOST_SWEEPS: usize = 100;
/// The frequencies between 0 and π per sample at which even the shortest bank is fitted.
const FREQUENCIES: usize = 1024;

/// The bank of this McMillan degree with the best coding gain that greedy fits to the
/// principal-component bank reach from several starts. Its bands come by falling variance.
///
/// A close fit need not code well. So each fit ends with the mixing that decorrelates its bands,
/// and the Karhunen-Loève transform, with one band delayed, competes as well.
pub fn principal_component(
    process: &Process,
    channels: usize,
    degree: usize,
    variant: Variant,
    feedback: bool,
    progress: Progress,
) -> Result<Paraunitary, Refusal> {
    check_channels(channels)?;
    check_degree(channels, degree)?;
    // Half a step off 0 and π, where aliases tie.
    let points = (FREQUENCIES / channels).max(4 * (degree + 1));
    let grid: Vec<f64> = (0..points).map(|n| PI * (n as f64 + 0.5) / points as f64).collect();
    let (starts, sweeps) = budget(Greedy::cost(channels, degree, points, variant));
    let starts = if degree == 0 { 0 } else { starts };

    let correlations = correlations(process, channels * (degree + 1));
    let done = Mutex::new(0);
    let fit = |index: usize| {
        // Each stage delays the filters by one sample on average.
        let (start, target) = match index {
            0 => (Start::Cosine, principal_component_target(process, channels, &grid)),
            seed => (
                Start::Seeded(seed as u64),
                centred_target(process, channels, &grid, channels + 2 * degree),
            ),
        };
        let mut fit = Greedy::new(&target, degree, start, Method { variant, feedback, real: true });
        for _ in 0..sweeps {
            fit.sweep();
            if let Ok(mut done) = done.lock() {
                *done += 1;
                progress(*done as f64 / (starts * sweeps + 1) as f64);
            }
        }
        decorrelated(&fit.bank(), &correlations)
    };
    let fits: Vec<_> = (0..starts).into_par_iter().map(fit).collect();

    let identity = Paraunitary::new(Vec::new(), DMatrix::identity(channels, channels));
    let klt = decorrelated(&identity, &correlations).0.mixing;
    let delays = vec![klt.row(0).transpose(); degree];
    let plain = decorrelated(&Paraunitary::new(delays, klt), &correlations);
    let best = fits.into_iter().fold(plain, |best, fit| if fit.1 > best.1 { fit } else { best });
    progress(1.0);
    Ok(best.0)
}

/// The starts, and the sweeps from each, if a sweep takes so many products.
fn budget(cost: usize) -> (usize, usize) {
    let wanted = (SPARE_WORK / cost / MOST_SWEEPS).clamp(STARTS, MOST_STARTS);
    let starts = (WORK / cost / MOST_SWEEPS).clamp(2, wanted);
    (starts, (WORK / cost / starts).clamp(1, MOST_SWEEPS))
}

/// The same stages with the mixing that suits them best, and the coding gain.
fn decorrelated(bank: &Paraunitary, correlations: &DMatrix<f64>) -> (Paraunitary, f64) {
    let (size, filters) = (bank.channels(), bank.filters());
    let taps = DMatrix::from_fn(correlations.nrows(), size, |n, band| {
        filters[band].get(n).copied().unwrap_or(0.0)
    });
    let pairs = eigenpairs(complex(&taps.tr_mul(&correlations.tr_mul(&taps))));
    let mut mixing = DMatrix::zeros(size, size);
    for (band, (_, weights)) in pairs.iter().enumerate() {
        let row = bank.mixing.tr_mul(&DVector::from_fn(size, |old, _| weights[old].re));
        // At DC the stages do nothing, so this makes each filter's gain there positive.
        mixing.set_row(band, &(row.transpose() * 1.0_f64.copysign(row.sum())));
    }
    let variances: Vec<f64> = pairs.iter().map(|pair| pair.0.max(f64::EPSILON)).collect();
    (Paraunitary::new(bank.vectors.clone(), mixing), coding_gain_db(&variances))
}
