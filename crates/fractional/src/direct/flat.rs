//! Least squares under linear equations.

use banksmith_design::vector::{add_scaled, dot};

/// A symmetric matrix, by rows.
pub type Form = Vec<Vec<f64>>;

/// Weights, and the value that the weighted sum must have.
pub type Equation = (Vec<f64>, f64);

/// Is added to a form's diagonal, for the directions that cost less than rounding can tell.
const RIDGE: f64 = 1e-14;

/// The solutions of some equations, which it keeps orthonormal.
#[derive(Clone, Default)]
pub struct Flat(Vec<Equation>);

impl Flat {
    /// Adds equations by Gram-Schmidt with pivoting, until what is left of their weights is shorter
    /// than `negligible`.
    pub fn and(&self, mut equations: Vec<Equation>, negligible: f64) -> Self {
        let mut flat = self.clone();
        equations.iter_mut().for_each(|equation| reduce(equation, &self.0));
        loop {
            let lengths = equations.iter().map(|(weights, _)| dot(weights, weights)).enumerate();
            let longest = lengths.max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((index, _)) = longest.filter(|own| own.1.sqrt() > negligible) else {
                return flat;
            };
            // A second pass removes what cancellation left of the earlier ones.
            let mut pivot = equations.swap_remove(index);
            reduce(&mut pivot, &flat.0);
            let length = dot(&pivot.0, &pivot.0).sqrt();
            pivot.0.iter_mut().chain([&mut pivot.1]).for_each(|term| *term /= length);
            let pivot = [pivot];
            equations.iter_mut().for_each(|equation| reduce(equation, &pivot));
            flat.0.extend(pivot);
        }
    }

    pub fn nearest(&self, mut point: Vec<f64>) -> Vec<f64> {
        for (normal, value) in &self.0 {
            let miss = value - dot(normal, &point);
            add_scaled(&mut point, miss, normal);
        }
        point
    }

    /// The part of a move that stays within the flat.
    pub fn along(&self, direction: Vec<f64>) -> Vec<f64> {
        let mut equation = (direction, 0.0);
        reduce(&mut equation, &self.0);
        equation.0
    }

    /// The form that equals `form` along the flat and the identity across it.
    pub fn restricted(&self, form: &Form) -> Form {
        let half: Form = form.iter().map(|row| self.along(row.clone())).collect();
        let column = |n: usize| self.along(half.iter().map(|row| row[n]).collect());
        let mut form = (0..form.len()).map(column).collect();
        self.0.iter().for_each(|(normal, _)| add_square(&mut form, 1.0, normal));
        form
    }

    /// The point at which a form is least.
    pub fn least(&self, form: &Form) -> Vec<f64> {
        let mut point = self.nearest(vec![0.0; form.len()]);
        let step = solve(self.restricted(form), self.along(times(form, &point)));
        add_scaled(&mut point, -1.0, &step);
        self.nearest(point)
    }
}

fn reduce((weights, value): &mut Equation, orthonormal: &[Equation]) {
    for (normal, known) in orthonormal {
        let share = dot(normal, weights);
        add_scaled(weights, -share, normal);
        *value -= share * known;
    }
}

/// Adds a multiple of the square of a weighted sum to the lower triangle, which [`solve`] reads.
pub fn add_square(form: &mut Form, factor: f64, weights: &[f64]) {
    for (n, row) in form.iter_mut().enumerate() {
        add_scaled(&mut row[..=n], factor * weights[n], &weights[..=n]);
    }
}

pub fn times(form: &Form, point: &[f64]) -> Vec<f64> {
    form.iter().map(|row| dot(row, point)).collect()
}

/// Cholesky's method.
pub fn solve(mut form: Form, mut right: Vec<f64>) -> Vec<f64> {
    for n in 0..form.len() {
        let (done, rest) = form.split_at_mut(n);
        let row = &mut rest[0];
        for (m, earlier) in done.iter().enumerate() {
            row[m] = (row[m] - dot(&row[..m], &earlier[..m])) / earlier[m];
        }
        row[n] = ((row[n] - dot(&row[..n], &row[..n])).abs() + RIDGE).sqrt();
        right[n] = (right[n] - dot(&row[..n], &right[..n])) / row[n];
    }
    for (n, row) in form.iter().enumerate().rev() {
        right[n] /= row[n];
        let known = right[n];
        add_scaled(&mut right[..n], -known, &row[..n]);
    }
    right
}
