//! The equations that make a stack of square matrices paraunitary: its columns have unit length,
//! and are orthogonal at every shift by whole matrices.
//!
//! Peeling a stage off magnifies their errors by the ratio of the large taps to the end taps, so
//! rounded taps give nonsense within a few stages unless the errors are removed as they arise.

use nalgebra::{DMatrix, DVector};

/// The inner product of one column with what is left of another after `shift` rows.
struct Product {
    shift: usize,
    first: usize,
    second: usize,
}

fn products(stack: &DMatrix<f64>) -> Vec<Product> {
    let size = stack.ncols();
    let at_shift =
        |shift| (0..size * size).map(move |n| Product { shift, first: n / size, second: n % size });
    let all = (0..stack.nrows()).step_by(size.max(1)).flat_map(at_shift);
    all.filter(|product| product.shift > 0 || product.first <= product.second).collect()
}

impl Product {
    /// Where its two factors lie among the entries of a stack of so many rows.
    fn factors(&self, rows: usize) -> [std::ops::Range<usize>; 2] {
        let [first, second] = [self.first * rows, self.second * rows];
        [first..first + rows - self.shift, second + self.shift..second + rows]
    }

    fn between(&self, a: &DMatrix<f64>, b: &DMatrix<f64>) -> f64 {
        let [first, second] = self.factors(a.nrows());
        a.as_slice()[first].iter().zip(&b.as_slice()[second]).map(|(a, b)| a * b).sum()
    }

    /// Adds a multiple of its gradient to `sum`.
    fn add_gradient(&self, stack: &DMatrix<f64>, weight: f64, sum: &mut DMatrix<f64>) {
        let [first, second] = self.factors(stack.nrows());
        for (to, from) in [(first.clone(), second.clone()), (second, first)] {
            for (sum, entry) in sum.as_mut_slice()[to].iter_mut().zip(&stack.as_slice()[from]) {
                *sum += weight * entry;
            }
        }
    }
}

/// By how much each equation is missed.
pub fn errors(stack: &DMatrix<f64>) -> DVector<f64> {
    let error = |product: &Product| {
        product.between(stack, stack)
            - f64::from(product.shift == 0 && product.first == product.second)
    };
    DVector::from_vec(products(stack).iter().map(error).collect())
}

/// Moves the stack a short way to a paraunitary one by Newton's method, with so many steps of
/// conjugate gradients in all.
pub fn restore(stack: &mut DMatrix<f64>, mut steps: usize) {
    let rounding = f64::EPSILON * (stack.ncols() as f64).sqrt();
    while steps > 0 {
        let errors = errors(stack);
        if errors.norm() < 2.0 * rounding {
            break;
        }
        let excess = newton_step(stack, errors, rounding / 2.0, &mut steps);
        *stack -= excess;
    }
}

/// The least change that explains the errors to first order, by conjugate gradients on the normal
/// equations (Hestenes and Stiefel 1952). These are nearly singular, and stopping as soon as the
/// second order outweighs what is left keeps the change from straying.
fn newton_step(
    stack: &DMatrix<f64>,
    mut left: DVector<f64>,
    enough: f64,
    steps: &mut usize,
) -> DMatrix<f64> {
    let products = products(stack);
    let zeros = DMatrix::zeros(stack.nrows(), stack.ncols());
    let (mut change, mut direction) = (zeros.clone(), zeros.clone());
    let mut gradients: Vec<(DMatrix<f64>, f64)> = Vec::new();
    while *steps > 0 {
        *steps -= 1;
        let mut gradient = zeros.clone();
        for (product, &weight) in products.iter().zip(left.as_slice()) {
            product.add_gradient(stack, weight, &mut gradient);
        }
        // Only rounding makes the gradients overlap, but that would delay convergence severalfold.
        for (earlier, energy) in &gradients {
            let overlap = gradient.dot(earlier) / energy;
            for (own, other) in gradient.as_mut_slice().iter_mut().zip(earlier.as_slice()) {
                *own -= overlap * other;
            }
        }
        let energy = gradient.norm_squared();
        direction = direction * gradients.last().map_or(0.0, |last| energy / last.1) + &gradient;
        gradients.push((gradient, energy));

        let slope = |own: &Product| own.between(stack, &direction) + own.between(&direction, stack);
        let slopes = DVector::from_vec(products.iter().map(slope).collect());
        let length = energy / slopes.norm_squared();
        if !length.is_normal() {
            break;
        }
        change += &direction * length;
        left -= slopes * length;
        if left.norm() < enough.max(change.norm_squared()) {
            break;
        }
    }
    change
}
