//! B-splines and their shortest duals (Cohen, Daubechies and Feauveau 1992).

use banksmith_math::Rational;
use num_traits::One;

use super::basis::{maximally_flat, symmetric};
use super::{rational_bank, stable_radius};
use crate::{Bank, Refusal};

const MOST_DEGREE: usize = 12;
const MOST_ORDER: usize = 24;

/// The pair with dyadic taps whose synthesis low-pass is the B-spline of degree N and whose product
/// has order L. The analysis low-pass has 4L - N - 2 taps and 2L - N - 1 vanishing moments, and must
/// pass the sharp test of stability (Cohen 1992). N is at most 12 and L at most 24.
pub fn spline(degree: usize, order: usize) -> Result<Bank, Refusal> {
    if degree > MOST_DEGREE {
        let cause = format!("above degree {MOST_DEGREE}, no order up to {MOST_ORDER} is stable");
        return Err(Refusal::new("degree", cause, format!("use degree {MOST_DEGREE}")));
    }
    if order > MOST_ORDER {
        let cause = format!("the order is at most {MOST_ORDER}");
        return Err(Refusal::new("order", cause, format!("use order {MOST_ORDER}")));
    }
    let stable = |order: usize| {
        let moments = (2 * order).checked_sub(degree + 1).filter(|&moments| moments > 0)?;
        let pair = spline_low_passes([moments, degree + 1]);
        stable_radius(&pair[0]).map(|_| pair)
    };
    stable(order).and_then(rational_bank).ok_or_else(|| {
        let cause = if 2 * order <= degree + 1 {
            format!("order {order} leaves no vanishing moment for the dual of degree {degree}")
        } else {
            format!("at degree {degree}, the dual of order {order} is not stable")
        };
        let least = (order..MOST_ORDER).find(|&order| stable(order).is_some());
        Refusal::new("order", cause, format!("use order {}", least.unwrap_or(MOST_ORDER)))
    })
}

/// The analysis and synthesis low-pass, each of sum 1, with these vanishing moments, whose total is
/// even. The synthesis filter is a B-spline and the analysis filter takes the rest of the product.
pub(crate) fn spline_low_passes([analysis, synthesis]: [usize; 2]) -> [Vec<Rational>; 2] {
    let order = (analysis + synthesis) / 2;
    [
        symmetric::<Rational>(&maximally_flat(order), analysis + 2 * (order - 1)),
        symmetric::<Rational>(&[Rational::one()], synthesis),
    ]
}
