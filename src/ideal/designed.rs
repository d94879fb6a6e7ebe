//! Runs the designer that a spec names.

use banksmith_design::designers::{algebraic, orthogonal};
use banksmith_design::rational::complementary;
use banksmith_design::{Bank, Refusal};

use super::exact;
use crate::spec::{Designer, Solver};

pub fn bank(designer: &Designer) -> Result<Bank, Refusal> {
    match *designer {
        Designer::Daublet { moments, solver } => {
            let solver = match solver {
                Solver::Roots => orthogonal::Solver::Roots,
                Solver::NewtonTaps => orthogonal::Solver::NewtonTaps,
                Solver::NewtonFactor => orthogonal::Solver::NewtonFactor,
            };
            orthogonal::daublet(moments, solver)
        }
        Designer::Symmlet { moments } => orthogonal::symmlet(moments),
        Designer::Lasylet { moments } => orthogonal::lasylet(moments),
        Designer::AlmostSymmetric { taps, moments } => orthogonal::almost_symmetric(taps, moments),
        Designer::Selective { taps, moments, transition } => {
            orthogonal::selective(taps, moments, transition).map(|design| design.bank)
        }
        Designer::BasicOrthogonal { taps } => algebraic::basic_orthogonal(taps),
        Designer::BasicPair { taps, moments, ref weight } => {
            algebraic::basic_pair(taps, moments, weight.as_deref().cloned())
        }
        Designer::Lagrange { taps, ref remainder } => {
            complementary::lagrange_pair(taps, remainder.as_deref().map(exact).as_deref())
        }
        Designer::Complementary { taps, ref remainder } => {
            complementary::asymmetric_pair(taps, &exact(remainder))
        }
        Designer::NullSpace { ref vector, ref sigma } => {
            algebraic::null_space(&exact(vector), sigma)
        }
        Designer::Spline { degree, order } => algebraic::spline(degree, order),
        Designer::Dual { ref low_pass, taps } => algebraic::dual(&exact(low_pass), taps),
        Designer::LewisKnowles => algebraic::lewis_knowles(),
    }
}

pub fn title(designer: &Designer) -> String {
    let moments = |count: &usize| format!("{count} moment{}", if *count == 1 { "" } else { "s" });
    match designer {
        Designer::Daublet { moments: count, .. } => format!("the Daublet of {}", moments(count)),
        Designer::Symmlet { moments: count } => format!("the Symmlet of {}", moments(count)),
        Designer::Lasylet { moments: count } => format!("the Lasylet of {}", moments(count)),
        Designer::AlmostSymmetric { taps, moments: count } => {
            format!("an almost symmetric filter of {taps} taps and {}", moments(count))
        }
        Designer::Selective { taps, moments: count, .. } => {
            format!("a selective filter of {taps} taps and {}", moments(count))
        }
        Designer::BasicOrthogonal { taps } => format!("a basic-filter design of {taps} taps"),
        Designer::BasicPair { taps: [analysis, synthesis], .. } => {
            format!("a {analysis}/{synthesis} basic-filter pair")
        }
        Designer::Lagrange { taps: [analysis, synthesis], .. } => {
            format!("the {analysis}/{synthesis} Lagrange pair")
        }
        Designer::Complementary { taps: [analysis, synthesis], .. } => {
            format!("a {analysis}/{synthesis} complementary pair")
        }
        Designer::NullSpace { vector, .. } => {
            format!("a null-space filter of {} taps", 2 * vector.len() + 2)
        }
        Designer::Spline { degree, order } => {
            format!("the spline pair of degree {degree} and order {order}")
        }
        Designer::Dual { low_pass, taps } => format!("a {taps}/{} dual pair", low_pass.len()),
        Designer::LewisKnowles => "the Lewis-Knowles filter".into(),
    }
}
