//! Least squares over the orthonormal low-passes of one length and number of vanishing moments.
//!
//! The unknowns are a lattice's angles. Each step is damped (Levenberg 1944), and is followed by a
//! return to the sum rules, so a descent that is cut short still ends on a valid filter.

use banksmith_design::designers::orthogonal::parts::{Rotations, SumRules};
use banksmith_design::vector::{add_scaled, dot};

/// The change of an angle from which derivatives are taken.
const NUDGE: f64 = 1e-7;

/// The weight of the sum rules in a step, which keeps it along them.
const STIFFNESS: f64 = 1e6;

const MOST_DAMPING: f64 = 1e3;

/// A descent ends when a step gains less than this fraction of the cost.
const SETTLED: f64 = 1e-6;

/// Minima whose costs have a ratio below this are the same.
const SAME: f64 = 1.001;

/// The errors of a low-pass, whose squares add up to its cost.
pub type Errors<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// A low-pass that obeys the sum rules.
#[derive(Clone)]
pub struct Point {
    pub angles: Vec<f64>,
    pub taps: Vec<f64>,
    /// By the measure that it was last judged by.
    pub cost: f64,
}

impl Point {
    pub fn judged(&self, cost: f64) -> Self {
        Self { cost, ..self.clone() }
    }
}

/// The low-passes of one length and number of vanishing moments.
pub struct Family(SumRules);

impl Family {
    pub fn new(taps: usize, moments: usize) -> Self {
        Self(SumRules::new(taps, moments))
    }

    /// The filter that a few corrections of these angles lead to.
    pub fn near(&self, angles: Vec<f64>) -> Option<Point> {
        let angles = self.0.enforce(angles.into())?.angles.as_slice().to_vec();
        Some(Point { taps: low_pass(&angles), angles, cost: f64::INFINITY })
    }

    /// Improves a filter for at most so many steps.
    pub fn descend(&self, start: &Point, errors: Errors, steps: usize) -> Point {
        let judged = |point: Point| {
            let errors = errors(&point.taps);
            (Point { cost: dot(&errors, &errors), ..point }, errors)
        };
        let (mut best, mut left) = judged(start.clone());
        let mut damping = best.cost + f64::EPSILON;
        for _ in 0..steps {
            let slopes = self.slopes(&best, &left, errors);
            let before = best.cost;
            (best, left) = loop {
                let mut angles = best.angles.clone();
                add_scaled(&mut angles, -1.0, &damped_fit(&slopes, &left, damping));
                match self.near(angles).map(judged) {
                    Some(next) if next.0.cost < before => break next,
                    _ if damping < MOST_DAMPING => damping *= 4.0,
                    _ => return best,
                }
            };
            if best.cost > (1.0 - SETTLED) * before {
                break;
            }
            damping = (damping / 3.0).max(f64::EPSILON);
        }
        best
    }

    /// For each angle, the derivatives of the errors and then of the weighted sum rules.
    fn slopes(&self, point: &Point, left: &[f64], errors: Errors) -> Vec<Vec<f64>> {
        let SumRules(rules) = &self.0;
        let by_angle = |stage: usize| {
            let mut angles = point.angles.clone();
            angles[stage] += NUDGE;
            let taps = low_pass(&angles);
            let mut slopes = errors(&taps);
            add_scaled(&mut slopes, -1.0, left);
            let rules = rules.as_slice().chunks(taps.len());
            slopes.extend(rules.map(|rule| STIFFNESS * dot(rule, &taps)));
            slopes.iter().map(|change| change / NUDGE).collect()
        };
        (0..point.angles.len()).map(by_angle).collect()
    }
}

/// The `count` cheapest points that differ, the best first.
pub fn best_of(mut points: Vec<Point>, count: usize) -> Vec<Point> {
    points.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    points.dedup_by(|worse, better| worse.cost < better.cost * SAME);
    points.truncate(count);
    points
}

/// The taps of a lattice, with a positive DC gain.
fn low_pass(angles: &[f64]) -> Vec<f64> {
    let taps = Rotations::new(&angles.to_vec().into()).taps();
    let sign = taps.as_slice().iter().sum::<f64>().signum();
    taps.as_slice().iter().map(|tap| sign * tap).collect()
}

/// The x of least |Σ x[k] columns[k] - target|² + damping |x|², where zeros continue the target.
/// Unlike the normal equations, Gram and Schmidt's elimination bears the stiff rows.
fn damped_fit(columns: &[Vec<f64>], target: &[f64], damping: f64) -> Vec<f64> {
    let (rows, root) = (columns[0].len(), damping.sqrt());
    let mut basis: Vec<Vec<f64>> = Vec::new();
    let reduced = |vector: &mut Vec<f64>, basis: &[Vec<f64>]| {
        for unit in basis {
            let overlap = dot(unit, vector);
            add_scaled(vector, -overlap, unit);
        }
    };
    let extended = |head: &[f64]| {
        let mut vector = head.to_vec();
        vector.resize(rows + columns.len(), 0.0);
        vector
    };
    for (index, column) in columns.iter().enumerate() {
        let mut column = extended(column);
        column[rows + index] = root;
        reduced(&mut column, &basis);
        let norm = dot(&column, &column).sqrt();
        basis.push(column.iter().map(|entry| entry / norm).collect());
    }
    // The damping's rows of what is left over are -root·x.
    let mut left = extended(target);
    reduced(&mut left, &basis);
    left[rows..].iter().map(|entry| -entry / root).collect()
}
