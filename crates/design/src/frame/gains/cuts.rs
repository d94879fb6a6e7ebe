//! What the trials so far have shown. A signal of unit energy leaves some energy in each band, and
//! the weighted sum of those lies between the frame bounds: a cut that is linear in the weights.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::Trial;
use crate::frame::hermitian::{End, Hermitian};
use crate::frame::spectrum::{Scan, Spectrum};
use crate::vector::{Complex, add_turned, dot, peak};

/// The most cuts that a trial adds at each end.
const MOST_NEW: usize = 16;

/// The cuts for each band that a linear program takes at each end.
const KEPT_PER_BAND: usize = 4;

/// A coefficient that only makes the linear program ill-conditioned.
const NEGLIGIBLE: f64 = 1e-10;

pub struct Cuts<'a> {
    pub spectrum: &'a Spectrum,
    /// For each end, the bands' energies for each signal that was found near it.
    signals: [Vec<Vec<f64>>; 2],
    /// The complex products so far, roughly.
    pub work: usize,
}

impl<'a> Cuts<'a> {
    pub fn new(spectrum: &'a Spectrum) -> Self {
        Self { spectrum, signals: Default::default(), work: 0 }
    }

    /// Measures the weights, and learns from them.
    pub fn trial(&mut self, weights: Vec<f64>) -> Trial {
        let scan = self.spectrum.scan(&weights);
        self.learn(&weights, &scan);
        Trial { weights, bounds: scan.bounds }
    }

    /// Adds the outermost eigenvectors at the frequencies of the worst extremes.
    pub fn learn(&mut self, weights: &[f64], scan: &Scan) {
        let bank = &self.spectrum.bank;
        let scale = peak(weights);
        let weights: Vec<_> = weights.iter().map(|weight| weight / scale).collect();
        let middle = (scan.bounds.lower + scan.bounds.upper) / 2.0 / scale;
        let wanted = bank.bands().min(MOST_NEW);
        self.work += scan.work;
        for end in End::BOTH {
            let extremes = &scan.extremes[end as usize];
            let depth = (wanted / extremes.len()).min(bank.lanes / 2).max(1);
            for &omega in extremes.iter().take(wanted) {
                let response = bank.at(omega);
                let mut matrix = Hermitian::gram(&response, &weights);
                for _ in 0..depth {
                    let eigenvalue = matrix.clone().tridiagonal().eigenvalue(end);
                    let signal = matrix.eigenvector(end, eigenvalue);
                    matrix.add_outer(middle - eigenvalue, &signal, &signal);
                    let energies = energies(&response, &signal);
                    if energies.iter().all(|energy| energy.is_finite()) {
                        self.signals[end as usize].push(energies);
                    }
                    self.work += self.spectrum.point_work();
                }
            }
        }
    }

    /// The ratio that the cuts know of. The true one is no less.
    pub fn ratio(&mut self, weights: &[f64]) -> f64 {
        let [lower, upper] = End::BOTH.map(|end| {
            let sums = self.signals[end as usize].iter().map(|own| end.sign() * dot(own, weights));
            end.sign() * sums.fold(f64::INFINITY, f64::min)
        });
        self.work += (self.signals[0].len() + self.signals[1].len()) * (weights.len() / 2 + 2);
        upper / lower
    }

    /// The weights that the cuts nearest to `best` favour, and a ratio that no weights can beat.
    /// `None` if rounding defeats the linear program.
    pub fn optimum(&mut self, best: &Trial) -> Option<(Vec<f64>, f64)> {
        // In these units the variables and both bounds are near 1.
        let centre = best.normalised();
        let (unit, ratio) = (peak(&centre), best.ratio());
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        // A filter of unit energy passes at least that much of some signal.
        let weights: Vec<_> =
            centre.iter().map(|_| problem.add_var(0.0, (0.0, ratio / unit))).collect();
        let upper = problem.add_var(1.0, (1.0 / ratio, f64::INFINITY));
        for end in End::BOTH {
            let signals = &mut self.signals[end as usize];
            let mut nearest: Vec<_> =
                signals.iter().map(|own| (end.sign() * dot(own, &centre), own)).collect();
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
            nearest.truncate(KEPT_PER_BAND * centre.len() + MOST_NEW);
            self.work += 8 * nearest.len() * centre.len() * centre.len();
            for (_, energies) in nearest {
                let scale = if end == End::Lower { unit } else { unit / ratio };
                let terms =
                    weights.iter().zip(energies).map(|(&weight, energy)| (weight, energy * scale));
                let mut terms: Vec<_> = terms.filter(|term| term.1 > NEGLIGIBLE).collect();
                if end == End::Lower {
                    problem.add_constraint(terms, ComparisonOp::Ge, 1.0);
                } else {
                    terms.push((upper, -1.0));
                    problem.add_constraint(terms, ComparisonOp::Le, 0.0);
                }
            }
        }
        let solution = problem.solve().ok()?.into_solution().ok()?;
        let weights = weights.iter().map(|&weight| solution.var_value(weight).max(0.0) * unit);
        Some((weights.collect(), solution.objective() * ratio))
    }
}

/// The energy in each band for a signal on the lanes.
fn energies(response: &[Complex], signal: &[Complex]) -> Vec<f64> {
    let mut bands = vec![Complex::ZERO; response.len() / signal.len()];
    for (column, &entry) in response.chunks(bands.len()).zip(signal) {
        add_turned(&mut bands, entry, column);
    }
    bands.iter().map(Complex::norm_sqr).collect()
}
