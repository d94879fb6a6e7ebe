//! The poles of a graph's loops.

use banksmith_graph::{Graph, NodeId, Tap};
use banksmith_math::{Fixed, to_f64};
use banksmith_stability::{characteristic, schur_cohn};
use nalgebra::{Complex, DMatrix};
use num_rational::BigRational;
use num_traits::Zero;

use super::{Expansion, transition, variables};

pub type Point = Complex<f64>;

/// Beyond this degree, roots are found in doubles alone.
const MOST_PRECISE: usize = 40;

/// The exact denominator of one loop, or why it is not stable.
pub fn denominator(graph: &Graph, members: &[NodeId]) -> Result<Vec<BigRational>, String> {
    let is_outside = |tap: Tap| members.binary_search(&tap.node).is_err();
    let mut expansion = Expansion::new(graph, |tap: Tap| tap.delay > 0 || is_outside(tap));
    let forms = members.iter().map(|&id| (id, expansion.of(id))).collect();
    let mut denominator = characteristic(&transition(&variables(&forms, 1), &forms, 1));
    while denominator.pop_if(|last| last.is_zero()).is_some() {}
    match schur_cohn(&denominator) {
        verdict if verdict.is_stable() => Ok(denominator),
        verdict => Err(format!("the loop at node {} is unstable: {verdict}", members[0])),
    }
}

/// Those of a polynomial in `1/z`, other than at zero and infinity. They only serve to be shown.
pub fn roots(polynomial: &[BigRational]) -> Vec<Point> {
    let counts = |term: &BigRational| !term.is_zero();
    let ends = polynomial.iter().position(counts).zip(polynomial.iter().rposition(counts));
    let Some((first, last)) = ends.filter(|(first, last)| first < last) else { return Vec::new() };
    let monic: Vec<BigRational> =
        polynomial[first..=last].iter().rev().map(|term| term / &polynomial[first]).collect();
    let precise = (monic.len() <= MOST_PRECISE)
        .then(|| banksmith_math::roots(&monic.iter().map(Fixed::from).collect::<Vec<_>>()));
    if let Some(roots) = precise.flatten() {
        return roots.iter().map(|root| Point::new(root.re.to_f64(), root.im.to_f64())).collect();
    }
    // Repeated roots defeat that iteration.
    let degree = monic.len() - 1;
    let companion = DMatrix::from_fn(degree, degree, |row, column| match column + 1 == degree {
        true => -to_f64(&monic[row]),
        false => f64::from(row == column + 1),
    });
    let schur = companion.try_schur(f64::EPSILON, 100 * degree);
    schur.map_or(Vec::new(), |schur| schur.complex_eigenvalues().iter().copied().collect())
}
