//! The best that the open sections could do if their angles were real, and how far each may stray.

use super::remainder::{End, Remainder, low_pass, residual_slope};

/// The share of the allowed deviation that a residual at its bound counts as.
const RESIDUAL_SHARE: f64 = 0.15;

/// A heavier residual would drown the deviation in rounding error.
const HEAVIEST_RESIDUAL: f64 = 1e10;

/// One sum of squares that stands for both bounds: deviation plus weighted squared residual.
#[derive(Clone, Copy)]
pub struct Misfit {
    weight: f64,
    /// No lattice within both bounds has a larger misfit.
    pub limit: f64,
}

impl Misfit {
    pub fn new(deviation: f64, residual: f64) -> Self {
        // Doubles resolve nothing tighter, and anything looser admits every lattice.
        let deviation = deviation.clamp(1e-24, 16.0);
        let share = if residual.is_finite() { RESIDUAL_SHARE * deviation } else { 0.0 };
        let weight = (share / (residual * residual)).min(HEAVIEST_RESIDUAL);
        Self { weight, limit: deviation + share }
    }

    fn of(self, remainder: &Remainder) -> f64 {
        remainder.deviation() + self.weight * remainder.residual() * remainder.residual()
    }
}

/// A remainder at a minimum of its misfit, with the quadratic model there.
#[derive(Clone)]
pub struct Relaxation {
    pub remainder: Remainder,
    pub misfit: f64,
    curvature: Cholesky,
}

/// How the minimum moves when the section at one end is turned.
pub struct Valley {
    /// The change of each free angle of the path, per radian.
    pub course: Vec<f64>,
    /// The rise of the misfit, per squared radian.
    pub steepness: f64,
}

impl Relaxation {
    /// Descends by at most `steps` steps of Levenberg (1944). `None` if that ends over the limit.
    pub fn settle(mut remainder: Remainder, goal: Misfit, steps: usize) -> Option<Self> {
        // Where the end taps are small, the minimum may have jumped far from where it was.
        let inherited = goal.of(&remainder);
        if inherited > goal.limit {
            let fresh = remainder.refactored();
            if goal.of(&fresh) < inherited {
                remainder = fresh;
            }
        }
        for left in (0..steps).rev() {
            let (misfit, downhill, curvature) = linearise(&remainder, goal);
            let step = curvature.solve(downhill.clone());
            let fall = dot(&step, &downhill);
            remainder.shift(&step, 1.0);
            // A step is not worth repeating if it is small beside the limit, or the excess over it.
            if left == 0 || fall < 0.03 * goal.limit + 0.1 * (misfit - goal.limit).max(0.0) {
                let misfit = misfit - fall;
                return (misfit < goal.limit).then_some(Self { remainder, misfit, curvature });
            }
        }
        None
    }

    pub fn valley(&self, end: End) -> Valley {
        let mut pull = vec![0.0; self.remainder.free().len()];
        let (index, sign) = if end == End::Input { (0, 1.0) } else { (pull.len() - 1, -1.0) };
        pull[index] = sign;
        let mut course = self.curvature.solve(pull);
        let steepness = sign / course[index];
        course.iter_mut().for_each(|change| *change *= steepness);
        Valley { course, steepness }
    }
}

/// The misfit, with half its downhill gradient and half its damped Gauss-Newton Hessian.
fn linearise(remainder: &Remainder, goal: Misfit) -> (f64, Vec<f64>, Cholesky) {
    let sections = remainder.sections();
    let mut rotations = remainder.rotations();
    let mut errors = vec![[0.0; 2]; sections];
    low_pass(&rotations, &mut errors);
    let errors = errors.as_flattened_mut();
    subtract(errors, remainder.wanted.as_flattened());

    // A rotation's derivative is the same rotation, a quarter turn on.
    let mut slopes = vec![[0.0; 2]; sections * sections];
    for (index, slope) in slopes.chunks_mut(sections).enumerate() {
        let [cos, sin] = rotations[index];
        rotations[index] = [-sin, cos];
        low_pass(&rotations, slope);
        rotations[index] = [cos, sin];
    }
    // An angle of the path adds to the section before it what it takes from the one after.
    let (slopes, taps) = (slopes.as_flattened_mut(), 2 * sections);
    for index in 1..sections {
        let (before, after) = slopes[(index - 1) * taps..].split_at_mut(taps);
        subtract(before, after);
    }
    let slope = |index: usize| &slopes[index * taps..][..taps];

    let residual = remainder.residual();
    let tilts: Vec<f64> = remainder.free().iter().map(|&angle| residual_slope(angle)).collect();
    let open_misfit = dot(errors, errors) + goal.weight * residual * residual;
    // Damping in proportion to the misfit keeps steps short along directions that barely matter.
    let damping = open_misfit / 2.0 + goal.limit / 10.0;
    let downhill = |i: usize| -dot(slope(i), errors) - goal.weight * residual * tilts[i];
    let curvature = Cholesky::new(tilts.len(), damping, |i, j| {
        dot(slope(i), slope(j)) + goal.weight * tilts[i] * tilts[j]
    });
    (remainder.lost + open_misfit, (0..tilts.len()).map(downhill).collect(), curvature)
}

/// The lower factor of a small matrix, row after row.
#[derive(Clone)]
struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

impl Cholesky {
    /// Factors a Gram matrix plus `ridge` times the identity.
    fn new(size: usize, ridge: f64, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut lower = vec![0.0; size * size];
        for i in 0..size {
            for j in 0..=i {
                let rest = entry(i, j) - dot(&lower[i * size..][..j], &lower[j * size..]);
                lower[i * size + j] = if j < i {
                    rest / lower[j * size + j]
                } else {
                    (rest + ridge).max(ridge).sqrt()
                };
            }
        }
        Self { size, lower }
    }

    fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        let row = |i: usize| &self.lower[i * self.size..][..=i];
        for i in 0..self.size {
            values[i] = (values[i] - dot(row(i), &values[..i])) / row(i)[i];
        }
        for i in (0..self.size).rev() {
            let solved = values[i] / row(i)[i];
            values.iter_mut().zip(row(i)).for_each(|(value, entry)| *value -= entry * solved);
            values[i] = solved;
        }
        values
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn subtract(from: &mut [f64], values: &[f64]) {
    from.iter_mut().zip(values).for_each(|(from, value)| *from -= value);
}
