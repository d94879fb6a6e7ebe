//! Banks on images that are not separable, as passes of [`Stencil`]s.
//!
//! The passes work in place, on an *interleaved* image. Its four *children* are the cosets of the
//! pixels: child `x % 2 + 2 * (y % 2)`, of which child 0 is the low band. A 2-D filter in doubles is
//! indexed by row, then by column, and is applied by convolution.

mod aliasing;
mod filter;
mod quadrant;
mod quincunx;
mod responses;
mod shift;
mod stencil;

pub use aliasing::aliasing;
pub use quadrant::Quadrant;
pub use quincunx::Quincunx;
pub use responses::{Responses, atoms, orientations, responses, spread, trimmed};
pub use stencil::{Stencil, Tap};

use banksmith_math::Rational;

fn fraction(numerator: isize, denominator: isize) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}
