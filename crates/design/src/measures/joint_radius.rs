//! The joint spectral radius of two matrices, by branch and bound (Gripenberg 1996).
//!
//! The spectral radius of any product bounds it from below. If every long product starts with one
//! of a set of products, the largest norm in that set bounds it from above. Both count per factor.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::square::Square;

/// The multiplications spent on products.
const WORK: usize = 1 << 26;

const MOST_SPLITS: usize = 10_000;

/// The longest product whose spectral radius is tried.
const LONGEST_CYCLE: usize = 16;

/// The gap between the bounds at which the search stops.
const CLOSE: f64 = 1e-6;

/// Bounds on log2 of the joint spectral radius.
pub struct LogBounds {
    pub least: f64,
    pub most: f64,
}

pub fn log_bounds(matrices: &[Square; 2]) -> LogBounds {
    let single = matrices[0].log_radius().max(matrices[1].log_radius());
    let mut open = BinaryHeap::from(matrices.clone().map(|matrix| Product { matrix, factors: 1 }));
    let mut most = f64::INFINITY;
    // Spectral radii are dear, so the trace picks one candidate of each length.
    let mut cycles: [Option<Product>; LONGEST_CYCLE + 1] = Default::default();
    for _ in 0..(WORK / (2 * matrices[0].size().pow(3))).min(MOST_SPLITS) {
        let Some(worst) = open.pop() else { break };
        most = most.min(worst.log_norm());
        if most < single + CLOSE {
            break;
        }
        for matrix in matrices {
            let product =
                Product { matrix: worst.matrix.times(matrix), factors: worst.factors + 1 };
            let beaten = |cycle: &Product| cycle.matrix.log_trace() < product.matrix.log_trace();
            if let Some(cycle) = cycles.get_mut(product.factors)
                && cycle.as_ref().is_none_or(beaten)
            {
                *cycle = Some(product.clone());
            }
            open.push(product);
        }
    }
    LogBounds {
        least: cycles.iter().flatten().map(Product::log_radius).fold(single, f64::max),
        most,
    }
}

/// A product of the two matrices, ordered by its norm per factor.
#[derive(Clone)]
struct Product {
    matrix: Square,
    factors: usize,
}

impl Product {
    fn log_norm(&self) -> f64 {
        self.matrix.log_norm() / self.factors as f64
    }

    fn log_radius(&self) -> f64 {
        self.matrix.log_radius() / self.factors as f64
    }
}

impl Ord for Product {
    fn cmp(&self, other: &Self) -> Ordering {
        self.log_norm().total_cmp(&other.log_norm())
    }
}

impl PartialOrd for Product {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Product {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Product {}
