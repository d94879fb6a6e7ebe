//! Local minima of the asymmetry over the lattices that obey the sum rules.
//!
//! Each step is Newton's for the Lagrangian, damped and along the constraints, and is followed by a
//! return to them. So a descent that is cut short still ends on a valid filter.
//!
//! Matrices are multiplied with `tr_mul`, because the kernel behind `*` depends on the processor.

use nalgebra::{DMatrix, DVector};

use super::rotations::Rotations;
use crate::measures::asymmetry;

const MOST_CORRECTIONS: usize = 10;

/// The violation of the sum rules that rounding explains.
const ROUNDING: f64 = 1e-15;

const FIRST_DAMPING: f64 = 1e-2;
const MOST_DAMPING: f64 = 1e4;

/// A descent ends when a step promises less than this fraction of the asymmetry.
const SETTLED: f64 = 1e-10;

/// A lattice that obeys the sum rules.
#[derive(Clone)]
pub struct Candidate {
    pub angles: DVector<f64>,
    pub asymmetry: f64,
}

/// Orthonormal columns, to which a filter is orthogonal if it has the vanishing moments.
pub struct SumRules(pub DMatrix<f64>);

impl SumRules {
    /// Polynomials of alternating sign. Plain powers would be all but parallel.
    pub fn new(taps: usize, moments: usize) -> Self {
        let ramp = DVector::from_fn(taps, |n, _| n as f64 - (taps - 1) as f64 / 2.0);
        let mut rules: Vec<DVector<f64>> = Vec::new();
        let mut rule = DVector::from_fn(taps, |n, _| if n % 2 == 0 { 1.0 } else { -1.0 });
        for _ in 0..moments {
            for earlier in rules.iter().chain(&rules) {
                rule -= earlier * earlier.dot(&rule);
            }
            rules.push(rule.normalize());
            rule = rule.normalize().component_mul(&ramp);
        }
        Self(DMatrix::from_columns(&rules))
    }

    /// A lattice near these angles that obeys the rules, by Newton steps of least length.
    pub fn enforce(&self, mut angles: DVector<f64>) -> Option<Candidate> {
        for _ in 0..MOST_CORRECTIONS {
            let rotations = Rotations::new(&angles);
            let taps = rotations.taps();
            let violation = self.0.tr_mul(&taps);
            if violation.norm() < ROUNDING {
                return Some(Candidate { angles, asymmetry: asymmetry(taps.as_slice()) });
            }
            let (normals, triangle) = rotations.jacobian().tr_mul(&self.0).qr().unpack();
            let correction = normals * triangle.tr_solve_upper_triangular(&violation)?;
            angles -= Some(correction).filter(|correction| correction.norm() < 1.0)?;
        }
        None
    }

    /// Improves a candidate for at most so many steps.
    pub fn descend(&self, mut best: Candidate, steps: usize) -> Candidate {
        let mut damping = FIRST_DAMPING;
        for _ in 0..steps {
            let Some(model) = self.model(&best.angles) else { break };
            best = loop {
                if let Some((step, promise)) = model.step(damping) {
                    if promise < SETTLED * best.asymmetry {
                        return best;
                    }
                    let next = self.enforce(&best.angles + step);
                    if let Some(next) = next.filter(|next| next.asymmetry < best.asymmetry) {
                        break next;
                    }
                }
                damping *= 4.0;
                if damping > MOST_DAMPING {
                    return best;
                }
            };
            damping = (damping / 3.0).max(ROUNDING);
        }
        best
    }

    /// `None` if the rules leave no freedom.
    fn model(&self, angles: &DVector<f64>) -> Option<Model> {
        let (stages, moments) = (angles.len(), self.0.ncols());
        let freedom = stages.checked_sub(moments).filter(|&freedom| freedom > 0)?;
        let rotations = Rotations::new(angles);
        let (taps, jacobian) = (rotations.taps(), rotations.jacobian());
        let last = taps.len() - 1;
        let by_taps = DVector::from_fn(taps.len(), |n, _| 2.0 * (taps[n] - taps[last - n]));
        let gradient = jacobian.tr_mul(&by_taps);

        let normals = jacobian.tr_mul(&self.0).qr();
        let mut frame = DMatrix::identity(stages, stages);
        normals.q_tr_mul(&mut frame);
        let tangents = frame.rows(moments, freedom).transpose();
        let multipliers =
            normals.r().solve_upper_triangular(&(frame.rows(0, moments) * &gradient))?;

        let differences =
            DMatrix::from_fn(stages, stages, |n, k| jacobian[(n, k)] - jacobian[(last - n, k)]);
        let hessian = differences.tr_mul(&differences) * 2.0
            + rotations.hessian(&(by_taps - &self.0 * multipliers));
        Some(Model {
            gradient: tangents.tr_mul(&gradient),
            hessian: tangents.tr_mul(&hessian.tr_mul(&tangents)),
            tangents,
        })
    }
}

/// The asymmetry to second order, along the directions that keep the sum rules.
struct Model {
    tangents: DMatrix<f64>,
    gradient: DVector<f64>,
    hessian: DMatrix<f64>,
}

impl Model {
    /// The change of the angles and the gain it promises, if the damped model has a minimum.
    fn step(&self, damping: f64) -> Option<(DVector<f64>, f64)> {
        let size = self.gradient.len();
        let damped = &self.hessian + DMatrix::from_diagonal_element(size, size, damping);
        let step = -damped.cholesky()?.solve(&self.gradient);
        Some((&self.tangents * &step, -step.dot(&self.gradient)))
    }
}
