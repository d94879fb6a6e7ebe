//! The two-channel all-pass pair on finite lines, where it reconstructs exactly.

use banksmith_design::Refusal;

use super::lossless::denominator;
use super::{Boundary, Branch};
use crate::Transfer;
use crate::half_band::HalfBand;

/// The odd samples of a line pass the first branch, and the even ones the second.
#[derive(Clone, Debug)]
pub struct Pair {
    branches: [Branch; 2],
}

fn butterfly(gain: f64, a: &[f64], b: &[f64]) -> [Vec<f64>; 2] {
    [gain, -gain].map(|other| a.iter().zip(b).map(|(a, b)| gain * a + other * b).collect())
}

fn uneven(cause: String) -> Refusal {
    Refusal::new("length", cause, "give a line of even length, half of it in each band")
}

impl Pair {
    pub fn new(pair: &HalfBand, boundary: Boundary) -> Result<Self, Refusal> {
        let [first, second] = pair
            .branches()
            .each_ref()
            .map(|sections| Branch::new(&Transfer::all_pass(denominator(sections)), boundary));
        let branches = [first?, second?];
        // Embedding advances a branch by its order, so unequal ones would fall out of step.
        let [first, second] = branches.each_ref().map(Branch::order);
        if boundary != Boundary::Circular && first != second {
            return Err(Refusal::new(
                "branches",
                format!("branches of orders {first} and {second} cannot embed their states"),
                "give both the same order, or take the circular boundary",
            ));
        }
        Ok(Self { branches })
    }

    pub fn branches(&self) -> &[Branch; 2] {
        &self.branches
    }

    /// The low band and the high band, each half as long as the line.
    pub fn forward(&self, line: &[f64]) -> Result<[Vec<f64>; 2], Refusal> {
        if !line.len().is_multiple_of(2) {
            return Err(uneven(format!("a line has {} samples", line.len())));
        }
        let [odd, even] = [0, 1].map(|branch| {
            let lane: Vec<f64> = line.iter().skip(1 - branch).step_by(2).copied().collect();
            self.branches[branch].forward(&lane)
        });
        Ok(butterfly(0.5, &odd?, &even?))
    }

    pub fn inverse(&self, low: &[f64], high: &[f64]) -> Result<Vec<f64>, Refusal> {
        if low.len() != high.len() {
            return Err(uneven(format!("the bands have lengths {} and {}", low.len(), high.len())));
        }
        let lanes = butterfly(1.0, low, high);
        let [odd, even] = [0, 1].map(|branch| self.branches[branch].inverse(&lanes[branch]));
        Ok(even?.into_iter().zip(odd?).flat_map(<[f64; 2]>::from).collect())
    }
}
